"""Lanczos: both bounds on κ₂ of a definite matrix, in about √κ steps of one product."""

from condest_core.krylov.ends import TridiagonalEnds
from condest_core.krylov.tridiagonalization import Tridiagonalization
from condest_core.methods.krylov_run import KrylovRun
from condest_core.methods.structure import scatter_factor
from condest_core.operators.operator import Operator
from condest_core.search.bounds import OuterBound
from condest_core.search.search import Search
from condest_core.terms import End

# A step takes this long for each multiply-add of its product, and this long in Python.
_SECONDS_PER_WORK, _SECONDS_PER_STEP = 0.8e-9, 4e-5


class Lanczos(KrylovRun):
    """Lanczos on the Hermitian part. On an indefinite matrix it bounds σmax only."""

    def __init__(self, search: Search[Operator]) -> None:
        budget, part = search.budget, search.operator.hermitian
        assert part is not None
        basis = Tridiagonalization(part.product, part.space, part.space.pack(search.start.unit))
        self._tridiagonal = TridiagonalEnds(
            basis, search.start_taus(), budget.precision, budget.rounding
        )
        product_seconds = _SECONDS_PER_WORK * part.work * search.shared(scatter_factor)
        super().__init__(
            search,
            method="lanczos",
            basis=basis,
            ends=self._tridiagonal,
            product_work=part.work,
            step_seconds=product_seconds + _SECONDS_PER_STEP,
            matrix_error=part.asymmetry,
        )
        # On a uniform mesh this is all but exact, and spares most of the steps for σmax.
        search.bounds.claim(
            OuterBound(
                source="row sums", end=End.LARGEST, value=part.norm_bound, error=0.0, risks=()
            )
        )

    @property
    def is_clearly_indefinite(self) -> bool:
        return self.steps > 0 and self._tridiagonal.is_clearly_indefinite
