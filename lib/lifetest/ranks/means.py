"""Tests on the ratio of two mean lives: the F test and its studentised form."""

import math

import numpy as np
from scipy import special

from lifetest import _checks
from lifetest.pvalues import METHODS, SIDES, Resampling, Tails
from lifetest.ranks.groups import complete, lifetimes, pool
from lifetest.ranks.permutation import ScoreSum
from lifetest.results import TestResult
from lifetest.sample import SampleLike, require
from lifetest.simulate.engine import DEFAULT_SEED, RNG

_NORMAL_WITHIN = 0.05  # half the bound of a plain sum, as a ratio has skewness of its own


def f_test(x: SampleLike, y: SampleLike, *, alternative: str = "two-sided") -> TestResult:
    """Test whether two exponential laws have the same mean.

    The statistic is the estimated mean life of `x` over that of `y`, each a total time on test
    divided by the count of failures. Its null law is F, with twice those counts as degrees of
    freedom. One-sided, the test is uniformly most powerful among those that ignore the unit of
    time. Its level holds for exponential lives only: it is too cautious for lives that age, and
    rejects far too often for a decreasing failure rate.

    Parameters
    ----------
    x, y : Sample or array_like
        Lifetimes; each group complete, or stopped at a failure (Type II).
    alternative : {"two-sided", "greater", "less"}
        ``"greater"``: `x` lives longer. The two-sided p-value is twice the smaller tail.

    References
    ----------
    Barlow (1968), section 2.

    Examples
    --------
    >>> result = lt.ranks.f_test([30.0], [10.0], alternative="greater")
    >>> result.statistic, round(result.pvalue, 4)
    (3.0, 0.25)
    """
    _checks.one_of("alternative", alternative, _checks.ALTERNATIVES)
    groups = lifetimes("x", x, "f_test"), lifetimes("y", y, "f_test")
    if any(group.entry is not None for group in groups):
        raise ValueError("f_test is not valid for left-truncated data. Use ranks.logrank_test.")
    first, second = (
        require(group, "f_test", censoring=("none", "type-ii"), instead="ranks.logrank_test")
        for group in groups
    )
    _require_time(first.total_time, second.total_time, "f_test")
    r, s = first.n_failures, second.n_failures
    ratio = (first.total_time / r) / (second.total_time / s)
    tails = Tails(special.fdtr(2 * r, 2 * s, ratio), special.fdtrc(2 * r, 2 * s, ratio))
    return TestResult(
        name="F test of two exponential means",
        statistic=ratio,
        pvalue=tails.pvalue(SIDES[alternative]),
        method="exact",
        alternative=alternative,
        n_failures=r + s,
        n_censored=first.n_censored + second.n_censored,
    )


def studentised_test(
    x: SampleLike,
    y: SampleLike,
    *,
    alternative: str = "two-sided",
    method: str = "auto",
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> TestResult:
    r"""Test whether two samples of lifetimes come from one law, by Doksum's studentised ratio.

    The statistic is :math:`T = \bar x / \bar y`, and the z-score
    :math:`\sqrt{mn/N}\, (T - 1)\, \hat\mu / \hat\sigma`, where :math:`\hat\mu` and
    :math:`\hat\sigma^2` are the mean and variance (divisor :math:`N = m + n`) of the pooled sample.
    Unlike `f_test`, it keeps its level when the common law is not exponential.

    Parameters
    ----------
    x, y : Sample or array_like
        Complete lifetimes.
    alternative : {"two-sided", "greater", "less"}
        ``"greater"``: `x` lives longer.
    method : {"auto", "exact", "monte-carlo", "asymptotic"}
        ``"asymptotic"`` refers the z-score to the normal law, as Doksum does; the ratio is skewed,
        so this needs thousands of units. Over the splits of the pooled sample the z-score grows
        with the total of `x`, and the other methods use the law of that total as `rank_test` does.
        With over 5,000 units in each group and a tail too long for the limit, ``"auto"`` simulates
        the split of the 1,000 most extreme values, and takes the total of the rest as normal.
    n_resamples, rng, workers
        For the Monte Carlo p-value; see `lifetest.simulate.replicate`.

    References
    ----------
    Barlow (1968), section 2, after Doksum (1967a).

    Examples
    --------
    >>> result = lt.ranks.studentised_test([5, 8, 11], [1, 2, 3], alternative="greater")
    >>> result.statistic, round(result.pvalue, 4), result.method
    (4.0, 0.05, 'exact')
    """
    _checks.one_of("alternative", alternative, _checks.ALTERNATIVES)
    _checks.one_of("method", method, METHODS)
    first = complete("x", lifetimes("x", x, "studentised_test"), "studentised_test")
    second = complete("y", lifetimes("y", y, "studentised_test"), "studentised_test")
    _require_time(first.sum(), second.sum(), "studentised_test")
    values, sizes, from_x = pool(first, second)
    n = first.size + second.size
    ratio = first.mean() / second.mean()
    zscore = None
    if values.size > 1:
        relative = values / np.average(values, weights=sizes)
        variance = np.average((relative - 1) ** 2, weights=sizes)
        zscore = (ratio - 1) * math.sqrt(first.size * second.size / n / variance)
    return ScoreSum(values, sizes, from_x).test(
        "Studentised test of two mean lives",
        ratio,
        zscore,
        alternative,
        method,
        Resampling(n_resamples, rng, workers),
        normal_within=_NORMAL_WITHIN,
    )


def _require_time(x_total: float, y_total: float, procedure: str) -> None:
    if x_total == 0 or y_total == 0:
        raise ValueError(
            f"Every time in {'x' if x_total == 0 else 'y'} is zero, so {procedure} has no ratio "
            "of means. Use ranks.rank_test."
        )
