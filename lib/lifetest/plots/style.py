"""The book's one plot style."""

from typing import Any

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes

from lifetest._checks import IntArray

#: The palette of Okabe and Ito, which stays distinct under the common kinds of colour blindness.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")

#: How to draw a line that the data are compared with, such as the exponential diagonal.
REFERENCE: dict[str, Any] = {"color": "0.35", "linestyle": "--", "linewidth": 1.0}
#: How to shade a band, or the space between limits.
BAND: dict[str, Any] = {"alpha": 0.18, "linewidth": 0}

STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLORS),
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": "medium",
    "figure.constrained_layout.use": True,
    "figure.dpi": 120,
    "figure.facecolor": "white",
    "figure.figsize": (6.4, 3.8),
    "font.size": 10,
    "grid.color": "0.92",
    "image.cmap": "cividis",
    "legend.fontsize": "small",
    "legend.edgecolor": "none",
    "lines.linewidth": 1.7,
    "lines.markersize": 4,
}


def use_style() -> None:
    """Make the book's colour-blind-safe style matplotlib's default for later figures.

    Examples
    --------
    >>> lt.plots.use_style()
    >>> plt.rcParams["axes.prop_cycle"].by_key()["color"][0]
    '#0072B2'
    """
    mpl.rcParams.update(STYLE)


def axes(ax: Axes | None) -> Axes:
    """Return `ax`, or the Axes of a new figure."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots()[1]


def evenly(size: int, most: int) -> IntArray:
    """Choose at most so many of `size` places, evenly spaced from the first to the last."""
    return np.linspace(0, size - 1, min(size, most)).round().astype(int)


def time_label(unit: str | None, quantity: str = "Time") -> str:
    """Label an axis of times, with their unit where it is known."""
    return f"{quantity} ({unit})" if unit else quantity
