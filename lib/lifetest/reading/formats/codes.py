"""The words that say whether a unit failed, each read alone."""

import re
from functools import lru_cache

from lifetest.reading import names
from lifetest.reading import vocabulary as v
from lifetest.reading.formats import dates
from lifetest.reading.formats.numbers import MISSING

#: How a row ended: still working; failed; failed before its age; failed between its bounds.
SURVIVED, FAILED, LEFT, INTERVAL = range(4)
#: A status that has no meaning, and one that is not there.
UNKNOWN, ABSENT = -1, -2

_SPARED = r"(not?|didn t|never|without) (yet )?(fail|break|brok|crack|fractur|return|claim|leak)\w*"
_SURVIVING = re.compile(
    r"\b(run ?outs?|censored|suspen(ded|sion)|surviv(ed|or|ing)|unfailed|unbroken|durchlaufer"
    rf"|{_SPARED}|end of (the )?test"
    r"|still (running|working|in|ok|operating|going|alive|good|on)|test (stopp|end|terminat)ed)\b"
)
_SURVIVOR = re.compile(
    r"(suspended|censored|survived|runout|still running)\b(?!.*(left|interv)).*"
    rf"|(did )?{_SPARED}|\w+ unfailed"
)
_NAMES_A_MODE = re.compile(
    r"(?!.*\b(no|not|non|before|by|between|left|interval|prior|other|test|rig|fixture)\b)"
    r"((failed|failure|fail)\W+\w.*|.*\w (failed|failure)|mode ?\w{1,2})"
)
_BROKEN = re.compile(r"=.+|#[A-Z/0]+[!?]")
_WORDS = {SURVIVED: v.CENSORED | v.LESSER_CENSORED | v.RIGHT | {">"}, FAILED: v.FAILED | {"="}}
_WORDS |= {LEFT: v.LEFT | {"<"}, INTERVAL: v.INTERVAL}
_MEANINGS = {word: outcome for outcome, words in _WORDS.items() for word in words}


@lru_cache(maxsize=4096)
def code(text: object) -> str:
    """Put a status in its plain form: lower case, single spaces, 1 for 1.0."""
    plain = re.sub(r"_|(?<=[^\W\d])-(?=[^\W\d])", " ", v.fold(str(text)))
    return re.sub(r"^(-?\d+)[.,]0*$", r"\1", " ".join(plain.rstrip(".").split()))


def meaning(one: str) -> int:
    """Return the outcome that a code stands for under any heading, or UNKNOWN."""
    if one in _MEANINGS:
        return _MEANINGS[one]
    if _SURVIVOR.fullmatch(one):
        return SURVIVED
    return FAILED if _NAMES_A_MODE.fullmatch(one) and not says_survived(one) else UNKNOWN


def answer(one: str) -> bool | None:
    """Read 1, yes and true, or 0, no and false."""
    return True if one in v.YES else False if one in v.NO else None


def says_survived(text: str) -> bool:
    """Say whether a remark or a label tells, whatever its column, of a unit that did not fail."""
    return code(text) in v.CENSORED or bool(_SURVIVING.search(" ".join(names.words(text))))


def is_no_mode(text: str) -> bool:
    """Say whether a cell among failure modes marks a unit that did not fail."""
    one = code(text)
    if one in MISSING - {"?", "missing"} or one in v.NO_MODE or says_survived(text):
        return True
    return len(one) > 1 and one in v.LESSER_CENSORED - {"right", "rc", "fin", "end"}


def is_broken(text: str) -> bool:
    """Say whether a cell is a spreadsheet's error, or a formula that has no value."""
    return bool(_BROKEN.fullmatch(text))


def is_open(text: str) -> bool:
    """Say whether a cell among ages or dates is blank, or says that there is no end yet."""
    if text[:1].isdigit():
        return dates.is_never(text)
    is_sign = (plain := text.casefold()) in MISSING or plain in v.OPEN_ENDS
    return is_sign or meaning(code(text)) == SURVIVED or says_survived(text)
