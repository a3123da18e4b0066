"""The minimum of Huber's loss in a linear model, found together with the scale of the errors."""

import math

import numpy as np
from scipy import optimize

from lifetest._checks import FloatArray
from lifetest.robust._inputs import mad
from lifetest.robust._roots import best_step
from lifetest.robust.clipping import normal_clipped_square
from lifetest.robust.fits import root_sum_of_squares

#: The rounding error of a residual, as a share of the fitted values.
ROUNDING = 1e-14

_PLAIN_STEPS = 200
_MAX_STEPS = 500
_TOLERANCE = 1e-11  # of the scale
_CLIPPED_CURVATURE = 1e-8  # keeps Newton's step finite when too few residuals are intact
_UNSETTLED = (
    "Huber regression did not converge. Raise k, or choose another rule or a known value for scale."
)


def solve(
    basis: FloatArray, y: FloatArray, k: float, scale: float | str
) -> tuple[FloatArray, float]:
    """Return the coordinates of the fit in the orthonormal `basis`, and the scale.

    Reweighted least squares usually settles in a few dozen steps. But it crawls where few
    residuals are intact, and with the MAD it can cycle. The scale is then bracketed instead, with
    the loss minimised exactly at each trial value.
    """
    n, p = basis.shape
    target = math.sqrt((n - p) * normal_clipped_square(k))
    least = 1e-150 * float(np.abs(y).max())

    def renew(residuals: FloatArray, spread: float) -> float:
        if scale == "proposal-2":
            return float(root_sum_of_squares(np.clip(residuals, -k * spread, k * spread))) / target
        return float(mad(residuals)) if isinstance(scale, str) else scale

    def vanishes(spread: float, fitted: FloatArray, margin: float = 1.0) -> bool:
        return isinstance(scale, str) and spread <= max(margin * _noise(fitted), least)

    # A huge error can put least squares so many known scales away that the weights are singular.
    fitted = basis.T @ y if isinstance(scale, str) else solve(basis, y, k, "mad")[0]
    spread = math.inf
    for _ in range(_PLAIN_STEPS):
        residuals, previous = y - basis @ fitted, spread
        spread = renew(residuals, spread)
        if vanishes(spread, fitted):
            return fitted, 0.0
        weighted = basis.T * (k * spread / np.maximum(np.abs(residuals), k * spread))
        step = np.linalg.solve(weighted @ basis, weighted @ residuals)
        fitted = fitted + step
        if max(np.abs(step).max(), abs(spread - previous)) <= _TOLERANCE * spread + _noise(fitted):
            return fitted, 0.0 if vanishes(spread, fitted, 100) else spread

    def excess(trial: float) -> float:
        nonlocal fitted
        fitted = _minimise(basis, y, k * trial, fitted)
        gap = renew(y - basis @ fitted, trial) / trial - 1
        return gap if abs(gap) > _TOLERANCE + _noise(fitted) / trial else 0.0

    gap = excess(spread)
    factor = 2.0 if gap > 0 else 0.5
    while gap != 0 and not vanishes(spread, fitted, 100):
        if excess(factor * spread) * gap < 0:
            spread = optimize.brentq(excess, spread, factor * spread, xtol=ROUNDING * spread)
            gap = excess(spread)
            if abs(gap) > 1e-6 + 100 * _noise(fitted) / spread:
                raise ValueError(_UNSETTLED)
            break
        spread *= factor
        gap = excess(spread)
    return fitted, 0.0 if vanishes(spread, fitted, 100) else spread


def _minimise(basis: FloatArray, y: FloatArray, limit: float, fitted: FloatArray) -> FloatArray:
    """Minimise the loss clipped at `limit`, by Newton's method with an exact line search."""
    for _ in range(_MAX_STEPS):
        residuals = y - basis @ fitted
        pull = basis.T @ np.clip(residuals, -limit, limit)
        if np.abs(pull).max() <= (ROUNDING * limit + _noise(fitted) / 10) * math.sqrt(y.size):
            return fitted
        fitted = fitted + _newton_step(basis, residuals / limit) * limit
    raise ValueError(_UNSETTLED)


def _newton_step(basis: FloatArray, z: FloatArray) -> FloatArray:
    """Return the step for residuals `z` that are clipped at 1."""
    curvature = np.where(np.abs(z) <= 1, 1.0, _CLIPPED_CURVATURE)
    direction = np.linalg.solve((basis.T * curvature) @ basis, basis.T @ np.clip(z, -1, 1))
    change = basis @ direction
    return direction * best_step(lambda t: float(np.clip(z - t * change, -1, 1) @ change))


def _noise(fitted: FloatArray) -> float:
    return ROUNDING * float(np.abs(fitted).max())
