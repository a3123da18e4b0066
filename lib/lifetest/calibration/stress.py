"""Size of the tests of a regression. Its limits are in `fits`.

Units are shared equally among the stresses 1, 2 and 3, and are used at 0. Log life has a sigma of
one half and falls by 1 with each step. A censored test ends at the median life of stress 1.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from lifetest import fitting, ranks
from lifetest._checks import FloatArray
from lifetest.calibration.cases import Case, censored
from lifetest.results import TestResult
from lifetest.sample import Sample
from lifetest.simulate.engine import Sampler

SIGMA, SLOPE = 0.5, -1.0
_AT_USE = {"weibull": stats.weibull_min(1 / SIGMA), "lognormal": stats.lognorm(SIGMA)}


class Experiment(NamedTuple):
    """An accelerated test that ends when the share `end` has failed at the lowest stress."""

    family: str
    end: float = 1.0
    levels: tuple[float, ...] = (1.0, 2.0, 3.0)

    def stresses(self, n: int) -> FloatArray:
        return np.resize(self.levels, n)

    def sampler(self, n: int) -> Sampler:
        law, factors = _AT_USE[self.family], np.exp(SLOPE * self.stresses(n))
        end = law.ppf(self.end) * factors[0]
        return lambda rng, size: censored(law.rvs((size, n), random_state=rng) * factors, end)

    def fit(self, times: FloatArray, failed: Any) -> fitting.Regression:
        conditions = {"stress": self.stresses(times.size)}
        return fitting.regression(Sample(times, failed), conditions, self.family, resolution=0)


_EXPERIMENTS = {
    "Weibull, complete": Experiment("weibull"),
    "Weibull, censored": Experiment("weibull", 0.5),
    "lognormal, censored": Experiment("lognormal", 0.5),
}


def _test_case(name: str, setting: str, count: int) -> Case:
    experiment = _EXPERIMENTS[setting]
    return Case(
        f"fitting.{name}",
        f"three stresses, {setting}",
        lambda times, failed: getattr(fitting, name)(experiment.fit(times, failed)),
        experiment.sampler,
        sizes=(15,),
        n_resamples=count,
        conservative=experiment.end < 1,
    )


def _groups_differ(times: FloatArray, failed: Any) -> TestResult:
    groups, seed = np.arange(times.size) % 3, int(times[0] * 1e9)
    return ranks.logrank_groups_test(Sample(times, failed), groups, n_resamples=99, rng=seed)


def _lot_matters(times: FloatArray, failed: Any) -> TestResult:
    lots = {"lot": np.resize(list("abc"), times.size)}
    return fitting.condition_test(Sample(times, failed), lots, resolution=0)


_equal_groups = partial(
    Case,
    setting="three equal groups, a fifth censored",
    sampler=Experiment("weibull", 0.8, (1.0,)).sampler,
    sizes=(15,),
)

CASES = (
    _equal_groups(
        "fitting.condition_test", outcome=_lot_matters, n_resamples=300, conservative=True
    ),
    *(_test_case("relation_test", setting, 400) for setting in _EXPERIMENTS),
    *(_test_case("common_shape_test", setting, 150) for setting in list(_EXPERIMENTS)[:2]),
    _equal_groups("ranks.logrank_groups_test", outcome=_groups_differ, n_resamples=600),
)
