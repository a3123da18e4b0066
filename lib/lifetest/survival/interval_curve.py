"""Turnbull's estimate of a survival curve from failures that are known within intervals."""

import bisect
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from lifetest import _checks
from lifetest._checks import FloatArray, each, unwrap
from lifetest.likelihood.solution import admit
from lifetest.results import ArraySummary, Rows, describe_units
from lifetest.sample import SampleLike
from lifetest.sample.lifetimes import TIE_TOLERANCE, SampleRows, last_age
from lifetest.survival.bands import ages
from lifetest.survival.curves import crossing_rows
from lifetest.survival.innermost import Innermost, survival_limit

_NO_HAZARD = 1e-9  # in units failed: what is left on an interval that the maximum does not use


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Turnbull(ArraySummary, title="Turnbull curve"):
    """A survival curve estimated from intervals; see `turnbull`.

    Attributes
    ----------
    low, high : ndarray
        The innermost intervals ``(low, high]`` in which the curve falls, in increasing order.
        They are equal at an exact time.
    masses : ndarray
        The fall within each. What they leave of 1 lies beyond `end`.
    survival : ndarray
        The estimate from each `high` to the next `low`.
    start, end : float
        The first entry and the last age in the data. The curve is conditional on reaching `start`.
    log_likelihood : float
        The maximum, in which an exact time counts by its mass and not by a density.
    n_failures, n_censored : int
        The counts of failed and censored units.

    Examples
    --------
    >>> lt.survival.turnbull(lt.Sample.intervals([0, 1, 4], [2, 3, 6]))
    Turnbull curve
      units                3 failed, 0 censored
      ages                 0 to 6
      median               1 to 2
      survival at the end  0
      warning              the data do not say where the curve falls within 2 interval(s); ...
    """

    low: FloatArray
    high: FloatArray
    masses: FloatArray
    survival: FloatArray
    start: float
    end: float
    log_likelihood: float
    n_failures: int
    n_censored: int
    _data: SampleRows

    def sf(self, t: ArrayLike, *, extend: bool = False) -> Any:
        """Return the estimated chance of outliving each age `t`.

        Within an innermost interval every path between `sf_bounds` is equally likely, and this
        is the straight one. Past `end` it is NaN, unless the curve has reached zero or `extend`
        asks for the last value to be carried on.

        Examples
        --------
        >>> sample = lt.Sample.intervals([0, 10, 20], [10, 20, np.inf], counts=[2, 4, 4])
        >>> lt.survival.turnbull(sample).sf([10, 15, 20, 25])
        array([0.8, 0.6, 0.4, nan])
        """
        t = ages(t)
        least, most, share = self._around(t)
        ended = extend or self._levels[-1] == 0
        known = ~np.isnan(t) if ended else t * (1 - TIE_TOLERANCE) <= self.end
        return unwrap(np.where(known, most - share * (most - least), np.nan))

    def sf_bounds(self, t: ArrayLike) -> tuple[Any, Any]:
        """Return the least and greatest estimate at `t` among the curves that fit equally well.

        They differ within the innermost intervals and past `end`. They are not confidence limits.

        Examples
        --------
        >>> sample = lt.Sample.intervals([0, 10, 20], [10, 20, np.inf], counts=[2, 4, 4])
        >>> np.array(lt.survival.turnbull(sample).sf_bounds([10, 15, 25]))
        array([[0.8, 0.4, 0. ],
               [0.8, 0.8, 0.4]])
        """
        t = ages(t)
        least, most, _ = self._around(t)
        least = np.where(t * (1 - TIE_TOLERANCE) > self.end, 0.0, least)
        least, most = np.where(np.isnan(t), np.nan, [least, most])
        return unwrap(least), unwrap(most)

    def quantile(self, p: ArrayLike) -> Any:
        """Return the age at which `sf` reaches ``1 - p``; infinity if it never does.

        Where the curve is flat at exactly that level, this is the middle of the flat stretch.

        Examples
        --------
        >>> sample = lt.Sample.intervals([0, 10, 20], [10, 20, np.inf], counts=[2, 4, 4])
        >>> lt.survival.turnbull(sample).quantile([0.5, 0.9])
        array([17.5,  inf])
        """
        onto, below = crossing_rows(self.survival, p)
        low, high = np.append(self.low, self.end), np.append(self.high, self.end)
        masses, level = np.append(self.masses, 1.0), 1 - np.ravel(p)
        first, last = (
            low[row] + (high - low)[row] * np.clip((self._levels[row] - level) / masses[row], 0, 1)
            for row in (onto, below)
        )
        middle = np.where(onto < self.low.size, first / 2 + last / 2, np.inf)
        return unwrap(middle.reshape(np.shape(p)))

    def quantile_bounds(self, p: ArrayLike) -> tuple[Any, Any]:
        """Return the ages between which the equally likely curves reach ``1 - p``.

        Examples
        --------
        >>> sample = lt.Sample.intervals([0, 10, 20], [10, 20, np.inf], counts=[2, 4, 4])
        >>> lt.survival.turnbull(sample).quantile_bounds(0.5)
        (10.0, 20.0)
        """
        onto, below = (rows.reshape(np.shape(p)) for rows in crossing_rows(self.survival, p))
        low, high = np.append(self.low, self.end), np.append(self.high, np.inf)
        return unwrap(low[onto]), unwrap(high[below])

    def confidence_interval(
        self, t: ArrayLike, *, confidence_level: float = 0.95
    ) -> tuple[Any, Any]:
        """Return ``(low, high)`` for the chance of outliving each age `t`, one age at a time.

        These are likelihood-ratio limits on the chi-square law, each corrected for continuity by
        half a unit. They allow for what the intervals leave open, and so err on the safe side
        between inspections and where every unit has its own schedule. Each age costs about
        twenty fits.

        Examples
        --------
        >>> sample = lt.Sample.intervals([0, 10, 20], [10, 20, np.inf], counts=[20, 40, 40])
        >>> np.round(lt.survival.turnbull(sample).confidence_interval(10), 2)
        array([0.71, 0.87])
        """
        drop, t = _drop(confidence_level), ages(t)

        def limit(upper: bool, age: float) -> float:
            if np.isnan(age):
                return np.nan
            return survival_limit(self._data, min(age, 2 * self.end + 1), drop, upper=upper)

        return each(partial(limit, False), t), each(partial(limit, True), t)

    sf_interval = confidence_interval  # the name that a fitted distribution gives it

    def quantile_interval(self, p: ArrayLike, *, confidence_level: float = 0.95) -> tuple[Any, Any]:
        """Return ``(low, high)`` for a quantile: where the pointwise limits first reach ``1 - p``.

        Examples
        --------
        >>> sample = lt.Sample.intervals([0, 10, 20], [10, 20, np.inf], counts=[20, 50, 30])
        >>> lt.survival.turnbull(sample).quantile_interval(0.5)
        (10.0, 20.0)
        """
        drop, shares, rows = _drop(confidence_level), _checks.proportions("p", p), self._data
        seen = np.unique(np.concatenate([[self.start], rows.low, rows.high[rows.failed]]))
        # The limits change only at the ages in the data, so one probe serves each gap.
        probes = seen / 2 + np.append(seen[1:], 2 * self.end + 1) / 2

        def first(upper: bool, share: float) -> float:
            def reached(age: float) -> bool:
                return survival_limit(rows, age, drop, upper=upper) <= 1 - share

            return float(np.append(seen, np.inf)[bisect.bisect_left(probes, True, key=reached)])

        return each(partial(first, False), shares), each(partial(first, True), shares)

    def table(self) -> pd.DataFrame:
        """Return one row for each innermost interval: low, high, mass and the survival after it.

        Examples
        --------
        >>> lt.survival.turnbull(lt.Sample.intervals([0, 1, 4], [2, 3, 6])).table().round(3)
           low  high   mass  survival
        0  1.0   2.0  0.667     0.333
        1  4.0   6.0  0.333     0.000
        """
        ends = {"low": self.low, "high": self.high}
        return pd.DataFrame(ends | {"mass": self.masses, "survival": self.survival})

    @property
    def _levels(self) -> FloatArray:
        return np.append(1.0, self.survival)

    def _around(self, t: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return the levels after and before each age, and how far it lies into its interval."""
        row = np.searchsorted(self.high, t * (1 + TIE_TOLERANCE), "right")
        low, high = np.append(self.low, np.inf)[row], np.append(self.high, np.inf)[row]
        inside = t * (1 - TIE_TOLERANCE) > low
        with np.errstate(invalid="ignore", divide="ignore"):
            share = np.where(inside, (t - low) / (high - low), 0.0)
        return self._levels[row + inside], self._levels[row], share

    def _rows(self) -> Rows:
        first, last = self.quantile_bounds(0.5)
        median = first if first == last else (first, last)
        wide = np.count_nonzero(self.high > self.low)
        caution = f"the data do not say where the curve falls within {wide} interval(s)"
        return [
            ("units", describe_units(self.n_failures, self.n_censored)),
            ("ages", (self.start, self.end)),
            ("median", median if np.isfinite(self.quantile(0.5)) else "not reached"),
            ("survival at the end", float(self._levels[-1])),
            ("warning", f"{caution}; see sf_bounds" if wide else None),
        ]


def turnbull(
    sample: SampleLike, *, resolution: float | None = None, rounding: str | None = None
) -> Turnbull:
    r"""Estimate the survival curve from failures known within intervals, assuming no law.

    The curve maximises :math:`\prod \{S(\mathrm{low}) - S(\mathrm{high})\} / S(\mathrm{entry})`
    over the units. It falls only within the innermost intervals, which run from an age at which
    some unit worked to the next at which one was found failed. The data fix the fall in each, but
    not where within it the fall comes. With exact and right-censored times it is `kaplan_meier`'s
    curve; with one inspection of each unit, the isotonic regression of the shares found failed.

    The log likelihood is concave in the hazards, and the search ends only when the Kuhn-Tucker
    conditions hold. Its cost follows the rows, whatever their counts.

    Parameters
    ----------
    sample : Sample, array_like or scipy.stats.CensoredData
        Any rows: exact, censored, within intervals, counted or entered late. Inspections must
        not be prompted by the failures.
    resolution : float, optional
        The step to which the exact failure times were rounded; each then stands for its interval.
        Without it, ties that matter bring a warning, which 0 silences.
    rounding : {"up", "down", "nearest"}, optional
        The direction of that rounding; by default up, with a warning where that choice matters.

    References
    ----------
    Turnbull (1976), with the innermost intervals of Frydman (1994) under late entry.

    Examples
    --------
    Three batches of 20 units are each inspected once, and 2, 8 and 6 are found failed.

    >>> low, high = [0, 0, 0, 100, 200, 300], [100, 200, 300, np.inf, np.inf, np.inf]
    >>> sample = lt.Sample.intervals(low, high, counts=[2, 8, 6, 18, 12, 14])
    >>> lt.survival.turnbull(sample).sf([100, 200, 300]).round(6)
    array([0.9 , 0.65, 0.65])
    """
    sample = admit(sample, "survival.turnbull", resolution, rounding, sensitivity="distance")
    rows = sample.rows
    layout = Innermost(rows)
    hazards, log_likelihood = layout.maximise(rows.counts.astype(float))
    survival = np.exp(-np.cumsum(hazards))
    masses = np.append(1.0, survival)[:-1] * -np.expm1(-hazards)
    used = (masses > 0) & (hazards * sample.n > _NO_HAZARD)
    if (certain := np.isinf(hazards)).any():
        age = layout.high[_checks.first(certain)]
        if rows.entry.max() >= age * (1 - TIE_TOLERANCE) > 0:
            _checks.warn(
                f"No unit that entered before age {age:g} is known to have outlived it, so the "
                "curve is zero from there on although others enter later. Start from a later age: "
                "keep the units that outlive it, and raise their entry times to it."
            )
    return Turnbull(
        low=layout.low[used],
        high=layout.high[used],
        masses=masses[used],
        survival=survival[used],
        start=float(rows.entry.min()),
        end=last_age(sample),
        log_likelihood=log_likelihood,
        n_failures=sample.n_failures,
        n_censored=sample.n_censored,
        _data=rows,
    )


def _drop(confidence_level: float) -> float:
    """Return how far the log likelihood falls at a limit."""
    alpha = 1 - _checks.proportion("confidence_level", confidence_level)
    return float(special.chdtri(1, alpha)) / 2
