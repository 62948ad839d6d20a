"""Every file that is written from the design."""

from pathlib import Path

from circuit.design import FOLDER
from circuit.netlist import netlist
from circuit.parts_list import parts_list
from circuit.plumbing import plumbing_svg
from circuit.sheet import SchematicSheet
from circuit.sheets import LAYOUTS

_DOCS = FOLDER.parent / "docs"
_SIMULATED = "converter", "sensors", "cut-off", "drivers"
_START = "<!-- From circuit/parts.toml, by `python -m circuit`. -->"
_END = "<!-- End of the parts list. -->"


def outputs() -> dict[Path, str]:
    texts = {FOLDER / f"spice/{name}.net": netlist(name) for name in _SIMULATED}
    for name, lay_out in LAYOUTS.items():
        lay_out(sheet := SchematicSheet(name))
        texts[_DOCS / f"images/circuit-{name}.svg"] = sheet.svg()
    texts[_DOCS / "images/plumbing.svg"] = plumbing_svg()

    page = _DOCS / "building.md"
    before, start, rest = page.read_text(encoding="utf-8").partition(_START)
    _, end, after = rest.partition(_END)
    if not end:
        raise ValueError(f"{page} needs the lines {_START} and {_END}. Put them back.")
    texts[page] = "\n\n".join([before + start, parts_list(), end + after])
    return texts
