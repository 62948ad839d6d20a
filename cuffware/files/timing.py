"""Time stamps to seconds that rise strictly. Gaps stay gaps, and a unit is never a mere guess."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from cuffware.errors import InputError
from cuffware.files.columns import Column, Sheet
from cuffware.files.labels import UNITS_PER_SECOND, names_an_index
from cuffware.files.limits import MAX_DURATION_S
from firmware.recording import Floats

MAX_RATE_HZ = 100_000.0
# Cuffs are sampled at these rates. They span less than 1000 to 1, so at most one unit can fit.
_USUAL_RATES_HZ = (15.0, 5000.0)
# A measurement lasts this long. That too spans less than 1000 to 1.
_USUAL_DURATIONS_S = (5.0, MAX_DURATION_S)
_SLOWEST_RATE_HZ = 2.0
# Faster than this for less than this long, the times are in another unit than they say.
_HASTY_RATE_HZ, _HASTY_S = 2000.0, 2.0
_DAY_S = 86_400.0
_GAP_STEPS = 3.0  # An interval this many times the usual one is a gap, and not jitter.
_FRAGMENT_STEPS = 50
_CLOCK_AGREEMENT = 0.1

_CURE = "Give --rate to space the samples evenly."


def sample_times(
    sheet: Sheet, pressure: Column, candidates: Sequence[Column], rate_hz: float | None
) -> Floats:
    """The time of each value in `pressure`, or NaN. A rate from the user overrides the file."""
    length = len(pressure.values)
    if rate_hz is not None:
        return (_ticks(candidates[0].values) if candidates else np.arange(length)) / rate_hz
    if pressure.rate_hz is not None and not any(_is_stated(column) for column in candidates):
        return np.arange(length) / _possible(pressure.rate_hz)
    if sheet.rate_hz and all(map(_numbers_the_samples, candidates)):
        numbers = candidates[0].values if candidates else np.arange(length, dtype=np.float64)
        return (numbers - np.nanmin(numbers, initial=np.inf)) / _possible(sheet.rate_hz)
    if not candidates:
        raise InputError("The file has no time column. Give --rate, in samples per second.")
    # The device's own stamps beat a computer's clock, unless the two disagree.
    samples = len(pressure.known_values)
    clocks = [column for column in candidates if column.is_clock]
    for column in candidates[:-1]:
        with suppress(InputError):
            seconds = _seconds(sheet, column, samples)
            if (
                not clocks
                or _is_stated(column)
                or _agree(seconds, _seconds(sheet, clocks[0], samples))
            ):
                return seconds
        if _is_stated(column):
            return _seconds(sheet, column, samples)  # Raises again: its fault is what to report.
    return _seconds(sheet, candidates[-1], samples)


def in_order(time_s: Floats, values: Floats) -> NDArray[np.intp]:
    """The places of the samples that have both a time and a value, in order of time."""
    kept = np.flatnonzero(np.isfinite(time_s) & np.isfinite(values))
    if np.any(np.diff(time_s[kept]) <= 0):
        kept = kept[np.unique(time_s[kept], return_index=True)[1]]
    if kept.size and (duration_s := np.ptp(time_s[kept])) > MAX_DURATION_S:
        raise InputError(
            f"The recording lasts {duration_s:.6g} s, over the limit of {MAX_DURATION_S:g} s. "
            "Cut out one measurement, or give the true --rate if that time is wrong."
        )
    return kept


def equal_runs(rising: Floats) -> tuple[Floats, NDArray[np.intp], NDArray[np.intp]]:
    """Each value, where it starts and how often it comes: np.unique, less the cost of sorting."""
    starts = np.flatnonzero(np.r_[True, rising[1:] != rising[:-1]])
    return rising[starts], starts, np.diff(starts, append=len(rising))


def _possible(rate_hz: float) -> float:
    if not 1 / MAX_DURATION_S <= rate_hz <= MAX_RATE_HZ:
        raise InputError(f"The file gives a sample rate of {rate_hz:g} Hz. {_CURE}")
    return rate_hz


def _numbers_the_samples(column: Column) -> bool:
    steps = np.diff(column.known_values)
    if _is_stated(column) or column.flaw or not (steps.size and np.all(steps > 0)):
        return False
    return bool(np.median(steps) == 1) or (names_an_index(column.name) and not np.any(steps % 1))


def _is_stated(column: Column) -> bool:
    return column.is_clock or column.label.unit in UNITS_PER_SECOND


def _agree(seconds: Floats, clock_s: Floats) -> bool:
    span_s, clock_span_s = (np.nanmax(times) - np.nanmin(times) for times in (seconds, clock_s))
    return bool(abs(span_s - clock_span_s) <= _CLOCK_AGREEMENT * clock_span_s)


def _ticks(stamps: Floats) -> Floats:
    """Sample numbers, which skip where stamps that are otherwise steady show lost samples."""
    counts = np.ones(len(stamps))
    steps = np.diff(stamps)
    if steps.size and np.all(steps > 0):
        ratios = steps / np.median(steps)
        if np.mean(np.abs(ratios - 1) < 0.25) > 0.9:
            counts[1:] = np.where(ratios > 1.75, np.round(ratios), 1)
    return np.cumsum(counts) - 1


def _seconds(sheet: Sheet, column: Column, samples: int) -> Floats:
    subject = f"The time in column {sheet.describe(column)}"
    known = np.flatnonzero(np.isfinite(column.values))
    if column.flaw or len(known) < samples / 2:
        raise InputError(f"{subject} {column.flaw or 'is mostly blank'}. {_CURE}")
    stamps = column.values[known]
    if len(stamps) < 2:
        return np.where(np.abs(column.values) > MAX_DURATION_S, 0.0, column.values)
    if column.is_clock:
        stamps = np.unwrap(stamps, period=_DAY_S)
    if np.all(np.diff(stamps) <= 0):  # The newest sample comes first.
        known, stamps = known[::-1], stamps[::-1]
    if (falls := np.flatnonzero(np.diff(stamps) < 0)).size:
        raise InputError(
            f"{subject} goes back at {sheet.locate(known[falls[0] + 1])}. "
            "Keep one measurement to a file, or give --rate to space the samples evenly."
        )
    if stamps[0] == stamps[-1]:
        raise InputError(f"{subject} never changes. {_CURE}")

    step = _usual_step(stamps)
    per_second = 1.0 if column.is_clock else UNITS_PER_SECOND.get(column.label.unit)
    per_second = per_second or _only_fitting_unit(step, stamps[-1] - stamps[0])
    if per_second is None:
        raise InputError(f"{subject} has no unit, and steps of {step:g} do not tell it. {_CURE}")
    rate_hz, duration_s = per_second / step, (stamps[-1] - stamps[0]) / per_second
    if rate_hz > (_HASTY_RATE_HZ if duration_s < _HASTY_S else MAX_RATE_HZ):
        raise InputError(
            f"{subject} gives {np.round(rate_hz):,.9g} samples a second, and "
            f"{duration_s:.3g} s in all, so its unit is probably wrong. {_CURE}"
        )
    if not column.name and stamps[1] - stamps[0] > _FRAGMENT_STEPS * step:
        known, stamps = known[1:], stamps[1:]  # The log began in the middle of the first stamp.
    # Seconds near zero stay exactly as written. Others count from the first sample.
    if column.is_clock or per_second != 1 or abs(stamps[0]) > MAX_DURATION_S:
        stamps = np.round((stamps - stamps[0]) / per_second, 6)
    seconds = np.full(len(column.values), np.nan)
    seconds[known] = _spread(stamps)
    return seconds


def _usual_step(stamps: Floats) -> float:
    """The typical time from one sample to the next, even where several share a stamp."""
    distinct, _, counts = equal_runs(stamps)
    return float(np.median(np.diff(distinct) / counts[:-1]))


def _only_fitting_unit(step: float, span: float) -> float | None:
    if step == 1:  # Milliseconds at 1 kHz, or just the sample's number.
        return None
    units = [unit for unit in (1.0, 1e3, 1e6, 1e9) if unit / step >= _SLOWEST_RATE_HZ]
    (shortest, longest), (slowest, fastest) = _USUAL_DURATIONS_S, _USUAL_RATES_HZ
    by_duration = [unit for unit in units if shortest <= span / unit <= longest]
    by_rate = [unit for unit in units if slowest <= unit / step <= fastest]
    return next(iter(by_duration + by_rate), None)


def _spread(stamps: Floats) -> Floats:
    """Give samples that share a stamp a time each, up to the next stamp but not across a gap."""
    distinct, starts, counts = equal_runs(stamps)
    if len(distinct) in (1, len(stamps)):
        return stamps
    usual_step = _usual_step(stamps)
    intervals = np.diff(distinct, append=np.inf)
    tick = float(np.median(intervals[:-1]))
    gaps = intervals > counts * usual_step + (_GAP_STEPS - 1) * tick
    steps = np.where(gaps, usual_step, intervals / counts)
    places = np.arange(len(stamps)) - np.repeat(starts, counts)
    spread: Floats = stamps + places * np.repeat(steps, counts)
    if np.median(counts) == 1:
        return spread
    # Stamps this coarse say less about the spacing than an even rate does, wherever one fits.
    even = spread.copy()
    for start, end in pairwise([0, *(starts + counts)[gaps]]):
        even[start:end] = _evened(spread[start:end], tick)
    return even + (stamps[0] - even[0]) if np.all(np.diff(even) > 0) else spread


def _evened(times: Floats, tolerance: float) -> Floats:
    if len(times) < 3:
        return times
    index = np.arange(len(times))
    line = np.polyval(np.polyfit(index, times, 1), index).astype(np.float64)
    return line if np.abs(line - times).max() <= 2 * tolerance else times
