"""Least squares on the two straight lines of the Weibull law: log H and log h against log age."""

import math

import numpy as np
from numpy.typing import ArrayLike

from lifetest._checks import FloatArray
from lifetest.numerics.roots import rising_root
from lifetest.numerics.search import NoEstimateError, exp_or_inf, interior_maxima
from lifetest.sample import Sample
from lifetest.sample.exposure import Exposure
from lifetest.sample.rates import table_for_regression
from lifetest.weibull.matching import Parameters, checked_probabilities
from lifetest.weibull.positions import Percentiles, median_ranks, plotting_positions
from lifetest.weibull.threshold import FARTHEST, NEAREST

_NEAR_ONE = 1e-5  # at a shape of one any age has the mean rate, so take the limit
_LEAST_SHAPE = 1e-4


def on_reliability(
    sample: Sample, method: str, shape: float | None, scale: float | None, location: float | None
) -> Parameters:
    """Fit a line to log(-log S) and the log of the age beyond the location, a point a failure."""
    if method == "reliability":
        times, shares, counts = plotting_positions(sample)
    else:
        times, shares = median_ranks(sample)
        counts = np.ones(times.size, dtype=np.int64)
    if location is not None:
        beyond = times > location
        times, shares, counts = times[beyond], shares[beyond], counts[beyond]
    needed = [shape, scale, location].count(None)
    if (distinct := np.unique(times).size) < needed:
        raise NoEstimateError(
            f"Least squares needs {needed} distinct failure times above the location; this sample "
            f"has {distinct}."
        )
    heights, weights = np.log(-np.log1p(-shares)), counts / counts.sum()

    def line(ages: FloatArray) -> tuple[float, float, FloatArray]:
        """Return the slope, the log scale and the residuals."""
        logs = np.log(ages / ages[-1])
        origin = math.log(ages[-1])
        # The line passes through the centre of the points, or through the known scale.
        x, y = (
            (weights @ logs, weights @ heights) if scale is None else (math.log(scale) - origin, 0)
        )
        rise, run = weights @ ((logs - x) * (heights - y)), weights @ (logs - x) ** 2
        if method == "rank-x-on-y":
            rise, run = weights @ (heights - y) ** 2, rise
        slope = shape or (float(rise / run) if run else 0.0)
        residuals = heights - y - slope * (logs - x)
        return slope, origin + x - y / slope if slope else math.nan, residuals

    if location is None:
        span = max((times[-1] - times[0]) * (shape or 1.0), scale or 0.0)

        def fall(log_gap: float) -> float:
            ages = times - times[0] + math.exp(log_gap)
            slope, _, residuals = line(ages)
            return float(slope * weights @ (residuals * (ages[0] / ages)))

        found = interior_maxima(fall, math.log(NEAREST * span), math.log(FARTHEST * span))
        if not found:
            raise NoEstimateError(
                "The sum of squares has no minimum at a finite location. Give location=, or use "
                'location="first".'
            )
        gaps = [math.exp(log_gap) for log_gap in found]
        gap = min(gaps, key=lambda gap: weights @ line(times - times[0] + gap)[2] ** 2)
        location = float(times[0] - gap)
    slope, log_scale, _ = line(times - location)
    return _positive(slope), scale or exp_or_inf(log_scale), location


def through_known_point(
    sample: Sample, method: str, probabilities: ArrayLike | None, theta: float, location: float
) -> Parameters:
    """Fit the line log H = shape * log(age) - log(theta) to one percentile, or to every failure.

    These are Dubey's estimators of the shape when his theta, which is scale ** shape, is known.
    """
    if method == "reliability":
        times, shares, counts = plotting_positions(sample)
    else:
        percentiles = Percentiles(sample)
        p = 0.5 if method == "median" else 0.97 * percentiles.reach
        p = p if probabilities is None else checked_probabilities(probabilities, 1)[0]
        times, shares, counts = np.array([percentiles.at(p)]), np.array([p]), np.array([1])
    logs, heights = np.log(times - location), np.log(-np.log1p(-shares)) + math.log(theta)
    spread = float(counts @ logs**2)
    shape = float(counts @ (logs * heights)) / spread if spread else 0.0
    if shape <= 0:
        raise NoEstimateError(
            f"No Weibull distribution with scale ** shape = {theta:g} passes near these data. That "
            "number depends on the unit of time: it is 1 over the cumulative hazard at an age of 1."
        )
    return shape, exp_or_inf(math.log(theta) / shape), location


def on_intensity(
    sample: Sample, bins: int | ArrayLike | None, shape: float | None, location: float
) -> Parameters:
    """Regress the log of the observed failure rates on the log of the age beyond the location.

    A rate is a mean over an interval, so it is placed at the age where the fitted rate equals its
    own mean there. That age depends on the shape, and the two are found together.
    """
    rows = sample.rows
    kept = rows.low > location
    if not (kept & rows.failed).any():
        raise NoEstimateError("No unit failed after the location, so there are no failure rates.")
    entry = np.where(rows.entry > 0, np.maximum(rows.entry - location, 0), 0)[kept]
    times, counts = rows.low[kept] - location, rows.counts[kept]
    beyond = Sample(times, rows.failed[kept], entry=entry, counts=counts)
    table = table_for_regression(beyond, bins, 2 if shape is None else 1)
    (knots, present), interval = Exposure.of_sample(beyond).cut(table.edges)
    ends, y = table.edges[1:], np.log(table.rates)
    opens, closes = knots[:-1] / ends[interval], knots[1:] / ends[interval]

    def log_ages(shape: float) -> FloatArray:
        shape = shape if abs(shape - 1) > _NEAR_ONE else 1 + _NEAR_ONE
        integrals = np.bincount(interval, present * (closes**shape - opens**shape)) / shape
        means = np.maximum(integrals * (ends / table.time_on_test), np.finfo(float).tiny)
        return np.log(ends) + np.log(means) / (shape - 1)

    def fitted(shape: float) -> float:
        x = log_ages(shape)
        return 1 + float((x - x.mean()) @ y / np.sum((x - x.mean()) ** 2))

    if shape is None:
        reach = math.inf if fitted(1.0) > 1 else -math.log2(_LEAST_SHAPE)
        power = rising_root(lambda p: 2**p - fitted(2**p), 0, 1, growth=1, reach=reach, xtol=1e-12)
        shape = _positive(2**power or min(fitted(_LEAST_SHAPE), 0.0))
    log_scale = (math.log(shape) + (shape - 1) * log_ages(shape).mean() - y.mean()) / shape
    return shape, exp_or_inf(log_scale), location


def _positive(shape: float) -> float:
    if shape <= 0:
        raise NoEstimateError(
            f'Least squares gives a shape of {shape:.3g}, not above zero. Use method="mle".'
        )
    return shape
