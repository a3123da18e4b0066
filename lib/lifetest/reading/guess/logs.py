"""Recognise a log in which one system fails and is repaired again and again."""

import numpy as np
import pandas as pd

from lifetest._checks import BoolArray, FloatArray, IntArray
from lifetest.reading import vocabulary as v
from lifetest.reading.formats.codes import FAILED, SURVIVED, UNKNOWN, answer, code, meaning
from lifetest.reading.formats.table import Column
from lifetest.reading.guess.scene import Scene, Settled
from lifetest.reading.guess.status import is_two_faced, legend, looks_like_status
from lifetest.reading.layout import CODES


def is_last(ages: FloatArray, group: IntArray) -> BoolArray:
    """Mark the rows that no row of their group follows."""
    return ~(ages < pd.Series(ages).groupby(group).transform("max").to_numpy())


def is_in_order(ages: FloatArray, group: IntArray) -> bool:
    """Say whether the rows of every group rise in age, or all fall."""
    steps = pd.Series(ages).groupby(group).diff()
    return not ((steps < 0).any() and (steps > 0).any())


def is_in_blocks(column: Column) -> bool:
    """Say whether the rows of each value stand together."""
    return bool(np.all(np.diff(column.owners) >= 0))


def speaks_of_repairs(*columns: Column | None) -> bool:
    """Say whether the name or the codes of any column do."""
    return any(c and (c.codes & v.REPAIRS or c.has(v.REPAIRING)) for c in columns)


def systems(s: Scene) -> list[Column]:
    """Return the columns that could name systems with several rows, the likeliest first."""
    found = [c for c in s.unused if c.seen and not c.has(v.AFTERMATH, v.REMARKS)]
    found = [c for c in found if c.kind in ("text", "range") or (c.is_whole and not c.is_time)]
    found = [c for c in found if c.is_identifier or not (looks_like_status(c) or c.empty.any())]
    # A name may be written only on the first row of its system.
    found = [c for c in found if not c.empty.any() or c.n_groups - 1 == np.sum(~c.empty) > 1]
    is_quiet = s.is_log and s.survivors.all()  # with no repairs, each system has one row
    found = [c for c in found if (c.n_owners < s.size or is_quiet) and not c.empty[0]]
    if start := s["start"]:  # with a start of its own, each row is a new life
        found = [column for column in found if start.is_constant_within(column)]
    found.sort(key=lambda column: (not column.is_identifier, -column.n_groups))
    return [system] if (system := s["system"]) else found[:5]


def _closing(s: Scene, events: Column, ages: FloatArray, group: IntArray) -> set[str]:
    """Return the codes that mark exactly one row of each system, and that its last."""
    last, count = is_last(ages, group), s["count"]
    seen = list(dict.fromkeys(map(code, events.cells(last)[:200])))
    yes = not (s.has("censored") or (events.has(v.SERVICE_END) and events is not s["status"]))
    repairs = {one for one in seen if answer(one) is yes and not is_two_faced(events)}
    repairs = {one for one, outcome in legend(s, events).items() if outcome == FAILED} or repairs
    ways = [{one for one in seen if meaning(one) == SURVIVED}]
    seen = seen[:8] if group.any() or len(events.codes) == 2 else []  # one mode may come last
    ways += [{one} for one in seen if meaning(one) < 0 and one not in repairs | v.REPAIRS]
    for closing in [set(map(code, events.cells(s.survivors & last)))] if s.has(*CODES) else ways:
        ends = events.holds(closing)
        is_once = ends.sum() == group.max() + 1 == np.unique(group[ends]).size
        if is_once and last[ends].all() and not (count and np.any(count.numbers[ends] > 1)):
            return closing
    return set()


def _is_a_system(s: Scene, column: Column, events: Column, ages: FloatArray) -> bool:
    """Say whether a column names systems, given that each of its values has one closing row."""
    if s.has("system") or speaks_of_repairs(events) or (s.is_log and column.n_owners == s.size):
        return True
    sizes = np.bincount(column.owners)
    is_crossed = np.ptp(sizes) == 0 and events.n_groups == sizes[0]  # each unit under each label
    is_group = column.key in s.told.conditions or column.is_condition or s.are_distinct(column)
    if is_group or (is_crossed and events is not s["status"] and not looks_like_status(events)):
        return False
    # A few groups of a life test have one survivor each by chance. A log is also kept in order.
    in_order = is_in_order(ages, column.owners)
    is_evident = sizes.size >= 5 or (in_order and is_in_blocks(column) and sizes.size > 1)
    is_labelled = in_order and sizes.size >= (3 if column.kind == "text" else 8)
    return is_evident and (column.is_identifier or is_labelled)


def _with_events(s: Scene, events: Column, closing: set[str]) -> Settled:
    """Give the column of events its role, with any codes that its words do not settle."""
    is_counted = events.has(v.COUNTING, v.PLURALS, "repairs events replacements")
    if events is s["count"] or (is_counted and closing == {"0"} and events is not s["status"]):
        return {"count": events}
    found = Settled() if events is s["status"] else {"failed": events}
    is_plain = all(meaning(one) != UNKNOWN or answer(one) is not None for one in events.codes)
    is_plain = is_plain and all(s.given(**found).survivors[events.holds(closing)])
    if s.has(*CODES) or (is_plain and not is_two_faced(events)):
        return found
    spared = {one for one in events.codes - {"removed", "stopped"} if meaning(one) == SURVIVED}
    return found | {"censored_codes": tuple(sorted(closing | spared | events.codes & v.BEGINNINGS))}


def gaps(s: Scene) -> Settled:
    """Recognise a log whose times run from the last repair. An "interval" that rises may not."""
    if not (s.is_log and (time := s["time"]) and time.is_gap):
        return {}
    return {"_are_gaps": not (time.has("interval") and is_in_order(time.numbers, s.owners))}


def watch(s: Scene, system: Column, time: Column) -> Column | None:
    """Return a column that gives, on every row, the age at which its system's record ends."""
    named = [c for c in s.free if (c.bound[0] == "upper" or c.has(v.SERVICE_END)) and c is not time]
    found = [c for c in filter(None, [s["end"], *named]) if c.is_numeric and not c.blank.any()]
    found = [column for column in found if column.is_constant_within(system)]
    return next((c for c in found if not np.any(time.numbers > c.numbers)), None)


def repair_log(s: Scene) -> Settled:
    """Recognise a repair log: each system has one row that is no failure, and that is its last."""
    age, status = s.age, s["status"]
    is_barred = s.has("upper") or s.layout.system is False or s.layout.kind == "lifetimes"
    if age is None or is_barred or s.is_tabled or (age.is_gap and not s.is_log):
        return {}
    others = [c for c in (s["count"], *s.free) if c and not (c.is_condition or c.is_identifier)]
    others = [c for c in others if c.kind == "text"] + [c for c in others if c.codes & {"0", "-1"}]
    for system in systems(s):
        for events in [status] if status else others[:5] if s.is_open else []:
            closing = events is not system and _closing(s, events, age.numbers, system.owners)
            if closing and _is_a_system(s, system, events, age.numbers):
                return {"system": system} | _with_events(s, events, closing)
        is_named = system.is_identifier and system.key not in s.told.conditions
        if status is None and (is_named or s.has("system")):
            is_sure, end = s.has("system") or speaks_of_repairs(age), watch(s, system, age)
            if end and (is_sure or (end.n_groups > 1 and is_in_order(age.numbers, system.owners))):
                return {"system": system, "end": end}
            if age.kind == "date" and (is_sure or system.has(v.ONE_UNIT)):  # after one start
                return {"system": system}
    if status is None or not (s.is_log or speaks_of_repairs(status) or "end" in status.codes):
        return {}
    if s.has("system"):
        return _with_events(s, status, set()) if status.codes & v.REPAIRS else {}
    closing = _closing(s, status, age.numbers, s.owners)
    is_one = closing and not any(c.is_identifier and c.n_groups > 1 for c in s.unused)
    return {"kind": "repairs"} | _with_events(s, status, closing) if is_one else {}
