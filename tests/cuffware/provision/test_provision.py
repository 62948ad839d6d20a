"""Provisioning, on a scratch root laid out as a fresh Raspberry Pi OS."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from cuffware.cli.commands.provision import provision
from cuffware.errors import InputError
from cuffware.provision import boot, plan
from cuffware.provision.steps import Run
from hal.board import board_path, load_board
from hal.errors import BoardError

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX paths and links")

# The settings of a stock config.txt, ending in a section that only one model of Pi reads.
CONFIG = b"""#dtparam=i2c_arm=on
#dtparam=spi=on
dtparam=audio=on
camera_auto_detect=1
display_auto_detect=1
auto_initramfs=1
dtoverlay=vc4-kms-v3d
max_framebuffers=2
disable_fw_kms_setup=1
arm_64bit=1
disable_overscan=1
arm_boost=1

[cm4]
otg_mode=1

[cm5]
dtoverlay=dwc2,dr_mode=host
"""
CMDLINE = "console=serial0,115200 console=tty1 root=PARTUUID=0-02 rootfstype=ext4 rootwait\n"
MODULES = "etc/modules-load.d/cuffware.conf"
UDEV_RULE = "etc/udev/rules.d/70-cuffware.rules"
UNIT = "etc/systemd/system/cuffware.service"


def needs(tool):
    return pytest.mark.skipif(not shutil.which(tool), reason=f"needs {tool}")


@pytest.fixture
def root(tmp_path):
    root = tmp_path / "root"
    for folder in ("boot/firmware", "etc"):
        (root / folder).mkdir(parents=True)
    (root / "boot/firmware/config.txt").write_bytes(CONFIG)
    (root / "boot/firmware/cmdline.txt").write_text(CMDLINE)
    (root / "etc/passwd").write_text("pi:x:1000:1000::/home/pi:/bin/bash\n")
    (root / "etc/group").write_text("pi:x:1000:\ngpio:x:997:pi\nspi:x:999:pi\ndialout:x:20:pi\n")
    return root


@pytest.fixture
def board_with(tmp_path):
    def write(keys):
        without_a_port = board_path("pi-mpr").read_text().partition("[serial]")[0]
        (tmp_path / "mine.toml").write_text(f"{keys}\n{without_a_port}")
        return str(tmp_path / "mine.toml")

    return write


def run(root, board="pi-mcp3208", **options):
    provision(board, root=root, **{"user": "pi"} | options)


def files(root):
    return {path: path.read_bytes() for path in root.rglob("*") if path.is_file()}


def test_it_turns_spi_on_holds_the_gates_low_and_keeps_a_copy(root):
    run(root)
    config = (root / "boot/firmware/config.txt").read_bytes()
    assert config.startswith(CONFIG)
    assert b"\n[all]\ndtparam=spi=on\ngpio=12,13=op,dl,pd\n" in config
    assert (root / "boot/firmware/config.txt.before-cuffware-1").read_bytes() == CONFIG
    assert "serial0" not in (root / "boot/firmware/cmdline.txt").read_text()


def test_it_installs_and_enables_a_unit_that_ends_with_outputs_off(root):
    run(root)
    unit = (root / UNIT).read_text()
    assert "User=pi\n" in unit
    assert "cuffware serve --board /etc/cuffware/board.toml\n" in unit
    assert "ExecStopPost=/usr/bin/python3 -P /opt/cuffware/guardian.py off 12 13\n" in unit
    assert (root / "opt/cuffware/guardian.py").is_file()
    assert load_board(root / "etc/cuffware/board.toml") == load_board("pi-mcp3208")
    link = root / "etc/systemd/system/multi-user.target.wants/cuffware.service"
    assert link.readlink() == Path("/", UNIT)


def test_it_sets_the_zone_once_and_only_to_one_that_exists(root, capsys):
    (root / "etc/localtime").symlink_to("/usr/share/zoneinfo/Europe/London")
    (root / "etc/timezone").write_text("Europe/London\n")
    for wrong in ("Mars/Olympus", "../../../etc/passwd", "Europe"):
        with pytest.raises(InputError, match="no time zone"):
            run(root, zone=wrong)
    for zone in ("Asia/Tokyo", None, "Asia/Tokyo"):
        run(root, zone=zone)
    assert capsys.readouterr().out.count("Nothing to change.") == 2
    assert (root / "etc/localtime").readlink() == Path("/usr/share/zoneinfo/Asia/Tokyo")
    assert (root / "etc/timezone").read_text() == "Asia/Tokyo\n"


def test_a_second_run_changes_nothing(root, capsys):
    run(root)
    before = files(root)
    run(root)
    assert files(root) == before
    assert capsys.readouterr().out.endswith("Nothing to change.\n")


def test_a_dry_run_lists_the_same_steps_and_takes_none(root, capsys):
    before = files(root)
    run(root, dry_run=True)
    assert files(root) == before
    promised = capsys.readouterr().out.replace("would ", "")
    run(root)
    assert "config.txt" in promised
    assert capsys.readouterr().out.startswith(promised)


def test_another_board_replaces_the_block_and_loses_nothing_of_the_users(root, board_with):
    calibration = root / "home/pi/.config/cuffware/calibration/pi-mpr.json"
    calibration.parent.mkdir(parents=True)
    calibration.write_text("mine")
    run(root)
    config = root / "boot/firmware/config.txt"
    config.write_bytes(config.read_bytes() + b"# caf\xe9\n")
    run(root, board_with('serial.port = "/dev/serial0"'))
    assert config.read_bytes().count(b"gpio=12") == 1
    assert config.read_bytes().endswith(b"uart0_console=on\n[all]\n# End cuffware.\n# caf\xe9\n")
    assert config.with_name("config.txt.before-cuffware-1").read_bytes() == CONFIG
    assert load_board(root / "etc/cuffware/board.toml.before-cuffware-1").name == "pi-mcp3208"
    assert calibration.read_text() == "mine"


@pytest.mark.parametrize(("port", "kept"), [("/dev/serial0", False), ("/dev/ttyUSB0", True)])
def test_the_console_gives_way_only_on_the_pis_own_uart(root, board_with, port, kept):
    run(root, board_with(f'serial.port = "{port}"'))
    expected = CMDLINE if kept else CMDLINE.removeprefix("console=serial0,115200 ")
    assert (root / "boot/firmware/cmdline.txt").read_text() == expected


def text(root, path):
    return (root / path).read_text()


def test_an_i2c_sensor_gets_its_bus_and_no_other(root, capsys):
    run(root, "pi-ads1115")
    block = text(root, "boot/firmware/config.txt").removeprefix(CONFIG.decode())
    assert "dtparam=i2c_arm=on\ndtparam=i2c_arm_baudrate=400000\ncore_freq_fixed=1\n" in block
    assert text(root, MODULES).endswith("\ni2c-dev\n")
    said = capsys.readouterr().out
    assert ("adding pi to i2c" in said, "spi" in block, "spidev" in said) == (True, False, False)
    run(root, "pi-mpr")
    assert not (root / MODULES).exists()


@pytest.mark.parametrize("display", ["ssd1306", "none"])
def test_a_panel_gets_its_library_and_a_silent_buzzer(root, board_with, capsys, display):
    run(root, board_with(f'panel = {{display = "{display}", buzzer = 26}}'))
    config, said = text(root, "boot/firmware/config.txt"), capsys.readouterr().out
    assert "\ngpio=12,13,26=op,dl,pd\n" in config
    assert "guardian.py off 12 13 26\n" in text(root, UNIT)
    assert "installing cuffware[panel]" in said
    assert ("\ndtparam=i2c_arm=on" in config) == ("on the panel" in said) == (display != "none")


@pytest.mark.parametrize(
    ("transport", "which"),
    [
        ("usb:0", 'ENV{ID_USB_INTERFACES}=="*:e00101:*"'),
        ('usb:B05:17CB/\\", RUN', 'ATTR{idVendor}=="0b05", ATTR{idProduct}=="17cb"'),
    ],
)
def test_a_usb_adapter_is_given_to_the_user_alone(root, board_with, transport, which):
    run(root, board_with(f'bluetooth = "{transport}"'))
    assert text(root, UDEV_RULE).endswith(f'"usb_device", {which}, OWNER="pi"\n')
    assert not list(root.glob("etc/systemd/system/*.d/*"))


def test_the_capability_lasts_only_while_a_board_needs_it(root, board_with):
    run(root, board_with('bluetooth = "hci-socket:1"'))
    ours = text(root, f"{UNIT}.d/adapter.conf")
    assert "hciconfig hci1 down\nAmbientCapabilities=CAP_NET_ADMIN\n" in ours
    theirs = text(root, "etc/systemd/system/bluetooth.service.d/cuffware.conf")
    assert f"ConditionPathExists=!/{UNIT}.d/adapter.conf\n" in theirs
    assert not (root / UDEV_RULE).exists()
    run(root)
    assert not list(root.glob("etc/systemd/system/*.d/*"))


@pytest.mark.parametrize(
    "sensor",
    [
        '[sensor]\n# driver = "old.py:Old"\n{chip}\nDriver = {driver} # mine\nrange_mmhg = 375',
        "sensor.{chip}\nsensor.driver = {driver}\nsensor.range_mmhg = 375",
        "sensor = {{{chip}, 'driver'={driver}, range_mmhg = 375}}",
    ],
)
def test_a_users_own_driver_travels_with_the_board(root, tmp_path, sensor):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/gauge.py").write_text("raise SystemExit('root ran it')")
    (tmp_path / "own.toml").write_text(
        'format = 1\nname = "own"\nbackend = "pi"\npins = {pump = 12, valve = 13, button = 27}\n'
        + sensor.format(chip='chip = "own-spi"', driver="'mine/gauge.py:Gauge'")
    )
    run(root, str(tmp_path / "own.toml"))
    installed = load_board(root / "etc/cuffware/board.toml")
    assert installed.sensor.driver == f"{root}/etc/cuffware/driver.py:Gauge"
    assert "root ran it" in text(root, "etc/cuffware/driver.py")


def test_a_config_saved_on_windows_keeps_its_line_ends():
    board = load_board("pi-mpr")
    once = boot.edit_config("arm_64bit=1\r\n[pi4]", board)
    assert once.count("\n") == once.count("\r\n")
    assert boot.edit_config(once, board) == once


def test_the_boards_model_travels_with_it(root, board_with, tmp_path):
    (tmp_path / "nets").mkdir()
    (tmp_path / "nets/best.json").write_text("{}")
    run(root, board_with('Model = "nets/best.json"'))
    installed = load_board(root / "etc/cuffware/board.toml").model
    assert (installed, installed.read_text()) == (root / "etc/cuffware/model.json", "{}")


def test_the_environment_sees_system_packages_and_is_made_once(
    root, board_with, tmp_path, monkeypatch
):
    commands = []
    monkeypatch.setattr(Run, "apply", lambda step: commands.append(" ".join(step.command)))
    wheel = tmp_path / "cuffware.whl"
    wheel.write_text("one build")
    for _ in range(2):
        run(root, wheel=wheel)
    assert len(commands) == 3
    assert f"venv --system-site-packages {root}/opt/cuffware/venv" in commands[0]
    run(root, board_with('bluetooth = "usb:0"'), wheel=wheel)
    assert commands[4].endswith("cuffware.whl[bluetooth]")


def test_on_the_pi_itself_it_also_uses_apt_and_systemctl(root, monkeypatch):
    def commands():
        steps = plan.plan("pi-mpr", root, "pi", None).steps
        return [" ".join(step.command) for step in steps if isinstance(step, Run)]

    run(root)
    (root / "var/lib/dpkg").mkdir(parents=True)
    (root / "var/lib/dpkg/status").write_text(
        "Package: python3-venv\nStatus: install ok installed\n\n"
        "Package: python3-spidev\nStatus: deinstall ok config-files\n"
    )
    assert commands() == []
    monkeypatch.setattr(plan.System, "is_live", True)  # Planning alone runs nothing.
    assert commands() == [
        "systemctl stop cuffware.service",
        "apt-get update",
        "apt-get install --yes python3-rpi-lgpio python3-spidev",
        "systemctl daemon-reload",
        "systemctl start --no-block cuffware.service",
    ]


@needs("usermod")
def test_the_user_joins_the_groups(root):
    (root / "etc/group").write_text("pi:x:1000:\ngpio:x:997:\nspi:x:999:sam\ndialout:x:20:pi\n")
    run(root)
    assert "gpio:x:997:pi\nspi:x:999:sam,pi\n" in (root / "etc/group").read_text()


@needs("systemd-analyze")
def test_systemd_finds_nothing_wrong_with_the_unit(root):
    run(root)
    for program in ("opt/cuffware/venv/bin/cuffware", "usr/bin/python3"):
        (root / program).parent.mkdir(parents=True)
        (root / program).touch(0o755)
    (root / UNIT).with_name("sysinit.target").write_text("[Unit]\nDefaultDependencies=no\n")
    command = ["systemd-analyze", "verify", f"--root={root}", root / UNIT]
    verdict = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (verdict.returncode, verdict.stdout + verdict.stderr) == (0, "")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"board": "sim"}, "Name a Pi board"),
        ({"user": "pi\nExecStartPre=x"}, "not a user's name"),
        ({"user": "sam"}, "no user 'sam'"),
        ({"wheel": Path("absent.whl")}, "absent.whl"),
    ],
)
def test_a_mistake_is_refused_before_anything_changes(root, options, words):
    before = files(root)
    with pytest.raises((InputError, BoardError), match=words):
        run(root, **options)
    assert files(root) == before


def test_it_refuses_a_system_that_is_not_a_pis(tmp_path):
    with pytest.raises(InputError, match="not Raspberry Pi OS"):
        run(tmp_path)


def test_a_link_cannot_lead_it_out_of_the_root(root, tmp_path):
    (tmp_path / "outside").mkdir()
    (root / "opt").symlink_to(tmp_path / "outside")
    with pytest.raises(InputError, match="leads out of --root"):
        run(root)


def test_a_failed_command_stops_it_with_a_line():
    with pytest.raises(InputError, match="failed with status 3"):
        Run(sys.executable, "-c", "exit(3)").apply()
