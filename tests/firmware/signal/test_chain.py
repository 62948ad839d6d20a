import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cuffware
from firmware.analysis import Method, analyze
from firmware.estimators.maa import DEFLATION_RATIOS, INFLATION_RATIOS
from firmware.recording import Recording
from firmware.signal.conditioning import GRID_HZ, Conditioned
from firmware.signal.sweep import MAX_SWEEP_S, SweepFinder, sweeps_in
from tests import synthetic
from tests.synthetic import plus, sweep, where_the_envelope_is

MAA = Method("maa")
TIME_S = np.arange(0, 35, 1 / 200)


def noise(seed):
    return np.random.default_rng(seed).normal(size=len(TIME_S))


def assert_reads_as_clean(recording, abs_mmhg=1.5):
    reading, clean = analyze(recording, MAA), analyze(sweep(), MAA)
    assert (reading.sbp, reading.dbp) == pytest.approx((clean.sbp, clean.dbp), abs=abs_mmhg)
    assert reading.heart_rate == pytest.approx(synthetic.RATE_BPM, abs=1.5)


@pytest.mark.parametrize(
    ("ends", "mode", "ratios"),
    [((180, 40), "deflation", DEFLATION_RATIOS), ((25, 180), "inflation", INFLATION_RATIOS)],
)
def test_it_finds_the_direction_and_reads_the_envelope_at_its_ratios(ends, mode, ratios):
    reading = analyze(sweep(*ends), MAA)
    assert reading.mode == mode
    assert reading.map == pytest.approx(synthetic.PEAK_MMHG, abs=1.5)
    assert reading.sbp == pytest.approx(where_the_envelope_is(ratios.systolic, +1), abs=1.5)
    assert reading.dbp == pytest.approx(where_the_envelope_is(ratios.diastolic, -1), abs=1.5)
    assert reading.oscillogram.envelope.height_mmhg == pytest.approx(3, rel=0.12)
    assert reading.trusted


@pytest.mark.parametrize("bpm", [40, 60, 100, 150, 180])
def test_the_pulse_rate(bpm):
    assert analyze(sweep(bpm=bpm), MAA).heart_rate == pytest.approx(bpm, rel=0.02)


@pytest.mark.parametrize("rate_hz", [50, 100, 128, 333, 1000])
def test_any_sample_rate(rate_hz):
    assert_reads_as_clean(sweep(time_s=np.arange(0, 35, 1 / rate_hz)))


def test_an_uneven_clock_that_starts_late():
    steps_s = np.random.default_rng(1).uniform(0.001, 0.025, 2700)
    recording = sweep(time_s=steps_s.cumsum())
    assert_reads_as_clean(Recording(recording.time_s + 1.7e9, recording.cuff_mmhg))


@pytest.mark.parametrize("hum_hz", [50, 60])
def test_hum(hum_hz):
    assert_reads_as_clean(plus(sweep(), 2 * np.sin(2 * np.pi * hum_hz * TIME_S)))


def test_spikes():
    spikes_mmhg = np.zeros(len(TIME_S))
    spikes_mmhg[300::700], spikes_mmhg[650::700] = 350, -90
    assert_reads_as_clean(plus(sweep(), spikes_mmhg))


def test_hand_pumping_before_and_a_dump_after():
    before_s, after_s = np.arange(-6, 0, 0.005), np.arange(35, 39, 0.005)
    strokes = (before_s + 6) + np.sin(2 * np.pi * before_s) / 4
    assert_reads_as_clean(
        Recording(
            np.concatenate((before_s, TIME_S, after_s)),
            np.concatenate((30 * strokes, sweep().cuff_mmhg, 40 * np.exp(-3 * (after_s - 35)))),
        )
    )


@pytest.mark.parametrize("hose_share", [0, 0.17, 0.3])
@pytest.mark.parametrize("time_constant_s", [0.4, 1.2, 2.0])
@pytest.mark.parametrize("to_mmhg", [40, 62])
def test_a_sweep_ends_where_the_vent_begins(to_mmhg, time_constant_s, hose_share):
    bleed, vent_s = sweep(to_mmhg=to_mmhg), np.arange(0.005, 8, 0.005)
    vent_mmhg = (1 - hose_share) * to_mmhg * np.exp(-vent_s / time_constant_s)
    time_s = np.append(bleed.time_s, bleed.time_s[-1] + vent_s)
    reading = analyze(Recording(time_s, np.append(bleed.cuff_mmhg, vent_mmhg)), MAA)
    assert reading.oscillogram.sweep.end_s == pytest.approx(bleed.time_s[-1] - 0.1, abs=0.35)
    assert reading.trusted


def in_steps(hose_share=0.0, open_s=0.05, height_mmhg=3.0):
    """Steps of 8 mmHg. While the valve is open, the sensor reads low by the hose's share."""
    steps, since_s = np.divmod(TIME_S, 2.05)
    level_mmhg = 180 - 8 * (steps + np.minimum(since_s / open_s, 1))
    pulses = synthetic.pulses_mmhg(TIME_S, level_mmhg, height_mmhg)
    return Recording(TIME_S, (level_mmhg + pulses) * (1 - hose_share * (since_s < open_s)))


@pytest.mark.parametrize("open_s", [0.02, 0.06, 0.12, 0.25])
@pytest.mark.parametrize("hose_share", [0.1, 0.3])
def test_a_hoses_dip_and_rebound_are_part_of_a_step(hose_share, open_s):
    reading, plain = analyze(in_steps(hose_share, open_s), MAA), analyze(in_steps(), MAA)
    assert (reading.mode, reading.flags) == ("step", ())
    assert reading.oscillogram.sweep.start_s < 3
    assert (reading.sbp, reading.dbp) == pytest.approx((plain.sbp, plain.dbp), abs=3)


def test_the_fall_of_a_small_cuffs_large_pulse_is_not_a_step():
    oscillogram = analyze(sweep(height_mmhg=16, bpm=110), MAA).oscillogram
    assert (oscillogram.unstepped.steps, oscillogram.sound.all()) == (0, True)


def test_a_fast_sweep_keeps_its_top_beat():
    time_s = np.arange(0, 9, 0.005)
    for start_mmhg in range(0, 20, 4):
        ramp_mmhg = start_mmhg + 22 * time_s
        fill = Recording(time_s, ramp_mmhg + synthetic.pulses_mmhg(time_s, ramp_mmhg, bpm=55))
        oscillogram = analyze(fill, MAA).oscillogram
        assert oscillogram.sound[oscillogram.beats.amplitude_mmhg.argmax()]


def test_a_sweep_that_ends_just_below_diastolic():
    assert_reads_as_clean(sweep(to_mmhg=68), abs_mmhg=2)


def test_one_knock_is_left_out():
    knocked = plus(sweep(), 6 * np.exp(-0.5 * ((TIME_S - 14.55) / 0.07) ** 2))
    assert_reads_as_clean(knocked, abs_mmhg=2)
    oscillogram = analyze(knocked, MAA).oscillogram
    assert not oscillogram.sound[oscillogram.beats.amplitude_mmhg.argmax()]


def test_a_weak_pulse_is_flagged():
    reading = analyze(sweep(height_mmhg=0.45), MAA)
    assert (reading.status, reading.flags, reading.trusted) == ("ok", ("weak-pulse",), False)


def test_a_moving_arm_is_flagged():
    swing_mmhg = 5 * np.sin(2 * np.pi * 0.6 * TIME_S) * (np.abs(TIME_S - 20) < 2.5)
    reading = analyze(plus(sweep(), swing_mmhg), MAA)
    assert "motion" in reading.flags
    assert not reading.trusted


def with_a_gap():
    whole = sweep()
    kept = np.abs(whole.time_s - 17) > 5
    return Recording(whole.time_s[kept], whole.cuff_mmhg[kept])


@pytest.mark.parametrize(
    ("recording", "words"),
    [
        (Recording(TIME_S[:0], TIME_S[:0]), "no samples"),
        (Recording(TIME_S[:1], TIME_S[:1]), "never rises or falls"),
        (Recording(TIME_S, 0 * TIME_S), "never rises or falls"),
        (sweep(95, 94.9, time_s=TIME_S / 1400), "never rises or falls"),
        (Recording(TIME_S, 95 + np.sin(8 * TIME_S)), "never rises or falls"),
        (Recording(TIME_S, 100 + noise(1)), "never rises or falls"),
        (Recording(TIME_S, 180 - 4 * TIME_S), "No clear pulse"),
        (sweep(115, 40), "never passed systolic"),
        (sweep(25, 105), "never passed systolic"),
        (sweep(180, 92), "never passed diastolic"),
        (sweep(85, 180), "never passed diastolic"),
        (with_a_gap(), "Too few clean pulses"),
    ],
)
def test_what_cannot_be_read_gets_a_reason_and_no_number(recording, words):
    reading = analyze(recording, MAA)
    assert reading.status == "no-reading"
    assert words in reading.reason
    assert (reading.sbp, reading.dbp, reading.map, reading.heart_rate) == (None,) * 4
    assert not reading.trusted


def test_noise_on_a_ramp_never_gives_a_number():
    for seed in range(150):
        window = np.hanning(3 + seed)
        rumble_mmhg = np.convolve(noise(seed), window / np.linalg.norm(window), "same")
        ramp_mmhg = 180 - 4 * TIME_S if seed % 2 else 10 + 5 * TIME_S
        assert analyze(Recording(TIME_S, ramp_mmhg + rumble_mmhg), MAA).sbp is None, seed


@pytest.fixture(scope="module")
def whole_cycle():
    return cuffware.measure(mode="deflation", estimator="maa", seed=3).recording


def described(sweeps):
    return [(each.start_s, each.rising, each.cuff_mmhg.tolist()) for each in sweeps if each]


def sweeps_at_once(recording):
    return described(sweeps_in(Conditioned.of(recording.time_s, recording.cuff_mmhg)))


def sweeps_in_chunks(recording, sizes):
    chain = SweepFinder()
    cuts = np.resize(sizes, len(recording.time_s)).cumsum()
    cuts = cuts[cuts < len(recording.time_s)]
    chunks = zip(np.split(recording.time_s, cuts), np.split(recording.cuff_mmhg, cuts), strict=True)
    finished = [sweep for chunk in chunks for sweep in chain.feed(*chunk)]
    return described([*finished, chain.current()])


@settings(max_examples=20)
@given(st.lists(st.integers(0, 400), min_size=1).filter(lambda sizes: np.mean(sizes) > 10))
def test_chunks_of_any_size_give_the_same_sweeps_bit_for_bit(whole_cycle, sizes):
    assert sweeps_in_chunks(whole_cycle, sizes) == sweeps_at_once(whole_cycle)


def test_so_does_one_sample_at_a_time(whole_cycle):
    whole = sweeps_at_once(whole_cycle)
    assert [rising for _, rising, _ in whole][:2] == [True, False]
    assert sweeps_in_chunks(whole_cycle, [1]) == whole


def test_an_endless_sweep_keeps_a_bounded_past():
    chain = SweepFinder()
    for time_s in np.split(np.arange(0, 1000, 0.01), 100):
        chain.feed(time_s, 250 - 0.2 * time_s)
    assert 0.9 * MAX_SWEEP_S < len(chain.current().cuff_mmhg) / GRID_HZ <= MAX_SWEEP_S
