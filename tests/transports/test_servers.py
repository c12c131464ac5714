"""The KISS server and the UDP port, on this machine's loopback, with a stand-in for the station."""

import socket
from contextlib import ExitStack, suppress

import pytest

from gr_pcm.transports import kiss_server
from gr_pcm.transports.addresses import SocketAddress
from gr_pcm.transports.kiss_server import KissTransport
from gr_pcm.transports.udp import UdpTransport
from links import FakeLink, exchange_until

ANY_PORT = SocketAddress("--flag", "127.0.0.1", 0)


class Tnc:
    def __init__(self, opened):
        self.lines, self.link, self._opened = [], FakeLink(), opened
        self.transport = KissTransport(ANY_PORT, self.lines.append)
        self.address = self.transport._server.getsockname()
        opened.callback(self.transport.close, self.link)

    def until(self, condition):
        exchange_until(condition, self.transport, self.link)

    def connect(self):
        lines = len(self.lines)
        client = self._opened.enter_context(socket.create_connection(self.address, timeout=30))
        self.until(lambda: len(self.lines) > lines)
        return client

    def disconnect(self, client):
        clients = len(self.transport._clients)
        client.close()
        self.until(lambda: len(self.transport._clients) < clients)

    def receive(self, *packets):
        self.transport.exchange(self.link, list(packets), [])


@pytest.fixture
def opened():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def tnc(opened):
    return Tnc(opened)


def test_data_keeps_its_port_and_settings_are_not_sent(tnc):
    stream = b"KISS ON\r\xc0\xc0\x01\x1e\xc0\x30a\xdb\xdc\xc0\x26\x01\xc0\xdb\xdcb\xc0\xff\xc0"
    client = tnc.connect()
    for byte in stream:
        client.send(bytes([byte]))
        tnc.receive()
    tnc.disconnect(client)
    assert tnc.link.take() == [b"\x30a\xc0", b"\xc0b"]  # Port 12 makes a FEND.
    assert not tnc.transport.has_failed


def test_frames_that_cannot_be_sent_are_reported(tnc):
    longest = bytes(65_535)
    client = tnc.connect()
    for frame in b"\x00\xdbx", b"\x0c12ack", longest + b"x", longest:
        client.sendall(b"\xc0" + frame + b"\xc0")
        tnc.receive()
    client.sendall(b"\x00cut")
    tnc.disconnect(client)
    assert tnc.link.take() == [longest]
    causes = "FESC", "not supported", "more than 65,534 bytes", "ended inside"
    assert len(tnc.transport.outcome()) == len(causes)
    assert all(cause in line for cause, line in zip(causes, tnc.transport.outcome()))


def test_a_full_queue_holds_the_client_back_and_loses_nothing(tnc):
    tnc.link.max_queue = 3
    client = tnc.connect()
    client.setblocking(False)
    frames = [b"\x00%07d" % number * 1000 for number in range(4000)]
    stream = memoryview(b"".join(b"\xc0" + frame + b"\xc0" for frame in frames))

    def push():
        nonlocal stream
        with suppress(BlockingIOError):
            stream = stream[client.send(stream[: 1 << 16]) :]
        tnc.receive()

    for _ in range(1000):
        push()
    assert len(stream) > 0, "32 MB cannot all have been taken"
    arrived = []
    while len(arrived) < len(frames):
        arrived += tnc.link.take()
        push()
    assert arrived == frames


def test_frames_wait_for_the_next_client_and_go_to_all(tnc):
    tnc.disconnect(tnc.connect())
    tnc.receive(b"\x10early\xc0")
    first, second = tnc.connect(), tnc.connect()
    tnc.receive(b"\x00late")
    with first.makefile("rb") as stream:
        assert stream.read(17) == b"\xc0\x10early\xdb\xdc\xc0\xc0\x00late\xc0"
    assert second.recv(99) == b"\xc0\x00late\xc0"
    assert not tnc.transport.has_failed


def test_a_client_that_reads_nothing_costs_bounded_memory_and_is_reported(tnc, monkeypatch):
    monkeypatch.setattr(kiss_server, "_MAX_WAITING_BYTES", 200_000)
    tnc.connect()
    for _ in range(500):
        tnc.receive(bytes(60_000))
    assert len(tnc.transport._clients[0].outgoing.frames) <= 4
    assert "no client took it in time" in tnc.transport.outcome()[0]
    assert len(tnc.lines) < 12


def test_the_ninth_client_is_turned_away(tnc):
    clients = [tnc.connect() for _ in range(9)]
    assert clients[-1].recv(1) == b""
    assert "turned away" in tnc.lines[-1]


def test_undelivered_foreign_and_unacknowledged_packets_are_losses(tnc):
    tnc.transport.exchange(tnc.link, [b"\xb1 a stream"], [b"\x00a", b"\x00b"])
    tnc.link.send(b"\x00c")
    tnc.transport.close(tnc.link)
    undelivered, foreign, unacknowledged = tnc.transport.outcome()
    assert undelivered == "2 packets not delivered"
    assert "Does the peer have --kiss?" in foreign
    assert unacknowledged == "1 packet still unacknowledged at the end"


def test_datagrams_cross_whole_and_answers_go_to_their_source(opened):
    link, transport = FakeLink(max_queue=2), UdpTransport(ANY_PORT, None, print)
    opened.callback(transport.close, link)
    transport.exchange(link, [b"too early"], [])
    program = opened.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
    program.bind(("127.0.0.1", 0))
    for datagram in b"a", b"", bytes(9000), b"one too many":
        program.sendto(datagram, transport._socket.getsockname())
    exchange_until(lambda: len(transport.losses) == 2, transport, link)
    assert link.take() == [b"a", bytes(9000)]
    transport.exchange(link, [bytes(65_535), b"answer"], [])
    assert program.recv(99) == b"answer"
    early, full, too_long = transport.outcome()
    assert ("--udp-to" in early, "queue was full" in full, "long" in too_long) == (True,) * 3


@pytest.mark.parametrize(
    ("text", "host"),
    [("80", "127.0.0.1"), (":80", "127.0.0.1"), ("tnc:80", "tnc"), ("[::1]:80", "::1")],
)
def test_an_address_is_on_loopback_unless_it_names_a_host(text, host):
    assert SocketAddress.parse("--kiss", text)[1:] == (host, 80)


@pytest.mark.parametrize("text", ["", "0", "65536", "tnc", "::1:80", "-1"])
def test_a_bad_address_is_refused_by_its_flag(text):
    with pytest.raises(ValueError, match="--kiss must be PORT or HOST:PORT"):
        SocketAddress.parse("--kiss", text)


def test_a_port_that_is_taken_is_named(tnc):
    with pytest.raises(OSError, match=r"^--kiss 127\.0\.0\.1:\d+: Address already in use$"):
        KissTransport(SocketAddress("--kiss", *tnc.address), print)
