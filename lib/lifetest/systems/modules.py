"""Split a structure into modules: parts that share no component with the rest.

Series, parallel and voting modules of independent inputs have closed forms. Only what is left,
the tangles of shared components, needs a diagram built by oxidd.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from scipy.cluster.hierarchy import DisjointSet

from lifetest.systems import diagrams
from lifetest.systems.diagrams import Diagram
from lifetest.systems.gates import Rule, Table
from lifetest.systems.tangles import PARALLEL, SERIES, Graph, compile_tangle, count_uses, descend


@dataclass(frozen=True)
class Module:
    """A function of independent inputs, which are components or earlier modules, by number.

    `k` inputs must work, or `k` is None and only the diagram tells. Series and parallel modules
    have no diagram.
    """

    inputs: list[int]
    k: int | None
    diagram: Diagram | None


def decompose(table: Table) -> list[Module]:
    """Return the modules, each after its inputs and numbered on from the components."""
    graph, top = _simplify(table)
    if top not in graph:
        return [Module([top], 1, None)]
    graph = _coalesce(graph, top)
    heads = _module_heads(graph, top)
    fresh = count(len(table.names) + len(table.gates))
    _group_twins(graph, heads, fresh)
    for head in sorted(heads):
        _split(graph, head, heads, fresh)

    number = {component: component for component in range(len(table.names))}
    modules: list[Module] = []
    n_nodes = 0
    for head in descend(graph, top)[1]:
        if head in heads:
            rule, inputs = graph[head]
            if len(set(inputs)) < len(inputs) or any(i in graph and i not in heads for i in inputs):
                inputs, rule = compile_tangle(graph, head, heads)
            number[head] = len(table.names) + len(modules)
            modules.append(_module(rule, [number[node] for node in inputs]))
            n_nodes += len(modules[-1].diagram or ())
            diagrams.within_limit(n_nodes)
    return modules


def _module(rule: Rule, inputs: list[int]) -> Module:
    if isinstance(rule, Diagram):
        return Module(inputs, None, rule)
    if rule in (SERIES, PARALLEL):
        return Module(inputs, len(inputs) if rule == SERIES else 1, None)
    return Module(inputs, rule, diagrams.threshold(rule, len(inputs)))


def _simplify(table: Table) -> tuple[Graph, int]:
    """Drop repeated inputs and gates of one input, and merge gates that are written alike."""
    graph: Graph = {}
    alias = list(range(len(table.names)))
    known: dict[object, int] = {}
    for number, (rule, written, _) in enumerate(table.gates, start=len(alias)):
        inputs = [alias[i] for i in written]
        if rule in (1, len(inputs)):
            rule = PARALLEL if rule == 1 else SERIES
            inputs = list(dict.fromkeys(inputs))
        if len(inputs) == 1:
            alias.append(inputs[0])
            continue
        key = (rule, *(inputs if isinstance(rule, Diagram) else sorted(inputs)))
        alias.append(known.setdefault(key, number))
        if alias[-1] == number:
            graph[number] = rule, inputs
    return graph, alias[-1]


def _coalesce(graph: Graph, top: int) -> Graph:
    """Take a series within a series, or a parallel within a parallel, into its only parent."""
    uses, kept = count_uses(graph), {top}
    for rule, inputs in graph.values():
        alike = rule if rule in (SERIES, PARALLEL) else None
        kept.update(i for i in inputs if i in graph and (uses[i] > 1 or graph[i][0] != alike))
    return {
        gate: (rule, descend(graph, gate, kept)[0] if rule in (SERIES, PARALLEL) else inputs)
        for gate, (rule, inputs) in graph.items()
        if gate in kept
    }


def _module_heads(graph: Graph, top: int) -> set[int]:
    """Find the gates that head modules, in linear time (Dutuit and Rauzy, 1996).

    A depth-first walk dates every visit. A gate heads a module if all visits to what lies below
    it fall between the walk's first entering and leaving it.
    """
    first, last, left = {top: 0}, {top: 0}, {}
    clock, stack = 0, [(top, iter(graph[top][1]))]
    while stack:
        for node in stack[-1][1]:
            last[node] = clock = clock + 1
            if first.setdefault(node, clock) == clock and node in graph:
                stack.append((node, iter(graph[node][1])))
                break
        else:
            left[stack.pop()[0]] = clock
    heads = set()
    for gate, leaving in left.items():
        inputs = graph[gate][1]
        earliest, latest = min([first[i] for i in inputs]), max([last[i] for i in inputs])
        if first[gate] < earliest and latest <= leaving:
            heads.add(gate)
        first[gate], last[gate] = min(first[gate], earliest), max(last[gate], latest)
    return heads


def _group_twins(graph: Graph, heads: set[int], fresh: Iterator[int]) -> None:
    """Make one module of inputs that always appear together, in series or in parallel."""
    parents = defaultdict(list)
    for gate, (_, inputs) in graph.items():
        for node in inputs:
            if node in heads or node not in graph:
                parents[node].append(gate)
    twins = defaultdict(list)
    for node, gates in parents.items():
        twins[tuple(gates)].append(node)
    renamed = {}
    for shared, nodes in twins.items():
        rule, inputs = graph[shared[0]]
        whole_gate = len(shared) == 1 and len(nodes) == len(inputs)
        alike = rule in (SERIES, PARALLEL) and all(graph[gate][0] == rule for gate in shared)
        if len(nodes) > 1 and alike and not whole_gate:
            group = next(fresh)
            graph[group] = rule, nodes
            heads.add(group)
            renamed.update(dict.fromkeys(nodes, group))
    for gate in {gate for node in renamed for gate in parents[node]}:
        rule, inputs = graph[gate]
        graph[gate] = rule, list(dict.fromkeys([renamed.get(node, node) for node in inputs]))


def _split(graph: Graph, head: int, heads: set[int], fresh: Iterator[int]) -> None:
    """Divide the inputs of a series or parallel module into groups that share nothing."""
    rule, inputs = graph[head]
    if rule not in (SERIES, PARALLEL) or all(i in heads or i not in graph for i in inputs):
        return
    leaves, gates = descend(graph, head, heads)
    linked = DisjointSet(leaves + gates)
    for gate in gates[:-1]:
        for node in graph[gate][1]:
            linked.merge(gate, node)
    groups = defaultdict(list)
    for node in inputs:
        groups[linked[node]].append(node)
    if len(groups) == 1:
        return
    parts = []
    for nodes in groups.values():
        parts.append(nodes[0] if len(nodes) == 1 else next(fresh))
        if len(nodes) > 1:
            graph[parts[-1]] = rule, nodes
    heads.update(part for part in parts if part in graph)
    graph[head] = rule, parts
