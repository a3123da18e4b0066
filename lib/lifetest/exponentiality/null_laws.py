"""The null laws of the tests of exponentiality, and what censoring does to them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifetest import _checks
from lifetest._checks import FloatArray, IntArray
from lifetest.exponentiality.time_on_test import time_left_out
from lifetest.pvalues import Observed, Resampling, Tails, remembered
from lifetest.results import TestResult
from lifetest.sample import Sample
from lifetest.sample.direction import as_given
from lifetest.sample.lifetimes import last_age
from lifetest.simulate import NullLaw
from lifetest.simulate.engine import DEFAULT_SEED, Sampler

#: For each alternative, the tail of the statistic in which the test rejects.
AGEING = {"ifr": "upper", "dfr": "lower", "two-sided": "two-sided"}
OMNIBUS = {"two-sided": "upper"}

#: Up to this sample size, single precision moves a simulated distance by under 1e-5, a small part
#: of the simulation error of a critical value.
SINGLE_PRECISION_LIMIT = 3000

_RANDOM_COUNT = "exact for a fixed count of failures; approximate under this censoring"

#: At a fixed time with more failures, the law for a fixed count errs little, and is far quicker.
BOOTSTRAP_LIMIT = 300

# The bootstrap calibrates whatever standardisation it is given, so rough moments serve.
_MOMENT_SAMPLES = 1000
_FEWEST_FAILURES = 3  # that every statistic is defined for


def exponentials(n: int) -> Sampler:
    """Make a sampler of unit exponential lifetimes, which is also the null law of spacings."""
    return lambda rng, size: rng.standard_exponential((size, n))


def ordered_exponentials(n: int) -> Sampler:
    """Make a sampler of sorted unit exponential lifetimes, built from spacings with no sort."""
    mean_gaps = 1 / np.arange(n, 0.0, -1.0)

    def sampler(rng: np.random.Generator, size: int) -> FloatArray:
        gaps = rng.standard_exponential((size, n))
        gaps *= mean_gaps
        return np.cumsum(gaps, axis=-1, out=gaps)

    return sampler


def single_precision_exponentials(n: int) -> Sampler:
    """Make a faster `ordered_exponentials`, for samples up to `SINGLE_PRECISION_LIMIT`."""
    factors = -1 / np.arange(n, 0, -1, dtype=np.float32)

    def sampler(rng: np.random.Generator, size: int) -> NDArray[np.float32]:
        # A vectorised logarithm is quicker than the generator's own exponential variables.
        gaps = rng.random((size, n), dtype=np.float32)
        np.subtract(1, gaps, out=gaps)
        np.log(gaps, out=gaps)
        gaps *= factors
        return np.cumsum(gaps, axis=-1, out=gaps)

    return sampler


@dataclass(frozen=True)
class Simulation:
    """The null law of ``statistic(samples, *options)`` on samples of size `n` from `sampler`."""

    statistic: Callable[..., Any]
    n: int
    options: tuple[Any, ...] = ()
    sampler: Callable[[int], Sampler] = exponentials

    @property
    def is_named(self) -> bool:
        """Whether the options are names or numbers; a function or an array could change."""
        return all(isinstance(option, str | float | None) for option in self.options)

    def __call__(self, resampling: Resampling) -> NullLaw:
        """Simulate the law, or recall it where the seed and the options determine it."""
        return (_remembered if self.is_named else _simulate)(self, resampling)

    def tails(self, value: float, resampling: Resampling) -> Tails:
        """Look `value` up in this law, which stands in for a limit with no usable formula."""
        return Tails.simulated(self(resampling), value)


def _simulate(simulation: Simulation, resampling: Resampling) -> NullLaw:
    sampler = simulation.sampler(simulation.n)
    return resampling.null_law(lambda x: simulation.statistic(x, *simulation.options), sampler)


_remembered = remembered(_simulate)


def simulated_up_to(n: int, limit: int = 3000) -> str:
    """Choose the method for a statistic with no exact law."""
    return "monte-carlo" if n <= limit else "asymptotic"


def conclude(
    observed: Observed,
    sample: Sample,
    alternative: str,
    method: str,
    resampling: Resampling,
    tails: dict[str, str] = AGEING,
) -> TestResult:
    """Finish a test of exponentiality, allowing for the way in which `sample` was censored."""
    tail = tails[_checks.one_of("alternative", alternative, tails)]
    # Only statistics of the spacings take censored samples.
    if sample.censoring == "type-i" and not sample.truncated:
        observed = _at_fixed_time(observed, sample, method)
    is_exact = (observed.auto if method == "auto" else method) == "exact"
    count_is_random = sample.censoring not in ("none", "type-ii")
    given, left_out = as_given(sample)
    approximate = _RANDOM_COUNT if is_exact and count_is_random else None
    cautions = left_out, time_left_out(sample), approximate
    return observed.conclude(
        TestResult,
        tail,
        method,
        resampling,
        alternative=alternative,
        n_failures=given.n_failures,
        n_censored=given.n_censored,
        warning="; ".join(filter(None, cautions)) or None,
    )


def _at_fixed_time(observed: Observed, sample: Sample, method: str) -> Observed:
    """Put the bootstrap of the whole test in place of the law for a fixed count of failures."""
    simulation = observed.simulation
    needed = method == "auto" and sample.n_failures <= BOOTSTRAP_LIMIT
    if not (isinstance(simulation, Simulation) and simulation.is_named):
        if needed:
            _checks.warn(
                f"{observed.name}: with your own weights or kernel, the p-value takes the count of "
                "failures as fixed. In a test stopped at a fixed time its size can then reach 8% "
                "for 5%. Use a named family, or choose a method to accept this."
            )
        return observed
    if not needed and (observed.auto if method == "auto" else method) != "monte-carlo":
        return observed
    mean, deviation = _moments(simulation)
    return replace(
        observed,
        auto="monte-carlo",
        simulation=partial(bootstrap, sample, simulation),
        statistic=(observed.statistic - mean) / deviation,
        reported=observed.statistic if observed.reported is None else observed.reported,
    )


def bootstrap(sample: Sample, simulation: Simulation, resampling: Resampling) -> NullLaw:
    """Simulate the whole of a test that was stopped at a fixed time, at the estimated rate.

    The count of failures is then random, and the law for a fixed count finds wear-out too often.
    Each statistic is standardised for its own count.
    """
    n, r = sample.n, sample.n_failures
    stop = last_age(sample) * r / sample.total_time  # in units of the mean life
    most = min(n, r + 10 + math.ceil(7 * math.sqrt(r)))  # more failures are all but impossible
    at_risk = np.arange(n, n - most, -1)

    def sampler(rng: np.random.Generator, size: int) -> tuple[FloatArray, IntArray]:
        spacings, counts = np.empty((size, most)), np.zeros(size, dtype=np.int64)
        while (again := counts < min(r, _FEWEST_FAILURES)).any():
            spacings[again] = drawn = rng.standard_exponential((np.count_nonzero(again), most))
            counts[again] = np.sum(np.cumsum(drawn / at_risk, axis=-1) <= stop, axis=-1)
        return spacings, counts

    def standardised(spacings: FloatArray, counts: IntArray) -> FloatArray:
        values = np.empty(counts.size)
        for count in np.unique(counts).tolist():
            rows = counts == count
            mean, deviation = _moments(replace(simulation, n=count))
            raw = simulation.statistic(spacings[rows, :count], *simulation.options)
            values[rows] = (raw - mean) / deviation
        return values

    return resampling.null_law(standardised, sampler)


@lru_cache(maxsize=4096)
def _moments(simulation: Simulation) -> tuple[float, float]:
    values = _simulate(simulation, Resampling(_MOMENT_SAMPLES, DEFAULT_SEED, 1)).values
    return float(values.mean()), float(values.std())
