"""Lehmann's minimax rank test, and the power that rank tests guarantee for IFRA lives."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from lifetest import _checks
from lifetest._checks import FloatArray, IntArray
from lifetest.pvalues import Observed, Resampling, Tails
from lifetest.ranks import halves
from lifetest.ranks.groups import complete, pool
from lifetest.ranks.scores import Scores, rank_scores
from lifetest.results import TestResult
from lifetest.sample import SampleLike
from lifetest.simulate.engine import DEFAULT_SEED, RNG

MAX_UNITS = 5000  # each simulated split costs a logarithm for every unit
_SLACK = 1e-10


def lehmann_test(
    x: SampleLike,
    y: SampleLike,
    *,
    ratio: float,
    method: str = "auto",
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> TestResult:
    r"""Test equal laws against lives of `x` that are `ratio` times as long as those of `y`.

    With :math:`s_j` members of `x` among the :math:`j` largest values and :math:`\Delta` the ratio,
    the test rejects for small values of

    .. math:: L = \sum_{j=1}^N \log\{j - (1 - 1/\Delta) s_j\}.

    It is the most powerful rank test against that ratio for exponential lives, and so has the
    greatest least power over IFRA laws. Within a run of ties :math:`s_j` grows evenly.

    Parameters
    ----------
    x, y : Sample or array_like
        Complete samples, of at most 5,000 units in all.
    ratio : float
        The ratio of scales that matters, chosen before seeing the data. Above 1 the alternative
        is ``"greater"``, below 1 ``"less"``. Near 1 the test becomes Savage's.
    method : {"auto", "exact", "monte-carlo"}
        ``"auto"`` is exact to about 20 against 20, and further with unequal groups.
    n_resamples, rng, workers
        For the Monte Carlo p-value; see `lifetest.simulate.replicate`.

    References
    ----------
    Barlow (1968), section 2, after Doksum (1967b).

    Examples
    --------
    >>> result = lt.ranks.lehmann_test([5, 8, 11], [1, 2, 6], ratio=2)
    >>> result.alternative, round(result.pvalue, 4)
    ('greater', 0.1)
    """
    ratio = _design("ratio", ratio)
    _checks.one_of("method", method, ("auto", "exact", "monte-carlo"))
    _, sizes, from_x = pool(complete("x", x, "lehmann_test"), complete("y", y, "lehmann_test"))
    n, m = int(sizes.sum()), int(from_x.sum())
    if n > MAX_UNITS:
        raise ValueError(
            f"lehmann_test is limited to {MAX_UNITS:,} units; got {n:,}. Use ranks.rank_test "
            "with Savage's scores, which agrees with it in large samples."
        )

    def statistic(counts: IntArray) -> FloatArray:
        shares = np.repeat(counts / sizes, sizes, axis=-1)[..., ::-1]
        return np.log(_risk(np.arange(1, n + 1), shares.cumsum(axis=-1), ratio)).sum(axis=-1)

    def sampler(rng: np.random.Generator, size: int) -> IntArray:
        return rng.multivariate_hypergeometric(sizes, m, size=size, method="count")

    value = float(statistic(from_x))
    budget = {"auto": halves.QUICK, "exact": halves.MOST, "monte-carlo": 0}[method]
    # A run of ties costs each entry a logarithm for each of its units.
    can_list = halves.listing_cost(sizes, m) * max(sizes.max() / 8, 1) <= budget
    if method == "exact" and not can_list:
        raise ValueError(
            f"The exact distribution for {m:,} against {n - m:,} units is too large. "
            "Use method='monte-carlo'."
        )
    least = -value - _SLACK
    observed = Observed(
        name=f"Lehmann's rank test against a ratio of {ratio:g}",
        statistic=least,
        reported=value,
        auto="exact" if can_list else "monte-carlo",
        exact=lambda: Tails.above(_lehmann_law(tuple(sizes.tolist()), m, ratio).at_least(least)),
        simulation=lambda resampling: resampling.null_law(lambda c: -statistic(c), sampler),
    )
    return observed.conclude(
        TestResult,
        "upper",
        method,
        Resampling(n_resamples, rng, workers),
        alternative="greater" if ratio > 1 else "less",
        n_failures=n,
        n_censored=0,
    )


def ifra_power(
    ratio: float,
    *,
    m: int,
    n: int,
    scores: Scores = "savage",
    lehmann_ratio: float | None = None,
    alpha: float = 0.05,
    randomised: bool = False,
) -> float:
    """Return the exact power of a one-sided rank test for exponential lives, a bound for IFRA.

    The lives of `x` are `ratio` times as long as those of `y`, and the test has the alternative
    ``"greater"``. For every continuous IFRA law the power is at least this when the ratio is
    above 1, and the chance of a false rejection at most this when it is below 1.

    The bound needs every rank that the scores distinguish to be seen. It does not cover a test that
    is stopped at a fixed age, by which units that wear out may have had hardly any failures. For a
    test stopped at the r-th failure of the two groups together, give all later ranks one score.

    Parameters
    ----------
    ratio : float
        The true ratio of scales.
    m, n : int
        The sizes of `x` and `y`, up to about 22 each; beyond that use `rank_power`.
    scores : str, callable, array_like, SciPy distribution or fit
        Scores that do not decrease; see `rank_scores`.
    lehmann_ratio : float, optional
        If given, the test is `lehmann_test` against this ratio, above 1, and `scores` is unused.
    alpha : float
        The level.
    randomised : bool
        Whether to reject at random on the boundary, so that the size is exactly `alpha`.
        Otherwise the test rejects when its exact p-value is at most `alpha`.

    References
    ----------
    Barlow (1968), section 2, after Doksum (1967b).

    Examples
    --------
    >>> round(lt.ranks.ifra_power(3, m=10, n=10), 3)
    0.701
    """
    ratio, alpha = _checks.positive("ratio", ratio), _checks.proportion("alpha", alpha)
    m, n = _checks.count("m", m), _checks.count("n", n)
    if m + n > MAX_UNITS or halves.listing_cost(np.ones(m + n, dtype=np.int64), m) > halves.MOST:
        raise ValueError(
            f"The exact power for {m:,} against {n:,} units is too large a sum. Use "
            "ranks.rank_power(stats.expon(), ratio=...) for its normal approximation."
        )
    sizes = np.ones(m + n, dtype=np.int64)
    if lehmann_ratio is None:
        term = _score_term(rank_scores(m + n, scores))
    elif _design("lehmann_ratio", lehmann_ratio) > 1:
        term = _lehmann_term(sizes, m, lehmann_ratio)
    else:
        raise ValueError(f"lehmann_ratio must be above 1; got {lehmann_ratio!r}. Swap the groups.")

    null = halves.meet(sizes, m, term)
    low, high = null.span()
    low, high = low - 1, high + 1
    while high - low > _SLACK:
        middle = (low + high) / 2
        low, high = (middle, high) if null.at_least(middle) > alpha * (1 + 1e-12) else (low, middle)
    # The critical value lies between low and high. The slack keeps its rounded copies together.
    cuts = high + _SLACK, low - _SLACK
    size, wider_size = map(null.at_least, cuts)
    # Exponential lives give each order of the groups a chance proportional to exp(-L).
    tilted = halves.meet(sizes, m, term, _lehmann_term(sizes, m, ratio))
    power, wider_power = map(tilted.at_least, cuts)
    if randomised and wider_size > size:
        power += (wider_power - power) * max(alpha - size, 0.0) / (wider_size - size)
    return power


def _design(name: str, ratio: Any) -> float:
    if abs(math.log(_checks.positive(name, ratio))) < 1e-4:
        raise ValueError(
            f"{name} must differ from 1; got {ratio!r}. The limit at 1 is ranks.rank_test with "
            "Savage's scores."
        )
    return float(ratio)


def _risk(at_risk: Any, from_x: Any, ratio: float) -> FloatArray:
    """Return the total failure rate of the units at risk, where each from y counts 1."""
    return np.maximum(at_risk - from_x, 0.0) + np.maximum(from_x, 0.0) / ratio


def _lehmann_term(sizes: IntArray, m: int, ratio: float) -> halves.Term:
    """Return the part of -L that each block of ties contributes."""
    at_risk = sizes[::-1].cumsum()[::-1]

    def term(block: int, before: IntArray, taken: IntArray) -> FloatArray:
        size = int(sizes[block])
        risks = (
            _risk(at_risk[block] - gone, m - before - taken * gone / size, ratio)
            for gone in range(size)
        )
        return -np.asarray(sum(map(np.log, risks)))

    return term


def _score_term(values: FloatArray) -> halves.Term:
    span = np.ptp(values)
    if span == 0 or np.diff(values).min() < -1e-6 * span:
        raise ValueError("The bound for IFRA distributions needs scores that rise and never fall.")
    scaled = (values - values[0]) / span
    return lambda block, before, taken: scaled[block] * taken


@lru_cache(maxsize=2)
def _lehmann_law(sizes: tuple[int, ...], m: int, ratio: float) -> halves.Halves:
    blocks = np.array(sizes)
    return halves.meet(blocks, m, _lehmann_term(blocks, m, ratio))
