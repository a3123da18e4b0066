"""Coverage of forecasts, stocks and the best age, and how often noise is advised an age.

Each simulated fleet is seen up to today and fitted, and then runs on.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from lifetest import decisions, fitting, simulate
from lifetest._checks import FloatArray
from lifetest.calibration import designs
from lifetest.calibration.cases import Case, Miss, holds
from lifetest.sample import Sample
from lifetest.survival import censored_draws

_WEIBULL, _WEARING = stats.weibull_min(2), stats.weibull_min(2.5)
_BEST_AGE = decisions.replacement_age(_WEARING, 1, 5).age
_case = partial(Case, n_resamples=200, conservative=True)


class Fleet(NamedTuple):
    """Equal cohorts of the given `ages`, each inspected `inspections` times, or watched if 0."""

    ages: tuple[float, ...]
    horizon: float
    inspections: int = 0
    family: str = "weibull"
    law: Any = _WEIBULL

    def today(self, lives: FloatArray) -> tuple[Sample, int]:
        """Return what is known of these lives, and the count of failures within the horizon."""
        ages = np.resize(self.ages, lives.size)
        failed = lives <= ages
        low = high = lives[failed]
        if self.inspections:
            step = ages[failed] / self.inspections
            low = np.floor(low / step) * step
            high = low + step
        cohorts, counts = np.unique(ages[~failed], return_counts=True)
        sample = Sample.intervals(
            np.append(low, cohorts),
            np.append(high, np.full(cohorts.size, np.inf)),
            counts=np.append(np.ones(low.size), counts),
        )
        return sample, int(np.sum(~failed & (lives <= ages + self.horizon)))


def _forecast(setting: str, fleet: Fleet, n: int) -> Case:
    def covered(lives: FloatArray) -> Miss:
        sample, count = fleet.today(lives)
        try:
            fit = fitting.fit(sample, fleet.family, resolution=0)
        except fitting.NoEstimateError:  # then nothing is ruled out
            return holds((0, sample.n_censored), count)
        ahead = decisions.forecast(fit, sample, fleet.horizon, replaced=False)
        return holds(ahead.prediction_interval(), count)

    name, draws = "decisions.Forecast.prediction_interval", partial(simulate.draws, fleet.law)
    return _case(name, setting, covered, draws, sizes=(n,), n_resamples=150)


def fit_to_test(rng: np.random.Generator, law: Any, n: int, share: float) -> fitting.Fit:
    """Fit `n` units that were run to the age by which this `share` fails."""
    return fitting.fit(designs.type_i(law, n, rng, share)[0], resolution=0)


def _replacements(rng: np.random.Generator, law: Any, ages: FloatArray, horizon: float) -> Any:
    """Simulate the spares used by units of these `ages`, summed over the last axis."""
    clocks = law.isf(law.sf(ages) * rng.random(ages.shape)) - ages
    used = np.zeros(ages.shape, dtype=int)
    while (due := clocks <= horizon).any():
        used += due
        clocks[due] += law.rvs(due.sum(), random_state=rng)
    return used.sum(axis=-1)


def _stocked(n: int, rng: np.random.Generator) -> bool:
    fit, ages = fit_to_test(rng, _WEIBULL, n, 0.5), np.repeat([0.0, 0.8], 20)
    return bool(_replacements(rng, _WEIBULL, ages, 3) <= decisions.spares(fit, ages, 3).stock(0.95))


def _best_age_covered(n: int, rng: np.random.Generator) -> Miss:
    fit = fit_to_test(rng, _WEARING, n, 0.5)
    return holds(decisions.replacement_age(fit, 1, 5).confidence_interval(), _BEST_AGE)


def _scheduled(lives: FloatArray) -> Miss:
    fleet = Fleet((0.1, 0.2, 0.3), 0.15)
    sample, _ = fleet.today(lives)
    fit = fitting.fit(sample, resolution=0)
    ahead = decisions.forecast(fit, sample, 0.3, warranty=0.5, replaced=False)
    ages = np.resize(fleet.ages, lives.size)
    count = np.sum((lives > ages + 0.15) & (lives <= np.minimum(ages + 0.3, 0.5)))
    return holds(tuple(ahead.schedule(0.15).loc[2, ["low", "high"]]), count)


def _advised(times: FloatArray, failed: Any) -> bool:
    sample, seed = Sample(times, failed), int(times[0] * 1e9)
    try:
        return decisions.replacement_age(sample, 1, 10, n_resamples=99, rng=seed).age < np.inf
    except fitting.NoEstimateError:
        return False


CASES = (
    _case(
        "decisions.replacement_age",
        "exponential lives, a third censored, a failure ten times as dear",
        _advised,
        partial(censored_draws, stats.expon(), censoring_law=stats.uniform(0, 3)),
        sizes=(40,),
        kind="size",
        n_resamples=400,
    ),
    _forecast("one cohort, 1% failed, run as long again", Fleet((0.1,), 0.1), 600),
    _forecast("three cohorts, inspected four times", Fleet((0.2, 0.4, 0.6), 0.2, 4), 200),
    _case(
        "decisions.Forecast.schedule",
        "three cohorts, the second period, in which warranties end",
        _scheduled,
        partial(simulate.draws, _WEIBULL),
        sizes=(300,),
    ),
    _case(
        "decisions.Spares.stock",
        "fitted to a test with half censored; 40 units run for over three lives",
        _stocked,
        sizes=(20,),
    ),
    _case(
        "decisions.Replacement.confidence_interval",
        "Weibull shape 2.5, half censored, a failure five times as dear",
        _best_age_covered,
        sizes=(30,),
        n_resamples=600,
    ),
)
