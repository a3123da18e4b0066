"""Checks on a regression: its residuals, its common shape and its relation."""

import math
from functools import partial
from typing import Any

import numpy as np
from scipy import optimize, special

from lifetest._checks import FloatArray, IntArray
from lifetest.fitting.models import Regression
from lifetest.fitting.relations import MAX_GROUPS
from lifetest.likelihood.ascent import Top
from lifetest.likelihood.maximum import climb
from lifetest.likelihood.model import Model
from lifetest.likelihood.profile import Profile, Quantity
from lifetest.likelihood.solution import Solution, solve
from lifetest.numerics.search import NoEstimateError
from lifetest.results import TestResult
from lifetest.sample import Sample
from lifetest.sample.lifetimes import SampleRows

#: The share of the level that is spent on conditions with no scale of their own.
_EDGE_SHARE = 0.2
#: The gain is too large by about this over the failures at a condition. The usual 1/6 is Bartlett's
#: for exponential lives; the Weibull figure is from simulation.
_BARTLETT = {"lognormal": 0.0, "weibull": 0.4}


def residuals(model: Regression) -> Sample:
    r"""Return the Cox-Snell residuals: each row's ages as fitted cumulative hazards.

    An age :math:`t` becomes :math:`H(t) - H(\text{entry})` under the law fitted at that row's
    conditions. If the model is right, the result is nearly a sample from the standard exponential
    law. Survivors stay survivors and intervals stay intervals, with their counts. Parameters were
    fitted to it, so it looks a little more exponential than a real sample, and the p-values of
    tests of exponentiality do not apply.

    Parameters
    ----------
    model : Regression

    Returns
    -------
    Sample
        One row for each row of the model's sample that has units, in the same order, but none
        for a group with an infinite coefficient.

    Examples
    --------
    >>> model = lt.fitting.regression([9, 14, 20, 2, 3, 5], {"volts": [10, 10, 10, 20, 20, 20]})
    >>> lt.fitting.residuals(model).times.round(1)
    array([0.2, 0.7, 2.2, 0.1, 0.5, 2.4])
    """
    profile, log_sf = checked(model)._profile, model._anywhere._log_sf
    rows, moved = profile.model.rows, on_one_scale(profile.model, profile.top)
    low, high = (np.maximum(log_sf(moved.entry) - log_sf(ages), 0.0) for ages in moved[:2])
    high = np.where(rows.failed, np.maximum(high, 1e-300), np.inf)
    return Sample.intervals(np.where(rows.exact, high, low), high, counts=rows.counts)


def common_shape_test(model: Regression) -> TestResult:
    r"""Test whether the shape is the same at every tested combination of conditions.

    Each combination is fitted alone, so the relation plays no part. Let :math:`z_j(s)` be the
    modified likelihood root of the jth for a trial shape :math:`s`, which is standard normal at the
    true shape even with few failures. The statistic is the least value of :math:`\sum z_j(s)^2`,
    and is referred to the chi-square law with one degree of freedom fewer than the combinations.
    Those with fewer than two failures, or with no fit of their own, are left out, with a warning
    in the result.

    Parameters
    ----------
    model : Regression
        Of any family but the exponential.

    Raises
    ------
    NoEstimateError
        A ValueError, if fewer than two combinations have a shape of their own.

    Examples
    --------
    >>> table = lt.datasets.table("insulating_fluid")
    >>> model = lt.fitting.regression(table["time"], table[["voltage_kv"]])
    >>> lt.fitting.common_shape_test(model).pvalue > 0.1
    True
    """
    family, rows = checked(model)._profile.model.family, model._sample.rows
    if family.sharpness:
        raise ValueError('The exponential distribution has no shape to test. Fit family="weibull".')
    cells, alone = _cells(model), []
    candidates = np.flatnonzero(np.bincount(cells, rows.counts * rows.failed) >= 2)
    _refuse_many(candidates.size)
    for cell in candidates.tolist():
        try:
            solution = solve(family, rows.where(cells == cell))
        except NoEstimateError:
            continue
        assert isinstance(solution, Solution)
        alone.append(solution)
    if len(alone) < 2:
        raise NoEstimateError(
            "A test of a common shape needs two combinations of conditions that each have a fit of "
            f"their own, from two failures or more; these data have {len(alone)}. See "
            "plots.residuals instead."
        )
    roots = [partial(each.profile.root, Quantity("sharpness", each.x)) for each in alone]
    logs = np.log([each.sharpness for each in alone])
    best = optimize.minimize_scalar(
        lambda log_sharpness: sum(root(log_sharpness) ** 2 for root in roots),
        bounds=(logs.min() - 1.5, logs.max() + 0.5),
        method="bounded",
        options={"xatol": 0.02 / math.sqrt(model.n_failures)},
    )
    total = int(cells.max()) + 1
    few = f"only {len(alone)} of the {total} conditions have enough failures to show a shape"
    return asymptotic_result(
        model,
        name="Test of a common shape",
        alternative="a shape for each condition",
        statistic=best.fun,
        pvalue=special.chdtrc(len(alone) - 1, best.fun),
        warning=few if len(alone) < total else None,
    )


def relation_test(model: Regression) -> TestResult:
    r"""Test the relation against one free scale for each tested combination of conditions.

    The statistic is :math:`W`, twice the gain in log likelihood. Its chi-square limit rejects far
    too often in a small test. So with :math:`r` failures at :math:`c` combinations, and :math:`q`
    more parameters, :math:`(e^{W/r} - 1)(r - c)/q` is referred to :math:`F_{q,\,r-c}`. That is
    exact for complete lognormal data. Other families first divide :math:`W` by a small Bartlett
    factor. Under heavy censoring the test errs on the safe side.

    Combinations at which nothing failed, or everything had by the first inspection, are judged
    apart, by the chance of that under the relation. They get a fifth of the level.

    A large p-value says that the relation fits *between* the tested conditions. No test can say
    whether it holds beyond them.

    Parameters
    ----------
    model : Regression

    Raises
    ------
    NoEstimateError
        A ValueError, if the relation already has a scale for each combination, or too few
        combinations are repeated.

    Examples
    --------
    >>> table = lt.datasets.table("insulating_fluid")
    >>> model = lt.fitting.regression(
    ...     table["time"], table[["voltage_kv"]], relations={"voltage_kv": "power"}
    ... )
    >>> lt.fitting.relation_test(model).pvalue > 0.1
    True
    """
    fitted, rows, cells = checked(model)._profile.model, model._sample.rows, _cells(model)
    if cells.max() + 1 <= fitted.n_coefficients:
        raise NoEstimateError(
            f"The model has a free scale for each of its {cells.max() + 1} conditions, so there is "
            "no relation to test. That needs more conditions than coefficients."
        )
    failures = np.bincount(cells, rows.counts * rows.failed).astype(float)
    inner = (failures > 0) & (np.bincount(cells, rows.low > rows.entry) > 0)
    _refuse_many(int(inner.sum()))
    kept, failures = inner[cells], failures[inner]
    rows, conditions = rows.where(kept), fitted.conditions[kept]
    r, c = float(failures.sum()), failures.size
    top = None
    if c and (fitted.sharpness or r >= c + 2):
        groups = (cells[kept, None] == np.flatnonzero(inner)[1:]).astype(float)
        top = climb(Model(fitted.family, rows, groups))
    if top is None or not top.is_maximum:
        raise NoEstimateError(
            "With a free scale for each condition these data cannot show the scatter of life, so "
            "the relation cannot be tested. That needs failures at different ages under the same "
            "conditions. See plots.residuals instead."
        )
    q, related, warning = c - fitted.n_coefficients, model.log_likelihood, None
    if not kept.all():
        tested = conditions[rows.failed]
        q = c - 1 - int(np.linalg.matrix_rank((tested - tested[0]) / fitted.widths))
        related = climb(Model(fitted.family, rows, conditions)).value if q else top.value
        related = max(related, model.log_likelihood)
    pvalue = _relation_tail(model, max(2 * (top.value - related), 0.0), q, failures) if q else 1.0
    if not kept.all():
        chance = math.exp(model.log_likelihood - related)
        pvalue = min(pvalue / (1 - _EDGE_SHARE), chance / (_EDGE_SHARE if q else 1.0), 1.0)
        if not q:
            warning = (
                f"the relation can match any lives at the {c} conditions that have a scale of "
                "their own, so this tests only the outcome at the rest"
            )
    return asymptotic_result(
        model,
        name="Test of the relation",
        alternative="a scale for each condition",
        statistic=max(2 * (top.value - model.log_likelihood), 0.0),
        pvalue=pvalue,
        warning=warning,
    )


def checked(model: Any) -> Regression:
    """Refuse what is not a regression."""
    if not isinstance(model, Regression):
        raise ValueError(
            f"model must be the result of fitting.regression; got {type(model).__name__}."
        )
    return model


def on_one_scale(model: Model, top: Top) -> SampleRows:
    """Return the rows with the ages that they would have had under the middling condition."""
    effects = (model.conditions - model.means) / model.widths @ top.point[1 : model.n_coefficients]
    effects /= model.family.slope(model.sharpness_of(top.point))
    factors = np.exp(-np.clip(effects, -100, 100))
    low, high, entry, counts = model.rows
    return SampleRows(low * factors, high * factors, entry * factors, counts)


def rescaled(profile: Profile) -> Sample:
    """Return the lives of a regression `on_one_scale`, as a sample."""
    return Sample.intervals(**on_one_scale(profile.model, profile.top)._asdict())


def _relation_tail(model: Regression, gain: float, q: int, failures: FloatArray) -> float:
    gain /= 1 + _BARTLETT.get(model.family, 1 / 6) * float(np.mean(1 / failures))
    if model.family == "exponential":
        return float(special.chdtrc(q, gain))
    r, spare = float(failures.sum()), float(failures.sum()) - failures.size
    return float(special.fdtrc(q, spare, math.expm1(min(gain / r, 700)) * spare / q))


def _cells(model: Regression) -> IntArray:
    """Number the distinct combinations of conditions, and return that of each row."""
    table = model._conditions
    cells = table.groupby(list(table.columns), observed=True, sort=False, dropna=False)
    return np.asarray(cells.ngroup())


def _refuse_many(count: int) -> None:
    if count > MAX_GROUPS:
        raise NoEstimateError(
            f"This test compares combinations of conditions, at most {MAX_GROUPS}, and these "
            f"data have {count:,}. Round the conditions to a few values, or see plots.residuals."
        )


def asymptotic_result(units: Sample | Regression, **fields: Any) -> TestResult:
    return TestResult(
        method="asymptotic", n_failures=units.n_failures, n_censored=units.n_censored, **fields
    )
