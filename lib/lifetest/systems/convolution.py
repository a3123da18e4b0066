"""The distribution of a sum of independent lives, with both tails to a relative error."""

from typing import Any

import numpy as np
from scipy import interpolate, special

from lifetest._checks import FloatArray

_TAILS = np.array([1e-30, 1e-16, 1e-9, 1e-4, 0.02, 0.25])
#: Panels end at the laws' quantiles, and this far below half the age, in logs.
_DEPTHS = np.array([0, 0.25, 0.5, 1, 2, 3, 4.5, 6, 8, 10, 13, 16, 19, 22, 25])
_NODES, _WEIGHTS = special.roots_legendre(12)
_GOAL, _ACCEPTED, _ROUNDS, _MOST_AGES = 1e-8, 1e-5, 24, 3000


class Excess:
    """A life counted from the start of its support. Its `marks` are quantiles, in both tails."""

    def __init__(self, law: Any) -> None:
        self.law, self.start = law, float(law.support()[0])
        self.marks = np.append(law.ppf(_TAILS), law.isf(_TAILS[::-1])) - self.start

    def chances(self, x: FloatArray) -> FloatArray:
        """Return the chances of a shorter and of a longer life."""
        return np.array([self.law.cdf(x + self.start), self.law.sf(x + self.start)])

    def density(self, x: FloatArray) -> FloatArray:
        return np.nan_to_num(self.law.pdf(x + self.start), posinf=0.0)


class Sum:
    """Two lives end to end, as a spline on Weibull paper. Floating-point warnings must be off."""

    def __init__(self, first: "Excess | Sum", second: Excess) -> None:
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


def _log_hazard(first: Excess | Sum, second: Excess, log_ages: FloatArray) -> FloatArray:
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
