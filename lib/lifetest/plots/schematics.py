"""What block diagrams and fault trees share: shades of importance, and axes measured in inches."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from lifetest import _checks
from lifetest.plots.style import axes
from lifetest.systems.arguments import by_name

_FONT_SIZE = 9.0
LETTER_WIDTH = 0.072  # inches, at that font size
INK = "0.2"


def shading(
    names: Sequence[str], importance: Mapping[str, float] | None, vmax: float | None
) -> tuple[dict[str, float], dict[str, float]]:
    """Return the importances, if there are any, and each component's shade from 0 to 1."""
    values: dict[str, float] = {}
    if importance is not None:
        for name, value in zip(names, by_name("importance", importance, names), strict=True):
            values[name] = _checks.finite(f"importance[{name!r}]", value)
            if value < 0:
                raise ValueError(f"importance[{name!r}] must be zero or more; got {value!r}.")
    darkest = max(values.values(), default=0) if vmax is None else _checks.positive("vmax", vmax)
    return values, {name: min(values.get(name, 0) / (darkest or 1), 1) for name in names}


def colours(shade: float) -> tuple[Any, str]:
    """Return the fill for a shade, and the colour of text that can be read on it."""
    fill = mpl.colormaps["Blues"](0.9 * shade) if shade else "white"
    return fill, "white" if shade > 0.72 else "black"


def canvas(
    ax: Axes | None, wires: Sequence[Any], xlim: tuple[float, float], ylim: tuple[float, float]
) -> tuple[Axes, float]:
    """Return bare axes with the wires on them, by default of true size, and the font size."""
    width, height = xlim[1] - xlim[0], ylim[1] - ylim[0]
    if ax is None:
        ax, scale = axes(None), 1.0
        figure: Any = ax.figure
        figure.set_layout_engine("none")
        figure.set_size_inches(width, height)
        ax.set_position((0, 0, 1, 1))
    else:
        box, dpi = ax.get_window_extent(), ax.figure.dpi
        scale = min(box.width / dpi / width, box.height / dpi / height, 1.5)
    ax.set(xlim=xlim, ylim=ylim, aspect="equal")
    ax.set_axis_off()
    ax.add_collection(LineCollection(wires, colors=INK, linewidths=1.0, zorder=1))
    return ax, _FONT_SIZE * scale
