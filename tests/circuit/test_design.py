"""The design against the board file and the simulator, and the drawings against the design."""

import math
import re
import tomllib

import pytest

from circuit.design import COMPONENTS, FOLDER, PARTS, Component
from circuit.outputs import outputs
from circuit.sheet import SchematicSheet
from circuit.sheets import LAYOUTS
from hal.board import board_names, load_board
from hal.limits import DEFLATED_MMHG, MAX_EXHAUST_S
from sim.pneumatics import Air, Plumbing

PI, CONVERTER = COMPONENTS["J11"].nets, COMPONENTS["U22"].nets


def board_with_every_option():
    """The board file, with its commented-out sections switched on."""
    text = (FOLDER.parent / "boards/pi-guarded.toml").read_text(encoding="utf-8")
    return tomllib.loads(re.sub(r"(?m)^# (?=\[|\w+ = )", "", text))


def test_the_pins_and_channels_are_those_of_the_board_file():
    board = board_with_every_option()
    pins = board["pins"] | {"buzzer": board["panel"]["buzzer"]}
    assert {use: PI[f"GPIO{pin}"].lower() for use, pin in pins.items()} == {
        use: use for use in pins
    }

    sensor = board["sensor"]
    channels = [section["channel"] for section in (sensor, sensor["guard"], sensor["ecg"])]
    assert [CONVERTER[f"CH{channel}"] for channel in channels] == ["CUFF", "GUARD", "ECG"]
    assert sensor["chip"] == COMPONENTS["U22"].part.label.lower()
    assert CONVERTER["/CS"] == PI[("GPIO8", "GPIO7")[sensor["chip_select"]]]
    assert f"0x{board['panel']['address']:X}" in COMPONENTS["A61"].part.label


@pytest.mark.parametrize("name", [name for name in board_names() if name.startswith("pi-")])
def test_the_cut_off_drivers_and_button_fit_every_shipped_board(name):
    pins = dict(load_board(name).pins)
    assert [PI[f"GPIO{pin}"].lower() for pin in pins.values()] == list(pins)


def test_the_buses_are_on_the_pins_that_linux_gives_them():
    display, lead = COMPONENTS["A61"].nets, COMPONENTS["J12"].nets
    assert [CONVERTER[pin] for pin in ("DOUT", "DIN", "CLK")] == [
        PI[f"GPIO{n}"] for n in (9, 10, 11)
    ]
    assert (display["SDA"], display["SCL"]) == (PI["GPIO2"], PI["GPIO3"])
    assert lead["RXD"] == PI["GPIO14"]
    assert set(COMPONENTS["R11"].nets.values()) == {lead["TXD"], PI["GPIO15"]}


def test_every_net_goes_somewhere_and_every_part_has_a_use():
    nets = [net for component in COMPONENTS.values() for net in component.nets.values()]
    assert [net for net in nets if nets.count(net) < 2] == []
    placed = {component.kind for component in COMPONENTS.values()}
    assert placed == {kind for kind, part in PARTS.items() if not part.quantity}
    assert {component.sheet for component in COMPONENTS.values()} == LAYOUTS.keys()
    mosfets = [each for each in COMPONENTS.values() if each.kind.endswith("mosfet")]
    assert PARTS["adapter"].quantity == str(len(mosfets))


def test_the_committed_sheets_netlists_and_parts_list_are_current():
    stale = [path.name for path, text in outputs().items() if path.read_text("utf-8") != text]
    assert stale == [], "run `python -m circuit`"


def test_a_pin_that_the_part_lacks_is_refused():
    with pytest.raises(ValueError, match=r"Q1 has no pin X\. Use one of E, B, C"):
        Component("Q1", "cut-off", "npn", {"X": "GND"})


@pytest.mark.parametrize(
    ("slip", "complaint"),
    [
        (lambda sheet: sheet.wire("D52.A", "Y51.-"), "joins what is not connected"),
        (lambda sheet: sheet.tag("down", "Q52.D"), "joins what is not connected"),
        (lambda sheet: sheet.between("D51", (30, 0), (30, 3)), "D51.A must reach"),
        (lambda sheet: sheet.wire((30, 0), (31, 0)), "reaches no pin"),
    ],
    ids=["short", "false ground", "gap", "stray wire"],
)
def test_a_sheet_that_is_drawn_wrongly_is_refused(slip, complaint):
    LAYOUTS["drivers"](sheet := SchematicSheet("drivers"))
    slip(sheet)
    with pytest.raises(ValueError, match=complaint):
        sheet.svg()


def test_a_sheet_that_lacks_a_part_is_refused():
    with pytest.raises(ValueError, match=r"R51\.1 is not drawn"):
        SchematicSheet("drivers").svg()


def conductance(bore_mm):
    """Millilitres a second for the root of a mmHg, by Bernoulli, with a coefficient of 0.7."""
    return 0.7 * math.pi * bore_mm**2 / 4 * math.sqrt(2 * 133.322 / 1.2)


def test_the_bleed_to_order_is_the_simulators():
    assert conductance(0.25) == pytest.approx(Plumbing().bleed_conductance, rel=0.1)


@pytest.mark.parametrize(("ml_per_mmhg", "documented_s"), [(1.4, 4), (3, 8)])
def test_the_dump_valve_to_order_empties_a_cuff_in_time(ml_per_mmhg, documented_s):
    air = Air(Plumbing(dump_conductance=conductance(1.2)))
    air.cuff_ml_per_mmhg, air.cuff_mmhg, step_s, taken_s = ml_per_mmhg, 260, 0.005, 0
    while air.cuff_mmhg > DEFLATED_MMHG:
        air.step(step_s, duty=0.0, valve_duty=0.0, squeeze_ml=0.0)
        taken_s += step_s
    assert round(taken_s) == documented_s < MAX_EXHAUST_S
