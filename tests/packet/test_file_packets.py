"""Files as packets."""

import io

import numpy as np
import pytest

from gr_pcm.packet.file_packets import IncomingFile, OutgoingFile

CONTENT = np.random.default_rng(0).bytes(20_000)


def assembled(packets):
    draft = io.BytesIO()
    file = IncomingFile(draft)
    for packet in packets:
        file.add(packet)
    return file, file.finish(), draft.getvalue()


def packets_of(content):
    return list(OutgoingFile(io.BytesIO(content)))


@pytest.mark.parametrize("size", [0, 1, 994, 995, 20_000])
def test_packets_in_any_order_with_repeats_and_strangers(size):
    packets = packets_of(CONTENT[:size])
    mixed = [b"F", packets[-1], *packets_of(b"other"), *packets[::2], *packets[::-1], bytes(99)]
    file, is_intact, content = assembled(mixed)
    assert (is_intact, content, file.foreign_packets) == (True, CONTENT[:size], 3)


def test_gaps_are_listed():
    packets = packets_of(CONTENT)
    file, is_intact, _ = assembled([*packets[6:-1], packets[1], packets[3], packets[2]])
    assert (is_intact, file.gaps()) == (False, [(0, 993), (3976, 5963), (19_880, 19_999)])
    assert file.received_bytes == 17 * 994


def test_the_digest_catches_a_wrong_piece():
    first, *others = packets_of(CONTENT)
    file, is_intact, _ = assembled([first[:-1] + bytes([first[-1] ^ 1]), *others])
    assert (file.is_complete, is_intact) == (True, False)


def test_a_file_that_changes_is_not_sent_in_silence():
    source = io.BytesIO(CONTENT)
    file = OutgoingFile(source)
    source.truncate(5000)
    with pytest.raises(ValueError, match="changed"):
        list(file)
