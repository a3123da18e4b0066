"""Find the ages: one column of them, two bounds, or two dates; and their unit and spelling."""

from collections.abc import Callable
from dataclasses import replace
from itertools import permutations

import numpy as np

from lifetest.reading import names
from lifetest.reading import vocabulary as v
from lifetest.reading.formats import numbers
from lifetest.reading.formats.dates import DAY_FIRST, MONTH_FIRST, is_year
from lifetest.reading.formats.header import is_data
from lifetest.reading.formats.table import Column
from lifetest.reading.guess.scene import Scene, Settled, best, sole
from lifetest.reading.guess.status import looks_like_status
from lifetest.reading.layout import ROLES, TALLIES, Layout

_AGED = ("number", "range", "duration")
#: Signs that a column of unknown name holds no ages, the surest first.
_UNLIKELY: tuple[Callable[[Column], object], ...] = (
    looks_like_status,
    lambda c: c.is_serial or c.is_identifier or c.has(v.NUMBERING) or c.n_groups == 1 < c.size,
    lambda c: (c.is_known and not c.has(v.BREAKING)) or c.has(v.SHIPPED),
    lambda c: c.role[0] == "count" and not (c.name == "N" and c.greatest > 1000),  # as in S-N
    lambda c: 3 * c.n_groups <= c.size and not (c.open.any() or c.bound[0]),
)


def entry(s: Scene) -> Settled:
    """Find the ages at entry by their name, and a column that says for which units they hold."""
    column = s["entry"] or sole([c for c in s.named("entry") if c.is_numeric])
    if column is None or (looks_like_status(column) and not s.has("entry")):
        return {}
    kinds = [c for c in s.free if c.has(v.TRUNCATION) and c.codes & v.LEFT]
    is_new = any(not column.blank[kind.holds(v.LEFT)].any() for kind in kinds)
    return {"entry": column, "_blank_entry_is_new": is_new}


def is_ordered(low: Column, high: Column, share: float = 1.0) -> bool:
    """Say whether one column is at most the other, in that share of the rows that have both."""
    both = ~np.isnan(low.numbers) & (high.numbers > 0)
    return bool(np.sum(low.numbers[both] <= high.numbers[both]) >= share * both.sum())


def is_on_a_grid(low: Column, high: Column) -> bool:
    """Say whether most lower bounds are some row's upper bound, as at inspections."""
    lows = low.numbers[(low.numbers > 0) & (low.numbers != high.numbers)]
    shares = (np.isin(lows - gap, high.numbers).mean() for gap in (0, 1))
    return np.unique(lows).size > 1 and bool(max(shares) >= 0.75)


def is_the_difference(low: Column, high: Column, time: Column) -> bool:
    """Say whether the ages are one column less another."""
    return bool(np.allclose(high.numbers - low.numbers, time.numbers, rtol=0.01, equal_nan=True))


def is_running_total(gaps: Column, totals: Column) -> bool:
    """Say whether one column adds up the other from the top."""
    return bool(np.allclose(np.cumsum(gaps.numbers), totals.numbers, 1e-3))


def side(s: Scene, which: str) -> Column | None:
    """Return the column that is most firmly named as the lower bound, or as the upper."""
    found = [c for c in s.unused if c.bound[0] == which and c.key not in s.told.conditions]
    found = [] if getattr(s.layout, which) is False else found
    firm = [c for c in found if c.bound[1] == 2 and (c.is_numeric or c.open.all())]
    return sole(firm or [c for c in found if c.is_numeric and not looks_like_status(c)])


def with_a_lower_bound(s: Scene) -> Layout:
    """Return the user's layout, whose time is an upper bound if a column is named as the lower."""
    time, low = s["time"], side(s, "lower")
    is_open = s.wants("lower", "upper", "entry", "end", "timing") and not s.is_log
    if is_open and time and low and low.bound[1] == 2 and is_ordered(low, time):
        return replace(s.layout, time=None, lower=low.key, upper=time.key)
    return s.layout


def bounds(s: Scene) -> Settled:
    """Find two bounds, or an entry and an exit, by their names or by the words of the status."""
    if s.has("start", "end", "censored_times", "shipped", "lives", "time"):
        return {}
    low, high, status = s["lower"] or side(s, "lower"), s["upper"] or side(s, "upper"), s["status"]
    time = next(iter(_named_times(s, low, high)), None)
    is_spelt = status is not None and bool(status.codes & (v.INTERVAL | v.LEFT))
    if not (low and high) and is_spelt:
        pairs = permutations([c for c in s.free if c.is_numeric][:6], 2)
        found = [(a, b) for a, b in pairs if b.open.any() and np.all(b.open == s.survivors)]
        found = [(a, b) for a, b in found if is_ordered(a, b) and a.role[0] != "count"]
        if len(found) == 1:
            return {"lower": found[0][0], "upper": found[0][1]}
    is_firm = s.has("lower", "upper") or any(c and c.bound[1] == 2 for c in (low, high))
    is_paired = bool(low and high)
    low, high, time = low or time, high or time, time if is_paired else None
    if not (low and high) or low is high:
        return {}
    both = {"lower": low, "upper": high}
    if time and np.any(low.open & high.open & ~time.open):  # it holds the exact times
        return both | {"time": time}
    if time and not (s.has("upper") or is_spelt or high.open.any()):
        is_inside = is_ordered(low, time) and is_ordered(time, high)
        if is_the_difference(low, high, time) or not is_inside:
            return {}
    if not is_ordered(low, high, 0.5 if is_paired else 0.9):
        return both if s.has("lower", "upper") or (is_firm and is_paired and not time) else {}
    if is_firm or (is_paired and (is_spelt or s.has(*TALLIES) or _are_bounds(s, low, high))):
        return both
    return {"entry": low, "time": high} if s.wants("entry") and _is_late(s, low, high) else {}


def _are_bounds(s: Scene, low: Column, high: Column) -> bool:
    """Say whether a pair such as "start" and "end" is an interval, and no span of service."""
    is_exact = low.numbers == high.numbers
    if np.any(s.survivors & ~high.open & ~is_exact):
        return False
    if high.open.any():
        return is_on_a_grid(low, high) or bool(low.open.any() or is_exact.any())
    return is_on_a_grid(low, high) and bool(s.survivors.any() or s.named("count"))


def _is_late(s: Scene, low: Column, high: Column) -> bool:
    """Say whether the names speak of ages, or a unit's rows each start where the last stopped."""
    if not s.survivors.any() or not np.all(low.numbers < high.numbers):
        return False
    for unit in (column for column in s.free if column.is_identifier):
        if (follows := np.diff(unit.groups) == 0).any():
            return np.array_equal(low.numbers[1:][follows], high.numbers[:-1][follows])
    return low.has("age alter edad tstart observed observation") and bool(low.bound[0])


def _named_times(s: Scene, *but: Column | None) -> list[Column]:
    """Return the columns of numbers whose names best fit the age of a unit."""
    found = [c for c in s.free if c.is_time or c.suffix or names.unit(c.below)]
    found = [c for c in found if c.kind in _AGED and c not in but and not c.has_years]
    clocks = s.table.clocks.values()  # one alone may be the age after all
    found = [c for c in found if c not in clocks] or (found if len(clocks) < 2 else [])
    found = [c for c in found if c.greatest > 1] or found  # not "survival" as a fraction
    if any(c.has(v.TIME - {"age"}) or c.name.endswith("time") for c in found):
        found = [c for c in found if c.bare != ("age",)]  # that of a patient
    return best([c for c in found if c.kind != "duration" or c.role[1]] or found)


def times(s: Scene) -> list[Column]:
    """Return the columns that could hold the ages."""
    if found := _named_times(s):
        return found
    found = [column for column in s.free if column.kind in _AGED]
    for is_unlikely in _UNLIKELY:
        found = [column for column in found if not is_unlikely(column)] or found
    likely = [column for column in found if not any(test(column) for test in _UNLIKELY[:3])]
    if any(column.kind == "date" for column in s.unused):
        return likely
    damaged = [c for c in s.free if c.role == ("time", 2)]  # so that the error names the cell
    return likely or damaged or found or [c for c in s.free if any(map(is_data, c.seen))]


def time(s: Scene) -> Settled:
    """Find the one column of ages."""
    if s.has("upper", "end", "start", "lives", "shipped") or not (found := times(s)):
        return {}
    for exit in (column for column in s.free if column.is_numeric and column is not found[0]):
        if (entry := s["entry"]) and is_the_difference(entry, exit, found[0]):
            return {"time": exit}
    for one, other in permutations(found) if len(found) == 2 and s.size > 3 else ():
        a, b = one.numbers, other.numbers  # the same ages in another unit, or their running total
        is_scaled = one.unit != other.unit and np.allclose(a * np.nansum(b), b * np.nansum(a), 0.02)
        if is_scaled or (one.is_gap and is_running_total(one, other)) or other.greatest == 0:
            return {"time": one}
    is_dated = len(dated(s)) > 1 or (events(s) and not _named_times(s))
    is_firm = found[0].role[1] and not _lacks_survivors(s, found[0])
    return {"time": sole(found)} if is_firm or not is_dated else {}


def dated(s: Scene) -> list[Column]:
    """Return the unused columns of dates, other than those that are only planned."""
    by_year = any(column.kind == "date" and column.has_years for column in s.table.columns)
    found = [c for c in s.unused if c.kind == "date" or (by_year and c.has_years)]
    return [column for column in found if not column.has(v.FORESEEN)]


def events(s: Scene) -> list[Column]:
    """Return the columns that are named as dates of failure, or else of repair."""
    found = [c for c in dated(s) if c.has(v.FAILING, v.REPAIRING, v.FAULT)]
    return [column for column in found if column.has(v.FAILING)] or found


def _lacks_survivors(s: Scene, column: Column) -> bool:
    """Say whether a column is blank just where a date of failure is, as mileage on a claim is."""
    return any(one.open.any() and np.array_equal(one.open, column.blank) for one in events(s))


def _is_end(column: Column, failures: list[Column]) -> bool:
    if any(one.seen and one.open.any() and np.all(one.open != column.open) for one in failures):
        return True
    is_named = column.has(v.SERVICE_END) and not column.has(v.STARTING)
    return is_named or column.has("out end ended removed removal visit")


def _is_entry(column: Column) -> bool:
    is_watch = column.has("observation monitoring records study tracking")
    return column.has(v.STARTING) if is_watch else column.has(v.ENTRY) and not column.has("service")


def dates(s: Scene) -> Settled:
    """Find the dates of the start and the end, unless a column holds the ages already."""
    found, status = dated(s), s["status"]
    is_timed = not found or any(not _lacks_survivors(s, column) for column in _named_times(s))
    is_timed = is_timed and not s.has("start", "end")
    if s.has("time", "upper", "shipped", "lives") or is_timed or (s.age and s.age.is_numeric):
        return {}
    if len(found) == 1 and status and status.codes & v.BEGINNINGS:  # a row starts each record
        unit = s["system"] or sole([column for column in s.unused if column.is_identifier])
        return {"end": found[0], "system": unit} if unit else {}
    unfilled = [c for c in s.unused if not c.seen and c.has(v.FAILING) and c.has(v.DATE)]
    is_cut_off = any(c.n_groups == 1 < s.size and _is_end(c, []) for c in found)
    failures = events(s) or unfilled or [c for c in found if is_cut_off and c.open.any()]
    checks = [c for c in found if c.bound == ("lower", 2)]
    ends = [c for c in found if c not in failures + checks and _is_end(c, failures)]
    rest = [c for c in found if c not in failures + checks + ends and not c.has(v.LAST)]
    late = [c for c in rest if _is_entry(c) and len(rest) + s.has("start") > 1]
    rest, end = [c for c in rest if c not in late], s["end"] or sole(failures or ends)
    if not (end or failures + ends + checks) and len(rest) + s.has("start") == 2:
        rest.sort(key=lambda column: (column.open.any(), np.nanmedian(column.numbers)))
        end = rest.pop()
    start = s.layout.start or sole([c for c in rest if c.has(v.STARTING, "service")] or rest)
    if not (start and end):
        return {}
    good = sole(checks) if end.has(v.READOUT, v.FIRST_BAD) else None
    seen = sole([column for column in ends if column is not end] or ([] if good else checks))
    return {"start": start, "end": end, "censored_times": seen, "entry": sole(late), "lower": good}


def units_on_rows(s: Scene) -> list[Column]:
    """Return the columns that give the unit of time on each row."""
    found = [c for c in s.free if c.has("unit units uom einheit unite unidad")]
    return [column for column in found if all(map(names.is_unit, column.seen))]


def unit(s: Scene) -> Settled:
    """Find the unit of the ages, and whether they are loads."""
    columns = [*filter(None, (s["time"], s["upper"], s["lower"], s["end"])), *s.several("lives")]
    if not columns or s.has("shipped"):
        return {}
    first, stated = columns[0], [column.unit for column in columns]
    if any(column.has("max") for column in columns):  # so "min" is no minute
        stated = [one for one in stated if one != "minutes"]
    if first.kind == "date":
        stated = ["years" if any(map(is_year, first.seen)) else "days"]
    elif first.kind == "duration":
        stated = [*(one for one in stated if one in ("minutes", "seconds", "days")), "hours"]
    stated += [names.unit(column.seen[0]) for column in units_on_rows(s)]
    words = [word for word in names.words(first.name) if word not in v.LOWER | v.UPPER]
    last = ([word for word in words if len(word) > 3] or words or [""])[-1]  # not a short unit
    is_strength = last in v.STRENGTHS and not (first.is_time or s.has("lives"))
    return {"unit": next(filter(None, stated), None), "_is_strength": is_strength}


def spelling(s: Scene) -> Settled:
    """Record the decimal mark and the order of day and month, where the file shows them."""
    used, settled = [*filter(None, map(s.__getitem__, ROLES)), *s.several("lives")], Settled()
    if any(column.kind == "date" for column in used) and not s.has("shipped"):
        orders = {DAY_FIRST: True, MONTH_FIRST: False}
        settled["day_first"] = orders.get("".join(s.table.date_orders))
    if lists := [c.texts.tolist() for c in used if c.kind in _AGED[:2] and s.has_marks(c)]:
        shown = (text for c in s.table.columns if c.kind == "number" for text in c.seen)
        mark = next(filter(None, map(numbers.evident_mark, [*lists, shown])), None)
        if not (s.age and s.has_marks(s.age)) and not s.has("entry", "lower", "lives"):
            mark = mark or ("." if "," in "".join(lists[0]) else ",")  # counts have no decimals
        settled["decimal"] = mark or numbers.likely_mark(lists[0], s.table.delimiter)
    return settled
