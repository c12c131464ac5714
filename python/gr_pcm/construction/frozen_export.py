"""Frozen sets for gr-fec and AFF3CT."""

import os
import textwrap

import numpy as np

from .._support import arguments
from .._support.whole_file import write_text
from ..analysis.prediction import bit_errors, required_ebn0_db
from ..codec.code import Code, checked_code
from .frame import score

TOOLS = ("gr-fec", "aff3ct")


def save_frozen(code: Code, path: str | os.PathLike[str], tool: str) -> None:
    """Write a binary code's frozen set as "gr-fec" or "aff3ct" takes it."""
    write_text(path, _frozen_text(code, tool))


def _frozen_text(code: Code, tool: str) -> str:
    """For gr-fec a Python list of the frozen positions, and for AFF3CT a file of best channels."""
    tool = arguments.choice("tool", tool, TOOLS)
    if checked_code(code).frozen.shape != (1, code.n):
        raise ValueError(
            f"{tool} takes binary codes whose length is a power of two, "
            f"and this one has m = {code.m} and n = {code.n}"
        )
    if code.dependent.any() or code.shaping.any():
        raise ValueError(f"{tool} has no way to take this code's dependent or shaping bits")
    frozen = code.frozen[0]
    if tool == "gr-fec":
        positions = textwrap.fill(str(np.flatnonzero(frozen).tolist()), 100, subsequent_indent=" ")
        sizes = f"block size {code.n}, {np.sum(~frozen)} information bits"
        return f"# Frozen bit positions for gr-fec: {sizes}\n{positions}\n"
    ebn0_db = round(required_ebn0_db(code), 2)
    order = np.lexsort((-np.arange(code.n), score(bit_errors(code, ebn0_db)[0]), frozen))
    deviation = (code.noise_var(ebn0_db) / (1 + code.is_complex)) ** 0.5
    return f"{code.n}\nawgn\n{deviation:.6f}\n{' '.join(map(str, order))}\n"
