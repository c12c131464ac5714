"""Keying a voice radio's transmitter (push to talk, PTT) through Hamlib's rigctld."""
