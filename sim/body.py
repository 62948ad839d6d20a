"""All that a cuff meets of a patient, whether they are modelled or replayed from a recording."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from sim.arm import Arm
from sim.patient import Patient
from sim.replay import RecordedPatient, ReplayedArm

AnyPatient = Patient | RecordedPatient


@dataclass(frozen=True, slots=True)
class Body:
    volume_ml: Callable[[float, float], float]
    """By time and cuff pressure. Ask every few milliseconds, in order."""
    ecg_mv: Callable[[float], float]
    vitals: tuple[float | None, float | None, float | None, float | None]
    """The true SBP, DBP, mean pressure and pulse rate. None is unknown."""
    notes: tuple[str, ...] = ()
    """What a result should say of where the pulses came from."""


def body_of(patient: AnyPatient, random: Random) -> Body:
    if isinstance(patient, RecordedPatient):
        replayed, known = ReplayedArm(patient, random), patient.reference
        vitals = known.sbp, known.dbp, known.map, known.heart_rate
        return Body(replayed.volume_ml, replayed.ecg_mv, vitals, patient.notes)
    arm = Arm(patient, random)
    map_mmhg = round(arm.heart.map_mmhg, 1)
    vitals = patient.sbp_mmhg, patient.dbp_mmhg, map_mmhg, patient.heart_rate_bpm
    notes: tuple[str, ...] = ()
    if trace := patient.trace:
        notes = (
            f"The artery holds {len(trace.beats_mmhg)} recorded beats, which repeat after "
            f"{trace.duration_s:.0f} s. The truth is their mean. Arm and ECG are simulated.",
        )
    return Body(arm.volume_ml, arm.heart.ecg_mv, vitals, notes)
