"""The fast decoder: min-sum list decoding in 16-bit vectors, with one lane to a path.

A vector is 32 lanes on every CPU, and a *row* holds one value for every path in flight. A list of
up to 32 shares its one-vector rows between several frames; a longer one has several vectors to a
row. docs/architecture.md gives the reasons. Read in this order:

    decoder     what happens to a batch of frames
    workspace   which lane is which path, and what the rows hold
    schedule    the decoding tree as a flat list of steps
    plan        the tables that describe a code
    levels      soft values in
    tree        f, g, combine and fork
    parities    frozen bits that depend on a path's data
    selection   which paths survive a fork
    verdict     bits out

They are written in the vocabulary of the `simd` package.
"""
