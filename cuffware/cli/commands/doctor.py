"""`cuffware doctor`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cuffware.cli.commands import flags
from cuffware.cli.terminal.text import say, warn

if TYPE_CHECKING:
    from collections.abc import Iterable

    from cuffware.bench.outcome import Outcome
    from cuffware.cuff.monitor import Monitor
    from hal.board import Board


def doctor(
    board: flags.Board = "sim",
    simulate: flags.Simulate = False,
    rig: flags.Rig = None,
    seed: flags.Seed = None,
    fault: flags.Faults = None,
    save_rig: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Describe this rig for --rig: a .toml file.")
    ] = None,
    pump_flow: Annotated[
        float, typer.Option(metavar="L_PER_MIN", help="The pump's free flow, for --save-rig.")
    ] = 2.5,
) -> None:
    """Check the system, sensors, valve, pump and safeguards. It inflates the cuff to 100 mmHg."""
    from cuffware.bench.checks import DOCTOR
    from cuffware.bench.doctors_report import keep_report
    from cuffware.bench.host import bus_time
    from cuffware.bench.outcome import Verdict
    from cuffware.bench.safeguards import safeguards
    from cuffware.bench.suite import BenchRun
    from cuffware.cli.terminal.bench import say_outcome
    from cuffware.cuff.backend import Scene, open_backend
    from cuffware.cuff.monitor import Monitor
    from cuffware.files import check_writable
    from cuffware.options import within
    from hal.board import load_board

    described = load_board(board)
    within("The pump's flow in L/min", pump_flow, 0.2, 12)
    if save_rig:
        check_writable(save_rig, [".toml"])
    simulated = described.backend == "sim" or simulate
    outcomes: list[Outcome] = []

    def tell(found: "Iterable[Outcome]") -> bool:
        """Whether nothing has failed so far."""
        for outcome in found:
            say_outcome(outcome)
            outcomes.append(outcome)
        if not simulated:
            keep_report(described, outcomes)
        return all(each.verdict is not Verdict.FAIL for each in outcomes)

    if not tell(_system(described, simulated=simulated)):
        raise typer.Exit(1)
    tell(filter(None, [_clock(), _panel(described, simulated=simulated)]))
    with open_backend(
        described, Scene(simulate, seed=seed, faults=fault or (), rig=rig)
    ) as backend:
        tell([bus_time(backend.rig)])
        run = BenchRun(monitor := Monitor(backend))
        sound = tell(map(_lenient_on_jitter, run.all(DOCTOR)))
        saved = save_rig is None or (run.may_go_on and _save_rig(monitor, pump_flow, save_rig))
    if not saved:
        warn(f"The rig could not be described, so {save_rig} was not written.")
    say("Safeguards, as the board file describes them:")
    for safeguard in safeguards(described):
        say(str(safeguard), colour="yellow" if safeguard.fitted is False else None)
    if simulated:
        say("These checks were of a simulated rig, and say nothing about a real one.")
    raise typer.Exit(0 if sound and saved and not run.stopped else 1)


def _system(board: "Board", *, simulated: bool) -> "list[Outcome]":
    from cuffware.bench.outcome import Outcome, Verdict
    from hal.pi import diagnose
    from hal.pi.drill import try_guardian

    if simulated:
        return [Outcome("libraries and permissions", Verdict.SKIP, reason="It is simulated.")]
    findings = diagnose(board)
    if findings and findings[-1].ok:
        findings.append(try_guardian(board))
    return [
        Outcome(each.check, Verdict.PASS if each.ok else Verdict.FAIL, reason=each.detail)
        for each in findings
    ]


def _lenient_on_jitter(outcome: "Outcome") -> "Outcome":
    """It comes and goes with the computer's load. `bench` holds a rig to the limit."""
    from cuffware.bench.checks import JITTER
    from cuffware.bench.outcome import Verdict

    late = outcome.name == JITTER and outcome.verdict is Verdict.FAIL and outcome.value is not None
    return replace(outcome, verdict=Verdict.WARN) if late else outcome


def _clock() -> "Outcome":
    """A Pi with no network is a sound cuff, so this is never a failure."""
    from cuffware.bench.outcome import Outcome, Verdict
    from cuffware.diary import clock

    if clock.is_set(clock.stamp()) is not False:
        return Outcome("clock", Verdict.PASS, reason="It is set.")
    reason = (
        "The system's clock is not set, so readings may be marked 'clock not set'. Give the Pi a "
        "network, or give the diary the time after each start, with 'cuffware history set-clock'."
    )
    return Outcome("clock", Verdict.WARN, reason=reason)


def _panel(board: "Board", *, simulated: bool) -> "Outcome | None":
    """A cuff works without its panel, so the other checks follow whatever this finds."""
    from cuffware.bench.outcome import Outcome, Verdict
    from hal.errors import HardwareError

    if board.panel is None:
        return None
    if simulated or not board.has_display:
        reason = "It is simulated." if simulated else "It has no display to answer."
        return Outcome("panel", Verdict.SKIP, reason=reason)
    from PIL import Image

    from cuffware.appliance.panel.devices import Display, open_real_bus
    from cuffware.appliance.panel.screen import HEIGHT, WIDTH

    address = board.panel.address
    try:
        Display(address, open_real_bus).show(Image.new("1", (WIDTH, HEIGHT)))
    except HardwareError as error:
        return Outcome("panel", Verdict.FAIL, reason=str(error))
    return Outcome("panel", Verdict.PASS, reason=f"The display answers at {address:#x}.")


def _save_rig(monitor: "Monitor", pump_l_per_min: float, path: Path) -> bool:
    from cuffware.bench.outcome import RigFaultError, StoppedError
    from cuffware.bench.rig_fit import fit_rig
    from cuffware.files import write_atomically
    from cuffware.files.disk import keep_copy
    from firmware.safety.interlock import LockedOutError

    try:
        fit = fit_rig(monitor, pump_l_per_min)
    except (RigFaultError, StoppedError, LockedOutError) as error:
        warn(str(error))
        return False
    if path.exists():
        say(f"Kept the {path} that was there as {keep_copy(path)}.")
    write_atomically(path, fit.as_toml().encode())
    say(
        f"Saved {path}. With --rig {path}, the simulator follows this rig to within "
        f"{fit.misfit_mmhg:.1f} mmHg RMS. Its volumes rest on a pump of {pump_l_per_min:g} L/min."
    )
    if (stall_duty := fit.parts.pump_stall_duty) > monitor.board.pneumatics.min_pump_duty:
        say(
            f"The pump stalls near a duty of {stall_duty:.2f}. In the board file, set "
            f"pneumatics.min_pump_duty to {stall_duty + 0.05:.1f}."
        )
    return True
