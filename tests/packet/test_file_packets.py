"""Files as packets, and packets back into files."""

import errno
import io
import struct
from pathlib import Path

import numpy as np
import pytest

from gr_pcm.packet.file_packets import OutgoingFile
from gr_pcm.packet.inbox import Inbox

pytestmark = pytest.mark.usefixtures("empty_folder")

CONTENT = np.random.default_rng(0).bytes(20_000)
OUTPUT = Path("got")


def packets_of(content):
    return list(OutgoingFile(io.BytesIO(content)))


PACKETS = packets_of(CONTENT)
OTHER_PACKETS = packets_of(CONTENT[::-1])


def received(packets, output=OUTPUT):
    with Inbox(output) as inbox:
        for packet in packets:
            if not inbox.is_done:
                inbox.add(packet)
    return inbox


def stranger(number, offset, piece=bytes(994)):
    """A packet that claims to be of a file of 4 GiB."""
    return struct.pack(">2sII16s", b"F\x01", 2**32 - 1, offset, b"%16d" % number) + piece


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize("size", [0, 1, 994, 995, 20_000])
def test_packets_in_any_order_with_repeats_and_strangers(size):
    packets = packets_of(CONTENT[:size])
    inbox = received([b"F", bytes(99), packets[-1], *packets[::2], *packets[::-1]])
    assert (files(), inbox.foreign_packets) == ({"got": CONTENT[:size]}, 2)


def test_gaps_are_listed():
    file = received([*PACKETS[6:-1], PACKETS[1], PACKETS[3], PACKETS[2]]).file
    assert file.partial.ranges.gaps(file.size) == [(0, 993), (3976, 5963), (19_880, 19_999)]
    assert (file.is_intact, file.received_bytes) == (False, 17 * 994)


def test_the_digest_catches_a_wrong_piece_and_no_run_carries_on_from_it():
    first, *others = PACKETS
    file = received([first[:-1] + bytes([first[-1] ^ 1]), *others]).file
    assert (file.is_complete, file.is_intact, list(files())) == (True, False, ["got.partial"])
    received(PACKETS)
    assert OUTPUT.read_bytes() == CONTENT


def test_a_file_that_changes_is_not_sent_in_silence():
    source = io.BytesIO(CONTENT)
    file = OutgoingFile(source)
    source.truncate(5000)
    with pytest.raises(ValueError, match="changed"):
        list(file)


@pytest.mark.parametrize("size", [5, 2000, 20_000])
@pytest.mark.parametrize(
    "stale",
    [
        OTHER_PACKETS[-1:],
        OTHER_PACKETS[-5:],
        [stranger(0, 2**31)],
        [packets_of(b"ab")[0][:-1] + b"x"],
    ],
)
def test_stale_packets_of_another_file_do_not_lock_the_receiver(stale, size):
    inbox = received([*stale, *packets_of(CONTENT[:size])])
    assert (files(), inbox.foreign_packets) == ({"got": CONTENT[:size]}, len(stale))


def test_a_small_stray_file_does_not_displace_the_one_being_received():
    received([*PACKETS[:5], *packets_of(b"stray"), *PACKETS[5:-1]])
    assert not OUTPUT.exists()
    assert Path("got.partial-2").read_bytes() == b"stray"
    received(PACKETS[-1:])
    assert OUTPUT.read_bytes() == CONTENT


def test_much_of_an_earlier_file_is_kept_beside_a_whole_later_one():
    inbox = received([*OTHER_PACKETS[:15], *PACKETS])
    assert (OUTPUT.read_bytes(), inbox.runner_up.saved_bytes) == (CONTENT, 15 * 994)
    received(OTHER_PACKETS[15:])
    assert files() == {"got": CONTENT[::-1]}


def test_a_whole_file_ends_the_wait_for_a_longer_one_that_has_stopped():
    with Inbox(OUTPUT) as inbox:
        for packet in OTHER_PACKETS[:15] + packets_of(CONTENT[:9000]):
            assert not inbox.is_done
            inbox.add(packet)
        assert inbox.is_done
    assert OUTPUT.read_bytes() == CONTENT[:9000]


def test_a_flood_of_strangers_takes_little_room_and_does_not_drive_the_file_out():
    with Inbox(OUTPUT) as inbox:
        for number, packet in enumerate(PACKETS):
            inbox.add(packet)
            for other in range(5 * number, 5 * number + 5):
                for offset in 0, 2**32 - 2000, 994:
                    inbox.add(stranger(other, offset))
            sizes = [path.stat().st_size for path in Path().iterdir()]
            assert len(sizes) <= 2 * 16
            assert sum(sizes) < 100_000
    assert files() == {"got": CONTENT}


@pytest.mark.parametrize(("offset", "most"), [(0, 2000), (2**32 - 2000, 0)])
def test_a_lone_packet_of_a_huge_file_leaves_no_huge_file(offset, most):
    received([stranger(0, offset)])
    assert sum(path.stat().st_size for path in Path().iterdir()) <= most


def test_a_large_file_that_is_joined_late_is_saved_once_enough_has_come():
    offsets = range(20 << 20, (20 << 20) + 9 * 994, 994)
    assert received([stranger(0, offset) for offset in offsets]).file.saved_bytes == 9 * 994


def test_later_runs_carry_on_from_the_partial_file():
    received(PACKETS[:1])
    received(OTHER_PACKETS[:3])
    received(PACKETS[1::2])
    inbox = received(PACKETS[2::2])
    assert (OUTPUT.read_bytes(), inbox.file.resumed_bytes) == (CONTENT, 11 * 994)
    assert sorted(files()) == ["got", "got.partial-2", "got.partial-2.pieces"]


def test_a_partial_file_without_a_journal_is_left_alone():
    Path("got.partial").write_bytes(b"earlier")
    received(PACKETS[:9])
    received(PACKETS[9:])
    assert files() == {"got": CONTENT, "got.partial": b"earlier"}


def test_a_run_that_is_killed_loses_nothing():
    with Inbox(OUTPUT) as inbox:
        for packet in PACKETS[:9]:
            inbox.add(packet)
        when_killed = files()
    for name, content in when_killed.items():
        Path(name).write_bytes(content)
    received(PACKETS[9:])
    assert files() == {"got": CONTENT}


def test_what_a_power_cut_or_an_editor_has_spoilt_is_received_again():
    received(PACKETS[:9])
    Path("got.partial").write_bytes(bytes(994) + CONTENT[994:7000])
    Path("got.partial.pieces").write_bytes(Path("got.partial.pieces").read_bytes()[:-4])
    file = received(PACKETS[9:]).file
    assert file.partial.ranges.gaps(file.size) == [(0, 993), (7 * 994, 9 * 994 - 1)]
    received(PACKETS[:9])
    assert files() == {"got": CONTENT}


def test_a_whole_file_that_cannot_be_put_in_place_is_kept(monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "In use")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", refuse)
        with pytest.raises(PermissionError):
            received(PACKETS)
    received(PACKETS[:1])
    assert files() == {"got": CONTENT}


def test_two_runs_may_share_a_partial_file():
    received(PACKETS[:9])
    with Inbox(OUTPUT) as slower:
        slower.add(PACKETS[9])
        received(PACKETS[10:])
        for packet in PACKETS[10:]:
            slower.add(packet)
    assert files() == {"got": CONTENT}


def test_the_longest_name_can_be_received():
    received(PACKETS, Path("é" * 127))
    assert files() == {"é" * 127: CONTENT}
