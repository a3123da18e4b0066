"""The one route from a statistic to a p-value."""

import numpy as np
import pytest
from scipy import stats

import lifetest as lt
from lifetest.pvalues import Observed, Resampling, Tails

FIELDS = {"alternative": "two-sided", "n_failures": 5, "n_censored": 0}


def normal_law(resampling):
    return resampling.null_law(lambda x: x, lambda rng, size: rng.standard_normal(size))


def conclude(tail, method, rng=1, n_resamples=400):
    observed = Observed(
        name="Test", statistic=1.0, zscore=1.0, auto="asymptotic", simulation=normal_law
    )
    return observed.conclude(lt.TestResult, tail, method, Resampling(n_resamples, rng, 1), **FIELDS)


@pytest.mark.parametrize(
    ("tail", "expected"), [("upper", 0.158655), ("lower", 0.841345), ("two-sided", 0.317311)]
)
def test_normal_tails(tail, expected):
    result = conclude(tail, "auto")
    assert result.pvalue == pytest.approx(expected, abs=1e-6)
    assert (result.method, result.pvalue_standard_error) == ("asymptotic", None)


def test_a_doubled_tail_stops_at_one():
    assert Tails(0.7, 0.6).pvalue("two-sided") == 1


def test_a_missing_route_is_refused():
    with pytest.raises(ValueError, match="no exact distribution"):
        conclude("upper", "exact")


@pytest.mark.parametrize("tail", ["upper", "lower", "two-sided"])
def test_the_standard_error_is_the_spread_over_seeds(tail):
    results = [conclude(tail, "monte-carlo", rng) for rng in range(400)]
    spread = np.std([result.pvalue for result in results])
    stated = np.mean([result.pvalue_standard_error for result in results])
    assert stated == pytest.approx(spread, rel=4 / np.sqrt(2 * len(results)))


@pytest.mark.parametrize(
    ("test", "side"),
    [
        (lt.exponentiality.ttt_test, "ifr"),
        (lt.survival.linear_rank_test, "greater"),
        (lambda x, **options: lt.information.score_test(x, stats.expon(), **options), "greater"),
    ],
)
def test_doubling_a_pvalue_doubles_its_error(test, side):
    x = stats.weibull_min(1.3, scale=1.3).rvs(15, random_state=5)
    one, two = (
        test(x, alternative=alternative, method="monte-carlo", n_resamples=999)
        for alternative in (side, "two-sided")
    )
    assert two.pvalue == pytest.approx(2 * min(one.pvalue, 1 - one.pvalue), abs=0.003)
    assert two.pvalue_standard_error == pytest.approx(2 * one.pvalue_standard_error, rel=0.02)


def test_simulated_values_within_the_slack_count_in_both_tails():
    law = lt.simulate.NullLaw(np.array([0, 0.999, 1.001, 2]))
    assert Tails.simulated(law, 1.0, slack=0.01) == (4 / 5, 4 / 5, 4)
