"""`cuffware trial`."""

from contextlib import nullcontext
from itertools import cycle, islice
from pathlib import Path
from typing import Annotated, Any

import typer

import cuffware
from cuffware.cli import choices
from cuffware.cli.commands import flags
from cuffware.errors import no_effect


def trial(
    context: typer.Context,
    patients: Annotated[int, typer.Option(metavar="N", help="How many to measure.")] = 100,
    patient: Annotated[
        list[str] | None,
        typer.Option(
            metavar="WHO",
            help="Measure these, not random ones: each once, or in turn up to --patients. "
            "May be repeated.",
            autocompletion=choices.patients,
        ),
    ] = None,
    manifest: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Replay these recordings: by default all, each in its own mode."
        ),
    ] = None,
    board: flags.Board = "sim",
    mode: flags.Mode = "inflation",
    estimator: flags.Estimators = None,
    rig: flags.Rig = None,
    fault: flags.Faults = None,
    ratio2: flags.Ratio2 = "robust",
    model: flags.Model = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The first patient's seed.")] = 0,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Processes to use. Default: one to a core.")
    ] = None,
    plot: flags.Plot = None,
    csv: flags.Csv = None,
    json: flags.Json = False,
    controller: flags.Controller = None,
    faults: Annotated[
        bool,
        typer.Option(
            "--faults", help="Judge safety: run each fault at many moments. Exits 1 on a FAIL."
        ),
    ] = False,
) -> None:
    """Measure simulated patients, and compare with the truth."""
    from cuffware.cli.terminal.progress import progress_bar
    from cuffware.cli.terminal.saving import check_outputs, save_study
    from cuffware.cli.terminal.scores import say_results, say_wrapped, warn_of_skipped
    from cuffware.cli.terminal.text import say_json
    from cuffware.cli.user_code import load_function, showing_tracebacks
    from cuffware.results import as_json
    from cuffware.studies.tables import open_table

    check_outputs(plot, csv, [manifest, *(patient or ())])
    given: dict[str, Any] = {
        name: value
        for name, value in (("patients", patients), ("mode", mode))
        if (source := context.get_parameter_source(name)) and source.name != "DEFAULT"
    }
    if faults:
        from cuffware.cli.commands.trial_faults import run_fault_trial

        unused = {"manifest": manifest, "estimator": estimator, "model": model}
        for name in (name for name, it in (unused | {"plot": plot, "csv": csv}).items() if it):
            no_effect(f"--{name}", "--faults judges safety alone")
        with showing_tracebacks():
            passed = run_fault_trial(
                controller=controller,
                board=board,
                mode=mode,
                patients=patient or (),
                moments=given.get("patients"),
                rig=rig,
                faults=fault or (),
                seed=seed,
                jobs=jobs,
                json=json,
            )
        raise typer.Exit(0 if passed else 1)
    own = load_function("Controller", controller) if controller else None
    total = len(open_table(manifest).rows) if manifest and "patients" not in given else patients
    if patient:
        total = max(given.get("patients", len(patient)), 0)
        given["patients"] = islice(cycle(patient), total)
    errors = showing_tracebacks() if own else nullcontext()
    with errors, progress_bar("Measuring", total) as advance:
        study = cuffware.trial(
            **given,
            manifest=manifest,
            board=board,
            estimator=estimator or None,
            ratio2=ratio2,
            model=model,
            seed=seed,
            rig=rig,
            fault=fault or (),
            jobs=jobs,
            progress=advance,
            controller=own,
        )
    if json:
        say_json(as_json(study))
    else:
        say_results(study.results)
        who = "recordings replayed as simulated patients" if manifest else "simulated patients"
        sweep = f"in {study.mode} mode" if study.mode else "each in its own mode"
        sweep = f"by {controller}" if controller else sweep
        above_mmhg = study.median_peak_above_sbp_mmhg
        peak = "" if above_mmhg is None else f" and peaked {above_mmhg:.0f} mmHg above SBP"
        for line in (
            f"{study.patients} {who} from seed {seed}; {study.faults} ended in a fault.",
            f"They were measured on board {study.board}, {sweep}.",
            f"The median measurement took {study.median_duration_s:.1f} s{peak}.",
        ):
            say_wrapped(line)
        warn_of_skipped(study.skipped, manifest, study.patients + len(study.skipped))
    save_study(study, plot, csv)
    raise typer.Exit(2 if study.skipped else 0)
