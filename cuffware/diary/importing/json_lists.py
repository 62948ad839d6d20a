"""Any app's JSON as rows: each list of objects is a table, whose columns are their keys."""

from collections.abc import Iterator, Mapping
from typing import Any

from cuffware.diary.importing.account import SourceRow, SourceRows
from cuffware.diary.importing.vocabulary import ColumnRole, role_of
from cuffware.files.limits import MAX_COLUMNS, check_count


def rows(document: Any) -> SourceRows:
    for part, objects in _lists(document, ""):
        flat = [dict(_values(each, "")) for each in objects]
        names = list({name: None for each in flat for name in each})
        check_count(len(names), MAX_COLUMNS, "keys in a list")
        where = f"{part}, item" if part else "Item"
        yield SourceRow(part, names, part)
        for number, each in enumerate(flat, 1):
            yield SourceRow(f"{where} {number}", [each.get(name, "") for name in names], part)


def _lists(value: Any, name: str) -> Iterator[tuple[str, list[dict[str, Any]]]]:
    """Each under the name of its person, if the object around it has one, or else its path."""
    if isinstance(value, dict):
        person = " ".join(t for key, t in _values(value, "") if role_of(key) is ColumnRole.USER)
        for key, inner in value.items():
            if isinstance(inner, dict | list):
                yield from _lists(inner, person or f"{name} {key}".strip())
    elif isinstance(value, list) and (objects := [e for e in value if isinstance(e, dict)]):
        yield name, objects
        for number, each in enumerate(objects, 1):
            yield from _lists(each, f"{name} {number}")


def _values(item: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, str]]:
    for key, value in item.items():
        if isinstance(value, dict):
            yield from _values(value, f"{prefix}{key} ")
        elif not isinstance(value, list):
            yield prefix + key, "" if value is None else str(value)
        elif not any(isinstance(each, dict | list) for each in value):
            yield prefix + key, ", ".join(map(str, value))
