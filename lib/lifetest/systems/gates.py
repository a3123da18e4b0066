"""A structure as it was written: gates over named components, nested or in a flat table."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from lifetest._checks import FloatArray
from lifetest.systems.diagrams import Diagram, chunks


@dataclass(frozen=True)
class Network:
    """The ends of each link of a gate that is a network, and the order they were written in."""

    links: tuple[tuple[Hashable, Hashable], ...]
    written: tuple[int, ...]
    source: Hashable
    target: Hashable
    directed: bool


#: How a gate depends on its inputs: the least count that must work, or a monotone diagram.
Rule: TypeAlias = int | Diagram


@dataclass(frozen=True, eq=False, repr=False)
class Gate:
    """A monotone function of other gates and of components, which are given by name."""

    rule: Rule
    parts: tuple["Gate | str", ...]
    network: Network | None = None
    #: What a fault-tree file calls the gate.
    title: str = ""


@dataclass(frozen=True)
class Table:
    """Gates by number. The components come first, a gate follows its inputs, the top is last."""

    names: tuple[str, ...]
    gates: tuple[tuple[Rule, tuple[int, ...], Network | None], ...]
    titles: tuple[str, ...]

    def nest(self, leaves: Sequence[Gate | str]) -> Gate:
        """Return the top gate, with `leaves` in the places of the components."""
        parts = list(leaves)
        for (rule, inputs, network), title in zip(self.gates, self.titles, strict=True):
            parts.append(top := Gate(rule, tuple(parts[i] for i in inputs), network, title))
        return top

    def life(self, times: FloatArray) -> FloatArray:
        """Return the life of the top gate for each column of component lives."""
        lives = np.empty((len(self.names) + len(self.gates), times.shape[1]))
        lives[: len(self.names)] = times
        for number, (rule, inputs, _) in enumerate(self.gates, start=len(self.names)):
            lives[number] = _life(rule, lives.take(inputs, axis=0))
        return lives[-1]


def _life(rule: Rule, lives: FloatArray) -> FloatArray:
    if isinstance(rule, Diagram):
        runs = chunks(lives.shape[1], len(rule))
        return np.concatenate([_longest_path(rule, lives[:, run]) for run in runs])
    if rule == 1:
        return lives.max(axis=0)
    if rule == len(lives):
        return lives.min(axis=0)
    return np.partition(lives, -rule, axis=0)[-rule]


def _longest_path(diagram: Diagram, lives: FloatArray) -> FloatArray:
    answers = np.repeat([[-np.inf], [np.inf]], lives.shape[1], axis=1)
    values = diagram.fold(lambda i, low, high: np.maximum(low, np.minimum(lives[i], high)), answers)
    return values[-1].copy()


def depth_first(top: Any, inputs: Callable[[Any], Iterable[Any]]) -> tuple[list[Any], list[Any]]:
    """Walk without recursion; list the nodes that have no `inputs`, and the others bottom up."""
    leaves, gates, seen, stack = [], [], {top}, [(top, iter(inputs(top)))]
    while stack:
        for node in stack[-1][1]:
            if node not in seen:
                seen.add(node)
                if below := inputs(node):
                    stack.append((node, iter(below)))
                    break
                leaves.append(node)
        else:
            gates.append(stack.pop()[0])
    return leaves, gates


def _as_written(part: Gate | str) -> Sequence[Gate | str]:
    """Return a gate's parts in the user's order, which a network's diagram does not keep."""
    if isinstance(part, str):
        return ()
    return [part.parts[i] for i in part.network.written] if part.network else part.parts


def flatten(top: Gate) -> Table:
    """List the gates below `top`, each once, and the components in the order of first mention."""
    names, gates = depth_first(top, _as_written)
    number = {part: i for i, part in enumerate(names + gates)}
    rows = ((gate.rule, tuple([number[p] for p in gate.parts]), gate.network) for gate in gates)
    return Table(tuple(names), tuple(rows), tuple(gate.title for gate in gates))
