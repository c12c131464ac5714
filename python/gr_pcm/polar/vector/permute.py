"""`permute`, the one primitive that LLVM cannot make fast on its own, for each instruction set."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils

from .instruction_set import instruction_set
from .lowering import I8, I16, LANES, Call, call_llvm, constant, primitive, shuffle

_BYTES = 2 * LANES


@primitive(lambda vector, _: vector)
def permute(call: Call, vector: Any, source: Any) -> Any:
    """Lane i of the result is lane source[i] % LANES of `vector`."""
    return EMITTERS[instruction_set()](call.builder, vector, source)


def _avx512(builder: Any, vector: Any, source: Any) -> Any:
    return call_llvm(builder, "llvm.x86.avx512.permvar.hi.512", vector.type, vector, source)


def _avx2(builder: Any, vector: Any, source: Any) -> Any:
    """vpshufb picks from 16 bytes, and gives 0 where an index has its top bit set."""
    table = builder.bitcast(vector, ir.VectorType(I8, _BYTES))
    halves = []
    for index in _split(builder, _byte_indices(builder, source), 32):
        half = constant(I8, [0] * 32)
        for start in range(0, _BYTES, 16):
            quarter = shuffle(builder, table, table, [*range(start, start + 16)] * 2)
            # Indices within this quarter become 0x70 to 0x7F, and all others 0x80 or more.
            within = builder.xor(index, constant(I8, [start] * 32))
            within = builder.add(within, constant(I8, [0x70] * 32))
            picked = call_llvm(builder, "llvm.x86.avx2.pshuf.b", half.type, quarter, within)
            half = builder.or_(half, picked)
        halves.append(half)
    return builder.bitcast(_join(builder, *halves), vector.type)


def _neon(builder: Any, vector: Any, source: Any) -> Any:
    """tbl picks 16 bytes from a table of four registers."""
    table = _split(builder, builder.bitcast(vector, ir.VectorType(I8, _BYTES)), 16)
    a, b, c, d = (
        call_llvm(builder, "llvm.aarch64.neon.tbl4.v16i8", index.type, *table, index)
        for index in _split(builder, _byte_indices(builder, source), 16)
    )
    return builder.bitcast(_join(builder, _join(builder, a, b), _join(builder, c, d)), vector.type)


def _portable(builder: Any, vector: Any, source: Any) -> Any:
    """One lane at a time, through the stack."""
    table, picks, result = (cgutils.alloca_once(builder, vector.type) for _ in range(3))
    builder.store(vector, table)
    builder.store(builder.and_(source, constant(I16, [LANES - 1] * LANES)), picks)

    def lane(slot: Any, index: Any) -> Any:
        return builder.gep(builder.bitcast(slot, I16.as_pointer()), [index])

    with cgutils.for_range(builder, I16(LANES)) as loop:
        picked = builder.load(lane(table, builder.load(lane(picks, loop.index))))
        builder.store(picked, lane(result, loop.index))
    return builder.load(result)


def _byte_indices(builder: Any, source: Any) -> Any:
    """Lane i is bytes 2i and 2i + 1."""
    lanes = builder.and_(source, constant(I16, [LANES - 1] * LANES))
    doubled = builder.mul(lanes, constant(I16, [0x0202] * LANES))
    pairs = builder.add(doubled, constant(I16, [0x0100] * LANES))
    return builder.bitcast(pairs, ir.VectorType(I8, _BYTES))


def _split(builder: Any, vector: Any, size: int) -> list[Any]:
    starts = range(0, vector.type.count, size)
    return [shuffle(builder, vector, vector, range(start, start + size)) for start in starts]


def _join(builder: Any, low: Any, high: Any) -> Any:
    return shuffle(builder, low, high, range(2 * low.type.count))


EMITTERS = {"avx512": _avx512, "avx2": _avx2, "neon": _neon, "portable": _portable}
