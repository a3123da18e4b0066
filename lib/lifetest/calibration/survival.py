"""Size and coverage of the censored procedures, with 40% of the units censored at random.

The Monte Carlo procedures run with 39 resamples and a new seed each time. The count of resamples
bears on power, not on size. tests/benchmarks/censoring_study.py covers many more designs.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from lifetest import survival
from lifetest._checks import FloatArray
from lifetest.calibration.cases import Case, Miss, holds
from lifetest.sample import Sample
from lifetest.simulate.engine import Sampler

_AGE = 0.4

#: Each estimate, and the true curve.
_CURVES: dict[str, tuple[Any, Any]] = {
    "KaplanMeier": (survival.kaplan_meier, lambda t: np.exp(-t)),
    "NelsonAalen": (survival.nelson_aalen, lambda t: t),
}


def _seeded(n: int, **censoring: Any) -> Sampler:
    draw = survival.censored_draws(stats.expon(), n, **censoring)
    return lambda rng, size: (*draw(rng, size), rng.integers(2**62, size=size))


def _case(procedure: str, setting: str, judge: Callable[[Sample, int], Any]) -> Case:
    return Case(
        f"survival.{procedure}",
        f"40% censored at random, {setting}",
        lambda times, failed, seed: judge(Sample(times, failed), int(seed)),
        partial(_seeded, koziol_green=2 / 3),
        sizes=(25, 80),
        n_resamples=800 if procedure.endswith("_interval") else 500,
        conservative=procedure.endswith("_interval"),
    )


def _interval(curve: str, method: str, setting: str, at: float, truth: float) -> Case:
    def covers(sample: Sample, seed: int) -> Miss:
        return holds(getattr(_CURVES[curve][0](sample), method)(at, transform="auto"), truth)

    return _case(f"{curve}.{method}", setting, covers)


def _band(curve: str, kind: str) -> Case:
    estimate, truth = _CURVES[curve]

    def covers(sample: Sample, seed: int) -> bool:
        return estimate(sample).confidence_band(kind, n_resamples=39, rng=seed).contains(truth)

    return _case(f"{curve}.confidence_band", kind, covers)


def _test(name: str, setting: str = "rate estimated", **options: Any) -> Case:
    test = partial(getattr(survival, name), n_resamples=39, **options)
    return _case(name, setting, lambda sample, seed: test(sample, rng=seed))


def _inspected(n: int) -> Sampler:
    """Draw lives, and for each the first of inspections that come every 0.3 until about 1.5."""
    return lambda rng, size: (rng.exponential(size=(size, n)), rng.uniform(0, 0.3, (size, n)))


def _turnbull(method: str, setting: str, at: float, truth: float) -> Case:
    def covers(lives: FloatArray, first: FloatArray) -> Miss:
        found = first + 0.3 * np.ceil((lives - first) / 0.3)
        low = np.clip(found - 0.3, 0, first + 1.2)
        high = np.where(lives > first + 1.2, np.inf, found)
        return holds(getattr(survival.turnbull(Sample.intervals(low, high)), method)(at), truth)

    return Case(
        f"survival.Turnbull.{method}",
        f"five inspections, a schedule for each unit, {setting}",
        covers,
        _inspected,
        sizes=(40,),
        n_resamples=200 if method == "confidence_interval" else 50,
        conservative=True,
    )


CASES = (
    _interval("KaplanMeier", "confidence_interval", "at survival 0.67", _AGE, np.exp(-_AGE)),
    _interval("NelsonAalen", "confidence_interval", "at survival 0.67", _AGE, _AGE),
    _interval("KaplanMeier", "quantile_interval", "median", 0.5, np.log(2)),
    _turnbull("confidence_interval", "at survival 0.67", _AGE, np.exp(-_AGE)),
    _turnbull("quantile_interval", "median", 0.5, np.log(2)),
    *(_band("KaplanMeier", kind) for kind in ("equal-precision", "hall-wellner", "constant")),
    _band("NelsonAalen", "equal-precision"),
    _test("maximal_deviation_test"),
    _test("fleming_harrington_test"),
    _test("average_deviation_test"),
    _test("koziol_green_test"),
    _test("linear_rank_test"),
    _test("straight_line_test"),
    _test("kuiper_test"),
    _test("linear_rank_test", "rate given", rate=1),
    _test("hollander_proschan_test", "rate given", rate=1),
    replace(_test("hollander_proschan_test"), conservative=True),
    _test("average_deviation_test", "constant kind, rate estimated", kind="constant"),
    replace(
        _test("mihalko_moore_test"),
        setting="stopped when 60% have failed, rate estimated",
        sampler=lambda n: _seeded(n, n_failures=round(0.6 * n)),
    ),
)
