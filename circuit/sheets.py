"""Where everything goes on each sheet. A unit is half an inch, and y runs upwards."""

from collections.abc import Callable

from circuit.sheet import SchematicSheet


def pi(sheet: SchematicSheet) -> None:
    sheet.chip("J11", (0, 0), 3.5, range(1, 41, 2), range(2, 41, 2), pitch=0.6)
    sheet.note("Seen from above. Pin 1 is at the\nend with the SD card.", (1.75, -12.6), "center")

    sheet.chip("J12", (12.5, -2.25), 2, ["TXD", "RXD", "GND"])
    sheet.between("R11", (9, -2.25), (11, -2.25))
    sheet.wire("R11.2", "J12.TXD")
    sheet.tag("left", "R11.1")
    sheet.note("Leave off any power\nwire of the lead.", (13.5, -5), "center")


def converter(sheet: SchematicSheet) -> None:
    sheet.chip("U21", (3, 0), 2.5, ["VIN", None], ["VOUT", "GND"])
    sheet.shunt("C21", (1, 0), "left")
    sheet.wire("C21.1", "U21.VIN")
    sheet.tag("up", "C21.1")
    sheet.shunt("C22", (8, 0))
    sheet.wire("U21.VOUT", "C22.1")
    sheet.tag("up", "C22.1")
    sheet.chip("A21", (13, 0), 2, right=["3.3V", "OUTPUT", "GND"])

    channels = [f"CH{number}" for number in range(8)]
    others = ["VDD", "VREF", "AGND", "CLK", "DOUT", "DIN", "/CS", "DGND"]
    sheet.chip("U22", (3, -4.5), 3, channels, others)
    sheet.shunt("C23", (11, -5.75))
    sheet.shunt("C24", (14, -5.75))
    sheet.tag("up", "C23.1", "C24.1")
    sheet.note("Fit these at pins 16 and 15 of U22.", (12.9, -8.75), "center")


def sensors(sheet: SchematicSheet) -> None:
    _sensor(sheet, 0, "A", "U31", "C31", "C32", "R31", "R32", "C33")
    _sensor(sheet, -6, "B", "U32", "C34", "C35", "R33", "R34", "C36")
    sheet.chip("U33", (14.5, -10.5), 1.5, right=["VDD", "VSS"])
    sheet.shunt("C37", (11.5, -10))
    sheet.tag("up", "C37.1")
    sheet.note(
        "Pins 1 and 5 to 8 of each sensor must touch nothing.\n"
        "If a sensor is on a lead, its ceramic capacitors go with it,\n"
        "and its 100 kΩ stays by the filter.",
        (-2, -10.75),
    )


def _sensor(sheet: SchematicSheet, y: float, half: str, sensor: str, *passives: str) -> None:
    decoupler, load, pull_down, resistor, capacitor = passives
    sheet.chip(sensor, (1.75, y), 2.25, ["VS", "GND"], ["VOUT"])
    sheet.shunt(decoupler, (-0.75, y), "left")
    sheet.wire(f"{decoupler}.1", f"{sensor}.VS")
    sheet.tag("up", f"{decoupler}.1")
    sheet.shunt(load, (5.25, y))
    sheet.shunt(pull_down, (7.75, y))
    sheet.between(resistor, (8.75, y), (11.25, y))
    sheet.wire(f"{sensor}.VOUT", f"{resistor}.1")
    sheet.shunt(capacitor, f"{resistor}.2")
    sheet.follower("U33", half, (13, y))
    sheet.wire(f"{resistor}.2", f"U33.IN{half}+")
    x, out_y = sheet[out := f"U33.OUT{half}"]
    sheet.wire(out, (x + 0.5, out_y))
    sheet.tag("right", out, at=(x + 0.5, out_y))


def cut_off(sheet: SchematicSheet) -> None:
    used = ["VCC", "1RxCx", None, None, "1Cx", "/1R", "/1B", "1A", "GND"]
    unused = ["/1Q", "2A", "/2B", "/2R", "2Cx", "2RxCx", "2Q", "/2Q"]
    sheet.chip("U41", (9, 0), 3, used, ["1Q", *unused])
    sheet.between("R42", (6, 1), (6, -0.75), "left")
    sheet.tag("up", "R42.1")
    sheet.between("C41", "R42.2", (6, -3), "left")
    sheet.wire("R42.2", "U41.1RxCx")
    sheet.wire("U41.1Cx", "C41.2", (5.5, -3))
    sheet.tag("left", "C41.2", at=(5.5, -3))
    sheet.chip("U42", (0.75, -3), 2, ["VDD", "VSS"], [None, "/RST"])
    sheet.wire("U42./RST", "U41./1R")
    sheet.shunt("R41", (6, -5.25), "left")
    sheet.wire("U41.1A", (5.5, -5.25))
    sheet.tag("left", "R41.1", at=(5.5, -5.25))
    sheet.shunt("C42", (16, -2))
    sheet.tag("up", "C42.1")
    sheet.note("Fit at pin 16.", (16, -5), "center")

    sheet.chip("J41", (-0.5, -10), 1.5, right=["+", "-"])
    sheet.between("F41", (2.75, -10), (5, -10))
    sheet.wire("J41.+", "F41.1")
    sheet.shunt("C43", (5.5, -10))
    sheet.between("R45", (9.75, -10), (9.75, -12), "left")
    sheet.transistor("Q42", (11, -12))
    sheet.wire("F41.2", "Q42.S")
    sheet.wire("R45.2", "Q42.G")
    sheet.between("R43", (3, -14.75), (5.5, -14.75))
    sheet.tag("left", "R43.1")
    sheet.shunt("R44", (6.25, -14.75), "left")
    sheet.transistor("Q41", (7.5, -14.75))
    sheet.wire("R43.2", "Q41.B")
    sheet.wire("R45.2", "Q41.C")
    sheet.tag("down", "Q41.E")
    x, y = sheet["Q42.D"]
    sheet.between("R46", (15, y - 0.5), (15, y - 2.25))
    sheet.shunt("D41", "R46.2")
    sheet.wire("Q42.D", (x, y - 0.5), (16, y - 0.5))
    sheet.tag("right", "Q42.D", at=(16, y - 0.5))


def drivers(sheet: SchematicSheet) -> None:
    x, y = _switch(sheet, (0, 0), "R51", "R52", "Q51")
    sheet.between("M51", (x, y + 3), (x, y))
    sheet.between("D51", (x - 1.75, y), (x - 1.75, y + 3), "left")
    sheet.between("C51", (x + 2.5, y + 3), (x + 2.5, y))
    sheet.wire("D51.A", "C51.2")
    sheet.wire("D51.K", "C51.1")
    sheet.between("D52", (x, y + 4.75), "M51.+")
    sheet.tag("up", "D52.A")
    sheet.text("+", (x - 0.3, y + 2.45))

    x, y = _switch(sheet, (10.5, 0), "R53", "R54", "Q52")
    sheet.between("Y51", (x, y + 3), (x, y))
    sheet.between("D53", (x - 1.75, y), (x - 1.75, y + 3), "left")
    sheet.wire("D53.A", "Y51.-")
    sheet.wire("D53.K", "Y51.+")
    sheet.tag("up", "Y51.+")
    sheet.note("Fit C51 on the pump's own terminals.", (0, -3))


def panel(sheet: SchematicSheet) -> None:
    sheet.between("R61", (0, 5), (0, 3))
    sheet.tag("up", "R61.1")
    sheet.shunt("S61", "R61.2")
    sheet.wire("S61.1", (-0.75, 3))
    sheet.tag("left", "S61.1", at=(-0.75, 3))
    sheet.chip("A61", (0, -1.5), 2, ["VCC", "GND", "SCL", "SDA"])

    x, y = _switch(sheet, (6.5, -1), "R62", "R63", "Q61")
    sheet.chip("B61", (x + 1.75, y + 1.9), 1.25, ["+", "-"])
    sheet.between("D61", (x - 1.75, y), (x - 1.75, y + 3), "left")
    sheet.wire("D61.A", (x, y))
    sheet.wire("B61.-", (x, y))
    sheet.wire("D61.K", (x, y + 3))
    sheet.wire("B61.+", (x, y + 3))
    sheet.tag("up", "B61.+", at=(x, y + 3))


def _switch(
    sheet: SchematicSheet, at: tuple[float, float], series: str, pull_down: str, mosfet: str
) -> tuple[float, float]:
    """A MOSFET with its gate's resistors. Gives the point above its drain where the load goes."""
    x, y = at
    sheet.between(series, at, (x + 2.25, y))
    sheet.tag("left", f"{series}.1")
    sheet.shunt(pull_down, (x + 2.5, y), "left")
    sheet.transistor(mosfet, (x + 3.25, y))
    sheet.wire(f"{series}.2", f"{mosfet}.G")
    sheet.tag("down", f"{mosfet}.S")
    x, y = sheet[f"{mosfet}.D"]
    sheet.wire(f"{mosfet}.D", load := (x, y + 0.5))
    return load


LAYOUTS: dict[str, Callable[[SchematicSheet], None]] = {
    "pi": pi,
    "converter": converter,
    "sensors": sensors,
    "cut-off": cut_off,
    "drivers": drivers,
    "panel": panel,
}
