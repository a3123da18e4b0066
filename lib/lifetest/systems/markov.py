"""A repairable system as a Markov chain in continuous time."""

import math
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.api.types import infer_dtype
from scipy import sparse
from scipy.sparse import csgraph

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.systems import arguments
from lifetest.systems.arguments import listed
from lifetest.systems.occupancy import occupancy, transient


class Markov:
    """A system that moves between states at constant rates, as when repairs share a crew.

    Small chances of being down keep their relative accuracy, however far apart the rates: about
    twelve digits in the long run and in `mttf`, and seven over time.

    Parameters
    ----------
    rates : mapping
        The rate of each move, by ``(from, to)``. A state is a name, a number or a tuple.
    up : list
        The states in which the system works.
    start : state, optional
        The state at time zero; by default the first of `up`. Every state must be reachable from it.

    Examples
    --------
    Two pumps, of which one is enough, and one fitter:

    >>> rates = {(2, 1): 0.002, (1, 2): 0.05, (1, 0): 0.001, (0, 1): 0.05}
    >>> pair = lt.systems.Markov(rates, up=[2, 1], start=2)
    >>> round(pair.availability(), 6), round(pair.mttf)
    (0.999231, 26500)
    """

    def __init__(
        self,
        rates: Mapping[tuple[Any, Any], float],
        up: Iterable[Hashable],
        start: Hashable | None = None,
    ) -> None:
        number, self._rates = _matrix(rates)
        self._states = list(number)
        working = list(up) if isinstance(up, Iterable) and not isinstance(up, str | Mapping) else []
        # A mask of True and False would pass for the states 1 and 0.
        if not working or infer_dtype(working) == "boolean" != infer_dtype(self._states):
            raise ValueError(f"up must be a list of the states that work; got {up!r}.")
        if start is None and isinstance(up, set | frozenset) and len(working) > 1:
            raise ValueError("up is a set, which has no first state. Give start=.")
        start = working[0] if start is None else start
        for label, states in (("up", working), ("start", [start])):
            if unknown := [s for s in states if not isinstance(s, Hashable) or s not in number]:
                raise ValueError(
                    f"{label} names {listed(unknown)}, not among the states of rates "
                    f"({listed(self._states)}). Correct the spelling, or add its moves."
                )
        self._up, self._start = np.zeros(len(number)), np.zeros(len(number))
        self._up[[number[state] for state in working]] = self._start[number[start]] = 1
        if lost := self._named(~self._reached(self._rates)):
            raise ValueError(
                f"{listed(lost)} cannot be reached from the start, {start!r}. Check the spelling, "
                "and that each key of rates is (from, to)."
            )

    def __repr__(self) -> str:
        return f"<Markov chain of {len(self._states):,} states, {self._up.sum():,.0f} of them up>"

    def _named(self, chosen: Any) -> list[Hashable]:
        return [self._states[i] for i in np.flatnonzero(chosen)]

    def _reached(self, rates: Any) -> Any:
        steps = csgraph.dijkstra(rates, indices=np.argmax(self._start), unweighted=True)
        return np.isfinite(steps)

    @cached_property
    def _until_failure(self) -> Any:
        """The rates, with no way out of a state that is down."""
        rates = (sparse.diags_array(self._up) @ self._rates).tocsr()
        rates.eliminate_zeros()
        return rates

    @cached_property
    def _long_run(self) -> FloatArray:
        rates = self._rates
        labels = csgraph.connected_components(rates, connection="strong")[1]
        source, target = labels[np.array(rates.nonzero())]
        closed = np.setdiff1d(labels, source[source != target])  # the classes with no way out
        if len(closed) > 1:
            ends = [self._named(labels == label)[0] for label in closed]
            raise ValueError(
                f"The chain has no single long-run distribution: it can end up in any of "
                f"{listed(ends)}, and never pass from one to another. Add the missing repairs, or "
                "give a time t."
            )
        # Time is counted between visits to a likely state, so that no ratio overflows.
        seldom = np.full(len(labels), 1e-30 * rates.data.min())
        home = int(np.argmax(occupancy(rates, seldom)(self._start) * (labels == closed[0])))
        away = np.flatnonzero((labels == closed[0]) & (np.arange(len(labels)) != home))
        shares = np.zeros(len(labels))
        with np.errstate(all="ignore"):
            times = occupancy(rates[away][:, away], rates[:, [home]].toarray()[away, 0])
            shares[home], shares[away] = 1, times(rates[[home]].toarray()[0, away])
        if not math.isfinite(shares.sum()):
            raise ValueError("Parts of the chain meet too seldom for floating point. Split it.")
        return np.asarray(shares / shares.sum())

    @property
    def long_run(self) -> pd.Series:
        """The share of the long run that is spent in each state."""
        states = pd.Index(self._states, name="state", tupleize_cols=False)
        return pd.Series(self._long_run, states, name="share", copy=True)

    @cached_property
    def mttf(self) -> float:
        """The mean time from the start to the first failure; infinite if that may never come."""
        rates = self._until_failure
        alive = np.flatnonzero(self._reached(rates) & (self._up > 0))
        with np.errstate(all="ignore"):
            times = occupancy(rates[alive][:, alive], (rates @ (1 - self._up))[alive])
            total = float(times(self._start[alive]).sum())
        return math.inf if math.isnan(total) else total  # no way out, or too long for a float

    def _chance(self, rates: Any, t: ArrayLike, *, down: bool) -> Any:
        times = arguments.numbers("t", t, arguments.FINITE_TIME)
        chances = transient(rates, self._start, self._up, times.ravel())
        return _checks.unwrap(chances[:, int(down)].reshape(times.shape))

    def availability(self, t: ArrayLike | None = None) -> Any:
        """Return the chance of being up at time `t`, or without it the long-run share of time up.

        Examples
        --------
        >>> unit = lt.systems.Markov({("up", "down"): 0.001, ("down", "up"): 0.05}, up=["up"])
        >>> round(unit.availability(), 7), round(unit.availability(24), 7)
        (0.9803922, 0.9861579)
        """
        if t is None:
            return min(float(self._long_run @ self._up), 1.0)
        return self._chance(self._rates, t, down=False)

    def unavailability(self, t: ArrayLike | None = None) -> Any:
        """Return one minus the `availability`, to full relative accuracy.

        Examples
        --------
        >>> lt.systems.Markov({(1, 0): 1e-20, (0, 1): 1}, up=[1]).unavailability()
        1e-20
        """
        if t is None:
            return min(float(self._long_run @ (1 - self._up)), 1.0)
        return self._chance(self._rates, t, down=True)

    def reliability(self, t: ArrayLike) -> Any:
        """Return the chance of never having been down by time `t`.

        Examples
        --------
        >>> rates = {(2, 1): 0.002, (1, 2): 0.05, (1, 0): 0.001, (0, 1): 0.05}
        >>> round(lt.systems.Markov(rates, up=[2, 1]).reliability(5000), 7)
        0.8285314
        """
        return self._chance(self._until_failure, t, down=False)

    def unreliability(self, t: ArrayLike) -> Any:
        """Return one minus the `reliability`, to full relative accuracy.

        Examples
        --------
        >>> f"{lt.systems.Markov({(2, 1): 2e-9, (1, 0): 1e-9}, up=[2, 1]).unreliability(1):.3g}"
        '1e-18'
        """
        return self._chance(self._until_failure, t, down=True)


def _matrix(rates: Any) -> tuple[dict[Hashable, int], Any]:
    """Number the states in the order of first mention, and put the rates in a sparse matrix."""
    if not isinstance(rates, Mapping | pd.Series) or not len(rates):
        raise ValueError("rates must map each move to its rate, as in {('up', 'down'): 0.001}.")
    number: dict[Hashable, int] = {}
    places, values = [], []
    for move, rate in rates.items():
        if not isinstance(move, tuple) or len(move) != 2 or move[0] == move[1]:
            raise ValueError(
                f"A key of rates must be two different states, (from, to); got {move!r}."
            )
        if _checks.finite(f"The rate of {move!r}", rate) < 0:
            raise ValueError(f"The rate of {move!r} is negative, {rate}; it must be zero or more.")
        places.append([number.setdefault(state, len(number)) for state in move])
        values.append(float(rate))
    rows, columns = np.array(places, dtype=np.int32).T
    matrix = sparse.csr_array((values, (rows, columns)), shape=(len(number),) * 2)
    matrix.eliminate_zeros()
    return number, matrix
