"""Bursts on a single carrier, with a preamble and pilots."""
