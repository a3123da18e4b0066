"""How conditions enter log life: the relations, and the columns that they make."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from lifetest import _checks
from lifetest._checks import BoolArray, FloatArray, IntArray
from lifetest.sample.lifetimes import SampleRows

#: Each scale of temperature, with its reading at absolute zero and its degrees to a kelvin.
SCALES = {"celsius": (-273.15, 1.0), "kelvin": (0.0, 1.0), "fahrenheit": (-459.67, 1.8)}
RELATIONS = ("linear", "power", "arrhenius", "groups", *(f"arrhenius-{name}" for name in SCALES))
MAX_GROUPS = 200
BLANK = "(blank)"

_KELVIN_PER_ELECTRON_VOLT = 11604.518
_COLDEST_KELVIN = 200.0  # at which anything is tested


@dataclass(frozen=True)
class Term:
    """One condition and its relation. `levels` are its groups, or the ends of its range."""

    name: Any
    relation: str
    levels: tuple[Any, ...]
    #: The scale of temperature of an Arrhenius relation.
    scale: str = "celsius"
    #: Whether rows without a number share a coefficient of their own.
    has_blanks: bool = False
    #: The groups that have no estimate, with the infinity to which their coefficient tends.
    unbounded: dict[Any, float] = field(default_factory=dict, hash=False)

    @property
    def labels(self) -> list[str]:
        """The names of its finite coefficients. The first group is the base, and has none."""
        if self.relation == "groups":
            return [self.label(level) for level in self.levels[1:]]
        return [str(self.name), self.label(BLANK)] if self.has_blanks else [str(self.name)]

    def label(self, group: Any) -> str:
        return f"{self.name}={group}"

    @property
    def groups(self) -> list[Any]:
        """What `codes` point to. The rows that have a number are one group."""
        if self.relation == "groups":
            return [*self.levels, *self.unbounded]
        return [None, BLANK]

    def codes(self, values: Any) -> IntArray:
        """Return the place of each value among the `groups`."""
        values = pd.Index(values, tupleize_cols=False)
        if self.relation != "groups":
            return np.asarray(values.isna() & (self.has_blanks or bool(self.unbounded)), np.int64)
        if BLANK in self.groups:
            values = values.astype(object).where(values.notna(), BLANK)
        codes = pd.Index(self.groups, tupleize_cols=False).get_indexer(values)
        if (codes < 0).any():
            raise ValueError(
                f"{self.name} has the groups {self.groups}, and nothing is known of "
                f"{values.tolist()[_checks.first(codes < 0)]!r}. To predict between or beyond "
                'tested values, fit a "linear", "power" or "arrhenius" relation.'
            )
        return codes

    def columns(self, values: Any) -> FloatArray:
        """Return the multipliers of its coefficients, with a row for each value but no blanks."""
        if self.relation == "groups":
            return (self.codes(values)[:, None] == np.arange(1, len(self.levels))).astype(float)
        x, (zero, degree) = _checks.vector(str(self.name), values, copy=False), SCALES[self.scale]
        floor = {"power": 0.0, "arrhenius": zero}.get(self.relation, -np.inf)
        if x.min() <= floor:
            raise ValueError(
                f'The "{self.relation}" relation needs {self.name} above {floor:g}; '
                f"got {x.min():g}."
            )
        if self.relation == "arrhenius":
            x = _KELVIN_PER_ELECTRON_VOLT * degree / (x - zero)
        return (np.log(x) if self.relation == "power" else x)[:, None]

    def design(self, values: Any) -> FloatArray:
        """Return the `columns`, and where the term has blanks a column that marks them."""
        if self.relation == "groups" or not (self.has_blanks or self.unbounded):
            return self.columns(values)
        blank = self.codes(values) == 1
        x = self.columns(np.where(blank, self.levels[0], values))
        return np.column_stack([x, blank]) if self.has_blanks else x

    def facing(self, values: Any, rows: SampleRows) -> tuple[Self, BoolArray]:
        """Set aside the groups that have no estimate, and mark the rows of the others."""
        if self.relation != "groups" and not (self.has_blanks or self.unbounded):
            return self, np.ones(rows.low.size, dtype=bool)
        codes, groups = self.codes(values), self.groups
        signs = unbounded_groups(codes, rows)
        ends = {groups[k]: signs[k] * np.inf for k in np.flatnonzero(signs).tolist()}
        term = replace(self, unbounded=ends, has_blanks=self.has_blanks and not ends)
        if self.relation == "groups":
            term = replace(term, levels=tuple(one for one in self.levels if one not in ends))
        return term, signs[codes] == 0


def unbounded_groups(codes: IntArray, rows: SampleRows) -> FloatArray:
    """Return 1 for a group in which nothing failed, -1 if nothing was seen working, or else 0."""
    failed, lived = (np.bincount(codes, sign) > 0 for sign in (rows.failed, rows.low > rows.entry))
    return np.where(failed, np.where(lived, 0.0, -1.0), np.bincount(codes) > 0)


def scale_in(name: object) -> str | None:
    """Return the scale of temperature that a column's name states."""
    words = re.sub(r"([a-z])([A-Z])", r"\1 \2", str(name)).casefold()
    for scale in SCALES:
        letter = scale[0]
        marked = rf"(°|º|deg|degrees|[(\[])[ ._]?{letter}(?![a-z])|(^|[^a-z]|temp){letter}\W*$"
        if re.search(f"{scale}|{marked}", words):
            return scale
    return None


def could_be_kelvin(name: object, coldest: float) -> bool:
    """Say whether neither the name nor the values of a temperature show that it is in degrees."""
    return scale_in(name) is None and coldest >= _COLDEST_KELVIN


def terms_of(table: pd.DataFrame, relations: Mapping[Any, str] | None) -> list[Term]:
    """Give each column its relation, by default linear for numbers and groups for the rest."""
    relations = {} if relations is None else relations
    if not isinstance(relations, Mapping):
        raise ValueError('relations must be a dict, such as {"temperature_c": "arrhenius"}.')
    if unknown := [name for name in relations if name not in table.columns]:
        raise ValueError(f"relations names {unknown}, but the conditions are {list(table)}.")
    return [_term(name, column, relations.get(name)) for name, column in table.items()]


def _term(name: Any, column: pd.Series, relation: str | None) -> Term:
    values = column.to_numpy() if column.dtype.kind in "iuf" else column.to_numpy(dtype=object)
    blank = pd.isna(values)
    values = values[~blank] if blank.any() else values
    if relation is None:
        is_text = isinstance(column.dtype, pd.CategoricalDtype) or not values.size
        kinds = set(map(_is_number, values)) if values.dtype == object else {True}
        if len(kinds) > 1 and not is_text:
            raise ValueError(
                f'{name} mixes numbers and text. Correct it, or give it the relation "groups".'
            )
        relation = "linear" if True in kinds and not is_text else "groups"
    kind, _, scale = _checks.one_of(f"The relation of {name}", relation, RELATIONS).partition("-")
    if kind != "groups":
        x = _checks.vector(str(name), values, copy=False)
        ends = float(x.min()), float(x.max())
        return Term(name, kind, ends, scale or scale_in(name) or "celsius", bool(blank.any()))
    levels = pd.factorize(values, sort=True)[1].tolist()
    if len(levels) > MAX_GROUPS:
        raise ValueError(
            f"{name} has {len(levels):,} groups, and the limit is {MAX_GROUPS}. If it names "
            "units rather than conditions, leave it out."
        )
    return Term(name, kind, (*levels, BLANK) if blank.any() and BLANK not in levels else (*levels,))


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | np.number) and not isinstance(value, bool)
