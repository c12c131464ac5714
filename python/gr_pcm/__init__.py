"""Polar coded modulation: multilevel polar codes matched to a constellation.

>>> import numpy as np, gr_pcm
>>> code = gr_pcm.preset("paper")
>>> bits = np.random.default_rng(0).integers(0, 2, code.k)
>>> result = gr_pcm.Decoder(code).decode(code.modulate(bits), code.noise_var(5.0))
>>> bool(result.ok), bool((result.bits == bits).all())
(True, True)

The GNU Radio blocks are in `gr_pcm.blocks`. Nothing else here needs GNU Radio.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .codec.code import Code
    from .codec.decoder import Decoder, DecodeResult
    from .codec.demap import demap
    from .codec.stored import load, preset
    from .construction.design import design
    from .construction.prediction import predict_bler

__version__ = "0.1.0"
__all__ = ["Code", "DecodeResult", "Decoder", "demap", "design", "load", "predict_bler", "preset"]

# Names are imported on first use, since importing numba takes half a second.
_HOMES = {
    "Code": ".codec.code",
    "DecodeResult": ".codec.decoder",
    "Decoder": ".codec.decoder",
    "demap": ".codec.demap",
    "design": ".construction.design",
    "load": ".codec.stored",
    "predict_bler": ".construction.prediction",
    "preset": ".codec.stored",
}


def __getattr__(name: str) -> Any:
    if name == "blocks":
        return import_module(".blocks", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
