"""One full-band pressure from a cuff channel and a pulse channel whose front end is unknown.

    sensor ─┬──────────────────── cuff channel: too coarse or too smooth to show the pulses
            └─ high-pass ─ gain ─ pulse channel: fine, but reshaped, and perhaps upside down

A board knows its corner and gain (see hal/pi/fusion.py); a file does not. So the high-pass is
undone by as much as gives the pulses their usual shape, and they replace the cuff channel's own.
The envelope, on which the reading rests, hardly depends on that choice.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from cuffware.errors import InputError
from firmware.analysis import Method, analyze
from firmware.reading import Status
from firmware.recording import Floats, Recording
from firmware.signal.conditioning import GRID_HZ, Conditioned, samples
from firmware.signal.sweep import sweeps_in

_CORNERS_HZ = np.geomspace(0.1, 2.5, 15)
_MIDDLE_CORNER_HZ = 0.7
_USUAL_SKEW = 0.5  # the median of the recorded arms. A high-pass makes pulses more peaked
_USUAL_HEIGHT_MMHG = 3.0
_LEAST_SEEN_MMHG = 1.0  # pulses smaller than this in the cuff channel have been smoothed away
_BASELINE = samples(0.7)  # a Gaussian this wide keeps under 1% of a pulse of 42 a minute
_SHORTEST_SWEEP = samples(5.0)
_EDGE = samples(2.0)  # at either end of a sweep, the pump or the vent may saturate the amplifier
_ONSET = samples(0.2)  # from the valve's opening until the pulse channel is out of its range
_SLACK_MMHG = 15.0
_LONGEST_LAG = samples(1.5)
_FOLLOWS_SLOPE = 0.9


def with_pulses(
    recording: Recording, channels: Mapping[str, Floats], *, asked_for: bool
) -> Recording:
    """Unless asked for, a channel is used only if it reads better than the pressure alone."""
    merit = (False, False) if asked_for else _merit(recording)
    for name, channel in () if all(merit) else channels.items():
        try:
            fused = _fused(recording, channel, name)
        except InputError as error:
            if asked_for:
                raise
            recording = replace(recording, notes=(*recording.notes, str(error)))
            continue
        if asked_for or _merit(fused) > merit:
            return fused
    return recording


def _merit(recording: Recording) -> tuple[bool, bool]:
    reading = analyze(recording, Method())
    return reading.status is Status.OK, reading.trusted


def _fused(recording: Recording, channel: Floats, name: str) -> Recording:
    even = Conditioned.of(recording.time_s, recording.cuff_mmhg)
    grid_s, cuff_mmhg = even.time_s, even.mmhg
    if len(grid_s) < _SHORTEST_SWEEP:
        return recording
    # Scaled down, its upstrokes cannot be taken for glitches.
    _, pulses = Conditioned.of(recording.time_s, (channel - channel.min()) / (np.ptp(channel) or 1))
    clipped = np.interp(grid_s, recording.time_s, _is_clipped(channel))
    lag = _lag(cuff_mmhg, pulses, clipped)
    cuff_mmhg = np.interp(grid_s + lag / GRID_HZ, grid_s, cuff_mmhg)
    if not (sweeps := _sweeps(grid_s, cuff_mmhg)):
        return recording
    longest = max(sweeps, key=lambda sweep: sweep.stop - sweep.start)
    if _usable(longest, pulses, clipped) is None:
        raise InputError(
            f"Column {name} cannot give the pulses, for it is clipped during the sweep. "
            "If it is a pulse channel, lower its amplifier's gain."
        )
    parts = [part for sweep in sweeps if (part := _usable(sweep, pulses, clipped))]
    main = max(parts, key=lambda part: part.stop - part.start)
    corner_hz, gain, measured = _front_end(cuff_mmhg[main], pulses[main])
    for part in parts:
        change_mmhg = gain * _restored(pulses[part], corner_hz) - _fast(cuff_mmhg[part])
        # The change must begin and end at nothing, or it would leave a step.
        fade = np.exp(-np.arange(len(change_mmhg)) / samples(0.3))
        cuff_mmhg[part] += change_mmhg - change_mmhg[0] * fade - change_mmhg[-1] * fade[::-1]
    size = "the pressure's own" if measured else f"a usual {_USUAL_HEIGHT_MMHG:g} mmHg"
    note = f"The pulses come from column {name}, with their shape restored and scaled to {size}."
    if lag:
        note += f" The pressure trailed them by {lag / GRID_HZ:.1f} s, and was moved up to them."
    time_s = recording.time_s[recording.time_s <= grid_s[-1 - lag]]
    return replace(
        recording,
        time_s=time_s,
        cuff_mmhg=np.interp(time_s, grid_s, cuff_mmhg),
        ecg=None if recording.ecg is None else recording.ecg[: len(time_s)],
        notes=(*recording.notes, note),
    )


def _is_clipped(channel: Floats) -> Floats:
    """At a highest or lowest value that comes too often to be the tip of one pulse."""
    values, counts = np.unique(channel, return_counts=True)
    rails = [
        own[0]
        for own, often in ((values, counts), (values[::-1], counts[::-1]))
        if often[0] > max(len(channel) / 500, 3 * often[1:6].max(initial=1))
    ]
    return np.isin(channel, rails).astype(np.float64)


def _lag(cuff_mmhg: Floats, pulses: Floats, clipped: Floats) -> int:
    """How far a smoothed cuff channel trails, at the least. A high-pass lets the slope through."""
    slope, level = (gaussian_filter1d(each, _BASELINE) for each in (np.diff(cuff_mmhg), pulses))
    places = np.flatnonzero(gaussian_filter1d(clipped, _BASELINE) < 0.2)[:: samples(0.1)]
    places = places[places < len(slope) - _LONGEST_LAG]
    if len(places) < 3 or not (np.ptp(level[places]) and np.ptp(slope)):
        return 0
    with np.errstate(invalid="ignore", divide="ignore"):
        fits = [np.corrcoef(level[places], slope[places + n])[0, 1] for n in range(_LONGEST_LAG)]
    lag = int(np.abs(np.nan_to_num(fits)).argmax())
    return lag if abs(fits[lag]) > _FOLLOWS_SLOPE and samples(0.1) < lag < _LONGEST_LAG - 1 else 0


def _sweeps(grid_s: Floats, cuff_mmhg: Floats) -> list[slice]:
    """Without the slack at the bottom, where the pump starts."""
    taut = cuff_mmhg > cuff_mmhg.min() + _SLACK_MMHG
    found = []
    for sweep in sweeps_in(Conditioned.of(grid_s, cuff_mmhg)):
        within = (grid_s >= sweep.start_s) & (grid_s < sweep.end_s)
        places = np.flatnonzero(within & (taut | (not sweep.rising)))
        if len(places) >= _SHORTEST_SWEEP:
            found.append(slice(places[0], places[-1] + 1))
    return found


def _usable(sweep: slice, pulses: Floats, clipped: Floats) -> slice | None:
    """Less what the pump and the vent spoil. None if it clips, and the envelope would be flat."""
    places = sweep.start + np.flatnonzero(clipped[sweep])
    early, late = places[places < sweep.start + _EDGE], places[places >= sweep.stop - _EDGE]
    if len(early) + len(late) < len(places):
        return None
    # A smoothed cuff channel shows the vent late, and the pulse channel at once.
    middle = pulses[sweep.start + _EDGE : sweep.stop - _EDGE]
    end = np.arange(sweep.stop - _EDGE, sweep.stop)
    vented = end[np.abs(pulses[end] - np.median(middle)) > 1.5 * np.ptp(middle)]
    stop = np.concatenate((late, vented)).min(initial=sweep.stop + _ONSET) - _ONSET
    return slice(early.max(initial=sweep.start), stop)


def _front_end(cuff_mmhg: Floats, pulses: Floats) -> tuple[float, float, bool]:
    """The high-pass's corner, the mmHg to a unit, and whether the cuff channel told that."""
    inner = slice(len(pulses) // 20, -len(pulses) // 20)
    # A pulse rises faster than it falls.
    upright = np.copysign(1.0, _skew(np.diff(_restored(pulses, _MIDDLE_CORNER_HZ)[inner])))
    for corner_hz in _CORNERS_HZ:
        restored = upright * _restored(pulses, corner_hz)
        # The integral wanders, and only the pulses may have a say.
        if _skew(_fast(restored, _BASELINE // 2)[inner]) < _USUAL_SKEW:
            break
    shape = _fast(restored, _BASELINE // 2)[inner]
    height = float(np.ptp(np.percentile(shape, (1, 99)))) or 1.0
    gain = float(_fast(cuff_mmhg, _BASELINE // 2)[inner] @ shape / (shape @ shape + 1e-30))
    measured = gain * height > _LEAST_SEEN_MMHG
    return corner_hz, upright * (gain if measured else _USUAL_HEIGHT_MMHG / height), measured


def _restored(pulses: Floats, corner_hz: float) -> Floats:
    """What an RC high-pass took away is the integral of what it let through."""
    level = pulses - np.polyval(np.polyfit(places := np.arange(len(pulses)), pulses, 1), places)
    return _fast(level + 2 * np.pi * corner_hz * (level.cumsum() - level / 2) / GRID_HZ)


def _fast(signal: Floats, width: int = _BASELINE) -> Floats:
    """Without its baseline, which is carried on at each end as the line that fits there."""
    places, beyond = np.arange(3 * _BASELINE), np.arange(-4 * _BASELINE, 0)
    before, after = (
        np.polyval(np.polyfit(places[: len(end)], end, 1), beyond)
        for end in (signal[: len(places)], signal[::-1][: len(places)])
    )
    baseline = gaussian_filter1d(np.concatenate((before, signal, after[::-1])), width)
    return np.asarray(signal - baseline[len(beyond) : -len(beyond)])


def _skew(values: Floats) -> float:
    centred = values - values.mean()
    return float(np.mean(centred**3) / (np.mean(centred**2) ** 1.5 + 1e-30))
