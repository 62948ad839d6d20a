"""What a builder's study shows so far, in plain words."""

import shlex
from pathlib import Path

import cuffware
from cuffware.cli.terminal.scores import warn_of_skipped
from cuffware.cli.terminal.text import say
from cuffware.collecting.folder import StudyFolder
from cuffware.collecting.quotas import Quota, quotas
from cuffware.studies.offset import Offset, offsets
from cuffware.studies.statistics import counted
from cuffware.studies.tables import read_manifest
from cuffware.wording import counted_noun
from firmware.estimators.registry import DEFAULT_ESTIMATOR

_ENOUGH_PEOPLE = 3  # On the open rigs, each person after the third adds little.
_TOLERABLE_MMHG = 5.0  # the mean error that ISO 81060-2 allows
_SUSPECT_MMHG = 15.0  # more than any open rig's offset


def say_verdict(folder: StudyFolder, model: Path | None, cuff_cm: tuple[float, float]) -> None:
    """Of everyone in the manifest, read again as `validate` would read them."""
    study = cuffware.validate(folder.manifest, estimator=DEFAULT_ESTIMATOR, model=model)
    warn_of_skipped(study.skipped, folder.manifest, study.rows)
    pairs = counted([pair for result in study.results for pair in result.pairs], "sbp")
    say("")
    say("Verdict", bold=True)
    if not (found := offsets(pairs)):
        say("No pair can be scored yet. Next: measure someone else, after five minutes' rest.")
        return
    people = counted_noun(found[0].subjects, "person", "people")
    failures = sum(each.failures for each in folder.sittings())
    say(
        f"From {counted_noun(len(pairs), 'pair')} of {people}, with "
        f"{sum(not each.trusted for each in pairs)} not trusted and {failures} taken again:"
    )
    for name, offset in zip(("Systolic", "Diastolic"), found, strict=True):
        say(f"  {name} {_in_words(offset)}")
    if len({each.phase for each in pairs}) > 1:
        say("  These mix ways of sweeping, whose offsets may differ. 'validate' shows each.")
    say(f"Next: {_what_next(found, folder, corrected=model is not None)}")

    scored = {each.source for each in pairs}
    entries = [each for each in read_manifest(folder.manifest)[0] if each.pair.source in scored]
    _say_quotas(list(quotas(entries, cuff_cm)))
    say("Your reference may be off too. This is a comparison, and not a validation.")
    if any(result.simulated for result in study.results):
        say("These readings were simulated, and say nothing about a real cuff.")


def _in_words(offset: Offset) -> str:
    low_mmhg, high_mmhg = offset.interval_mmhg
    return (
        f"reads {abs(offset.mean_mmhg):.1f} mmHg {'low' if offset.mean_mmhg < 0 else 'high'}: an "
        f"offset of {offset.mean_mmhg:+z.1f}, with a 95% interval of {low_mmhg:+z.1f} to "
        f"{high_mmhg:+z.1f}. That {'is more than' if offset.beyond_chance else 'could be'} chance."
    )


def _what_next(found: tuple[Offset, Offset], folder: StudyFolder, *, corrected: bool) -> str:
    train = f"cuffware train {shlex.quote(str(folder.manifest))}"
    if any(each.beyond_chance and abs(each.mean_mmhg) > _SUSPECT_MMHG for each in found):
        return (
            "look for a cause, since this is a large offset. Check the cuff's size and the "
            f"reference, and run 'cuffware calibrate'. If all is well, correct it with: {train}"
        )
    if (wanted := _ENOUGH_PEOPLE - found[0].subjects) > 0:
        return (
            f"measure {counted_noun(wanted, 'more person', 'more people')} into this folder. With "
            "so few, much of the offset may be their own, and not the cuff's."
        )
    if any(each.beyond_chance for each in found):
        return f"correct it{', in place of the model that it has,' * corrected} with: {train}"
    if all(abs(end) <= _TOLERABLE_MMHG for each in found for end in each.interval_mmhg):
        return f"nothing. It agrees with the reference within {_TOLERABLE_MMHG:g} mmHg on average."
    return "no correction is called for so far. More people would narrow the intervals."


def _say_quotas(found: list[Quota]) -> None:
    say("")
    say(f"ISO 81060-2's quotas: {sum(each.met for each in found)} of {len(found)} met", bold=True)
    for each in found:
        has = f"{int(each.has)}{each.unit}"  # rounded down, so that 29.6% does not seem to be 30
        met = "met" if each.met else "not met"
        say(f"  {each.what:<30}{has:>5}, needs {f'{each.needs}{each.unit}':<5}{met}")
