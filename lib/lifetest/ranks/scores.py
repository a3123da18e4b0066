"""Scores for linear rank statistics, by name, from a function, or from a density."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.laws.adapter import as_law, is_law
from lifetest.numerics.functions import evaluate
from lifetest.ranks.quantile_grid import QuantileGrid, refined

#: A name, a function on the unit interval, or one score for each rank.
Scores: TypeAlias = str | Callable[[FloatArray], ArrayLike] | ArrayLike

MAX_FROM_DENSITY = 2000  # each of the n scores is an integral of its own
_INTEGRATED = 1000  # normal scores this near either end are integrated, the rest expanded

#: The limit of each named kind, as a function of u and 1 - u.
_FUNCTIONS: dict[str, Callable[[FloatArray, FloatArray], FloatArray]] = {
    "savage": lambda lower, upper: -np.log(upper),
    "wilcoxon": lambda lower, upper: lower,
    "fisher-yates": lambda lower, upper: special.ndtri(lower),
    "van-der-waerden": lambda lower, upper: special.ndtri(lower),
    "median": lambda lower, upper: (1 + np.sign(lower - upper)) / 2,
}


def rank_scores(n: int, scores: Any = "savage", *, parameter: str = "location") -> FloatArray:
    r"""Return the scores :math:`a_1, \dots, a_n` of the ranks in a pooled sample.

    The locally most powerful rank test for a parameter :math:`\Delta` of a density :math:`f` sums
    the scores :math:`a_i = \mathrm{E}\, \partial \log f_\Delta(X_{(i)}) / \partial \Delta`.

    Parameters
    ----------
    n : int
        The size of the pooled sample.
    scores : str, callable, array_like, SciPy distribution or fit
        ``"savage"``: expected unit exponential order statistics, best for a ratio of failure
        rates. ``"wilcoxon"``: the ranks, best for a logistic shift. ``"fisher-yates"``: expected
        normal order statistics (to 1e-6 beyond n = 2,000), best for a normal shift.
        ``"van-der-waerden"``: normal quantiles. ``"median"``: 1 above the median and 0 below.
        A function :math:`J` gives :math:`J(i/(n+1))`. A law gives its locally most powerful
        scores, for n up to 2,000.
    parameter : {"location", "scale"}
        For a law, what differs between the groups. A scale multiplies the values.

    References
    ----------
    Witting (1968), formulas (3) and (5).

    Examples
    --------
    >>> lt.ranks.rank_scores(4, "savage").round(4)
    array([0.25  , 0.5833, 1.0833, 2.0833])
    >>> lt.ranks.rank_scores(4, stats.logistic()).round(4)
    array([-0.6, -0.2,  0.2,  0.6])
    """
    n = _checks.count("n", n, minimum=2)
    _checks.one_of("parameter", parameter, ("location", "scale"))
    if is_law(scores):
        return _from_density(n, as_law("scores", scores), parameter)
    ranks = np.arange(1.0, n + 1)
    if callable(scores):
        return evaluate("scores", scores, ranks / (n + 1), constant=False)
    if not isinstance(scores, str):
        values = _checks.vector("scores", scores)
        if values.size != n:
            raise ValueError(f"scores has {values.size} values; give one for each of {n} ranks.")
        return values
    match _checks.one_of("scores", scores, _FUNCTIONS):
        case "savage":
            return np.cumsum(1 / ranks[::-1])
        case "wilcoxon":
            return ranks
        case "fisher-yates":
            return _normal_order_means(n).copy()
        case _:
            return _FUNCTIONS[scores](ranks / (n + 1), ranks[::-1] / (n + 1))


def score_function(scores: Any, grid: QuantileGrid, parameter: str) -> FloatArray:
    """Return the limit of the scores at the nodes of a grid, with mean 0 and variance 1."""
    if isinstance(scores, str):
        values = _FUNCTIONS[_checks.one_of("scores", scores, _FUNCTIONS)](grid.lower, grid.upper)
    elif is_law(scores):
        values = optimal_function(as_law("scores", scores), grid, parameter)
    elif callable(scores):
        values = evaluate("scores", scores, grid.lower.copy(), constant=False)
    else:
        raise ValueError("A limit needs scores as a name, a function on (0, 1) or a distribution.")
    if np.ptp(values) == 0:
        raise ValueError("The scores are all equal, so they cannot compare two groups.")
    centred = values - grid.weights @ values / grid.weights.sum()
    return centred / np.sqrt(grid.weights @ centred**2)


def optimal_function(law: Any, grid: QuantileGrid, parameter: str) -> FloatArray:
    """Return the derivative of the log density with respect to the parameter, at the nodes."""
    sensitivity = grid.sensitivity(law, parameter)
    values = -grid.derivative(sensitivity)
    tails = (sensitivity[0] ** 2 + sensitivity[-1] ** 2) / grid.lower[0]
    if not tails < 1e-5 * (grid.weights @ values**2):
        raise ValueError(
            f"The distribution's information about its {parameter} is infinite, or lies too far "
            "into a tail to compute, as when the density jumps at an end that moves. For "
            "lifetimes, compare scales."
        )
    return values


def _from_density(n: int, law: Any, parameter: str) -> FloatArray:
    if n > MAX_FROM_DENSITY:
        raise ValueError(
            f"Scores from a density are limited to {MAX_FROM_DENSITY:,} ranks; got {n:,}. "
            "Give the score function on (0, 1) instead."
        )

    def compute(grid: QuantileGrid) -> FloatArray:
        # By parts, a score is a difference of two means in a sample of n - 1, with no derivative.
        weighted = grid.weights * grid.sensitivity(law, parameter)
        log_lower, log_upper = np.log(grid.lower), np.log(grid.upper)
        means = [
            weighted
            @ np.exp((i - 1) * log_lower + (n - 1 - i) * log_upper - special.betaln(i, n - i))
            for i in range(1, n)
        ]
        return -n * np.diff(means, prepend=0.0, append=0.0)

    return refined(compute, "the scores", panels=24 + math.isqrt(n))


@lru_cache(maxsize=4)
def _normal_order_means(n: int) -> FloatArray:
    ranks = np.arange(1.0, n // 2 + 1)
    p = ranks / (n + 1)
    centre = special.ndtri(p)
    variance = p * (1 - p) / (n + 2) * 2 * math.pi * np.exp(centre**2)
    means = centre * (1 + variance / 2)

    i = ranks[:_INTEGRATED, None]
    x = centre[:_INTEGRATED, None] + np.sqrt(variance[:_INTEGRATED, None]) * np.arange(-15, 15, 0.2)
    logs = (i - 1) * special.log_ndtr(x) + (n - i) * special.log_ndtr(-x) - x**2 / 2
    means[:_INTEGRATED] = np.sum(x * special.softmax(logs, axis=1), axis=1)
    return np.concatenate([means, np.zeros(n % 2), -means[::-1]])
