"""The rules by which a status is computed."""

import pytest

from lifetest.published.claims import Between, Claim, Digits, Evidence, Formula, Statement


def status(printed, value, **rest):
    compute = None if value is None else lambda: value
    claim = Claim(id="a", chapter=1, where="", claim="", printed=printed, compute=compute, **rest)
    return claim.evaluate()[2]


@pytest.mark.parametrize(
    ("printed", "agreeing", "disagreeing"),
    [
        ("2.68", [2.6751, 2.68, 2.6899], [2.6749, 2.69, -2.68, float("nan")]),
        ("-.689", [-0.68866, -0.6899], [-0.6884, -0.69]),
        ("4.20", [4.1995], [4.21]),
        (Digits("1.0809", rounding=2e-4), [1.08102, 1.0807], [1.0813, 1.0806]),
        ("48%", [0.4805], [0.49, 48]),
        ("3/8; 1.5", [(0.375, 1.52)], [(0.376, 1.5), (0.375, 1.6)]),
        (Between("at least 96%", low=0.96), [0.96, [0.97, 1]], [[0.97, 0.95]]),
        (Formula("2 + 2", lambda: 4), [4.0], [4.001]),
        (Statement("it rises"), [True], [False]),
    ],
)
def test_agreement(printed, agreeing, disagreeing):
    assert {status(printed, value) for value in agreeing} == {"reproduced"}
    assert {status(printed, value) for value in disagreeing} == {"unexplained"}
    assert {status(printed, value, correction="Why.") for value in disagreeing} == {"corrected"}


def test_no_data():
    assert status(".00939", None) == "data unavailable"


def test_a_number_cannot_pass_for_a_statement():
    with pytest.raises(ValueError, match="True or False"):
        status(Statement("it rises"), 0.3)


def test_a_failed_reproduction_says_so():
    assert status(".066", 0.048, evidence=Evidence.UNSPECIFIED) == "not reproduced"
    assert status(".066", 0.066, evidence=Evidence.UNSPECIFIED) == "reproduced"


def test_our_own_reading_is_not_a_reproduction():
    assert status("1/4", 0.25, evidence=Evidence.GARBLED) == "restored"
    assert status("1/4", 0.5, evidence=Evidence.GARBLED) == "unexplained"
