"""One table of checks on a layout. A check may ask or caution; it never gives a column a role."""

import re
from collections.abc import Iterator, Mapping
from itertools import combinations, islice, pairwise, permutations

import numpy as np
import pandas as pd

from lifetest._words import listed
from lifetest.reading import names
from lifetest.reading import vocabulary as v
from lifetest.reading.advice import any_of, given, joined, say
from lifetest.reading.ages import is_stand_in
from lifetest.reading.cells import UNCALCULATED
from lifetest.reading.formats import codes, periods
from lifetest.reading.formats.codes import SURVIVED, UNKNOWN, code, meaning, says_survived
from lifetest.reading.formats.table import Column, Table
from lifetest.reading.guess import ages, conditions, logs, status, tables
from lifetest.reading.guess.scene import Scene, rank_correlation
from lifetest.reading.layout import CODES, TALLIES, Layout
from lifetest.reading.refusals import ReadError, choose_one, on_lines, quoted, together
from lifetest.reading.selection import Test

Doubts = Iterator[ReadError]

_ALL_FAILED = say("If every unit failed, pass {}.", given(failed=False))
_SOLD = ("shipped",), ("sold",), ("delivered",)
_SEVERAL = "several columns could hold the times."
_TAKEN = {
    "kind": "All rows were taken as events in the life of one system.",
    "lives": "Each column was taken as the lives of one group.",
    "inspected": "Each row was taken as other units, inspected once at that age.",
    "timing": "The failures on each row were taken to lie between its age and the {}.",
    "cumulative": "The counts of failures were taken as running totals.",
}
_SOME_SURVIVED = re.compile(
    r"(?i)\b([1-9]\d{0,2}|rest|others?|remain\w+) (\w+ ){0,3}"
    r"(surviv|still |suspended|not fail|run.?out)"
)
_STATED_SIZE = re.compile(
    r"(?:(?:number|no\.?) of (?:units|specimens|items|samples)(?: tested| on test)?|sample size"
    r"|units (?:on test|tested)|(?<![\w.])n(?= ?=))\W{1,4}(\d+)\b(?![.,]\d)"
    r"|\b(\d+) (?:units|specimens|items) (?:were )?(?:put |placed )?(?:on test|tested)"
)


def _ask(cause: str, advice: str, *pieces: str) -> ReadError:
    return ReadError(cause, say(advice, *pieces))


def _choose(cause: str, ways: Mapping[str, str]) -> ReadError:
    """Make a question with the options to pass in each case."""
    cases = (say("If {}, pass {}.", case, options) for case, options in ways.items() if options)
    return ReadError(cause, joined(cases, " "))


def _as_condition(s: Scene, column: Column) -> str:
    return given(conditions=[*s.told.conditions, column.key])


def _others(s: Scene) -> list[Column]:
    """Return the free columns, without those that a selection has left with one value."""
    return [column for column in s.free if not s.layout.where or column.n_groups > 1]


def _is_assumed(s: Scene) -> bool:
    """Say whether every unit is taken to have failed only for want of a sign of survivors."""
    is_shown = s.survivors.any() or (s.has("time") and s.has("end")) or status.statuses(s)
    return s.is_open and not (s.is_log or is_shown)


def _other_tables(s: Scene) -> Doubts:
    named, first = [c for c in s.table.columns if c.name], s.table.columns[0]
    if len(named) > 1 and all(column.name in column.seen for column in named):
        advice = "Join the tables under one header, with a column that names each one's group."
        again = s.lines(named[0].each(named[0].name.__eq__))
        yield on_lines("another table starts here.", advice, again or [s.table.line])
    if not first.is_condition and any("total" in text.lower() for text in first.seen):
        lines = s.lines(first.each(lambda text: names.has(text, "total totals subtotal")))
        advice = say("Leave it out with {}.", given(skip_lines=[*s.layout.skip_lines, *lines]))
        yield from [on_lines("this row is a summary, not a unit.", advice, lines)] if lines else []
    pairs = () if s.told.time else pairwise(s.table.columns)
    sides = [a for a, b in pairs if (a.is_time or not s.age) and status.looks_like_status(b)]
    sides = [column for column in sides if column.is_time or column.n_groups > 2]
    stems = [set(names.Heading(re.sub(r"\d", " ", column.name)).bare) for column in sides]
    is_alike = len(stems) > 1 and stems[0] & stems[1]
    if is_alike and not any(c.is_identifier for c in s.table.columns):
        advice = "Stack them under one header, with a column that names each one's group. If a row "
        advice += "is one unit after all, name its time and its status."
        yield _ask(f"columns {listed(sides)} seem to head tables side by side.", advice)
    events = s["status"].codes if s["status"] and s.wants("system", "kind", *CODES) else set()
    if "end" in events and events & (v.REPAIRS | v.BEGINNINGS):
        cause = "this seems to be a log of repairs, but of a kind that is not read."
        yield _ask(cause, "Each row needs a system and an exact age, and each system one end.")
    if len(states := [c for c in s.chart if c.kind == "text" and c.codes & v.FAILED]) > 2:
        advice = "Give the last age at which it worked, and the first at which it had failed."
        yield _ask(f"columns {listed(states)} each give a unit's state at one inspection.", advice)
    is_chart = len(s.chart) > 2 and periods.are_in_step([column.name for column in s.chart])
    if is_chart and not (states or s.has("shipped") or (s.age and s.age.is_time)):
        cause = f"columns {listed(s.chart)} seem to be a chart, with one for each period or group."
        are_lists = s.chart[0].is_identifier or s.chart[0].is_condition
        ways = {"they list lives": given(lives=[c.key for c in s.chart])} if are_lists else {}
        yield _choose(f"{cause} Returns need a row for each shipment, with its size.", ways)
    for c in (c for c in s.table.columns if c.seen and not c.has(v.DATE, v.YEAR, "month")):
        is_ratio = all(re.fullmatch(r"\d+ ?(/|of) ?\d+", text) for text in c.seen)
        if is_ratio and c.has(v.FAILING, "result results rej"):
            cause = f"column {c} seems to give failures out of a count of units."
            yield _ask(cause, "Split it into two columns, Failed and At risk.")


def _other_ages(s: Scene) -> Doubts:
    for column in ages.units_on_rows(s):
        if len(set(map(names.unit, column.cells(~column.empty)))) > 1:
            yield _ask(f"column {column} gives the times in more than one unit.", "Convert them.")
    for c in s.free:
        is_right = c.has(v.TRUNCATION) and (c.has(v.UPPER) or c.codes & (v.RIGHT | v.INTERVAL))
        if is_right or ((c.name, s.layout.failed) == ("tr", "c") and not c.open.all()):
            cause = f"column {c} says that units were seen only if they failed early."
            yield _ask(cause, "Such right truncation cannot be analysed: life would seem short.")
    if (time := s["time"]) and not s.told.time:
        are_logs = time.has("log log10 ln lg") and time.greatest < 25
        if are_logs or time in s.table.clocks.values():
            what = "logarithms" if are_logs else "times of day"
            cause = f"column {time} seems to hold {what}. Give the ages themselves."
            yield _choose(cause, {"these are they": given(time=time)})


def _measurements(s: Scene) -> Doubts:
    """Refuse wear, which is measured again and again, and shares that stand in place of counts."""
    time = s["time"]
    if time is None or s.has("count", "entry") or s.is_tabled or s.is_log or s.survivors.any():
        return
    sizes, steps = np.bincount(time.groups), np.diff(np.unique(time.numbers))
    # Rounded lives fill their grid, and thin out in the tail.
    is_planned = 2 < sizes.size <= s.size / 2 and (0 in time.numbers or np.ptp(sizes) <= 1)
    is_planned |= sizes.size > 2 and sizes.min() > 2 and np.ptp(steps) > 0
    units = [c.groups for c in logs.systems(s) if logs.is_in_order(time.numbers, c.groups)]
    traces = [c for c in s.chart if c.kind == "number" and len(s.chart) > 2 and s.size > 3]
    worn = traces[:1] if all(abs(rank_correlation(c, time)) > 0.8 for c in traces) else []
    for c in (c for c in s.free if c.kind == "number" and not (c.is_time or c.is_identifier)):
        is_share = c.has(v.SHARES) or "%" in c.name
        if is_share and c.has(v.FAILING, v.SURVIVING, v.CUMULATIVE) and sizes.max() == 1:
            shares = np.sort(c.numbers)  # which rise evenly if they are ranks
            if np.ptp(shares - np.linspace(0, np.ptp(shares), s.size)) > np.ptp(shares) / 20:
                cause = f"column {c} gives shares of the units, and the rows are then no lives."
                yield _ask(cause, "Give the counts at risk and failed instead. {}", _ALL_FAILED)
        if not (is_planned or units) or c.is_serial or c.has(v.NUMBERING, "cost cdf position"):
            continue
        is_varied = is_planned and c.n_groups > 1.5 * sizes.size
        is_worn = is_varied and s.size * rank_correlation(c, time) ** 2 > 5
        is_read = 2 * c.n_groups > s.size and (2 * sizes.size <= s.size or not c.has(v.STRESSES))
        for unit in units if is_read else ():  # it rises or falls within each unit's rows
            signs = np.sign(pd.Series(c.numbers).groupby(unit).diff().dropna())
            is_enough = unit.any() and signs.size >= max(4 if is_planned else 12, s.size / 2)
            is_worn |= is_enough and abs(signs.mean()) >= max(0.6, 4 / signs.size)
        worn += [c] if is_worn else []
    for c in worn:
        cause = f"column {c} seems to be measured at the ages in {time}, as wear would be."
        advice = "Write a row for each unit, with the age at which it passed its limit or was "
        advice += "last seen. If each row is a failure after all, name that column a condition."
        yield _ask(cause, advice)


def _tallies(s: Scene) -> Doubts:
    """Ask about counts of failures that have no role, as in a life table or a test of growth."""
    age = s.age
    if s.is_tabled or s.is_log or s.told.failed is False or not s.wants("count"):
        return
    is_growth = any(c.has(v.GROWTH, v.CUMULATIVE) for c in s.table.columns)
    is_bare = _is_assumed(s) and not s.has("mode")
    named = [c for c in s.counted("failed_count") if s.is_open and not c.is_serial]
    named = [c for c in named if status.counts_failures(c) or (c.greatest > 2 and is_bare)]
    named += [c for c in [s["failed"]] if c and c.has(v.PLURALS) and c.is_whole and is_growth]
    whole = [c for c in s.free if c.is_whole and not (c.is_known or c.is_time or c.is_serial)]
    for failed, total in permutations(whole[:8] if age and s.is_open and s.size > 2 else [], 2):
        adds_up = np.array_equal(-np.diff(total.numbers), failed.numbers[:-1])
        is_named = failed in named or total.tally in ("at_risk", "inspected")
        could_be_failures = failed.greatest > 0 and np.all(failed.numbers <= total.numbers)
        if (adds_up or is_named) and could_be_failures:
            timing = {} if adds_up else {"timing": "interval"}
            ways = {"the same units go on": given(failed_count=failed, at_risk=total, **timing)}
            ways["each row is other units, seen once"] = given(failed_count=failed, inspected=total)
            yield _choose(f"column {failed} may count failures among those in {total}.", ways)
            return
    if named:
        cause = f"column {listed(named)} counts failures, and none the units that did not fail."
        advice = "Add the count of units that began. For repairs, give the age of each."
        is_growth |= any(column.bound[0] for column in s.table.columns)
        if age and not (is_growth or any(not c.is_condition for c in s.free if c is not named[0])):
            hint = given(count=named[0], failed=False)
            advice = say("{} If every unit failed, at the age on its row, pass {}.", advice, hint)
        yield ReadError(cause, advice)
    elif sold := [c for c in s.free if c.is_numeric and c.bare in _SOLD]:
        cause = f"column {sold[0]} seems to count shipments, but none their returns by period."
        yield _ask(cause, "Add them. If it says something else, pass {}.", given(count=False))


def _two_ages(s: Scene, low: Column, high: Column) -> ReadError:
    ways = {"a unit failed between the two": given(lower=low, upper=high)}
    if not np.any(high.open | low.open | ((low.numbers >= high.numbers) & (low.numbers > 0))):
        ways["it was watched from one age to the other"] = given(entry=low, time=high)
        ways["its life is their difference"] = given(start=low, end=high)
    if ages.is_running_total(low, high):
        ways = {"they are the gaps and the ages of one system": given(kind="repairs", time=high)}
    for unit in (c for c in logs.systems(s) if logs.watch(s, c, low) is high):
        ways["they are a repair and the end of its record"] = given(system=unit, time=low, end=high)
    are_bounds = high.open.any() or ages.is_on_a_grid(low, high)
    for one, other in () if are_bounds else permutations((low, high)):
        hint = given(time=one, ignore=[*s.layout.ignore, other.key])
        ways |= {f"only {one} is its age": hint} if s["time"] in (None, one) else {}
    return _choose(f"columns {low} and {high} seem to give two ages for each unit.", ways)


def _no_ages(s: Scene) -> Doubts:
    if s.age or s.has("lives", "shipped"):
        return
    found, dated = ages.times(s), ages.dated(s)
    pairs = [(a, b) for a, b in permutations(found[:6], 2) if a.is_numeric and b.is_numeric]
    pairs = [(a, b) for a, b in pairs if ages.is_ordered(a, b) and a.unit in (b.unit, None)]
    pairs = [p for p in pairs if ages.is_on_a_grid(*p) or (len(found) == 2 and s.size > 1)]
    if pairs:
        yield _two_ages(s, *max(pairs, key=lambda p: (p[1].open.any(), 0 in p[0].numbers)))
    elif dated and (len(dated) > 1 or not found or ages.events(s) or s.has("start")):
        dated.sort(key=lambda column: (column.open.any(), np.nanmedian(column.numbers)))
        spans = [given(start=s.layout.start or a, end=b) for a, b in combinations(dated, 2)]
        ends = [column for column in dated if not (spans or column.has(v.STARTING))]
        spans += [given(start=s.layout.start or "YYYY-MM-DD", end=column) for column in ends]
        ways = {"service ran from one to the other": joined(spans, " or ")}
        cause = f"the ages may follow from {listed(dated)}. Dates need both a start and an end."
        yield _choose(cause, {**ways, "the ages are in the file": any_of("time", found)})
    else:
        cause = _SEVERAL if found else "no column holds times."
        yield choose_one(cause, "time", found or s.free or [1])


def _second_age(s: Scene) -> Doubts:
    """Ask about a column that could be a bound, an entry age, or the ages of the survivors."""
    time, low, high = s["time"], ages.side(s, "lower"), ages.side(s, "upper")
    if time is None or s.has("upper", "end", "entry") or s.is_tabled or s.is_log:
        return
    if time.has(v.FAILING) and s.is_open and (other := tables.second_list(s, time)):
        ways = {"these are two lists of units": given(time=time, censored_times=other)}
        ways["a row is one unit, watched until the second age"] = given(time=time, end=other)
        yield _choose(f"some rows have an age in both {time} and {other}.", ways)
        return
    rivals: list[Column] = []
    is_patient = time.bare == ("age",) and time.greatest < 110 and not np.any(time.numbers < 15)
    is_weak = is_patient or (time.role == ("time", 0) and not time.unit and not time.has(v.TIME))
    is_weak |= time.has(v.REPAIRING) and any(c.is_time for c in s.free)  # it may be the work's
    for c in [] if low and high and ages.is_the_difference(low, high, time) else _others(s):
        is_other = (c.is_known and not c.is_time) or (time.unit and c.unit not in (time.unit, None))
        if not c.is_numeric or is_other or len(c.codes) < 2 or status.looks_like_status(c):
            continue
        is_early = c.has(v.ENTRY) or c is low or (c.is_time and c.has(v.LESSER_ENTRY, v.STARTING))
        is_partly_new = 0 in c.numbers and c.greatest > max(10, np.nanmedian(time.numbers) / 4)
        is_entry = is_early and ages.is_ordered(c, time, 0.9) and s.wants("entry")
        is_below = ages.is_ordered(c, time) and c.greatest > 10
        if is_entry or (is_below and (is_partly_new or ages.is_on_a_grid(c, time))):
            yield _two_ages(s, c, time)
        elif ages.is_ordered(time, c) and (c is high or ages.is_on_a_grid(time, c)):
            yield _two_ages(s, time, c)
        elif c.has("initial prior previous already") and c.unit and c.unit == time.unit:
            cause = f"column {c} may give the age that each unit had when its time began."
            advice = "If so, add it to the times and pass {}. If not, pass {}."
            yield _ask(cause, advice, given(entry=c), _as_condition(s, c))
        elif is_weak and not s.told.time and not (c.is_serial or c.has(v.NUMBERING)):
            is_rival = 2 * c.n_groups > s.size > 4 or (is_patient and c.is_time)
            rivals += [c] if is_rival and c.bare != ("age",) else []
    if rivals:
        yield choose_one(_SEVERAL, "time", [time, *rivals])


def _likely_failures(column: Column) -> list[list[str]]:
    """Return the lists of codes that may mark the failures."""
    found = sorted(column.codes)
    if len(found) == 1 and column.empty.any():  # a mark and a blank
        return {"failed": [found], "censored": [[""]]}.get(column.role[0], [found, [""]])
    possible = [one for one in found if meaning(one) != SURVIVED and not says_survived(one)]
    others = [one for one in possible if not _is_no_failure(one)]
    if known := [one for one in found if meaning(one) > SURVIVED or one in v.REPAIRS]:
        return [known, others] if len(known) < len(others) < len(found) else [known]
    if len(found) > 2 and all(map(str.isdecimal, found)):
        return [[one for one in found if one != "0"], *([one] for one in found[:4])]
    return [others] if 0 < len(others) < len(found) else [[c] for c in (possible or found)[:4]]


def _is_no_failure(one: str) -> bool:
    return names.has(one, v.PLANNED) or one in v.BEGINNINGS or bool(re.match(v.NO_FAULT, one))


def _which_failed(column: Column, **named: Column) -> str:
    if named and len(column.codes) > 1 and column.codes <= v.YES | v.NO | {"f"}:
        advice = "Pass {} if 1 or yes marks a failure, or {} if it marks a survivor."
        return say(advice, given(failed=column), given(censored=column))
    ways = joined((given(**named, failure_codes=c) for c in _likely_failures(column)), " or ")
    return say("Say which values mark a failure, as in {}; all others are then censored.", ways)


def _codes(s: Scene) -> Doubts:
    """Ask about the status itself. Naming the column does not answer this."""
    column, found = s["status"], status.statuses(s) if s.is_open and not s.is_log else []
    if len(found) > 1 and not s.told.mode:
        offer = joined(given(**status.as_status(one)) for one in found)
        yield _ask("several columns could hold the status.", "Choose one: {}.", offer)
    elif found and not s.told.mode:
        cause = f"in column {found[0]}, 1 or yes could mean failed or censored."
        yield ReadError(cause, _which_failed(found[0], failed=found[0]))
    elif column is None and not s.wants(*CODES):
        yield _ask("there is no status column for the codes.", "Name it: {}.", given(failed=2))
    if column is None or column.kind == "date" or s.has("censored_codes"):
        return
    held, advice = listed(map(quoted, sorted(column.codes))), _which_failed(column)
    if s.layout.failure_codes is not None:
        unseen = [one for one in s.layout.failure_codes if one not in map(code, column.texts)]
        if unseen and column.codes:
            yield ReadError(f"column {column} never holds {unseen[0]!r}, only {held}.", advice)
        return
    unknown = np.asarray(s.outcomes == UNKNOWN)
    numbered = set(filter(str.isdecimal, column.codes))
    is_mixed = numbered - {"0", "1"} and (column is not s["mode"] or numbered == {"1", "2"})
    # Beside "running", a unit that was "removed" may well have failed.
    is_vague = column.codes & {"removed", "stopped"} and s.survivors.all() and len(column.codes) > 1
    if np.any(unknown) or is_mixed or is_vague or status.legend(s, column):
        if (upper := s["upper"]) and np.unique(column.groups[upper.open]).size > 1:
            advice = "Write such codes as the words exact, right, left and interval."
        one = quoted(code((column.cells(unknown) or [max(column.codes)])[0]))
        cause = f"the status {one} in column {column} has no fixed meaning (it holds {held})."
        yield ReadError(cause, advice, int(s.table.lines[np.argmax(unknown)]))


def _endings(s: Scene) -> Doubts:
    """Ask about labels that are taken as failures only since they are not known as survivors."""
    column, end = s["status"], s["end"]
    if column is None or s.has("failure_codes") or not (column is s["mode"] or s.has(*CODES)):
        return
    labels = sorted(set(map(code, column.cells(~s.survivors))) - {""})
    doubtful = [one for one in labels if names.has(one, v.PLANNED) or one in v.LESSER_CENSORED]
    is_unworded = column is s["mode"] and column.empty[s.survivors].all()
    for one in labels[:50] if is_unworded else ():
        is_stopped = status.outlast_the_rest(s, s["time"], column.holds({one}), 2)
        doubtful += [one] if is_stopped or _is_no_failure(one) else []
    if labels and (doubtful or (column.mode == 1 and not s.told.mode)):
        named = {} if column.mode or column.role[0] else {"failed": column}
        sure = [one for one in labels if one not in doubtful]
        hint = given(**named, failure_codes=sure or labels)
        cause = f"in column {column}, {quoted((doubtful or labels)[0])} may be no failure."
        yield _ask(cause, "List the failures, as in {}; all others are then censored.", hint)
    elif is_unworded and not (s.told.mode or s.is_log):
        rows = s.survivors & ~end.open if end else s.survivors
        if rows.any() and not status.outlast_the_rest(s, s["time"], rows, 2):
            cause = f"column {column} is blank on some rows, which may be survivors."
            yield _ask(cause, "If they are, pass {}. {}", given(mode=column), _ALL_FAILED)


def _has_planned_work(c: Column) -> bool:
    is_planned = [names.has(one, v.PLANNED - {"service", "maintenance"}) for one in c.codes]
    return any(is_planned) and not (all(is_planned) or c.is_known)


def _sign_of_survivors(s: Scene, c: Column) -> ReadError | None:
    found, advice = c.codes, joined([_which_failed(c, failed=c), _ALL_FAILED], " ")
    if c.kind == "date" and c.open.any() and not c.has(v.STARTING):
        ways = {"a date marks a failure and a blank a survivor": given(failed=c)}
        ways |= {} if c.has(v.SERVICE_END, v.REPAIRING) else {"all failed": given(failed=False)}
        return _choose(f"column {c} has no date on some rows, which may be survivors.", ways)
    if (said := sorted(filter(says_survived, found))) and not found <= v.CENSORED | v.FAILED:
        cause = f"column {c} says {quoted(said[0])}, which suggests a survivor."
        return _choose(cause, {"only such rows are survivors": given(censored=c)})
    is_coded = found <= {"-1", "0", "1", "2", "3"} and found & {"0", "-1"} and not c.is_known
    is_marked = c.blank.any() and (c.mentions_outcome or found <= {"1", "x", "*", "✓"})
    is_worded = len(found) == 2 < s.size and all(re.fullmatch(r"[^\d]{2,}", one) for one in found)
    is_worded = (is_worded and not (c.is_condition or c.is_identifier)) or _has_planned_work(c)
    if status.looks_like_status(c) or is_coded or is_worded or (is_marked and 0 < len(found) < 10):
        return ReadError(f"column {c} looks like a status, but of unknown sense.", advice)
    if all(map(codes.is_broken, c.seen)):
        return ReadError(f"column {c} holds formulas with no value.", UNCALCULATED)
    if c.has(v.PAPERWORK, v.REPAIRING) and not c.has(v.COUNTING, v.LESSER_ENTRY):
        lacking = c.blank | ((c.numbers == 0) & (c.greatest > 20 or not c.is_whole))
        if max(3, 0.15 * s.size) <= lacking.sum() < s.size:
            cause = f"column {c} has nothing on many rows, which may be survivors."
            return _ask(cause, "If they are, add a column that says which failed. {}", _ALL_FAILED)
    return None


def _signs_of_survivors(s: Scene) -> Doubts:
    """Stop short of taking every unit as failed while a column might say otherwise."""
    end = None if s.has("time") else s["end"]
    is_removal = end and s.is_open and not (s["status"] or s.is_log or end.has(v.FAILING))
    work = filter(_has_planned_work, s.free if s.is_log and s.is_open and not s["status"] else [])
    for c in _others(s) if _is_assumed(s) or is_removal else work:
        is_group = (c.is_condition or c.is_identifier) and not c.codes & v.CENSORED
        is_group = is_group and not c.blank.any() and np.bincount(c.groups).min() > 1
        is_silent = end and (c.kind == "date" or np.unique(c.groups[~end.open]).size < 2)
        if not (is_group or is_silent or c.has(v.COUNTING)) and (doubt := _sign_of_survivors(s, c)):
            yield doubt
    size = np.nansum(count.numbers) if (count := s["count"]) else s.size
    for line, title in () if s.is_tabled or s.is_log or s.has("where") else s.table.titles:
        if (match := _STATED_SIZE.search(title.lower())) and int(match[1] or match[2]) > size:
            cause = f"this line speaks of {match[1] or match[2]} units, but the table has {size:g}."
            yield ReadError(cause, "Add those that did not fail, as in 1000+; or correct it.", line)
        elif _is_assumed(s) and _SOME_SURVIVED.search(title):
            advice = say("Add those units, as in 1000+. {}", _ALL_FAILED)
            yield ReadError("this line speaks of survivors, but the table has none.", advice, line)


def _runouts(s: Scene) -> Doubts:
    """Ask about a longest time that may be the end of the test, or a stand-in for survival."""
    time, count = s["time"], s["count"]
    if time is None or not _is_assumed(s) or not np.any(time.numbers < time.greatest):
        return
    values, top = time.numbers, time.greatest
    sizes = pd.Series(count.numbers if count else np.ones(s.size)).groupby(values).sum()
    *others, last = (len(f"{one:.9e}"[:11].rstrip("0")) - 1 for one in sizes.index[-200:])
    *below, tied = sizes.tolist()
    is_round = last <= (2 if tied > 1 else top >= 1e5) and np.mean(np.less(last, others)) >= 0.7
    is_heap = tied >= 3 and len(below) > 1 and tied > 2 * max(below[-3:])
    is_nil = np.sum(values == 0) > 2 and time.has(v.FAILING) and any(c.is_time for c in s.free)
    if is_nil or (tied > 1 and top % 10 and is_stand_in(top, values[values < top])):
        cause = f"in column {time}, {0 if is_nil else top:g} may stand for a survivor."
        yield _ask(cause, "If so, write the age that it reached, as in 1000+. {}", _ALL_FAILED)
    elif is_heap or (is_round and len(others) > 2) or any(c.codes == {f"{top:g}"} for c in s.free):
        cause = f"in column {time}, {tied:.0f} reached {top:,.12g}, as if the test stopped there."
        hint = given(runout=top if top % 1 else int(top))
        yield _ask(cause, "If those units had not failed, pass {}. {}", hint, _ALL_FAILED)


def _counts(s: Scene) -> Doubts:
    age, count, spared = s.age, s["count"], s.survivors
    if age is None or s.is_tabled or s.is_log:
        return
    if count and count.has(v.FAILING) and spared.any() and not count.numbers[spared].any():
        cause = f"column {count} counts no unit on any row of survivors."
        yield _ask(cause, "Write on those rows how many units survived.")
    named, lower = [c for c in tables.counts(s) if c.role[1]], s["lower"]
    # The rows are classes of units, each met once, and so lack their sizes.
    is_classed = tables.are_classes(s) and (not lower or ages.is_on_a_grid(lower, age))
    shared = spared.any() and np.isin(age.numbers[spared], age.numbers[~spared]).all()
    is_even = np.unique(np.diff(np.unique(age.numbers))).size == 1 and age.is_numeric
    is_readout = (shared or is_even) and s.size > 2 and s.are_distinct(age, s["status"])
    for c in _others(s) if s.wants("count") else ():
        could_count = c.is_whole and c.greatest >= 2 and not c.is_serial and c.role != ("time", 2)
        if not (could_count or c in named):
            continue
        is_needed = is_classed or (is_readout and 3 * c.n_groups > s.size)
        is_sized = is_needed and not (c.is_known or c.is_time)
        if c.tally in ("censored_count", "remaining") and not (s["status"] or c.has(v.SHARES)):
            ways = {"so many were withdrawn at each failure": given(censored_count=c)}
            yield _choose(f"column {c} may count units.", ways | {"not": _as_condition(s, c)})
        elif c in named or is_sized or tables.runs_like_counts(s, c):
            ways = {"it does": given(count=c), "not": "" if is_classed else given(count=False)}
            yield _choose(f"column {c} may or may not count the units on each row.", ways)


def _life_table(s: Scene) -> Doubts:
    time, failures, rivals = s["time"], s["failed_count"], s.counted("at_risk", "censored_count")
    if c := tables.total(s):
        left, is_constant = tables.slack(s, c)
        once, same = given(censored_count=c, timing="left"), given(remaining=c)
        ways = {"they left the test at that age": given(censored_count=c)}
        if c.tally in ("inspected", "tested"):
            once, same, ways = given(inspected=c), given(at_risk=c, timing="interval"), {}
        ways["each row is other units, seen once at that age"] = once
        ways |= {"the same units go on": same} if is_constant or np.all(left >= 0) else {}
        yield _choose(f"column {c} could count units in more than one way.", ways)
    elif failures and rivals and not s.has(*TALLIES[1:], "shipped"):
        offer = joined(given(**{column.tally: column}) for column in rivals)
        yield _ask(f"columns {listed(rivals)} seem to count the same.", "Choose one: {}.", offer)
    elif time and failures and tables.is_periodic(s):
        steps, found = np.diff(np.union1d(time.numbers, 0)), failures.numbers[failures.numbers > 0]
        if found.sum() > 2.5 * found.size and steps.size < 15 and np.unique(steps).size > 1:
            yield _timing(time, "interval", "exact")
    if s.has("returns") and s.wants("cumulative"):
        steps = np.diff([np.where(c.numbers > 0, c.numbers, np.nan) for c in s.chart], axis=0)
        if np.sum(steps >= 0) >= 6 and not np.any(steps < 0):
            ways = {"so": given(cumulative=True), "not": given(cumulative=False)}
            yield _choose("the returns never fall, so they may be running totals.", ways)


def _timing(column: Column, *timings: str) -> ReadError:
    cases = {"interval": "all units were inspected at each of these ages"}
    cases |= {"left": "each was inspected once", "exact": "the ages are exact after all"}
    cause = f"column {column} seems to give when failures were found, not when they happened."
    return _choose(cause, {cases[timing]: given(timing=timing) for timing in timings})


def _inspections(s: Scene) -> Doubts:
    age, found = s.age, column.codes if (column := s["status"]) else set()
    if age is None or age.kind == "range" or s.has("timing", "lower") or s.is_tabled or s.is_log:
        return
    is_named = age.has(v.READOUT) or age.bound[1] == 2 or age.bare[-2:] == ("when", "tested")
    if found & v.INTERVAL or (is_named and not found & v.LEFT):
        yield _timing(age, *["interval"] * s.has("time"), "left", "exact")


def _repeated_units(s: Scene) -> Doubts:
    """Ask about a unit that has several rows, in a file that is no evident repair log."""
    age, events, count, spared = s.age, s["status"], s["count"], s.survivors
    if age is None or s.is_tabled or not s.wants("system", "kind") or age.is_gap:
        return
    is_logged = logs.speaks_of_repairs(age, events)
    found = [c for c in logs.systems(s) if not (c.is_condition or c.key in s.told.conditions)]
    for c in () if s.has("upper") or (count and count.greatest > 1) else found:
        group, last = c.owners, logs.is_last(age.numbers, c.owners)
        could_be_log = last[spared].all() and np.bincount(group[spared], minlength=1).max() < 2
        in_runs = c.kind == "text" and c.n_groups >= 8 and np.ptp(np.bincount(group)) >= 2
        is_named = (in_runs and logs.is_in_blocks(c)) or (c.is_identifier and not c.has("sample"))
        is_sorted = age.has(v.ONE_LIFE) and logs.is_in_order(age.numbers, 0 * group)
        is_likely = could_be_log and is_named and logs.is_in_order(age.numbers, group)
        is_one = (c.has(v.ONE_UNIT) or is_logged) and c.n_groups < 0.97 * s.size
        is_one = is_one and not (s.has("entry") and last[~spared].all())  # one life, in stretches
        if ((is_likely and not is_sorted) or is_one) and group.any() and not s.are_distinct(c):
            cause = f"column {c} names the same unit on several rows."
            ways = {"these are its repairs, at ages counted from new": given(system=c)}
            if not could_be_log and last[~spared].all():
                cause, ways = f"{cause} For its inspections, keep one row with two bounds.", {}
            yield _choose(cause, ways | {"each row is a life of its own": _as_condition(s, c)})
            return
    for c in (c for c in s.unused if c.is_identifier and c not in found and c.empty.any()):
        group, ended = c.groups[~c.empty], spared[~c.empty]
        is_closed = ended.any() and logs.is_last(age.numbers[~c.empty], group)[ended].all()
        if is_closed and np.isin(group[~ended], group[ended]).sum() > max(1, (~ended).sum() / 2):
            advice = say("Fill it in. If each row is a life, pass {}.", given(system=False))
            yield on_lines(f"this log of repairs lacks a system in {c}.", advice, s.lines(c.empty))
    rises = s.size > 4 and np.all(np.diff(age.numbers) >= 0) and _is_assumed(s)
    if rises and age.has(v.CUMULATIVE) and not any(c.is_identifier for c in s.unused):
        ways = {"so": given(kind="repairs"), "each row is a unit that failed": given(failed=False)}
        yield _choose(f"column {age} may give the ages at which one system was repaired.", ways)


def _misfits(s: Scene) -> Doubts:
    """Refuse options that do not apply, and rows that no option can mend."""
    age, events, system, timing = s.age, s["status"], s["system"], s.layout.timing
    is_timed = s.has("time") and not s.has("upper", "system", "shipped")
    for option, applies in (
        ("timing", is_timed or (timing in ("left", "exact") and s.has("start"))),
        ("as_of", s.has("shipped", "start") or not age or age.kind == "date"),
        ("runout", is_timed and not (events or s.is_tabled)),
    ):
        if s.has(option) and not applies:
            yield _ask(f"the option {option} does not apply to these columns.", "Leave it out.")
    if age and age.kind == "duration" and s.layout.unit in ("minutes", "seconds"):
        is_long = any(re.fullmatch(r"(2[4-9]|[3-9]\d):\d\d:00[.0]*", text) for text in age.seen)
        if is_long and any(text.count(":") == 1 for text in age.seen):
            yield _ask(f"a spreadsheet took minutes in column {age} for hours.", "Give numbers.")
    if age and events and system and age.kind != "date":
        opens = events.holds(v.BEGINNINGS | ({"s"} if "e" in events.codes else set()))
        if lines := s.lines(opens & (age.numbers > 0) & logs.is_last(-age.numbers, system.owners)):
            yield on_lines("this system was not watched from new.", "A repair log must be.", lines)


def _conventions(s: Scene) -> Iterator[str]:
    """Say what was taken for granted."""
    layout, age, events, failures = s.layout, s.age, s["status"], s["failed_count"]
    guessed = {name for name in layout.options if getattr(s.told, name) == getattr(Layout, name)}
    if events and events.kind != "date" and s.told.failure_codes is None and not _is_named(s.told):
        is_loose = events.role[0] == "either" or events.mode or s.has("left_codes")
        is_thin = events.empty.any() or (events.is_numeric and is_loose and "=" not in events.name)
        if is_thin and not s.is_log and (marks := set(events.cells(s.survivors))):
            marked = listed(sorted(quoted(text) if text else "a blank" for text in marks))
            yield f"Rows with {marked} in column {events} were taken as survivors."
    entry, system, is_bare = s["entry"], s["system"], not (events or s.is_log or s.is_tabled)
    if "start" in guessed and is_bare and age and not age.has(v.FAILING):
        yield f"Every unit with an end in {age} was taken to have failed."
    if entry and "entry" in guessed and not (entry.has(v.ENTRY) or s.is_log):
        yield f"Column {entry} was taken as the age at which each unit was first watched."
    count = s["count"]
    if count and "count" in guessed and not (count.tally or count.role[1] or s.is_log):
        yield f"Column {count} was taken as the count of units on each row."
    if system and "system" in guessed and not system.is_identifier:
        yield f"Column {system} was taken to name systems that are repaired."
    for option in sorted(guessed & _TAKEN.keys()):
        yield _TAKEN[option].format("next" if layout.timing == "next" else "one before")
    for key in layout._filled:
        yield f"Each value in column {key!r} was taken to hold for those below."
    if layout._are_gaps:
        yield f"The gaps in column {age} were added up, from the top, to give each age."
    elif age and age.is_gap and age.is_numeric and not (s.is_tabled or s.is_log or s.has("upper")):
        units = [column for column in logs.systems(s) if column.is_identifier]
        hint = given(system=units[0]) if units else given(kind="repairs")
        taken = f"Each gap in column {age} was taken as a life, which hides any trend in repairs."
        yield say("{} To look for one, pass {}.", taken, hint)
    if layout._is_strength:
        yield f"Column {age} seems to hold loads, not ages. Read 'life' as the load that breaks."
    if failures and failures.greatest > 2 and tables.is_periodic(s):
        advice = "Failures were taken at the ages listed. If found at inspections, pass {}."
        yield say(advice, given(timing="interval"))
    unexplained = [c for c in _others(s) if not (c.is_condition or c.is_identifier or c.is_serial)]
    if _is_assumed(s) and (unexplained or s.has("mode")) and not s.has("upper"):
        yield "No status column: every unit failed."
    if left := conditions.left_out(s):
        advice = "Not taken as conditions, since they may be results of the life: {}. If one was "
        yield say(advice + "set beforehand, pass {}.", listed(left), _as_condition(s, left[0]))


_OF_ROLES = (_no_ages, _second_age, _codes, _endings, _life_table, _counts, _repeated_units)
#: The checks, in stages. The first stage that has a question raises all of its questions at once.
_STAGES = (
    (_other_tables, _other_ages),
    (_measurements, _tallies),
    (*_OF_ROLES, _signs_of_survivors, _runouts, _inspections, _misfits),
)
#: These still ask when the user has named the ages and the status. The rest then only caution.
_STANDING = (_no_ages, _codes, _misfits)


def _is_named(told: Layout) -> bool:
    """Say whether the user has named both the ages and what tells failures from survivors."""
    said = told.options.keys()
    has_status = said & {"failed", "censored", "runout", "censored_times"} or told.mode
    has_status = has_status or len(said & set(TALLIES)) > 1 or {"upper", "count"} <= said
    return bool(said & {"time", "upper", "end", "lives"} and has_status)


def raise_or_caution(s: Scene, is_final: bool) -> list[str]:
    """Raise the questions about a layout, or return its cautions."""
    is_named, cautions = is_final or _is_named(s.told), list[str]()
    for stage in _STAGES:
        doubts = [(check, doubt) for check in stage for doubt in islice(check(s), 8)]
        if questions := [doubt for check, doubt in doubts if check in _STANDING or not is_named]:
            raise together(questions, s.table.line)
        cautions += [str(doubt) for _, doubt in doubts]
    return [*cautions, *_conventions(s)]


def about_selection(whole: Table, layout: Layout, tests: list[Test]) -> Iterator[str]:
    """Refuse a selection that drops every survivor, and caution of any other by how units ended."""
    s = Scene(whole, layout, layout)
    for column, wording, rows in (test for test in tests if not test.rows.all()):
        is_ending = column in (s["status"], s["mode"]) or status.is_self_evident(column)
        spared = s.survivors if s.survivors.any() else column.each(says_survived)
        if is_ending and spared.any() and not spared[rows].any():
            hint = given(failed=column, failure_codes=sorted(set(column.cells(rows))))
            cause = f"keeping only {wording} would drop every survivor."
            raise _ask(cause, "To count only these as failures, keep all rows and pass {}.", hint)
        if is_ending or column in (s.age, s["lower"]):
            yield f"Keeping only {wording} chooses units by how they ended, which biases a fit."
