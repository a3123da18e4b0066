"""The named estimates of location side by side: their variances, and their form for simulation."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.robust import clipping, order_statistics
from lifetest.robust._inputs import NORMAL_MAD, continuous_law, scale_option, share
from lifetest.robust.variances import (
    integral,
    m_variance,
    quantile_knots,
    r_variance,
    require_symmetry,
    variance_of,
)
from lifetest.robust.walsh import hodges_lehmann

_NORMAL_LIMIT = ("mean", "median", "huber", "trimmed", "winsorized", "hodges-lehmann", "gastwirth")


def location_variance(
    law: Any,
    estimator: str,
    *,
    k: float = 1.5,
    scale: float | str = "proposal-2",
    proportion: float = 0.1,
) -> float:
    r"""Return the limit of :math:`n \operatorname{Var} T_n` for a named estimate of location.

    Its efficiency is the reciprocal of this times the Fisher information for location.

    Parameters
    ----------
    law : SciPy distribution or fit
        The law of the observations. It must be symmetric for ``"hodges-lehmann"``, and for
        ``"huber"`` with an estimated scale.
    estimator : str
        ``"mean"``, ``"median"``, ``"huber"``, ``"trimmed"``, ``"winsorized"``,
        ``"hodges-lehmann"`` or ``"gastwirth"``. The variance of the mean may be infinite.
    k, scale
        As in `huber`, and used for it alone.
    proportion : float
        As in `trimmed_mean` and `winsorized_mean`, and used for them alone.

    References
    ----------
    Huber (1968), sections 3, 4 and 8.1.

    Examples
    --------
    >>> round(1 / lt.robust.location_variance(stats.norm(), "gastwirth"), 4)
    0.7957
    """
    law = continuous_law("law", law)
    _checks.one_of("estimator", estimator, _NORMAL_LIMIT)
    k, scale, cut = _checks.positive("k", k), scale_option(scale), share("proportion", proportion)
    if estimator == "mean" or (estimator in ("trimmed", "winsorized") and cut == 0):
        variance = float(law.var())
        return variance if variance >= 0 else math.inf
    if estimator == "hodges-lehmann":
        return r_variance(law, lambda u: u - 0.5)
    if estimator == "huber":
        limit = k * _limiting_scale(law, k, scale)
        return m_variance(law, lambda x: np.clip(x, -limit, limit))
    levels, weights = {
        "median": ([0.5], [1.0]),
        "gastwirth": (order_statistics.GASTWIRTH_LEVELS, order_statistics.GASTWIRTH_WEIGHTS),
        "winsorized": ([cut, 1 - cut], [cut, cut]),
        "trimmed": ([], []),
    }[estimator]
    quantiles = law.ppf(levels)
    densities = law.pdf(quantiles)
    if not np.all((densities > 0) & np.isfinite(densities)):
        raise ValueError("The density must be positive and finite at the quantiles that are used.")
    # A weight on one quantile is a jump of the influence function; a mean of the middle, a slope.
    jumps = np.asarray(weights) / densities
    slope = {"trimmed": 1 / (1 - 2 * cut), "winsorized": 1.0}.get(estimator, 0.0)
    low, high = law.ppf([cut, 1 - cut])
    return variance_of(
        lambda x: slope * np.clip(x, low, high) + np.greater.outer(x, quantiles) @ jumps,
        law,
        quantile_knots(law),
    )


def _limiting_scale(law: Any, k: float, scale: float | str) -> float:
    if not isinstance(scale, str):
        return scale
    require_symmetry(law, "The variance of Huber's estimate with an estimated scale")
    centre = float(law.ppf(0.5))
    mad = (float(law.ppf(0.75)) - centre) / NORMAL_MAD
    if scale == "mad":
        return mad
    knots, target = quantile_knots(law), clipping.normal_clipped_square(k)

    def excess(log_ratio: float) -> float:
        s = mad * math.exp(log_ratio)
        square = integral(lambda x: np.minimum(np.abs(x - centre) / s, k) ** 2, law.cdf, knots)
        return square - target

    return mad * math.exp(optimize.brentq(excess, -10, 30, xtol=1e-8))


def location_statistic(
    estimator: str, *, k: float = 1.5, scale: float | str = "proposal-2", proportion: float = 0.1
) -> Callable[[ArrayLike], FloatArray]:
    """Return a named estimate as a function over the last axis, for `lifetest.simulate`.

    It gives the numbers of the single-sample functions, for thousands of samples at a time.

    Parameters
    ----------
    estimator : str
        A name that `location_variance` takes, or ``"bickel-hodges"``.
    k, scale, proportion
        As in `location_variance`.

    References
    ----------
    Huber (1968), section 5.5, reports such a simulation.

    Examples
    --------
    >>> lt.robust.location_statistic("hodges-lehmann")([[1, 2, 10], [4, 5, 6]])
    array([3.75, 5.  ])
    """
    k, scale, cut = _checks.positive("k", k), scale_option(scale), share("proportion", proportion)
    rules: dict[str, Callable[[FloatArray], Any]] = {
        "mean": lambda rows: rows.mean(axis=-1),
        "median": lambda rows: np.median(rows, axis=-1),
        "huber": lambda rows: clipping.solve(rows, k, scale)[0],
        "trimmed": lambda rows: order_statistics.trim(rows, cut).mean(axis=-1),
        "winsorized": lambda rows: order_statistics.winsorize(rows, cut).mean(axis=-1),
        "hodges-lehmann": lambda rows: np.array([hodges_lehmann(row) for row in rows]),
        "gastwirth": order_statistics.three_quantiles,
        "bickel-hodges": order_statistics.folded_median,
    }
    rule = rules[_checks.one_of("estimator", estimator, rules)]

    def statistic(samples: ArrayLike) -> FloatArray:
        shape = np.shape(samples)
        if not shape:
            raise ValueError("samples must be an array with each sample along its last axis.")
        rows = _checks.vector("samples.flat", np.ravel(samples)).reshape(-1, shape[-1])
        rows.sort()
        return rule(rows).reshape(shape[:-1])

    return statistic
