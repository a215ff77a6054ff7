"""The pages. Each only connects widgets to computations and figures."""
