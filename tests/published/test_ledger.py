"""Every claim agrees with the library, or says why not; and the pages say what the rows say."""

import re
from collections import Counter
from pathlib import Path

import pytest

import lifetest as lt
from lifetest.published.claims import ERROR, OMISSION, SCAN, UNDECIDED, Evidence
from published.verdicts import CHECKS, CLAIMS, assert_passes, implied_status

ROOT = Path(__file__).parents[2]
BY_ID = {claim.id: claim for claim in CLAIMS}
ERRATA = dict(
    re.findall(
        r"^\(erratum-(\S+)\)=\n(###.*?)(?=^\(|^## |\Z)",
        (ROOT / "book/reference/errata.md").read_text(encoding="utf-8"),
        re.MULTILINE | re.DOTALL,
    )
)
BLAMED = [name for name in ERRATA if BY_ID[name].evidence.cause == ERROR]
# The errors in the works that the errata leave out, as no conclusion turns on them.
HARMLESS = {
    "dy-3.1-tl",
    "dy-4.1-zl",
    "dy-3-cv",
    "pp-4.1",
    "du-2-efficiency-best",
    "dubey-5-smallest-is-sufficient",
}


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.id)
def test_claim(claim):
    if claim.compute is None:
        assert claim.evaluate()[2] == "data unavailable"
    else:
        assert_passes(claim)


def test_every_disagreement_has_a_cause_and_nothing_else_has():
    for claim in CLAIMS:
        status = implied_status(claim)
        assert (claim.evidence is None) == (status in {"reproduced", "data unavailable"}), claim.id
        assert status == "reproduced" or claim.correction or claim.note, claim.id


def test_an_error_in_a_work_is_not_laid_on_our_copy():
    errors = [claim for claim in CLAIMS if claim.evidence and claim.evidence.cause == ERROR]
    assert [claim.id for claim in errors if "our copy" in claim.correction.lower()] == []


def test_ids_are_unique():
    assert [name for name, n in Counter(claim.id for claim in CLAIMS).items() if n > 1] == []


def test_every_check_belongs_to_a_correction():
    assert set(CHECKS) == {claim.id for claim in CLAIMS if claim.correction}


def test_ledger_columns_and_filters():
    rows = lt.published.ledger(chapter=2, paper="doksum")
    assert list(rows)[:7] == ["id", "paper", "claim", "printed", "computed", "status", "note"]
    assert set(rows["chapter"]) == {2}
    with pytest.raises(ValueError, match="choose from"):
        lt.published.ledger(paper="Gauss")
    with pytest.raises(ValueError, match="chapter must be one of"):
        lt.published.ledger(chapter=99)


def test_the_cause_column():
    rows = lt.published.ledger(paper="Proschan").set_index("id")
    assert rows.loc[["pp-4.59", "pp-4.69", "pp-5.15"], "cause"].tolist() == [ERROR, SCAN, ""]


def test_show_folds_each_work_under_its_counts():
    table = lt.published.show(chapter=4)
    text = table._repr_markdown_()
    reproduced = sum(table.rows["status"] == "reproduced")
    counts = f"{reproduced} reproduced, 2 errors in the work, 2 likely scan faults"
    assert text.startswith('<details class="ledger">\n<summary>')
    assert f"<strong>Proschan and Pyke (1967)</strong>: {counts}</summary>" in text
    blocks = re.findall(r'<div class="claim (\w+)"', text)
    assert Counter(blocks) == {"error": 2, "scan": 2, "reproduced": reproduced}
    assert "For the errors, see: (4.1); Theorem 4.2." in text


def test_a_table_of_the_released_columns_still_shows():
    table = lt.published.LedgerTable(lt.published.ledger(chapter=4).iloc[:, :9])
    assert "4 corrected" in table._repr_markdown_()
    assert "corrected" in repr(table)


def test_the_readme_gives_the_counts():
    # test_claim holds each computed status to the one that its claim implies.
    statuses = Counter(map(implied_status, CLAIMS))
    causes = Counter(claim.evidence.cause for claim in CLAIMS if claim.evidence)
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    for phrase in (
        f"Of {len(CLAIMS)} printed results, {statuses['reproduced']} are reproduced",
        f"{statuses['data unavailable']} need data",
        f"{causes[ERROR]} are errors in the works",
        f"[{len(BLAMED)} would change a reader's result]",
        f"{causes[SCAN]} are likely faults of our scans",
        f"{causes[UNDECIDED]} are undecided",
        f"{statuses['not reproduced']} quoted results that we could not reproduce",
        f"{causes[OMISSION]} is an omission",
    ):
        assert f" {phrase}" in readme


def test_the_ledger_page_states_the_rule():
    page = (ROOT / "book/reference/ledger.md").read_text(encoding="utf-8")
    assert "\n".join(f"| {found.text} | {found.cause} |" for found in Evidence) in page


def test_the_errata_are_the_errors_that_matter():
    errors = {claim.id for claim in CLAIMS if claim.evidence and claim.evidence.cause == ERROR}
    assert sorted([*BLAMED, *HARMLESS]) == sorted(errors)


def test_only_errors_stand_under_the_name_of_an_author():
    page = (ROOT / "book/reference/errata.md").read_text(encoding="utf-8")
    for part in page.split("\n## "):
        apart = {"An omission": OMISSION, "Where our copy may be at fault": UNDECIDED}
        for name in re.findall(r"\(erratum-(\S+)\)=\n###", part):
            assert BY_ID[name].evidence.cause == apart.get(part.partition("\n")[0], ERROR), name


@pytest.mark.parametrize("name", ERRATA)
def test_an_erratum_quotes_its_row(name):
    """Each decimal under "How we know" is a rounding of a number in the row."""
    parts = re.split(r"^(\w.*)\n:", ERRATA[name], flags=re.MULTILINE)
    terms = {
        ERROR: ["Printed", "Right"],
        OMISSION: ["Printed", "Left unsaid"],
        UNDECIDED: ["Our copy reads", "Right"],
    }
    assert parts[1::2] == [*terms[BY_ID[name].evidence.cause], "How we know"]
    if quoted := re.findall(r"\b\d+\.\d+\b(?![)$])", parts[-1]):
        row = " ".join([*BY_ID[name].evaluate()[:2], BY_ID[name].claim, BY_ID[name].correction])
        numbers = [float(text) for text in re.findall(r"\d*\.\d+(?:e-\d+)?", row)]
        for text in quoted:
            assert text in [f"{number:.{len(text.split('.')[1])}f}" for number in numbers]
