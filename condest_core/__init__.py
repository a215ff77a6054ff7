"""The spectral condition number κ₂ of a matrix, with both bounds, and what causes it.

To start:

    A = load_matrix("K.mtx")
    print(estimate(A))   # κ₂, between a certified lower bound and a probable upper one
    print(diagnose(A))   # why it is so large, and a cure that was tried

`weakest_directions` gives the least singular values and their vectors, `estimate_preconditioned`
the ratio that governs CG, and `sieve` runs the paper's method.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from condest_core.bands.error import ErrorBands, error_bands
    from condest_core.bands.spectrum import SpectrumBands, spectrum_bands
    from condest_core.diagnosis import Cause, Cure, Dependency, Diagnosis, Scaling, diagnose
    from condest_core.diagnosis.weakest import WeakDirections, weakest_directions
    from condest_core.errors import MatrixError, MatrixWarning
    from condest_core.formats import (
        AmbiguousFileError,
        Doubt,
        MatrixFile,
        fetch_matrix,
        load_matrix,
        read_matrix,
    )
    from condest_core.methods.estimate import estimate
    from condest_core.methods.estimate_preconditioned import estimate_preconditioned
    from condest_core.result import Estimate, PreconditionedEstimate, RoundedEntries, SieveResult
    from condest_core.search.monitor import Progress
    from condest_core.sieving.options import Step
    from condest_core.sieving.sieve import sieve
    from condest_core.sieving.trace import Trace
    from condest_core.terms import Limit, Status, Stop

__all__ = [
    "AmbiguousFileError",
    "Cause",
    "Cure",
    "Dependency",
    "Diagnosis",
    "Doubt",
    "ErrorBands",
    "Estimate",
    "Limit",
    "MatrixError",
    "MatrixFile",
    "MatrixWarning",
    "PreconditionedEstimate",
    "Progress",
    "RoundedEntries",
    "Scaling",
    "SieveResult",
    "SpectrumBands",
    "Status",
    "Step",
    "Stop",
    "Trace",
    "WeakDirections",
    "diagnose",
    "error_bands",
    "estimate",
    "estimate_preconditioned",
    "fetch_matrix",
    "load_matrix",
    "read_matrix",
    "sieve",
    "spectrum_bands",
    "weakest_directions",
]

# Loaded on first use, so that `condest --help` waits for neither SciPy nor Numba.
_HOMES = {
    "bands.error": ("ErrorBands", "error_bands"),
    "bands.spectrum": ("SpectrumBands", "spectrum_bands"),
    "diagnosis": ("Cause", "Cure", "Dependency", "Diagnosis", "Scaling", "diagnose"),
    "diagnosis.weakest": ("WeakDirections", "weakest_directions"),
    "errors": ("MatrixError", "MatrixWarning"),
    "methods.estimate": ("estimate",),
    "methods.estimate_preconditioned": ("estimate_preconditioned",),
    "search.monitor": ("Progress",),
    "formats": (
        "AmbiguousFileError",
        "Doubt",
        "MatrixFile",
        "fetch_matrix",
        "load_matrix",
        "read_matrix",
    ),
    "result": ("Estimate", "PreconditionedEstimate", "RoundedEntries", "SieveResult"),
    "terms": ("Limit", "Status", "Stop"),
    "sieving.options": ("Step",),
    "sieving.sieve": ("sieve",),
    "sieving.trace": ("Trace",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
