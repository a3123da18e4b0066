"""Each side's error for the default limits of `fitting.fit` and `fitting.regression`, and Wald's.

The search for a limit is the costly step. So the signed root is found at the true value alone,
and the public method is called only where its limit might tell another story.
"""

import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import special

from lifetest import fitting
from lifetest.calibration.cases import Case, Miss, holds
from lifetest.calibration.designs import DESIGNS, age, found_at, law_of, until
from lifetest.likelihood.families import FAMILIES
from lifetest.likelihood.profile import Profile, Quantity
from lifetest.likelihood.solution import Solution

_SHAPES = (0.3, 1.5, 4.0, 20.0)
_COUNTS = {"exponential": 2000, "weibull": 1500}
_SURVIVAL = 0.7
_Z = float(special.ndtri(0.975))


class Target(NamedTuple):
    """A public method of limits with its true value, and the same in the likelihood's terms."""

    limits: Callable[..., tuple[float, float]]
    truth: float
    quantity: Quantity
    value: float
    #: -1 if the truth falls as the value rises.
    sign: int = 1


def judge(profile: Profile, target: Target) -> Miss:
    """Judge the default limits, and Wald's."""
    wald = target.sign * profile.root(target.quantity, target.value, "wald")
    distance = abs(target.value - profile.estimate(target.quantity))
    miss = Miss(False, False)
    if not distance / 0.5 < abs(wald) < 0.7:  # else near the top of a well-curved likelihood
        root = target.sign * profile.root(target.quantity, target.value)
        miss = Miss(root < -_Z, root > _Z)
        # On a ridge the root can fall back.
        if profile.model.rows.entry.all() and not abs(root) < _Z:
            side = "less" if root > 0 else "greater"
            miss = holds(target.limits(confidence_level=0.975, alternative=side), target.truth)
    return Miss(miss.too_high, miss.too_low, Miss(wald < -_Z, wald > _Z))


@cache
def _mean(family: str, shape: float) -> float:
    finite = shape > FAMILIES[family].least_sharpness_for_mean
    return float(law_of(family, shape).mean()) if finite else math.inf


def _targets(fit: fitting.Fit, shape: float) -> tuple[Profile, dict[str, Target]]:
    solution, family, law = fit._solution, FAMILIES[fit.family], law_of(fit.family, shape)
    assert isinstance(solution, Solution)
    x, origin = solution.x, solution.profile.model.origin

    def an_age(limits: Any, truth: float, kind: str, at: float = 0.0) -> Target:
        return Target(limits, truth, Quantity(kind, x, at), math.log(truth) - origin)

    targets = {"scale": an_age(partial(fit.confidence_interval, "scale"), 1.0, "scale")}
    if family.sharpness:  # every other limit is a function of this one
        return solution.profile, targets
    power, when = family.shape_power, age(law, 1 - _SURVIVAL)
    tenth, link = (float(family.link(math.log(share))) for share in (0.9, _SURVIVAL))
    sharpness, at_age = Quantity("sharpness", x), Quantity("link", x, math.log(when) - origin)
    limits = partial(fit.confidence_interval, "shape")
    targets["shape"] = Target(limits, shape**power, sharpness, math.log(shape), power)
    targets["B10"] = an_age(partial(fit.quantile_interval, 0.1), age(law, 0.1), "quantile", tenth)
    targets["survival"] = Target(partial(fit.sf_interval, when), _SURVIVAL, at_age, link, -1)
    if (mean := _mean(fit.family, shape)) < math.inf:
        targets["mean"] = an_age(partial(fit.confidence_interval, "mean"), mean, "mean")
    return solution.profile, targets


def _one_law(family: str, shape: float, design: str, n: int, rng: Generator) -> Any:
    sample, options = DESIGNS[design][0](law_of(family, shape), n, rng)
    options.setdefault("resolution", 0)
    fit = fitting.fit(sample, family, **options)
    if not fit.n_failures:
        return None
    profile, targets = _targets(fit, shape)
    return {name: judge(profile, target) for name, target in targets.items()}


def _at_use(family: str, shape: float, design: str, n: int, rng: Generator) -> dict[str, Miss]:
    """Test at stresses 2, 3 and 4, for use at 0. The `slope` is the log acceleration of a step."""
    law, tested = law_of(family, shape), np.resize([2.0, 3.0, 4.0], n)
    slope = math.log(age(law, 0.75) / age(law, 0.4))
    lives = law.rvs(n, random_state=rng) * np.exp(-slope * tested)
    end = math.inf if design == "complete" else age(law, 0.45) * math.exp(-2 * slope)
    sample = until(lives, end)
    if design == "inspected":
        sample = found_at(lives, end * np.exp(-slope * np.arange(4, -1, -1)))
    conditions = {"stress": tested}
    model = fitting.regression(sample, conditions, family, {"stress": "linear"}, resolution=0)
    use, stress = {"stress": 0.0}, {"stress": 1.0}
    profile, targets = _targets(model.at(use), shape)
    targets.pop("mean", None)
    if "shape" in targets:
        limits = partial(model.confidence_interval, "shape")
        targets["shape"] = targets["shape"]._replace(limits=limits)
    change = Quantity("contrast", model._x(use) - model._x(stress))
    limits = partial(model.acceleration_interval, use, stress)
    targets["acceleration"] = Target(limits, math.exp(slope), change, slope)
    return {name: judge(profile, target) for name, target in targets.items()}


def _cases(procedure: str, outcome: Callable[..., Any], sizes: dict[str, int]) -> Iterator[Case]:
    """Cross families with designs. The shapes take turns, so that each design meets all four."""
    for i, family in enumerate(FAMILIES):
        for j, (design, n) in enumerate(sizes.items()):
            shape = FAMILIES[family].sharpness or _SHAPES[(i + j) % len(_SHAPES)]
            yield Case(
                f"fitting.{procedure}",
                f"{family}; {shape:g}; {design}",
                partial(outcome, family, shape, design),
                sizes=(n,),
                n_resamples=_COUNTS.get(family, 800),
                conservative=design not in ("complete", "Type II"),
            )


CASES = (
    *_cases("fit", _one_law, {design: n for design, (_, n) in DESIGNS.items()}),
    *_cases("regression", _at_use, dict.fromkeys(("complete", "Type I", "inspected"), 15)),
)
