"""What `resolution` and `rounding` mean to a procedure, and when ties or the direction matter.

A procedure that assumes continuous times passes its sample and both options to `unround`.
"""

import math

import numpy as np
from scipy import special

from lifetest import _checks
from lifetest._checks import FloatArray, IntArray, warn
from lifetest.sample.direction import direction_for_curve, spread_for_test
from lifetest.sample.exposure import Exposure
from lifetest.sample.grid import BLUR, Ties, find_ties
from lifetest.sample.lifetimes import Sample, is_counted, last_age
from lifetest.sample.steps import OVERHANG, checked_step, on_grid, spread
from lifetest.simulate.engine import DEFAULT_SEED, RNG

#: Ties matter when they can move a statistic by this many of its standard deviations, which
#: turns a one-sided 5% test into an 8% test.
TOLERATED_SHIFT = 0.25

#: Rounding up adds half a step to each of n times, and so takes ``n * step / (2 * mean)``
#: failures from the start of the test. These factors turn ``n * step / (mean * sqrt(r))`` into
#: the shift of a statistic. The first is sqrt(3)/2, for the total time on test; the others are
#: set by simulation. Ranks of spacings also suffer from the spacings that ties make zero.
SENSITIVITY = {"smooth": 0.87, "distance": 0.6, "logarithm": 2.5, "ranks": 3.5}

CHANCE_TIES = 1  # so few repeated failure times are no evidence of rounding
_ROWS_EXAMINED = 8192
#: A last step is compared with so many before it, and is odd if its failures have a smaller chance.
_STEPS_BEFORE, _ODD_END = 3, 0.025

# With this many failures at one step, rounding down or to the nearest would have put some at zero.
SHOWS_ROUNDING_UP = 10


def unround(
    sample: Sample,
    procedure: str,
    resolution: float | None,
    rounding: str | None = None,
    rng: RNG = DEFAULT_SEED,
    *,
    sensitivity: str = "smooth",
    rate: float | None = None,
) -> Sample:
    """Return the sample that `procedure` should work on, given the caller's `resolution`.

    A positive `resolution` spreads the times. None leaves them, with a warning if their ties
    matter. Zero leaves them without one. `sensitivity` says what the statistic is made of:
    ``"smooth"`` functions of the times, a largest ``"distance"``, the ``"logarithm"`` of the
    times, or ``"ranks"`` of spacings.

    Without a direction the result serves only to test a constant failure rate, which is `rate` if
    that is known. It may be `Trimmed`; see `direction`.
    """
    if step := checked_step(sample, resolution, rounding):
        if rounding is None:
            return spread_for_test(sample, procedure, step, rate, rng)
        result = spread(sample, step, rounding, rng=rng)
        _warn_of_the_end(result, procedure, step, rounding)
        return result
    if resolution is None:
        warn_if_rounded(sample, procedure, sensitivity)
    return sample


def _warn_of_the_end(sample: Sample, procedure: str, step: float, rounding: str) -> None:
    """Warn if a spread sample ends in a step whose failures do not suit the steps just before."""
    ages, _, entry, counts = rows = sample.rows
    end, width = last_age(sample), step / 2 if rounding == "nearest" else step
    edges = np.maximum(end - np.array([width + _STEPS_BEFORE * step, width, 0]), 0.0)
    before, last = np.histogram(ages[rows.failed], edges)[0]
    if not (before and last and counts[ages == end].sum() > 1):
        return
    time = Exposure.of_spans(entry, ages, counts).within(edges)
    share = time[1] / time.sum()
    few = special.betaincc(last + 1, before, share)
    many = special.betainc(last, before + 1, share) if width < step else 1.0
    if min(few, many) < _ODD_END:
        warn(
            f"{procedure}: the last step's failures do not suit its length. If the test ended "
            "within it, as one stopped at a failure does, they show a trend that is not there. "
            "Then censor every unit at the start of that step."
        )


def unround_curve(
    sample: Sample,
    procedure: str,
    resolution: float | None,
    rounding: str | None,
    rng: RNG = DEFAULT_SEED,
) -> tuple[Sample, float]:
    """Return `unround` for a curve, and the end of the first step if a unit failed in it, or zero.

    From age zero a failure rate can change without bound, so no spreading can place those failures.
    The direction matters to a curve whenever the step is large beside the curve's error.
    """
    if not (stated := checked_step(sample, resolution, rounding)):
        return unround(sample, procedure, resolution, sensitivity="distance"), 0.0
    rows, step = on_grid(sample.rows, stated)
    taken = rounding or direction_for_curve(sample, stated)
    result = spread(sample, stated, taken, rng=rng)
    if rounding is None:
        warn_of_direction(sample, procedure, stated, taken)
    end = step * (OVERHANG[taken] or 1.0)
    opens = rows.low.min(where=rows.exact, initial=np.inf) + (OVERHANG[taken] - 1) * step
    return result, end if opens < end * (1 - BLUR) else 0.0


def warn_of_direction(sample: Sample, procedure: str, step: float, taken: str = "up") -> None:
    """Warn if half a step moves an estimated law, and the data do not show the direction."""
    rows, step = on_grid(sample.rows, step)
    times, counts = rows.low[rows.exact], rows.counts[rows.exact]
    at_zero = bool((times == 0).any())
    if times.size == 0 or (not at_zero and counts[times == step].sum() >= SHOWS_ROUNDING_UP):
        return
    steps = times / step
    variance = np.average((steps - np.average(steps, weights=counts)) ** 2, weights=counts)
    if math.sqrt(counts.sum() / (variance + 1 / 12)) / 2 > TOLERATED_SHIFT:
        how = {"up": "up", "nearest": "to the nearest step"}
        warn(
            f"{procedure}: the times were taken as rounded "
            f"{how.get(taken, 'down, since a failure is recorded at 0')}, and another direction "
            'would change the result. Pass rounding="up", "down" or "nearest".'
        )


def warn_if_rounded(sample: Sample, procedure: str, sensitivity: str = "fit") -> None:
    """Warn if the exact failure times are tied heavily enough to distort `procedure`.

    ``"fit"`` suits a fitted shape, and ``"smooth"`` an exponential mean; see `unround`.
    """
    shift, ties = _assess(sample, sensitivity)
    if shift <= TOLERATED_SHIFT:
        return
    advice = "Pass resolution=, the step to which the times were rounded"
    if ties.regular:
        advice += f" (it looks like {ties.step:.6g}), with rounding=, its direction"
    else:
        advice += ", or give failures found at inspections with Sample.intervals"
    few = sample.rows.low.size <= _ROWS_EXAMINED
    amount = f"{ties.repeats} of {sample.n_failures}" if few else "many"
    warn(
        f"{procedure}: {amount} failure times repeat another, enough to distort the result. "
        f"{advice}; or resolution=0 to take them as they are."
    )


def tie_shift(sample: Sample, sensitivity: str = "smooth") -> float:
    """Estimate how far rounding may move a statistic, in its null standard deviations."""
    return _assess(sample, sensitivity)[0]


def apparent_resolution(sample: Sample, sensitivity: str = "smooth") -> float:
    """Return the step to which the times seem rounded if their ties matter, and otherwise zero.

    It is also zero if the ties show no step: all are at one age, or the ages are unevenly spaced,
    as inspections are. `tie_shift` then still says that they matter.
    """
    shift, ties = _assess(sample, sensitivity)
    return ties.step if shift > TOLERATED_SHIFT and ties.regular else 0.0


def _assess(sample: Sample, sensitivity: str) -> tuple[float, Ties]:
    """Return the shift of `tie_shift`, and the ties among the exact failures examined."""
    _checks.one_of("sensitivity", sensitivity, (*SENSITIVITY, "fit"))
    r = sample.n_failures
    # Most statistics are moved only by a step so coarse that it shows in a few thousand rows.
    # Ranks are moved by 0.4 r ** (3/4) ties, of which some 25 show in 8 r ** (5/8) rows; if any
    # do, all the rows are needed to count them.
    most = _ROWS_EXAMINED
    if sensitivity == "ranks":
        most = r if is_counted(sample) else max(most, int(8 * r**0.625))
    times, counts, ties = _examined(sample, most)
    if ties.repeats <= CHANCE_TIES:
        return 0.0, ties
    if sensitivity == "ranks" and most < r:
        times, counts, ties = _examined(sample, r)
    if math.isinf(ties.step):
        return math.inf, ties
    rows = sample.rows
    share = rows.counts.sum(where=rows.exact) / r if sample.censoring == "interval" else 1.0
    if sensitivity == "fit":
        # Half a step moves the mean log life. A fit's standard errors go as those of that mean,
        # and its two-sided limits bear twice the shift that a one-sided test does.
        middles = np.maximum(times - ties.step / 2, ties.step / 2)
        move = np.average(np.log1p(ties.step / 2 / middles), weights=counts)
        logs = np.log(times + ties.step / 2)
        variance = np.average((logs - np.average(logs, weights=counts)) ** 2, weights=counts)
        return float(share * move * math.sqrt(r / variance) / 2), ties
    shift = share * step_shift(sample, ties.step, sensitivity)
    if sensitivity == "ranks":
        # Half of the pairs of zero spacings, over the standard deviation of a count of inversions.
        shift += ties.repeats * (ties.repeats - 1) / 4 / math.sqrt(r * (r - 1) * (2 * r + 5) / 72)
    return float(shift), ties


def step_shift(sample: Sample, step: float, sensitivity: str) -> float:
    """Return how far half a step, added to every time, moves a statistic."""
    rows, r = sample.rows, sample.n_failures
    from_birth = int(rows.counts.sum(where=rows.entry == 0)) if sample.truncated else sample.n
    # Units that enter late lose no failures at age zero, but coarse steps still distort.
    return SENSITIVITY[sensitivity] * max(from_birth, r) * step * math.sqrt(r) / sample.total_time


def _examined(sample: Sample, most: int) -> tuple[FloatArray, IntArray | None, Ties]:
    """Return sorted exact failure times, their counts and ties, from `most` rows at most."""
    # On a huge sample, to make its `rows` would take as long as to sort it.
    low, exact = sample._low, sample._failed if sample._high is None else sample.rows.exact
    chosen = np.flatnonzero(exact)
    if chosen.size > most:
        stream = np.random.default_rng(0)
        chosen = chosen[stream.choice(chosen.size, most, replace=False, shuffle=False)]
    ages = low[chosen]
    times = np.sort(ages)
    counts = sample.rows.counts[chosen[np.argsort(ages)]] if is_counted(sample) else None
    return times, counts, find_ties(times, counts) if times.size else Ties(0, 0.0, False)
