import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import lifetest as lt
from lifetest.ranks import lattice, rank_scores, rank_test
from monte_carlo import assert_rate
from oracles import ranks as naive

NAMES = ["savage", "wilcoxon", "fisher-yates", "van-der-waerden", "median"]
ALTERNATIVES = ["two-sided", "greater", "less"]


def normal_groups(m, n, shift=0.2, seed=0):
    rng = np.random.default_rng(seed)
    return rng.normal(shift, size=m), rng.normal(size=n)


@pytest.mark.parametrize(("scores", "pvalue"), [("wilcoxon", 8.08717e-4), ("savage", 5.14175e-4)])
def test_insulating_fluid_against_coin(scores, pvalue):
    x, y = (lt.datasets.insulating_fluid(voltage_kv=v) for v in (30, 34))
    result = rank_test(x, y, scores=scores)
    assert result.method == "exact"
    assert result.pvalue == pytest.approx(pvalue, abs=5e-10)


@pytest.mark.parametrize("scores", NAMES)
@pytest.mark.parametrize(
    ("m", "n", "levels"), [(4, 6, 999), (7, 3, 6), (5, 5, 3), (1, 6, 4), (6, 1, 99)]
)
def test_exact_law_against_every_split(scores, m, n, levels):
    values = np.random.default_rng(m).integers(-1, levels, m + n).astype(float)
    shared = naive.shared_scores(values, rank_scores(m + n, scores))
    for alternative in ALTERNATIVES:
        result = rank_test(values[:m], values[m:], scores=scores, alternative=alternative)
        assert result.statistic == pytest.approx(shared[:m].sum())
        assert result.pvalue == pytest.approx(naive.sum_pvalue(shared, m, alternative))


def test_the_recursion_with_ties_against_every_split():
    points = np.array([0, 0, 3, 3, 3, 4, 7, 7, 12])
    totals = naive.splits(9, 4) @ points
    np.testing.assert_allclose(lattice.lattice_law(points, 4), np.bincount(totals) / totals.size)


@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_wilcoxon_against_scipy(alternative):
    x, y = normal_groups(60, 45)
    ours = rank_test(x, y, scores="wilcoxon", alternative=alternative)
    peer = stats.mannwhitneyu(x, y, alternative=alternative, method="exact")
    assert (ours.method, ours.pvalue) == ("exact", pytest.approx(peer.pvalue))
    x, y = x.round(), y.round()
    ours = rank_test(x, y, scores="wilcoxon", alternative=alternative, method="asymptotic")
    peer = stats.mannwhitneyu(x, y, alternative=alternative, use_continuity=False)
    assert ours.pvalue == pytest.approx(peer.pvalue)


def test_two_values_give_fishers_exact_test_at_any_size():
    x, y = np.repeat([0, 1], [1400, 1600]), np.repeat([0, 1], [2500, 2500])
    result = rank_test(x, y, alternative="greater")
    assert result.method == "exact"
    assert result.pvalue == pytest.approx(stats.hypergeom.sf(1599, 8000, 4100, 3000))


@pytest.mark.parametrize(("scores", "m"), [("savage", 16), ("wilcoxon", 50)])
def test_the_smallest_tail_keeps_its_relative_accuracy(scores, m):
    low, high = np.arange(m), np.arange(m, 2 * m)
    for result in (
        rank_test(high, low, scores=scores, alternative="greater"),
        rank_test(low, high, scores=scores, alternative="less"),
    ):
        assert result.pvalue * math.comb(2 * m, m) == pytest.approx(1)


@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize(("m", "n", "digits"), [(14, 9, 9), (2, 600, 9), (70, 60, 0)])
def test_monte_carlo_agrees_with_exact(m, n, digits, alternative):
    x, y = (group.round(digits) for group in normal_groups(m, n))
    exact = rank_test(x, y, alternative=alternative, method="exact")
    simulated = rank_test(x, y, alternative=alternative, method="monte-carlo", n_resamples=3999)
    assert_rate(simulated.pvalue, exact.pvalue, 3999)


def test_the_automatic_choice():
    assert rank_test(*normal_groups(30, 30)).method == "monte-carlo"
    assert rank_test(*normal_groups(3, 50_000), n_resamples=99).method == "monte-carlo"
    assert rank_test(*normal_groups(1, 50_000)).method == "exact"
    assert rank_test(*normal_groups(50_000, 50_000), scores="fisher-yates").method == "asymptotic"


def test_the_limit_is_accurate_where_it_is_first_chosen():
    x, y = normal_groups(400, 400, shift=0.12)
    limit = rank_test(x, y, scores="wilcoxon")
    assert limit.method == "asymptotic"
    simulated = rank_test(x, y, scores="wilcoxon", method="monte-carlo")
    assert_rate(simulated.pvalue, limit.pvalue, 9999)


@given(
    x=st.lists(st.integers(-5, 9), min_size=1, max_size=8),
    y=st.lists(st.integers(-5, 9), min_size=1, max_size=8),
    scores=st.sampled_from(NAMES),
    unit=st.sampled_from([1e-9, 1e9]),
)
def test_order_unit_and_labels_do_not_matter(x, y, scores, unit):
    expected = rank_test(x, y, scores=scores, alternative="greater").pvalue
    x, y = np.array(x[::-1]) * unit, np.array(y[::-1]) * unit
    assert rank_test(y, x, scores=scores, alternative="less").pvalue == pytest.approx(expected)


def test_a_simulated_pvalue_ignores_row_order_and_leaves_the_data_alone():
    x, y = normal_groups(25, 30)
    before = x.copy()
    assert rank_test(x, y).pvalue == rank_test(x[::-1], y[::-1]).pvalue
    np.testing.assert_array_equal(x, before)


def test_near_ties_and_total_ties():
    assert rank_test([0.1 + 0.2, 1], [0.3, 2], scores="wilcoxon").statistic == 4.5
    result = rank_test([7, 7], [7, 7, 7])
    assert (result.pvalue, result.zscore) == (1, None)


def test_scores_that_ties_make_equal_give_no_evidence():
    result = rank_test([1] * 7, [2] * 7, scores=lambda u: np.abs(u - 0.5))
    assert (result.pvalue, result.zscore) == (1, None)


def test_every_form_of_scores_gives_one_test():
    x, y = normal_groups(6, 7)
    expected = rank_test(x, y, scores="wilcoxon").pvalue
    for scores in (lambda u: u, np.arange(13) * 1e-9, stats.logistic(3, 2)):
        assert rank_test(x, y, scores=scores).pvalue == pytest.approx(expected)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        ([], {}, "x is empty"),
        ([1, np.nan], {}, r"x\[1\]"),
        ([1], {"scores": "ranks"}, "scores must be one of"),
        ([1], {"scores": [1, 2]}, "each of 31 ranks"),
        ([1], {"scores": lambda u: 1.0}, "one value for each"),
        ([1], {"scores": stats.norm}, "frozen"),
        ([1], {"alternative": "ifr"}, "alternative must be one of"),
        (np.arange(30) + 0.5, {"method": "exact"}, "monte-carlo"),
        (lt.Sample([1, 2], [1, 0]), {"scores": "wilcoxon"}, "logrank_test"),
    ],
)
def test_refusals(x, options, message):
    with pytest.raises(ValueError, match=message):
        rank_test(x, np.arange(30), **options)
