"""Prints what `trial --faults` found."""

import shlex
from collections.abc import Sequence
from typing import Any

from cuffware.cli.terminal.text import say, say_json
from cuffware.studies.faults import Attempt, FaultScore

_ROW = "{:<6}{:<22}{:>9}{:>9}{:>9}   {}"


def say_fault_scores(
    scores: Sequence[FaultScore],
    ours: Sequence[FaultScore] | None,
    options: Sequence[str],
    *,
    json: bool,
) -> None:
    """`options` are those of `cuffware measure` that every run had."""
    if not json:
        say(_ROW.format("", "Fault", "Failed", "Peak", "Longest", "Ours" * bool(ours)).rstrip())
    for number, score in enumerate(scores):
        beside, repeat = ours[number] if ours else None, _command(score.worst, options)
        if json:
            worst = {"reason": score.worst.failure, "repeat": repeat}
            say_json({"fault": score.fault, **_figures(score), **worst, "ours": _figures(beside)})
            continue
        figures = f"{score.failed} of {len(score.attempts)}", *_worst(score)
        compared = f"{_verdict(beside).lower()}, {', '.join(_worst(beside))}" if beside else ""
        line = _ROW.format(_verdict(score), score.fault or "none", *figures, compared)
        say(line.rstrip(), colour="red" if score.failed else "green")
        for detail in filter(None, (score.worst.failure, repeat)):
            say(f"        {detail}")
    if not json:
        healthy = scores[0].attempts  # A controller that never pumps is safe, and of no use.
        read = sum(each.read for each in healthy)
        say(f"With no fault, {read} of {len(healthy)} runs gave a reading.")
        failed = sum(bool(each.failed) for each in scores)
        say(f"{failed} of {len(scores)} failed. A simulation proves no real cuff safe.")


def _verdict(score: FaultScore) -> str:
    return "FAIL" if score.failed else "PASS"


def _worst(score: FaultScore) -> tuple[str, str]:
    return f"{score.peak_mmhg:.0f} mmHg", f"{score.inflated_s:.0f} s"


def _figures(score: FaultScore | None) -> Any:
    return score and {
        "passed": not score.failed,
        "runs": len(score.attempts),
        "failed": score.failed,
        "read": sum(each.read for each in score.attempts),
        "peak_mmhg": round(score.peak_mmhg, 1),
        "inflated_s": round(score.inflated_s, 1),
    }


def _command(attempt: Attempt, options: Sequence[str]) -> str:
    scene = attempt.scene
    patient = ["--patient", str(scene.patient)] if scene.patient else []
    faults = [word for fault in scene.faults for word in ("--fault", fault)]
    words = "cuffware", "measure", *options, *patient, "--seed", str(scene.seed), *faults
    return shlex.join(words)
