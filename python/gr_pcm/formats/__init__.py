"""Bytes to values and back: text, JSON, tables of numbers, and recordings of samples."""
