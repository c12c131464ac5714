"""RaptorQ (RFC 6330) for one source block, by the library `raptorq`.

The library checks nothing: it panics on a symbol of the wrong length, rounds a symbol's size down,
and cuts a large block up in a way of its own. So it sees only what this module has shaped.

RaptorQ treats each byte position of the symbols alike and apart. So long symbols can be coded as
*stripes* of positions, and zeros that pad a symbol stay zeros in every other.
"""

import importlib.util
from collections.abc import Iterable, Sequence

from .._support.integers import round_up

# Together these keep a block under the 10 MiB past which the library would cut it up.
MAX_SOURCE_SYMBOLS = 8192
MAX_STRIPE_BYTES = 1024
MAX_SYMBOL_ID = (1 << 24) - 1
INSTALL_ADVICE = "needs the library raptorq: pip install raptorq"

_ALIGNMENT = 8
# The library's packets start with a source block number, always 0 here, and a 3-byte symbol ID.
_PAYLOAD_ID_BYTES = 4


def is_installed() -> bool:
    """Whether the library is there. It has wheels only for some machines."""
    return importlib.util.find_spec("raptorq") is not None


def encode(source_symbols: Sequence[bytes], width: int, count: int) -> list[bytes]:
    """Make a block's first repair symbols, whose IDs follow those of its source symbols.

    Args:
        source_symbols: 1 to 8,192 symbols. A short one counts as padded with zeros.
        width: The bytes in a symbol, from 1 to 1,024.
        count: How many repair symbols to make.
    """
    import raptorq

    padded_width = round_up(width, _ALIGNMENT)
    block = b"".join(symbol.ljust(padded_width, b"\0") for symbol in source_symbols)
    packets = raptorq.Encoder.with_defaults(block, padded_width).get_encoded_packets(count)
    repair_packets = packets[len(source_symbols) :]
    return [packet[_PAYLOAD_ID_BYTES : _PAYLOAD_ID_BYTES + width] for packet in repair_packets]


def decode(
    symbols: Iterable[tuple[int, bytes]], width: int, source_count: int
) -> list[bytes] | None:
    """Find a block's source symbols, or return None if the given symbols do not determine them.

    Args:
        symbols: Source and repair symbols, each after its ID, which is at most `MAX_SYMBOL_ID`. A
            short one counts as padded with zeros.
        width: The bytes in a symbol, from 1 to 1,024.
        source_count: How many source symbols the block has, from 1 to 8,192.
    """
    import raptorq

    padded_width = round_up(width, _ALIGNMENT)
    decoder = raptorq.Decoder.with_defaults(source_count * padded_width, padded_width)
    for symbol_id, symbol in symbols:
        payload_id = symbol_id.to_bytes(_PAYLOAD_ID_BYTES, "big")
        try:
            block = decoder.decode(payload_id + symbol[:width].ljust(padded_width, b"\0"))
        except BaseException as error:
            # Its solver asserts things of the equations, and whoever transmits chooses those. A
            # panic is no Exception, and its class cannot be imported.
            if type(error).__name__ == "PanicException":
                return None
            raise
        if block is not None:
            return [block[start : start + width] for start in range(0, len(block), padded_width)]
    return None
