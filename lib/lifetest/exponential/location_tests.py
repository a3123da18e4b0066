"""Exact tests on the location, or guarantee time, of one sample."""

import math
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate

from lifetest import _checks
from lifetest.exponential import arguments
from lifetest.exponential.outcome import ExactTestResult
from lifetest.exponential.pivots import ScalePivot, exceeds
from lifetest.exponential.scale_tests import scale_pivot
from lifetest.sample import SampleLike
from lifetest.sample.lifetimes import TIE_TOLERANCE


@dataclass(frozen=True)
class _Ratio:
    """The law of (E + d) / (factor D): E is standard exponential, and D is 1 without a pivot."""

    pivot: ScalePivot | None
    factor: float

    def log_tail(self, x: float) -> float:
        return -x if self.pivot is None else self.pivot.log_laplace(self.factor * x)

    def exceeds(self, x: float, d: float) -> float:
        if math.isinf(x):
            return float(x < 0)
        if self.pivot is None:
            return math.exp(min(d - x, 0))
        return exceeds(self.pivot, self.factor * x, d)


def _ratio(n: int | None, n_failures: int | None, scale_known: bool, statistic: str) -> _Ratio:
    _checks.one_of("statistic", statistic, arguments.STATISTICS)
    if _checks.flag("scale_known", scale_known):
        return _Ratio(None, 1.0)
    if n_failures is None:
        raise ValueError("With the scale unknown, give n_failures: the failure that ends the test.")
    pivot = scale_pivot(n, n_failures, False, statistic)
    return _Ratio(pivot, float(n) if n and statistic == "simple" else 1 / (n_failures - 1))


@lru_cache(maxsize=256)
def _cutoffs(law: _Ratio, alpha: float, alternative: str) -> tuple[float, float]:
    tail = 1 - alpha if alternative == "less" else alpha
    point = -math.log(tail) if law.pivot is None else law.pivot.inverse_laplace(tail) / law.factor
    if alternative == "less":
        return point, math.inf
    return (0.0 if alternative == "two-sided" else -math.inf), point


def _locations(first: float, unit: float, low: float, high: float) -> tuple[float, float]:
    """Return the locations at which ``(first - location) / unit`` lies between the cut-offs."""
    return max(first - high * unit, 0.0), max(first - low * unit, 0.0)


def location_test(
    sample: SampleLike,
    location: float = 0.0,
    *,
    scale: float | None = None,
    statistic: str = "total-time",
    alternative: str = "two-sided",
) -> ExactTestResult:
    r"""Test that the location, the age before which nothing fails, has a stated value.

    With the scale known, the statistic :math:`n(X_{(1)} - \gamma_0)/\theta` is standard
    exponential and the test is UMP. Otherwise the likelihood-ratio statistic
    :math:`Z = n(r - 1)(X_{(1)} - \gamma_0)/U`, with :math:`U` the time on test after the first
    failure, is :math:`F(2, 2r - 2)` and the test is UMP unbiased. The simple statistic
    :math:`s = (X_{(1)} - \gamma_0)/(X_{(r)} - X_{(1)})` has the tail
    :math:`\prod_{k=n-r+1}^{n-1} k/(k + ns)`.

    Parameters
    ----------
    sample : Sample or array_like
        A complete sample, or one stopped at a failure (Type II).
    location : float
        The value under the null hypothesis.
    scale : float, optional
        The scale, if it is known.
    statistic : {"total-time", "simple"}
        :math:`Z` or :math:`s`. With the scale known there is only one test.
    alternative : {"two-sided", "greater", "less"}
        Where the true location lies. A failure before `location` is impossible under the null
        hypothesis, so the two-sided test rejects it at no cost and spends its whole level on
        large values of the statistic.

    References
    ----------
    Dubey (1960), chapter III, parts 1 and 2, after Paulson (1941) and Carlson (1958).

    Examples
    --------
    >>> result = lt.exponential.location_test(lt.datasets.capacitors())
    >>> round(result.statistic, 4), round(result.pvalue, 4)
    (2.3687, 0.1745)
    """
    location = arguments.guarantee_time(location)
    _checks.one_of("alternative", alternative, _checks.ALTERNATIVES)
    known = scale is not None
    data = arguments.stopped_test(sample, "exponential.location_test", min_failures=2 - known)
    law = _ratio(data.n, data.r, known, statistic)
    if known:
        name, unit = "First-failure", _checks.positive("scale", scale) / data.n
    else:
        time = arguments.require_spread(data.time_after_first, "the first failure")
        name = statistic.capitalize()
        unit = data.span if statistic == "simple" else time / (data.n * (data.r - 1))
    lead = data.first - location
    value = 0.0 if abs(lead) <= TIE_TOLERANCE * location else lead / unit
    log_tail = law.log_tail(max(value, 0.0))
    if alternative == "less":
        pvalue = abs(math.expm1(log_tail))
    else:
        pvalue = 0.0 if value < 0 and alternative == "two-sided" else math.exp(log_tail)
    return ExactTestResult(
        name=f"{name} test of location {location:g}",
        statistic=value,
        pvalue=pvalue,
        alternative=alternative,
        n_failures=data.r,
        n_censored=data.n - data.r,
        _cutoffs=partial(_cutoffs, law, alternative=alternative),
        _accepted=partial(_locations, data.first, unit),
    )


def location_critical_values(
    *,
    n_failures: int | None = None,
    n: int | None = None,
    scale_known: bool = False,
    statistic: str = "total-time",
    alpha: float = 0.05,
    alternative: str = "two-sided",
) -> tuple[float, float]:
    r"""Return the cut-offs ``(low, high)`` for the statistic of `location_test`.

    The two-sided test accepts from 0 up to :math:`-\log\alpha` if the scale is known, and up to
    :math:`(r - 1)(\alpha^{-1/(r-1)} - 1)` for :math:`Z`.

    Parameters
    ----------
    n_failures, n : int
        The test stops at failure `n_failures` of `n` units. Only the simple test needs `n`, and
        neither is needed if the scale is known.
    scale_known : bool
        True for the test that is given the scale.
    statistic, alternative : str
        As in `location_test`.
    alpha : float
        The level of the test.

    References
    ----------
    Dubey (1960), chapter III, parts 1 and 2.

    Examples
    --------
    >>> np.round(lt.exponential.location_critical_values(n_failures=8, n=20, statistic="simple"), 4)
    array([0.    , 0.4217])
    """
    law = _ratio(n, n_failures, scale_known, statistic)
    return _cutoffs(law, *arguments.level(alpha, alternative))


def location_power(
    shift: ArrayLike,
    *,
    n: int,
    n_failures: int | None = None,
    scale_known: bool = False,
    statistic: str = "total-time",
    alpha: float = 0.05,
    alternative: str = "two-sided",
) -> Any:
    r"""Return the exact power of `location_test`.

    Write :math:`d = n(\gamma - \gamma_0)/\theta`. For :math:`d \le 0` all three two-sided tests
    have the power :math:`1 - (1 - \alpha)e^d`. For :math:`d > 0` it is
    :math:`\min(1, \alpha e^d)` with the scale known, and for :math:`Z` with cut-off :math:`b`

    .. math:: P\{r - 1, d(r - 1)/b\} + \alpha e^d Q\{r - 1, d(r - 1 + b)/b\},

    where :math:`P` and :math:`Q` are the tails of the gamma law. The simple test has the same
    form in incomplete beta functions.

    Parameters
    ----------
    shift : float or array_like
        The true location less the hypothesised one, in units of the scale.
    n, n_failures, scale_known, statistic, alpha, alternative
        As in `location_critical_values`.

    References
    ----------
    Dubey (1960), chapter III, parts 1 and 2.

    Examples
    --------
    >>> lt.exponential.location_power([-0.05, 0, 0.15], n=20, n_failures=8).round(4)
    array([0.6505, 0.05  , 0.5774])
    """
    n, _ = arguments.design(n, 1 if n_failures is None else n_failures)
    law = _ratio(n, n_failures, scale_known, statistic)
    low, high = _cutoffs(law, *arguments.level(alpha, alternative))
    leads = n * _checks.numbers("shift", shift)
    return _checks.each(lambda d: min(1 - law.exceeds(low, d) + law.exceeds(high, d), 1.0), leads)


def location_statistic_moment(
    order: int, *, n_failures: int, n: int | None = None, statistic: str = "total-time"
) -> float:
    r"""Return a null moment :math:`\mathrm{E}\,Z^k` or :math:`\mathrm{E}\,s^k` of `location_test`.

    It is the integral of :math:`k x^{k-1}` times the tail probability. Dubey's alternating sum
    for :math:`\mathrm{E}\,s`, and his two recurrences in :math:`k`, give the same values in exact
    arithmetic but lose their digits in floating point.

    Parameters
    ----------
    order : int
        The power :math:`k`, at most 20. The moment is infinite unless :math:`k < r - 1`.
    n_failures, n, statistic
        As in `location_critical_values`.

    References
    ----------
    Dubey (1960), chapter III, part 2, lemma 2.

    Examples
    --------
    >>> round(lt.exponential.location_statistic_moment(2, n_failures=4, n=4, statistic="simple"), 6)
    0.196218
    """
    k = _checks.count("order", order, maximum=20)
    law = _ratio(n, n_failures, False, statistic)
    if k >= n_failures - 1:
        return math.inf
    median = _cutoffs(law, 0.5, "greater")[1]

    def integrand(log_x: float) -> float:
        return k * math.exp(k * log_x + law.log_tail(median * math.exp(log_x)))

    # In log x the integrand decays at least exponentially on both sides of its one peak.
    breaks = np.arange(-4, 9, 2)
    value = integrate.quad(integrand, -50, 100, points=breaks, epsabs=0, epsrel=1e-11, limit=200)[0]
    return float(median**k * value)
