"""Size and coverage of the procedures for repair logs. Here n counts systems.

Records end uniformly between ages 1 and 2. Where systems differ, each has its rate multiplied by
a gamma factor of mean 1 and variance 1/2.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from lifetest import repairs
from lifetest.calibration.cases import Case, Miss, holds

_SHAPE = 1.5
_MEAN = 3.0  # repairs by age 1


def power_law_history(
    rng: np.random.Generator, n: int, *, shape: float, mean: Any, spread: float
) -> repairs.History:
    """Simulate `n` systems that expect `mean` repairs by age 1, times a factor of this variance."""
    ends = rng.uniform(1, 2, n)
    factors = rng.gamma(1 / spread, spread, n) if spread else 1.0
    owners = np.repeat(np.arange(n), rng.poisson(mean * factors * ends**shape))
    ages = ends[owners] * rng.random(owners.size) ** (1 / shape)
    repaired = np.arange(owners.size + n) < owners.size
    return repairs.History(np.append(owners, np.arange(n)), np.append(ages, ends), repaired)


def _bursts(rng: np.random.Generator, n: int) -> repairs.History:
    """Simulate steady systems whose every fault is followed by 0, 1 or 2 more soon after."""
    ends = rng.uniform(1, 2, n)
    owners = np.repeat(np.arange(n), rng.poisson(8 * (ends + 1)))
    ages = rng.uniform(-1, ends[owners])
    echoes = rng.integers(3, size=owners.size)
    ages = np.append(ages, np.repeat(ages, echoes) + rng.exponential(0.01, echoes.sum()))
    owners = np.append(owners, np.repeat(owners, echoes))
    seen = (ages > 0) & (ages < ends[owners])
    repaired = np.arange(seen.sum() + n) < seen.sum()
    system = np.append(owners[seen], np.arange(n))
    return repairs.History(system, np.append(ages[seen], ends), repaired)


def _case(
    procedure: str,
    setting: str,
    sizes: tuple[int, ...],
    draw: Callable[..., repairs.History],
    judge: Callable[[repairs.History, np.random.Generator], Any],
) -> Case:
    def outcome(n: int, rng: np.random.Generator) -> Any:
        return judge(draw(rng, n), rng)

    return Case(f"repairs.{procedure}", setting, outcome, sizes=sizes, n_resamples=600)


def _trend(history: repairs.History, rng: np.random.Generator, **options: Any) -> Any:
    return repairs.trend_test(history, n_resamples=199, rng=rng, **options)


def _curve(truth: float, history: repairs.History, _: object) -> Miss:
    return holds(repairs.mean_cumulative(history).confidence_interval(1.0), truth)


def _fitted(method: str, what: str, argument: object, truth: float) -> Case:
    def judge(history: repairs.History, _: object) -> Miss:
        return holds(getattr(repairs.fit(history), method)(argument), truth)

    return _case(f"PowerLawFit.{method}", f"systems differ, {what}", (15,), _unequal, judge)


def _count_case(setting: str, n: int, spread: float) -> Case:
    def outcome(n: int, rng: np.random.Generator) -> Miss:
        factors = rng.gamma(1 / spread, spread, n) if spread else np.ones(n)
        history = power_law_history(rng, n, shape=_SHAPE, mean=5 * factors, spread=0)
        ends = history.ends[np.argsort(history.systems)]
        count = rng.poisson(5 * factors @ ((ends + 0.5) ** _SHAPE - ends**_SHAPE))
        return holds(repairs.fit(history).forecast(0.5).prediction_interval(), int(count))

    name = "repairs.RepairForecast.prediction_interval"
    return Case(name, setting, outcome, sizes=(n,), conservative=True)


_steady = partial(power_law_history, shape=1, mean=12, spread=0.5)
_unequal = partial(power_law_history, shape=_SHAPE, mean=_MEAN, spread=0.5)
_alone = partial(power_law_history, shape=_SHAPE, mean=15, spread=0)
_CURVE = "MeanCumulative.confidence_interval"

CASES = (
    _count_case("three like systems run 0.5 more", 3, 0),
    _count_case("systems differ, and run 0.5 more", 15, 0.5),
    _case("trend_test", "one system", (1,), partial(_steady, spread=0), _trend),
    _case("trend_test", "systems differ", (4, 30), _steady, _trend),
    _case("trend_test", "repairs in bursts", (3, 30), _bursts, _trend),
    _case("trend_test", "Poisson variance", (10,), _steady, partial(_trend, variance="poisson")),
    _case(_CURVE, "one system", (1,), _alone, partial(_curve, 15)),
    _case(_CURVE, "systems differ", (10, 40), _unequal, partial(_curve, _MEAN)),
    _fitted("confidence_interval", "shape", "shape", _SHAPE),
    _fitted("confidence_interval", "scale", "scale", _MEAN ** (-1 / _SHAPE)),
    _fitted("expected_interval", "at age 2", 2.0, _MEAN * 2**_SHAPE),
    _fitted("rate_interval", "at age 2", 2.0, _MEAN * _SHAPE * 2 ** (_SHAPE - 1)),
)
