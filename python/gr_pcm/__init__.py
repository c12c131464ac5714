"""Polar coded modulation: multilevel polar codes matched to a constellation.

>>> import numpy as np, gr_pcm
>>> code = gr_pcm.preset("paper")
>>> bits = np.random.default_rng(0).integers(0, 2, code.k)
>>> result = gr_pcm.Decoder(code).decode(code.modulate(bits), code.noise_var(5.0))
>>> bool(result.ok), bool((result.bits == bits).all())
(True, True)

The channels are in `gr_pcm.channels`, the burst modem is in `gr_pcm.modem`, the two-way link is in
`gr_pcm.harq`, and the GNU Radio blocks are in `gr_pcm.blocks`. Only the blocks need GNU Radio.
"""

import lazy_loader

__version__ = "0.1.0"

# The names in __init__.pyi are imported on first use, since importing numba takes half a second.
__getattr__, _, _lazy_names = lazy_loader.attach_stub(__name__, __file__)

# Without the subpackages, `help(gr_pcm)` and `from gr_pcm import *` need no GNU Radio.
__all__ = [name for name in _lazy_names if name not in ("blocks", "channels", "harq", "modem")]


def __dir__() -> list[str]:
    return [*__all__, "channels", "harq", "modem", "__version__"]
