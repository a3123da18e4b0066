"""Linear regression by Huber's criterion, and Adichie's slope from a rank test."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.numerics.functions import Function
from lifetest.numerics.roots import bracket
from lifetest.results import ArraySummary, Rows, format_value
from lifetest.robust import _reweighting
from lifetest.robust._inputs import matrix, measurements, rank_scores, scale_option, warn_zero_scale
from lifetest.robust._roots import middle_root, sign_of_sum
from lifetest.robust.fits import intact_standard_error, root_sum_of_squares, t_interval
from lifetest.sample import SampleLike
from lifetest.sample.columns import same_length, same_order

_PER_GROUP = "weibull.fit on each group"


@dataclass(frozen=True, repr=False, kw_only=True, eq=False)
class RegressionFit(ArraySummary, title="Huber regression"):
    """The result of `huber_regression`.

    Attributes
    ----------
    coefficients : Series
        Indexed by ``"intercept"`` and the names of the columns, or ``"x1"``, ``"x2"``, and so on.
    standard_errors : Series
        Those of the coefficients.
    scale : float
        The scale of the errors.
    residuals : ndarray
        For each row, in the order given.
    weights : ndarray
        The weight of each row. One below 1 marks a clipped residual.
    n_intact : int
        The count of residuals that were not clipped.

    Examples
    --------
    >>> fit = lt.robust.huber_regression([1, 2, 3, 4, 5, 6], [1.1, 1.9, 9, 4.1, 5.0, 5.9])
    >>> fit.weights.round(1)
    array([1. , 0.9, 0. , 1. , 1. , 1. ])
    """

    coefficients: pd.Series
    standard_errors: pd.Series
    scale: float
    residuals: FloatArray
    weights: FloatArray
    n_intact: int

    def confidence_interval(
        self, name: Hashable, *, confidence_level: float = 0.95
    ) -> tuple[float, float]:
        """Return the approximate t interval for the coefficient `name`.

        Its degrees of freedom are the intact residuals less the coefficients.

        Examples
        --------
        >>> plant = lt.datasets.table("stack_loss")
        >>> fit = lt.robust.huber_regression(plant.iloc[:, :3], plant["stack_loss"])
        >>> np.round(fit.confidence_interval("air_flow"), 2)
        array([0.59, 1.06])
        """
        _checks.one_of("name", name, list(self.coefficients.index))
        estimate, error = float(self.coefficients[name]), float(self.standard_errors[name])
        return t_interval(estimate, error, self.n_intact - len(self.coefficients), confidence_level)

    def _rows(self) -> Rows:
        terms = [
            (str(name), f"{format_value(value)} (s.e. {self.standard_errors[name]:.3g})")
            for name, value in self.coefficients.items()
        ]
        counts = f"{self.residuals.size}, of which {self.n_intact} intact"
        return [("rows", counts), *terms, ("scale", self.scale)]


def huber_regression(
    x: ArrayLike,
    y: SampleLike,
    *,
    k: float = 1.345,
    scale: float | str = "mad",
    intercept: bool = True,
) -> RegressionFit:
    r"""Fit a linear model by minimising :math:`\sum \rho((y_i - x_i^T b)/s)`.

    The loss :math:`\rho` is quadratic within :math:`\pm k` and linear beyond. The fit is found by
    reweighted least squares, or by Newton's method where that is slow. It resists gross errors in
    `y`, but not in `x`.

    Parameters
    ----------
    x : array_like or DataFrame
        One row for each observation and one column for each regressor.
    y : array_like
        The responses, less any known offsets. Rows are matched by position, so pandas objects
        with the same labels in different orders are refused.
    k : float
        Where residuals are clipped. The default has efficiency 95% for normal errors.
    scale : {"mad", "proposal-2"} or float
        The known scale :math:`s`, or how to renew it at each step: as the median absolute residual
        over 0.6745, or as in `huber` with :math:`n - p` for :math:`n - 1`. If most rows are fitted
        exactly it is zero, with a warning.
    intercept : bool
        Whether to add a constant term.

    Returns
    -------
    RegressionFit
        The covariance is that of least squares with the error variance replaced by
        :math:`n s^2 \sum \psi^2 / (m(m - p))`, for :math:`m` intact residuals and :math:`p`
        coefficients.

    References
    ----------
    Huber (1968), section 9.4.

    Examples
    --------
    >>> plant = lt.datasets.table("stack_loss")
    >>> lt.robust.huber_regression(plant.iloc[:, :3], plant["stack_loss"]).coefficients.round(3)
    intercept    -41.026
    air_flow       0.829
    water_temp     0.926
    acid_conc     -0.128
    dtype: float64
    """
    same_order(x=x, y=y)
    columns = matrix("x", x)
    response = measurements(y, "huber_regression", name="y", instead=_PER_GROUP)
    k, scale = _checks.positive("k", k), scale_option(scale)
    names = _names(x, columns.shape[1], _checks.one_of("intercept", intercept, (True, False)))
    n, p = len(columns), len(names)
    same_length("y", response.shape, n, "x")
    if n <= p:
        raise ValueError(f"{p} coefficients need more than {p} rows; there are {n}.")

    basis, to_coefficients = _orthonormal(columns, intercept)
    level = float(np.median(response)) if intercept else 0.0
    fitted, spread = _reweighting.solve(basis, response - level, k, scale)
    residuals = response - level - basis @ fitted
    coefficients = to_coefficients @ fitted
    coefficients[0] += level

    sizes, limit = np.abs(residuals), k * spread
    if spread == 0:
        warn_zero_scale("huber_regression")
        rounding = 1e3 * np.median(sizes) + _reweighting.ROUNDING * np.abs(response)
        weights = (sizes <= rounding).astype(float)
    else:
        weights = limit / np.maximum(sizes, limit)
    n_intact = int(np.count_nonzero(weights == 1))
    error = math.sqrt(n) * intact_standard_error(np.clip(residuals, -limit, limit), n_intact, p)
    index = pd.Index(names)
    return RegressionFit(
        coefficients=pd.Series(coefficients, index),
        standard_errors=pd.Series(error * root_sum_of_squares(to_coefficients), index),
        scale=spread,
        residuals=residuals,
        weights=weights,
        n_intact=n_intact,
    )


def _names(x: ArrayLike, count: int, intercept: bool) -> list[Hashable]:
    names: list[Hashable] = [f"x{j + 1}" for j in range(count)]
    if isinstance(x, pd.DataFrame):
        names = list(x.columns)
    elif isinstance(x, pd.Series) and x.name is not None:
        names = [x.name]
    names = ["intercept", *names] if intercept else names
    if len(set(names)) < len(names):
        raise ValueError(f"The coefficients need distinct names; got {names}. Rename the columns.")
    return names


def _orthonormal(columns: FloatArray, intercept: bool) -> tuple[FloatArray, FloatArray]:
    """Return an orthonormal basis of the model, and the map from it to the coefficients."""
    design, shift = columns, np.eye(columns.shape[1] + intercept)
    if intercept:
        centres = np.median(columns, axis=0)
        design = np.column_stack([np.ones(len(columns)), columns - centres])
        shift[0, 1:] = -centres
    widths = np.abs(design).max(axis=0)
    widths[widths == 0] = 1
    basis, lengths, axes = np.linalg.svd(design / widths, full_matrices=False)
    if lengths[-1] <= 1e-10 * lengths[0]:
        raise ValueError(
            "The columns of x, with the intercept if there is one, are linearly dependent. "
            "Remove a column that is constant or that the others determine."
        )
    return basis, shift @ (axes.T / lengths / widths[:, None])


def rank_slope(x: ArrayLike, y: SampleLike, *, scores: Function | None = None) -> float:
    r"""Return Adichie's slope: the one that leaves a rank test no trend in the residuals.

    It is where :math:`\sum (x_i - \bar x) J(R_i/(n + 1))` changes sign, with :math:`R_i` the rank
    of :math:`y_i - b x_i`; if the sum is zero on an interval, the midpoint. For Wilcoxon's scores
    this is the median of the slopes between pairs of points, weighted by their distance in
    :math:`x`. It is found by bisection, one sort a step, without forming the pairs. For an
    intercept, apply `hodges_lehmann` to the residuals.

    Parameters
    ----------
    x, y : array_like
        The regressor, which must not be constant, and the response.
    scores : callable, optional
        The function :math:`J` on (0, 1), for an array; it must never fall. By default Wilcoxon's.

    References
    ----------
    Huber (1968), section 9.4.

    Examples
    --------
    >>> round(lt.robust.rank_slope([1, 2, 3, 4, 5], [2, 4, 60, 8, 10]), 9)
    2.0
    """
    same_order(x=x, y=y)
    regressor = _checks.vector("x", x, min_size=2)
    response = measurements(y, "rank_slope", name="y", instead=_PER_GROUP)
    same_length("y", response.shape, regressor.size, "x")
    if np.ptp(regressor) == 0:
        raise ValueError("x is constant, so there is no slope to estimate.")
    points = rank_scores((lambda u: u) if scores is None else scores, regressor.size, odd=False)
    points = points - points.mean()
    order = np.lexsort((response, regressor))
    regressor, response = (v[order] - np.median(v) for v in (regressor, response))
    if not response.any():
        return 0.0

    def terms(slope: float) -> FloatArray:
        return regressor[np.argsort(response - slope * regressor, kind="stable")] * points

    unit = float(np.median(np.abs(response[response != 0])) / np.ptp(regressor))

    # The statistic may be zero on an interval, and each end is sought from outside it.
    def passed(zero: int, slope: float) -> int:
        return -sign_of_sum(terms(slope)) or zero

    reach = 1e307 / max(float(np.ptp(regressor)), 1.0)
    ends = [bracket(partial(passed, zero), 0.0, unit, growth=4.0, reach=reach) for zero in (1, -1)]
    if not np.isfinite(ends).all():
        raise ValueError("The rank statistic never changes sign; choose scores that vary more.")
    return middle_root(terms, ends[0][0], ends[1][1], unit)
