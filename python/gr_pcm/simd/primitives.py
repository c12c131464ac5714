"""Operations on vectors of 32 lanes, in portable LLVM IR. They exist only in compiled code.

Lanes are int16 unless said otherwise, and then + and - saturate. A comparison gives a *mask*, with
-1 in the lanes where it holds and 0 elsewhere. A number on the right of an operator stands for a
vector with that number in every lane.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types

from .lowering import (
    I8,
    I16,
    I32,
    I64,
    LANES,
    Call,
    VectorType,
    call_llvm,
    constant,
    primitive,
    shuffle,
)

Vector: TypeAlias = Any
LARGEST = 32767
_WORDS, _KEYS = VectorType(types.int16), VectorType(types.int32)


def _like_first(first: Any, *_: Any) -> Any:
    return first


def _is_float(vector: Any) -> bool:
    return not isinstance(vector.type.element, ir.IntType)


def _spread(call: Call, index: int, value: Any) -> Any:
    """Argument `index` as a vector of the result's type."""
    given, wanted = call.signature.args[index], call.signature.return_type
    if isinstance(given, VectorType):
        return value
    number = call.context.cast(call.builder, value, given, wanted.element)
    empty = ir.Constant(ir.VectorType(number.type, LANES), ir.Undefined)
    return shuffle(
        call.builder, call.builder.insert_element(empty, number, I32(0)), empty, [0] * LANES
    )


def _lanewise(emit: Callable[..., Any], operator: Any = None) -> Callable[..., Any]:
    """A primitive of two operands, from `emit(builder, a, b)`."""

    def both(call: Call, a: Any, b: Any) -> Any:
        return emit(call.builder, a, _spread(call, 1, b))

    return primitive(_like_first, operator=operator)(both)


def _add(builder: Any, a: Any, b: Any) -> Any:
    if _is_float(a):
        return builder.fadd(a, b)
    return call_llvm(builder, f"llvm.sadd.sat.v{LANES}{a.type.element}", a.type, a, b)


def _subtract(builder: Any, a: Any, b: Any) -> Any:
    if _is_float(a):
        return builder.fsub(a, b)
    return call_llvm(builder, f"llvm.ssub.sat.v{LANES}{a.type.element}", a.type, a, b)


def _negate(builder: Any, a: Any) -> Any:
    return _subtract(builder, ir.Constant(a.type, None), a)


def _less(builder: Any, a: Any, b: Any) -> Any:
    return (builder.fcmp_ordered if _is_float(a) else builder.icmp_signed)("<", a, b)


def _minimum(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(_less(builder, a, b), a, b)


def _maximum(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(_less(builder, b, a), a, b)


def _magnitude(builder: Any, a: Any) -> Any:
    if _is_float(a):
        return call_llvm(builder, f"llvm.fabs.v{LANES}{a.type.element.intrinsic_name}", a.type, a)
    return _maximum(builder, a, _negate(builder, a))


def _is_negative(builder: Any, a: Any) -> Any:
    return _less(builder, a, ir.Constant(a.type, None))


def _swap(builder: Any, a: Any, distance: int) -> Any:
    return shuffle(builder, a, a, (lane ^ distance for lane in range(LANES)))


# Arithmetic

for _operator, _emit in {
    operator.add: _add,
    operator.sub: _subtract,
    operator.mul: lambda builder, a, b: builder.fmul(a, b) if _is_float(a) else builder.mul(a, b),
    operator.truediv: ir.IRBuilder.fdiv,
    operator.and_: ir.IRBuilder.and_,
    operator.or_: ir.IRBuilder.or_,
    operator.xor: ir.IRBuilder.xor,
    operator.lshift: ir.IRBuilder.shl,
    operator.rshift: ir.IRBuilder.ashr,
    operator.lt: lambda builder, a, b: builder.sext(_less(builder, a, b), a.type),
}.items():
    _lanewise(_emit, _operator)
primitive(_like_first, operator=operator.neg)(lambda call, a: _negate(call.builder, a))
primitive(_like_first, operator=operator.invert)(lambda call, a: call.builder.not_(a))
minimum = _lanewise(_minimum)
maximum = _lanewise(_maximum)
magnitude = primitive(_like_first)(lambda call, a: _magnitude(call.builder, a))


@primitive(lambda number: VectorType(types.float32) if number in types.real_domain else _WORDS)
def splat(call: Call, number: Any) -> Any:
    """A number in every lane: float32 lanes for a float."""
    return _spread(call, 0, number)


@primitive(_like_first)
def where(call: Call, test: Any, a: Any, b: Any) -> Any:
    """`a` in the lanes where `test` is negative, as a mask is where it holds; elsewhere `b`."""
    negative = _is_negative(call.builder, test)
    return call.builder.select(negative, _spread(call, 1, a), _spread(call, 2, b))


@primitive(lambda _: types.int64)
def lane_bits(call: Call, mask: Any) -> Any:
    """An integer whose bit i is set if the mask holds in lane i."""
    bits = call.builder.bitcast(_is_negative(call.builder, mask), ir.IntType(LANES))
    return call.builder.zext(bits, I64)


@primitive(lambda *_: VectorType(types.uint8))
def unpacked(call: Call, low: Any, high: Any) -> Any:
    """The bits of two int16 numbers, lowest first, one to a byte."""
    builder = call.builder
    both = builder.or_(builder.zext(low, I32), builder.shl(builder.zext(high, I32), I32(16)))
    bits = builder.bitcast(both, ir.VectorType(ir.IntType(1), LANES))
    return builder.zext(bits, ir.VectorType(I8, LANES))


@primitive(lambda _: types.int64)
def trailing_zeros(call: Call, bits: Any) -> Any:
    """The number of the lowest set bit of an integer that is not zero."""
    return call.builder.cttz(bits, ir.IntType(1)(1))


# Floats


@primitive(_like_first)
def erased(call: Call, floats: Any, test: Any) -> Any:
    """`floats`, but zero in the lanes where `test` is NaN or infinite."""
    infinity = constant(test.type.element, [math.inf] * LANES)
    is_finite = _less(call.builder, _magnitude(call.builder, test), infinity)
    return call.builder.select(is_finite, floats, ir.Constant(floats.type, None))


@primitive(lambda _: VectorType(types.float32))
def single(call: Call, floats: Any) -> Any:
    """Floats in single precision."""
    return call.builder.fptrunc(floats, ir.VectorType(ir.FloatType(), LANES))


@primitive(lambda _: VectorType(types.float32))
def floated(call: Call, integers: Any) -> Any:
    """Signed integers as float32."""
    return call.builder.sitofp(integers, ir.VectorType(ir.FloatType(), LANES))


@primitive(lambda vector: _KEYS if vector != _KEYS else VectorType(types.float32))
def reinterpreted(call: Call, vector: Any) -> Any:
    """The bits of float32 lanes as int32, or the other way."""
    return call.builder.bitcast(vector, call.context.get_value_type(call.signature.return_type))


@primitive(_like_first)
def square_root(call: Call, floats: Any) -> Any:
    """Of float32 lanes."""
    return call_llvm(call.builder, f"llvm.sqrt.v{LANES}f32", floats.type, floats)


@primitive(lambda _: _WORDS)
def rounded(call: Call, floats: Any) -> Any:
    """The nearest int16 to floats within its range."""
    # Adding 1.5 * 2^23 leaves the integer in the low bits, and needs no rounding instruction.
    shifted = call.builder.fadd(floats, constant(floats.type.element, [1.5 * 2**23] * LANES))
    integers = call.builder.bitcast(shifted, ir.VectorType(I32, LANES))
    return call.builder.trunc(integers, ir.VectorType(I16, LANES))


# Across lanes


@primitive(lambda vector: vector.element)
def total(call: Call, vector: Any) -> Any:
    """The sum of the lanes, added in the same order on every CPU."""
    for distance in (16, 8, 4, 2, 1):
        vector = _add(call.builder, vector, _swap(call.builder, vector, distance))
    return call.builder.extract_element(vector, I32(0))


@primitive(lambda _: types.complex64)
def complex_total(call: Call, parts: Any) -> Any:
    """The sum of 16 complex numbers, whose float32 parts alternate in the lanes."""
    for distance in (16, 8, 4, 2):
        parts = _add(call.builder, parts, _swap(call.builder, parts, distance))
    number = call.context.make_complex(call.builder, types.complex64)
    number.real, number.imag = (call.builder.extract_element(parts, I32(i)) for i in (0, 1))
    return number._getvalue()


@primitive(_like_first)
def swap(call: Call, vector: Any, _distance: Any) -> Any:
    """Lane i takes the value of lane i ^ distance, which must be a literal."""
    return _swap(call.builder, vector, call.signature.args[1].literal_value)


@primitive(_like_first)
def order(call: Call, vector: Any, _distance: Any) -> Any:
    """A layer of a sorting network: lanes i and i ^ distance compare, for a literal distance.

    The lesser value goes to the lane in which the distance's lowest set bit is clear.
    """
    builder, distance = call.builder, call.signature.args[1].literal_value
    other = _swap(builder, vector, distance)
    picks = (lane + LANES * bool(lane & distance & -distance) for lane in range(LANES))
    return shuffle(
        builder, _minimum(builder, vector, other), _maximum(builder, vector, other), picks
    )


@primitive(_like_first)
def interleave(call: Call, a: Any, b: Any, _half: Any) -> Any:
    """Half 0 or 1, a literal, of a[0], b[0], a[1], b[1], ..."""
    first = call.signature.args[2].literal_value * LANES // 2
    return shuffle(call.builder, a, b, (first + i // 2 + i % 2 * LANES for i in range(LANES)))


# Sort keys: int32 lanes that carry a tag below a value


@primitive(lambda *_: _KEYS)
def keyed(call: Call, value: Any, tag: Any) -> Any:
    """Keys that sort by `value`, and then by `tag`."""
    wide = ir.VectorType(I32, LANES)
    high = call.builder.shl(call.builder.zext(value, wide), constant(I32, [16] * LANES))
    return call.builder.or_(high, call.builder.zext(tag, wide))


@primitive(lambda _: _WORDS)
def tag_of(call: Call, keys: Any) -> Any:
    """The low half of each key."""
    return call.builder.trunc(keys, ir.VectorType(I16, LANES))
