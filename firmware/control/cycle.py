"""One cycle of the cuff: what it is asked to do, its state while it runs, and its record."""

import math
from array import array
from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from firmware.control.deflation import Descent, Stepper
from firmware.control.endpoint import Progress
from firmware.control.inflation import USUAL_PERIOD_S, Pause, RampRegulator, pump_offset_mmhg
from firmware.control.sampler import Offsets, Timing, ZeroFinder
from firmware.control.scripts import Sample, Script
from firmware.control.states import Event, State
from firmware.demand import Demand
from firmware.endings import StopReason
from firmware.estimators.estimate import Estimate
from firmware.mode import Mode
from firmware.recording import Floats, Recording
from firmware.safety.diagnosis import Diagnosis
from firmware.safety.trip import Trip

_NOTABLE_OFFSET_MMHG = 3.0  # what IEC 80601-2-30 allows a manometer
_DEAD_CUT_OFF = (
    "The hardware cut-off did not take the power when it was tried, so it is stuck on or not "
    "fitted. A shorted switch could then keep the cuff tight. Run 'cuffware doctor'."
)

Proof = Generator[Demand, Sample, Event | None]


@dataclass(frozen=True, slots=True)
class Plan:
    mode: Mode = Mode.INFLATION
    extra_mmhg: float = 0.0
    """How much further to sweep at each end, for an estimator that needs to see more."""
    virtual_pulses: Callable[[float, float], float] | None = None
    """From time and cuff pressure, mmHg to add to the signal. The safety gate never sees them."""
    script: Script | None = None
    """Run this in place of a measurement."""
    script_mmhg: float | None = None
    """The highest pressure that the script asks for: infinite, if only the gate can end it."""

    @property
    def on_arm(self) -> bool:
        return self.script is None and self.virtual_pulses is None


class CycleStatus(NamedTuple):
    """The part of a cycle's state that the controller shows. Times are on the rig's clock."""

    plan: Plan
    started_s: float
    state: State
    since_s: float
    offsets: Offsets
    history: tuple[tuple[float, State], ...] = ()
    """Each state, after the time at which it began."""
    trip: Trip | None = None
    tripped_while_pumping: bool = False
    stop: StopReason | None = None
    """Who cut the cycle short. A stop during the vent does not."""
    pause: Pause | None = None
    cut_off_failed: bool = False
    service_values: Mapping[str, float] = MappingProxyType({})


@dataclass(slots=True)
class CycleState:
    """All that decides a cycle's course. A start makes it anew, so nothing carries over."""

    status: CycleStatus
    zero_finder: ZeroFinder
    regulator: RampRegulator
    stepper: Stepper
    descent: Descent
    ramp_mmhg_per_s: float
    reads_rising: bool
    in_steps: bool
    proof: Proof | None = None
    """While there is one, it runs in place of the state's method."""
    cut_off_is_due: bool = False
    hose_is_due: bool = False
    period_s: float = USUAL_PERIOD_S
    beat_s: float | None = None
    target_mmhg: float | None = None
    top_mmhg: float = 0.0
    top_ups: int = 0
    # These last only as long as one state does.
    heard: Progress | None = None
    progress: Progress | None = None
    """The same, if it is about the sweep under way."""
    faded_at_mmhg: float | None = None
    level_mmhg: float = math.inf
    level_since_s: float = 0.0


@dataclass(frozen=True, slots=True)
class Frame:
    """A tenth of a second of a cycle, for whoever is watching."""

    time_s: float
    state: State
    cuff_mmhg: tuple[float, ...]
    """Every sample since the frame before."""
    provisional: Estimate | None = None
    heart_rate: float | None = None
    in_range: bool | None = None
    """Ratio2's verdict on the provisional reading."""
    warning: str | None = None


@dataclass(frozen=True, slots=True)
class Cycle:
    """What a cycle leaves behind. Times are from its start."""

    recording: Recording
    states: tuple[tuple[float, State], ...]
    waited_s: float
    """For the arm's rest or a stop's lockout, before it began."""
    duration_s: float
    timing: Timing
    trip: Trip | None
    diagnosis: Diagnosis | None
    stop: StopReason | None
    stopped_late: StopReason | None
    """Who stopped it when it had run its course already."""
    cut_off_failed: bool
    highest_mmhg: float
    """That either sensor read."""
    offsets: Offsets
    pump_offset_mmhg: float
    """What the pump added at the sensor. It has been taken off the recording."""
    service_values: Mapping[str, float]
    outputs: tuple[tuple[float, Demand], ...]
    """Each change that the gate let through to pump and valve, after the second of it."""

    @property
    def reason_code(self) -> str | None:
        """Why it did not run its course."""
        ending = self.diagnosis.cause if self.diagnosis else self.stop
        return ending.value if ending else None

    @property
    def cut_short(self) -> str | None:
        """The same in words."""
        ending = self.diagnosis or self.stop
        return ending.words if ending else None

    @property
    def notes(self) -> tuple[str, ...]:
        notes = [_DEAD_CUT_OFF] * self.cut_off_failed
        if self.waited_s >= 1:
            notes.append(f"It waited {self.waited_s:.0f} s first, for the arm to have its rest.")
        if (mmhg := self.pump_offset_mmhg) >= _NOTABLE_OFFSET_MMHG:
            notes.append(f"The pump added {mmhg:.0f} mmHg at the sensor, which was taken off.")
        if self.stopped_late:
            notes.append(f"{self.stopped_late.words} The sweep was complete by then.")
        return tuple(notes)


class Recorder:
    """What the loop has seen and done in one cycle."""

    def __init__(self, waited_s: float) -> None:
        self.waited_s = waited_s
        self.outputs: list[tuple[float, Demand]] = []
        self.highest_mmhg = self.pump_offset_mmhg = self.duration_s = 0.0
        self.diagnosis: Diagnosis | None = None
        self.diagnosed_s = 0.0
        """How long after the trip."""
        self._time_s, self._cuff_mmhg, self._duty, self._ecg_mv = (array("d") for _ in range(4))
        self._framed = 0

    def add(self, time_s: float, cuff_mmhg: float, duty: float, ecg_mv: float | None) -> None:
        self._time_s.append(time_s)
        self._cuff_mmhg.append(cuff_mmhg)
        self._duty.append(duty)
        if ecg_mv is not None:
            self._ecg_mv.append(ecg_mv)

    def since(self, sample: int) -> tuple[Floats, Floats]:
        """The times and pressures from this sample on."""
        return np.array(self._time_s[sample:]), np.array(self._cuff_mmhg[sample:])

    def unframed_mmhg(self) -> tuple[float, ...]:
        """The samples added since the last call."""
        start, self._framed = self._framed, len(self._cuff_mmhg)
        return tuple(self._cuff_mmhg[start:])

    def take_off_pump_offset(self, pause: Pause, *, bleed: bool) -> None:
        time_s, cuff_mmhg, duty = map(np.array, (self._time_s, self._cuff_mmhg, self._duty))
        offset_mmhg = pump_offset_mmhg(time_s, cuff_mmhg, duty, pause, bleed=bleed)
        self._cuff_mmhg = array("d", cuff_mmhg - offset_mmhg)
        self.pump_offset_mmhg = float(np.interp(pause.time_s, time_s, offset_mmhg))

    def recording(self) -> Recording:
        """Rounded as a file will round it, so that a saved recording reads the same."""
        ecg = np.round(self._ecg_mv, 6) if self._ecg_mv else None
        return Recording(np.round(self._time_s, 6), np.round(self._cuff_mmhg, 4), ecg)
