"""Multilevel polar codes on bits and soft values: transform, CRC, encoder and decoders."""
