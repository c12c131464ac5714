"""Bursts on a single carrier, with a preamble and pilots. docs/burst-format.md gives the format.

`layout` and `pulse` define a burst, and `detection` or `chirp_detection` finds one among the
`places` of a stream. `demodulator` recovers its symbols with the help of `synchroniser` and
`equalisation`. `waveform` offers them to the modem.
"""
