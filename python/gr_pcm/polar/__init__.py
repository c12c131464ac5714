"""Multilevel polar codes on bits and soft values: transform, CRC, encoder, shaper and decoders.

A code has m *levels*, one for each bit of a symbol's label. On each level, u is the word that goes
into the polar transform, and x is the codeword that comes out.
"""
