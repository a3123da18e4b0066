import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import lifetest as lt
from lifetest.decisions import renewals, spares

WORN = stats.weibull_min(2, scale=1000)


@pytest.mark.parametrize(("age", "expected", "stock"), [(0, 120.8698, 132), (800, 141.3060, 152)])
def test_forty_sockets(age, expected, stock):
    for need in (spares(WORN, [age] * 40, horizon=3000), spares(WORN, age, 3000, counts=40)):
        assert (need.n, need.stock(0.95)) == (40, stock)
        assert need.expected == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("count", "horizon"), [(1, 1e-9), (1, 3), (10**9, 1e-9), (7, 40), (1, 5000), (10**7, 20)]
)
def test_a_constant_rate_gives_a_poisson_count(count, horizon):
    need, exact = spares(stats.expon(), 5, horizon, counts=count), stats.poisson(count * horizon)
    assert need.expected == pytest.approx(exact.mean(), rel=1e-5)
    for share in (0.001, 0.5, 0.95, 0.999):
        assert need.stock(share) == pytest.approx(exact.ppf(share), abs=0.02 * exact.std())


@pytest.mark.parametrize(
    ("shape", "lives", "count"),
    [(0.2, 0.5, 1), (0.2, 30, 3), (0.5, 4, 20), (3, 150, 2), (2500, 5, 9)],
)
def test_gamma_lives_add_up_exactly(shape, lives, count):
    tails = special.gammainc(shape * np.arange(1, 400), shape * lives)
    total = np.ones(1)
    for _ in range(count):
        total = np.convolve(total, -np.diff(tails, prepend=1.0))
    need = spares(stats.gamma(shape), 0, shape * lives, counts=count)
    assert need.expected == pytest.approx(count * tails.sum(), rel=2e-4)
    for share in (0.05, 0.95, 0.999):
        stock = need.stock(share)
        assert stock == np.searchsorted(total.cumsum(), share)
        assert need.probability(stock) == pytest.approx(total[: stock + 1].sum(), abs=1e-3)


@pytest.mark.parametrize("law", [stats.weibull_min(0.4), stats.weibull_min(12), stats.lognorm(1.5)])
def test_units_of_many_ages_against_a_simulation(law):
    rng, size = np.random.default_rng(5), 4000
    ages = law.ppf(rng.uniform(0, 0.99, 12))
    clocks = law.isf(law.sf(ages) * rng.random((size, ages.size))) - ages
    used = np.zeros(size)
    while (due := clocks <= 2.9).any():
        used += due.sum(axis=1)
        clocks[due] += law.rvs(due.sum(), random_state=rng)
    need = spares(law, ages, 2.9)
    assert need.expected == pytest.approx(used.mean(), abs=4 * used.std() / size**0.5)
    stock = need.stock(0.8)
    assert need.probability(stock) == pytest.approx(np.mean(used <= stock), abs=4 * 0.4 / size**0.5)


@pytest.mark.parametrize("shape", [0.5, 6])
def test_grouping_the_ages_keeps_the_first_failures(shape):
    law, ages = stats.weibull_min(shape), np.random.default_rng(1).exponential(0.2, 30_000)
    few, counts = renewals.grouped(np.sort(ages), np.ones(ages.size), 0.01, 1024)
    assert few.size <= 1024
    whole, grouped = (1 - law.sf(x + 0.01) / law.sf(x) for x in (ages, few))
    assert counts @ grouped == pytest.approx(whole.sum(), rel=2e-4)


@pytest.mark.parametrize("shape", [0.5, 4])
def test_three_cumulants_serve_a_large_count(shape, monkeypatch):
    def stocks():
        need = spares(stats.weibull_min(shape), [0, 0.7], 3, counts=[200, 100])
        return [need.stock(share) for share in (0.001, 0.5, 0.999)]

    exact = stocks()
    monkeypatch.setattr(renewals, "_MOST_WORK", 0)
    assert stocks() == pytest.approx(exact, abs=1)


@pytest.mark.parametrize(("failures", "count"), [(5, 1), (5, 300), (0, 30)])
def test_an_exponential_fit_has_the_pivotal_stock(failures, count):
    sample = lt.Sample.type_ii([3, 8, 20, 31, 50], n=12) if failures else lt.Sample([400], [0])
    exact = stats.nbinom(max(failures, 1), sample.total_time / (sample.total_time + 250 * count))
    need = spares(lt.exponential.fit(sample), 0, 250, counts=count)
    assert need.stock(0.95) == pytest.approx(exact.ppf(0.95), rel=0.02)


def test_where_no_replacement_fails_a_fit_gives_the_forecast():
    fit, ages = lt.fitting.fit(lt.datasets.ball_bearings()), np.linspace(20, 100, 500)
    first = lt.decisions.forecast(fit, ages, 1, counts=[200] * 500)
    need = spares(fit, ages, 1, counts=[200] * 500)
    assert need.expected == pytest.approx(first.expected, rel=1e-3)
    assert need.stock() == pytest.approx(first.prediction_interval(alternative="less")[1], rel=0.01)


@settings(max_examples=4, deadline=None, derandomize=True)
@given(st.integers(-30, 30), st.floats(0.4, 8))
def test_the_unit_of_time_changes_nothing(power, shape):
    def need(unit):
        return spares(stats.weibull_min(shape, scale=unit), [0, unit], 3 * unit, counts=[9, 4])

    assert need(10.0**power).expected == pytest.approx(need(1.0).expected)
    assert need(10.0**power).stock() == need(1.0).stock()


def test_nothing_to_replace():
    assert spares(WORN, [], 10).stock() == 0
    assert spares(lt.fitting.fit([3, 5, 9]), [], 10).stock() == 0
    assert spares(stats.uniform(10, 5), [0, 2], 7).stock(0.999) == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: spares(WORN, [-1], 5), r"ages.*negative"),
        (lambda: spares(WORN, [1], 0), "horizon"),
        (lambda: spares(WORN, [1, 2], [3, 4]), "one number"),
        (lambda: spares(WORN, [1], 1e12), "unit"),
        (lambda: spares(WORN, [1], 5, counts=[0.5]), "whole"),
        (lambda: spares(stats.uniform(), [2], 5), "no unit survives"),
        (lambda: spares(stats.norm(), [2], 5), "no life distribution"),
        (lambda: spares(stats.geom(0.1), [2], 5), "discrete"),
        (lambda: spares(lt.survival.kaplan_meier([1, 2]), [0], 1), "got KaplanMeier"),
        (lambda: spares(WORN, [1], 5).stock(95), "probability"),
        (lambda: spares(WORN, [1], 5).probability(0.95), "stock"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
