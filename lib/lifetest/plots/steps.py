"""A rising step curve with pointwise limits."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from lifetest._checks import FloatArray
from lifetest.plots.style import BAND, evenly

_MAX_STEPS = 1000  # more than a page can show


def steps_between(changes: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return where each step starts, from age 0, and an age within it at which to read a curve."""
    ages = np.unique(np.append(0.0, changes))
    ages = ages[evenly(ages.size, _MAX_STEPS)]
    return ages, np.append((ages[:-1] + ages[1:]) / 2, ages[-1])


def draw_steps(
    ax: Axes, ages: FloatArray, heights: Any, limits: Any, level: float | None, **line: Any
) -> None:
    """Draw steps that start at `ages`, and the pair of `limits` unless their `level` is None."""
    color = ax.step(ages, heights, where="post", **line)[0].get_color()
    if level is not None:
        name = f"{100 * level:g}% pointwise limits"
        shown = None if name in ax.get_legend_handles_labels()[1] else name
        ax.fill_between(ages, limits[0], limits[1], step="post", color=color, label=shown, **BAND)
