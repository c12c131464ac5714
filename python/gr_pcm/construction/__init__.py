"""Choosing codes: density evolution, its predictions, and the search for a labeling."""
