"""MkDocs hooks: the parts of the site that come from the code.

A page asks for one with a comment such as `<!-- generated: commands -->`, which shows as nothing
where the page is read in the repository.
"""

import html
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import fields
from enum import Enum
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

import typer
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from pydantic import BaseModel
from pydantic.fields import FieldInfo

import cuffware
from cuffware.cli import app
from firmware.doubts import Doubt, Reason
from firmware.endings import Cause, StopReason
from firmware.link import messages
from firmware.safety.trip import Trip
from hal.board import Board
from hal.sensor import sensor_kinds
from sim.parts import RigParts

EXAMPLES = Path(__file__).parents[1] / "examples"
_JSON_TYPES = {bool: "true or false", int: "integer", float: "number", str: "text", Path: "path"}
_BOUNDS = {
    "ge": "at least",
    "gt": "over",
    "le": "at most",
    "lt": "under",
    "max_length": "of length at most",
}
_WITH_PRIVATE_MEMBERS = "Oscillogram", "RigParts"
"""What is public of these is in python.md and keys.md."""


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (header, ["---"] * len(header), *rows)
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def api() -> Iterator[str]:
    for name in sorted(cuffware.__all__, key=lambda name: (name[0].isupper(), name)):
        members = "members: false, inherited_members: false" * (name in _WITH_PRIVATE_MEMBERS)
        yield f"::: cuffware.{name}\n    options: {{{members}}}"


def commands(group: Any = None, path: str = "cuffware") -> Iterator[str]:
    for name, command in (group or typer.main.get_command(app)).commands.items():
        context = typer.Context(command, info_name=name)
        helps = filter(None, (each.get_help_record(context) for each in command.params))
        rows = [(f"`{flag.partition(' <')[0]}`", html.escape(text)) for flag, text in helps]
        yield f"{'###' if group else '##'} {path} {name}"
        yield html.escape(command.help)
        if rows:
            yield table(("Takes", "Meaning"), rows)
        if hasattr(command, "commands"):
            yield from commands(command, f"{path} {name}")


def _choices(kind: Any) -> list[Any]:
    """The types that an annotation allows, less None."""
    if get_origin(kind) is Annotated:
        return _choices(get_args(kind)[0])
    if get_origin(kind) in (Union, UnionType):
        return [each for part in get_args(kind) for each in _choices(part)]
    return [] if kind is NoneType else [kind]


def _type_in_words(kind: Any) -> str:
    def one(kind: Any) -> str:
        if get_origin(kind) is Literal:
            return ", ".join(map(_as_written, get_args(kind)))
        if isinstance(kind, type) and issubclass(kind, Enum):
            return ", ".join(map(_as_written, kind))
        if get_origin(kind) in (list, tuple):
            return "list"
        return _JSON_TYPES.get(kind, "object")

    return " or ".join(map(one, _choices(kind)))


def _as_written(value: Any) -> str:
    return f"`{str(value).lower() if isinstance(value, bool) else value}`"


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    return "" if field.default in (None, "") else _as_written(field.default)


def _key_rows(model: type[BaseModel], prefix: str = "") -> Iterator[tuple[str, str, str]]:
    for name, field in model.model_fields.items():
        kind = next(iter(_choices(field.annotation)), None)
        if isinstance(kind, type) and issubclass(kind, BaseModel):
            yield from _key_rows(kind, f"{prefix}{name}.")
            continue
        bounds = [
            f"{words} {getattr(rule, key)}"
            for rule in field.metadata
            for key, words in _BOUNDS.items()
            if getattr(rule, key, None) is not None
        ]
        values = "; ".join([_type_in_words(field.annotation), *bounds])
        yield f"`{prefix}{name}`", values, _default(field)


def _keys_of(model: type[BaseModel], prefix: str = "", without: str = "") -> str:
    """`without` is a pattern for the keys to leave out."""
    rows = [row for row in _key_rows(model, prefix) if not re.fullmatch(f"`{without}`", row[0])]
    return table(("Key", "Values", "Default"), rows)


def keys() -> Iterator[str]:
    types = get_type_hints(cuffware.Measurement)
    shown = [each.name for each in fields(cuffware.Measurement) if each.repr]
    yield "## A result"
    rows = [(f"`{name}`", _type_in_words(types[name])) for name in shown]
    yield table(("Key", "Values"), [*rows, ("`advice`", "list")])
    yield "## Codes"
    kinds = {"A doubt": Doubt, "No numbers": Reason, "A stop": StopReason, "A fault": Cause}
    rows = [(name, _type_in_words(kind)) for name, kind in (kinds | {"A trip": Trip}).items()]
    yield table(("Of", "Codes"), rows)
    yield "## A board file"
    yield _keys_of(Board, without="sensor.*")
    for chip, kind in sensor_kinds().items():
        yield f"### With the chip {chip}"
        yield _keys_of(kind, "sensor.", without="sensor.chip")
    yield "## A rig file"
    yield _keys_of(RigParts)


def protocol_messages() -> Iterator[str]:
    for heading, union in (
        ("From the host", messages.Command),
        ("From the device", messages.Report),
    ):
        yield f"## {heading}"
        for message in get_args(union):
            yield f"### {message.model_fields['type'].default}"
            if message.__doc__:
                yield message.__doc__
            yield _keys_of(message, without="type")


GENERATED: dict[str, Callable[[], Iterator[str]]] = {
    "api": api,
    "commands": commands,
    "keys": keys,
    "messages": protocol_messages,
}


def _transitions(diagram: re.Match[str]) -> str:
    """A browser would fetch Mermaid from another host, so the site has a table in its place."""
    arrows = re.findall(r"(\w+) --> (\w+): (.*)", diagram[0])
    return table(("From", "When", "To"), [(f"`{a}`", when, f"`{b}`") for a, b, when in arrows])


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Gives each example a page, so that a link to it works on the site too."""
    for path in sorted(EXAMPLES.iterdir()):
        if path.is_file():
            source = path.read_text(encoding="utf-8")
            page = f"# {path.name}\n\n````{path.suffix[1:]}\n{source}````\n"
            uri = f"examples/{path.name}.md"
            files.append(
                File.generated(config, uri, content=page, inclusion=InclusionLevel.NOT_IN_NAV)
            )
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    markdown = re.sub(r"\]\(\.\./(examples/[\w.-]+)\)", r"](\1.md)", markdown)
    markdown = re.sub(r"(?s)`make docs` fills this page.*?\.\s", "", markdown)
    markdown = markdown.replace(" ± ", "\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}")
    markdown = re.sub(r"(?s)```mermaid\n.*?```", _transitions, markdown)
    return re.sub(
        r"<!-- generated: (\w+) -->", lambda part: "\n\n".join(GENERATED[part[1]]()), markdown
    )
