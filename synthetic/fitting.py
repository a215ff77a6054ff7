"""A few clusters that resemble a given spectrum."""

import numpy as np
from numpy.typing import ArrayLike

from condest_core import checks
from condest_core.arrays import Floats
from condest_core.terms import EPS
from synthetic.matrices import checked_values
from synthetic.spectra import Cluster

# A cluster is split while it misplaces one of its values by more than this many decades.
_TOLERANCE = 0.1
_DIGITS = 3
_SAME = 1e-8


def exact_clusters(values: ArrayLike) -> tuple[Cluster, ...]:
    """Return ascending clusters that give these values up to rounding. Each may need its own."""
    rest, clusters = checked_values(values)[::-1], []
    while len(rest):
        lengths = {"constant": _run_length(rest), "linear": 1 + _run_length(np.diff(rest))}
        if rest[0] > 0:
            lengths["logarithmic"] = 1 + _run_length(np.diff(np.log(rest)))
        spacing = max(lengths, key=lengths.__getitem__)
        if lengths[spacing] <= 2:
            # Any two values are evenly spaced, so the second is left for a run of its own.
            spacing = "constant"
        part, rest = np.split(rest, [lengths[spacing]])
        high = part[0] if spacing == "constant" else part[-1]
        clusters.append(Cluster(len(part), float(part[0]), float(high), spacing))
    return tuple(clusters)


def _run_length(values: Floats) -> int:
    """Return how many of the first values are the same."""
    return int(np.cumprod(np.isclose(values, values[:1], rtol=_SAME, atol=0)).sum())


def clusters_like(values: ArrayLike, most: int = 6) -> tuple[Cluster, ...]:
    """Return at most `most` ascending clusters, with as many values and nearly the same ends.

    Values below ε·σmax are raised to that, which double precision cannot tell from them.
    """
    most = checks.whole_number("most", most, 1)
    ascending = checked_values(values)[::-1]
    if ascending[-1] == 0:
        return (Cluster.constant(len(ascending), 0),)
    parts = [np.maximum(ascending, EPS * ascending[-1])]
    while len(parts) < most:
        misfits = [_misfit(part) for part in parts]
        worst = int(np.argmax([misfit.max() for misfit in misfits]))
        if misfits[worst].max() <= _TOLERANCE:
            break
        parts[worst : worst + 1] = _split(parts[worst], int(misfits[worst].argmax()))
    return tuple(map(_cluster, parts))


def _misfit(part: Floats) -> Floats:
    """Return how far each value is from a logarithmic spacing between the same ends, in decades."""
    logs = np.log10(part)
    misfit: Floats = np.abs(logs - np.linspace(logs[0], logs[-1], len(logs)))
    return misfit


def _split(part: Floats, at: int) -> list[Floats]:
    """Cut beside an inner value, on the side of its wider gap."""
    gap_below, gap_above = np.diff(np.log(part[at - 1 : at + 2]))
    return np.split(part, [at if gap_below > gap_above else at + 1])


def _cluster(part: Floats) -> Cluster:
    low, high = (float(f"{end:.{_DIGITS}g}") for end in (part[0], part[-1]))
    return Cluster.constant(len(part), low) if low == high else Cluster(len(part), low, high)
