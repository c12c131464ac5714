"""Making room for whole bursts in the buffers of a flowgraph.

A stock tagged-stream block needs a whole packet in its input buffer, and room for two in its output
buffer. Buffers hold 8,191 samples unless the block that writes them asks for more before the
flowgraph starts, and GNU Radio does not tell a block who its neighbours are. So a `Wiring` notes
the calls of one flowgraph's `connect`, and asks on behalf of each block that bursts pass on their
way to a tagged-stream block. Every other buffer keeps its size, and so its latency.
"""

import functools
import math
import weakref
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from gnuradio import gr

# No buffer is made larger than this, which is 512 MiB.
MAX_BUFFER_SAMPLES = 1 << 26
# This allows for what a block adds to a burst, such as a header or padding.
_SPARE_SAMPLES = 1 << 16
# A hierarchical block stands for its own ports. Naming it so keeps it out of a reference cycle.
_OWN_PORT = object()


class _Connection(NamedTuple):
    source: Any
    source_port: int
    target: Any
    target_port: int


class Wiring:
    """The stream connections of one top block or hierarchical block. Get it with `Wiring.of`."""

    def __init__(self, parent: Any) -> None:
        self._parent = weakref.ref(parent)
        self._connections: set[_Connection] = set()
        self._longest_bursts: dict[Any, int] = {}
        parent.connect = _followed_by(parent.connect, self.add)
        parent.disconnect = _followed_by(parent.disconnect, self.remove)

    @classmethod
    def of(cls, parent: Any) -> "Wiring":
        """The wiring of this parent. It knows only the connections since the first such call."""
        if "_pcm_wiring" not in vars(parent):
            vars(parent)["_pcm_wiring"] = cls(parent)
        return vars(parent)["_pcm_wiring"]

    def add_transmitter(self, block: Any, longest_burst: int) -> None:
        """Note that a block puts out bursts of up to this many samples."""
        self._longest_bursts[block] = longest_burst
        self._make_room()

    def add(self, endpoints: Sequence[Any]) -> None:
        """Note the arguments of a `connect`."""
        self._connections |= self._chain(endpoints)
        self._make_room()

    def remove(self, endpoints: Sequence[Any]) -> None:
        """Note the arguments of a `disconnect`."""
        self._connections -= self._chain(endpoints)

    def paths_after(self, block: Any, passed: tuple[Any, ...] = ()) -> Iterator[tuple[Any, ...]]:
        """For each block that a block's samples reach, the row of blocks up to and with it."""
        for source, _, target, _ in self._connections:
            if source is block and target is not _OWN_PORT and target not in passed:
                yield (*passed, target)
                if carries_samples(target):
                    yield from self.paths_after(target, (*passed, target))

    def keep_room_after(self, block: Any) -> None:
        """Have the stock blocks after a running block get their room in the next run too."""
        for *_, last in self.paths_after(block):
            if isinstance(last, gr.block) and carries_samples(last):
                keep_room_at_restart(last, _output_count(last))

    def _chain(self, endpoints: Sequence[Any]) -> set[_Connection]:
        """The connections between blocks in a row, each of which may come with a port's number."""
        ports = [(one, 0) if hasattr(one, "to_basic_block") else one for one in endpoints]
        ports = [(_OWN_PORT if one[0] is self._parent() else one[0], one[1]) for one in ports]
        return {_Connection(*source, *target) for source, target in pairwise(ports)}

    def _make_room(self) -> None:
        for source, _, target, _ in self._connections:
            if isinstance(target, gr.tagged_stream_block):
                self._make_room_up_to(target)
            elif target is _OWN_PORT or isinstance(target, gr.hier_block2):
                # What lies beyond is not known, and may be a tagged-stream block.
                _make_room_after(source, self._longest_bursts.get(source, 0))

    def _make_room_up_to(self, block: Any, passed: frozenset[Any] = frozenset()) -> float:
        """Size the buffers up to a block's output, and return the longest burst there, or 0."""
        longest: float = self._longest_bursts.get(block, 0)
        if not longest:
            arriving = [
                self._make_room_up_to(source, passed | {source})
                for source, _, target, _ in self._connections
                if target is block and carries_samples(source) and source not in passed
            ]
            joins_packets = isinstance(block, gr.tagged_stream_block)
            longest = sum(arriving) if joins_packets else max(arriving, default=0)
            longest *= rate_of(block)
        _make_room_after(block, longest)
        return longest


def _followed_by(method: Any, note: Callable[[Sequence[Any]], None]) -> Callable[..., None]:
    """A stand-in for a bound method, which also notes its arguments, and keeps no object alive."""
    weak_method: Any = weakref.WeakMethod(method)

    @functools.wraps(method.__func__)
    def call_and_note(*endpoints: Any) -> None:
        weak_method()(*endpoints)
        note(endpoints)

    return call_and_note


def _make_room_after(block: Any, burst_samples: float) -> None:
    """Have each output buffer of a block hold two such bursts, unless it holds more already."""
    if not burst_samples or not carries_samples(block):
        return
    size = min(2 * (math.ceil(burst_samples) + _SPARE_SAMPLES), MAX_BUFFER_SAMPLES)
    for port in range(_output_count(block)):
        if block.min_output_buffer(port) < size:
            block.set_min_output_buffer(port, size)


def keep_room_at_restart(block: Any, output_count: int) -> None:
    """Let a block that has started get its Min Output Buffer again when it is next started.

    GNU Radio notes a new buffer's size as the block's maximum, and ignores the minimum of a block
    that has a maximum. So a second run would get the usual small buffers.
    """
    for port in range(output_count):
        if 0 < block.min_output_buffer(port) <= block.max_output_buffer(port):
            block.set_max_output_buffer(port, -1)


def _output_count(block: Any) -> int:
    """How many output ports a block that has any is sure to have."""
    return max(int(block.output_signature().min_streams()), 1)


def carries_samples(block: Any) -> bool:
    """Whether a block's output is of complex samples, and so may still be bursts."""
    if block is _OWN_PORT:
        return False
    signature = block.output_signature()
    return signature.max_streams() != 0 and signature.sizeof_stream_item(0) == gr.sizeof_gr_complex


def rate_of(block: Any) -> float:
    """A block's outputs for each input. Only a compiled block knows that before it starts."""
    return block.relative_rate() if isinstance(block, gr.block) else 1.0
