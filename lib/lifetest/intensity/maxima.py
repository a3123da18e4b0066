"""Maximum likelihood for the named intensity functions, with the longest time as the unit."""

import math
from collections.abc import Callable

import numpy as np
from scipy import optimize, special

from lifetest._checks import FloatArray
from lifetest.intensity import nonnegative
from lifetest.intensity.families import Logistic
from lifetest.likelihood.information import curvature
from lifetest.numerics.roots import rising_root
from lifetest.numerics.search import NoEstimateError, interior_maxima
from lifetest.sample import Sample, risk_table
from lifetest.sample.exposure import Exposure

_STEEPEST = 1e4  # the logistic search ends here, in standard units: the curve is a step or flat
_STEP = 1e-3  # of the differences that measure the information
_FLAT = 1e-5  # the least information, for each failure, at a logistic maximum


class Record:
    """The failures and the time on test of a sample, with tied rows gathered."""

    def __init__(self, sample: Sample) -> None:
        table = risk_table(sample)
        knots, present = Exposure.of_sample(sample, table)
        self.unit, failed = float(knots[-1]), table.failures > 0
        self.ages = table.times[failed] / self.unit
        self.weights = table.failures[failed] / sample.n_failures
        self.exits, self.start = table.times / self.unit, float(knots[0] / self.unit)
        self._exposure, self._n_failures = Exposure(knots / self.unit, present), sample.n_failures

    def exposure(self, integral: Callable[[FloatArray], FloatArray]) -> float:
        """Integrate a function over the time on test, for each failure, given its integral."""
        return self._exposure.integrate(integral) / self._n_failures


def polynomial(record: Record, degree: int) -> FloatArray:
    """Return the coefficients."""
    if record.ages.size <= degree:
        raise NoEstimateError(
            f"A polynomial of degree {degree} needs {degree + 1} distinct failure times; this "
            f"sample has {record.ages.size}. Use a lower degree."
        )
    return nonnegative.maximise(record.ages, record.weights, exposures_to_powers(record, degree))


def exposures_to_powers(record: Record, degree: int) -> FloatArray:
    """Integrate each power of age, up to `degree`, over the time on test."""

    def exposure(k: int) -> float:
        return record.exposure(lambda t: t**k / k)

    return np.array([exposure(k) for k in range(1, degree + 2)])


def lomax(record: Record) -> tuple[float, float]:
    """Return a and b. For each b the best a is the count of failures over the exposure."""

    def a(b: float) -> float:
        return 1 / record.exposure(lambda t: np.log1p(t / b))

    def height(log_b: float) -> float:
        b = math.exp(log_b)
        return math.log(a(b)) - float(record.weights @ np.log(b + record.ages))

    def slope(log_b: float) -> float:
        b = math.exp(log_b)
        watched = a(b) * record.exposure(lambda t: t / (b + t))
        return watched - float(record.weights @ (b / (b + record.ages)))

    shortest = record.exits[record.exits > 0][0]
    found = interior_maxima(slope, math.log(shortest) - 10, math.log(1e5))
    if not found or max(map(height, found)) < -math.log(record.exposure(lambda t: t)):
        raise NoEstimateError(
            "The Lomax likelihood has no maximum on these data: it rises as b grows, towards the "
            "exponential distribution, or as b falls to zero. Use exponential.fit or weibull.fit."
        )
    b = math.exp(max(found, key=height))
    return a(b), b


def exponential_decay(record: Record) -> tuple[float, float]:
    """Return a and b. The profile log likelihood is concave in b."""
    first, failure_mean = record.start, float(record.weights @ record.ages)
    if not 1e-12 < failure_mean < 1 - 1e-12:
        raise NoEstimateError(
            "The likelihood has no finite maximum: every failure is at age 0, or every one is at "
            "the longest time. Use exponential.fit."
        )

    def weighted(b: float) -> tuple[float, float]:
        """Return the log of the exposure to exp(-b t), and the mean age of that exposure."""
        if abs(b) < 1e-3:  # the closed forms below would cancel
            terms = [(-b) ** k / math.factorial(k) for k in range(6)]
            series = np.polynomial.Polynomial(terms)
            total, moment = (record.exposure(p.integ()) for p in (series, series * [0, 1]))
            return math.log(total), moment / total
        peak = first if b > 0 else 1.0  # where the weight is largest, so that it cannot overflow
        total = record.exposure(lambda t: -np.exp(b * (peak - t)) / b)
        moment = record.exposure(lambda t: -t * np.exp(b * (peak - t)) / b)
        return math.log(total) - b * peak, moment / total + 1 / b

    b = rising_root(lambda b: failure_mean - weighted(b)[1], 0.0, 1.0, xtol=1e-13)
    if abs(log_exposure := weighted(b)[0]) > 600:
        raise NoEstimateError(
            "The fitted rate at age 0 is beyond the range of floating point. Use weibull.fit."
        )
    return math.exp(-log_exposure), b


def logistic(record: Record, ceiling: float | None) -> tuple[float, float, float]:
    """Return the intercept, slope and ceiling at the highest interior maximum that is found."""
    # Ages count from the centre of the failures, in units of their spread.
    centre = float(record.weights @ record.ages)
    spread = math.sqrt(record.weights @ (record.ages - centre) ** 2)
    if record.ages.size < (needed := 3 if ceiling is None else 2) or spread < 1e-12:
        raise NoEstimateError(f"The logistic fit needs {needed} distinct failure times.")

    def parameters(point: FloatArray) -> tuple[float, float, float]:
        intercept, slope = point[0] - point[1] * centre / spread, point[1] / spread
        return intercept, slope, record.exposure(Logistic(intercept, slope, 1.0).cumulative)

    def loss(point: FloatArray) -> float:
        intercept, slope, exposure = parameters(point)
        if np.abs(point).max() > _STEEPEST or exposure < 1e-250:
            return 1e300
        level = ceiling or 1 / exposure
        shares = record.weights @ special.log_expit(intercept + slope * record.ages)
        return float(level * exposure - math.log(level) - shares)

    overall = 1 / record.exposure(lambda t: t)
    middle = 0.0 if ceiling is None else float(special.logit(min(overall / ceiling, 0.9)))
    starts = [(middle, 1.0), (middle, -1.0), (middle + 3, 3.0), (middle + 3, -3.0)]
    rough = [_descend(loss, np.array(start), 0.5, 1e-2) for start in starts]
    steps = _STEP * np.eye(2)
    for start in sorted(rough, key=lambda result: result.fun):
        result = _descend(loss, start.x, 0.02, 1e-8)
        inside = result.success and np.abs(result.x).max() < _STEEPEST / 10
        if inside and np.linalg.eigvalsh(curvature(loss, result.x, steps))[0] / _STEP**2 > _FLAT:
            intercept, slope, exposure = parameters(result.x)
            return intercept, slope, ceiling or 1 / exposure
    raise NoEstimateError(
        "The logistic likelihood has no interior maximum on these data: it rises as the curve "
        "turns into a step, a constant or an exponential. Try another ceiling=, or "
        'family="exponential-decay".'
    )


def _descend(
    loss: Callable[[FloatArray], float], start: FloatArray, step: float, tolerance: float
) -> optimize.OptimizeResult:
    simplex = start + step * np.array([[0, 0], [1, 0], [0, 1]])
    options = {"xatol": tolerance, "fatol": tolerance, "maxfev": 800, "initial_simplex": simplex}
    return optimize.minimize(loss, start, method="Nelder-Mead", options=options)
