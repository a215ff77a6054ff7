"""Factorizations: their cost before they start, and a place to run where they can be stopped."""
