"""Multilateral compression (Rule 6.10). Only ``rounds``, the workflow, uses Django."""

DEFAULT_TIME_LIMIT_S = 100
SEED_BITS = 48
"""Unpredictable, and small enough for any program's JSON numbers."""
