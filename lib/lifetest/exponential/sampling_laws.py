"""The laws of one order statistic, and of the location that is estimated from two.

Both concern A - wB, where A is the time of failure i among n and B the independent gap from it to
failure j. One order statistic has w = 0, and the pivot for limits of the location is A/B.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, special, stats

from lifetest import _checks
from lifetest.exponential.order_statistics import units, wait_sum
from lifetest.exponential.pivots import FailureTime
from lifetest.exponential.sampling_errors import check_ranks, ranks_of
from lifetest.numerics.roots import rising_root

_NEGLECTED = 1e-20  # the mass left out of each tail of A and of B
_NODES, _WEIGHTS = special.roots_legendre(128)


def _each(function: Any, *values: Any) -> Any:
    # Plain iteration, since np.vectorize reports floating-point flags that SciPy has handled.
    cases = np.broadcast(*values)
    return np.reshape([function(*case) for case in cases], cases.shape)


def _cumulant(k: int, n: int, i: int, j: int = 0, w: float = 0.0) -> float:
    """Return cumulant k of A - wB, divided by (k - 1)!."""
    return wait_sum(n, i, k) + ((-w) ** k * wait_sum(n - i, j - i, k) if w else 0.0)


class _FromCumulants(stats.rv_continuous):
    def _munp(self, order: int, *shapes: Any) -> Any:
        cumulants, scaled = [], [1.0]  # moment k over k! keeps factorials out of the recursion
        for k in range(1, int(order) + 1):
            cumulants.append(_each(_cumulant, k, *shapes))
            scaled.append(sum(c * m for c, m in zip(cumulants, scaled[::-1], strict=True)) / k)
        return scaled[-1] * special.factorial(order)

    def _stats(self, *shapes: Any) -> tuple[Any, ...]:
        mean, variance, third, fourth = (_each(_cumulant, k, *shapes) for k in (1, 2, 3, 4))
        return mean, variance, 2 * third / variance**1.5, 6 * fourth / variance**2


class _OrderStatistic(_FromCumulants):
    def _logpdf(self, x: Any, n: Any, rank: Any) -> Any:
        return FailureTime(n, rank).logpdf(x)

    def _pdf(self, x: Any, n: Any, rank: Any) -> Any:
        return FailureTime(n, rank).pdf(x)

    def _cdf(self, x: Any, n: Any, rank: Any) -> Any:
        return FailureTime(n, rank).cdf(x)

    def _sf(self, x: Any, n: Any, rank: Any) -> Any:
        return FailureTime(n, rank).sf(x)

    def _ppf(self, q: Any, n: Any, rank: Any) -> Any:
        return FailureTime(n, rank).ppf(q)

    def _isf(self, q: Any, n: Any, rank: Any) -> Any:
        return FailureTime(n, rank).isf(q)

    def _entropy(self, n: Any, rank: Any) -> Any:
        # SciPy's own integral runs over the whole half-line, and misses a narrow law.
        left = n - rank + 1
        log_terms = left * wait_sum(n, rank, 1) + (rank - 1) * wait_sum(n, left, 1)
        return special.betaln(left, rank) + log_terms


_order_statistic = _OrderStatistic(a=0.0, name="exponential_order_statistic", shapes="n, rank")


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


@lru_cache(maxsize=512)
def _range(law: FailureTime) -> Any:
    return np.array([law.ppf(_NEGLECTED), law.isf(_NEGLECTED)])


def _convolved(kind: str, x: float, n: int, i: int, j: int, w: float) -> float:
    """Return the "pdf", "cdf" or "sf" of A - wB at x: the mean of that of A at x + wB."""
    early, gap = FailureTime(n, i), FailureTime(n - i, j - i)
    # Either law can be far narrower than the other, so integrate only where they overlap.
    low, high = np.clip((_range(early) - x) / w, *_range(gap))
    total = {"pdf": 0.0, "cdf": gap.sf(high), "sf": gap.cdf(low)}[kind]
    if low < high:
        half = (high - low) / 2
        gaps = low + half * (1 + _NODES)
        values = getattr(early, kind)(np.maximum(x + w * gaps, 0)) * gap.pdf(gaps)
        total += half * (_WEIGHTS @ values)
    return float(total if kind == "pdf" else min(total, 1.0))


def _excess(below: float, above: float, x: float, *shapes: Any) -> float:
    """Return the cdf less `below`, from the smaller tail; `above` is one less `below`."""
    if below < above:
        return _convolved("cdf", x, *shapes) - below
    return above - _convolved("sf", x, *shapes)


@lru_cache(maxsize=256)
def ratio_point(n: int, i: int, j: int, tail: float, *, upper: bool) -> float:
    """Return the point of A/B that has the chance `tail` above it, or below it."""
    below, above = (1 - tail, tail) if upper else (tail, 1 - tail)
    centre = math.log(wait_sum(n, i, 1) / wait_sum(n - i, j - i, 1))
    log_w = rising_root(lambda u: _excess(below, above, 0, n, i, j, math.exp(u)), centre, 1)
    return math.exp(log_w)


def _point(below: float, above: float, *shapes: Any) -> float:
    mean, deviation = _cumulant(1, *shapes), math.sqrt(_cumulant(2, *shapes))
    return rising_root(lambda x: _excess(below, above, x, *shapes), mean, deviation)


class _LocationEstimate(_FromCumulants):
    def _pdf(self, x: Any, *shapes: Any) -> Any:
        return _each(_convolved, "pdf", x, *shapes)

    def _cdf(self, x: Any, *shapes: Any) -> Any:
        return _each(_convolved, "cdf", x, *shapes)

    def _sf(self, x: Any, *shapes: Any) -> Any:
        return _each(_convolved, "sf", x, *shapes)

    def _ppf(self, q: Any, *shapes: Any) -> Any:
        return _each(_point, q, 1 - q, *shapes)

    def _isf(self, q: Any, *shapes: Any) -> Any:
        return _each(_point, 1 - q, q, *shapes)

    def _rvs(self, *shapes: Any, size: Any = None, random_state: Any = None) -> Any:
        n, i, j, w = shapes
        early = FailureTime(n, i).ppf(random_state.uniform(size=size))
        return early - w * FailureTime(n - i, j - i).ppf(random_state.uniform(size=size))

    def _entropy(self, *shapes: Any) -> float:
        # SciPy's own integral runs over the whole line, and misses a narrow law.
        ends = _point(1e-13, 1, *shapes), _point(1, 1e-13, *shapes)
        return integrate.quad(lambda x: special.entr(self._pdf(x, *shapes)), *ends, limit=200)[0]


_location_estimate = _LocationEstimate(name="exponential_location_estimate", shapes="n, i, j, w")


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
    unbiased = _checks.flag("unbiased", unbiased)
    first, second = (wait_sum(n, ranks, 1) if unbiased else -np.log1p(-shares)).tolist()
    return _location_estimate(
        n,
        *ranks,
        first / (second - first),
        loc=_checks.finite("location", location),
        scale=_checks.positive("scale", scale),
    )
