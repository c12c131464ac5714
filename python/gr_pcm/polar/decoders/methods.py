"""The list decoders, by the names that `Decoder` takes as its `method`."""

from collections.abc import Callable
from functools import partial

from ..multilevel import MultilevelCode
from .interface import ListDecoder
from .plain import PlainDecoder
from .vector.decoder import VectorDecoder

# Each entry builds a decoder from a code and a list size.
METHODS: dict[str, Callable[[MultilevelCode, int], ListDecoder]] = {
    "vector": VectorDecoder,
    "plain": partial(PlainDecoder, exact=False),
    "exact": partial(PlainDecoder, exact=True),
}
