"""Exact and limiting bias, variance and covariance of the percentile estimators."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.exponential.order_statistics import units, wait_sum
from lifetest.results import Rows, Summary

_ROUNDING = 1e-15  # lets 100 * 0.29 count as 29


@dataclass(frozen=True, repr=False, kw_only=True)
class PercentileErrors(Summary, title="Errors of a percentile fit, for a scale of 1"):
    """The sampling errors of estimates from one or two failures; see `percentile_errors`.

    Attributes
    ----------
    scale_bias, location_bias : float
        In units of the true scale. All the errors of a known parameter are zero.
    scale_variance, location_variance, covariance : float
        Of the two estimates, in units of the square of the true scale.

    Examples
    --------
    >>> round(lt.exponential.percentile_errors(0.5, n=10).scale_bias, 3)
    0.22
    """

    scale_bias: float = 0.0
    scale_variance: float = 0.0
    location_bias: float = 0.0
    location_variance: float = 0.0
    covariance: float = 0.0

    def _rows(self) -> Rows:
        return [(name.replace("_", " "), value) for name, value in vars(self).items()]


def ranks_of(shares: FloatArray, n: int) -> tuple[int, ...]:
    """Return the ranks of the sample percentiles."""
    return tuple(min(int(n * p * (1 + _ROUNDING)) + 1, n) for p in shares.tolist())


def check_ranks(estimate: str, ranks: tuple[int, ...] | FloatArray) -> None:
    """Refuse unless there is one rank for each unknown, in order; their means serve as well."""
    needed = 2 if estimate == "both" else 1
    if len(ranks) != needed:
        unknown = "both location and scale" if needed == 2 else f"the {estimate} alone"
        raise ValueError(
            f"Estimating {unknown} takes {needed} rank(s) or percentile(s); got {len(ranks)}."
        )
    if needed == 2 and ranks[1] <= ranks[0]:
        raise ValueError("The two ranks or percentiles must pick different failures, in order.")


def errors_of(
    estimate: str, hazards: FloatArray, means: FloatArray, variances: FloatArray
) -> PercentileErrors:
    """Return the errors of the line through the points (hazard, failure time)."""
    check_ranks(estimate, means)
    start, mean, spread = float(hazards[0]), float(means[0]), float(variances[0])
    if estimate == "location":
        return PercentileErrors(location_bias=mean - start, location_variance=spread)
    if estimate == "scale":
        return PercentileErrors(scale_bias=mean / start - 1, scale_variance=spread / start / start)
    # The wait from the first of the two failures to the second is independent of the first.
    width, wait, wait_spread = (np.diff(pair).item() for pair in (hazards, means, variances))
    slope, variance = wait / width, wait_spread / width / width
    return PercentileErrors(
        scale_bias=slope - 1,
        scale_variance=variance,
        location_bias=mean - start * slope,
        location_variance=spread + start**2 * variance,
        covariance=-start * variance,
    )


def percentile_errors(
    p: ArrayLike, *, n: int | None = None, estimate: str = "scale", unbiased: bool = False
) -> PercentileErrors:
    r"""Return the bias, variance and covariance of the estimates of `percentile_fit`.

    In the limit there is no bias, and :math:`n` times the variance is :math:`p/(1 - p)` for the
    location alone, :math:`p/\{(1 - p)\log^2(1 - p)\}` for the scale alone, and

    .. math:: v = \frac{p_2 - p_1}{(1 - p_1)(1 - p_2)} \Big/ \log^2 \frac{1 - p_1}{1 - p_2}

    for the scale from two percentiles. The location then has
    :math:`p_1/(1 - p_1) + v \log^2(1 - p_1)`, and the covariance is :math:`v \log(1 - p_1)`.

    Parameters
    ----------
    p : float or pair of float
        The percentiles, as shares: two, in order, if both parameters are estimated.
    n : int, optional
        The count of units, for exact values. Without it, the limits of :math:`n` times the
        variances and the covariance.
    estimate : {"scale", "location", "both"}
        The unknown parameters.
    unbiased : bool
        As in `percentile_fit`.

    References
    ----------
    Dubey (1960), chapter IV.

    Examples
    --------
    >>> best = lt.exponential.best_percentile()
    >>> round(lt.exponential.percentile_errors(best).scale_variance, 6)
    1.544139
    """
    shares = _checks.proportions("p", p).ravel()
    _checks.one_of("estimate", estimate, ("scale", "location", "both"))
    unbiased = _checks.flag("unbiased", unbiased)
    hazards = -np.log1p(-shares)
    if n is None:
        return errors_of(estimate, hazards, hazards, shares / (1 - shares))
    n = units(n)
    means, variances = (wait_sum(n, ranks_of(shares, n), power) for power in (1, 2))
    return errors_of(estimate, means if unbiased else hazards, means, variances)
