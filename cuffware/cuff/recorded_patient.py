"""Makes a patient of a recording. The simulator cannot see the signal chain, so the host does."""

import numpy as np
from numpy.typing import NDArray

from cuffware.errors import InputError
from cuffware.files.cells import quote
from cuffware.files.rest import zeroed
from cuffware.options.patient import parse_pressures
from firmware.analysis import Method, analyze
from firmware.reading import Reading, Status
from firmware.recording import Floats, Recording
from firmware.signal.conditioning import GRID_HZ, Conditioned, samples
from firmware.signal.ecg import r_peaks_in_sweep_s
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.quality import has_pulse
from sim import replay
from sim.replay import Pulse, RecordedPatient, Reference

_CLEAR_SHARE = 0.3  # of the envelope's height; among smaller pulses, beats are missed or imagined
_UPSTROKE_S = 0.4
_MOST_GAIN = 2.0  # a pulse whose two heights differ by more was cut at a false beat
_LONGEST_PERIODS = 1.6  # a longer wait for the next beat means that one was missed
_LONGEST_LEAD_S = 0.5  # from an R peak to its pulse's foot at the arm


def patient_from(recording: Recording) -> RecordedPatient:
    """Its truth is the metadata's `reference`, such as 124/81, if there is one."""
    reference = Reference()
    if given := recording.metadata.get("reference"):
        if not (pressures := parse_pressures(given)):
            raise InputError(f"The reference is {quote(given)}. Write it as in 124/81.")
        reference = Reference(sbp=pressures[0], dbp=pressures[1])
    return patient_behind(analyze(zeroed(recording), Method()), reference)


def patient_behind(reading: Reading, reference: Reference) -> RecordedPatient:
    """The person whose pulses are in the sweep that was read."""
    oscillogram = reading.oscillogram
    pulses = _pulses(oscillogram) if oscillogram and has_pulse(oscillogram) else []
    if oscillogram is None or len(pulses) < 2:
        raise InputError(f"There are no pulses to replay. {reading.reason or ''}".strip())
    return RecordedPatient(
        pulses=tuple(pulses),
        intervals_s=_intervals_s(oscillogram),
        reference=reference,
        readable=reading.status is Status.OK,
    )


def _pulses(oscillogram: Oscillogram) -> list[Pulse]:
    beats, sweep = oscillogram.beats, oscillogram.sweep
    starts, ends = _bounds(oscillogram)
    whole = np.flatnonzero(oscillogram.sound & (starts >= 0) & (ends < len(sweep.cuff_mmhg)))
    spaced = np.linspace(0, len(whole) - 1, min(len(whole), replay.MOST_PULSES))
    r_peaks_s = r_peaks_in_sweep_s(oscillogram)
    pulses = []
    for beat in whole[spaced.round().astype(int)]:
        cut = oscillogram.unstepped.mmhg[starts[beat] : ends[beat] + 1]
        shape_mmhg = cut - np.linspace(cut[0], cut[-1], len(cut))
        # That line wanders more than the trend under one upstroke, by which beats are measured.
        upstroke = shape_mmhg[: samples(_UPSTROKE_S)]
        rise_mmhg = (upstroke - np.minimum.accumulate(upstroke)).max()
        gain = beats.amplitude_mmhg[beat] / max(rise_mmhg, 1e-9)
        shape_mmhg = gain * _sharpened(shape_mmhg)
        if gain < _MOST_GAIN and np.abs(shape_mmhg).max() < replay.LARGEST_PULSE_MMHG:
            pulse = Pulse(
                cuff_mmhg=round(sweep.cuff_mmhg[starts[beat]], 2),
                shape_mmhg=shape_mmhg.round(3).tolist(),
                r_lead_s=_lead_s(r_peaks_s, sweep.start_s + ends[beat] / GRID_HZ),
            )
            pulses.append(pulse)
    return pulses


def _bounds(oscillogram: Oscillogram) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each pulse's first and last sample. All begin equally long before their steepest point.

    A foot is too flat to place well, and its error would blur each blend and upset the rhythm.
    """
    beats = oscillogram.beats
    steepest = np.rint((beats.time_s - oscillogram.sweep.start_s) * GRID_HZ).astype(np.intp)
    starts = steepest - round(np.median((steepest - beats.foot)[oscillogram.sound]))
    lengths = np.diff(starts, append=starts[-1] + samples(beats.period_s))
    return starts, starts + np.minimum(lengths, samples(_LONGEST_PERIODS * beats.period_s))


def _sharpened(shape_mmhg: Floats) -> Floats:
    """The signal chain has smoothed it once and will again, so add what one smoothing takes."""
    margin = samples(0.5)
    padded = np.pad(shape_mmhg, margin)
    origin_s, smoothed = Conditioned.of(np.arange(len(padded)) / GRID_HZ, padded)
    places = np.arange(len(smoothed)) + origin_s * GRID_HZ - margin
    sharp = 2 * shape_mmhg - np.interp(np.arange(len(shape_mmhg)), places, smoothed)
    return np.asarray(sharp - np.linspace(sharp[0], sharp[-1], len(sharp)))


def _lead_s(r_peaks_s: Floats, foot_s: float) -> float | None:
    leads_s = foot_s - r_peaks_s[(r_peaks_s < foot_s) & (r_peaks_s > foot_s - _LONGEST_LEAD_S)]
    return round(float(leads_s[-1]), 3) if len(leads_s) else None


def _intervals_s(oscillogram: Oscillogram) -> tuple[float, ...]:
    """Between neighbouring clear beats, with no valve step between them to hide another."""
    beats, envelope = oscillogram.beats, oscillogram.envelope
    clear = (envelope.share_at(beats.cuff_mmhg) > _CLEAR_SHARE) & oscillogram.sound
    stepped = np.diff(oscillogram.unstepped.blanked.cumsum()[beats.foot]) > 0
    intervals_s = np.diff(beats.time_s)[clear[:-1] & clear[1:] & ~stepped]
    kept_s = intervals_s[: replay.MOST_INTERVALS].tolist() or [beats.period_s]
    return tuple(np.clip(kept_s, *replay.INTERVAL_S).round(3).tolist())
