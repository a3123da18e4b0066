"""Power and efficiency of linear rank tests against nearby alternatives."""

import math
from typing import Any

import numpy as np
from scipy import special

from lifetest import _checks
from lifetest.laws.adapter import as_law
from lifetest.ranks.groups import oriented
from lifetest.ranks.quantile_grid import QuantileGrid, refined
from lifetest.ranks.scores import optimal_function, score_function


def pitman_efficiency(
    scores: Any, law: Any, *, parameter: str = "location", reference: Any = "optimal"
) -> float:
    r"""Return the Pitman efficiency of a linear rank test when the groups differ slightly.

    Against the best of all tests it is :math:`\rho^2`, the squared correlation over the unit
    interval between the test's score function and that of the law. An efficiency of 0.8 means
    that the reference test needs 80 units for every 100.

    Parameters
    ----------
    scores : str, callable, SciPy distribution or fit
        The test; see `rank_scores`. A law stands for its scores for `parameter`.
    law : SciPy distribution or fit
        The true law, with finite information about `parameter`.
    parameter : {"location", "scale"}
        What differs between the groups.
    reference : "optimal", "means", or as `scores`
        The test to compare with. ``"means"`` is Student's test for a location and
        `studentised_test` for a scale, and needs a finite variance.

    References
    ----------
    Witting (1968), formulas (14) and (15); Barlow (1968), section 2.

    Examples
    --------
    >>> round(lt.ranks.pitman_efficiency("wilcoxon", stats.norm()), 4)  # 3 / pi
    0.9549
    >>> round(lt.ranks.pitman_efficiency("wilcoxon", stats.expon(), parameter="scale"), 4)
    0.75
    """
    law = as_law("law", law)
    slope = _slope(scores, law, parameter)
    best = _slope(law, law, parameter)
    if isinstance(reference, str) and reference == "optimal":
        return min((slope / best) ** 2, 1.0)
    if isinstance(reference, str) and reference == "means":
        if not np.isfinite(deviation := law.std()):
            raise ValueError("A test of means needs a distribution with a finite variance.")
        other = (1.0 if parameter == "location" else law.mean()) / deviation
    else:
        other = _slope(reference, law, parameter)
    if abs(other) < 1e-6 * best:
        raise ValueError(f"The reference test has no power against a change in this {parameter}.")
    return float((slope / other) ** 2)


def rank_power(
    law: Any,
    *,
    m: int,
    n: int,
    shift: float | None = None,
    ratio: float | None = None,
    scores: Any = "savage",
    alternative: str = "two-sided",
    alpha: float = 0.05,
) -> float:
    r"""Return the large-sample power of `rank_test`.

    The standardised statistic is nearly normal with variance 1 and mean :math:`\rho \kappa`. Here
    :math:`\kappa = \Delta \sqrt{I m n/(m + n)}`, :math:`\Delta` is the shift or the logarithm of
    the ratio, :math:`I` is the Fisher information about it, and :math:`\rho` is the correlation of
    `pitman_efficiency`. In small samples this overstates the power.

    Parameters
    ----------
    law : SciPy distribution or fit
        The law of `y`.
    m, n : int
        The sizes of `x` and `y`.
    shift, ratio : float
        Give one: `x` has the law of ``y + shift``, or of ``ratio * y``.
    scores : str, callable, SciPy distribution or fit
        The test; see `pitman_efficiency`.
    alternative : {"two-sided", "greater", "less"}
        As in `rank_test`.
    alpha : float
        The level.

    References
    ----------
    Witting (1968), formula (13).

    Examples
    --------
    >>> round(lt.ranks.rank_power(stats.expon(), m=36, n=36, ratio=2, alternative="greater"), 3)
    0.902
    """
    law = as_law("law", law)
    m, n = _checks.count("m", m), _checks.count("n", n)
    _checks.one_of("alternative", alternative, _checks.ALTERNATIVES)
    alpha = _checks.proportion("alpha", alpha)
    if (shift is None) == (ratio is None):
        raise ValueError("Give either shift or ratio, and not both.")
    if ratio is None:
        drift = _checks.finite("shift", shift) * _slope(scores, law, "location")
    else:
        drift = math.log(_checks.positive("ratio", ratio)) * _slope(scores, law, "scale")
    mean = drift * math.sqrt(m * n / (m + n))
    if alternative == "two-sided":
        cut = special.ndtri(alpha / 2)
        return float(special.ndtr(cut + mean) + special.ndtr(cut - mean))
    return float(special.ndtr(special.ndtri(alpha) + oriented(mean, alternative)))


def _slope(scores: Any, law: Any, parameter: str) -> float:
    """Return how fast the mean of the standardised score moves with the parameter."""

    def compute(grid: QuantileGrid) -> Any:
        optimal = optimal_function(law, grid, parameter)
        slope = grid.weights @ (score_function(scores, grid, parameter) * optimal)
        return np.array([slope, math.sqrt(grid.weights @ optimal**2)])

    # The second entry is the greatest possible slope, against which the error is judged.
    return float(refined(compute, "the efficiency")[0])
