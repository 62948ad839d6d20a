"""The streaming front of the signal chain: raw samples in, sweeps out."""

from firmware.recording import Floats
from firmware.signal.beats import find_beats
from firmware.signal.conditioning import Conditioner
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.steps import unstep
from firmware.signal.sweep import Sweep, SweepFinder


class SignalChain:
    """Takes samples in chunks of any size, and finds the same sweeps."""

    def __init__(self) -> None:
        self._conditioner = Conditioner()
        self._finder = SweepFinder()

    def feed(self, time_s: Floats, cuff_mmhg: Floats) -> list[Sweep]:
        """Gives the sweeps that these samples finish."""
        conditioned = self._conditioner.feed(time_s, cuff_mmhg)
        self._finder.origin_s = self._conditioner.origin_s
        return self._finder.feed(conditioned)

    def current(self) -> Sweep | None:
        return self._finder.current()


def oscillogram_of(sweep: Sweep) -> Oscillogram | None:
    unstepped = unstep(sweep)
    return Oscillogram.of(sweep, unstepped, find_beats(sweep, unstepped))
