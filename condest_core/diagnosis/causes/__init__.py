"""One file a cause: how it is recognised, its cure, and its words. `table.py` lists them."""
