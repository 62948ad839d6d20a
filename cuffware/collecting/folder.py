"""A study on the disk. Every step is saved as it is taken, so that an interruption costs none.

FOLDER/manifest.csv         a row for each pair
FOLDER/s01/sitting.json     how far that person has come
FOLDER/s01/t1.csv           our readings, with those that failed or are not scored
"""

import time
import unicodedata
from itertools import count
from pathlib import Path

from pydantic import ValidationError

from cuffware.collecting.sitting import MOST_DRIFT_MMHG, Bracket, Person, Sitting, Stretch
from cuffware.diary.folder import PRIVATE_FOLDER
from cuffware.errors import InputError
from cuffware.files import check_writable, read_table, write_atomically, write_recording
from cuffware.files.archive import MANIFEST
from cuffware.files.csv_table import CSV_SUFFIXES, encode_cells
from cuffware.files.disk import keep_copy, read_bytes
from cuffware.files.metadata import VERSION_KEY
from cuffware.studies.tables import LEFT_OUT
from firmware.recording import Recording
from hal.problems import describe
from hal.text import decode

_SITTING = "sitting.json"
_VERSION = "1"
_DRIFTED = "references differ by over {}/{}".format(*MOST_DRIFT_MMHG)
_LONGEST_BREAK_S = 600.0  # a guess at how long a reference still stands for a seated person


class StudyFolder:
    def __init__(self, path: Path) -> None:
        """Refuses a folder that could not be added to, before anyone's arm is squeezed."""
        self.path, self.manifest = path, path / MANIFEST
        try:
            path.mkdir(PRIVATE_FOLDER, parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"Cannot make the folder {str(path)!r}: {error.strerror}. Choose another."
            ) from None
        check_writable(self.manifest, CSV_SUFFIXES)
        self._rows()

    def sittings(self) -> list[Sitting]:
        return [_read_sitting(file) for file in sorted(self.path.glob(f"*/{_SITTING}"))]

    def sitting_of(self, person: Person, board: str, *, simulated: bool) -> Sitting:
        """The one that the person began, or a new one. After a long break it is at R0 again."""
        sittings = self.sittings()
        if any(each.simulated != simulated for each in sittings):
            theirs, ours = ("real", "simulated") if simulated else ("simulated", "real")
            raise InputError(
                f"{self.path} holds {theirs} readings, and this cuff is {ours}. "
                "Check --board or --port, or use another folder."
            )
        for sitting in (each for each in sittings if each.person.subject == person.subject):
            if (known := sitting.person) != person:
                raise InputError(
                    f"{known.subject} is already here, with --age {known.age} --sex {known.sex} "
                    f"--arm-cm {known.arm_cm:g}. Give another person another --subject. To "
                    f"correct those, edit {self.path / known.subject / _SITTING}."
                )
            if not sitting.complete and abs(time.time() - sitting.saved_s) > _LONGEST_BREAK_S:
                sitting.stretches.append(Stretch())
            return sitting
        return Sitting(
            format=1, person=person, simulated=simulated, board=board, stretches=[Stretch()]
        )

    def add_recording(self, sitting: Sitting, stem: str, recording: Recording) -> str:
        """Gives its name within the folder, which no file had."""
        self._own_folder(sitting)
        stems = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
        names = (f"{sitting.person.subject}/{each}.csv" for each in stems)
        name = next(each for each in names if not (self.path / each).exists())
        write_recording(recording, self.path / name)
        return name

    def save(self, sitting: Sitting) -> None:
        sitting.saved_s = time.time()
        text = sitting.model_dump_json(indent=1)
        write_atomically(self._own_folder(sitting) / _SITTING, f"{text}\n".encode())
        if sitting.brackets:
            self._list_in_manifest(sitting)

    def _list_in_manifest(self, sitting: Sitting) -> None:
        """Other rows and columns, and whatever else was edited by hand, are kept."""
        rows = self._rows()
        if self.manifest.exists() and read_bytes(self.manifest) != encode_cells(rows):
            keep_copy(self.manifest)  # Its titles, comments and separators are about to go.
        listed = {row["file"].replace("\\", "/"): row for row in rows}
        for bracket in sitting.brackets:
            cells = _cells(sitting.person, bracket)
            if (row := listed.get(bracket.file)) is None:
                rows.append(cells)
                continue
            if row.get(LEFT_OUT) not in (None, "", _DRIFTED):
                del cells[LEFT_OUT]  # The user has a reason of their own.
            row |= cells
        write_atomically(self.manifest, encode_cells(rows))

    def _rows(self) -> list[dict[str, str]]:
        if not self.manifest.exists():
            return []
        try:
            table = read_table(self.manifest)
        except InputError as error:
            raise InputError(f"{self.manifest}: {error}") from None
        if missing := [name for name in ("file", "sbp", "dbp") if name not in table.names]:
            raise InputError(
                f"{self.manifest} has no column {missing[0]}, so it cannot be added to. "
                "Give a column that name, or use another folder."
            )
        return [dict(row.cells) for row in table.rows]

    def _own_folder(self, sitting: Sitting) -> Path:
        (folder := self.path / sitting.person.subject).mkdir(exist_ok=True)
        return folder


def _cells(person: Person, bracket: Bracket) -> dict[str, str]:
    return {
        "file": bracket.file,
        "subject": person.subject,
        "sbp": f"{bracket.reference.sbp:g}",
        "dbp": f"{bracket.reference.dbp:g}",
        "age": str(person.age),
        "sex": person.sex,
        "arm_cm": f"{person.arm_cm:g}",
        "before": str(bracket.before),
        "after": str(bracket.after),
        LEFT_OUT: "" if bracket.steady else _DRIFTED,
        VERSION_KEY: _VERSION,
    }


def _read_sitting(file: Path) -> Sitting:
    try:
        sitting = Sitting.model_validate_json(decode(read_bytes(file)))
        if sitting.person.subject != unicodedata.normalize("NFKC", file.parent.name):
            raise InputError("its subject is not its folder's name")
    except (InputError, ValidationError) as error:
        cause = describe(error) if isinstance(error, ValidationError) else str(error).rstrip(".")
        raise InputError(
            f"{file} is not a sitting that this version reads ({cause}). Correct it, or move it "
            "away: the manifest does not need it."
        ) from None
    return sitting
