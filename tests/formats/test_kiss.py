"""KISS framing, against a reader that goes byte by byte as a TNC does."""

from hypothesis import given
from hypothesis import strategies as st

from gr_pcm.formats.kiss import BadFrame, FrameReader, encode_frame

FEND, FESC, TFEND, TFESC = 0xC0, 0xDB, 0xDC, 0xDD
AWKWARD_BYTES = st.lists(st.sampled_from([FEND, FESC, TFEND, TFESC, 0, 65]), max_size=40).map(bytes)
MAX_BYTES = 5


def frames_by_state_machine(stream):
    """Each frame, or None for a bad one."""
    frames, frame, is_escaped, is_bad = [], None, False, False
    for byte in stream:
        if byte == FEND:
            if frame or (frame is not None and is_escaped):
                frames.append(None if is_bad or is_escaped or len(frame) > MAX_BYTES else frame)
            frame, is_escaped, is_bad = b"", False, False
        elif frame is not None and is_escaped:
            is_bad |= byte not in (TFEND, TFESC)
            frame += bytes([FEND if byte == TFEND else FESC])
            is_escaped = False
        elif frame is not None:
            is_escaped = byte == FESC
            frame += b"" if is_escaped else bytes([byte])
    return frames


@given(st.lists(AWKWARD_BYTES))
def test_any_stream_in_any_pieces_is_read_as_a_tnc_reads_it(pieces):
    reader = FrameReader(MAX_BYTES)
    frames = [frame for piece in pieces for frame in reader.feed(piece)]
    frames = [None if isinstance(frame, BadFrame) else frame for frame in frames]
    assert frames == frames_by_state_machine(b"".join(pieces))


@given(AWKWARD_BYTES.filter(len).map(lambda frame: frame[:MAX_BYTES]))
def test_a_tnc_reads_what_is_written(frame):
    assert frames_by_state_machine(encode_frame(frame)) == [frame]


def test_an_endless_frame_takes_no_memory_and_hides_no_later_one():
    reader = FrameReader(100)
    reader.feed(b"\xc0")
    for _ in range(100):
        assert reader.feed(bytes(1000)) == []
    assert len(reader._escaped) <= 201
    assert reader.feed(b"\xc0\x00a\xc0") == [BadFrame("it has more than 99 bytes"), b"\x00a"]
