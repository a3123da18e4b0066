"""The curves by which life laws are compared."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from lifetest import _checks
from lifetest.laws import average_hazard, cumulative_hazard, failure_rate, ttt_transform
from lifetest.laws.hazards import age_at, lifetime_law
from lifetest.plots.style import REFERENCE, axes, time_label

_LINE_STYLES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
_POINTS = 300
_OF_AGE = {
    "failure-rate": (failure_rate, "Failure rate"),
    "average-hazard": (average_hazard, "Average hazard"),
    "cumulative-hazard": (cumulative_hazard, "Cumulative hazard"),
    "survival": (lambda law, t: np.exp(-cumulative_hazard(law, t)), "Share surviving"),
}


def law_curves(
    laws: Mapping[str, Any],
    *,
    curve: str = "failure-rate",
    up_to: float | None = None,
    ax: Axes | None = None,
    unit: str | None = None,
) -> Axes:
    """Draw one curve for each of several life laws, in lines that differ in colour and dashes.

    Parameters
    ----------
    laws : mapping
        Labels and their laws: SciPy distributions, fits, or objects with ``sf`` or ``logsf``.
    curve : {"failure-rate", "average-hazard", "cumulative-hazard", "survival", "ttt"}
        What to draw; see `lifetest.laws`. ``"ttt"`` is the scaled total-time-on-test transform.
    up_to : float, optional
        The last age shown. By default, the first at which 99% have failed under one of the laws.
    unit, ax
        The unit of time, and where to draw.

    Examples
    --------
    >>> laws = {"Weibull": stats.weibull_min(2), "Makeham": lt.laws.makeham(2)}
    >>> lt.plots.law_curves(laws, unit="years").get_ylabel()
    'Failure rate (1/years)'
    """
    _checks.one_of("curve", curve, [*_OF_AGE, "ttt"])
    if not isinstance(laws, Mapping) or not laws:
        raise ValueError(
            "laws must map labels to distributions, as in {'Weibull': stats.weibull_min(2)}."
        )
    function: Any
    if curve == "ttt":
        x = np.linspace(0, 1, _POINTS + 1)
        function, x_label, y_label = ttt_transform, "Share failed", "Scaled time on test"
    else:
        x = np.linspace(0, _last_age(laws, up_to), _POINTS + 1)[1:]
        function, y_label = _OF_AGE[curve]
        x_label = time_label(unit, "Age")
        if unit and curve in ("failure-rate", "average-hazard"):
            y_label += f" (1/{unit})"
    heights = [function(law, x) for law in laws.values()]
    ax = axes(ax)
    for label, height, style in zip(laws, heights, cycle(_LINE_STYLES)):
        ax.plot(x, height, linestyle=style, label=label)
    if curve == "ttt":
        ax.plot([0, 1], [0, 1], **REFERENCE)
    ax.set(xlabel=x_label, ylabel=y_label, xlim=(0, x[-1]), ylim=(0, None))
    ax.legend()
    return ax


def _last_age(laws: Mapping[str, Any], up_to: float | None) -> float:
    if up_to is not None:
        return _checks.positive("up_to", up_to)
    lives = [lifetime_law(str(label), law) for label, law in laws.items()]
    last = min(age_at(law, np.array([np.log(100)]))[0] for law in lives)
    if np.isinf(last):
        raise ValueError("Under each distribution more than 1% of units never fail; give up_to.")
    return float(last)
