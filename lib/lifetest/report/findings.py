"""What a report found, as data. The attributes of a finding are the keys of its JSON."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from lifetest.ageing.scales import Value
from lifetest.ageing.screening import ConditionTest
from lifetest.ageing.verdict import LEVELS, Decision
from lifetest.results import TestResult

#: The level at which a family, a relation or a common shape is rejected.
FIT_LEVEL = 0.01
#: A repair log has no test for a bend, so its trend test has the level of both.
REPAIR_LEVEL = round(LEVELS["trend"] + LEVELS["bend"], 12)

#: The attributes that hold the data and the fits behind the numbers, which the JSON leaves out.
_DATA = {"recorded", "taken", "sample", "table", "labels", "history"}
_KEPT_BACK = _DATA | {"decision", "further", "laws", "law", "lives", "model"}


@dataclass
class Figure:
    """An estimate with its limits. NaN stands for a part that is not known."""

    estimate: float
    low: float = math.nan
    high: float = math.nan

    @property
    def triple(self) -> tuple[float, float, float]:
        return self.estimate, self.low, self.high

    @property
    def ageing(self) -> str:
        """The verdict of these limits, if they are those of a shape."""
        return "increasing" if self.low > 1 else "decreasing" if self.high < 1 else "inconclusive"


@dataclass(kw_only=True)
class Quoted(Figure):
    """A fitted figure, with how far it lies from the data, and its rival that needs no fit."""

    reach: str | None = None
    model_free: Figure | None = None


@dataclass(kw_only=True)
class BLife(Quoted):
    percent: float


@dataclass(kw_only=True)
class AtAge(Quoted):
    age: float


@dataclass(frozen=True)
class Comparison:
    """The life of `better` over that of `worse`; at `percent` failed, if their shapes differ."""

    condition: str
    better: Value
    worse: Value
    ratio: Figure
    percent: float | None = None


class Findings:
    """What lifetimes and repair logs have in common.

    `rejected` says why the data rule out the distribution, or the power law, that was fitted.
    """

    #: What is counted in a forecast, and among what.
    nouns: ClassVar[tuple[str, str]]

    def __init__(
        self, kind: str, decision: Decision, conditions: list[str], tests: list[ConditionTest]
    ) -> None:
        self.kind, self.decision, self.verdict = kind, decision, decision.verdict
        self.verdict_by_recording = decision.by_recording
        self.conditions, self.condition_tests = conditions, tests
        self.comparisons: list[Comparison] = []
        self.fits: dict[str, dict[str, Figure]] = {}
        self.rejected: str | None = None
        self.further: tuple[TestResult, ...] = ()

    @property
    def tests(self) -> list[tuple[str, float | None, TestResult]]:
        """Each test of a constant rate, after its role and its level."""
        levels = LEVELS if self.kind == "lifetimes" else {"trend": REPAIR_LEVEL}
        pairs = [*self.decision.tests.items(), *(("further", test) for test in self.further)]
        return [(role, levels.get(role), test) for role, test in pairs]

    @property
    def shown(self) -> list[str]:
        """The conditions whose effect the data show, and that were not just named."""
        passed = {one.column for one in self.condition_tests if one.pvalue <= one.level}
        return [name for name in self.conditions if name in passed]


def plain(value: object) -> Any:
    """Return findings as data for JSON, in which None stands for infinity and NaN."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    if isinstance(value, np.generic):
        return plain(value.item())
    if isinstance(value, str | int | float | None):
        return None if isinstance(value, float) and not math.isfinite(value) else value
    return {key: plain(item) for key, item in vars(value).items() if key not in _KEPT_BACK}
