"""Systems over time: the law of the system's life, and importance over a lifetime."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special, stats
from scipy.optimize import elementwise

from lifetest._checks import FloatArray
from lifetest._scipy import Freezable
from lifetest.laws.adapter import as_law
from lifetest.numerics.quadrature import Panels, subdivide
from lifetest.systems import arguments
from lifetest.systems.diagrams import chunks
from lifetest.systems.structure import System, as_system

_FAR_TAIL = 1e-100
_NARROWEST = 1e-8  # the least ratio of standard deviation to mean
_LOG_RANGE = 700.0
_LEVELS = np.array([1e-9, 1e-4, 0.02, 0.25])
_NODES, _WEIGHTS = special.roots_legendre(12)
_GOAL, _ACCEPTED = 1e-10, 1e-6  # relative errors
_TINY = 1e-290  # a smaller integral has no relative accuracy
_MOST_PANELS = 2000  # to split in one round
_UNRESOLVED = (
    "The integral over the components' distributions did not converge: one is too rough, or its "
    "tail too long. Simulate the lives instead, with System.life."
)


class _Ageing:
    """A system together with a law for each component."""

    def __init__(self, system: System, laws: Any) -> None:
        self.system = as_system(system)
        self.laws: list[Any] = []
        position: dict[int, int] = {}
        each = arguments.by_name("laws", laws, system.components)
        for name, law in zip(system.components, each, strict=True):
            if position.setdefault(id(law), len(self.laws)) == len(self.laws):
                self.laws.append(as_law(f"The distribution of {name!r}", law, life=True))
        self.which = [position[id(law)] for law in each]

    def _ask(self, method: str, t: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            return np.array([getattr(law, method)(t) for law in self.laws])[self.which]

    def at(self, t: FloatArray, quantity: str) -> FloatArray:
        """Return rows of "chances" (works, fails), "importance", "density", or its "shares"."""
        n_rows = {"chances": 2, "density": 1}.get(quantity, len(self.which))
        results = np.empty((n_rows, len(t)))
        for run in chunks(len(t), self.system._width):
            p, q = self._ask("sf", t[run]), self._ask("cdf", t[run])
            # Far in a tail a law may overflow in one function and not in the other.
            p, q = np.where(np.isnan(p), 1 - q, p), np.where(np.isnan(q), 1 - p, q)
            if np.isnan(p).any():
                row, column = np.argwhere(np.isnan(p))[0]
                name, age = self.system.components[row], t[run][column]
                raise ValueError(f"The distribution of {name!r} gives NaN at the age {age:g}.")
            works, fails, rows = self.system._evaluate(p, q, importance=quantity != "chances")
            if quantity in ("density", "shares"):
                density = self._ask("pdf", t[run])
                rows *= np.where((rows == 0) | (p == 0) | np.isnan(density), 0, density)
            if quantity == "chances":
                results[:, run] = works, fails
            else:
                results[:, run] = rows.sum(axis=0) if quantity == "density" else rows
        return results

    @cached_property
    def grid(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Log ages that span the system's life, with its chances of working and failing there."""
        edges = _landmarks(self.laws)
        works, fails = self.at(np.exp(edges), "chances")
        start = max(int(np.argmax(fails > 0)) - 1, 0)
        stop = int(np.argmax(works == 0)) + 1 if (works == 0).any() else len(edges)
        return edges[start:stop], works[start:stop], fails[start:stop]

    def moment(self, n: int, centre: float, unit: float) -> float:
        """Return the mean of ((X - centre) / unit)^n, for the system's life X.

        It is the integral of n (t - centre)^(n - 1) times S(t) above the centre and -F(t) below.
        """
        edges, works, _ = self.grid
        middle = edges[np.argmax(works < 0.5)]

        def integrand(x: FloatArray, centre: float) -> FloatArray:  # over log t, in middle ages
            t = np.exp(x)
            chances = self.at(t, "chances") * [t > centre, t <= centre]
            with np.errstate(divide="ignore", over="ignore"):
                lever = special.xlogy(n - 1, np.abs(t - centre)) + x - n * middle
                return n * np.exp(lever + np.log(chances))

        heights = integrand(edges, 0.0)[0]
        far = (works < _FAR_TAIL) | (edges == edges[-1])
        if not heights[far].max() < 1e-9 * heights.max():
            raise ValueError(
                f"Moment {n} of the system's life is infinite, or its tail is too long to "
                "integrate. Use quantiles, such as the median."
            )
        more = [math.log(centre)] if centre else edges[0] - np.array([40.0, 20.0, 10.0, 5.0, 2.0])
        above, below = _integrate(partial(integrand, centre=centre), np.union1d(edges, more))
        return float((above + (-1) ** n * below) * np.exp(n * (middle - math.log(unit))))


class TwoTailed(Freezable, stats.rv_continuous):
    """A life, in multiples of `_unit`, whose quantiles are found from the smaller tail."""

    _unit = 1.0
    #: Gives the chances of working and of having failed, each to a relative error.
    _chances: Callable[..., FloatArray]

    def _bracket(self, below: FloatArray, above: FloatArray) -> tuple[Any, Any]:
        """Return log ages on either side of the quantiles with these tails."""
        return -_LOG_RANGE, _LOG_RANGE

    def _sf(self, t: FloatArray) -> FloatArray:
        return self._chances(t)[0]

    def _cdf(self, t: FloatArray) -> FloatArray:
        return self._chances(t)[1]

    def _ppf(self, u: FloatArray) -> FloatArray:
        return self._quantile(u, 1 - u)

    def _isf(self, u: FloatArray) -> FloatArray:
        return self._quantile(1 - u, u)

    def _quantile(self, below: FloatArray, above: FloatArray) -> FloatArray:
        def excess(x: FloatArray, below: FloatArray, above: FloatArray) -> FloatArray:
            with np.errstate(over="ignore"):
                works, fails = self._chances(np.exp(x) / self._unit)
            return np.where(below < 0.5, fails - below, above - works)

        bracket, tolerances = self._bracket(below, above), {"xatol": 1e-15, "fatol": 0.0}
        root = elementwise.find_root(excess, bracket, args=(below, above), tolerances=tolerances)
        if np.isnan(root.x).any():
            raise ValueError("A quantile of the system's life lies beyond the range of a float.")
        return np.exp(root.x) / self._unit


class _SystemLife(TwoTailed):
    """The life of a coherent system of independent components, in multiples of `unit`.

    SciPy's own integral for the entropy looks for a law's mass near 1.
    """

    def __init__(self, ageing: _Ageing, unit: float, **options: Any) -> None:
        self._ageing, self._unit = ageing, unit
        super().__init__({"ageing": ageing, "unit": unit}, **options)

    def _chances(self, t: FloatArray) -> FloatArray:
        return self._ageing.at(np.ravel(t) * self._unit, "chances").reshape(2, *np.shape(t))

    def _logsf(self, t: FloatArray) -> FloatArray:
        return _log_chance(*self._chances(t))

    def _logcdf(self, t: FloatArray) -> FloatArray:
        return _log_chance(*self._chances(t)[::-1])

    def _pdf(self, t: FloatArray) -> FloatArray:
        density = self._ageing.at(np.ravel(t) * self._unit, "density")
        return density.reshape(np.shape(t)) * self._unit

    def _bracket(self, below: FloatArray, above: FloatArray) -> tuple[Any, Any]:
        edges, works, fails = self._ageing.grid
        after = np.where(below < 0.5, fails.searchsorted(below), (-works).searchsorted(-above))
        return edges[np.maximum(after - 2, 0)], edges[np.minimum(after + 1, len(edges) - 1)]

    def _munp(self, n: int) -> float:
        return self._ageing.moment(n, 0.0, self._unit)

    def _stats(self, moments: str = "mv") -> tuple[float | None, ...]:
        # SciPy would subtract raw moments, which loses the spread of a life that starts late.
        mean = self._munp(1)
        if moments == "m":
            return mean, None, None, None
        central = partial(self._ageing.moment, centre=mean * self._unit, unit=self._unit)
        variance = central(2)
        if not variance > (_NARROWEST * mean) ** 2:
            raise ValueError(
                "The system's life varies too little beside its mean for floats to resolve. "
                "Measure the components' lives from a later origin."
            )
        skewness = central(3) / variance**1.5 if "s" in moments else None
        return mean, variance, skewness, central(4) / variance**2 - 3 if "k" in moments else None

    def _rvs(self, size: Any = None, random_state: Any = None) -> FloatArray:
        ageing, table = self._ageing, self._ageing.system._table
        lives = np.empty(size)
        for run in chunks(lives.size, len(table.names) + len(table.gates)):
            count = run.stop - run.start
            times = [ageing.laws[i].rvs(count, random_state=random_state) for i in ageing.which]
            lives.flat[run] = table.life(np.array(times))
        return lives / self._unit


def _log_chance(chance: FloatArray, complement: FloatArray) -> FloatArray:
    with np.errstate(divide="ignore"):
        return np.where(chance < 0.5, np.log(chance), np.log1p(-complement))


def life_law(system: System, laws: Any | Mapping[str, Any]) -> Any:
    r"""Return the law of the life of a system of independent components that are not repaired.

    Its survival function is :math:`S(t) = \mathcal{R}(S_1(t), \dots, S_n(t))` and its density is
    :math:`\sum_i I_i(t) f_i(t)`. Both are exact. Moments come from quadrature, to six significant
    digits at the least and usually ten; one that is infinite is refused. At the very age where a
    component's density is infinite, its term counts as 0 if it cannot yet be critical.

    Parameters
    ----------
    system : System
    laws : SciPy distribution, fit or mapping
        The continuous law of every component's life, or of each by name.

    Returns
    -------
    frozen SciPy law
        With ``sf``, ``cdf``, ``pdf``, ``ppf``, ``mean``, ``rvs`` and the rest. It can go to
        `lifetest.laws`, or be the law of a component in a larger system.

    References
    ----------
    Birnbaum (1968), section 6; Barlow (1968), section 1.

    Examples
    --------
    >>> life = lt.systems.life_law(lt.systems.parallel("a", "b"), stats.expon(scale=1000))
    >>> print(life.sf(500).round(4), round(life.mean(), 4), life.ppf(0.1).round(1))
    0.8452 1500.0 380.1
    """
    ageing = _Ageing(system, laws)
    with np.errstate(all="ignore"):
        ages = np.array([[*law.support(), law.median()] for law in ageing.laws], dtype=float)
    start, end, typical = system._table.life(ages[ageing.which])
    unit = math.ldexp(0.5, math.frexp(typical)[1])  # a power of two, so that scaling is exact
    return _SystemLife(ageing, unit, a=start / unit, b=end / unit, name="system_life")(scale=unit)


def importance_over_time(
    system: System, laws: Any | Mapping[str, Any], t: ArrayLike
) -> pd.Series | pd.DataFrame:
    r"""Return Birnbaum's importance :math:`I_i(t)` at the components' reliabilities at age t.

    It is the chance that the system, at that age, hangs on component i.

    Parameters
    ----------
    system, laws
        As in `life_law`.
    t : float or one-dimensional array
        Ages.

    Returns
    -------
    Series or DataFrame
        A Series by component; for an array, a DataFrame with one row for each age.

    Examples
    --------
    >>> s = lt.systems.series("pump", lt.systems.parallel("a", "b"))
    >>> lt.systems.importance_over_time(s, stats.expon(), [0.1, 1.0]).round(3)
    component   pump      a      b
    t
    0.1        0.991  0.086  0.086
    1.0        0.600  0.233  0.233
    """
    ages = arguments.numbers("t", t, arguments.TIME)
    if ages.ndim > 1:
        raise ValueError(f"t must be a number or a flat array; got shape {ages.shape}.")
    values = _Ageing(system, laws).at(ages.ravel(), "importance")
    index = pd.Index(ages.flatten(), name="t")
    rows = values if ages.ndim else values[:, 0]
    return arguments.labelled(rows, system.components, "importance", index)


def barlow_proschan_importance(
    system: System, laws: Any | Mapping[str, Any] | None = None
) -> pd.Series:
    r"""Return the chance that each component is the one whose failure stops the system.

    It is :math:`\int_0^\infty I_i(t) f_i(t) \, dt`, and the chances sum to 1.

    Parameters
    ----------
    system : System
    laws : SciPy distribution, fit or mapping, optional
        As in `life_law`. By default all components have one law; which one does not matter, so
        the result then describes the structure alone.

    References
    ----------
    Barlow and Proschan (1975), https://doi.org/10.1016/0304-4149(75)90013-7.

    Examples
    --------
    >>> s = lt.systems.series("pump", lt.systems.parallel("a", "b"))
    >>> lt.systems.barlow_proschan_importance(s).round(4).to_dict()
    {'pump': 0.6667, 'a': 0.1667, 'b': 0.1667}
    """
    ageing = _Ageing(system, stats.expon() if laws is None else laws)

    def integrand(x: FloatArray) -> FloatArray:
        values = ageing.at(np.exp(x), "shares") * np.exp(x)
        return np.where(np.isinf(values), 0, values)  # a node that rounds onto a density's pole

    shares = _integrate(integrand, ageing.grid[0])
    if not abs(shares.sum() - 1) < 1e-6:
        raise ValueError(_UNRESOLVED)
    return arguments.labelled(shares, system.components, "importance")


def _landmarks(laws: Iterable[Any]) -> FloatArray:
    """Return log ages between which no law changes abruptly, out to the range of a float."""
    marks = []
    for law in laws:
        with np.errstate(all="ignore"):
            lower, upper, ends = np.log(law.ppf(_LEVELS)), np.log(law.isf(_LEVELS)), law.support()
            marks.append(np.log(ends))
        # On a binary grid, laws of like spread share their marks, however many laws there are.
        step = 2 ** np.floor(np.log2(np.clip(upper[-1] - lower[-1], 1e-15, 4.0)))
        marks += [np.floor(lower / step) * step, np.ceil(upper / step) * step]
    core = np.concatenate(marks)
    core = core[np.isfinite(core)]
    reach = min(np.ptp(core), 1.0) * 2.0 ** np.arange(-1, 64)
    spread = np.concatenate([core.min() - reach, core, core.max() + reach])
    return np.unique(np.clip(spread, -_LOG_RANGE, _LOG_RANGE))


def _integrate(integrand: Callable[[FloatArray], FloatArray], edges: FloatArray) -> FloatArray:
    """Integrate each row of ``integrand(x)``, which is not negative, to a relative error.

    Gauss-Legendre panels are halved until each agrees with its halves. All panels of a round go
    through one call, since a call on a system costs much the same for one age as for a thousand;
    SciPy's adaptive rules make a call for each panel.
    """

    def rule(low: FloatArray, high: FloatArray) -> FloatArray:
        half = (high - low) / 2
        values = integrand((low[:, None] + half[:, None] * (_NODES + 1)).ravel())
        return values.reshape(len(values), len(low), -1) @ _WEIGHTS * half

    def tolerance(_: Panels, total: FloatArray) -> FloatArray:
        return _GOAL * np.maximum(total, _TINY)[:, None]

    panels, rough = subdivide(rule, edges, tolerance, max_panels=_MOST_PANELS)
    total, error = panels.fine.sum(axis=1), np.abs(rough.fine - rough.coarse).sum(axis=1)
    if not (error <= _ACCEPTED * np.maximum(total, _TINY)).all():
        raise ValueError(_UNRESOLVED)
    return total
