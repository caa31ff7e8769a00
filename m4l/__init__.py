"""Builds the Max for Live devices and their drawings: `python -m m4l`."""
