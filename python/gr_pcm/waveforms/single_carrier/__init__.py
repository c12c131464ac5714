"""Bursts on a single carrier, with a preamble and pilots. docs/burst-format.md gives the format.

`layout` and `pulse` define a burst, `detection` finds one, and `demodulator` recovers its symbols
with the help of `synchroniser` and `equalisation`. `waveform` offers them to the modem.
"""
