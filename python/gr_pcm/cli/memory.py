"""Working under a limit on memory, such as `ulimit -v`, and recognising that it has run out."""

import errno
import os
import re
import sys

from .._support.address_space import has_room, require_room

# What the loader of libraries, C++, and Windows' loader say.
_OUT_OF_MEMORY_TEXT = re.compile(
    r"failed to map segment|cannot map zero-fill pages|Cannot allocate memory|bad_alloc"
    r"|bad allocation|paging file is too small"
)
# More than the largest library, which is LLVM, or the stacks of a flowgraph's threads.
_AMPLE_MEGABYTES = 256
_FLOWGRAPH_LIBRARIES_MEGABYTES = 320
# With this much free, a limit is too far off to matter.
_UNLIMITED_MEGABYTES = 4096
_M_ARENA_MAX = -8  # A parameter of glibc's mallopt.


def use_one_blas_thread() -> None:
    """Keep OpenBLAS from starting its threads, unless the user has asked for them.

    NumPy and SciPy each load it. It takes address space for every core, and if that fails, it
    hangs or sends Ctrl-C. No matrix here is large enough to gain from threads.
    """
    if "numpy" not in sys.modules:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def use_one_heap_if_limited() -> None:
    """Near a limit, keep glibc from reserving 64 MB for each thread, until a thread gets none."""
    if sys.platform != "linux" or has_room(_UNLIMITED_MEGABYTES):
        return
    import ctypes

    c_library = ctypes.CDLL(None)
    if hasattr(c_library, "mallopt"):
        c_library.mallopt(_M_ARENA_MAX, 1)


def require_room_for_numpy() -> None:
    """Raise a MemoryError if NumPy would not fit, since OpenBLAS would end the process."""
    if "numpy" not in sys.modules:
        require_room(_AMPLE_MEGABYTES, "load NumPy")


def require_room_for_flowgraphs() -> None:
    """Raise a MemoryError if GNU Radio and LLVM would not fit, since they crash as they load."""
    if "gnuradio" not in sys.modules:
        require_room(_FLOWGRAPH_LIBRARIES_MEGABYTES, "load GNU Radio and numba")


def is_out_of_memory(error: BaseException) -> bool:
    """Whether this error came of a lack of memory.

    Few libraries raise MemoryError. One cannot be loaded, another cannot start a thread, and a
    third fails in a way of its own. So an error that blames neither the input nor a file counts
    too, if little memory is left.
    """
    if isinstance(error, MemoryError):
        return True
    if isinstance(error, OSError) and error.errno:
        return error.errno == errno.ENOMEM
    is_explained = isinstance(error, ValueError | ModuleNotFoundError)
    is_suspect = not is_explained or _OUT_OF_MEMORY_TEXT.search(str(error)) is not None
    return is_suspect and not has_room(_AMPLE_MEGABYTES)
