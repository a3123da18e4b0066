"""From a table and its layout to a Reading. Nothing here looks at what a column is called."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lifetest._checks import BoolArray, IntArray
from lifetest._words import listed
from lifetest.reading import ages, tallies
from lifetest.reading.account import LogReading, Reading
from lifetest.reading.advice import given, say
from lifetest.reading.cells import UNCALCULATED, Cells, Lives
from lifetest.reading.formats import codes, numbers
from lifetest.reading.formats.codes import ABSENT, SURVIVED
from lifetest.reading.formats.table import Column, Table
from lifetest.reading.layout import TALLIES, Layout
from lifetest.reading.refusals import MAX_UNITS, ReadError, quoted, too_many
from lifetest.sample import Sample
from lifetest.sample.lifetimes import TIE_TOLERANCE

_HOW_TO_FILL = {
    "count": "Write 1 for a single unit. Otherwise fill it in",
    "entry": "Write 0 for a unit that was watched from new. Otherwise fill it in",
    "time": "A unit that has not failed needs the age that it has reached. Fill it in",
}


def build(table: Table, layout: Layout, source: str, left_out: tuple[str, ...]) -> Reading:
    """Read the columns in their roles. `source` and `left_out` are passed on to the Reading."""
    cells, incomplete = _complete(Cells(table, layout))
    lives, sample, log, modes = _lives(cells), None, None, None
    rows, spared = lives.source, np.isinf(lives.high)
    if cells.is_log:
        log, rows = _log(cells, lives)
    else:
        sample = Sample.intervals(lives.low, lives.high, entry=lives.entry, counts=lives.counts)
        if (column := cells["mode"]) and not spared.all():
            cells.notes.append(f"Failure modes from column {column}.")
            modes = np.where(spared, np.array(None), _labels(column, "unknown")[rows])
    conditions, cautions = _conditions(cells, rows, spared), (*table.cautions, *cells.cautions)
    if others := [column for column in cells.unused if column.seen]:
        cells.notes.append(f"Other columns: {listed(others)}.")
    notes = *table.notes, *cells.notes, *cautions
    account = source, layout.unit, tuple(dict.fromkeys(notes)), incomplete
    found = {"modes": modes, "log": log, "columns": conditions, "conditions": conditions}
    found |= {"cautions": cautions, "is_strength": layout._is_strength, "left_out": left_out}
    result, kind = (LogReading, "repairs") if cells.is_log else (Reading, "lifetimes")
    return result(sample, *account, kind, layout=layout, **found)


def _gaps(cells: Cells) -> dict[str, BoolArray]:
    """Return the rows that lack each value that they need."""
    time, end, gaps = cells["time"], cells["end"], {}
    if cells["upper"]:
        bounds = filter(None, (cells["lower"], cells["upper"], time))
        gaps["time"] = np.all([column.open for column in bounds], axis=0)
    elif time and not cells.has("censored_times"):
        gaps["time"] = time.blank & end.blank if end else time.blank
    elif (start := cells["start"]) and not cells.has("system", "shipped"):
        gaps["start"] = start.open
    if cells.outcomes is not None:  # with no time of failure, no status is needed
        gaps["status"] = (cells.outcomes == ABSENT) & (~(time or end).open if end else True)
    for role in ("count", "entry", *TALLIES[2:]):
        is_needless = role == "entry" and cells.has("_blank_entry_is_new")
        if (column := cells[role]) and column.kind != "date" and not is_needless:
            is_needed = cells.outcomes != SURVIVED if cells.is_log else True
            gaps[role.replace("_", " ")] = column.blank & is_needed
    return {role: rows for role, rows in gaps.items() if rows.any()}


def _complete(cells: Cells) -> tuple[Cells, tuple[int, ...]]:
    """Refuse rows that lack a value, or leave them out if the user said so."""
    if not (gaps := _gaps(cells)) or cells.layout.missing != "skip":
        for role, rows in gaps.items():
            cells.refuse(rows, f"the {role} is missing.", _advice(cells, role, rows))
        return cells, ()
    if (rows := np.any(list(gaps.values()), axis=0)).all():
        raise ReadError("no complete row is left.")
    cautions = [f"Left out as incomplete: line {listed(cells.lines(rows))}."]
    if cells.outcomes is not None and SURVIVED in cells.outcomes[rows]:
        cautions.append("Some of them had not failed, so life seems shorter than it is.")
    return Cells(cells.table.take(~rows), cells.layout, [], cautions), tuple(cells.lines(rows))


def _advice(cells: Cells, role: str, rows: BoolArray) -> str:
    advice = _HOW_TO_FILL.get(role, "Fill it in")
    if role == "status" and (column := cells["status"]) and cells.outcomes is not None:
        text, others = column.cells(rows)[0], set(cells.outcomes[~rows] == SURVIVED)
        if text.startswith("="):
            return f"The cell holds {quoted(text)}. {UNCALCULATED}"
        if codes.is_broken(text):
            advice = f"The cell holds {quoted(text)}. Correct it"
        elif len(others) == 1:  # the blank may be the other code
            hint = given(failure_codes=[text] if True in others else sorted(column.codes))
            sense = "failed" if True in others else "censored"
            return say("If blank means {}, pass {}. If not, fill it in.", sense, hint)
    skip = say(", or leave out all such rows with {}", given(missing="skip"))
    return say("{}{}.", advice, skip if cells.can_spare(rows) and role != "entry" else "")


def _lives(cells: Cells) -> Lives:
    if cells.has("shipped"):
        lives = tallies.warranty(cells)
    elif cells.has("lives") or (cells.has("time") and cells.has("censored_times")):
        lives = ages.side_by_side(cells)
    elif cells.has(*TALLIES):
        lives = tallies.life_table(cells)
    elif cells.has("upper"):
        lives = ages.bounded(cells)
    else:
        lives = ages.elapsed(cells) if cells.has("end") and not cells["time"] else ages.timed(cells)
    rows, low, high, counts, entry, until = lives
    if (column := cells["entry"]) and column.kind != "date":
        entry = np.nan_to_num(cells.numbers(column, "entry"))[rows]
    if (column := cells["count"]) and cells.is_log:  # a row with no repair ends a record
        counts = cells.counts(column, "count", ~column.blank & np.isfinite(high))
        high, counts = np.where(counts, high, np.inf), np.maximum(counts, 1)
    elif column and not (counts := cells.counts(column, "count")[rows]).all():
        empty = cells.lines(rows[counts == 0])
        cells.notes.append(f"A count of zero adds no unit: line {listed(empty)}.")
    if entry is not None:
        last = np.where(np.isinf(high), low, high) * (1 - TIE_TOLERANCE)
        late = (entry > 0) & (entry >= last) & (counts > 0)
        cells.refuse(late, "the entry is not before the time.", "Give both as ages.", rows)
    cells.check()
    if (over := np.cumsum(np.minimum(counts, MAX_UNITS + 1)) > MAX_UNITS).any():
        raise too_many("the units up to here", cells.lines(rows[over])[0])
    if not counts.any():
        raise ReadError("every count is zero.")
    parts = rows, low, high, counts, entry, until
    return Lives._make(part if part is None else part[counts > 0] for part in parts)


def _log(cells: Cells, lives: Lives) -> tuple[pd.DataFrame, IntArray]:
    """Return the log with one end for each system, and the row of the table behind each row."""
    column, (rows, age, high, counts, entry, until) = cells["system"], lives
    group, repaired = cells.owners, np.isfinite(high)
    called = _labels(column, "")[column.heads] if column else np.full(rows.size, "1", dtype=object)
    log = pd.DataFrame({"system": called, "age": age, "repaired": repaired, "counts": counts})
    parts: dict[str, Any] = {"row": rows, "new": entry is None or entry == 0}
    parts |= {"closed": np.where(repaired, np.nan, age), "repair": np.where(repaired, age, np.nan)}
    systems = pd.DataFrame(parts | {"until": until}).astype({"until": float}).groupby(group).max()
    closed, repair, last = systems["closed"], systems["repair"], systems["row"].to_numpy()
    ends = closed.where(closed > 0, systems["until"].fillna(closed.mask(repair > 0)))
    if cells.has("failure_codes") and not cells.has("censored_codes"):  # other work ends nothing
        ends = np.fmax(ends, systems["until"]).mask(lambda end: end < repair)
    cause = "this system has a repair after the end of its record."
    cells.refuse(ends < repair, cause, "Count each age from new, not from the last repair.", last)
    cells.refuse(~systems["new"], "this system was not watched from new.", "A log must be.", last)
    cells.refuse(repaired & (age != high), "the repair has no exact age.", "A log needs one.")
    cells.check()
    if (unended := last[ends.isna()]).size:
        if (end := cells["end"]) and end.kind == "date":
            raise ages.ask_for_the_last_day(cells, "this is a repair log", unended)
        cells.cautions.append(
            f"No row ends the record of system {listed(map(quoted, called[unended]))}, so it was "
            "taken to end at the last repair. If the watch went on, add a row for its end: without "
            "it the rate of repairs seems to rise."
        )
    cells.notes.append(f"Read as a log of repairs, by {column or 'one system'}.")
    closing = log.iloc[last].assign(age=ends.fillna(repair).to_numpy(), repaired=False, counts=1)
    log = pd.concat([log[repaired], closing]).astype({"counts": np.int64})
    log = log.iloc[np.lexsort((~log["repaired"], log["age"], group[log.index]))]
    return log.reset_index(drop=True), log.index.to_numpy()


def _labels(column: Column, blank: str | None) -> NDArray[Any]:
    """Return each row's text, as it is first spelled."""
    spellings = column.cells(np.unique(column.groups, return_index=True)[1])
    labels = np.array(list(map(str, spellings)), dtype=object)[column.groups]
    labels[column.blank] = blank
    return labels


def _values(cells: Cells, column: Column) -> NDArray[Any]:
    if column.kind == "date":
        days = cells.days(column) - pd.Timestamp(0).toordinal()
        cells.check()
        return pd.to_datetime(np.round(days * 86400), unit="s").to_numpy()
    if column.kind != "number" or np.isnan(column.numbers[~column.blank]).any():
        return _labels(column, None)
    return column.spans(numbers.evident_mark(column.seen) or cells.layout.decimal or ".")[0]


def _conditions(cells: Cells, rows: IntArray, spared: BoolArray) -> pd.DataFrame:
    """Return the conditions of `rows`, of which those that are `spared` did not fail."""
    found = {column.title: _values(cells, column)[rows] for column in cells.several("conditions")}
    if lists := cells.several("lives"):
        found["group"] = np.repeat([c.title for c in lists], [np.sum(~c.blank) for c in lists])
    for name, *keys in cells.layout._paired:
        first, second = (_values(cells, cells.table.find(name, key))[rows] for key in keys)
        found[name] = np.where(spared, second, first)
    return pd.DataFrame(found, index=pd.RangeIndex(rows.size))
