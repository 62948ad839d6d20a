import codecs

import pytest

from hal.text import decode

TEXT = "Zeit [µs];Druck\n0;12,5\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_every_encoding_and_line_end_gives_the_same_text(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding)) == TEXT


def test_big_endian_mark():
    assert decode(codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be")) == TEXT


def test_noise_before_utf8_spoils_nothing_after_it():
    assert decode(b"\xe4\x81\n" + TEXT.encode()) == "ä\ufffd\n" + TEXT
