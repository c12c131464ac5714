"""Keeping a Python block alive for exactly as long as its flowgraph.

GNU Radio's `connect` keeps only the C++ half of a block, and one whose Python half is freed while
it runs would crash. `connect` does ask each block for `to_basic_block`, and the call stack then
shows whose `connect` it is. That top block or hierarchical block gets a reference.

The Python half of a hierarchical block may be dropped too. So it hands what it keeps to its own
parent, in the same way, when it is connected.
"""

import inspect
import weakref
from typing import Any, NamedTuple

from gnuradio import gr


class ConnectCall(NamedTuple):
    """A call of `connect`, `msg_connect` or one of their opposites.

    Attributes:
        parent: The top block or hierarchical block whose method it is.
        endpoints: For `connect`, its arguments: blocks, and pairs of a block and a port.
    """

    parent: Any
    endpoints: tuple[Any, ...]


class _Contents:
    """The Python blocks that one top block or hierarchical block keeps alive."""

    def __init__(self) -> None:
        self.items: set[object] = set()


_with_parent: weakref.WeakSet[object] = weakref.WeakSet()
# These may be part of a flowgraph that is not known, so it is never safe to free them.
_without_parent: set[object] = set()


def keep_alive(item: object) -> None:
    """Keep an object for as long as the block whose `connect` is being called.

    Outside of any `connect`, an object that has no such parent is kept until it gets one.
    """
    call = current_connect_call()
    contents = None if call is None else _contents_of(call.parent)
    # A hierarchical block also names itself in its `connect`, for its own ports.
    if contents is not None and contents is not item:
        contents.items.add(item)
        _with_parent.add(item)
        _without_parent.discard(item)
    elif item not in _with_parent:
        _without_parent.add(item)


def _contents_of(parent: Any) -> _Contents:
    """What a top block or hierarchical block keeps alive. It is made on first use."""
    contents: _Contents | None = vars(parent).get("_pcm_contents")
    if contents is None:
        contents = vars(parent)["_pcm_contents"] = _Contents()
        if not isinstance(parent, gr.top_block):
            _hand_on_when_connected(parent, contents)
    return contents


def _hand_on_when_connected(hier_block: Any, contents: _Contents) -> None:
    """Have a hierarchical block give its contents to each parent that connects it from here on."""
    plain_to_basic_block = hier_block.to_basic_block

    def to_basic_block() -> Any:
        keep_alive(contents)
        return plain_to_basic_block()

    hier_block.to_basic_block = to_basic_block
    _without_parent.add(contents)


def current_connect_call() -> ConnectCall | None:
    """The `connect` that is on the call stack, if there is one."""
    # GNU Radio's decorator of `connect` and its kin names its inner function "wrapped".
    frame = inspect.currentframe()
    while frame is not None and frame.f_code.co_name != "wrapped":
        frame = frame.f_back
    if frame is None:
        return None
    caller = frame.f_locals.get("self")
    if not isinstance(caller, gr.hier_block2):
        return None
    is_connect = frame.f_locals["func"].__name__ == "connect"
    return ConnectCall(caller, frame.f_locals["points"] if is_connect else ())
