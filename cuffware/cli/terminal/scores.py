"""A study's scores, within 80 columns: a comparison, the worst cases, and one result in detail."""

import textwrap
from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from cuffware.cli.terminal.text import say, warn
from cuffware.studies import study
from cuffware.studies.pairs import Pair
from cuffware.studies.scores import Errors, Result, source, title
from cuffware.studies.statistics import ISO_PAIRS, ISO_SUBJECTS, Agreement, IsoVerdict
from cuffware.studies.study import counts, figures, number
from cuffware.studies.tables import Skipped
from hal.text import printable

_COLUMNS = 80
_LABEL_WIDTH = 14
_ROW = "{:<14}{:>6}{:>8}{:>8}" + "{:>7}{:>5}{:>6}{:>4}" * 2
_VERDICTS = {
    IsoVerdict.MET: "met",
    IsoVerdict.NOT_MET: "not met",
    IsoVerdict.UNDECIDED: "undecided",
}
_MOSTLY_REFUSED = 0.5


def say_results(results: Sequence[Result]) -> None:
    """The real and the simulated each get their own."""
    for _, group in groupby(results, key=lambda result: result.simulated):
        alike = list(group)
        if any(result.overall.all_readings.sbp for result in alike):
            _say_comparison(alike)
            _say_worst(alike)
        else:
            for result in alike:
                say_wrapped(_tally(result))
            say("None has a reference, so there are no errors to give.")
        _say_refusals(alike)
        if len(alike) == 1 and alike[0].overall.all_readings.sbp:
            _say_in_detail(alike[0])
        say("")
    if results:
        several = len({result.estimator for result in results}) > 1
        say_wrapped(study.LEGEND + " Score one estimator alone to see it in detail." * several)
    if any(result.simulated for result in results):
        say(study.NOT_CLINICAL)


def warn_of_skipped(skipped: tuple[Skipped, ...], table: Path | None, rows: int) -> None:
    for row in skipped:
        warn(f"{row.file or table}, on line {row.line}: {row.reason}")
    if skipped:
        warn(f"Skipped {len(skipped)} of {rows} rows.")


def say_wrapped(text: str, *, bold: bool = False) -> None:
    """A line breaks at a space, and never in a number."""
    indent = "    " if text.startswith(" ") else ""
    for line in textwrap.wrap(
        printable(text), _COLUMNS, subsequent_indent=indent, break_on_hyphens=False
    ):
        say(line, bold=bold)


def _say_comparison(results: Sequence[Result]) -> None:
    _say_headings(source(results[0]), "Estimator")
    for result in results:
        _say_row(result.estimator or "as given", study.compared(result.overall))


def _say_headings(caption: str, label: str) -> None:
    over = "".join(f" {f' {name} '.center(21, '-')}" for name in ("SBP", "DBP"))
    say(f"{caption:<{_COLUMNS - len(over)}}{over}", bold=True)
    say(_ROW.format(label, *study.HEADINGS, *study.PRESSURE_HEADINGS * 2), bold=True)


def _say_row(label: str, cells: Sequence[str]) -> None:
    if len(label) > _LABEL_WIDTH or not (label.isascii() and label.isprintable()):
        say_wrapped(label)
        label = ""
    say(_ROW.format(label, *cells))


def _say_worst(results: Sequence[Result]) -> None:
    """Each estimator's worst, or the worst few of one."""
    count = 1 if len(results) > 1 else 3
    cases = [(result, pair) for result in results for pair in result.worst(count)]
    if cases:
        say("")
        say("Worst cases", bold=True)
    for result, pair in cases:
        name = f"{result.estimator or '':<{_LABEL_WIDTH - 2}} " if len(results) > 1 else ""
        say_wrapped(f"  {name}{_case(pair)}")


def _case(pair: Pair) -> str:
    read, reference = pair.measured, pair.reference
    verdict = {True: ", trusted", False: ", not trusted", None: ""}[pair.trusted]
    return (
        f"{pair.source}: {read.sbp:.0f}/{read.dbp:.0f} "
        f"for {reference.sbp:.0f}/{reference.dbp:.0f}{verdict}"
    )


def _say_refusals(results: Sequence[Result]) -> None:
    """Where most are refused, the reason is the finding: a missing ECG, say, or a bug."""
    lines = []
    for result in results:
        reasons = Counter(p.reason for p in result.pairs if p.measured.sbp is None and p.reason)
        if reasons.total() > _MOSTLY_REFUSED * len(result.pairs):
            [(reason, count)] = reasons.most_common(1)
            lines.append(f"  {result.estimator}, {count} of {len(result.pairs)}: {reason}")
    if lines:
        say("")
        say("Most often refused because", bold=True)
    for line in lines:
        say_wrapped(line)


def _say_in_detail(result: Result) -> None:
    say("")
    say_wrapped(_tally(result), bold=True)
    parts = [*result.by_phase.items(), *result.by_group.items()]
    rows = [(name, study.compared(score)) for name, score in parts if score.all_readings.sbp]
    if trusted := result.overall.trusted_only:
        cells = [*counts(trusted.sbp), "", *figures(trusted.sbp), *figures(trusted.dbp)]
        rows.insert(0, ("trusted only", cells))
    if rows:
        _say_headings("", "")
    for row in rows:
        _say_row(*row)
    _say_statistics(result.overall.all_readings)


def _tally(result: Result) -> str:
    overall = result.overall
    trusted = "" if overall.trusted is None else f", {overall.trusted} trusted"
    return f"{title(result)}: {overall.read} read{trusted}"


def _say_statistics(errors: Errors) -> None:
    for name, pressure in (("SBP", errors.sbp), ("DBP", errors.dbp)):
        if pressure and pressure.graded:
            _say_grounds(name, pressure)
    for name, other in (("Mean pressure", errors.map), ("Pulse rate", errors.heart_rate)):
        if other and other.pairs:
            (pairs, refused), (mean, sd, absolute, _) = counts(other), figures(other)
            say_wrapped(
                f"{name}: {pairs} pairs, {refused} refused; mean error {mean}, SD {sd}, "
                f"MAE {absolute}"
            )
    if (sbp := errors.sbp) and sbp.iso_81060_2 and not sbp.iso_81060_2.enough_subjects:
        say_wrapped(
            f"Too few to claim ISO 81060-2: {sbp.subjects} subjects and {sbp.pairs} pairs, "
            f"of {ISO_SUBJECTS} and {ISO_PAIRS}."
        )


def _say_grounds(name: str, agreement: Agreement) -> None:
    bhs, iso, p = agreement.bhs, agreement.iso_81060_2, agreement.paired_t_test_p
    assert bhs is not None
    assert iso is not None
    chance = "<0.001" if p is not None and p < 0.001 else number(p, ".3f")
    say(
        f"{name}: {bhs.percent_within_5}, {bhs.percent_within_10} and {bhs.percent_within_15}% "
        f"within 5, 10 and 15 mmHg; paired t-test p {chance}"
    )
    second = (
        f"2 {_VERDICTS[iso.criterion_2]} (subjects' SD {iso.sd_of_subject_means:.2f})"
        if iso.criterion_2
        else "2 needs subjects"
    )
    say(f"     ISO criterion 1 {_VERDICTS[iso.criterion_1]}, criterion {second}")
