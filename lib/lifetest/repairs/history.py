"""A repair log: the ages at which each system was repaired, and the age to which it was watched."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from lifetest import _checks
from lifetest._checks import BoolArray, FloatArray, IntArray
from lifetest._words import counted
from lifetest.results import ArraySummary, Rows
from lifetest.sample import Sample, columns
from lifetest.sample.lifetimes import TIE_TOLERANCE

_LAST_REPAIR = "last-repair"


@dataclass(frozen=True, repr=False, eq=False, init=False)
class History(ArraySummary):
    """The repairs of one or more systems, each watched from age zero. Immutable.

    Parameters
    ----------
    system : array_like
        The name or number of the system on each row. Rows may come in any order.
    age : array_like
        The system's age, counted from new and not from its last repair.
    repaired : array_like of bool or of 0 and 1
        True or 1 for a repair. Any other row ends its system's record, so a system that was never
        repaired has that one row.
    counts : array_like of int, optional
        The repairs on each row; by default one. It is ignored on a row that ends a record.
        Repairs of one system at one age form a *visit*, whether counted or repeated.
    end : float or "last-repair", optional
        For systems that have no end row: the age to which they were watched, or ``"last-repair"``
        if the watch stopped at that repair. Without it such a system is refused, since the time
        that passed with no repair is evidence, and to drop it makes the rate seem to rise.

    Attributes
    ----------
    systems : ndarray
        The labels, in order of first appearance.
    ends, ended_at_repair : ndarray
        For each system, the last age watched, and whether a repair stopped the watch.
    owners, ages, counts : ndarray
        For each visit, by system and then by age: the system's position in `systems`, its age and
        the count of repairs.

    Examples
    --------
    >>> lt.repairs.History(["a", "a", "a", "b"], [30, 70, 100, 80], [1, 1, 0, 0])
    History of 2 repairs
      systems     2, of which 1 had no repair
      watched to  80 to 100
      total time  180
    >>> lt.repairs.History(["a", "a"], [30, 70], [1, 1], end=100).ends
    array([100.])
    """

    systems: NDArray[Any]
    ends: FloatArray
    ended_at_repair: BoolArray
    owners: IntArray
    ages: FloatArray
    counts: IntArray

    def __init__(
        self,
        system: ArrayLike,
        age: ArrayLike,
        repaired: ArrayLike,
        *,
        counts: ArrayLike | None = None,
        end: float | str | None = None,
    ) -> None:
        ages = columns.ages("age", age)
        columns.same_order(system=system, age=age, repaired=repaired, counts=counts)
        owners, systems = _numbered(system, ages.size)
        flags = columns.flags("repaired", repaired, ages.size, "age")
        sizes = flags.astype(np.int64)
        if counts is not None:
            columns.same_length("counts", np.shape(counts), ages.size, "age")
            given = np.where(flags, np.asarray(counts, dtype=object), 1)
            sizes *= columns.counts(given, ages.size, "age")
        ends, stopped = _ends(systems, owners, ages, flags, end)
        rows = np.flatnonzero(sizes)
        rows = rows[np.lexsort((ages[rows], owners[rows]))]
        owners, ages = owners[rows], np.minimum(ages[rows], ends[owners[rows]])
        opens = np.ones(rows.size, dtype=bool)
        opens[1:] = (owners[1:] != owners[:-1]) | (ages[:-1] < ages[1:] * (1 - TIE_TOLERANCE))
        stopped &= np.isin(np.arange(ends.size), owners[ages >= ends[owners] * (1 - TIE_TOLERANCE)])
        visits = np.add.reduceat(sizes[rows], np.flatnonzero(opens))
        vars(self).update(systems=systems, ends=ends, ended_at_repair=stopped)
        vars(self).update(owners=owners[opens], ages=ages[opens], counts=visits)
        self.__post_init__()

    @property
    def n_systems(self) -> int:
        """The count of systems, repaired or not."""
        return self.ends.size

    @property
    def n_repairs(self) -> int:
        """The count of repairs."""
        return int(self.counts.sum())

    @property
    def total_time(self) -> float:
        """The time watched, summed over the systems."""
        return float(self.ends.sum())

    def gaps(self) -> Sample:
        """Return the times between visits as lifetimes, the last of each record censored.

        They are a sample from one law only if every repair makes its system as good as new and
        the systems are alike. Look at `trend_test` first.

        Examples
        --------
        >>> gaps = lt.repairs.History([1, 1, 1], [30, 70, 90], [1, 1, 0]).gaps()
        >>> gaps.times, gaps.failed
        (array([30., 40., 20.]), array([ True,  True, False]))
        """
        first = np.diff(self.owners, prepend=-1) != 0
        closed = np.where(first, self.ages, np.diff(self.ages, prepend=0.0))
        last = np.zeros(self.n_systems)
        np.maximum.at(last, self.owners, self.ages)
        times = np.append(closed, (self.ends - last)[self.ends > last])
        return Sample(times, np.arange(times.size) < closed.size)

    def _title(self) -> str:
        return f"History of {self.n_repairs} repairs"

    def _rows(self) -> Rows:
        spared = self.n_systems - np.unique(self.owners).size
        shortest, longest = float(self.ends.min()), float(self.ends.max())
        return [
            ("systems", f"{self.n_systems}, of which {spared} had no repair"),
            ("watched to", longest if shortest == longest else (shortest, longest)),
            ("total time", self.total_time),
        ]


def require_history(history: object, procedure: str, *, min_repairs: int = 0) -> History:
    """Refuse anything but a History, or a table of its columns, with enough repairs."""
    if isinstance(history, pd.DataFrame) and {"system", "age", "repaired"} <= set(history):
        history = History(
            *map(history.get, ("system", "age", "repaired")), counts=history.get("counts")
        )
    if not isinstance(history, History):
        raise ValueError(
            f"{procedure} needs a repairs.History(system, age, repaired); "
            f"got {type(history).__name__}."
        )
    if history.n_repairs < min_repairs:
        raise ValueError(
            f"{procedure} needs at least {min_repairs} repair(s); this history has "
            f"{history.n_repairs}. repairs.mean_cumulative gives limits for any count."
        )
    return history


def by_system(history: History, values: ArrayLike) -> FloatArray:
    """Add up, for each system, values that belong to its visits."""
    weights = np.asarray(values, dtype=float)
    return np.bincount(history.owners, weights, history.n_systems).astype(float)


def describe(history: History) -> str:
    """Write the counts of repairs and systems."""
    return f"{history.n_repairs} in {counted(history.n_systems, 'system')}"


def _numbered(system: ArrayLike, n: int) -> tuple[IntArray, NDArray[Any]]:
    labels = np.asarray(system, dtype=None if hasattr(system, "dtype") else object)
    columns.same_length("system", labels.shape, n, "age")
    owners, systems = pd.factorize(labels)
    if (owners < 0).any():
        raise ValueError(
            f"system[{_checks.first(owners < 0)}] is missing (counting from 0). Name the system on "
            "every row."
        )
    return owners.astype(np.int64), np.asarray(systems)


def _ends(
    systems: NDArray[Any],
    owners: IntArray,
    ages: FloatArray,
    repaired: BoolArray,
    end: float | str | None,
) -> tuple[FloatArray, BoolArray]:
    """Return the age at which each record ends, and whether its last repair ended it."""
    if isinstance(end, str):
        _checks.one_of("end, if not an age,", end, [_LAST_REPAIR])
    elif end is not None:
        end = _checks.positive("end", end)
    ends, latest = np.full(systems.size, np.inf), np.zeros(systems.size)
    np.minimum.at(ends, owners[~repaired], ages[~repaired])
    np.maximum.at(latest, owners, ages)
    if (unended := np.isinf(ends)).any():
        if end is None:
            raise ValueError(
                f"{unended.sum()} system(s) have no row that ends the record, the first being "
                f"{systems.item(_checks.first(unended))!r}. Add a row with repaired=0 at the last "
                f"age watched, or give that age as end=, or end={_LAST_REPAIR!r} if the watch "
                "stopped at the last repair."
            )
        ends[unended] = latest[unended] if end == _LAST_REPAIR else end
    if (late := ages * (1 - TIE_TOLERANCE) > ends[owners]).any():
        row = _checks.first(late)
        raise ValueError(
            f"The record of system {systems.item(owners[row])!r} ends at age "
            f"{ends[owners[row]]:g}, but it has {'a repair' if repaired[row] else 'another end'} "
            f"at {ages[row]:g} (position {row}, counting from 0). Give each system one end, and "
            "ages since new, not times between repairs."
        )
    if not ends.any():
        raise ValueError("Every record ends at age 0, so no system was watched.")
    return ends, unended & (end == _LAST_REPAIR)
