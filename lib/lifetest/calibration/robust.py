"""Size and coverage of the robust tests and intervals."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from lifetest import robust, simulate
from lifetest._checks import FloatArray
from lifetest.calibration.cases import Case, Miss, holds

_TRIPLED = "10% of errors tripled"
_SHORT, _LONG = stats.expon(), stats.expon(scale=2)
_LAWS = {
    "normal": stats.norm(),
    _TRIPLED: robust.normal_mixture([0.9, 0.1], [1, 3]),
    "exponential": _SHORT,
}
_EPSILON = 0.02


def _covers(fit: Callable[[FloatArray], Any], law: str, truth: float) -> Case:
    def outcome(x: FloatArray) -> Miss:
        return holds(fit(x).confidence_interval(), truth)

    sampler = partial(simulate.draws, _LAWS[law])
    return Case(f"robust.{fit.__name__}", law, outcome, sampler, sizes=(10, 50))


def _covers_slope(errors: FloatArray) -> Miss:
    x = np.linspace(0, 1, errors.size)
    return holds(robust.huber_regression(x, 2 * x + errors).confidence_interval("x1"), 2.0)


def _worst_null(n: int, rng: np.random.Generator, size: int) -> FloatArray:
    """Draw exponential lives, and replace the shortest 2% of the law by very long ones."""
    times = rng.standard_exponential((size, n))
    return np.where(times < -np.log1p(-_EPSILON), 1000.0, times)


CASES = (
    *(
        _covers(fit, law, 0.0)
        for fit in (robust.huber, robust.trimmed_mean, robust.winsorized_mean)
        for law in ("normal", _TRIPLED)
    ),
    Case(
        "robust.huber_regression",
        f"slope, {_TRIPLED}",
        _covers_slope,
        partial(simulate.draws, _LAWS[_TRIPLED]),
        sizes=(15, 50),
    ),
    _covers(robust.clipped_mean_life, "exponential", 1.0),
    Case(
        "robust.clipped_ratio_test",
        "mean life 1 against 2, worst law within 2%",
        lambda x: robust.clipped_ratio_test(x, _SHORT, _LONG, epsilon=_EPSILON),
        lambda n: partial(_worst_null, n),
        sizes=(10, 50),
    ),
)
