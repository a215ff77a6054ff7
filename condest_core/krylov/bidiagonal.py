"""Singular values, vectors and polynomials of an upper bidiagonal matrix B.

B has diagonal `a` and superdiagonal `b`; b[t−1] lies just past a B of order t. Everything here
runs on the pivots q of BᵀB − s²I, which come from a and b without forming BᵀB, and so keep small
singular values to full relative accuracy:

    g ← −s²;   for each k:   q ← aₖ² + g,   g ← g·bₖ²/q − s²
"""

import math

import numpy as np

from condest_core.arrays import Array, Floats, Integers
from condest_core.compiled import deferred_kernel, kernel
from condest_core.intrinsics import floats_on_stack

BELOW, ABOVE = 1.0, -1.0
# As τ, this asks nothing of K(s), so that only B's own singular values decide.
RITZ_VALUE = math.inf
# Smaller singular values are reported as this, whose square is still a normal number.
FLOOR = 1e-145
# Shifts are tried this many at a time, which costs little more than one.
_LANES = 16
# Many orders are solved coarsely first: every 256th, then every 16th, and then the rest.
_STRIDES = (256, 16, 1)
_FULL_PRECISION = 1e-14
_TINY, _HUGE = 1e-300, 1e290


@kernel
def _test_outside(
    a: Floats, b: Floats, orders: Integers, s: Floats, side: float, tau: float, passed: Array
) -> None:
    """Put in each lane of `passed` whether s is beyond B's singular values, and K(s) > 1/τ².

    K(s) = Σ pₖ(s²)² over the orthonormal polynomials of the recurrence. `term` and `total` hold
    τ·pₖ² and τ·K, which stay within range even where 1/τ² would not.
    """
    z, g, order = floats_on_stack(_LANES), floats_on_stack(_LANES), floats_on_stack(_LANES)
    term, total = floats_on_stack(_LANES), floats_on_stack(_LANES)
    for i in range(_LANES):
        z[i] = s[i] * s[i]
        g[i] = -z[i]
        order[i] = orders[i]
        term[i] = total[i] = tau if tau < 1 else 1.0
    for k in range(orders[-1]):
        aa, bb = a[k] * a[k], b[k] * b[k]
        growth = 1 / (aa * bb + _TINY)
        for i in range(_LANES):
            q = aa + g[i]
            g[i] = g[i] * (bb / q) - z[i]
            # The cap only lowers K, which is the safe side, and it spares logarithms.
            grown = term[i] * (q * q * growth)
            term[i] = grown if grown < _HUGE else _HUGE
            is_outside = (side * q > 0) | (k >= order[i])
            total[i] = total[i] + term[i] if is_outside else -np.inf
    for i in range(_LANES):
        passed[i] = total[i] > 1 / tau


@deferred_kernel(lambda *_: 50)
def locate(
    a: Floats, b: Floats, side: float, tau: float, near: float, far: float, rtol: float
) -> tuple[float, float]:
    """Narrow [near, far] to `rtol` around the point where shifts become outside on `side`.

    With `tau` = RITZ_VALUE that point is B's extreme singular value. `far` comes back as NaN if
    even it is not outside.
    """
    orders, s, passed = np.empty(_LANES, np.int64), np.empty(_LANES), np.empty(_LANES, np.bool_)
    for i in range(_LANES):
        orders[i] = len(a)
    confirmed = False
    while not confirmed or abs(far - near) > rtol * min(far, near):
        ratio = (far / near) ** (1 / (_LANES + confirmed))
        s[0] = near * ratio
        for i in range(1, _LANES):
            s[i] = s[i - 1] * ratio
        if not confirmed:
            s[-1] = far
        _test_outside(a, b, orders, s, side, tau, passed)
        first = 0
        while first < _LANES and not passed[first]:
            first += 1
        if first == _LANES and not confirmed:
            return far, math.nan
        near = s[first - 1] if first else near
        far = s[first] if first < _LANES else far
        confirmed = True
    return near, far


def extreme(a: Floats, b: Floats, side: float, rtol: float = _FULL_PRECISION) -> float:
    """Return B's smallest or largest singular value, erring by `rtol` towards the outside."""
    ceiling = 2 * (float(a.max()) + float(b.max())) + 2 * FLOOR
    near, far = (ceiling, FLOOR) if side == BELOW else (FLOOR, ceiling)
    far = locate(a, b, side, RITZ_VALUE, near, far, rtol)[1]
    return FLOOR if math.isnan(far) else far


@deferred_kernel(lambda a, *_: len(a))
def first_order_past(a: Floats, b: Floats, side: float, s: float) -> int:
    """Return the least order at which B has a singular value at or beyond s, or 0 if none."""
    g = -s * s
    for k in range(len(a)):
        q = a[k] * a[k] + g
        if not side * q > 0:
            return k + 1
        g = g * (b[k] * b[k] / q) - s * s
    return 0


@deferred_kernel(lambda a, *_: 3 * len(a))
def right_vector(a: Floats, b: Floats, s: float) -> Floats:
    """Return B's right singular vector for the singular value s, by a twisted factorization."""
    t, z = len(a), s * s
    down, up, g = np.empty(t), np.empty(t), np.empty(t)
    g[0] = -z
    for k in range(t - 1):
        q = (a[k] * a[k] + g[k]) or _TINY
        down[k] = a[k] * b[k] / q
        g[k + 1] = g[k] * (b[k] * b[k] / q) - z
    h = a[t - 1] * a[t - 1] - z
    twist, least = t - 1, abs(g[t - 1] + h + z)
    for k in range(t - 2, -1, -1):
        q = (b[k] * b[k] + h) or _TINY
        up[k] = a[k] * b[k] / q
        h = h * (a[k] * a[k] / q) - z
        if abs(g[k] + h + z) < least:
            twist, least = k, abs(g[k] + h + z)
    y = np.empty(t)
    y[twist] = 1.0
    for k in range(twist - 1, -1, -1):
        y[k] = -down[k] * y[k + 1]
    for k in range(twist, t - 1):
        y[k + 1] = -up[k] * y[k]
    return y


def smallest_by_order(a: Floats, b: Floats, orders: Integers, rtol: float) -> Floats:
    """Return σmin of B's leading block of each order. `orders` ascend."""
    values = np.empty(len(orders))
    if not len(orders):
        return values
    values[0], values[-1] = (extreme(a[:t], b[:t], BELOW) for t in (orders[0], orders[-1]))
    # σmin falls with the order, so known neighbours bracket each value, and plateaus are free.
    known = np.array([0, len(orders) - 1])
    for stride in _STRIDES:
        wanted = np.setdiff1d(np.arange(0, len(orders), stride), known)
        after = np.searchsorted(known, wanted)
        low, high = values[known[after]], values[known[after - 1]]
        _bisect(a, b, orders[wanted], low, high, rtol)
        values[wanted] = low
        known = np.union1d(known, wanted)
    return np.minimum.accumulate(values)


@deferred_kernel(lambda a, b, orders, *_: 20 * len(orders))
def _bisect(a: Floats, b: Floats, orders: Integers, low: Floats, high: Floats, rtol: float) -> None:
    lane_orders, s = np.empty(_LANES, np.int64), np.empty(_LANES)
    passed = np.empty(_LANES, np.bool_)
    for start in range(0, len(orders), _LANES):
        while True:
            is_open = False
            for i in range(_LANES):
                j = min(start + i, len(orders) - 1)
                lane_orders[i], s[i] = orders[j], math.sqrt(low[j] * high[j])
                is_open |= high[j] > low[j] * (1 + rtol)
            if not is_open:
                break
            _test_outside(a, b, lane_orders, s, BELOW, RITZ_VALUE, passed)
            for i in range(min(_LANES, len(orders) - start)):
                (low if passed[i] else high)[start + i] = s[i]


def residual_polynomials(a: Floats, b: Floats, orders: Integers, s: Floats) -> tuple[Floats, Array]:
    """Return log₁₀|p(s²)| and the number of p's roots below s², for each order and each s.

    p(z) = det(BᵀB − zI)/det(BᵀB), so p(0) = 1 and its roots are B's squared singular values.
    """
    logs, counts = np.empty((len(orders), len(s))), np.empty((len(orders), len(s)), np.int64)
    z = s * s
    g, size, decades, count = -z, np.ones(len(s)), np.zeros(len(s)), np.zeros(len(s), np.int64)
    _fill_polynomials(a, b, orders, z, g, size, decades, count, logs, counts)
    return logs, counts


@kernel
def _fill_polynomials(
    a: Floats,
    b: Floats,
    orders: Integers,
    z: Floats,
    g: Floats,
    size: Floats,
    decades: Floats,
    count: Integers,
    logs: Floats,
    counts: Integers,
) -> None:
    """At order k, |p(z)| is size·10^decades, and `count` of p's roots are below z."""
    k = 0
    for row in range(len(orders)):
        while k < orders[row]:
            aa, bb, extremes = a[k] * a[k] + _TINY, b[k] * b[k], 0
            # With no branch in it, this loop takes several s at once.
            for i in range(len(z)):
                q = aa + g[i]
                q = q if q != 0 else 1e-17 * aa
                g[i] = g[i] * (bb / q) - z[i]
                size[i] *= abs(q / aa)
                count[i] += q < 0
                extremes += (size[i] <= 1e-100) | (size[i] >= 1e100)
            k += 1
            if not extremes:
                continue
            for i in range(len(z)):
                if not 1e-100 < size[i] < 1e100:
                    size[i], decades[i] = 1.0, decades[i] + math.log10(size[i] + _TINY)
        for i in range(len(z)):
            logs[row, i], counts[row, i] = decades[i] + math.log10(size[i]), count[i]
