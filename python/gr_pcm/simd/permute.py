"""Permuting the lanes of a vector by indices that are known only at run time.

This is the one primitive that LLVM cannot make fast on its own, so it is written out for each
instruction set. Each emitter takes the address of an int16 vector, and the vector of indices.
"""

from typing import Any

from llvmlite import ir
from numba.core import cgutils

from .instruction_set import instruction_set
from .lowering import I8, I16, I32, LANES, Call, call_llvm, constant, primitive, shuffle
from .rows import vector_address

_VECTOR_BYTES = 2 * LANES


@primitive(lambda _rows, _start, source: source)
def permute_lanes(call: Call, rows: Any, start: Any, source: Any) -> Any:
    """The int16 vector whose lane i is element `start + source[i] % LANES` of `rows`."""
    emit = _EMITTERS[instruction_set()]
    return emit(call.builder, vector_address(call, rows, start), source)


def _avx512(builder: Any, address: Any, source: Any) -> Any:
    """AVX-512 has one instruction for the whole permutation, vpermw."""
    table = builder.load(address, align=2)
    return call_llvm(builder, "llvm.x86.avx512.permvar.hi.512", table.type, table, source)


def _avx2(builder: Any, address: Any, source: Any) -> Any:
    """AVX2 looks in each quarter of the vector in turn, and ORs what it finds.

    Its vpshufb picks from 16 bytes, and gives 0 where an index has its top bit set.
    """
    # Loading a quarter into both halves of a register costs no shuffle.
    twice = [*range(16), *range(16)]
    quarters = [shuffle(builder, part, part, twice) for part in _load_quarters(builder, address)]
    halves = []
    for index in _split(builder, _byte_indices(builder, source), 32):
        half = constant(I8, [0] * 32)
        for number, quarter in enumerate(quarters):
            # Indices within this quarter become 0x70 to 0x7F, and all others 0x80 or more.
            within = builder.xor(index, constant(I8, [16 * number] * 32))
            within = builder.add(within, constant(I8, [0x70] * 32))
            picked = call_llvm(builder, "llvm.x86.avx2.pshuf.b", half.type, quarter, within)
            half = builder.or_(half, picked)
        halves.append(half)
    return builder.bitcast(_join(builder, *halves), source.type)


def _neon(builder: Any, address: Any, source: Any) -> Any:
    """NEON's tbl picks 16 bytes from a table of four registers, so it runs four times."""
    table = _load_quarters(builder, address)
    quarters = [
        call_llvm(builder, "llvm.aarch64.neon.tbl4.v16i8", index.type, *table, index)
        for index in _split(builder, _byte_indices(builder, source), 16)
    ]
    low = _join(builder, quarters[0], quarters[1])
    high = _join(builder, quarters[2], quarters[3])
    return builder.bitcast(_join(builder, low, high), source.type)


def _portable(builder: Any, address: Any, source: Any) -> Any:
    """Any other CPU replaces each index by its element, one lane at a time, on the stack."""
    lanes = cgutils.alloca_once(builder, source.type)
    builder.store(builder.and_(source, constant(I16, [LANES - 1] * LANES)), lanes)

    def lane_address(vector: Any, index: Any) -> Any:
        return builder.gep(builder.bitcast(vector, I16.as_pointer()), [index])

    with cgutils.for_range(builder, I32(LANES)) as loop:
        slot = lane_address(lanes, loop.index)
        element = builder.load(lane_address(address, builder.load(slot)))
        builder.store(element, slot)
    return builder.load(lanes)


def _load_quarters(builder: Any, address: Any) -> list[Any]:
    """Load an int16 vector as four vectors of 16 bytes."""
    first = builder.bitcast(address, ir.VectorType(I8, 16).as_pointer())
    return [builder.load(builder.gep(first, [I32(number)]), align=2) for number in range(4)]


def _byte_indices(builder: Any, source: Any) -> Any:
    """Turn each lane index i into the indices of that lane's two bytes, 2i and 2i + 1."""
    lanes = builder.and_(source, constant(I16, [LANES - 1] * LANES))
    doubled = builder.mul(lanes, constant(I16, [0x0202] * LANES))
    pairs = builder.add(doubled, constant(I16, [0x0100] * LANES))
    return builder.bitcast(pairs, ir.VectorType(I8, _VECTOR_BYTES))


def _split(builder: Any, vector: Any, size: int) -> list[Any]:
    """Cut a vector into consecutive pieces of `size` elements."""
    starts = range(0, vector.type.count, size)
    return [shuffle(builder, vector, vector, range(start, start + size)) for start in starts]


def _join(builder: Any, low: Any, high: Any) -> Any:
    """Concatenate two vectors of the same size."""
    return shuffle(builder, low, high, range(2 * low.type.count))


_EMITTERS = {"avx512": _avx512, "avx2": _avx2, "neon": _neon, "portable": _portable}
