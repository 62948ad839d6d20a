"""What a column's name says: what it holds and in which unit, however that is spelled."""

import re
import unicodedata
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache

from cuffware.files.limits import MAX_CELL_CHARACTERS

_PASCALS_PER_MMHG = 133.322387415  # the conventional millimetre of mercury
_PASCALS = {
    "mmhg": _PASCALS_PER_MMHG,
    "torr": _PASCALS_PER_MMHG,  # the same to one part in seven million
    "cmhg": _PASCALS_PER_MMHG * 10,
    "inhg": _PASCALS_PER_MMHG * 25.4,
    "pa": 1.0,
    "hpa": 100.0,
    "kpa": 1000.0,
    "mbar": 100.0,
    "bar": 100_000.0,
    "psi": 6894.757293,
    "cmh2o": 98.0665,
    "inh2o": 249.08891,
}
MMHG_PER_UNIT = {unit: pascals / _PASCALS_PER_MMHG for unit, pascals in _PASCALS.items()}
UNITS_PER_SECOND = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sek", "seg"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "millisecond", "milliseconds"), 1e3),
    **dict.fromkeys(("us", "μs", "usec", "μsec", "micros", "microsecond", "microseconds"), 1e6),
    **dict.fromkeys(("ns", "nanoseconds"), 1e9),
    **dict.fromkeys(("min", "minutes"), 1 / 60),
}
SENSOR_UNITS = ("v", "mv", "volt", "volts", "voltage", "adc", "count", "counts", "lsb", "raw")
UNITS = frozenset((*MMHG_PER_UNIT, *UNITS_PER_SECOND, *SENSOR_UNITS))
_PULSE_UNITS = ("bpm", "1 min")

# Matched against the words of a name, in lower case and without accents.
_CUFF = re.compile(r"cuff|manschett|manchet|brassard|manguito|bracciale|манжет|\bcp\b")
_PRESSURE = re.compile(r"press|presi|druck|druk|tryck|tlak|давлен|压力|圧力|\bp\b")
_TIME = re.compile(r"time|elapsed|zeit|temps|tiempo|tempo\b|tijd|czas|время|时间|時間|\bts?\b")
_ECG = re.compile(r"\be[ck]g")
_NOT_THE_CUFF = re.compile(
    r"arteri|invasive|finger|ambient|atmos|baro|target|setpoint|systol|diastol"
    r"|\b(art|abp|ibp|sbp|dbp|sys|dia|map|ppg|osc|oscillations?|temp|temperature)\b"
)

_PULSES = re.compile(r"\b(os[cz]|os[cz]ill?ations?|pulses?|puls|ac|amplified|hpf?|bpf)\b|pass\b")
_ANALOGUE_PIN = re.compile(r"\b(a|ain|adc)\d+\b|analog")
_RATE = re.compile(r"\b(fs|sampl(e|ing) ?(rate|freq\w*)( ?hz)?|rate ?hz)$")
_STEP = re.compile(
    r"^((sampl(e|ing)|time|[tx]) ?)?(interval|incr?|increment)$|^(dt|time ?step|sampl\w+ period)$"
)
_INDEX = re.compile(r"\b(sequence|index)\b")

# Units are set apart first, because their capitals do not begin words.
_UNIT_SPELLINGS = {
    "mmhg": "mm[ _.-]?hg|мм[ .]*рт[ .]*ст",
    "kpa": "kpa|кпа|(?<![a-z])k[ _]pa(?![a-z])",
    "hpa": "hpa|гпа|(?<![a-z])h[ _]pa(?![a-z])",
    **{unit: unit for unit in ("mbar", "cmhg", "inhg", "cmh2o", "inh2o")},
}
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[a-zA-Z])(?=[A-Z][a-z]{2})")
_QUANTITY = re.compile(r"\b(\d{3,}|\d+[.,]\d+)\b")


class Role(Enum):
    """What a column holds, going by its name."""

    TIME = auto()
    CUFF = auto()
    PRESSURE = auto()
    ECG = auto()
    OTHER = auto()
    UNKNOWN = auto()


@dataclass(frozen=True, slots=True)
class Label:
    """The meaning of a name. The unit is one of `UNITS`, or empty."""

    role: Role
    unit: str = ""


def words(name: str) -> list[str]:
    """The words of `vCuffPressure`, `cuff_mmhg` or `Druck [mm Hg]`, in lower case."""
    name = unicodedata.normalize("NFKC", name)
    for unit, spellings in _UNIT_SPELLINGS.items():
        name = re.sub(spellings, f" {unit} ", name, flags=re.IGNORECASE)
    return re.findall(r"[^\W_]+", _CAMEL_HUMP.sub(" ", name).lower())


def is_unit(cell: str) -> bool:
    """Whether a cell holds a unit and nothing else."""
    return " ".join(words(cell[:MAX_CELL_CHARACTERS])) in UNITS.union(_PULSE_UNITS)


def names_pulses(name: str) -> bool:
    """Whether a name could be that of a channel with the pulses alone."""
    return _has(_PULSES, name)


def names_a_pin(name: str) -> bool:
    """Whether a name is that of a converter's input, such as Arduino's `A0`."""
    return _has(_ANALOGUE_PIN, name)


def names_a_rate(name: str) -> bool:
    """Whether a single value of this name is the number of samples a second."""
    return _has(_RATE, name)


def names_a_step(name: str) -> bool:
    """Whether a single value of this name is the time from one sample to the next."""
    return _has(_STEP, name)


def names_an_index(name: str) -> bool:
    """Whether a column of this name numbers the samples."""
    return _has(_INDEX, name)


def _has(pattern: re.Pattern[str], name: str) -> bool:
    return bool(pattern.search(" ".join(words(name[:MAX_CELL_CHARACTERS]))))


@lru_cache
def interpret(name: str) -> Label:
    """The role and unit that a name states."""
    name = name[:MAX_CELL_CHARACTERS]
    parts = words(re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", name)))
    text = " ".join(parts)
    if len(parts) > 1 and len(parts[0]) == 1:
        del parts[0]  # The v of vCuffPressure stands for vector.
    if _QUANTITY.search(name):
        parts = []  # "Offset 1013 hPa" and "0.1 kPa" do not give the column's unit.
    pressure_unit, time_unit, sensor_unit = (
        next((word for word in reversed(parts) if word in units), "")
        for units in (MMHG_PER_UNIT, UNITS_PER_SECOND, SENSOR_UNITS)
    )
    unit = pressure_unit or sensor_unit
    if _ECG.search(text) and not _TIME.search(text):
        return Label(Role.ECG, unit)
    if _NOT_THE_CUFF.search(text):
        return Label(Role.OTHER, unit)
    if _TIME.search(text) and not pressure_unit:
        return Label(Role.TIME, time_unit)
    if _CUFF.search(text):
        return Label(Role.CUFF, unit)
    if _PRESSURE.search(text) or pressure_unit:
        return Label(Role.PRESSURE, unit)
    return Label(Role.TIME, time_unit) if time_unit else Label(Role.UNKNOWN, unit)
