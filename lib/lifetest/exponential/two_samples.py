"""The test of Epstein and Tsao that two samples with a common scale share their location."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from lifetest import _checks
from lifetest.exponential import arguments
from lifetest.exponential.outcome import ExactTestResult
from lifetest.exponential.pivots import TotalTime, sum_exceeds
from lifetest.sample import SampleLike


@dataclass(frozen=True)
class _SignedRatio:
    """The law of the signed statistic, for samples of `n_x` and `n_y` with `k` spare failures."""

    n_x: int
    n_y: int
    k: int

    def mirrored(self) -> "_SignedRatio":
        return _SignedRatio(self.n_y, self.n_x, self.k)

    @property
    def positive(self) -> float:
        """The null chance that y has the first failure."""
        return self.n_y / (self.n_x + self.n_y)

    def pvalue(self, w: float, alternative: str) -> float:
        if alternative == "less":
            return self.mirrored().pvalue(-w, "greater")
        both = math.exp(TotalTime(self.k).log_laplace(abs(w) / self.k))
        if alternative == "two-sided":
            return both
        return self.positive * both if w >= 0 else 1 - (1 - self.positive) * both

    def cutoffs(self, alpha: float, alternative: str) -> tuple[float, float]:
        if alternative == "less":
            return -self.mirrored().cutoffs(alpha, "greater")[1], math.inf
        if alternative == "two-sided":
            point = self.k * TotalTime(self.k).inverse_laplace(alpha)
            return -point, point
        if alpha <= self.positive:
            return -math.inf, self.cutoffs(alpha / self.positive, "two-sided")[1]
        return -math.inf, self.cutoffs((1 - alpha) / (1 - self.positive), "two-sided")[0]

    def gap(self, w: float) -> float:
        """Return the gap between the first failures, per unit of U, that makes the statistic w."""
        return w / (self.k * (self.n_x if w > 0 else self.n_y))

    def differences(self, gap: float, time: float, low: float, high: float) -> tuple[float, float]:
        """Return the differences of location at which the statistic lies between the cut-offs."""
        return gap - self.gap(high) * time, gap - self.gap(low) * time

    def exceeds(self, w: float, shift: float) -> float:
        if math.isinf(w):
            return 0.0
        # The gap is shift + E/n_x with the chance `positive`, and otherwise shift - E/n_y.
        gap = self.gap(w)
        later = sum_exceeds(-self.n_x * shift, -self.n_x * gap, self.k)
        earlier = 1 - sum_exceeds(self.n_y * shift, self.n_y * gap, self.k)
        return self.positive * later + (1 - self.positive) * earlier


def _law(n: tuple[int, int], n_failures: tuple[int, int]) -> _SignedRatio:
    try:
        (n_x, n_y), (r_x, r_y) = n, n_failures
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"n and n_failures must be pairs, one count for each sample; got {n!r}, {n_failures!r}."
        ) from error
    (n_x, r_x), (n_y, r_y) = arguments.design(n_x, r_x), arguments.design(n_y, r_y)
    if r_x + r_y < 3:
        raise ValueError("The two samples need at least 3 failures in all to estimate their scale.")
    return _SignedRatio(n_x, n_y, r_x + r_y - 2)


def two_location_test(
    x: SampleLike, y: SampleLike, *, difference: float = 0.0, alternative: str = "two-sided"
) -> ExactTestResult:
    r"""Test that two exponential samples with one unknown scale have the same location.

    Let :math:`\Delta` be the first failure time of `x` less that of `y`, and :math:`U` the time on
    test of both samples, each counted from its own first failure. The statistic is
    :math:`W = (r_x + r_y - 2)\, n \Delta / U`, where :math:`n` is the size of the sample whose
    first failure came later. Its absolute value is :math:`F(2, 2r_x + 2r_y - 4)`, and it is
    positive with chance :math:`n_y/(n_x + n_y)`. The two-sided test is unbiased.

    Parameters
    ----------
    x, y : Sample or array_like
        Complete samples, or samples stopped at a failure, with three or more failures in all.
    difference : float
        The location of `x` less that of `y` under the null hypothesis.
    alternative : {"two-sided", "greater", "less"}
        Where the true difference lies.

    Returns
    -------
    ExactTestResult
        Its interval is for the difference.

    References
    ----------
    Epstein and Tsao (1953); Dubey (1960), chapter III, part 1.

    Examples
    --------
    >>> low, high = (lt.datasets.capacitors(temperature_c=180, voltage=v) for v in (200, 250))
    >>> result = lt.exponential.two_location_test(low, high)
    >>> round(result.statistic, 2), np.round(result.confidence_interval())
    (14.41, array([543., 943.]))
    """
    difference = _checks.finite("difference", difference)
    _checks.one_of("alternative", alternative, _checks.ALTERNATIVES)
    a, b = (arguments.stopped_test(data, "exponential.two_location_test") for data in (x, y))
    law = _law((a.n, b.n), (a.r, b.r))
    time = arguments.require_spread(a.time_after_first + b.time_after_first, "the first failure")
    excess = a.first - b.first - difference
    w = excess / time * law.k * (a.n if excess > 0 else b.n)
    return ExactTestResult(
        name=f"Test that two locations differ by {difference:g}",
        statistic=w,
        pvalue=law.pvalue(w, alternative),
        alternative=alternative,
        n_failures=a.r + b.r,
        n_censored=a.n + b.n - a.r - b.r,
        _cutoffs=partial(law.cutoffs, alternative=alternative),
        _accepted=partial(law.differences, a.first - b.first, time),
    )


def two_location_critical_values(
    *,
    n: tuple[int, int],
    n_failures: tuple[int, int],
    alpha: float = 0.05,
    alternative: str = "two-sided",
) -> tuple[float, float]:
    r"""Return the cut-offs ``(low, high)`` for the statistic of `two_location_test`.

    The two-sided ones are :math:`\pm k(\alpha^{-1/k} - 1)`, with :math:`k = r_x + r_y - 2`.

    Parameters
    ----------
    n, n_failures : pair of int
        The units on test and the failures awaited, for `x` and for `y`.
    alpha : float
        The level of the test.
    alternative : {"two-sided", "greater", "less"}
        As in `two_location_test`.

    References
    ----------
    Dubey (1960), chapter III, part 1.

    Examples
    --------
    >>> np.round(lt.exponential.two_location_critical_values(n=(10, 15), n_failures=(6, 8)), 3)
    array([-3.403,  3.403])
    """
    return _law(n, n_failures).cutoffs(*arguments.level(alpha, alternative))


def two_location_power(
    shift: ArrayLike,
    *,
    n: tuple[int, int],
    n_failures: tuple[int, int],
    alpha: float = 0.05,
    alternative: str = "two-sided",
) -> Any:
    r"""Return the exact power of `two_location_test`.

    The gap between the first failures has a two-sided exponential law, and averaging its tails
    over the gamma law of :math:`U` gives incomplete gamma functions. Dubey's form of them has a
    factor :math:`\{n_y/(n_y - n_x c)\}^k` with a pole at some cut-offs; this one has none.

    Parameters
    ----------
    shift : float or array_like
        The location of `x` less that of `y`, less the hypothesised difference, in units of the
        common scale.
    n, n_failures, alpha, alternative
        As in `two_location_critical_values`.

    References
    ----------
    Dubey (1960), chapter III, part 1.

    Examples
    --------
    >>> lt.exponential.two_location_power([-0.3, 0, 0.3], n=(10, 15), n_failures=(6, 8)).round(4)
    array([0.666 , 0.05  , 0.4747])
    """
    law = _law(n, n_failures)
    low, high = law.cutoffs(*arguments.level(alpha, alternative))
    return _checks.each(
        lambda h: min(law.exceeds(high, h) + law.mirrored().exceeds(-low, -h), 1.0),
        _checks.numbers("shift", shift),
    )
