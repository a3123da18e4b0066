"""The one door through which data enter a procedure."""

import sys
from collections.abc import Collection

import numpy as np

from lifetest._checks import IntArray
from lifetest._scipy import censored_parts
from lifetest.sample.lifetimes import KINDS, MAX_EXPANDED, Sample, SampleLike, refuse_to_expand

_RIGHT_CENSORING = ("none", "type-ii", "type-i", "multiple")


def require(
    data: SampleLike,
    procedure: str,
    *,
    censoring: Collection[str] = _RIGHT_CENSORING,
    truncation: bool = False,
    intervals: bool = False,
    counts: bool = False,
    min_failures: int = 0,
    instead: str = "",
) -> Sample:
    """Return `data` as a Sample that `procedure` is valid for, or refuse and point to `instead`.

    Late entry and intervals are refused unless allowed. `counts` says that the procedure works on
    `Sample.rows`; otherwise the counts must be few enough to multiply out.
    """
    sample = as_sample(data)
    if not intervals:
        refuse_intervals(sample, procedure)
    if sample.truncated and not truncation:
        raise ValueError(
            f"{procedure} is not valid for left-truncated data. survival.kaplan_meier, "
            "exponentiality.ttt_test and fitting.fit take entry times."
        )
    if censoring is not _RIGHT_CENSORING and sample.censoring not in (*censoring, "interval"):
        valid = " or ".join(KINDS[kind] for kind in censoring)
        advice = f" Use {instead} instead." if instead else ""
        raise ValueError(
            f"{procedure} needs a sample that is {valid}; this one has {sample.n_censored} "
            f"censored unit(s) and is {KINDS[sample.censoring]}.{advice}"
        )
    if sample.n_failures < min_failures:
        raise ValueError(
            f"{procedure} needs at least {min_failures} failure(s); "
            f"this sample has {sample.n_failures}."
        )
    if not counts:
        refuse_to_expand(sample, procedure)
    return sample


def require_any(data: SampleLike, procedure: str, *, min_failures: int = 0) -> Sample:
    """Admit every kind of row, for a procedure that works on `Sample.rows`."""
    return require(
        data, procedure, truncation=True, intervals=True, counts=True, min_failures=min_failures
    )


def as_sample(data: SampleLike) -> Sample:
    """Return `data` as a Sample."""
    if isinstance(data, Sample):
        return data
    # Whoever holds a CensoredData has imported scipy.stats; nobody else should wait for it.
    scipy_stats = sys.modules.get("scipy.stats")
    if scipy_stats is None or not isinstance(data, scipy_stats.CensoredData):
        return Sample(data)
    exact, left, right, between = censored_parts(data)
    low = np.concatenate([exact, right, np.zeros(left.size), between[:, 0]])
    high = np.concatenate([exact, np.full(right.size, np.inf), left, between[:, 1]])
    return Sample.intervals(low, high)


def refuse_intervals(sample: Sample, what: str) -> None:
    """Refuse failures that have no exact times."""
    if sample._high is not None:
        raise ValueError(
            f"{what} needs exact times, and some of these failures are known only within "
            "intervals. fitting.fit, survival.turnbull and report.analyse take intervals."
        )


def refuse_many_failures(n_failures: int, what: str) -> None:
    """Refuse counted failures that are too many to take one by one."""
    if n_failures > MAX_EXPANDED:
        raise ValueError(
            f"{what} takes the failures one by one, and {n_failures:,} pass the limit of "
            f"{MAX_EXPANDED:,}. fitting.fit and survival.turnbull work on counted rows."
        )


def align(sample: Sample, size: int, name: str) -> tuple[Sample, IntArray]:
    """Match `size` labels or conditions to a sample: one for each row given, or for each unit.

    Return the sample to work on and, for each of its `rows`, the position of its label.
    """
    kept = sample._kept
    given = sample._low.size if kept is None else kept.size
    if size == given:
        return sample, np.arange(size) if kept is None else np.flatnonzero(kept)
    if size == sample.n:
        units = np.repeat(np.arange(sample._low.size), sample.rows.counts)
        low, high, entry, _ = (column[units] for column in sample.rows)
        return Sample.intervals(low, high, entry=entry), np.arange(size)
    raise ValueError(
        f"The sample has {given:,} rows but {name} has {size:,}. Give one for each row."
    )
