"""The Explore page, with its own widgets and figures."""
