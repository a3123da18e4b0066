"""Recognise tables whose rows are no single units: counts, life tables, lists and warranty data."""

import re

import numpy as np

from lifetest._checks import FloatArray
from lifetest.reading import names
from lifetest.reading import vocabulary as v
from lifetest.reading.formats import dates, periods
from lifetest.reading.formats.codes import says_survived
from lifetest.reading.formats.table import Column
from lifetest.reading.guess.scene import Scene, Settled, best, rank_correlation, sole
from lifetest.reading.guess.status import counts_failures, is_self_evident
from lifetest.reading.layout import ROLES, TALLIES

_SPARED = v.WITHDRAWING | v.SURVIVING - {"running", "operating", "working", "remaining"}
_SIZES = ("tested", "at_risk")
_TOTALS = ("inspected", "remaining", "passed", "tested")


def _calendar(column: Column | None) -> str | None:
    """Return the unit of a column of months or of dates."""
    return periods.unit_of(periods.labels(column.seen[:50])) if column else None


def _periods(columns: list[Column]) -> list[Column]:
    return [c for c in columns if c.seen and all(map(periods.is_period, c.seen[:50]))]


def _cohort(s: Scene, columns: list[Column]) -> Column | None:
    """Return the column that gives the period of each shipment."""
    found = [c for c in _periods(columns) if not c.has(v.FAILING)]
    named = [c for c in found if c.has(v.SHIPPING, v.STARTING)]
    return s["start"] or next(iter(named or filter(_calendar, found)), None)


def _failures(s: Scene) -> Settled:
    """Find the counts of failures; for preference, those that are no running total."""
    found = s.counted("failed_count")
    if not found and s.counted("censored_count"):  # as lifelines has it
        found = [column for column in s.free if column.bare == ("observed",)]
    column = s["failed_count"] or sole([c for c in found if not c.has(v.CUMULATIVE)] or found)
    return {"failed_count": column, "cumulative": (column and column.has(v.CUMULATIVE)) or None}


def warranty_chart(s: Scene) -> Settled:
    """Recognise a row for each shipment, with its size and a column for each period of returns."""
    columns = s.chart
    if s.has("time", "end", "upper", "failed_count", "lives", "failed", "censored"):
        return {}
    if len(columns) + s.has("shipped") < 2 or not all(c.is_whole or not c.codes for c in columns):
        return {}
    grid, others = np.array([c.numbers for c in columns]), [c for c in s.unused if c not in columns]
    sizes = [c for c in others if c.is_whole and not np.any(c.numbers < grid)]
    sizes = [c for c in sizes if not (names.is_summary(c.name) or c.unit or c.is_serial)]
    named = [c for c in others if c.has(v.SHIPPED) and c.is_numeric and not c.unit]
    named = named or [column for column in sizes if column.tally == "tested"]
    is_stepped = np.unique(np.isnan(grid).sum(axis=0)).size > min(2, s.size - 1)
    if not (shipped := s["shipped"] or sole(named or (sizes if is_stepped else []))):
        return {}
    others = [column for column in others if column is not shipped]
    start = _cohort(s, others) or next((c for c in _periods(others) if c.unit), None)
    calendar = periods.unit_of(periods.labels([column.name for column in columns]))
    # By calendar, each shipment's returns begin later than those of the one above.
    early = [np.triu(one, 1) for one in (grid, grid[:, ::-1])]
    is_late = any((s.size > 2 or np.isnan(x).any()) and not np.any(x > 0) for x in early)
    units = calendar, columns[0].unit, _calendar(start), start and start.unit
    said = " ".join([columns[0].name, *(title for _, title in s.table.titles)])
    found = {"shipped": shipped, "start": start, "unit": next(filter(None, units), None)}
    by = "calendar" if calendar or is_late or dates.is_year(columns[0].name) else "age"
    return found | {"returns": by, "cumulative": names.has(said, v.CUMULATIVE) or None}


def warranty_list(s: Scene) -> Settled:
    """Recognise a row for each shipment and period, on which the shipment's size is repeated."""
    found, sizes = _failures(s), [c for c in s.free if c.has(v.SHIPPED) and c.tally == "tested"]
    shipped = s["shipped"] or sole([c for c in sizes if c.is_numeric] or s.counted(*_SIZES))
    is_other = s.has("returns", "failed", "censored", "upper", "count", *TALLIES[1:])
    if is_other or not (shipped and found["failed_count"]) or s.layout.shipped is False:
        return {}
    others = [c for c in s.unused if c is not shipped and c not in s.counted("failed_count")]
    labels = [c for c in others if c.n_owners < s.size and shipped.is_constant_within(c)]
    start = _cohort(s, labels)
    others = [column for column in _periods(others) if column is not start]
    ends = [c for c in others if _calendar(c) or (start and c.has(v.FAILING) and not c.role[1])]
    aged = best([c for c in others if c.is_time and c not in ends])
    time = s["time"] or (None if s.has("end") else sole(aged))
    if not (period := time or s["end"] or sole(ends)):
        return {}
    lot = next((c for c in labels if c is not period and (c.kind == "text" or c.is_known)), None)
    is_sale = s.has("shipped") or (shipped.has(v.SHIPPED) and shipped.n_owners < s.size)
    if not (start or is_sale or (lot and shipped.n_groups > 1 and period.unit == "months")):
        return {}
    found |= {"shipped": shipped, "start": start or lot, "time" if time else "end": period}
    return found | {"unit": _calendar(period) or period.unit or _calendar(start)}


def _is_packed(column: Column) -> bool:
    """Say whether a column is a list, with blanks only at its foot."""
    return not np.any(np.diff(column.blank.astype(int)) < 0)


def lists_of_groups(s: Scene) -> Settled:
    """Recognise lists of lives with names such as "Design A", or "30 kV"."""
    columns = [column for column in s.free if not column.is_serial]
    stems = {re.sub(r"\d+(?:[.,]\d+)?|(?<=[ _])[A-Z]\b", "", c.name).strip() for c in columns}
    is_named = len(stems) == 1 < len(columns) and names.is_level(columns[0].name)
    is_listed = is_named and all(column.is_numeric and _is_packed(column) for column in columns)
    return {"lives": tuple(c.key for c in columns)} if is_listed and not s.has(*ROLES) else {}


def paired_lists(s: Scene) -> Settled:
    """Recognise a block of failures beside one of survivors, whose names match one for one."""
    columns = [c for c in s.table.columns if c.seen and c.key not in s.layout.ignore]
    spared = {_rest(c, v.WITHDRAWING): c for c in columns if c.has(v.WITHDRAWING)}
    failed = {_rest(c, v.FAILING): c for c in columns if c not in spared.values()}
    aged = [name for name in failed if names.Heading(name).is_time]
    is_paired = failed.keys() == spared.keys() and 2 * len(failed) == len(columns) > 2
    if not is_paired or len(aged) != 1 or s.has("time") != s.has("censored_times"):
        return {}
    found = {"time": failed.pop(aged[0]), "failed_count": failed.pop("count", None)}
    paired = tuple((name, column.key, spared[name].key) for name, column in failed.items())
    second = {"censored_times": spared[aged[0]], "censored_count": spared.get("count")}
    return found | second | {"_paired": paired}


def _rest(column: Column, outcome: frozenset[str]) -> str:
    """Return what a name says besides the outcome."""
    rest = [w for w in names.words(column.name) if w not in outcome | {"right", "of", "to", "at"}]
    return "count" if rest and set(rest) <= v.COUNTING | v.COUNTED else " ".join(rest) or "time"


def second_list(s: Scene, failures: Column) -> Column | None:
    """Return the column that has the ages of survivors, beside one with the ages at failure."""
    others = [c for c in s.free if c.is_numeric and c is not failures and c.greatest > 2]
    named = [c for c in others if c.has(_SPARED) or c.tally == "passed" or says_survived(c.name)]
    least = np.fmin.reduce(failures.numbers) / 2  # counts are small beside ages, or have zeros
    named = [c for c in named if c.is_time or (c.greatest >= least and 0 not in c.numbers)]
    if named or not failures.blank.any() or failures.bound[0]:
        return sole(named)
    aged = [c for c in others if (c.is_time or c.has(v.SERVICE_END)) and c.bound != ("upper", 2)]
    aged = [column for column in aged if column.blank[failures.blank].mean() <= 0.2]
    return sole([column for column in aged if not np.any(column.numbers < failures.numbers)])


def two_lists(s: Scene) -> Settled:
    """Recognise ages at failure beside ages of survivors, as two lists or unit by unit."""
    if s.has("end", "upper", "count", "failed", "censored") or s.is_tabled or s.is_log:
        return {}
    found = [c for c in s.free if c.is_numeric and c.greatest > 2 and not c.has(_SPARED)]
    named = [c for c in found if c.has(v.FAILING, "broke") or (c.blank.any() and len(s.free) == 2)]
    failures = s["time"] or sole([column for column in named if column.has(v.FAILING)] or named[:1])
    if s.counted("at_risk") or not (failures and (other := second_list(s, failures))):
        return {}
    rest = [column for column in s.free if column not in (failures, other)]
    if not failures.is_time and any(c.is_time or not (c.is_serial or c.is_known) for c in rest):
        return {}  # another column has the ages, and these two are counts
    if not (failures.has(v.FAILING) or other.has(_SPARED) or says_survived(other.name)):
        return {}
    both, is_packed = ~failures.blank & ~other.blank, _is_packed(failures) and _is_packed(other)
    is_watch = both.any() and not other.blank.any() and not np.any(failures.numbers > other.numbers)
    has_status = any(column.role[0] in names.STATUS_ROLES for column in rest)
    if has_status or (is_watch and not (other.has(_SPARED) and is_packed)):
        return {"time": failures, "end": other}
    is_clear = not both.any() or (is_packed and not (is_watch and (rest or both.all())))
    return {"time": failures, "censored_times": other if is_clear else None}


def life_table(s: Scene) -> Settled:
    """Recognise counts of failures beside counts of the units at risk, withdrawn or inspected."""
    if not s.wants("failed", "censored") or s.has("count", "censored_times", "end", "shipped"):
        return {}
    found, left = _failures(s), sole(s.counted("remaining"))
    if (column := found["failed_count"]) is None:  # a count of survivors alone, from age zero on
        is_new = any(c.is_time and c.numbers[0] == 0 for c in s.table.columns) and not s.is_tabled
        falls = left and left.greatest > 1 and np.all(np.diff(left.numbers) <= 0)
        return {"remaining": left} if is_new and falls else {}
    firm = s.counted("at_risk", "censored_count", *_TOTALS[:-1])
    totals = [c for c in s.counted("tested") if not np.any(c.numbers < column.numbers)]
    is_count = counts_failures(column) or (column.has(v.PLURALS) and column.greatest <= 1)
    is_table = is_count and any(np.nanmin(c.numbers) >= 5 and not c.is_serial for c in totals)
    is_table |= bool(firm) and any(one.greatest > 1 for one in [column, *firm])
    if s.is_log or not (s.is_tabled or (is_table and not any(map(is_self_evident, s.free)))):
        return {}
    for role in ("at_risk", "censored_count") if not s.has("inspected") else ():
        named = [c for c in s.counted(role) if not c.has(v.CUMULATIVE)]
        sums = [a.numbers + column.numbers for a in named]  # "removed" may include the failures
        parts = [c for c in named if not any(np.all(c.numbers == one) for one in sums)]
        found[role] = sole(parts or named)
    return found


def total(s: Scene) -> Column | None:
    """Return a column such as "survivors" or "tested", if a life table still needs its meaning."""
    is_whole = s.has(*TALLIES[2:], "shipped", "censored_times") or s.told.censored_count
    found = [c for kind in _TOTALS for c in s.counted(kind) if kind != "tested" or not c.is_serial]
    return found[0] if found and s.has("failed_count") and not is_whole else None


def slack(s: Scene, column: Column) -> tuple[FloatArray, bool]:
    """Return the units that leave a count unexplained between rows, and whether it is constant."""
    gone = np.nansum([c.numbers for c in (s["failed_count"], s["censored_count"]) if c], axis=0)
    gone = np.diff(gone, prepend=0) if s.layout.cumulative else gone
    gone = gone[:-1] if column.tally in ("inspected", "tested") else gone[1:]
    within, falls = np.diff(s.batches) == 0, -np.diff(np.nan_to_num(column.numbers))
    return (falls - gone)[within], not falls[within].any()


def partner(s: Scene) -> Settled:
    """Decide what "survivors" or "tested" counts, where only one reading adds up."""
    column, failures, age = total(s), s["failed_count"], s.age
    if not (column and failures and age):
        return {}
    (left, is_constant), units = slack(s, column), column.numbers
    is_before, is_after = column.tally in ("inspected", "tested"), column.tally == "remaining"
    rises = s.size > 2 and np.all(np.diff(failures.numbers) >= 0)
    if is_after and rises and np.ptp(units + failures.numbers) == 0:
        return {"remaining": column, "cumulative": True}
    if column.has(v.SHIPPED) and not age.role[1]:  # "week" may be one of the calendar
        return {}
    if is_before and (age.n_groups == 1 or not left.size):
        return {"inspected": column}
    is_running = s.layout.cumulative and (is_constant or not is_before)
    if not left.any() or s.has("censored_count") or is_running:
        return {"at_risk" if is_before else "remaining": column}
    if is_before and np.any(left < 0) and (column.tally == "inspected" or not is_constant):
        return {"inspected": column}
    return {"censored_count": column} if is_after and np.any(left < 0) else {}


def is_periodic(s: Scene) -> bool:
    """Say whether a life table has one age on each row, which its timing must explain."""
    is_settled = s.has("timing", "upper", "inspected", "shipped", "censored_times")
    return s.has(*TALLIES) and not is_settled and s.age is not None and s.age.kind != "range"


def timing(s: Scene) -> Settled:
    """Decide when the failures on a row of a life table happened, if its names say."""
    time, failures = s["time"], s["failed_count"]
    if not (time and is_periodic(s)):
        return {}
    side = time.bound[0] if time.unit != "minutes" else ""
    if side == "lower" or (failures and np.any(failures.numbers[time.numbers == 0] > 0)):
        return {"timing": "next"}
    columns = filter(None, map(s.__getitem__, ("time", *TALLIES)))
    is_found = any(c.has(v.READOUT, v.TESTED) for c in columns) or side or s.layout.cumulative
    return {"timing": "interval"} if is_found or not s.has(*TALLIES[:2]) else {}


def counts(s: Scene) -> list[Column]:
    """Return the columns whose names suggest that they count the units on each row."""
    found = [c for c in s.free if c.role[0] == "count" or counts_failures(c)]
    found = [c for c in found if c.bare not in (("fail",), ("failure",))]  # the order of failure
    found = [c for c in found if not (c.has(v.MASSES, "hz khz mhz") or c.has(v.CUMULATIVE))]
    sure = [column for column in found if column.role == ("count", 2)]
    return sure or best([column for column in found if column.is_whole and not column.is_serial])


def runs_like_counts(s: Scene, column: Column) -> bool:
    """Say whether whole numbers are small for the failures, and larger for survivors."""
    ones, others = column.numbers[~s.survivors], column.numbers[s.survivors]
    if not (ones.size and others.size and column.is_whole and others.min() > 0):
        return False
    is_few = np.mean(ones == 1) >= 0.5 or (s.has("upper") and others.min() > ones.max())
    return bool(is_few and others.max() >= max(5, 2 * ones.max()))


def are_classes(s: Scene) -> bool:
    """Say whether each row is a different class of ages, which then needs its size."""
    is_spanned = s.has("upper") or (s.age is not None and s.age.kind == "range")
    return is_spanned and s.are_distinct(s["lower"], s.age, s["status"])


def count_of_things(s: Scene) -> Settled:
    """Take a bare plural, such as "Tubes", for the counts, if the rows are grouped to suit."""
    if (age := s.age) is None or s.is_tabled or s.told.time:
        return {}
    found = [c for c in s.free if len(c.bare) == 1 and c.bare[0].endswith("s") and not c.is_known]
    found = [c for c in found if runs_like_counts(s, c) and np.all(c.numbers > 0)]
    found = [c for c in found if s.has("upper") or rank_correlation(c, age) < 0.7]  # no "Refills"
    return {"count": sole(found)} if found and s.are_distinct(age, s["status"]) else {}


def count(s: Scene) -> Settled:
    """Find the counts by their name. A name with other uses, such as "No.", needs support."""
    column, age = sole(counts(s)), s.age
    if not (column and age) or s.is_tabled:
        return {}
    values = column.numbers
    if column.role == ("count", 2):  # but a frequency may be one of loading
        is_setting = 3 * column.n_groups <= s.size and not np.any(values < 5)
        return {} if is_setting and column.has("frequency freq") else {"count": column}
    are_ones = bool(column.role[1] and np.mean(values == 1) >= 0.5)
    if column.has(v.FAILING) and not s.survivors.any():  # it may count repairs in periods
        is_growth = any(c.has(v.GROWTH, v.CUMULATIVE) for c in s.table.columns)
        is_named = age.kind == "range" or age.bound[1] == 2 or (are_ones and 0 not in values)
        return {"count": column} if is_named and not is_growth else {}
    is_plain = column.bare == ("n",) and not np.all(np.diff(values) > 0)
    is_likely = are_ones or is_plain or (column.has(v.FAILING) and not s.is_open)
    return {"count": column} if is_likely or runs_like_counts(s, column) or are_classes(s) else {}
