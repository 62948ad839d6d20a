"""Follows a measurement as it happens, and updates a provisional reading at each beat."""

from collections.abc import Iterator

from firmware.analysis import Method, read
from firmware.control.cycle import Recorder
from firmware.control.endpoint import Progress
from firmware.estimators.estimate import Estimate
from firmware.reading import Reading
from firmware.signal.beats import find_beats
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.quality import has_pulse
from firmware.signal.rhythm import PulseTiming
from firmware.signal.steps import unstep
from firmware.signal.sweep import SweepFinder

_FIRST_LOOK_S = 3.8  # the zero, the sweep's settling and three beats take at least this long
_RETRY_S = 0.15  # a guess: sooner costs processor time, and later lets the cuff go further
_KNOWN_AFTER_S = 0.46  # the filters' delay and the rest of an upstroke, with a little to spare
_LONGEST_WAIT_S = 1.0  # after a pause, the next beat may be an early one
_PROVISIONAL = Method("maa")


class LiveAnalysis:
    """It looks when a beat is due, and spreads that work over ticks so that none runs long."""

    def __init__(self, recorder: Recorder) -> None:
        self.provisional: Reading | None = None
        self._progress: Progress | None = None
        self._chain = SweepFinder()
        self._recorder, self._fed = recorder, 0
        self._latest_beat_s, self._due_s = 0.0, _FIRST_LOOK_S
        self._work: Iterator[bool] | None = None

    @property
    def so_far(self) -> tuple[Estimate | None, float | None, bool | None]:
        """The provisional estimate, the heart rate, and Ratio2's verdict."""
        if (reading := self.provisional) is None or reading.oscillogram is None:
            return None, None, None
        return (
            reading.estimates.get(reading.estimator or ""),
            reading.heart_rate or round(60 / reading.oscillogram.beats.period_s),
            reading.ratio2.in_range if reading.ratio2 else None,
        )

    def follow(self, time_s: float) -> Progress | None:
        """Call it at each tick of a sweep, once the sample is recorded."""
        if self._work and not next(self._work, False):
            self._work = None
        if time_s >= self._due_s and not self._work:
            self._due_s = time_s + _RETRY_S
            self._work = self._digest()
        return self._progress

    def _digest(self) -> Iterator[bool]:
        """Each yield ends a tick's share."""
        time_s, cuff_mmhg = self._recorder.since(self._fed)
        self._chain.feed(time_s, cuff_mmhg)
        self._fed += len(time_s)
        yield True
        sweep = self._chain.current()
        if self._progress and (sweep is None or sweep.rising != self._progress.rising):
            self.provisional = self._progress = None
        if sweep is None:
            return
        unstepped = unstep(sweep)
        beats = find_beats(sweep, unstepped)
        if beats is None or beats.time_s[-1] == self._latest_beat_s:
            return
        self._latest_beat_s = float(beats.time_s[-1])
        self._due_s = self._latest_beat_s + min(beats.period_s, _LONGEST_WAIT_S) + _KNOWN_AFTER_S
        yield True
        oscillogram = Oscillogram.of(sweep, unstepped, beats)
        if oscillogram is None or not has_pulse(oscillogram):
            self.provisional = self._progress = None
            return
        yield True
        rhythm = PulseTiming.of(oscillogram)
        yield True
        provisional = read(oscillogram, _PROVISIONAL, rhythm)
        yield True
        self.provisional, self._progress = provisional, Progress.of(oscillogram, provisional)
