"""Select rows by tests such as "Plant=2" and "DegreesC<=80"."""

import csv
import math
import operator
import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lifetest._checks import BoolArray, several
from lifetest._words import listed
from lifetest.reading import names
from lifetest.reading.cells import Cells
from lifetest.reading.formats import dates, numbers
from lifetest.reading.formats.table import Column, Table
from lifetest.reading.layout import Layout
from lifetest.reading.refusals import ReadError, quoted

Where = str | Collection[str] | Mapping[str, Any] | None

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_SIGN = re.compile(r"==|!=|<=|>=|=|<|>")


class Test(NamedTuple):
    """One test, with the rows of the whole table that pass it."""

    column: Column
    wording: str
    rows: BoolArray


def as_tests(where: Where) -> tuple[str, ...]:
    """Write the option `where` as text."""
    if isinstance(where, Mapping):
        return tuple(f"{name}={_in_a_row(wanted)}" for name, wanted in where.items())
    for test in (tests := several(where)):
        if not isinstance(test, str) or not _SIGN.search(test):
            raise ValueError(f"where takes tests such as 'Plant=2' or 'Volts<300'; got {test!r}.")
    return tests


def _in_a_row(wanted: Any) -> str:
    return ",".join(f'"{one}"' if "," in str(one) else str(one) for one in several(wanted))


def select(table: Table, layout: Layout) -> tuple[Table, list[Test]]:
    """Return the rows that pass every test, with each condition written out in full."""
    full = {c: replace(c, index=c.index[c.heads]) for c in table.columns if c.key in layout._filled}
    table = replace(table, columns=tuple(full.get(column, column) for column in table.columns))
    if not (tests := [_run(table, layout, test) for test in layout.where]):
        return table, []
    rows = np.all([test.rows for test in tests], axis=0)
    wording = " and ".join(test.wording for test in tests)
    if not rows.any():
        raise ReadError(f"no row has {wording}.")
    note = f"Kept {rows.sum():,} of {rows.size:,} rows: {wording}."
    return replace(table.take(rows), notes=(*table.notes, note)), tests


def _run(table: Table, layout: Layout, test: str) -> Test:
    for match in _SIGN.finditer(test):  # the name itself may hold a sign, as in "Status (1=failed)"
        name = test[: match.start()].strip()
        if name.isdecimal() or any(names.same(column.name, name) for column in table.columns):
            break
    else:
        cause = f"there is no column {_SIGN.split(test)[0].strip()!r} to select by."
        raise ReadError(cause, f"There are {listed(table.columns)}.", table.line)
    column, sign, rest = table.find("where", name), match[0], test[match.end() :].strip()
    wanted = [rest.strip("'\"")]
    if sign in _ORDERS:
        rows = _compare(Cells(table, layout), column, sign, wanted[0])
    else:
        if not _equal(column, wanted[0]).any():
            wanted = [part.strip(" '") for part in next(csv.reader([rest]), [])] or wanted
        for text in wanted:
            if not _equal(column, text).any():
                held = f"It holds {listed([quoted(cell) for cell in column.seen])}."
                raise ReadError(f"column {column} never holds {quoted(text)}.", held)
        rows = np.any([_equal(column, text) for text in wanted], axis=0) != (sign == "!=")
    return Test(column, f"{column.title} {sign.replace('==', '=')} {' or '.join(wanted)}", rows)


def _equal(column: Column, text: str) -> BoolArray:
    rows = column.each(lambda cell: names.same(cell, text))
    return rows | (column.numbers == numbers.value(text, ".")) if column.is_numeric else rows


def _compare(cells: Cells, column: Column, sign: str, text: str) -> BoolArray:
    if column.kind == "date":
        values, limit = cells.days(column), dates.days(text, dates.YEAR_FIRST)
        cells.check()
    else:
        readings = numbers.value(text, "."), numbers.value(text, ","), numbers.hours(text)
        values, limit = column.numbers, next((x for x in readings if x == x), math.nan)
    if math.isnan(limit) or np.isnan(values).all():
        cause = f"column {column} cannot be compared with {quoted(text)}."
        raise ReadError(cause, f"{sign} takes numbers, or dates written as 2024-01-31.")
    return _ORDERS[sign](values, limit)
