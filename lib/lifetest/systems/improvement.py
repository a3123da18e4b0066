"""Where money buys the most reliability."""

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
from scipy import integrate

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.numerics.roots import rising_root
from lifetest.results import Rows, Summary
from lifetest.systems import arguments
from lifetest.systems.arguments import PROBABILITY, Values
from lifetest.systems.structure import System, as_system

_Price: TypeAlias = float | Callable[[float], float]
_Cost: TypeAlias = _Price | Mapping[str, _Price]

_PERFECT = 36.0  # the value of -log(1 - p) at the last floats below 1


@dataclass(frozen=True, repr=False, eq=False)
class Improvement(Summary, title="Improvement by steepest ascent"):
    """How a budget was spent; see `spend_budget`.

    Attributes
    ----------
    p : Series
        The components' reliabilities at the end.
    spent : Series
        The money spent on each component.
    reliability : float
        The system's reliability at the end.
    steps : DataFrame
        One row for each step: the ``component`` improved, its new ``p``, the total ``spent`` so
        far and the system's ``reliability``.

    Examples
    --------
    >>> plan = lt.systems.spend_budget(lt.systems.series("a", "b"), 0.5, cost=100, budget=50)
    >>> list(plan.steps), round(plan.reliability, 4)
    (['component', 'p', 'spent', 'reliability'], 0.5625)
    """

    p: pd.Series
    spent: pd.Series
    reliability: float
    steps: pd.DataFrame

    def _rows(self) -> Rows:
        funded = self.spent[self.spent > 0].sort_values(ascending=False, kind="stable")
        return [
            ("spent", float(self.spent.sum())),
            ("system reliability", self.reliability),
            *((f"on {name}", float(money)) for name, money in funded.head(10).items()),
            ("on the others", float(funded.iloc[10:].sum()) or None),
        ]


class _Market:
    """The components' present reliabilities and their marginal costs."""

    def __init__(self, system: System, p: Values, cost: _Cost) -> None:
        self.system, self.names = system, as_system(system).components
        self.p = arguments.one_each("p", p, self.names, PROBABILITY)
        self.costs = arguments.by_name("cost", cost, self.names)
        self.prices = np.array([self.price(i, p) for i, p in enumerate(self.p.tolist())])

    def price(self, i: int, p: float) -> float:
        """Return the marginal cost of component i at reliability p; a perfect one is not sold."""
        if p == 1:
            return math.inf
        price = self.costs[i](p) if callable(self.costs[i]) else self.costs[i]
        if isinstance(price, numbers.Real) and (price == math.inf or price == p == 0):
            return float(price)
        return _checks.positive(f"The cost of {self.names[i]!r} at p = {p:g}", price)

    def survey(self) -> tuple[float, FloatArray]:
        """Return the system's reliability, and each component's importance over its cost."""
        p = self.p[:, None]
        works, _, importance = self.system._evaluate(p, 1 - p, importance=True)
        with np.errstate(divide="ignore"):
            return float(works[0]), importance[:, 0] / np.where(importance[:, 0], self.prices, 1)

    def buy(self, i: int, money: float) -> float:
        """Improve component i as far as `money` goes, and return what was spent."""
        start = -math.log1p(-self.p[i])

        # In u = -log(1 - p), costs that grow without limit near p = 1 are smooth.
        def density(u: float) -> float:
            return min(self.price(i, -math.expm1(-u)) * math.exp(-u) / money, 1e12)

        def share(u: float) -> float:
            error = max(1e-10, math.exp(u - _PERFECT))  # no finer than a float can hold 1 - p
            return integrate.quad(density, start, u, epsabs=1e-10, epsrel=error, full_output=1)[0]

        step, reach = max(1 / max(density(start), 1), 1e-15), max(_PERFECT - start, 0.0)
        end = rising_root(lambda u: share(u) - 1, start, step, reach=reach, xtol=1e-14)
        used = share(start + reach) if math.isinf(end) else 1.0
        self.p[i] = -math.expm1(-end)
        self.prices[i] = self.price(i, float(self.p[i]))
        return money * min(max(used, 0.0), 1.0)


def gain_per_cost(system: System, p: Values, cost: _Cost) -> pd.Series:
    r"""Rank the components by the system reliability that a unit of money buys.

    If raising :math:`p_i` by a small :math:`\Delta` costs :math:`\lambda_i(p_i) \Delta`, the best
    small improvement puts all the money on the component with the largest
    :math:`I_i / \lambda_i(p_i)` (Birnbaum 1968, section 5).

    Parameters
    ----------
    system : System
    p : number or mapping
        The components' present reliabilities.
    cost : number, function or mapping
        The marginal cost :math:`\lambda`, above zero: a number or a function of the component's
        reliability, for all or by name. Infinity marks a component that cannot be improved.
        At p = 0 the cost may be zero, as Birnbaum supposes; the ratio is then infinite.

    Returns
    -------
    Series
        The ratios, largest first. A component with p = 1 has ratio 0.

    Examples
    --------
    >>> s = lt.systems.series("pump", lt.systems.parallel("a", "b"))
    >>> lt.systems.gain_per_cost(s, 0.9, {"pump": 99, "a": 3, "b": 18}).round(4).to_dict()
    {'a': 0.03, 'pump': 0.01, 'b': 0.005}
    """
    ratios = _Market(system, p, cost).survey()[1]
    gains = arguments.labelled(ratios, system.components, "gain per cost")
    return gains.sort_values(ascending=False, kind="stable")


def spend_budget(
    system: System, p: Values, cost: _Cost, budget: float, *, n_steps: int = 100
) -> Improvement:
    """Spend a budget in equal steps, each on the component with the largest `gain_per_cost`.

    A step raises the component until the integral of its marginal cost equals the money. This is
    the steepest ascent of Birnbaum (1968), section 5, repeated. It is a local rule: it can miss a
    better plan that starts with a poor purchase. It stops early if no purchase gains anything.

    Parameters
    ----------
    system, p, cost
        As in `gain_per_cost`.
    budget : float
        The money, in the unit of `cost`.
    n_steps : int
        The count of equal steps. What a step leaves, by making a component perfect, is carried on.

    Examples
    --------
    >>> s = lt.systems.series("a", "b")
    >>> plan = lt.systems.spend_budget(s, {"a": 0.6, "b": 0.9}, lambda p: 1 / (1 - p), np.log(16))
    >>> plan.p.round(2).to_dict()
    {'a': 0.95, 'b': 0.95}
    """
    market = _Market(system, p, cost)
    left = budget = _checks.positive("budget", budget)
    step = budget / _checks.count("n_steps", n_steps)
    spent, rows = np.zeros(len(market.names)), []
    reliability, ratios = market.survey()
    while left > 1e-9 * step and ratios.max() > 0:
        # Ratios that differ by rounding alone are ties, and go to the first component.
        best = _checks.first(ratios >= ratios.max() * (1 - 1e-9))
        spent[best] += market.buy(best, min(step, left))
        left = budget - spent.sum()
        reliability, ratios = market.survey()
        rows.append((market.names[best], market.p[best], budget - left, reliability))
    return Improvement(
        arguments.labelled(market.p, market.names, "p"),
        arguments.labelled(spent, market.names, "spent"),
        reliability,
        pd.DataFrame(rows, columns=["component", "p", "spent", "reliability"]),
    )
