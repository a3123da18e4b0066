"""The Weibull likelihood at a known location, and its maximum.

Let x be the log of a time over the longest time, and write the cumulative hazard as
exp(level + shape x). With r failures, the log likelihood is r times

    log(shape) + level + shape mean(x of failures) - exp(level) A(shape) / r,

up to a constant, where the exposure A(shape) sums exp(shape x) over all units, less the same sum
over their entries. Only A needs a pass over the data, and since x <= 0 it cannot overflow.

`lifetest.likelihood` finds the same maximum, and gives the limits. This search has one parameter
where that has two, so it is quicker. It also allows the floor on the shape of a free location.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from lifetest._checks import BoolArray, FloatArray, IntArray
from lifetest.numerics.roots import scalar_newton
from lifetest.numerics.runs import runs
from lifetest.numerics.search import NoEstimateError, exp_or_inf
from lifetest.sample import Sample
from lifetest.sample.lifetimes import TIE_TOLERANCE, is_counted

_BLOCK = 8192  # rows at a time, so that the temporaries stay in the processor's cache
_MAX_EXPONENT = 500.0

#: The log of the exposure A at a shape, and its first two derivatives.
Exposure = tuple[float, float, float]


class Point(NamedTuple):
    """A maximum of the likelihood, free or under a constraint."""

    shape: float
    level: float
    height: float  # the log likelihood for each failure, less a constant
    information: float  # minus the second derivative of the height along the search


class Likelihood:
    """The likelihood of times measured from the location. Every failure must be above zero."""

    def __init__(
        self,
        times: FloatArray,
        failed: BoolArray,
        entry: FloatArray | None,
        counts: IntArray | None = None,
    ) -> None:
        shortest = times.min()
        if shortest <= 0:  # a unit censored before the location says nothing
            kept = times > 0
            times, failed, entry = times[kept], failed[kept], None if entry is None else entry[kept]
            shortest, counts = times.min(), None if counts is None else counts[kept]
        self.longest = float(times.max())
        if shortest < self.longest * 1e-300:
            self.logs = np.log(times) - math.log(self.longest)
        else:  # dividing first keeps the digits of times that are close together
            self.logs = np.log(ratios := times / self.longest, out=ratios)
        self.failed = failed
        self.counts = counts
        failures = failed if counts is None else failed * counts
        self.n_failures = int(np.count_nonzero(failed) if counts is None else failures.sum())
        self.failure_mean = float(np.einsum("i,i", self.logs, failures)) / max(self.n_failures, 1)
        self.spans: FloatArray | None = None  # log(time / entry); infinite if watched from zero
        if entry is not None:
            with np.errstate(divide="ignore", over="ignore"):
                self.spans = np.log1p((times - entry) / np.maximum(entry, 0.0))

    @classmethod
    def of(cls, sample: Sample, location: float, failed: BoolArray | None = None) -> Self:
        """Measure times and entries from the location. An entry at zero is no truncation."""
        rows = sample.rows
        times, entry = rows.low, rows.entry if sample.truncated else None
        if location:
            times = times - location
            entry = None if entry is None else np.where(entry > 0, entry - location, 0.0)
        counts = rows.counts if is_counted(sample) else None
        return cls(times, rows.failed if failed is None else failed, entry, counts)

    def exposure(self, shape: float) -> Exposure:
        """Return log A and its two derivatives."""
        logs, spans, counts = self.logs, self.spans, self.counts
        total = first = second = 0.0
        for run in runs(logs.size, _BLOCK):
            x = logs[run]
            weights = np.exp(shape * x)
            if counts is not None:
                weights *= counts[run]
            if spans is not None:
                span = spans[run]
                kept = -np.expm1(-shape * span)  # no cancellation, however brief the watch
                span = np.where(span < np.inf, span, 0.0)
                at_entry = span * weights * np.exp(-shape * span)
                first += float(at_entry.sum())
                second += float(at_entry.dot(2 * x - span))
                weights *= kept
            total += float(weights.sum())
            weights *= x
            first += float(weights.sum())
            second += float(weights.dot(x))
        if total == 0:
            return -math.inf, 0.0, 0.0
        mean = first / total
        return math.log(total), mean, second / total - mean * mean

    def at_shape(self, shape: float, exposure: Exposure | None = None) -> Point:
        """Maximise over the scale, which has a closed form, at a given shape."""
        log_total, _, variance = exposure or self.exposure(shape)
        level = math.log(self.n_failures) - log_total
        height = math.log(shape) + level + shape * self.failure_mean - 1
        return Point(shape, level, height, shape**-2 + variance)

    def maximum(self, *, min_shape: float = 0.0) -> Point:
        """Solve the profile equation, which has at most one root: the profile is concave."""
        if self.failure_mean > -TIE_TOLERANCE:
            raise _unbounded("every failure is at the longest time in the sample")
        if min_shape > 0 and 1 / min_shape + self.failure_mean <= self.exposure(min_shape)[1]:
            return self.at_shape(min_shape)
        if self.spans is not None and self._peaks_at_shape_zero(self.spans):
            raise NoEstimateError(
                "No finite maximum of the Weibull likelihood exists: every unit entered late, and "
                "the likelihood rises as the shape falls to zero. Give shape=, or add units that "
                "were watched from new."
            )
        last: list[float] = []

        def equation(shape: float) -> tuple[float, float]:
            # The score times the shape, which is nearly a straight line.
            last[:] = shape, *self.exposure(shape)
            gap = self.failure_mean - last[2]
            return 1 + shape * gap, gap - shape * last[3]

        shape = scalar_newton(equation, -1.5 / self.failure_mean)
        previous, log_total, mean, variance = last
        step = shape - previous
        log_total += step * (mean + step * variance / 2)
        return self.at_shape(shape, (log_total, mean + step * variance, variance))

    def _peaks_at_shape_zero(self, spans: FloatArray) -> bool:
        watched = spans if self.counts is None else spans * self.counts
        total = float(watched.sum())
        if total == math.inf:
            return False
        watched_mean = float(watched @ (self.logs - spans / 2)) / total
        return self.failure_mean - watched_mean <= 1e-7 * abs(watched_mean)

    def at_scale(self, shape: float, offset: float) -> tuple[Point, float]:
        """Return a point and its score. `offset` is the log of the longest time over the scale."""
        log_total, mean, variance = self.exposure(shape)
        level, drift = shape * offset, offset + mean
        ratio = math.exp(min(level + log_total - math.log(self.n_failures), _MAX_EXPONENT))
        height = math.log(shape) + level + shape * self.failure_mean - ratio
        score = 1 / shape + offset + self.failure_mean - ratio * drift
        return Point(shape, level, height, shape**-2 + ratio * (drift * drift + variance)), score

    def solve(self, shape: float | None, scale: float | None, *, min_shape: float = 0.0) -> Point:
        """Maximise over whichever of the shape and the scale is None."""
        if scale is None:
            return self.maximum(min_shape=min_shape) if shape is None else self.at_shape(shape)
        offset = math.log(self.longest) - math.log(scale)
        if shape is not None:
            return self.at_scale(shape, offset)[0]
        spread = max(abs(offset), abs(self.failure_mean + offset))
        if spread < TIE_TOLERANCE:
            raise _unbounded("every failure is at the given scale and no unit outlives it")

        def equation(shape: float) -> tuple[float, float]:
            point, score = self.at_scale(shape, offset)
            return score, -point.information

        peaks = [scalar_newton(equation, 1 / spread, min_shape)]
        if self.spans is not None and min_shape > 0:  # truncation can put a second peak at the edge
            peaks.append(min_shape)
        return max((self.at_scale(peak, offset)[0] for peak in peaks), key=lambda at: at.height)

    def scale(self, point: Point) -> float:
        """Return the scale at a point, in the unit of the data."""
        exponent = -point.level / point.shape
        if abs(exponent) < _MAX_EXPONENT:
            return self.longest * math.exp(exponent)
        return exp_or_inf(math.log(self.longest) + exponent)

    def covariance(self, top: Point, *, shape_known: bool) -> FloatArray:
        """Return the covariance of the logs of the scale and the shape, at a maximum."""
        shape, r = top.shape, self.n_failures
        spread = 0.0 if shape_known else 1 / (r * top.information * shape * shape)
        # The level at the mean x of the exposure is independent of the shape, with variance 1/r.
        lever = (top.level + 1) / shape + self.failure_mean
        across = lever * spread
        return np.array([[1 / (r * shape * shape) + lever * across, across], [across, spread]])

    def log_likelihood(self, point: Point) -> float:
        """Return the whole log likelihood at a point."""
        return self.n_failures * (point.height - self.failure_mean - math.log(self.longest))


def _unbounded(reason: str) -> NoEstimateError:
    return NoEstimateError(
        f"No finite maximum of the Weibull likelihood exists: {reason}, so the likelihood grows "
        "without limit with the shape. Give shape= from experience, or use exponential.fit."
    )
