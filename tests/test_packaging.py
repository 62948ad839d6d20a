import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[1]
MEASURE = "import sys, cuffware.cli; print(cuffware.__file__, file=sys.stderr); cuffware.cli.main()"


def test_the_wheel_holds_all_that_a_measurement_needs(tmp_path):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
        assert "boards/cuffware.service" in archive.namelist()
    done = subprocess.run(
        [
            sys.executable,
            "-c",
            MEASURE,
            "measure",
            "--board=pi-mpr",
            "--simulate",
            "--seed=1",
            "--json",
        ],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stderr.startswith(str(tmp_path))
    assert json.loads(done.stdout)["status"] == "ok"
