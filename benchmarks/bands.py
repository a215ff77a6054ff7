"""What the error's bands cost, beside the run that they describe."""

from collections.abc import Iterator
from functools import partial

import synthetic
from benchmarks.timing import MATRICES, Row, at_most, interleaved, times
from condest_core import error_bands, load_matrix, sieve


def bands() -> Iterator[Row]:
    matrices = {
        "three per column, 100,000×90,000": synthetic.three_per_column(100_000, 90_000),
        "three per column, 5,000×4,500": synthetic.three_per_column(5000, 4500),
        "2-D Poisson, 3,600 unknowns": synthetic.gallery("poisson_2d", size=60),
    }
    for path in MATRICES.glob("lp_pds_20.*"):
        matrices["`lp_pds_20`"] = load_matrix(path)
    for name, A in matrices.items():
        run = partial(sieve, A, trace=True)
        banding = partial(error_bands, A, run())
        ours, of_run = interleaved(banding, run, rounds=3)
        detail = f"{times(ours, of_run)}; {banding().resolved.mean():.0%} of the rows resolved"
        yield at_most(f"`error_bands` ÷ the run: {name}", ours / of_run, 3, detail)
