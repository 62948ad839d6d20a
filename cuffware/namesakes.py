"""Finds our packages `firmware`, `hal` and `sim` when a user's file has one of those names.

Python looks in a script's own folder first, and keeps one module to a name. So cuffware's imports
are led past the user's file, and the user's imports are left alone: pytest imports cuffware in
every run, and many a project has a `firmware` of its own. Only a program that needs both fails.
"""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import NoReturn

_ROOT = Path(__file__).parents[1]
_OURS = ("firmware", "hal", "sim")


class NamesakeFinder:
    """For `sys.meta_path`. Where there is no namesake, it leaves every import to Python."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        package, _, inner = name.partition(".")
        if package == "cuffware" and any(map(_loaded_namesake, _OURS)):
            return _explained(PathFinder.find_spec(name, path))
        if package not in _OURS or not (
            theirs := _namesake(package, PathFinder.find_spec(package))
        ):
            return None
        if not inner:
            return _explained(PathFinder.find_spec(name, [str(_ROOT)])) if _ours_asks() else None
        if not (_loaded_namesake(package) or "." in inner or PathFinder.find_spec(name, path)):
            raise ImportError(_clash(package, theirs))  # `from sim import` something of theirs
        return None


@contextmanager
def explaining_namesakes() -> Iterator[None]:
    """An import of ours that fails because the user's namesake came first says so."""
    try:
        yield
    except ImportError as error:
        package = (error.name or "").partition(".")[0]
        if package in _OURS and (theirs := _loaded_namesake(package)):
            raise ImportError(_clash(package, theirs)) from None
        raise


class _ExplainingLoader(SourceFileLoader):
    """Loads a module of ours, and says so if it fails on a namesake or is mistaken for one."""

    def exec_module(self, module: ModuleType) -> None:
        with explaining_namesakes():
            super().exec_module(module)
        if self.name in _OURS:
            vars(module)["__getattr__"] = self._no_attribute

    def _no_attribute(self, name: str) -> NoReturn:
        theirs = _namesake(self.name, PathFinder.find_spec(self.name))
        why = f". {_clash(self.name, theirs)}" if theirs else ""
        raise AttributeError(f"module {self.name!r} has no attribute {name!r}{why}")


def _explained(spec: ModuleSpec | None) -> ModuleSpec | None:
    if spec and isinstance(spec.loader, SourceFileLoader):
        spec.loader = _ExplainingLoader(spec.name, spec.loader.path)
    return spec


def _ours_asks() -> bool:
    frame = sys._getframe().f_back
    while frame:
        package = frame.f_globals.get("__package__") or ""
        if package.partition(".")[0] == "cuffware" and frame.f_globals is not globals():
            return True
        frame = frame.f_back
    return False


def _loaded_namesake(package: str) -> Path | None:
    return _namesake(package, getattr(sys.modules.get(package), "__spec__", None))


def _namesake(package: str, spec: ModuleSpec | None) -> Path | None:
    """The file or folder that `spec` stands for, unless that is ours."""
    if spec is None:
        return None
    place = Path(next(iter(spec.submodule_search_locations or ()), spec.origin or package))
    return None if place.resolve() == (_ROOT / package).resolve() else place


def _clash(package: str, theirs: Path) -> str:
    return (
        f"{theirs} has the name of cuffware's own package {package!r}, and one program cannot "
        f"import both. Rename it, such as to my_{theirs.name}, and import it by that name."
    )
