"""Watches the server tick by tick, and writes the status for the page and the panel."""

from datetime import datetime
from statistics import fmean

import numpy as np

from cuffware.appliance.server import FinishedCycle, Server
from cuffware.appliance.status import CuffStatus, Pulses, ShownResult
from cuffware.results import Measurement
from cuffware.wording import details, truth_in_words
from firmware.control.cycle import Frame
from firmware.control.states import State
from firmware.reading import advise
from firmware.signal.oscillogram import Oscillogram

_POINTS_PER_FRAME = 4  # 40 a second draw a pulse well
_ENVELOPE_STRIDE = 2


class Reporter:
    def __init__(self, server: Server, *, stores: bool) -> None:
        self._server = server
        self._about = CuffStatus(
            board=server.monitor.board.name, usual_user=server.usual_user, stores=stores
        )
        self._cycle = _fresh(0)
        self._samples: list[tuple[float, float]] = []
        self._framed_s = 0.0
        self._oscillogram: Oscillogram | None = None
        self._finished: FinishedCycle | None = None
        self._acknowledged = self._was_down = self._was_latched = False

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
        """A word that comes before the alarm does not count."""
        self._acknowledged = self._air_is_trapped

    def status(self) -> CuffStatus:
        server, device = self._server, self._server.session.status()
        latch = server.loop.interlock.latched
        latched = latch.words if latch else None
        if self._was_latched and not latched:  # A person has said that it is mended.
            self._cycle |= {"fault": None, "result": None}
        self._was_latched = latched is not None
        self._acknowledged &= self._air_is_trapped
        samples, self._samples = self._samples, []
        return {
            **self._about,
            **self._cycle,
            "state": device.state,
            "busy": server.loop.busy or device.cycles_to_come > 0,
            "cuff_mmhg": None if device.cuff_mmhg is None else max(round(device.cuff_mmhg), 0),
            "to_come": device.cycles_to_come,
            "user": server.user_of(server.session.request),
            "locked_out": None if latched else device.locked_out,
            "fault": latched or self._cycle["fault"],
            "latched": latched is not None,
            "take_off": self._air_is_trapped,
            "alarm": self._air_is_trapped and not self._acknowledged,
            "samples": samples,
        }

    @property
    def _air_is_trapped(self) -> bool:
        latch = self._server.loop.interlock.latched
        return latch is not None and latch.traps_air

    def _take(self, frame: Frame) -> None:
        self._cycle["fault"] = frame.warning if frame.state is State.FAULT else None
        self._cycle["waiting"] = frame.warning if frame.state is State.REST else None
        self._cycle["heart_rate"] = frame.heart_rate
        self._samples += _thinned(frame, self._framed_s)
        self._framed_s = frame.time_s
        self._draw(self._server.loop.oscillogram)

    def _conclude(self, finished: FinishedCycle) -> None:
        self._finished, result = finished, finished.result
        self._cycle |= {"fault": result.reason if result.trip else None, "waiting": None}
        if isinstance(result, Measurement):
            self._cycle["result"] = _shown(finished, result)
            self._draw(result.oscillogram)

    def _draw(self, oscillogram: Oscillogram | None) -> None:
        if oscillogram and oscillogram is not self._oscillogram:
            self._oscillogram, self._cycle["pulses"] = oscillogram, _pulses(oscillogram)


def _fresh(cycle: int) -> CuffStatus:
    return CuffStatus(
        cycle=cycle, fault=None, waiting=None, heart_rate=None, pulses=None, result=None
    )


def _thinned(frame: Frame, since_s: float) -> list[tuple[float, float]]:
    """Means, which also keep the pump's ripple out of the picture."""
    count = len(frame.cuff_mmhg)
    stride = max(count // _POINTS_PER_FRAME, 1)
    parts = ((start, frame.cuff_mmhg[start : start + stride]) for start in range(0, count, stride))
    step_s = (frame.time_s - since_s) / max(count, 1)
    return [
        (round(since_s + (start + (len(part) + 1) / 2) * step_s, 3), round(fmean(part), 2))
        for start, part in parts
    ]


def _pulses(oscillogram: Oscillogram) -> Pulses:
    beats, envelope = oscillogram.beats, oscillogram.envelope
    dots = np.column_stack([beats.cuff_mmhg, beats.amplitude_mmhg])[oscillogram.sound]
    line = np.column_stack([envelope.cuff_mmhg, envelope.amplitude_mmhg])[::_ENVELOPE_STRIDE]
    return Pulses(beats=dots.round(2).tolist(), envelope=line.round(2).tolist())


def _shown(finished: FinishedCycle, measurement: Measurement) -> ShownResult:
    advice = advise(measurement)
    return ShownResult(
        cycle=finished.cycle,
        user=finished.user,
        taken_at=datetime.now().isoformat(timespec="seconds"),
        sbp=measurement.sbp,
        dbp=measurement.dbp,
        heart_rate=measurement.heart_rate,
        trusted=measurement.trusted,
        heading=advice.heading,
        tone=advice.tone,
        marks=[flag.replace("-", " ") for flag in measurement.flags],
        advice=advice.sentences,
        brief=advice.brief,
        details=details(measurement),
        simulated=measurement.simulated,
        truth=truth_in_words(measurement.truth) if measurement.truth else None,
    )
