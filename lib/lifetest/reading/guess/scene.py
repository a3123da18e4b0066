"""A table with what is known of its layout, as rules and checks look at it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from lifetest._checks import BoolArray
from lifetest.reading.formats.codes import SURVIVED
from lifetest.reading.formats.table import Column, joint
from lifetest.reading.layout import TALLIES, Layout
from lifetest.reading.view import View

#: Options with their values; a column stands for its key.
Settled = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Scene(View):
    """A table, its layout so far, and the part of that layout which the user `told`."""

    told: Layout

    def given(self, **settled: Any) -> Self:
        """Return the scene with these options, where they are still open."""
        keys = {name: getattr(one, "key", one) for name, one in settled.items() if self.wants(name)}
        return replace(self, layout=replace(self.layout, **keys))

    def wants(self, *options: str) -> bool:
        """Say whether all these options are open: not set, and not ruled out by the user."""
        return all(getattr(self.layout, name) == getattr(Layout, name) for name in options)

    @property
    def is_tabled(self) -> bool:
        """Whether the columns themselves part failures from survivors, so that no status does."""
        is_listed = self.has("censored_times") and self.has("time")
        return is_listed or self.has(*TALLIES, "shipped", "lives")

    @property
    def is_open(self) -> bool:
        """Whether a status may yet be found."""
        return self.wants("failed", "censored", "runout") and not self.is_tabled

    @cached_property
    def free(self) -> list[Column]:
        """The unused columns that hold something, and that the user did not name as conditions."""
        return [c for c in self.unused if c.seen and c.key not in self.told.conditions]

    def named(self, *roles: str) -> list[Column]:
        """Return the free columns whose names suggest one of the roles."""
        return [column for column in self.free if column.role[0] in roles]

    def counted(self, *kinds: str) -> list[Column]:
        """Return the free columns of whole numbers, slips apart, named as such counts."""
        found = [c for c in self.free if c.tally in kinds and c.kind == "number"]
        return [c for c in found if not c.is_ordinal and np.mean(c.numbers % 1 > 0) < 0.2]

    def are_distinct(self, *columns: Column | None) -> bool:
        """Say whether no two rows are alike in all these columns and in the groupings."""
        groupings = [c for c in self.unused if c.is_condition or c.key in self.told.conditions]
        found = [*filter(None, columns), *(c for c in groupings if c.n_groups <= self.size / 2)]
        return bool(joint(found, self.size).max() + 1 == self.size)

    @property
    def age(self) -> Column | None:
        """The column that says when each row ended."""
        return self["upper"] or self["time"] or self["end"]

    @cached_property
    def survivors(self) -> BoolArray:
        """The rows that are known so far to be no failures."""
        if self.outcomes is not None:
            return np.asarray(self.outcomes == SURVIVED)
        if (age := self.age) is None:
            return np.zeros(self.size, dtype=bool)
        return age.open | age.each(lambda text: text.endswith(("+", "inf)")) or text[:1] == ">")


def rank_correlation(one: Column, other: Column) -> float:
    """Return Spearman's correlation, over the rows that have both numbers."""
    return float(pd.DataFrame({0: one.numbers, 1: other.numbers}).corr("spearman").to_numpy()[0, 1])


def best(columns: list[Column]) -> list[Column]:
    """Return the columns whose names state their role most firmly."""
    firmest = max((column.role[1] for column in columns), default=0)
    return [column for column in columns if column.role[1] == firmest]


def sole(columns: list[Column]) -> Column | None:
    """Return the column if there is just one."""
    return columns[0] if len(columns) == 1 else None
