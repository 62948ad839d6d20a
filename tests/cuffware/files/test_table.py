"""Manifests and pair tables are as tolerant as recordings."""

import pytest

from cuffware.errors import InputError
from cuffware.files import read_table
from tests.cuffware.files.sweeps import saved

HEADER = "file,ref_sbp,note\n"
BODY = "ä.csv,120.5,left arm; seated\nb.csv,,\n"

FORMS = {
    "clean": HEADER + BODY,
    "UTF-16 and tabs": (HEADER + BODY).replace(",", "\t").encode("utf-16"),
    "European": 'File;Ref SBP;Note\r\nä.csv;120,5;"left arm; seated"\r\nb.csv\r\n'.encode("cp1252"),
    "titles": "Study 4, left arm, seated\n# by the lab\n,,\n" + HEADER + "\n" + BODY + ",,\n",
    "spelling": " FILE , Ref-SBP (mmHg) , Note \n" + BODY.replace(",", " , "),
    "units row": HEADER + ",mmHg,\n" + BODY,
    "dashes for units": HEADER + ",-,\n" + BODY,
    "total": HEADER + BODY + "Total,120.5,\n",
    "pasted from Markdown": f"```csv\n{HEADER}{BODY}```\n",
    "repeated header": HEADER + BODY + HEADER,
    "n/a and units": HEADER + BODY.replace(",,", ",n/a,").replace("120.5", "120.5 mmHg"),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(tmp_path, form):
    table = read_table(saved(tmp_path, FORMS[form]))
    assert table.names == ("file", "ref_sbp", "note")
    assert [(row.text("file"), row.number("ref_sbp"), row.text("note")) for row in table.rows] == [
        ("ä.csv", 120.5, "left arm; seated"),
        ("b.csv", None, ""),
    ]


def test_line_numbers_count_blank_lines_and_breaks_in_cells(tmp_path):
    table = read_table(saved(tmp_path, HEADER + '\na,1,"two\nlines"\nb,2,\n'))
    assert [(row.line, row.text("note")) for row in table.rows] == [(3, "two\nlines"), (5, "")]


def test_another_unit_cannot_pass_for_mmhg(tmp_path):
    table = read_table(saved(tmp_path, "id,SBP (kPa),DBP\n,,kPa\na,16,10\n"))
    assert table.names == ("id", "sbp_kpa", "dbp_kpa")


@pytest.mark.parametrize("cell", ["120/80", "16 kPa", "1e999", "high"])
def test_a_bad_number_names_its_line(tmp_path, cell):
    table = read_table(saved(tmp_path, f"{HEADER}{BODY}c.csv,{cell},\n"))
    with pytest.raises(InputError, match=f"Line 4 has '{cell}' for ref_sbp"):
        table.rows[2].number("ref_sbp")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("120,80\n130,85\n", "no header"),
        ("id,sbp,SBP\na,1,2\n", "2 columns are named 'sbp'"),
        ("id,sbp\na,120\nb,120,5\n", "Line 3 has 3 cells"),
    ],
)
def test_bad_tables(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_table(saved(tmp_path, text))
