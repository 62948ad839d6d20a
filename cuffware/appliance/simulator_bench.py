"""The page's bench: hands that reach into a simulated world, and eyes that see its truth."""

from itertools import count
from pathlib import Path
from typing import Any

from cuffware.appliance.commands import BenchAction, BenchChoice
from cuffware.cuff.backend import Scene
from cuffware.cuff.monitor import Monitor
from cuffware.errors import InputError
from cuffware.options import choice, parse_patient, parse_rig
from cuffware.options.patient import name_at_rate
from sim.faults import DEAD_SAFEGUARDS, NEEDS_A_GUARD, Fault, Injection
from sim.parts import RIGS
from sim.population import POPULATIONS, PRESETS
from sim.world import World

_SHORTEST_PRESS_S = 0.1  # any shorter could pass for a bounce
_FAULT_DELAY_S = 7.0  # into a cycle, by when the cuff is tight
_PASSING = Fault.LOOP_STALL, Fault.MOTION, Fault.ARM_JERK


class SimulatorBench:
    """Patients and rigs go by name, so that no page can have a file opened."""

    def __init__(self, monitor: Monitor, world: World, scene: Scene) -> None:
        self.choices: dict[str, Any] = {
            "patient": [*PRESETS, *POPULATIONS],
            "rig": [*RIGS, "random"],
            "fault": list(Fault),
            "unseen": _unseen(monitor),
        }
        patient = _brief(scene.patient or "normal")
        if scene.heart_rate:
            patient = name_at_rate(patient, scene.heart_rate)
        self._in_use = {"patient": patient, "rig": _brief(scene.rig or "default")}
        self._monitor, self._world = monitor, world
        self._sound_plumbing = world.air.plumbing
        self._seeds = count(1)
        self._waiting: list[Fault] = []
        self._pressing: set[int] = set()
        self._pressed_until_s = 0.0

    def obey(self, command: BenchChoice | BenchAction) -> None:
        """Raises InputError."""
        match command:
            case BenchChoice(type="fault"):
                fault = Fault(choice("fault", command.name, Fault))
                if fault not in (*self._waiting, *self._world.faults):
                    self._waiting.append(fault)
            case BenchAction(type="click" | "press"):
                self._pressed_until_s = self._world.now_s() + _SHORTEST_PRESS_S
                if command.type == "press":
                    self._pressing.add(command.page)
            case BenchAction(type="release"):
                self.let_go(command.page)
            case _ if self._monitor.loop.busy:
                raise InputError("The cuff is busy. Wait for it to finish, or stop it.")
            case BenchChoice(type="patient"):
                patient = parse_patient(command.name, None, next(self._seeds))
                self._monitor.refit(patient)
                self._world.fit(patient)
                self._in_use["patient"] = command.name.strip()
            case BenchChoice():
                self._change_rig(choice("rig", command.name, self.choices["rig"]))
            case BenchAction():
                self._waiting.clear()
                self._world.mend(self._sound_plumbing)

    def let_go(self, page: int | None = None) -> None:
        """Take one page's finger off the button, or everyone's."""
        self._pressing -= self._pressing if page is None else {page}

    def follow(self, cycle_s: float | None) -> None:
        """After each tick. `cycle_s` is the time of its frame, if it had one."""
        world = self._world
        world.button_pressed = bool(self._pressing) or world.now_s() < self._pressed_until_s
        if self._waiting and (cycle_s or 0) >= _FAULT_DELAY_S:
            world.schedule(Injection(0.0, fault) for fault in self._waiting)
            self._waiting.clear()

    def seen(self) -> dict[str, Any]:
        world, truth = self._world, self._world.truth()
        return {
            **self._in_use,
            "sbp": truth.sbp and round(truth.sbp),
            "dbp": truth.dbp and round(truth.dbp),
            "heart_rate": truth.heart_rate and round(truth.heart_rate),
            "cuff_mmhg": round(world.air.cuff_mmhg),
            "powered": world.powered,
            "pump_duty": round(world.pump_duty, 2),
            "valve": {0.0: "open", 1.0: "shut"}.get(
                world.valve_duty, f"{world.valve_duty:.0%} drive"
            ),
            "button_down": world.button_down,
            "faults": list(world.faults),
            "faults_to_come": list(self._waiting),
        }

    def _change_rig(self, name: str) -> None:
        """Its faults stay, but for those that have passed."""
        self._sound_plumbing = parse_rig(name, next(self._seeds)).plumbing()
        self._in_use["rig"] = name
        lasting = [fault for fault in self._world.faults if fault not in _PASSING]
        self._world.mend(self._sound_plumbing)
        self._world.schedule(Injection(0.0, fault) for fault in lasting)


def _unseen(monitor: Monitor) -> dict[Fault, tuple[str, str | None]]:
    """The faults that a reading on this board may not show: why, and a board that does better."""
    harmless = "does no harm until something else fails, so a reading may not show it"
    unseen: dict[Fault, tuple[str, str | None]] = dict.fromkeys(DEAD_SAFEGUARDS, (harmless, None))
    if not monitor.identity().guard:
        why = "is a fault that this board cannot see, so a wrong reading may be trusted"
        unseen |= dict.fromkeys(sorted(NEEDS_A_GUARD), (why, "pi-guarded"))
    if not monitor.board.pneumatics.guard_hose:
        why = "traps air where this board cannot see it, so it may go unannounced"
        unseen |= dict.fromkeys((Fault.HOSE_KINKED, Fault.HOSE_BLOCKED), (why, "pi-two-hose"))
    return unseen


def _brief(name: object) -> str:
    """A file's folder is not the page's business."""
    path = Path(str(name))
    return path.name if path.is_file() else str(name)
