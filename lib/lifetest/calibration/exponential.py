"""Size and coverage of the exponential procedures, on exponential lives of scale 1."""

import math
from collections.abc import Callable
from functools import partial
from operator import methodcaller
from typing import Any

import numpy as np
from scipy import stats

from lifetest import exponential
from lifetest.calibration.cases import Case, censored, covers, holds, on_sample
from lifetest.sample import Sample
from lifetest.simulate.engine import Sampler
from lifetest.survival import censored_draws

_LOCATION = 0.5
_B10 = -math.log(0.9)


def _type_ii(n: int, location: float = _LOCATION) -> Sampler:
    """Stop when half have failed."""
    return censored_draws(stats.expon(location), n, n_failures=n // 2)


def _late_entry(n: int, rng: np.random.Generator, size: int) -> tuple[Any, ...]:
    entry = rng.uniform(0, 1, (size, n))
    return *censored(*(entry + rng.exponential(size=(2, size, n)))), entry


def _two_groups(n: int) -> Sampler:
    one, other = _type_ii(n), _type_ii(n // 2)
    return lambda rng, size: (*one(rng, size), *other(rng, size))


#: A test of Type I stops when half are expected to have failed.
_DESIGNS: dict[str, Callable[[int], Sampler]] = {
    "Type II": partial(_type_ii, location=0.0),
    "Type I": partial(censored_draws, stats.expon(), stop_time=math.log(2)),
    "random censoring": partial(censored_draws, stats.expon(), censoring_law=stats.expon()),
    "censoring and late entry": lambda n: partial(_late_entry, n),
    "location estimated, Type II": _type_ii,
    "location estimated, random censoring": partial(
        censored_draws, stats.expon(_LOCATION), censoring_law=stats.expon(scale=6)
    ),
}

_case = partial(Case, kind="coverage", sizes=(8, 40))


def _fit(what: str, design: str, limits: Callable[[Any], Any], truth: float, **more: Any) -> Case:
    """Judge limits of the fit. They are exact only if the test stopped at a failure."""
    location = None if design.startswith("location estimated") else 0.0
    outcome = covers(lambda sample: limits(exponential.fit(sample, location=location)), truth)
    more = {"conservative": not design.endswith("Type II")} | more
    return _case("exponential.fit", f"{what}, {design}", outcome, _DESIGNS[design], **more)


def _test(name: str, setting: str, truth: float, **options: Any) -> tuple[Case, Case]:
    """Measure a test's size, and the coverage of the interval that inverts it."""
    test = partial(getattr(exponential, name), **options)
    inverted = covers(lambda sample: test(sample).confidence_interval(), truth)
    case = partial(_case, f"exponential.{name}", f"Type II, {setting}", sampler=_type_ii)
    return case(on_sample(test), kind="size"), case(inverted, equal_tails=False)


def _two_locations(*arrays: Any) -> exponential.ExactTestResult:
    return exponential.two_location_test(Sample(*arrays[:2]), Sample(*arrays[2:]))


def _from_two_failures(sample: Sample) -> tuple[float, float]:
    fit = exponential.order_statistic_fit(sample, (2, sample.n_failures), location=None)
    return fit.confidence_interval("location")


_limits = partial(methodcaller, "confidence_interval")
_scale = _limits("scale")
_TARGETS: dict[str, tuple[Callable[[Any], Any], float]] = {
    "scale": (_scale, 1),
    "location": (_limits("location"), _LOCATION),
    "mean": (_limits("mean"), _LOCATION + 1),
    "B10": (lambda fit: fit.quantile_interval(0.1), _LOCATION + _B10),
    "reliability": (lambda fit: fit.sf_interval(_LOCATION + 1), math.exp(-1)),
}


def _shifted(what: str, design: str, **more: Any) -> Case:
    design, equal_tails = f"location estimated, {design}", what != "location"
    return _fit(what, design, *_TARGETS[what], equal_tails=equal_tails, **more)


_lower = _limits("scale", alternative="greater")
_by_ratio = _limits("scale", method="likelihood-ratio")
_two = partial(_case, "exponential.two_location_test", "Type II, n and n/2 units")

CASES = (
    _fit("scale", "Type II", _scale, 1),
    _fit("scale", "Type I", _scale, 1),
    _fit("scale", "random censoring", _scale, 1),
    _fit("scale", "censoring and late entry", _scale, 1),
    _fit("lower bound on scale", "Type I", _lower, 1, equal_tails=False),
    _fit("scale by likelihood ratio", "random censoring", _by_ratio, 1, conservative=False),
    _fit("B10", "Type II", lambda fit: fit.quantile_interval(0.1), _B10),
    _fit("reliability", "Type I", lambda fit: fit.sf_interval(_B10), 0.9),
    _case(
        "exponential.order_statistic_fit",
        "scale, Type II",
        covers(lambda s: _scale(exponential.order_statistic_fit(s, s.n_failures)), 1),
        _DESIGNS["Type II"],
    ),
    *(_shifted(what, "Type II") for what in _TARGETS),
    _case(
        "exponential.order_statistic_fit",
        "location from the second and the last failure, Type II",
        covers(_from_two_failures, _LOCATION),
        _type_ii,
    ),
    # Sixteen units make it all but certain that two fail, as this fit needs.
    *(_shifted(what, "random censoring", sizes=(16, 40)) for what in ("location", "B10")),
    *_test("scale_test", "total time", 1, scale=1, location=_LOCATION),
    *_test("scale_test", "simple, location unknown", 1, scale=1, location=None, statistic="simple"),
    *_test("location_test", "total time", _LOCATION, location=_LOCATION),
    *_test("location_test", "simple", _LOCATION, location=_LOCATION, statistic="simple"),
    *_test("location_test", "scale known", _LOCATION, location=_LOCATION, scale=1),
    *_test("joint_test", "half failed", 1, location=_LOCATION, scale=1),
    _two(_two_locations, _two_groups, kind="size"),
    _two(lambda *arrays: holds(_two_locations(*arrays).confidence_interval(), 0), _two_groups),
)
