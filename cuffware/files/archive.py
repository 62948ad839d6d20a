"""The zip that `cuffware share` writes. It is read in place, and never unpacked on to the disk.

As a table it is its manifest, and as a recording its only one. `study.zip/s01-1.csv` is a member.
"""

import io
import json
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

from cuffware.errors import InputError, described
from cuffware.files.disk import PathLike, read_bytes
from cuffware.files.formats import parsing
from cuffware.files.limits import MAX_FILE_BYTES, check_size
from hal.text import decode

ARCHIVE_SUFFIXES = (".zip",)
MANIFEST, INDEX = "manifest.csv", "cuffware.json"

_FORMAT = 1
_NO_DATE = (1980, 1, 1, 0, 0, 0)  # the earliest that a zip can hold


def pack(files: Mapping[str, bytes], about: Mapping[str, object]) -> bytes:
    index = json.dumps({"format": _FORMAT, **about}, indent=1, ensure_ascii=False)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in {INDEX: f"{index}\n".encode(), **files}.items():
            member = zipfile.ZipInfo(name, _NO_DATE)
            member.external_attr = 0o644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def is_archive(path: PathLike) -> bool:
    with suppress(OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        if Path(path).is_file():  # A pipe can be read only once.
            with zipfile.ZipFile(path) as archive:
                return _root(archive) is not None
    return False


def recordings_in(path: PathLike) -> list[str]:
    """The path of each recording in an archive. Any other file stands for itself."""
    if not is_archive(path):
        return [str(path)]
    with _opened(path) as (archive, root):
        members = map(PurePosixPath, archive.namelist())
        names = (each.name for each in members if each.parent == root and each.suffix == ".csv")
        return [str(Path(path, name)) for name in sorted(names) if name != MANIFEST]


def recording_bytes(path: PathLike) -> bytes:
    match recordings_in(path):
        case [only]:
            return file_bytes(only)
        case []:
            raise InputError("The zip holds no recording. Make it again with 'cuffware share'.")
        case several:
            raise InputError(f"The zip holds {len(several)} recordings. Name one, as {several[0]}.")


def table_bytes(path: PathLike) -> bytes:
    return file_bytes(Path(path, MANIFEST) if is_archive(path) else path)


def file_bytes(path: PathLike) -> bytes:
    """Of a file on the disk, or of one in an archive."""
    if not is_archive(Path(path).parent):
        return read_bytes(path)
    with _opened(Path(path).parent) as (archive, root):
        return _member(archive, root / Path(path).name)


@contextmanager
def _opened(path: PathLike) -> Iterator[tuple[zipfile.ZipFile, PurePosixPath]]:
    with parsing("a zip from 'cuffware share'"), zipfile.ZipFile(path) as archive:
        root = _root(archive) or PurePosixPath()
        if (found := json.loads(decode(_member(archive, root / INDEX)))["format"]) != _FORMAT:
            raise InputError(
                f"The zip is in format {described(found)}, and this cuffware reads format "
                f"{_FORMAT}. Upgrade cuffware."
            )
        yield archive, root


def _root(archive: zipfile.ZipFile) -> PurePosixPath | None:
    """Whoever unpacks it to look, and packs it again, often puts a folder round it."""
    members = map(PurePosixPath, archive.namelist())
    return next((each.parent for each in members if each.name == INDEX), None)


def _member(archive: zipfile.ZipFile, name: PurePosixPath) -> bytes:
    if str(name) not in archive.namelist():
        raise InputError(f"The zip holds no {name.name}. Check the name.")
    with archive.open(str(name)) as member:
        raw = member.read(MAX_FILE_BYTES + 1)
    check_size(len(raw))
    return raw
