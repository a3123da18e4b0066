"""Set ledger rows as Markdown: one fold for each work, and one short block for each claim."""

from html import escape
from typing import Any

import pandas as pd

from lifetest.published.claims import ERROR, OMISSION, REPRODUCED, SCAN, UNAVAILABLE, UNDECIDED

# Each verdict in the order counted, with its class in the book's style sheet and its plural.
_VERDICTS = {
    REPRODUCED: ("reproduced", REPRODUCED),
    ERROR: ("error", "errors in the work"),
    OMISSION: ("omission", "omissions"),
    UNDECIDED: ("undecided", UNDECIDED),
    SCAN: ("scan", "likely scan faults"),
    UNAVAILABLE: ("unavailable", "with data unavailable"),
}


def _summary(paper: str, verdicts: list[str]) -> str:
    parts = []
    for verdict in sorted(dict.fromkeys(verdicts), key=[*_VERDICTS, *verdicts].index):
        count = verdicts.count(verdict)
        plural = count > 1 or verdict == UNAVAILABLE
        parts.append(f"{count} {_VERDICTS.get(verdict, ('', verdict))[1] if plural else verdict}")
    return f"<strong>{escape(paper)}</strong>: {', '.join(parts)}"


def _block(row: Any, verdict: str) -> list[str]:
    label = row.status if verdict == row.status else f"{row.status}: **{verdict}**"
    computed = f"\n- Computed: {row.computed}" if row.computed else ""
    # The book's pages find a row by these, to link it and to filter it.
    data = (f'data-{key}="{escape(str(getattr(row, key)))}"' for key in ("id", "status", "cause"))
    return [
        f'<div class="claim {_VERDICTS.get(verdict, _VERDICTS[UNDECIDED])[0]}" {" ".join(data)}>',
        f"**{row.where}** ({label}). {row.claim.rstrip('.')}.",
        f"- Printed: {row.printed}{computed}",
        row.note,
        row.evidence and f"*Evidence: {row.evidence[0].lower()}{row.evidence[1:]}.*",
        "</div>",
    ]


def markdown(rows: pd.DataFrame) -> str:
    """Fold each work's rows under a line of counts."""
    rows = rows.reindex(columns=rows.columns.union(["id", "cause", "evidence"]), fill_value="")
    blocks = []
    for paper, own in rows.groupby("paper", sort=False):
        verdicts = [row.cause or row.status for row in own.itertuples()]
        blocks.append(f'<details class="ledger">\n<summary>{_summary(paper, verdicts)}</summary>')
        places = own["where"][[verdict == ERROR for verdict in verdicts]].unique()
        if places.size:
            blocks.append(f"For the errors, see: {'; '.join(places)}.")
        # The rows keep their order, as many refer to the one before.
        for row, verdict in zip(own.itertuples(), verdicts, strict=True):
            blocks += _block(row, verdict)
        blocks.append("</details>")
    return "\n\n".join(filter(None, blocks))
