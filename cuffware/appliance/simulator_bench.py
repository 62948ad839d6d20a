"""The page's bench: hands that reach into a simulated world, and eyes that see its truth."""

from itertools import count
from typing import Any

from cuffware.appliance.commands import BenchAction, BenchChoice
from cuffware.cuff.monitor import Monitor
from cuffware.errors import InputError
from cuffware.options import choice, parse_patient, parse_rig
from sim.faults import Fault, Injection
from sim.parts import RIGS
from sim.population import POPULATIONS, PRESETS
from sim.world import World

_SHORTEST_PRESS_S = 0.1  # any shorter could pass for a bounce
_FAULT_DELAY_S = 7.0  # into a cycle, by when the cuff is tight


class SimulatorBench:
    """Patients and rigs go by name, so that no page can have a file opened."""

    def __init__(self, monitor: Monitor, world: World) -> None:
        self.choices: dict[str, list[str]] = {
            "patient": [*PRESETS, *POPULATIONS],
            "rig": [*RIGS, "random"],
            "fault": list(Fault),
        }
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
            case BenchChoice():
                name = choice("rig", command.name, self.choices["rig"])
                self._sound_plumbing = parse_rig(name, next(self._seeds)).plumbing()
                self._mend()
            case BenchAction():
                self._mend()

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

    def _mend(self) -> None:
        self._waiting.clear()
        self._world.mend(self._sound_plumbing)
