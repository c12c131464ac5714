"""Stored repair packets, and a journal that holds some, still give their file.

`file-packets-1.txt` has a packet a line, in hex: those of a file of one source block, and then the
repair packets of a file of two. The journal was left by a run that heard only four repair packets.
"""

import hashlib
import io
import shutil
from pathlib import Path

import pytest

from gr_pcm.packet.file_packets import OutgoingFile
from gr_pcm.packet.inbox import Inbox
from gr_pcm.packet.repair_encoder import ProtectedFile

pytestmark = pytest.mark.usefixtures("empty_folder")

HERE = Path(__file__).parent
STORED = [bytes.fromhex(line) for line in (HERE / "file-packets-1.txt").read_text().split()]
SMALL = b"Five of this file's twelve packets are enough to give all of it back."
LARGE = hashlib.shake_128(b"two source blocks").digest(3 * 8200 + 1)


def packets_of(content, packet_size, repairs):
    file = OutgoingFile(io.BytesIO(content), packet_size)
    return list(ProtectedFile(file, repairs, io.BytesIO()))


def received(packets):
    with Inbox(Path("got")) as inbox:
        for packet in packets:
            inbox.add(packet)
    return Path("got").read_bytes()


def test_the_same_packets_are_sent_for_ever():
    assert packets_of(SMALL, 41, 7) + packets_of(LARGE, 29, 12)[-12:] == STORED


def test_stored_packets_give_their_files():
    assert received(STORED[:5]) == received(STORED[5:10]) == SMALL
    assert received(packets_of(LARGE, 29, 0)[10:] + STORED[12:]) == LARGE


def test_a_stored_journal_is_carried_on_from():
    shutil.copy(HERE / "journal-1-repair.pieces", "got.partial.pieces")
    Path("got.partial").touch()
    assert received(STORED[2:3]) == SMALL
