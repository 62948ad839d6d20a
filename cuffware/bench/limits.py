"""The limits file: which checks to run, and what passes.

It is read on the host and none of it is sent, so it cannot change what the firmware allows. Nor
may it let a rig pass that breaks one of the firmware's safety limits.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Literal

from pydantic import Field, ValidationError, model_validator

from cuffware.bench.check import Check, Span
from cuffware.bench.checks import BENCH, bench_for
from cuffware.cuff.client import Client
from cuffware.errors import InputError
from firmware.link.messages import Identity
from hal.problems import describe
from hal.toml import read_toml
from hal.wiring import Section

_LONGEST_NAME = 60


class _Bounds(Section):
    low: float | None = Field(default=None, strict=True)
    high: float | None = Field(default=None, strict=True)

    @model_validator(mode="before")
    @classmethod
    def _says_which_side(cls, written: object) -> object:
        if not isinstance(written, dict):
            raise ValueError("write it as { high = 3 }, or { low = 1, high = 3 }")
        return written


class _LimitsFile(Section):
    format: Literal[1]
    only: list[str] = Field(default=["*"])
    skip: list[str] = Field(default=[])
    limits: dict[str, _Bounds] = Field(default={})


@dataclass(frozen=True, slots=True)
class CheckLimits:
    """With no file, every check runs within its usual limits."""

    path: Path | None = None
    left_out: tuple[str, ...] = ()
    changes: Mapping[str, _Bounds] = field(default_factory=dict)

    def checks_for(self, identity: Identity) -> dict[str, Check[Client]]:
        """The chosen checks, in the suite's order. Raises InputError for a limit that cannot be."""
        checks = bench_for(identity)
        for name, bounds in self.changes.items():
            checks[name] = replace(checks[name], own=self._changed(name, checks[name], bounds))
        return {name: check for name, check in checks.items() if name not in self.left_out}

    def _changed(self, name: str, check: Check[Client], bounds: _Bounds) -> Span:
        low, high = span = check.usual._replace(**bounds.model_dump(exclude_none=True))
        where = f"Limits file {str(self.path)!r}, {name}"
        if check.proves_safety and (high or 0) > (most := check.usual.high or 0):
            raise InputError(
                f"{where}: high = {high:g} is over the firmware's safety limit of {most:g} "
                f"{check.unit}. That limit can only be tightened."
            )
        if low is not None and high is not None and low > high:
            raise InputError(
                f"{where}: nothing can be at least {low:g} and at most {high:g} {check.unit}. "
                "Give both low and high, with low the smaller."
            )
        return span


def read_limits(path: Path) -> CheckLimits:
    label = f"Limits file {str(path)!r}"
    try:
        written = _LimitsFile.model_validate(read_toml(path))
    except OSError as error:
        raise InputError(f"{label} cannot be opened: {error.strerror}.") from None
    except ValidationError as error:
        raise InputError(f"{label}: {describe(error)}.") from None
    except ValueError as error:
        raise InputError(f"{label} is not valid TOML: {error}.") from None

    chosen = _named(written.only, f"{label}, only") - _named(written.skip, f"{label}, skip")
    if not chosen:
        raise InputError(f"{label} leaves no check to run. Look at its 'only' and 'skip'.")
    changes: dict[str, _Bounds] = {}
    for pattern, bounds in written.limits.items():
        for name in sorted(_named([pattern], f"{label}, limits")):
            if name in changes:
                raise InputError(f"{label} gives limits for {name!r} twice. Remove one.")
            changes[name] = bounds
    return CheckLimits(path, tuple(name for name in BENCH if name not in chosen), changes)


def _named(patterns: Iterable[str], where: str) -> set[str]:
    """The checks that these names stand for. In one, `*` stands for any words."""
    names = set()
    for pattern in patterns:
        words = _words(pattern)
        if not (found := {name for name in BENCH if fnmatchcase(_words(name), words)}):
            near = get_close_matches(words[:_LONGEST_NAME], BENCH, n=1)
            cure = f"Did you mean {near[0]!r}?" if near else f"Choose from: {'; '.join(BENCH)}."
            raise InputError(f"{where}: no check is called {pattern[:_LONGEST_NAME]!r}. {cure}")
        names |= found
    return names


def _words(name: str) -> str:
    """So that `pump-rate` and `pump_rate`, which TOML takes without quotes, are 'pump rate'."""
    return re.sub(r"[\s,_-]+", " ", name.lower()).strip()
