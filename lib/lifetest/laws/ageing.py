"""Numerical checks of the ageing classes, and of the convex and star orders."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.laws.hazards import age_at, hazard_at, lifetime_law
from lifetest.results import Rows, Summary

_CLASSES = {
    "ifr": "Increasing failure rate (IFR)",
    "ifra": "Increasing failure rate on average (IFRA)",
    "nbu": "New better than used (NBU)",
    "dfr": "Decreasing failure rate (DFR)",
    "dfra": "Decreasing failure rate on average (DFRA)",
    "nwu": "New worse than used (NWU)",
}
_ORDERS = {"convex": "Convex order (more IFR)", "star": "Star order (more IFRA)"}

_GRID = 500
_TAIL = 1e-6
_RESOLUTION = 1e-7  # of two ages closer than this, relatively, the difference is mostly noise
_EARLIEST = 1e-150  # dividing by a smaller age could overflow

_Breach = tuple[float, tuple[float, float]]


@dataclass(frozen=True, repr=False, kw_only=True)
class Verdict(Summary):
    """Whether an ageing property holds on a grid of ages. It is true or false as `holds` is.

    Attributes
    ----------
    name : str
        The property that was checked.
    holds : bool
        Whether `violation` is within the tolerance.
    violation : float
        The worst breach found, from 0 to 1: the share by which a curve that should not fall
        drops below its earlier peak, or by which the smaller side of an inequality falls short.
    ages : tuple of two floats, or None
        Where the property fails. For NBU and NWU, the age of the used unit and the further time
        that it is to last; otherwise the ages between which the curve moves the wrong way.

    Examples
    --------
    >>> verdict = lt.laws.check_ageing(stats.lognorm(0.5), "ifr")
    >>> bool(verdict), round(verdict.ages[0], 1)  # the rate peaks near this age
    (False, 1.7)
    """

    name: str
    holds: bool
    violation: float
    ages: tuple[float, float] | None

    def __bool__(self) -> bool:
        return self.holds

    def _title(self) -> str:
        return self.name

    def _rows(self) -> Rows:
        if self.ages is None:
            return [("verdict", "holds at every age checked")]
        return [
            ("verdict", "does not hold"),
            ("worst breach", f"{100 * self.violation:.3g}%"),
            ("at ages", f"{self.ages[0]:.4g} and {self.ages[1]:.4g}"),
        ]


def check_ageing(law: Any, kind: str, *, tolerance: float = 1e-6) -> Verdict:
    r"""Check numerically whether a law belongs to an ageing class.

    With the cumulative hazard :math:`H = -\log S`, a law is IFR if :math:`H` is convex, IFRA if
    :math:`H(t)/t` never falls, and NBU if :math:`H(s + t) \ge H(s) + H(t)`. DFR, DFRA and NWU
    reverse these. The exponential law belongs to all six classes.

    The check runs over 500 quantiles, from one in a million failed to one in a million surviving.
    A failure comes with the ages that prove it. A pass is evidence and no proof: it says nothing
    of the far tails, nor of a wiggle between two quantiles.

    Parameters
    ----------
    law : SciPy distribution or fit
        Or any object with a vectorised ``logsf`` or ``sf`` method, such as a system's lifetime.
    kind : {"ifr", "ifra", "nbu", "dfr", "dfra", "nwu"}
        The class.
    tolerance : float
        The relative breach that is put down to rounding error.

    References
    ----------
    Doksum and Yandell (1983), section 2(b).

    Examples
    --------
    >>> from types import SimpleNamespace
    >>> pair = SimpleNamespace(sf=lambda t: np.exp(-t) + np.exp(-3 * t) - np.exp(-4 * t))
    >>> [lt.laws.check_ageing(pair, kind).holds for kind in ("ifr", "ifra", "nbu")]
    [False, True, True]
    """
    _checks.one_of("kind", kind, _CLASSES)
    tolerance = _checks.proportion("tolerance", tolerance)
    law = lifetime_law("law", law)
    ages = _quantiles(law, "law")
    if np.isinf(ages[-1]):  # some units never fail: go on to where the hazard has levelled off
        ages = ages[np.isfinite(ages)]
        ages = np.concatenate([ages, ages[-1] * np.geomspace(1.1, 1e3, 50)])
    ages = ages[_apart(ages)]
    hazards = hazard_at(law, ages)
    improving = kind in ("dfr", "dfra", "nwu")
    if kind in ("nbu", "nwu"):
        breach = _additivity_breach(law, ages, hazards, improving)
    elif kind in ("ifra", "dfra"):
        breach = _worst_turn(ages, hazards / ages, improving)
    else:
        breach = _worst_turn(*_slopes(np.append(0, ages), np.append(0, hazards)), improving)
    return _verdict(_CLASSES[kind], breach, tolerance)


def check_order(law: Any, other: Any, kind: str, *, tolerance: float = 1e-6) -> Verdict:
    r"""Check numerically whether `law` ages faster than `other`.

    Let :math:`F` and :math:`G` be their distribution functions. The map :math:`G^{-1} F` turns a
    lifetime from `law` into one from `other`. In the convex order ("more IFR") this map is convex;
    in the star order ("more IFRA") :math:`G^{-1} F(t) / t` never falls. Neither depends on the
    scales of the laws. With the exponential law as `other` they are IFR and IFRA.

    The map is examined only at ages at which units fail. So a guarantee time is invisible to the
    convex order, which implies the star order provided that `other` has none.

    Parameters
    ----------
    law, other, tolerance
        As in `check_ageing`.
    kind : {"convex", "star"}
        The order.

    Returns
    -------
    Verdict
        Its ages are those of `law`. The grid and its limits are as in `check_ageing`.

    References
    ----------
    Doksum and Yandell (1983), section 4; Barlow (1968), section 2.

    Examples
    --------
    >>> lt.laws.check_order(stats.gamma(3), stats.gamma(2, scale=10), "convex").holds
    True
    >>> lt.laws.check_order(stats.gamma(2), stats.gamma(3), "star").holds
    False
    """
    _checks.one_of("kind", kind, _ORDERS)
    tolerance = _checks.proportion("tolerance", tolerance)
    law, other = lifetime_law("law", law), lifetime_law("other", other)
    ages, images = _quantiles(law, "law"), _quantiles(other, "other")
    if np.isinf(ages[-1]) or np.isinf(images[-1]):
        raise ValueError("The orders compare distributions only if every unit fails; some do not.")
    keep = _apart(ages) & _apart(images)
    ages, images = ages[keep], images[keep]
    ages, curve = _slopes(ages, images) if kind == "convex" else (ages, images / ages)
    return _verdict(_ORDERS[kind], _worst_turn(ages, curve, improving=False), tolerance)


def _quantiles(law: Any, name: str) -> FloatArray:
    log_odds = np.linspace(special.logit(_TAIL), -special.logit(_TAIL), _GRID)
    ages = age_at(law, np.logaddexp(0, log_odds))
    if hasattr(law, "pmf") or _apart(ages[np.isfinite(ages)]).sum() < _GRID // 20:
        raise ValueError(
            f"{name} has too few distinct quantiles to be checked. It must be a continuous "
            "distribution whose spread is at least a millionth of its median."
        )
    return ages


def _apart(ages: FloatArray) -> Any:
    return (np.diff(ages, prepend=0.0) > _RESOLUTION * ages) & (ages > _EARLIEST)


def _slopes(x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
    return (x[:-1] + x[1:]) / 2, np.diff(y) / np.diff(x)


def _shortfall(value: FloatArray, bound: FloatArray) -> FloatArray:
    """Return the share by which `value` falls short of `bound`."""
    return 1 - np.divide(value, bound, out=np.ones_like(value), where=value < bound)


def _worst_turn(ages: FloatArray, curve: FloatArray, improving: bool) -> _Breach:
    """Find the deepest fall of a curve that should rise, or with `improving` the reverse."""
    if improving:
        ages, curve = ages[::-1], curve[::-1]
    falls = _shortfall(curve, np.maximum.accumulate(curve))
    trough = int(np.argmax(falls))
    first, last = sorted(ages[[int(np.argmax(curve[: trough + 1])), trough]].tolist())
    return float(falls[trough]), (first, last)


def _additivity_breach(law: Any, ages: FloatArray, hazards: FloatArray, improving: bool) -> _Breach:
    used, further = np.tril_indices(ages.size)
    # Past the grid a survival function may have lost its accuracy. The first pair always stays,
    # for a law so narrow that no two of its lifetimes fit into one.
    inside = (ages[used] + ages[further] <= ages[-1]) | (used == 0)
    used, further = used[inside], further[inside]
    whole, parts = hazard_at(law, ages[used] + ages[further]), hazards[used] + hazards[further]
    gaps = _shortfall(parts, whole) if improving else _shortfall(whole, parts)
    worst = int(np.argmax(gaps))
    return float(gaps[worst]), (float(ages[used[worst]]), float(ages[further[worst]]))


def _verdict(name: str, breach: _Breach, tolerance: float) -> Verdict:
    violation, ages = breach
    holds = violation <= tolerance
    return Verdict(name=name, holds=holds, violation=violation, ages=None if holds else ages)
