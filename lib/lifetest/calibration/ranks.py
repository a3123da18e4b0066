"""Size of the two-sample tests. Here n counts both groups, of which two fifths are in x."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from lifetest import ranks
from lifetest._checks import BoolArray, FloatArray
from lifetest.calibration.cases import Case, censored
from lifetest.results import TestResult
from lifetest.sample import Sample
from lifetest.simulate.engine import Sampler


def _in_x(n: int) -> int:
    return 2 * n // 5


def _weibull(shape: float, n: int) -> Sampler:
    return lambda rng, size: rng.weibull(shape, (size, n))


def _rounded(n: int) -> Sampler:
    return lambda rng, size: np.ceil(rng.exponential(3, (size, n)))


def _censored(x_limit: float, y_limit: float, n: int) -> Sampler:
    means = np.where(np.arange(n) < _in_x(n), x_limit, y_limit)

    def sampler(rng: np.random.Generator, size: int) -> Any:
        lives, limits = rng.exponential(1, (size, n)), rng.exponential(means, (size, n))
        # The first unit of each group is never withdrawn, so the groups can always be compared.
        limits[:, [0, -1]] = np.inf
        return censored(lives, limits)

    return sampler


def _seeded(n: int) -> Sampler:
    """Add a seed to each sample, so that the error of a short simulation averages out."""
    return lambda rng, size: (*_UNLIKE(n)(rng, size), rng.integers(2**63, size=size))


def _late_entry(n: int, rng: np.random.Generator, size: int) -> Any:
    """Watch each unit for a short time from an age of its own, x for half as long as y."""
    entry, lives = rng.uniform(0, 2, (size, n)), rng.exponential(13, (size, n))
    limits = rng.uniform(0, np.where(np.arange(n) < _in_x(n), 0.5, 1.0), (size, n))
    return entry + np.minimum(lives, limits), lives <= limits, entry


def _logrank(
    times: FloatArray, failed: BoolArray, entry: FloatArray | None = None, **options: Any
) -> TestResult:
    m = _in_x(times.size)
    x, y = (
        Sample(times[part], failed[part], entry=None if entry is None else entry[part])
        for part in (slice(m), slice(m, None))
    )
    return ranks.logrank_test(x, y, **options)


def _complete(
    test: Callable[..., TestResult],
    setting: str,
    sampler: Callable[[int], Sampler],
    sizes: tuple[int, ...] = (10, 20),
    **options: Any,
) -> Case:
    def outcome(times: FloatArray) -> TestResult:
        return test(*np.split(times, [_in_x(times.size)]), **options)

    name, discrete = f"ranks.{test.__name__}", test is not ranks.f_test
    return Case(name, setting, outcome, sampler, sizes=sizes, conservative=discrete)


_AGEING, _ALIKE, _UNLIKE = partial(_weibull, 2), partial(_censored, 3, 3), partial(_censored, 1, 5)
_logrank_case = partial(Case, "ranks.logrank_test")

CASES = (
    _complete(ranks.rank_test, "Savage scores", _AGEING),
    _complete(ranks.rank_test, "Wilcoxon scores", _AGEING, (10, 100), scores="wilcoxon"),
    _complete(ranks.rank_test, "Fisher-Yates scores", _AGEING, (20,), scores="fisher-yates"),
    _complete(ranks.rank_test, "Savage scores, heavy ties", _rounded, (20,)),
    _complete(ranks.lehmann_test, "against a ratio of 2", _AGEING, ratio=2),
    _complete(ranks.f_test, "exponential lives", partial(_weibull, 1), (10, 100)),
    *(
        _complete(ranks.studentised_test, f"Weibull shape {shape}", partial(_weibull, shape), sizes)
        for shape, sizes in ((0.5, (10, 20)), (0.3, (15,)), (20, (15,)))
    ),
    _logrank_case("both groups censored alike", _logrank, _ALIKE, sizes=(10,), conservative=True),
    _logrank_case(
        "x censored more than y; 199 random splits",
        lambda times, failed, seed: _logrank(times, failed, n_resamples=199, rng=int(seed)),
        _seeded,
        sizes=(30,),
        n_resamples=2000,
    ),
    _logrank_case("x censored more than y", _logrank, _UNLIKE, sizes=(1000,)),
    _logrank_case(
        "late entry, 3% fail, x watched for less time",
        _logrank,
        lambda n: partial(_late_entry, n),
        sizes=(2000,),
        conservative=True,
    ),
)
