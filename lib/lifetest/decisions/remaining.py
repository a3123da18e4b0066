"""The life that is left to a unit which has reached some age."""

import math
from typing import Any, NamedTuple

import numpy as np

from lifetest import _checks, _scipy
from lifetest._checks import FloatArray
from lifetest.laws import ttt_transform
from lifetest.laws.adapter import as_law, with_accurate_tail
from lifetest.laws.families import HazardLaw
from lifetest.laws.hazards import age_at, hazard_at

_DEEP = 15.0  # a cumulative hazard beyond which a law's own quantiles are not to be trusted
_DEEPEST = 1e9


class _Tail(NamedTuple):
    """A `power` of the life beyond an `age` at which the cumulative hazard is `hazard`."""

    source: Any
    age: float
    hazard: float
    power: int = 1

    def logsf(self, x: FloatArray) -> FloatArray:
        later = hazard_at(self.source, self.age + x ** (1 / self.power))
        return np.minimum(self.hazard - later, 0.0)


class _Remaining(_scipy.Freezable, HazardLaw):
    def __init__(self, tail: _Tail, **options: Any) -> None:
        self._tail = tail
        super().__init__({"tail": tail}, **options)

    def _logsf(self, x: FloatArray) -> Any:
        return self._tail.logsf(x)

    def _logpdf(self, x: FloatArray) -> Any:
        return self._tail.source.logpdf(self._tail.age + x) + self._tail.hazard

    def _age(self, hazards: FloatArray) -> FloatArray:
        tail = self._tail
        if tail.hazard > _DEEP:
            return age_at(tail, hazards)
        return np.maximum(age_at(tail.source, np.asarray(tail.hazard + hazards)) - tail.age, 0.0)

    def _munp(self, n: int) -> float:
        return mean_life(self._tail._replace(power=int(n))) if n else 1.0


def mean_life(law: Any) -> float:
    """Return the area under a survival function, which can be infinite."""
    try:
        return float(ttt_transform(law, 1.0, scaled=False))
    except ValueError as error:
        if "infinite" in str(error):
            return math.inf
        raise


def remaining_life(law: Any, age: float) -> Any:
    r"""Return the law of the further life of a unit that still works at `age`.

    Its survival function is :math:`S(\text{age} + x) / S(\text{age})`. A fit is taken at its
    estimate; `forecast` allows for its error.

    Parameters
    ----------
    law : SciPy distribution or fit
        The law of life from new.
    age : float
        The present age, which some units must reach.

    Returns
    -------
    frozen SciPy distribution
        With ``mean()``, ``median()``, ``ppf(p)``, ``sf(x)`` and the rest. It is a law for any
        function of this library.

    Examples
    --------
    >>> left = lt.decisions.remaining_life(stats.uniform(0, 10), age=6)
    >>> print(left.mean().round(6), left.ppf(0.1).round(6), left.sf(3).round(6))
    2.0 0.4 0.25
    """
    law = with_accurate_tail(as_law("law", law))
    if (age := _checks.finite("age", age)) < 0:
        raise ValueError(f"age cannot be negative; got {age:g}.")
    hazard = float(hazard_at(law, age))
    if hazard > _DEEPEST:
        raise ValueError(
            f"Under this distribution no unit survives to age {age:g}, or too few for floating "
            "point. Check that the age is in the unit of the distribution."
        )
    start, end = (max(float(edge) - age, 0.0) for edge in law.support())
    return _Remaining(_Tail(law, age, hazard), a=start, b=end, name="remaining life")()
