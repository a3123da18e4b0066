"""From a path or a DataFrame to a Sample, or to a repair log."""

import datetime
import os
import warnings
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from lifetest import _checks
from lifetest._words import listed
from lifetest.reading import doubts, selection
from lifetest.reading.account import Reading
from lifetest.reading.build import build
from lifetest.reading.formats.codes import code
from lifetest.reading.formats.frames import open_frame
from lifetest.reading.formats.source import Source
from lifetest.reading.formats.table import Table, load
from lifetest.reading.formats.text import open_text
from lifetest.reading.guess import guess
from lifetest.reading.guess.conditions import left_out, written_once
from lifetest.reading.guess.scene import Scene
from lifetest.reading.layout import CODES, ROLES, Choice, Layout
from lifetest.reading.refusals import MAX_FILE_BYTES, ReadError
from lifetest.sample import Sample

_Codes = Collection[object] | str | int | None
_Columns = Collection[str | int] | str | int
_LISTS = ("lives", "conditions", "ignore")
_ONE_OF: dict[str, tuple[object, ...]] = {
    "kind": ("lifetimes", "repairs"),
    "returns": ("age", "calendar"),
    "timing": ("exact", "interval", "left", "next"),
    "decimal": (".", ","),
    "day_first": (True, False),
    "cumulative": (True, False),
}


def read_file(
    path: str | os.PathLike[str] | pd.DataFrame,
    *,
    layout: Layout | None = None,
    time: Choice = None,
    failed: Choice = None,
    censored: Choice = None,
    count: Choice = None,
    entry: Choice = None,
    lower: Choice = None,
    upper: Choice = None,
    start: Choice = None,
    end: Choice = None,
    mode: Choice = None,
    system: Choice = None,
    censored_times: Choice = None,
    failed_count: Choice = None,
    censored_count: Choice = None,
    at_risk: Choice = None,
    remaining: Choice = None,
    inspected: Choice = None,
    shipped: Choice = None,
    returns: str | None = None,
    cumulative: bool | None = None,
    lives: _Columns = (),
    kind: str | None = None,
    conditions: _Columns = (),
    ignore: _Columns = (),
    where: selection.Where = None,
    as_of: str | datetime.date | None = None,
    day_first: bool | None = None,
    timing: str | None = None,
    failure_codes: _Codes = None,
    censored_codes: _Codes = None,
    left_codes: _Codes = None,
    runout: float | None = None,
    unit: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    header_line: int | None = None,
    skip_lines: Collection[int] = (),
    missing: str = "error",
) -> Reading:
    """Read lifetimes or a repair log from a file, and keep an account of how it was read.

    Most files need no option. Where a file could be read in two ways, the error names the line
    and the option that settles it. A column is given by its name, in any letter case, or by its
    number from 1. False says that there is no such column. What is named is final: once the ages
    and the status are named, a doubt about the file is only a caution.

    Parameters
    ----------
    path : path-like or DataFrame
        A CSV, TSV or xlsx file, or a bare column of numbers, of at most `MAX_UNITS` units.
    layout : Layout, optional
        The `Reading.layout` of a file with the same columns. Nothing is then guessed. Any other
        option, such as a later `as_of`, takes the place of the layout's own.
    time : str or int, optional
        The column of ages. ``120+`` and ``>120`` are censored; ``<120`` and ``100-200`` are
        intervals; ``120:30`` is in hours and minutes, or under a name with "min" in minutes and
        seconds.
    failed, censored : str, int or False, optional
        The status column, in which 1, true, yes or a date marks a failure (`failed`) or a censored
        time (`censored`). Words such as F, S, failed and suspended keep their meaning in either.
    count, entry : str, int or False, optional
        The columns of the count of units on each row, and of their age at entry.
    lower, upper : str, int or False, optional
        The ages between which each unit failed. A survivor has no upper bound. Beside `start` and
        `end`, `lower` is the date on which the unit was last found working.
    start, end : str or int, optional
        The dates, or the readings of a meter, whose difference is the age. `start` may be one date
        for all units. Beside `time`, `end` is the age at which the watch ended.
    mode : str, int or False, optional
        The failure modes. Without a status, a blank or a word such as "none" marks a survivor.
    system : str, int or False, optional
        The column that names the systems of a repair log.
    censored_times : str or int, optional
        A list of the survivors' ages, beside a list of failure times in `time`; or beside
        `start` and `end`, the dates on which survivors were last seen.
    failed_count, censored_count : str or int, optional
        In a life table, the units that failed and that were withdrawn on each row. Beside
        `censored_times`, the counts for the two lists.
    at_risk, remaining : str or int, optional
        In a life table, the units on test before and after each row's losses. An `at_risk` that
        never changes is the count that began the test.
    inspected : str or int, optional
        Beside `failed_count`, the units that were seen once, at that row's age.
    shipped : str or int, optional
        In a warranty table, the size of each shipment, whose period is in `start`. The returns are
        in `failed_count`, at the age in `time` or in the period in `end`; or else in a chart.
    returns : {"age", "calendar"}, optional
        What the columns of that chart, which are named as periods, stand for.
    cumulative : bool, optional
        Whether the counts of failures or of returns are running totals.
    lives : list of columns, optional
        Lists of lives that stand side by side, one for each group.
    kind : {"lifetimes", "repairs"}, optional
        Whether the rows are lives or repairs; without `system`, the repairs of one system.
    conditions, ignore : column or list of columns
        Columns that raise no question: the first are kept in `Reading.conditions`, the others
        unread. With False or "none" among the conditions, no others are looked for.
    where : str, list of str or dict, optional
        Keep the rows that pass every test: ``"Plant=2"``, ``"Lot=A,B"``, ``"Lot!=C"``,
        ``"Volts<=300"``, or ``{"Lot": ["A", "B"]}``.
    as_of : str or date, optional
        The day on which the records end, for units that have no end date.
    day_first : bool, optional
        Whether 01/02/2024 is in February. Needed only if no date in the file settles it.
    timing : {"exact", "interval", "left", "next"}, optional
        With one column of ages: whether a failure happened at its age, since the previous age in
        the file, at any time before, or between its age and the next.
    failure_codes, censored_codes, left_codes : list, optional
        The values of the status that mark a failure, a survivor, and a failure before that age.
        If only one of the first two is given, all other values mark the opposite.
    runout : float, optional
        Without a status, the age at which the test was stopped. Units that reached it survived.
    unit : str, optional
        The unit of the ages. Dates and durations are converted to it; numbers are left as they are.
    decimal : {".", ","}, optional
        The decimal mark. The other mark, spaces and apostrophes may group thousands.
    delimiter, encoding : str, optional
        For text files: the character between cells, and a Python codec name.
    sheet : str, optional
        For workbooks: the sheet's name.
    header_line : int, optional
        The line of the column names, counting from 1; 0 if there is none.
    skip_lines : list of int
        Lines to leave out, such as a row of totals.
    missing : {"error", "skip"}
        What to do with a row that lacks a value that is needed.

    Returns
    -------
    Reading

    Raises
    ------
    ReadError
        A ValueError, if the file is malformed, ambiguous or too large.

    Examples
    --------
    >>> lt.reading.read_file(lt.datasets.path("generator_fans"))
    generator_fans.csv
      units  12 failed, 58 censored
      note   Text separated by commas, read as utf-8.
      note   Time from column 'time'.
      note   Status from column 'failed', reading '1' as failed and '0' as censored.
    """
    told = _told({name: one for name, one in locals().items() if name not in ("path", "layout")})
    if layout is not None:
        if not isinstance(layout, Layout):
            raise ValueError(f"layout must be the layout of a Reading; got {layout!r}.")
        told = replace(layout, **{name: getattr(told, name) for name in told.options})
    aged = told.time or told.upper or told.end
    whole = load(_open(path, told), aged, told.header_line, set(told.skip_lines))
    told = _by_key(whole, told if layout else replace(told, _filled=written_once(whole)))
    table, tests = selection.select(whole, told)
    scene = Scene(table, told, told) if layout else guess(table, told)
    cautions = [*table.cautions, *doubts.about_selection(whole, scene.layout, tests)]
    cautions += doubts.raise_or_caution(scene, is_final=layout is not None)
    source = "DataFrame" if isinstance(path, pd.DataFrame) else Path(path).name
    results = tuple(column.title for column in left_out(scene))
    return build(replace(table, cautions=tuple(cautions)), scene.layout, source, results)


def read_sample(
    path: str | os.PathLike[str] | pd.DataFrame,
    *,
    time: Choice = None,
    failed: Choice = None,
    **options: Any,
) -> Sample:
    """Read lifetimes from a CSV, TSV or xlsx file, a bare column of numbers, or a DataFrame.

    The columns are found by their names and their contents, or given as `time` and `failed`. The
    other options are those of `lifetest.reading.read_file`, which also says how the file was read,
    and reads repair logs. A warning gives whatever the command would caution of, and names the
    conditions and failure modes that the sample pools.

    Examples
    --------
    >>> lt.read_sample(lt.datasets.path("generator_fans")) == lt.datasets.generator_fans()
    True
    """
    reading = read_file(path, time=time, failed=failed, **options)
    if reading.sample is None:
        advice = "lifetest.reading.read_file reads it, for lifetest.repairs.History."
        raise ReadError("this is a log of repairs, not a sample of lifetimes.", advice)
    cautions = list(reading.cautions)
    pooled = list(map(repr, reading.conditions))
    if pooled and not (options.get("conditions") or options.get("layout")):
        cautions.append(
            f"Columns not used: {listed(pooled)}. If they change life, the sample mixes unlike "
            "units: select rows with where, or silence this with ignore."
        )
    if cautions:
        warnings.warn(f"{reading.source}: {' '.join(cautions)}", stacklevel=2)
    return reading.sample


def _told(options: dict[str, Any]) -> Layout:
    """Check the options, and return the layout that they state."""
    for role in ROLES:
        choice = options[role]
        declined = choice is False and role != "time"
        if not (choice is None or declined or type(choice) is int or isinstance(choice, str)):
            raise ValueError(f"{role} must be a column's name or number; got {choice!r}.")
    for name, allowed in _ONE_OF.items():
        _checks.one_of(name, options[name], (None, *allowed))
    _checks.one_of("missing", options["missing"], ("error", "skip"))
    for one, other in ("failed", "censored"), ("start", "upper"), ("censored_times", "upper"):
        if options[one] and options[other]:
            raise ValueError(f"Give {one} or {other}, not both.")
    if not isinstance(lines := options["skip_lines"], Collection):
        raise ValueError(f"skip_lines must be a list of line numbers; got {lines!r}.")
    plain: dict[str, Any] = {k: _checks.several(options[k]) for k in _LISTS}
    plain["skip_lines"] = tuple(sorted({_checks.count("each of skip_lines", n) for n in lines}))
    plain["where"] = selection.as_tests(options["where"])
    for name in (name for name in CODES if options[name] is not None):
        plain[name] = tuple(sorted(set(map(code, _checks.several(options[name])))))
    if (line := options["header_line"]) is not None:
        options["header_line"] = _checks.count("header_line", line, minimum=0)
    if options["runout"] is not None:
        _checks.positive("runout", options["runout"])
    if (day := options["as_of"]) is not None:
        options["as_of"] = str(day)
    return Layout(**(options | plain))


def _by_key(table: Table, told: Layout) -> Layout:
    """Spell each column of a layout as the table does, and refuse one that has two roles."""
    found: dict[str, Any] = {r: c.key for r in ROLES if (c := table.get(r, getattr(told, r)))}
    if "time" in found and ("lower" in found) != ("upper" in found):  # the time is the other bound
        found = dict.fromkeys(("lower", "upper"), found["time"]) | found
    if found.get("time") in map(found.get, ("lower", "upper", "start", "end")):
        found["time"] = None  # the answer to a later question refines that to an earlier one
    used = [key for role, key in found.items() if key and role != "mode"]
    none = set() if any(column.bare == ("none",) for column in table.columns) else {"none"}
    for name in _LISTS:
        keys = (str(key).casefold() not in none and key for key in getattr(told, name))
        found[name] = tuple(dict.fromkeys(key and table.find(name, key).key for key in keys))
    if len(set(used)) < len(used) or set(used) & {*found["lives"], *found["ignore"]}:
        raise ReadError("one column was given two roles.", "Name one for each.", table.line)
    if found.get("time") and told.start and not told.shipped:
        raise ReadError("the ages were given twice.", "Keep the time, or the start.", table.line)
    return replace(told, **found)


def _open(given: str | os.PathLike[str] | pd.DataFrame, told: Layout) -> Source:
    sheet, encoding, delimiter = told.sheet, told.encoding, told.delimiter
    if isinstance(given, pd.DataFrame):
        if any(option is not None for option in (sheet, encoding, delimiter, told.header_line)):
            raise ValueError("sheet, encoding, delimiter and header_line apply only to files.")
        return open_frame(given)
    path = Path(given)
    size = path.stat().st_size
    if not path.is_file():
        raise ReadError("this is a folder or a device, not a file.")
    if size > MAX_FILE_BYTES:
        cause = f"the file's {size:,} bytes pass the limit of {MAX_FILE_BYTES // 2**30} GiB."
        raise ReadError(cause, "Keep only the columns that are needed.")
    with path.open("rb") as file:
        start = file.read(4)
    if start == b"PK\x03\x04":
        from lifetest.reading.formats.workbook import open_workbook  # openpyxl is slow to load

        return open_workbook(path, sheet)
    if start == b"\xd0\xcf\x11\xe0":
        raise ReadError("this is an old .xls workbook, or has a password.", "Save it as xlsx.")
    if sheet is not None:
        raise ReadError("a text file has no sheets.", "Leave that option out.")
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise ValueError(f"delimiter must be one character, such as ';'; got {delimiter!r}.")
    return open_text(path, encoding=encoding, delimiter=delimiter, decimal=told.decimal)
