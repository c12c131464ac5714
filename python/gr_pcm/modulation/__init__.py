"""Constellations, labelings, and soft values from received points."""
