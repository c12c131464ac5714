"""Figures, drawn with Matplotlib and no window."""
