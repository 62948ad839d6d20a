"""All that the page's process may ask of the firmware's. Anything else is refused."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

_Name = Annotated[str, Field(max_length=64)]


class _FromPage(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    page: int = 0
    """Which of the open pages it comes from. The page's process fills this in."""


class StartReading(_FromPage):
    type: Literal["start"]
    mode: Literal["inflation", "deflation", "step"]
    user: _Name


class PlainCommand(_FromPage):
    type: Literal["here", "stop", "acknowledge", "clear", "gone"]


class BenchChoice(_FromPage):
    """For a simulation alone, as is `BenchAction`."""

    type: Literal["patient", "rig", "fault"]
    name: _Name


class BenchAction(_FromPage):
    type: Literal["click", "press", "release", "mend"]


PageCommand = StartReading | PlainCommand | BenchChoice | BenchAction
PAGE_COMMANDS: TypeAdapter[PageCommand] = TypeAdapter(
    Annotated[PageCommand, Field(discriminator="type")]
)
