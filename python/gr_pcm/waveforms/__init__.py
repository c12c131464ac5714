"""Symbols to samples, and samples to symbols with their variances. No waveform knows a code."""
