"""The asymptotically optimal tests of a fully specified law, from a test that stops early."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import special, stats

from lifetest import _checks, simulate
from lifetest._checks import FloatArray
from lifetest.information.fisher import inverse, standard_information
from lifetest.information.parametric import Model, Parameters, locate
from lifetest.information.stopped_tests import StoppedTest, read, standard_score
from lifetest.likelihood.families import FAMILIES
from lifetest.pvalues import SIDES, Observed, Resampling, Tails, remembered
from lifetest.results import TestResult
from lifetest.sample import SampleLike
from lifetest.simulate.engine import DEFAULT_SEED, RNG

_MANY_FAILURES = 500  # from here the limit law gives a 5% test a size of about 0.044 to 0.055
_NOISE = 1e-7  # statistics this close are tied: only the numerical derivatives tell them apart

#: SciPy's names for families, in words.
_TITLES = {family.scipy_name: family.title for family in FAMILIES.values()} | {"norm": "normal"}


def score_test(
    sample: SampleLike,
    law: Any,
    *,
    parameters: Parameters = None,
    alternative: str = "two-sided",
    method: str = "auto",
    n: int | None = None,
    stop_time: float | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> TestResult:
    r"""Test that the lifetimes follow `law`, against a change in some of its parameters.

    For one parameter the statistic is :math:`\Delta_n / \Gamma_p^{1/2}`, standard normal in the
    limit; the one-sided test is then asymptotically most powerful, and the two-sided test most
    powerful among unbiased ones. For several it is :math:`\Delta_n^\top \Gamma_p^{-1} \Delta_n`,
    chi-square in the limit. Parameters that are not tested are taken as known.

    Parameters
    ----------
    sample, n, stop_time
        One complete, Type I or Type II sample, as in `score`.
    law : SciPy distribution or fit
        The null hypothesis, fixed before the data were seen.
    parameters : str or sequence of str, optional
        Those to test, as in `fisher_information`.
    alternative : {"two-sided", "greater", "less"}
        For one parameter, the side on which its true value lies. An exact or simulated two-sided
        p-value is twice the smaller tail.
    method : {"auto", "exact", "monte-carlo", "asymptotic"}
        ``"auto"`` is exact for an exponential or Weibull scale in a complete or Type II sample.
        Otherwise it simulates the null law, unless 500 or more failures are expected.
    n_resamples, rng, workers
        The count of simulated samples, their source of randomness, and the processes to use.

    References
    ----------
    Johnson (1974), section 1, (T1) to (T3).

    Examples
    --------
    >>> sample = lt.datasets.capacitors()
    >>> result = lt.information.score_test(sample, stats.expon(scale=1000), alternative="greater")
    >>> result.method, round(result.statistic, 2), round(result.pvalue, 4)
    ('exact', 1.98, 0.0435)
    """
    point = locate(law, parameters)
    model = point.model
    tail = tail_for(alternative, len(model.free))
    resampling = Resampling.checked(n_resamples, rng, workers)
    test = read(sample, "score_test", n, stop_time).standardised(point.loc, point.scale)
    if test.values.ndim != 1:
        raise ValueError("score_test takes one sample; information.score takes a stack of them.")
    n_failures = int(test.failed.sum())
    design = _Design(model, test.n, n_failures if test.stop_time is None else 0, test.stop_time)
    statistic = float(design.statistic(test.values))
    n_free, scale_alone = len(model.free), model.free == (len(model.shapes) + 1,)
    proportional = model.family in (stats.expon, stats.weibull_min)
    has_exact = scale_alone and proportional and test.stop_time is None
    if method == "exact" and not has_exact:
        raise ValueError(
            "The exact distribution is known only for the exponential or Weibull scale in a "
            "complete or Type II sample. Use method='monte-carlo'."
        )
    inexact = "asymptotic" if round(test.n * design.fraction) >= _MANY_FAILURES else "monte-carlo"

    def exact() -> Tails:  # the cumulative hazard, summed over all units, has a gamma law
        hazards = test.values ** (model.shapes[0] if model.shapes else 1)
        total = hazards.sum() + (test.n - n_failures) * hazards.max()
        return Tails(special.gammainc(n_failures, total), special.gammaincc(n_failures, total))

    observed = Observed(
        name=f"Score test of the {_TITLES.get(model.family.name, model.family.name)} distribution",
        statistic=statistic,
        zscore=statistic if n_free == 1 else None,
        auto="exact" if has_exact else inexact,
        exact=exact,
        limit=None if n_free == 1 else lambda: Tails.above(special.chdtrc(n_free, statistic)),
        simulation=partial(_null_law, design),
        slack=_NOISE,
    )
    return observed.conclude(
        TestResult,
        tail,
        method,
        resampling,
        alternative=alternative,
        n_failures=n_failures,
        n_censored=test.n - n_failures,
    )


def tail_for(alternative: str, n_parameters: int) -> str:
    """Return the tail of the statistic that speaks for `alternative`."""
    _checks.one_of("alternative", alternative, SIDES)
    if n_parameters == 1:
        return SIDES[alternative]
    if alternative != "two-sided":
        raise ValueError(
            f"A one-sided test is for one parameter, and {n_parameters} are being tested. "
            "Name one, or use alternative='two-sided'."
        )
    return "upper"


@dataclass(frozen=True)
class _Design:
    """A standardised test of `n` units, stopped at `stop_time` or else at failure `n_failures`."""

    model: Model
    n: int
    n_failures: int
    stop_time: float | None

    @cached_property
    def fraction(self) -> float:
        if self.stop_time is None:
            return self.n_failures / self.n
        fraction = float(self.model.family.cdf(self.stop_time, *self.model.shapes))
        if fraction == 0:
            raise ValueError(
                "Under this distribution no unit can fail before the test stops; check its scale."
            )
        return fraction

    def statistic(self, values: FloatArray) -> FloatArray:
        scores = standard_score(self.model, StoppedTest(values, self.n, self.stop_time))
        precision = inverse(standard_information(self.model, self.fraction))
        if len(precision) == 1:
            return scores[..., 0] * np.sqrt(precision[0, 0])
        return np.sum(scores @ precision * scores, axis=-1)

    def draw(self, rng: np.random.Generator, size: int) -> FloatArray:
        """Draw the failures alone, so that the cost does not grow with the count of survivors."""
        family, shapes = self.model.family, self.model.shapes
        if self.stop_time is None:
            at_risk = self.n - np.arange(self.n_failures)
            spacings = rng.standard_exponential((size, self.n_failures)) / at_risk
            return family.ppf(-np.expm1(-np.cumsum(spacings, axis=-1)), *shapes)
        counts = rng.binomial(self.n, self.fraction, size)
        failed = np.arange(max(counts.max(), 1)) < counts[:, None]
        values = np.full(failed.shape, np.inf)
        values[failed] = family.ppf(self.fraction * rng.random(counts.sum()), *shapes)
        return values


@remembered
def _null_law(design: _Design, resampling: Resampling) -> simulate.NullLaw:
    return resampling.null_law(design.statistic, design.draw)
