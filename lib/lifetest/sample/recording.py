"""The ways in which tied times may have been recorded."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from lifetest._checks import FloatArray, IntArray
from lifetest.sample.grid import BLUR, Ties, find_ties
from lifetest.sample.lifetimes import Sample, select
from lifetest.sample.rounding import SHOWS_ROUNDING_UP, TOLERATED_SHIFT, step_shift, tie_shift
from lifetest.sample.steps import as_watched, on_grid

_CROWD = 3  # failures at each age, on average, that only inspections or rounding explain
_HEAP = 5  # so many failures do not follow an empty step by chance
_SAME_AGE = 1e-4  # relatively: no two inspections are this close
_FIRST_WAIT = 10  # steps: a schedule does not wait longer and then inspect at every step
_MOST_GROUPS = 1000  # more are too small to show a step of their own
_FEW_AGES = 12  # a schedule of inspections is seldom longer


@dataclass(frozen=True)
class Recording:
    """The rows if the times are ``"exact"``, ``"inspected"``, or rounded to `step` in some way."""

    how: str
    sample: Sample
    step: float = 0.0


def recordings(
    sample: Sample,
    resolution: float | None = None,
    rounding: str | None = None,
    groups: IntArray | None = None,
) -> list[Recording]:
    """List the readings of the times that the data allow, row for row, the likeliest first.

    There is none if a `rounding` is given and the times show no step. `groups` of rows may have
    been inspected on schedules of their own.
    """
    exact = Recording("exact", sample)
    if resolution is not None:
        as_watched(sample, resolution, rounding or "down")  # refuses a bad step
        return _rounded(sample, resolution, rounding) if resolution else [exact]
    rows = sample.rows
    order = np.argsort(rows.low[rows.exact])
    times, counts = rows.low[rows.exact][order], rows.counts[rows.exact][order]
    ties = find_ties(times, counts) if times.size else None
    if rounding is not None:
        return _rounded(sample, ties.step, rounding) if ties and ties.regular else []
    if ties is None or not 0 < ties.step < np.inf or ties.repeats < 2:
        return [exact]

    # Coarse ties move a fit by a standard error. Finer ones can still tip a test of the shape.
    parts = [sample]
    # A step can be coarse for the shortest lives alone.
    if groups is not None and ties.regular and groups.max() < _MOST_GROUPS:
        parts = [select(sample, groups == group) for group in np.unique(groups[rows.exact])]
    shift = _in_all(parts, partial(tie_shift, sensitivity="fit"))
    coarse = shift > 2 * TOLERATED_SHIFT or _in_all(parts, tie_shift) > TOLERATED_SHIFT
    coarse |= ties.regular and times[0] == 0
    n_ages = int(counts.sum()) - ties.repeats
    crowded = counts.sum() >= _CROWD * max(n_ages, _CROWD)
    few = n_ages <= _FEW_AGES
    if not (coarse or (crowded and few) or shift > TOLERATED_SHIFT):
        fine = _in_all(parts, partial(step_shift, step=ties.step, sensitivity="logarithm"))
        slight = ties.regular and fine > TOLERATED_SHIFT
        return [exact, *_rounded(sample, ties.step, "up")] if slight else [exact]

    offset = np.median(np.abs(times / ties.step - np.round(times / ties.step)))
    on_steps = ties.regular and offset <= BLUR
    if not on_steps:
        inspected = Recording("inspected", _inspected(sample, groups, ties))
        if ties.regular and not few and offset > 0.5 - BLUR:  # the middles of the steps
            return _rounded(sample, ties.step, "nearest")
        return [inspected] if crowded and (few or coarse) else [exact, inspected]
    others = [Recording("inspected", _inspected(sample, groups, ties))] if few else []
    if few and crowded and _heaps_follow_gaps(times / ties.step, counts):
        return others
    if not coarse:
        return [exact, *_rounded(sample, ties.step, "up"), *others]
    return [*_rounded(sample, ties.step, None), *others]


def _in_all(parts: list[Sample], shift: Callable[[Sample], float]) -> float:
    """Combine the shifts of several groups. One whose times are all tied shows no step."""
    weights = np.array([part.n_failures for part in parts])
    shifts = np.nan_to_num([shift(part) for part in parts], posinf=0.0)
    return float(shifts @ np.sqrt(weights / weights.sum()))


def _rounded(sample: Sample, step: float, rounding: str | None) -> list[Recording]:
    rows, grid = on_grid(sample.rows, step)
    if not rows.exact.any():
        return [Recording("exact", sample)]
    ways = [rounding] if rounding else directions(rows.high, rows.counts, grid, SHOWS_ROUNDING_UP)
    return [Recording(how, as_watched(sample, step, how), step) for how in ways]


def directions(ages: FloatArray, counts: IntArray, step: float, proof: float = np.inf) -> list[str]:
    """List the ways in which the ages of events may have been rounded.

    So many as `proof` in the first step show that it was up, however many come in the second.
    """
    if (ages == 0).any():
        return ["down", "nearest"]
    # No rate leaps from nothing to its full height: with an empty step before it, a first step
    # that is about as full as the second means that the times were rounded up.
    first, both = (counts[ages <= k * step].sum() for k in (1.01, 2.01))
    return ["up"] if first >= min(proof, max(_CROWD, both / 3)) else ["up", "nearest", "down"]


def _heaps_follow_gaps(steps: FloatArray, counts: IntArray) -> bool:
    """Say whether the ages are those of a schedule such as 500, 1000, 2000, and not of rounding."""
    ages, owners = np.unique(np.round(steps), return_inverse=True)
    heaps = np.bincount(owners, counts)
    gaps = np.diff(ages, prepend=0.0)
    if gaps[0] > _FIRST_WAIT and (gaps[1:] == 1).all():
        return False
    after_gaps = heaps[(gaps > 1) & (heaps >= _HEAP)]
    return bool(after_gaps.sum() >= heaps.sum() / 5)


def _inspected(sample: Sample, groups: IntArray | None, ties: Ties) -> Sample:
    """Put each failure between its age and the previous age at which any was found."""
    low, high, entry, counts = sample.rows
    exact, low, blur = sample.rows.exact, low.copy(), 2 * BLUR * ties.step * ties.regular
    groups = np.zeros(low.size, dtype=np.int64) if groups is None else groups
    for group in np.unique(groups[exact]):
        own = exact & (groups == group)
        shared = np.isin(np.unique(high[own]), high[exact & ~own]).mean() >= 0.5
        schedule = np.append(0.0, np.unique(high[exact if shared else own]))
        places = np.searchsorted(schedule, high[own] * (1 - _SAME_AGE) - blur)
        low[own] = schedule[np.maximum(places - 1, 0)]
    return Sample.intervals(low, high, entry=entry, counts=counts)
