"""Build the decision diagram of a module whose gates share inputs."""

import math
import operator
from collections import Counter
from collections.abc import Callable, Container, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from typing import Any, TypeAlias

import numpy as np

from lifetest.systems import diagrams, workspace
from lifetest.systems.diagrams import Diagram
from lifetest.systems.gates import Rule, depth_first

#: The rule and the inputs of each gate. A number that is not a key is a component.
Graph: TypeAlias = dict[int, tuple[Rule, list[int]]]

#: Rules that stay true when inputs are merged or regrouped: all must work, or any one.
SERIES, PARALLEL = 0, 1

_TRIAL_NODES = 2_500_000
_FEW_NODES = 2**15  # up to here, choosing an order costs more than it saves
_ROUNDS = 30  # of drawing an order together


def descend(graph: Graph, top: int, closed: Container[int] = ()) -> tuple[list[int], list[int]]:
    """Walk depth first, but into no `closed` gate; list the leaves, and the gates bottom up."""
    return depth_first(
        top, lambda n: graph[n][1] if n == top or (n in graph and n not in closed) else ()
    )


def compile_tangle(graph: Graph, head: int, heads: set[int]) -> tuple[list[int], Diagram]:
    """Return the inputs of the module below `head`, in the order chosen, and its diagram.

    The order of the inputs can change the size of the diagram a thousandfold, and no rule is best
    for all structures. Each of a few gets a trial; if none finishes, the one that got furthest
    may use the whole node limit.
    """
    tangle = {gate: graph[gate] for gate in descend(graph, head, heads)[1]}
    trials = []
    for order, allowance in _orders(tangle, head):
        trials.append(trial := _Trial(tangle, order, allowance))
        with suppress(diagrams.TooLargeError):
            return order, workspace.build(len(order), trial.construct, small=len(trials) == 1)
    order = max(trials, key=lambda trial: trial.progress).order
    return order, workspace.build(len(order), _Trial(tangle, order, math.inf).construct, large=True)


def _orders(tangle: Graph, head: int) -> Iterator[tuple[list[int], int]]:
    """Yield orders and allowances: a walk briefly, the most promising of six, and the walks.

    The walks are depth first: gates before leaves; light inputs first; heavy inputs first.
    """

    def walk_by(key: Callable[[int], Any]) -> list[int]:
        arranged = {g: (rule, sorted(inputs, key=key)) for g, (rule, inputs) in tangle.items()}
        return descend(arranged, head)[0]

    walks = [walk_by(lambda node: node not in tangle)]
    yield walks[0], _FEW_NODES
    uses = count_uses(tangle)
    weight = dict.fromkeys(uses, 1)
    for gate, (_, inputs) in tangle.items():
        weight[gate] = sum(weight[node] for node in inputs)
    walks.append(walk_by(lambda node: (weight[node], -uses[node])))
    walks.append(walk_by(lambda node: (-weight[node], -uses[node])))
    candidates = walks + [_drawn_together(tangle, walk) for walk in walks]
    best = min(candidates, key=partial(_crowding, tangle))
    for order in [best, *(walk for walk in walks if walk != best)]:
        yield order, _TRIAL_NODES


def _drawn_together(tangle: Graph, order: list[int]) -> list[int]:
    """Bring the inputs of each gate closer, by the heuristic FORCE of Aloul, Markov and Sakallah.

    A gate and its inputs make a group. Each round moves every node to the mean of the centres of
    its groups.
    """
    number = {node: i for i, node in enumerate([*order, *tangle])}
    groups = [[number[node] for node in (gate, *inputs)] for gate, (_, inputs) in tangle.items()]
    place = np.arange(len(number), dtype=float)
    for gate, *inputs in groups:
        place[gate] = place[inputs].mean()
    group, member = np.array([(i, node) for i, nodes in enumerate(groups) for node in nodes]).T
    for _ in range(_ROUNDS):
        centres = np.bincount(group, place[member]) / np.bincount(group)
        pulls = np.bincount(member, centres[group]) / np.bincount(member)
        place[np.argsort(pulls, kind="stable")] = np.arange(len(number))
    return [order[i] for i in np.argsort(place[: len(order)])]


def _crowding(tangle: Graph, order: list[int]) -> int:
    """Sum over the levels the squared count of gates that have some inputs settled, but not all.

    Those gates are what a diagram has to remember, so this is a guide to its size.
    """
    settled = {leaf: level for level, leaf in enumerate(order)}
    changes = [0] * len(order)
    for gate, (_, inputs) in tangle.items():
        levels = [settled[node] for node in inputs]
        settled[gate] = max(levels)
        changes[min(levels)] += 1
        changes[max(levels)] -= 1
    return sum(count**2 for count in accumulate(changes))


def count_uses(graph: Graph) -> Counter[int]:
    return Counter(node for _, inputs in graph.values() for node in inputs)


@dataclass
class _Trial:
    """One attempt at a diagram, given up once it has made `allowance` nodes."""

    tangle: Graph
    order: list[int]
    allowance: float
    progress: int = 0

    def construct(self, manager: Any) -> Any:
        ceiling = manager.approx_num_inner_nodes() + self.allowance
        uses = count_uses(self.tangle)
        function = {leaf: manager.var(level) for level, leaf in enumerate(self.order)}
        depth = {leaf: level for level, leaf in enumerate(self.order)}
        for gate, (rule, inputs) in self.tangle.items():
            if not isinstance(rule, Diagram):
                inputs = sorted(inputs, key=depth.__getitem__)
            for result in _steps(manager, rule, [function[node] for node in inputs]):
                if manager.approx_num_inner_nodes() > ceiling:
                    raise diagrams.TooLargeError
                function[gate] = result
                self.progress += 1
            depth[gate] = min([depth[node] for node in inputs])
            for node in inputs:
                uses[node] -= 1
                if not uses[node]:
                    del function[node]  # so that oxidd may collect its nodes
        return result


def _steps(manager: Any, rule: Rule, operands: list[Any]) -> Iterator[Any]:
    """Yield partial results, ending with the gate's function.

    The deepest operand comes first, so each further one goes on top of the result, not through it.
    """
    if rule in (SERIES, PARALLEL):
        yield from accumulate(reversed(operands), operator.and_ if rule == SERIES else operator.or_)
        return
    diagram = rule if isinstance(rule, Diagram) else diagrams.threshold(rule, len(operands))
    nodes = [manager.false(), manager.true()]
    for level, run in diagram.layers:
        choose = operands[level].ite
        pairs = zip(diagram.high[run].tolist(), diagram.low[run].tolist(), strict=True)
        nodes += [choose(nodes[high], nodes[low]) for high, low in pairs]
        yield nodes[-1]
