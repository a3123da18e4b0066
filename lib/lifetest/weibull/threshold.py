"""An unknown location: the interior maximum of the likelihood, and limits about it.

The likelihood is unbounded as the location nears the first failure with a shape below 1. No
stationary point lies there, so the search keeps to shapes of 1 or more, where it is bounded.
"""

import math
from functools import cached_property

import numpy as np

from lifetest.numerics.roots import rising_root
from lifetest.numerics.search import GRID_STEP, NoEstimateError, interior_maxima
from lifetest.sample import Sample
from lifetest.sample.lifetimes import TIE_TOLERANCE
from lifetest.weibull.profile import Likelihood
from lifetest.weibull.region import Quantity, Region, extreme

#: The location is sought between these multiples of the data's range below the first failure.
NEAREST, FARTHEST = 1e-11, 1e3


class LocationProfile:
    """The likelihood as a function of the log of the gap from the location to the first failure."""

    def __init__(self, sample: Sample, shape: float | None, scale: float | None) -> None:
        self.sample, self.shape, self.scale = sample, shape, scale
        self.first = float(sample.times[sample.failed].min())
        spread = float(sample.times.max()) - self.first
        if spread <= TIE_TOLERANCE * self.first and None in (shape, scale):
            raise NoEstimateError(
                "No finite maximum of the Weibull likelihood exists: no unit outlives the first "
                "failure, so nothing separates the location from the scale. Give location=."
            )
        widest = max(spread * (shape or 1.0), scale or 0.0)
        self.nearest = math.log(NEAREST * min(spread or widest, scale or widest))
        self.farthest = math.log(FARTHEST * widest)

    def region(self, log_gap: float) -> Region:
        """Return the likelihood in the other parameters at one location."""
        gap, entry = math.exp(log_gap), self.sample.entry
        if entry is not None:
            entry = np.where(entry > 0, entry - self.first + gap, 0.0)
        likelihood = Likelihood(self.sample.times - self.first + gap, self.sample.failed, entry)
        return Region(likelihood, self.first - gap, self.shape, self.scale)

    def height(self, log_gap: float) -> float:
        """Return the profile log likelihood."""
        return self.region(log_gap).log_likelihood

    def _slope(self, log_gap: float) -> float:
        # At a maximum over the other parameters, only the partial derivative counts.
        region = self.region(log_gap)
        likelihood, top = region.likelihood, region.top
        logs, power = likelihood.logs, top.shape - 1
        rates = np.exp(power * logs)
        if likelihood.spans is not None:
            late = likelihood.spans < np.inf
            rates[late] *= -np.expm1(-power * likelihood.spans[late])
        gain = power * np.exp(-logs[likelihood.failed]).sum()
        loss = top.shape * math.exp(min(top.level, 500.0)) * rates.sum()
        return float((gain - loss) / (gain + loss)) if gain > 0 else -1.0

    @cached_property
    def best(self) -> float:
        """The log gap at the highest interior maximum."""
        if maxima := interior_maxima(self._slope, self.nearest, self.farthest):
            return max(maxima, key=self.height)
        reason = ""
        if self._slope(self.farthest) > 0:
            reason = " It also keeps rising as the location falls: the data are skewed to the left."
        raise NoEstimateError(
            "The Weibull likelihood with a free location is unbounded as the location nears the "
            f"first failure, and on these data it has no interior maximum.{reason} Give "
            'location=, or use location="first" or method="percentiles".'
        )

    def _end(self, floor: float, end: float) -> float:
        """Walk from the maximum towards `end` until the profile falls to `floor`."""
        side, reach = math.copysign(1, end - self.best), abs(end - self.best)

        def fall(log_gap: float) -> float:
            return side * (floor - self.height(log_gap))

        found = rising_root(fall, self.best, GRID_STEP, growth=1, reach=reach, xtol=1e-10)
        return end if math.isinf(found) else found

    def limit(self, quantity: Quantity, z: float) -> float:
        """Return the extreme of a quantity where the log likelihood is within z**2/2 of its top."""
        floor = self.height(self.best) - z * z / 2
        near, far = self._end(floor, self.nearest), self._end(floor, self.farthest)
        if quantity.kind == "location":
            if z > 0:
                return self.first - (0.0 if near == self.nearest else math.exp(near))
            return -math.inf if far == self.farthest else self.first - math.exp(far)
        if z > 0 and far == self.farthest and quantity.kind in ("shape", "scale"):
            return math.inf
        side = math.copysign(1, z)
        # The profile is flat close to the first failure, so the grid is denser about the maximum.
        inner = np.linspace(max(near, self.best - 3), min(far, self.best + 3), 7)
        grid = np.unique([near, *inner, far]).tolist()
        return extreme(
            lambda log_gap: self.region(log_gap).limit(quantity, floor, side), grid, side
        )
