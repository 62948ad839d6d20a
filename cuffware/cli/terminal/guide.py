"""Guides one person through a sitting: asks for references, times the rests and runs the cuff."""

import math
import re
import sys
import time
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path

import cuffware
from cuffware.cli.terminal.live import live_display
from cuffware.cli.terminal.text import say, warn
from cuffware.collecting.folder import StudyFolder
from cuffware.collecting.sitting import MOST_DRIFT_MMHG, REST_S, Sitting, parse_reference
from cuffware.cuff.device import Device
from cuffware.cuff.interrupts import on_interrupt
from cuffware.cuff.monitor import Monitor
from cuffware.diary.faults import keep_fault
from cuffware.errors import InputError
from cuffware.results import Measurement
from cuffware.wording import headline, truth_in_words, verdict
from firmware.control.cycle import Frame
from firmware.doubts import Doubt
from firmware.endings import Cause, StopReason
from firmware.link.messages import Start
from firmware.reading import Reading, Status, advise
from hal.text import decode

_TRIES = 3  # at one reading, before an arm is spared any more
_WEARER_CAN_MEND = (Cause.ARM_MOVED, Cause.CUFF_OFF, Cause.LEAK)
_CORRECTION = re.compile(r"r(\d)\b\s*[:=]?(.*)", re.IGNORECASE)
_UNDO = ("undo", "back")
_DRIFT = "{}/{}".format(*MOST_DRIFT_MMHG)


class UnfinishedError(Exception):
    """The sitting cannot go on for now, for the reason given."""


class Guide:
    def __init__(
        self,
        folder: StudyFolder,
        sitting: Sitting,
        device: Device,
        request: Start,
        model: Path | None,
    ) -> None:
        self._folder, self._sitting = folder, sitting
        self._device, self._request, self._model = device, request, model
        self._hidden: Reading | None = None

    def run(self) -> None:
        sitting, subject = self._sitting, self._sitting.person.subject
        if sitting.complete:
            say(f"{subject} is complete already.")
            self._review(ask=True)
            return
        if sitting.stretch.references:
            say(f"Going on with {subject}, after {self._references()}.")
        else:
            again = " again, since the break was long" * (len(sitting.stretches) > 1)
            say(f"Beginning with {subject}{again}.", bold=True)
            say("Have them sit for five minutes first, with feet flat and the arm at heart level.")
            say("The cuffs take turns on one bare arm. Ours starts by itself after a rest.")
        say("To correct a slip, type undo at the next question, or a line such as: R1 124/81")
        while not sitting.complete:
            if sitting.wants_reference:
                self._take_reference()
            else:
                self._take_reading()
        self._review(ask=sys.stdin.isatty())

    def _take_reference(self) -> None:
        references = self._sitting.stretch.references
        if references:
            self._rest("Put the reference monitor's cuff on.")
        number = len(references)
        while len(references) == number:
            line = _ask(f"Measure with the reference monitor. R{number}, as SBP/DBP: ")
            if line is None:
                raise UnfinishedError(f"The input ended before R{number}.")
            try:
                if line and not self._correct(line):
                    references.append(parse_reference(line))
            except InputError as error:
                warn(str(error))
        self._save()
        self._reveal()
        if number > 1 and any(references[-1].drifts_from(each) for each in references[1:]):
            warn(f"That is over {_DRIFT} from an earlier reference. Correct any slip.")

    def _correct(self, line: str) -> bool:
        """Whether the line asks for a correction, which has then been made."""
        references = self._sitting.stretch.references
        if not (found := _CORRECTION.fullmatch(line)) and line.lower() not in _UNDO:
            return False
        number = int(found[1]) if found else len(references) - 1
        if not 0 <= number < len(references):
            raise InputError("That reference is not in yet. Type the one asked for, as in 124/81.")
        text = (found and found[2]) or _ask(f"R{number} was {references[number]}. It should be: ")
        references[number] = parse_reference(text or "")
        self._save()
        say(f"R{number} is now {references[number]}.")
        return True

    def _review(self, *, ask: bool) -> None:
        """The last chance to correct a reference, until the same command is run again."""
        say(f"The references are {self._references()}.")
        while ask and (line := _ask("Press Enter if they are right, or correct one: ")):
            try:
                if self._correct(line):
                    continue
            except InputError as error:
                warn(str(error))
                continue
            how = "A correction names its reference, as in: R1 124/81"
            if not sys.stdin.isatty():
                raise InputError(f"Give another person another --subject. {how}")
            warn(how)
        self._save()
        if not all(each.steady for each in self._sitting.brackets):
            warn(
                f"The references differ by more than {_DRIFT}, so these pairs are left out, as the "
                "standard asks. Correct any slip by running this command again, or measure the "
                "person again as a new --subject, after a longer rest."
            )

    def _take_reading(self) -> None:
        number = len(self._sitting.stretch.files)
        for _ in range(_TRIES):
            self._rest("Put our cuff on, and keep still.")
            say(f"Taking our reading T{number}. Ctrl-C or the button lets the air out.")
            taken = self._measure_and_save(f"t{number}")
            if _stands(taken):
                self._hidden = taken
                say(f"T{number} is saved. Its number stays hidden until R{number + 1} is in.")
                return
            if taken.status is Status.OK:
                warn(f"T{number} was spoilt by movement. Rest the arm, and do not talk.")
                continue
            warn(" ".join(dict.fromkeys([f"T{number} failed.", *taken.advice, taken.reason or ""])))
            if not _worth_another_try(taken):
                raise UnfinishedError("The cuff will not be started again by itself.")
        raise UnfinishedError(f"That was {_TRIES} tries. Let the arm rest, and refit the cuff.")

    def _measure_and_save(self, stem: str) -> Measurement:
        sitting, begun = self._sitting, False

        def watch(frame: Frame) -> None:
            nonlocal begun
            begun = True
            if show:
                show(replace(frame, provisional=None))

        def interrupted(_: StopReason) -> None:
            """A cycle hears it first, and vents. What it recorded is then saved."""
            if not begun:
                raise KeyboardInterrupt

        with on_interrupt(interrupted):
            with live_display(wanted=True) as show:
                [taken] = self._device.readings(self._request, watch)
            if not (taken.states and taken.recording):  # It never started.
                return taken
            if _stands(taken):
                sitting.stretch.files.append(
                    self._folder.add_recording(sitting, stem, taken.recording)
                )
            else:
                self._folder.add_recording(sitting, f"{stem}-failed", taken.recording)
                sitting.failures += taken.reason_code not in set(StopReason)
            self._folder.save(sitting)
            if not taken.simulated:
                keep_fault(taken, taken.recording)
        return taken

    def _reveal(self) -> None:
        if not (stretch := self._sitting.stretch).files:
            return
        taken, self._hidden = self._hidden, None
        if taken is None:  # It is from before an interruption.
            taken = cuffware.analyze(self._folder.path / stretch.files[-1], model=self._model)
        number = len(stretch.files) - 1
        against = f"against {stretch.brackets[-1].reference}" if number else "which is not scored"
        say(f"T{number} was {headline(taken)} ({verdict(taken)}), {against}.")
        for sentence in advise(taken).warnings:
            warn(sentence)
        if isinstance(taken, Measurement) and taken.truth:
            say(f"Simulated, with seed {taken.seed}. The truth is {truth_in_words(taken.truth)}.")

    def _rest(self, meanwhile: str) -> None:
        say(f"Rest for {REST_S:.0f} s{' (simulated)' * self._sitting.simulated}. {meanwhile}")
        world = self._device.world if isinstance(self._device, Monitor) else None
        if world:
            world.sleep_until(world.now_s() + REST_S)
        elif not self._sitting.simulated:
            _count_down(REST_S)

    def _references(self) -> str:
        return ", ".join(f"R{n} {each}" for n, each in enumerate(self._sitting.stretch.references))

    def _save(self) -> None:
        with _undisturbed():
            self._folder.save(self._sitting)


def _stands(taken: Measurement) -> bool:
    """Any doubt but movement is the cuff's own. To drop those would flatter it."""
    return taken.status is Status.OK and Doubt.MOTION not in taken.doubt_codes


def _worth_another_try(taken: Measurement) -> bool:
    if taken.status is Status.FAULT:
        return bool(taken.states) and taken.reason_code in _WEARER_CAN_MEND
    return bool(taken.states) and taken.reason_code not in set(StopReason)


def _undisturbed() -> AbstractContextManager[None]:
    return on_interrupt(lambda _: None)


def _ask(question: str) -> str | None:
    """None at the end of the input."""
    print(question, end="", flush=True)
    raw = sys.stdin.buffer.readline() if sys.stdin else b""
    line = decode(raw).strip()
    if not (raw and sys.stdin.isatty()):
        say(line)
    return line if raw else None


def _count_down(seconds: float) -> None:
    end_s = time.monotonic() + seconds
    while (left_s := end_s - time.monotonic()) > 0:
        if sys.stdout.isatty():
            print(f"{math.ceil(left_s):3d} s", end="\r", flush=True)
        time.sleep(min(left_s, 1.0))
