"""Measurements against peers. `python -m benchmarks.NAME` runs one."""
