from dataclasses import replace

import matplotlib
import numpy as np
import pytest

import cuffware
from cuffware import plot
from firmware.demand import Demand
from firmware.estimators.registry import ESTIMATORS


@pytest.fixture(scope="module")
def reading():
    return cuffware.measure(patient="transit-delay", seed=1, mode="deflation", estimator="all")


@pytest.fixture(scope="module")
def fault():
    return cuffware.measure(seed=1, fault="cuff-off@6")


def panels(figure):
    return {axes.get_ylabel(): axes for axes in figure.axes}


def line(axes, name):
    [found] = [each for each in axes.lines if each.get_label() == name]
    return found.get_xydata()


def test_a_notebook_gets_one_picture_and_no_file_is_needed(fault, tmp_path, monkeypatch):
    formatters = pytest.importorskip("IPython.core.formatters")
    monkeypatch.chdir(tmp_path)
    figure = plot(fault)
    shown, _ = formatters.DisplayFormatter().format(figure)
    assert shown.keys() == {"text/plain", "image/png"}
    assert figure.canvas.manager is None  # or pyplot would show it again at the end of the cell
    assert list(tmp_path.iterdir()) == []


def test_every_method_has_a_row_with_its_pressures_or_its_reason(reading):
    without_ecg = cuffware.analyze(replace(reading.recording, ecg=None), estimator="all")
    drawn = panels(plot(without_ecg))
    names = [label.get_text() for label in drawn[""].get_yticklabels()]
    assert sorted(names) == sorted(ESTIMATORS)
    dots = {tuple(each.get_xydata()[0]) for each in drawn[""].lines if each.get_marker() == "o"}
    assert dots == {
        (mmhg, names.index(name))
        for name, estimate in without_ecg.estimates.items()
        for mmhg in (estimate.sbp, estimate.dbp, estimate.map)
    }
    assert "needs an ECG" in drawn[""].texts[-1].get_text()
    assert not {"ECG", "Delay after R (ms)"} & drawn.keys()
    assert "" not in panels(plot(cuffware.analyze(reading.recording)))


def test_an_ecg_is_shown_with_the_delays_that_ptt_reads(reading):
    drawn = panels(plot(reading))
    assert 60 / np.median(np.diff(line(drawn["ECG"], "R peak")[:, 0])) == pytest.approx(72, abs=3)
    delays, ptt = drawn["Delay after R (ms)"], reading.estimates["ptt"]
    at_mmhg, delay_ms = line(delays, "peak").T
    assert at_mmhg[delay_ms.argmax()] == pytest.approx(ptt.sbp, abs=8)
    assert f"{ptt.sbp:.0f}/{ptt.dbp:.0f}" in delays.get_title("left")


def test_a_withheld_reading_gets_no_number_from_its_delays(reading):
    withheld = replace(reading, status="no-reading", reason="The arm moved.")
    assert panels(plot(withheld))["Delay after R (ms)"].get_title("left") == ""


@pytest.mark.parametrize("name", ["ecg-a-01.csv", "ecg-b-01.csv"])
def test_real_delays_come_in_the_order_of_a_pulse(recordings, name):
    delays = panels(plot(cuffware.analyze(recordings / name)))["Delay after R (ms)"]
    trough, middle, peak = (line(delays, each)[:, 1] for each in ("trough", "middle", "peak"))
    assert 50 < np.median(trough) < np.median(middle) < np.median(peak) < 500


def test_a_fault_shows_pump_and_valve_letting_go_at_the_trip(fault):
    drawn, (tripped_s, _) = panels(plot(fault)), fault.states[-1]
    assert 6 < tripped_s < 7
    for name, let_go in (("Pump (%)", 0), ("Valve", 1)):
        levels, edges_s, _ = drawn[name].patches[0].get_data()
        assert levels[-2] != levels[-1] == let_go
        assert edges_s[-2] == pytest.approx(tripped_s, abs=0.01)
        assert drawn[name].lines[0].get_xdata()[0] == tripped_s


def test_a_fault_whose_outputs_are_unknown_still_shows_its_trip(fault):
    [cuff] = plot(replace(fault, outputs=())).axes
    assert cuff.texts[-1].get_text() == f"trip at {fault.states[-1][0]:.2f} s: {fault.trip}"


def test_words_from_outside_stay_text(fault, tmp_path):
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        plot(replace(fault, reason="$\\frac$ or $x^2$ \x1b[2J"), tmp_path / "a.svg")
    assert r">Simulated: $\frac$ or $x^2$ \x1b[2J<" in (tmp_path / "a.svg").read_text()


def test_studies_are_drawn(tmp_path):
    (tmp_path / "pairs.csv").write_text("ref_sbp,ref_dbp,sbp,dbp\n124,81,120,83\n139,90,135,85")
    systolic, _ = plot(cuffware.validate(tmp_path / "pairs.csv")).axes
    assert line(systolic, "trusted").tolist() == [[122, -4], [137, -4]]

    trial = cuffware.trial(2, estimator="maa", jobs=1, seed=1)
    [result] = trial.results
    assert len(plot(trial).axes) == len(plot(result).axes) == 2
    two = replace(trial, results=(result, replace(result, estimator="$\\frac$")))
    comparison = plot(two, tmp_path / "a.png").axes[0]
    mean_error = result.overall.all_readings.sbp.mean_error
    assert comparison.containers[0].lines[0].get_xydata().tolist() == [[mean_error, 0]]
    with pytest.raises(cuffware.InputError, match="every row was skipped"):
        plot(replace(trial, results=()))


def test_a_wrong_type_is_an_input_error(fault):
    for wrong in ("arm.csv", None, [fault], fault.recording):
        with pytest.raises(cuffware.InputError, match=f"type {type(wrong).__name__}"):
            plot(wrong)
    with pytest.raises(cuffware.InputError, match="file's name"):
        plot(fault, 3)


def test_a_proportional_valve_is_drawn_part_open(fault):
    throttled = replace(fault, outputs=((1.0, Demand(0.0, valve_open=False, throttle=0.75)),))
    assert list(panels(plot(throttled))["Valve"].patches[0].get_data().values) == [1, 0.25]
