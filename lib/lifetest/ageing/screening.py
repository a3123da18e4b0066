"""Which of a file's other columns change life."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from lifetest import fitting
from lifetest.ageing.verdict import MIN_FAILURES
from lifetest.fitting.effects import trend_relation
from lifetest.sample import Sample

#: The chance of finding a condition where none of the columns tried changes life.
CONDITION_LEVEL = 0.01
_WORTH_A_LOOK = 10  # times the level at which a column is taken as a condition


@dataclass(frozen=True)
class ConditionTest:
    """The p-value of a column, beside the columns `given`."""

    column: str
    pvalue: float
    level: float
    given: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Screening:
    """The columns `found`, and the last test of each column.

    `rivals` names the columns that would have been found but for another that moves with them.
    """

    found: list[str]
    tests: list[ConditionTest]
    rivals: list[str]

    @property
    def doubtful(self) -> list[ConditionTest]:
        """The tests of the other columns that show some effect, the strongest first."""
        left = [test for test in self.tests if test.column not in self.found + self.rivals]
        weak = [test for test in left if test.pvalue <= _WORTH_A_LOOK * test.level]
        return sorted(weak, key=lambda test: test.pvalue)


def screen(sample: Sample, table: pd.DataFrame, named: Sequence[str]) -> Screening:
    """Add to the `named` columns those that change life, the strongest first."""
    found, left = list(named), [name for name in table.columns if name not in named]
    if sample.n_failures < MIN_FAILURES:
        return Screening(found, [], [])
    level = CONDITION_LEVEL / max(len(left), 1)
    tests: dict[str, ConditionTest] = {}
    strength: dict[str, tuple[float, float]] = {}

    def matters(name: str, given: list[str], relations: Mapping[str, str] | None = None) -> bool:
        columns = table[[*given, name]]
        result = fitting.condition_test(sample, columns, relations=relations, resolution=0)
        tests[name] = ConditionTest(name, result.pvalue, level, list(given))
        strength[name] = result.pvalue, -result.statistic
        return result.pvalue <= level

    for name in named:
        matters(name, [other for other in named if other != name])
    alone = [name for name in left if matters(name, [])]
    strong = [name for name in left if matters(name, found)] if found else alone
    while strong:
        first, *others = sorted(strong, key=strength.__getitem__)
        found.append(first)
        for name in others:
            if matters(name, found):
                found.append(name)
        stale = [name for name in left if name not in found and tests[name].given != found]
        strong = [name for name in stale if matters(name, found)]
    # The groups of one stress can hold those of another, which then shows only beside a trend.
    trends = {name: trend_relation(table[name]) for name in table[found].select_dtypes("number")}
    for name in (name for name in alone if trends and name not in found):
        is_hidden = tests[name].pvalue == 1 or table[name].dtype.kind in "iuf"
        if is_hidden and matters(name, found, trends):
            found.append(name)
    return Screening(found, list(tests.values()), [name for name in alone if name not in found])
