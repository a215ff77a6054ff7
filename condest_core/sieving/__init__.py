"""The forward-error sieve of Avron, Druinsky and Toledo. Begin with `algorithm.py`."""
