"""Pictures of a repair log: each system's record, and the mean count of repairs."""

import numpy as np
from matplotlib.axes import Axes

from lifetest import _checks, repairs
from lifetest.plots.steps import draw_steps, steps_between
from lifetest.plots.style import COLORS, REFERENCE, axes, evenly, time_label
from lifetest.repairs.history import History, require_history

_MAX_LINES = 100
_MAX_LABELS = 25


def events(history: History, *, unit: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw a line for each system's record, longest at the top, with a mark at each visit.

    A visit with several repairs has a larger mark. Of more than 100 systems, 100 are drawn, evenly
    spaced in the order of their records' lengths.

    Examples
    --------
    >>> seats = lt.repairs.History(*lt.datasets.table("valve_seats").to_numpy().T)
    >>> lt.plots.events(seats, unit="days").get_xlabel()
    'Age (days)'
    """
    history = require_history(history, "plots.events")
    n = history.n_systems
    shown = np.argsort(history.ends, kind="stable")[evenly(n, _MAX_LINES)]
    lines = np.arange(1, shown.size + 1)
    line_of = np.zeros(n, dtype=int)
    line_of[shown] = lines
    heights = line_of[history.owners]
    drawn = heights > 0
    ax = axes(ax)
    ax.hlines(lines, 0, history.ends[shown], color="0.6", linewidth=0.8)
    sizes = 14 * np.minimum(history.counts[drawn], 3) ** 1.5
    ax.scatter(history.ages[drawn], heights[drawn], sizes, COLORS[1], zorder=3, clip_on=False)
    if n <= _MAX_LABELS:
        names = [f"{name:g}" if isinstance(name, float) else str(name) for name in history.systems]
        ax.set_yticks(lines, [names[system] for system in shown], parse_math=False)
    else:
        ax.set_yticks([])
    which = "System" if n <= _MAX_LABELS else f"{n:,} systems"
    ax.set(xlabel=time_label(unit, "Age"), ylim=(0, shown.size + 1))
    ax.set_ylabel(which if shown.size == n else f"{shown.size} of {which}")
    ax.set_xlim(left=0)
    ax.grid(False, axis="y")
    return ax


def mean_cumulative(
    history: History,
    *,
    model: repairs.PowerLawFit | None = None,
    confidence_level: float | None = 0.95,
    variance: str = "robust",
    label: str = "Mean count",
    unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the mean cumulative count of repairs. It bends upward if they come faster with age.

    Parameters
    ----------
    history : History
        The repair log.
    model : PowerLawFit, optional
        A fit to draw beside it.
    confidence_level : float or None
        The level of the pointwise limits; None draws none.
    variance : {"robust", "poisson"}
        See `~lifetest.repairs.MeanCumulative.confidence_interval`.
    label, unit, ax
        The curve's name, the unit of time, and where to draw.

    Examples
    --------
    >>> seats = lt.repairs.History(*lt.datasets.table("valve_seats").to_numpy().T)
    >>> lt.plots.mean_cumulative(seats, model=lt.repairs.fit(seats)).get_ylabel()
    'Repairs for each system'
    """
    curve = repairs.mean_cumulative(require_history(history, "plots.mean_cumulative"))
    if not isinstance(model, repairs.PowerLawFit | None):
        raise ValueError(f"model must come from repairs.fit; got {type(model).__name__}.")
    _checks.one_of("variance", variance, repairs.dispersion.VARIANCES)
    ages, within = steps_between(np.append(curve.ages, history.ends))
    level, limits = confidence_level, None
    if level is not None:
        limits = curve.confidence_interval(within, confidence_level=level, variance=variance)
    ax = axes(ax)
    draw_steps(ax, ages, curve.at(within), limits, level, label=label, ls="-")
    if model is not None:
        ages = np.linspace(0, ages[-1], 200)
        name = f"Power law, shape {model.shape:.3g}"
        ax.plot(ages, model.expected(ages), label=name, **REFERENCE)
    # Few systems reach the last ages, and their wide limits would flatten the rest.
    top = max(float(np.max(np.asarray(line.get_ydata()))) for line in ax.lines)
    ax.set_ylim(0, min(ax.dataLim.y1 * 1.05, 2 * top) if top else None)
    ax.set(xlabel=time_label(unit, "Age"), ylabel="Repairs for each system")
    ax.set_xlim(0, ax.dataLim.x1 * 1.02)
    ax.legend(loc="upper left")
    return ax
