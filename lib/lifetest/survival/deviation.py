"""The largest weighted deviation of a curve from the truth, and its law: the core of a band."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetest import _checks, simulate
from lifetest._checks import BoolArray, FloatArray
from lifetest.pvalues import INEXACT_METHODS, Resampling
from lifetest.sample import RiskTable
from lifetest.sample.admission import refuse_many_failures
from lifetest.sample.lifetimes import TIE_TOLERANCE
from lifetest.survival import brownian
from lifetest.survival.scales import scale
from lifetest.survival.steps import EXHAUSTED, Steps, running_total, steps

# A constant band is as wide everywhere as at its end, so by default it ends at this variance
# function, which a complete sample reaches when 80% have failed.
_CONSTANT_END = 4 + 1e-9


def choose_method(method: str, n_failures: int) -> str:
    """Resolve ``"auto"`` where a limit law is known: it serves beyond 2,000 failures."""
    if _checks.one_of("method", method, INEXACT_METHODS) != "auto":
        return method
    return "asymptotic" if n_failures > 2000 else "monte-carlo"


def chunk_size(width: int) -> int:
    """Return how many samples to simulate at once, so that a dozen work arrays stay in cache."""
    return max(2**14 // width, 1)


def extreme(above: FloatArray, below: FloatArray, alternative: str) -> FloatArray:
    """Pick from the largest excess of true hazard over the estimate and the largest shortfall."""
    if alternative == "two-sided":
        return np.maximum(above, below)
    return above if alternative == "greater" else below


def slope_limits(
    least: FloatArray,
    most: FloatArray,
    left: FloatArray,
    right: FloatArray,
    active: BoolArray | bool = True,
) -> tuple[FloatArray, FloatArray]:
    """Return the lowest slope of a line above the steps `least`, and the highest below `most`."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return (
            np.max(least / left, axis=-1, where=active & (least > 0), initial=0.0),
            np.min(most / right, axis=-1, where=active & (right > 0), initial=np.inf),
        )


@dataclass
class Shape:
    """The choices that make a band or its test: weight, scale, range and sides."""

    curve: str
    kind: str
    transform: Any = None  # by default the name of the one that suits the kind
    start: float | None = None
    end: float | None = None
    alternative: str = "two-sided"

    def __post_init__(self) -> None:
        _checks.one_of("kind", self.kind, brownian.KINDS)
        _checks.one_of("alternative", self.alternative, _checks.ALTERNATIVES)
        if self.transform is None:
            of_hazard = "log" if self.curve == "survival" else "linear"
            usual = {"equal-precision": "arcsine", "hall-wellner": "linear", "constant": of_hazard}
            self.transform = usual[self.kind]
        self.scale = scale(self.curve, self.transform)
        self.start = None if self.start is None else _checks.finite("start", self.start)
        self.end = None if self.end is None else _checks.finite("end", self.end)
        if self.start is not None and self.end is not None and self.start > self.end:
            raise ValueError(f"start must not exceed end; got {self.start:g} and {self.end:g}.")

    def last_age(self, table: RiskTable) -> FloatArray:
        """Return the end of the range, keeping the last axis.

        Where censoring wears the risk set away, the last few units tell little and make the
        deviation erratic. The range then ends by default at the square root of the full count.
        """
        last = table.times[..., -1:]
        if self.end is not None:
            return np.minimum(last, self.end)
        enough = table.at_risk >= np.sqrt(table.at_risk.max())
        cut = np.max(table.times, axis=-1, where=enough, initial=0, keepdims=True)
        worn = np.any((table.censored > 0) & (table.times < last), axis=-1, keepdims=True)
        informative = np.any((table.failures > 0) & (table.times <= cut), axis=-1, keepdims=True)
        return np.where(worn & informative, cut, last)

    def clip(self, run: Steps, end: FloatArray) -> tuple[Steps, BoolArray]:
        """Cut the steps to the range, and mark those that count."""
        left, right, _, variance = run
        active = right > left
        active[..., -1] = True
        if self.start is not None:
            slack = self.start * TIE_TOLERANCE
            active &= (right > self.start + slack) | (left >= self.start - slack)
            left = np.maximum(left, self.start)
        active &= (left <= end * (1 + TIE_TOLERANCE)) & ((self.start or 0) <= end)
        right = np.minimum(right, end)
        if self.kind == "constant" and self.end is None:
            active &= variance <= _CONSTANT_END
        if self.kind == "equal-precision" or not self.scale.defined_at_zero:
            active &= variance > 0
        if self.kind != "hall-wellner":
            active &= variance < EXHAUSTED
        return run._replace(left=left, right=right), active

    def width(self, variance: FloatArray, active: BoolArray, n: int) -> FloatArray:
        """Return the deviation that the band allows for each unit of its critical value."""
        if self.kind == "hall-wellner":
            return (1 + variance) / np.sqrt(n)
        if self.kind == "constant":
            last = np.max(variance, axis=-1, where=active, initial=0, keepdims=True)
            variance = np.broadcast_to(last, variance.shape)
        return np.sqrt(variance / n)

    def excesses(
        self,
        hazard: FloatArray,
        width: FloatArray,
        true_left: FloatArray,
        true_right: FloatArray,
        active: BoolArray | bool = True,
    ) -> tuple[FloatArray, FloatArray]:
        """Return how far the truth rises above the estimate, and falls below it, in widths."""
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            above = self.scale.deviation(hazard, true_right) / width
            below = self.scale.deviation(hazard, true_left) / width
        return (
            np.max(above, axis=-1, where=active, initial=-np.inf),
            -np.min(below, axis=-1, where=active, initial=np.inf),
        )

    def lay_out(self, table: RiskTable, n: int) -> tuple[Steps, BoolArray, FloatArray, BoolArray]:
        """Return the steps, those that count, their widths, and which samples have a range."""
        run, active = self.clip(steps(table, n, self.curve), self.last_age(table))
        width = self.width(run.variance, active, n)
        return run, active, width, np.any(active & (width > 0), axis=-1)

    def statistic(self, table: RiskTable, n: int, rate: FloatArray) -> FloatArray:
        """Return the largest deviation from the line `rate` times age; NaN for an empty range."""
        run, active, width, has_range = self.lay_out(table, n)
        pair = self.excesses(run.hazard, width, rate * run.left, rate * run.right, active)
        return np.where(has_range, extreme(*pair, self.alternative), np.nan)


class Frame:
    """The steps of one sample within the range of a band, and the law of its largest deviation."""

    def __init__(self, table: RiskTable, n: int, shape: Shape) -> None:
        end = shape.last_age(table)
        table = _until(table, float(end[0]))
        self.shape, self._table = shape, table
        full = steps(table, n, shape.curve)
        kept = np.append(0, np.flatnonzero(table.failures) + 1)
        self._knots = np.append(full.left[kept], table.times[-1])
        run, self._active = shape.clip(
            Steps(self._knots[:-1], self._knots[1:], full.hazard[kept], full.variance[kept]), end
        )
        self.steps = Steps(*(column[self._active] for column in run))
        if not np.any(self.steps.variance > 0):
            raise ValueError(
                f"The {shape.kind} band and its test need a range that reaches a failure with "
                "survivors after it, and these data have none. Widen start and end, or use "
                "confidence_interval."
            )
        self.includes_end = bool(self._active[-1])  # else it stops just short of a failure
        self.width = shape.width(run.variance, self._active, n)[self._active]

    def from_line(self, rate: float) -> tuple[FloatArray, FloatArray]:
        """Return the `Shape.excesses` of the cumulative hazard `rate` times age."""
        left, right, hazard, _ = self.steps
        return self.shape.excesses(hazard, self.width, rate * left, rate * right)

    @property
    def limit_process(self) -> dict[str, Any]:
        """The range and sides of the limit process, as `brownian` takes them."""
        first, last = self.steps.variance[[0, -1]]
        sides = 2 if self.shape.alternative == "two-sided" else 1
        if self.shape.kind == "constant":
            return {"start": first / last, "end": 1.0, "sides": sides}
        start, end = first / (1 + first), last / (1 + last)
        return {"start": min(start, 1 - 1e-12), "end": end, "sides": sides}

    def null_law(self, resampling: Resampling) -> simulate.NullLaw:
        """Simulate the largest deviation with the observed risk sets held fixed.

        From one failure to the next, and from the last to the end, the true cumulative hazard
        grows by a unit exponential over the count at risk. That is exact when units leave only
        at failures.
        """
        shape, failures = self.shape, self._table.failures
        refuse_many_failures(int(failures.sum()), 'method="monte-carlo"')
        opens = np.append(0, np.cumsum(failures[failures > 0]))[self._active]
        means = _mean_gaps(self._table, shape.scale.last_gap)[: opens[-1] + 1]
        begin, length = self._knots[:-1][self._active], np.diff(self._knots)[self._active]
        cut_off = (self.steps.left - begin) / np.where(length > 0, length, 1.0)

        def largest(exponentials: FloatArray) -> FloatArray:
            true = running_total(exponentials * means)
            left, right = true[:, opens], true[:, opens + 1]
            left[:, 0] += cut_off[0] * (right[:, 0] - left[:, 0])
            above, below = shape.excesses(self.steps.hazard, self.width, left, right)
            return extreme(above, below, shape.alternative)

        return resampling.null_law(
            largest,
            lambda stream, size: stream.standard_exponential((size, means.size)),
            chunk_size=chunk_size(means.size),
        )


def _until(table: RiskTable, end: float) -> RiskTable:
    """Cut a table at age `end`, or where its curve reaches zero, as no late entry revives it."""
    kept = int(np.searchsorted(table.times, end * (1 + TIE_TOLERANCE), "right"))
    emptied = (table.at_risk == table.failures)[:kept]
    if emptied.any():
        kept = _checks.first(emptied) + 1
    elif kept == 0 or table.times[kept - 1] < end * (1 - TIE_TOLERANCE):
        last = end, table.at_risk[kept], 0, 0
        return RiskTable._make(map(np.append, (column[:kept] for column in table), last))
    return RiskTable._make(column[:kept] for column in table)


def _mean_gaps(table: RiskTable, last_gap: float) -> FloatArray:
    """Return the mean growth of the cumulative hazard up to each failure, then up to the end.

    Where units leave within a gap, one over the count at risk at its close overstates the growth,
    and the average of that over the gap was measured to understate it. Their mean is used.
    """
    closes = np.append(np.flatnonzero(table.failures), table.times.size - 1)
    shares = 1 / table.at_risk
    rows = np.diff(closes, prepend=-1)
    average = np.diff(np.cumsum(shares)[closes], prepend=0) / np.maximum(rows, 1)
    tied = np.append(table.failures[closes[:-1]], 1)
    before = np.cumsum(tied) - tied
    means = 1 / (np.repeat(table.at_risk[closes] + before, tied) - np.arange(tied.sum()))
    means[before] = np.where(rows > 0, (shares[closes] + average) / 2, 0.0)
    # A range that ends between failures holds r of them in r + 1 gaps. The exact limits for a
    # Poisson mean count r gaps on one side and r + 1 on the other; `last_gap` chooses between.
    return means * (1 - (1 - last_gap) / means.size) if rows[-1] else means
