"""An xlsx workbook: the sheet that holds the data, and what openpyxl's fast reader leaves out.

A cell's formula and its stored result are needed together, and so are hidden rows and merged
cells. Tags are matched without their namespace, which lets Strict Open XML through.
"""

import datetime
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring, iterparse
from openpyxl.packaging.relationship import get_dependents, get_rels_path
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import coordinate_to_tuple, get_column_letter, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from lifetest._words import listed
from lifetest.reading import names
from lifetest.reading.formats import dates
from lifetest.reading.formats.frames import as_text
from lifetest.reading.formats.header import is_data
from lifetest.reading.formats.source import HEAD_ROWS, Source, on_which_lines
from lifetest.reading.refusals import MAX_UNPACKED_BYTES, ReadError, choose_one, quoted

_MAX_ROWS = 2**20  # the format's own limit
_TRUE = ("1", "true")
_LITERALS = re.compile(r'"[^"]*"|\\.|[_*].|\[(?![hms]+\])[^\]]*\]|general|e[+-]|am/pm')
_EAST_ASIAN = dict.fromkeys([*range(27, 37), *range(50, 59)], "y") | {32: "h:mm", 33: "h:mm:ss"}
_SUMMARY = re.compile(
    r"\+?(?:ROUND\()?(?:_XLFN\.)?(SUM|SUBTOTAL|AGGREGATE|AVERAGEA?|MEDIAN|COUNTA?"
    r"|(?:COUNT|SUM|AVERAGE)IFS?|STDEV[.\w]*|MAX|MIN)"
    r"\((?:\d+,)*(?:([A-Z]+)(\d+):\2(\d+)|\w*\[[^@#\]]+\])(?:,[^()]*)?\)(?:,\d\)|/[\w():]+)?"
)


def open_workbook(path: Path, sheet: str | None) -> Source:
    """Open the named sheet of an xlsx workbook, or the only visible one that holds data."""
    try:
        with ZipFile(path) as archive:
            # zipfile never unpacks more than an entry declares, so those sizes bound the work.
            if (size := sum(entry.file_size for entry in archive.infolist())) > MAX_UNPACKED_BYTES:
                sizes = f"{size >> 20:,} MiB, past the limit of {MAX_UNPACKED_BYTES >> 20} MiB"
                raise ReadError(f"the workbook unpacks to {sizes}.", "Save the data as CSV.")
            book = Book(archive)
            source = book.read(title := _choose(book, sheet))
    except (ReadError, MemoryError, PermissionError):
        raise
    except Exception as error:  # whatever the zip and XML parsers raise
        cause = f"this is not a readable xlsx workbook ({type(error).__name__})."
        raise ReadError(cause, "Save it again as xlsx or CSV.") from error
    source.notes.append(f"Sheet {quoted(title)} of an Excel workbook.")
    if hidden := [quoted(other) for other in book.hidden if other != title]:
        source.notes.append(f"Hidden sheets not read: {listed(hidden)}.")
    return source


def _choose(book: "Book", wanted: str | None) -> str:
    if not book.sheets:
        raise ReadError("the workbook has no sheet of cells.")
    if wanted is not None:
        for title in (title for title in book.sheets if names.same(title, wanted)):
            return title
        raise choose_one(f"there is no sheet {quoted(wanted)}.", "sheet", book.sheets)
    visible = [title for title in book.sheets if title not in book.hidden]
    scores = {title: _promise(book.read(title, HEAD_ROWS)) for title in visible}
    if not (best := max(scores.values(), default=0)) and book.hidden:
        raise choose_one("no visible sheet holds numbers.", "sheet", book.hidden)
    if len(found := [title for title in scores if scores[title] == best]) > 1 and best:
        raise choose_one("several sheets could hold the data.", "sheet", found)
    return found[0]


def _promise(sheet: Source) -> int:
    """Score a sheet: 0 without data, 1 with some, and 2 with a table that could hold lives."""
    rows = [row for _, row in sheet.rows]
    data = [row for row in rows if any(map(is_data, row))]
    words = [names.Heading(cell) for row in rows for cell in row if cell and not is_data(cell)]
    is_timed = len(words) <= 1 or any(word.is_time and word.role[1] for word in words)
    heads = next((row for row in rows[::-1] if row not in data and len(row) > 1), [])
    named = len(data) > 2 and any(any(h.role) or h.bound[1] == 2 for h in map(names.Heading, heads))
    is_dated = any(sum(map(dates.is_date, row)) > 1 for row in data)
    return 0 if not data else 2 if is_timed or named or is_dated else 1


class Book:
    """An open workbook: its `sheets` by title, of which some are `hidden`."""

    def __init__(self, archive: ZipFile) -> None:
        [main] = [part for kind, part in _links(archive, "").values() if kind == "officeDocument"]
        root, links = fromstring(archive.read(main)), _links(archive, main)
        self._archive, self.sheets, self.hidden = archive, dict[str, str](), list[str]()
        for sheet in root.iterfind(".//{*}sheet"):
            [link] = [value for key, value in sheet.items() if key.endswith("}id")]
            if link in links and links[link][0] == "worksheet":
                self.sheets[sheet.get("name")] = links[link][1]
                if sheet.get("state", "visible") != "visible":
                    self.hidden.append(sheet.get("name"))
        flags = {key for element in root for key, value in element.items() if value in _TRUE}
        self._epoch = MAC_EPOCH if "date1904" in flags else WINDOWS_EPOCH
        self._recalculates, shared = "fullCalcOnLoad" in flags, dict(links.values())
        strings = self._each(shared["sharedStrings"], "si") if "sharedStrings" in shared else ()
        self._strings = list(map(_text_of, strings))
        self._kinds = _kinds(archive.read(shared["styles"])) if "styles" in shared else {}

    def _each(self, part: str, *tags: str) -> Iterator[Any]:
        """Yield the elements of a part that have these tags, keeping only one in memory."""
        with self._archive.open(part) as file:
            for element in (element for _, element in iterparse(file) if _tag(element) in tags):
                yield element
                element.clear()

    def read(self, title: str, most: int | None = None) -> Source:
        """Read a sheet, or its first `most` rows."""
        rows, line, hidden, summaries, formulas = dict[int, list[str]](), 0, [], [], []
        for element in self._each(self.sheets[title], "row", "mergeCell"):
            if _tag(element) == "mergeCell":
                _fill_merged(rows, *range_boundaries(element.get("ref")))
                continue
            if (line := int(float(element.get("r", line + 1)))) > _MAX_ROWS:
                raise ReadError(f"the sheet passes Excel's limit of {_MAX_ROWS:,} rows.")
            cells, sums, typed = list[str](), False, False
            for position, text, formula in self._cells(element):
                if formula and _is_summary(formula, position, line, cells):
                    sums, text = True, ""
                cells += [""] * (position - len(cells)) + [text]
                typed = typed or (not formula and text[:1].isdigit())
                if formula and self._recalculates:
                    formulas.append((position, cells, formula))
            if sums and not typed:  # beside typed numbers, a sum stands on some unit's row
                summaries.append(line)
            elif any(cells):
                rows[line] = cells
                hidden += [line] if element.get("hidden") in _TRUE else []
            if len(rows) == most:
                break
        # Programs that cannot calculate store 0 as every result, and ask the spreadsheet to do it.
        calculated = {at for at, cells, _ in formulas if cells[at] not in ("0", "")}
        for position, cells, formula in formulas:
            if position not in calculated and cells[position]:
                cells[position] = formula
        cautions = on_which_lines("Left out as a formula that sums up its own column", summaries)
        cautions += on_which_lines("Hidden or filtered rows were read like the others", hidden)
        return Source(iter(rows.items()), [], cautions=cautions)

    def _cells(self, row: Any) -> Iterator[tuple[int, str, str]]:
        """Yield the position, the text and the formula of each cell that has one of the two."""
        position = -1
        for cell in row:
            position = coordinate_to_tuple(cell.get("r"))[1] - 1 if cell.get("r") else position + 1
            parts, kind = {_tag(child): child for child in cell}, cell.get("t", "n")
            formula = f"={parts['f'].text or '...'}" if "f" in parts else ""
            if "is" in parts:
                text = _text_of(parts["is"])
            elif "v" not in parts or (stored := parts["v"].text) is None:
                text = "" if kind == "str" else formula  # it gives "", or was never calculated
            elif kind == "n":
                is_placeholder = formula and self._recalculates and float(stored) == 0
                text = "0" if is_placeholder else self._shown(float(stored), int(cell.get("s", 0)))
            elif kind == "s":
                text = self._strings[int(stored)]
            else:
                text = str(stored.strip() in _TRUE) if kind == "b" else stored.strip()
            if text or formula:
                yield position, text, formula

    def _shown(self, number: float, style: int) -> str:
        if (kind := self._kinds.get(style)) in ("duration", "h:mm") and abs(number) < 1e8:
            text = as_text(datetime.timedelta(seconds=round(number * 86400, 3)))
            # Whoever types 9:30 gets hours and minutes, whatever was meant; give it back as typed.
            return text.removesuffix(":00.000000") if kind == "h:mm" else text
        if kind == "date" and 1 <= number < 2_958_466:
            return str(from_excel(number, self._epoch)).removesuffix(" 00:00:00")
        return "" if kind == "date" and number == 0 else as_text(number)


def _links(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """Return the kind and the place of each part to which this one refers."""
    links, present = get_dependents(archive, get_rels_path(part)), set(archive.namelist())
    return {x.Id: (x.Type.rpartition("/")[2], x.target) for x in links if x.target in present}


def _tag(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


def _text_of(element: Any) -> str:
    """Return the text of a string that may be in several runs, without its phonetic guide."""
    runs = [element, *(child for child in element if _tag(child) == "r")]
    text = "".join(child.text or "" for run in runs for child in run if _tag(child) == "t")
    return text.replace("_x000D_", "").strip()


def _kinds(xml: bytes) -> dict[int, str]:
    """Return the kind of each style."""
    styles = fromstring(xml)
    custom = {int(x.get("numFmtId")): x.get("formatCode") for x in styles.iterfind("{*}numFmts/*")}
    formats = _EAST_ASIAN | dict(BUILTIN_FORMATS) | custom
    used = (int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/*"))
    return {style: _kind(formats.get(number, "")) for style, number in enumerate(used)}


def _kind(number_format: str) -> str:
    """Say how a number is shown: as a "date", a "duration", "h:mm", or "" for plainly."""
    letters = set(plain := _LITERALS.sub("", number_format.partition(";")[0].lower()))
    is_clock = letters & {"h", "s"} and "y" not in letters and not re.search("d.*m.*h|m.*d", plain)
    if is_clock or "[" in letters:
        return "h:mm" if "h" in letters and letters.isdisjoint("ds") else "duration"
    return "date" if letters & {"y", "d", "m"} else ""


def _is_summary(formula: str, position: int, line: int, cells: list[str]) -> bool:
    """Say whether a formula sums up other rows of its own column."""
    if not (match := _SUMMARY.fullmatch(formula[1:].replace("$", "").strip().upper())):
        return False
    name, column, first, last = match.groups()
    is_own = column == get_column_letter(position + 1) and not int(first) <= line <= int(last)
    # A survivor's time may be the greatest of the failures', so these need a label that says so.
    is_meant = name not in ("MAX", "MIN") or any(c.upper()[:3] in ("MAX", "MIN") for c in cells)
    return is_meant and (column is None or (is_own and first != last))


def _fill_merged(rows: dict[int, list[str]], column: int, top: int, _: int, bottom: int) -> None:
    """Let a merged cell hold for all its rows."""
    for text in rows.get(top, [])[column - 1 : column]:
        for cells in filter(None, map(rows.get, range(top, min(bottom, next(reversed(rows))) + 1))):
            cells += [""] * (column - len(cells))
            cells[column - 1] = text
