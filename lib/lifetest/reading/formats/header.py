"""Find the header among the titles and the data."""

import re
from itertools import chain, pairwise

from lifetest.reading import names, vocabulary
from lifetest.reading.advice import given, say
from lifetest.reading.formats import dates, periods
from lifetest.reading.formats.numbers import MISSING, hours, is_number, split_range
from lifetest.reading.formats.source import Row
from lifetest.reading.names import Heading
from lifetest.reading.refusals import ReadError

_OF_DATES = vocabulary.DATE | vocabulary.SERVICE_START | vocabulary.FAILING
_DAMAGED_NUMBER = re.compile(
    r"([<>~=(-]|about|approx\.?|around|ca?\.?|over|under)?\s*\d[\d.,:/-]*\s*\S{0,7}"
    r"|[+-]?inf(inity)?|=.*|#\S+[!?]",  # the last two: a spreadsheet's formulas and errors
    re.IGNORECASE,
)


def is_value(cell: str) -> bool:
    """Say whether a cell is a number, a date, a duration or a range."""
    return is_number(cell) or dates.is_date(cell) or hours(cell) >= 0 or bool(split_range(cell))


def is_data(cell: str) -> bool:
    """Say whether a cell is a number, a mistyped one or a missing one, and so no title."""
    damaged = _DAMAGED_NUMBER.fullmatch(cell) or (cell and cell.casefold() in MISSING)
    return bool(damaged) or (is_value(cell) and not cell[0].isalpha())


def split_head(head: list[Row], time: object, line: int | None) -> tuple[int | None, int]:
    """Return the indices of the header, if there is one, and of the first row of data.

    `time` is the name of the ages and `line` that of the header, if the user gave them.
    """
    lines = [number for number, _ in head]
    if line and line not in lines:
        advice = say("Give its line, as in {}.", given(header_line=1))
        raise ReadError("there is no header here.", advice, line)
    at = lines.index(line) if line else _find_header(head, time) if line is None else None
    first = 0 if at is None else _first_under(head, at)
    if at is None and line is None:  # with no sign of names, they are just above the data
        first = next((i for i, row in enumerate(head) if any(map(is_data, row[1]))), len(head))
        is_wide = 0 < first < len(head) and len(head[first - 1][1]) > (len(head[first][1]) > 1)
        at = first - 1 if is_wide else None
    if first == len(head):
        advice = say("If it does, name its code page, as in {}.", given(encoding="cp1251"))
        is_garbled = not all(cells[0].isascii() for _, cells in head)
        cause = "the file holds no numbers." if head else "the file is empty."
        raise ReadError(cause, advice if is_garbled else "")
    return at, first


def has_row_names(header: list[str], data: list[Row]) -> bool:
    """Recognise the numbers that R puts before each row, with no name above them."""
    return len(data) >= 5 and all(
        len(cells) == len(header) + 1 and cells[0] == str(number) and cells[-1]
        for number, (_, cells) in enumerate(data, start=1)
    )


def _find_header(head: list[Row], time: object) -> int | None:
    """Return the fullest row of names above the data. A title may mention time too."""
    rows = [cells for _, cells in head]
    found, best, watched, widest, n_data = None, (0, False, 0), list[int](), 0, 0
    for index, (cells, below) in enumerate(pairwise(rows)):
        width = len(filled := [cell for cell in cells if cell])
        n_data += any(map(is_number, _at(cells, watched)))  # a few may yet be part of the titles
        if all(map(is_number, filled)) or n_data > 5:
            break
        is_widest = all(width > sum(map(bool, row)) for row in rows[:index])
        are_levels = width > 1 and all(c[0].isdigit() and names.is_level(c) for c in filled)
        if is_widest and (are_levels or _heads_a_chart(cells, below)):
            return index
        is_valued = any(map(is_value, filled))
        is_words = not (is_valued or any(map(is_data, filled)))
        ages = [i for i, cell in enumerate(cells) if _heads_ages(cell, time)]
        is_timed = any(is_number(one) for row in rows[index + 1 :] for one in _at(row, ages))
        is_timed |= is_words and any(map(is_data, _at(below, ages)))
        named, first = _count_names(cells), _first_under(head, index)
        may_skip = named > 1 and not _count_names(below)  # the first unit may lack its age
        is_shaped = is_words and width > 1 and (named > 1 or width >= widest)
        is_shaped = is_shaped and any(map(is_value, chain(*rows[first : first + 1 + may_skip])))
        is_fuller = (width, is_words) > best[:2] or (found == index - 1 and named > best[2])
        is_better = (is_timed or (is_shaped and is_fuller)) and (width, is_words, named) >= best
        if is_better and (not n_data or (is_words and width > best[0])):
            found, best, watched, n_data = index, (width, is_words, named), ages, 0
        widest = max(widest, width + is_valued)
    return found


def _count_names(cells: list[str]) -> int:
    return sum(any(Heading(cell).role) or names.has(cell, _OF_DATES) for cell in cells)


def _at(cells: list[str], places: list[int]) -> list[str]:
    return [cells[i] for i in places if i < len(cells)]


def _heads_ages(cell: str, time: object) -> bool:
    is_told = isinstance(time, str) and not time.isdecimal() and names.same(cell, time)
    return is_told or Heading(cell).role in (("time", 1), ("time", 2))


def _heads_a_chart(cells: list[str], below: list[str]) -> bool:
    """Recognise a header that has a run of periods, and a word or a blank over numbers."""
    run = list(filter(periods.is_period, cells))
    rest = [pair for pair in zip(cells, below, strict=False) if pair[0] not in run]
    is_named = any(names.has(cell, vocabulary.SHIPPING, "month week period") for cell, _ in rest)
    is_over = any(is_number(under) and (cell or len(run) > 2) for cell, under in rest)
    is_worded = not any(is_data(cell) or cell == "*" for cell, _ in rest)
    return is_worded and (is_named or is_over) and periods.are_in_step(run)


def _first_under(head: list[Row], at: int) -> int:
    """Return the index of the first row of data, which may follow a row of units."""
    if at + 2 >= len(head):
        return at + 1
    below = [cell for cell in head[at + 1][1] if cell not in ("", "-", "--", "n/a", "N/A")]
    is_units = any(
        (names.is_unit(cell) and cell != "S") or cell[0] + cell[-1] in ("()", "[]")
        for cell in below
    )
    is_units = is_units and not any(map(is_data, below))
    return at + 1 + (is_units or (not below and head[at + 1][1].count("-") > 1))
