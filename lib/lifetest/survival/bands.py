"""Simultaneous confidence bands for the survival curve and the cumulative hazard."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifetest._checks import FloatArray, unwrap
from lifetest.results import ArraySummary, Rows
from lifetest.sample.lifetimes import TIE_TOLERANCE
from lifetest.survival.deviation import slope_limits


def ages(t: ArrayLike) -> FloatArray:
    """Return the ages at which a curve is asked for, as floats."""
    try:
        kind = (given := np.asarray(t)).dtype.kind
        if kind in "iuf" or (kind == "O" and all(isinstance(age, Number) for age in given.flat)):
            return np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        pass
    raise ValueError(f"t must be a number or an array of numbers; got {t!r}.")


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ConfidenceBand(ArraySummary):
    """Limits that hold the whole true curve, from `start` to `end`, with the stated confidence.

    Made by `KaplanMeier.confidence_band` and `NelsonAalen.confidence_band`.

    Attributes
    ----------
    times, low, high : ndarray
        The limits are steps: ``low[i]`` and ``high[i]`` hold from ``times[i]`` to the next time.
    start, end : float
        The range of ages covered. A band that a failure would exhaust stops just short of it.
    curve : str
        ``"survival"`` or ``"hazard"``.
    kind, transform, alternative, confidence_level
        As asked for.
    critical_value : float
        The multiplier of the band's width.
    method : str
        How it was found: ``"monte-carlo"`` or ``"asymptotic"``.

    Examples
    --------
    >>> band = lt.survival.kaplan_meier(lt.datasets.leukemia()).confidence_band()
    >>> band.kind, band.start, band.end
    ('equal-precision', 6.0, 25.0)
    """

    times: FloatArray
    low: FloatArray
    high: FloatArray
    start: float
    end: float
    curve: str
    kind: str
    transform: str
    alternative: str
    confidence_level: float
    critical_value: float
    method: str
    _hazard_limits: tuple[FloatArray, FloatArray]
    _includes_end: bool

    def limits(self, t: ArrayLike) -> tuple[Any, Any]:
        """Return ``(low, high)`` at the ages `t`.

        Outside the band's range the limits say only what follows from the curve being monotone.

        Examples
        --------
        >>> band = lt.survival.kaplan_meier(lt.datasets.leukemia()).confidence_band()
        >>> np.round(band.limits([2, 20, 50]), 1)
        array([[0.6, 0.3, 0. ],
               [1. , 0.9, 0.8]])
        """
        t = ages(t)
        nudged = t * (1 + TIE_TOLERANCE)
        row = np.maximum(np.searchsorted(self.times, nudged, "right") - 1, 0)
        least, most = (np.where(np.isnan(t), np.nan, side[row]) for side in self._hazard_limits)
        least = np.where(nudged < self.start, 0.0, least)
        last = self.end * (1 + (TIE_TOLERANCE if self._includes_end else -TIE_TOLERANCE))
        most = np.where(t > last, np.inf, most)
        low, high = (np.exp(-most), np.exp(-least)) if self.curve == "survival" else (least, most)
        return unwrap(low), unwrap(high)

    def contains(self, function: Callable[[FloatArray], ArrayLike]) -> bool:
        """Say whether a survival function, or a cumulative hazard, stays within the band.

        `function` takes an array of ages. It must be monotone and continuous from the right, as
        it is examined only at both ends of each step.

        Examples
        --------
        >>> band = lt.survival.kaplan_meier(lt.datasets.leukemia()).confidence_band()
        >>> band.contains(stats.expon(scale=40).sf), band.contains(stats.expon(scale=8).sf)
        (True, False)
        """
        closes = np.nextafter(np.append(self.times[1:], self.end), 0)
        if self._includes_end:
            closes[-1] = self.end
        values = np.asarray(function(np.concatenate([self.times, closes])))
        if values.shape != (2 * self.times.size,) or np.isnan(values).any():
            raise ValueError("function must give one number, not NaN, for each age in an array.")
        values = values.reshape(2, -1)
        return bool(np.all((self.low <= values) & (values <= self.high)))

    def exponential_rates(self) -> tuple[float, float] | None:
        """Return the lowest and highest rate whose exponential law fits in the band, or None.

        On the scale of the cumulative hazard these laws are the straight lines through the
        origin. None rejects exponentiality; see `straight_line_test`.

        Examples
        --------
        >>> band = lt.survival.kaplan_meier(lt.datasets.leukemia()).confidence_band()
        >>> np.round(band.exponential_rates(), 2)
        array([0.01, 0.05])
        """
        right = np.append(self.times[1:], self.end)
        lowest, highest = map(float, slope_limits(*self._hazard_limits, self.times, right))
        return (lowest, highest) if lowest <= highest and lowest < np.inf else None

    def _title(self) -> str:
        name = "survival curve" if self.curve == "survival" else "cumulative hazard"
        return f"{100 * self.confidence_level:g}% confidence band for the {name}"

    def _rows(self) -> Rows:
        return [
            ("kind", f"{self.kind}, {self.transform} scale"),
            ("alternative", self.alternative),
            ("ages", (self.start, self.end)),
            ("critical value", self.critical_value),
            ("method", self.method),
        ]
