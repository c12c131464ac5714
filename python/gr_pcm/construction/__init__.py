"""Choosing codes: `design`, the search for a labeling, shaping, and imported frozen sets."""
