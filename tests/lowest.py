"""Prints pip constraints that hold each dependency at the lowest version that we admit."""

import re
import tomllib
from itertools import chain
from pathlib import Path

if __name__ == "__main__":
    file = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
    extras = file["project"]["optional-dependencies"].values()
    for each in chain(file["build-system"]["requires"], file["project"]["dependencies"], *extras):
        if ">=" in each:
            print(re.sub(r"(\[.*\])?>=", "==", each))  # pip takes no extras in a constraint
