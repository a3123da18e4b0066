"""Coordinates in which each family's likelihood is smooth, out to the laws on its edge.

Ages are those of a `Record`, whose longest time is 1.
"""

import contextlib
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import linalg, special

from lifetest._checks import FloatArray
from lifetest.intensity import maxima
from lifetest.intensity.distribution import Intensity
from lifetest.intensity.families import ExponentialDecay, Logistic, Polynomial
from lifetest.likelihood.information import numerical_covariance
from lifetest.numerics.search import NoEstimateError

_AGES_CHECKED = 120  # a trial polynomial must not be negative at so many ages, 0 and infinity too


class Coordinates:
    """A family about its maximum, `top`, which a subclass finds from the fitted parameters."""

    top: FloatArray
    #: The intensity at a point, and the estimated parameters at one that may be complex.
    intensity: Callable[..., Intensity]
    parameters: Callable[..., Any]
    #: The places, among the parameters, of those that are above zero.
    positive: tuple[int, ...] = ()
    #: The place of a parameter, and the side of a value, on which the mean life is infinite.
    heavy_tail: tuple[int, int, float] | None = None

    def __init__(self, record: maxima.Record, values: FloatArray) -> None:
        self.record = record
        later = np.cumsum(record.weights * (record.ages > 0))
        self.centre = float(record.ages[np.searchsorted(later, later[-1] / 2)]) or 1.0
        self.spread = record.spread or self.centre
        #: The family holds the points x at which ``edges @ x`` is nowhere negative.
        self.edges = np.empty((0, values.size))

    def gauge(self, place: int, x: FloatArray) -> float:
        """Return a smooth increasing function of one parameter."""
        value = self.parameters(x)[place]
        return float(np.log(value) if place in self.positive else value)

    def corners(self) -> list[FloatArray]:
        """Return distant points at which the likelihood may be high again."""
        return []

    def height(self, x: FloatArray) -> float:
        """Return the log likelihood for each failure."""
        intensity, record = self.intensity(x), self.record
        logs = np.log(np.maximum(intensity.rate(record.ages), 1e-300))
        return float(record.weights @ logs) - record.exposure(intensity.cumulative)

    def axes(self) -> FloatArray:
        """Return a matrix A for which A A' is the inverse of the information in one failure."""
        covariance = numerical_covariance(self.height, self.top, np.ones(self.top.size))
        return np.linalg.cholesky(covariance).astype(np.float64)


class OfPolynomial(Coordinates):
    """The coefficients themselves."""

    def __init__(self, record: maxima.Record, values: FloatArray) -> None:
        super().__init__(record, values)
        self.top, orders = values, np.arange(values.size)
        self._powers = np.vander(record.ages, values.size, increasing=True)
        self._exposures = record.moments(values.size - 1)
        # Rates at the ages centre * tan(angle), each times a power of the cosine.
        angles = np.linspace(0, np.pi / 2, _AGES_CHECKED if values.size > 2 else 2)[:, None]
        self.edges = (self.centre * np.sin(angles)) ** orders * np.cos(angles) ** orders[::-1]

    def intensity(self, x: FloatArray) -> Intensity:
        return Polynomial(x)

    def parameters(self, x: Any) -> Any:
        return x

    def height(self, x: FloatArray) -> float:
        logs = np.log(np.maximum(self._powers @ x, 1e-300))
        return float(self.record.weights @ logs - self._exposures @ x)

    def axes(self) -> FloatArray:
        weights = self.record.weights
        ratios = self._powers / (self._powers @ self.top)[:, None]
        triangle = np.linalg.qr(ratios * np.sqrt(weights)[:, None], mode="r")
        axes = linalg.solve_triangular(triangle, np.eye(self.top.size))
        score = (weights @ ratios - self._exposures) @ axes
        if score @ score > 1e-10:
            raise ValueError(
                "The fitted polynomial is on the edge of its family: it touches zero, or its last "
                "coefficient is zero, and the likelihood would rise if it could go lower. The "
                "theory of standard errors and limits fails there. Use a lower degree, or "
                "weibull.fit for a rate that starts at zero."
            )
        return np.asarray(axes)


class _Hyperbola(Intensity):
    """The Lomax rate ``start / (1 + fall * t)``, which is constant if `fall` is zero."""

    def __init__(self, start: float, fall: float) -> None:
        self.start, self.fall = start, fall

    def rate(self, t: FloatArray) -> FloatArray:
        return self.start / (1 + np.maximum(self.fall * t, -0.5))

    def cumulative(self, t: FloatArray) -> FloatArray:
        # Differences taken at the edge of the family need a fall just below zero.
        growth = np.log1p(np.maximum(self.fall * t, -0.5))
        return self.start * t / special.exprel(growth)


class OfLomax(Coordinates):
    """The log rate at the centre, and the log of its fall until then; zero is exponential."""

    positive, heavy_tail = (0, 1), (0, -1, 1.0)

    def __init__(self, record: maxima.Record, values: FloatArray) -> None:
        super().__init__(record, values)
        a, b = values
        self.top = np.array([math.log(a / (b + self.centre)), math.log1p(self.centre / b)])
        self.edges = np.array([[0.0, 1.0]])

    def intensity(self, x: FloatArray) -> Intensity:
        return _Hyperbola(np.exp(x[0] + x[1]), np.expm1(x[1]) / self.centre)

    def parameters(self, x: Any) -> Any:
        if x[1].real < 1e-9:
            return np.full(2, np.inf)
        return np.array([np.exp(x[0] + x[1]), 1.0]) * self.centre / np.expm1(x[1])

    def gauge(self, place: int, x: FloatArray) -> float:
        return float(-x[1] if place else np.arcsinh(np.expm1(-x[1]) / np.exp(x[0]) / self.centre))


class OfDecay(Coordinates):
    """The log rate at the centre, and its fall over one spread of the failures."""

    positive, heavy_tail = (0,), (1, 1, 0.0)

    def __init__(self, record: maxima.Record, values: FloatArray) -> None:
        super().__init__(record, values)
        a, b = values
        self.top = np.array([math.log(a) - b * self.centre, b * self.spread])

    def intensity(self, x: FloatArray) -> Intensity:
        return ExponentialDecay(*self.parameters(x))

    def parameters(self, x: Any) -> Any:
        b = x[1] / self.spread
        return np.array([np.exp(x[0] + b * self.centre), b])


class OfLogistic(Coordinates):
    """The logit at the centre, its rise over one spread, and the log rate there if that is free."""

    positive, heavy_tail = (2,), (1, -1, 0.0)

    def __init__(self, record: maxima.Record, values: FloatArray, ceiling: float | None) -> None:
        super().__init__(record, values)
        self._ceiling = ceiling
        self.top = self._point(*values)

    def _point(self, intercept: float, slope: float, ceiling: float | None = None) -> FloatArray:
        logit = intercept + slope * self.centre
        if self._ceiling is not None:
            return np.array([logit, slope * self.spread])
        level = ceiling or 1 / self.record.exposure(Logistic(intercept, slope, 1.0).cumulative)
        return np.array([logit, slope * self.spread, np.log(level) + special.log_expit(logit)])

    def intensity(self, x: FloatArray) -> Intensity:
        if self._ceiling is not None:
            intercept, slope = self.parameters(x)
            return Logistic(intercept, slope, self._ceiling)
        # So far below its ceiling, the curve is an exponential whatever the logit.
        return Logistic(*self.parameters(np.array([max(x[0], -500.0), x[1], x[2]])))

    def parameters(self, x: Any) -> Any:
        slope = x[1] / self.spread
        free = [np.exp(x[2]) * (1 + np.exp(-x[0]))] if self._ceiling is None else []
        return np.array([x[0] - slope * self.centre, slope, *free])

    def gauge(self, place: int, x: FloatArray) -> float:
        return float(x[2] - special.log_expit(x[0])) if place == 2 else super().gauge(place, x)

    def corners(self) -> list[FloatArray]:
        """Return a constant rate, steps about the failures, and the best exponential curve."""
        first, last = self.record.ages[[0, -1]]
        lines = [(8.0, 0.0)]
        for slope in np.array([10, 300]) / self.spread:
            reach = math.log(slope * self.spread)
            lines += [(reach - slope * first, slope), (reach + slope * last, -slope)]
        if self._ceiling is None:
            with contextlib.suppress(NoEstimateError):
                b = maxima.exponential_decay(self.record)[1]
                lines.append((min(b, 0.0) - 6, -b))
        return [self._point(*line) for line in lines]
