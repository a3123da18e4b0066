"""Regression of log life on conditions, as in an accelerated test."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from lifetest import _checks
from lifetest.fitting import identification
from lifetest.fitting.models import Regression
from lifetest.fitting.relations import could_be_kelvin, terms_of
from lifetest.likelihood.families import FAMILIES
from lifetest.likelihood.maximum import check_rows, climb
from lifetest.likelihood.model import Model
from lifetest.likelihood.profile import Profile
from lifetest.likelihood.solution import admit
from lifetest.sample import Sample, SampleLike
from lifetest.sample.admission import align, require_any
from lifetest.sample.columns import same_order
from lifetest.sample.lifetimes import select


def regression(
    sample: SampleLike,
    conditions: Any,
    family: str = "weibull",
    relations: Mapping[Any, str] | None = None,
    *,
    missing: str = "error",
    resolution: float | None = None,
    rounding: str | None = None,
) -> Regression:
    r"""Fit a law whose scale depends on conditions, and whose shape does not.

    The log of the scale, :math:`\mu`, is an intercept plus one term for each condition :math:`v`.

    ============= ==========================================================================
    Relation      Term
    ============= ==========================================================================
    "linear"      :math:`\beta v`
    "power"       :math:`\beta \log v`, so that life is proportional to :math:`v^\beta`
    "arrhenius"   :math:`\beta \cdot 11604.518 / T`, where :math:`T` is :math:`v` in kelvin;
                  :math:`\beta` is the activation energy in electron-volts
    "groups"      One number for each value but the first, in sorted order
    ============= ==========================================================================

    A temperature is in degrees Celsius, unless its name says otherwise, as ``"Temp (K)"`` does, or
    its relation is ``"arrhenius-kelvin"`` or ``"arrhenius-fahrenheit"``. If all its values are 200
    or more and nothing says which, there is a warning; ``"arrhenius-celsius"`` silences it.

    A group in which nothing failed has an infinite coefficient, with a lower limit, and is never
    the base. So, with the signs reversed, has a group that had all failed when first inspected.

    Parameters
    ----------
    sample : Sample or array_like
        Rows of any kind. A stress at which nothing failed is used like any other.
    conditions : DataFrame or dict of columns
        One row for each row of the sample, matched by position. Every column is used.
    family : str
        As in `fit`.
    relations : dict, optional
        The relation of each column. By default it is linear for numbers, and groups for the rest.
    missing : {"error", "group"}
        With ``"group"``, the rows on which a condition is blank share a coefficient of their own.
    resolution, rounding : optional
        As in `fit`.

    Raises
    ------
    NoEstimateError
        A ValueError that names the condition whose effect the data cannot identify.

    Examples
    --------
    >>> table = lt.datasets.table("motorettes")
    >>> sample = lt.Sample(table["time"], table["failed"])
    >>> model = lt.fitting.regression(
    ...     sample, table[["temperature_c"]], relations={"temperature_c": "arrhenius"}
    ... )
    >>> round(model.at({"temperature_c": 130}).quantile(0.1))
    22797
    """
    laws = FAMILIES[_checks.one_of("family", family, FAMILIES)]
    sample, table = matched(sample, conditions, "fitting.regression", resolution, rounding)
    if _checks.one_of("missing", missing, ("error", "group")) == "error":
        _refuse_blanks(table)
    given, rows = terms_of(table, relations), sample.rows
    check_rows(laws, rows, sharpness=None, one_law=False)
    for term in given:
        identification.check_varies(term)
        is_plain = (relations or {}).get(term.name) == "arrhenius"
        if is_plain and could_be_kelvin(term.name, term.levels[0]):
            _checks.warn(
                f"{term.name} runs from {term.levels[0]:g} to {term.levels[1]:g}, and was taken to "
                'be in degrees Celsius. Give the relation "arrhenius-kelvin" if it is in kelvin, '
                'or "arrhenius-celsius" to confirm.'
            )
    terms, marks = zip(*(term.facing(table[term.name], rows) for term in given), strict=True)
    kept = np.all(marks, axis=0)
    identification.check_left(terms, rows.failed[kept])
    part, settings = (sample, table) if kept.all() else (select(sample, kept), table[kept])
    blocks = [term.design(settings[term.name]) for term in terms]
    identification.check_design(terms, blocks, part.rows)
    model = Model(laws, part.rows, blocks)
    top = climb(model)
    if not top.is_maximum:
        raise identification.why_no_maximum(terms, blocks, part.rows)
    return Regression(
        family=family,
        n_failures=sample.n_failures,
        n_censored=sample.n_censored,
        _sample=part,
        _conditions=settings,
        _whole=(rows, table),
        _terms=terms,
        _profile=Profile(model, top),
    )


def matched(
    data: SampleLike,
    conditions: Any,
    procedure: str,
    resolution: float | None,
    rounding: str | None,
) -> tuple[Sample, pd.DataFrame]:
    """Admit a sample, and return it with a table that has the conditions of each of its rows."""
    named = conditions.items() if isinstance(conditions, Mapping) else [("conditions", conditions)]
    same_order(**{"the sample": data}, **{str(name): column for name, column in named})
    if isinstance(conditions, pd.Series):
        conditions = conditions.to_frame(conditions.name or "condition")
    if not isinstance(conditions, pd.DataFrame | Mapping):
        raise ValueError(
            "conditions must be a DataFrame or a dict of columns, with a row for each row of the "
            f'sample, such as {{"voltage": volts}}; got {type(conditions).__name__}.'
        )
    table = pd.DataFrame(conditions)
    if table.columns.empty or not table.columns.is_unique:
        raise ValueError("conditions needs at least one column, and a different name for each.")
    sample, places = align(require_any(data, procedure), len(table), "conditions")
    sample = admit(sample, procedure, resolution, rounding)
    return sample, table if places.size == len(table) else table.iloc[places]


def _refuse_blanks(table: pd.DataFrame) -> None:
    for name, column in table.items():
        if (blank := pd.isna(column.to_numpy())).any():
            raise ValueError(
                f"{name} is missing in row {table.index[_checks.first(blank)]}. Fill it in, or "
                'give missing="group" for a coefficient that such rows share.'
            )
