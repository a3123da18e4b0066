"""Conditions as groups of rows, and as the regression in which each has a scale of its own."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from lifetest import fitting
from lifetest._checks import BoolArray, IntArray
from lifetest.fitting.effects import loose_relation
from lifetest.fitting.relations import BLANK, unbounded_groups
from lifetest.sample import Sample

#: The value of a condition: a number, or a name or a range in words.
Value = float | str

#: Beyond this many combinations of groups, their effects are added and not fitted one by one.
MOST_CELLS = 60
_FAILURES_FOR_A_CURVE = 30
_CELL = "cell"
_EPOCH, _YEAR = pd.Timestamp("1970-01-01"), pd.Timedelta(days=365.25)


def regression(
    sample: Sample, table: pd.DataFrame, family: str, relations: dict[str, str]
) -> fitting.Regression:
    """Fit rows whose rounding is settled, with the blanks of a column as a group."""
    return fitting.regression(sample, table, family, relations, missing="group", resolution=0)


def in_years(dates: Any) -> Any:
    """Return dates as numbers, so that life can follow a trend in them."""
    return 1970 + (dates - _EPOCH) / _YEAR


@dataclass(frozen=True, eq=False)
class Columns:
    """A table of conditions for `n` units, in which the `dates` have been put in years."""

    table: pd.DataFrame
    n: int
    dates: frozenset[str] = frozenset()

    @classmethod
    def of(cls, table: pd.DataFrame, n: int) -> "Columns":
        dates = {name: in_years(table[name]) for name in table if table[name].dtype.kind == "M"}
        table = pd.DataFrame({name: dates.get(name, table[name]) for name in table}, table.index)
        return cls(table, n, frozenset(map(str, dates)))

    def only(self, names: list[str]) -> "Columns":
        return Columns(self.table[names], self.n, self.dates)

    @property
    def names(self) -> list[str]:
        return list(self.table.columns)

    @cached_property
    def relations(self) -> dict[str, str]:
        return {name: loose_relation(self.table[name], self.n) for name in self.names}

    @cached_property
    def grouped(self) -> list[str]:
        return [name for name in self.names if self.relations[name] == "groups"]

    @cached_property
    def codes(self) -> IntArray:
        """Number the conditions. A column of many numbers is cut into thirds."""
        parts = self.table.copy()
        for name in set(self.names) - set(self.grouped):
            x = parts[name].to_numpy(float)
            thirds = np.searchsorted(np.nanquantile(x, [1 / 3, 2 / 3]), x)
            parts[name] = np.where(np.isnan(x), 3, thirds)
        return _numbered(parts)

    def shown(self, name: str, value: Any) -> Value:
        """Return one value of a column as the user knows it."""
        if pd.isna(value):
            return BLANK
        if name in self.dates:
            return str((_EPOCH + (value - 1970) * _YEAR).round("min").date())
        return value.item() if isinstance(value, np.generic) else value

    def values(self) -> list[dict[str, Value]]:
        """Return the values under each of the `codes`, or their range in words."""
        cells = self.table.groupby(self.codes)
        columns = [
            [self.shown(name, value) for value in cells[name].first()]
            if name in self.grouped
            else map(partial(self._range, name), cells[name].min(), cells[name].max())
            for name in self.names
        ]
        return [dict(zip(self.names, row, strict=True)) for row in zip(*columns, strict=True)]

    def _range(self, name: str, least: float, most: float) -> Value:
        if not least < most:
            return self.shown(name, least)
        if name in self.dates:
            return f"{self.shown(name, least)} to {self.shown(name, most)}"
        return f"{least:.4g} to {most:.4g}"


def _numbered(table: pd.DataFrame) -> IntArray:
    """Number the combinations of values in their order, with blanks last."""
    cells = np.zeros(len(table), dtype=np.int64)
    for name in table:
        codes, levels = pd.factorize(table[name], sort=True)
        size = len(levels) + 1
        cells = np.unique(cells * size + codes % size, return_inverse=True)[1]
    return cells


@dataclass(frozen=True, eq=False)
class Scales:
    """The loosest regression that the data can bear: it takes out the conditions, to show age."""

    sample: Sample
    columns: Columns
    _models: dict[str, fitting.Regression | None] = field(default_factory=dict)

    def model(self, family: str) -> fitting.Regression | None:
        """Return the regression of a family, if it has a maximum."""
        if self._design is not None and family not in self._models:
            self._models[family] = self._fit(self._design, family)
        return self._models.get(family)

    @property
    def is_by_cell(self) -> bool:
        """Whether each condition has a free scale, so that its life rests on its own failures."""
        return self._design is not None and list(self._design) == [_CELL]

    @property
    def strata(self) -> IntArray:
        """For each row that the models use, its combination of groups if that has a free scale."""
        model = self.model("exponential")
        assert model is not None
        return _numbered(model._conditions.filter([_CELL]))

    def law(self, family: str, chosen: BoolArray) -> fitting.Fit | None:
        """Return the law in the middle of the `chosen` rows, if their life has an estimate."""
        if (model := self.model(family)) is None or self._design is None:
            return None
        rows, counts = self._design[chosen], self.sample.rows.counts[chosen]
        place = {
            name: rows[name].iloc[0] if relation == "groups" else rows[name] @ counts / counts.sum()
            for name, relation in model.relations.items()
        }
        with contextlib.suppress(fitting.NoEstimateError):
            return model.at(place)
        return None

    def _fit(self, design: pd.DataFrame, family: str) -> fitting.Regression | None:
        relations = {name: "groups" for name in design if design[name].dtype.kind == "i"}
        with contextlib.suppress(ValueError):
            return regression(self.sample, design, family, relations)
        return None

    @cached_property
    def _design(self) -> pd.DataFrame | None:
        for design in map(pd.DataFrame, self._designs()):
            if model := self._fit(design, "exponential"):
                self._models["exponential"] = model
                return design
        return None

    def _designs(self) -> Iterator[dict[str, Any]]:
        """List the designs to try. In each, whole numbers are groups."""
        columns, r = self.columns, self.sample.n_failures
        table, grouped = columns.table, columns.grouped
        cells = _numbered(table[grouped])
        groupings: list[dict[str, Any]] = [{_CELL: cells} if grouped else {}]
        if len(grouped) > 1:
            added = {f"group {name}": _numbered(table[[name]]) for name in grouped}
            n_cells = np.sum(unbounded_groups(cells, self.sample.rows) == 0)
            groupings.insert(0 if n_cells > min(r / 2, MOST_CELLS) else 1, added)
        trends, curves = {}, {}
        for name in (name for name in columns.names if name not in grouped):
            x = table[name].to_numpy(float)
            x = np.log(x) if columns.relations[name] == "power" else x
            trends[f"trend {name}"] = z = (x - np.nanmean(x)) / np.nanstd(x)
            curves[f"curve {name}"] = np.nan_to_num(z * z)
        if curves and r >= _FAILURES_FOR_A_CURVE:
            yield from (groups | trends | curves for groups in groupings)
        yield from (groups | trends for groups in groupings)
        # Where some columns determine others, a scale for each group in the table still serves.
        for count in range(len(columns.names), 0, -1):
            yield {_CELL: columns.only(columns.names[:count]).codes}
