"""Limits for a count that may vary more, or less, than a Poisson count does.

If systems differ by a gamma factor, their total count is negative binomial, and limits for its
mean are quantiles of a ratio of two gamma variables. The variance of the factor is estimated, so
the limits are then stretched on the log scale, as Student's t stretches normal limits.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import special

from lifetest import _checks

VARIANCES = ("robust", "poisson")

#: The part of a repair that is added for the lower and for the upper limit. Exact Poisson limits
#: add 0 and 1, and Jeffreys's a half. These hold each error of a 95% interval to about 3.5%.
ADDED = (0.25, 0.75)

#: Systems are believed to be more regular than Poisson only as their degrees of freedom pass this.
_POISSON_WEIGHT = 6.0

#: An upper limit is stretched by this times the relative error that is due to unequal systems. It
#: was set by simulation, between what gamma factors and lognormal ones need.
_LONG_TAIL = 0.8

#: The reciprocal of a squared coefficient of variation that stands for none.
_ALIKE = 1e7


class Spread(NamedTuple):
    """A count's law: the `shape` of the gamma factor, and the power that stretches its limits."""

    shape: Any
    stretch: Any

    def for_upper_limit(self) -> "Spread":
        """Allow for a tail longer than a gamma law's, whose worst systems a sample often misses."""
        further = np.minimum(_LONG_TAIL / np.sqrt(self.shape), 0.15)
        return Spread(self.shape, self.stretch * (1 + further))

    def quantile(self, count: Any, p: float) -> Any:
        """Return the quantile of the true mean over the observed `count`."""
        return special.fdtri(2 * count, 2 * self.shape, p) ** self.stretch

    def cdf(self, count: Any, log_factor: Any) -> Any:
        """Return the confidence that the true mean is under ``exp(log_factor)`` times `count`."""
        factor = np.exp(np.clip(log_factor / self.stretch, -600, 600))
        return special.fdtr(2 * count, 2 * self.shape, factor)


POISSON = Spread(_ALIKE, 1.0)


def robust(variance: str) -> bool:
    """Say whether the limits are to allow for systems that differ."""
    return _checks.one_of("variance", variance, VARIANCES) == "robust"


def widening(ratio: Any, freedom: Any, tail: float) -> Any:
    """Return the factor on a Poisson standard error, from an estimated `ratio` of variances."""
    tail = min(tail, 0.25)  # the ratio of the quantiles is 0/0 at the median, and flat near it
    student = special.stdtrit(np.maximum(freedom, 1.0), tail) / special.ndtri(tail)
    trust = freedom / (freedom + _POISSON_WEIGHT)
    return np.sqrt(np.maximum(student**2 * ratio, trust * np.minimum(ratio, 1) + 1 - trust))


def spread(count: Any, ratio: Any, freedom: Any, tail: float) -> Spread:
    """Describe a `count` whose variance is estimated as `ratio` times Poisson's."""
    excess = np.maximum(ratio - 1, 0) / np.maximum(count, 1)
    # Unequal systems have a long-tailed law, whose variance is estimated less well than a normal's.
    freedom = freedom / (
        1 + np.minimum(excess * (freedom + 1), 2) * (1 - 1 / np.maximum(ratio, 1)) / 2
    )
    stretch = widening(ratio, freedom, tail) / np.sqrt(np.maximum(ratio, 1))
    return Spread(1 / np.maximum(excess, 1 / _ALIKE), stretch)
