"""Why a matrix is ill conditioned, and what would cure it. Start reading at `examination.py`."""

from condest_core.diagnosis.examination import diagnose
from condest_core.diagnosis.findings import (
    Dependency,
    Diagnosis,
    Form,
    Outliers,
    Part,
    Scaling,
    Structure,
)
from condest_core.diagnosis.lines import symmetry

__all__ = [
    "Dependency",
    "Diagnosis",
    "Form",
    "Outliers",
    "Part",
    "Scaling",
    "Structure",
    "diagnose",
    "symmetry",
]
