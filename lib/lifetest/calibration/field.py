"""The other default tests, intervals and bands, on the designs and shapes that `fits` uses.

Samples are three times as large as there, so that 15 to 30 units fail. Monte Carlo procedures run
with 39 resamples and a new seed each time, which leaves their level as it is.
"""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from lifetest import exponential, exponentiality, fitting, hazard, ranks, survival
from lifetest.calibration.cases import Case, holds
from lifetest.calibration.designs import DESIGNS, age, law_of
from lifetest.sample import Sample

_SHAPES = (0.3, 1.5, 20.0)
#: The share failed at the age where a curve is judged, if not a fifth.
_SHARES = {"Type I, at B10": 0.07, "six cohorts": 0.04}

_CENSORED = ("Type II", "Type I, at B10", "six cohorts")
_LATE = ("half entered late", "all entered late, watched briefly")
_ROUNDED = ("rounded up", "rounded down", "rounded nearest")
_INSPECTED = ("three inspections", "current status")
_FEW_AT_RISK = (
    "Just after the first entry only a unit or two may be at risk, and the curve's variance does "
    "not show how little is known there."
)


class Trial(NamedTuple):
    """One simulated sample, with the truth about it."""

    sample: Sample
    declared: dict[str, Any]
    law: Any
    design: str
    rng: Generator

    @property
    def share(self) -> float:
        return _SHARES.get(self.design, 0.2)

    @property
    def age(self) -> float:
        return age(self.law, self.share)

    @property
    def resampling(self) -> dict[str, Any]:
        return {"n_resamples": 39, "rng": int(self.rng.integers(2**62))}

    def sf(self, t: Any) -> Any:
        """Return the true survival from the first entry, which is all that a curve can show."""
        return np.minimum(self.law.sf(t) / self.law.sf(self.sample.rows.entry.min()), 1.0)


def _outcome(judge: Callable[[Trial], Any], law: Any, design: str, n: int, rng: Generator) -> Any:
    trial = Trial(*DESIGNS[design][0](law, n, rng), law, design, rng)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # an answer with a warning still counts,
        warnings.filterwarnings("error", "Units entered late")  # unless it disowns the limits
        try:
            return judge(trial)
        except (ValueError, UserWarning):
            return None


def _cases(
    procedure: str,
    judge: Callable[[Trial], Any],
    designs: Iterable[str],
    family: str = "weibull",
    n_resamples: int = 500,
    option: str = "",
) -> Iterator[Case]:
    is_curve = "KaplanMeier" in procedure or "NelsonAalen" in procedure
    for index, design in enumerate(designs):
        turn = index + len(procedure) + len(family)
        shape = 1.0 if family == "exponential" else _SHAPES[turn % len(_SHAPES)]
        yield Case(
            procedure,
            f"{family}; {shape:g}; {design}{option}",
            partial(_outcome, judge, law_of(family, shape), design),
            sizes=(3 * DESIGNS[design][1],),
            n_resamples=n_resamples,
            conservative=True,
            warns=_FEW_AT_RISK if is_curve and design in _LATE else "",
        )


def _pointwise(
    curve: str, estimate: Any, designs: Iterable[str], n_resamples: int = 500, **options: Any
) -> Iterator[Case]:
    def judge(trial: Trial) -> Any:
        limits = estimate(trial.sample, **trial.declared).confidence_interval(trial.age, **options)
        truth = trial.sf(trial.age)
        if np.isnan(limits).any():  # the curve does not reach that age
            return None
        return holds(limits, -np.log(truth) if estimate is survival.nelson_aalen else truth)

    option = ', transform="beta"' if options.get("transform") == "beta" else ""
    procedure = f"survival.{curve}.confidence_interval"
    return _cases(procedure, judge, designs, "weibull", n_resamples, option)


def _quantile(trial: Trial) -> Any:
    curve = survival.kaplan_meier(trial.sample, **trial.declared)
    start = trial.law.sf(trial.sample.rows.entry.min())
    limits = curve.quantile_interval(trial.share, transform="auto")
    return holds(limits, trial.law.isf(start * (1 - trial.share)))


def _band(trial: Trial) -> bool:
    curve = survival.kaplan_meier(trial.sample, **trial.declared)
    return bool(curve.confidence_band(**trial.resampling).contains(trial.sf))


def _window(trial: Trial) -> Any:
    limits = hazard.window_rate(trial.sample).confidence_interval(trial.age)
    rate = trial.law.pdf(trial.age) / (1 - trial.share)
    return None if np.isnan(limits).any() else holds(limits, rate)


def _mean_life(trial: Trial) -> Any:
    return holds(exponential.fit(trial.sample, **trial.declared).confidence_interval("scale"), 1)


def _test(test: Callable[..., Any], trial: Trial, **untold: Any) -> Any:
    return test(trial.sample, **trial.declared | untold, **trial.resampling)


def _of_family(family: str, *designs: str) -> Iterator[Case]:
    def judge(trial: Trial) -> Any:
        return fitting.fit_test(trial.sample, family, **trial.declared)

    return _cases("fitting.fit_test", judge, designs, family, 300)


def _kept(family: str, *designs: str) -> Iterator[Case]:
    def judge(trial: Trial) -> Any:
        return fitting.compare(trial.sample, **trial.declared).loc[family, "plausible"]

    return _cases("fitting.compare", judge, designs, family, 200)


def _differs(trial: Trial) -> Any:
    """Compare with a group a third as large."""
    draw, n = DESIGNS[trial.design]
    other = draw(trial.law, n, trial.rng)[0]
    return ranks.logrank_test(trial.sample, other, **trial.resampling)


def _of_constant_rate(
    module: Any, names: Iterable[str], designs: Sequence[str], option: str = "", **untold: Any
) -> Iterator[Case]:
    for name in names:
        procedure = f"{module.__name__.removeprefix('lifetest.')}.{name}_test"
        judge = partial(_test, getattr(module, f"{name}_test"), **untold)
        yield from _cases(procedure, judge, designs, "exponential", option=option)


_WATCHED = (*_CENSORED, *_LATE)
_ON_SPACINGS = ("ttt", "ttt_ks", "bathtub", "spacings", "proschan_pyke")
_ON_CURVES = (
    "maximal_deviation",
    "fleming_harrington",
    "average_deviation",
    "koziol_green",
    "linear_rank",
)
_UNTOLD = ", direction not given"

CASES = (
    *_pointwise("KaplanMeier", survival.kaplan_meier, (*_WATCHED, *_ROUNDED), transform="auto"),
    *_pointwise(
        "KaplanMeier",
        survival.kaplan_meier,
        ("Type II", "six cohorts", "censored at random", _LATE[0], "rounded down"),
        transform="beta",
    ),
    *_cases("survival.KaplanMeier.quantile_interval", _quantile, (*_WATCHED, *_ROUNDED)),
    *_cases("survival.KaplanMeier.confidence_band", _band, ("six cohorts", *_LATE, *_ROUNDED)),
    *_pointwise("NelsonAalen", survival.nelson_aalen, ("six cohorts", *_LATE), transform="auto"),
    *_pointwise("Turnbull", survival.turnbull, _INSPECTED, n_resamples=100),
    *_cases("hazard.window_rate", _window, (*_WATCHED, "complete")),
    *_cases("ranks.logrank_test", _differs, ("six cohorts", *_LATE, "rounded up")),
    *_cases(
        "exponential.fit",
        _mean_life,
        ("six cohorts", "all entered late", "three inspections", "rounded down"),
        "exponential",
    ),
    *_of_constant_rate(exponentiality, _ON_SPACINGS, ("six cohorts", _LATE[1], *_ROUNDED)),
    *_of_constant_rate(survival, _ON_CURVES, ("six cohorts", "rounded up", "rounded down")),
    *_of_constant_rate(exponentiality, _ON_SPACINGS, _ROUNDED[1:], _UNTOLD, rounding=None),
    *_of_constant_rate(survival, _ON_CURVES, _ROUNDED[1:], _UNTOLD, rounding=None),
    *_of_family("exponential", "six cohorts", "current status"),
    *_of_family("weibull", "Type I, at B10", _LATE[1], "current status", "rounded nearest"),
    *_of_family("lognormal", "six cohorts", "all entered late", "rounded down"),
    *_of_family("log-logistic", "Type II", "half entered late"),
    *_of_family("gamma", "censored at random", "rounded up"),
    *_kept("lognormal", "six cohorts"),
    *_kept("gamma", "three inspections"),
)
