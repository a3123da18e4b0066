"""Moments of exponential order statistics, and the best single one for estimating the scale.

Failure r of n comes after r independent waits, of means 1/n, 1/(n - 1), ..., 1/(n - r + 1).
"""

import bisect
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.exponential import arguments
from lifetest.sample.columns import same_order

_METHODS = ("exact", "series", "asymptotic")
_SUMMED = 10_000  # a difference of polygamma functions would cancel over fewer terms than this


def units(n: int) -> int:
    """Return the count of units on test."""
    return _checks.count("n", n, maximum=arguments.MAX_UNITS)


def _ranks(n: int, values: ArrayLike, name: str = "rank") -> tuple[int, FloatArray]:
    n, ranks = units(n), _checks.numbers(name, values)
    bad = (ranks != np.floor(ranks)) | (ranks < 1) | (ranks > n)
    if bad.any():
        raise ValueError(
            f"{name} must be a whole number from 1, the first failure, to n = {n}; "
            f"got {ranks[bad][0]:g}."
        )
    return n, ranks


def wait_sum(n: int, rank: ArrayLike, power: int) -> Any:
    """Return the sum of 1/k**power over the `rank` largest whole numbers k up to n."""
    ranks = np.asarray(rank, dtype=np.int64)
    terms = min(int(ranks.max(initial=0)), _SUMMED)
    sums = np.cumsum(np.concatenate([[0.0], (n - np.arange(terms, dtype=float)) ** -power]))
    short = sums[np.minimum(ranks, terms)]
    if terms < _SUMMED:
        return short
    ends = special.polygamma(power - 1, n + 1) - special.polygamma(power - 1, n + 1 - ranks)
    return np.where(ranks <= terms, short, np.abs(ends) / math.factorial(power - 1))


def order_statistic_mean(n: int, rank: ArrayLike, *, method: str = "exact") -> Any:
    r"""Return the mean of failure `rank` among `n` standard exponential lives.

    It is :math:`\sum_{k=n-r+1}^{n} 1/k`. Multiply by the scale and add the location.

    Parameters
    ----------
    n : int
        The count of units.
    rank : int or array_like
        From 1, the first failure, to `n`.
    method : {"exact", "series", "asymptotic"}
        With :math:`p = r/(n + 1)` the limit is :math:`-\log(1 - p)`; the series adds the term of
        order :math:`1/(n + 2)`.

    References
    ----------
    Dubey (1960), chapter II, lemma 2.

    Examples
    --------
    >>> lt.exponential.order_statistic_mean(4, [1, 2, 4]).round(4)
    array([0.25  , 0.5833, 2.0833])
    """
    n, r = _ranks(n, rank)
    if _checks.one_of("method", method, _METHODS) == "exact":
        return _checks.unwrap(wait_sum(n, r, 1))
    odds = r / (n + 1 - r)
    return _checks.unwrap(np.log1p(odds) + (odds / (2 * (n + 2)) if method == "series" else 0))


def order_statistic_variance(n: int, rank: ArrayLike, *, method: str = "exact") -> Any:
    r"""Return the variance of failure `rank` among `n` standard exponential lives.

    It is :math:`\sum_{k=n-r+1}^{n} 1/k^2`, and is also the covariance with any later failure.

    Parameters
    ----------
    n, rank
        As in `order_statistic_mean`.
    method : {"exact", "series", "asymptotic"}
        With :math:`p = r/(n + 1)` the limit is :math:`p/\{n(1 - p)\}`; the series has
        :math:`n + 2` for :math:`n`.

    References
    ----------
    Dubey (1960), chapter II, lemma 2.

    Examples
    --------
    >>> lt.exponential.order_statistic_variance(2, 2)
    1.25
    """
    n, r = _ranks(n, rank)
    if _checks.one_of("method", method, _METHODS) == "exact":
        return _checks.unwrap(wait_sum(n, r, 2))
    return _checks.unwrap(r / (n + 1 - r) / (n + 2 if method == "series" else n))


def _ordered(n: int, i: ArrayLike, j: ArrayLike) -> tuple[FloatArray, FloatArray]:
    same_order(i=i, j=j)
    one, other = _ranks(n, i, "i")[1], _ranks(n, j, "j")[1]
    return np.minimum(one, other), np.maximum(one, other)


def order_statistic_covariance(n: int, i: ArrayLike, j: ArrayLike, *, method: str = "exact") -> Any:
    """Return the covariance of failures `i` and `j`: the variance of the earlier one.

    Parameters
    ----------
    n : int
        The count of standard exponential lives.
    i, j : int or array_like
        Ranks, in either order. They broadcast.
    method : {"exact", "series", "asymptotic"}
        As in `order_statistic_variance`.

    References
    ----------
    Dubey (1960), chapter IV, case III.

    Examples
    --------
    >>> lt.exponential.order_statistic_covariance(2, [[1], [2]], [1, 2])
    array([[0.25, 0.25],
           [0.25, 1.25]])
    """
    return order_statistic_variance(n, _ordered(n, i, j)[0], method=method)


def order_statistic_correlation(
    n: int, i: ArrayLike, j: ArrayLike, *, method: str = "exact"
) -> Any:
    r"""Return the correlation of failures `i` and `j`: the ratio of their standard deviations.

    Parameters
    ----------
    n, i, j
        As in `order_statistic_covariance`.
    method : {"exact", "series", "asymptotic"}
        For :math:`i < j` the limit is :math:`\sqrt{i(n - j + 1)/\{j(n - i + 1)\}}`. The series
        multiplies it by
        :math:`1 - \frac{n + 1}{4(n + 2)}\left(\frac{1}{n - j + 1} - \frac{1}{n - i + 1}\right)`.

    References
    ----------
    Dubey (1960), chapters I and II.

    Examples
    --------
    >>> round(lt.exponential.order_statistic_correlation(10, 3, 7), 5)
    0.44863
    """
    i, j = _ordered(n, i, j)
    if _checks.one_of("method", method, _METHODS) == "exact":
        return _checks.unwrap(np.sqrt(wait_sum(n, i, 2) / wait_sum(n, j, 2)))
    left_i, left_j = n + 1 - i, n + 1 - j
    term = (n + 1) / (4 * (n + 2)) * (1 / left_j - 1 / left_i) if method == "series" else 0
    return _checks.unwrap(np.sqrt(i * left_j / (j * left_i)) * (1 - term))


def single_failure_variance(n: int, rank: ArrayLike, *, method: str = "exact") -> Any:
    r"""Return the variance of the unbiased estimate of the scale from one failure time.

    In units of :math:`\theta^2` it is Dubey's
    :math:`\sum 1/k^2 \big/ (\sum 1/k)^2`, summed from :math:`n - r + 1` to :math:`n` (his F).

    Parameters
    ----------
    n, rank
        As in `order_statistic_mean`.
    method : {"exact", "asymptotic"}
        The limit is :math:`p/\{n(1 - p)\log^2(1 - p)\}`, with :math:`p = r/n`. It
        is infinite for the last failure.

    References
    ----------
    Dubey (1960), chapter II, theorem 2.

    Examples
    --------
    >>> lt.exponential.single_failure_variance(6, [1, 5, 6]).round(4)
    array([1.    , 0.2337, 0.2485])
    """
    n, r = _ranks(n, rank)
    if _checks.one_of("method", method, ("exact", "asymptotic")) == "exact":
        return _checks.unwrap(wait_sum(n, r, 2) / wait_sum(n, r, 1) ** 2)
    odds = r / np.maximum(n - r, 1)
    return _checks.unwrap(np.where(r < n, odds / np.log1p(odds) ** 2 / n, math.inf))


def single_failure_efficiency(n: int, rank: ArrayLike, *, against: str = "complete") -> Any:
    """Return the efficiency of the estimate of the scale from one failure time.

    Parameters
    ----------
    n, rank
        As in `order_statistic_mean`.
    against : {"complete", "stopped"}
        The rival: the mean of all `n` lives, for :math:`1/(nF)`; or the best estimate from the
        same test, stopped at failure `rank`, for :math:`1/(rF)`.

    References
    ----------
    Dubey (1960), chapters I and II.

    Examples
    --------
    >>> round(lt.exponential.single_failure_efficiency(20, 10), 3)
    0.482
    >>> round(lt.exponential.single_failure_efficiency(20, 10, against="stopped"), 3)
    0.964
    """
    variance = single_failure_variance(n, rank)
    complete = _checks.one_of("against", against, ("complete", "stopped")) == "complete"
    return _checks.unwrap(1 / (variance * (n if complete else np.asarray(rank))))


def best_rank(n: int) -> int:
    """Return the rank of the one failure in `n` that estimates the scale best.

    This is the exact minimiser of `single_failure_variance`. With the location unknown, the best
    two failures are the first and the one of rank ``1 + best_rank(n - 1)``.

    References
    ----------
    Dubey (1960), chapter II, theorem 2.

    Examples
    --------
    >>> [lt.exponential.best_rank(n) for n in (5, 6, 10, 20, 100)]
    [5, 5, 8, 16, 80]
    """
    n = units(n)

    def next_is_worse(r: int) -> bool:
        # The sign of F(n, r + 1) - F(n, r), without subtracting two values at a flat minimum.
        mean, variance, wait = wait_sum(n, r, 1), wait_sum(n, r, 2), 1 / (n - r)
        return bool(wait * mean**2 >= variance * (2 * mean + wait))

    return 1 + bisect.bisect_left(range(1, n), True, key=next_is_worse)


def best_percentile() -> float:
    r"""Return the limit of ``best_rank(n) / n``: the positive root of :math:`\log(1 - p) + 2p`.

    References
    ----------
    Dubey (1960), chapter II, theorem 2, and chapter IV, case II.

    Examples
    --------
    >>> round(lt.exponential.best_percentile(), 6)
    0.796812
    """
    return 1 + float(special.lambertw(-2 * math.exp(-2)).real) / 2
