"""Maximum likelihood for the named intensity functions, with the longest time as the unit."""

import math
from collections.abc import Callable

import numpy as np
from scipy import linalg, optimize, special

from lifetest._checks import FloatArray
from lifetest.intensity.families import Logistic, negative_at
from lifetest.likelihood.information import curvature
from lifetest.numerics.roots import rising_root
from lifetest.numerics.search import NoEstimateError, interior_maxima
from lifetest.sample import Sample, risk_table
from lifetest.sample.exposure import Exposure

_BARRIERS = 10.0 ** -np.arange(0, 14)
_MAX_STEPS = 400  # of Newton's method, over all the barriers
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
        self.mean = float(self.weights @ self.ages)
        self.spread = math.sqrt(self.weights @ (self.ages - self.mean) ** 2)
        self.exits, self.start = table.times / self.unit, float(knots[0] / self.unit)
        self._exposure, self._n_failures = Exposure(knots / self.unit, present), sample.n_failures

    def exposure(self, integral: Callable[[FloatArray], FloatArray]) -> float:
        """Integrate a function over the time on test, for each failure, given its integral."""
        return self._exposure.integrate(integral) / self._n_failures

    def moments(self, degree: int) -> FloatArray:
        """Return the `exposure` to each power of age, up to `degree`."""
        knots, present = self._exposure
        totals = [present @ np.diff(knots**k / k) for k in range(1, degree + 2)]
        return np.array(totals) / self._n_failures


def polynomial(record: Record, degree: int) -> FloatArray:
    """Return the coefficients of the likeliest polynomial that is negative at no positive age.

    Each such polynomial is v'Av + t v'Bv, where v holds the powers of t and the matrices A and B
    are positive semidefinite (Markov and Lukacs). The log likelihood is concave in A and B, so
    Newton's method with a shrinking log-determinant barrier finds its global maximum.
    """
    if record.ages.size <= degree:
        raise NoEstimateError(
            f"A polynomial of degree {degree} needs {degree + 1} distinct failure times; this "
            f"sample has {record.ages.size}. Use a lower degree."
        )
    ages, weights, exposures = record.ages, record.weights, record.moments(degree)
    # The entry of the block-diagonal matrix diag(A, B) in row i, column j multiplies this power.
    sizes = (degree // 2 + 1, (degree + 1) // 2)
    block, power = np.repeat([0, 1], sizes), np.r_[np.arange(sizes[0]), np.arange(sizes[1])]
    same = block[:, None] == block
    orders = np.where(same, power[:, None] + power + block, -1)
    collect = (orders == np.arange(degree + 1)[:, None, None]).astype(float)
    rows, columns = np.nonzero(np.triu(same))
    directions = np.zeros((rows.size, *same.shape))
    directions[np.arange(rows.size), rows, columns] = 1.0
    directions += directions.transpose(0, 2, 1)
    directions /= np.linalg.norm(directions, axis=(1, 2), keepdims=True)
    traces, identity = np.einsum("kii->k", directions), np.eye(degree + 1)

    powers = np.vander(ages, degree + 1, increasing=True)
    root = np.diag((exposures[np.diag(orders)] * (degree + 1)) ** -0.5)

    def coefficients(root: FloatArray) -> FloatArray:
        return np.einsum("pij,ij->p", collect, root @ root.T)

    # Each step replaces the matrix R R' by R (I + change) R', which keeps the system well scaled.
    steps = 0
    for barrier in _BARRIERS:
        while (steps := steps + 1) < _MAX_STEPS:
            moves = np.einsum("pij,kij->pk", collect, root @ directions @ root.T)
            ratios = powers @ moves / (powers @ coefficients(root))[:, None]
            gradient = weights @ ratios - exposures @ moves + barrier * traces
            hessian = (ratios.T * weights) @ ratios + barrier * np.eye(rows.size)
            step = np.linalg.solve(hessian, gradient)
            change = np.einsum("k,kij->ij", step, directions)
            length = 0.9 / max(-linalg.eigvalsh(change)[0], 0.9)  # stays inside the cone
            root = root @ np.linalg.cholesky(identity + length * change)
            if gradient @ step < 0.01 * barrier + 1e-17:
                break
        else:
            raise NoEstimateError("The polynomial fit did not converge. Use a lower degree.")
    found = coefficients(root)
    # What the barrier alone holds above zero, at either end of the polynomial, is zero.
    at_failures = (powers / (powers @ found)[:, None]).max(axis=0)
    kept = np.flatnonzero(np.abs(found) * np.maximum(exposures, at_failures) > 1e-9)
    trimmed = found.copy()
    trimmed[: kept[0]] = trimmed[kept[-1] + 1 :] = 0.0
    return trimmed if negative_at(trimmed) is None else found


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
    if not 1e-12 < record.mean < 1 - 1e-12:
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
        peak = record.start if b > 0 else 1.0  # where the weight is largest, lest it overflow
        total = record.exposure(lambda t: -np.exp(b * (peak - t)) / b)
        moment = record.exposure(lambda t: -t * np.exp(b * (peak - t)) / b)
        return math.log(total) - b * peak, moment / total + 1 / b

    b = rising_root(lambda b: record.mean - weighted(b)[1], 0.0, 1.0, xtol=1e-13)
    if abs(log_exposure := weighted(b)[0]) > 600:
        raise NoEstimateError(
            "The fitted rate at age 0 is beyond the range of floating point. Use weibull.fit."
        )
    return math.exp(-log_exposure), b


def logistic(record: Record, ceiling: float | None) -> tuple[float, float, float]:
    """Return the intercept, slope and ceiling at the highest interior maximum that is found."""
    # Ages count from the centre of the failures, in units of their spread.
    centre, spread = record.mean, record.spread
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
