"""One call of `estimate`: its bounds, budget and monitor, and the scheduler of its routes."""
