"""Observed failure rates: failures over time on test, in intervals of age."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lifetest import _checks
from lifetest._checks import FloatArray, IntArray
from lifetest.numerics.search import NoEstimateError
from lifetest.sample import RiskTable, Sample, SampleLike, require, risk_table
from lifetest.sample.exposure import Exposure
from lifetest.sample.lifetimes import TIE_TOLERANCE
from lifetest.sample.risk import units_up_to


class ObservedRates(NamedTuple):
    """One row for each interval of age; see `observed_rates`.

    Examples
    --------
    >>> lt.intensity.observed_rates([1, 3], bins=[0, 2, 4]).time_on_test
    array([3., 1.])
    """

    #: The ends of the intervals, one more than there are rows.
    edges: FloatArray
    #: The mean age of the time on test in each interval.
    ages: FloatArray
    #: Failures per unit of time on test.
    rates: FloatArray
    #: The counts of failures.
    failures: IntArray
    #: The time that all units together spent in each interval.
    time_on_test: FloatArray


def observed_rates(sample: SampleLike, *, bins: int | ArrayLike | None = None) -> ObservedRates:
    r"""Turn lifetimes into data on the intensity function.

    The rate in an interval is its count of failures :math:`d` over its time on test, with a
    relative standard error of about :math:`1/\sqrt{d}`. It is placed at the mean age of that time
    on test, where a rate that is linear in age takes its average value.

    Parameters
    ----------
    sample : Sample or array_like
        Lifetimes with any right censoring and left truncation, and at least one failure.
    bins : int or array_like, optional
        The count of intervals, which then hold about equally many failures and end at failure
        times (the last at the longest time); ties can merge some. Or their edges; each interval
        includes its right edge, and a failure at age 0 counts in one that starts there. By default
        the square root of the count of failures, rounded up.

    References
    ----------
    Dubey (1960), chapters V and VI, uses such data, and refers to Lomax (1954) for a recipe.
    The one here is our own.

    Examples
    --------
    >>> lt.intensity.observed_rates([1, 2, 4, 8], bins=2).rates  # 2 in 7 hours, then 2 in 8
    array([0.28571429, 0.25      ])
    """
    name = "intensity.observed_rates"
    sample = require(sample, name, truncation=True, counts=True, min_failures=1)
    table = risk_table(sample)
    if table.times[-1] == 0:
        raise ValueError("Every time is 0, so there is no time on test and no failure rate.")
    exposure = Exposure.of_sample(sample, table)
    edges = _edges(table, float(exposure.knots[0]), bins)
    reach = np.where(edges > 0, edges * (1 + TIE_TOLERANCE), -1.0)
    failures = np.diff(units_up_to(reach, table.times, table.failures))
    part, interval = exposure.cut(edges)
    time = np.bincount(interval, part.pieces).astype(float)
    if (empty := time <= TIE_TOLERANCE * np.diff(edges)).any():
        i = _checks.first(empty)
        raise ValueError(
            f"No unit was on test between ages {edges[i]:g} and {edges[i + 1]:g}, so there is no "
            "rate there. Choose other bins."
        )
    middles = part.knots[:-1] / 2 + part.knots[1:] / 2
    ages = np.bincount(interval, part.pieces / time[interval] * middles).astype(float)
    return ObservedRates(edges, ages, failures / time, failures, time)


def table_for_regression(
    sample: Sample, bins: int | ArrayLike | None, needed: int
) -> ObservedRates:
    """Return at least `needed` intervals, each of which has a failure."""
    table = observed_rates(sample, bins=bins)
    if table.rates.size < needed:
        raise NoEstimateError(
            f"Least squares needs the rates of {needed} intervals; these data and bins give "
            f'{table.rates.size}. Use more bins, or method="mle".'
        )
    if not table.failures.all():
        i = _checks.first(table.failures == 0)
        raise NoEstimateError(
            f"No unit failed between ages {table.edges[i]:g} and {table.edges[i + 1]:g}, and a "
            "rate of zero has no logarithm or reciprocal. Use wider bins."
        )
    return table


def _edges(table: RiskTable, start: float, bins: int | ArrayLike | None) -> FloatArray:
    if bins is not None and np.ndim(bins) > 0:
        edges = _checks.vector("bins", bins, min_size=2)
        if edges[0] < 0 or (np.diff(edges) <= 0).any():
            raise ValueError("The edges in bins must increase, and must not be negative.")
        return edges
    seen = np.cumsum(table.failures)
    r = int(seen[-1])
    count = math.isqrt(r - 1) + 1 if bins is None else _checks.count("bins", bins, maximum=r)
    # Interval k ends at the failure whose rank is nearest to k r / count.
    ended = np.ceil(count * (2.0 * seen + 1) / (2 * r)) - 1
    inner = table.times[(np.diff(ended, prepend=0) > 0) & (seen < r)]
    return np.r_[start, inner[inner > start], table.times[-1]]
