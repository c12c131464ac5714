"""Explicit vectors for numba: all that the package knows about LLVM.

A vector is 32 lanes on every CPU, and LLVM splits it over as many registers as it needs. Code
written with these primitives therefore gives the same bits everywhere.
"""
