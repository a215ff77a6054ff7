"""The chapters of Learn: their words, their computations and their pictures."""
