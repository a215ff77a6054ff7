"""What is measured about a matrix. `collected.py` gathers it, each piece on demand and once."""
