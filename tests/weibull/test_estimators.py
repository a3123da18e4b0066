import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import lifetest as lt
from lifetest.weibull import NoEstimateError, fit, plotting_positions
from oracles.weibull import awkward_sample, maximise

TRUTH = {"shape": 1.6, "scale": 3.0, "location": 2.0}
LAW = stats.weibull_min(1.6, loc=2, scale=3)
IDEAL = LAW.ppf((np.arange(20_000) + 0.5) / 20_000)
BEARINGS, FANS = lt.datasets.ball_bearings(), lt.datasets.generator_fans()
ONE = ["shape", "scale", "location"]
SOME = [*ONE, "shape scale", "scale location", "shape scale location"]
SETTINGS = [
    *((method, free) for method in ("moments", "percentiles", "reliability") for free in SOME),
    *((method, free) for method in ("median", "mode") for free in ONE),
    ("mean", "scale"),
    ("mean", "location"),
    ("median-mode", "shape scale"),
    ("reliability", "shape location"),
    ("intensity", "scale"),
    ("intensity", "shape scale"),
]


@pytest.mark.parametrize(("method", "free"), SETTINGS)
def test_every_estimator_recovers_the_law_from_its_quantiles(method, free):
    fitted = fit(IDEAL, method=method, **{**TRUTH, **dict.fromkeys(free.split())})
    assert {name: getattr(fitted, name) for name in TRUTH} == pytest.approx(TRUTH, rel=5e-3)


@pytest.mark.parametrize("method", ["percentiles", "reliability", "intensity"])
def test_consistent_under_random_censoring(method):
    sampler = lt.survival.censored_draws(stats.weibull_min(1.6, scale=3), 40_000, koziol_green=0.5)
    times, failed = sampler(np.random.default_rng(1), 1)
    fitted = fit(lt.Sample(times[0], failed[0]), method=method)
    assert (fitted.shape, fitted.scale) == pytest.approx((1.6, 3), rel=0.025)


def test_intensity_is_consistent_under_truncation():
    fitted = fit(awkward_sample(LAW, 40_000), method="intensity", location=2)
    assert (fitted.shape, fitted.scale) == pytest.approx((1.6, 3), rel=0.025)


@pytest.mark.parametrize("method", ["percentiles", "reliability", "intensity", "mle"])
def test_the_first_failure_serves_as_location(method):
    fitted = fit(IDEAL, method=method, location="first")
    assert fitted.location == IDEAL[0]
    assert fitted.shape == pytest.approx(1.6, rel=0.02)


def test_moments_are_matched():
    times = BEARINGS.times
    found = fit(times, method="moments", location=None).law.stats("mvs")
    assert found == pytest.approx((times.mean(), times.var(), stats.skew(times)))
    assert fit(times, method="moments").law.stats() == pytest.approx((times.mean(), times.var()))
    assert fit([1, 3], method="mean", scale=1).shape == pytest.approx(0.5)


def test_a_location_beyond_a_failure_is_flagged():
    fitted = fit([1, 10, 10, 10, 10, 10, 10, 10, 10, 30], method="moments", location=None)
    assert fitted.location > 1
    assert fitted.log_likelihood == -np.inf
    assert "later than an observed failure" in repr(fitted)


def test_the_percentile_is_order_statistic_np_plus_one():
    times = np.arange(1.0, 11)
    for p, expected in [(0.1, 2), (0.29, 3), (0.3, 4), (0.7, 8), (0.999, 10)]:
        fitted = fit(times, method="percentiles", shape=1, probabilities=p)
        assert fitted.quantile(p) == pytest.approx(expected)


def test_the_default_percentiles_minimise_the_limiting_variance_of_the_shape():
    def variance(p):
        (low, high), odds = -np.log1p(-p), p / (1 - p)
        top = odds[0] / low**2 + odds[1] / high**2 - 2 * odds[0] / (low * high)
        return top / np.log(high / low) ** 2

    best = optimize.minimize(variance, [0.2, 0.9], bounds=[(0.01, 0.5), (0.6, 0.999)]).x.round(2)
    assert fit(IDEAL, method="percentiles") == fit(IDEAL, method="percentiles", probabilities=best)


def test_least_squares_with_three_parameters_against_a_general_search():
    times, shares, counts = plotting_positions(BEARINGS)
    heights = np.log(-np.log1p(-shares))
    place, _ = maximise(
        lambda b, s, g: -counts @ (heights - b * np.log((times - g) / s)) ** 2, [2, 70, 5]
    )
    fitted = fit(BEARINGS, method="reliability", location=None)
    assert (fitted.shape, fitted.scale, fitted.location) == pytest.approx(place, rel=1e-5)


@pytest.mark.parametrize(
    ("sample", "options", "message"),
    [
        ([7, 7, 7], {"method": "moments"}, "all equal"),
        (
            [1, *[10] * 9],
            {"method": "moments", "location": None},
            "No Weibull distribution has a skewness",
        ),
        ([0.9], {"method": "mean", "scale": 1}, "Two Weibull shapes"),
        ([0.8], {"method": "mean", "scale": 1}, "No Weibull distribution has a mean"),
        ([2], {"method": "median", "scale": 1}, "No Weibull distribution of this scale"),
        ([2], {"method": "mode", "scale": 1}, "No Weibull distribution has a mode"),
        ([2], {"method": "mode", "shape": 0.5}, "says nothing of the scale"),
        ([99], {"method": "median-mode", "mode": 100}, "Two Weibull shapes"),
        ([50], {"method": "median-mode", "mode": 100}, "No Weibull distribution has a median"),
        (FANS, {"method": "median", "shape": 1}, "no 50th percentile"),
        ([7, 7, 7], {"method": "percentiles"}, "coincide"),
        ([7, 7, 7], {"method": "reliability"}, "2 distinct failure times"),
        ([1, 8, 9.5, 9.9, 10], {"method": "reliability", "location": None}, "no minimum"),
        ([7, 7, 7], {"method": "intensity"}, "rates of 2 intervals"),
    ],
)
def test_no_estimate(sample, options, message):
    with pytest.raises(NoEstimateError, match=message):
        fit(sample, **options)


def test_methods_refuse_censoring_and_truncation_that_they_cannot_use():
    for method in ("moments", "median-mode"):
        with pytest.raises(ValueError, match=r'complete.*method="mle"'):
            fit(FANS, method=method)
    for method in ("percentiles", "reliability"):
        with pytest.raises(ValueError, match="left-truncated"):
            fit(awkward_sample(LAW), method=method)


@given(st.sampled_from(SETTINGS), st.sampled_from([1e-9, 1e9]), st.integers(0, 99))
def test_order_and_unit(setting, unit, seed):
    method, free = setting
    times = np.ceil(IDEAL[100::200] * 10) / 10

    def fitted(times, unit):
        known = {"shape": 1.6, "scale": 3 * unit, "location": 2 * unit}
        result = fit(times * unit, method=method, **{**known, **dict.fromkeys(free.split())})
        return result.shape, result.scale / unit, result.location / unit

    shuffled = np.random.default_rng(seed).permutation(times)
    assert fitted(shuffled, unit) == pytest.approx(fitted(times, 1), rel=1e-7)


def test_plotting_positions_by_hand():
    sample = lt.Sample([9, 3, 8, 5, 12], [1, 1, 1, 0, 0])
    assert plotting_positions(sample).probabilities == pytest.approx([1 / 10, 1 / 3, 3 / 5])
    ranks = np.array([1, 2.25, 3.5])  # each step is (6 - last rank) / (1 + units at risk)
    found = plotting_positions(sample, method="median-rank").probabilities
    assert found == pytest.approx((ranks - 0.3) / 5.4)
    tied = plotting_positions([4, 4, 9], method="median-rank").probabilities
    assert tied == pytest.approx((np.array([1.5, 3]) - 0.3) / 3.4)


def test_positions_survive_a_risk_set_of_one():
    found = plotting_positions(lt.Sample([1, 5, 6], entry=[0, 2, 2])).probabilities
    assert found == pytest.approx([1 - math.exp(-h) for h in (0.5, 1.25, 2)])


def test_median_rank_regression_is_least_squares_on_johnson_and_benard_ranks():
    times = np.array([10.0, 20, 30, 30, 45, 50, 60])
    failed = np.array([1, 0, 1, 1, 0, 1, 0], dtype=bool)
    ranks, rank = [], 0.0
    for place in np.flatnonzero(failed):
        rank += (8 - rank) / (8 - place)
        ranks.append(rank)
    x, y = np.log(times[failed]), np.log(-np.log1p(-(np.array(ranks) - 0.3) / 7.4))
    (slope, height), (sigma, mu) = np.polyfit(x, y, 1), np.polyfit(y, x, 1)
    for method, expected in {
        "rank-y-on-x": (slope, np.exp(-height / slope)),
        "rank-x-on-y": (1 / sigma, np.exp(mu)),
    }.items():
        fitted = lt.weibull.fit(lt.Sample(times, failed), method=method)
        assert (fitted.shape, fitted.scale) == pytest.approx(expected)
