"""Time on test: the integral, over age, of the count of units at risk."""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from lifetest._checks import FloatArray, IntArray
from lifetest.sample.lifetimes import TIE_TOLERANCE, Sample
from lifetest.sample.risk import RiskTable, risk_table, units_up_to


class Exposure(NamedTuple):
    """From each of the `knots` to the next, `present` units are on test.

    Totals are sums of `pieces`, never differences of a running total, so small ones are accurate.
    """

    knots: FloatArray
    present: IntArray

    @classmethod
    def of_table(cls, table: RiskTable) -> Self:
        """Read risk tables, over the last axis, in which no unit enters between two rows."""
        zero = np.zeros((*table.times.shape[:-1], 1))
        return cls(np.concatenate([zero, table.times], axis=-1), table.at_risk)

    @classmethod
    def of_spans(cls, start: FloatArray, end: FloatArray, counts: IntArray) -> Self:
        """Count the units that are each on test from a `start` to an `end`."""
        knots = np.union1d(start, end)
        ages = knots[:-1]
        return cls(knots, units_up_to(ages, start, counts) - units_up_to(ages, end, counts))

    @classmethod
    def of_sample(cls, sample: Sample, table: RiskTable | None = None) -> Self:
        """Run from the first entry to the last time. A risk `table` at hand saves a sort."""
        table = risk_table(sample) if table is None else table
        if not sample.truncated:
            return cls.of_table(table)
        rows = sample.rows
        knots = np.union1d(rows.entry, table.times)
        entered = units_up_to(knots[:-1], rows.entry, rows.counts)
        left = units_up_to(knots[:-1], table.times, table.failures + table.censored)
        return cls(knots, entered - left)

    @property
    def pieces(self) -> FloatArray:
        """The time on test from each knot to the next, over the last axis."""
        return np.diff(self.knots, axis=-1) * self.present

    def between(self, knots: FloatArray) -> FloatArray:
        """Return the time on test before, between and after some of the knots."""
        stretch = np.searchsorted(knots, self.knots[:-1], side="right")
        return np.bincount(stretch, self.pieces, knots.size + 1).astype(float)

    def cut(self, edges: FloatArray) -> tuple[Self, IntArray]:
        """Return the part within `edges`, with knots at them, and the interval of each piece."""
        inside = (self.knots > edges[0]) & (self.knots < edges[-1])
        knots = np.union1d(self.knots[inside], edges)
        present = np.r_[0, self.present, 0][np.searchsorted(self.knots, knots[:-1], side="right")]
        return type(self)(knots, present), np.searchsorted(edges, knots[:-1], side="right") - 1

    def within(self, edges: FloatArray) -> FloatArray:
        """Return the time on test from each of any increasing ages to the next."""
        return self.cut(edges)[0].between(edges)[1:-1]

    def integrate(self, integral: Callable[[FloatArray], FloatArray]) -> float:
        """Integrate a function of age over the time on test, given its indefinite `integral`."""
        return float(self.present @ np.diff(integral(self.knots)))


def time_beyond(sample: Sample, age: float) -> float:
    """Return the time on test after `age`. One total needs no sort, so this sums the rows."""
    rows = sample.rows
    spans = rows.low - (np.maximum(rows.entry, age) if sample.truncated else age)
    with np.errstate(over="ignore"):
        total = float(np.sum(spans * rows.counts, where=spans > TIE_TOLERANCE * age))
    if np.isinf(total):
        raise ValueError("The total time on test overflows. Give the times in a larger unit.")
    return total
