"""Fault trees, with the usual gate symbols, shaded by importance."""

import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Circle, PathPatch, Polygon
from matplotlib.path import Path
from matplotlib.textpath import text_to_path

from lifetest import _checks
from lifetest.plots.schematics import INK, canvas, colours, shading
from lifetest.systems import FaultTree, System, minimal_sets
from lifetest.systems.gates import Gate, flatten
from lifetest.systems.modules import Module
from lifetest.systems.structure import as_system

_MOST_SYMBOLS = 150
# Lengths are in inches.
_SIZE, _GAP, _LINE = 0.36, 0.12, 0.15
_WIDEST = 5.2  # a wider tree cannot be read on a phone

#: The outlines of the gates, as a start and then pairs of a control point and an end.
_AND = [(-1, -1), (-1, 0), (-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, 0), (1, -1), (0, -1)]
_OR = [(-1, -1), (-1.1, 0.6), (0, 1), (1.1, 0.6), (1, -1), (0, -0.3)]


@dataclass(eq=False)
class _Node:
    """A symbol: "event", "transfer", "AND", "OR" or a vote such as "2/3". Its top is at (x, y)."""

    symbol: str
    label: str
    shade: float = 0.0
    note: str = ""
    inputs: list["_Node"] = field(default_factory=list)
    x: float = 0.0
    y: float = 0.0

    def walk(self) -> Iterator["_Node"]:
        yield self
        for node in self.inputs:
            yield from node.walk()

    def text(self, letters: int) -> str:
        return "\n".join([*textwrap.wrap(self.label, letters), *self.note.splitlines()])


def _extent(text: str) -> tuple[float, float]:
    font, lines = FontProperties(size=9), text.splitlines()
    widths = (text_to_path.get_text_width_height_descent(line, font, False)[0] for line in lines)
    return max(widths, default=0) / 67, _LINE * len(lines)  # points, with room for hinting


def _as_vote(gate: Gate) -> tuple[int, tuple[Gate | str, ...]]:
    """Return how many of which parts must fail. A network fails with any of its cut sets."""
    n = len(gate.parts)
    if isinstance(gate.rule, int):
        return n - gate.rule + 1, gate.parts
    alone = [Module(list(range(n)), None, gate.rule)]
    if minimal_sets.count(alone, n, cuts=True) > _MOST_SYMBOLS:
        raise OverflowError
    cuts = minimal_sets.listing(alone, n, cuts=True)
    return 1, tuple(Gate(1, tuple(gate.parts[i] for i in cut)) for cut in cuts)


def _grow(top: Gate, depth: int, values: dict[str, float], shades: dict[str, float]) -> _Node:
    """Open the gates level by level, each once. Raise OverflowError if that draws too much."""
    root, numbers = _Node("", ""), count(1)
    opened: dict[Gate, _Node] = {}
    queue: list[tuple[_Node, Gate | str, int]] = [(root, top, 0)]
    for node, part, level in queue:
        while level and not isinstance(part, str) and len(part.parts) == 1:
            part = part.parts[0]
        if isinstance(part, str):
            node.symbol, node.label, node.shade = "event", part, shades[part]
            node.note = f"{values[part]:.3g}" if values else ""
        elif part in opened or level == depth:
            below = flatten(part).names
            node.symbol, node.shade = "transfer", max(shades[name] for name in below)
            node.label, node.note = part.title, f"({len(below):,} events)"
            if first := opened.get(part):
                node.label = first.label = first.label or f"gate {next(numbers)}"
                node.note = "(repeated)"
        else:
            needed, parts = _as_vote(part)
            node.symbol = {len(parts): "AND", 1: "OR"}.get(needed, f"{needed}/{len(parts)}")
            node.label, node.inputs = part.title, [_Node("", "") for _ in parts]
            opened[part] = node
            queue += zip(node.inputs, parts, [level + 1] * len(parts), strict=True)
            if len(queue) > _MOST_SYMBOLS:
                raise OverflowError(level)
    return root


def _spread(node: _Node, left: float, y: float) -> float:
    """Place inputs side by side below their gate, and return the right edge."""
    width, height = _extent(node.text(12 if y else 30))
    width, right = max(width, _SIZE) + 2 * _GAP, left
    node.y = y - (height + 1.5 * _GAP if node.inputs and height else 0)
    for child in node.inputs:
        right = _spread(child, right, node.y - _SIZE - 2 * _GAP)
    node.x = (node.inputs[0].x + node.inputs[-1].x) / 2 if node.inputs else left + width / 2
    shift = max(left + width / 2 - node.x, 0)  # a gate's name can be wider than its inputs
    for each in node.walk():
        each.x += shift
    return max(right + shift, node.x + width / 2)


def _indent(node: _Node, x: float, y: float) -> float:
    """Give each symbol a row of its own, indented below its gate, and return the bottom edge."""
    spare = max(_extent(node.text(36))[1] - _SIZE, 0) / 2
    node.x, node.y = x, y - spare
    y = node.y - _SIZE - spare - _GAP
    for child in node.inputs:
        y = _indent(child, x + _SIZE, y)
    return y


def _patch(node: _Node, **style: Any) -> Any:
    centre, half = np.array([node.x, node.y - _SIZE / 2]), _SIZE / 2
    if node.symbol == "event":
        return Circle((node.x, node.y - half), half, **style)
    if node.symbol == "transfer":
        return Polygon(centre + half * np.array([(-1, -1), (0, 1), (1, -1)]), **style)
    points = _AND if node.symbol == "AND" else _OR
    codes = [Path.MOVETO, *[Path.CURVE3] * len(points), Path.CLOSEPOLY]
    return PathPatch(Path(centre + half * np.array([*points, *points[:1] * 2]), codes), **style)


def _draw(root: _Node, indented: bool, ax: Axes | None) -> Axes:
    wires, labels, corners = [], [], []
    for node in root.walk():
        text = node.text(36 if indented else 30 if node is root else 12)
        width, height = _extent(text)
        x, y = node.x, node.y - _SIZE - (height + _GAP) / 2
        if indented:
            x, y = node.x + _SIZE / 2 + _GAP + width / 2, node.y - _SIZE / 2
        elif node.inputs:
            y = node.y + _GAP + height / 2
            wires.append([(x, y if text else node.y), (x, node.y)])
        labels.append((x - width / 2 if indented else x, y, text, bool(node.inputs)))
        corners += [(x - width / 2, y - height / 2), (x + width / 2, y + height / 2)]
        corners += [(node.x - _SIZE / 2, node.y - _SIZE), (node.x + _SIZE / 2, node.y)]
        for child in node.inputs:
            bar = child.y + _GAP / 2 if indented else node.y - _SIZE - _GAP
            wires.append(
                [(node.x, node.y - _SIZE / 2), (node.x, bar), (child.x, bar), (child.x, child.y)]
            )
    low, high = np.min(corners, axis=0) - _GAP, np.max(corners, axis=0) + _GAP
    ax, size = canvas(ax, wires, (low[0], high[0]), (low[1], high[1]))
    style: dict[str, Any] = {"va": "center", "parse_math": False, "zorder": 3}
    box = {"boxstyle": "square,pad=0.35", "fc": "white", "ec": INK, "lw": 0.8}
    for node, (x, y, text, boxed) in zip(root.walk(), labels, strict=True):
        ax.add_patch(_patch(node, fc=colours(node.shade)[0], ec=INK, lw=1.0, zorder=2))
        if text:
            side = "left" if indented else "center"
            ax.text(x, y, text, ha=side, fontsize=size, bbox=box if boxed else None, **style)
        if node.inputs:
            small = size * min(0.8, 2.8 / len(node.symbol))
            ax.text(node.x, node.y - 0.53 * _SIZE, node.symbol, ha="center", size=small, **style)
    return ax


def fault_tree(
    system: System | FaultTree,
    importance: Mapping[str, float] | None = None,
    *,
    top: str | None = None,
    depth: int | None = None,
    layout: str = "auto",
    vmax: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the ways in which a system fails, with each basic event shaded by its importance.

    A circle is a component's failure, drawn wherever it is mentioned. Parts in series meet in an OR
    gate and parts in parallel in an AND gate; a gate marked m/n fires when m of its n inputs have
    *failed*. A triangle stands for a gate that is drawn elsewhere or lies below `depth`, and has
    the shade of its most important event. A network or a structure function is drawn as its
    minimal cut sets. More than 150 symbols are refused, with the depth that would fit.

    Parameters
    ----------
    system : lifetest.systems.System or lifetest.systems.FaultTree
        Gates that were read from a file keep their names.
    importance, vmax, ax : optional
        As in `block_diagram`.
    top : str, optional
        The words for the top event.
    depth : int, optional
        The levels of gates to draw; by default all.
    layout : {"auto", "spread", "indented"}
        A gate's inputs stand side by side, or each on a row of its own. ``"auto"`` spreads them if
        the tree can then be read on a phone.

    Examples
    --------
    >>> s = lt.systems.series("pump", lt.systems.parallel("a", "b"))
    >>> ax = lt.plots.fault_tree(s, s.structural_importance(), top="No flow")
    >>> [text.get_text().split() for text in ax.texts][:4]
    [['No', 'flow'], ['OR'], ['pump', '0.75'], ['AND']]
    """
    _checks.one_of("layout", layout, ("auto", "spread", "indented"))
    if isinstance(system, FaultTree):
        top, system = top or system.top, system.system
    values, shades = shading(as_system(system).components, importance, vmax)
    levels = _MOST_SYMBOLS if depth is None else _checks.count("depth", depth)
    try:
        root = _grow(system._top, levels, values, shades)
    except OverflowError as error:
        advice = f"Pass depth={error.args[0]}, draw" if any(error.args) else "Draw"
        raise ValueError(
            f"The tree would have more than {_MOST_SYMBOLS} symbols. {advice} a subsystem (top= of "
            "read_open_psa picks a gate), or plot the largest importances as bars."
        ) from None
    root.label = str(top or root.label or "System fails")
    width = _spread(root, 0.0, 0.0)
    if indented := layout == "indented" or (layout == "auto" and width > _WIDEST):
        _indent(root, 0.0, 0.0)
    return _draw(root, indented, ax)
