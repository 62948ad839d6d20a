"""The ways to sweep a cuff."""

from enum import StrEnum


class Mode(StrEnum):
    INFLATION = "inflation"
    DEFLATION = "deflation"
    STEP = "step"
