"""The count of failures in sockets where each failed unit is at once replaced by a new one.

A socket has k failures or more if what is left of its first life, with k - 1 whole lives, ends
within the horizon. Whole lives are moved to a lattice of equal steps, each shared between its two
neighbouring points so as to keep its mean. The error then falls as the step squared, or nearly so
for a falling rate, and sums of lives are convolutions.
"""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
from scipy import fft, signal

from lifetest._checks import FloatArray
from lifetest.decisions.basis import failing
from lifetest.decisions.counts import CountLaw

#: Cumulative hazards at a vector of ages, with a row for each of several laws.
Hazards = Callable[[FloatArray], FloatArray]

_NEAR_ZERO = np.geomspace(1e-9, 32, 200)  # in steps: where a steep law needs finer quadrature
_NEGLIGIBLE = 1e-13
_MOST_WORK = 2**25  # lattice points times failures in one socket, for the exact law


class Sockets(NamedTuple):
    """The lattice, for each law on the first axis and each point on the last."""

    lives: FloatArray  # the chance that a whole life ends at each point
    firsts: FloatArray  # for each age, the chance that the first life has ended by each point
    counts: FloatArray  # of the sockets at each age

    @classmethod
    def of(
        cls, hazards: Hazards, ages: FloatArray, counts: FloatArray, horizon: float, steps: int
    ) -> Self:
        """Lay a lattice of so many `steps` over the horizon."""
        step, points = horizon / steps, np.arange(steps + 2.0)
        edges = np.union1d(points, _NEAR_ZERO)
        failed = -np.expm1(-hazards(step * np.append(edges, (edges[1:] + edges[:-1]) / 2)))
        ends, middles = failed[:, : edges.size], failed[:, edges.size :]
        simpson = (ends[:, :-1] + 4 * middles + ends[:, 1:]) * np.diff(edges) / 6
        averages = np.add.reduceat(simpson, np.searchsorted(edges, points[:-1]), axis=1)
        averages = np.minimum(averages, 1 - 1e-12)  # or the count would be infinite
        later = hazards((ages[:, None] + step * points[:-1]).ravel())
        later = later.reshape(-1, ages.size, steps + 1)
        return cls(np.diff(averages, prepend=0.0), failing(later[..., :1], later), counts)

    def cumulants(self) -> FloatArray:
        """Return the mean, variance and third cumulant of the total count, under each law."""
        size = self.lives.shape[1]
        length = fft.next_fast_len(4 * size, real=True)
        damping = 1e-12 ** (np.arange(size) / length)  # so that the transform does not wrap round
        life = fft.rfft(self.lives * damping, length)
        # The mean of the binomial coefficient C(N, m) has the series life^(m-1) / (1 - life)^m.
        series = fft.irfft([life**m / (1 - life) ** (m + 1) for m in range(3)], length)
        kernels = (series[..., :size] / damping)[..., ::-1]
        mean, pairs, triples = np.einsum("mlj,laj->mla", kernels, self.firsts)
        variance = 2 * pairs + mean - mean**2
        third = 6 * triples + 6 * pairs + mean - 3 * mean * variance - mean**3
        return np.array([mean, variance, third]) @ self.counts

    def law(self) -> CountLaw:
        """Return the total's law under one life law: exact, unless the count is too large."""
        cumulants = self.cumulants()
        approximate = CountLaw.with_cumulants(cumulants, np.ones(1))
        mean, deviation = cumulants[0, 0], np.sqrt(max(cumulants[1, 0], 0.0))
        lives, firsts = self.lives[0], np.ascontiguousarray(self.firsts[0, :, ::-1])
        most = _MOST_WORK // lives.size
        if deviation > 100 or mean > most * self.counts.sum():
            return approximate
        tails, sums = [np.ones(self.counts.size), firsts[:, 0]], lives
        while tails[-1].max() > _NEGLIGIBLE:
            if len(tails) > most:
                return approximate
            tails.append(firsts @ sums)
            sums = signal.fftconvolve(sums, lives)[: lives.size]
        # The transform gives the total modulo `length`, so a window round the mean is enough.
        length = fft.next_fast_len(int(24 * deviation) + 4 * len(tails) + 32, real=True)
        each = fft.rfft(-np.diff(tails, axis=0, append=0.0), length, axis=0)
        least = max(int(mean) - length // 2, 0)
        chances = fft.irfft(np.prod(each**self.counts, axis=1), length)
        return CountLaw.tabulated(least, np.maximum(np.roll(chances, -least), 0.0))


def grouped(
    ages: FloatArray, counts: FloatArray, horizon: float, most: int
) -> tuple[FloatArray, FloatArray]:
    """Join rising ages into at most so many groups, narrow in units, in age and in log age."""
    if ages.size <= most:
        return ages, counts
    scales = np.array([np.cumsum(counts) - counts / 2, ages, np.log(ages + 1e-3 * horizon)])
    places = (scales - scales[:, :1]) / np.maximum(np.ptp(scales, axis=1, keepdims=True), 1e-300)
    firsts = np.flatnonzero(np.diff((places.mean(axis=0) * (most - 0.5)).astype(int), prepend=-1))
    units = np.add.reduceat(counts, firsts)
    return np.add.reduceat(counts * ages, firsts) / units, units
