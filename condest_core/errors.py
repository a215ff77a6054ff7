"""What bad input raises."""


class MatrixError(ValueError):
    """Bad input. The message names the place, the value and the remedy."""


class MatrixWarning(UserWarning):
    """The input was usable, but something about it deserves a look."""
