"""A scene's numbers, made small: rounded logarithms, and bytes as in `web/sieve/bytes.js`."""

import numpy as np

from condest_app.web.assets import packed
from condest_core.arrays import Array, Floats

TOP_BYTE = 255
# What one byte spans: decades for the first two, and plain values for the last.
COMPONENT_RANGE, POLYNOMIAL_RANGE, SIGNED_RANGE = (-18, 0), (-18, 6), (-1.5, 1.5)
# A curve that reaches zero is drawn at this share of its unit.
LEAST_DRAWN = 1e-20


def logs(values: Floats) -> list[float]:
    rounded: list[float] = np.log10(values).astype(float).round(5).tolist()
    return rounded


def as_bytes(values: Array, span: tuple[float, float]) -> str:
    coded = np.interp(np.nan_to_num(values), span, (0, TOP_BYTE)).round()
    return packed(coded.astype(np.uint8).tobytes())
