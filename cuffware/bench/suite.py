"""The rules for running checks."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Generic, TypeVar

from cuffware.bench.check import Check
from cuffware.bench.outcome import (
    NotApplicableError,
    Outcome,
    RigFaultError,
    StoppedError,
    Trace,
    Verdict,
)
from cuffware.cuff.device import Device
from cuffware.cuff.interrupts import on_interrupt
from cuffware.errors import LinkError
from firmware.endings import StopReason

_Device = TypeVar("_Device", bound=Device)


class BenchRun(Generic[_Device]):
    """Runs checks one by one. After a fault of the rig or a stop, it drives the rig no more."""

    def __init__(self, device: _Device, trace: Callable[[], tuple[Trace, ...]] = tuple) -> None:
        self.identity = device.identity()
        self.outcomes: list[Outcome] = []
        self.stopped: str | None = None
        """How a person ended the run."""
        self._device = device
        self._trace = trace
        self._faulted_in: str | None = None

    @property
    def passed(self) -> bool:
        """A run that was stopped, or in which everything was skipped, has proved nothing."""
        verdicts = {outcome.verdict for outcome in self.outcomes}
        return Verdict.PASS in verdicts and Verdict.FAIL not in verdicts and not self.stopped

    @property
    def may_go_on(self) -> bool:
        return not (self.stopped or self._faulted_in)

    def all(self, checks: Mapping[str, Check[_Device]]) -> Iterator[Outcome]:
        with on_interrupt(lambda reason: self._stop(reason.words)):  # between checks too
            for name, check in checks.items():
                yield self.check(name, check)

    def check(self, name: str, check: Check[_Device]) -> Outcome:
        if self.may_go_on:
            outcome = self._attempt(name, check)
        else:
            reason = self.stopped or f"The rig faulted in the check of {self._faulted_in}."
            outcome = Outcome(name, Verdict.SKIP, reason=reason)
        self.outcomes.append(outcome)
        return outcome

    def _attempt(self, name: str, check: Check[_Device]) -> Outcome:
        try:
            with on_interrupt(_abandon_check):
                outcome = check.judge(name, check.measure(self._device))
        except StoppedError as error:
            self._stop(str(error))
            outcome = Outcome(name, Verdict.SKIP, reason=str(error))
        except NotApplicableError as error:
            outcome = Outcome(name, Verdict.SKIP, reason=str(error))
        except RigFaultError as error:
            self._faulted_in = name
            outcome = Outcome(name, Verdict.FAIL, reason=str(error), trip=error.trip)
        except LinkError as error:
            self._faulted_in = name
            return Outcome(name, Verdict.FAIL, reason=str(error))  # its trace cannot be fetched
        return replace(outcome, trace=self._trace())

    def _stop(self, reason: str) -> None:
        self.stopped = self.stopped or reason


def _abandon_check(reason: StopReason) -> None:
    """During a cycle, this is called only once the cuff has vented."""
    raise StoppedError(reason.words)
