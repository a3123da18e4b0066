"""A table seen through a layout: the column in each role, and the outcome of each row."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from lifetest._checks import BoolArray, IntArray
from lifetest.reading.formats import codes, numbers, periods
from lifetest.reading.formats.codes import ABSENT, FAILED, LEFT, SURVIVED, UNKNOWN
from lifetest.reading.formats.table import Column, Table, joint
from lifetest.reading.layout import ROLES, Layout


@dataclass(frozen=True, eq=False)
class View:
    """Indexed by a role, or by "status", it gives the column or None."""

    table: Table
    layout: Layout

    def __getitem__(self, role: str) -> Column | None:
        if role != "status":
            return self.table.get(role, getattr(self.layout, role))
        is_unsaid = self.layout.failed is None and self.layout.censored is None
        return self["mode"] if is_unsaid else self["failed"] or self["censored"]

    def several(self, option: str) -> list[Column]:
        """Return the columns that an option lists."""
        return [self.table.find(option, key) for key in getattr(self.layout, option) if key]

    def has(self, *options: str) -> bool:
        """Say whether any of these options is set."""
        return any(getattr(self.layout, name) for name in options)

    def lines(self, rows: BoolArray | IntArray) -> list[int]:
        """Return the lines of some rows."""
        return self.table.lines[rows].tolist()

    def has_marks(self, column: Column) -> bool:
        """Say whether a column's numbers need a decimal mark to be settled."""
        text = "".join(column.texts.tolist())
        return "," in text or ("." in text and self.table.delimiter not in (",", None))

    @property
    def size(self) -> int:
        """The count of rows."""
        return self.table.lines.size

    @property
    def is_log(self) -> bool:
        """Whether the rows are events in the lives of repaired systems."""
        return self.has("system") or self.layout.kind == "repairs"

    @property
    def owners(self) -> IntArray:
        """The number of each row's system."""
        return system.owners if (system := self["system"]) else np.zeros(self.size, np.int64)

    @cached_property
    def _without_role(self) -> list[Column]:
        layout = self.layout
        used = {getattr(layout, role) for role in ROLES} | {*layout.lives, *layout.ignore}
        used |= {key for _, *keys in layout._paired for key in keys}
        return [column for column in self.table.columns if column.key not in used]

    @cached_property
    def chart(self) -> list[Column]:
        """The columns that are named alike, as periods. Next month's chart has one more."""
        found = [c for c in self._without_role if c.key not in self.layout.conditions]
        found = [column for column in found if periods.is_period(column.name)]
        units = (periods.unit_of(periods.labels([column.name])) for column in found)
        forms = [u or re.sub(r"\d+|s\b", "", c.name) for u, c in zip(units, found, strict=True)]
        usual = [form for form, _ in Counter(forms).most_common(1)]
        return [column for column, form in zip(found, forms, strict=True) if form in usual]

    @cached_property
    def unused(self) -> list[Column]:
        """The columns that have no role, and are not to be ignored."""
        return [c for c in self._without_role if not (self.has("returns") and c in self.chart)]

    @cached_property
    def batches(self) -> IntArray:
        """One number for the rows that follow one batch of units, as the conditions show it."""
        found = [c for c in self.several("conditions") if c.n_groups < c.size]
        return joint([column for column in found if not column.blank.any()], self.size)

    @cached_property
    def outcomes(self) -> NDArray[np.int8] | None:
        """The outcome that the status gives for each row, or None if there is no status."""
        if (column := self["status"]) is None:
            return None
        if column.kind == "date":
            return (column.open == self.has("censored")).astype(np.int8)
        return column.each(partial(self._outcome, column), np.int8)

    def _outcome(self, column: Column, text: str) -> int:
        layout, one, is_mode = self.layout, codes.code(text), column is self["mode"]
        failures, spared, fixed = layout.failure_codes, layout.censored_codes, codes.meaning(one)
        blank = text.casefold() in numbers.MISSING
        for listed, outcome in ((layout.left_codes, LEFT), (spared, SURVIVED), (failures, FAILED)):
            if one in (listed or ()):
                return max(fixed, outcome) if outcome else outcome
        if codes.is_broken(text) or (failures and spared):
            return ABSENT if blank or codes.is_broken(text) else UNKNOWN
        if failures is not None:  # a blank beside nothing but failures is the mark of a survivor
            is_mark = is_mode or (column.codes <= set(failures) and layout.missing != "skip")
            return ABSENT if blank and not (is_mark and one in ("", "none", "-")) else SURVIVED
        if spared is not None:  # and among remarks, that of a failure
            is_missing = blank and (self.is_log or FAILED in map(codes.meaning, column.codes))
            return ABSENT if is_missing else max(fixed, FAILED)
        if is_mode and (fixed == UNKNOWN or not self.has("failed", "censored")):
            is_missing = not text and any(map(codes.is_no_mode, column.seen))
            return ABSENT if is_missing else int(not codes.is_no_mode(text))
        if (yes := codes.answer(one)) is not None:
            return int(yes != self.has("censored"))
        return ABSENT if blank else fixed
