"""Checks on the arguments and the samples that the exponential procedures share."""

from typing import NamedTuple

import numpy as np

from lifetest import _checks
from lifetest.sample import Sample, SampleLike, require
from lifetest.sample.exposure import Exposure, time_beyond
from lifetest.sample.lifetimes import TIE_TOLERANCE, last_age

#: The kinds of censoring for which the count of failures is fixed in advance.
STOPPED_AT_A_FAILURE = ("none", "type-ii")
STATISTICS = ("total-time", "simple")
MAX_UNITS = 10**9
#: Laws that are a sum or product over the failures take memory in proportion to their count.
MAX_FAILURES = 10**7


def level(alpha: float, alternative: str) -> tuple[float, str]:
    """Return the level and the side of a test."""
    _checks.one_of("alternative", alternative, _checks.ALTERNATIVES)
    return _checks.proportion("alpha", alpha), alternative


def design(n: int, n_failures: int, *, min_failures: int = 1) -> tuple[int, int]:
    """Return the counts of units on test and of failures awaited."""
    r = _checks.count("n_failures", n_failures, minimum=min_failures, maximum=MAX_FAILURES)
    return _checks.count("n, the count of units on test,", n, minimum=r, maximum=MAX_UNITS), r


def guarantee_time(location: float) -> float:
    """Return a stated location, which is an age and so not negative."""
    if _checks.finite("location", location) < 0:
        raise ValueError(f"location is an age and cannot be negative; got {location!r}.")
    return float(location)


def first_failure(sample: Sample) -> float:
    """Return the earliest failure time; infinity if nothing failed."""
    return float(sample.rows.high.min())


def known_location(location: float, first: float) -> float:
    """Return a stated location, unless a unit failed before it."""
    location = guarantee_time(location)
    if first < location * (1 - TIE_TOLERANCE):
        raise ValueError(
            f"A unit failed at {first:g}, before the stated location {location:g}. "
            "Lower the location, or pass location=None to estimate it."
        )
    return location


def require_spread(time: float, origin: str) -> float:
    """Return a time that a scale is estimated from, unless it is zero."""
    if time <= 0:
        raise ValueError(
            f"No time passed between {origin} and the last time used, so these data say nothing "
            "about the scale. Use later failures, or record the times more finely."
        )
    return time


def at_risk_before(sample: Sample, age: float) -> tuple[int, int]:
    """Return the fewest and the most units at risk at any time from zero up to `age`."""
    knots, present = Exposure.of_sample(sample)
    counts = present[: max(np.searchsorted(knots, age * (1 - TIE_TOLERANCE)), 1)]
    if knots[0] > 0:
        counts = np.append(counts, 0)
    return int(counts.min()), int(counts.max())


class StoppedTest(NamedTuple):
    """All that a complete or Type II sample says about location and scale."""

    n: int
    r: int
    first: float
    span: float  # from the first failure to the last
    time_after_first: float


def stopped_test(data: SampleLike, procedure: str, *, min_failures: int = 1) -> StoppedTest:
    """Reduce a sample to its sufficient statistics, or refuse it."""
    sample = require(
        data,
        procedure,
        censoring=STOPPED_AT_A_FAILURE,
        counts=True,
        min_failures=min_failures,
        instead="the confidence limits of exponential.fit",
    )
    first = first_failure(sample)
    time = time_beyond(sample, first)
    span = last_age(sample) - first if time > 0 else 0.0
    return StoppedTest(sample.n, sample.n_failures, first, span, time)
