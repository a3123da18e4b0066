"""Plots of estimated failure rates."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from lifetest.hazard import StepRate, WindowRate
from lifetest.plots.style import BAND, axes, time_label


def failure_rate(
    estimate: StepRate | WindowRate,
    *,
    confidence_level: float | None = None,
    unit: str | None = None,
    ax: Axes | None = None,
    **line: Any,
) -> Axes:
    """Draw an estimate of the failure rate against age.

    An infinite step is marked by a triangle at the top of the Axes. Shape-constrained estimates
    spike at the ends of the data, so the vertical axis stops at ten times the highest rate on
    the central 90% of the time on test; a triangle also marks where the curve passes that.

    Parameters
    ----------
    estimate : StepRate or WindowRate
        From `lifetest.hazard`.
    confidence_level : float, optional
        For a window estimate, shade the pointwise intervals at this level.
    unit, ax
        The unit of time, in the plural, and where to draw; by default a new figure.
    **line
        Properties of the line, such as ``label``, ``color`` and ``linestyle``.

    Examples
    --------
    >>> estimate = lt.hazard.monotone_rate(lt.datasets.tractor_brakes())
    >>> lt.plots.failure_rate(estimate, unit="hours").get_xlabel()
    'Age (hours)'
    """
    if not isinstance(estimate, StepRate | WindowRate):
        raise ValueError(
            "estimate must come from lifetest.hazard, for example hazard.monotone_rate(sample); "
            f"got {type(estimate).__name__}."
        )
    if isinstance(estimate, StepRate) and confidence_level is not None:
        raise ValueError("Only an estimate from hazard.window_rate has confidence intervals.")
    ax = axes(ax)
    earlier_top = ax.get_ylim()[1] if ax.has_data() else 0.0
    if isinstance(estimate, WindowRate):
        top = _draw_window(ax, estimate, confidence_level, line)
    else:
        top = _draw_steps(ax, estimate, line)
    top = max(1.08 * top, earlier_top) or 1.0
    ax.set_ylim(-0.02 * top, top)
    ax.set_xlabel(time_label(unit, "Age"))
    one = unit.removesuffix("s") if unit and len(unit) > 2 else unit  # "s" and "ms" are no plurals
    ax.set_ylabel(f"Failure rate (per {one})" if one else "Failure rate")
    return ax


def _draw_window(
    ax: Axes, estimate: WindowRate, confidence_level: float | None, line: dict[str, Any]
) -> float:
    ages = np.linspace(*estimate.ages, 1001)
    rates = estimate.rate(ages)
    (drawn,) = ax.plot(ages, rates, **line)
    top = float(np.nanmax(rates))
    if confidence_level is None:
        return top
    low, high = estimate.confidence_interval(ages, confidence_level=confidence_level)
    ax.fill_between(ages, low, high, color=drawn.get_color(), **BAND)
    return min(float(np.nanmax(high)), 1.5 * top or np.inf)


def _draw_steps(ax: Axes, estimate: StepRate, line: dict[str, Any]) -> float:
    edges, rates = estimate.edges, estimate.rates
    finite = np.isfinite(rates)
    heights = np.where(finite, rates, np.nan)
    (drawn,) = ax.plot(np.repeat(edges, 2)[1:-1], np.repeat(heights, 2), **line)

    share = np.concatenate([[0.0], np.cumsum(estimate.exposure)]) / estimate.exposure.sum()
    central = finite & (share[1:] > 0.05) & (share[:-1] < 0.95)
    top = min(rates[finite].max(), 10 * rates[central].max(initial=0.0) or np.inf)
    off_scale = rates > 1.08 * top
    if (starts := edges[:-1][off_scale & ~np.append(False, off_scale[:-1])]).size:
        colour, along_top = drawn.get_color(), ax.get_xaxis_transform()
        ax.plot(starts, np.full(starts.size, 0.98), "^", color=colour, ms=7, transform=along_top)
    return float(top)
