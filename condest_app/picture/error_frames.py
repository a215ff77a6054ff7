"""A run's errors as Explore's picture draws them: the `Errors` of `web/picture/data.js`."""

from typing import Any

import numpy as np

from condest_app.picture.spots import Spots
from condest_app.web.assets import packed
from condest_core.arrays import Array
from condest_core.sieving.frames import Frame
from condest_core.sieving.trace import covering

# The bytes of all frames together: of a whole run, and of one that is drawn again and again.
_MOST_BYTES, _SKETCHED_BYTES = 1_200_000, 300_000
# With no shape, more unknowns than this are only a thicket of bars.
_LEGIBLE_BARS = 100


def errors_of(
    spots: Spots,
    frames: dict[int, Frame],
    best_at: int,
    weakest: Array | None,
    *,
    is_going: bool,
) -> dict[str, Any]:
    """`weakest` is the true weakest direction, if it is known."""
    iterations = np.array(sorted(frames))
    affordable = (_SKETCHED_BYTES if is_going else _MOST_BYTES) // spots.count
    iterations = iterations[covering(iterations, affordable, [best_at])]
    shown = [frames[t] for t in iterations]
    if weakest is not None:
        shown.append(Frame.of(weakest))
    return {
        "spots": spots.sent,
        "iterations": iterations.tolist(),
        "levels": packed(b"".join(spots.gathered(frame).tobytes() for frame in shown)),
        "largest": [frame.largest for frame in shown],
        "norms": [frame.norm for frame in shown],
        "hasTruth": weakest is not None,
        "isWorthShowing": spots.places.has_shape or spots.count <= _LEGIBLE_BARS,
    }
