"""The two groups of a comparison: reading them, pooling them and finding their ties."""

from typing import Any

import numpy as np
from scipy import stats

from lifetest import _checks
from lifetest._checks import FloatArray, IntArray
from lifetest.pvalues import SIDES, Tails
from lifetest.sample import Sample, require
from lifetest.sample.lifetimes import TIE_TOLERANCE


def is_incomplete(group: Any) -> bool:
    """Say whether a group has censored or left-truncated lifetimes."""
    if isinstance(group, stats.CensoredData):
        return bool(group.num_censored())
    return isinstance(group, Sample) and (group.censoring != "none" or group.truncated)


def lifetimes(name: str, group: Any, procedure: str) -> Sample:
    """Admit a group with exact times; an error names the group."""
    try:
        return require(group, procedure, truncation=True)
    except ValueError as error:
        raise ValueError(f"In {name}: {error}") from error


def complete(name: str, group: Any, procedure: str) -> FloatArray:
    """Return the values of a group that has no censoring."""
    if not isinstance(group, Sample | stats.CensoredData):
        return _checks.vector(name, group)
    sample = lifetimes(name, group, procedure)
    if is_incomplete(sample):
        raise ValueError(
            f"{procedure} needs complete samples, but {name} is censored or left-truncated. "
            "Use ranks.logrank_test instead."
        )
    return sample.times


def caution_of_stopping(sample: Sample, labels: IntArray, procedure: str) -> str | None:
    """Warn if these rows' groups were stopped at failures of their own, and return the reason.

    Every survivor then has the age of one failure in its group, and of no other group's survivor.
    """
    ages, _, _, counts = sample.rows
    failed = sample.rows.failed
    stops = np.unique(ages[~failed])
    if stops.size == 0 or (stops.size == 1 and sample.n_censored < 3):  # that can be a chance tie
        return None
    places = np.minimum(np.searchsorted(stops, ages), stops.size - 1)
    owners = np.zeros(stops.size, dtype=labels.dtype)
    owners[places[~failed]] = labels[~failed]
    own = (stops[places] == ages) & (owners[places] == labels)
    failures = np.bincount(places[own & failed], counts[own & failed], stops.size)
    if not own[~failed].all() or (failures != 1).any() or stops[0] == ages.max():
        return None
    caution = "groups were stopped at failures of their own, so the p-value may be too small"
    _checks.warn(
        f"{procedure}: {caution}. Shuffling the labels assumes that all groups are censored "
        "alike. fitting.regression allows for such stopping."
    )
    return caution


def pool(x: FloatArray, y: FloatArray) -> tuple[FloatArray, IntArray, IntArray]:
    """Return the distinct values, rising, with their counts in all and in x. Near ties are ties."""
    ordered = np.sort(np.concatenate([x, y]))
    distinct = np.diff(ordered, prepend=-np.inf) > TIE_TOLERANCE * np.abs(ordered)
    starts = np.flatnonzero(distinct)
    from_x = np.diff(np.searchsorted(np.sort(x), ordered[starts]), append=x.size)
    return ordered[starts], np.diff(starts, append=ordered.size), from_x


def oriented(deviation: Any, alternative: str) -> Any:
    """Turn a deviation that grows with x into one that grows with the evidence."""
    if alternative == "two-sided":
        return np.abs(deviation)
    return deviation if alternative == "greater" else -deviation


def oriented_normal(zscore: float, alternative: str) -> Tails:
    """Return the tails of an `oriented` standard normal statistic."""
    return Tails.above(Tails.normal(zscore).pvalue(SIDES[alternative]))
