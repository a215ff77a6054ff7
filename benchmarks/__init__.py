"""Benchmarks: ratios from one run. `python -m benchmarks` prints them."""
