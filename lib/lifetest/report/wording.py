"""The small pieces of a report's sentences."""

import math
from collections.abc import Callable, Mapping

from lifetest._words import number
from lifetest.ageing.scales import Value
from lifetest.likelihood.families import FAMILIES
from lifetest.report.findings import Figure
from lifetest.sample import Sample

#: Each verdict as the answer to "what does the failure rate do?".
SHORT = {
    "increasing": "a rising rate",
    "decreasing": "a falling rate",
    "bathtub": "a bathtub",
    "hump": "a hump",
    "not constant": "a rate that is not constant",
    "inconclusive": "no trend",
    "untested": "too little to test",
}
_SMALLEST_PVALUE = 1e-4


def percent(share: float) -> str:
    """Write a share, with the digits that tell it from 0% and from 100%."""
    if 0 < share < 1e-5 or 0 < 1 - share < 1e-8:
        return "under 0.001%" if share < 0.5 else "over 99.999999%"
    rest = min(share, 1 - share)
    return f"{share:.{max(math.ceil(-math.log10(rest)) - 1, 1) if rest > 0 else 0}%}"


def pvalue(value: float) -> str:
    """Write a p-value."""
    return "below 0.0001" if value < _SMALLEST_PVALUE else number(value, 2)


def evidence(value: float) -> str:
    """Write a p-value as an aside."""
    return "(p < 0.0001)" if value < _SMALLEST_PVALUE else f"(p = {number(value, 2)})"


def limits(figure: Figure, write: Callable[[float], str] = number) -> str:
    """Write a figure's limits, if it has any."""
    if figure.low == -math.inf and figure.high == math.inf:
        return "unbounded"
    if not math.isfinite(figure.low):
        return f"up to {write(figure.high)}" if math.isfinite(figure.high) else ""
    if not math.isfinite(figure.high):
        return f"{write(figure.low)} or more"
    return " to ".join(dict.fromkeys([write(figure.low), write(figure.high)]))


def title(family: str) -> str:
    return FAMILIES[family].title


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def written(value: Value) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def label(values: Mapping[str, Value]) -> str:
    """Name a condition by its values alone."""
    return ", ".join(map(written, values.values()))


def setting(values: Mapping[str, Value]) -> str:
    """Name a condition in full."""
    return ", ".join(f"{name} = {written(value)}" for name, value in values.items())


def obstacle(sample: Sample, error: ValueError) -> str:
    """Say why a part of the report is missing, in terms of the data where they are the cause."""
    failures = sample.rows.high[sample.rows.failed]
    if failures.size == 0:
        return "No unit has failed."
    if failures.min() == failures.max():
        return "The data have only one age at failure."
    if failures.min() == 0:
        return "The data have a failure at 0, which has no logarithm."
    return str(error)
