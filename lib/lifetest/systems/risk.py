"""The importances of risk analysis, each a ratio to the system's chance of failing."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.systems import arguments, diagrams, minimal_sets, probability, workspace
from lifetest.systems.diagrams import Diagram
from lifetest.systems.modules import Module

_SMALLEST = 1e-300
_TRY_HARDER = "Pass fussell_vesely=True to try regardless, which can take minutes."
_AT_LIMIT = "Its diagrams pass the limit on nodes or on memory."
# A bounded effort is spent only on a module whose diagram and family of cut sets are no larger than
# these, and ends after making so many nodes. Counts, unlike seconds, are alike on every machine.
_MOST_DIAGRAM, _MOST_FAMILY, _MOST_STEPS, _MOST_MADE = 500_000, 10_000, 10_000_000, 20_000_000
_LARGE_FAMILY = 2000
_BATCH_NODES = 1_000_000


def measures(
    modules: Sequence[Module],
    names: Sequence[str],
    p: FloatArray,
    q: FloatArray,
    fussell_vesely: bool | str,
) -> pd.DataFrame:
    """Return the table of `System.importance`."""
    _, fails, slopes = probability.evaluate(modules, p[:, None], q[:, None], importance=True)
    risk, birnbaum = float(fails[0]), slopes[:, 0]
    if risk < _SMALLEST:
        raise ValueError(
            f"The system's chance of failing is {risk:.3g}, and these importances are ratios to "
            f"it, so it must be {_SMALLEST:g} or more. birnbaum_importance has no such need."
        )
    criticality = np.minimum(q * (birnbaum / risk), 1)
    table = {"birnbaum": birnbaum, "criticality": criticality}
    if fussell_vesely:
        unions = _cut_unions(modules, p, q, bounded=fussell_vesely == "auto")
        table["fussell_vesely"] = np.minimum(unions / risk, 1)
        if missing := [names[i] for i in np.flatnonzero(np.isnan(unions)).tolist()]:
            _checks.warn(
                f"Exact Fussell-Vesely importance is too costly for {len(missing):,} of the "
                f"{len(names):,} components ({arguments.listed(missing, 3)}), and is NaN for them. "
                "It lies between criticality and q * achievement_worth. The other columns are "
                f"complete and exact. {_TRY_HARDER if fussell_vesely == 'auto' else _AT_LIMIT}"
            )
    table["achievement_worth"] = 1 + p * (birnbaum / risk)

    # Subtract each component's part of the risk; where that would lose a digit, evaluate afresh.
    left, leaders = risk * (1 - criticality), np.flatnonzero(criticality > 0.5)
    for run in diagrams.chunks(len(leaders), probability.width(modules, len(p))):
        perfect = np.arange(len(p))[:, None] == leaders[run]
        chances = np.where(perfect, 1.0, p[:, None]), np.where(perfect, 0.0, q[:, None])
        left[leaders[run]] = probability.evaluate(modules, *chances)[1]
    with np.errstate(divide="ignore"):
        table["reduction_worth"] = risk / left
    return pd.DataFrame(table, index=pd.Index(names, name="component"))


def _cut_unions(
    modules: Sequence[Module], p: FloatArray, q: FloatArray, *, bounded: bool
) -> FloatArray:
    """Return the chance that a minimal cut set holding each component has failed; NaN if costly.

    Such a set is a minimal cut set of the component's module, joined to what the module needs of
    each module around it. These parts share no component, so the chance is a product: the
    component's own chance of failing, and at each level the chance that its *partners* in some
    minimal set have failed.
    """
    n = len(q)
    states, slopes = probability.by_module(modules, p[:, None], q[:, None], importance=True)
    partners = np.ones(len(states))
    for number in reversed(range(n, len(states))):
        module = modules[number - n]
        inputs = states[module.inputs]
        if module.k is None:
            within = _tangled(module, inputs, bounded)
        else:
            # Where all inputs stand alike, it is the chance of failing once this input has failed.
            within = states[number, 1, 0] + inputs[:, 0, 0] * slopes[module.inputs, 0]
        partners[module.inputs] = partners[number] * within
    relevant = np.array(minimal_sets.relevant(modules, n))
    return np.where(relevant & (q > 0), q * partners[:n], 0.0)


def _tangled(module: Module, inputs: FloatArray, bounded: bool) -> FloatArray:
    found = np.full(len(inputs), np.nan)
    if bounded and len(module.diagram or ()) > _MOST_DIAGRAM:
        return found
    with suppress(diagrams.TooLargeError, MemoryError):
        family = minimal_sets.family(module, cuts=True)
        if bounded and (len(family) > _MOST_FAMILY or len(family) * len(inputs) > _MOST_STEPS):
            return found
        job = partial(_fill, found, family, inputs, _MOST_MADE if bounded else np.inf)
        workspace.run(len(inputs), job, large=len(family) > _LARGE_FAMILY)
    return found


def _fill(
    found: FloatArray, family: Diagram, inputs: FloatArray, allowance: float, manager: Any
) -> None:
    """Build for each input the diagram of "its partners in some set have all failed", and weigh it.

    Here a variable is true when its input has failed. Results go into `found` as they come, so that
    those finished outlive a node limit.
    """
    layers = [
        (level, run.start, family.low[run].tolist(), family.high[run].tolist())
        for level, run in family.layers
    ]
    never = manager.false()

    def climb(unions: list[Any], start: int) -> list[Any]:
        """Add for each node, from a layer upward, the event that one of its sets has failed."""
        for level, _, lows, highs in layers[start:]:
            choose = manager.var(level).ite
            pairs = [(unions[high], unions[low]) for high, low in zip(highs, lows, strict=True)]
            unions += [
                lacks if has is never else choose(has | lacks, lacks) for has, lacks in pairs
            ]
        return unions

    whole = climb([never, manager.true()], 0)
    batch: dict[int, Any] = {}
    held = manager.approx_num_inner_nodes()
    for position in reversed(range(len(layers))):
        level, first, _, highs = layers[position]
        batch[level] = climb([never] * first + [whole[high] for high in highs], position + 1)[-1]
        made = manager.approx_num_inner_nodes() - held
        if position == 0 or not 0 <= made <= _BATCH_NODES:  # it falls if oxidd has collected
            _weigh(manager, batch, inputs, found)
            batch.clear()
            if position == 0 or (allowance := allowance - max(made, _BATCH_NODES)) < 0:
                return
            manager.gc()
            held = manager.approx_num_inner_nodes()


def _weigh(manager: Any, events: dict[int, Any], inputs: FloatArray, found: FloatArray) -> None:
    uncertain = {level: event for level, event in events.items() if not event.valid()}
    found[[level for level in events if level not in uncertain]] = 1
    if uncertain:
        nodes, roots = workspace.export(manager, list(uncertain.values()), len(inputs))
        p, q = inputs[:, :, 0].T
        values = nodes.fold(lambda i, low, high: p[i] * low + q[i] * high, np.array([0.0, 1.0]))
        found[list(uncertain)] = values[roots]
