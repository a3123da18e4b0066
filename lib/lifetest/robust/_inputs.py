"""Checks of the data, laws and functions that the robust estimators take."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.laws.adapter import as_law
from lifetest.numerics.functions import Function, evaluate
from lifetest.sample import Sample, SampleLike, require

#: The median absolute deviation of the standard normal law.
NORMAL_MAD = float(special.ndtri(0.75))


def measurements(
    x: SampleLike,
    procedure: str,
    *,
    name: str = "x",
    min_size: int = 1,
    instead: str = "the quantiles of survival.kaplan_meier",
) -> FloatArray:
    """Return a fresh array of real numbers. Lifetimes must be complete."""
    if isinstance(x, Sample | stats.CensoredData):
        x = require(x, f"robust.{procedure}", censoring=("none",), instead=instead).times
    return _checks.vector(name, x, min_size=min_size)


def ordered(x: SampleLike, procedure: str, *, min_size: int = 1) -> FloatArray:
    """Return the measurements sorted, so that not even rounding depends on their order."""
    values = measurements(x, procedure, min_size=min_size)
    values.sort()
    return values


def matrix(name: str, values: ArrayLike) -> FloatArray:
    """Return a fresh table of finite floats, one row for each unit; a vector is one column."""
    try:
        table = np.asanyarray(values)
    except ValueError as error:
        raise ValueError(f"The rows of {name} must all have the same length.") from error
    if table.ndim == 1:
        return _checks.vector(name, values)[:, None]
    if table.ndim != 2 or table.shape[1] == 0:
        raise ValueError(f"{name} must be a table with a row for each unit; got {table.shape}.")
    return np.column_stack(
        [_checks.vector(f"{name}[:, {j}]", table[:, j]) for j in range(table.shape[1])]
    )


def share(name: str, value: float) -> float:
    """Return a share to be trimmed from each end."""
    if not 0 <= _checks.finite(name, value) < 0.5:
        raise ValueError(
            f"{name} is the share cut from each end, at least 0 and below 0.5; got {value!r}."
        )
    return float(value)


def scale_option(scale: float | str, rules: tuple[str, ...] = ("proposal-2", "mad")) -> float | str:
    """Return a known scale, or the name of the rule that estimates it."""
    if isinstance(scale, str):
        return _checks.one_of("scale, unless it is a number,", scale, rules)
    return _checks.positive("scale", scale)


def continuous_law(name: str, law: Any) -> Any:
    """Return a continuous law, which may be an object of the user's with SciPy's methods."""
    return as_law(name, law, methods=("ppf", "logpdf"))


def rank_scores(scores: Function, n: int, *, odd: bool) -> FloatArray:
    """Return J(i/(n + 1)) for a rising J; if `odd`, J(1 - u) must equal -J(u)."""
    values = evaluate("scores", scores, np.arange(1, n + 1) / (n + 1))
    slack = 1e-8 * np.abs(values).max()
    if np.any(np.diff(values) < -slack) or values[-1] <= values[0]:
        raise ValueError("scores must rise on (0, 1) and never fall, as lambda u: u - 0.5 does.")
    if odd and np.abs(values + values[::-1]).max() > slack:
        raise ValueError("scores must satisfy J(1 - u) = -J(u), as lambda u: u - 0.5 does.")
    return values


def mad(deviations: FloatArray) -> Any:
    """Return the median size of `deviations` over the last axis, as a normal standard deviation."""
    return np.median(np.abs(deviations), axis=-1) / NORMAL_MAD


def warn_zero_scale(procedure: str) -> None:
    """Tell the caller of a public function that its estimate of scale has collapsed."""
    _checks.warn(
        f"robust.{procedure}: the scale is zero, because most of the data are tied or fitted "
        "exactly; the rest were ignored. Pass a known scale= to give them weight."
    )
