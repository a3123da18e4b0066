"""The mean cumulative count of repairs, with no model for how they come."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifetest import _checks
from lifetest._checks import FloatArray, IntArray
from lifetest.repairs import dispersion
from lifetest.repairs.history import History, by_system, describe, require_history
from lifetest.results import ArraySummary, Rows
from lifetest.sample.lifetimes import TIE_TOLERANCE
from lifetest.survival import bands
from lifetest.survival.steps import from_zero, running_total

FEW_SYSTEMS = 10


@dataclass(frozen=True, repr=False, eq=False)
class MeanCumulative(ArraySummary, title="Mean cumulative count of repairs"):
    """The mean count of repairs for each system up to each age; see `mean_cumulative`.

    Attributes
    ----------
    history : History
        The data.
    ages, at_risk, repairs : ndarray
        Each distinct age of repair, the systems still watched there, and the count of repairs.

    Examples
    --------
    >>> seats = lt.repairs.History(*lt.datasets.table("valve_seats").to_numpy().T)
    >>> lt.repairs.mean_cumulative(seats).at_risk[[0, -1]]
    array([41,  9])
    """

    history: History
    ages: FloatArray
    at_risk: IntArray
    repairs: IntArray
    _variance: FloatArray = field(kw_only=True)
    _squares: FloatArray = field(kw_only=True)  # of the visits' counts, summed at each age

    def at(self, t: ArrayLike) -> Any:
        """Return the mean count by age `t`; NaN beyond the longest record.

        Examples
        --------
        >>> seats = lt.repairs.History(*lt.datasets.table("valve_seats").to_numpy().T)
        >>> lt.repairs.mean_cumulative(seats).at([400, 653]).round(4)
        array([0.6585, 1.5427])
        """
        return _checks.unwrap(self._total(self.repairs / self.at_risk, t))

    def standard_error(self, t: ArrayLike) -> Any:
        """Return the standard error of Lawless and Nadeau (1995), from how the systems differ.

        It is too small with few systems, and 0 with one. `confidence_interval` allows for that.

        Examples
        --------
        >>> seats = lt.repairs.History(*lt.datasets.table("valve_seats").to_numpy().T)
        >>> round(lt.repairs.mean_cumulative(seats).standard_error(400), 4)
        0.1318
        """
        return _checks.unwrap(np.sqrt(self._look_up(from_zero(self._variance), t)))

    def confidence_interval(
        self,
        t: ArrayLike,
        *,
        confidence_level: float = 0.95,
        alternative: str = "two-sided",
        variance: str = "robust",
    ) -> tuple[Any, Any]:
        """Return pointwise limits ``(low, high)`` for the mean count by age `t`.

        They are those of a negative binomial count with the variance of `standard_error`, widened
        for the error of that variance. In a large fleet they are the normal limits.

        Parameters
        ----------
        t : array_like
            Ages.
        confidence_level : float
            The chance that the interval holds the true mean at one age.
        alternative : {"two-sided", "greater", "less"}
            ``"greater"`` gives a lower limit alone, ``"less"`` an upper one.
        variance : {"robust", "poisson"}
            Robust limits are for the population that the systems came from, and are wide if there
            are few. Poisson limits are for these very systems, and assume that visits come
            independently. With one system the two agree.

        Examples
        --------
        >>> seats = lt.repairs.History(*lt.datasets.table("valve_seats").to_numpy().T)
        >>> curve = lt.repairs.mean_cumulative(seats)
        >>> np.round(curve.confidence_interval(400), 1)
        array([0.4, 1. ])
        """
        below, above = _checks.error_rates(confidence_level, alternative)
        watched = self.at_risk.astype(float)
        mean = self._total(self.repairs / watched, t)
        poisson = self._total(self._squares / watched**2, t)
        seen = poisson > 0
        divisor = np.where(seen, poisson, 1.0)
        law = dispersion.POISSON
        if dispersion.robust(variance):
            share = self._total(self._squares / watched**3, t) / divisor  # one system's, on average
            known = seen & (share < 1 - 1e-9)
            share = np.where(known, share, 1e-12)
            ratio = np.where(known, np.square(self.standard_error(t)) / divisor / (1 - share), 1.0)
            count = mean**2 / divisor
            law = dispersion.spread(count, ratio, 1 / share - 1, max(below, above))

        # The part of a repair added for the upper limit weighs what one would at this age.
        ends = np.sort(self.history.ends)
        left = ends.size - np.searchsorted(ends, bands.ages(t) * (1 - TIE_TOLERANCE))
        usual = divisor / np.where(seen, mean, 1.0)
        heaviest = np.maximum(1 / np.maximum(left, 1), usual * seen)

        def limit(added: Any, weight: FloatArray, p: float, law: dispersion.Spread) -> FloatArray:
            centre = mean + added * weight
            count = centre**2 / (poisson + added * weight**2)
            return np.asarray(centre * law.quantile(count, p))

        low = np.minimum(limit(dispersion.ADDED[0], usual, below, law), mean)
        added = np.where(seen, dispersion.ADDED[1], 1.0)  # with no repair the limit is exact
        high = np.maximum(limit(added, heaviest, 1 - above, law.for_upper_limit()), mean)
        return _checks.unwrap(low), _checks.unwrap(high)

    def _total(self, steps: FloatArray, t: ArrayLike) -> FloatArray:
        return self._look_up(running_total(steps), t)

    def _look_up(self, values: FloatArray, t: ArrayLike) -> FloatArray:
        ages = bands.ages(t)
        row = np.searchsorted(self.ages, ages * (1 + TIE_TOLERANCE), "right")
        return np.where(ages * (1 - TIE_TOLERANCE) <= self.history.ends.max(), values[row], np.nan)

    def _rows(self) -> Rows:
        age = float(np.sort(self.history.ends)[self.history.n_systems // 2])
        return [
            ("repairs", describe(self.history)),
            ("median age watched", age),
            ("mean count by then", self.at(age)),
            ("95% interval", self.confidence_interval(age)),
            ("warning", few_systems(self.history)),
        ]


def few_systems(history: History) -> str | None:
    """Say what robust limits mean when there are few systems."""
    if history.n_systems == 1:
        return "the limits are for this system alone, and assume independent visits"
    if history.n_systems < FEW_SYSTEMS:
        return (
            "so few systems say little about others, and limits tend to be too wide; "
            'variance="poisson" gives limits for these systems alone'
        )
    return None


def mean_cumulative(history: History) -> MeanCumulative:
    """Estimate the mean count of repairs that a system has had by each age (Nelson 1995).

    Each repair adds one over the count of systems still watched at its age. The systems may
    differ, and a repair may change what follows it. But the end of a record must not depend on how
    its system fared, as it does if bad machines are scrapped early.

    Examples
    --------
    >>> history = lt.repairs.History(["a", "a", "a", "b"], [30, 90, 100, 80], [1, 1, 0, 0])
    >>> lt.repairs.mean_cumulative(history).at([20, 30, 95])
    array([0. , 0.5, 1.5])
    """
    history = require_history(history, "repairs.mean_cumulative")
    ages = np.unique(history.ages)
    ages = ages[np.diff(ages, prepend=-1.0) > ages * TIE_TOLERANCE]
    row = np.searchsorted(ages, history.ages, "right") - 1
    # The first row that each system misses.
    gone = np.searchsorted(ages, history.ends * (1 + TIE_TOLERANCE), "right")

    def summed(rows: Any, values: Any = None) -> Any:
        return np.bincount(rows, values, ages.size + 1)[: ages.size]

    at_risk = history.n_systems - np.cumsum(summed(gone))
    repairs = summed(row, history.counts).astype(np.int64)

    # A system's residual is what its own repairs have added to the curve, less an even share of
    # all that was added while it was watched. Their squares are summed without a table of both.
    steps = history.counts / at_risk[row]
    totals = by_system(history, steps)
    own = np.cumsum(steps) - running_total(totals)[history.owners]
    even = running_total(repairs / at_risk.astype(float) ** 2)
    own_sum = np.cumsum(summed(row, steps) - summed(gone, totals))
    own_squares = np.cumsum(summed(row, steps * (2 * own - steps)) - summed(gone, totals**2))
    finished = np.cumsum(summed(gone, (totals - even[gone]) ** 2))
    variance = own_squares - 2 * even[1:] * own_sum + at_risk * even[1:] ** 2 + finished
    variance = np.where(variance > 1e-13 * own_squares, variance, 0.0)
    squares = summed(row, history.counts.astype(float) ** 2)
    return MeanCumulative(history, ages, at_risk, repairs, _variance=variance, _squares=squares)
