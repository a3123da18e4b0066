"""Roots of estimating equations, which may jump over zero or be zero on a whole interval."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from lifetest._checks import FloatArray
from lifetest.numerics.roots import bracket, rising_root

#: Gives the terms of an estimating equation at a trial value of the parameter.
Terms: TypeAlias = Callable[[float], FloatArray]

_ROUNDING = 1e-14  # a sum this small beside the sizes of its terms is zero
_PRECISION = 4e-16


def sign_of_sum(terms: FloatArray) -> int:
    """Return the sign of a sum, or 0 where it vanishes but for rounding."""
    total = terms.sum()
    return 0 if abs(total) <= _ROUNDING * np.abs(terms).sum() else int(np.sign(total))


def middle_root(terms: Terms, low: float, high: float, unit: float) -> float:
    """Return the point midway from the last positive sum to the first negative one, by bisection.

    The sum must be positive at `low` and negative at `high`. Digits are resolved down to the
    rounding error of `unit`.
    """

    def bisect(low: float, high: float, zero_goes: int) -> tuple[float, float]:
        while high - low > _PRECISION * max(abs(low), abs(high), unit):
            middle = low / 2 + high / 2
            if not low < middle < high:
                break
            sign = sign_of_sum(terms(middle)) or zero_goes
            if sign == 0:
                return bisect(low, middle, -1)[0], bisect(middle, high, 1)[1]
            low, high = (middle, high) if sign > 0 else (low, middle)
        return low, high

    low, high = bisect(low, high, 0)
    return float(low / 2 + high / 2)


def best_step(descent: Callable[[float], float]) -> float:
    """Return how far to go along a line to the minimum of a convex loss, given its rate of fall."""
    if descent(0.0) <= 0:
        return 0.0
    return rising_root(lambda t: -descent(t), 0.0, 1.0, growth=4.0)


def root_near(terms: Terms, *, reach: float = np.inf) -> float:
    """Walk from zero, up if the sum is positive and down if negative, to the first root.

    The steps begin at a tenth and grow. A root that is an interval gives its midpoint.
    """
    # The last step may pass `reach`, so as to see the far side of a root that lies just there.
    reach = 1.25 * reach + 0.1
    low, high = bracket(lambda t: -sign_of_sum(terms(t)), 0.0, 0.1, growth=1.25, reach=reach)
    if np.isfinite(low + high):
        return middle_root(terms, low, high, 1.0)
    raise ValueError(
        "The estimating equation has no root within the data. The score function must be "
        "negative to the left of zero and positive to the right."
    )
