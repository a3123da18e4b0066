import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

from lifetest import systems
from lifetest.systems import barlow_proschan_importance, k_out_of_n, life_law, parallel, series
from monte_carlo import assert_mean, assert_rate
from oracles.systems import BRIDGE_LINKS, random_system

BRIDGE = systems.from_network(BRIDGE_LINKS, "s", "t")


def mixed_laws(unit=1.0):
    return {
        "a": stats.weibull_min(0.5, scale=3 * unit),
        "b": stats.lognorm(1.5, scale=unit),
        "c": stats.uniform(0.5 * unit, 2 * unit),
        "d": stats.gamma(4, scale=unit),
        "e": stats.weibull_min(30, loc=unit, scale=unit),
    }


def test_k_out_of_n_exponential_life_is_a_sum_of_spacings():
    life = life_law(k_out_of_n(3, *"abcdef"), stats.expon(scale=10))
    waits = 10 / np.arange(3, 7)
    assert life.mean() == pytest.approx(waits.sum(), rel=1e-10)
    assert life.var() == pytest.approx((waits**2).sum(), rel=1e-9)


@pytest.mark.parametrize("shape", [0.2, 1, 3, 600])
def test_weibull_in_series_is_weibull(shape):
    life = life_law(series(*"abcd"), stats.weibull_min(shape))
    exact = stats.weibull_min(shape, scale=4 ** (-1 / shape))
    u = np.array([1e-30, 1e-3, 0.5, 0.99])
    t = np.concatenate([exact.ppf(u), exact.isf(u)])
    for method in ("sf", "cdf", "pdf", "logsf", "logcdf"):
        assert_allclose(getattr(life, method)(t), getattr(exact, method)(t), rtol=1e-9)
    assert_allclose([*life.ppf(u), *life.isf(u)], t, rtol=1e-10)
    assert life.mean() == pytest.approx(exact.mean(), rel=1e-9)


@pytest.mark.parametrize("start", [0, 1e3, 1e7])
def test_central_moments_survive_a_long_guarantee_time(start):
    life = life_law(series("a", "b"), stats.expon(loc=start))
    assert_allclose(life.stats("mvsk"), [start + 0.5, 0.25, 2, 6], rtol=1e-6)
    assert life.moment(5) == pytest.approx(stats.expon(start, 0.5).moment(5))


def test_a_variance_that_floats_cannot_resolve_is_refused():
    with pytest.raises(ValueError, match="varies too little"):
        life_law(series("a", "b"), stats.expon(loc=1e12)).var()


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_entropy_in_any_unit(unit):
    life = life_law(series("a", "b"), stats.expon(scale=unit))
    assert life.entropy() == pytest.approx(1 + math.log(unit / 2))


def test_support_and_ends():
    life = life_law(parallel("a", "b"), {"a": stats.uniform(1, 2), "b": stats.uniform(2, 4)})
    assert life.support() == (2, 6)
    assert life.sf([-1, 2, 6, np.inf]).tolist() == [1, 1, 0, 0]
    assert life.mean() == pytest.approx(4 + 1 / 48)
    assert life.sf(np.full((2, 3), 4.0)).tolist() == [[0.5] * 3] * 2


def test_mixed_laws_against_simulation():
    laws, n = mixed_laws(), 100_000
    rng = np.random.default_rng(5)
    times = {name: law.rvs(n, random_state=rng) for name, law in laws.items()}
    lives, life = BRIDGE.life(times), life_law(BRIDGE, laws)
    assert_mean(lives, life.mean())
    assert_mean(life.rvs(n, random_state=6), life.mean())
    assert_rate(np.mean(lives < life.ppf(0.1)), 0.1, n)
    for name, share in barlow_proschan_importance(BRIDGE, laws).items():
        assert_rate(np.mean(times[name] == lives), share, n)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_change_of_unit(unit):
    life, scaled = life_law(BRIDGE, mixed_laws()), life_law(BRIDGE, mixed_laws(unit))
    assert_allclose(scaled.mean(), unit * life.mean(), rtol=1e-8)
    assert_allclose(scaled.ppf(0.1), unit * life.ppf(0.1), rtol=1e-10)
    shares = [barlow_proschan_importance(BRIDGE, mixed_laws(u)) for u in (1, unit)]
    assert_allclose(*shares, rtol=1e-8)


def test_barlow_proschan_against_all_orders_of_failure():
    rng = np.random.default_rng(7)
    for _ in range(12):
        system, oracle = random_system(rng, 5, 5)
        rates = {name: 10 ** rng.uniform(-9, 9) for name in oracle.names}
        laws = {name: stats.expon(scale=1 / rate) for name, rate in rates.items()}
        shares = barlow_proschan_importance(system, laws)
        assert_allclose(shares, oracle.last_to_fail(rates), rtol=1e-7)


def test_a_narrow_law_far_in_the_tail_is_not_missed():
    laws = {"a": stats.expon(), "b": stats.uniform(30, 1e-4)}
    share = barlow_proschan_importance(series("a", "b"), laws)["b"]
    assert_allclose(share, math.exp(-30) * special.exprel(-1e-4), rtol=1e-7)


def test_a_density_with_a_pole_after_a_guarantee_time():
    law = stats.weibull_min(0.6, loc=10)
    assert_allclose(barlow_proschan_importance(series("a", "b"), law), 0.5, rtol=1e-6)
    with pytest.raises(ValueError, match="did not converge"):
        barlow_proschan_importance(series("a", "b"), stats.weibull_min(0.1, loc=10))


def test_heavy_tails():
    assert life_law(series("a", "b"), stats.lomax(0.6)).mean() == pytest.approx(5)
    with pytest.raises(ValueError, match=r"Moment 1 .* is infinite"):
        life_law(parallel("a", "b"), stats.lomax(1)).mean()
    with pytest.raises(ValueError, match=r"Moment 2 .* is infinite"):
        life_law(series("a", "b"), stats.lomax(1)).var()


def test_a_life_law_serves_as_a_component_and_pickles():
    pair = pickle.loads(pickle.dumps(life_law(parallel("a", "b"), stats.expon())))
    nested = life_law(series("pair", "c"), {"pair": pair, "c": stats.expon()})
    assert nested.mean() == pytest.approx(2 / 2 - 1 / 3)


def test_importance_over_time():
    laws, t = mixed_laws(), np.array([0.0, 0.7, 1.9])
    table = systems.importance_over_time(BRIDGE, laws, t)
    expected = BRIDGE.birnbaum_importance({name: law.sf(t) for name, law in laws.items()})
    assert_allclose(table, expected, atol=1e-15)
    assert table.index.tolist() == t.tolist()
    assert_allclose(systems.importance_over_time(BRIDGE, laws, 0.7), table.loc[0.7])
    early = systems.importance_over_time(parallel("a", "b"), stats.expon(), 1e-20)
    assert_allclose(early, 1e-20, rtol=1e-12)


def test_ifra_is_closed_and_ifr_is_not():
    t, rng = np.geomspace(1e-3, 5, 200), np.random.default_rng(8)
    for _ in range(15):
        system, _ = random_system(rng)
        laws = {name: stats.expon(scale=rng.uniform(0.2, 5)) for name in system.components}
        average = -life_law(system, laws).logsf(t) / t
        assert (np.diff(average) >= -1e-12 * average[1:]).all()
    pair = life_law(parallel("a", "b"), {"a": stats.expon(), "b": stats.expon(scale=1 / 3)})
    assert np.diff(pair.pdf(t) / pair.sf(t)).min() < -1e-4


def limit_error(law, n, r, family):
    limit = systems.limit_law(law, n, k=n - r + 1, family=family)
    u = np.linspace(0.001, 0.999, 99)
    return np.abs(limit.cdf(law.ppf(stats.beta.ppf(u, r, n - r + 1))) - u).max()


@pytest.mark.parametrize(
    ("law", "family", "rank"),
    [
        (stats.gamma(2, loc=5), "weibull", lambda n: 1),
        (stats.uniform(), "weibull", lambda n: 3),
        (stats.invweibull(1), "gumbel", lambda n: 1),
        (stats.lognorm(0.3), "gumbel", lambda n: 4),
        (stats.expon(), "normal", lambda n: n // 2),
        (stats.expon(loc=2), "lognormal", lambda n: n // 10),
    ],
)
def test_limit_laws_are_approached(law, family, rank):
    errors = [limit_error(law, n, rank(n), family) for n in (10**2, 10**5, 10**10)]
    assert errors[0] > errors[1] > errors[2]
    assert errors[2] < (0.03 if family == "gumbel" else 1e-4)  # the Gumbel error falls as 1/log n


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_the_weibull_limit_is_exact_for_weibull_components(unit):
    assert limit_error(stats.weibull_min(2.5, scale=unit), 7, 1, "weibull") < 1e-12


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: life_law(BRIDGE, stats.expon), "frozen continuous"),
        (lambda: life_law(BRIDGE, stats.poisson(3)), "frozen continuous"),
        (lambda: life_law(BRIDGE, stats.norm(10)), "starts at -inf"),
        (lambda: life_law(BRIDGE, stats.expon(scale=-1)), "valid parameters"),
        (lambda: life_law(BRIDGE, stats.expon(scale=[1, 2])), "one distribution"),
        (lambda: life_law(BRIDGE, {"a": stats.expon()}), "no value for 'b'"),
        (lambda: life_law("a", stats.expon()), "must be a System"),
        (lambda: systems.importance_over_time(BRIDGE, stats.expon(), [1, -1]), r"t\[1\]"),
        (lambda: systems.limit_law(stats.expon(), 5, k=6), "at most 5"),
        (lambda: systems.limit_law(stats.expon(), 5, family="frechet"), "family"),
        (lambda: systems.limit_law(stats.expon(loc=1), 10**20), "exact distribution"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
