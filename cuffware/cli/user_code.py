"""`--estimator FILE.py:FUNCTION`, and the same for `--controller`.

This runs a user's code, so only the command line has it. No text that reaches the API, the serial
line or the page can name a file to run.
"""

import os
import re
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import wraps
from inspect import isfunction
from pathlib import Path
from types import ModuleType
from typing import Any

import typer

from cuffware.errors import InputError
from hal.errors import BoardError

_FILE_AND_FUNCTION = re.compile(r"(.+\.py)(?::(.*))?", re.IGNORECASE | re.DOTALL)


def name_or_function(text: str) -> str | Callable[..., Any]:
    if not _FILE_AND_FUNCTION.fullmatch(text) or "_CUFFWARE_COMPLETE" in os.environ:
        return text  # A press of Tab must not run the file.
    return load_function("Estimator", text)


@contextmanager
def showing_tracebacks() -> Iterator[None]:
    """For a user's controller, whose errors are not ours to put into one line."""
    try:
        yield
    except (InputError, BoardError, typer.Exit):
        raise
    except Exception:
        traceback.print_exc()
        raise typer.Exit(2) from None


def load_function(kind: str, text: str) -> Callable[..., Any]:
    if not (parts := _FILE_AND_FUNCTION.fullmatch(text)):
        raise InputError(f"{kind} {text!r} is no Python file. Give FILE.py:FUNCTION.")
    file, name = parts.groups(default="")
    module = _run(kind, file)
    if not callable(function := getattr(module, name, None)):
        own = [key for key, value in vars(module).items() if _is_defined_in(module, value)]
        problem = f"There is no function {name!r}" if name else "No function is named"
        raise InputError(
            f"{kind} {file}: {problem}. Give FILE.py:FUNCTION; it defines "
            f"{', '.join(own) or 'none'}."
        )

    @wraps(function)
    def quietly(argument: object) -> Any:
        with redirect_stdout(sys.stderr):  # Standard output is the results', and may be JSON.
            return function(argument)

    quietly.__name__ = name
    return quietly


def _run(kind: str, file: str) -> ModuleType:
    """As Python runs a script, with its neighbours to import, but not as `__main__`."""
    from cuffware.files.disk import read_bytes
    from cuffware.options.own_estimator import failure

    try:
        source = read_bytes(file)
    except InputError as error:
        raise InputError(f"{kind} {file}: {error}") from None
    path = Path(file).resolve()
    module = ModuleType(f"{kind.lower()} {path}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # where dataclasses look for it
    sys.path.append(str(path.parent))
    try:
        with redirect_stdout(sys.stderr):
            exec(compile(source, path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"{kind} {file} does not load: {failure(error)}") from None
    return module


def _is_defined_in(module: ModuleType, value: object) -> bool:
    return isfunction(value) and value.__module__ == module.__name__
