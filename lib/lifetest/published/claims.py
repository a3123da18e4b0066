"""What a claim is, and when a computed value agrees with a printed one."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from lifetest._checks import FloatArray
from lifetest.published.causes import Evidence

REPRODUCED = "reproduced"
CORRECTED = "corrected"
NOT_REPRODUCED = "not reproduced"  # we tried, failed, and do not know the right value
RESTORED = "restored"  # what agrees is our reading of a garbled passage
UNAVAILABLE = "data unavailable"
UNEXPLAINED = "unexplained"  # a disagreement with no recorded correction; the tests allow none

_SLACK = 1e-9  # floating-point error, as a share of the last printed digit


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

    def _pairs(self, computed: Any) -> list[tuple[str, float]]:
        return list(zip(map(str.strip, self.text.split(";")), _floats(computed), strict=True))

    def agrees(self, computed: Any) -> bool:
        return all(self._agrees(text, value) for text, value in self._pairs(computed))

    def _agrees(self, text: str, value: float) -> bool:
        if "/" in text:
            return bool(np.isclose(value, float(Fraction(text)), rtol=_SLACK, atol=0))
        printed = Decimal(text.removesuffix("%"))
        value *= 100 if text.endswith("%") else 1
        last_digit = 10.0 ** int(printed.as_tuple().exponent)
        excess = (value - float(printed)) / last_digit * (-1 if printed.is_signed() else 1)
        allowed = self.rounding / last_digit
        return bool(-0.5 - allowed - _SLACK <= excess < 1 + allowed - _SLACK)

    def describe(self, computed: Any) -> tuple[str, str]:
        shown = [
            f"{100 * value:.4g}%" if text.endswith("%") else f"{value:.6g}"
            for text, value in self._pairs(computed)
        ]
        return self.text, "; ".join(shown)


@dataclass(frozen=True)
class Formula:
    """A printed formula. `value` evaluates it, as printed, at the point that the claim names."""

    text: str
    value: Callable[[], Any]
    rtol: float = 1e-6
    atol: float = 0.0

    def agrees(self, computed: Any) -> bool:
        printed, values = _floats(self.value()), _floats(computed)
        if printed.shape != values.shape:
            raise ValueError(f"{self.text}: {printed.size} printed values, {values.size} computed.")
        return bool(np.allclose(values, printed, rtol=self.rtol, atol=self.atol))

    def describe(self, computed: Any) -> tuple[str, str]:
        return f"{self.text}, giving {_listed(self.value())}", _listed(computed)


@dataclass(frozen=True)
class Between:
    """A printed bound or range, such as "at least 96%". Every computed value must lie in it."""

    text: str
    low: float = -np.inf
    high: float = np.inf

    def agrees(self, computed: Any) -> bool:
        values = _floats(computed)
        return bool(np.all((self.low <= values) & (values <= self.high)))

    def describe(self, computed: Any) -> tuple[str, str]:
        return self.text, _listed(computed)


@dataclass(frozen=True)
class Statement:
    """A printed statement with no number in it. The computation says whether it holds."""

    text: str

    def agrees(self, computed: Any) -> bool:
        if not isinstance(computed, bool | np.bool_):
            raise ValueError(f"{self.text}: a statement computes to True or False.")
        return bool(computed)

    def describe(self, computed: Any) -> tuple[str, str]:
        return self.text, "holds" if computed else "does not hold"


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
        computed = self.compute()
        return *printed.describe(computed), self._status(printed.agrees(computed))

    def _status(self, agrees: bool) -> str:
        if agrees:
            return RESTORED if self.evidence is Evidence.GARBLED else REPRODUCED
        if self.evidence is Evidence.UNSPECIFIED:
            return NOT_REPRODUCED
        return CORRECTED if self.correction else UNEXPLAINED


class Heading(NamedTuple):
    """The place in the work of the claims that follow, and the book's chapter that uses them."""

    where: str
    chapter: int


def of_work(paper: str, heading: Heading, *entries: Heading | Claim) -> list[tuple[str, Claim]]:
    """Pair each claim with the work, and give it the place and chapter of its heading."""
    claims = []
    for entry in entries:
        if isinstance(entry, Heading):
            heading = entry
        else:
            claims.append((paper, replace(entry, where=heading.where, chapter=heading.chapter)))
    return claims
