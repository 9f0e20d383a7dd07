"""The papers' tables, recomputed."""

PAPERS_DEGREE = 6
"""The degree at which Pillai and his co-authors cut their zonal series."""
