"""What a reading means for the wearer, and what the wearer can do about it.

The page, the panel, the terminal and `Reading.advice` all take their words from here. It decides
on numbers and codes alone, and leaves what only an engineer can act on to `reason` and `doubts`.
This module is light, so that a page can import it without numpy.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from firmware.doubts import Doubt, Reason
from firmware.endings import TRAPS_AIR, Cause, StopReason

HOME_MMHG = 135, 85  # hypertension, for a mean at home (ESC 2024, NICE)
VERY_HIGH_MMHG = 180, 110  # needs prompt attention (ESC 2024)
LOW_MMHG = 90, 60  # the customary bounds; under them it matters only with symptoms


class Tone(StrEnum):
    """How a screen should show it. Only `GOOD` may look like good news."""

    GOOD = "good"
    PLAIN = "plain"
    CAUTION = "caution"
    URGENT = "urgent"


class Point(NamedTuple):
    """One thing to say."""

    heading: str
    tone: Tone
    sentences: tuple[str, ...]
    brief: str = ""
    """For a panel of four short lines."""


@dataclass(frozen=True, slots=True)
class Advice:
    points: tuple[Point, ...]
    """What matters most comes first, and gives the whole its heading and tone."""

    @property
    def heading(self) -> str:
        return self.points[0].heading

    @property
    def tone(self) -> Tone:
        return self.points[0].tone

    @property
    def sentences(self) -> list[str]:
        return [sentence for point in self.points for sentence in point.sentences]

    @property
    def brief(self) -> list[str]:
        return [point.brief for point in self.points if point.brief]

    @property
    def warnings(self) -> list[str]:
        """The sentences that may not be left out, even where there is room for little."""
        return [each for point in self.points if point in _WARNINGS for each in point.sentences]


def counts_in_a_mean(trusted: bool, doubt_codes: Sequence[str]) -> bool:
    """In fibrillation every reading is doubted for its rhythm, and the cure for that is a mean."""
    return trusted or set(doubt_codes) == {Doubt.IRREGULAR_PULSE}


def on_numbers(sbp: float, dbp: float, *, trusted: bool, doubt_codes: Sequence[str]) -> Advice:
    """A very high or a low reading warns even when it is doubted."""
    shown = round(sbp), round(dbp)
    irregular = Doubt.IRREGULAR_PULSE in doubt_codes
    others = [code for code in doubt_codes if code != Doubt.IRREGULAR_PULSE]
    very_high = _reaches(shown, VERY_HIGH_MMHG)
    low = shown[0] < LOW_MMHG[0] or shown[1] < LOW_MMHG[1]
    high = _reaches(shown, HOME_MMHG)
    counts = counts_in_a_mean(trusted, doubt_codes)

    warnings: tuple[Point, ...] = ()
    if very_high:
        warnings = _EMERGENCY, _VERY_HIGH
    elif low:
        warnings = (_HIGH_AND_LOW if high else _LOW,)
    rhythm = [_IRREGULAR if counts else _ALSO_IRREGULAR] if irregular else []
    if not counts:
        return Advice((*warnings, _doubted(others, very_high=very_high), *rhythm))
    return Advice((*warnings, *rhythm) if warnings else (*rhythm, _HIGH if high else _BELOW))


def on_no_reading(code: str | None, reason: str) -> Advice:
    """A stop's own `reason` is plain enough. With no code, nothing is known of it."""
    if code == StopReason.HOST_LOST:
        return Advice((_LINK_LOST,))
    if code is not None and code not in list(Reason):
        return Advice((Point("No reading", Tone.PLAIN, (reason,), reason),))
    remedy = _REMEDIES.get(code or "", _UNCLEAR)
    sentences = remedy.sentence, _AGAIN, *[_MAY_BE_HIGH] * (code in _MISSED_THE_TOP)
    return Advice((Point("No reading", Tone.CAUTION, sentences, f"{remedy.brief} Try again."),))


def on_fault(cause: str | None) -> Advice:
    """`cause` is None until the cuff has vented, for how it vents is evidence too."""
    return Advice((_TRAPPED if cause in TRAPS_AIR else _FAULTS.get(cause, _FAULT),))


def _reaches(shown: tuple[int, int], limits: tuple[int, int]) -> bool:
    return shown[0] >= limits[0] or shown[1] >= limits[1]


def _doubted(codes: Iterable[str], *, very_high: bool) -> Point:
    # A named cause, such as movement, also explains the doubts that have no remedy of their own.
    remedies = [*dict.fromkeys(_REMEDIES[code] for code in codes if code in _REMEDIES)]
    remedies = remedies or [_UNCLEAR]
    cures = [remedy.sentence for remedy in remedies]
    sentences = (_TOO_HIGH_TO_IGNORE, *cures) if very_high else (_LEFT_OUT, *cures, _AGAIN)
    return Point("Not trusted", Tone.CAUTION, sentences, f"{remedies[0].brief} Measure again.")


# The words. Each is for someone of 72 who has not read the manual.

_HOME = f"{HOME_MMHG[0]}/{HOME_MMHG[1]}"
_ONE_SAYS_LITTLE = "One reading says little, so go by the average of a week."
_IF_FAINT = (
    "That matters if you feel dizzy, faint or unwell: then sit or lie down, and call a doctor. "
    "If you feel well, mention it at your next visit."
)
_TELL_A_DOCTOR = "If your pulse is irregular again and again, tell a doctor."
_AGAIN = "Rest for a minute, then measure again."
_LEFT_OUT = "These numbers may be wrong, so they are left out of your averages."
_TOO_HIGH_TO_IGNORE = "These numbers may be wrong, but they are too high to ignore."
_MAY_BE_HIGH = (
    "If it happens again, check with another monitor today, for your pressure may be very high."
)
_GET_HELP = "If it happens again, ask whoever looks after this monitor."

_EMERGENCY = Point(
    "Very high",
    Tone.URGENT,
    (
        "This reading is very high. If you have chest pain, shortness of breath, weakness, or a "
        "change in your sight or speech, call your emergency number now. Do not wait to measure "
        "again.",
    ),
    "Chest pain, weak, breathless, sight or speech changed? Call emergency now.",
)
_VERY_HIGH = Point(
    "Very high",
    Tone.URGENT,
    (
        "If you have none of these, rest for five minutes and measure again, with an approved "
        "monitor if you have one. If the upper number is still "
        f"{VERY_HIGH_MMHG[0]} or more, or the lower {VERY_HIGH_MMHG[1]} or more, call a doctor "
        "today.",
    ),
    "If none: rest 5 min, and measure again. Still this high? Call a doctor today.",
)
_LOW = Point(
    "Low",
    Tone.CAUTION,
    (f"This reading is low. {_IF_FAINT}",),
    "Dizzy or faint? Sit or lie down, and call a doctor.",
)
_HIGH_AND_LOW = Point(
    "Lower number low",
    Tone.CAUTION,
    (
        f"The lower number is low. {_IF_FAINT}",
        f"The upper number is at or above the home threshold of {HOME_MMHG[0]}. {_ONE_SAYS_LITTLE}",
    ),
    _LOW.brief,
)
_WARNINGS = _EMERGENCY, _VERY_HIGH, _LOW, _HIGH_AND_LOW

_HIGH = Point(
    "High",
    Tone.PLAIN,
    (f"This is at or above the home threshold of {_HOME}. {_ONE_SAYS_LITTLE}",),
)
_BELOW = Point(
    "In the usual range",
    Tone.GOOD,
    (f"This is below the home threshold of {_HOME}. {_ONE_SAYS_LITTLE}",),
)
_IRREGULAR = Point(
    "Irregular pulse",
    Tone.CAUTION,
    (
        "Your pulse was irregular, which makes one reading less exact. It still counts in your "
        f"averages. {_TELL_A_DOCTOR}",
    ),
    "Irregular pulse. The reading still counts. If it is often irregular, tell a doctor.",
)
_ALSO_IRREGULAR = Point(
    "Irregular pulse", Tone.CAUTION, (f"Your pulse also seemed irregular. {_TELL_A_DOCTOR}",)
)
OFTEN_IRREGULAR = (
    "Your pulse has been irregular again and again. Tell a doctor, unless yours knows already."
)
"""For whoever has several readings to look at."""

_LINK_LOST = Point(
    "No reading",
    Tone.PLAIN,
    (
        "The cuff stopped because it lost touch with the phone or computer that started it.",
        "Keep that awake until the cuff has finished, and measure again.",
    ),
    "The cuff lost touch with your phone. Keep it awake, and measure again.",
)
_TRAPPED = Point(
    "Take the cuff off",
    Tone.URGENT,
    (
        "Take the cuff off now: the air cannot get out.",
        "Then straighten the hose. If it was not bent, ask whoever looks after this monitor.",
    ),
    "Take the cuff off now.",
)
_IF_TIGHT = "If the cuff is still tight, take the cuff off now."
_NOT_FILLED = Point(
    "Fault",
    Tone.URGENT,
    (
        f"The cuff did not fill as it should. {_IF_TIGHT}",
        f"Check that it is snug and that its hose is pushed in, then try again. {_GET_HELP}",
    ),
    "Cuff tight? Take it off. Check the cuff and its hose, then try again.",
)
_FAULT = Point(
    "Fault",
    Tone.URGENT,
    (
        f"The monitor found a fault in itself, and stopped. {_IF_TIGHT}",
        "Ask whoever looks after this monitor to check it.",
    ),
    "Cuff tight? Take it off. Have this monitor checked.",
)
_JERKED = Point(
    "Stopped",
    Tone.URGENT,
    (
        f"The cuff stopped, probably because your arm moved. {_IF_TIGHT}",
        "Check that the hose is not bent. Then keep still, and measure again.",
    ),
    "Cuff tight? Take it off. If not, keep still, and measure again.",
)
_FAULTS: dict[str | None, Point] = {
    None: Point(
        "Fault",
        Tone.URGENT,
        (f"Something went wrong, and the cuff has stopped. {_IF_TIGHT}",),
        "Cuff tight? Take it off.",
    ),
    Cause.CUFF_OFF: _NOT_FILLED,
    Cause.LEAK: _NOT_FILLED,
    Cause.ARM_MOVED: _JERKED,
}


class _Remedy(NamedTuple):
    sentence: str
    brief: str


_KEEP_STILL = _Remedy(
    "Your arm moved, or something touched the cuff. Rest your arm on a table, keep still and do "
    "not talk.",
    "Keep still, and do not talk.",
)
_FIT = _Remedy(
    "The cuff could hardly feel your pulse. Fit it snugly on your bare upper arm, and keep still.",
    "Fit the cuff snugly on your bare arm.",
)
_SIZE = _Remedy(
    "Check that the cuff is snug and the right size for your arm, and keep still.",
    "Check the cuff's size and fit.",
)
_UNCLEAR = _Remedy(
    "Your pulse was hard to read. Fit the cuff snugly on your bare upper arm, and keep still.",
    "Refit the cuff, and keep still.",
)
_MONITOR = _Remedy(
    f"The trouble lay with the monitor, and not with you. {_GET_HELP}",
    "The monitor had trouble.",
)
_REMEDIES: dict[str, _Remedy] = {
    Doubt.MOTION: _KEEP_STILL,
    Doubt.WEAK_PULSE: _FIT,
    Reason.NO_PULSE: _FIT,
    Doubt.WIDE_ENVELOPE: _SIZE,
    Reason.PULSES_PERSIST: _SIZE,
    Doubt.NOISY_RIG: _MONITOR,
    Doubt.COARSE_RESOLUTION: _MONITOR,
    Doubt.SLOW_SAMPLING: _MONITOR,
    Doubt.VALVE_NOISE: _MONITOR,
    Reason.NO_SWEEP: _MONITOR,
    Reason.CLIPPED_SENSOR: _MONITOR,
    Reason.NO_ECG: _MONITOR,
}
_MISSED_THE_TOP = Reason.SHORT_OF_SYSTOLIC, Reason.PULSES_PERSIST, Reason.CLIPPED_SENSOR
