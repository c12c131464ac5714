"""Symbols to samples, and samples to symbols with their variances. No waveform knows a code.

`interface` says what every waveform offers to the modem. Each folder here is one waveform.
"""
