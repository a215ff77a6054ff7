"""A matrix as code or LaTeX spells it, within brackets. Start reading at `literal.py`."""
