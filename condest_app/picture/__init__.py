"""A vector on its unknowns: where they lie, and what `web/picture` is sent to draw it."""
