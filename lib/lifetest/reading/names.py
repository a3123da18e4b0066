"""What the name of a column says about it."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property, lru_cache

from lifetest.reading import vocabulary as v

#: For each role, names that settle it, then names that count only when none of those is present.
_ROLES = {
    "failed": (v.FAILED_NAMES, v.LESSER_FAILED_NAMES),
    "censored": (v.CENSORED_NAMES, v.LESSER_CENSORED_NAMES),
    # Packages disagree on whether 1 in such a column marks a failure or a censored time.
    "either": (v.EITHER_NAMES, v.LESSER_EITHER_NAMES),
    "count": (v.COUNT_NAMES, v.LESSER_COUNT_NAMES),
}
STATUS_ROLES = ("failed", "censored", "either")
_OF_TIME = v.TIME | v.LESSER_TIME | v.QUALIFIERS | set(v.UNIT_OF) | set(v.MULTIPLES)
_SIDES = [("lower", v.LOWER, 2), ("upper", v.UPPER, 2)]
_SIDES += [("lower", v.LESSER_LOWER, 1), ("upper", v.LESSER_UPPER, 1)]
_TALLIES = {"censored_count": v.WITHDRAWING, "remaining": v.SURVIVING, "passed": v.PASSING}
_TALLIES |= {"inspected": v.INSPECTED, "tested": v.TESTED | v.SHIPPED}
_FLAWS = {"bad", "crack", "leak"}
_POWERS = re.compile(r"10\s*(?:\^|\*\*)\s*([36])|1e\+?0?([36])|10([³⁶])", re.IGNORECASE)
_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b|[LUR]\b)")


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """Split text into plain lower-case words: at punctuation, in camelCase, around "datum"."""
    spaced = _HUMP.sub(" ", unicodedata.normalize("NFKC", text)).replace("#", " number ")
    return tuple(re.findall(r"[^\W_]+", v.fold(spaced).replace("datum", " datum ")))


def has(text: str, *wanted: frozenset[str] | str) -> bool:
    """Say whether text holds any of the words, which come in sets or with spaces between."""
    sets = (frozenset(some.split()) if isinstance(some, str) else some for some in wanted)
    return any(not some.isdisjoint(words(text)) for some in sets)


def is_unit(text: str) -> bool:
    """Say whether text names a unit of time and nothing else."""
    rest = [word for word in words(text) if word not in v.TIME | v.QUALIFIERS]
    return len(rest) == 1 and rest[0] in v.UNIT_OF


def unit(name: str) -> str | None:
    """Return the unit of time that a name states, such as "thousands of cycles"."""
    if re.search(r"(?<![:\w])(mm?|min):s", name, re.IGNORECASE):
        return "minutes"
    found = words(_POWERS.sub(" ", name).replace(",000", "000"))
    if found[:2] == ("miles", "de"):  # Spanish for "thousands of"
        found = ("thousands", *found[2:])
    stated = [word for word in found if word in v.UNIT_OF]
    if not set(found) <= _OF_TIME | v.ENTRY | v.LOWER | v.UPPER:  # the S of "F/S" is no second
        stated = [w for w in stated if len(w) > 1 or re.search(rf"[(\[]{w}[)\]]", v.fold(name))]
    stated = [word for word in stated if len(word) > 1 and word != "min"] or stated
    units = {v.UNIT_OF[word] for word in stated}
    multiples = {v.MULTIPLES[word] for word in found if word in v.MULTIPLES}
    if power := _POWERS.search(name):
        multiples.add("thousands" if power[0][-1] in "3³" else "millions")
    rest = (word for word in found if word not in v.MULTIPLES)
    is_scaled = any(re.fullmatch(r"x?\d{2,}s?|log\d*|ln|per", word) for word in rest)
    is_plain = len(units) == 1 and len(multiples) < 2 and not is_scaled
    return " of ".join([*multiples, *units]) if is_plain else None


def is_summary(label: str) -> bool:
    """Say whether a row's label is like "Total" or "Mean life (h)"."""
    others = set(words(label)) - v.TIME - v.QUALIFIERS - v.FAILING - set(v.PLAIN_UNITS)
    return bool(others) and others <= v.SUMMARY


def is_level(name: str) -> bool:
    """Say whether a name is that of one level of a condition, as "Design A" and "30kV" are."""
    return Heading(re.sub(r"(\d[\d.,]*)", r" \1 ", name)).is_condition


def plain(text: str) -> str:
    """Take out differences of case, spacing and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def same(name: str, wanted: str) -> bool:
    """Say whether two names differ only in those."""
    return plain(name) == plain(wanted)


@dataclass(frozen=True, eq=False)
class Heading:
    """The name of a column. Where it gives a firmness, 2 is for surely, and less for perhaps."""

    name: str

    def has(self, *wanted: frozenset[str] | str) -> bool:
        """Say whether the name holds any of the words."""
        return has(self.name, *wanted)

    @cached_property
    def bare(self) -> tuple[str, ...]:
        """The words of the name, without what follows in brackets."""
        return words(re.sub(r"[(\[].*", "", self.name)) or words(self.name)

    @cached_property
    def role(self) -> tuple[str, int]:
        """A status of some sense, "count", "entry", "time" or "", with its firmness."""
        core = [w for w in self.bare if w not in ("is", "has", "flag", "indicator", "code", "ind")]
        phrase, found = " ".join(core), set(self.bare)
        for candidate, (sure, perhaps) in _ROLES.items():
            if phrase in sure | perhaps and not (phrase == "failure" and "code" in found):
                return candidate, 2 if phrase in sure else 1
        if core[1:] == ["status"]:
            return role if (role := Heading(core[0]).role)[0] in STATUS_ROLES else ("failed", 1)
        counted = found - v.COUNTING - {"of", "de", "d", "der", "di", "the"}
        if counted and counted <= v.COUNTED and found & v.COUNTING:
            return "count", 1 + (counted in ({"units"}, {"items"}))
        if core and core[0] in v.COUNTING and not found & (v.AT_RISK | {"start", "test", "entry"}):
            if core[1:2] in (["at"], ["in"], ["per"], ["with"], ["for"]) and core[-1] != "service":
                return "count", 1
            events = _OF_TIME | v.REPAIRING | v.READOUT | v.AFTERMATH | v.LESSER_ENTRY
            if core[1:2] in ([], ["of"]) and not counted & events:
                return "count", 0
        if found & v.ENTRY and found <= v.ENTRY | _OF_TIME | v.ENTRY_FILLERS:
            return "entry", 2
        if phrase in ("t", "failuretime", "survivaltime", "timetofailure", "futime", "event at"):
            return "time", 2
        if timely := {w for w in found if w in v.TIME or (len(w) > 1 and w in v.PLAIN_UNITS)}:
            return "time", 2 if found <= timely | v.QUALIFIERS | set(v.PLAIN_UNITS) else 1
        lesser = any(w in v.LESSER_TIME | set(v.UNIT_OF) - {"s", "d"} for w in found)
        lesser |= any(word.endswith(v.TIME_ENDINGS) for word in found)
        in_brackets = unit(self.name) and self.bare != words(self.name)
        return "time" if lesser or in_brackets else "", 0

    @cached_property
    def is_time(self) -> bool:
        """Whether the name could head the ages of units, as "labour hours" could not."""
        role, firmness = self.role
        is_setting = firmness == 0 and self.is_condition and not self.has("current")
        return role == "time" and (firmness == 2 or not (is_setting or self.has(v.OTHER_TIMES)))

    @cached_property
    def bound(self) -> tuple[str, int]:
        """The side, "lower" or "upper", if the name is that of a bound, with its firmness."""
        return max(_bound(self.bare), _bound(words(self.name)), key=lambda found: found[1])

    @cached_property
    def tally(self) -> str:
        """What a column of whole numbers under this name would count."""
        found, (side, firmness) = set(self.bare), self.bound
        is_timed = self.bare[-1:] == ("at",) or self.has(v.YEAR, "month week quarter")
        is_timed |= bool(side) and self.has("after before by first discovered")
        if firmness == 2 or (is_timed and not found & v.COUNTING):
            return ""  # "failed at" and "failure year" head ages
        is_age = self.role in (("time", 1), ("time", 2))  # as "hours on test" is
        if found & v.AT_RISK or {"on", "test"} <= found:
            return "at_risk" if self.has(v.COUNTING, v.COUNTED) or not is_age else ""
        if is_age or self.has(v.MODE, v.RESULTS, "rate"):
            return ""
        if found & v.FAILING:
            return "passed" if self.has("not non nicht without") else "failed_count"
        if self.has("start beginning") and self.has(v.COUNTING, v.COUNTED, v.SURVIVING):
            return "at_risk"
        is_count = self.role[0] == "count" or (found and found <= v.COUNTED)
        kinds = (kind for kind, marks in _TALLIES.items() if found & marks)
        return next(kinds, "tested" if is_count else "")

    @cached_property
    def mode(self) -> int:
        """How firmly the name heads failure modes; 1 if it may hold other endings too."""
        if self.has(v.MODE):
            return 0 if self.has("operating operation test drive load control") else 2
        is_kind = self.has(v.MODE_OF_FAILURE) or set(self.bare) <= v.FAULT
        if is_kind and self.has(v.FAILING - {"event", "events"}, v.FAULT):
            return 2
        return 1 + self.has(v.FAILING) if self.has(v.LESSER_MODE) else 0

    @cached_property
    def is_identifier(self) -> bool:
        """Whether the name heads the names of units, or of groups of them."""
        if self.is_condition or self.has("type size class") or self.role[1]:
            return False
        return self.has(v.IDENTIFIERS, v.EQUIPMENT) or " ".join(self.bare) in v.IDENTIFIERS

    @cached_property
    def is_condition(self) -> bool:
        """Whether the name is that of a stress or of a grouping."""
        is_unit = set(words(self.name)[-1:]) & (v.EQUIPMENT | {"unit", "system"})  # "plant pump"
        return not is_unit and (
            self.has(v.CONDITIONS) or bool(re.search(r"°|℃|%|\d +[CFKV]$", self.name))
        )

    @property
    def is_known(self) -> bool:
        """Whether the name shows that its column is no count, status or age."""
        return self.is_condition or self.is_identifier or self.has(v.AFTERMATH, v.REMARKS)

    @property
    def is_gap(self) -> bool:
        """Whether the times count from the last repair, and not from new."""
        return self.has(v.GAPS) or (self.has("since") and self.has(v.LAST, v.REPAIRING, v.FAILING))

    @property
    def mentions_outcome(self) -> bool:
        """Whether the name speaks of failing or of censoring."""
        return self.has(v.FAILING - {"event", "events"}, v.WITHDRAWING)


def _bound(bare: tuple[str, ...]) -> tuple[str, int]:
    found = set(bare)
    is_last = found & v.LAST or (found & v.GOOD and "at" in found and found & v.READOUT)
    if is_last and found & (v.GOOD | v.READOUT):
        return "lower", 2
    if found & v.READOUT and found & {"current", "this", "next"}:
        return "upper", 1
    if found & v.FIRST_BAD and found & (v.FAILING | v.FAULT | _FLAWS) and "to" not in found:
        return "upper", 1
    for side, marks, firmness in _SIDES:
        rest = found - marks - _OF_TIME - v.BOUND_FILLERS - v.READOUT - {"failed"}
        if found & marks and all(word.endswith(v.TIME_ENDINGS) for word in rest):
            # "Time to" and "age in" name bounds; "time to failure" and "age in days" do not.
            links = found & marks <= {"to", "until", "before", "in", "out", "bis", "from", "after"}
            leads = bare[0] in marks - {"in", "out"} and not found & v.FAILING
            if not links or leads or bare[-1] in marks:
                return side, firmness
    return "", 0
