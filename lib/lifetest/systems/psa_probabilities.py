"""The probabilities of basic events in the Open-PSA format: expressions and common causes."""

import math
import operator
from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from itertools import combinations, pairwise
from typing import Any
from xml.etree.ElementTree import Element

from lifetest._checks import warn
from lifetest.systems import periodic_tests
from lifetest.systems.psa_model import Definition

_PLAIN_UNITS = ("bool", "int", "float", "hours", "hours-1", "demands")
_MOST_EVENTS = 5000  # in one group
_MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")
_SUM_TOLERANCE = 1e-3  # factors are often printed to three decimals


def _not_negative(*values: float) -> None:
    if min(values) < 0:
        raise ValueError("negative argument")


def _exponential(rate: float, t: float) -> float:
    _not_negative(rate, t)
    return -math.expm1(-rate * t)


def _repairable(on_demand: float, rate: float, repair_rate: float, t: float) -> float:
    _not_negative(on_demand, 1 - on_demand, rate, repair_rate, t)
    total = rate + repair_rate
    settled = rate / total * _exponential(total, t) if total else 0.0
    return min(settled + on_demand * math.exp(-total * t), 1.0)


def _weibull(scale: float, shape: float, shift: float, t: float) -> float:
    _not_negative(scale, shape, shift, t)
    return -math.expm1(-(((t - shift) / scale) ** shape)) if t > shift else 0.0


def _given(condition: bool, needed: str, result: float) -> float:
    if not condition:
        raise ValueError(f"it needs {needed}")
    return result


def _lognormal(mean: float, error_factor: float, level: float) -> float:
    needed = "a positive mean, an error factor of 1 or more, and a level between 0 and 1"
    return _given(mean > 0 and error_factor >= 1 and 0 < level < 1, needed, mean)


def _lognormal_from_logs(mu: float, sigma: float) -> float:
    if 0 < mu < 1 < sigma:
        raise ValueError(
            "two arguments are the mean and deviation of the logarithm, and these look like a mean "
            "and an error factor. If so, add the error factor's level, such as 0.95"
        )
    return _given(sigma >= 0, "a deviation of zero or more", math.exp(mu + sigma**2 / 2))


def _histogram(start: float, *bins: float) -> float:
    """Average the bins' values, weighted by their widths. Upper bounds and values alternate."""
    widths = [high - low for low, high in pairwise([start, *bins[::2]])]
    area = math.fsum(width * value for width, value in zip(widths, bins[1::2], strict=True))
    return _given(min(widths) > 0, "bounds that rise", area) / math.fsum(widths)


#: The meaning of each operation, by its count of arguments (None for one or more).
_OPERATIONS: dict[str, dict[int | None, Callable[..., float]]] = {
    "exponential": {2: _exponential},
    "GLM": {4: _repairable},
    "Weibull": {4: _weibull},
    "periodic-test": {
        4: periodic_tests.instant_repair,
        5: periodic_tests.instant_test,
        11: periodic_tests.general,
    },
    # The point value of a random deviate is its mean.
    "uniform-deviate": {2: lambda low, high: _given(low <= high, "low <= high", (low + high) / 2)},
    "normal-deviate": {2: lambda mean, sd: _given(sd >= 0, "a deviation of zero or more", mean)},
    "lognormal-deviate": {2: _lognormal_from_logs, 3: _lognormal},
    "gamma-deviate": {2: lambda k, scale: _given(min(k, scale) > 0, "positive values", k * scale)},
    "beta-deviate": {2: lambda a, b: _given(min(a, b) > 0, "positive values", a) / (a + b)},
    "histogram": {None: _histogram},
    "neg": {1: operator.neg},
    "add": {None: lambda *x: math.fsum(x)},
    "sub": {None: lambda *x: reduce(operator.sub, x)},
    "mul": {None: lambda *x: math.prod(x)},
    "div": {None: lambda *x: reduce(operator.truediv, x)},
    "min": {None: lambda *x: min(x)},
    "max": {None: lambda *x: max(x)},
    "mean": {None: lambda *x: math.fsum(x) / len(x)},
    "pow": {2: math.pow},
    "abs": {1: abs},
    "exp": {1: math.exp},
    "log": {1: math.log},
    "log10": {1: math.log10},
    "sqrt": {1: math.sqrt},
    "pi": {0: lambda: math.pi},
}
_SUPPORTED = {*_OPERATIONS, "float", "int", "bool", "parameter", "system-mission-time", "bin"}


def expression(owner: Definition) -> list[Element]:
    """Return the body of a definition, or refuse its outermost construct that is not read."""
    inner = [element for top in owner.body() for element in top.iter()]
    for element in (*inner, owner.element):
        if element is not owner.element and element.tag not in _SUPPORTED:
            raise owner.error(
                f"uses <{element.tag}>, which is not supported. Give a point value with <float>, "
                "<exponential>, <Weibull>, <GLM>, <periodic-test>, a deviate or arithmetic."
            )
        if (unit := element.get("unit", "float").strip()) not in _PLAIN_UNITS:
            raise owner.error(f"uses the unit {unit!r}, which is not converted. Give it in hours.")
    for element in (*inner, owner.element):
        is_bin = [child.tag == "bin" for child in element]
        if element.tag == "histogram":
            sound = len(is_bin) > 1 and is_bin == [False] + [True] * (len(is_bin) - 1)
        else:
            sound = not any(is_bin) and (element.tag != "bin" or len(element) == 2)
        if not sound:
            raise owner.error(
                "has a <histogram> or a <bin> of the wrong form. A <histogram> holds its lower "
                "bound and then one or more <bin>, each with an upper bound and a value."
            )
    return owner.body()


def value(
    element: Element, inputs: list[Any], owner: Definition, *, mission_time: float | None
) -> Any:
    """Evaluate one element of an expression, given the values of its children.

    The result is a float, except that a bin hands on its pair of values to its histogram.
    """
    tag = element.tag
    if element is owner.element:
        return inputs[0]
    if tag == "bin":
        return inputs
    if tag == "histogram":
        inputs = [inputs[0], *(one for pair in inputs[1:] for one in pair)]
    if tag == "bool":
        return float(owner.boolean(element))
    if tag in ("float", "int"):
        return owner.number(element, "value", whole=tag == "int")
    if tag == "system-mission-time":
        if mission_time is None:
            raise owner.error("depends on <system-mission-time>. Pass mission_time, in hours.")
        return mission_time
    forms = _OPERATIONS[tag]
    operation = forms.get(len(inputs), forms.get(None) if inputs else None)
    if operation is None:
        needed = "one or more" if None in forms else " or ".join(map(str, forms))
        raise owner.error(f"gives <{tag}> {len(inputs)} argument(s); it takes {needed}.")
    try:
        result, reason = operation(*inputs), ""
    except (ArithmeticError, ValueError) as error:
        result, reason = math.nan, f": {error}"
    if not math.isfinite(result):
        raise owner.error(f"applies <{tag}> to {inputs}, where it has no finite value{reason}.")
    return result


def common_causes(
    group: Definition, members: list[str], evaluate: Callable[[Definition], float]
) -> dict[tuple[str, ...], float]:
    """Return the probability of the event that fails each set of members, and no others."""
    model = group.attribute(group.element, "model")
    if model not in _MODELS:
        raise group.error(f"has the model {model!r}. Choose from {', '.join(_MODELS)}.")

    def chance(element: Element) -> float:
        if not 0 <= (q := evaluate(replace(group, element=element))) <= 1:
            raise group.error(f"has a <{element.tag}> of {q}, which is not between 0 and 1.")
        return q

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
