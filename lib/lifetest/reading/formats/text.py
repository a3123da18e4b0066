"""Delimited text: its encoding, its delimiter and its rows."""

import contextlib
import csv
import io
import math
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

from charset_normalizer import from_bytes

from lifetest.reading import names
from lifetest.reading.advice import given, say
from lifetest.reading.formats.header import is_value
from lifetest.reading.formats.numbers import is_number
from lifetest.reading.formats.source import HEAD_ROWS, PADDING, Row, Source
from lifetest.reading.refusals import ReadError, quoted

#: Digits and delimiters are alike in all legacy code pages, so a wrong one garbles only names.
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "latin_1"]
_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_ONE_COLUMN = "\x1f"  # a delimiter that no file holds
_BLOCK = 2**22
#: A row of dashes, or a fence of Markdown.
_RULE = re.compile(r"[-=_+|:* ]*(?:----|====|____|---\W+---)[-=_+|:* ]*|```\w*")
_PHRASE = re.compile(r"\S+(?: \S+)*")
_MOST_LINES = 3  # that the names of a typed table may take


def open_text(
    path: Path, *, encoding: str | None, delimiter: str | None, decimal: str | None
) -> Source:
    """Open a CSV file, a TSV file or a bare column of numbers."""
    text, encoding = _decode(path.read_bytes(), encoding)
    if re.search(r"[\x00-\x08]", head := text[:_BLOCK]):
        raise ReadError("this is not a text file or an xlsx workbook.", "Save it as CSV or xlsx.")
    if delimiter is None:
        declared = re.match(r'\ufeff?"?sep=(.)"?\s', head, re.IGNORECASE)  # Excel's own hint
        delimiter = declared[1] if declared else _find_delimiter(head, decimal)
    between = f"separated by {_DELIMITERS.get(delimiter, repr(delimiter))}"
    note = f"Text {'in one column' if delimiter == _ONE_COLUMN else between}, read as {encoding}."
    n_lines = text.count("\n") - text.count("\n\n") - text.count("\n\r\n")
    # StringIO would take four bytes for each character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8", newline="")
    if delimiter == " " and (typed := _typed_rows(lines)):
        return Source(typed[1], [note], delimiter, n_lines, header_line=typed[0])
    lines.seek(0)
    return Source(_rows(lines, delimiter), [note], delimiter, n_lines)


def _decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    """Return the text and its encoding."""
    if encoding is None:  # a table is no prose, so no measure of mess may rule it out
        best = from_bytes(data, cp_isolation=_ENCODINGS, threshold=math.inf)[0]
        return str(best), best.encoding.replace("_", "-")
    try:
        return data.decode(encoding).removeprefix("\ufeff"), encoding
    except (LookupError, UnicodeError):
        cause = f"{encoding!r} is no known encoding, or not that of this file."
    raise ReadError(cause, say("Name its code page, as in {}.", given(encoding="cp850")))


def _rows(lines: Iterable[str], delimiter: str, *, trial: bool = False) -> Iterator[Row]:
    if delimiter == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for record in reader:
            cells = [cell.strip(PADDING) for cell in record]
            if reader.line_num > line and not trial:
                _refuse_swallowed_rows(line, cells, delimiter)
            if any(cells) and not (line < HEAD_ROWS and _RULE.fullmatch(" ".join(cells))):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise ReadError(f"{error}.", "Look for a quotation mark left open.", line) from None


def _typed_rows(lines: Iterable[str]) -> tuple[int, Iterator[Row]] | None:
    """Read a table typed in columns under some prose, whose names may hold spaces or wrap.

    Return the line of the names, and the rows from all lines, if gaps set the names apart.
    """
    stripped = enumerate((line.rstrip(PADDING) for line in lines), start=1)
    rest = ((n, line) for n, line in stripped if line and not _RULE.fullmatch(line))
    filled = list(islice(rest, HEAD_ROWS))
    head = [line for _, line in filled]
    by_gaps = any(1 < len(_PHRASE.findall(line)) < len(line.split()) for line in head[-3:])
    split = _PHRASE.findall if by_gaps else str.split  # cells too may hold spaces
    width = max((len(split(line)) for line in head[-3:]), default=0)
    data = [len(cells) <= width and any(map(is_number, cells)) for cells in map(split, head)]
    first = next((i for i in range(len(head)) if all(data[i : i + 2])), 0)
    near = [i for i in range(first) if filled[first - 1][0] - filled[i][0] < _MOST_LINES]
    full = [i for i in near if len(_PHRASE.findall(head[i])) == width > 1]
    if not full or any('"' in line for line in head[-3:]):
        return None
    if len(nearest := _PHRASE.findall(head[first - 1])) != len(head[first - 1].split()) == width:
        return None  # single spaces are enough
    # The names may wrap over adjacent lines, unless the last has the name of the ages in full.
    is_timed = any(names.Heading(part).role == ("time", 2) for part in nearest)
    top = full[-1] if is_timed or filled[full[-1]][0] - filled[full[0]][0] >= len(full) else full[0]
    header = {sum(part.span()): part[0].strip('"') for part in _PHRASE.finditer(head[top])}
    for part in (part for line in head[top + 1 : first] for part in _PHRASE.finditer(line)):
        header[min(header, key=lambda middle: abs(middle - sum(part.span())))] += f" {part[0]}"
    rows = [(n, split(line)) for n, line in filled]
    rows[top:first] = [(rows[top][0], list(header.values()))]
    return rows[top][0], chain(rows, ((n, split(line)) for n, line in rest))


def _refuse_swallowed_rows(line: int, cells: list[str], delimiter: str) -> None:
    for inner in (inner for cell in cells for inner in cell.splitlines()[1:]):
        parts = [part.strip(PADDING + '"') for part in inner.split(delimiter)]
        if len(parts) >= min(len(cells), 2) and any(map(is_number, parts)):
            cause = f"a quotation mark opens here and takes in the next row, {quoted(inner)}."
            raise ReadError(cause, "Close or remove it.", line)


def _head_rows(head: str, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    with contextlib.suppress(ReadError):  # under the right delimiter, the full reading reports it
        rows.extend(islice(_rows(io.StringIO(head, newline=""), delimiter, trial=True), HEAD_ROWS))
    return rows


def _find_delimiter(head: str, decimal: str | None) -> str:
    splits = {delimiter: _head_rows(head, delimiter) for delimiter in _DELIMITERS}
    for delimiter, rows in splits.items():
        if delimiter != " " and any(_is_header(cells) for _, cells in rows):
            return delimiter
    whole = _head_rows(head, _ONE_COLUMN)
    numeric = {line for line, cells in whole if _is_one_cell(cells[0])}
    n_spaced = sum(any(map(is_value, cells)) for _, cells in splits[" "])
    for delimiter, rows in splits.items():
        data = [(line, cells) for line, cells in rows if any(map(is_value, cells))]
        divided = [line for line, cells in data if len(cells) > 1]
        if 2 * len(divided) <= max(len(data), n_spaced / 2):  # a comma in a title is none
            continue
        # A line such as 1,5 or 1 234 is two cells or one number; the line above may tell.
        above = [cells for line, cells in rows if line < data[0][0]]
        headed = bool(above) and len(above[-1]) > 1 and delimiter != " "
        if headed or 2 * len(numeric.intersection(divided)) <= len(divided):
            return delimiter
        shown, line = quoted(whole[0][1][0]), data[0][0]
        if decimal is None and not above and all(len(cells) > 2 for _, cells in data):
            advice = "For the first put each time on its own line; for the second, pass {}."
            cause = f"{shown} could be a list of times, or one number."
            raise ReadError(cause, say(advice, given(decimal=".")), line)
        if not above and decimal != "," and all(cells[1:] in (["0"], ["1"]) for _, cells in data):
            ways = given(delimiter=",", time=1, failed=2), given(decimal=",")
            advice = say("For the first pass {}; for the second, {}.", *ways)
            raise ReadError(f"{shown} could be a time and a status, or one number.", advice, line)
        break
    return _ONE_COLUMN


def _is_one_cell(text: str) -> bool:
    number, _, unit = text.rpartition(" ")
    has_unit = is_number(number) and unit != "s" and unit.islower() and names.is_unit(unit)
    return has_unit or is_value(text)


def _is_header(cells: list[str]) -> bool:
    roles = {found[0] for cell in cells if (found := names.Heading(cell).role)[1] == 2}
    return "time" in roles and len(roles) > 1
