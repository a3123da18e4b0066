from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import special, stats

import lifetest as lt
from lifetest.laws import average_hazard, cumulative_hazard, failure_rate, ttt_transform

AGES = np.array([[1e-3, 0.5], [2, 9]])
SHARES = np.array([1, 0.5, 0, 1e-6, 0.999, 0.5])
NEVER_FAILS = SimpleNamespace(logsf=lambda t: np.expm1(-t))


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
@pytest.mark.parametrize("methods", [None, ["sf", "pdf"], ["sf"], ["logsf"]])
def test_weibull_curves_from_any_methods(scale, methods):
    law = stats.weibull_min(1.5, scale=scale)
    if methods:
        law = SimpleNamespace(**{name: getattr(law, name) for name in methods})
    assert_allclose(cumulative_hazard(law, AGES * scale), AGES**1.5)
    assert_allclose(failure_rate(law, AGES * scale), 1.5 * AGES**0.5 / scale, rtol=1e-6)
    assert_allclose(average_hazard(law, AGES * scale), AGES**0.5 / scale)
    expected = special.gammainc(1 / 1.5, stats.expon.ppf(SHARES))
    assert_allclose(ttt_transform(law, SHARES), expected, rtol=1e-8)


def test_tails_keep_their_accuracy():
    assert_allclose(cumulative_hazard(stats.gamma(2), 1e-20), 0.5e-40)
    assert_allclose(failure_rate(stats.weibull_min(2), 100), 200)  # S is exp(-10,000)


def test_edges():
    assert failure_rate(stats.expon(loc=5), 2) == 0
    assert failure_rate(stats.weibull_min(0.5), 0) == np.inf
    assert average_hazard(stats.expon(scale=4), 0) == pytest.approx(0.25)
    assert cumulative_hazard(stats.uniform(), 2) == np.inf
    assert isinstance(cumulative_hazard(stats.expon(), 1), float)
    assert failure_rate(stats.expon(), []).shape == (0,)


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        (stats.uniform(), lambda u: u * (2 - u)),
        (stats.lomax(1.2), lambda u: 1 - (1 - u) ** (1 / 6)),
        (stats.expon(loc=1), lambda u: np.where(u > 0, (1 + u) / 2, 0)),
        (stats.expon(loc=1e6), lambda u: np.where(u > 0, (1e6 + u) / (1e6 + 1), 0)),
    ],
)
def test_transform_closed_forms(law, expected):
    assert_allclose(ttt_transform(law, SHARES), expected(SHARES), rtol=1e-8)


@given(shape=st.floats(0.2, 30))
def test_unscaled_transform_ends_at_the_mean(shape):
    assert_allclose(ttt_transform(stats.gamma(shape, scale=7), 1, scaled=False), 7 * shape)


def test_infinite_mean_allows_only_the_unscaled_transform():
    assert_allclose(ttt_transform(stats.lomax(1), 0.75, scaled=False), np.log(4))
    area = (special.expi(1) - special.expi(1 + np.log(0.5))) / np.e
    assert_allclose(ttt_transform(NEVER_FAILS, 0.5, scaled=False), area)
    for law in (stats.lomax(1), NEVER_FAILS):
        with pytest.raises(ValueError, match="scaled=False"):
            ttt_transform(law, 0.5)


@pytest.mark.parametrize(
    ("function", "law", "t", "message"),
    [
        (failure_rate, stats.uniform(), 1.5, "No unit survives"),
        (failure_rate, stats.expon(), [1, np.nan], r"t\[1\]"),
        (failure_rate, stats.gamma(-1), 1, "NaN"),
        (failure_rate, stats.gamma, 1, "shape parameter"),
        (failure_rate, [1, 2], 1, "sf or logsf"),
        (failure_rate, stats.gamma([1, 2]), 1, "one distribution"),
        (failure_rate, NEVER_FAILS, 0, "above zero"),
        (average_hazard, stats.expon(), -1, "negative"),
        (average_hazard, stats.norm(), 1, "no life distribution"),
        (ttt_transform, stats.expon(), 50, "from 0 to 1"),
    ],
)
def test_refusals(function, law, t, message):
    with pytest.raises(ValueError, match=message):
        function(law, t)


@pytest.mark.parametrize(
    ("curve", "expected"),
    [
        ("failure-rate", lambda t: 2 * t),
        ("average-hazard", lambda t: t),
        ("cumulative-hazard", lambda t: t**2),
        ("survival", lambda t: np.exp(-(t**2))),
        ("ttt", lambda u: special.erf(np.sqrt(stats.expon.ppf(u)))),
    ],
)
def test_plot_draws_the_curve(curve, expected):
    ax = lt.plots.law_curves({"a": stats.weibull_min(2), "b": stats.expon()}, curve=curve)
    x, y = ax.lines[0].get_data()
    assert_allclose(y, expected(x))
    assert ax.lines[0].get_linestyle() != ax.lines[1].get_linestyle()


def test_plot_refusals():
    with pytest.raises(ValueError, match="map labels"):
        lt.plots.law_curves(stats.expon())
    with pytest.raises(ValueError, match="give up_to"):
        lt.plots.law_curves({"a": NEVER_FAILS})


@pytest.mark.parametrize("shape", [1.1, 1.5, 8])
def test_the_far_tail_of_the_log_logistic_law(shape):
    law, angle = stats.fisk(shape, scale=40), np.pi / shape
    mean = lt.laws.ttt_transform(law, 1, scaled=False)
    assert mean == pytest.approx(40 * angle / np.sin(angle), rel=1e-7)
    assert lt.laws.failure_rate(law, 1e20) * 1e20 == pytest.approx(shape)


def test_a_log_logistic_law_without_a_mean():
    with pytest.raises(ValueError, match="mean life of this distribution is infinite"):
        lt.laws.ttt_transform(stats.fisk(0.9), 1)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e9])
@pytest.mark.parametrize("index", [1.0001, 1.02, 1.035, 1.08])
@pytest.mark.parametrize("family", [stats.lomax, stats.pareto, stats.fisk, stats.invweibull])
def test_a_mean_that_is_barely_finite(family, index, scale):
    law = family(index, scale=scale)
    assert_allclose(ttt_transform(law, 1, scaled=False), law.mean(), rtol=1e-8)


def test_the_life_left_under_a_barely_finite_mean():
    left = lt.decisions.remaining_life(stats.lomax(1.02), age=4)
    assert_allclose(left.mean(), 5 / 0.02, rtol=1e-8)
    assert left.moment(2) == np.inf


@pytest.mark.parametrize("scale", [1e-6, 1, 1e9])
@pytest.mark.parametrize("index", [0.5, 0.9, 1])
def test_an_infinite_mean_is_so_in_any_unit(index, scale):
    with pytest.raises(ValueError, match="is infinite"):
        ttt_transform(stats.lomax(index, scale=scale), 1, scaled=False)


def test_a_finite_mean_out_of_reach_is_not_called_infinite():
    mixture = SimpleNamespace(sf=lambda t: ((1 + t) ** -1.01 + (1 + t) ** -1.011) / 2)
    with pytest.raises(ValueError, match="out of reach"):
        ttt_transform(mixture, 1, scaled=False)
