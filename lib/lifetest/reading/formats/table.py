"""The cells under the header, column by column, and what each column looks like."""

import math
import re
from array import array
from collections import Counter, deque
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice, pairwise, product
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lifetest._checks import BoolArray, FloatArray, IntArray
from lifetest.reading import names
from lifetest.reading import vocabulary as v
from lifetest.reading.advice import given, say
from lifetest.reading.formats import codes, dates, numbers
from lifetest.reading.formats.header import has_row_names, is_data, split_head
from lifetest.reading.formats.source import HEAD_ROWS, Row, Source, on_which_lines
from lifetest.reading.refusals import MAX_UNITS, choose_one, on_lines, quoted, too_many

_BATCH = 20_000
_FOOTER = 10  # how many of the last rows might hold totals or notes


@dataclass(frozen=True, eq=False)
class Column(names.Heading):
    """A column as the different texts in each batch of rows and, for each row, the index of one."""

    key: str | int  # as an option gives it: the name if no other has it, or else the number
    below: str  # its cell in a row of units
    texts: NDArray[Any]
    index: NDArray[np.int32]

    def __str__(self) -> str:
        return repr(self.key[:200] if isinstance(self.key, str) else self.key)

    @property
    def title(self) -> str:
        """A name that no other column has."""
        return self.key if isinstance(self.key, str) else f"column {self.key}"

    @property
    def size(self) -> int:
        """The count of rows."""
        return self.index.size

    def cells(self, rows: slice | IntArray | BoolArray = slice(None)) -> list[str]:
        """Return the text of some rows."""
        return self.texts[self.index[rows]].tolist()

    def each(self, function: Callable[[str], Any], dtype: type = bool) -> NDArray[Any]:
        """Return a function of each row's text, calling it once for texts that repeat."""
        return np.fromiter(map(function, self.texts), dtype, self.texts.size)[self.index]

    def holds(self, wanted: Collection[str]) -> BoolArray:
        """Mark the rows that have one of these codes."""
        return self.each(lambda text: codes.code(text) in wanted)

    def spans(self, mark: str) -> FloatArray:
        """Return the lower and the upper bound that each cell gives, under a decimal mark."""
        batches = (part.tolist() for part in np.array_split(self.texts, self.size // _BATCH + 1))
        if suffix := self.suffix:
            batches = ([text.removesuffix(suffix).rstrip() for text in one] for one in batches)
        return np.hstack([numbers.spans(batch, mark) for batch in batches])[:, self.index]

    def days(self, order: str) -> FloatArray:
        """Return each date as a count of days, with NaN for "not yet" and for what is no date."""
        takes_numbers = self.kind == "date" or self.has_years

        def read(text: str) -> float:
            day = math.nan if dates.is_never(text) else dates.days(text, order)
            return dates.from_number(text) if math.isnan(day) and takes_numbers else day

        return self.each(read, float)

    @cached_property
    def seen(self) -> list[str]:
        """The first different cells of the whole file, whichever rows were kept."""
        return [text for text in dict.fromkeys(self.texts[: 5 * HEAD_ROWS].tolist()) if text]

    @cached_property
    def codes(self) -> set[str]:
        """Those cells as codes, without blanks and errors."""
        found = (text for text in self.seen if text.casefold() not in numbers.MISSING)
        return {codes.code(text) for text in found if not codes.is_broken(text)}

    @cached_property
    def suffix(self) -> str:
        """The unit that follows every number, as in "120 h"."""
        found = {re.sub(r"^[\d.,' ]*\d\s*", "", text) for text in self.seen[:HEAD_ROWS]}
        suffix = found.pop() if len(found) == 1 else ""
        return suffix if names.is_unit(suffix) and suffix not in self.seen else ""

    @property
    def unit(self) -> str | None:
        """The unit of time that the cells, the name or a row of units state."""
        return names.unit(self.suffix) or names.unit(self.name) or names.unit(self.below)

    @cached_property
    def empty(self) -> BoolArray:
        """The rows with nothing in the cell."""
        return np.asarray(self.texts == "")[self.index]

    @cached_property
    def blank(self) -> BoolArray:
        """The rows with nothing in the cell, or a sign for that such as NA."""
        return self.each(lambda text: text.casefold() in numbers.MISSING)

    @cached_property
    def open(self) -> BoolArray:
        """The rows that are blank, or say that there is no end yet."""
        return self.each(codes.is_open)

    @cached_property
    def numbers(self) -> FloatArray:
        """Rough values to judge the column by, with NaN for what is no number."""
        if self.kind == "duration":
            return self.each(numbers.hours, float)
        if self.kind == "date":
            return self.days(dates.fitting_orders(self.seen)[0])
        low, high = self.spans(numbers.evident_mark(self.seen) or ".")
        return np.where(np.isfinite(high), high, np.where(np.isfinite(low), low, np.nan))

    @cached_property
    def groups(self) -> IntArray:
        """A number for each row, from 0, that is shared by rows with the same text."""
        if self.kind == "number" and self.texts.size > 5 * HEAD_ROWS:
            return pd.factorize(self.numbers, use_na_sentinel=False)[0]
        return pd.factorize(self.each(names.plain, object))[0]

    @cached_property
    def owners(self) -> IntArray:
        """As `groups`, but a name that is written once holds for the empty cells under it."""
        return pd.factorize(self.groups[self.heads])[0]

    def is_constant_within(self, group: Self) -> bool:
        """Say whether rows that are alike in `group` are alike here, or leave the cell empty."""
        return bool(np.unique(group.owners * self.size + self.owners).size == group.n_owners)

    @property
    def n_owners(self) -> int:
        """The count of different names, of which each may be written only once."""
        return int(self.owners.max()) + 1

    @property
    def heads(self) -> IntArray:
        """For each row, the last row so far that is not empty."""
        return np.maximum.accumulate(np.where(self.empty, 0, np.arange(self.size)))

    @cached_property
    def n_groups(self) -> int:
        """The count of different cells."""
        return int(self.groups.max()) + 1

    @cached_property
    def kind(self) -> str:
        """What most of the cells are: "number", "duration", "range", "date", "text" or "empty"."""
        cells = [text for text in self.seen[:HEAD_ROWS] if not codes.is_open(text)]
        if not cells:
            return "text" if self.seen else "empty"
        dated = self.has(v.DATE)
        event = self.has(v.SERVICE_START, v.SERVICE_END, v.FAILING)
        are_days = dated and all(len(text) > 4 and dates.from_number(text) > 0 for text in cells)
        if are_days or (event and self.has_years):
            return "date"
        tests: dict[str, Callable[[str], object]] = {
            "number": lambda text: self.suffix or numbers.is_number(text),
            "duration": lambda text: numbers.hours(text) >= 0,
            "date": dates.is_date,
            "range": lambda text: numbers.split_range(text) or numbers.is_number(text),
        }
        shares = ((kind, sum(map(bool, map(test, cells)))) for kind, test in tests.items())
        return next((kind for kind, share in shares if 2 * share > len(cells)), "text")

    @property
    def has_years(self) -> bool:
        """Whether the column holds years of the calendar."""
        return self.has(v.YEAR) and all(codes.is_open(t) or dates.is_year(t) for t in self.seen)

    @property
    def is_numeric(self) -> bool:
        """Whether the column holds numbers or durations."""
        return self.kind in ("number", "duration")

    @cached_property
    def is_whole(self) -> bool:
        """Whether the numbers in the column could be counts."""
        if self.kind != "number" or any(re.search(r"\.\d?[1-9]$", text) for text in self.seen):
            return False
        return not np.any((self.numbers < 0) | (self.numbers % 1 > 0))

    @property
    def greatest(self) -> float:
        """The greatest number in the column."""
        return float(np.fmax.reduce(self.numbers, initial=-np.inf))

    @property
    def is_ordinal(self) -> bool:
        """Whether the column says which failure this is, as "Failure no." may, and not how many."""
        if self.bare[-1:] not in (("no",), ("number",), ("id",)) or not self.is_whole:
            return False
        return self.is_serial or bool(np.sum(np.diff(self.numbers) == 1) > self.size / 2)

    @cached_property
    def is_serial(self) -> bool:
        """Whether the column numbers the rows, of which a few may have been deleted or moved."""
        if not self.is_whole or self.size < 4:
            return False
        steps, in_order = np.diff(np.sort(self.numbers)), np.all(np.diff(self.numbers) > 0)
        return bool(steps.min() >= 1 and np.mean(steps == 1) >= (0.75 if in_order else 0.9))


@dataclass(frozen=True, eq=False)
class Table:
    """The rows of data, as columns, with their lines in the file and an account of the others."""

    lines: IntArray
    columns: tuple[Column, ...]
    line: int  # of the header, for errors about whole columns
    titles: tuple[tuple[int, str], ...]  # the lines above the data, and the notes below
    delimiter: str | None
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()

    def take(self, rows: BoolArray) -> Self:
        """Return the table of some rows."""
        columns = tuple(replace(column, index=column.index[rows]) for column in self.columns)
        return replace(self, lines=self.lines[rows], columns=columns)

    @cached_property
    def _by_key(self) -> dict[str | int, Column]:
        return {column.key: column for column in self.columns}

    def find(self, option: str, choice: str | int) -> Column:
        """Return the column that an option names."""
        if choice in self._by_key:
            return self._by_key[choice]
        found = [c for c in self.columns if c.title == choice or names.same(c.name, str(choice))]
        is_number = isinstance(choice, int) or (not found and choice.isdecimal())
        if is_number and 1 <= int(choice) <= len(self.columns):
            found = [self.columns[int(choice) - 1]]
        if len(found) == 1:
            return found[0]
        cause = "several columns are named" if found else "there is no column"
        offer = found or [column for column in self.columns if column.seen]
        raise choose_one(f"{cause} {choice!r}.", option, offer, self.line)

    def get(self, role: str, choice: str | int | None) -> Column | None:
        """As `find`, but with no column for None, for False, or for a `start` that is a date."""
        is_day = role == "start" and choice not in self._by_key and dates.is_date(str(choice))
        return self.find(role, choice) if choice and not is_day else None

    @cached_property
    def clocks(self) -> dict[Column, Column]:
        """The time of day for each column of dates: a column named like it, or else the next."""
        dated = [column for column in self.columns if column.kind == "date"]
        found = [c for c in self.columns if dated and c.codes and not names.unit(c.name)]
        found = [c for c in found if all(dates.time_of_day(text) >= 0 for text in c.codes)]
        stem = {c: set(c.bare) - v.DATE - v.TIME for c in dated + found}
        alike = {a: b for a, b in product(dated, found) if stem[a] and stem[a] == stem[b]}
        found = [column for column in found if column not in alike.values()]
        return {a: b for a, b in pairwise(self.columns) if a in dated and b in found} | alike

    @cached_property
    def date_orders(self) -> list[str]:
        """The orders of day, month and year that the dates allow."""
        dated = (column.texts.tolist() for column in self.columns if column.kind == "date")
        return dates.fitting_orders(chain.from_iterable(dated))


def joint(columns: Collection[Column], size: int) -> IntArray:
    """Give one number, from 0, to rows that are alike in all the columns."""
    key = np.zeros(size, dtype=np.int64)
    for column in columns:
        key = pd.factorize(key * column.n_groups + column.groups)[0]
    return key


def load(source: Source, time: object, header_line: int | None, skipped: Collection[int]) -> Table:
    """Find the header, and take in all the rows under it but those that are `skipped`."""
    rows = (row for row in source.rows if row[0] not in skipped) if skipped else source.rows
    head = list(islice(rows, HEAD_ROWS))
    at, first = split_head(head, time, source.header_line if header_line is None else header_line)
    if source.n_lines - first - len(skipped) > MAX_UNITS:
        raise too_many(f"the file's {source.n_lines:,} lines")
    data, totals, footnotes = head[first:], list[int](), list[Row]()
    line, header = (data[0][0], []) if at is None else head[at]
    header = ["", *header] if header and has_row_names(header, data) else header
    width = len(header) or max(len(cells) for _, cells in data)
    if source.delimiter is None and not any(any(row[width : width + 1]) for _, row in data):
        width = max(width, *(len(row) for _, row in data))  # workings beside the table
    body = _without_footer(chain(data, rows), totals, footnotes)
    lines, contents = _gather(body, width, source.delimiter)
    units = (head[first - 1][1] if at == first - 2 else []) + [""] * width
    uses, header = Counter(header), (header + [""] * width)[:width]
    keys = [name if name and uses[name] == 1 else i for i, name in enumerate(header, 1)]
    columns = tuple(map(Column, header, keys, units, *zip(*contents, strict=True)))
    above = head[:first] if at is None else head[:at] + head[at + 1 : first]
    titles = tuple((n, " ".join(filter(None, cells))) for n, cells in above + footnotes)
    table = Table(lines, columns, line, titles, source.delimiter)
    if _ends_in_sums(table):
        totals, table = [table.lines[-1], *totals], table.take(table.lines < table.lines[-1])
    quotes = [f"{n} ({quoted(text)})" for n, text in titles]
    notes = on_which_lines("Taken as titles, not data", quotes[: len(above)])
    notes += on_which_lines("Left out as asked", sorted(skipped))
    cautions = on_which_lines("Left out as a summary, not a unit", totals)
    cautions += on_which_lines("Left out as a note under the table", quotes[len(above) :])
    return replace(table, notes=(*source.notes, *notes), cautions=(*source.cautions, *cautions))


def _ends_in_sums(table: Table) -> bool:
    """Say whether the last row has no label, and holds only the sums of the columns above it."""
    used = [column for column in table.columns if column.seen]
    filled = [column for column in used if column.cells(slice(-1, None)) != [""]]
    if table.lines.size < 4 or filled[0] is used[0] or not all(c.kind == "number" for c in filled):
        return False
    are_sums = all(np.isclose(2 * c.numbers[-1], np.nansum(c.numbers)) for c in filled)
    return are_sums and int(np.sum(filled[0].numbers > 0)) > 2


def _without_footer(rows: Iterator[Row], totals: list[int], notes: list[Row]) -> Iterator[Row]:
    """Hold back sentences after a blank line, and last rows with a label such as "Total"."""
    last = deque(islice(rows, _FOOTER))
    for row in rows:
        last.append(row)
        yield last.popleft()
    for at in (at for at in range(1, len(last)) if last[at][0] > last[at - 1][0] + 1):
        if all(_is_a_note(cells) for _, cells in islice(last, at, None)):
            notes += reversed([last.pop() for _ in range(at, len(last))])
            break
    labelled = [next(filter(None, cells)) for _, cells in last]
    while len(last) > 1 and names.is_summary(label := labelled.pop()) and label not in labelled:
        totals.insert(0, last.pop()[0])
    yield from last


def _is_a_note(cells: list[str]) -> bool:
    text, *others = filter(None, cells)
    return not (others or is_data(text)) and (text.count(" ") > 1 or text.endswith(":"))


def _gather(rows: Iterator[Row], width: int, delimiter: str | None) -> tuple[IntArray, list[Any]]:
    """Return the lines, and each column's texts and index. Batches keep the memory small."""
    packed = np.dtypes.StringDType() if delimiter else object  # which keeps a StoredNumber
    lines, wide = array("q"), dict[int, int]()
    parts: list[tuple[list[Any], list[Any]]] = [([], []) for _ in range(width)]
    while True:
        cells: list[str] = []  # flat, since a list for each row would busy the collector
        for line, row in islice(rows, _BATCH):
            if len(row) != width:
                wide |= {line: len(row)} if any(row[width:]) else {}
                row = row[:width] + [""] * (width - len(row))
            lines.append(line)
            cells += row
        if not cells:
            break
        for i, (texts, index) in enumerate(parts):
            places, found = pd.factorize(np.array(cells[i::width], dtype=object))
            index.append(places.astype(np.int32) + sum(map(len, texts)))
            texts.append(found.astype(packed))
    if wide:
        advice = "Quote a value that holds the delimiter, and name every column; or try {} or {}."
        cause = f"the row has {wide[min(wide)]} cells where {width} are expected."
        raise on_lines(cause, say(advice, given(delimiter=";"), given(header_line=1)), list(wide))
    return np.array(lines), [tuple(map(np.concatenate, parts.pop(0))) for _ in range(width)]
