"""Bytes to values and back: text, JSON, tables of numbers, KISS, and recordings of samples."""
