"""The spectrum, and the sieve's error, in bands of σ: from recurrences, with no SVD."""
