"""`cuffware.validate`: score estimators on a manifest's recordings, or a table's readings."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from cuffware.errors import InputError, checks_types
from cuffware.studies import tables
from cuffware.studies.methods import Estimators, parse_methods
from cuffware.studies.pairs import Pair
from cuffware.studies.scores import Result, result
from cuffware.studies.study import Study
from cuffware.studies.tables import ManifestEntry, Scored, Skipped
from firmware.analysis import Method, analyze
from firmware.estimators.registry import ALL
from firmware.recording import Recording


@dataclass(frozen=True, slots=True, repr=False)
class Validation(Study):
    rows: int
    skipped: tuple[Skipped, ...]
    """The rows that are in no result."""
    results: tuple[Result, ...]
    """One for each estimator on the real recordings, then one for each on the simulated."""


@checks_types
def validate(
    path: str | Path,
    *,
    estimator: Estimators | None = None,
    ratio2: str = "robust",
    model: str | Path | None = None,
) -> Validation:
    """Score a manifest or a pair table. The arguments are the options of `cuffware validate`.

    `estimator` may be your own function, or a list of functions and names.

    A bad row or recording is skipped. A bad argument or table raises InputError.

    Examples:
        >>> study = cuffware.validate("manifest.csv", estimator=["maa", "slope"])
        >>> print(*study.summary()["estimator"])
        maa slope
    """
    methods = parse_methods(estimator or ALL, ratio2, model)
    table = tables.open_table(path)
    if tables.holds_pairs(table):
        if estimator or model:
            raise InputError(
                f"{path} holds readings, not recordings. Leave --estimator and --model out."
            )
        scored, skipped = tables.pairs_of(table)
    else:
        entries, skipped = tables.entries_of(table, Path(path))
        scored, unreadable = _read_entries(entries, methods)
        skipped = sorted(skipped + unreadable, key=lambda row: row.line)
    results = [result(own, name, simulated=simulated) for (simulated, name), own in scored.items()]
    results.sort(key=lambda each: bool(each.simulated))
    return Validation(len(table.rows), tuple(skipped), tuple(results))


def _read_entries(
    entries: Sequence[ManifestEntry], methods: Sequence[Method]
) -> tuple[Scored, list[Skipped]]:
    scored: Scored = defaultdict(list)
    unreadable = []
    for entry in entries:
        if isinstance(recording := entry.load(), Skipped):
            unreadable.append(recording)
            continue
        for estimator, pair in _read_each_way(entry.pair, recording, methods):
            scored[recording.simulated, estimator].append(pair)
    return scored, unreadable


def _read_each_way(
    pair: Pair, recording: Recording, methods: Sequence[Method]
) -> Iterator[tuple[str, Pair]]:
    for method in methods:
        reading = analyze(recording, method)
        phase = pair.phase or str(reading.mode or "")
        yield method.estimator, replace(pair.with_reading(reading), phase=phase)
