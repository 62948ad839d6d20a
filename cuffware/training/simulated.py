"""Trains the model that ships with the package, from simulated patients alone."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

import numpy as np
from joblib import Parallel, cpu_count, delayed  # type: ignore[import-untyped]

from cuffware.training.arms import draw_patient
from cuffware.training.fitting import fit_network
from cuffware.training.sweeps import random_sweep
from firmware.estimators import maa, neural
from firmware.estimators.model import Fit, Model
from firmware.estimators.neural import Features
from firmware.recording import Floats

_WORTH_WORKERS = 1000
_HIDDEN = (12,)
_COPIES = 4  # of each patient, blurred differently, so that the seed matters little
_DECAY = 1000.0
# As much noise as signal. With less, the network learns details that real arms do not share.
_BLUR_SDS = np.where(np.arange(neural.INPUTS) < neural.EXACT_INPUTS, 0.0, 1.0)


@dataclass(frozen=True, slots=True)
class _Lesson:
    rising: bool
    ours: Features
    papers: Features
    truth_mmhg: Floats
    """SBP, DBP and MAP."""


def train_on_simulated(
    patients: int, seed: int, progress: Callable[[], None] = lambda: None
) -> Model:
    """`progress` is called after each patient. MAA's ratios come from real arms, and are kept."""
    workers = Parallel(
        max(cpu_count(), 2) if patients >= _WORTH_WORKERS else 1, return_as="generator"
    )
    rising: list[_Lesson] = []
    falling: list[_Lesson] = []
    for lesson in workers(delayed(_lesson)(f"{seed} {number}") for number in range(patients)):
        if lesson:
            (rising if lesson.rising else falling).append(lesson)
        progress()
    # In a worker, BLAS keeps to one thread, which for matrices this small is many times faster.
    phases = (rising, maa.INFLATION_RATIOS), (falling, maa.DEFLATION_RATIOS)
    inflation, deflation = workers(delayed(_fit)(*phase, seed) for phase in phases)
    origin = f"{patients} simulated patients, seed {seed}"
    return Model(format=1, origin=origin, inflation=inflation, deflation=deflation)


def _fit(lessons: list[_Lesson], ratios: maa.Ratios, seed: int) -> Fit:
    random = np.random.default_rng(seed)
    inputs = np.array([each.ours.inputs for each in lessons] * _COPIES)
    targets = np.array([each.ours.to_outputs(each.truth_mmhg) for each in lessons] * _COPIES)
    paper_inputs = np.array([each.papers.inputs for each in lessons])
    paper_targets = np.array([each.papers.to_outputs(each.truth_mmhg[:2]) for each in lessons])
    return Fit(
        ratios=ratios,
        network=fit_network(inputs, targets, _HIDDEN, _DECAY, random, _BLUR_SDS),
        paper_network=fit_network(paper_inputs, paper_targets, neural.PAPER_HIDDEN, None, random),
    )


def _lesson(seed: str) -> _Lesson | None:
    """None if the firmware would refuse this patient's sweep."""
    random = Random(seed)
    patient = draw_patient(random)
    oscillogram, map_mmhg = random_sweep(patient, random)
    if oscillogram is None:
        return None
    ours, papers = neural.features(oscillogram), neural.paper_features(oscillogram)
    if ours is None or papers is None:
        return None
    truth_mmhg = np.array([patient.sbp_mmhg, patient.dbp_mmhg, map_mmhg])
    return _Lesson(oscillogram.sweep.rising, ours, papers, truth_mmhg)
