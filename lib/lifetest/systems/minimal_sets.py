"""Minimal path and cut sets: counted, searched and listed module by module."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from lifetest._checks import FloatArray
from lifetest.systems import diagrams, workspace
from lifetest.systems.diagrams import Diagram
from lifetest.systems.modules import Module

LIST_LIMIT = 1_000_000
_LARGE_DIAGRAM = 500_000


def _set_size(module: Module, cuts: bool) -> int | None:
    return len(module.inputs) - module.k + 1 if cuts and module.k else module.k


def family(module: Module, *, cuts: bool) -> Diagram:
    """Return a module's minimal sets, as a zero-suppressed diagram over its inputs."""
    if size := _set_size(module, cuts):
        return diagrams.threshold(size, len(module.inputs))
    diagram = module.diagram
    assert diagram is not None
    inside, outside = (diagram.low, diagram.high) if cuts else (diagram.high, diagram.low)

    # A minimal set lacks the input, or has it and would not do without it (Rauzy, 1993). For a
    # monotone function, a set that does without it is minimal there too, so a difference suffices.
    def minimise(manager: Any) -> Any:
        sets = [manager.base(), manager.empty()] if cuts else [manager.empty(), manager.base()]
        for level, run in diagram.layers:
            node = manager.singleton(level).make_node
            pairs = zip(inside[run].tolist(), outside[run].tolist(), strict=True)
            sets += [node(sets[has] - sets[lacks], sets[lacks]) for has, lacks in pairs]
        return sets[-1]

    large = len(diagram) > _LARGE_DIAGRAM
    return workspace.build(diagram.n_inputs, minimise, zero_suppressed=True, large=large)


def count(modules: Sequence[Module], n_components: int, *, cuts: bool) -> int:
    """Count the minimal sets, exactly and without listing them."""
    counts = [1] * n_components
    for module in modules:
        counts.append(_count(module, [counts[i] for i in module.inputs], cuts))
    return counts[-1]


def _count(module: Module, weights: list[int], cuts: bool) -> int:
    if (size := _set_size(module, cuts)) in (1, len(weights)):
        return sum(weights) if size == 1 else math.prod(weights)
    answers = np.array([0, 1], dtype=object)  # Python's integers, which do not overflow
    sets = family(module, cuts=cuts)
    return sets.fold(lambda i, low, high: low + weights[i] * high, answers)[-1]


def cheapest(modules: Sequence[Module], costs: FloatArray, *, cuts: bool) -> FloatArray:
    """Return, for each column of component costs, the least total cost of a minimal set."""
    least = list(costs)
    for module in modules:
        inputs = np.array([least[i] for i in module.inputs])
        if module.k is None and module.diagram:
            least.append(_least_costs(module.diagram, inputs, flipped=cuts)[-1].copy())
        else:
            least.append(np.sort(inputs, axis=0)[: _set_size(module, cuts)].sum(axis=0))
    return least[-1]


def _least_costs(diagram: Diagram, costs: FloatArray, *, flipped: bool = False) -> FloatArray:
    """Cost the cheapest route from each node to node 1, paying to go high; `flipped`, 0 and low."""
    answers = np.multiply.outer([np.inf, 0.0], np.ones(costs.shape[1:]))
    if flipped:
        return diagram.fold(lambda i, low, high: np.minimum(high, costs[i] + low), answers[::-1])
    return diagram.fold(lambda i, low, high: np.minimum(low, costs[i] + high), answers)


def listing(
    modules: Sequence[Module], n_components: int, *, cuts: bool, max_size: int | None = None
) -> list[tuple[int, ...]]:
    """List the minimal sets of at most `max_size` components, smallest first."""
    kind = "cut" if cuts else "path"
    advice = f"Ask for the small ones with max_size, or count them with count_{kind}_sets."
    refusal = ValueError(f"More than {LIST_LIMIT:,} minimal {kind} sets would be listed. {advice}")
    if max_size is None and count(modules, n_components, cuts=cuts) > LIST_LIMIT:
        raise refusal
    found, n_members = [], 0
    for members in _walk(modules, n_components, cuts, max_size or n_components):
        found.append(members)
        n_members += len(members)
        if len(found) > LIST_LIMIT:
            raise refusal
        if n_members > 20 * LIST_LIMIT:
            raise ValueError(
                f"The minimal {kind} sets hold more than {20 * LIST_LIMIT:,} names. {advice}"
            )
    return sorted(found, key=lambda members: (len(members), members))


def _walk(
    modules: Sequence[Module], n_components: int, cuts: bool, max_size: int
) -> Iterator[tuple[int, ...]]:
    """Follow every route that can still end in a set that is small enough, and no other."""
    smallest = [1.0] * n_components
    tables = {}
    for number, module in enumerate(modules, start=n_components):
        sets = family(module, cuts=cuts)
        least = _least_costs(sets, np.array([smallest[i] for i in module.inputs]))
        smallest.append(float(least[-1]))
        asked = np.array([*module.inputs, -1])[sets.level]
        tables[number] = asked.tolist(), sets.low.tolist(), sets.high.tolist(), least.tolist()

    # A route is a place, a chain of places to return to, the members so far, and the count of
    # members that it may still take beyond the fewest that would complete it.
    chosen: list[int] = []
    routes: list[Any] = [(len(smallest) - 1, -1, None, 0, max_size - smallest[-1])]
    while routes:
        number, node, resume, n_chosen, slack = routes.pop()
        del chosen[n_chosen:]
        while slack >= 0:
            if node == 1:
                if resume is None:
                    yield tuple(sorted(chosen))
                    break
                number, node, resume = resume
                continue
            inputs, lows, highs, costs = tables[number]
            part, low, high = inputs[node], lows[node], highs[node]
            if (spare := slack + costs[node] - costs[low]) >= 0:
                routes.append((number, low, resume, len(chosen), spare))
            slack += costs[node] - smallest[part] - costs[high]
            if part < n_components:
                chosen.append(part)
                node = high
            else:
                number, node, resume = part, -1, (number, high, resume)


def relevant(modules: Sequence[Module], n_components: int) -> list[bool]:
    """Say of each component whether it belongs to some minimal set."""
    matters = [False] * (n_components + len(modules) - 1) + [True]
    for number in reversed(range(n_components, len(matters))):
        module = modules[number - n_components]
        asked = dict(module.diagram.layers) if module.diagram else range(len(module.inputs))
        for position in asked:
            matters[module.inputs[position]] = matters[number]
    return matters[:n_components]
