"""Cold standby: spares that do not age until they are switched in."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.laws.adapter import as_law
from lifetest.systems.convolution import Excess, Sum
from lifetest.systems.lifetimes import TwoTailed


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
        sums: list[Excess | Sum] = [Excess(units[0])]
        for law in units[1:]:
            sums.append(Sum(sums[-1], Excess(law)))
    start, end = sums[-1 if switch == 1 else 0].start, sum(law.support()[1] for law in units)
    return _Standby(units, sums, float(switch), a=start, b=end, name="standby")()
