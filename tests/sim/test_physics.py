import csv
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from scipy.signal import find_peaks
from scipy.stats import skew

from sim.arm import Arm
from sim.artery import ExponentialArtery, SigmoidArtery, transit_delay_s
from sim.heart import Heart
from sim.patient import Patient
from sim.population import POPULATIONS, PRESETS, random_patient
from sim.waveform import PUBLISHED
from tests.hal.ticking import inflate, simulated, tick

TIME_S = np.arange(0, 120, 0.004)


def test_the_published_waveform_has_the_published_pressures():
    pressure_mmhg = 78.0 + PUBLISHED.swing_mmhg()
    assert (pressure_mmhg.max(), pressure_mmhg.min()) == pytest.approx((118.32, 59.56), abs=0.005)
    assert PUBLISHED.shape().argmax() < len(pressure_mmhg) / 4  # with cos it would run backwards


def test_the_transit_delay_under_the_cuff():
    delays_ms = 1000 * transit_delay_s(ExponentialArtery(), [0, 60, -40])
    assert delays_ms == pytest.approx([77.9, 17.9, 30.7], abs=0.05)


@pytest.mark.parametrize(
    ("artery", "at_zero_cm2"), [(ExponentialArtery(), 0.1), (SigmoidArtery(), 0.04 * np.log(3))]
)
def test_an_artery_only_ever_widens_with_pressure(artery, at_zero_cm2):
    area_cm2 = artery.area_cm2(np.arange(-400, 300))
    assert (np.diff(area_cm2, prepend=0) >= 0).all()
    assert artery.area_cm2(0) == pytest.approx(at_zero_cm2)


def beats_of(patient):
    heart = Heart(patient, Random(1))
    pressure_mmhg, ecg_mv = np.array([(heart.pressure_mmhg(t), heart.ecg_mv(t)) for t in TIME_S]).T
    return heart, pressure_mmhg, find_peaks(ecg_mv, height=0.6)[0]


@pytest.mark.parametrize("name", PRESETS)
def test_a_hearts_beats_average_to_its_truth(name):
    patient = PRESETS[name]
    heart, pressure_mmhg, r_peaks = beats_of(patient)
    beats = np.split(pressure_mmhg, r_peaks)[1:-1]
    peaks_mmhg = [beat[33:].max() for beat in beats]
    assert np.mean(peaks_mmhg) == pytest.approx(patient.sbp_mmhg, abs=1)
    assert np.mean([beat[20:50].min() for beat in beats]) == pytest.approx(patient.dbp_mmhg, abs=1)
    assert pressure_mmhg.mean() == pytest.approx(heart.map_mmhg, abs=1.5)
    assert len(r_peaks) / 2 == pytest.approx(patient.heart_rate_bpm, rel=0.04)
    assert np.std(peaks_mmhg) > 1
    assert (np.diff(r_peaks).std() > 0.1 * np.diff(r_peaks).mean()) == (patient.rhythm != "sinus")


def test_a_heart_plays_a_list_of_intervals_in_a_loop():
    intervals_s = [0.5, 1.3, 0.8, 2.2]
    patient = Patient().with_intervals(intervals_s)
    played_s = np.diff(TIME_S[beats_of(patient)[2]])
    assert played_s[:12] == pytest.approx(3 * intervals_s, abs=0.005)
    assert patient.heart_rate_bpm == pytest.approx(50)


@pytest.mark.parametrize("intervals_s", [[], [0.8, 0], [800, 820], [np.nan]])
def test_intervals_that_no_heart_has_are_refused(intervals_s):
    with pytest.raises(ValueError, match="in seconds"):
        Patient().with_intervals(intervals_s)


def test_fibrillation_has_the_spread_and_skew_of_real_ones_and_no_memory():
    heart, time_s = Heart(PRESETS["atrial-fibrillation"], Random(1)), np.arange(0, 900, 0.01)
    intervals = np.diff(find_peaks([heart.ecg_mv(t) for t in time_s.tolist()], height=0.6)[0])
    assert intervals.std() / intervals.mean() == pytest.approx(0.21, abs=0.02)
    assert skew(intervals) == pytest.approx(0.7, abs=0.2)
    assert abs(np.corrcoef(intervals[1:], intervals[:-1])[0, 1]) < 0.1


def one_pulse_ml(patient, cuff_mmhg):
    """At a value for each millisecond, from the foot of the pressure's pulse."""
    steady = replace(patient, variability=0, closing_gap_mmhg=0, heart_rate_bpm=60)
    arm, time_s = Arm(steady, Random(4)), np.arange(0.001, 4, 0.001)
    volume_ml, blood_mmhg = np.transpose(
        [(arm.volume_ml(t, cuff_mmhg), arm.heart.pressure_mmhg(t)) for t in time_s.tolist()]
    )
    return volume_ml[2000 + blood_mmhg[2000:3000].argmin() :][:1000]


def test_with_the_papers_delay_a_pulse_peaks_latest_under_a_cuff_at_systolic():
    peak_ms = [one_pulse_ml(PRESETS["transit-delay"], mmhg).argmax() for mmhg in (90, 120, 150)]
    assert peak_ms[1] > max(peak_ms[::2]) + 10


@pytest.mark.parametrize("patient", [Patient(), *(draw(1) for draw in POPULATIONS.values())])
def test_a_pulse_rises_faster_near_systolic_as_on_the_recorded_rigs(patient):
    def rise_ms(cuff_mmhg):
        pulse = one_pulse_ml(patient, cuff_mmhg)
        upstroke = pulse[pulse[: pulse.argmax()].argmin() : pulse.argmax()]
        return np.count_nonzero(upstroke > upstroke[0] + 0.1 * np.ptp(upstroke))

    assert 15 < rise_ms(patient.dbp_mmhg) - rise_ms(patient.sbp_mmhg) < 80


@pytest.mark.parametrize("mmhg_per_s", [3, 22])
def test_the_artery_closes_a_little_higher_than_it_opens_at_any_speed(mmhg_per_s):
    def half_shut_mmhg(*ends_mmhg):
        """With hardly a pulse, the arm's volume follows the squeeze alone."""
        arm = Arm(Patient(100.01, 100, variability=0), Random(1))
        cuff_mmhg = np.linspace(*ends_mmhg, round(100 * 160 / mmhg_per_s))
        volume_ml = [arm.volume_ml(n / 100, mmhg) for n, mmhg in enumerate(cuff_mmhg.tolist())]
        return cuff_mmhg[np.abs(np.subtract(volume_ml, 5.0)).argmin()]

    gap_mmhg = half_shut_mmhg(0, 160) - half_shut_mmhg(160, 0)
    lagged_mmhg = 2 * 0.035 * mmhg_per_s  # the wall follows that many seconds late, each way
    assert gap_mmhg - lagged_mmhg == pytest.approx(Patient().closing_gap_mmhg, abs=0.5)


def test_random_patients_cover_the_range_with_both_artery_laws():
    patients = [random_patient(seed) for seed in range(400)]
    sbp, rate = np.array([(each.sbp_mmhg, each.heart_rate_bpm) for each in patients]).T
    assert 85 <= sbp.min() < 90 < 205 < sbp.max() <= 210
    assert 45 <= rate.min() < 52 < 120 < rate.max() <= 130
    assert {type(each.artery) for each in patients} == {ExponentialArtery, SigmoidArtery}


@pytest.mark.parametrize(("name", "youngest"), [("adult", 18), ("older", 65)])
def test_a_population_has_the_surveys_pressures(people, name, youngest):
    with (people / "survey.csv").open() as survey:
        rows = [row for row in csv.DictReader(survey) if int(row["age"]) >= youngest]
    surveyed = np.array([(row["sbp"], row["dbp"]) for row in rows], dtype=float).T
    drawn = np.transpose([(p.sbp_mmhg, p.dbp_mmhg) for p in map(POPULATIONS[name], range(800))])
    found, wanted = (
        np.percentile([sbp, dbp, sbp - dbp], (10, 50, 90), axis=1) for sbp, dbp in (drawn, surveyed)
    )
    assert found == pytest.approx(wanted, abs=5)


def test_older_people_have_stiffer_arteries_wider_pulses_and_more_irregular_beats():
    def traits(name):
        patients = map(POPULATIONS[name], range(300))
        rows = [(p.stiffness, p.sbp_mmhg - p.dbp_mmhg, p.rhythm != "sinus") for p in patients]
        return np.mean(rows, axis=0)

    assert (traits("older") > 1.2 * traits("adult")).all()


def pumped_mmhg(duty, seconds, **scene):
    with simulated("sim", **scene) as (rig, _):
        rig.valve.close()
        rig.pump.drive(duty)
        return tick(rig, seconds)


def test_a_seed_repeats_a_run_and_another_changes_it():
    first, again, other = (pumped_mmhg(1, 3, patient=Patient(), seed=seed) for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()


def test_the_pump_stalls_at_low_duty():
    assert np.ptp(pumped_mmhg(0.15, 3)) < 0.5 < np.ptp(pumped_mmhg(0.2, 3))


def test_the_cuff_is_slack_at_first_and_the_pump_tires_at_the_top():
    rise_mmhg = np.diff(pumped_mmhg(1, 20)[::200])
    assert rise_mmhg[0] < rise_mmhg.max() / 1.3 > rise_mmhg[-1]


def test_the_pressure_settles_after_the_pump_stops_and_then_only_leaks():
    with simulated("pi-mpr") as (rig, world):
        inflate(rig, world, 200)
        level_mmhg = tick(rig, 30, lambda: world.air.cuff_mmhg)[::125]
    assert 1 < level_mmhg[1] - level_mmhg[5] < 8
    assert 0 < 6 * (level_mmhg[19] - level_mmhg[29]) < 6


def test_the_dump_valve_opens_late_and_then_empties_the_cuff():
    with simulated("sim", patient=replace(Patient(), cuff_ml_per_mmhg=2.1)) as (rig, world):
        inflate(rig, world, 260)
        rig.valve.open()
        falling_mmhg = tick(rig, 10, lambda: world.air.cuff_mmhg)
    assert falling_mmhg[1] > 259.5 > falling_mmhg[10] + 3
    assert falling_mmhg[-1] < 1


def test_without_a_heartbeat_the_cut_off_vents():
    with simulated("sim") as (rig, world):
        inflate(rig, world, 100)
        rig.pump.drive(1.0)
        world.sleep_until(world.now_s() + 5)
        assert world.air.cuff_mmhg < 1
