"""List decoders of a multilevel polar code."""
