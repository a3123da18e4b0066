"""Exact tests on the scale, and the joint test of location and scale.

The test that accepts c1 < D/scale < c2 is unbiased, with its least power at the null hypothesis,
exactly when x f(x) is the same at c1 and at c2, where f is the null density of D/scale.
"""

import math
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lifetest import _checks
from lifetest.exponential import arguments
from lifetest.exponential.arguments import StoppedTest
from lifetest.exponential.outcome import ExactTestResult
from lifetest.exponential.pivots import FailureTime, ScalePivot, TotalTime
from lifetest.numerics.roots import rising_root
from lifetest.sample import SampleLike
from lifetest.sample.columns import same_order
from lifetest.sample.lifetimes import TIE_TOLERANCE


@lru_cache(maxsize=256)
def _cutoffs(pivot: ScalePivot, alpha: float, alternative: str) -> tuple[float, float]:
    """Return the ends of the acceptance region."""
    if alternative == "greater":
        return 0.0, float(pivot.isf(alpha))
    if alternative == "less":
        return float(pivot.ppf(alpha)), math.inf

    def ends(log_odds: float) -> tuple[float, float]:
        below, above = alpha * special.expit([log_odds, -log_odds])
        return float(pivot.ppf(below)), float(pivot.isf(above))

    def imbalance(log_odds: float) -> float:
        low, high = ends(log_odds)
        return pivot.height(math.log(low)) - pivot.height(math.log(high))

    return ends(rising_root(imbalance, -1, 1))


def _pvalue(pivot: ScalePivot, x: float, alternative: str) -> float:
    """Return the smallest level at which `x` falls outside the `_cutoffs`."""
    if alternative != "two-sided":
        return float(pivot.sf(x) if alternative == "greater" else pivot.cdf(x))
    if x == 0 or pivot.sf(x) == 0:
        return 0.0
    log_x, centre = math.log(x), math.log(pivot.peak())
    height = pivot.height(log_x)
    if height >= pivot.height(centre):
        return 1.0
    side = 1 if log_x < centre else -1
    gap = rising_root(lambda step: height - pivot.height(centre + side * step), 0, 0.25)
    low, high = sorted([x, math.exp(centre + side * gap)])
    return min(float(pivot.cdf(low) + pivot.sf(high)), 1.0)


def scale_pivot(n: int | None, n_failures: int, location_known: bool, statistic: str) -> ScalePivot:
    """Return the law of the time that a test of the scale is based on."""
    simple = _checks.one_of("statistic", statistic, arguments.STATISTICS) == "simple"
    if simple and n is None:
        raise ValueError("The simple statistic's distribution depends on n, the count of units.")
    # After the first failure the others are a fresh sample of n - 1 that starts at age zero.
    spent = 0 if _checks.flag("location_known", location_known) else 1
    n, r = arguments.design(n_failures if n is None else n, n_failures, min_failures=1 + spent)
    return FailureTime(n - spent, r - spent) if simple else TotalTime(r - spent)


def _scales(time: float, low: float, high: float) -> tuple[float, float]:
    """Return the scales at which ``time / scale`` lies between the cut-offs."""
    if time == 0:
        raise ValueError(
            "No unit outlived the stated location, or one failed before it, so the test "
            "rejects every scale. Try a lower location."
        )
    return time / high, time / low if low else math.inf


def _result(
    name: str, data: StoppedTest, pivot: ScalePivot, time: float, scale: float, alternative: str
) -> ExactTestResult:
    return ExactTestResult(
        name=name,
        statistic=time / scale,
        pvalue=_pvalue(pivot, time / scale, alternative),
        alternative=alternative,
        n_failures=data.r,
        n_censored=data.n - data.r,
        _cutoffs=partial(_cutoffs, pivot, alternative=alternative),
        _accepted=partial(_scales, time),
    )


def scale_test(
    sample: SampleLike,
    scale: float,
    *,
    location: float | None = 0.0,
    statistic: str = "total-time",
    alternative: str = "two-sided",
) -> ExactTestResult:
    r"""Test that the scale, the mean life beyond the location, has a stated value.

    The statistic is a time over :math:`\theta_0`. The total time on test makes it a gamma
    variable of shape :math:`r`; that test is UMP against one side, and UMP unbiased against two.
    The simple statistic :math:`x = (X_{(r)} - \gamma)/\theta_0` needs only the last failure, and
    :math:`e^{-x}` is Beta(:math:`n - r + 1`, :math:`r`). An unknown location is replaced by the
    first failure time, and the shape :math:`r` becomes :math:`r - 1` in both laws.

    Parameters
    ----------
    sample : Sample or array_like
        A complete sample, or one stopped at a failure (Type II).
    scale : float
        The value under the null hypothesis.
    location : float or None
        The guarantee time, or None if it is unknown.
    statistic : {"total-time", "simple"}
        Which time the test is based on.
    alternative : {"two-sided", "greater", "less"}
        Where the true scale lies. The two-sided test is unbiased, so its tails are unequal and
        its interval is not quite that of `ExponentialFit.confidence_interval`.

    References
    ----------
    Dubey (1960), chapter III, parts 1 and 2.

    Examples
    --------
    >>> result = lt.exponential.scale_test(lt.datasets.capacitors(), 1000)
    >>> result.statistic, round(result.pvalue, 4)
    (7.96, 0.1279)
    """
    scale = _checks.positive("scale", scale)
    _checks.one_of("alternative", alternative, _checks.ALTERNATIVES)
    known = location is not None
    data = arguments.stopped_test(sample, "exponential.scale_test", min_failures=2 - known)
    pivot = scale_pivot(data.n, data.r, known, statistic)
    lead = 0.0
    if location is not None:
        lead = max(data.first - arguments.known_location(location, data.first), 0.0)
    time = data.span + lead if statistic == "simple" else data.time_after_first + data.n * lead
    arguments.require_spread(time, "the location" if known else "the first failure")
    name = f"{statistic.capitalize()} test of scale {scale:g}"
    return _result(name, data, pivot, time, scale, alternative)


def scale_critical_values(
    *,
    n_failures: int,
    n: int | None = None,
    location_known: bool = True,
    statistic: str = "total-time",
    alpha: float = 0.05,
    alternative: str = "two-sided",
) -> tuple[float, float]:
    r"""Return the cut-offs ``(low, high)`` of `scale_test`, in units of the null scale.

    Two-sided cut-offs leave `alpha` outside and satisfy :math:`c_1 f(c_1) = c_2 f(c_2)`, where
    :math:`f` is the null density of the statistic. That makes the test unbiased.

    Parameters
    ----------
    n_failures, n : int
        The test stops at failure `n_failures` of `n` units. Only the simple test needs `n`.
    location_known : bool
        False for the test with ``location=None``.
    statistic, alternative : str
        As in `scale_test`.
    alpha : float
        The level of the test.

    References
    ----------
    Dubey (1960), chapter III, equations (1) to (8).

    Examples
    --------
    >>> np.round(lt.exponential.scale_critical_values(n_failures=8), 4)
    array([ 3.6226, 14.9773])
    """
    pivot = scale_pivot(n, n_failures, location_known, statistic)
    return _cutoffs(pivot, *arguments.level(alpha, alternative))


def scale_power(
    ratio: ArrayLike,
    *,
    n_failures: int,
    n: int | None = None,
    location_known: bool = True,
    statistic: str = "total-time",
    alpha: float = 0.05,
    alternative: str = "two-sided",
) -> Any:
    r"""Return the exact power of `scale_test`, :math:`F(c_1/\rho) + 1 - F(c_2/\rho)`.

    Here :math:`F` is the null law of the statistic and :math:`c_1, c_2` are its cut-offs.

    Parameters
    ----------
    ratio : float or array_like
        The true scale over the hypothesised one, :math:`\rho = \theta/\theta_0`.
    n_failures, n, location_known, statistic, alpha, alternative
        As in `scale_critical_values`.

    References
    ----------
    Dubey (1960), chapter III, parts 1 and 2.

    Examples
    --------
    >>> lt.exponential.scale_power([0.5, 1], n_failures=8, alternative="less").round(3)
    array([0.542, 0.05 ])
    """
    ratios = _checks.positive_numbers("ratio", ratio)
    pivot = scale_pivot(n, n_failures, location_known, statistic)
    low, high = _cutoffs(pivot, *arguments.level(alpha, alternative))
    return _checks.unwrap(pivot.cdf(low / ratios) + pivot.sf(high / ratios))


def joint_test(sample: SampleLike, *, location: float, scale: float) -> ExactTestResult:
    r"""Test a stated location and scale against the alternative that either or both are smaller.

    The UMP test rejects when a unit fails before :math:`\gamma_0`, or when the total time on
    test beyond :math:`\gamma_0` is short. The statistic is that time over :math:`\theta_0`, and
    is taken as 0 after an early failure.

    Parameters
    ----------
    sample : Sample or array_like
        A complete sample, or one stopped at a failure (Type II).
    location, scale : float
        The values under the null hypothesis.

    Returns
    -------
    ExactTestResult
        Its interval holds the scales that are accepted together with this location. Over all
        locations up to the first failure, these intervals make a joint confidence region. The
        cut-off is that of `scale_critical_values` with ``alternative="less"``.

    References
    ----------
    Dubey (1960), chapter III, part 1.

    Examples
    --------
    >>> result = lt.exponential.joint_test(lt.datasets.capacitors(), location=400, scale=4000)
    >>> result.statistic, round(result.pvalue, 4)
    (1.19, 0.0329)
    """
    location, scale = arguments.guarantee_time(location), _checks.positive("scale", scale)
    data = arguments.stopped_test(sample, "exponential.joint_test")
    early = data.first < location * (1 - TIE_TOLERANCE)
    time = 0.0 if early else data.time_after_first + data.n * max(data.first - location, 0.0)
    name = f"Joint test of location {location:g} and scale {scale:g}"
    return _result(name, data, TotalTime(data.r), time, scale, "less")


def joint_power(
    shift: ArrayLike, ratio: ArrayLike, *, n: int, n_failures: int, alpha: float = 0.05
) -> Any:
    r"""Return the exact power of `joint_test`.

    With cut-off :math:`c` and :math:`d = n(\gamma - \gamma_0)/\theta`, it is
    :math:`1 - e^d Q(r, c/\rho)` for :math:`d \le 0` and :math:`1 - Q(r, c/\rho - d)` above, where
    :math:`Q` is the upper tail of the gamma law.

    Parameters
    ----------
    shift : float or array_like
        The true location less the hypothesised one, in units of the true scale.
    ratio : float or array_like
        The true scale over the hypothesised one, :math:`\rho`. It broadcasts against `shift`.
    n, n_failures : int
        The test stops at failure `n_failures` of `n` units.
    alpha : float
        The level of the test.

    References
    ----------
    Dubey (1960), chapter III, part 1, gives the test.

    Examples
    --------
    >>> lt.exponential.joint_power([0, -0.05], 0.5, n=20, n_failures=8).round(3)
    array([0.542, 0.831])
    """
    n, r = arguments.design(n, n_failures)
    same_order(shift=shift, ratio=ratio)
    d = n * _checks.numbers("shift", shift)
    pivot = TotalTime(r)
    cutoff = pivot.ppf(_checks.proportion("alpha", alpha))
    needed = cutoff / _checks.positive_numbers("ratio", ratio) - np.maximum(d, 0)
    early = -np.expm1(np.minimum(d, 0))
    return _checks.unwrap(early + (1 - early) * pivot.cdf(np.maximum(needed, 0)))
