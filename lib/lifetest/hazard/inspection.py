"""The Harris-Meier-Tukey estimate: a step rate from failures found only at inspections."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse, stats

from lifetest import _checks
from lifetest._checks import FloatArray, IntArray
from lifetest.hazard.steps import StepRate
from lifetest.sample import Sample, columns, require_any
from lifetest.sample.exposure import Exposure
from lifetest.sample.interval_likelihood import IntervalLikelihood
from lifetest.sample.lifetimes import TIE_TOLERANCE, SampleRows

MAX_STEPS = 300  # each Newton step is cubic in their count


def inspection_rate(
    intervals: Any,
    *,
    edges: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    entry: ArrayLike | None = None,
) -> StepRate:
    r"""Estimate a step failure rate by maximum likelihood from inspection data.

    A unit last seen working at age :math:`a` and first seen failed at :math:`b` contributes
    :math:`S(a) - S(b)`, and the rate is constant between `edges`. The inspections need not fall
    on the edges, nor be the same for all units. When they do and are, a step of length :math:`w`
    in which :math:`d` of :math:`n` units fail has the rate :math:`-\log(1 - d/n)/w`.

    Parameters
    ----------
    intervals : Sample, array_like of shape (n, 2), or scipy.stats.CensoredData
        For each unit, the age last seen working and the age first seen failed. The second is
        ``np.inf`` for a unit never seen failed, and equals the first for a known failure time.
    edges : array_like, optional
        Increasing ages at which the rate may change, for at most 300 steps. The first and last
        ages observed are added, and edges outside them are ignored. By default, every age in
        `intervals`, which suits a common schedule of inspections.
    counts : array_like of int, optional
        How many units each row of an array stands for.
    entry : array_like, optional
        The age at which each row of an array came under observation.

    Returns
    -------
    StepRate
        Each step includes its right end. The rate is infinite on a last step in which units
        failed and none was seen working. Its ``exposure`` counts a failed unit to the middle of
        its interval.

    Raises
    ------
    ValueError
        If the data do not determine the rate on every step.

    See Also
    --------
    isotonic_rate : The nearest monotone or bathtub curve.

    References
    ----------
    Barlow (1968), section 3, after Harris, Meier and Tukey (1950).

    Examples
    --------
    Of 100 units, 20 are found failed at age 10 and 40 more at age 20.

    >>> rows = [(0, 10), (10, 20), (20, np.inf)]
    >>> lt.hazard.inspection_rate(rows, counts=[20, 40, 40]).rates.round(4)
    array([0.0223, 0.0693])
    """
    columns.same_order(intervals=intervals, counts=counts, entry=entry)
    records = _records(intervals, counts, entry)
    cuts = _edges(edges, records)
    low, high, start = (_snap(ages, cuts) for ages in records[:3])
    weights, failed = records.counts, np.isfinite(high)
    survived = _overlap(start, low, weights, cuts)
    n_finite = int(np.searchsorted(cuts, low.max(), side="left"))
    if n_finite == 0:
        raise ValueError(
            "No unit was seen working after it came under observation, so the likelihood grows "
            "with the rate and has no maximum. Inspect earlier."
        )
    if (unseen := survived[:n_finite] == 0).any():
        step = _checks.first(unseen)
        raise ValueError(
            f"No unit was seen to work between ages {cuts[step]:g} and {cuts[step + 1]:g}, so "
            "that step has no finite rate. Give fewer edges."
        )

    # A failure that may lie on the infinite step is certain there, and drops out.
    finite_cuts = cuts[: n_finite + 1]
    widths = np.diff(finite_cuts)
    exact = high == low
    spans = ~exact & (high <= finite_cuts[-1])
    exact_counts = np.bincount(_step_of(high[exact], finite_cuts), weights[exact], n_finite)
    likelihood = IntervalLikelihood(
        survived=survived[:n_finite] / widths,
        exact=exact_counts.astype(float),
        spans=_interpolation(high[spans], finite_cuts) - _interpolation(low[spans], finite_cuts),
        weights=weights[spans].astype(float),
    )
    hazards = likelihood.maximise()
    if (step_in_doubt := likelihood.undetermined(hazards)) is not None:
        raise ValueError(
            f"These inspections do not separate the rate between ages {cuts[step_in_doubt]:g} and "
            f"{cuts[step_in_doubt + 1]:g} from that on other steps. Give fewer edges."
        )

    rates = hazards / widths
    if n_finite < cuts.size - 1:
        rates, finite_cuts = np.append(rates, np.inf), np.append(finite_cuts, cuts[-1])
    middle = np.where(failed, (low + high) / 2, low)
    return StepRate(
        name="Failure rate from inspections (Harris-Meier-Tukey)",
        edges=finite_cuts,
        rates=rates,
        exposure=_overlap(start, middle, weights, finite_cuts),
        n_failures=int(weights[failed].sum()),
        n_censored=int(weights[~failed].sum()),
        log_likelihood=float(likelihood.value(hazards) - exact_counts @ np.log(widths)),
        left_continuous=True,
    )


def _as_pairs(intervals: Any) -> FloatArray:
    try:
        pairs = np.asarray(intervals)
    except ValueError:  # the rows differ in length
        pairs = np.empty(0)
    if np.ma.is_masked(intervals) or pairs.dtype.kind not in "iuf" or pairs.shape[1:] != (2,):
        raise ValueError(
            "intervals must have one row of two numbers for each unit: the age last seen working, "
            "and the age first seen failed or np.inf. For lifetimes use window_rate or "
            "monotone_rate."
        )
    return pairs.astype(np.float64)


def _records(intervals: Any, counts: ArrayLike | None, entry: ArrayLike | None) -> SampleRows:
    if isinstance(intervals, Sample | stats.CensoredData):
        if not (counts is None and entry is None):
            raise ValueError(
                "counts and entry go with an array. A Sample holds its own, and a CensoredData "
                "reorders its rows."
            )
        return require_any(intervals, "hazard.inspection_rate").rows
    low, high = _as_pairs(intervals).T
    if (bad := ~(np.isfinite(low) & (low >= 0) & (high >= low * (1 - TIE_TOLERANCE)))).any():
        row = _checks.first(bad)
        raise ValueError(
            f"intervals[{row}] is ({low[row]:g}, {high[row]:g}). The first age must be finite and "
            "not negative, and the second at least as great (np.inf for a unit still working)."
        )
    high = np.where(high <= low * (1 + TIE_TOLERANCE), low, high)
    if (n := low.size) == 0:
        raise ValueError("intervals holds no unit; at least one is needed.")
    units = np.ones(n, dtype=np.int64) if counts is None else columns.counts(counts, n, "intervals")
    start = np.zeros(n) if entry is None else _checks.vector("entry", entry)
    columns.same_length("entry", start.shape, n, "intervals")
    bad = (start < 0) | (start > low * (1 + TIE_TOLERANCE))
    _checks.refuse_any("entry", start, bad, "it must lie between 0 and the age last seen working")
    return SampleRows(low, high, np.minimum(start, low), units).where(units > 0)


def _edges(edges: ArrayLike | None, records: SampleRows) -> FloatArray:
    ages = np.concatenate([records.low, records.high[np.isfinite(records.high)]])
    first, last = records.entry.min(), ages.max()
    if edges is not None:
        ages = _checks.vector("edges", edges, min_size=0)
        if (ages < 0).any() or (np.diff(ages) <= 0).any():
            raise ValueError("edges must be ages, 0 or more, in strictly increasing order.")
    cuts = np.unique(np.concatenate([[first, last], ages[(ages > first) & (ages < last)]]))
    cuts = cuts[np.diff(cuts, prepend=-np.inf) > TIE_TOLERANCE * cuts]
    if cuts.size - 1 > MAX_STEPS:
        raise ValueError(
            f"That makes {cuts.size - 1:,} steps, and the limit is {MAX_STEPS}. "
            "Give edges, with several failures to each step."
        )
    return cuts


def _snap(ages: FloatArray, edges: FloatArray) -> FloatArray:
    """Move the ages that differ from an edge by rounding error alone onto it."""
    nearest = edges[np.searchsorted((edges[:-1] + edges[1:]) / 2, ages)]
    return np.where(np.abs(ages - nearest) <= 2 * TIE_TOLERANCE * nearest, nearest, ages)


def _step_of(ages: FloatArray, edges: FloatArray) -> Any:
    return np.searchsorted(edges[1:-1], ages, side="left")


def _overlap(low: FloatArray, high: FloatArray, weights: IntArray, edges: FloatArray) -> Any:
    """Return the weighted length of the intervals that lies within each step."""
    lengths = Exposure.of_spans(low, high, weights).within(edges)
    return np.where(lengths > TIE_TOLERANCE * np.diff(edges), lengths, 0.0)


def _interpolation(ages: FloatArray, edges: FloatArray) -> Any:
    """Return the sparse matrix that takes the cumulative hazard at the edges to that at `ages`."""
    step = _step_of(ages, edges)
    share = (ages - edges[step]) / np.diff(edges)[step]
    rows = np.tile(np.arange(ages.size), 2)
    entries = np.concatenate([1 - share, share]), (rows, np.concatenate([step, step + 1]))
    return sparse.csr_array(entries, shape=(ages.size, edges.size))[:, 1:]
