"""The sample: rows of units whose lives are known exactly, within an interval, or from below."""

from functools import cached_property
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifetest import _checks
from lifetest._checks import BoolArray, FloatArray, IntArray
from lifetest.results import Rows, Summary, describe_units
from lifetest.sample import columns

#: Times this close, relative to their size, differ by floating-point error alone and are tied.
TIE_TOLERANCE = 1e-12

#: Counts are multiplied out, where a procedure needs that, to at most this many units.
MAX_EXPANDED = 10_000_000

KINDS = {
    "none": "complete",
    "type-ii": "stopped at a failure (Type II)",
    "type-i": "stopped at a fixed time (Type I)",
    "multiple": "censored at several times",
    "interval": "failures known within intervals",
}


class SampleRows(NamedTuple):
    """`counts` units, watched from age `entry`, failed in ``(low, high]``.

    An exact time has ``low == high``, and a survivor an infinite `high`. Every count is positive.
    """

    low: FloatArray
    high: FloatArray
    entry: FloatArray
    counts: IntArray

    @property
    def failed(self) -> BoolArray:
        return self.high < np.inf

    @property
    def exact(self) -> BoolArray:
        return self.high == self.low

    def where(self, chosen: BoolArray | IntArray) -> "SampleRows":
        return SampleRows._make(column[chosen] for column in self)


class Sample(Summary):
    """Lifetimes that may be censored, counted and left-truncated. Immutable.

    The arguments are matched by position. Series whose labels disagree in order are refused.
    For failures that were found at inspections, see `intervals`.

    Parameters
    ----------
    times : array_like
        The age of each unit when it failed or was last seen: finite and not negative.
    failed : array_like of bool or of 0 and 1, optional
        True or 1 for a failure, False or 0 for a censored time. By default every unit failed.
    entry : array_like, optional
        The age at which each unit came under observation (left truncation). A unit is at risk
        after its entry, up to and including its time.
    counts : array_like of int, optional
        The units on each row; by default one. Fits and curves work on the rows, so their cost does
        not grow with the counts. A procedure that needs one value for each unit multiplies the
        counts out, and refuses more than ten million units.

    Examples
    --------
    >>> lt.Sample([3, 5, 8, 9], [1, 0, 1, 1])
    Sample of 4 lifetimes
      units       3 failed, 1 censored
      kind        censored at several times
      times       3 to 9
      total time  25
    >>> lt.Sample([3, 8], [1, 0], counts=[2, 10**9]).n
    1000000002
    """

    # One entry for each row that has units. None stands for the usual case, and saves its memory.
    _low: FloatArray
    _failed: BoolArray
    _high: FloatArray | None  # None: no row is an interval
    _entry: FloatArray | None  # None: every unit was watched from age zero
    _counts: IntArray | None  # None: one unit on each row
    _kept: BoolArray | None  # which of the rows given have units; None: all

    def __init__(
        self,
        times: ArrayLike,
        failed: ArrayLike | None = None,
        *,
        entry: ArrayLike | None = None,
        counts: ArrayLike | None = None,
    ) -> None:
        ages = columns.ages("times", times)
        columns.same_order(times=times, failed=failed, entry=entry, counts=counts)
        n = ages.size
        flags = np.ones(n, dtype=bool) if failed is None else columns.flags("failed", failed, n)
        starts = None if entry is None else _entries(entry, ages, "times")
        units = None if counts is None else columns.counts(counts, n)
        self._store(ages, flags, None, starts, units)

    @classmethod
    def intervals(
        cls,
        low: ArrayLike,
        high: ArrayLike,
        *,
        entry: ArrayLike | None = None,
        counts: ArrayLike | None = None,
    ) -> Self:
        """Describe units that worked at age `low` and had failed by age `high`.

        ``low == high`` is an exact time, ``low = 0`` a failure before the first inspection, and
        ``high = inf`` a unit that still worked at `low`. A unit worked at its `entry`, so its
        interval starts no earlier.

        Examples
        --------
        >>> lt.Sample.intervals([0, 168, 500], [168, 500, np.inf], counts=[31, 48, 121])
        Sample of 200 lifetimes
          units  79 failed, 121 censored
          kind   failures known within intervals
          times  0 to 500
        """
        lows = columns.open_ended_ages("low", low, -np.inf)
        highs = columns.open_ended_ages("high", high, np.inf)
        columns.same_length("high", highs.shape, lows.size, "low")
        columns.same_order(low=low, high=high, entry=entry, counts=counts)
        if (backwards := highs < lows * (1 - TIE_TOLERANCE)).any():
            i = _checks.first(backwards)
            raise ValueError(
                f"low[{i}] is {lows[i]:g} but high[{i}] is {highs[i]:g} (position {i}, counting "
                "from 0); an interval cannot end before it starts. Write inf as the high of a "
                "unit that has not failed."
            )
        failed, starts = highs < np.inf, None
        if entry is not None:
            starts = _entries(entry, np.where(failed, highs, lows), "the last age")
            lows = np.maximum(lows, starts)
        lows = np.where(lows >= highs * (1 - TIE_TOLERANCE), highs, lows)
        units = None if counts is None else columns.counts(counts, lows.size, "low")
        sample = cls.__new__(cls)
        sample._store(lows, failed, highs, starts, units)
        return sample

    @classmethod
    def type_ii(cls, failure_times: ArrayLike, n: int) -> Self:
        """Describe a test of `n` units that was stopped at the last of `failure_times`.

        Examples
        --------
        >>> lt.Sample.type_ii([4, 9], n=4).times
        array([4., 9., 9., 9.])
        """
        failures = columns.ages("failure_times", failure_times)
        r = failures.size
        n = _checks.count("n, the count of units on test,", n, minimum=r)
        times, failed = np.append(failures, failures.max()), np.arange(r + 1) < r
        return cls(times, failed, counts=np.where(failed, 1, n - r))

    def _store(
        self,
        low: FloatArray,
        failed: BoolArray,
        high: FloatArray | None,
        entry: FloatArray | None,
        counts: IntArray | None,
        kept: BoolArray | None = None,
    ) -> None:
        parts: dict[str, Any] = {"low": low, "failed": failed, "high": high, "entry": entry}
        parts["counts"] = counts
        if counts is not None and not counts.all():
            kept = counts > 0
            parts = {name: None if part is None else part[kept] for name, part in parts.items()}
        if high is not None and not (parts["failed"] & (parts["high"] > parts["low"])).any():
            parts["high"] = None
        if entry is not None and not parts["entry"].any():
            parts["entry"] = None
        if counts is not None and (parts["counts"] == 1).all():
            parts["counts"] = None
        for name, part in (parts | {"kept": kept}).items():
            object.__setattr__(self, f"_{name}", None if part is None else _frozen(part))

    @cached_property
    def rows(self) -> SampleRows:
        """The read-only arrays `low`, `high`, `entry` and `counts`, in the order given.

        Rows with a count of zero are left out. `intervals` says how to read the bounds.
        """
        shape = self._low.shape
        high = np.where(self._failed, self._low, np.inf) if self._high is None else self._high
        entry = np.broadcast_to(0.0, shape) if self._entry is None else self._entry
        counts = np.broadcast_to(np.int64(1), shape) if self._counts is None else self._counts
        return SampleRows(self._low, _frozen(high), entry, counts)

    @cached_property
    def times(self) -> FloatArray:
        """The age of each unit at failure or when last seen. Read-only; counts are multiplied out.

        A sample with intervals has no such ages, and raises a ValueError; see `rows`.
        """
        if self._high is not None:
            raise ValueError(
                "Some of these failures are known only within intervals, so they have no times. "
                "sample.rows has the bounds; fitting.fit and survival.turnbull take them."
            )
        return self._for_each_unit(self._low)

    @cached_property
    def failed(self) -> BoolArray:
        """Whether each unit failed. Read-only; counts are multiplied out."""
        return self._for_each_unit(self._failed)

    @cached_property
    def entry(self) -> FloatArray | None:
        """The age of each unit at entry, as for `times`; None if all were watched from zero."""
        return None if self._entry is None else self._for_each_unit(self._entry)

    def _for_each_unit(self, values: NDArray[Any]) -> NDArray[Any]:
        if self._counts is None:
            return values
        refuse_to_expand(self, "An array with one value for each unit")
        return _frozen(np.repeat(values, self._counts))

    @cached_property
    def n(self) -> int:
        """The count of units."""
        return self._low.size if self._counts is None else int(self._counts.sum())

    @cached_property
    def n_failures(self) -> int:
        """The count of units that failed."""
        if self._counts is None:
            return int(np.count_nonzero(self._failed))
        return int(self._counts[self._failed].sum())

    @property
    def n_censored(self) -> int:
        """The count of units that were still working when last seen."""
        return self.n - self.n_failures

    @property
    def truncated(self) -> bool:
        """Whether any unit entered after age zero."""
        return self._entry is not None

    @property
    def total_time(self) -> float:
        """The total time on test: the time under observation, summed over all units.

        A failure within an interval counts to the middle of it, so the total is then approximate.
        """
        spans = self._low
        if self._high is not None:
            spans = np.where(self._failed, self._low / 2 + self._high / 2, self._low)
        if self._entry is not None:
            spans = spans - self._entry
        return float(np.sum(spans if self._counts is None else spans * self._counts))

    @cached_property
    def censoring(self) -> str:
        """The pattern of the censored times.

        ``"interval"`` if any failure is known only within an interval. Else ``"none"``;
        ``"type-ii"`` when all censored times equal the last failure time; ``"type-i"`` when all
        equal one later time; otherwise ``"multiple"``. This is read off the data, which cannot
        show how the test was planned.
        """
        if self._high is not None:
            return "interval"
        if self.n_censored == 0:
            return "none"
        end = self._low.max() * (1 - TIE_TOLERANCE)
        if self._low[~self._failed].min() < end:
            return "multiple"
        return "type-ii" if np.any(self._low[self._failed] >= end) else "type-i"

    def __setattr__(self, *_: object) -> None:
        raise AttributeError("A Sample cannot be changed; make a new one.")

    __delattr__ = __setattr__

    def __reduce__(self) -> tuple[Any, ...]:
        parts = self._low, self._failed, self._high, self._entry, self._counts, self._kept
        return _restore, parts

    def __len__(self) -> int:
        return self.n

    def __eq__(self, other: object) -> bool:
        """Compare unit by unit, so that a counted row equals that row repeated."""
        if not isinstance(other, Sample):
            return NotImplemented
        return all(map(np.array_equal, _runs(self.rows), _runs(other.rows)))

    def __hash__(self) -> int:
        return hash(tuple(column.tobytes() for column in _runs(self.rows)))

    def _title(self) -> str:
        return f"Sample of {self.n} lifetimes"

    def _rows(self) -> Rows:
        return [
            ("units", describe_units(self.n_failures, self.n_censored)),
            ("kind", KINDS[self.censoring] + (", left-truncated" if self.truncated else "")),
            ("times", (float(self._low.min()), last_age(self))),
            ("total time", self.total_time if self._high is None else None),
        ]


#: A Sample, complete lifetimes, or ``scipy.stats.CensoredData``.
SampleLike: TypeAlias = Sample | ArrayLike


def last_age(sample: Sample) -> float:
    """Return the greatest finite age in the sample."""
    latest = sample._low.max()
    if sample._high is not None:
        latest = sample._high.max(where=sample._failed, initial=latest)
    return float(latest)


def is_counted(sample: Sample) -> bool:
    """Say whether any row holds several units."""
    return sample._counts is not None


def refuse_to_expand(sample: Sample, what: str) -> None:
    """Refuse counts that are too many to multiply out."""
    if is_counted(sample) and sample.n > MAX_EXPANDED:
        raise ValueError(
            f"{what} needs the counts multiplied out, and {sample.n:,} units pass the limit of "
            f"{MAX_EXPANDED:,}. fitting.fit and survival.kaplan_meier work on counted rows."
        )


def select(sample: Sample, chosen: BoolArray | IntArray) -> Sample:
    """Return the sample made of some of the `rows`."""
    return Sample.intervals(**sample.rows.where(chosen)._asdict())


def _frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def _restore(*parts: Any) -> Sample:
    sample = Sample.__new__(Sample)
    sample._store(*parts)
    return sample


def _runs(rows: SampleRows) -> list[NDArray[Any]]:
    """Join neighbouring rows that differ only in their counts."""
    changes = np.any([column[1:] != column[:-1] for column in rows[:3]], axis=0)
    starts = np.flatnonzero(np.append(True, changes))
    return [*(column[starts] for column in rows[:3]), np.add.reduceat(rows.counts, starts)]


def _entries(entry: ArrayLike, ends: FloatArray, name: str) -> FloatArray:
    starts = columns.ages("entry", entry)
    columns.same_length("entry", starts.shape, ends.size, "times" if name == "times" else "low")
    late = (starts > 0) & (starts >= ends * (1 - TIE_TOLERANCE))
    if late.any():
        position = _checks.first(late)
        place = f"times[{position}]" if name == "times" else f"{name} of that row"
        raise ValueError(
            f"entry[{position}] is {starts[position]:g} but {place} is "
            f"{ends[position]:g}; a unit must enter before it leaves. Give both as ages."
        )
    return starts
