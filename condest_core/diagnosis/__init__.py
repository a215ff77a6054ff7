"""Why a matrix is ill conditioned, and what cures it. Start reading at `examination.py`."""

from condest_core.diagnosis.cause import Cause
from condest_core.diagnosis.cure import Cure
from condest_core.diagnosis.evidence.lines import symmetry
from condest_core.diagnosis.examination import diagnose
from condest_core.diagnosis.findings import (
    Dependency,
    Form,
    Inertia,
    Outliers,
    Part,
    Scaling,
    Structure,
)
from condest_core.diagnosis.result import Diagnosis

__all__ = [
    "Cause",
    "Cure",
    "Dependency",
    "Diagnosis",
    "Form",
    "Inertia",
    "Outliers",
    "Part",
    "Scaling",
    "Structure",
    "diagnose",
    "symmetry",
]
