"""The things that provisioning can do. Each prints as a line, so a plan is its own dry run."""

import itertools
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path

from cuffware.errors import InputError
from cuffware.files.disk import write_atomically


@dataclass(frozen=True, slots=True)
class Write:
    path: Path
    content: bytes
    keep_copy: bool = True

    def __str__(self) -> str:
        copy = self._copy()
        return f"write {self.path}" + (f", keeping a copy as {copy.name}" if copy else "")

    def apply(self) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        if copy := self._copy():
            write_atomically(copy, self.path.read_bytes())
        write_atomically(self.path, self.content)

    def _copy(self) -> Path | None:
        if not (self.keep_copy and self.path.exists()):
            return None
        copies = (Path(f"{self.path}.before-cuffware-{number}") for number in itertools.count(1))
        return next(copy for copy in copies if not copy.exists())


@dataclass(frozen=True, slots=True)
class Link:
    path: Path
    target: Path

    def __str__(self) -> str:
        return f"link {self.path} to {self.target}"

    def apply(self) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.path.unlink(missing_ok=True)
        self.path.symlink_to(self.target)


@dataclass(frozen=True, slots=True)
class Remove:
    path: Path

    def __str__(self) -> str:
        return f"remove {self.path}"

    def apply(self) -> None:
        self.path.unlink()


class Run:
    def __init__(self, *command: str | Path) -> None:
        self.command = [str(word) for word in command]

    def __str__(self) -> str:
        return f"run {shlex.join(self.command)}"

    def apply(self) -> None:
        if status := subprocess.run(self.command, check=False).returncode:
            raise InputError(
                f"{shlex.join(self.command)!r} failed with status {status}. Put right what it "
                "says above and try again: finished steps are kept."
            )


@dataclass(frozen=True, slots=True)
class Skip:
    """Something that is needed, and cannot be done from here."""

    what_and_why: str

    def __str__(self) -> str:
        return f"skip {self.what_and_why}"

    def apply(self) -> None:
        pass


Step = Write | Link | Remove | Run | Skip
