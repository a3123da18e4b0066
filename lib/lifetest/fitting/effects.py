"""Whether a condition changes life, when neither the family nor the relation is known."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg, special

from lifetest import _checks
from lifetest._checks import BoolArray, FloatArray
from lifetest.fitting.diagnostics import asymptotic_result
from lifetest.fitting.relations import terms_of
from lifetest.fitting.stress import matched
from lifetest.likelihood.families import FAMILIES
from lifetest.likelihood.maximum import check_rows, climb
from lifetest.likelihood.model import Model
from lifetest.numerics.search import NoEstimateError
from lifetest.results import TestResult
from lifetest.sample import SampleLike
from lifetest.sample.lifetimes import SampleRows

#: The data choose among these, so that a long tail does not pass for a difference.
_FAMILIES = ("weibull", "lognormal", "log-logistic")
_LEAST_FACTOR = 0.6
_NO_SCATTER = 1e3  # a sharpness this large, with no maximum, belongs to a law that has no width
_MOST_LEVELS = 12  # a column of numbers with more values than this is a scale, not a set of groups
_UNITS_FOR_A_LEVEL = 3

_TEMPERATURE = re.compile(
    r"temp(?!o\b|er(?!at))|degree|deg[ _]?[cfk]\b|°|celsius|kelvin|fahrenheit"
)
_SWING = re.compile(r"delta|δ|range|swing|diff|rise|angle")
_LOADS = re.compile(
    r"volt|current|load|stress|strain|force|torque|pressure|speed|power|humidity|amplitude|dose"
    r"|(?<![a-z])(v|kv|ma|amps?|rpm|psi|ksi|mpa|kpa|bar|kn|rh|watts?)(?![a-z])"
)
_LABELS = re.compile(
    r"(lot|batch|wafer|group|site|plant|supplier|operator)[\W_]*(no|number|id)?\W*"
)

#: A condition's columns, and the rows on which its groups have an estimate.
_Block = tuple[FloatArray, BoolArray]


def condition_test(
    sample: SampleLike,
    conditions: Any,
    condition: Any = None,
    *,
    family: str | None = None,
    relations: Mapping[Any, str] | None = None,
    resolution: float | None = None,
    rounding: str | None = None,
) -> TestResult:
    """Test whether one condition changes the scale of life, beyond what the others do.

    The statistic is twice the gain in log likelihood when the condition joins a `regression` on
    the others. It is referred to the chi-square law, with Bartlett's factor for a normal regression
    that has a unit for each failure. Neither model needs a maximum, so a group with no failure
    counts as evidence. Blanks are a group of their own. If the other conditions determine this
    one, the p-value is 1.

    Parameters
    ----------
    sample, conditions, resolution, rounding
        As in `regression`.
    condition : optional
        The name of the column to test; by default the last.
    family : str, optional
        By default each model takes the best of the Weibull, lognormal and log-logistic families,
        so that a long tail does not pass for a difference.
    relations : dict, optional
        As in `regression`, but with defaults that assume little. Numbers with up to 12 values, and
        lot numbers, are groups. Other numbers are a trend: a power for a stress or a range of over
        a decade, and otherwise linear. If the condition under test is a quantity with a few
        values, it is tried in both ways, and the smaller p-value is doubled.

    Examples
    --------
    >>> table = lt.datasets.table("capacitors")
    >>> sample = lt.Sample(table["time"], table["failed"])
    >>> lt.fitting.condition_test(sample, table[["temperature_c", "voltage"]]).pvalue < 0.001
    True
    """
    families = _FAMILIES if family is None else (_checks.one_of("family", family, FAMILIES),)
    sample, table = matched(sample, conditions, "fitting.condition_test", resolution, rounding)
    name = table.columns[-1] if condition is None else condition
    _checks.one_of("condition", name, list(table.columns))
    rows, stated = sample.rows, {} if relations is None else relations
    if not sample.n_failures:
        raise NoEstimateError(f"No unit failed, so nothing shows whether {name} changes life.")
    if rows.high.min() == 0:
        check_rows(FAMILIES[families[0]], rows, sharpness=None, one_law=False)
    loose = {key: loose_relation(column, sample.n) for key, column in table.items()}
    terms = {term.name: term for term in terms_of(table, {**loose, **stated})}
    tries = [terms.pop(name)]
    is_quantity = table[name].dtype.kind in "iuf" and not _LABELS.fullmatch(str(name).casefold())
    if name not in stated and is_quantity and len(tries[0].levels) > 2:
        tries += terms_of(table[[name]], {name: trend_relation(table[name])})
    blocks = [
        (term.design(table[term.name]), term.facing(table[term.name], rows)[1])
        for term in (*terms.values(), *tries)
    ]
    others = blocks[: len(terms)]
    size, null = _heights(others, rows, families)
    outcomes = []
    for block in blocks[len(terms) :]:
        (larger, full), base = _heights([*others, block], rows, families), null
        if not full.keys() & null.keys():  # the larger model passes through every failure
            full = _heights([*others, block], rows, ["exponential"])[1]
            base = _heights(others, rows, ["exponential"])[1]
        both, freedom = full.keys() & base.keys(), larger - size
        gain = 2 * max(max(map(full.__getitem__, both)) - max(map(base.__getitem__, both)), 0.0)
        factor = max(1 - (size + 2 + freedom / 2) / sample.n_failures, _LEAST_FACTOR)
        outcomes.append((special.chdtrc(freedom, gain * factor), -gain) if freedom else (1.0, 0.0))
    pvalue, loss = min(outcomes)
    return asymptotic_result(
        sample,
        name=f"Test of the effect of {name}",
        statistic=abs(loss),
        pvalue=min(len(outcomes) * pvalue, 1.0),
        alternative=f"life depends on {name}",
    )


def usual_relation(column: pd.Series) -> str:
    """Return the relation of life to a quantity that engineers commonly assume."""
    name = str(column.name).casefold()
    if _TEMPERATURE.search(name) and not _SWING.search(name):
        return "arrhenius"
    is_stress = _LOADS.search(name) or _TEMPERATURE.search(name)
    return "power" if is_stress and column.min() > 0 else "linear"


def trend_relation(column: pd.Series) -> str:
    """Return the relation for a trend that needs no knowledge of the column's unit."""
    is_wide = 0 < 10 * column.min() < column.max()
    return "power" if is_wide or usual_relation(column) == "power" else "linear"


def loose_relation(column: pd.Series, n_units: int) -> str:
    """Give each value a scale of its own if the values are few or are names, or else a trend."""
    if column.dtype.kind not in "iuf":
        return "groups"
    most = n_units // _UNITS_FOR_A_LEVEL
    if not _LABELS.fullmatch(str(column.name).casefold()):
        most = min(most, _MOST_LEVELS)
    return "groups" if column.nunique() <= max(most, 2) else trend_relation(column)


def _independent(matrix: FloatArray) -> FloatArray:
    """Drop the columns that a constant and the others determine."""
    varied = np.flatnonzero(np.ptp(matrix, axis=0) > 0)
    if varied.size < 2:
        return matrix[:, varied]
    centred = matrix - matrix.mean(axis=0)
    products = (centred.T @ centred)[np.ix_(varied, varied)]
    norms = np.sqrt(products.diagonal())
    triangle, order = linalg.qr(products / np.outer(norms, norms), mode="r", pivoting=True)
    return matrix[:, np.sort(varied[order[np.abs(triangle.diagonal()) > 1e-9]])]


def _heights(
    blocks: Sequence[_Block], rows: SampleRows, families: Sequence[str]
) -> tuple[int, dict[str, float]]:
    """Count the effects, and find the least upper bound of each family's log likelihood."""
    matrix = _independent(np.hstack([np.zeros((rows.low.size, 0)), *(x for x, _ in blocks)]))
    size = matrix.shape[1]
    # A group in which nothing failed adds nothing, once its scale is infinite.
    kept = np.all([np.ones(rows.low.size, dtype=bool), *(own for _, own in blocks)], axis=0)
    if not (rows.failed[kept].any() and (rows.low > rows.entry)[kept].any()):
        return size, dict.fromkeys(families, 0.0)
    if not kept.all():
        rows, matrix = rows.where(kept), _independent(matrix[kept])
    heights = {}
    for family in families:
        model = Model(FAMILIES[family], rows, matrix)
        top = climb(model)
        if top.is_maximum or model.sharpness_of(top.point) < _NO_SCATTER or not rows.exact.any():
            heights[family] = top.value
    return size, heights
