"""The cumulative incidence of each failure mode."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from lifetest.modes import cumulative_incidence as estimate
from lifetest.plots.steps import draw_steps, steps_between
from lifetest.plots.style import COLORS, axes, time_label
from lifetest.sample import SampleLike, as_sample

_MAX_BANDS = 4
_STYLES = ("-", "--", "-.", ":")


def cumulative_incidence(
    sample: SampleLike,
    modes: ArrayLike,
    *,
    confidence_level: float | None = 0.95,
    unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the chance of having failed from each mode, with pointwise limits.

    The seven commonest modes are drawn, and the four commonest have limits. Inspections are drawn
    as points, since the data say nothing of the ages between them.

    Parameters
    ----------
    sample, modes
        As in `lifetest.modes.cumulative_incidence`.
    confidence_level : float or None
        The level of the limits; None draws none.
    unit, ax
        The unit of time, and where to draw.

    Examples
    --------
    >>> lt.plots.cumulative_incidence([3, 5, 8], ["seal", "shaft", "seal"]).get_ylabel()
    'Share failed from each mode'
    """
    curves, lifetimes = estimate(sample, modes), as_sample(sample)
    rows, inspected = lifetimes.rows, lifetimes.censoring == "interval"
    changes = np.unique(np.concatenate([rows.low, rows.high[rows.failed]]))
    ages, within = (changes, changes) if inspected else steps_between(changes)
    sized_for = 0.5 if confidence_level is None else confidence_level
    limits_at = partial(curves.confidence_interval, confidence_level=sized_for)
    shares, limits = np.array(curves.at(within)), np.array(limits_at(within))
    ax = axes(ax)
    for k, mode in enumerate(curves.modes[: len(COLORS)]):
        level = confidence_level if k < _MAX_BANDS else None
        label, style = str(mode).replace("$", r"\$").lstrip("_"), _STYLES[k % len(_STYLES)]
        if inspected:
            bars = None if level is None else np.abs(limits[..., k] - shares[:, k])
            ax.errorbar(ages, shares[:, k], bars, fmt="o", ls=style, lw=1, capsize=2, label=label)
        else:
            draw_steps(ax, ages, shares[:, k], limits[..., k], level, label=label, ls=style)
    left_out = len(curves.modes) - len(COLORS)
    ax.set(xlabel=time_label(unit, "Age"), ylabel="Share failed from each mode")
    ax.set_xlim(left=0)
    # After the last failure few units may be left, and their wide limits would flatten the rest.
    ax.set_ylim(0, 1.1 * limits_at(curves.times[-1])[1].max())
    ax.legend(loc="upper left", title=f"{left_out} rarer not drawn" if left_out > 0 else None)
    return ax
