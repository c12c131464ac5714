"""Explicit SIMD vectors for numba. This is the only part of the package that knows about LLVM.

A vector is 32 lanes on every CPU, and LLVM splits it over as many registers as it needs. Code
written with these primitives therefore gives the same bits everywhere.

To write a kernel, read `primitives` (arithmetic on vectors) and `rows` (vectors in memory).
`lowering` is the machinery that makes them known to numba.
"""
