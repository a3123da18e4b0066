"""What a claim is, when a computed value agrees with a printed one, and why it may not."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from lifetest._checks import FloatArray

REPRODUCED = "reproduced"
CORRECTED = "corrected"
NOT_REPRODUCED = "not reproduced"  # we tried, failed, and do not know the right value
RESTORED = "restored"  # what agrees is our reading of a garbled passage
UNAVAILABLE = "data unavailable"
UNEXPLAINED = "unexplained"  # a disagreement with no recorded correction; the tests allow none

ERROR = "error in the work"
OMISSION = "omission"
SCAN = "likely scan fault"
UNDECIDED = "undecided"

_SLACK = 1e-9  # floating-point error, as a share of the last printed digit


class Evidence(Enum):
    """What our copy shows of a disagreement. The first member that fits is the one to record.

    A scan can misread a symbol, and drop, add or repeat a term. It does not reword a sentence,
    compute from its own fault, or make the same fault in separate passages. So one formula blames
    no author.
    """

    GARBLED = SCAN, "The passage cannot be read as it stands"
    UNSPECIFIED = UNDECIDED, "The work quotes a result, without the details to repeat it"
    UNSAID = OMISSION, "What is printed is right, but a limitation goes unmentioned"
    WORDS = ERROR, "The fault lies in words, in reasoning or in several numbers"
    REPEATED = ERROR, "The work computes from the fault, or has it again in a separate passage"
    RIGHT_ELSEWHERE = SCAN, "One symbol differs, and the work has that expression right elsewhere"
    DAMAGED = SCAN, "One symbol differs, in a line that the scan has visibly damaged"
    INCONCLUSIVE = UNDECIDED, "One formula differs, and nothing shows whether the scan changed it"

    def __init__(self, cause: str, text: str) -> None:
        self.cause, self.text = cause, text


def _floats(value: Any) -> FloatArray:
    return np.asarray(value, dtype=float).ravel()


def _listed(value: Any) -> str:
    return "; ".join(f"{number:.6g}" for number in _floats(value))


@dataclass(frozen=True)
class Digits:
    """Printed numbers, separated by semicolons: ``"2.68; .0037; 48%; 3/8"``.

    A decimal agrees when the computed value rounds or truncates to it. A fraction is exact.
    `rounding` is the further error that the work's own rounded constants can put into a decimal.
    """

    text: str
    rounding: float = 0.0

    def compare(self, computed: Any) -> tuple[str, str, bool]:
        pairs = list(zip(map(str.strip, self.text.split(";")), _floats(computed), strict=True))
        shown = [f"{100 * x:.4g}%" if text.endswith("%") else f"{x:.6g}" for text, x in pairs]
        return self.text, "; ".join(shown), all(self._agrees(*pair) for pair in pairs)

    def _agrees(self, text: str, value: float) -> bool:
        if "/" in text:
            return bool(np.isclose(value, float(Fraction(text)), rtol=_SLACK, atol=0))
        printed = Decimal(text.removesuffix("%"))
        value *= 100 if text.endswith("%") else 1
        last_digit = 10.0 ** int(printed.as_tuple().exponent)
        excess = (value - float(printed)) / last_digit * (-1 if printed.is_signed() else 1)
        allowed = self.rounding / last_digit
        return bool(-0.5 - allowed - _SLACK <= excess < 1 + allowed - _SLACK)


@dataclass(frozen=True)
class Formula:
    """A printed formula. `value` evaluates it, as printed, at the point that the claim names."""

    text: str
    value: Callable[[], Any]
    rtol: float = 1e-6
    atol: float = 0.0

    def compare(self, computed: Any) -> tuple[str, str, bool]:
        printed, values = _floats(self.value()), _floats(computed)
        if printed.shape != values.shape:
            raise ValueError(f"{self.text}: {printed.size} printed values, {values.size} computed.")
        agrees = np.allclose(values, printed, rtol=self.rtol, atol=self.atol)
        return f"{self.text}, giving {_listed(printed)}", _listed(values), agrees


@dataclass(frozen=True)
class Between:
    """A printed bound or range, such as "at least 96%". Every computed value must lie in it."""

    text: str
    low: float = -np.inf
    high: float = np.inf

    def compare(self, computed: Any) -> tuple[str, str, bool]:
        values = _floats(computed)
        return self.text, _listed(values), all(self.low <= value <= self.high for value in values)


@dataclass(frozen=True)
class Statement:
    """A printed statement with no number in it. The computation says whether it holds."""

    text: str

    def compare(self, computed: Any) -> tuple[str, str, bool]:
        if not isinstance(computed, bool | np.bool_):
            raise ValueError(f"{self.text}: a statement computes to True or False.")
        return self.text, "holds" if computed else "does not hold", bool(computed)


@dataclass(frozen=True, kw_only=True)
class Claim:
    """One printed result. Texts are Markdown, with mathematics between dollar signs.

    `compute` calls the public library; it is None where the data are not available. A string as
    `printed` stands for `Digits`. `correction` explains a disagreement and gives the right value.
    Every row that is neither reproduced nor short of data records its `evidence`.
    """

    id: str
    claim: str
    printed: str | Digits | Formula | Between | Statement
    compute: Callable[[], Any] | None
    correction: str = ""
    evidence: Evidence | None = None
    note: str = ""
    where: str = ""  # these two come from its `Heading`
    chapter: int = 0

    def evaluate(self) -> tuple[str, str, str]:
        """Return the printed text, the computed text and the status."""
        printed = Digits(self.printed) if isinstance(self.printed, str) else self.printed
        if self.compute is None:
            return printed.text, "", UNAVAILABLE
        text, computed, agrees = printed.compare(self.compute())
        if agrees:
            return text, computed, RESTORED if self.evidence is Evidence.GARBLED else REPRODUCED
        if self.evidence is Evidence.UNSPECIFIED:
            return text, computed, NOT_REPRODUCED
        return text, computed, CORRECTED if self.correction else UNEXPLAINED


class Heading(NamedTuple):
    """The place in the work of the claims that follow, and the book's chapter that uses them."""

    where: str
    chapter: int
