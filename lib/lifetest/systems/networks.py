"""Two-terminal networks, whose links are the components."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifetest._checks import IntArray
from lifetest.systems import diagrams
from lifetest.systems.arguments import listed
from lifetest.systems.gates import Gate, Network
from lifetest.systems.structure import System

_Links = dict[str, tuple[Hashable, Hashable]]


def from_network(
    links: Mapping[str, tuple[Hashable, Hashable]],
    source: Hashable,
    target: Hashable,
    *,
    directed: bool = False,
) -> System:
    """Make a system that works while working links join `source` to `target`.

    Paths are not listed. The cost grows with the width of the network and hardly with its length:
    a ladder of a thousand rungs is quick, and square grids pass the node limit at 12 junctions a
    side.

    Parameters
    ----------
    links : mapping
        The two junctions that each component joins, by the component's name. Junctions never
        fail. To put a subsystem on a link, or one component on two, use `System.replace`.
    source, target : hashable
        Two of the junctions.
    directed : bool
        Whether a link carries only from its first junction to its second.

    Examples
    --------
    >>> links = {"a": ("in", 1), "b": ("in", 2), "c": (1, 2), "d": (1, "out"), "e": (2, "out")}
    >>> bridge = lt.systems.from_network(links, "in", "out")
    >>> bridge.structural_importance().to_dict()
    {'a': 0.375, 'b': 0.375, 'c': 0.125, 'd': 0.375, 'e': 0.375}
    """
    ends = _checked(links, source, target)
    place = _sweep(ends, source)
    names = sorted(ends, key=lambda name: sorted(place.get(end, -1) for end in ends[name])[::-1])
    level = {name: i for i, name in enumerate(names)}
    written = tuple(level[name] for name in ends)
    network = Network(tuple(ends[name] for name in names), written, source, target, bool(directed))
    moves = _moves(network) if target in place else []
    if not any((move == 1).any() for move in moves):
        raise ValueError(f"No route leads from {source!r} to {target!r}, even if all links work.")
    return System(Gate(diagrams.reduced(moves), tuple(names), network))


def _checked(links: Any, source: Hashable, target: Hashable) -> _Links:
    if not isinstance(links, Mapping) or not links:
        raise ValueError("links must map each component's name to a pair of junctions.")
    for name, pair in links.items():
        is_pair = isinstance(pair, tuple | list) and len(pair) == 2
        if not (isinstance(name, str) and name and is_pair and all(map(_hashable, pair))):
            raise ValueError(
                f"links must map a name (a string) to a pair of junctions; got {name!r}: {pair!r}."
            )
    junctions = list(dict.fromkeys(end for pair in links.values() for end in pair))
    for label, junction in (("source", source), ("target", target)):
        if not _hashable(junction) or junction not in junctions:
            raise ValueError(f"{label} is {junction!r}, but the junctions are {listed(junctions)}.")
    if source == target:
        raise ValueError(f"source and target must differ; both are {source!r}.")
    return {name: (start, end) for name, (start, end) in links.items()}


def _hashable(junction: Any) -> bool:
    try:
        hash(junction)
        return bool(junction == junction)  # NaN is no junction
    except TypeError:
        return False


def _sweep(links: _Links, source: Hashable) -> dict[Hashable, int]:
    """Number the junctions so that few of those passed still have a neighbour ahead."""
    neighbours: dict[Hashable, dict[Hashable, None]] = defaultdict(dict)
    for start, end in links.values():
        if start != end:
            neighbours[start][end] = neighbours[end][start] = None
    ahead = {junction: len(neighbours[junction]) for junction in (source, *neighbours)}
    passed: dict[Hashable, int] = {}
    candidates = {source: None}

    def growth(junction: Hashable) -> int:
        closed = sum(other in passed and ahead[other] == 1 for other in neighbours[junction])
        return (ahead[junction] > 0) - closed

    while candidates:
        junction = min(candidates, key=growth)
        passed[junction] = len(passed)
        del candidates[junction]
        for other in neighbours[junction]:
            ahead[other] -= 1
            if other not in passed:
                candidates[other] = None
    return passed


def _moves(network: Network) -> list[IntArray]:
    """Decide the links in turn, remembering only which open junctions reach which.

    A junction is open, and holds a slot, from its first link to its last. A state has one word for
    each slot, whose bits are the slots that it reaches. The source has slot 0, the target slot 1.
    """
    last = {junction: level for level, link in enumerate(network.links) for junction in link}
    slots, n_slots = _slots(network, last)
    if n_slots > 64:
        raise diagrams.TooLargeError
    word = np.min_scalar_type(2**n_slots - 1)
    bits = np.array([1 << slot for slot in range(n_slots)], dtype=word)
    states, moves, n_nodes = bits[None], [], 0
    for level, link in enumerate(network.links):
        diagrams.within_limit(n_nodes := n_nodes + len(states))
        diagrams.within_limit(states.nbytes // 8)
        start, end = slots[link[0]], slots[link[1]]
        joined = _join(states, start, end, bits)
        if not network.directed:
            joined = _join(joined, end, start, bits)
        after = np.concatenate([states, joined])
        for slot in {slots[junction] for junction in link if last[junction] == level} - {1}:
            after &= ~bits[slot]
            if slot:
                after[:, slot] = bits[slot]  # as new, for the next junction that takes the slot
        works, fails = after[:, 0] & bits[1] > 0, after[:, 0] == 0
        if level >= last[network.target]:
            fails |= ~(after[:, 2:] & bits[1]).any(axis=1)
        move, undecided = works.astype(np.int64), ~(works | fails)
        keys = after[undecided].view(f"V{n_slots * word.itemsize}").ravel()
        keys, which = np.unique(keys, return_inverse=True)
        move[undecided] = 2 + which
        states = keys.view(word).reshape(-1, n_slots)
        moves.append(move.reshape(2, -1).T)
    return moves


def _slots(network: Network, last: Mapping[Hashable, int]) -> tuple[dict[Hashable, int], int]:
    slots, n_slots = {network.source: 0, network.target: 1}, 2
    free: list[int] = []
    for level, link in enumerate(network.links):
        for junction in link:
            if junction not in slots:
                slots[junction] = free.pop() if free else n_slots
                n_slots = max(n_slots, slots[junction] + 1)
        free += sorted({slots[junction] for junction in link if last[junction] == level} - {0, 1})
    return slots, n_slots


def _join(states: NDArray[Any], start: int, end: int, bits: NDArray[Any]) -> NDArray[Any]:
    """Add a working link, and forget what can no longer matter, so that more states coincide."""
    states = np.where(states & bits[start], states | states[:, end, None], states)
    reached, others = states[:, :1], states[:, 2:]
    others &= ~reached
    others[reached & bits[2:] > 0] = 0
    others[others & bits[1] > 0] = bits[1]
    states[:, 1] = bits[1]
    return states
