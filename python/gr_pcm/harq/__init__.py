"""Hybrid ARQ."""
