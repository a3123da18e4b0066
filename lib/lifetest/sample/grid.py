"""The grid on which rounded times lie, when small errors have moved them off it.

Differences of meter readings, single precision, years to four decimals and months given in days
all blur ties. The errors may reach `BLUR` of a step.
"""

import math
from typing import NamedTuple

import numpy as np

from lifetest._checks import BoolArray, FloatArray, IntArray
from lifetest.sample.lifetimes import TIE_TOLERANCE

BLUR = 0.15  # months given in days stray by up to 0.1 of a month
_STRAYS = 0.1  # the share of the times that may lie off the grid
_ALWAYS = 1e-3  # of a step: a time this near the grid lies on it, whatever the others do
_DRIFT = 0.035  # how far a stated step may be from the true one, as 30 is from a month
_TINY = 1e-4  # of the time: errors this small are told from real gaps without a grid
_LEAP = 4.0  # the least ratio of a real gap to an error
_EVIDENCE = 14.0  # minus the log of the chance that continuous times look as blurred ties do


class Ties(NamedTuple):
    """How many times repeat another, the usual gap around them, and whether it makes a grid.

    `step` is infinite if all the times are tied, and zero if none are.
    """

    repeats: int
    step: float
    regular: bool


def find_ties(times: FloatArray, counts: IntArray | None) -> Ties:
    """Find the ties among sorted times, allowing for errors that are small beside the step."""
    gaps = np.diff(times)
    apart = gaps > TIE_TOLERANCE * times[1:]
    ordered = np.sort(gaps[apart])
    # Among the gaps of continuous times, the next after the j-th smallest is x times as large
    # with chance x ** -j. A leap that is far less likely may part errors from real gaps.
    leaps = np.flatnonzero(ordered[1:] > _LEAP * ordered[:-1])
    for j in leaps[::-1]:
        few = 10 * (times.size - ordered.size + j) < times.size and counts is None
        if few and (j + 1) * math.log(ordered[j + 1] / ordered[j]) <= _EVIDENCE:
            continue  # the usual leap among the smallest gaps, and too few ties to matter
        if ordered.size - j <= 3 and ordered[j] > _TINY * times[-1]:
            continue  # the usual leap in the tail: too few gaps for a grid, and no tiny errors
        starts = np.flatnonzero(np.append(True, gaps > ordered[j]))
        ties, on_grid = _grouped(times, counts, starts)
        last = times[np.append(starts[1:], times.size) - 1]
        widths = last - times[starts]
        # A falling rate crowds lives near zero, so gaps there are no evidence.
        errors = j + 1 - (last[0] < ties.step / 2) * np.count_nonzero(apart[: starts[1] - 1])
        evidence = errors * math.log(ordered[j + 1] / ordered[j])
        if ties.regular and on_grid >= 3 and widths.max() <= 2 * BLUR * ties.step:
            evidence -= (on_grid - 1) * math.log(2 * BLUR)
        elif np.any(widths > np.minimum(_TINY * last, _ALWAYS * ties.step)):
            continue
        if evidence > _EVIDENCE:
            return ties
    return _grouped(times, counts, np.flatnonzero(np.append(True, apart)))[0]


def _grouped(times: FloatArray, counts: IntArray | None, starts: IntArray) -> tuple[Ties, int]:
    """Return the ties of the groups that open at `starts`, and how many gaps fit the grid."""
    if counts is None and starts.size == times.size:
        return Ties(0, 0.0, False), 0
    ends = np.append(starts[1:], times.size)
    sizes = ends - starts if counts is None else np.add.reduceat(counts, starts)
    repeats = int(sizes.sum()) - sizes.size
    if repeats == 0 or sizes.size == 1:
        return Ties(repeats, math.inf if repeats else 0.0, False), 0
    centres = times[(starts + ends) // 2]
    gaps = np.diff(centres)
    # Gaps of one step are commoner than ties. Taking the middle one of the smallest gaps, and not
    # the least, ignores a few times that were recorded more finely.
    smallest = np.sort(gaps)[: np.count_nonzero(sizes > 1)]
    rough = float(smallest[(smallest.size - 1) // 2])
    step, fits = _refined(gaps, rough)
    # A few gaps fit by chance, unless the first time is a whole number of half steps too.
    halves = 2 * (centres[0] / step)
    by_chance = fits.size < 5 and abs(halves - round(halves)) > BLUR
    if by_chance or np.count_nonzero(~fits) > _STRAYS * fits.size:
        return Ties(repeats, rough, False), 0
    steps = np.round(gaps[fits] / step)
    stray = np.abs(gaps[fits] - steps * step).max()
    error = max(stray / 2, min(4 * stray, _ALWAYS * step)) / steps.sum()
    return Ties(repeats, _shortest(step, error), True), int(fits.sum())


def _refined(gaps: FloatArray, step: float) -> tuple[float, BoolArray]:
    """Return the step of which the gaps are multiples, and which of them are."""
    for reach in (1.5, 4.5, 16.5, 256.5, math.inf):
        steps = np.round(gaps / step)
        fits = (steps > 0) & (np.abs(gaps / step - steps) <= BLUR)
        if (used := fits & (steps < reach)).any():
            step = float(gaps[used].sum() / steps[used].sum())
    return step, fits


def _shortest(value: float, error: float) -> float:
    """Return the number with the fewest digits that is within `error` of `value`."""
    error = max(error, TIE_TOLERANCE * value)
    numbers = (float(f"{value:.{digits}g}") for digits in range(1, 18))
    return next(number for number in numbers if abs(number - value) <= error)


def stated_grid(times: FloatArray, step: float) -> tuple[float, float]:
    """Return the grid's step for times said to be rounded to `step`, and its slack in steps.

    It is that step, unless the times show a slightly different one.
    """
    if times.size == 0:
        return step, _ALWAYS

    def error(step: float) -> float:
        distances = np.abs(times / step - np.round(times / step))
        rank = math.ceil((1 - _STRAYS) * distances.size) - 1
        return float(np.partition(distances, rank)[rank])

    if (stray := error(step)) > _ALWAYS:
        ties = find_ties(np.sort(times), None)
        if ties.regular and abs(ties.step / step - 1) <= _DRIFT and error(ties.step) < stray / 2:
            step, stray = ties.step, error(ties.step)
    return step, min(max(3 * stray, _ALWAYS), BLUR) if stray <= BLUR else _ALWAYS
