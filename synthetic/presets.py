"""The paper's seven spectra."""

from dataclasses import dataclass

from condest_core import checks
from synthetic.matrices import Case, with_spectrum
from synthetic.spectra import Cluster, spectrum

ROWS = 1000


@dataclass(frozen=True)
class Preset:
    """A named spectrum of 400 values, with where the paper uses it and what it shows."""

    clusters: tuple[Cluster, ...]
    figure: str
    description: str
    title: str = ""


def _below_a_gap(depth: float) -> tuple[Cluster, ...]:
    return Cluster.constant(10, depth), Cluster(300, 1e-3, 1e-2), Cluster.constant(90, 1)


PRESETS = {
    "gap": Preset(
        _below_a_gap(1e-8),
        "6.1",
        "Ten values at 1e-8, far below the rest: the sieve at its best.",
        "A wide gap",
    ),
    "deep_gap": Preset(
        _below_a_gap(1e-13),
        "6.1",
        "The same gap, down to 1e-13, where rounding starts to show.",
        "A deeper gap",
    ),
    "rank_deficient": Preset(
        _below_a_gap(1e-16),
        "6.3",
        "Ten values at 1e-16, which double precision cannot tell from 0.",
        "Rank deficient",
    ),
    "two_clusters": Preset(
        (Cluster(50, 1e-10, 1e-9), Cluster(50, 0.1, 1), Cluster.constant(300, 1)),
        "6.6",
        "A spread-out cluster of tiny values: slow, and the error mixes several of them.",
        "Two clusters",
    ),
    "linear": Preset(
        (Cluster(400, 1e-8, 1, "linear"),),
        "6.7",
        "Evenly spaced values: slow, but the smallest stands alone and comes out accurately.",
        "Evenly spaced",
    ),
    "logarithmic": Preset(
        (Cluster(200, 1e-3, 1), Cluster.constant(200, 1)),
        "6.8",
        "No gap anywhere: only κ = 1000, and yet slow and about 30% off.",
        "No gap",
    ),
    "stagnations": Preset(
        (
            Cluster.constant(10, 1e-10),
            Cluster.constant(10, 1e-7),
            Cluster(300, 1e-3, 1e-2),
            Cluster.constant(80, 1),
        ),
        "6.9",
        "Several well-separated clusters, each with a plateau of its own.",
        "Several plateaus",
    ),
}


def preset(name: str, seed: int = 0) -> Case:
    """Return a 1000×400 matrix with a spectrum from the paper, as a `Case`.

    `name` is a key of `PRESETS`, such as "gap" or "linear". `seed` picks the singular vectors.
    """
    clusters = PRESETS[checks.one_of("The preset", name, PRESETS)].clusters
    return with_spectrum(spectrum(clusters), rows=ROWS, seed=seed)
