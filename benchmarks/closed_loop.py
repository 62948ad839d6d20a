"""One whole measurement of any simulated patient, for the benchmarks that need many."""

from firmware.control.cycle import Plan
from firmware.control.loop import Loop
from firmware.recording import Recording
from hal.board import load_board
from sim.patient import Patient
from sim.rig import open_rig
from sim.world import World


def recorded(patient: Patient, plan: Plan, seed: int) -> Recording:
    board = load_board("sim")
    with open_rig(board, World(board, patient, seed=seed)) as rig:
        loop = Loop(rig)
        loop.start(plan)
        while loop.busy:
            loop.tick()
    return loop.cycle().recording
