"""Measurements of speed, memory and success rates. Run one with `python -m benchmarks.NAME`."""
