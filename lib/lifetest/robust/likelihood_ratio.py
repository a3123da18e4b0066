"""Huber's robust form of the Neyman-Pearson test, which clips each likelihood ratio."""

import math
from functools import lru_cache, partial
from typing import Any

import numpy as np

from lifetest import _checks, simulate
from lifetest._checks import FloatArray
from lifetest.pvalues import INEXACT_METHODS, Observed, Resampling, remembered
from lifetest.results import TestResult
from lifetest.robust._inputs import continuous_law, measurements
from lifetest.robust.variances import quantile_knots
from lifetest.sample import SampleLike
from lifetest.simulate.engine import DEFAULT_SEED, RNG

_LARGE_SAMPLE = 1000
_SLIGHT_SKEWNESS = 0.05  # of the statistic; the size of a 5% test is then within 0.002 of 0.05


class _Pair:
    """The law of the clipped log ratio under the least favourable null law.

    That law is the null law with a mass `epsilon` moved to where the ratio is highest: taken from
    where it is lowest for total variation, and from everywhere alike for contamination.
    """

    def __init__(self, laws: tuple[Any, Any], epsilon: float, neighbourhood: str) -> None:
        self.null_law, self.alternative_law = laws
        by_variation = neighbourhood == "total-variation"
        v, w = (epsilon, epsilon) if by_variation else (epsilon / (1 - epsilon), 0.0)
        cuts = np.union1d(*([*law.support(), *quantile_knots(law, 1000)] for law in laws))
        # The masses of the cells are exact, so only a cell in which the ratio crosses a limit errs.
        for _ in range(4):
            a, b = (np.maximum(np.diff(law.cdf(cuts)), 0) for law in laws)
            low, high = _lower_limit(a, b, v, w), 1 / _lower_limit(b, a, v, w)
            if low >= 1 or high <= 1:
                distance = np.abs(a - b).sum() / 2
                most = distance / 2 if by_variation else distance / (1 + distance)
                raise ValueError(
                    f"At epsilon = {epsilon:g} the two neighbourhoods overlap, so no test can tell "
                    f"them apart. For these distributions epsilon must be below {most:.4g}."
                )
            side = (b > low * a).astype(int) + (b > high * a)
            edges = np.flatnonzero((np.diff(side) != 0) & (a[1:] + b[1:] > 1e-13))
            edges = edges[np.isfinite(cuts[edges]) & np.isfinite(cuts[edges + 2])]
            cuts = np.union1d(cuts, np.linspace(cuts[edges], cuts[edges + 2], 64))

        self.floor, self.ceiling = math.log(low), math.log(high)
        # The chances that a value is moved, if it is clipped from below and if it is not.
        self.from_floor = epsilon / a[side == 0].sum() if by_variation else epsilon
        self.from_rest = 0.0 if by_variation else epsilon
        masses = np.append(a * (1 - np.where(side == 0, self.from_floor, self.from_rest)), epsilon)
        terms = np.log(np.append(np.clip(b / np.maximum(a, 1e-300), low, high), high))
        self.mean = float(masses @ terms)
        self.deviation = math.sqrt(masses @ (terms - self.mean) ** 2)
        self.skewness = float(masses @ (terms - self.mean) ** 3) / self.deviation**3

    def terms(self, x: FloatArray) -> FloatArray:
        with np.errstate(invalid="ignore", divide="ignore"):
            ratios = self.alternative_law.logpdf(x) - self.null_law.logpdf(x)
        return np.clip(ratios, self.floor, self.ceiling)

    @remembered
    def null(self, n: int, resampling: Resampling) -> simulate.NullLaw:
        def sampler(stream: np.random.Generator, size: int) -> FloatArray:
            terms = self.terms(self.null_law.rvs(size=(size, n), random_state=stream))
            chance = np.where(terms <= self.floor, self.from_floor, self.from_rest)
            return np.where(stream.random(terms.shape) < chance, self.ceiling, terms)

        return resampling.null_law(lambda terms: terms.sum(axis=-1), sampler)


def _lower_limit(a: FloatArray, b: FloatArray, v: float, w: float) -> float:
    """Solve sum(max(c a - b, 0)) = v + w c, for the masses a and b of two laws on the same cells.

    The sum is the largest of c A - B over the sets of cells with the lowest ratios b/a.
    """
    order = np.argsort(np.arctan2(b, a))
    first, second = np.cumsum(a[order]), np.cumsum(b[order])
    return float(np.min((second + v)[first > w] / (first[first > w] - w), initial=np.inf))


_solve = lru_cache(maxsize=32)(_Pair)


def _pair(null_law: Any, alternative_law: Any, epsilon: float, neighbourhood: str) -> _Pair:
    laws = continuous_law("null_law", null_law), continuous_law("alternative_law", alternative_law)
    _checks.one_of("neighbourhood", neighbourhood, ("total-variation", "contamination"))
    return _solve(laws, _checks.proportion("epsilon", epsilon), neighbourhood)


def ratio_limits(
    null_law: Any, alternative_law: Any, *, epsilon: float, neighbourhood: str = "total-variation"
) -> tuple[float, float]:
    r"""Return the limits :math:`c' < 1 < c''` at which a robust test clips :math:`f_1/f_0`.

    The clipped ratio is the likelihood ratio of the least favourable pair of laws. For total
    variation, :math:`\int (c' f_0 - f_1)^+ = \varepsilon(1 + c')`; for contamination the right side
    is :math:`\varepsilon/(1 - \varepsilon)`. Exchanging the laws gives :math:`1/c''`.

    Parameters
    ----------
    null_law, alternative_law : SciPy distribution or fit
        The two continuous laws, with densities :math:`f_0` and :math:`f_1`.
    epsilon : float
        The size of the neighbourhood of each. The two must not overlap.
    neighbourhood : {"total-variation", "contamination"}
        The true law may differ by `epsilon` in the probability of any event; or, more narrowly, a
        share `epsilon` of the observations may come from any law at all.

    References
    ----------
    Huber (1968), section 6.

    Examples
    --------
    >>> np.round(lt.robust.ratio_limits(stats.norm(-0.5), stats.norm(0.5), epsilon=0.05), 4)
    array([0.442 , 2.2625])
    """
    pair = _pair(null_law, alternative_law, epsilon, neighbourhood)
    return math.exp(pair.floor), math.exp(pair.ceiling)


def clipped_ratio_test(
    x: SampleLike,
    null_law: Any,
    alternative_law: Any,
    *,
    epsilon: float,
    neighbourhood: str = "total-variation",
    method: str = "auto",
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> TestResult:
    r"""Test one approximately known law against another, by Huber's censored likelihood ratio.

    The statistic is :math:`\sum \log \min(c'', \max(c', f_1(x_i)/f_0(x_i)))`, with the
    `ratio_limits`. Its p-value is taken under the least favourable null law, so the level holds
    throughout the neighbourhood. Of such tests it has the greatest least power, but for the
    randomisation that would be needed at an atom of the statistic.

    Parameters
    ----------
    x : array_like
        Measurements, or complete lifetimes.
    null_law, alternative_law, epsilon, neighbourhood
        As in `ratio_limits`.
    method : {"auto", "monte-carlo", "asymptotic"}
        ``"auto"`` simulates, unless there are 1,000 values or more and the skewness of the
        statistic is below 0.05.
    n_resamples, rng, workers
        The count of simulated samples, their seed, and the processes to use.

    Returns
    -------
    TestResult
        Large values reject, so its alternative is ``"greater"``.

    References
    ----------
    Huber (1968), section 6.

    Examples
    --------
    >>> hours = [20, 45, 70, 90, 110, 130, 160, 5000]
    >>> short, long = stats.expon(scale=100), stats.expon(scale=300)
    >>> lt.robust.clipped_ratio_test(hours, short, long, epsilon=0.02).pvalue > 0.1
    True
    """
    values = measurements(
        x, "clipped_ratio_test", instead="the exact tests of lifetest.exponential"
    )
    pair = _pair(null_law, alternative_law, epsilon, neighbourhood)
    _checks.one_of("method", method, INEXACT_METHODS)
    n, resampling = values.size, Resampling.checked(n_resamples, rng, workers)
    terms = pair.terms(values)
    why = "it has no likelihood ratio: both densities are zero or infinite. Correct or remove it"
    _checks.refuse_any("x", values, np.isnan(terms), why)
    statistic = math.fsum(terms)
    zscore = (statistic - n * pair.mean) / (pair.deviation * math.sqrt(n))
    is_normal = n >= _LARGE_SAMPLE and abs(pair.skewness) < _SLIGHT_SKEWNESS * math.sqrt(n)
    observed = Observed(
        name="Huber's clipped likelihood-ratio test",
        statistic=statistic,
        zscore=zscore,
        auto="asymptotic" if is_normal else "monte-carlo",
        simulation=partial(pair.null, n),
        # Sums of equal terms in another order must count as ties, also where they cancel to zero.
        slack=1e-12 * n * (pair.ceiling - pair.floor),
    )
    return observed.conclude(
        TestResult, "upper", method, resampling, alternative="greater", n_failures=n, n_censored=0
    )
