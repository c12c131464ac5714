"""Orthogonal frequency-division multiplexing (OFDM), for channels whose echoes move.

A burst is a *grid* with a row for each OFDM symbol and a column for each carrier. An entry of it is
a *cell*. `grid` says what each cell holds, and `waveform` turns the grid into samples. `detection`
finds a burst, `synchroniser` turns its samples back into cells, and `demodulator` equalises those
with the gains that `still` or `moving` estimates and the variances from `noise`.
"""
