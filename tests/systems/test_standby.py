"""Cold standby, against sums whose laws are known."""

import pickle

import numpy as np
import pytest
from scipy import stats

from lifetest.systems import life_law, series, standby


def test_two_worked_cases():
    life = standby([stats.expon(scale=1000)] * 2, switch=0.98)
    assert (life.mean(), life.sf(1000)) == pytest.approx((1980, 1.98 / np.e))
    assert standby([stats.weibull_min(2, scale=1000)] * 2).sf(1500) == pytest.approx(0.6341867)


@pytest.mark.parametrize("scale", [1e-9, 1e9])
@pytest.mark.parametrize("shapes", [(0.3, 0.5), (1,) * 6, (400, 0.5, 3)])
def test_gamma_lives_add_their_shapes(shapes, scale):
    life = standby([stats.gamma(shape, scale=scale) for shape in shapes])
    exact, tails = stats.gamma(sum(shapes), scale=scale), np.array([1e-20, 1e-6, 0.3])
    assert life.cdf(exact.ppf(tails)) == pytest.approx(tails, rel=1e-6, abs=0)
    assert life.sf(exact.isf(tails)) == pytest.approx(tails, rel=1e-6, abs=0)
    assert life.ppf(tails) == pytest.approx(exact.ppf(tails), rel=1e-6, abs=0)
    assert life.pdf(exact.mean()) == pytest.approx(exact.pdf(exact.mean()), rel=1e-5, abs=0)
    assert life.std() == pytest.approx(exact.std(), rel=1e-8, abs=0)


def test_lives_far_apart_bounded_and_delayed():
    t = np.array([0.5, 3, 1e6, 2e7])
    apart = standby([stats.expon(), stats.expon(scale=1e6)])
    assert apart.cdf(t) == pytest.approx((np.expm1(-t) - 1e6 * np.expm1(-t / 1e6)) / (1e6 - 1))
    t = np.array([0.1, 1, 1.7, 2.9, 3, 4])
    assert standby([stats.uniform()] * 3).sf(t) == pytest.approx(stats.irwinhall(3).sf(t), abs=1e-7)
    late = standby([stats.gamma(0.5, loc=2)] * 2, switch=0.9)
    expected = 0.1 * stats.gamma(0.5, loc=2).sf(t + 2) + 0.9 * stats.expon(loc=4).sf(t + 2)
    assert late.sf(t + 2) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("family", [stats.pareto, stats.fisk, stats.invweibull])
def test_a_long_tail_gives_infinite_moments(family):
    def pair(shape):
        return standby([family(shape), stats.expon()])

    assert pair(0.9).mean() == pair(1).mean() == pair(1.5).var() == np.inf
    assert pair(1.01).mean() == pytest.approx(family(1.01).mean() + 1)
    assert pair(2.5).var() == pytest.approx(family(2.5).var() + 1)


def test_a_standby_group_is_a_component_and_can_be_drawn_from():
    group = standby([stats.lognorm(1.5), stats.weibull_min(0.6), stats.expon()], switch=0.7)
    group = pickle.loads(pickle.dumps(group))
    assert life_law(series("group"), group).mean() == pytest.approx(group.mean(), rel=1e-6)
    assert stats.kstest(group.rvs(5000, random_state=1), group.cdf).pvalue > 0.001
    assert standby([stats.expon()] * 2, switch=0).sf(2) == pytest.approx(np.exp(-2))


@pytest.mark.parametrize(
    ("laws", "switch", "message"),
    [
        (stats.expon(), 1, "a list"),
        ([], 1, "a list"),
        ([stats.expon(), stats.norm()], 1, r"laws\[1\]"),
        ([stats.expon()], 98, "switch"),
        ([stats.expon(loc=1e8)] * 2, 1, "vary too little"),
    ],
)
def test_bad_input_is_refused_by_name(laws, switch, message):
    with pytest.raises(ValueError, match=message):
        standby(laws, switch=switch)


def test_a_quantile_beyond_the_floats_is_refused():
    with pytest.raises(ValueError, match="beyond the range of a float"):
        standby([stats.lomax(0.5)]).isf(1e-200)
