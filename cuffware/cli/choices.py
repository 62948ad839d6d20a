"""The names that options take, for `--help` and the shell's completion.

Each list comes from where its things are defined, and is imported only when it is asked for.
"""

import textwrap
from typing import Any

from typer.core import TyperCommand


def patients() -> list[str]:
    from sim.population import POPULATIONS, PRESETS

    return [*PRESETS, *POPULATIONS]


def rigs() -> list[str]:
    from sim.parts import RIGS

    return [*RIGS, "random"]


def faults() -> list[str]:
    from sim.faults import Fault

    return list(map(str, Fault))


def modes() -> list[str]:
    from firmware.mode import Mode

    return list(map(str, Mode))


def estimators() -> list[str]:
    from firmware.estimators.registry import ALL, ESTIMATORS

    return [*ESTIMATORS, ALL]


class ListingCommand(TyperCommand):
    """Its help ends with the presets and faults that its options take."""

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        options = {each.name for each in self.params}
        for heading, names, takers in (
            ("Patients", patients, {"patient", "virtual_patient"}),
            ("Rigs", rigs, {"rig"}),
            ("Faults", faults, {"fault"}),
        ):
            if options & takers:
                with formatter.section(heading):
                    lines = textwrap.wrap(
                        ", ".join(names()), formatter.width - 2, break_on_hyphens=False
                    )
                    formatter.write("".join(f"  {line}\n" for line in lines))
        super().format_epilog(ctx, formatter)
