"""Cold standby: spares that do not age until they are switched in, so that their lives add."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import interpolate, special

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.laws.adapter import as_law
from lifetest.systems.lifetimes import TwoTailed

_TAILS = np.array([1e-30, 1e-16, 1e-9, 1e-4, 0.02, 0.25])
#: Panels end at the laws' quantiles, and this far below half the age, in logs.
_DEPTHS = np.array([0, 0.25, 0.5, 1, 2, 3, 4.5, 6, 8, 10, 13, 16, 19, 22, 25])
_NODES, _WEIGHTS = special.roots_legendre(12)
_GOAL, _ACCEPTED, _ROUNDS, _MOST_AGES = 1e-8, 1e-5, 24, 3000


class _Excess:
    """A life counted from the start of its support. Its `marks` are quantiles, in both tails."""

    def __init__(self, law: Any) -> None:
        self.law, self.start = law, float(law.support()[0])
        self.marks = np.append(law.ppf(_TAILS), law.isf(_TAILS[::-1])) - self.start

    def chances(self, x: FloatArray) -> FloatArray:
        """Return the chances of a shorter and of a longer life."""
        return np.array([self.law.cdf(x + self.start), self.law.sf(x + self.start)])

    def density(self, x: FloatArray) -> FloatArray:
        return np.nan_to_num(self.law.pdf(x + self.start), posinf=0.0)


class _Sum:
    """Two lives end to end, as a spline on Weibull paper. Floating-point warnings must be off."""

    def __init__(self, first: "_Excess | _Sum", second: _Excess) -> None:
        self.start: float = first.start + second.start
        ends = first.marks + second.marks
        if ends[len(_TAILS)] < 1e-5 * self.start:
            raise ValueError(
                "These lives vary too little beside their least values for floats to resolve. "
                "Measure each from its least value, and add those to the result."
            )
        ends = np.log(np.clip(ends[np.isfinite(ends)], max(1e-7 * self.start, 1e-290), 1e290))
        x = np.unique(np.linspace(ends[:-1], ends[1:], 4, endpoint=False))
        y = _log_hazard(first, second, x)
        x, y = x[np.isfinite(y)], y[np.isfinite(y)]
        trial = (x[:-1] + x[1:]) / 2
        for _ in range(_ROUNDS):
            found = _log_hazard(first, second, trial)
            errors = np.abs(interpolate.CubicSpline(x, y)(trial) - found)
            x, order = np.unique(np.append(x, trial), return_index=True)
            y = np.append(y, found)[order]
            rough = x.searchsorted(trial[errors > _GOAL])
            if not 0 < rough.size < _MOST_AGES - x.size:
                break
            trial = np.append(x[rough - 1] + x[rough], x[rough] + x[rough + 1]) / 2
        if not (errors * np.exp(found - np.exp(found))).max() < _ACCEPTED:
            raise ValueError(
                "A distribution is too rough: the sum of these lives did not converge. Simulate it."
            )
        self._spline = interpolate.CubicSpline(x, y)
        levels = np.log(np.append(-np.log1p(-_TAILS), -np.log(_TAILS[::-1])))
        self.marks: FloatArray = np.exp(np.interp(levels, np.maximum.accumulate(y), x))

    def _hazard(self, x: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the cumulative hazard, and its slope on Weibull paper."""
        logs = np.log(np.maximum(x, 1e-300))
        inside = np.clip(logs, self._spline.x[0], self._spline.x[-1])
        slope = np.maximum(self._spline(inside, 1), 1e-3)
        hazard = np.exp(np.minimum(self._spline(inside) + slope * (logs - inside), 7))
        return hazard * (x > 0), slope

    def chances(self, x: FloatArray) -> FloatArray:
        """Return the chances of a shorter and of a longer life."""
        hazard = self._hazard(x)[0]
        return np.array([-np.expm1(-hazard), np.exp(-hazard)])

    def density(self, x: FloatArray) -> FloatArray:
        hazard, slope = self._hazard(x)
        return np.asarray(hazard * np.exp(-hazard) * slope / np.maximum(x, 1e-300))


def _log_hazard(first: _Excess | _Sum, second: _Excess, log_ages: FloatArray) -> FloatArray:
    """Integrate over whichever life is under half the age, so that no density's pole is met."""
    t = np.exp(log_ages)[:, None]
    halves = first.chances(t[:, 0] / 2) * second.chances(t[:, 0] / 2)
    total = halves * [[-1], [1]]
    for short, other in ((first, second), (second, first)):
        least = np.maximum(t / 2 * np.exp(-_DEPTHS[-1]), 1e-9 * short.start).clip(max=t / 2)
        edges = np.hstack([t / 2 * np.exp(-_DEPTHS), short.marks + 0 * t, t - other.marks])
        edges = np.log(np.sort(np.clip(np.nan_to_num(edges), least, t / 2)))
        row, panel = np.nonzero(np.diff(edges))
        half = np.diff(edges)[row, panel, None] / 2
        x = np.exp(edges[row, panel, None] + half * (_NODES + 1))
        parts = (other.chances(t[row] - x) * short.density(x) * x * half) @ _WEIGHTS
        total += [np.bincount(row, part, len(t)) for part in parts]
        total += (short.chances(least)[0] * other.chances(t - least / 2))[..., 0]
    return np.log(np.where(total[0] < 0.5, -np.log1p(-total[0]), -np.log(total[1])))


class _Standby(TwoTailed):
    """A mixture of the sums of the first one, two, ... lives, each with its chance."""

    def __init__(self, laws: list[Any], sums: list[Any], switch: float, **options: Any) -> None:
        self._laws, self._sums, self._switch = laws, sums, switch
        self._weights = -np.diff(switch ** np.arange(len(laws)), append=0)
        super().__init__({"laws": laws, "sums": sums, "switch": switch}, **options)

    def _mixed(self, method: str, t: FloatArray) -> Any:
        parts = zip(self._weights, self._sums, strict=True)
        with np.errstate(all="ignore"):
            return sum(weight * getattr(life, method)(t - life.start) for weight, life in parts)

    def _chances(self, t: FloatArray) -> FloatArray:
        return np.minimum(self._mixed("chances", t)[::-1], 1)

    def _pdf(self, t: FloatArray) -> Any:
        return self._mixed("density", t)

    def _munp(self, n: int) -> float:
        later = [1.0] + [0.0] * int(n)  # the moments of what the remaining spares add
        for law in reversed(self._laws):
            own = [1.0, *(_moment(law, k) for k in range(1, len(later)))]
            whole = [
                sum(math.comb(k, i) * own[k - i] * later[i] for i in range(k + 1) if later[i])
                for k in range(len(later))
            ]
            later = [1.0, *(self._switch * moment for moment in whole[1:])]
        return float(whole[-1])

    def _rvs(self, size: Any = None, random_state: Any = None) -> Any:
        used = random_state.choice(len(self._laws), size=size, p=self._weights)
        lives = (law.rvs(size, random_state=random_state) for law in self._laws)
        return sum(life * (k <= used) for k, life in enumerate(lives))


def _moment(law: Any, k: int) -> float:
    """Return a raw moment. SciPy can give NaN, or a finite value, for one that is infinite."""
    with np.errstate(all="ignore"):
        near, far = law.isf([1e-50, 1e-100])
    # Under a tail like t^-k or longer, these ages are a factor of 10^(50/k) or more apart.
    return math.inf if near * 10 ** (49.999 / k) < far < math.inf else float(law.moment(k))


def standby(laws: Iterable[Any], *, switch: float = 1.0) -> Any:
    """Return the law of the life of units that are used one after another, with no repair.

    A spare does not age while it waits. The system fails when the last unit does, or at the first
    changeover that does not work. Moments are exact. Probabilities come from numerical convolution,
    and usually keep seven digits down to about 1e-25 in either tail.

    Parameters
    ----------
    laws : list of SciPy distributions or fits
        The continuous law of each unit's life, in the order of use.
    switch : float
        The chance that each changeover works.

    Returns
    -------
    frozen SciPy law
        As from `life_law`, so it can be the law of a component in a larger system.

    Examples
    --------
    >>> life = lt.systems.standby([stats.expon(scale=1000)] * 2, switch=0.98)
    >>> print(life.mean(), life.sf(1000).round(7))
    1980.0 0.7284013
    """
    if isinstance(laws, str | dict) or not isinstance(laws, Iterable) or not (given := list(laws)):
        raise ValueError("laws must be a list of the units' distributions, as in [law, law].")
    units = [as_law(f"laws[{i}]", law, life=True) for i, law in enumerate(given)]
    if not 0 <= _checks.finite("switch", switch) <= 1:
        raise ValueError(f"switch must be a probability from 0 to 1; got {switch!r}.")
    units = units if switch else units[:1]
    with np.errstate(all="ignore"):
        sums: list[_Excess | _Sum] = [_Excess(units[0])]
        for law in units[1:]:
            sums.append(_Sum(sums[-1], _Excess(law)))
    start, end = sums[-1 if switch == 1 else 0].start, sum(law.support()[1] for law in units)
    return _Standby(units, sums, float(switch), a=start, b=end, name="standby")()
