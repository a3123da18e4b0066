"""Ordered decision diagrams held as arrays, so that a pass takes one NumPy step for each level."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifetest._checks import BoolArray, IntArray
from lifetest.numerics.runs import runs

#: The most nodes that the diagrams of one system may hold, finished or under construction.
NODE_LIMIT = 10_000_000

_WORKING_VALUES = 2**21  # floats in one working array: 16 megabytes


class TooLargeError(ValueError):
    """Work that passes the node limit, or the fewer nodes for which there is `room` in memory."""

    def __init__(self, *what: str, room: int | None = None) -> None:
        super().__init__(*what)
        self.room = room

    def __str__(self) -> str:
        limit = f"{NODE_LIMIT:,} nodes. Analyse"
        if self.room is not None and self.room < NODE_LIMIT:
            limit = f"{self.room:,} nodes that fit in this process's memory. Allow it more, analyse"
        return (
            f"{self.args[0] if self.args else 'The decision diagram of this system'} passes the "
            f"limit of {limit} independent subsystems apart, or simulate the system with its "
            "methods works and life."
        )


def within_limit(n_nodes: int, *what: str) -> None:
    if n_nodes > NODE_LIMIT:
        raise TooLargeError(*what)


def chunks(n_columns: int, n_rows: int) -> list[slice]:
    """Cut columns into runs that keep an array of `n_rows` rows small."""
    return runs(n_columns, max(_WORKING_VALUES // n_rows, 1))


@dataclass(frozen=True, eq=False)
class Diagram:
    """A function of `n_inputs` binary inputs.

    Node v asks about input ``level[v]`` and goes on to ``high[v]`` if it is 1, else to ``low[v]``.
    Nodes 0 and 1 are the answers, and have level `n_inputs`. The others follow from the deepest
    level upward, so a node comes after its successors and the root is last.

    Read with zeros suppressed, the same arrays hold a family of sets: one set for each route to
    node 1, whose members are the inputs at which the route went high.
    """

    n_inputs: int
    level: IntArray
    low: IntArray
    high: IntArray

    def __len__(self) -> int:
        return len(self.level)

    @cached_property
    def layers(self) -> list[tuple[int, slice]]:
        """Each input that the function depends on, with its run of nodes, deepest first."""
        edges = [*(np.flatnonzero(np.diff(self.level)) + 1).tolist(), len(self)]
        return list(zip(self.level[edges[:-1]].tolist(), map(slice, edges, edges[1:]), strict=True))

    def fold(self, step: Callable[[int, Any, Any], Any], answers: NDArray[Any]) -> NDArray[Any]:
        """Give nodes 0 and 1 the `answers`, and every other ``step(input, low, high)``."""
        values = np.empty((len(self), *answers.shape[1:]), dtype=answers.dtype)
        values[:2] = answers
        for level, nodes in self.layers:
            low, high = values.take(self.low[nodes], axis=0), values.take(self.high[nodes], axis=0)
            values[nodes] = step(level, low, high)
        return values


def assemble(n_inputs: int, level: IntArray, low: IntArray, high: IntArray) -> Diagram:
    """Put the two answers in front of the inner nodes, which are numbered from 2."""
    return Diagram(
        n_inputs,
        np.concatenate([[n_inputs, n_inputs], level]),
        np.concatenate([[0, 1], low]),
        np.concatenate([[0, 1], high]),
    )


def threshold(k: int, n: int) -> Diagram:
    """Make the diagram of "at least k of n"; with zeros suppressed, of all sets of k out of n."""
    within_limit(k * (n - k + 1), f"The decision diagram of {k:,} out of {n:,}")
    # A node is a level and a count of ones still needed, which runs from `fewest` to `most`.
    levels = np.arange(n - 1, -1, -1)
    fewest, most = np.maximum(k - levels, 1), np.minimum(k, n - levels)
    widths = most - fewest + 1
    offset = 2 + np.cumsum(widths) - widths - fewest
    row = np.repeat(np.arange(n), widths)
    needed = np.arange(2, len(row) + 2) - offset[row]
    below = offset[row - 1] + needed
    return assemble(
        n, levels[row], np.where(needed > row, 0, below), np.where(needed == 1, 1, below - 1)
    )


def reduced(moves: Sequence[IntArray]) -> Diagram:
    """Merge the equivalent states of a machine that reads one input at each step.

    Row j of ``moves[i]`` says where state j goes if input i is 0 and if it is 1: to the answer 0
    or 1, or to 2 plus the number of a state of the next step. The function must not be constant.
    """
    nodes = np.arange(2)
    size, layers = 2, []
    for level in reversed(range(len(moves))):
        low, high = nodes[moves[level].T]
        asks = low != high
        pairs, which = np.unique(low[asks] * size + high[asks], return_inverse=True)
        layers.append((np.full(len(pairs), level), *np.divmod(pairs, size)))
        low[asks] = size + which
        nodes = np.concatenate([[0, 1], low])
        size += len(pairs)
    return assemble(len(moves), *map(np.concatenate, zip(*layers, strict=True)))


def from_truth_table(table: BoolArray) -> Diagram:
    """Reduce a table that is not constant and has one axis of length 2 for each input."""
    tree = [2 + np.arange(2**depth) for depth in range(1, table.ndim)]
    return reduced([step.reshape(-1, 2) for step in (*tree, table.astype(np.int64))])
