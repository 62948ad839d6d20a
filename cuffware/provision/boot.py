"""Edits to the Pi's two boot files. Making an edit twice changes nothing more."""

import re

from hal.board import Board
from hal.buses import I2C_CLOCK_HZ

_BEGIN = "# Begin cuffware. 'cuffware provision' rewrites this block."
_END = "# End cuffware."
_BLOCK = re.compile(f"^{re.escape(_BEGIN)}$.*?^{re.escape(_END)}$", re.MULTILINE | re.DOTALL)

_OWN_UARTS = ("serial0", "ttyAMA0", "ttyS0")
_UART_CONSOLE = re.compile(rf"(?<!\S)console=({'|'.join(_OWN_UARTS)})(,\S*)?(?!\S) *")


def uses_own_uart(board: Board) -> bool:
    return board.serial is not None and board.serial.port.removeprefix("/dev/") in _OWN_UARTS


def switched_pins(board: Board) -> list[int]:
    """Those that turn something on when they are high."""
    pins, _ = board.wiring()
    buzzer = board.panel.buzzer if board.panel else None
    return [pin for pin in (pins.pump, pins.valve, buzzer) if pin is not None]


def edit_config(text: str, board: Board) -> str:
    """config.txt with the board's block in it. Every other line is left as it is."""
    lines = [_BEGIN, "[all]"]  # The file may end inside a section for one model of Pi.
    if board.bus == "spi":
        lines += ["dtparam=spi=on"]
    if board.uses_i2c:
        lines += ["dtparam=i2c_arm=on", f"dtparam=i2c_arm_baudrate={I2C_CLOCK_HZ}"]
    if board.bus == "i2c":
        # The bus's clock is divided from the core's, which an idle Pi 4 slows to two fifths.
        lines += ["core_freq_fixed=1"]
    pins = ",".join(map(str, switched_pins(board)))
    lines += [
        f"gpio={pins}=op,dl,pd",  # output, driven low, pulled down
        "dtparam=strict_gpiod",  # The kernel lets go of a dead process's pins.
    ]
    if uses_own_uart(board):
        # Otherwise a Pi 5's serial0 may be its debug socket, and not the header's pins.
        lines += ["enable_uart=1", "[pi5]", "dtparam=uart0=on", "dtparam=uart0_console=on", "[all]"]
    block = "\n".join([*lines, _END])

    newline = "\r\n" if "\r\n" in text else "\n"
    text, found = _BLOCK.subn(block, text.replace(newline, "\n"))
    if not found:
        text = text.removesuffix("\n") + f"\n\n{block}\n"
    return text.replace("\n", newline)


def edit_cmdline(text: str) -> str:
    """cmdline.txt without a console on the UART, which would talk over the firmware."""
    return _UART_CONSOLE.sub("", text)
