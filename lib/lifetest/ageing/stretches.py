"""A failure rate that is constant on each of a few stretches of age.

Its likelihood takes every kind of row and all the time on test. `verdict` tilts the stretches'
rates to test for a slope or a bend, and `rates` leaves them free.
"""

import math
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from lifetest._checks import BoolArray, FloatArray
from lifetest.likelihood.ascent import Top, ascend
from lifetest.likelihood.model import Local
from lifetest.sample.exposure import Exposure
from lifetest.sample.lifetimes import SampleRows

_FAILURES_FOR_A_RATE = 5
_MOST_RATES = 10


class Stretches(NamedTuple):
    """The exact `failures` on each stretch, and the `exposure` that units are known to have lived.

    `widths` has a row for each interval in which `counts` units failed: its overlap with each.
    """

    failures: FloatArray
    exposure: FloatArray
    widths: FloatArray
    counts: FloatArray

    @classmethod
    def of(cls, rows: SampleRows, edges: FloatArray) -> Self:
        """Cut the rows at `edges`, which must take in all of them."""
        exact, size = rows.exact, edges.size - 1
        places = np.clip(np.searchsorted(edges, rows.low[exact]) - 1, 0, size - 1)
        between = rows.failed & ~exact
        bounds, owners = np.unique(rows.low[between] + 1j * rows.high[between], return_inverse=True)
        low, high = bounds.real[:, None], bounds.imag[:, None]
        return cls(
            np.bincount(places, rows.counts[exact], size).astype(float),
            Exposure.of_spans(rows.entry, rows.low, rows.counts).within(edges),
            np.maximum(np.minimum(high, edges[1:]) - np.maximum(low, edges[:-1]), 0.0),
            np.bincount(owners, rows.counts[between], bounds.size).astype(float),
        )

    @property
    def n_failures(self) -> float:
        return float(self.failures.sum() + self.counts.sum())

    def only(self, chosen: BoolArray) -> Self:
        """Keep some stretches. No interval may reach beyond them."""
        met = self.widths[:, chosen].any(axis=1)
        widths = self.widths[met][:, chosen]
        return type(self)(self.failures[chosen], self.exposure[chosen], widths, self.counts[met])

    def climb(self, basis: FloatArray, start: FloatArray | None = None) -> Top:
        """Maximise over log rates ``basis @ theta``, counted from the crude rate."""
        crude = self.crude_rate

        def local(theta: FloatArray) -> Local:
            logs = basis @ theta
            rates = crude * np.exp(logs)
            lost = self.widths @ rates
            odds = 1 / np.expm1(lost)
            net = rates * ((self.counts * odds) @ self.widths - self.exposure)
            pull = self.widths @ (rates[:, None] * basis)
            return (
                float(self.failures @ logs - self.exposure @ rates)
                + float(self.counts @ np.log(-np.expm1(-lost))),
                (self.failures + net) @ basis,
                (basis.T * net) @ basis - (pull.T * (self.counts * odds * (1 + odds))) @ pull,
            )

        return ascend(local, np.zeros(basis.shape[1]) if start is None else start)

    @property
    def crude_rate(self) -> float:
        return self.n_failures / float(self.exposure.sum() + (self.counts @ self.widths).sum() / 2)

    def root(self, tilt: FloatArray, levels: FloatArray | None = None) -> float:
        """Return the signed likelihood root for adding a multiple of `tilt` to the log rates.

        The columns of `levels` are fitted in either case; by default there is one level for all.
        """
        if self.n_failures == 0 or not self.exposure.any():
            return 0.0
        levels = np.ones((tilt.size, 1)) if levels is None else levels
        flat = self.climb(levels)
        tilted = self.climb(np.column_stack([levels, tilt]), np.append(flat.point, 0.0))
        return math.copysign(math.sqrt(2 * max(tilted.value - flat.value, 0.0)), tilted.point[-1])


def last_age(rows: SampleRows) -> float:
    """Return the greatest finite age."""
    return float(rows.high.max(where=rows.failed, initial=rows.low.max()))


def middles(rows: SampleRows) -> FloatArray:
    """Return the age at which each row left the test; for an interval, its middle."""
    return np.where(rows.failed, rows.low / 2 + rows.high / 2, rows.low)


def even_edges(rows: SampleRows, count: int, start: float = 0.0, end: float = np.inf) -> FloatArray:
    """Cut the ages from `start` to `end` into stretches with the same time on test."""
    exposure = Exposure.of_spans(rows.entry, middles(rows), rows.counts)
    clock, end = np.append(0.0, np.cumsum(exposure.pieces)), min(end, last_age(rows))
    first, last = np.interp([start, end], exposure.knots, clock)
    readings = np.linspace(first, last, count + 1)
    inner = np.clip(np.interp(readings[1:-1], clock, exposure.knots), start, end)
    return np.concatenate([[start], inner, [end]])


def failure_age(rows: SampleRows, rank: FloatArray | float) -> FloatArray:
    """Return the age of the failure with this many failures up to and including it."""
    ages, counts = middles(rows)[rows.failed], rows.counts[rows.failed]
    order = np.argsort(ages)
    return ages[order][np.minimum(np.searchsorted(np.cumsum(counts[order]), rank), ages.size - 1)]


class Rates(NamedTuple):
    """The failure rate from each edge to the next, with limits; NaN where the data give none."""

    edges: FloatArray
    rates: FloatArray
    low: FloatArray
    high: FloatArray


def rates(rows: SampleRows, confidence_level: float) -> Rates:
    """Estimate the rate on stretches that each hold enough failures to mean something.

    The limits are those of a Poisson count. Where intervals cross the edges, it is the count that
    would give the same standard error.
    """
    edges = _edges_for_rates(rows)
    table = Stretches.of(rows, edges)
    top = table.climb(np.eye(edges.size - 1))
    found = table.crude_rate * np.exp(top.point)
    with np.errstate(all="ignore"):
        empty = found * table.exposure < 1e-4
        known = ~empty & (top.hessian.diagonal() < -1e-4)
        counts = np.zeros(found.size)
        counts[known] = 1 / np.linalg.pinv(-top.hessian[np.ix_(known, known)]).diagonal()
        times = np.where(known, counts / found, np.where(empty, table.exposure, np.nan))
        times = np.where(times > 0, times, np.nan)
        tail = (1 - confidence_level) / 2
        low = np.where(counts > 0, special.gammaincinv(counts, tail), 0.0)
        high = special.gammainccinv(counts + 1, tail)
    return Rates(edges, counts / times, low / times, high / times)


def _edges_for_rates(rows: SampleRows) -> FloatArray:
    r = int(rows.counts[rows.failed].sum())
    count = max(min(r // _FAILURES_FOR_A_RATE, round(r**0.4), _MOST_RATES), 1)
    ends = np.unique(rows.high[rows.failed])
    places = np.searchsorted(ends, failure_age(rows, r * np.arange(1, count) / count))
    places = places[places < ends.size - 1]
    # An edge at an exact failure would count that failure and not the wait after it.
    cuts = (ends[places] + ends[places + 1]) / 2 if rows.exact.any() else ends[places]
    if not rows.exact.any() and ends.size <= min(r // _FAILURES_FOR_A_RATE, _MOST_RATES):
        cuts = ends[:-1]
    start, end = float(rows.entry.min()), last_age(rows)
    edges = np.unique(np.concatenate([[start], cuts[cuts > start], [ends[-1], end]]))
    if edges.size > 2 and ends[-1] < end:  # a long quiet time at the end keeps its own stretch
        before, after = Exposure.of_spans(rows.entry, middles(rows), rows.counts).within(edges[-3:])
        if r / count * after < _FAILURES_FOR_A_RATE * before:
            edges = np.delete(edges, -2)
    return edges
