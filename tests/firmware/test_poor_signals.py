"""A number is right, or is doubted or withheld for its real cause."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from cuffware.wording import verdict
from firmware.analysis import Method, analyze, analyze_all
from firmware.estimators import registry
from firmware.estimators.estimate import Estimate
from firmware.recording import Recording
from sim.patient import Patient
from tests import ramps, synthetic
from tests.ramps import changed, coarse, cycle, joined, noisy, ramp, rippling, slow

NORMAL, HIGH = Patient(), Patient(157, 101)


def read(recording, estimator="combined"):
    return analyze(recording, Method(estimator))


@cache
def clean(rising=False):
    return ramp(NORMAL, 5, 180, 8) if rising else ramp(NORMAL, 185, 35)


def assert_trusted_as(reading, expected, within_mmhg=2):
    assert (reading.trusted, reading.doubts) == (True, ())
    assert (reading.sbp, reading.dbp) == pytest.approx(expected, abs=within_mmhg)


def said(reading):
    assert not reading.trusted
    return reading.reason or " ".join(reading.doubts)


class TestSensors:
    @pytest.mark.parametrize("ceiling_mmhg", [70, 101.5, 116])
    @pytest.mark.parametrize("whole", [lambda: cycle(NORMAL, 165, 55), lambda: clean(rising=True)])
    def test_one_that_clips_is_named_and_more_pressure_is_not_advised(self, whole, ceiling_mmhg):
        recording = whole()
        reading = read(changed(recording, np.minimum(recording.cuff_mmhg, ceiling_mmhg)))
        assert f"flat at {ceiling_mmhg:.1f} mmHg" in reading.reason
        assert "more pressure cannot help" in reading.reason

    def test_one_that_clips_above_systolic_does_no_harm(self):
        whole = read(clean())
        clipped = changed(clean(), np.minimum(clean().cuff_mmhg, 150))
        assert_trusted_as(read(clipped), (whole.sbp, whole.dbp))

    def test_whole_mmhg_at_10_hz_are_doubted_for_their_resolution(self):
        reading = read(coarse(slow(ramp(Patient(198, 132, 85, artery_ml=6), 225, 112, 6))))
        assert "Coarse resolution: steps of 1 mmHg" in said(reading)

    def test_fine_steps_at_10_hz_are_read(self):
        assert_trusted_as(read(slow(clean())), (120, 80), 5)

    def test_4_hz_is_too_slow(self):
        assert "Slow sampling: 4 samples a second" in said(read(slow(clean(), 4)))

    def test_noise_is_blamed_on_the_rig_and_not_on_the_arm(self):
        reading = read(noisy(clean(), 2.5))
        assert "A noisy rig" in said(reading)
        assert "motion" not in reading.flags

    @pytest.mark.parametrize("times", [0.25, 4])
    def test_a_wrong_clock_gives_an_impossible_rate(self, times):
        reading = read(Recording(clean().time_s * times, clean().cuff_mmhg))
        assert "An impossible rate" in said(reading)

    def test_a_clock_that_leaves_no_time_for_a_sweep_is_named(self):
        reason = read(Recording(clean().time_s / 400, clean().cuff_mmhg)).reason
        assert "samples a second" in reason
        assert "--rate" in reason


class TestBursts:
    @pytest.mark.parametrize(
        ("rising", "band_mmhg", "hz"),
        [(True, (0, 50), 1.2), (True, (0, 50), 3), (True, (150, 200), 2.5), (False, (155, 200), 4)],
    )
    def test_ripple_beyond_the_envelope_is_left_out(self, rising, band_mmhg, hz):
        reading, plain = read(rippling(clean(rising), *band_mmhg, hz)), read(clean(rising))
        assert_trusted_as(reading, (plain.sbp, plain.dbp))
        assert "Only the sweep from" in reading.notes[0]

    def test_ripple_across_the_envelope_is_named(self):
        assert "pump's or valve's ripple" in said(read(rippling(clean(), 0, 200, 5)))

    @pytest.mark.parametrize("seed", [1, 2, 3])
    def test_a_pulsed_valve_is_named(self, seed):
        reading = read(ramps.through_a_pulsed_valve(NORMAL, 165, 55, seed))
        assert "Valve noise" in said(reading)
        assert "motion" not in reading.flags


class TestEnvelopes:
    @pytest.mark.parametrize("depth", [0.5, 0.7, 0.9])
    def test_two_peaks_are_doubted_and_neither_is_left_out(self, depth):
        whole = ramp(Patient(200, 100), 240, 70)
        level_mmhg = np.linspace(240, 70, len(whole.time_s))
        kept = 1 - depth * np.exp(-0.5 * ((level_mmhg - 145) / 12) ** 2)
        reading = read(changed(whole, level_mmhg + kept * (whole.cuff_mmhg - level_mmhg)))
        assert "two-peaks" in reading.doubt_codes
        assert "Only the sweep" not in str(reading.notes)

    @pytest.mark.parametrize("pressures", [(150, 65), (170, 70), (180, 75)])
    def test_a_wide_pulse_pressure_is_trusted(self, pressures):
        reading = read(ramp(Patient(*pressures), 10, pressures[0] + 25, 9.5))
        assert_trusted_as(reading, pressures, 7)
        assert ("far apart" in str(reading.notes)) == (reading.sbp - reading.dbp >= 80)

    def test_pulses_that_never_fade_are_no_reason_to_inflate_further(self):
        time_s = np.arange(0, 55, 0.01)
        level_mmhg = 260 - 4 * time_s
        pulses_mmhg = synthetic.pulses_mmhg(time_s, np.minimum(level_mmhg, 108))
        assert "still large at" in read(Recording(time_s, level_mmhg + pulses_mmhg)).reason

    def test_nor_is_a_top_that_was_rushed_through(self):
        time_s = np.arange(0, 22, 0.01)
        course_mmhg = np.interp(time_s, (0, 2, 3, 22), (200, 200, 115, 45))
        assert "no clean pulse above" in read(ramps.on_course(NORMAL, time_s, course_mmhg)).reason

    def test_a_sweep_that_began_too_low_is(self):
        assert "Inflate the cuff further" in read(ramp(NORMAL, 112, 45)).reason


class TestUncertainty:
    @pytest.mark.parametrize(
        "poorer",
        [
            lambda: noisy(clean(), 0.8),
            lambda: slow(clean(), 10),
            lambda: coarse(clean()),
            lambda: ramp(NORMAL, 185, 35, 13),
            lambda: ramp(replace(NORMAL, interval_pattern=(1, 0.7, 1.4, 0.8, 1.2)), 185, 35),
            lambda: ramp(replace(NORMAL, artery_ml=2.5), 185, 35),
        ],
        ids=["noise", "slow sampling", "resolution", "few beats", "irregularity", "small pulses"],
    )
    def test_it_grows_with(self, poorer):
        assert read(poorer()).uncertainty_mmhg > 1.1 * read(clean()).uncertainty_mmhg

    def test_noise_that_a_usual_envelope_bears_is_too_much_for_a_wide_one(self):
        assert read(noisy(clean(), 0.7)).trusted
        assert "A noisy rig" in said(read(noisy(ramp(Patient(180, 70, artery_ml=4), 210, 40), 0.7)))

    def test_the_default_checks_an_estimator_chosen_by_name(self, monkeypatch):
        assert read(clean(), "slope").trusted
        monkeypatch.setitem(registry._SINGLE, "slope", lambda *_: Estimate(104, 80, 92))
        reading = read(clean(), "slope")
        assert (reading.sbp, list(reading.estimates)) == (104, ["slope"])
        assert verdict(reading) == "not trusted: the methods do not agree"
        assert f"the default gives {read(clean()).sbp:.0f}/" in said(reading)
        assert reading.uncertainty_mmhg > 15

    def test_a_first_release_devices_doubts_are_named_without_its_sentences(self):
        reading = read(ramp(replace(NORMAL, artery_ml=1.2), 185, 35))
        old = replace(reading, doubts=(), doubt_codes=(), uncertainty_mmhg=10.1)
        assert verdict(old) == "not trusted: weak pulse, the methods do not agree"


class TestSeveralMeasurements:
    def test_each_is_read_in_order_and_the_last_says_how_many(self):
        log = joined(cycle(HIGH, 195, 75), cycle(NORMAL, 160, 55))
        first, second = analyze_all(log, Method())
        assert_trusted_as(first, (157, 101), 5)
        assert_trusted_as(second, (120, 80), 5)
        assert first.recording.time_s[-1] < second.recording.time_s[0]

        last = read(log)
        assert (last.sbp, last.recording) == (second.sbp, log)
        assert "2 measurements" in last.notes[0]
        assert "--all-sweeps" in last.notes[0]

    def test_one_that_fails_keeps_its_place_and_hides_no_other(self):
        log = joined(cycle(HIGH, 195, 75), cycle(NORMAL, 112, 55))
        assert [each.status for each in analyze_all(log, Method())] == ["ok", "no-reading"]
        assert "number 1" in read(log).notes[0]

    def test_a_fill_its_bleed_and_a_top_up_are_one(self):
        time_s = np.arange(0, 63, 0.01)
        course_mmhg = np.interp(time_s, (0, 12, 27, 34, 61, 63), (0, 115, 50, 160, 50, 0))
        [reading] = analyze_all(ramps.on_course(NORMAL, time_s, course_mmhg), Method())
        assert_trusted_as(reading, (120, 80), 5)
        assert read(reading.recording).notes == ()
