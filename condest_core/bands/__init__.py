"""The spectrum, and the sieve's error, in bands of σ: from Gauss quadrature, with no SVD of A."""
