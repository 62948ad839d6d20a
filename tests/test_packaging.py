import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

from tests.cuffware.appliance.visitor import request
from tests.served import served_page

ROOT = Path(__file__).parents[1]
STATIC = "cuffware/appliance/page/static"
MEASURE = "import sys, cuffware.cli; print(cuffware.__file__, file=sys.stderr); cuffware.cli.main()"


@pytest.mark.long
def test_the_wheel_holds_all_that_a_measurement_and_the_page_need(tmp_path):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
        assert "boards/cuffware.service" in archive.namelist()
    installed = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    (tmp_path / "site" / STATIC / "from-the-wheel.txt").touch()
    with served_page(**installed) as (url, _):
        for name in ("", "from-the-wheel.txt", *(each.name for each in (ROOT / STATIC).iterdir())):
            assert request(url, f"/{name}", method="GET")[0] == 200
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
        **installed,
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stderr.startswith(str(tmp_path))
    assert json.loads(done.stdout)["status"] == "ok"
