"""Variations of a drum pattern."""
