"""Pooling adjacent violators: monotone fits of ratios, and the best place for a fit to turn."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import isotonic_regression

from lifetest._checks import FloatArray, IntArray

#: What a pooled block adds to the criterion, given its total and its weight.
Gain = Callable[[FloatArray, FloatArray], FloatArray]

_EQUAL = 1e-10  # levels or criteria this close, relatively, differ by rounding error alone


def pool(totals: FloatArray, weights: FloatArray, n_falling: int) -> FloatArray:
    """Fit totals / weights by levels that fall, then rise; infinite where there is no weight."""
    levels, rising = np.full(totals.size, np.inf), np.arange(totals.size) >= n_falling
    for increasing in (False, True):
        if (side := (rising == increasing) & (weights > 0)).any():
            ratios, shares = totals[side] / weights[side], weights[side]
            levels[side] = isotonic_regression(ratios, weights=shares, increasing=increasing).x
    return levels


def run_starts(levels: FloatArray) -> IntArray:
    """Return the positions at which a new level begins."""
    same = np.isclose(levels[1:], levels[:-1], rtol=_EQUAL, atol=0)
    return np.flatnonzero(np.concatenate([[True], ~same]))


def prefix_gains(totals: FloatArray, weights: FloatArray, gain: Gain) -> FloatArray:
    """Return the criterion of the best decreasing fit to the first 0, 1, ..., k ratios, in O(k).

    The fit to a prefix is one last block after the fit to a shorter prefix, so a single pass of
    pooling meets every fit (Stout 2008).
    """
    block_totals, block_weights = totals.tolist(), weights.tolist()
    starts = list(range(totals.size))
    for last in range(totals.size):
        total, weight, before = block_totals[last], block_weights[last], last - 1
        while before >= 0 and block_totals[before] * weight <= total * block_weights[before]:
            total += block_totals[before]
            weight += block_weights[before]
            before = starts[before] - 1
        block_totals[last], block_weights[last], starts[last] = total, weight, before + 1
    gains = [0.0]
    last_blocks = gain(np.array(block_totals), np.array(block_weights))
    for start, value in zip(starts, last_blocks.tolist(), strict=True):
        gains.append(gains[start] + value)
    return np.array(gains)


def best_turn(
    totals: FloatArray, falling_weights: FloatArray, rising_weights: FloatArray, gain: Gain
) -> int:
    """Return how many ratios the best bathtub puts on its falling side; the fewest, in a tie."""
    falling = prefix_gains(totals, falling_weights, gain)
    rising = prefix_gains(totals[::-1], rising_weights[::-1], gain)[::-1]
    criterion = falling + rising
    slack = 1e-12 * (np.abs(falling).max() + np.abs(rising).max() + totals.sum())
    return int(np.argmax(criterion >= criterion.max() - slack))
