"""Collect the claims of every paper, evaluate them, and lay them out."""

import pkgutil
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from lifetest import _checks
from lifetest.published import layout
from lifetest.published.claims import REPRODUCED, Claim, Heading

_COLUMNS = ["id", "paper", "claim", "printed", "computed", "status", "note", "where", "chapter"]
_COLUMNS += ["cause", "evidence"]


@cache
def all_claims() -> tuple[tuple[str, Claim], ...]:
    """Return (paper, claim) pairs in the order of the book's chapters."""
    pairs = []
    for found in pkgutil.iter_modules([str(Path(__file__).parent)]):
        module = import_module(f"lifetest.published.{found.name}")
        place: dict[str, Any] = {}
        for entry in getattr(module, "CLAIMS", ()):
            if isinstance(entry, Heading):
                place = entry._asdict()
            else:
                pairs.append((module.WORK, replace(entry, **place)))
    return tuple(sorted(pairs, key=lambda pair: pair[1].chapter))


@cache
def _row(paper: str, claim: Claim) -> tuple[object, ...]:
    note = " ".join(filter(None, [claim.correction, claim.note]))
    printed, computed, status = claim.evaluate()
    found = claim.evidence if status != REPRODUCED else None
    why = (found.cause, found.text) if found else ("", "")
    place = claim.where, claim.chapter
    return claim.id, paper, claim.claim, printed, computed, status, note, *place, *why


def ledger(*, chapter: int | None = None, paper: str | None = None) -> pd.DataFrame:
    """Compute the ledger: one row for each printed number, table or formula.

    Parameters
    ----------
    chapter : int, optional
        Keep the rows of this chapter of the book.
    paper : str, optional
        Keep the works whose citation contains this text, such as ``"Dubey"``.

    Returns
    -------
    DataFrame
        The columns id, paper, claim, printed, computed, status, note, where (the place in the
        paper), chapter, cause and evidence. The status is one of:

        - ``"reproduced"``: the computed value agrees with the printed one.
        - ``"corrected"``: it does not, and the note says what is right.
        - ``"not reproduced"``: it does not, and we cannot tell what is right.
        - ``"restored"``: our copy is garbled, and what agrees is our reading of it.
        - ``"data unavailable"``: it cannot be computed.

        For the middle three the cause is ``"error in the work"``, ``"omission"``,
        ``"likely scan fault"`` or ``"undecided"``, and the evidence says why. For the others both
        are empty.

    Examples
    --------
    >>> rows = lt.published.ledger(chapter=2).set_index("id")
    >>> rows.loc["dy-3.1-tl", ["status", "cause"]].tolist()
    ['corrected', 'error in the work']
    """
    pairs = list(all_claims())
    if chapter is not None:
        chapters = sorted({claim.chapter for _, claim in pairs})
        _checks.one_of("chapter", _checks.count("chapter", chapter), chapters)
        pairs = [pair for pair in pairs if pair[1].chapter == chapter]
    if paper is not None:
        papers = sorted({name for name, _ in pairs})
        pairs = [pair for pair in pairs if paper.casefold() in pair[0].casefold()]
        if not pairs:
            raise ValueError(f"No work matches {paper!r}; choose from {', '.join(papers)}.")
    return pd.DataFrame([_row(*pair) for pair in pairs], columns=_COLUMNS)


@dataclass(frozen=True, repr=False, eq=False)
class LedgerTable:
    """Ledger rows that a notebook shows folded, with their mathematics typeset; see `show`.

    Examples
    --------
    >>> lt.published.show(chapter=2).rows["chapter"].unique()
    array([2])
    """

    rows: pd.DataFrame

    def _repr_markdown_(self) -> str:
        return layout.markdown(self.rows)

    def __repr__(self) -> str:
        shown = self.rows.filter(["id", "printed", "computed", "status", "cause"])
        return shown.to_string(index=False)


def show(*, chapter: int | None = None, paper: str | None = None) -> LedgerTable:
    """Lay out the rows of `ledger` for reading, each work folded under a line of counts.

    Examples
    --------
    >>> "reproduced" in repr(lt.published.show(chapter=2))
    True
    """
    return LedgerTable(ledger(chapter=chapter, paper=paper))
