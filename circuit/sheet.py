"""One sheet of the schematic. Its caller says where things go, and never what they are.

Values, pin numbers and the names of nets come from the design. `svg` refuses a sheet whose wires
disagree with it.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Literal

import schemdraw.elements as elm
from schemdraw.types import Halign

from circuit.canvas import SMALL, Canvas
from circuit.design import COMPONENTS
from circuit.wires import Point, Wires

Side = Literal["left", "right", "up", "down"]
Place = str | Point
"""A pin, as in "U41.1Q", or a point."""

_TAG_COLOUR = "#0b57d0"
_LEAD = 0.75
_SYMBOLS: dict[str, Callable[[], elm.Element2Term]] = {
    "470u": partial(elm.Capacitor, polar=True),
    "button": elm.Button,
    "fuse": elm.FuseIEC,
    "led": elm.LED,
    "pump": elm.Motor,
    "schottky": elm.Schottky,
    "valve": elm.Inductor,
}
_TRANSISTORS: dict[str, tuple[Callable[[], elm.Element], tuple[str, ...]]] = {
    "n-mosfet": (elm.NMos, ("gate", "source", "drain")),
    "p-mosfet": (elm.PMos, ("gate", "source", "drain")),
    "npn": (elm.BjtNpn, ("base", "emitter", "collector")),
}


class SchematicSheet(Canvas):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._wires = Wires(name)
        self._pins: dict[str, Point] = {}
        self._chip_pins: list[tuple[str, Point, Side]] = []

    def __getitem__(self, place: Place) -> Point:
        return self._pins[place] if isinstance(place, str) else _snapped(place)

    def between(self, reference: str, first: Place, second: Place, label: Side = "right") -> None:
        """A part with two terminals, in the order of parts.toml."""
        part, ends = COMPONENTS[reference].part, (self[first], self[second])
        passive = elm.ResistorIEC if part.ohms else elm.Capacitor
        self.add(_SYMBOLS.get(COMPONENTS[reference].kind, passive)().endpoints(*ends))
        for name, end in zip(part.terminals, ends, strict=True):
            self._pin(reference, name, end)
        x, y = ((a + b) / 2 for a, b in zip(*ends, strict=True))
        clear = 0.45 if part.ohms or part.farads else 0.8
        if ends[0][1] == ends[1][1]:
            self._caption(reference, (x, y + 0.75), "center")
        elif label == "left":
            self._caption(reference, (x - clear, y), "right")
        else:
            self._caption(reference, (x + clear, y), "left")

    def shunt(self, reference: str, top: Place, label: Side = "right") -> None:
        """A part that hangs from a point, down to ground."""
        x, y = self[top]
        self.between(reference, top, (x, y - 1.75), label)
        self.tag("down", f"{reference}.{COMPONENTS[reference].part.terminals[1]}")

    def transistor(self, reference: str, control: Place) -> None:
        component = COMPONENTS[reference]
        symbol, anchors = _TRANSISTORS[component.kind]
        element = self.add(symbol().right().anchor(anchors[0]).at(self[control]))
        for anchor in anchors:
            name, (x, y) = anchor[0].upper(), element.absanchors[anchor]
            self._pin(reference, name, (x, y))
            number = f"{component.part.pins.index(name) + 1} {name}"
            if anchor == anchors[0]:
                self.text(number, (x + 0.2, y + 0.22), "right", SMALL)
            else:
                self.text(number, (x + 0.12, y), "left", SMALL)
        (x, y), (_, other_y) = (element.absanchors[anchor] for anchor in anchors[1:])
        self._caption(reference, (x + 0.3, (y + other_y) / 2), "left")

    def follower(self, reference: str, half: str, plus: Place) -> None:
        """One half of an op-amp, with its output wired to its inverting input."""
        element = self.add(elm.Opamp(leads=True).right().anchor("in2").at(self[plus]))
        names = {"in2": f"IN{half}+", "in1": f"IN{half}-", "out": f"OUT{half}"}
        for anchor, name in names.items():
            x, y = element.absanchors[anchor]
            self._pin(reference, name, (x, y))
            number = COMPONENTS[reference].part.pins.index(name) + 1
            self.text(str(number), (x + (-0.3 if anchor == "out" else 0.3), y + 0.22), size=SMALL)
        minus, out = (f"{reference}.{names[anchor]}" for anchor in ("in1", "out"))
        self.wire(minus, (self[minus][0], y + 1.6), out)
        self._caption(reference, (x - 1.4, y - 1.1), "left")

    def chip(
        self,
        reference: str,
        corner: Point,
        width: float,
        left: Sequence[str | int | None] = (),
        right: Sequence[str | int | None] = (),
        pitch: float = 0.75,
    ) -> None:
        """A box with its first row of pins level with `corner`. Give names, numbers or gaps.

        A pin that is given no wire is tagged with its net, or crossed if it has none.
        """
        x, top = corner
        bottom = top - pitch * (max(len(left), len(right)) - 1)
        self.box((x, top + 0.5), (x + width, bottom - 0.5))
        self._caption(reference, (x + width / 2, top + 1), "center")
        for row, pin in enumerate(left):
            self._chip_pin(reference, pin, (x, top - row * pitch), -1)
        for row, pin in enumerate(right):
            self._chip_pin(reference, pin, (x + width, top - row * pitch), +1)

    def wire(self, start: Place, *rest: Place) -> None:
        """From each place to the next, first across and then up or down."""
        path = [self[start]]
        for x, y in map(self.__getitem__, rest):
            for point in ((x, path[-1][1]), (x, y)):
                if point != path[-1]:
                    self.line(path[-1], point)
                    path.append(point)
        self._wires.add(path)

    def tag(self, side: Side, *pins: str, at: Place | None = None) -> None:
        """Name each pin's net, at the pin or at a point that is wired to it."""
        for pin in pins:
            reference, name = pin.split(".", 1)
            self._tag(COMPONENTS[reference].nets[name], self[at or pin], side)

    def svg(self) -> str:
        for net, end, side in self._chip_pins:
            if not any(end in line for line in self._wires.lines):
                self._tag(net, end, side)
        if faults := self._wires.faults():
            raise ValueError(
                f"Sheet {self._wires.sheet!r} disagrees with connections.toml: {'; '.join(faults)}."
            )
        for point in self._wires.junctions():
            self.add(elm.Dot().at(point))
        return super().svg()

    def _tag(self, net: str, at: Point, side: Side) -> None:
        x, y = at
        self._wires.tags[at] = "GND" if side == "down" else net  # as a reader will take it
        if side == "down":
            self.add(elm.Ground().at(at).right())
        elif side == "up":
            self.add(elm.Vdd().at(at).right())  # type: ignore[no-untyped-call]
            self.text(net, (x, y + 0.65), colour=_TAG_COLOUR)
        elif side == "left":
            self.text(net, (x - 0.1, y), "right", colour=_TAG_COLOUR)
        else:
            self.text(net, (x + 0.1, y), "left", colour=_TAG_COLOUR)

    def _chip_pin(self, reference: str, pin: str | int | None, edge: Point, outward: int) -> None:
        if pin is None:
            return
        (x, y), pins = edge, COMPONENTS[reference].part.pins
        name = pins[pin - 1] if isinstance(pin, int) else pin
        self.text(name, (x - outward * 0.12, y), "left" if outward < 0 else "right", SMALL)
        self.line(edge, end := (x + outward * _LEAD, y))
        self._pin(reference, name, end)
        if pins:
            number = pin if isinstance(pin, int) else pins.index(pin) + 1
            self.text(str(number), (x + outward * 0.3, y + 0.2), size=SMALL)
        if name not in COMPONENTS[reference].nets:
            self.text("\N{MULTIPLICATION SIGN}", end, size=14)
        else:
            side: Side = "left" if outward < 0 else "right"
            self._chip_pins.append((COMPONENTS[reference].nets[name], _snapped(end), side))

    def _pin(self, reference: str, name: str, at: Point) -> None:
        self._pins[f"{reference}.{name}"] = _snapped(at)
        self._wires.pins.append((reference, name, _snapped(at)))

    def _caption(self, reference: str, at: Point, align: Halign) -> None:
        self.text(f"{reference}\n{COMPONENTS[reference].part.label}", at, align)


def _snapped(point: Point) -> Point:
    return round(point[0], 3), round(point[1], 3)
