"""The options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from cuffware.cli import choices
from cuffware.cli.installed import note_simulation
from cuffware.cli.user_code import name_or_function

_ESTIMATORS = (
    "combined, maa, neural, model-fit, slope, harmonic, morphology, ptt, neural-paper or all; "
    "MAA with ratios, as in maa:0.55:0.8; or your own FILE.py:FUNCTION."
)

Board = Annotated[
    str,
    Option(
        metavar="NAME|FILE", help="A shipped board, or your own file.", callback=note_simulation
    ),
]
Mode = Annotated[
    str,
    Option(metavar="NAME", help="inflation, deflation or step.", autocompletion=choices.modes),
]
Estimator = Annotated[
    Any,
    Option(
        metavar="NAME",
        help=f"{_ESTIMATORS} Default: combined.",
        parser=name_or_function,
        autocompletion=choices.estimators,
    ),
]
Estimators = Annotated[
    list[Any] | None,
    Option(
        metavar="NAME",
        help=f"{_ESTIMATORS} May be repeated.",
        parser=name_or_function,
        autocompletion=choices.estimators,
    ),
]
Controller = Annotated[
    str | None,
    Option(metavar="FILE.py:FUNCTION", help="Your own, to drive a simulated rig in our place."),
]
Csv = Annotated[Path | None, Option(metavar="FILE", help="Save a row for each reading.")]
Model = Annotated[Path | None, Option(metavar="FILE", help="A model from 'cuffware train'.")]
Height = Annotated[
    float | None, Option(metavar="CM", help="The person's height, for the stiffness index.")
]
Ratio2 = Annotated[str, Option("--ratio2", metavar="RULE", help="robust, or published.")]
Plot = Annotated[Path | None, Option(metavar="FILE", help="Draw a figure: .png, .svg or .pdf.")]
Json = Annotated[bool, Option("--json", help="Print JSON, one object to a line.")]

Simulate = Annotated[
    bool,
    Option("--simulate", help="Run a Pi board's drivers on simulated chips."),
]
Patient = Annotated[
    str | None,
    Option(
        metavar="WHO",
        help="Whom to simulate: 120/80, a name from below, a recording or an arterial trace.",
        autocompletion=choices.patients,
    ),
]
HeartRate = Annotated[
    float | None, Option(metavar="N", help="The simulated pulse, in beats a minute.")
]
Rig = Annotated[
    str | None,
    Option(
        metavar="NAME|FILE",
        help="The pump, cuff and valves to simulate: a preset or random.",
        autocompletion=choices.rigs,
    ),
]
Seed = Annotated[int | None, Option(metavar="N", help="Repeat a simulation exactly.")]
Faults = Annotated[
    list[str] | None,
    Option(
        metavar="NAME[@SECONDS]",
        help="Simulate a fault; may be repeated.",
        autocompletion=choices.faults,
    ),
]
Speed = Annotated[float | None, Option(metavar="N", help="Simulate at this multiple of real time.")]

Port = Annotated[
    str | None, Option(metavar="DEVICE", help="The serial port of a cuff that is being served.")
]
Yes = Annotated[bool, Option("--yes", help="The cuff is round a rigid can, not on an arm.")]
User = Annotated[str | None, Option(metavar="NAME", help="Whose diary the readings go in.")]
Store = Annotated[bool, Option("--store", help="Put simulated readings in the diary too.")]
