"""The rivals of multilevel coding: binary codes, bit-interleaved on a Gray constellation."""
