"""What to make of rounded times when their direction is not given.

Exponential lives that outlast an age are exponential from there. So a test of a constant rate needs
no direction if it uses whole steps only: it starts the clock at the end of the first, whose width
is in doubt, and leaves out a last one that seems cut short. A curve must choose a direction.
"""

import math

import numpy as np
from scipy import optimize, special

from lifetest._checks import BoolArray, warn
from lifetest.sample.exposure import Exposure
from lifetest.sample.grid import BLUR
from lifetest.sample.lifetimes import Sample, SampleRows, select
from lifetest.sample.steps import SLIVER, as_watched, on_grid, spread
from lifetest.simulate.engine import RNG

_EXCESS = 0.005  # the chance below which failures at zero are too many for even a whole step
_SHORTFALL = 0.1  # that below which the last step's failures are too few for a whole one
_FEWEST = 3  # failures that every test can judge
_MARGIN = 0.25  # in log likelihood, by which a second reading must suit the data better


class Trimmed(Sample):
    """What a test uses of the `whole` sample, when it leaves out the failures of a step."""

    whole: Sample


def as_given(sample: Sample) -> tuple[Sample, str | None]:
    """Return the sample that the user gave, and a caution if a test has left out part of it."""
    if not isinstance(sample, Trimmed):
        return sample, None
    count = sample.whole.n_failures - sample.n_failures
    return sample.whole, f"without rounding=, {count} failure(s) in an end step are left out"


def _usual_direction(rows: SampleRows, step: float) -> str:
    """Return nearest for failures at 0.5, 1.5, 2.5 steps and so on; down for one at 0; else up."""
    steps = rows.low[rows.exact] / step
    if steps.size and steps.min() < 1 and np.all(np.abs(steps % 1 - 0.5) <= BLUR):
        return "nearest"
    return "down" if (rows.high == 0).any() else "up"


def spread_for_test(
    sample: Sample, procedure: str, resolution: float, rate: float | None, rng: RNG
) -> Sample:
    """Spread the times so that exponential lives stay exponential, however they were rounded.

    One doubt is left: whether a survivor completed its last step, or saw half of it. The reading
    that suits a constant `rate` better is taken, so that the choice is no evidence against one.
    """
    rows, step = on_grid(sample.rows, resolution)
    taken, early = _usual_direction(rows, step), rows.high < step * (1 - SLIVER)
    if taken == "nearest" or not rows.failed.any():
        return spread(sample, resolution, taken, rng=rng)
    later = rows.where(~early)
    if early.any() and not _has_enough(later, math.inf, step):
        warn(
            f"{procedure}: few failures follow the first step, so the times were taken as rounded "
            f'{taken}. Pass rounding="up", "down" or "nearest".'
        )
        return spread(sample, resolution, taken, rng=rng)
    # On this clock a failure recorded at t lies in the step that ends at t.
    end = _end_of_whole_steps(later, procedure, step)
    lags = (0.5, 1.0) if taken == "down" else (0.0, 0.5)
    reading, shorter = (_stopped(_lagging(later, step, lag), end) for lag in lags)
    if early.any() and _are_too_many(rows, early, step, shorter):
        return spread(sample, resolution, taken, rng=rng)
    if reading.n_censored:
        first, second = (_suitability(each, step, "up", rate) for each in (reading, shorter))
        reading = shorter if second > first + _MARGIN else reading
    result = spread(reading, step, rng=rng)
    if result.n_failures < sample.n_failures:
        low, high, entry, counts = result.rows
        result = Trimmed.intervals(low, high, entry=entry, counts=counts)
        object.__setattr__(result, "whole", sample)
    return result


def direction_for_curve(sample: Sample, resolution: float) -> str:
    """Return up or, with a failure at zero, down; unless the data show the nearest step.

    They show it if a constant rate then suits them better than any Weibull law rounded down.
    """
    rows, step = on_grid(sample.rows, resolution)
    if (usual := _usual_direction(rows, step)) != "down":
        return usual
    lead = _suitability(sample, step, "nearest") - _suitability(sample, step, "down", weibull=True)
    return "nearest" if lead > _MARGIN else "down"


def _has_enough(rows: SampleRows, end: float, step: float) -> bool:
    """Say whether a test can judge the failures up to `end`: a few, over more than one step."""
    count = rows.counts[rows.high < end + step / 2].sum()
    return bool(count >= _FEWEST and min(rows.low.max(), end) > 1.5 * step)


def _are_too_many(rows: SampleRows, early: BoolArray, step: float, later: Sample) -> bool:
    """Say whether the `early` failures are too many for a whole step at the `later` rate."""
    first = step * rows.counts[rows.entry < step].sum()
    share = first / (first + later.total_time)
    return bool(special.betainc(rows.counts[early].sum(), later.n_failures + 1, share) < _EXCESS)


def _end_of_whole_steps(rows: SampleRows, procedure: str, step: float) -> float:
    """Return the start of the last step if the test seems to have ended within it, or infinity."""
    low, _, entry, counts = rows
    end = float(low.max()) - step
    last = low > end + step / 2
    count, earlier = counts[rows.failed & last].sum(), counts[rows.failed & ~last].sum()
    if not (count and earlier) or rows.failed[last].all():
        return math.inf
    share = min(step * counts[last].sum() / (counts @ (low - entry)), 1.0)
    if special.betaincc(count + 1, earlier, share) >= _SHORTFALL:
        return math.inf
    if _has_enough(rows, end, step):
        return end
    warn(
        f"{procedure}: the last step has few failures. If the test ended within it, they show a "
        "falling rate that is not there. If it ran to the end of that step, pass rounding=."
    )
    return math.inf


def _stopped(sample: Sample, end: float) -> Sample:
    low, high, entry, counts = select(sample, sample.rows.entry < end * (1 - SLIVER)).rows
    return Sample(np.minimum(low, end), high < end * (1 + SLIVER), entry=entry, counts=counts)


def _lagging(rows: SampleRows, step: float, lag: float) -> Sample:
    """Take `lag` steps from the age of each survivor, and of each entry that is off the grid.

    For half a step, every second survivor loses a whole one, so that no risk set changes within a
    step, where the failures cannot be placed. Those at the end outlast every failure.
    """
    order = np.lexsort((rows.entry, rows.low, rows.failed))
    low, high, entry, counts = (column[order] for column in rows)
    rounded, failed = np.abs(entry / step - np.round(entry / step)) < SLIVER, high < np.inf
    entry = np.where(rounded, entry, np.maximum(entry - lag * step, 0.0))
    last = low >= low.max() * (1 - SLIVER)
    low = np.where(last & ~failed, np.maximum(low - lag * step, low[failed].max()), low)
    moved = np.diff(np.floor(lag * np.cumsum(counts * ~(failed | last))), prepend=0)
    sooner = np.maximum(low - step, entry * (1 + SLIVER))
    times, counts = np.append(low, sooner), np.append(counts - moved, moved)
    return Sample(times, np.tile(failed, 2), entry=np.tile(entry, 2), counts=counts)


def _suitability(
    sample: Sample, step: float, rounding: str, rate: float | None = None, *, weibull: bool = False
) -> float:
    """Return the Poisson log likelihood of the failures in each step, given its time on test.

    The rate is constant, unless the best `weibull` law is asked for.
    """
    rows = as_watched(sample, step, rounding).rows
    ends = np.where(rows.failed, rows.low / 2 + rows.high / 2, rows.low)
    knots, present = Exposure.of_spans(rows.entry, ends, rows.counts)
    low, high, _, counts = (column[rows.failed] for column in rows)
    unit, r = knots[-1], counts.sum()

    def at(shape: float) -> float:
        ages = (knots / unit) ** shape
        so_far = np.append(0.0, np.cumsum(np.diff(ages) * present))
        before, after = (np.interp((each / unit) ** shape, ages, so_far) for each in (low, high))
        level = r / so_far[-1] if rate is None else rate * unit
        expected = np.maximum(level * (after - before), 1e-300)
        return float(counts @ np.log(expected) - level * so_far[-1])

    if not weibull:
        return at(1.0)
    return -float(optimize.minimize_scalar(lambda x: -at(math.exp(x)), bounds=(-3, 3)).fun)
