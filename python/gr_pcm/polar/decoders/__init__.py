"""List decoders of a multilevel polar code.

`interface` says what every decoder does, and `methods` finds one by its name. `plain` is the
textbook's algorithm, and `vector` is the fast form of it.
"""
