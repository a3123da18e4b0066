"""Life under each condition, side by side, and the ratios of those lives."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetest import fitting
from lifetest.ageing.scales import MOST_CELLS, Columns, Scales, Value, regression
from lifetest.fitting.effects import trend_relation
from lifetest.fitting.relations import BLANK
from lifetest.report import life
from lifetest.report.findings import FIT_LEVEL, Comparison, Figure
from lifetest.report.job import Job
from lifetest.report.life import Life
from lifetest.report.wording import evidence
from lifetest.sample import Sample
from lifetest.sample.lifetimes import select

#: Conditions beyond this many are counted, and get no limits of their own.
MOST_GROUPS = 30
_FAILURES_FOR_A_SHAPE = 5
#: A condition with a scale of its own and fewer failures than this never gets Wald's limits.
_FAILURES_FOR_WALD = 30
_MOST_PAIRS = 12


def shapes_pvalue(scales: Scales, family: str) -> float | None:
    """Test whether the conditions share one shape, if they are a few groups."""
    model = scales.model(family)
    if model and scales.is_by_cell and scales.columns.codes.max() < MOST_CELLS:
        with contextlib.suppress(ValueError):
            return fitting.common_shape_test(model).pvalue
    return None


def own_fit(sample: Sample, family: str, least: int = _FAILURES_FOR_A_SHAPE) -> fitting.Fit | None:
    """Fit some units alone, if they have a fit and at `least` so many failures."""
    with contextlib.suppress(ValueError):
        if sample.n_failures >= least:
            return fitting.fit(sample, family, resolution=0)
    return None


@dataclass
class Group:
    """The units under one condition. One with no failure has a `bound` in place of a `life`."""

    values: dict[str, Value]
    n: int
    n_failures: int
    shape: Figure | None = None
    life: Life | None = None
    bound: Life | None = None
    sample: Sample | None = None
    law: fitting.Fit | None = None


class Within:
    """The conditions side by side. If `free`, each life comes with the one that needs no fit."""

    def __init__(
        self, scales: Scales, family: str, pvalue: float | None, job: Job, *, free: bool
    ) -> None:
        self.family, self.model = family, scales.model(family)
        self.shape = life.common_shape(scales, job.level)
        self.shapes_pvalue, self.shapes_differ = pvalue, pvalue is not None and pvalue <= FIT_LEVEL
        rows, codes = scales.sample.rows, scales.columns.codes
        sizes = np.bincount(codes, rows.counts).astype(int)
        failures = np.bincount(codes, rows.counts * rows.failed).astype(int)
        self.groups = list(map(Group, scales.columns.values(), sizes.tolist(), failures.tolist()))
        for code in np.argsort(-failures, kind="stable")[:MOST_GROUPS].tolist():
            group = self.groups[code]
            group.sample, group.law = sample, law = self.fleet(scales, code)
            if scales.is_by_cell and (alone := own_fit(sample, "weibull")):
                group.shape = life.parameter(alone, "shape", job.level)
            if law:
                is_thin = scales.is_by_cell and sample.n_failures < _FAILURES_FOR_WALD
                method = "auto" if is_thin else life.method_for(scales.sample)
                fitted = life.lives(law, sample, job, {}, method)
                group.life = life.model_free(sample, job, fitted) if free else fitted
            elif not sample.n_failures:  # for any shape that the other conditions allow
                shapes = self.shape.triple if self.shape else life.ASSUMED_SHAPES
                with contextlib.suppress(ValueError):
                    group.bound = life.Bound(sample, job, *shapes)
        if pvalue is not None and self.shapes_differ:
            job.caution(
                f"The conditions differ in shape as well as in scale {evidence(pvalue)}, so the "
                "finding on ageing is an average over them. Each with five failures has its own "
                "fit."
            )

    def fleet(self, scales: Scales, code: int) -> tuple[Sample, fitting.Fit | None]:
        """Return the units under a condition, and their law: their own if the shapes differ."""
        chosen = scales.columns.codes == code
        sample = select(scales.sample, chosen)
        alone = own_fit(sample, self.family) if self.shapes_differ else None
        return sample, alone or scales.law(self.family, chosen)


def comparisons(
    sample: Sample, columns: Columns, family: str, job: Job, within: Within | None = None
) -> list[Comparison]:
    """Compare the values of each condition, with the others held fixed."""
    table, method = columns.table, life.method_for(sample)
    trends = {name: trend_relation(table[name]) for name in table.select_dtypes("number")}
    for relations in columns.relations, columns.relations | trends:
        with contextlib.suppress(ValueError):
            model = regression(sample, table, family, relations)
            break
    else:
        return []
    base, found = {term.name: term.levels[0] for term in model._terms}, []
    for name, *pair in _pairs(model):
        better, worse = ({**base, name: value} for value in pair)
        ratio = model.acceleration_factor(better, worse)
        side = "two-sided" if math.isfinite(ratio) else "greater"
        first, second = (columns.shown(name, value) for value in pair)
        with contextlib.suppress(ValueError):
            limits = model.acceleration_interval(
                better, worse, confidence_level=job.level, alternative=side, method=method
            )
            found.append(Comparison(name, first, second, Figure(ratio, *limits)))
    if within and within.shapes_differ and len(columns.names) == 1:
        return [each for one in found for each in _by_percent(one, within, job)]
    return found


def _pairs(model: fitting.Regression) -> Iterator[tuple[str, Any, Any]]:
    """Pair the best group that has an estimate with each other, or the two ends of a trend."""
    effects = model.coefficients
    for term in model._terms:
        if term.relation != "groups":
            ends = term.levels[::-1] if effects[term.labels[0]] > 0 else term.levels
            yield term.name, *ends
            continue
        logs = {one: effects.get(term.label(one), 0.0) for one in term.groups if one != BLANK}
        order = sorted(logs, key=logs.__getitem__)
        if finite := [one for one in order if one not in term.unbounded]:
            best = finite[-1]
            for other in [one for one in order if one != best][:_MOST_PAIRS]:
                pair = (other, best) if logs[other] > logs[best] else (best, other)
                yield term.name, *pair


def _by_percent(pair: Comparison, within: Within, job: Job) -> Iterator[Comparison]:
    """Compare two groups whose shapes differ, at early life and at the median."""
    fits = {group.values[pair.condition]: group.law for group in within.groups}
    names = [pair.better, pair.worse]
    own = [fit for fit in map(fits.get, names) if fit and not isinstance(fit, fitting.Prediction)]
    if len(own) < 2:
        yield pair
        return
    for percent in dict.fromkeys([job.percents[0], 50.0]):
        ages = [life.b_life(fit, percent, job.level) for fit in own]
        order = sorted(range(2), key=lambda k: -ages[k].estimate)
        with np.errstate(divide="ignore"):
            a, b = np.log([ages[k].triple for k in order])
        # Independent errors add as squares, each on the side that its own limits show.
        spread = np.hypot(a[1:] - a[0], b[:0:-1] - b[0]) * [-1, 1]
        ratio = Figure(*np.exp(a[0] - b[0] + np.append(0.0, spread)).tolist())
        yield Comparison(pair.condition, names[order[0]], names[order[1]], ratio, percent)
