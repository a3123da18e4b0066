"""The failures to expect among units in service."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetest import _checks
from lifetest._checks import FloatArray, IntArray
from lifetest.decisions import basis
from lifetest.decisions.counts import CountLaw
from lifetest.decisions.plausible import Plausible, has_limits, plausible
from lifetest.results import Rows, Summary
from lifetest.sample import Sample

_MOST_ROWS = 200  # that stand for a fleet in the interval
_MOST_PERIODS = 1000
#: Renewals matter once the replacements would add this share of the failures, and this many.
_RENEWAL_SHARE, _RENEWAL_COUNT = 0.05, 0.1
_COUNTS = ["expected", "low", "high", "cumulative", "cumulative_low", "cumulative_high"]


@dataclass(frozen=True, repr=False, kw_only=True, eq=False)
class Forecast(Summary, title="Forecast of failures"):
    """The count of failures that `forecast` predicts.

    Attributes
    ----------
    expected : float
        The mean count under the fitted law; 0 if the fit has no failures.
    n : int
        The count of units at risk: the survivors, less any whose warranty has ended.
    warning : str or None
        What the forecast rests on beyond the data. The summary shows it.

    Examples
    --------
    >>> fans = lt.datasets.generator_fans()
    >>> lt.decisions.forecast(lt.fitting.fit(fans), fans, horizon=2000)
    Forecast of failures
      units at risk            58
      expected                 4.1147
      95% prediction interval  0 to 10
    """

    expected: float
    n: int
    warning: str | None
    _fit: Any
    _starts: FloatArray
    _ends: FloatArray
    _counts: FloatArray
    _horizon: float

    def prediction_interval(
        self, *, confidence_level: float = 0.95, alternative: str = "two-sided"
    ) -> tuple[int, int]:
        """Return whole numbers ``(low, high)`` that hold the count, ends included.

        They allow for the luck of the units and for the error of the fit, but not for a wrong
        family. The law of the count is averaged over the confidence distribution of the fit, with
        no simulation. A count is discrete, so each side misses at most about as often as stated,
        and much less often when few failures are expected.

        Parameters
        ----------
        confidence_level : float
            The chance that the limits hold the count, up to 0.999.
        alternative : {"two-sided", "greater", "less"}
            ``"less"`` gives an upper bound.

        Examples
        --------
        >>> fans = lt.datasets.generator_fans()
        >>> ahead = lt.decisions.forecast(lt.fitting.fit(fans), fans, horizon=2000)
        >>> ahead.prediction_interval(alternative="less")
        (0, 9)
        """
        errors = _checks.error_rates(confidence_level, alternative)
        basis.check_prediction(self._fit, "confidence_level", confidence_level)
        return self._limits(0.0, math.inf, errors)

    def schedule(
        self, period: float, *, cost: float | None = None, confidence_level: float = 0.95
    ) -> pd.DataFrame:
        """Return the forecast period by period, with limits and, if asked, in money.

        Parameters
        ----------
        period : float
            The running time in one period. The last period ends at the horizon.
        cost : float, optional
            The cost of one failure.
        confidence_level : float
            The chance that one pair of limits holds its count; see `prediction_interval`.

        Returns
        -------
        DataFrame
            A row for each period, numbered from 1. `end` is the running time from today to its
            end. `expected`, `low` and `high` count its failures, and `cumulative`,
            `cumulative_low` and `cumulative_high` those from today to its end; limits do not add
            up. A `cost` adds `cost`, `cost_low` and `cost_high`, and `cumulative_cost` with its two
            limits. The limits are NaN for a fit that has no prediction interval.

        Examples
        --------
        >>> fans = lt.fitting.fit(lt.datasets.generator_fans())
        >>> claims = lt.decisions.forecast(fans, [0, 1500], 1000, counts=[400, 300], warranty=2000)
        >>> claims.schedule(500, cost=80)[["end", "expected", "cumulative", "cost"]].round(1)
                   end  expected  cumulative   cost
        period
        1        500.0      11.1        11.1  887.7
        2       1000.0       6.4        17.5  510.6
        """
        period = _checks.positive("period", period)
        errors = _checks.error_rates(confidence_level, "two-sided")
        if has_interval := basis.can_predict(self._fit):
            basis.check_prediction(self._fit, "confidence_level", confidence_level)
        if (count := self._horizon / period * (1 - 1e-9)) > _MOST_PERIODS:
            raise ValueError(
                f"A period of {period:g} cuts the horizon of {self._horizon:g} into more than "
                f"{_MOST_PERIODS:,} parts. Give a longer period, in the unit of the ages."
            )
        price = None if cost is None else _checks.positive("cost", cost)

        def line(since: float, until: float) -> list[float]:
            limits = self._limits(since, until, errors) if has_interval else (math.nan, math.nan)
            return [float(self._counts @ self._chances(since, until)), *limits]

        edges = np.append(period * np.arange(math.ceil(count)), self._horizon).tolist()
        table = pd.DataFrame(
            [[end, *line(start, end), *line(0.0, end)] for start, end in pairwise(edges)],
            pd.RangeIndex(1, len(edges), name="period"),
            ["end", *_COUNTS],
        )
        if price is not None:
            costs = ["cost", "cost_low", "cost_high"]
            costs += [f"cumulative_{name}" for name in costs]
            table[costs] = price * table[_COUNTS].to_numpy()
        return table

    def _ages(self, since: float, until: float) -> FloatArray:
        """Return each row's age today and after two further times, stopping at its end."""
        return np.minimum(self._starts + np.array([[0.0], [since], [until]]), self._ends)

    def _chances(self, since: float, until: float) -> FloatArray:
        return _within(basis.hazards_of(self._fit, self._ages(since, until)), since)

    @cached_property
    def _laws(self) -> Plausible:
        return plausible(self._fit)

    def _limits(self, since: float, until: float, errors: tuple[float, float]) -> tuple[int, int]:
        """Return limits for the count of failures between two further times."""
        ages = self._ages(since, until)
        covered = ages[2] > ages[1]
        ages, counts = ages[:, covered], self._counts[covered]
        most, chances = int(counts.sum()), self._chances(since, until)[covered]
        if most == 0:
            return 0, 0
        bound_only = basis.no_failures(self._fit)
        if has_limits(self._fit):
            if bound_only:  # the scale has no estimate, but the risks are in these proportions
                powers = (np.maximum(ages - self._fit.location, 0) / ages.max()) ** self._fit.shape
                chances = powers[2] - powers[1]
            rows, counts = _typical(chances, counts)
            distinct, places = np.unique(ages[:, rows], return_inverse=True)
            hazards = self._laws.hazards(distinct)[:, places.reshape(3, -1)]
            law = CountLaw.of(_within(hazards.swapaxes(0, 1), since), counts, self._laws.weights)
        else:
            law = CountLaw.of(chances[None], counts, np.ones(1))
        below, above = errors
        low = law.quantile(below, most) if below and not bound_only else 0
        return low, law.quantile(1 - above, most) if above else most

    def _second_failures(self) -> float:
        """Return about how many replacements would fail in their turn, before the horizon."""
        rows, counts = _typical(self._chances(0.0, math.inf), self._counts)
        starts, spans = self._starts[rows], (self._ends - self._starts)[rows]
        steps = np.linspace(0, 1, 33)[:, None] * spans
        hazards = basis.hazards_of(self._fit, starts + steps)
        firsts = np.diff(basis.failing(hazards[0], hazards), axis=0)
        seconds = -np.expm1(-basis.hazards_of(self._fit, spans - (steps[1:] + steps[:-1]) / 2))
        return float(np.sum(firsts * seconds, axis=0) @ counts)

    def _rows(self) -> Rows:
        interval = self.prediction_interval() if basis.can_predict(self._fit) else None
        return [
            ("units at risk", self.n),
            ("expected", None if basis.no_failures(self._fit) else self.expected),
            ("95% prediction interval", interval),
            ("warning", self.warning),
        ]


def forecast(
    fit: Any,
    survivors: Sample | ArrayLike,
    horizon: ArrayLike,
    *,
    counts: ArrayLike | None = None,
    warranty: float | None = None,
    replaced: bool = True,
) -> Forecast:
    r"""Predict how many working units will fail in their next stretch of service.

    A unit of age :math:`a` fails within a further time :math:`d` with chance
    :math:`1 - S(a + d)/S(a)`, and the expected count is the sum of these. Each unit fails at most
    once: failures of the replacements are not counted, as they are by `spares`.

    Parameters
    ----------
    fit : Fit or law
        Such as ``fitting.fit(sample)`` or ``model.at(conditions)``. A SciPy law is taken as exact.
        With no failures, use ``exponential.fit`` or ``weibull.fit`` with ``shape=``; the forecast
        is then an upper limit. A fit with an estimated location, or from outside the families of
        `lifetest.fitting`, gives `expected` but no interval.
    survivors : array_like or Sample
        The present ages of the working units, 0 for new ones. Of a Sample, the units that had not
        failed are taken to be still in service, at the ages when they were last seen.
    horizon : float or array_like
        The further running time of every unit, or of each row of ages.
    counts : array_like of int, optional
        The units at each age. The cost follows the rows.
    warranty : float, optional
        An age beyond which failures do not count.
    replaced : bool
        False says that failed units are not replaced, or that only their first failures are
        wanted. It changes no number, and turns off the warning.

    Warns
    -----
    UserWarning
        If new units put in place of the failed ones would add over 5% to the count.

    Examples
    --------
    >>> fans = lt.fitting.fit(lt.datasets.generator_fans())
    >>> claims = lt.decisions.forecast(fans, [0, 1500], 1000, counts=[400, 300], warranty=2000)
    >>> round(claims.expected, 1)
    17.5
    """
    starts, spans, units = basis.in_service("survivors", survivors, horizon, counts)
    _checks.flag("replaced", replaced)
    ends = starts + spans
    if warranty is not None:
        ends = np.minimum(ends, _checks.positive("warranty", warranty))
    covered = (ends > starts) & (units > 0)
    windows, row = np.unique(starts[covered] + 1j * ends[covered], return_inverse=True)
    starts, ends = windows.real, windows.imag
    units = np.bincount(row, units[covered], windows.size).astype(float)
    result = Forecast(
        expected=float(units @ basis.chances_of(fit, starts, ends)),
        n=int(units.sum()),
        warning=None,
        _fit=fit,
        _starts=starts,
        _ends=ends,
        _counts=units,
        _horizon=float(spans.max(initial=0.0)),
    )
    notes = basis.cautions(fit, starts, ends, units)
    more = result._second_failures() if replaced and result.expected else 0.0
    if more > max(_RENEWAL_SHARE * result.expected, _RENEWAL_COUNT):
        notes.append(
            f"each unit is counted once, but renewals would add {more / result.expected:.0%} or "
            "more: if failed units are replaced, use decisions.spares"
        )
        _checks.warn(f"In this forecast {notes[-1]}. If not, pass replaced=False.")
    return replace(result, warning="; ".join(notes) or None)


def _within(hazards: FloatArray, since: float) -> FloatArray:
    """Return the chance of failing in a period, from the cumulative hazards at three ages."""
    today, start, end = hazards
    earlier = basis.failing(today, start) if since else 0.0
    return np.maximum(basis.failing(today, end) - earlier, 0.0)


def _typical(chances: FloatArray, counts: FloatArray) -> tuple[IntArray, FloatArray]:
    """Return few rows, and counts for them, that expect as many failures as the whole fleet."""
    if counts.size <= _MOST_ROWS:
        return np.arange(counts.size), counts
    # Cut the rows, in order of risk, into strata that are small in units and in failures.
    order = np.argsort(chances, kind="stable")
    chances, counts = chances[order], counts[order]
    failures = counts * chances
    sizes = counts / counts.sum() + failures / max(failures.sum(), 1e-300)
    strata = ((np.cumsum(sizes) - sizes / 2) * (_MOST_ROWS / 2)).astype(int)
    firsts = np.flatnonzero(np.diff(strata, prepend=-1))
    units, totals = np.add.reduceat(counts, firsts), np.add.reduceat(failures, firsts)
    lasts = np.append(firsts[1:], counts.size) - 1
    middles = np.clip(np.searchsorted(chances, totals / units), firsts, lasts)
    units = np.divide(totals, chances[middles], out=units, where=chances[middles] > 0)
    return order[middles], units
