"""The innermost intervals of a sample, and the hazards on them that maximise its likelihood."""

import math
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse

from lifetest._checks import FloatArray, IntArray
from lifetest.numerics.roots import rising_root
from lifetest.sample.interval_likelihood import IntervalLikelihood
from lifetest.sample.lifetimes import TIE_TOLERANCE, SampleRows

_HALF_A_UNIT = 0.5  # the continuity correction of the limits
_MOST_LOG_UNITS = 60.0  # if so many made-up units do not reach a limit, it is 0 or 1


class Innermost:
    """The only intervals, from `low` to `high`, in which a maximum needs any hazard.

    Each opens where a unit was last seen working, and closes at the next age at which one was
    found failed or entered (Turnbull 1976; Frydman 1994 adds the entries).
    """

    def __init__(self, rows: SampleRows) -> None:
        ages, start, low, high = _places(rows)
        failed = rows.failed
        lefts, rights = np.unique(low), np.unique(np.append(high[failed], start))
        before = np.append(-1, lefts)[np.searchsorted(lefts, rights)]
        inner = before >= np.append(0, rights[:-1])
        lefts, rights = before[inner], rights[inner]
        first, last = (np.searchsorted(rights, ends[failed], "right") for ends in (low, high))
        covered = _covering(first, last, rows.counts[failed], rights.size) > 0
        lefts, rights = lefts[covered], rights[covered]
        self.low, self.high = ages[lefts // 2], ages[rights // 2]

        # A row works through the intervals from `entered` up to `opens`, and fails before `closes`.
        steps_before = np.searchsorted(rights, np.arange(2 * ages.size + 1), "right")
        self._entered, self._opens = steps_before[start], steps_before[low]
        self._closes, self._failed = steps_before[high], failed

    def maximise(self, counts: FloatArray, guess: Any = None) -> tuple[FloatArray, float]:
        """Return the best hazards for these counts of units on the rows, and the log likelihood."""
        survived = _covering(self._entered, self._opens, counts, self.low.size)
        # Where no unit is known to have worked the hazard is infinite, and a failure that may lie
        # there is certain.
        finite = _covering(self._entered, self._opens, np.ones(counts.size), self.low.size) > 0
        place = np.append(0, np.cumsum(finite))
        first, last = place[self._opens], place[self._closes]
        doubtful = self._failed & (last - first == self._closes - self._opens)
        size = int(place[-1])
        pairs, row = np.unique(first[doubtful] * (size + 1) + last[doubtful], return_inverse=True)
        first, last = np.divmod(pairs, size + 1)
        weights = np.bincount(row, counts[doubtful], pairs.size).astype(float)
        hazards = np.full(finite.size, np.inf)
        if size == 0:
            return hazards, 0.0

        columns, starts = np.column_stack([first, last]).ravel(), 2 * np.arange(pairs.size + 1)
        signs = np.tile([-1.0, 1.0], pairs.size)
        likelihood = IntervalLikelihood(
            survived=survived[finite],
            exact=np.zeros(size),
            spans=sparse.csr_array((signs, columns, starts), shape=(pairs.size, size + 1))[:, 1:],
            weights=weights,
        )
        if guess is None:  # the life table, which is the answer when no failure spans two intervals
            shared = np.maximum(_covering(first, last, weights / (last - first), size), 0.0)
            others = np.maximum(_covering(first, last, weights, size) - shared, 0.0)
            start = np.log1p(shared / (survived[finite] + others / 2))
        else:
            start = guess[finite]
        hazards[finite] = likelihood.maximise(start)
        return hazards, likelihood.value(hazards[finite])


def survival_limit(rows: SampleRows, age: float, drop: float, *, upper: bool) -> float:
    """Return the chance of outliving `age` at which the profile log likelihood is down by `drop`.

    Adding made-up units that outlive the age, or that fail by it, pulls the estimate along the
    profile, as a Lagrange multiplier would. The first half of a unit counts as data.
    """
    start = float(rows.entry.min())
    if age < start or (age == start and start > 0):
        return 1.0
    added = (age, np.inf, start, 1) if upper else (start, age, start, 1)
    layout = Innermost(SampleRows(*map(np.append, rows, added)))
    reached = layout.high <= age * (1 + TIE_TOLERANCE)
    guess, best = layout.maximise(np.append(rows.counts, _HALF_A_UNIT))
    if (estimate := math.exp(-guess[reached].sum())) == 0 or not reached.any():
        return estimate

    @cache
    def pulled(log_units: float) -> tuple[float, float]:
        """Return how far the root of the fall passes that of `drop`, and the hazard."""
        nonlocal guess
        units = math.exp(log_units)
        guess, height = layout.maximise(np.append(rows.counts, _HALF_A_UNIT + units), guess)
        hazard = float(guess[reached].sum())
        height -= units * (-hazard if upper else math.log(-math.expm1(-hazard)))
        return math.sqrt(max(best - height, 0.0)) - math.sqrt(drop), hazard

    first = math.log1p(drop * float(rows.counts.sum())) / 2
    reach = _MOST_LOG_UNITS - first
    found = rising_root(lambda x: pulled(x)[0], first, 1.5, growth=1, reach=reach, xtol=1e-5)
    return float(upper) if found == math.inf else math.exp(-pulled(found)[1])


def _places(rows: SampleRows) -> tuple[FloatArray, IntArray, IntArray, IntArray]:
    """Return the distinct ages, and the places among them of each entry, low and high.

    Age k has place 2k + 1, and place 2k lies just before it, where an exact failure opens.
    """
    ages = np.unique(np.concatenate([[0.0], rows.entry, rows.low, rows.high[rows.failed]]))
    ages = ages[np.append(True, ages[:-1] < ages[1:] * (1 - TIE_TOLERANCE))]
    start, low, high = (
        2 * np.searchsorted(ages, column, "right") - 1
        for column in (rows.entry, rows.low, rows.high)
    )
    start[rows.entry == 0] = 0
    low -= rows.failed & ((low == high) | (rows.low == 0))
    return ages, np.minimum(start, low), low, high


def _covering(
    first: IntArray, last: IntArray, weights: FloatArray | IntArray, size: int
) -> FloatArray:
    """Return for each interval the weight of the rows that run from `first` up to `last`."""
    changes = np.bincount(last, weights, size + 1) - np.bincount(first, weights, size + 1)
    return np.cumsum(changes[::-1], dtype=float)[::-1][1:]
