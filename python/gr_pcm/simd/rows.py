"""Vectors in memory, for compiled code.

`rows[i]` reads or writes vector i, and `rows + i` is the rows from vector i on. Indices are
checked when NUMBA_BOUNDSCHECK=1, like those of arrays.
"""

import operator
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numpy.typing import NDArray

from .lowering import I8, I32, I64, LANES, Call, RowsType, VectorType, call_llvm, primitive

Rows: TypeAlias = Any


def aligned(elements: int) -> NDArray[np.int16]:
    """Memory for vectors. One that straddles two cache lines takes twice as long to load."""
    unaligned = np.empty(elements + LANES, np.int16)
    skip = -unaligned.ctypes.data // 2 % LANES
    return unaligned[skip : skip + elements]


def _integer(call: Call, value: Any) -> Any:
    """The second argument, widened."""
    return call.context.cast(call.builder, value, call.signature.args[1], types.int64)


def _start(call: Call, vector_index: Any) -> Any:
    return call.builder.mul(_integer(call, vector_index), I64(LANES))


def _address(call: Call, rows: Any, start: Any, count: int) -> Any:
    """The address of `count` elements from `start` on."""
    address, size = cgutils.unpack_tuple(call.builder, rows, 2)
    if config.BOUNDSCHECK and count:
        cgutils.do_boundscheck(call.context, call.builder, start, size)
        last = call.builder.add(start, I64(count - 1))
        cgutils.do_boundscheck(call.context, call.builder, last, size)
    return call.builder.gep(address, [start])


def _vector_address(call: Call, rows: Any, start: Any) -> Any:
    element = call.context.get_value_type(call.signature.args[0].element)
    vector = ir.VectorType(element, LANES)
    return call.builder.bitcast(_address(call, rows, start, LANES), vector.as_pointer())


def vector_address(call: Call, rows: Any, start: Any) -> Any:
    """The address of the vector that begins at an element, for a primitive's first arguments."""
    return _vector_address(call, rows, _integer(call, start))


@primitive(lambda array: RowsType(array.dtype))
def rows_of(call: Call, array: Any) -> Any:
    """The memory of a C-contiguous array."""
    fields = call.context.make_array(call.signature.args[0])(call.context, call.builder, array)
    return cgutils.make_anonymous_struct(call.builder, [fields.data, fields.nitems])


@primitive(lambda rows, _: rows, operator=operator.add, on=RowsType)
def _advance(call: Call, rows: Any, index: Any) -> Any:
    start = _start(call, index)
    size = call.builder.sub(call.builder.extract_value(rows, 1), start)
    return cgutils.make_anonymous_struct(call.builder, [_address(call, rows, start, 0), size])


@primitive(lambda rows, _: VectorType(rows.element), operator=operator.getitem, on=RowsType)
def _load(call: Call, rows: Any, index: Any) -> Any:
    return call.builder.load(_vector_address(call, rows, _start(call, index)), align=1)


@primitive(lambda *_: types.none, operator=operator.setitem, on=RowsType)
def _store(call: Call, rows: Any, index: Any, vector: Any) -> None:
    call.builder.store(vector, _vector_address(call, rows, _start(call, index)), align=1)


@primitive(lambda rows, _: VectorType(rows.element))
def window(call: Call, rows: Any, start: Any) -> Any:
    """The vector that begins at any element."""
    return call.builder.load(vector_address(call, rows, start), align=1)


@primitive(lambda *_: types.none)
def prefetch(call: Call, rows: Any, index: Any) -> None:
    """Ask for a vector of float32 to be brought into the cache. It may lie beyond the rows' end."""
    builder = call.builder
    first = builder.bitcast(_address(call, rows, _start(call, index), 0), I8.as_pointer())
    for line in (first, builder.gep(first, [I64(64)])):
        # For reading, into the second-level cache, as data.
        call_llvm(builder, "llvm.prefetch.p0i8", ir.VoidType(), line, I32(0), I32(2), I32(1))


@primitive(lambda rows, _: rows.element)
def peek(call: Call, rows: Any, index: Any) -> Any:
    """One element."""
    return call.builder.load(_address(call, rows, _integer(call, index), 1))


@primitive(lambda *_: types.none)
def poke(call: Call, rows: Any, index: Any, number: Any) -> None:
    """Set one element."""
    target, _, given = call.signature.args
    element = call.context.cast(call.builder, number, given, target.element)
    call.builder.store(element, _address(call, rows, _integer(call, index), 1))
