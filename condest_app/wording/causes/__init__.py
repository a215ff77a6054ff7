"""A diagnosis in plain sentences. Start reading at `explanation.py`."""

from condest_app.wording.causes.case import Case, Cause, Culprits
from condest_app.wording.causes.explanation import Explanation, explain

__all__ = ["Case", "Cause", "Culprits", "Explanation", "explain"]
