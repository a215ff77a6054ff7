"""The Golub–Kahan recurrence and what is built on it."""
