"""How this package compiles with numba."""

import functools
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,  # Kernels never allocate, so they need no reference counts.
    "no_cfunc_wrapper": True,
}


@functools.cache
def source_digest() -> str:
    """A fingerprint of the package's source, for caches that must not outlive it."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    # numba watches only the function's own file, but names the cache after the function.
    function.__qualname__ += f"_{source_digest()}"
    # Its cache does not know whether bounds were checked either.
    if not numba.config.BOUNDSCHECK:
        try:
            return numba.njit(cache=True, **_OPTIONS)(function)
        except RuntimeError:  # No directory is writable.
            pass
    return numba.njit(**_OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that only kernels call, and that LLVM copies into them."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
