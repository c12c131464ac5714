"""Damaged input gives a ValueError or a working result, and never anything else.

For minutes of new cases in place of a second of fixed ones, add `--hypothesis-profile fuzz`.
"""

import gzip
import json
import struct
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gr_pcm
from gr_pcm.formats.recording import reading
from gr_pcm.modem import Receiver, ReceiverStats
from gr_pcm.packet.header import Header, fingerprint
from gr_pcm.packet.inbox import Inbox
from gr_pcm.waveforms.single_carrier.layout import STANDARD
from gr_pcm.waveforms.single_carrier.pulse import Pulse
from recordings import chunk, format_chunk, tarred, wav, zipped
from references import ROOT

pytestmark = [pytest.mark.timeout(3000), pytest.mark.filterwarnings("error::RuntimeWarning")]

SAMPLES = ROOT / "tests/promises"
SCALARS = (
    st.none()
    | st.booleans()
    | st.integers(-3, 70)
    | st.integers()
    | st.floats()
    | st.sampled_from(
        [10**400, 1e308, 5e-324, "random", "gray", "zeros", "crc6", "ff", "00", "8pam"]
    )
    | st.text(max_size=8)
)
VALUES = st.recursive(
    SCALARS, lambda x: st.lists(x) | st.dictionaries(st.text(max_size=3), x), max_leaves=6
)
WORDS = [*"0123456789,;.-+[](){}#%'\"=\t\n\r ij", "e9", "e999", "nan", "inf", "1,5", "I;Q\n", "..."]
WORDS += ["array(", "awgn 1", "'positions': [", "Bhattacharyya\n", "\ufeff", "\u0663", "\u00b2"]
LISTS = st.lists(st.sampled_from(WORDS) | st.integers(0, 8).map("{} ".format)).map("".join)


@st.composite
def edited(draw, value):
    """With one part, at any depth, replaced, repeated or left out."""
    if isinstance(value, dict | list) and value and draw(st.integers(0, 9)):
        copy = value.copy()
        key = draw(st.sampled_from(list(value) if isinstance(value, dict) else range(len(value))))
        if draw(st.integers(0, 7)):
            copy[key] = draw(edited(value[key]))
        else:
            del copy[key]
        return copy
    if isinstance(value, str) and value and draw(st.booleans()):
        at = draw(st.integers(0, len(value) - 1))
        return value[:at] + draw(st.sampled_from("0f8e1")) + value[at + 1 :]
    return value * 2 if isinstance(value, list) and draw(st.booleans()) else draw(VALUES)


@st.composite
def damaged(draw, *documents):
    """The bytes of one of these JSON documents, with changes to its values or to its text."""
    document = draw(st.sampled_from(documents))
    for _ in range(draw(st.integers(1, 3))):
        document = draw(edited(document))
    content = json.dumps(document, indent=1).encode(draw(st.sampled_from(["utf-8", "utf-16"])))
    if draw(st.integers(0, 4)):
        return content
    at, extra = draw(st.integers(0, len(content))), draw(st.binary() | LISTS.map(str.encode))
    return content[:at] + extra + content[at + draw(st.integers(0, 9)) :]


def stored(*names):
    return [json.loads((SAMPLES / name).read_text()) for name in names]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "given"


@given(damaged(*stored("code-1.json", "code-2.json")))
def test_code_files(path, content):
    path.write_bytes(content)
    try:
        code = gr_pcm.load(path)
    except ValueError:
        return
    bits = np.random.default_rng(0).integers(0, 2, (2, code.k))
    assert gr_pcm.Decoder(code, 2).decode(code.modulate(bits), 0).bits.shape == bits.shape
    code.save(path)
    assert gr_pcm.load(path) == code


@given(damaged(*stored("result-1.json", "result-1-of-code-2.json")))
def test_result_files(path, content):
    path.write_bytes(content)
    with suppress(ValueError):
        results = gr_pcm.load_results(path)
        assert all(0 <= p.interval[0] <= p.interval[1] <= 1 for p in results.points)
        assert results.required_ebn0_db(0.1) != np.inf


@given(damaged(*stored("throughput-1.json")))
def test_throughput_files(path, content):
    path.write_bytes(content)
    with suppress(ValueError):
        results = gr_pcm.load_throughput(path)
        assert all(0 <= results.throughput(point) < np.inf for point in results.points)


@given(LISTS, st.sampled_from(["", "gr-fec", "5g", "aff3ct", "data,1-based,bit-reversed"]))
def test_lists(path, text, reading):
    path.write_text(text, encoding="utf-8")
    with suppress(ValueError):
        assert np.isfinite(gr_pcm.load_points(path)).all()
    with suppress(ValueError):
        assert np.sum(~gr_pcm.load_frozen(path, 2, 4, reading=reading)) == 2


METADATA = {
    "global": {"core:datatype": "ci16_le", "core:version": "1.0.0", "core:num_channels": 1}
    | {"core:offset": 0, "core:trailing_bytes": 0, "core:dataset": "given.sigmf-data"},
    "captures": [{"core:sample_start": 0, "core:header_bytes": 0}],
    "annotations": [{"core:sample_start": 1, "core:sample_count": 2}],
}


@given(damaged(METADATA))
def test_sigmf_metadata(path, content):
    path.with_suffix(".sigmf-data").write_bytes(bytes(range(200)))
    path.with_suffix(".sigmf-meta").write_bytes(content)
    with suppress(ValueError, OSError), reading(path.with_suffix(".sigmf-meta")) as pieces:
        assert sum(len(np.asarray(piece, np.complex64)) for piece in pieces) <= 100


ARCHIVED = {"a.sigmf-meta": json.dumps(METADATA).encode(), "given.sigmf-data": bytes(range(200))}
RECORDINGS = [
    tarred(ARCHIVED)[:2300],
    gzip.compress(tarred(ARCHIVED), mtime=0),
    zipped(ARCHIVED),
    zipped(ARCHIVED, zipfile.ZIP_STORED),
    wav(format_chunk(), chunk(b"auxi", bytes(40)), chunk(b"data", bytes(range(200)))),
]


@given(
    st.sampled_from(RECORDINGS),
    st.lists(st.tuples(st.integers(0, 2300), st.binary(min_size=1, max_size=4)), max_size=3),
    st.integers(1, 2300),
)
def test_archives_and_wav_files(path, content, changes, end):
    for offset, change in changes:
        at = offset % len(content)
        content = content[:at] + change + content[at + len(change) :]
    path.write_bytes(content[:end])
    with suppress(ValueError), reading(path) as pieces:
        assert all(piece.dtype == np.complex64 for piece in pieces)


FINGERPRINTS = [fingerprint(gr_pcm.preset(name)) for name in gr_pcm.preset_names()]


@given(
    st.sampled_from([1, 1, 1, 0, 2, 255]),
    st.integers(0, 30) | st.just(255),
    st.integers(0, 300) | st.integers(0, 65_535),
    st.none() | st.binary(min_size=3, max_size=3),
    st.integers(0, 600),
)
def test_burst_headers(version, preset, length, mark, symbols):
    """Each is soundly coded, so that it reaches the parser. No true payload follows."""
    header = Header(version, preset, length, 7, mark or FINGERPRINTS[preset % len(FINGERPRINTS)])
    payload = np.random.default_rng(length).normal(size=2 * symbols).view(complex)
    burst = STANDARD.layout(symbols).insert_data(np.concatenate([header.symbols(), payload]))
    receiver = Receiver(samples_per_symbol=2, list_size=1)
    (heard,) = receiver.feed(Pulse(2).shape(burst)) + receiver.flush()
    ReceiverStats().add(heard)
    assert (heard.problem in ("format", "code", "payload"), bool(heard.reason)) == (True, True)


PIECES = st.builds(
    lambda size, offset, piece: struct.pack(">2sII16s", b"F\x01", size, offset, bytes(16)) + piece,
    st.sampled_from([0, 40, 40, 40, 41]),
    st.integers(0, 45) | st.just(2**32 - 1),
    st.binary(max_size=20),
)


REPAIRS = st.builds(
    lambda size, number, symbol: (
        struct.pack(">2sII16s", b"R\x01", size, number, bytes(16)) + symbol
    ),
    st.sampled_from([0, 40, 40, 40, 2**32 - 1]),
    st.integers(0, 9) | st.integers(2**24 - 9, 2**24) | st.integers(0, 2**32 - 1),
    st.binary(min_size=20, max_size=20) | st.binary(max_size=45),
)


@given(st.lists(PIECES | REPAIRS))
def test_repair_packets(packets):
    """No file has this digest, so none may be delivered, in this run or in the next."""
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(2):
            with Inbox(Path(folder, "got")) as inbox:
                for packet in packets:
                    inbox.add(packet)
        assert not Path(folder, "got").exists()
        assert all(path.stat().st_size <= 41 for path in Path(folder).glob("got.partial"))


@given(st.lists(PIECES | st.binary(max_size=30)))
def test_file_packets(packets):
    with tempfile.TemporaryDirectory() as folder:
        with Inbox(Path(folder, "got")) as inbox:
            for packet in packets:
                inbox.add(packet)
        assert not Path(folder, "got").exists()
    file, covered = inbox.file, set()
    if file is None or file.partial is None:
        return
    for packet in packets:
        offset = int.from_bytes(packet[6:10], "big")
        end = offset + len(packet) - 26
        if packet.startswith(struct.pack(">2sI", b"F\x01", file.size)) and end <= file.size:
            covered |= set(range(offset, end))
    gaps = file.partial.ranges.gaps(file.size)
    missing = {at for first, last in gaps for at in range(first, last + 1)}
    assert (file.saved_bytes, missing) == (len(covered), set(range(file.size)) - covered)


@pytest.mark.parametrize(
    "unit", [*"1 ,[{(/'\"\\\n.-", "a.", "\\'", "*/", "/*", "1 ", " 1,", "( ", "1+", "a=", "\t "]
)
@pytest.mark.timeout(120)
def test_a_long_run_of_anything_does_not_hang_a_reader(path, unit):
    path.write_text(f"1 2 9\n{unit * 100_000}x")
    for load in gr_pcm.load, gr_pcm.load_points, lambda path: gr_pcm.load_frozen(path, 2, 4):
        with pytest.raises(ValueError, match="given"):
            load(path)
