"""What a rounded time stands for: the interval in which the unit failed, or a point in it."""

import zlib

import numpy as np

from lifetest import _checks
from lifetest.sample.admission import refuse_many_failures
from lifetest.sample.grid import stated_grid
from lifetest.sample.lifetimes import TIE_TOLERANCE, Sample, SampleRows, last_age
from lifetest.sample.risk import risk_table
from lifetest.simulate.engine import DEFAULT_SEED, RNG, generator

#: For each direction of rounding, how many steps beyond a recorded time its interval ends.
OVERHANG = {"up": 0.0, "nearest": 0.5, "down": 1.0}
SLIVER = 1e-9


def checked_step(sample: Sample, resolution: float | None, rounding: str | None) -> float:
    """Check the two options, and return the step, or zero if the times are taken as they are."""
    if rounding is not None:
        _checks.one_of("rounding", rounding, OVERHANG)
        if resolution is None:
            raise ValueError("rounding= needs resolution=, the step to which times were rounded.")
    if resolution is None or _checks.finite("resolution", resolution) == 0:
        return 0.0
    step = _checks.positive("resolution", resolution)
    if step > (latest := last_age(sample)):
        raise ValueError(
            f"resolution={step:g} exceeds every time (the largest is {latest:g}). Give the step "
            "to which the times were rounded, in the unit of the times."
        )
    return step


def as_intervals(sample: Sample, resolution: float | None, rounding: str | None) -> Sample:
    """Replace each exact failure time by its rounding interval, row for row.

    Without a direction the times were rounded up. Survivors and entries stay at their recorded
    ages: a survivor has completed the step that it is recorded at. With no `resolution`, or one of
    zero, the sample is returned as it is. Ages that small errors have moved off the grid go back.
    """
    if not (step := checked_step(sample, resolution, rounding)):
        return sample
    rows, step = on_grid(sample.rows, step)
    overhang = OVERHANG[rounding or "up"]
    if overhang == 0 and (rows.high == 0).any():
        raise ValueError(
            "A failure is recorded at 0, so the times were not rounded up. Say how they were "
            'rounded, with rounding="down" or rounding="nearest".'
        )
    high = np.where(rows.exact, rows.high + overhang * step, rows.high)
    low = np.where(rows.exact, np.maximum(high - step, 0.0), rows.low)
    return Sample.intervals(low, high, entry=rows.entry, counts=rows.counts)


def as_watched(sample: Sample, resolution: float | None, rounding: str | None) -> Sample:
    """Return `as_intervals`, with the risk sets that an estimate without a law needs.

    Rounded down or to the nearest step, a failure's interval passes its recorded age. It must
    not pass the end of the test, or the curve would fall to zero there. So if units outlive
    failures at the last age recorded, a test rounded to the nearest step ends at that age, and
    one rounded down at the end of the step. A unit that enters at a recorded age cannot be
    recorded as failing at it, and is at risk only once that interval has closed.
    """
    widened = as_intervals(sample, resolution, rounding)
    if not resolution or rounding in (None, "up"):
        return widened
    recorded, step = on_grid(sample.rows, resolution)
    low, high, entry, counts = widened.rows
    overhang, end = OVERHANG[rounding] * step, float(recorded.low.max())
    last = recorded.low >= end * (1 - TIE_TOLERANCE)
    dying, surviving = last & recorded.exact, last & ~recorded.failed
    if dying.any() and surviving.any():
        if rounding == "nearest":
            high = np.where(dying, end, high)
        else:
            low = np.where(surviving, high[dying].max(), low)
    # An entry off the grid is an exact age. A survivor keeps a sliver of time, and so its row.
    rounded = (entry > 0) & (np.abs(entry / step - np.round(entry / step)) < SLIVER)
    latest = np.where(recorded.exact, np.maximum(low, entry), low * (1 - SLIVER))
    entry = np.where(rounded, np.maximum(entry, np.minimum(entry + overhang, latest)), entry)
    return Sample.intervals(low, high, entry=entry, counts=counts)


def spread(
    sample: Sample, resolution: float, rounding: str = "up", *, rng: RNG = DEFAULT_SEED
) -> Sample:
    """Move each failure to a random point of its rounding interval; rows come back sorted.

    Within a step the failure rate is taken as constant, at the value which that step's own counts
    give. A uniform point would make the rate rise within every step, which a large sample shows.
    Survivors are as `as_watched` leaves them, and stay counted. The result depends neither on the
    order of the rows nor on the unit of time.
    """
    refuse_many_failures(sample.n_failures, "Spreading over steps")
    bounds = as_watched(sample, resolution, rounding).rows
    recorded, _ = on_grid(sample.rows, resolution)
    failed = recorded.failed
    table = risk_table(Sample(recorded.low, failed, entry=recorded.entry, counts=recorded.counts))
    places = np.searchsorted(table.times, recorded.low, side="right") - 1
    order = np.lexsort((bounds.entry, ~failed, places))
    order = np.repeat(order, np.where(failed, bounds.counts, 1)[order])

    times, high, entry, counts = (column[order] for column in bounds)
    failed = failed[order]
    chance = (table.failures / (table.at_risk + 1))[places[order][failed]]
    # One seed must not give every data set the same offsets: the level of a test would then
    # depend on the seed. The pattern of the ties tells data sets apart, whatever their unit.
    pattern = zlib.crc32(np.stack([table.failures, table.censored]).astype("<i8").tobytes())
    stream = np.random.default_rng([int(generator(rng).integers(2**63)), pattern])
    draws = 1 - stream.random(chance.size)
    times[failed] += (high - times)[failed] * np.log1p(-draws * chance) / np.log1p(-chance)
    return Sample(times, failed, entry=entry, counts=np.where(failed, 1, counts))


def on_grid(rows: SampleRows, step: float) -> tuple[SampleRows, float]:
    """Return the rows with their small errors removed, and the step of their grid."""
    exact = rows.exact
    step, slack = stated_grid(rows.low[exact], step)
    ages = np.array([rows.low, rows.entry])
    nearest = np.round(ages / step) * step
    low, entry = np.where(np.abs(ages - nearest) <= slack * step, nearest, ages)
    low = np.where(exact | ~rows.failed, low, rows.low)
    if (closed := (entry >= low) & (rows.entry > 0)).any():  # a unit must enter before it leaves
        low, entry = np.where(closed, rows.low, low), np.where(closed, rows.entry, entry)
    return SampleRows(low, np.where(exact, low, rows.high), entry, rows.counts), step
