"""An experiment: its recipe, its run, and its link and file."""
