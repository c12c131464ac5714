"""The list decoders, by the names that `Decoder` takes as its `method`."""

from collections.abc import Callable
from functools import partial

from .interface import ListDecoder
from .plain import PlainDecoder
from .vector.decoder import VectorDecoder

# Each entry builds a decoder from a code, a list size and the keyword `check_metric`.
METHODS: dict[str, Callable[..., ListDecoder]] = {
    "vector": VectorDecoder,
    "plain": partial(PlainDecoder, exact=False),
    "exact": partial(PlainDecoder, exact=True),
}
