"""Asymptotic variances of M-, L- and R-estimates of location, by quadrature over a law.

The kinks and jumps of the integrands are not known in advance.
"""

from functools import cache
from typing import Any

import numpy as np
from scipy import special

from lifetest._checks import FloatArray
from lifetest.numerics.functions import Function, evaluate
from lifetest.numerics.quadrature import Panels, extrapolated, subdivide
from lifetest.numerics.roots import rising_root
from lifetest.robust._inputs import continuous_law, rank_scores

_TAIL_SHARE = 1e-4  # of a variance, the most that the mass beyond the knots may seem to carry
_TAIL = 1e-14  # the mass that the knots leave out in each tail
_TOLERANCE = 1e-10  # of one cell, as a share of the whole integral
_MAX_CELLS = 10**6


def m_variance(law: Any, psi: Function) -> float:
    r"""Return the asymptotic variance :math:`\int \psi^2 dF / (\int f\,d\psi)^2` of an M-estimate.

    This is the limit of :math:`n \operatorname{Var} T_n` with the scale known to be 1. The score is
    centred where its mean is zero, so the law need not be symmetric.

    Parameters
    ----------
    law : SciPy distribution or fit
        The law of the observations.
    psi : callable
        The score function, for an array, as in `m_estimate`. It may jump.

    References
    ----------
    Huber (1968), section 3 (i).

    Examples
    --------
    >>> round(lt.robust.m_variance(stats.norm(), np.sign), 6)  # the median: pi / 2
    1.570796
    """
    law = continuous_law("law", law)
    knots = quantile_knots(law)
    centre = float(law.ppf(0.5))

    def score_about(t: float) -> Function:
        return lambda x: evaluate("psi", psi, x - t)

    @cache
    def mean_score(t: float) -> float:
        return integral(score_about(t), law.cdf, knots)

    at_median = mean_score(centre)
    if abs(at_median) > 1e-8 * integral(lambda x: np.abs(score_about(centre)(x)), law.cdf, knots):
        unit = float(law.ppf(0.75) - law.ppf(0.25))
        centre = rising_root(
            lambda t: -mean_score(t), centre, unit / 8, reach=2**19 * unit, xtol=1e-9 * unit
        )
        if np.isinf(centre):
            raise ValueError("The mean of psi is nowhere zero; psi must rise through zero.")
    return _ratio(law, score_about(centre), np.union1d(knots, [centre]))


def l_variance(law: Any, weight: Function) -> float:
    r"""Return the asymptotic variance of an L-estimate.

    It is the variance of :math:`U(X)`, where :math:`U' = h(F) / \int_0^1 h`. The law need not be
    symmetric.

    Parameters
    ----------
    law : SciPy distribution or fit
        The law of the observations.
    weight : callable
        The function :math:`h` on (0, 1), for an array, as in `l_estimate`. It may jump.

    References
    ----------
    Huber (1968), section 3 (ii).

    Examples
    --------
    >>> round(lt.robust.l_variance(stats.logistic(), lambda u: u * (1 - u)), 4)  # efficient
    3.0
    """
    law = continuous_law("law", law)
    knots = quantile_knots(law, 2000)

    def slope(x: FloatArray) -> FloatArray:
        return evaluate("weight", weight, _levels(law, x))

    total = integral(slope, law.cdf, knots)
    if total <= 1e-8 * np.abs(slope(knots)).max():
        raise ValueError("weight must have a positive integral over (0, 1).")
    ends, parts = _stieltjes(slope, lambda x: x, knots)
    grid, heights = np.append(knots[0], ends), np.append(0, np.cumsum(parts))
    return variance_of(lambda x: np.interp(x, grid, heights) / total, law, knots)


def r_variance(law: Any, scores: Function) -> float:
    r"""Return the asymptotic variance :math:`\int J^2 / (\int f\,dJ(F))^2` of an R-estimate.

    Divided by :math:`\sum (x_i - \bar x)^2`, it is also the variance of `rank_slope`.

    Parameters
    ----------
    law : SciPy distribution or fit
        The law of the observations, which must be symmetric.
    scores : callable
        The function :math:`J` on (0, 1), for an array, as in `r_estimate`. It may jump.

    References
    ----------
    Huber (1968), section 3 (iii).

    Examples
    --------
    >>> round(lt.robust.r_variance(stats.norm(), lambda u: u - 0.5), 6)  # pi / 3
    1.047198
    """
    law = continuous_law("law", law)
    require_symmetry(law, "The variance of an R-estimate")
    rank_scores(scores, 1000, odd=True)
    return _ratio(law, lambda x: evaluate("scores", scores, _levels(law, x)), quantile_knots(law))


def require_symmetry(law: Any, subject: str) -> None:
    """Refuse a law whose quantiles do not mirror each other about the median."""
    levels = np.array([0.001, 0.01, 0.1, 0.25, 0.4])
    low, high = law.ppf(levels), law.isf(levels)
    if np.any(np.abs(low + high - 2 * law.ppf(0.5)) > 1e-6 * (high - low)):
        raise ValueError(
            f"{subject} is known here for symmetric distributions only. For a skew one, simulate "
            "robust.location_statistic, or use m_variance or l_variance."
        )


def variance_of(function: Function, law: Any, knots: FloatArray) -> float:
    """Return the variance of function(X), or refuse if the far tails decide it."""
    middle = function(np.array([law.ppf(0.5)]))[0]
    mean = middle + integral(lambda x: function(x) - middle, law.cdf, knots)
    variance = integral(lambda x: (function(x) - mean) ** 2, law.cdf, knots)
    if _TAIL * np.sum((function(knots[[0, -1]]) - mean) ** 2) > _TAIL_SHARE * variance:
        raise ValueError(
            "The variance is infinite, or lies too far out in the tails of this distribution to "
            "compute. Use an estimator that bounds the effect of extreme values."
        )
    return variance


def _levels(law: Any, x: FloatArray) -> FloatArray:
    return np.clip(law.cdf(x), _TAIL / 2, 1 - _TAIL / 2)


def _ratio(law: Any, score: Function, knots: FloatArray) -> float:
    """Return the variance of the score over the square of its mean slope."""
    ends, parts = _stieltjes(law.pdf, score, knots)
    if not parts.sum() > 1e-8 * np.abs(parts).sum():
        raise ValueError(
            "The mean slope of the score is not positive for this distribution, so the estimate "
            "has no normal limit. The score must rise where the distribution has its mass."
        )
    if parts[(ends <= knots[10]) | (ends > knots[-10])].sum() > _TAIL_SHARE * parts.sum():
        raise ValueError(
            "The mean slope of the score is infinite for this distribution, or too steep at the "
            "ends of its support to compute: the estimate converges faster than 1/sqrt(n)."
        )
    return variance_of(score, law, knots) / float(parts.sum()) ** 2


def quantile_knots(law: Any, count: int = 400) -> FloatArray:
    """Return quantiles of `law` that reach far into both tails, `count` on each side."""
    levels = special.expit(np.linspace(special.logit(_TAIL), 0, count))
    knots = np.unique(np.concatenate([law.ppf(levels), law.isf(levels)]))
    start, end = law.support()
    return knots[(start < knots) & (knots < end)]


def _stieltjes(g: Function, mass: Function, knots: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Integrate g d(mass), halving each cell until its trapezoid settles.

    Return the right end of each final cell, in order, and the integral over it. Neither function
    needs a derivative, and a jump in either is closed in on.
    """

    def at(x: FloatArray) -> FloatArray:
        return np.array([g(x), mass(x)])

    def trapezoid(a: FloatArray, b: FloatArray) -> FloatArray:
        return (a[0] + b[0]) / 2 * (b[1] - a[1])

    sizes: list[float] = []  # of the whole integral without its signs, as first estimated

    def tolerance(cells: Panels, total: FloatArray) -> float:
        if not np.isfinite(total):
            raise ValueError("An integral over this distribution is not finite.")
        if not sizes:
            sizes.append(np.abs(cells.coarse).sum())
        return _TOLERANCE * sizes[0]

    cells, rough = subdivide(trapezoid, knots, tolerance, max_panels=_MAX_CELLS, evaluate=at)
    if rough.low.size:
        raise ValueError("An integral over this distribution did not converge; it is too rough.")
    return cells.high, next(extrapolated([cells.coarse, cells.fine]))


def integral(g: Function, mass: Function, knots: FloatArray) -> float:
    """Return the integral of g d(mass) over the range of the knots."""
    return float(_stieltjes(g, mass, knots)[1].sum())
