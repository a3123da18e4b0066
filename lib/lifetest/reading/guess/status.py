"""Find how each unit ended: the status, the meaning of its codes, and the failure mode."""

import re

import numpy as np

from lifetest._checks import BoolArray
from lifetest.reading import names
from lifetest.reading import vocabulary as v
from lifetest.reading.formats import codes
from lifetest.reading.formats.codes import FAILED, INTERVAL, LEFT, SURVIVED, UNKNOWN, code, meaning
from lifetest.reading.formats.table import Column
from lifetest.reading.guess.scene import Scene, Settled, best, sole
from lifetest.reading.layout import CODES

_LETTERS = {"r": SURVIVED, "e": FAILED, "l": LEFT, "i": FAILED}
_LEGEND = re.compile(r"(\w+)\s*=\s*(\w+(?: [^\W\d]+\b(?!\s*=))*)|(\d+)\s*[:-]\s*([^\W\d]+)")
_PROSE_LEGEND = re.compile(r"\b(\d)\s*(?:[=:-]|if|for|means)?\s*([^\W\d]+(?: [^\W\d]+)*)")


def looks_like_status(column: Column) -> bool:
    """Say whether a column of unknown name could hold the status."""
    found = column.codes
    if found <= {"1"} or found <= {"left", "right"} or found <= {"right", "c"}:
        return False
    known = all(codes.answer(one) is not None or meaning(one) != UNKNOWN for one in found)
    return known or found == {"1", "2"} or bool(found & v.CENSORED)


def is_self_evident(column: Column) -> bool:
    """Say whether a column holds words for both outcomes, which need no name to explain them."""
    if column.codes <= {"censored", "suspended", "right censored", "survived"}:
        return bool(column.codes) and not column.blank.any()
    found = set(map(meaning, column.codes))
    has_both = SURVIVED in found and len(found) > 1 and column.codes != {"left", "right"}
    return UNKNOWN not in found and (INTERVAL in found or has_both)


def is_two_faced(column: Column) -> bool:
    """Say whether a column has 1 or 0 under a name such as "censor", on which packages differ."""
    is_plain = column.codes <= v.YES | v.NO | {"f"} and column.codes != {"f"}
    return column.role[0] == "either" and is_plain


def legend(s: Scene, column: Column) -> dict[str, int]:
    """Read a name such as "status (1 = censored)", or a line above the table, as outcomes."""
    stated = {}
    for match in _LEGEND.finditer(f"{column.name} {column.below}"):
        key, word = (code(part) for part in match.groups() if part)
        if word.isdecimal() or (len(word) == 1 < len(key)):
            key, word = word, key
        if codes.answer(word) is None:
            stated[key] = _explained(word)
        elif column.role[0] != "either":
            stated[key] = int(codes.answer(word) != (column.role[0] == "censored"))
    for _, title in () if stated else s.table.titles:
        said = {key: _explained(code(word)) for key, word in _PROSE_LEGEND.findall(title)}
        said = {key: outcome for key, outcome in said.items() if outcome != UNKNOWN}
        # "1 failed, 5 suspended" could be a count, unless those are the codes in the column.
        if column.codes <= said.keys() or ("=" in title and said.keys() <= column.codes):
            stated |= said
    return stated


def _explained(words: str) -> int:
    outcome = max(meaning(words), meaning(words.split()[0]))
    return SURVIVED if codes.says_survived(words) else outcome


def as_status(column: Column) -> Settled:
    """Give a column the role of status, in the sense that its name suggests."""
    return {"censored" if column.role[0] == "censored" else "failed": column}


def _with_codes(outcomes: dict[str, int]) -> Settled:
    kinds = (FAILED, INTERVAL), (LEFT,), (SURVIVED,)
    lists = (tuple(sorted(one for one in outcomes if outcomes[one] in kind)) for kind in kinds)
    return {name: found or None for name, found in zip(CODES, lists, strict=True)}


def of_surpyval(s: Scene) -> Settled:
    """Recognise SurPyval's x and c: 0 for a failure, 1 for a survivor, -1 for left censoring."""
    named = {c.name: c for c in s.free if not all(map(codes.is_open, c.seen))}
    flags = named["c"].codes if "c" in named and "x" in (s.layout.time, *named) else set()
    is_marked = "-1" in flags or any(c.name in ("n", "i", "tl", "tr") for c in s.table.columns)
    if not ({"0"} <= flags <= {"-1", "0", "1"} and is_marked and s.is_open and s.wants(*CODES)):
        return {}  # anyone might write x and c, in either sense
    roles = {"time": "x", "failed": "c", "entry": "tl", "count": "n"}
    roles |= {"system": "i"} if "i" in named and named["i"].n_groups < s.size else {}
    found = {role: named.get(name) for role, name in roles.items()}
    return found | _with_codes({"0": FAILED, "1": SURVIVED, "-1": LEFT})


def counts_failures(column: Column) -> bool:
    """Say whether a column named for failures holds counts of them, and so is no status."""
    is_named = column.tally == "failed_count" and set(column.bare) <= v.OF_COUNTS
    most = 1 if column.has(v.PLURALS, v.COUNTING) else 2
    return is_named and column.is_whole and column.greatest > most and not column.is_ordinal


def statuses(s: Scene) -> list[Column]:
    """Return the columns that could hold the status, by their names or else by their words."""
    found = [c for c in s.named(*names.STATUS_ROLES) if c.kind != "date"]
    found = [c for c in found if s.has(*CODES) or not counts_failures(c)]
    # A "result" may be a measurement, and "suspensions" a count.
    found = [c for c in found if c.kind != "number" or c.n_groups <= 3 or c.is_whole]
    found = [c for c in found if c.tally not in ("censored_count", "remaining") or c.greatest <= 4]
    evident = [c for c in s.free if is_self_evident(c) or _goes_with_open_bounds(s, c)]
    found = best([c for c in found if looks_like_status(c)] if evident else found)
    explained = [c for c in s.free if len(c.codes) == 2 and {0, 1} & set(legend(s, c).values())]
    return [c for c in found if looks_like_status(c)] or found or evident or explained


def _goes_with_open_bounds(s: Scene, column: Column) -> bool:
    """Say whether "left" and "right" are kinds of censoring here, and no positions."""
    others = s.free if column.codes == {"left", "right"} else []
    return any(c.is_numeric and np.array_equal(c.open, column.holds({"right"})) for c in others)


def by_name(s: Scene) -> Settled:
    """Find the status. Several columns will do if they agree."""
    found = sorted(statuses(s), key=lambda column: (is_two_faced(column), column.kind != "text"))
    if not (found and s.is_open):
        return {}
    first, *others = (s.given(**as_status(column)).survivors for column in found)
    for column, rows in zip(found[1:], others, strict=True):
        agrees = np.array_equal(rows, first) or (is_two_faced(column) and np.all(rows != first))
        if not (agrees and first.any()):
            return {}
    is_unclear = is_two_faced(found[0]) and s.wants(*CODES) and not legend(s, found[0])
    return _sense(s, found[0]) if is_unclear else as_status(found[0])


def outlast_the_rest(s: Scene, time: Column | None, rows: BoolArray, least: int) -> bool:
    """Say whether the rows share an age that no other passes, as when a test is stopped."""
    units = np.nansum(count.numbers[rows]) if (count := s["count"]) else rows.sum()
    return bool(time and units >= least and np.array_equal(time.numbers == time.greatest, rows))


def _sense(s: Scene, column: Column) -> Settled:
    """Learn what 1 marks under "censor", from the modes or from the end of the test."""
    time, ones = s["time"] or sole(best(s.named("time"))), column.holds(v.YES)
    for role, rows in (("censored", ones), ("failed", ~ones)) if 0 < ones.mean() < 1 else ():
        is_scattered = time and np.unique(time.numbers[~rows]).size >= max(5, np.sum(~rows) / 2)
        modes = (c.each(codes.is_no_mode) for c in s.table.columns if c.mode)
        by_modes = any(np.array_equal(spared, rows) for spared in modes)
        if by_modes or (is_scattered and outlast_the_rest(s, time, rows, 3)):
            return {role: column}
    return {}


def mode(s: Scene) -> Settled:
    """Find the failure modes by their name, or as labels that only the failures have."""
    spared, end = s.survivors, s["end"]
    labels = [c for c in [*s.unused, s["status"]] if c and c.seen and c.mode]
    labels = [c for c in labels if c.kind == "text" or c.is_whole]
    found = [c for c in labels if c.mentions_outcome or not _is_shared(c, spared)]
    unnamed = [c for c in s.free if c.kind == "text" and 2 < c.n_groups < 2 + np.sum(~spared) / 2]
    unnamed = [c for c in unnamed if not c.is_known and np.all(c.each(codes.is_no_mode) == spared)]
    found = sorted(found, key=lambda column: -column.mode) or (unnamed if spared.any() else [])
    if not (s.has("mode") or (found and s.wants("mode"))):
        return {}
    # Without a status the modes are one, unless the ages show the survivors.
    is_shown = s.is_tabled or s.has("upper", "runout", "censored_times") or (end and s.has("time"))
    is_ended = spared.any() and s.wants("mode") and (not end or end.has(v.FAILING))
    failed = False if (is_shown or is_ended) and s.wants("censored", *CODES) else None
    return {"mode": s["mode"] or found[0], "failed": failed}


def _is_shared(column: Column, spared: BoolArray) -> bool:
    """Say whether survivors have a "mode" too, which is then one of operation."""
    theirs = column.groups[spared & ~column.each(codes.is_no_mode)]
    return bool(np.isin(theirs, column.groups[~spared]).any())


def by_signs(s: Scene) -> Settled:
    """Find a status in a date of failure, in remarks, or under "Did it fail?"."""
    time = s.layout.time
    if not (time and s.is_open) or s.has("end") or s.survivors.any() or statuses(s):
        return {}
    for c in s.free:
        is_qualified = c.has(v.LESSER_ENTRY, v.LAST, v.WITHDRAWING, v.SURVIVING, v.NEGATIONS)
        is_named = (c.mentions_outcome and not is_qualified) or (c.name, time) == ("E", "T")
        is_flag = set(map(codes.answer, c.codes)) == {True, False}
        if is_named and (is_flag or (c.kind == "date" and c.open.any())):
            return {"failed": c}
        is_remark = c.kind == "text" and c.blank.any() and not c.codes & (v.PASSING | {"running"})
        if is_remark and c.codes and all(map(codes.says_survived, c.codes)) and s.wants(*CODES):
            return {"failed": c, "censored_codes": tuple(sorted(c.codes))}
    return {}


def listed_codes(s: Scene) -> Settled:
    """List the codes whose meaning comes from a legend, or from the codes beside them."""
    column, lower, upper = s["failed"] or s["censored"], s["lower"], s["upper"]
    if column is None or column.kind == "date" or not s.wants(*CODES):
        return {}
    found, known = column.codes, {one: meaning(one) for one in column.codes}
    unknown = {one for one in found if known[one] == UNKNOWN and codes.answer(one) is None}
    if stated := legend(s, column):
        if len(stated) == 1 and len(rest := found - stated.keys()) == 1:  # the other of two codes
            stated[rest.pop()] = 1 - max(stated.values())
        return {} if UNKNOWN in stated.values() else _with_codes(known | stated)
    if lower and upper and (unknown or column.kind == "number"):
        is_r = "3" in found and np.array_equal(column.numbers == 3, lower.numbers < upper.numbers)
        if is_r and {"0"} <= found <= {"0", "1", "2", "3"}:
            return _with_codes({"0": SURVIVED, "1": FAILED, "2": LEFT, "3": INTERVAL})
        theirs = set(map(code, column.cells(upper.open)))
        if len(theirs) == 1 and np.array_equal(column.holds(theirs), upper.open):
            return {"censored_codes": tuple(theirs)}
    if "t" in found and found <= {"t", "f"}:
        return _with_codes({"t": int(not s.has("censored")), "f": int(s.has("censored"))})
    if found <= _LETTERS.keys() | {"f"} and ({"l", "r"} <= found or (upper and "i" in found)):
        return _with_codes(known | _LETTERS)
    if found and found <= v.RIGHT | v.LEFT | v.INTERVAL and "none" in map(code, column.seen):
        return _with_codes(known | {"none": FAILED})  # as the kind of censoring
    remarks = set(filter(codes.says_survived, found))
    if len(found) == 2 and found & {"censored", "right censored", "suspended", "suspension"}:
        for one in unknown - remarks:  # whatever stands beside such a word, unless it was planned
            if not (one.isdecimal() or names.has(one, v.PLANNED - {"complete"})):
                return _with_codes(known | {one: FAILED})
    if s.told.censored and remarks and unknown and max(known.values()) <= SURVIVED:
        return {"censored_codes": tuple(sorted(remarks - v.PASSING or remarks))}
    return {}


def modes_in_the_status(s: Scene) -> Settled:
    """Take a status whose failures have unlike labels for the modes too."""
    column, told = s["failed"] or s["censored"], s.layout.failure_codes
    if column is None or s.is_log or s.has("upper", "censored_codes", "left_codes"):
        return {}
    labels = set(told or column.codes) - v.YES - v.NO - v.FAILED
    found = [meaning(one) for one in labels]
    is_clear = told or UNKNOWN not in found
    return {"mode": column} if is_clear and found.count(FAILED) + found.count(UNKNOWN) > 1 else {}
