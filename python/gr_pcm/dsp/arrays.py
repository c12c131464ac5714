"""Names for the arrays that signal processing passes around."""

import numpy as np
from numpy.typing import NDArray

# Complex baseband at a radio's sample rate.
Samples = NDArray[np.complex64]
# One complex value a symbol period.
Symbols = NDArray[np.complex64]
# Indices into a sequence of symbols, in ascending order.
Positions = NDArray[np.intp]
