import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import lifetest as lt
from lifetest.ageing import stretches, verdict
from lifetest.ageing.verdict import decide
from lifetest.calibration.records import RECORDS


def typical(law, n):
    return law.ppf((np.arange(n) + 0.5) / n)


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        (stats.gompertz(0.3), "increasing"),  # bends as a bathtub does
        (stats.weibull_min(3), "increasing"),
        (stats.weibull_min(0.6), "decreasing"),
        (stats.lognorm(1), "hump"),
        (stats.beta(0.4, 0.8), "bathtub"),
    ],
)
def test_shapes_of_known_laws(law, expected):
    assert decide(lt.Sample(law.rvs(3000, random_state=1))).verdict == expected


def two_stage(early_shape, n=200):
    """A Weibull rate up to age 1, which then climbs steeply."""
    hazards = typical(stats.expon(), n)
    late = 1 + np.log1p(6 * np.maximum(hazards - 1, 0)) / 6
    return lt.Sample(np.where(hazards < 1, hazards ** (1 / early_shape), late))


def test_a_bathtub_needs_both_halves_at_five_per_cent():
    slight, marked = decide(two_stage(0.9)), decide(two_stage(0.65))
    assert max(slight.tests["bend"].pvalue, slight.tests["late"].pvalue) < 0.01
    assert 0.05 < slight.tests["early"].pvalue < 0.45
    assert slight.verdict != "bathtub"
    assert marked.verdict == "bathtub"


def test_a_bend_is_held_to_one_per_cent():
    decisions = [decide(lt.Sample(typical(stats.lognorm(1), n))) for n in range(20, 200, 10)]
    level = [one for one in decisions if one.tests["trend"].pvalue > 0.04]
    weak = [one for one in level if 0.01 < one.tests["bend"].pvalue < 0.05]
    strong = [one for one in level if one.tests["bend"].pvalue < 0.01]
    assert {one.verdict for one in weak} == {"inconclusive"}
    assert {one.is_silent for one in strong} == {False}


def test_plain_wear_out_is_not_said_to_stop():
    rng = np.random.default_rng(5)
    decisions = [decide(lt.Sample(rng.weibull(2.4, 30))) for _ in range(60)]
    assert {one.verdict for one in decisions} == {"increasing"}
    assert any(one.tests["turn"].pvalue < 0.5 for one in decisions)  # no rise was seen late
    assert sum(one.may_turn for one in decisions) <= 2


def test_the_trend_pvalue_against_simulated_normal_pairs():
    rho = np.sqrt(3) / 2
    pairs = np.abs(stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).rvs(200_000, random_state=1))
    largest = np.maximum(pairs[:, 0], pairs[:, 1] - 0.2)
    for root in 0.5, 2.1:
        assert verdict._trend_pvalue(root) == pytest.approx(np.mean(largest > root), rel=0.04)


def test_the_root_of_two_stretches_is_that_of_a_binomial_count():
    # 30 failures in 100 hours on test, and then 10 in 200.
    table = stretches.Stretches(
        np.array([30.0, 10]), np.array([100.0, 200]), np.zeros((0, 2)), np.zeros(0)
    )
    by_hand = -np.sqrt(2 * (30 * np.log(30 / (40 / 3)) + 10 * np.log(10 / (80 / 3))))
    assert table.root(np.array([-1.0, 1])) == pytest.approx(by_hand)


def test_the_plotted_rates_by_hand():
    readouts = lt.Sample.intervals([0, 10, 30], [10, 30, np.inf], counts=[20, 40, 40])
    found = stretches.rates(readouts.rows, 0.95)
    assert found.rates == pytest.approx([-np.log(0.8) / 10, np.log(2) / 20])
    assert np.all((found.low < found.rates) & (found.rates < found.high))
    quiet = lt.Sample([1, 2, 3, 4, 50], [1, 1, 1, 1, 0], counts=[1, 1, 1, 1, 10])
    found = stretches.rates(quiet.rows, 0.95)
    assert found.edges.tolist() == [0, 4, 50]
    assert found.rates == pytest.approx([4 / 50, 0], abs=1e-6)
    assert found.high == pytest.approx(stats.chi2.ppf(0.975, [10, 2]) / 2 / [50, 460], rel=1e-4)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.sampled_from(sorted(RECORDS)), st.integers(0, 99), st.sampled_from([1e-9, 1e9]))
def test_counts_order_and_unit_do_not_matter(kind, seed, factor):
    rng = np.random.default_rng(seed)
    low, high, entry, _ = RECORDS[kind](rng.weibull(1.4, 30), rng).rows
    counts = rng.integers(1, 4, low.size)
    units = rng.permutation(np.repeat(np.arange(low.size), counts))
    counted = decide(lt.Sample.intervals(low, high, entry=entry, counts=counts))
    low, high, entry = (ages[units] * factor for ages in (low, high, entry))
    repeated = decide(lt.Sample.intervals(low, high, entry=entry))
    assert counted.verdict == repeated.verdict
    for role in "trend", "bend":
        assert counted.tests[role].pvalue == pytest.approx(repeated.tests[role].pvalue, abs=1e-4)
