"""Trains the wide network, and the paper's, on simulated patients alone."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

import numpy as np
from joblib import Parallel, cpu_count, delayed  # type: ignore[import-untyped]

from cuffware.training.arms import draw_patient
from cuffware.training.fitting import fit_network
from cuffware.training.sweeps import random_sweep
from firmware.estimators import neural
from firmware.estimators.model import Fit, Model, shipped_model
from firmware.estimators.neural import Features
from firmware.recording import Floats

_WORTH_WORKERS = 1000
_HIDDEN = (16,)
_COPIES = 4  # of each patient, blurred differently, so that the seed matters little
_DECAY = 50.0
_BLUR_SD = 0.3  # of each input's own. With less, the network learns details that real arms lack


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
    """`progress` is called after each patient. What was chosen on real arms is kept as shipped."""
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
    phases = (rising, shipped_model().inflation), (falling, shipped_model().deflation)
    inflation, deflation = workers(delayed(_fit)(*phase, seed) for phase in phases)
    origin = f"{patients} simulated patients, seed {seed}"
    return Model(format=2, origin=origin, inflation=inflation, deflation=deflation)


def _fit(lessons: list[_Lesson], shipped: Fit, seed: int) -> Fit:
    random = np.random.default_rng(seed)
    inputs = np.array([each.ours.inputs for each in lessons] * _COPIES)
    targets = np.array([each.ours.to_outputs(each.truth_mmhg) for each in lessons] * _COPIES)
    blur_sds = np.where(np.arange(inputs.shape[1]) < neural.EXACT_INPUTS, 0.0, _BLUR_SD)
    wide = fit_network(inputs, targets, _HIDDEN, _DECAY, random, blur_sds)
    inputs = np.array([each.papers.inputs for each in lessons])
    targets = np.array([each.papers.to_outputs(each.truth_mmhg[:2]) for each in lessons])
    papers = fit_network(inputs, targets, neural.PAPER_HIDDEN, None, random)
    return shipped.model_copy(update={"wide_network": wide, "paper_network": papers})


def _lesson(seed: str) -> _Lesson | None:
    """None if the firmware would refuse this patient's sweep."""
    random = Random(seed)
    patient = draw_patient(random)
    oscillogram, map_mmhg = random_sweep(patient, random)
    if oscillogram is None:
        return None
    ours, papers = neural.wide_features(oscillogram), neural.paper_features(oscillogram)
    if ours is None or papers is None:
        return None
    truth_mmhg = np.array([patient.sbp_mmhg, patient.dbp_mmhg, map_mmhg])
    return _Lesson(oscillogram.sweep.rising, ours, papers, truth_mmhg)
