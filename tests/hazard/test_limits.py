import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import lifetest as lt
from lifetest import hazard
from lifetest.hazard import chernoff
from monte_carlo import assert_variance

RAYLEIGH = stats.weibull_min(2)


def test_chernoff_against_groeneboom_and_wellner():
    assert chernoff.var() == pytest.approx(0.26355964, abs=1e-8)
    assert chernoff.cdf(0) == pytest.approx(0.5, abs=1e-12)
    assert_allclose(chernoff.cdf([-9, 9]), [0, 1])
    levels = [1e-6, 0.3, 0.5, 0.99]
    assert_allclose(chernoff.cdf(chernoff.ppf(levels)), levels, rtol=1e-7)


def test_chernoff_against_its_definition():
    t = np.linspace(-2.5, 2.5, 1001)
    walks = np.random.default_rng(1).normal(0, np.sqrt(0.005), (3000, t.size)).cumsum(axis=1)
    assert stats.kstest(t[np.argmax(walks - t**2, axis=1)], chernoff.cdf).pvalue > 0.01


@pytest.mark.parametrize(
    ("law", "direction"), [(RAYLEIGH, "increasing"), (stats.weibull_min(0.5), "decreasing")]
)
def test_cube_root_limit_against_simulation(law, direction):
    t = law.median()
    rate = lt.simulate.each(lambda x: hazard.monotone_rate(x, direction=direction).rate(t))
    rates = lt.simulate.replicate(rate, lt.simulate.draws(law, 3000), n_resamples=1000)
    assert_variance(rates, hazard.monotone_rate_variance(law, t, n=3000))


@pytest.mark.parametrize("method", ["exposure", "density"])
def test_window_variance_against_simulation(method):
    rate = lt.simulate.each(
        lambda x: hazard.window_rate(x, half_width=0.04, method=method).rate(0.8)
    )
    rates = lt.simulate.replicate(rate, lt.simulate.draws(RAYLEIGH, 1000), n_resamples=1200)
    assert_variance(rates, hazard.window_rate_variance(RAYLEIGH, 0.8, n=1000, half_width=0.04))


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_efficiency_is_the_printed_formula(unit):
    t = np.array([0.3, 0.8, 1.5])
    f, s = RAYLEIGH.pdf(t), RAYLEIGH.sf(t)
    printed = (2 * (2 * t) ** 2 / (2 * f)) ** (2 / 3) / (f / 2 / s**2)
    x = np.linspace(-5, 5, 2001)
    limit = chernoff.cdf(x / 2)
    sigma = optimize.minimize_scalar(
        lambda sigma: np.abs(stats.norm.cdf(x / sigma) - limit).max(), bounds=(0.9, 1.2)
    ).x
    arguments = {"law": stats.weibull_min(2, scale=unit), "t": t * unit, "half_width": unit / 10}
    assert_allclose(hazard.window_efficiency(n=1000, **arguments), printed * sigma**2, rtol=1e-4)
    by_variance = hazard.window_efficiency(n=1000, match="variance", **arguments)
    assert_allclose(by_variance, printed * 4 * 0.26355964, rtol=1e-6)


@pytest.mark.parametrize(
    ("law", "t", "message"),
    [
        (stats.expon(), 1, "flat"),
        (RAYLEIGH, 0, "support"),
        (RAYLEIGH, 99, "support"),
        ("x", 1, "frozen"),
    ],
)
def test_refusals(law, t, message):
    with pytest.raises(ValueError, match=message):
        hazard.monotone_rate_variance(law, t, n=10)


@pytest.mark.parametrize("shape", [[2, 3], -1])
def test_the_law_must_be_single_and_valid(shape):
    with pytest.raises(ValueError, match="single continuous distribution"):
        hazard.monotone_rate_variance(stats.weibull_min(shape), 1, n=100)
