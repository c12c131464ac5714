"""Bytes to codewords and back. Nothing here knows of samples."""
