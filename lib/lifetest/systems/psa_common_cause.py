"""Common-cause groups of the Open-PSA format, expanded into independent basic events."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations
from xml.etree.ElementTree import Element

from lifetest._checks import warn
from lifetest.systems.psa_model import Definition

_MOST_EVENTS = 5000  # in one group
_MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")
_SUM_TOLERANCE = 1e-3  # factors are often printed to three decimals


def expand(
    group: Definition, members: list[str], evaluate: Callable[[Definition], float]
) -> dict[tuple[str, ...], float]:
    """Return the probability of the event that fails each set of members, and no others."""
    model = group.attribute(group.element, "model")
    if model not in _MODELS:
        raise group.error(f"has the model {model!r}. Choose from {', '.join(_MODELS)}.")

    def chance(element: Element) -> float:
        if not 0 <= (value := evaluate(replace(group, element=element))) <= 1:
            raise group.error(f"has a <{element.tag}> of {value}, which is not between 0 and 1.")
        return value

    n = len(members)
    total = chance(group.part("distribution"))
    factors = [chance(element) for element in _factors(group, model, n)]
    shares = _shares(group, model, n, factors)
    if (n_events := sum(math.comb(n, k) for k in shares)) > _MOST_EVENTS:
        raise group.error(
            f"would expand into {n_events:,} events, and the limit is {_MOST_EVENTS:,}. "
            "Use the beta-factor model for a group so large."
        )
    return {some: total * share for k, share in shares.items() for some in combinations(members, k)}


def _factors(group: Definition, model: str, n: int) -> list[Element]:
    """Return the factors by level. They run on from the model's lowest, and may stop short of n."""
    holder = group.part("factors", "factor")
    written = [holder] if holder.tag == "factor" else list(holder)
    if not written or any(element.tag != "factor" for element in written):
        raise group.error("must have one or more <factor> in its <factors>, and nothing else.")
    lowest = {"beta-factor": n, "MGL": 2}.get(model, 1)
    levels: list[int] = []
    for element in written:
        if "level" in element.attrib:
            levels.append(int(group.number(element, "level", whole=True)))
        else:
            levels.append(levels[-1] + 1 if levels else lowest)
    if sorted(levels) != list(range(lowest, n + 1))[: len(levels)]:
        wanted = f"one factor, of level {n}"
        if lowest < n:
            wanted = f"one factor for each level from {lowest} upward, and none beyond {n}"
        raise group.error(
            f"has factors of the levels {levels}. With {n} members, {model} takes {wanted}."
        )
    return [written[levels.index(level)] for level in sorted(levels)]


def _shares(group: Definition, model: str, n: int, factors: list[float]) -> dict[int, float]:
    """Return, by size, the probability of one event as a share of one member's total."""
    if model == "beta-factor":
        return {1: 1 - factors[0], n: factors[0]}
    if model == "MGL":
        steps = enumerate([*factors, 0.0])
        by_size = [math.prod(factors[:i]) * (1 - further) for i, further in steps]
    else:
        by_size = [k * factor for k, factor in enumerate(factors, start=1)]
        if not (weight := math.fsum(by_size)):
            raise group.error("has factors that are all zero. They should add to 1.")
        by_size = [share / weight for share in by_size]
    ways = [math.comb(n - 1, i) for i in range(len(by_size))]  # sets that hold a given member
    if model != "phi-factor":
        return {i + 1: share / ways[i] for i, share in enumerate(by_size)}
    # The format asks for a sum of 1 in two senses: over the levels, and over a member's events.
    sums = math.fsum(factors), math.fsum(w * f for w, f in zip(ways, factors, strict=True))
    if all(abs(one - 1) > _SUM_TOLERANCE for one in sums):
        problem = f"has factors that add to {sums[0]:g}, not 1; they are used as given."
        warn(str(group.error(problem)))
    return dict(enumerate(factors, start=1))
