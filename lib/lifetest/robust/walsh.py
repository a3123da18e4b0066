"""The Hodges-Lehmann estimate, by selection among the Walsh averages without forming them.

For sorted data the sums x[i] + x[j], i <= j, fill a triangle that rises along each row, and
rounding keeps that order. The sums that may still be the median are a run of columns in each row.
A round samples them, takes two sample values that bracket the median closely, and counts the sums
below each with one binary search a row. That leaves a share of order n ** -0.5, so three rounds
bring n ** 2 / 2 sums down to fewer than n. Tied values share a row and a column.

A large sample first gets a far closer bracket, by the same selection among evenly spaced rows.
Two counting passes over all rows are then usually enough. Every bracket is checked by counting,
so a poor one costs time and nothing else. Nor can it cost much: a round that fails to halve the
sums is followed by a pivot that is sure to remove a quarter of them.
"""

import math
from typing import Literal

import numpy as np

from lifetest._checks import BoolArray, FloatArray, IntArray
from lifetest.numerics.runs import runs
from lifetest.robust._inputs import ordered
from lifetest.sample import SampleLike

_FEW_CELLS = 2000  # so few are quicker to sort than to narrow down
_MANY_ROWS = 20_000  # from here on it pays to solve a thinned triangle first
_MARGIN = 3.0  # half-width of the bracket, in standard errors of a sample quantile


def hodges_lehmann(x: SampleLike) -> float:
    r"""Return the Hodges-Lehmann estimate, the median of :math:`(x_i + x_j)/2`, :math:`i \le j`.

    It is the R-estimate of Wilcoxon's test. The result equals, to the last bit, the median of all
    :math:`n(n + 1)/2` averages in floating point, but takes :math:`O(n \log n)` expected time and
    :math:`O(n)` memory, with or without ties. At worst the time is :math:`O(n \log^2 n)`.

    Parameters
    ----------
    x : array_like
        Measurements, or complete lifetimes.

    References
    ----------
    Huber (1968), sections 4 and 8.2.

    Examples
    --------
    >>> lt.robust.hodges_lehmann([1, 2, 10])
    3.75
    """
    values = ordered(x, "hodges_lehmann")
    with np.errstate(over="ignore"):
        lower, upper = _middle_sums(values)
    estimate = (lower / 2 + upper / 2) / 2
    return estimate if math.isfinite(estimate) else 4 * hodges_lehmann(values / 4)


class _Triangle:
    """The sums still in question: columns ``left`` up to ``right`` of each row in ``rows``."""

    def __init__(self, data: FloatArray, rows: IntArray | None = None) -> None:
        """Take every distinct value as a row, or else the given rows with ties left unmerged."""
        self.data = self.values = data
        self.starts = None  # with ties, where each distinct value begins in the data
        if rows is None:
            is_new = np.concatenate([[True], data[1:] != data[:-1], [True]])
            if not is_new.all():
                self.starts = np.flatnonzero(is_new)
                self.values = data[self.starts[:-1]]
            rows = np.arange(self.values.size)
        self.rows = self.left = rows
        self.right = np.broadcast_to(self.values.size, rows.shape)
        self.ties = np.broadcast_to(1, rows.shape) if self.starts is None else np.diff(self.starts)
        self.n_below = 0  # pairs dropped for being too small

    def position(self, columns: IntArray) -> IntArray:
        """Number the pairs of each row, so that a difference counts those between two columns."""
        if self.starts is None:
            return columns
        # A value that occurs w times pairs with itself in w(w + 1)/2 ways, not w ** 2.
        unpaired = (columns == self.rows) * (self.ties * (self.ties - 1) // 2)
        return self.ties * self.starts[columns] + unpaired

    def count(self, columns: IntArray) -> int:
        """Count all pairs before `columns`."""
        return self.n_below + int(self.position(columns).sum() - self.position(self.left).sum())

    def keep(self, left: IntArray, right: IntArray) -> None:
        """Narrow each row, and drop those left empty."""
        self.n_below = self.count(left)
        alive = np.flatnonzero(left < right)
        self.rows, self.ties = self.rows[alive], self.ties[alive]
        self.left, self.right = left[alive], right[alive]

    def boundary(self, pivot: float, *, strict: bool) -> IntArray:
        """Find the first column of each row whose sum exceeds `pivot`; if `strict`, reaches it."""
        columns = self.left.copy()
        for run in runs(self.rows.size):
            own = self.values[self.rows[run]]
            # Rows that begin beyond the pivot need no search.
            own = own[own + own < pivot if strict else own + own <= pivot]
            if not own.size:
                break
            part = slice(run.start, run.start + own.size)
            columns[part] = self._search(own, pivot, strict).clip(self.left[part], self.right[part])
        return columns

    def _search(self, own: FloatArray, pivot: float, strict: bool) -> IntArray:
        """Find the `boundary` among all columns, for rows that have the values `own`."""
        values, last = self.values, self.values.size - 1
        below = np.less if strict else np.less_equal
        # A search is quickest in rising order, and among no more columns than it needs.
        side: Literal["left", "right"] = "left" if strict else "right"
        start, stop = np.searchsorted(values, pivot - own[[-1, 0]], side)
        found = start + np.searchsorted(values[start:stop], pivot - own[::-1], side)[::-1]

        def is_below(own: FloatArray, columns: IntArray) -> BoolArray:
            return below(own + values.take(columns, mode="clip"), pivot)

        # x[j] <= pivot - x[i] and x[i] + x[j] <= pivot can disagree by rounding. The second counts.
        short = np.flatnonzero(is_below(own, found) & (found <= last))
        long = np.flatnonzero(~is_below(own, found - 1) & (found > 0))
        wrong = np.concatenate([short, long])
        low = np.concatenate([found[short] + 1, np.zeros_like(long)])
        high = np.concatenate([np.full_like(short, last + 1), found[long] - 1])
        probe = np.concatenate([low[: short.size], high[short.size :] - 1])  # mostly off by one
        while wrong.size:
            found[wrong] = low
            unsettled = low < high
            wrong, low, high, probe = (part[unsettled] for part in (wrong, low, high, probe))
            passed = is_below(own[wrong], probe)
            low, high = np.where(passed, probe + 1, low), np.where(passed, high, probe)
            probe = (low + high) // 2
        return found

    def bracket(self, rank: int, size: int, rng: np.random.Generator) -> tuple[float, float]:
        """Return two sums that very probably enclose the one of this rank, from `size` pairs."""
        stops = self.position(self.right)
        ends = np.cumsum(stops - self.position(self.left))
        total = int(ends[-1])
        picks = ((np.arange(size) + rng.random(size)) * (total / size)).astype(np.int64)
        np.minimum(picks, total - 1, out=picks)
        row = np.searchsorted(ends, picks, "right")
        picks += stops[row] - ends[row]
        sums = self.values[self.rows[row]] + self.data[picks // self.ties[row]]
        sums.sort()
        share = (rank - self.n_below) / total
        margin = _MARGIN * math.sqrt(size * share * (1 - share)) + 1
        low, high = (min(max(int(share * size + s), 0), size - 1) for s in (-margin, margin))
        return float(sums[low]), float(sums[high])

    def central(self) -> float:
        """Return a sum with at least a quarter of the cells at or beyond it on each side.

        It is the median of the rows' middle sums, each weighted by the length of its row.
        """
        middles = self.values[self.rows] + self.values[(self.left + self.right) // 2]
        order = np.argsort(middles)
        ends = np.cumsum((self.right - self.left)[order])
        return float(middles[order[np.searchsorted(ends, ends[-1] / 2)]])

    def narrow(self, pivot: float, rank: int, *, expect_above: bool) -> int | None:
        """Drop `pivot` and the side of it that lacks the sum of this rank.

        If it is that sum, drop nothing and return the highest rank that it has.
        """
        counts = []
        for strict in (expect_above, not expect_above):
            columns = self.boundary(pivot, strict=strict)
            counts.append(self.count(columns))
            if (counts[-1] >= rank) == strict:
                self.keep(*((self.left, columns) if strict else (columns, self.right)))
                return None
        return max(counts)

    def listed(self) -> tuple[FloatArray, IntArray]:
        """Return the remaining sums in order, each with the count of pairs up to it."""
        widths = self.right - self.left
        rows, ties = np.repeat(self.rows, widths), np.repeat(self.ties, widths)
        columns = np.arange(rows.size) + np.repeat(self.right - np.cumsum(widths), widths)
        sums = self.values[rows] + self.values[columns]
        if self.starts is None:
            return np.sort(sums), self.n_below + np.arange(1, sums.size + 1)
        partners = self.starts[columns + 1] - self.starts[columns]
        pairs = np.where(rows == columns, ties * (ties + 1) // 2, ties * partners)
        order = np.argsort(sums)
        return sums[order], self.n_below + np.cumsum(pairs[order])


def _middle_sums(data: FloatArray) -> tuple[float, float]:
    """Return the two middle sums of sorted data, which are one when the count of pairs is odd."""
    n_pairs = data.size * (data.size + 1) // 2
    rank, triangle = (n_pairs + 1) // 2, _Triangle(data)
    guess = _thinned_bracket(data, rank) if triangle.rows.size >= _MANY_ROWS else None
    lower, upper = _select(triangle, rank, guess)
    if n_pairs % 2:
        return lower, lower
    return lower, _select(_Triangle(data), rank + 1, guess)[0] if upper is None else upper


def _thinned_bracket(data: FloatArray, rank: int) -> tuple[float, float]:
    """Guess the sums that lie n/10 ranks on either side of `rank`, from evenly spaced rows.

    Counts change smoothly from row to row, so the middle row of each `stride` speaks for the rest.
    For a smooth law the total errs by about stride * sqrt(n) / 3, which is n/50.
    """
    stride = math.isqrt(data.size) // 16 | 1
    rows = np.arange(stride // 2, data.size, stride)
    low, high = (
        _select(_Triangle(data, rows), (rank + side * data.size // 10) // stride)[0]
        for side in (-1, 1)
    )
    return low, high


def _select(
    triangle: _Triangle, rank: int, guess: tuple[float, float] | None = None
) -> tuple[float, float | None]:
    """Return the sum of this rank, counting from 1, and the next if it comes at no cost."""
    size = max(triangle.rows.size // 4, _FEW_CELLS // 2)
    rng, before = None, math.inf
    while (n_cells := int(triangle.right.sum() - triangle.left.sum())) > 2 * size:
        if 2 * n_cells > before:
            pivots, before = [(triangle.central(), True)], math.inf
        else:
            rng = rng or np.random.default_rng(0)  # steers the search; no effect on its result
            (low, high), guess = guess or triangle.bracket(rank, size, rng), None
            pivots, before = [(high, True), (low, False)], n_cells
        for pivot, expect_above in pivots:
            if last_rank := triangle.narrow(pivot, rank, expect_above=expect_above):
                return pivot, pivot if last_rank > rank else None
    sums, counts = triangle.listed()
    this, following = np.searchsorted(counts, [rank, rank + 1])
    return float(sums[this]), float(sums[following]) if following < sums.size else None
