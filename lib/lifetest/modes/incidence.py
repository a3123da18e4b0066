"""The chance of failing from each mode while all are at work: the Aalen-Johansen estimate."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from lifetest import _checks
from lifetest._checks import FloatArray, IntArray
from lifetest.modes.labels import Labelled, labelled, masking, mode_index
from lifetest.results import ArraySummary, Rows, describe_units, format_value
from lifetest.sample import SampleLike
from lifetest.sample.lifetimes import TIE_TOLERANCE, SampleRows
from lifetest.sample.risk import product_limit, units_up_to
from lifetest.survival import bands
from lifetest.survival.steps import from_zero, running_total

#: The part of a unit that is added on the side to which a limit leans; the rest of it goes to the
#: other side. Clopper and Pearson's limits add 1, and Jeffreys's a half.
_ADDED = 0.75


class RiskSets:
    """Who was watched when. A failure within an interval is at risk up to the end of it."""

    def __init__(self, rows: SampleRows) -> None:
        self.exits = np.where(rows.failed, rows.high, rows.low)
        self.first, self.last = float(rows.entry.min()), float(self.exits.max())
        self._entries, self._counts = np.where(rows.entry > 0, rows.entry, -np.inf), rows.counts
        between = rows.failed & ~rows.exact
        low, high = rows.low[between], rows.high[between]
        self.starts = np.sort(low)
        self._reach = np.append(0.0, np.maximum.accumulate(high[np.argsort(low)]))

    def count(self, t: FloatArray) -> IntArray:
        """Return the count of units at risk just before each age."""
        before, counts = np.nextafter(t * (1 - TIE_TOLERANCE), -np.inf), self._counts
        return units_up_to(before, self._entries, counts) - units_up_to(before, self.exits, counts)

    def hidden(self, t: FloatArray) -> Any:
        """Say which ages lie strictly within the interval of some failure."""
        reach = self._reach[np.searchsorted(self.starts, t * (1 - TIE_TOLERANCE))]
        return t < reach * (1 - TIE_TOLERANCE)


@dataclass(frozen=True, repr=False, eq=False)
class CumulativeIncidence(ArraySummary):
    """The estimated chance of having failed from each mode; see `cumulative_incidence`.

    For one age the methods return a Series by mode, and for several a DataFrame with a row for each
    age. They give NaN beyond the last age seen, unless every unit had failed, and between two
    inspections of which the second found a failure.

    Attributes
    ----------
    modes : tuple
        The labels, commonest first.
    times, at_risk : ndarray
        The distinct ages of failure, and the count of units at risk at each.
    failures : ndarray
        The count of failures, with a row for each mode and a column for each age.
    n : int
        The count of units.

    Examples
    --------
    >>> lt.modes.cumulative_incidence([3, 5, 8], ["seal", "shaft", "seal"]).failures
    array([[1, 0, 1],
           [0, 1, 0]])
    """

    modes: tuple[Any, ...]
    times: FloatArray
    at_risk: IntArray
    failures: IntArray
    n: int
    _risk: RiskSets = field(kw_only=True)

    @property
    def warning(self) -> str | None:
        """What late entry or failures of unknown cause do to the curves. The summary shows it."""
        notes = caution(self), masking(self.modes, self.failures.sum(axis=1))
        return "; ".join(filter(None, notes)) or None

    def at(self, t: ArrayLike) -> Any:
        """Return the chance of failing from each mode by age `t`.

        Examples
        --------
        >>> curves = lt.modes.cumulative_incidence([3, 5, 8, 9], ["seal", "shaft", "seal", "seal"])
        >>> curves.at(8).to_dict()
        {'seal': 0.5, 'shaft': 0.25}
        """
        return self._labelled(self._incidence[:, self._column(t)], t)

    def standard_error(self, t: ArrayLike) -> Any:
        """Return the standard error by the delta method, which for one mode is Greenwood's.

        Examples
        --------
        >>> outcomes = lt.datasets.table("prostate")
        >>> deaths = lt.Sample(outcomes["time"], outcomes["outcome"] != "alive")
        >>> curves = lt.modes.cumulative_incidence(deaths, outcomes["outcome"])
        >>> curves.standard_error(60).round(4).to_dict()
        {'prostate cancer': 0.04, 'other cause': 0.0354}
        """
        return self._labelled(np.sqrt(self._variance[:, self._column(t)]), t)

    def confidence_interval(
        self, t: ArrayLike, *, confidence_level: float = 0.95, alternative: str = "two-sided"
    ) -> tuple[Any, Any]:
        """Return pointwise limits ``(low, high)`` for each mode's incidence by age `t`.

        They are binomial limits, for the count of units that would give the same standard error
        without censoring. A mode that has not yet struck still has an upper limit. Where few
        failures are expected they err on the safe side.

        Examples
        --------
        >>> curves = lt.modes.cumulative_incidence([3, 5, 8, 9], ["seal", "shaft", "seal", "seal"])
        >>> low, high = curves.confidence_interval(4)
        >>> high.round(2).to_dict()
        {'seal': 0.76, 'shaft': 0.6}
        """
        below, above = _checks.error_rates(confidence_level, alternative)
        column = self._column(t)
        share, variance = self._incidence[:, column], self._variance[:, column]
        # What one more failure would add to a curve, at this age or else at the last one seen.
        ages = np.minimum(np.atleast_1d(bands.ages(t)), self._risk.last)
        before = np.searchsorted(self.times, ages * (1 - TIE_TOLERANCE))
        before = np.minimum(before, np.count_nonzero(self._survival) - 1)
        next_step = self._survival[before] / np.maximum(self._risk.count(ages), 1)
        binomial = share * (1 - share)
        varies = (binomial > 1e-15) & (variance > 0)
        steps = from_zero((self.failures > 0) * self._survival[:-1] / self.at_risk)
        steps = np.maximum.accumulate(steps, axis=1)[:, column]
        unvaried = np.maximum(next_step, steps.max(axis=0))
        usual = np.where(varies, variance / np.where(varies, binomial, 1.0), unvaried)
        heaviest = np.maximum(usual, next_step)

        def upper(share: FloatArray, tail: float, weight: FloatArray) -> FloatArray:
            # The odds are a ratio of two gamma variables, as they are in a beta law.
            inside, outside = share + _ADDED * weight, 1 - share + (1 - _ADDED) * usual
            a = inside**2 / (share * usual + _ADDED * weight**2)
            b = outside / usual
            rest = special.betaincinv(b, a, tail)
            limit = 1 / (1 + rest / (1 - rest) * (outside / b) / (inside / a))
            return np.maximum(limit, np.where(share > 0, share, 1 - tail**weight))  # exact at 0

        # For the lower limit, the weight is that of the mode's own heaviest failure.
        own = np.maximum(usual, steps)
        low = np.where(share > 0, np.minimum(1 - upper(1 - share, below, own), share), 0.0)
        return self._labelled(low, t), self._labelled(upper(share, above, heaviest), t)

    @cached_property
    def _survival(self) -> FloatArray:
        """The share that has not failed: 1, and then after each of the `times`."""
        return np.append(1.0, product_limit(self.failures.sum(axis=0), self.at_risk))

    @cached_property
    def _incidence(self) -> FloatArray:
        steps = self._survival[:-1] * self.failures / self.at_risk
        return np.minimum(running_total(steps), 1.0)

    @cached_property
    def _variance(self) -> FloatArray:
        """The delta method's variance, which is three sums over the failure times up to an age.

        At one time, d of the n units at risk fail, d_k of them from this mode, and the share S has
        survived so far. Let G be what the mode's curve gains from then to the age in question.

            own step      S^2 d_k (n - d_k) / n^3    the binomial error of the step itself
            later steps   G^2 d / (n (n - d))        they scale with survival: Greenwood's term
            covariance    -2 G S d_k / n^2           a larger step leaves fewer to fail later
        """
        n, d_k, d = self.at_risk.astype(float), self.failures, self.failures.sum(axis=0)
        survival, steps = self._survival[:-1], np.diff(self._incidence)

        def times_gain(terms: FloatArray) -> FloatArray:
            """Sum terms times G, at all ages: a step adds to the G of each earlier term."""
            return running_total(steps * running_total(terms)[..., :-1])

        own_step = running_total(survival**2 * d_k * (n - d_k) / n**3)
        greenwood = times_gain(d / (n * np.maximum(n - d, 1)))
        # A step raises G^2 by the step times the sum of G before it and G after it.
        later_steps = running_total(steps * (greenwood[:, :-1] + greenwood[:, 1:]))
        variance = own_step + later_steps - 2 * times_gain(survival * d_k / n**2)
        return np.where(variance > 1e-12 * own_step, variance, 0.0)

    def _column(self, t: ArrayLike) -> IntArray:
        ages = bands.ages(t)
        if ages.ndim > 1 or not np.all(ages >= 0):
            raise ValueError(f"t must be an age of 0 or more, or a flat array of them; got {t!r}.")
        return np.searchsorted(self.times, np.atleast_1d(ages) * (1 + TIE_TOLERANCE), "right")

    def _labelled(self, values: FloatArray, t: ArrayLike) -> Any:
        ages = np.atleast_1d(bands.ages(t))
        beyond = (ages * (1 - TIE_TOLERANCE) > self._risk.last) & (self._survival[-1] > 0)
        values = np.where(beyond | self._risk.hidden(ages), np.nan, values)
        if np.ndim(t) == 0:
            return pd.Series(values[:, 0], mode_index(self.modes))
        return pd.DataFrame(values.T, pd.Index(ages, name="t"), mode_index(self.modes))

    def _title(self) -> str:
        return f"Cumulative incidence by age {format_value(float(self.times[-1]))}"

    def _rows(self) -> Rows:
        age, failed = self.times[-1], int(self.failures.sum())
        parts = self.modes, self.failures.sum(axis=1), self.at(age), *self.confidence_interval(age)
        return [
            ("units", describe_units(failed, self.n - failed)),
            *(
                (str(mode), f"{share:.3g} (95%: {low:.3g} to {high:.3g}), from {count} failed")
                for mode, count, share, low, high in zip(*parts, strict=True)
            ),
            ("warning", self.warning),
        ]


def caution(curves: CumulativeIncidence) -> str | None:
    """Say what late entry has done to the meaning of the curves."""
    if not curves._survival[:-1].all():
        age = curves.times[_checks.first(curves._survival[1:] == 0)]
        return (
            f"every unit at risk at age {age:g} failed, so the curves stop rising there and ignore "
            "the units that entered later. Count from a later age, when more were at risk"
        )
    if curves._risk.first > 0:
        return (
            f"no unit was watched before age {curves._risk.first:g}, so chances are from there on"
        )
    return None


def estimate(data: Labelled) -> CumulativeIncidence:
    """Return the curves, or refuse intervals that follow no common schedule."""
    rows = data.sample.rows
    risk = RiskSets(rows)
    if risk.starts.size:
        ages = np.concatenate([rows.low, risk.exits, rows.entry])
        if (inside := risk.hidden(ages)).any():
            raise ValueError(
                "A cumulative incidence needs exact times, or inspections at the same ages for "
                f"every unit; here age {ages[inside].min():g} lies within another row's interval. "
                "modes.fit takes narrow intervals of any kind, and survival.turnbull gives the "
                "curve of all modes together."
            )
    ages = risk.exits[rows.failed]
    times = np.unique(ages)
    times = times[np.diff(times, prepend=-1.0) > times * TIE_TOLERANCE]
    failures = np.zeros((len(data.names), times.size), dtype=np.int64)
    cells = data.codes[rows.failed], np.searchsorted(times, ages, "right") - 1
    np.add.at(failures, cells, rows.counts[rows.failed])
    at_risk = risk.count(times)
    return CumulativeIncidence(data.names, times, at_risk, failures, data.sample.n, _risk=risk)


def cumulative_incidence(sample: SampleLike, modes: ArrayLike) -> CumulativeIncidence:
    """Estimate the chance of failing from each mode by each age (Aalen and Johansen 1978).

    The other modes stay at work, so the curves add up to the share failed, and the modes need not
    be independent. Censoring must be independent of them.

    Parameters
    ----------
    sample : Sample or array_like
        Lifetimes in which a failure of *any* mode is a failure. Rows may be counted and enter late.
        Intervals are taken if all units were inspected at the same ages.
    modes : array_like
        A label for each row, matched by position. Those of survivors are not read. Bare times all
        count as failures, so with them a label such as 0 or "censored" is refused: give a `Sample`.
        Label a failure of unknown cause "unknown", which brings a caution in the result.

    Examples
    --------
    >>> outcomes = lt.datasets.table("prostate")
    >>> deaths = lt.Sample(outcomes["time"], outcomes["outcome"] != "alive")
    >>> lt.modes.cumulative_incidence(deaths, outcomes["outcome"]).at(60).round(4).to_dict()
    {'prostate cancer': 0.4404, 'other cause': 0.2716}
    """
    curves = estimate(labelled(sample, modes, "modes.cumulative_incidence"))
    if not curves._survival[:-1].all():
        _checks.warn(f"With late entry, {caution(curves)}.")
    return curves
