"""The law of a count of failures among unlike units, mixed over several life laws."""

import bisect
import math
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from lifetest._checks import FloatArray


class CountLaw(NamedTuple):
    """A mixture of shifted binomial laws, each with the first three moments of its count.

    That is exact for units with one chance of failing, and tends to Poisson's law as chances fall.
    A count that is more skewed than Poisson's has a negative `chance` and negative `trials`, which
    is the negative binomial law.
    """

    shift: FloatArray
    trials: FloatArray
    chance: FloatArray
    weights: FloatArray

    @classmethod
    def of(cls, chances: FloatArray, counts: FloatArray, weights: FloatArray) -> Self:
        """Take `chances` with a row for each of the `weights` and a column for each of `counts`."""
        spreads = chances * (1 - chances)
        variance = spreads @ counts
        chance = (spreads * chances) @ counts / np.maximum(variance, 1e-300)
        chance = np.clip(chance, 1e-100, 1 - 1e-15)
        trials = variance / (chance * (1 - chance))
        return cls(chances @ counts - trials * chance, trials, chance, weights)

    @classmethod
    def with_cumulants(cls, cumulants: FloatArray, weights: FloatArray) -> Self:
        """Take rows of means, variances and third cumulants, with a column for each weight."""
        mean, variance = cumulants[0], np.maximum(cumulants[1], 1e-100)
        chance = np.clip((1 - cumulants[2] / variance) / 2, -1e9, 0.999)
        chance = np.where(np.abs(chance) < 1e-9, 1e-9, chance)
        trials = variance / (chance * (1 - chance))
        return cls(mean - trials * chance, trials, chance, weights)

    @classmethod
    def tabulated(cls, least: int, chances: FloatArray) -> Self:
        """Take the `chances` of the counts from `least` on, each as a law with no trials."""
        counts = least + np.arange(chances.size, dtype=float)
        weights = chances / chances.sum()
        return cls(counts, np.zeros_like(counts), np.full_like(counts, 0.5), weights)

    def cdf(self, count: int) -> float:
        """Return the chance of at most `count` failures."""
        k = count - self.shift
        bounded = self.chance > 0
        rest = np.where(bounded, self.trials - k, -self.trials)
        chance = np.where(bounded, self.chance, self.chance / (self.chance - 1))
        inside, below = (k > -1) & (rest > 0), (rest <= 0).astype(float)
        below[inside] = 1 - special.betainc(k[inside] + 1, rest[inside], chance[inside])
        return float(self.weights @ below)

    def quantile(self, share: float, most: int = 2**62) -> int:
        """Return the least count, up to `most`, at which `cdf` reaches `share`."""
        means = self.shift + self.trials * self.chance
        order = np.argsort(means)
        place = min(int(np.searchsorted(np.cumsum(self.weights[order]), share)), order.size - 1)
        guess = float(means[order[place]])
        margin = 4 * math.sqrt(max(guess, 0.0)) + 3
        low, high = min(max(int(guess - margin), 0), most), min(int(guess + margin), most)
        if low > 0 and self.cdf(low - 1) >= share:
            low = 0
        if high < most and self.cdf(high) < share:
            high = most
        return low + bisect.bisect_left(range(low, high), share, key=self.cdf)
