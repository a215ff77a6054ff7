"""The page Your matrix, with its own widgets and figures."""
