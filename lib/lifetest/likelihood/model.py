"""The log likelihood of a sample's rows, with its gradient and Hessian.

A row adds its count times the log density if its time is exact, and otherwise times
log{S(low) - S(high)}; in both cases less log S(entry).

The parameters `theta` are the coefficients of m, then the sharpness s unless that is known (see
`families`). They refer to log ages counted from `origin` and to conditions in standard units, so
that no unit of measurement affects the arithmetic.
"""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lifetest._checks import BoolArray, FloatArray, IntArray
from lifetest.likelihood.families import Derivatives, Family
from lifetest.numerics.runs import runs
from lifetest.sample.lifetimes import SampleRows

_RUN = 10_000  # rows at a time: the temporaries stay in the cache, and BLAS starts no threads
_ONES = np.ones((1, _RUN))
#: An interval this narrow, against the spread of the log failure times, is taken as its width times
#: the density. The error is about the square of this, and a difference of two S would lose more.
_NARROW = 1e-4

#: A value, its gradient and its Hessian.
Local = tuple[float, FloatArray, FloatArray]


class Block(NamedTuple):
    """Rows of one kind: "exact", "survivor", "interval", "before" or "entry"."""

    kind: str
    #: A run of the model's rows, and which of them are in the block.
    run: slice
    chosen: BoolArray
    #: The log age. For an interval it is the lower end, and for "before" the only end.
    y: FloatArray
    upper: FloatArray | None
    #: One row for each coefficient; the first is all ones.
    x: FloatArray
    #: The counts, negative for entries.
    weights: FloatArray

    @property
    def places(self) -> IntArray:
        return self.chosen.nonzero()[0] + self.run.start


class Model:
    """The likelihood of `rows` in a family. `conditions` has a row for each of them.

    They may come as a list of arrays to be set side by side, which spares a huge sample the copy.
    There must be a failure, and none at age zero unless the sharpness is 1. A known `scale` of a
    location-scale family becomes the origin, so that m is zero and has no coefficient.
    """

    def __init__(
        self,
        family: Family,
        rows: SampleRows,
        conditions: FloatArray | list[FloatArray] | None = None,
        *,
        sharpness: float | None = None,
        scale: float | None = None,
    ) -> None:
        given = [conditions] if isinstance(conditions, np.ndarray) else conditions or []
        self.widths = np.array([x.max() - x.min() or 1.0 for each in given for x in each.T]) / 2
        self.family, self.rows, self.sharpness = family, rows, family.sharpness or sharpness
        self.n_coefficients = (scale is None) + self.widths.size
        self.size = self.n_coefficients + (self.sharpness is None)
        low, high, entry, counts = rows
        parts = [(run, high[run] < np.inf) for run in runs(low.size, _RUN)]
        failures = [(run, failed) for run, failed in parts if np.count_nonzero(failed)]
        latest = max(high[run].compress(failed).max() for run, failed in failures)
        self.unit = float(latest or low.max())
        self.n_failures, self.centre, self.spread = self._moments(failures)
        if scale is not None:
            self.centre = math.log(scale / self.unit)
        #: The log of the age at which y is zero.
        self.origin = math.log(self.unit) + self.centre

        self.means = np.zeros(self.widths.size)
        for run, failed in failures if given else ():
            shares = counts[run] * failed / self.n_failures
            self.means += np.concatenate([shares @ each[run] for each in given])

        self.blocks: list[Block] = []
        self._constant, n_late = 0.0, int(np.count_nonzero(entry > 0))
        self._is_counted = bool(np.count_nonzero(counts != 1))
        self._room, self._free = low.size + n_late, dict[str, FloatArray]()
        for run, failed in parts:
            x = _ONES[: self.n_coefficients, : failed.size]
            if given:
                x = np.concatenate([x, *(each[run].T for each in given)])
                x[1:] -= self.means[:, None]
                x[1:] /= self.widths[:, None]
            self._add_failures(run, x, failed)
            self._add("survivor", run, x, ~failed & (low[run] > 0), low[run])
            if n_late:
                self._add("entry", run, x, entry[run] > 0, entry[run])
        del self._free

    @cached_property
    def conditions(self) -> FloatArray:
        """The conditions, to rounding. A survivor of age zero says nothing, and has their means."""
        x = np.zeros((self.widths.size, self.rows.low.size))
        for block in self.blocks:
            x[:, block.places] = block.x[1:]
        return x.T * self.widths + self.means

    def _moments(self, failures: list[tuple[slice, BoolArray]]) -> tuple[float, float, float]:
        """Return the count of failures, and the mean and standard deviation of their log ages."""
        low, high, _, counts = self.rows
        count = mean = squares = 0.0
        for run, failed in failures:
            places = failed.nonzero()[0]
            logs = self._log(low[run][places] / 2 + high[run][places] / 2)
            weights = counts[run][places].astype(float)
            more = float(weights.sum())
            centre, share = float(weights @ logs) / more, more / (count + more)
            squares += float(weights @ (logs - centre) ** 2) + (centre - mean) ** 2 * count * share
            count, mean = count + more, mean + (centre - mean) * share
        return count, mean, math.sqrt(squares / count)

    def _log(self, ages: FloatArray) -> FloatArray:
        if 1e-300 * self.unit < ages.min() and ages.max() < 1e300 * self.unit:
            return np.log(ages / self.unit)  # dividing first keeps the digits of close ages
        # A failure at zero is moved to where the exponential density is the same.
        return np.log(np.where(ages > 0, ages, 1e-18 * self.unit)) - math.log(self.unit)

    def y(self, ages: FloatArray) -> FloatArray:
        """Return the logs of positive ages, counted from the origin."""
        return self._log(ages) - self.centre

    def x(self, conditions: FloatArray | None = None) -> FloatArray:
        """Return the multipliers of the coefficients at some conditions; by default their means."""
        given = self.means if conditions is None else conditions
        return np.append(1.0, (given - self.means) / self.widths)

    def _add_failures(self, run: slice, x: FloatArray, failed: BoolArray) -> None:
        starts, ends = self.rows.low[run], self.rows.high[run]
        spans = ends - starts
        wide = failed & (spans > _NARROW * min(self.spread, 1.0) * starts)
        if np.count_nonzero(narrow := failed ^ wide):
            self._add("exact", run, x, narrow, starts + spans / 2)
            # An exact time turns the density of y into that of the age; an interval adds its width.
            block, spans = self.blocks[-1], spans.compress(narrow)
            logs = np.log(np.where(spans > 0, spans, 1.0)) if np.count_nonzero(spans) else 0.0
            self._constant += float(block.weights @ (logs - self.origin - block.y))
        if np.count_nonzero(wide):
            self._add("before", run, x, wide & (starts == 0), ends)
            self._add("interval", run, x, wide & (starts > 0), starts, ends)

    def _add(
        self, kind: str, run: slice, x: FloatArray, chosen: BoolArray, *ages: FloatArray
    ) -> None:
        if not (places := chosen.nonzero()[0]).size:
            return
        y = self._keep("y", self.y(ages[0][places]))
        upper = self._keep("upper", self.y(ages[1][places])) if kind == "interval" else None
        x = self._keep("x", x.take(places, axis=1)) if self.widths.size else x[:, : places.size]
        weights, counts = _ONES[0, : places.size], self.rows.counts[run]
        if kind == "entry" or self._is_counted:
            weights = self._keep("weights", counts[places] * (-1.0 if kind == "entry" else 1.0))
        self.blocks.append(Block(kind, run, chosen, y, upper, x, weights))

    def _keep(self, name: str, values: Any) -> FloatArray:
        """Move a block's values into one array, which the system supplies sooner than many."""
        if self._room <= _RUN:
            return values
        if name not in self._free:
            self._free[name] = np.empty((*values.shape[:-1], self._room))
        free, size = self._free[name], values.shape[-1]
        free[..., :size], self._free[name] = values, free[..., size:]
        return free[..., :size]

    def sharpness_of(self, theta: FloatArray) -> float:
        return self.sharpness or float(theta[-1])

    def arguments(self, block: Block, theta: FloatArray) -> tuple[Any, float]:
        """Return m and s for a block."""
        k = self.n_coefficients
        return theta[0] if k == 1 else theta[:k] @ block.x, self.sharpness_of(theta)

    def term(self, block: Block, theta: FloatArray) -> Derivatives:
        """Return what one unit on each row of a block adds to the log likelihood."""
        m, s = self.arguments(block, theta)
        if block.kind == "exact":
            return self.family.log_density(block.y, m, s)
        first = self.family.log_sf(block.y, m, s)
        if block.kind == "before":
            return _log_difference(_CERTAIN, first)
        if block.upper is None:
            return first
        return _log_difference(first, self.family.log_sf(block.upper, m, s))

    def by_theta(self, block: Block, by_m: FloatArray, by_s: FloatArray) -> FloatArray:
        """Turn derivatives in m and s into one row for each parameter."""
        return by_m * block.x if self.sharpness else np.vstack([by_m * block.x, by_s])

    def evaluate(self, theta: FloatArray) -> Local:
        """Return the log likelihood and its derivatives. Floating-point warnings must be off."""
        k, free = self.n_coefficients, self.sharpness is None
        value, gradient, hessian = self._constant, np.zeros(self.size), np.zeros((self.size,) * 2)
        for block in self.blocks:
            term = self.term(block, theta)
            weighted = block.weights[None] if k == 1 else block.x
            if k > 1 and (self._is_counted or block.kind == "entry"):
                weighted = weighted * block.weights
            value += float(block.weights @ term.value)
            gradient[:k] += weighted @ term.m
            hessian[:k, :k] += weighted @ (term.mm if k == 1 else (block.x * term.mm).T)
            if free:
                gradient[k] += block.weights @ term.s
                hessian[k, :k] += weighted @ term.ms
                hessian[k, k] += block.weights @ term.ss
        if free:
            hessian[:k, k] = hessian[k, :k]
        return value, gradient, hessian

    def by_row(self, theta: FloatArray) -> FloatArray:
        """Return the log likelihood of one unit on each row, up to constants."""
        values = np.zeros(self.rows.low.size)
        for block in self.blocks:
            values[block.places] += np.sign(block.weights) * self.term(block, theta).value
        return values


_CERTAIN = Derivatives(*[np.zeros(1)] * 6)


def _log_difference(low: Derivatives, high: Derivatives) -> Derivatives:
    """Return log{S(low) - S(high)} from log S at the two ends."""
    gap, by_m, by_s = low.value - high.value, low.m - high.m, low.s - high.s
    odds = 1 / np.expm1(gap)
    pull_m, pull_s = odds * by_m, odds * by_s
    return Derivatives(
        low.value + np.where(gap < 1, np.log(-np.expm1(-gap)), -np.log1p(odds)),
        low.m + pull_m,
        low.s + pull_s,
        low.mm + odds * (low.mm - high.mm) - pull_m * (by_m + pull_m),
        low.ms + odds * (low.ms - high.ms) - pull_m * (by_s + pull_s),
        low.ss + odds * (low.ss - high.ss) - pull_s * (by_s + pull_s),
    )
