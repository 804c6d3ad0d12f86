"""Scenario files: one class's commands as JSON Lines, run with no database."""
