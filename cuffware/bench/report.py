"""A bench run's report. Its JSON form holds everything, and the XML and the page are made of it."""

import json
import re
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

from cuffware.bench.junit import as_junit
from cuffware.bench.limits import CheckLimits
from cuffware.bench.page import as_page
from cuffware.bench.suite import BenchRun
from cuffware.errors import InputError
from cuffware.files import check_writable, write_atomically
from cuffware.results import as_json

_FORMAT = 1
_BREAK_BEFORE_A_NUMBER = re.compile(r"\n +(?=[-\d])")  # only a trace has lists of numbers


def report_path(folder: Path) -> Path:
    """A name for the JSON file, checked before the run whose results it will hold."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {str(folder)!r}: {error.strerror}.") from None
    path = folder / f"bench-{datetime.now():%Y%m%d-%H%M%S}.json"
    check_writable(path, [".json"])
    return path


def summary(
    run: BenchRun[Any],
    limits: CheckLimits,
    serial_number: str | None = None,
    operator: str | None = None,
) -> dict[str, Any]:
    used = {
        name: {"unit": check.unit, **check.limits._asdict(), "usual": check.usual._asdict()}
        for name, check in limits.checks_for(run.identity).items()
    }
    return {
        "format": _FORMAT,
        "time": datetime.now().astimezone().isoformat(timespec="seconds"),
        "serial_number": serial_number,
        "operator": operator,
        "device": run.identity.model_dump(exclude={"to", "type"}),
        "passed": run.passed,
        "stopped": run.stopped,
        "limits": {
            "file": str(limits.path) if limits.path else None,
            "left_out": list(limits.left_out),
            "checks": used,
        },
        "checks": as_json(run.outcomes),
    }


def save(report: dict[str, Any], wanted: Path) -> Path:
    """Gives the JSON file's path. The other two differ from it only in their suffix."""
    path = _claimed(wanted)
    text = _BREAK_BEFORE_A_NUMBER.sub("", json.dumps(report, indent=2))
    write_atomically(path, text.encode() + b"\n")
    write_atomically(path.with_suffix(".xml"), as_junit(report))
    write_atomically(path.with_suffix(".html"), as_page(report))
    return path


def _claimed(wanted: Path) -> Path:
    """Two rigs whose runs begin in the same second must not share a report."""
    path, numbers = wanted, count(2)
    while True:
        try:
            path.touch(exist_ok=False)
        except FileExistsError:
            path = wanted.with_stem(f"{wanted.stem}-{next(numbers)}")
        except OSError as error:
            raise InputError(f"Cannot write {str(path)!r}: {error.strerror}.") from None
        else:
            return path
