"""The laws of one order statistic, and of the location that is estimated from two.

The latter, and the pivot for its limits, concern A - wB, where A is the earlier failure time and B
the independent gap to the later.
"""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, special, stats

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.exponential.order_statistics import units, wait_sum
from lifetest.exponential.pivots import FailureTime
from lifetest.exponential.sampling_errors import check_ranks, exact_moments, hazards_of, ranks_of
from lifetest.numerics.roots import rising_root

_NEGLECTED = 1e-20  # the mass left out of each tail of A and of B
_NODES, _WEIGHTS = special.roots_legendre(128)


def _raw_moment(sums: FloatArray) -> float:
    """Return the moment of order ``len(sums)``, given each cumulant k divided by (k - 1)!."""
    scaled = [1.0]  # moment k over k!, which keeps factorials out of the recursion
    for k in range(1, len(sums) + 1):
        scaled.append(float(np.dot(sums[:k], scaled[::-1])) / k)
    return scaled[-1] * float(special.factorial(len(sums)))


def _shape_statistics(sums: Iterable[Any]) -> tuple[Any, ...]:
    """Return mean, variance, skewness and excess kurtosis, from four sums as in `_raw_moment`."""
    mean, variance, third, fourth = sums
    return mean, variance, 2 * third / variance**1.5, 6 * fourth / variance**2


def _moment(order: int, n: int, rank: int) -> float:
    return _raw_moment(np.array([wait_sum(n, rank, k) for k in range(1, order + 1)]))


class _OrderStatistic(stats.rv_continuous):
    def _logpdf(self, x: Any, n: Any, rank: Any) -> Any:
        return FailureTime(n, rank).logpdf(x)

    def _pdf(self, x: Any, n: Any, rank: Any) -> Any:
        return np.exp(self._logpdf(x, n, rank))

    def _cdf(self, x: Any, n: Any, rank: Any) -> Any:
        return FailureTime(n, rank).cdf(x)

    def _sf(self, x: Any, n: Any, rank: Any) -> Any:
        return FailureTime(n, rank).sf(x)

    def _ppf(self, q: Any, n: Any, rank: Any) -> Any:
        return FailureTime(n, rank).ppf(q)

    def _isf(self, q: Any, n: Any, rank: Any) -> Any:
        return FailureTime(n, rank).isf(q)

    def _munp(self, order: int, n: Any, rank: Any) -> Any:
        return np.vectorize(_moment)(int(order), n, rank)

    def _stats(self, n: Any, rank: Any) -> tuple[Any, ...]:
        return _shape_statistics(np.vectorize(wait_sum)(n, rank, k) for k in (1, 2, 3, 4))

    def _entropy(self, n: Any, rank: Any) -> Any:
        # SciPy's own integral runs over the whole half-line, and misses a narrow law.
        left = n - rank + 1
        log_terms = left * wait_sum(n, rank, 1) + (rank - 1) * wait_sum(n, left, 1)
        return special.betaln(left, rank) + log_terms


_order_statistic = _OrderStatistic(a=0.0, name="exponential_order_statistic")


def order_statistic_law(n: int, rank: int, *, scale: float = 1.0, location: float = 0.0) -> Any:
    r"""Return the law of failure `rank` among `n` exponential lives, as a frozen SciPy law.

    With :math:`x = (t - \gamma)/\theta`, the density of :math:`x` is proportional to
    :math:`e^{-(n - r + 1)x}(1 - e^{-x})^{r - 1}`. Moments of every order come from the cumulants
    :math:`(j - 1)! \sum 1/k^j`, not from an alternating sum.

    Shifted or rescaled, this is the sampling law of an estimate from one failure. The gap from
    failure :math:`i` to failure :math:`j` is independent of the former and has the law of failure
    :math:`j - i` among :math:`n - i`, which gives the joint law of the estimates from two.

    Parameters
    ----------
    n, rank : int
        The count of units, and the failure, counting from 1.
    scale, location : float
        The parameters of the lives.

    References
    ----------
    Dubey (1960), chapter II, lemma 2, and chapter IV.

    Examples
    --------
    >>> law = lt.exponential.order_statistic_law(2, 2)
    >>> print(law.mean(), law.moment(3), law.cdf(np.log(2)))
    1.5 11.25 0.25
    """
    n = units(n)
    return _order_statistic(
        n,
        _checks.count("rank", rank, maximum=n),
        loc=_checks.finite("location", location),
        scale=_checks.positive("scale", scale),
    )


class _Difference:
    """The laws of A - wB for positive w, when A and A + B are failures `i` and `j` of `n`."""

    def __init__(self, n: int, i: int, j: int) -> None:
        self.early, self.gap = FailureTime(n, i), FailureTime(n - i, j - i)
        self._early_range, self._gap_range = (
            np.array([law.ppf(_NEGLECTED), law.isf(_NEGLECTED)]) for law in (self.early, self.gap)
        )

    def _average(self, function: Any, x: float, w: float, below: float, above: float) -> float:
        """Return the mean of function(x + wB), which is constant beyond the range of A."""
        # Either law can be far narrower than the other, so integrate only where they overlap.
        low, high = np.clip((self._early_range - x) / w, *self._gap_range)
        total = below * self.gap.cdf(low) + above * self.gap.sf(high)
        if low < high:
            half = (high - low) / 2
            gaps = low + half * (1 + _NODES)
            values = function(np.maximum(x + w * gaps, 0)) * np.exp(self.gap.logpdf(gaps))
            total += half * (_WEIGHTS @ values)
        return float(total)

    def pdf(self, x: float, w: float) -> float:
        return self._average(lambda t: np.exp(self.early.logpdf(t)), x, w, 0, 0)

    def cdf(self, x: float, w: float) -> float:
        return min(self._average(self.early.cdf, x, w, 0, 1), 1.0)

    def sf(self, x: float, w: float) -> float:
        return min(self._average(self.early.sf, x, w, 1, 0), 1.0)

    def excess(self, x: float, w: float, below: float, above: float) -> float:
        """Return cdf less `below`, from the smaller tail; `above` is one less `below`."""
        return self.cdf(x, w) - below if below < above else above - self.sf(x, w)


@lru_cache(maxsize=256)
def _difference(n: int, i: int, j: int) -> _Difference:
    return _Difference(int(n), int(i), int(j))


@lru_cache(maxsize=256)
def ratio_point(n: int, i: int, j: int, tail: float, *, upper: bool) -> float:
    """Return the point of A/B that has the chance `tail` above it, or below it."""
    law = _difference(n, i, j)
    below, above = (1 - tail, tail) if upper else (tail, 1 - tail)
    centre = math.log(wait_sum(n, i, 1) / wait_sum(n - i, j - i, 1))
    return math.exp(rising_root(lambda u: law.excess(0, math.exp(u), below, above), centre, 1))


def _sums(order: int, n: int, i: int, j: int, w: float) -> FloatArray:
    """Return each cumulant k up to `order`, divided by (k - 1)!."""
    return np.array(
        [wait_sum(n, i, k) + (-w) ** k * wait_sum(n - i, j - i, k) for k in range(1, order + 1)]
    )


def _point(below: float, above: float, n: int, i: int, j: int, w: float) -> float:
    law, (mean, variance) = _difference(n, i, j), _sums(2, n, i, j, w)
    return rising_root(lambda x: law.excess(x, w, below, above), mean, math.sqrt(variance))


def _each(function: Any, *values: Any) -> Any:
    # Plain iteration, since np.vectorize reports floating-point flags that SciPy has handled.
    cases = np.broadcast(*values)
    return np.reshape([function(*case) for case in cases], cases.shape)


class _LocationEstimate(stats.rv_continuous):
    def _pdf(self, x: Any, n: Any, i: Any, j: Any, w: Any) -> Any:
        return _each(lambda x, w, *ranks: _difference(*ranks).pdf(x, w), x, w, n, i, j)

    def _cdf(self, x: Any, n: Any, i: Any, j: Any, w: Any) -> Any:
        return _each(lambda x, w, *ranks: _difference(*ranks).cdf(x, w), x, w, n, i, j)

    def _sf(self, x: Any, n: Any, i: Any, j: Any, w: Any) -> Any:
        return _each(lambda x, w, *ranks: _difference(*ranks).sf(x, w), x, w, n, i, j)

    def _ppf(self, q: Any, n: Any, i: Any, j: Any, w: Any) -> Any:
        return _each(_point, q, 1 - q, n, i, j, w)

    def _isf(self, q: Any, n: Any, i: Any, j: Any, w: Any) -> Any:
        return _each(_point, 1 - q, q, n, i, j, w)

    def _rvs(
        self, n: Any, i: Any, j: Any, w: Any, size: Any = None, random_state: Any = None
    ) -> Any:
        early = FailureTime(n, i).ppf(random_state.uniform(size=size))
        return early - w * FailureTime(n - i, j - i).ppf(random_state.uniform(size=size))

    def _munp(self, order: int, n: Any, i: Any, j: Any, w: Any) -> Any:
        return _each(lambda *shapes: _raw_moment(_sums(int(order), *shapes)), n, i, j, w)

    def _stats(self, n: Any, i: Any, j: Any, w: Any) -> tuple[Any, ...]:
        return _shape_statistics(_sums(4, *(np.asarray(value).item() for value in (n, i, j, w))))

    def _entropy(self, n: Any, i: Any, j: Any, w: Any) -> float:
        # SciPy's own integral runs over the whole line, and misses a narrow law.
        low, high = _point(1e-13, 1, n, i, j, w), _point(1, 1e-13, n, i, j, w)
        law = _difference(int(n), int(i), int(j))
        return float(integrate.quad(lambda x: special.entr(law.pdf(x, w)), low, high, limit=200)[0])


_location_estimate = _LocationEstimate(name="exponential_location_estimate")


def percentile_location_law(
    p: ArrayLike, *, n: int, unbiased: bool = False, scale: float = 1.0, location: float = 0.0
) -> Any:
    r"""Return the frozen SciPy law of the location that `percentile_fit` finds from two failures.

    At ranks :math:`i < j` the estimate is :math:`X_{(i)} - w(X_{(j)} - X_{(i)})`, where
    :math:`w = H_1/(H_2 - H_1)` and :math:`H = -\log(1 - p)`. The two terms are independent, each
    with an `order_statistic_law`, so the density is their convolution. It is found by quadrature,
    which leaves out tails of mass :math:`10^{-20}`. The moments are exact.

    Parameters
    ----------
    p : pair of float
        The percentiles, as shares, in order.
    n : int
        The count of units.
    unbiased : bool
        As in `percentile_fit`.
    scale, location : float
        The parameters of the lives.

    References
    ----------
    Dubey (1960), chapter IV, case III.

    Examples
    --------
    The chance of a negative estimate when there is no guarantee time:

    >>> law = lt.exponential.percentile_location_law((0.25, 0.75), n=19)
    >>> round(float(law.cdf(0)), 3)
    0.544
    """
    n, shares = units(n), _checks.proportions("p", p).ravel()
    ranks = ranks_of(shares, n)
    check_ranks("both", ranks)
    first, second = (
        exact_moments(n, ranks)[0] if _checks.flag("unbiased", unbiased) else hazards_of(shares)
    )
    return _location_estimate(
        n,
        *ranks,
        first / (second - first),
        loc=_checks.finite("location", location),
        scale=_checks.positive("scale", scale),
    )
