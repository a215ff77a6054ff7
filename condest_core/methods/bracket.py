"""The bracket: both bounds on κ₂ of any matrix, from products alone."""

from condest_core.krylov.bidiagonalization import Bidiagonalization
from condest_core.krylov.ends import BidiagonalEnds
from condest_core.methods.krylov_run import KrylovRun
from condest_core.operators.operator import Operator
from condest_core.search.search import Search

# A step has two products, and takes this long for each multiply-add of one.
_SECONDS_PER_WORK = 2e-9


class Bracket(KrylovRun):
    """Golub–Kahan on A. It stores six vectors, the bidiagonal, and at most 2 MB of its basis."""

    def __init__(self, search: Search[Operator]) -> None:
        products = search.operator.products
        basis = Bidiagonalization(products, products.domain.pack(search.start.unit))
        super().__init__(
            search,
            method="bracket",
            basis=basis,
            ends=BidiagonalEnds(basis, search.start_taus(), search.budget.precision),
            product_work=products.work,
            step_seconds=_SECONDS_PER_WORK * products.work,
        )
