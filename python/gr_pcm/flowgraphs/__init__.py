"""Whole flowgraphs, which the command runs."""
