"""The ages of the units on each row: as times, as lists, as bounds, or from a start to an end."""

import numpy as np
import pandas as pd

from lifetest._checks import BoolArray, FloatArray, IntArray
from lifetest.reading.advice import given, say
from lifetest.reading.cells import HOURS_IN, Cells, Lives
from lifetest.reading.formats import dates
from lifetest.reading.formats.codes import FAILED, INTERVAL, LEFT, SURVIVED
from lifetest.reading.refusals import ReadError

_MOMENTS = {"start": "start", "end": "end", "censored_times": "last seen", "lower": "last working"}


def placed(cells: Cells, low: FloatArray, high: FloatArray, timing: str | None) -> FloatArray:
    """Return the bounds of a failure that is recorded at each age, under a timing."""
    if timing not in ("interval", "next"):
        return np.array([0 * low if timing == "left" else low, high])
    frame = pd.DataFrame({"batch": cells.batches, "age": low})
    schedule = frame.drop_duplicates().sort_values("age")
    ages = schedule.groupby("batch")["age"]
    frame = frame.merge(schedule.assign(last=ages.shift(fill_value=0), next=ages.shift(-1)), "left")
    after = frame["next"].fillna(2 * frame["age"] - frame["last"])  # as long as the period before
    return np.array([low, after] if timing == "next" else [frame["last"], high])


def _ended(cells: Cells, low: FloatArray, high: FloatArray, outcomes: IntArray) -> Lives:
    """Make one unit of each row. A survivor worked at the last age that its row gives."""
    cells.refuse((outcomes == LEFT) & (high == 0), "no unit fails before age 0.")
    last, spared = np.where(np.isfinite(high), high, low), outcomes == SURVIVED
    low, high = placed(cells, low, high, cells.layout.timing)
    low = np.where(spared, last, np.where(outcomes == LEFT, 0.0, low))
    return Lives(np.arange(low.size), low, np.where(spared, np.inf, high), np.ones(low.size))


def timed(cells: Cells) -> Lives:
    """Read one column of ages, perhaps beside the age at which each watch ended."""
    time, runout, until = cells.need("time"), cells.layout.runout, None
    low, high = found = cells.spans(time, "time")
    if cells.layout._are_gaps:
        found[:] = found - low + pd.Series(low).groupby(cells.owners).cumsum().to_numpy()
    spared = marked = np.isinf(high)
    rule = "times marked + or > are censored"
    if runout is not None:
        spared, rule = marked | (low >= runout), f"units that reached {runout:,.12g} are censored"
    if end := cells["end"]:
        until = cells.numbers(end, "end of the watch")
        # Where blanks mark the survivors, a time that equals the end is a failure.
        late = low > until if time.blank.any() else low >= until
        spared = spared | time.blank | (late & (not cells.is_log))
        rule = "units with no failure before the end of the watch are censored"
    failed = (outcomes := cells.status(spared, rule)) > SURVIVED
    cells.refuse(time.blank & failed, "the unit failed, but the time is missing.", "Fill it in.")
    advice = say("Correct one, or trust the marks with {}.", given(failed=False))
    cells.refuse(marked & failed, "the time is marked as censored, but the status is not.", advice)
    if until is not None:
        low, high = np.where(failed, found, np.fmin(low, until))
    return _ended(cells, low, high, outcomes)._replace(until=until)


def side_by_side(cells: Cells) -> Lives:
    """Read lists that stand side by side: one for each group, or failures and survivors."""
    lists, spared, parts = cells.several("lives"), cells["censored_times"], []
    for column in lists or [cells.need("time"), cells.need("censored_times")]:
        low, high = cells.spans(column, "censored time" if column is spared else "time")
        counts, high = np.ones(cells.size), high + (np.inf if column is spared else 0)
        if count := cells["censored_count" if column is spared else "failed_count"]:
            counts = cells.counts(count, "count")
            cells.refuse(count.blank != column.blank, "a time or its count is missing.")
        parts.append(np.array([np.arange(cells.size), low, high, counts])[:, ~column.blank])
    source, low, high, counts = np.hstack(parts)
    return Lives(source.astype(np.int64), low, high, counts)


def bounds(cells: Cells) -> FloatArray:
    """Return the bounds as written, with NaN for those that are not given."""
    lower, upper = cells.need("lower"), cells.need("upper")
    low = cells.numbers(lower, "lower bound", ~lower.open)
    high = cells.spans(upper, "upper bound", ~upper.open & (upper.numbers != -1))[1]
    high[np.isinf(high)] = np.nan
    if is_stand_in(top := np.fmax.reduce(high, initial=0.0), np.append(low, high[high < top])):
        cells.cautions.append(f"An upper bound of {top:g} was taken to mark a survivor.")
        high[high == top] = np.nan
    if time := cells["time"]:
        unset = np.isnan(low) & np.isnan(high)
        low[unset] = high[unset] = cells.numbers(time, "time", unset)[unset]
    cells.refuse(np.isnan(low) & np.isnan(high), "the row has neither bound.", "Fill one in.")
    return np.array([low, high])


def is_stand_in(top: float, others: FloatArray) -> bool:
    """Say whether the greatest age, such as 99999, stands for infinity."""
    factor = 3 if set(f"{top:.0f}") == {"9"} else 1e4
    return top >= 999 and bool(top > factor * np.fmax.reduce(others, initial=0.0) > 0)


def bounded(cells: Cells) -> Lives:
    """Read the ages between which each unit failed."""
    low, high = bounds(cells)
    outcomes = cells.status(no_high := np.isnan(high), "rows with no upper bound are censored")
    if no_high.any() and np.array_equal(outcomes == SURVIVED, low != high):
        outcomes = (~no_high).astype(np.int64)  # as in lifelines, the status marks the exact times
    spared, failed, left = outcomes == SURVIVED, outcomes == FAILED, outcomes == LEFT
    high[(spared | left) & (high == 0)] = np.nan
    cells.refuse(high < low, "the upper bound is below the lower.")
    cells.refuse((outcomes == INTERVAL) & no_high, "the upper bound is missing.", "Fill it in.")
    if np.any(outcomes >= LEFT):  # with such words at hand, a failure with one age is exact
        low = np.where(failed & np.isnan(low), high, low)
    elif np.any(failed & no_high):
        cells.cautions.append("Failures with no upper bound were taken to be at the lower.")
    if np.any(spared & (high > low)):
        cells.cautions.append("Survivors with two ages were taken to have worked at the later.")
    outcomes = np.where(left & (low < high), INTERVAL, outcomes)
    return _ended(cells, np.nan_to_num(low), np.fmax(low, high), outcomes)


def _moments(cells: Cells, is_dated: bool) -> FloatArray:
    """Return the start, the end, and the moments of last contact, of last working and of entry."""
    found, layout = np.full((5, cells.size), np.nan), cells.layout
    clocks = cells.table.clocks
    clocks = clocks if cells["start"] in clocks and cells["end"] in clocks else {}
    for moments, (role, what) in zip(found, (_MOMENTS | {"entry": "entry"}).items(), strict=True):
        if (column := cells[role]) and is_dated and not (role == "entry" and column.is_numeric):
            moments[:] = cells.days(column)
            cells.notes.append(f"{what.capitalize()} from the dates in column {column}.")
            if clock := clocks.get(column):
                moments += np.nan_to_num(clock.each(dates.time_of_day, float))
                cells.notes.append(f"Its time of day from column {clock}.")
        elif column and role != "entry":
            moments[:] = cells.numbers(column, what, ~column.open)
    if layout.start and not cells["start"]:
        found[0] = dates.given_day("start", str(layout.start), layout.day_first)
    elif system := cells["system"]:  # one start for each, or else its first row that is no repair
        starts = np.where(not layout.start and cells.outcomes == SURVIVED, found[1], found[0])
        found[0] = pd.Series(starts).groupby(system.owners).transform("min")
        cells.refuse(np.isnan(found[0]), "this system's record has no start.", "Add it.")
    else:
        cells.need("start")
    return found


def elapsed(cells: Cells) -> Lives:
    """Read each age as an end less a start, in dates or in the readings of a meter."""
    layout, column = cells.layout, cells.need("end")
    is_dated = not (column.is_numeric and cells["start"])
    start, end, seen, good, entry = _moments(cells, is_dated)
    failed = (outcomes := cells.status(column.open, "units with no end are censored")) > SURVIVED
    last = np.where(np.isnan(end), np.fmax(seen, good), end)
    unended = np.isnan(last) & (failed | (not is_dated))
    cells.refuse(unended, "the end is missing.", "Fill in when it failed, or was last seen.")
    if layout.as_of is not None:
        as_of = dates.given_day("as_of", layout.as_of, layout.day_first)
        cells.notes.append(f"The records end on {dates.written(as_of)}.")
        cells.refuse(np.fmax(start, last) >= as_of + 1, "a date is later than the records' end.")
        seen = np.where(np.isnan(seen), np.maximum(as_of, np.fmax(start, last)), seen)
        last = np.where(np.isnan(last), seen, last)
    cells.refuse(last < start, "the end comes before the start.")
    cells.refuse(failed & (good > last), "the unit is found working after it failed.")
    cells.check()
    if np.isnan(last).any():
        raise ask_for_the_last_day(cells, "this unit has not failed", np.isnan(last))
    scale, digits = (24 / HOURS_IN.get(layout.unit or "", 24), 8) if is_dated else (1, 12)
    digits = 1 if is_dated and any(map(dates.is_year, column.seen)) else digits
    high, low, entry, until = ((np.array([last, good, entry, seen]) - start) * scale).round(digits)
    lives = _ended(cells, np.fmax(low, 0) if layout.lower else high, high, outcomes)
    return lives._replace(entry=np.fmax(entry, 0), until=until)


def ask_for_the_last_day(cells: Cells, what: str, rows: BoolArray | IntArray) -> ReadError:
    """Make the error for survivors whose records have no end."""
    latest, hint = dates.written(np.nanmax(_moments(cells, True))), given(as_of="YYYY-MM-DD")
    cause = f"{what}, and the file does not say on which day the records end."
    advice = say("Pass that day as {}. The latest date here is {}.", hint, latest)
    return ReadError(cause, advice, cells.lines(rows)[0])
