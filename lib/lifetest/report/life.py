"""The lives that a fit gives, each with how far it lies from the data."""

import math
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from lifetest import survival, weibull
from lifetest.ageing.scales import Scales
from lifetest.fitting import Fit, Regression
from lifetest.report.findings import AtAge, BLife, Figure, Quoted
from lifetest.report.job import Job
from lifetest.sample import Sample
from lifetest.sample.lifetimes import last_age

#: The shapes for which limits are given when the failures are too few to estimate one.
ASSUMED_SHAPES = (1.0, 1.5, 2.0, 3.0)
#: With more than this share of the law outside the ages seen, a mean rests on its tails.
UNSEEN = 0.1
#: From this many failed rows, Wald's limits differ little from the modified ones, and take a
#: hundredth of the time.
_FAILURES_FOR_WALD = 1000
_FAR = 2.0  # times the last age in the data
_ROWS_FOR_TURNBULL_LIMITS = 300


@dataclass
class Life:
    """The lives that were asked for. The `median` needs no fit, and serves where that fails."""

    b_lives: list[BLife]
    mean: Quoted
    survival: list[AtAge]
    median: Figure | None = None
    family: str | None = None
    parameters: dict[str, Figure] = field(default_factory=dict)


class Bound(Life):
    """One-sided lower limits for Weibull lives: the least under any of the `shapes`."""

    def __init__(self, sample: Sample, job: Job, *shapes: float) -> None:
        fits = [weibull.fit(sample, shape=shape, resolution=0) for shape in shapes]

        def least(method: str, of: str | float) -> tuple[float, float, float]:
            sides = (getattr(fit, method) for fit in fits)
            lows = (side(of, confidence_level=job.level, alternative="greater") for side in sides)
            return math.nan, float(min(lows)[0]), math.inf

        super().__init__(
            [BLife(*least("quantile_interval", p / 100), percent=p) for p in job.percents],
            Quoted(*least("confidence_interval", "mean")),
            [AtAge(*least("sf_interval", age), age=age) for age in job.at],
        )
        self.shape = shapes[0]


def method_for(sample: Sample) -> str:
    """Return the kind of limits for what rests on the failures of a whole regression."""
    return "wald" if np.count_nonzero(sample.rows.failed) >= _FAILURES_FOR_WALD else "auto"


def parameter(fit: Fit | Regression, name: str, level: float, method: str = "auto") -> Figure:
    limits = fit.confidence_interval(name, confidence_level=level, method=method)
    return Figure(getattr(fit, name), *limits)


def common_shape(scales: Scales, level: float) -> Figure | None:
    """Return the Weibull shape that the conditions share."""
    model = scales.model("weibull")
    return parameter(model, "shape", level, method_for(scales.sample)) if model else None


def b_life(fit: Fit, percent: float, level: float, method: str = "auto") -> Figure:
    limits = fit.quantile_interval(percent / 100, confidence_level=level, method=method)
    return Figure(fit.quantile(percent / 100), *limits)


def lives(fit: Fit, seen: Sample, job: Job, known: dict[str, Figure], method: str = "auto") -> Life:
    """Return what was asked of a fit to the units `seen`. `known` figures are not found again."""
    b_lives, shares = [], []
    for percent in job.percents:
        one = known.get(f"b{percent:g}") or b_life(fit, percent, job.level, method)
        reach = _reach(one.estimate, seen, percent / 100)
        b_lives.append(BLife(*one.triple, percent=percent, reach=reach))
    for age in job.at:
        limits = fit.sf_interval(age, confidence_level=job.level, method=method)
        shares.append(AtAge(fit.sf(age), *limits, age=age, reach=_reach(age, seen)))
    mean = known.get("mean") or parameter(fit, "mean", job.level, method)
    reach = _reach(mean.estimate, seen)
    if not reach and fit.sf(last_age(seen)) > UNSEEN:
        reach = "rests on the fit beyond the data"
    elif not reach and fit.sf(float(seen.rows.entry.min())) < 1 - UNSEEN:
        reach = "rests on the fit before the data"
    shapes = {name: one for name, one in known.items() if name in ("shape", "sigma")}
    return Life(b_lives, Quoted(*mean.triple, reach=reach), shares, None, fit.family, shapes)


def _reach(age: float, seen: Sample, share: float = 1.0) -> str | None:
    last = last_age(seen)
    if age > last:
        return "far beyond the data" if age > _FAR * last else "beyond the data"
    if age < seen.rows.entry.min():
        return "before any unit was watched"
    return "rarer than these data can show" if share * seen.n < 0.5 else None


def curve(sample: Sample) -> survival.KaplanMeier | survival.Turnbull:
    """Estimate survival with no law."""
    if sample.censoring == "interval":
        return survival.turnbull(sample, resolution=0)
    return survival.kaplan_meier(sample, resolution=0)


def model_free(sample: Sample, job: Job, fitted: Life | None = None) -> Life | None:
    """Read the lives off the survival curve, and put each beside any `fitted` rival."""
    what = "figures without a fit" if fitted else "lives"
    free = job.attempt(what, partial(_off_the_curve, sample, job), heed=True)
    if free and fitted:
        pairs = zip(fitted.b_lives + fitted.survival, free.b_lives + free.survival, strict=True)
        for one, rival in pairs:
            one.model_free = Figure(*rival.triple)
        fitted.median = free.median
    return fitted or free


def _off_the_curve(sample: Sample, job: Job) -> Life:
    estimate = curve(sample)
    has_limits = sample.censoring != "interval" or sample.rows.low.size <= _ROWS_FOR_TURNBULL_LIMITS
    safely = {} if sample.censoring == "interval" else {"transform": "auto"}

    def read(kind: str, at: float) -> tuple[float, ...]:
        value, interval = getattr(estimate, kind)(at), getattr(estimate, f"{kind}_interval")
        is_known = has_limits and (kind == "quantile" or np.isfinite(value))
        return value, *(interval(at, confidence_level=job.level, **safely) if is_known else ())

    return Life(
        [BLife(*read("quantile", percent / 100), percent=percent) for percent in job.percents],
        Quoted(float(np.mean(estimate.quantile(np.linspace(0, 1, 2001)[1::2])))),
        [AtAge(*read("sf", age), age=age) for age in job.at],
        Figure(*read("quantile", 0.5)),
    )
