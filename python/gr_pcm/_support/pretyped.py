"""Named tuples of arrays as a kernel's arguments, at no cost for each call.

numba looks an argument's type up by a fingerprint. Version 0.56 leaves the start of a long
fingerprint uninitialised. So for such a tuple it works the type out again at most calls, which
takes as long as decoding a short frame, and it keeps every new fingerprint for ever.
"""

from typing import Any, TypeVar, cast

import numba
from numba.extending import typeof_impl

_Record = TypeVar("_Record", bound=tuple[Any, ...])


class _Pretyped(tuple[Any, ...]):
    """A tuple that has no fingerprint, and tells numba its type."""

    _numba_type_: Any


@typeof_impl.register(_Pretyped)
def _type_of(record: _Pretyped, _context: Any) -> Any:
    return record._numba_type_


def pretyped(record: _Record) -> _Record:
    """The same named tuple, for kernels only. Python code cannot use its fields' names."""
    result = _Pretyped(record)
    result._numba_type_ = numba.typeof(record)
    return cast(_Record, result)
