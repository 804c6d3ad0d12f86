"""Multilateral compression (Rule 6.10). Only ``rounds``, the workflow, uses Django."""
