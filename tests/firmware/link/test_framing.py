import json

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from firmware.link.framing import MAX_FRAME_BYTES, Deframer, frame
from firmware.link.packing import pack, unpack
from firmware.recording import Recording

BODY = b'{"type":"status","id":1}'
NOISE = st.lists(
    st.one_of(st.binary(), st.sampled_from([b"$", b"*", b"\n", frame(BODY)[:-3], b"x" * 5000]))
).map(b"".join)


def fed(stream, sizes):
    deframer, found = Deframer(), []
    while stream:
        sizes = sizes[1:] + sizes[:1]
        found += deframer.feed(stream[: sizes[0]])
        stream = stream[sizes[0] :]
        assert len(deframer.unfinished) <= MAX_FRAME_BYTES
    return found


def test_a_frame_is_a_line_of_text_with_the_usual_crc():
    assert frame(b"123456789") == b"$123456789*CBF43926\n"


@given(
    NOISE, NOISE, st.lists(st.integers(1, 3000), min_size=1).filter(lambda sizes: max(sizes) > 20)
)
def test_it_recovers_at_the_next_frame_whatever_came_before(before, between, sizes):
    assert fed(before + frame(BODY) + between + frame(b"{}"), sizes) == [BODY, b"{}"]


@given(st.text(max_size=200))
def test_any_text_survives_a_byte_at_a_time(text):
    [body] = fed(frame(json.dumps(text).encode()), [1])
    assert json.loads(body) == text


def test_no_flipped_bit_changes_what_is_read():
    for position in range(len(frame(BODY))):
        for bit in range(8):
            damaged = bytearray(frame(BODY))
            damaged[position] ^= 1 << bit
            assert Deframer().feed(bytes(damaged)) in ([], [BODY])


def test_an_oversized_frame_is_dropped_however_it_arrives():
    largest = b"x" * (MAX_FRAME_BYTES - len(frame(b"")))
    for size in (100, 10**6):
        assert fed(frame(largest + b"x") + frame(largest), [size]) == [largest]


def test_a_packed_recording_comes_back_exactly():
    random = np.random.default_rng(1)
    columns = [random.uniform(-9, 300, 500).round(digits) for digits in (6, 4, 6)]
    back = unpack(pack(Recording(*columns)))
    assert np.array_equal([back.time_s, back.cuff_mmhg, back.ecg], columns)
    empty = unpack(pack(Recording(np.empty(0), np.empty(0))))
    assert (len(empty.time_s), empty.ecg) == (0, None)
