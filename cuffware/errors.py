"""The host's own errors and warnings. Those of a rig are in `hal.errors`."""

import inspect
import os
import reprlib
import warnings
from collections.abc import Callable
from functools import cache, wraps
from itertools import takewhile
from numbers import Integral, Real
from pathlib import Path
from traceback import walk_stack
from types import NoneType, UnionType
from typing import Any, ParamSpec, TypeVar, Union, get_args, get_origin, get_type_hints

from hal.errors import HardwareError

PACKAGE = Path(__file__).parent

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

# What passes for a type, such as numpy's numbers. Any value passes for a bool.
_AS_GOOD: dict[type, type] = {float: Real, int: Integral, Path: os.PathLike, bool: object}
_IN_WORDS = {
    "str": "text",
    "float": "a number",
    "int": "a whole number",
    "Path": "a path",
    "PathLike": "a path",
    "Callable": "a function",
    "Iterable": "a list",
}


class InputError(ValueError):
    """A bad option or file. The message is one line: the cause, then what settles it."""


class LinkError(HardwareError):
    """A device that had answered on a serial port stopped doing so."""


class NoEffectWarning(UserWarning):
    """An option that was sound, and changed nothing."""


def no_effect(option: str, why: str) -> None:
    """Warns at the line of the user's own program."""
    files = (Path(frame.f_code.co_filename) for frame, _ in walk_stack(inspect.currentframe()))
    ours = takewhile(lambda file: file.is_relative_to(PACKAGE) or file.stem == "contextlib", files)
    warnings.warn(f"{option} had no effect: {why}.", NoEffectWarning, len(list(ours)) + 1)


def described(value: object) -> str:
    """Any value, briefly and on one line."""
    plain = isinstance(value, str | float | int | tuple | list | dict | None)
    shown = " ".join(reprlib.repr(value).split())
    return shown if plain else f"a value of type {type(value).__name__}"


def checks_types(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Makes an argument that is not of its annotated type an InputError, before any work."""
    signature = inspect.signature(function)
    hints = cache(lambda: get_type_hints(function))  # not yet: a hint may name what comes later

    @wraps(function)
    def checking(*positional: _Arguments.args, **named: _Arguments.kwargs) -> _Result:
        try:
            given = signature.bind(*positional, **named).arguments
        except TypeError as error:
            raise TypeError(f"{function.__name__}() {error}") from None
        for name, value in given.items():
            check_type(name, value, hints().get(name, Any))
        return function(*positional, **named)

    return checking


def check_type(name: str, value: object, hint: Any) -> None:
    """Of the value itself, and not of what it holds."""
    members = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    kinds = [get_origin(each) or each for each in members]
    if Any in kinds or isinstance(value, tuple(_AS_GOOD.get(kind, kind) for kind in kinds)):
        return
    names = (kind.__name__ for kind in kinds if kind is not NoneType)
    *others, last = (_IN_WORDS.get(each, f"a {each}") for each in names)
    wanted = f"{', '.join(others)} or {last}" if others else last
    raise InputError(f"{name}= takes {wanted}, not {described(value)}.")
