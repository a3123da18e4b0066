"""Reliability block diagrams, shaded by importance."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from lifetest.plots.schematics import INK, LETTER_WIDTH, canvas, colours, shading
from lifetest.systems import System, minimal_sets
from lifetest.systems.gates import Network
from lifetest.systems.modules import Module
from lifetest.systems.structure import as_system

_BLOCK_LIMIT = 200
_TOO_MANY = (
    f"The diagram would have more than {_BLOCK_LIMIT} blocks. Draw a subsystem, or plot the "
    "largest importances as bars."
)
_BLOCK_HEIGHT, _GAP = 0.40, 0.11  # inches

_Point = tuple[float, float]


@dataclass
class _Sketch:
    """A drawing whose wire enters at (0, 0) and leaves at (width, 0), centred on that line."""

    width: float
    height: float
    blocks: list[tuple[_Point, str]] = field(default_factory=list)
    wires: list[list[_Point]] = field(default_factory=list)
    votes: list[tuple[_Point, str]] = field(default_factory=list)
    junctions: list[_Point] = field(default_factory=list)
    arrows: list[list[_Point]] = field(default_factory=list)

    def add(self, other: "_Sketch", right: float, up: float) -> None:
        def moved(point: _Point) -> _Point:
            return point[0] + right, point[1] + up

        self.blocks += [(moved(point), name) for point, name in other.blocks]
        self.votes += [(moved(point), text) for point, text in other.votes]
        self.wires += [list(map(moved, wire)) for wire in other.wires]
        self.arrows += [list(map(moved, arrow)) for arrow in other.arrows]
        self.junctions += map(moved, other.junctions)
        if len(self.blocks) > _BLOCK_LIMIT:
            raise ValueError(_TOO_MANY)


def _vote(k: int, parts: Sequence[_Sketch]) -> _Sketch:
    if k == len(parts):
        chain = _Sketch(0, max(part.height for part in parts))
        for part in parts:
            chain.add(part, chain.width, 0)
            chain.width += part.width
        return chain
    inner, height = max(part.width for part in parts), sum(part.height for part in parts)
    left, right = _GAP, _GAP + inner + (0.16 if k > 1 else 0)
    stack = _Sketch(right + (0.3 if k > 1 else _GAP), height)
    stack.wires += [[(0, 0), (left, 0)], [(right, 0), (stack.width, 0)]]
    top = height / 2
    for part in parts:
        x, y = left + (inner - part.width) / 2, top - part.height / 2
        stack.add(part, x, y)
        stack.wires += [
            [(left, 0), (left, y), (x, y)],
            [(x + part.width, y), (right, y), (right, 0)],
        ]
        top -= part.height
    if k > 1:
        stack.votes.append(((right, 0), f"{k}/{len(parts)}"))
    return stack


def _columns(network: Network) -> list[list[Hashable]]:
    """Group the junctions by their distance from the source, with the target alone at the end."""
    links = [network.links[position] for position in network.written]
    left = dict.fromkeys(end for link in links for end in link)
    del left[network.source], left[network.target]
    columns = [[network.source]]
    while left:
        near = [b for one in columns[-1] for u, v in links for a, b in ((u, v), (v, u)) if a == one]
        columns.append([end for end in dict.fromkeys(near) if end in left] or [next(iter(left))])
        for junction in columns[-1]:
            del left[junction]
    return [*columns, [network.target]]


def _network(network: Network, names: Sequence[str], width: float) -> _Sketch:
    across, down = 1.5 * width + 4 * _GAP, 2 * _BLOCK_HEIGHT + 3 * _GAP
    columns = _columns(network)
    place = {
        junction: (_GAP + i * across, ((len(column) - 1) / 2 - j) * down)
        for i, column in enumerate(columns)
        for j, junction in enumerate(column)
    }
    end = place[network.target][0]
    sketch = _Sketch(end + _GAP, 0, junctions=list(place.values()))
    sketch.wires += [[(0, 0), (_GAP, 0)], [(end, 0), (sketch.width, 0)]]
    taken = list(place.values())
    for position in network.written:
        start, stop = (place[junction] for junction in network.links[position])
        x, middle = (start[0] + stop[0]) / 2, (start[1] + stop[1]) / 2
        if start[0] != stop[0] and {network.source, network.target} & {*network.links[position]}:
            middle = max(start[1], stop[1], key=abs)  # level with the inner junction
        shifts = (sign * i * (_BLOCK_HEIGHT + _GAP) for i in count() for sign in (1, -1))
        y = next(
            middle + shift
            for shift in shifts
            if all(abs(x - a) > width or abs(middle + shift - b) > _BLOCK_HEIGHT for a, b in taken)
        )
        taken.append((x, y))
        sketch.blocks.append(((x, y), names[position]))
        lead = (width + _GAP) / 2 * ((stop[0] > start[0]) - (stop[0] < start[0]))
        sketch.wires.append([start, (x - lead, y), (x + lead, y), stop])
        if network.directed:
            sketch.arrows.append([(x + lead, y), stop])
    sketch.height = 2 * max(abs(y) for _, y in taken) + _BLOCK_HEIGHT + _GAP
    return sketch


def _layout(system: System, width: float) -> _Sketch:
    table = system._table
    if len(table.names) > _BLOCK_LIMIT:
        raise ValueError(_TOO_MANY)
    whole, height = width + 2 * _GAP, _BLOCK_HEIGHT + _GAP
    wire: list[_Point] = [(0, 0), (whole, 0)]
    sketches = [_Sketch(whole, height, [((whole / 2, 0), name)], [wire]) for name in table.names]
    for rule, inputs, network in table.gates:
        parts = [sketches[i] for i in inputs]
        if isinstance(rule, int):
            sketches.append(_vote(rule, parts))
        elif network is not None and max(inputs) < len(table.names):
            sketches.append(_network(network, [table.names[i] for i in inputs], width))
        else:
            gate = [Module(list(range(len(inputs))), None, rule)]
            if minimal_sets.count(gate, len(inputs), cuts=False) > _BLOCK_LIMIT:
                raise ValueError(_TOO_MANY)
            paths = minimal_sets.listing(gate, len(inputs), cuts=False)
            sketches.append(_vote(1, [_vote(len(p), [parts[i] for i in p]) for p in paths]))
    return sketches[-1]


def block_diagram(
    system: System,
    importance: Mapping[str, float] | None = None,
    *,
    vmax: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a system as blocks between two terminals, each shaded and labelled by its importance.

    The system works while working blocks join the left end to the right. A circle marked k/n needs
    k of the n lines that enter it. A component is drawn wherever it is mentioned. A structure
    function, or a network with subsystems on its links, is drawn as its minimal path sets. More
    than 200 blocks are refused.

    Parameters
    ----------
    system : lifetest.systems.System
    importance : mapping or Series, optional
        A value of zero or more for each component. Without it the blocks are white.
    vmax : float, optional
        The value that gets the darkest shade; by default the largest. Zero is white.
    ax : Axes, optional
        By default a new figure of the diagram's own size.

    Examples
    --------
    >>> s = lt.systems.series("pump", lt.systems.parallel("a", "b"))
    >>> ax = lt.plots.block_diagram(s, s.structural_importance())
    >>> print(ax.texts[0].get_text())
    pump
    0.75
    """
    names = as_system(system).components
    values, shades = shading(names, importance, vmax)
    labels = {name: f"{name}\n{values[name]:.3g}" if values else name for name in names}
    letters = max(len(line) for label in labels.values() for line in label.split("\n"))
    width = max(0.5, LETTER_WIDTH * letters + 0.14)
    sketch = _layout(system, width)
    top = (sketch.height + _GAP) / 2
    ax, font_size = canvas(ax, sketch.wires, (-_GAP, sketch.width + _GAP), (-top, top))

    dots = [(0.0, 0.0), (sketch.width, 0.0), *sketch.junctions]
    ax.scatter([x for x, _ in dots], [y for _, y in dots], s=10, color=INK, zorder=2)
    text: dict[str, Any] = {"ha": "center", "va": "center", "zorder": 4, "parse_math": False}
    for (x, y), name in sketch.blocks:
        fill, ink = colours(shades[name])
        corner = x - width / 2, y - _BLOCK_HEIGHT / 2
        ax.add_patch(Rectangle(corner, width, _BLOCK_HEIGHT, fc=fill, ec=INK, lw=0.8, zorder=3))
        ax.text(x, y, labels[name], color=ink, fontsize=font_size, **text)
    circle = {"boxstyle": "circle,pad=0.2", "fc": "white", "ec": INK, "lw": 0.8}
    for (x, y), vote in sketch.votes:
        ax.text(x, y, vote, fontsize=0.9 * font_size, bbox=circle, **text)
    arrow = {"arrowstyle": "-|>", "color": INK, "shrinkA": 0, "shrinkB": 2, "lw": 0.8}
    for start, stop in sketch.arrows:
        ax.annotate("", stop, start, arrowprops=arrow, zorder=2)
    return ax
