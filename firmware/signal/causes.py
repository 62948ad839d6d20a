"""Names what spoiled a signal, so that the arm is not blamed for the rig.

Each cause is a few words, a colon, what was seen, and what to do.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import minimum_filter1d
from scipy.signal import find_peaks

from firmware.doubts import Reason, Refusal
from firmware.recording import Floats, Recording
from firmware.signal.conditioning import GRID_HZ, samples
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.quality import skew
from firmware.signal.steps import Unstepped
from firmware.signal.sweep import SHORTEST_SWEEP_S, Sweep

_PULSE_BAND_HZ = 14.0  # a faster sampler spreads its rounding over more than the low-pass keeps
_FLAT, _FLAT_MMHG, _CLEAR_OF_CEILING_MMHG = samples(0.6), 0.25, 0.5  # any pulse would show by then

_SLOWEST_SAMPLING_HZ = 6.0  # one sample to an upstroke
_SLOWEST_HEART_HZ, _FASTEST_HEART_HZ = 30 / 60, 220 / 60
_LINE_HZ, _LINE_SHARE = 0.5, 0.6  # so much of the power so near one frequency is no harmonic
_FALL = samples(0.04)  # quicker than any pulse falls
_VALVE_FALL_MMHG, _VALVE_FALLS_PER_S, _VALVE_FALLS_PER_RISE = 0.5, 1.0, 1.25
_STRETCH, _VALVE_SKEW = samples(2.0), -0.25
_STEP_OF_NOISE = 2.0  # steps this large are themselves the noise
_FAINT_NOISE_MMHG = 0.08  # less is never blamed
_EDGE_OF_NOISE = 2.2  # in SDs of the noise; by itself it moves a signal 1.4 in a tenth of a second
_AGITATED_MMHG = 0.3  # RMS change in a tenth of a second
_UNUSED_TOP_MMHG = 30.0  # more than a sweep loses while it settles
_HIGH_ENOUGH_MMHG = 260.0  # near the most that a cuff may hold
_MOST_OF_PEAK = 2.0  # no systolic pressure is twice the mean
_LOWEST_USEFUL_TOP_MMHG = 110.0  # below most systolic pressures


@dataclass(frozen=True, slots=True)
class Sampling:
    rate_hz: float
    step_mmhg: float
    """The least difference between two values."""

    @classmethod
    def of(cls, raw: Recording, sweep: Sweep) -> "Sampling":
        rows = slice(*raw.time_s.searchsorted((sweep.start_s, sweep.end_s)))
        steps_mmhg = np.diff(np.unique(raw.cuff_mmhg[rows].round(6)))
        rate_hz = len(raw.time_s[rows]) / (sweep.end_s - sweep.start_s)
        return cls(rate_hz, float(steps_mmhg.min()) if len(steps_mmhg) else 0.0)

    @property
    def rounding_mmhg(self) -> float:
        """The SD that the steps add to a conditioned signal."""
        kept_share = min(_PULSE_BAND_HZ / self.rate_hz, 1) if self.rate_hz else 1
        return float(self.step_mmhg * np.sqrt(kept_share / 12))


def ceiling_mmhg(signal: Floats) -> float | None:
    """The highest pressure, if the signal lies flat there, as a sensor's does past its range."""
    if len(signal) < _FLAT:
        return None
    held_mmhg = float(minimum_filter1d(signal, _FLAT).max())
    if signal.max() - held_mmhg > _FLAT_MMHG:
        return None
    return float(np.median(signal[signal >= held_mmhg]))


def below_ceiling(sweep: Sweep, ceiling: float) -> Sweep:
    """Without the end where the pulses are cut off, which would look as if they had faded."""
    touching = np.flatnonzero(sweep.cuff_mmhg > ceiling - _CLEAR_OF_CEILING_MMHG)
    if not len(touching):
        return sweep
    if sweep.rising:
        return sweep.part(0, int(touching[0]))
    return sweep.part(int(touching[-1]) + 1, len(sweep.cuff_mmhg))


def rigs_fault(unstepped: Unstepped, sampling: Sampling, *, blurred: bool) -> Refusal | None:
    """What in the rig or the file spoils a sweep. Noise counts only if it `blurred` the pulses."""
    signal, steepness, noise = unstepped.mmhg, unstepped.steepness_mmhg, unstepped.noise_mmhg
    if sampling.rate_hz < _SLOWEST_SAMPLING_HZ:
        return slow_sampling(sampling)
    if _valve_chatters(signal, max(_VALVE_FALL_MMHG, sampling.step_mmhg)):
        return Refusal(
            "Valve noise: the pressure falls in many small jerks, as when a valve is pulsed. "
            "Let the cuff bleed steadily, or hold each step for two beats.",
            Reason.VALVE_NOISE,
        )
    if per_minute := _impossible_rate_per_min(steepness):
        return Refusal(
            f"An impossible rate: the signal swings about {per_minute:.0f} times a minute, as no "
            "heart does. Check the sample rate (--rate), and look for a pump's or valve's ripple.",
            Reason.IMPOSSIBLE_RATE,
        )
    if blurred and noise > _FAINT_NOISE_MMHG and _rms(steepness) < _EDGE_OF_NOISE * noise:
        return noisy_rig(sampling, noise)
    return None


def agitated(unstepped: Unstepped) -> bool:
    """A signal that is large, shows no pulse and is not the rig's fault is movement."""
    return bool(unstepped.steepness_mmhg.std() > _AGITATED_MMHG)


def slow_sampling(sampling: Sampling) -> Refusal:
    return Refusal(
        f"Slow sampling: {sampling.rate_hz:.2g} samples a second miss the pulses' peaks. "
        "Record at least 25 a second, or give the true rate with --rate.",
        Reason.SLOW_SAMPLING,
    )


def coarse_sensor(sampling: Sampling) -> Refusal:
    return Refusal(
        f"Coarse resolution: steps of {sampling.step_mmhg:.2g} mmHg are large for these pulses. "
        "Record with more decimals, more gain or a finer converter.",
        Reason.COARSE_RESOLUTION,
    )


def noisy_rig(sampling: Sampling, noise: float) -> Refusal:
    if sampling.step_mmhg > _STEP_OF_NOISE * noise:
        return coarse_sensor(sampling)
    return Refusal(
        f"A noisy rig: noise of {noise:.2g} mmHg blurs the pulses. "
        "Check the sensor's supply and wiring, and keep it away from the pump.",
        Reason.NOISY_RIG,
    )


def clipped_sensor(ceiling: float) -> Refusal:
    return Refusal(
        f"The sensor is flat at {ceiling:.1f} mmHg, before the pulses fade. That is the end of its "
        "range, so more pressure cannot help. Use a sensor or a gain that reaches 300 mmHg.",
        Reason.CLIPPED_SENSOR,
    )


def hides_the_envelope(ceiling: float, raw: Recording) -> bool:
    """Whether a flat top is too low for any reading, and too exact to be a cuff held still."""
    highest = raw.cuff_mmhg == raw.cuff_mmhg.max()
    return ceiling < _LOWEST_USEFUL_TOP_MMHG and bool(highest.mean() > 0.05)


def why_higher_cannot_help(oscillogram: Oscillogram, raw: Recording) -> Refusal | None:
    """For pulses that had not faded at the top of the envelope."""
    envelope = oscillogram.envelope
    seen_mmhg, top_mmhg = envelope.cuff_mmhg[-1], np.percentile(raw.cuff_mmhg, 99)
    if seen_mmhg > min(_HIGH_ENOUGH_MMHG, _MOST_OF_PEAK * envelope.peak_cuff_mmhg):
        return Refusal(
            f"The pulses were still large at {seen_mmhg:.0f} mmHg, where they should have faded. "
            "Check that the cuff is snug and wide enough, and check the sensor's scale.",
            Reason.PULSES_PERSIST,
        )
    if top_mmhg > seen_mmhg + _UNUSED_TOP_MMHG:
        return Refusal(
            f"The cuff reached {top_mmhg:.0f} mmHg, but gave no clean pulse above {seen_mmhg:.0f}, "
            "so systolic was missed. Sweep the top part more slowly and evenly, and keep still.",
            Reason.TOO_FEW_PULSES,
        )
    return None


def why_no_sweep(raw: Recording) -> Refusal:
    if not len(raw.time_s):
        return Refusal("The recording holds no samples.", Reason.NO_SWEEP)
    low, high = np.percentile(raw.cuff_mmhg, (1, 99))
    duration_s = float(np.ptp(raw.time_s))
    reason = f"The pressure, between {low:z.0f} and {high:z.0f} mmHg, never rises or falls steadily"
    if 0 < duration_s < 2 * SHORTEST_SWEEP_S:
        return Refusal(
            f"{reason} in a recording of only {duration_s:.2g} s, at "
            f"{len(raw.time_s) / duration_s:,.0f} samples a second. "
            "If that is wrong, give the true rate with --rate.",
            Reason.NO_SWEEP,
        )
    return Refusal(
        f"{reason}. A reading needs one slow sweep across systolic and diastolic.", Reason.NO_SWEEP
    )


def _impossible_rate_per_min(steepness: Floats) -> float | None:
    """The rate of a steady beat that is faster or slower than any heart's."""
    hz = np.fft.rfftfreq(len(steepness), 1 / GRID_HZ)
    power = np.abs(np.fft.rfft(steepness)) ** 2
    line_hz = float(hz[power.argmax()])
    in_line = power[np.abs(hz - line_hz) <= _LINE_HZ].sum() > _LINE_SHARE * power.sum()
    if line_hz > _FASTEST_HEART_HZ and in_line:
        return 60 * line_hz
    upstrokes = find_peaks(steepness, prominence=0.4 * np.ptp(steepness))[0]
    intervals_s = np.diff(upstrokes) / GRID_HZ
    if len(intervals_s) < 5:
        return None
    low_s, usual_s, high_s = np.percentile(intervals_s, (20, 50, 80)).tolist()
    return 60 / usual_s if low_s > max(1 / _SLOWEST_HEART_HZ, 0.75 * high_s) else None


def _valve_chatters(signal: Floats, least_mmhg: float) -> bool:
    """A pulse rises in jerks and falls smoothly. A pulsed valve does the reverse, and often."""
    change = signal[_FALL:] - signal[:-_FALL]
    change -= np.median(change)
    falls, rises = (
        len(find_peaks(each, height=least_mmhg, prominence=least_mmhg)[0])
        for each in (-change, change)
    )
    if falls < max(_VALVE_FALLS_PER_S * len(change) / GRID_HZ, _VALVE_FALLS_PER_RISE * rises):
        return False
    # The jerks show best in the stretches where the pulses are small.
    stretches = change[: len(change) // _STRETCH * _STRETCH].reshape(-1, _STRETCH)
    return bool(np.percentile(skew(stretches), 30) < _VALVE_SKEW)


def _rms(values: Floats) -> float:
    """Without the wildest twentieth."""
    return float(np.sqrt(np.sort(values**2)[: 19 * len(values) // 20].mean()))
