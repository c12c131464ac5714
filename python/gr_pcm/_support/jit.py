"""How this package compiles with numba."""

import inspect
from collections.abc import Callable
from typing import Any

import numba

from .source_digest import source_digest

_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,  # Kernels never allocate, so they need no reference counts.
    "no_cfunc_wrapper": True,
}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    # numba watches only the function's own file, and would miss a change to what that imports.
    # But it names the cache after the function, so the name can carry a digest of all of them.
    function.__qualname__ += f"_{source_digest(inspect.getfile(function))}"
    # The cache does not record whether bounds were checked, so checked code stays out of it.
    if not numba.config.BOUNDSCHECK:
        try:
            return numba.njit(cache=True, **_OPTIONS)(function)
        except RuntimeError:  # No directory is writable.
            pass
    return numba.njit(**_OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that only kernels call, and that LLVM copies into them."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
