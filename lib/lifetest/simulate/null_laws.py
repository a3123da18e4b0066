"""Null laws, means, size and power from the simulation engine, with standard errors."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.results import Estimate, Rows, Summary
from lifetest.simulate.engine import DEFAULT_SEED, RNG, Sampler, Statistic, generator, replicate

TAILS = ("upper", "lower", "two-sided")

_TIED = 1e-12  # a simulated value this close to the observed one, relatively, equals it


def tail_probability(lower: Any, upper: Any, tail: str) -> Any:
    """Return the p-value in `tail`, from the chances of a statistic as small and as large."""
    both = 2 * np.minimum(lower, upper)
    return np.minimum({"upper": upper, "lower": lower, "two-sided": both}[tail], 1.0)


def simulation_error(pvalue: float, n_resamples: int, tail: str) -> float:
    """Return the standard error of a simulated p-value; a two-sided one is twice a proportion."""
    sides = 2 if tail == "two-sided" else 1
    return math.sqrt(pvalue * (sides - pvalue) / n_resamples)


@dataclass(frozen=True, repr=False, eq=False)
class NullLaw(Summary, title="Monte Carlo null distribution"):
    """The simulated law of a statistic under a null hypothesis; see `null_law`.

    Attributes
    ----------
    values : ndarray
        The simulated statistics, sorted.

    Examples
    --------
    >>> lt.simulate.NullLaw(np.arange(99.0)).pvalue(95.0)
    0.05
    """

    values: FloatArray

    def __post_init__(self) -> None:
        values = np.sort(_scalars(np.asarray(self.values)))
        values.flags.writeable = False
        object.__setattr__(self, "values", values)

    def pvalue(self, statistic: ArrayLike, *, tail: str = "upper") -> Any:
        """Return (b + 1)/(m + 1), where b of the m simulated values are at least as extreme.

        Counting the observed value among the simulated ones keeps the level of the test at any m.
        `tail` is ``"upper"``, ``"lower"`` or ``"two-sided"`` (twice the smaller tail).

        Examples
        --------
        >>> lt.simulate.NullLaw(np.arange(99.0)).pvalue([-1, 49], tail="two-sided")
        array([0.02, 1.  ])
        """
        _checks.one_of("tail", tail, TAILS)
        observed = np.asarray(statistic, dtype=float)
        if np.isnan(observed).any():
            raise ValueError("The statistic is NaN, so it has no p-value.")
        m = self.values.size
        slack = np.where(np.isfinite(observed), _TIED * np.abs(observed), 0.0)
        upper = (m + 1 - np.searchsorted(self.values, observed - slack, "left")) / (m + 1)
        lower = (1 + np.searchsorted(self.values, observed + slack, "right")) / (m + 1)
        return _checks.unwrap(tail_probability(lower, upper, tail))

    def pvalue_standard_error(self, pvalue: float, *, tail: str = "upper") -> float:
        """Return the simulation error of a p-value from this law.

        Examples
        --------
        >>> lt.simulate.NullLaw(np.arange(100.0)).pvalue_standard_error(0.5)
        0.05
        """
        return simulation_error(pvalue, self.values.size, _checks.one_of("tail", tail, TAILS))

    def critical_value(self, alpha: float = 0.05, *, tail: str = "upper") -> float:
        """Return the cut-off that a statistic must pass, strictly, for a p-value of `alpha`.

        Examples
        --------
        >>> lt.simulate.NullLaw(np.arange(99.0)).critical_value(0.05)
        94.0
        """
        _checks.one_of("tail", tail, TAILS[:2])
        rank = math.floor(_checks.proportion("alpha", alpha) * (self.values.size + 1) + 1e-9)
        if rank < 1:
            raise ValueError(
                f"{self.values.size} simulated values cannot give a test of level {alpha}; "
                f"raise n_resamples to at least {math.ceil(1 / alpha)}."
            )
        return float(self.values[-rank if tail == "upper" else rank - 1])

    def _rows(self) -> Rows:
        low, median, high = np.quantile(self.values, [0.05, 0.5, 0.95], method="nearest")
        return [
            ("simulated samples", self.values.size),
            ("median", median),
            ("5% to 95%", (low, high)),
        ]


def null_law(
    statistic: Statistic,
    sampler: Sampler,
    *,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> NullLaw:
    """Simulate the law of `statistic` on samples drawn under a null hypothesis.

    The arguments are those of `replicate`.

    Examples
    --------
    >>> sampler = lt.simulate.draws(stats.uniform(), 10)
    >>> law = lt.simulate.null_law(lambda x: x.max(axis=-1), sampler)
    >>> round(law.critical_value(0.05), 2)  # exactly 0.95 ** 0.1
    0.99
    """
    return NullLaw(replicate(statistic, sampler, n_resamples=n_resamples, rng=rng, workers=workers))


def mean(
    statistic: Statistic,
    sampler: Sampler,
    *,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> Estimate:
    """Estimate the mean of `statistic`, with its standard error.

    For a statistic that is true or false this is a probability: the size or power of a test
    (``pvalue <= alpha``), or the coverage of an interval. The arguments are those of `replicate`.

    Examples
    --------
    >>> rejects = lt.simulate.each(lambda x: lt.exponentiality.ttt_test(x).pvalue <= 0.05)
    >>> size = lt.simulate.mean(rejects, lt.simulate.draws(stats.expon(), 10), n_resamples=200)
    >>> abs(size.value - 0.05) < 3 * size.standard_error
    True
    """
    n_resamples = _checks.count("n_resamples", n_resamples, minimum=2)
    values = replicate(statistic, sampler, n_resamples=n_resamples, rng=rng, workers=workers)
    values = _scalars(values)
    return Estimate(float(values.mean()), float(values.std() / math.sqrt(n_resamples)), n_resamples)


def power(
    statistic: Statistic,
    sampler: Sampler,
    *,
    null: Sampler | NullLaw,
    alpha: float = 0.05,
    tail: str = "upper",
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> Estimate:
    """Estimate the power of the Monte Carlo test that is based on `statistic`.

    With the null sampler as `sampler` too, the result is the test's size.

    Parameters
    ----------
    statistic, sampler
        The statistic, and a sampler of the alternative; see `replicate`.
    null : callable or NullLaw
        A sampler of the null hypothesis, or the law already simulated from it.
    alpha : float
        The level of the test.
    tail : {"upper", "lower", "two-sided"}
        Which values of the statistic reject.
    n_resamples, rng, workers
        As in `replicate`.

    Returns
    -------
    Estimate
        Its standard error includes the error of the simulated cut-off.

    Examples
    --------
    >>> null, longer = (lt.simulate.draws(stats.expon(scale=s), 10) for s in (1, 2))
    >>> result = lt.simulate.power(lambda x: x.sum(axis=-1), longer, null=null)
    >>> abs(result.value - stats.chi2.sf(stats.chi2.isf(0.05, 20) / 2, 20)) < 0.03
    np.True_
    """
    alpha = _checks.proportion("alpha", alpha)
    _checks.one_of("tail", tail, TAILS)
    stream = generator(rng)
    if not isinstance(null, NullLaw):
        null = null_law(statistic, null, n_resamples=n_resamples, rng=stream, workers=workers)
    values = replicate(statistic, sampler, n_resamples=n_resamples, rng=stream, workers=workers)
    pvalues = null.pvalue(_scalars(values), tail=tail)
    # The true level of a simulated cut-off is off by about `shift`; carry that into the power.
    shift = null.pvalue_standard_error(alpha, tail=tail)
    low, rate, high = (float(np.mean(pvalues <= alpha + step)) for step in (-shift, 0, shift))
    variance = rate * (1 - rate) / len(values) + ((high - low) / 2) ** 2
    return Estimate(rate, math.sqrt(variance), len(values))


def _scalars(values: NDArray[Any]) -> FloatArray:
    if values.ndim != 1 or values.size == 0:
        raise ValueError(
            "The statistic must give one number for each sample; use simulate.replicate for more."
        )
    floats = values.astype(np.float64)
    if np.isnan(floats).any():
        raise ValueError(
            f"The statistic is NaN on {np.isnan(floats).sum()} of {floats.size} simulated samples. "
            "Decide in the statistic what such samples should count as."
        )
    return floats
