"""Repair packets, which stand in for any lost packets of a file."""

import hashlib
import io
import struct
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import raptorq

from gr_pcm.packet import erasure_code
from gr_pcm.packet.file_packets import OutgoingFile
from gr_pcm.packet.inbox import Inbox
from gr_pcm.packet.repair_encoder import ProtectedFile
from gr_pcm.packet.repair_packets import RepairLayout

pytestmark = pytest.mark.usefixtures("empty_folder")

OUTPUT = Path("got")


def content_of(size):
    return np.random.default_rng(size).bytes(size)


def packets_of(content, repairs, packet_size=1020):
    """The file's own packets, and its repair packets."""
    file = OutgoingFile(io.BytesIO(content), packet_size)
    packets = list(ProtectedFile(file, repairs, io.BytesIO()))
    return packets[: len(file)], packets[len(file) :]


def received(packets):
    with Inbox(OUTPUT) as inbox:
        for packet in packets:
            if not inbox.is_done:
                inbox.add(packet)
    return inbox


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def repair_packet(size, number, symbol, digest=bytes(16)):
    return struct.pack(">2sII16s", b"R\x01", size, number, digest) + symbol


CONTENT = content_of(20_000)
PIECES, REPAIRS = packets_of(CONTENT, 30)


@pytest.fixture(scope="module")
def large():
    """A file of three source blocks, whose last row is short, with 15% of repair packets."""
    content = content_of(3 * 16_391 - 1)
    return content, *packets_of(content, 2459, packet_size=29)


def test_the_files_own_packets_stay_as_they_are():
    assert list(OutgoingFile(io.BytesIO(CONTENT))) == PIECES
    assert {len(packet) for packet in REPAIRS} == {1020}


@pytest.mark.parametrize(("size", "width"), [(5000, 1200), (8 * 16_390 - 3, 8)])
def test_the_packets_are_as_the_format_says(size, width):
    """Here the library codes whole symbols, and the layout is written out from the manual."""
    content = content_of(size)
    pieces = -(-size // width)
    blocks = -(-pieces // 8192)
    rows = -(-pieces // blocks)

    def block_of(position):
        digest = hashlib.sha256(struct.pack(">I", position // blocks)).digest()
        return (position + int.from_bytes(digest[:4], "big")) % blocks

    sources = [bytearray() for _ in range(blocks)]
    for position in range(rows * blocks):
        piece = content[position * width : (position + 1) * width]
        sources[block_of(position)] += piece.ljust(width, b"\0")
    coded = [
        raptorq.Encoder.with_defaults(bytes(source), width).get_encoded_packets(20)
        for source in sources
    ]
    digest = hashlib.sha256(content).digest()[:16]
    expected = [
        repair_packet(size, number, coded[block_of(position)][position // blocks][4:], digest)
        for number, position in enumerate(range(rows * blocks, rows * blocks + 20))
    ]
    assert packets_of(content, 20, width + 26)[1] == expected


@pytest.mark.parametrize(
    ("size", "packet_size"),
    [
        *[(size, 1020) for size in (0, 1, 993, 994, 995, 20_000)],
        *[(500, packet_size) for packet_size in (27, 33, 89, 90, 91)],
        (9000, 1051),
        (140_000, 65_535),
    ],
)
def test_repair_packets_alone_give_the_file(size, packet_size):
    content = content_of(size)
    pieces, _ = packets_of(content, 0, packet_size)
    _, repairs = packets_of(content, len(pieces) + 2, packet_size)
    inbox = received(repairs[::-1])
    assert (files(), inbox.foreign_packets) == ({"got": content}, 0)
    assert inbox.file.rebuilt_bytes == size


def test_any_packets_give_the_file_and_almost_always_the_fewest_do():
    packets, rng = PIECES + REPAIRS, np.random.default_rng(0)
    extra = []
    for _ in range(1000):
        inbox = received(packets[index] for index in rng.permutation(len(packets)))
        assert OUTPUT.read_bytes() == CONTENT
        OUTPUT.unlink()
        extra.append(inbox.packets - len(PIECES))
    assert (min(extra), max(extra)) == (0, 1), "some set must fail, and be tried again"
    assert sum(extra) <= 15


def test_the_largest_block_is_not_cut_up_by_the_library():
    content = content_of(8192 * 1024)
    pieces, repairs = packets_of(content, 12, packet_size=1050)
    received(pieces[:4000] + pieces[4010:] + repairs)
    assert files() == {"got": content}


@pytest.mark.parametrize(
    "is_lost",
    [
        lambda index: index < 2440,
        lambda index: 7000 <= index < 9440,
        lambda index: 15_000 <= index < 17_440,
        lambda index: index % 9 == 0,
    ],
    ids=["at first", "in the middle", "into the repair packets", "every ninth"],
)
def test_every_block_spans_the_whole_file(large, is_lost):
    content, pieces, repairs = large
    with Inbox(OUTPUT) as inbox:
        for index, packet in enumerate(pieces + repairs):
            if not is_lost(index):
                inbox.add(packet)
        assert inbox.is_done
    assert files() == {"got": content}


def test_a_large_file_with_nothing_to_spare_is_decoded_at_the_end(large):
    content, pieces, repairs = large
    with Inbox(OUTPUT) as inbox:
        for packet in pieces[30:] + repairs[:30]:
            inbox.add(packet)
        assert not inbox.is_done
    assert files() == {"got": content}


def test_the_blocks_that_have_enough_are_rebuilt_though_another_has_not(large):
    content, pieces, repairs = large
    layout = RepairLayout(len(content), 3)
    first_block_short = [layout.repair_at(0, layout.source_rows + row) for row in (0, 1)]
    kept = [packet for number, packet in enumerate(repairs[:33]) if number not in first_block_short]
    file = received(pieces[30:] + kept).file
    assert (file.is_intact, file.rebuilt_bytes, file.shortfall) == (False, 2 * 10 * 3, 1)


def test_repeats_count_once_and_later_runs_carry_on():
    file = received(REPAIRS[:8] + REPAIRS[:8]).file
    assert (file.saved_bytes, file.saved_repairs, file.shortfall) == (0, 8, 13)
    assert received(REPAIRS[:1] + PIECES[:7]).file.shortfall == 6
    received(REPAIRS[8:14])
    assert files() == {"got": CONTENT}


def test_a_spoilt_repair_symbol_in_the_journal_counts_as_missing():
    received(REPAIRS[:10])
    journal = Path("got.partial.pieces")
    text = journal.read_bytes().replace(b"repair 3 ", b"repair 13 ")
    journal.write_bytes(text.replace(REPAIRS[5][-8:].hex().encode(), b"0" * 16)[:-4])
    assert received(REPAIRS[10:11]).file.saved_repairs == 8
    received(PIECES[:13])
    assert files() == {"got": CONTENT}


def test_two_runs_may_add_repair_symbols_to_one_journal():
    received(PIECES[:9])
    with Inbox(OUTPUT) as slower:
        for number in range(12):
            slower.add(REPAIRS[number])
            if number < 3:
                received([REPAIRS[20 + number]])
    assert files() == {"got": CONTENT}


def test_pieces_and_repair_packets_of_different_sizes_work_together():
    small_pieces, small_repairs = packets_of(CONTENT, 3, packet_size=326)
    received(small_repairs + REPAIRS[:8] + small_pieces[20:])
    assert files() == {"got": CONTENT}


def test_the_digest_catches_a_wrong_repair_symbol():
    wrong = REPAIRS[0][:-1] + bytes([REPAIRS[0][-1] ^ 1])
    file = received([*PIECES[1:], wrong]).file
    assert (file.is_complete, file.is_intact, list(files())) == (True, False, ["got.partial"])


@pytest.mark.parametrize(
    "packet",
    [
        repair_packet(100, 0, b""),
        repair_packet(0, 0, b"x"),
        repair_packet(100, 0, bytes(101)),
        repair_packet(100, 2**24 - 10, bytes(10)),
        repair_packet(2**23 + 1, 0, b"x"),
        b"R\x02" + REPAIRS[0][2:],
        REPAIRS[0][:25],
    ],
    ids=["empty", "of no file", "too long", "ID", "too many pieces", "version", "cut short"],
)
def test_a_packet_past_the_limits_belongs_to_no_file(packet):
    assert (received([packet, packet]).file, files()) == (None, {})


def test_claims_of_huge_files_cost_little_memory_and_disk():
    tracemalloc.start()
    with Inbox(OUTPUT) as inbox:
        for number in range(400):
            digest = b"%16d" % (number // 20)
            inbox.add(repair_packet(2**32 - 1, 10**7 * number, bytes(512 + number % 10), digest))
        disk = sum(len(content) for content in files().values())
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert inbox.file.saved_repairs == 8
    assert (peak < 3_000_000, disk < 400_000) == (True, True)


def test_a_block_that_never_decodes_costs_bounded_work_and_yields_to_its_pieces(monkeypatch):
    attempts = []
    monkeypatch.setattr(erasure_code, "decode", lambda symbols, *_: attempts.append(len(symbols)))
    flood = [REPAIRS[0][:6] + struct.pack(">I", n) + REPAIRS[0][10:] for n in range(500)]
    inbox = received(flood + PIECES)
    assert (attempts, inbox.file.saved_repairs) == (list(range(21, 30)), 29)
    assert files() == {"got": CONTENT}


def test_a_panic_of_the_library_is_a_failure_to_decode():
    """No packet can give such an ID, which spills into the number of a block that is not there."""
    assert erasure_code.decode([(1 << 24, b"x")], 1, 1) is None


def test_a_file_of_too_many_packets_is_refused():
    with pytest.raises(ValueError, match="at most 8,388,608"):
        packets_of(bytes(2**23 + 1), 1, packet_size=27)
