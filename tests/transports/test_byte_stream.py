"""Two ends of a stream of bytes, over a stand-in for the stations that can lose and restart."""

import errno
import itertools

import numpy as np
import pytest

from gr_pcm.transports.byte_stream import StreamTransport
from links import FakeLink

SILENCE = itertools.repeat(b"")


class Output:
    """A `BackgroundWriter` that writes at once, unless it is stalled."""

    def __init__(self):
        self.content, self.is_stalled, self.has_ended, self.error = bytearray(), False, False, None

    def write(self, block):
        assert not self.has_ended
        self.content += block

    def end(self):
        self.has_ended = True

    @property
    def written(self):
        return 0 if self.is_stalled or self.error else len(self.content)

    @property
    def is_closed(self):
        return self.has_ended and not self.is_stalled and not self.error


class End:
    def __init__(self, content=b"", then=(), probe_seconds=1e6, **options):
        blocks = [content[start : start + 50_000] for start in range(0, len(content), 50_000)]
        self.link, self.output = FakeLink(), Output()
        self.transport = StreamTransport(
            itertools.chain(blocks, then),
            self.output,
            print,
            probe_seconds=probe_seconds,
            **options,
        )

    def step(self, received=(), undelivered=()):
        self.transport.exchange(self.link, list(received), list(undelivered))

    @property
    def state(self):
        if not self.transport.is_finished:
            return "running"
        return "failed" if self.transport.has_failed else "whole"


def run(first, second, steps=60):
    for _ in range(steps):
        first.step(second.link.take())
        second.step(first.link.take())
    return first.state, second.state


def random_bytes(size):
    return np.random.default_rng(size).bytes(size)


@pytest.mark.parametrize("sizes", [(0, 0), (1, 0), (9_000_000, 5_000_001)])
def test_both_streams_arrive_and_both_ends_finish(sizes):
    first, second = (End(random_bytes(size)) for size in sizes)
    assert run(first, second) == ("whole", "whole")
    assert [second.output.content, first.output.content] == [random_bytes(size) for size in sizes]


@pytest.mark.parametrize("lost", [0, 1, 2])
def test_a_hole_fails_at_both_ends_and_nothing_is_written_after_it(lost):
    sender, receiver = End(random_bytes(10_000)), End()
    sender.step()
    del sender.link.packets[lost]
    assert run(receiver, sender) == ("failed", "failed")
    assert receiver.output.content == random_bytes(10_000)[: 4096 * lost]
    assert f"a hole after {4096 * lost:,} bytes" in receiver.transport.failure


def test_undelivered_packets_fail_both_ends():
    sender, receiver = End(b"data", SILENCE), End()
    run(sender, receiver)
    sender.step(undelivered=[b"any"])
    assert run(sender, receiver) == ("failed", "failed")
    assert "The output is incomplete: it ends after 4 bytes" in receiver.transport.outcome()


def test_a_quiet_stream_asks_for_its_peer_so_that_a_dead_one_shows():
    sender, receiver = End(b"data", SILENCE), End(probe_seconds=-1)
    run(sender, receiver)
    receiver.link.take()
    receiver.step()
    receiver.step(undelivered=receiver.link.take())
    assert receiver.state == "failed"


def test_a_reader_that_stalls_holds_the_far_input_back():
    content = random_bytes(9_000_000)
    sender, receiver = End(content), End()
    receiver.output.is_stalled = True
    assert run(sender, receiver) == ("running", "running")
    assert len(receiver.output.content) == 1 << 22
    receiver.output.is_stalled = False
    assert run(sender, receiver) == ("whole", "whole")
    assert receiver.output.content == content


def test_a_full_disk_fails_the_sender_too():
    sender, receiver = End(b"data"), End()
    receiver.output.error = OSError(errno.ENOSPC, "No space left on device")
    assert run(sender, receiver) == ("failed", "failed")


@pytest.mark.parametrize("restarted", [0, 1])
def test_a_restart_in_the_middle_of_a_stream_fails_both_ends(restarted):
    ends = [End(b"first", SILENCE), End()]
    run(*ends)
    ends[restarted] = End(b"first and more") if restarted == 0 else End()
    assert run(*ends) == ("failed", "failed")
    assert ends[1].output.content in (b"", b"first")


def test_a_restart_before_any_byte_loses_nothing():
    receiver = End()
    run(receiver, End(then=SILENCE))
    assert run(receiver, End(b"data")) == ("whole", "whole")
    assert receiver.output.content == b"data"


@pytest.mark.parametrize("content", [b"", b"data"])
def test_an_end_with_nothing_to_send_waits_in_silence_for_a_late_peer(content):
    receiver = End()
    receiver.step()
    receiver.step(undelivered=receiver.link.take())
    receiver.step()
    assert (receiver.state, receiver.link.pending) == ("running", 0)
    assert run(receiver, End(content)) == ("whole", "whole")


def test_a_terminal_that_has_given_nothing_can_end_with_the_peer():
    assert run(End(b"data"), End(then=SILENCE, ends_with_peer=True)) == ("whole", "whole")
    assert run(End(b"data"), End(b"typed", SILENCE, ends_with_peer=True))[1] == "running"


@pytest.mark.parametrize("packet", [b"\x00a KISS frame of some length", b"\xb1"])
def test_a_peer_that_carries_something_else_is_named(packet):
    end = End()
    end.step([packet])
    assert (end.state, end.output.content) == ("failed", b"")
    assert "--kiss" in end.transport.failure
