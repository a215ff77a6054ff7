"""A matrix's weak directions, to page through and to download."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from condest_app.picture.places import Places
from condest_app.picture.spots import Spots
from condest_app.web.assets import packed
from condest_core import Diagnosis, Estimate, Status, weakest_directions
from condest_core.arrays import Array, Floats, Integers
from condest_core.diagnosis.cause import Culprits
from condest_core.diagnosis.evidence.lines import scaled
from condest_core.matrices import Matrix
from condest_core.search.monitor import ProgressCallback
from condest_core.sieving.frames import Frame

_MOST_DIRECTIONS = 6
# The search has this long, unless the caller has set a limit.
_SECONDS = 20
# Where a spot stands for many unknowns, this many of the largest entries keep their own names.
_NAMED_PEAKS = 200
_ONCE_SCALED = (
    "These belong to the matrix once it is scaled. As it is given, the sizes of its entries alone "
    "make many directions seem null."
)


@dataclass(frozen=True, eq=False)
class Directions:
    """Unit vectors as columns, each with its ‖Av‖. `notes` are sentences to show with them."""

    values: Floats
    vectors: Array
    notes: tuple[str, ...] = ()

    @classmethod
    def of_estimate(cls, result: Estimate, *notes: str) -> "Directions":
        """Return the one that is its certificate."""
        if result.status is Status.UNFINISHED:
            notes = *notes, "The estimate is unfinished, so a weaker direction may exist."
        return cls(np.array([result.sigma_min]), np.asarray(result.v_min)[:, None], notes)

    def drawing(self, spots: Spots, culprits: Sequence[Culprits] = ()) -> dict[str, Any]:
        """Return the `Directions` of `web/picture/data.js`. `culprits` are marked."""
        frames = [Frame.of(vector, np.int16) for vector in self.vectors.T]
        levels = b"".join(spots.gathered(frame).astype("<i2").tobytes() for frame in frames)
        is_complex = self.vectors.dtype.kind == "c"
        of_complex = "A complex entry is drawn as its size, with the sign of its real part."
        return {
            "spots": spots.sent,
            "values": [float(value) for value in self.values],
            "levels": packed(levels, level=6),
            "largest": [frame.largest for frame in frames],
            "peaks": [_peaks(spots, frame) for frame in frames],
            "blamed": _blamed(spots, culprits),
            "notes": [*self.notes, *([of_complex] if is_complex else [])],
        }

    def table(
        self,
        spots: Spots,
        culprits: Sequence[Culprits],
        most_rows: int | None = None,
        digits: int | None = None,
    ) -> dict[str, Any]:
        """Return the columns of a CSV file. Past `most_rows`, it keeps the largest entries."""
        sizes = np.abs(self.vectors) / np.abs(self.vectors).max(axis=0)
        is_blamed = np.zeros(len(sizes), int)
        for group in culprits:
            is_blamed[group.indices] = 1
        rows = np.sort(np.argsort(-sizes.max(axis=1), kind="stable")[:most_rows])
        columns: dict[str, Any] = {spots.noun: rows + 1}
        if spots.labels:
            columns["name"] = [spots.labels[row] for row in rows]
        columns |= _coordinates(spots.places, rows)
        columns["to_blame"] = is_blamed[rows]
        for number, vector in enumerate(self.vectors[rows].T, start=1):
            columns[f"direction_{number}"] = _rounded(vector.real, digits)
            if vector.dtype.kind == "c":
                columns[f"direction_{number}_imaginary"] = _rounded(vector.imag, digits)
        return columns


def directions_of(
    matrix: Matrix,
    found: Diagnosis,
    *,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> Directions:
    """Return several, or the estimate's own if the search for them gets no further."""
    result = found.result
    notes: tuple[str, ...] = ()
    assert result is not None
    if found.verdict.only_seems_singular and (best := found.best_scaling):
        matrix = scaled(matrix, best.row_scale, best.column_scale)
        result, notes = best.estimate, (_ONCE_SCALED,)
    # All of a small matrix's would give its entries away, which a report must not.
    count = min(_MOST_DIRECTIONS, max(1, min(matrix.shape) // 2))
    seconds = _SECONDS if time_limit is None else time_limit
    weak = weakest_directions(
        matrix, count, seed=result.seed, time_limit=seconds, progress=progress
    )
    if not weak.limit:
        return Directions(weak.values, weak.vectors, notes)
    if weak.values[0] > result.sigma_min:
        return Directions.of_estimate(result, *notes, "The search for more did not finish.")
    return Directions(weak.values, weak.vectors, (*notes, weak.caveat))


def culprits_among_unknowns(found: Diagnosis) -> list[Culprits]:
    """A square matrix's rows go with its unknowns. Those of any other are not in the picture."""
    is_square = found.result is not None and len(set(found.result.shape)) == 1
    return [group for group in found.culprits if is_square or group.axis == found.axis]


def _rounded(values: Floats, digits: int | None) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in values] if digits else values.tolist()


def _peaks(spots: Spots, frame: Frame) -> dict[int, str]:
    """Name the unknown whose entry a spot shows, for the spots with the largest."""
    if not spots.are_gathered:
        return {}
    shown = spots.gathered(frame)
    is_peak = np.zeros(spots.count, bool)
    is_peak[np.argsort(-np.abs(shown), kind="stable")[:_NAMED_PEAKS]] = True
    of_unknown = spots.of_unknown
    winners = np.flatnonzero(is_peak[of_unknown] & (frame.levels == shown[of_unknown]))
    peaks, first = np.unique(of_unknown[winners], return_index=True)
    return {int(spot): spots.name_of(k) for spot, k in zip(peaks, winners[first], strict=True)}


def _blamed(spots: Spots, culprits: Sequence[Culprits]) -> list[dict[str, Any]]:
    return [
        {"name": group.name, "spots": np.unique(spots.of_unknown[group.indices]).tolist()}
        for group in culprits
    ]


def _coordinates(places: Places, unknowns: Integers) -> dict[str, Any]:
    """The headings tell the model's own coordinates from those that its pattern suggested."""
    if places.points is None:
        return {}
    start = "" if places.is_given else "pattern_"
    points = places.points[places.nodes[unknowns]]
    columns = {start + axis: along for axis, along in zip("xyz", points.T, strict=False)}
    return columns | ({"component": places.components[unknowns] + 1} if places.titles else {})
