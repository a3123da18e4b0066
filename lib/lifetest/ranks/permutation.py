"""The p-value of a sum of scores over all splits of the pooled sample, and random splits."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifetest import simulate
from lifetest._checks import FloatArray, IntArray
from lifetest.pvalues import Observed, Resampling, Tails
from lifetest.ranks import halves, lattice
from lifetest.ranks.groups import oriented, oriented_normal
from lifetest.results import TestResult
from lifetest.simulate.engine import Sampler

#: Sums of scores within [-1, 1] are equal when they differ by less than this for each term.
SLACK = 1e-12
_ADDITIONS_PER_ENTRY = 100  # an entry of a listed half costs as much as this many in a lattice
_QUICK_ENTRIES = 5000  # in each simulated split
_EXTREME_SCORES = 1000  # so no other score has over a thousandth of the sum of squares
_CELL_COST = 4  # drawing the count of a cell costs as much as drawing this many units


class ScoreSum:
    """The sum of the scores of x, where `from_x` of the `sizes` units with each score are in x.

    It is held as the deviation from its mean in the smaller group, on a scale free of the unit.
    """

    def __init__(self, scores: FloatArray, sizes: IntArray, from_x: IntArray) -> None:
        self.n, n_x = int(sizes.sum()), int(from_x.sum())
        self.m = min(n_x, self.n - n_x)
        self._sign = 1 if self.m == n_x else -1
        distinct, block = np.unique(scores, return_inverse=True)
        self.sizes = np.bincount(block, sizes).astype(np.int64)
        span = float(np.ptp(distinct))
        shares = (distinct - distinct[0]) / (span or 1.0)
        self.scores = shares - self.sizes @ shares / self.n
        self._squares = self.sizes @ self.scores**2
        self._deviation = float(self.scores[block] @ (from_x if self._sign > 0 else sizes - from_x))

    @property
    def zscore(self) -> float | None:
        """The standardised sum for x, or None if all scores are equal."""
        variance = self.m * (self.n - self.m) / (self.n * (self.n - 1)) * self._squares
        return self._sign * self._deviation / math.sqrt(variance) if variance else None

    def test(
        self,
        name: str,
        statistic: float,
        zscore: float | None,
        alternative: str,
        method: str,
        resampling: Resampling,
        *,
        normal_within: float = 0.1,
    ) -> TestResult:
        """Test by the tail of the deviation, or of its size for a two-sided test.

        `statistic` and `zscore` are the caller's own functions of the sum.

        The automatic choice takes the normal limit when Lyapunov's ratio, which bounds the error
        of that limit, is below `normal_within`. If a few extreme scores keep it higher in large
        samples, it simulates those alone and takes the limit for the rest.
        """
        value = oriented(self._sign * self._deviation, alternative) - SLACK * self.m
        exact = self._exact(value, alternative, method)
        auto = method if exact is None else "exact"
        if auto == "auto":
            auto = "asymptotic" if self._lyapunov() < normal_within else "monte-carlo"

        def deviation(scores: FloatArray, counts: IntArray) -> FloatArray:
            return oriented(self._sign * np.sum(scores * counts, axis=-1), alternative)

        def simulation(resampling: Resampling) -> simulate.NullLaw:
            if method == "auto" and split_cost(self.sizes, self.m) > _QUICK_ENTRIES:
                return resampling.null_law(deviation, self._extremes_sampler())
            return resampling.null_law(deviation, split_sampler(self.scores, self.sizes, self.m))

        observed = Observed(
            name=name,
            statistic=value,
            reported=statistic,
            zscore=zscore,
            auto=auto,
            exact=None if exact is None else partial(Tails.above, exact),
            limit=None if zscore is None else partial(oriented_normal, zscore, alternative),
            simulation=simulation,
        )
        fields = {"alternative": alternative, "n_failures": self.n, "n_censored": 0}
        return observed.conclude(TestResult, "upper", "auto", resampling, **fields)

    def _exact(self, value: float, alternative: str, method: str) -> float | None:
        """Return the exact p-value if `method` calls for it and it can be had."""
        if self.zscore is None:
            return 1.0
        if method not in ("auto", "exact"):
            return None
        if self.m == 1:
            extreme = oriented(self._sign * self.scores, alternative) >= value
            return float(self.sizes[extreme].sum() / self.n)
        budget = halves.QUICK if method == "auto" else halves.MOST
        if self.sizes.size * halves.BLOCK_COST <= budget:
            tails = _exact_tails(self.scores.tobytes(), self.sizes.tobytes(), self.m, budget)
            signs = {"two-sided": (1, -1), "greater": (self._sign,), "less": (-self._sign,)}
            if tails is not None:
                return sum(tails(value, sign) for sign in signs[alternative])
        if method == "exact":
            raise ValueError(
                f"The exact distribution for {self.m:,} against {self.n - self.m:,} units is too "
                "large for these scores. Use method='monte-carlo'."
            )
        return None

    def _extremes_sampler(self) -> Sampler:
        """Make a `split_sampler` with one cell for the moderate scores, whose mean is normal."""
        rest, extreme = np.split(np.argsort(np.abs(self.scores)), [-_EXTREME_SCORES])
        n_rest = int(self.sizes[rest].sum())
        mean = self.sizes[rest] @ self.scores[rest] / n_rest
        variance = self.sizes[rest] @ (self.scores[rest] - mean) ** 2 / (n_rest - 1)
        sizes, scores = np.append(self.sizes[extreme], n_rest), np.append(self.scores[extreme], 0.0)

        def sampler(rng: np.random.Generator, size: int) -> tuple[FloatArray, IntArray]:
            counts = rng.multivariate_hypergeometric(sizes, self.m, size=size)
            spread = np.sqrt(variance * (1 / np.maximum(counts[:, -1], 1) - 1 / n_rest))
            drawn = np.tile(scores, (size, 1))
            drawn[:, -1] = rng.normal(mean, spread)
            return drawn, counts

        return sampler

    def _lyapunov(self) -> float:
        spread = self.m * (self.n - self.m) / self.n**2 * self._squares
        cubes = self.sizes @ np.abs(self.scores) ** 3 / self._squares
        return float(cubes / math.sqrt(spread))


@lru_cache(maxsize=2)
def _exact_tails(
    score_bytes: bytes, size_bytes: bytes, m: int, budget: float
) -> Callable[[float, int], float] | None:
    """Return the chance that sign * deviation is at least a value, by the cheaper exact route."""
    scores, sizes = np.frombuffer(score_bytes), np.frombuffer(size_bytes, dtype=np.int64)
    listing = halves.listing_cost(sizes, m)
    if (grid := lattice.as_lattice(scores)) is not None:
        points = np.repeat(grid[0], sizes)
        if lattice.lattice_cost(points, m) / _ADDITIONS_PER_ENTRY <= min(listing, budget):
            chances = lattice.lattice_law(points, m)
            deviations = (np.arange(chances.size) - m * points.mean()) * grid[1]
            return lambda value, sign: float(chances[sign * deviations >= value].sum())
    if listing > budget:
        return None
    law = halves.meet(sizes, m, lambda block, before, taken: scores[block] * taken)
    return lambda value, sign: law.at_least(value) if sign > 0 else law.at_most(-value)


def split_cost(sizes: IntArray, m: int) -> int:
    """Count the entries of one split from `split_sampler`."""
    return sizes.size if _CELL_COST * sizes.size < m else m


def split_sampler(labels: NDArray[Any], sizes: IntArray, m: int) -> Sampler:
    """Make a sampler that draws m units without replacement from cells of the given sizes.

    It returns the labels of the cells drawn and the count from each; a cell may come more than
    once. The cost is set by m or by the count of cells.
    """
    n = int(sizes.sum())
    of_unit = np.repeat(labels, sizes)

    def by_cell(rng: np.random.Generator, size: int) -> Any:
        counts = rng.multivariate_hypergeometric(sizes, m, size=size)
        return np.broadcast_to(labels, counts.shape), counts

    def by_unit(rng: np.random.Generator, size: int) -> Any:
        if n <= 500:
            units = np.argpartition(rng.random((size, n)), m - 1, axis=-1)[:, :m]
        else:
            units = np.array([rng.choice(n, m, replace=False, shuffle=False) for _ in range(size)])
        return of_unit[units], np.ones_like(units)

    return by_cell if split_cost(sizes, m) < m else by_unit
