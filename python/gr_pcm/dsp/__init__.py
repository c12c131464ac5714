"""Filters and estimators. Nothing here knows of any burst format."""
