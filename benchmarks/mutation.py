"""Mutates the safety gate with Cosmic Ray, in a copy of the tree, and lists what its tests miss."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

_MODULES = ("gate", "actuators", "stuck_sensor", "interlock")
_TESTS = " ".join(
    f"tests/firmware/safety/test_{name}.py" for name in _MODULES if name != "actuators"
)
_CONFIG = f"""
[cosmic-ray]
module-path = {[f"firmware/safety/{name}.py" for name in _MODULES]}
timeout = 60
test-command = "{sys.executable} -B -m pytest -xq --noconftest {_TESTS}"
distributor.name = "local"
"""


def main() -> None:
    program = Path(sys.executable).with_name("cosmic-ray")
    if not program.exists():
        sys.exit(f"Run '{sys.executable} -m pip install cosmic-ray' first.")
    with tempfile.TemporaryDirectory() as copy:
        for folder in ("firmware", "hal", "tests"):
            shutil.copytree(folder, Path(copy, folder), ignore=shutil.ignore_patterns("*.pyc"))
        Path(copy, "ray.toml").write_text(_CONFIG)
        Path(copy, "pytest.ini").write_text("[pytest]\naddopts = --disable-plugin-autoload\n")
        for step in ("baseline ray.toml", "init ray.toml ray.db", "exec ray.toml ray.db"):
            subprocess.run([program, *step.split()], cwd=copy, check=True)
        dump = subprocess.check_output([program, "dump", "ray.db"], cwd=copy)
    results = [json.loads(line)[1] for line in dump.splitlines()]
    survivors = [result for result in results if result["test_outcome"] == "survived"]
    for result in survivors:
        print(
            *(line for line in result["diff"].splitlines()[3:] if line.startswith(("-", "+"))),
            sep="\n",
        )
    print(f"{len(survivors)} of {len(results)} mutants survived.")
