"""The fast decoder: min-sum list decoding in 16-bit SIMD vectors, with one lane to a path.

It is the algorithm of `decoders/plain.py`, which is best read first. docs/architecture.md gives
the reasons for this arrangement. These terms are used throughout:

    vector   32 lanes of 16 bits, on every CPU
    row      one value for every path in flight
    width    the vectors in a row, over which the index `v` runs. A list of up to 32 has a width
             of 1, and shares its rows between several frames. A *long list* has a greater width
    word     16 consecutive bits of one path, packed into its lane
    stage    a depth in the decoding tree: a node at stage s covers 2^s positions
    level    one bit of the label, which has a polar code and a tree of its own

Read the modules in this order:

    decoder          what happens to a batch of frames
    workspace        which lane is which path, and what the rows hold
    schedule         the decoding tree as a flat list of steps
    plan             the tables that describe a code
    soft_input       soft values to each path's LLRs in fixed point
    tree             f, g, combine and fork
    dependent_bits   frozen bits that depend on a path's data
    path_selection   which paths survive a fork
    metric_check     whether the answer of SC is plausible
    bit_output       the CRC, and the bits of the best path

They are written with the operations of the `simd` package.
"""
