"""The likelihood of the power-law process, and the confidence distribution that it gives.

The likelihood is a product of two factors. One holds only the shape, and the other only the count
expected of the whole fleet over its records. Each gives a confidence distribution, and the limits
for anything else come from integrating one over the other.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from lifetest._checks import FloatArray
from lifetest.numerics.roots import bracket, rising_root
from lifetest.numerics.search import exp_or_inf
from lifetest.repairs import dispersion
from lifetest.repairs.history import History, by_system
from lifetest.repairs.trend import ENOUGH_SYSTEMS

_DEPTH = 20.0  # the grid of shapes ends where the log density has fallen this far
HUGE = 700.0  # a logarithm at the edge of floating point


class Likelihood:
    """What the likelihood needs, with ages in units of the `longest` record."""

    def __init__(self, history: History) -> None:
        self.n, self.longest = history.n_repairs, float(history.ends.max())
        self.log_ages = float(history.counts @ np.log(history.ages / self.longest))
        ends, systems = np.unique(history.ends[history.ends > 0], return_counts=True)
        self.log_ends, self.systems = np.log(ends / self.longest), systems.astype(float)

    def log_exposure(self, shape: Any) -> Any:
        """Return the log of the sum of ``end ** shape``."""
        if np.size(shape) * self.log_ends.size > 2**20 and np.ndim(shape):
            return np.array([self.log_exposure(value) for value in shape])
        return np.log(np.exp(np.multiply.outer(shape, self.log_ends)) @ self.systems)

    def profile(self, shape: Any) -> Any:
        return self.n * (np.log(shape) - self.log_exposure(shape)) + shape * self.log_ages

    def score(self, log_shape: float) -> float:
        weights = self.systems * np.exp(math.exp(log_shape) * self.log_ends)
        centre = weights @ self.log_ends / weights.sum()
        return float(math.exp(-log_shape) + self.log_ages / self.n - centre)


class Errors(NamedTuple):
    """How the errors of the fit differ from those of a Poisson process."""

    visit_size: float  # the repairs that count as one independent event
    shape_inflation: float  # the factor on the variance of the shape
    law: dispersion.Spread = dispersion.POISSON  # of the fleet's count, given the shape
    slope: float = 0.0  # of the log of that count on the shape


class Confidence:
    """The joint distribution that gives the lower (0) or upper (1) limit of a mean count.

    Each of its `shapes` has a weight, and a `log_level` of the mean count at the longest age.
    """

    def __init__(self, history: History, shape: float, side: int, errors: Errors) -> None:
        likelihood = Likelihood(history)
        # A watch that a repair stopped has a fixed count, and one age fewer that is free to vary.
        stopped = float(np.mean(history.ended_at_repair))
        peak, step = likelihood.profile(shape), math.sqrt(errors.shape_inflation / likelihood.n)

        def log_density(log_factor: Any) -> Any:
            fall = likelihood.profile(shape * np.exp(log_factor)) - peak
            return (fall - stopped * log_factor) / errors.shape_inflation

        def end(way: int) -> float:
            span = bracket(lambda d: -_DEPTH - log_density(way * d), 0, step, growth=1.3, reach=30)
            return way * min(span[1], 30)

        log_factors = np.linspace(end(-1), end(1), 401)
        self.shapes = shape * np.exp(log_factors)
        self.weights = special.softmax(log_density(log_factors))
        self.events = likelihood.n / errors.visit_size + (1 - stopped) * dispersion.ADDED[side]
        level = math.log(self.events * errors.visit_size) - likelihood.log_exposure(self.shapes)
        self.log_level = level + errors.slope * (self.shapes - shape)
        self._law = errors.law.for_upper_limit() if side else errors.law
        self._unit = math.log(likelihood.longest)

    def shape_limit(self, p: float) -> float:
        # The trapezium rule, less its leading error, then linear on the scale of normal scores.
        cdf = np.cumsum(self.weights) - self.weights / 2 - np.gradient(self.weights) / 12
        scores = special.ndtri(np.clip(cdf, 1e-300, 1 - 1e-16))
        return math.exp(np.interp(special.ndtri(p), scores, np.log(self.shapes)))

    def scale_limit(self, p: float) -> float:
        """The scale is under an age just when the mean count there is over one."""
        return solve(lambda age: 1 - self._below(self.shapes * (self._unit - age)) - p, self._unit)

    def limit(self, log_ratio: Callable[..., Any], p: float, age: float) -> float:
        """Return the limit of ``exp(log_ratio(age, shape))`` times the mean count at `age`."""
        ratio = self.shapes * (math.log(age) - self._unit) + log_ratio(age, self.shapes)
        centre = float(self.weights @ (ratio + self.log_level))
        return solve(lambda value: self._below(value - ratio) - p, centre)

    def _below(self, log_count: FloatArray) -> float:
        """Return the confidence that the mean count at the longest age is under these values."""
        return float(self.weights @ self._law.cdf(self.events, log_count - self.log_level))


def errors_of(history: History, shape: float, tail: float, robust: bool) -> Errors:
    """Split each system's score into its count and the ages of its repairs, and measure both."""
    n, counts = history.n_repairs, history.counts.astype(float)
    size = float(counts @ counts) / n
    watched = history.ends > 0
    log_ends = np.log(history.ends[watched] / history.ends.max())
    shares = special.softmax(shape * log_ends)
    if not robust or shares.max() > 1 - 1e-9:
        return Errors(size, size)

    # The counts. Systems that differ by a factor add to the variance as the square of their mean.
    residuals = by_system(history, counts)[watched] - n * shares
    ratio = float(np.sum(residuals**2 / (1 - shares))) / (n * size)
    extra = max(ratio - 1, 0) * shares**2 / np.sum(shares**2)
    parts = shares + extra
    freedom = max(parts.sum() ** 2 / np.sum(parts**2) - 1, 1.0)
    lever = shape * (log_ends - shares @ log_ends)  # how a system's count moves the shape
    information = 1 + shares @ lever**2
    between = float(parts @ lever**2)
    if between > 0:
        poisson = float(shares @ lever**2)
        pull = parts * lever**2
        own = min(freedom, max(pull.sum() ** 2 / np.sum(pull**2), 1.0)) if extra.any() else freedom
        between = poisson + float(extra @ lever**2) * dispersion.widening(1.0, own, tail) ** 2

    within = leaning(history, tail)
    covariance = float(extra @ lever)
    explained = covariance**2 / (within + between)
    law = dispersion.spread(n / size, ratio - explained, freedom, tail)
    slope = covariance * information / (within + between) / shape
    return Errors(size, size * (within + between) / information, law, slope)


def leaning(history: History, tail: float) -> float:
    """Return the factor on the variance of the ages, where one system's repairs lean one way.

    Only many systems can show that.
    """
    counts = history.counts.astype(float)
    visits = by_system(history, np.ones(counts.size))
    if visits.sum() ** 2 <= (ENOUGH_SYSTEMS - 1e-9) * (visits @ visits) or visits.max() == 1:
        return 1.0
    scores = np.log(history.ages / history.ends[history.owners])
    scores = counts * (scores - counts @ scores / history.n_repairs)
    if (scatter := scores @ scores) == 0 or history.ended_at_repair.any():
        return 1.0
    pairs = visits @ (visits - 1) / visits.sum() ** 2
    ratio = np.sum(by_system(history, scores) ** 2) / scatter / (1 - pairs)
    return float(dispersion.widening(ratio, 1 / pairs - 1, tail)) ** 2


def solve(rising: Callable[[float], float], start: float) -> float:
    """Return the exponential of the root of a rising function; 0 or infinity if it has none."""
    return exp_or_inf(rising_root(rising, start, 0.5, reach=4 * HUGE, xtol=1e-10))
