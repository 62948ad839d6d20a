"""The board file: a rig described as data. An unknown key or an unsafe value is an error."""

import tomllib
from importlib import resources
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from hal.errors import BoardError
from hal.limits import MAX_CUFF_MMHG, MAX_INFLATED_S, MIN_REST_S
from hal.text import decode


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Limits(Section):
    max_cuff_mmhg: float = Field(MAX_CUFF_MMHG, ge=100, le=MAX_CUFF_MMHG)
    max_inflated_s: float = Field(MAX_INFLATED_S, ge=30, le=MAX_INFLATED_S)
    min_rest_s: float = Field(MIN_REST_S, ge=MIN_REST_S)


class Pneumatics(Section):
    bleed: bool = True
    """Whether a fixed orifice lets the cuff down. Without one, deflation goes in steps."""
    min_pump_duty: float = Field(0.3, gt=0, le=1)
    """The least duty at which the pump keeps turning."""


class Board(Section):
    format: Literal[1]
    name: str
    backend: Literal["sim"]
    sample_rate_hz: float = Field(200, ge=100, le=1000)
    limits: Limits = Limits()
    pneumatics: Pneumatics = Pneumatics()


def board_names() -> list[str]:
    """The boards that ship with the package."""
    files = resources.files("boards").iterdir()
    return sorted(file.name.removesuffix(".toml") for file in files if file.name.endswith(".toml"))


def load_board(name_or_path: str | Path) -> Board:
    """A shipped board by its name, or a user's own by its path."""
    shipped = name_or_path in board_names()
    file = resources.files("boards") / f"{name_or_path}.toml" if shipped else Path(name_or_path)
    try:
        return Board.model_validate(tomllib.loads(decode(file.read_bytes())))
    except OSError as error:
        raise BoardError(
            f"Cannot open board '{name_or_path}': {error.strerror}. "
            f"Give the path of a board file, or one of: {', '.join(board_names())}."
        ) from error
    except tomllib.TOMLDecodeError as error:
        raise BoardError(f"Board '{name_or_path}' is not valid TOML: {error}.") from error
    except ValidationError as error:
        raise BoardError(f"Board '{name_or_path}': {_describe(error)}.") from error


def _describe(error: ValidationError) -> str:
    problems = []
    for problem in error.errors():
        key = ".".join(map(str, problem["loc"]))
        cause = "unknown key" if problem["type"] == "extra_forbidden" else problem["msg"]
        problems.append(f"{key}: {cause}")
    return "; ".join(problems)
