"""A stand-in for a station, for testing what it carries."""

import time


class FakeLink:
    """Holds the packets that are sent, until a test takes them."""

    def __init__(self, max_queue=1024):
        self.max_queue = max_queue
        self.packets = []

    @property
    def pending(self):
        return len(self.packets)

    @property
    def room(self):
        return self.max_queue - self.pending

    def send(self, data):
        assert self.room > 0
        assert 1 <= len(data) <= 65_535
        self.packets.append(data)

    def take(self):
        packets, self.packets = self.packets, []
        return packets


def exchange_until(condition, transport, link):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "it never got there"
        transport.exchange(link, [], [])
        time.sleep(0.001)
