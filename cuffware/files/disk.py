"""Bytes to and from the disk, with every failure put as one line that says what to do."""

import os
import secrets
from collections.abc import Collection
from pathlib import Path

from cuffware.errors import InputError
from cuffware.files.limits import MAX_FILE_BYTES, check_size

PathLike = str | os.PathLike[str]


def read_bytes(path: PathLike) -> bytes:
    """The whole of a file that is neither empty nor over the size limit."""
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        raise InputError("This is a folder. Name a file inside it.")
    try:
        with Path(path).open("rb") as file:
            raw = file.read(MAX_FILE_BYTES + 1)  # A pipe has no size to ask for beforehand.
    except FileNotFoundError:
        raise InputError("There is no such file. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"The file cannot be opened: {error.strerror}.") from None
    if not raw:
        raise InputError("The file is empty. Record or copy it again.")
    check_size(len(raw))
    return raw


def check_writable(path: PathLike, suffixes: Collection[str]) -> None:
    """Refuse a path that could not be saved to, before the work whose result it would lose."""
    target = Path(path)
    if target.suffix.lower() not in suffixes:
        raise InputError(f"Cannot write {str(path)!r}: end the name in {' or '.join(suffixes)}.")
    try:
        draft = _draft_of(_destination(target))
        draft.touch(exist_ok=False)
        draft.unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


def write_atomically(path: PathLike, content: bytes) -> None:
    """Write all of `content`, or leave what was at `path` as it was."""
    try:
        target = _destination(Path(path))
        draft = _draft_of(target)
        file = draft.open("xb")
        try:
            with file:
                if target.exists():
                    draft.chmod(target.stat().st_mode)  # A private file stays private.
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None


def _destination(path: Path) -> Path:
    """Follow links, and object where a rename would destroy what a plain write would respect."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise OSError("it is a folder or a device")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError("it is read-only")
    if not target.parent.is_dir():
        raise OSError("its folder does not exist")
    return target


def _draft_of(target: Path) -> Path:
    return target.with_name(f".cuffware-{secrets.token_hex(8)}.tmp")


def _unwritable(path: PathLike, error: OSError) -> InputError:
    return InputError(
        f"Cannot write {str(path)!r}: {error.strerror or error}. Choose another path."
    )
