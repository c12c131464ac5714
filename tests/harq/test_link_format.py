"""A peer that is written from docs/link-format.md alone, and a station that talks to it."""

import hmac
import struct

import numpy as np
import pytest
from scipy.signal import upfirdn

import gr_pcm
from gr_pcm.harq import Station
from gr_pcm.packet.header import fingerprint
from modem.test_format import (
    PILOT,
    complex_symbols,
    header_code_by_the_page,
    preamble_by_the_page,
    shake,
)

KEY = b"a key for the page's test"
NONCE = b"my nonce"
WANTS_REPLY = 0x80
FEW_PILOTS = 0x20


def bits_of(content):
    return np.unpackbits(np.frombuffer(content, np.uint8))


def tag(letter, content, length):
    key = hmac.digest(KEY, struct.pack(">II", 1, 2), "sha256")
    return hmac.digest(key, letter + content, "sha256")[:length]


def samples_of(header, payload, spacing):
    """By docs/burst-format.md, at 4 samples a symbol."""
    runs = [header[at : at + 16] for at in range(0, len(header), 16)]
    runs += [payload[at : at + spacing] for at in range(0, len(payload), spacing)]
    body = [symbol for run in runs for symbol in (*run, PILOT)]
    body *= 1j ** (shake("gr-pcm burst turns", 128 + len(body))[128:] % 4)
    frequencies = (np.arange(2000) + 0.5) / 2000 * 0.675
    spectrum = np.cos(np.pi / 2 * np.clip((frequencies - 0.325) / 0.35, 0, 1))
    pulse = np.cos(2 * np.pi * np.outer(np.arange(-24, 25) / 4, frequencies)) @ spectrum
    return np.pad(upfirdn(pulse, [*preamble_by_the_page("standard"), *body], 4), (0, 200))


def burst(kind, sequence, message, flags=0, code_fields=(0, 0, b""), data=()):
    code = header_code_by_the_page("standard")
    message += bytes(-(len(message) + 6) % 9)
    number, codewords, code_hash = code_fields
    link = flags | (len(message) + 6) // 9
    header = struct.pack(">BBHH2sB", kind << 4 | 2, number, codewords, sequence, code_hash, link)
    message += tag(b"C", header + message, 6)
    payload = [*complex_symbols(code, bits_of(message).reshape(-1, 72)).T.ravel(), *data]
    spacing = 64 if flags & FEW_PILOTS else 16
    return samples_of(complex_symbols(code, bits_of(header)[None])[0], payload, spacing)


def frozen_at(code, depths):
    levels, positions = (indices[: code.k] for indices in np.nonzero(code.data))
    weights = sum((positions >> i & 1) * (2**20 * 118**i // 100**i) for i in range(14))
    step = -(-np.bincount(levels).max() // 128)
    order = np.lexsort((positions, weights))
    is_frozen = np.zeros(code.k, bool)
    for level, depth in enumerate(depths):
        is_frozen[order[levels[order] == level][: depth * step]] = True
    return is_frozen


def piece(stream, offset, content):
    return struct.pack(">HIH", stream, offset, len(content)) + content


def item(content):
    return struct.pack(">H", len(content)) + content


class Peer:
    """Station 1, which has called a `Station` at address 2."""

    def __init__(self):
        self.station = Station(2, 1, key=KEY)
        self.station.feed(burst(2, 1, NONCE, WANTS_REPLY))
        # The answer would tell this, but reading it would take a whole receiver.
        self.nonces = NONCE + self.station._dialogue._handshake.nonce
        self.turns = 0
        self.listen()

    def listen(self):
        """Let the station have its turn, and return the length of that."""
        samples = self.station.transmit()
        self.station.feed(np.zeros_like(samples))
        return len(samples)

    def turn(self, pieces, *, depths=(30, 9, 2), flags=0, echo=0, quality=(2000, 0), kept=()):
        """Send a turn with three codewords, and return the packets that the station gives."""
        self.turns += 1
        name = self.nonces + struct.pack(">Q", self.turns)
        message = tag(b"M", name, 4) + struct.pack(">HHhBB", echo, 0, *quality, len(kept))
        message += bytes(depths)
        for age, request in kept:
            message += struct.pack(">HB", age, len(request)) + request

        code = gr_pcm.preset("k1024-n512")
        bits = np.unpackbits(shake("gr-pcm link whitening", 3 * code.k // 8)).reshape(3, -1)
        is_free = np.tile(~frozen_at(code, depths), (3, 1))
        body = pieces.ljust(is_free.sum() // 8 - 12, b"\0")
        frame = bits_of(body + tag(b"F", name + body, 12))
        bits[is_free] ^= np.pad(frame, (0, 7))[: is_free.sum()]
        order = np.argsort(shake("gr-pcm packet interleaver", 4 * 256).view(">u4"), kind="stable")
        data = complex_symbols(code, bits)[:, order].T.ravel()
        code_fields = (12, 3, fingerprint(code))
        samples = burst(1, self.turns, message, flags | WANTS_REPLY, code_fields, data)
        return self.station.feed(samples)


@pytest.mark.parametrize("flags", [0, FEW_PILOTS])
def test_the_page_is_enough_to_send_packets_to_a_station(flags):
    peer = Peer()
    stream = item(b"written") + item(b"from the page" * 12)
    assert peer.turn(piece(0, 100, stream[100:]) + piece(0, 0, stream[:50]), flags=flags) == [
        b"written"
    ]
    assert peer.turn(piece(0, 50, stream[50:100]), flags=flags) == [b"from the page" * 12]


def test_an_empty_item_is_no_packet():
    assert Peer().turn(piece(0, 0, item(b"") + item(b"x") + item(b""))) == [b"x"]


def test_nonsense_with_the_right_tags_raises_nothing_and_stops_no_packet():
    random = np.random.default_rng(0)
    peer = Peer()
    peer.station.send(bytes(600))
    for turn in range(25):
        streams = random.integers(1, 4, 3)
        requests = [bytes([random.integers(1, 4)]) + random.bytes(n) for n in (1, 6)]
        peer.turn(
            b"".join(piece(stream, 0, item(random.bytes(9))) for stream in streams),
            depths=random.choice([0, 127, 255], 3).tolist(),
            echo=random.choice([turn, turn, 65_535]),
            quality=(random.choice([-32_768, 1000, 32_767]), random.choice([0, 255])),
            kept=[(random.integers(3), request) for request in requests],
        )
        assert peer.listen()
    assert peer.turn(piece(0, 0, item(b"still here"))) == [b"still here"]


def test_a_peer_that_keeps_a_frame_for_ever_is_given_up_on():
    peer = Peer()
    peer.station.send(b"kept")
    peer.turn(b"")
    peer.listen()
    peer.station._dialogue.session.turn += 65_535  # As if it had taken other frames meanwhile.
    peer.turn(b"", echo=0, kept=[(65_535, bytes([1, *[128] * 6]))])
    peer.listen()
    assert peer.station.undelivered == [b"kept"]
