"""How much memory a process holds. Linux only."""

import mmap
import re
from contextlib import suppress
from pathlib import Path

import numpy as np

_PRESENT, _OF_A_FILE = np.uint64(1 << 63), np.uint64(1 << 61)  # Linux's admin-guide/mm/pagemap


def resident_mb(pid: int | str = "self") -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    return int(re.search(r"VmRSS:\s*(\d+)", status)[1]) * 1024 / 1e6


def family_mb(pid: int | str) -> tuple[float, float]:
    """With all its descendants: the memory that they fill, and the sum of their resident sizes.

    The sum is larger, for it counts a library once for each process that uses it.
    """
    own, files = 0, []
    for member in _family(pid):
        with suppress(OSError):  # it has just ended
            more_own, more_files = _pages(member)
            own, files = own + more_own, [*files, *more_files]
    shared = np.concatenate(files)
    once, each_time = (own + len(pages) for pages in (np.unique(shared), shared))
    return once * mmap.PAGESIZE / 1e6, each_time * mmap.PAGESIZE / 1e6


def _family(pid: int | str) -> list[int | str]:
    children = []
    with suppress(OSError):
        for listed in Path(f"/proc/{pid}/task").glob("*/children"):
            children += listed.read_text().split()
    return [pid, *(member for child in children for member in _family(child))]


def _pages(pid: int | str) -> tuple[int, list[np.ndarray]]:
    """How many resident pages are its own, and the others, each known by its file and place."""
    own, files = 0, []
    with Path(f"/proc/{pid}/pagemap").open("rb", buffering=0) as pagemap:
        for line in Path(f"/proc/{pid}/maps").read_text().splitlines():
            span, _, offset, _, inode = line.split()[:5]
            first, end, place = (int(at, 16) // mmap.PAGESIZE for at in (*span.split("-"), offset))
            pagemap.seek(8 * first)
            flags = np.frombuffer(pagemap.read(8 * (end - first)), np.uint64)
            flags = flags & (_PRESENT | _OF_A_FILE)
            own += int(np.count_nonzero(flags == _PRESENT))
            files.append((int(inode) << 24) + place + np.flatnonzero(flags > _PRESENT))
    return own, files
