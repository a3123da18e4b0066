"""Confidence limits for the scale, a quantile and the cumulative hazard."""

import math
from dataclasses import dataclass

from scipy import special

from lifetest.exponential.pivots import sum_exceeds
from lifetest.numerics.roots import rising_root

#: So far beyond the data that every limit for the reliability is zero in floating point.
_HOPELESS = 1e30


@dataclass(frozen=True)
class Limits:
    """One-sided limits from `k` failures in a `time` on test that is counted from `origin`.

    With the location known the origin is the location, and `at_risk` is None. Otherwise it is
    the first failure, which `k` leaves out, and `at_risk` holds the fewest and the most units
    that were at risk before it. Each limit misses with the chance `error`; 0 leaves the end open.
    """

    time: float
    k: int
    origin: float
    at_risk: tuple[int, int] | None
    method: str

    def scale(self, error: float, *, upper: bool) -> float:
        if upper:
            events = special.gammaincinv(self.k, error) if self.k else 0.0
        else:
            events = special.gammainccinv(max(self._shapes()), error)
        return self.time / float(events) if events > 0 else math.inf

    def _shapes(self) -> tuple[int, ...]:
        # A test that ends between failures has run longer than failure k, and not to k + 1.
        return (self.k,) if self.method == "exact" else (self.k, self.k + 1)

    def age(self, hazard: float, error: float, *, upper: bool) -> float:
        """Return a limit for the age at which the cumulative hazard reaches `hazard`."""
        if self.at_risk is None:
            return self.origin + hazard * self.scale(error, upper=upper)
        if error == 0:
            return math.inf if upper else 0.0
        n = self.at_risk[upper]
        if n == 0:  # nobody was watched for a while, so the location may be as early as zero
            return hazard * self.scale(error, upper=False)
        chance = 1 - error if upper else error
        weights = [_weight(n * hazard, chance, k) for k in self._shapes()]
        return max(self.origin + (max if upper else min)(weights) * self.time / n, 0.0)

    def hazard(self, age: float, error: float, *, upper: bool) -> float:
        """Return a limit for the cumulative hazard at `age`; it inverts the limits of `age`."""
        if error == 0:
            return math.inf if upper else 0.0
        if self.at_risk is None:
            return max(age - self.origin, 0.0) / self.scale(error, upper=not upper)
        if age <= 0:
            return 0.0
        n = self.at_risk[not upper]
        if n == 0:
            return age / self.scale(error, upper=False)
        weight = n * (age - self.origin) / self.time
        if weight > _HOPELESS:
            return math.inf
        levels = [_level(weight, error if upper else 1 - error, k) for k in self._shapes()]
        return (max if upper else min)(levels) / n


def _weight(level: float, chance: float, k: int) -> float:
    """Solve Pr(E + weight G > level) = chance for the weight."""
    if chance <= math.exp(-level):
        return -math.expm1(-(level + math.log(chance)) / k)
    return rising_root(lambda w: sum_exceeds(level, w, k) - chance, 0, (level + 1) / k)


def _level(weight: float, chance: float, k: int) -> float:
    """Solve Pr(E + weight G > level) = chance for the level, or return 0 if that is negative."""
    if weight <= 0:
        return max(-math.log(chance) - k * math.log1p(-weight), 0.0)
    return rising_root(lambda level: chance - sum_exceeds(level, weight, k), 0, 1 + weight * k)
