"""The running integral of a failure rate whose time scale is not known in advance.

Ages are covered an octave at a time, each cut into panels until a Lobatto rule settles on them.
The rule samples both ends of a panel, so a jump in the rate cannot hide between two panels.
"""

import math
from functools import partial

import numpy as np
from numpy.polynomial import legendre

from lifetest._checks import FloatArray, first
from lifetest.numerics.functions import Function, elementwise
from lifetest.numerics.quadrature import Panels, subdivide
from lifetest.numerics.runs import runs

#: Beyond this cumulative hazard the survival function is zero in double precision.
LAST_HAZARD = 750.0
_FIRST_AGE, _QUIET_AGE, _LAST_AGE = 2.0**-130, 2.0**130, 2.0**1020
_PANELS = 16  # in an octave, before any is halved
_MAX_PANELS = 200_000
_TOLERANCE = 1e-13
_BLOCK = 16_384

_LEGENDRE = legendre.Legendre.basis(8)
_NODES = np.r_[-1.0, np.sort(_LEGENDRE.deriv().roots().real), 1.0]
_WEIGHTS = 1 / (72 * _LEGENDRE(_NODES) ** 2)
_NODES = (_NODES + 1) / 2


def _rule(curve: Function, low: FloatArray, high: FloatArray) -> FloatArray:
    return (high - low) * (curve(low[:, None] + (high - low)[:, None] * _NODES) @ _WEIGHTS)


def panels(curve: Function, edges: FloatArray, before: float) -> tuple[FloatArray, FloatArray]:
    """Halve the panels between `edges` as needed; return their right ends and their integrals."""
    running: list[FloatArray] = []  # the integral up to each edge, as first estimated

    def tolerance(some: Panels, _: FloatArray) -> FloatArray:
        if not running:
            running.append(before + np.cumsum(some.coarse))
        so_far = running[0][edges[1:-1].searchsorted(some.low, "right")]
        # The spacing of the ages themselves limits the accuracy on a narrow panel.
        rounding = some.fine * (1e-15 * some.high / np.maximum(some.high - some.low, 1e-300))
        return _TOLERANCE * so_far + rounding + 1e-300

    found, rough = subdivide(partial(_rule, curve), edges, tolerance, max_panels=_MAX_PANELS // 2)
    if rough.low.size:
        raise _too_rough(rough.low[0])
    return found.high, found.coarse  # what the rule gives on part of a panel tends to this


def _too_rough(age: float) -> ValueError:
    return ValueError(
        f"The rate changes too often near age {age:.3g} to be integrated. It must be a piecewise "
        "smooth function of the age alone."
    )


class RunningIntegral:
    """A user's rate and its integral, tabulated until no unit survives and further on demand."""

    def __init__(self, function: Function, end: float) -> None:
        self._function, self.end = function, end
        self._first = _FIRST_AGE * min(end, 1.0)
        # Below the first age the rate is taken to follow the power law that it follows there.
        start, later = self._finite_rate(self._first * np.array([1.0, 2.0])).tolist()
        self._power = 1 + math.log2(later / start) if start > 0 and later > 0 else 1.0
        if self._power < 1e-6:
            raise ValueError(
                "The rate has no finite integral near age 0, so every unit would fail at once."
            )
        self._ages = np.array([self._first])
        self._totals = np.array([start * self._first / self._power])
        self._extend(0.0)
        #: The integral over all ages.
        self.total = math.inf if self._totals[-1] > LAST_HAZARD else self._limit()

    def rate(self, t: FloatArray) -> FloatArray:
        ages = np.ravel(t)
        rates = elementwise("rate", self._function, ages)
        if not (rates >= 0).all():
            position = first(~(rates >= 0))
            raise ValueError(
                f"rate({ages[position]:.6g}) is {rates[position]:.6g}; a failure rate must be a "
                "number, and not negative, at every age. If no unit lives that long, give end=."
            )
        return rates.reshape(np.shape(t))

    def _finite_rate(self, t: FloatArray) -> FloatArray:
        rates = self.rate(t)
        if (rates == np.inf).any():
            raise ValueError(
                f"The rate is infinite at age {t[rates == np.inf].min():.6g}. It may be so only at "
                "age 0, or at an age that no unit outlives, given as end=."
            )
        return rates

    def _limit(self) -> float:
        last, earlier = self._totals[-1], np.interp(self._ages[-1] / 2, self._ages, self._totals)
        if self.end < math.inf or last - earlier > 1e-13 * last:
            return math.inf
        if last == 0:
            raise ValueError("The rate is zero at every age tried, so nothing ever fails.")
        return float(last)

    def _extend(self, wanted: float) -> None:
        ages, totals = [self._ages], [self._totals]
        age, total, count = float(self._ages[-1]), float(self._totals[-1]), self._ages.size
        while (total <= LAST_HAZARD or age < wanted) and age < _LAST_AGE:
            following = min(2 * age, (age + self.end) / 2)
            if following >= self.end * (1 - 1e-14):
                break
            ends, areas = panels(self._finite_rate, np.linspace(age, following, _PANELS + 1), total)
            if (count := count + ends.size) > _MAX_PANELS:
                raise _too_rough(age)
            ages.append(ends)
            totals.append(total + np.cumsum(areas))
            age, total = following, float(totals[-1][-1])
            if age >= max(_QUIET_AGE, wanted) and areas.sum() <= 1e-17 * total:
                break
        self._ages, self._totals = np.concatenate(ages), np.concatenate(totals)

    def cumulative(self, t: FloatArray) -> FloatArray:
        ages = np.ravel(t)
        if self.total == math.inf and ages.max(initial=0.0) > self._ages[-1]:
            self._extend(float(ages.max()))
        inside = np.clip(ages, self._first, self._ages[-1])
        rows = np.searchsorted(self._ages, inside, side="right") - 1
        totals = self._totals[rows]
        for block in runs(ages.size, _BLOCK):
            totals[block] += _rule(self._finite_rate, self._ages[rows[block]], inside[block])
        totals *= (np.minimum(ages, self._first) / self._first) ** self._power
        return totals.reshape(np.shape(t))

    def bracket(self, hazards: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return ages on either side of those at which the integral reaches `hazards`."""
        rows = np.searchsorted(self._totals, hazards)
        ages = np.r_[0.0, self._ages, self._ages[-1]]
        return ages[rows], ages[rows + 1]
