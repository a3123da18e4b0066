"""Integration and differentiation on the unit interval, with nodes that crowd into both tails."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from scipy.special import expit

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.numerics.quadrature import first_settled

_REACH = 30.0  # in log odds; the tails beyond hold 1e-13
_NODES, _WEIGHTS = legendre.leggauss(8)
_DERIVATIVE = legendre.legval(_NODES, legendre.legder(np.eye(8))).T @ np.linalg.inv(
    legendre.legvander(_NODES, 7)
)


class QuantileGrid:
    """Gauss-Legendre panels in the log odds of u, with a break at the median.

    `lower` holds u and `upper` holds 1 - u, each to full relative accuracy.
    """

    def __init__(self, panels_each_side: int) -> None:
        edges = np.sinh(np.linspace(-1, 1, 2 * panels_each_side + 1) * np.arcsinh(_REACH))
        halves = np.diff(edges)[:, None] / 2
        log_odds = (edges[:-1, None] + halves * (1 + _NODES)).ravel()
        self.lower, self.upper = expit(log_odds), expit(-log_odds)
        self._stretch = np.repeat(halves, _NODES.size) * self.lower * self.upper
        self.weights = self._stretch * np.tile(_WEIGHTS, halves.size)

    def sensitivity(self, law: Any, parameter: str) -> FloatArray:
        """Return how fast F falls at each quantile as the location or the log scale grows."""
        _checks.one_of("parameter", parameter, ("location", "scale"))
        middle = self.lower.size // 2
        x = np.concatenate([law.ppf(self.lower[:middle]), law.isf(self.upper[middle:])])
        values = law.pdf(x) * (1.0 if parameter == "location" else x)
        if not np.isfinite(values).all():
            raise ValueError("The distribution's density is not finite at its extreme quantiles.")
        return values

    def derivative(self, values: FloatArray) -> FloatArray:
        """Return the derivative with respect to u of a function known at the nodes."""
        return (values.reshape(-1, _NODES.size) @ _DERIVATIVE.T).ravel() / self._stretch


def refined(compute: Callable[[QuantileGrid], Any], subject: str, *, panels: int = 24) -> Any:
    """Compute on finer and finer grids, until two in a row agree to five digits."""
    return first_settled(
        (compute(QuantileGrid(panels * 2**doubling)) for doubling in range(7)),
        lambda new, old: np.max(np.abs(new - old)) <= 1e-5 * np.max(np.abs(new)) + 1e-12,
        f"The integral for {subject} did not converge; it needs a smoother function.",
    )
