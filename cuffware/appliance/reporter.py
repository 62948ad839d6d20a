"""Watches the server tick by tick, and writes the status for the page and the panel."""

import math
import time

from cuffware.appliance import traces
from cuffware.appliance.server import FinishedCycle, Server
from cuffware.appliance.status import CuffStatus, ShownAdvice, ShownResult
from cuffware.diary.backlog import Backlog
from cuffware.diary.irregular import counts
from cuffware.results import Measurement
from cuffware.wording import details, truth_in_words
from firmware.advice import Advice, on_fault
from firmware.control.cycle import Frame
from firmware.control.states import State
from firmware.control.stops import HOLD_S
from firmware.link.session import BUTTON
from firmware.reading import advise
from firmware.signal.oscillogram import Oscillogram


class Reporter:
    """`backlog` is None if readings are not stored."""

    def __init__(self, server: Server, backlog: Backlog | None) -> None:
        self._server, self._backlog = server, backlog
        board, simulated = server.monitor.board, server.monitor.world is not None
        self._about = CuffStatus(
            board=board.name,
            usual_user=server.usual_user,
            stores=backlog is not None,
            has_panel=simulated or bool(board.panel and board.panel.display != "none"),
        )
        self._cycle = _fresh(0)
        self._samples: list[tuple[float, float]] = []
        self._framed_s = self._finished_s = 0.0
        self._oscillogram: Oscillogram | None = None
        self._finished: FinishedCycle | None = None
        self._acknowledged: tuple[int, bool] | None = None
        self._was_down = self._was_latched = False

    def follow(self, frame: Frame | None) -> None:
        server, button_down = self._server, self._server.loop.stops.button.down
        finished, started = server.finished, server.session.started
        if started != self._cycle["cycle"]:
            self._cycle, self._samples, self._framed_s = _fresh(started), [], 0.0
        elif frame:
            self._take(frame)
        if finished and finished is not self._finished and finished.cycle == started:
            self._conclude(finished)
        if button_down and not self._was_down:
            self.acknowledge()
        self._was_down = button_down

    def acknowledge(self) -> None:
        """A word that comes before a fault does not count, nor before air is found trapped."""
        self._acknowledged = self._alert

    def status(self) -> CuffStatus:
        server, device = self._server, self._server.session.status()
        samples, self._samples = self._samples, []
        faults = self._faults()
        return {
            **self._about,
            **self._cycle,
            **faults,
            "unstored": self._backlog.problem if self._backlog else None,
            "state": device.state,
            "busy": server.session.busy,
            "cuff_mmhg": None if device.cuff_mmhg is None else max(round(device.cuff_mmhg), 0),
            "to_come": device.cycles_to_come,
            "user": server.user_of(server.session.request),
            "locked_out": None if faults["latched"] else device.locked_out,
            "wait_s": math.ceil(server.loop.interlock.lockout_left_s(server.loop.now_s)),
            "result_age_s": int(time.monotonic() - self._finished_s) if self._finished else 0,
            "samples": samples,
        }

    def _faults(self) -> CuffStatus:
        latch = self._server.loop.interlock.latched
        if self._was_latched and not latch:  # A person has said that it is mended.
            self._cycle |= {"fault": None, "fault_advice": None, "result": None}
        self._was_latched = latch is not None
        unread, trapped = self._alert not in (None, self._acknowledged), self._air_is_trapped
        return CuffStatus(
            fault=latch.words if latch else self._cycle["fault"],
            fault_advice=_worded(on_fault(latch.cause)) if latch else self._cycle["fault_advice"],
            fault_unread=unread,
            latched=latch is not None,
            clearing=self._how_to_clear() if latch else None,
            not_cleared=self._server.loop.stops.why_not_cleared if latch else None,
            take_off=trapped,
            alarm=trapped and unread,
        )

    def _how_to_clear(self) -> str:
        loop = self._server.loop
        wait_s = math.ceil(max(loop.rest_left_s(), loop.interlock.lockout_left_s(loop.now_s)))
        wait = f"wait {wait_s} s, and then " if wait_s else ""
        return f"When it is mended, {wait}hold the cuff's button for {HOLD_S:.0f} s."

    @property
    def _alert(self) -> tuple[int, bool] | None:
        """What there is to acknowledge: which cycle's fault, and whether air is trapped."""
        faulty = self._server.loop.interlock.latched or self._cycle["fault"]
        return (self._cycle["cycle"], self._air_is_trapped) if faulty else None

    @property
    def _air_is_trapped(self) -> bool:
        latch = self._server.loop.interlock.latched
        return latch is not None and latch.traps_air

    def _take(self, frame: Frame) -> None:
        self._tell_fault(frame.warning if frame.state is State.FAULT else None, cause=None)
        self._cycle["waiting"] = frame.warning if frame.state is State.REST else None
        self._cycle["heart_rate"] = frame.heart_rate
        self._samples += traces.thinned(frame.cuff_mmhg, self._framed_s, frame.time_s)
        self._framed_s = frame.time_s
        self._draw(self._server.loop.oscillogram)

    def _conclude(self, finished: FinishedCycle) -> None:
        self._finished, self._finished_s, result = finished, time.monotonic(), finished.result
        self._tell_fault(result.reason if result.trip else None, result.reason_code)
        self._cycle["waiting"] = None
        if isinstance(result, Measurement):
            self._cycle["result"] = _shown(finished, result)
            self._draw(result.oscillogram)

    def _tell_fault(self, words: str | None, cause: str | None) -> None:
        self._cycle |= {"fault": words, "fault_advice": _worded(on_fault(cause)) if words else None}

    def _draw(self, oscillogram: Oscillogram | None) -> None:
        if oscillogram and oscillogram is not self._oscillogram:
            self._oscillogram, self._cycle["pulses"] = oscillogram, traces.pulses(oscillogram)


def _fresh(cycle: int) -> CuffStatus:
    return CuffStatus(
        cycle=cycle,
        fault=None,
        fault_advice=None,
        waiting=None,
        heart_rate=None,
        pulses=None,
        result=None,
    )


def _worded(advice: Advice) -> ShownAdvice:
    return ShownAdvice(
        verdict=advice.heading, tone=advice.tone, advice=advice.sentences, brief=advice.brief
    )


def _shown(finished: FinishedCycle, measurement: Measurement) -> ShownResult:
    advice = advise(measurement)
    left_out = measurement.sbp is not None and not counts(measurement)
    marks = ["not trusted"] * left_out + [flag.replace("-", " ") for flag in measurement.flags]
    marks += ["corrected"] * (measurement.correction is not None)
    return ShownResult(
        **_worded(advice),
        cycle=finished.cycle,
        uuid=measurement.uuid,
        user=finished.user,
        by_button=finished.request.host == BUTTON,
        sbp=measurement.sbp,
        dbp=measurement.dbp,
        heart_rate=measurement.heart_rate,
        trusted=measurement.trusted,
        marks=[mark for mark in marks if mark != advice.heading.lower()],
        details=[*details(measurement), *measurement.notes],
        simulated=measurement.simulated,
        truth=truth_in_words(measurement.truth) if measurement.truth else None,
    )
