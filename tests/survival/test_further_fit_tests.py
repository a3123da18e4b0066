"""Kuiper's, Hollander and Proschan's and Mihalko and Moore's tests, and the constant average."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import lifetest as lt
from lifetest.survival import (
    average_deviation_test,
    hollander_proschan_test,
    kuiper_test,
    mihalko_moore_test,
)

constant_average = partial(average_deviation_test, kind="constant")
TESTS = [kuiper_test, hollander_proschan_test, mihalko_moore_test, constant_average]
LIVES = np.sort(np.random.default_rng(3).weibull(1.2, 60))
STOPPED = lt.Sample.type_ii(LIVES[:40], n=60)
# Kaplan-Meier is 3/4 from age 1 and 3/8 from age 3; the variance function is 1/3 and then 7/3.
SMALL = lt.Sample([1, 2, 3, 4], [1, 0, 1, 0])


def test_kuiper_is_the_classical_test_when_nothing_is_censored():
    sides = [stats.ks_1samp(LIVES, stats.expon.cdf, alternative=a) for a in ("greater", "less")]
    distance = sum(side.statistic for side in sides)
    result = kuiper_test(LIVES, rate=1)
    assert result.statistic == pytest.approx(60**0.5 * distance)
    squares = (np.arange(1, 50) * distance * (60**0.5 + 0.155 + 0.24 / 60**0.5)) ** 2
    stephens = 2 * np.sum((4 * squares - 1) * np.exp(-2 * squares))
    assert result.pvalue == pytest.approx(stephens, abs=0.02)


def test_kuiper_by_hand():
    s = np.exp(-0.3 * np.arange(5))
    highest = max(1 - s[1], 3 / 4 - s[3], (3 / 8 - s[4]) / (3 / 8 * 10 / 3))
    lowest = min(0, 3 / 4 - s[1], (3 / 8 - s[3]) / (3 / 8 * 10 / 3))
    result = kuiper_test(SMALL, rate=0.3, end=4, n_resamples=9)
    assert lowest < 0 < highest
    assert result.statistic == pytest.approx(2 * (highest - lowest))


def test_kuiper_for_many_samples_is_the_statistic_of_the_test():
    times, failed = lt.survival.censored_draws(stats.expon(), 30, koziol_green=1)(
        np.random.default_rng(2), 5
    )
    singly = [
        kuiper_test(lt.Sample(y, d), n_resamples=9) for y, d in zip(times, failed, strict=True)
    ]
    together = lt.survival.statistic("kuiper")(times, failed)
    assert together == pytest.approx([result.statistic for result in singly])


def test_hollander_proschan_by_hand():
    s = np.exp(-0.3 * np.arange(5))
    chance = s[1] / 4 + 3 / 8 * s[3] + 3 / 8 * s[4] / 2
    variance = sum((s[i] ** 4 - s[i + 1] ** 4) / (4 - i) for i in range(4)) / 16
    result = hollander_proschan_test(SMALL, rate=0.3, method="asymptotic")
    assert result.statistic == pytest.approx(chance)
    assert result.pvalue == pytest.approx(2 * stats.norm.sf(abs(chance - 0.5) / variance**0.5))


def test_hollander_proschan_is_a_mean_of_uniforms_when_nothing_is_censored():
    result = hollander_proschan_test(LIVES, rate=1, alternative="greater")
    total = np.exp(-LIVES).sum()
    assert result.statistic == pytest.approx(total / 60)
    assert result.pvalue == pytest.approx(stats.irwinhall(60).cdf(total), abs=0.03)


@pytest.mark.parametrize("design", [{"stop_time": 0.3}, {"n_failures": 100}, {"koziol_green": 1}])
def test_hollander_proschan_is_standard_normal_however_many_survive(design):
    drawn = lt.survival.censored_draws(stats.expon(), 300, **design)(np.random.default_rng(1), 400)
    z = [
        hollander_proschan_test(lt.Sample(*row), rate=1, method="asymptotic").zscore
        for row in zip(*drawn, strict=True)
    ]
    assert stats.kstest(z, "norm").pvalue > 0.001


def test_hollander_proschan_points_the_right_way():
    short = partial(hollander_proschan_test, STOPPED, rate=0.4, n_resamples=199)
    assert short(alternative="less").pvalue < 0.01 < 0.99 < short(alternative="greater").pvalue
    brakes = lt.datasets.tractor_brakes()
    assert hollander_proschan_test(brakes, alternative="greater", n_resamples=199).pvalue < 0.01


@pytest.mark.parametrize(
    ("sample", "ends", "counts"),
    [(STOPPED, [9, 19, 29, 39], [10, 10, 10, 10, 20]), (LIVES, [14, 29, 44], [15] * 4)],
)
def test_chi_square_with_a_given_rate_is_pearsons(sample, ends, counts):
    chances = np.diff(stats.expon.cdf([0, *LIVES[ends], np.inf], scale=1 / 0.9))
    result = mihalko_moore_test(sample, rate=0.9, n_cells=4, method="asymptotic")
    pearson = stats.chisquare(counts, 60 * chances)
    assert (result.statistic, result.pvalue) == pytest.approx(tuple(pearson))


def test_chi_square_with_a_fitted_rate_is_the_quadratic_form_of_the_residuals():
    def chances(rate):
        return np.diff(stats.expon.cdf([0, *LIVES[[9, 19, 29, 39]], np.inf], scale=1 / rate))

    rate = 40 / STOPPED.total_time
    p, slope = chances(rate), (chances(rate + 1e-6) - chances(rate - 1e-6)) / 2e-6
    information = stats.expon.cdf(rate * LIVES[39]) / rate**2
    covariance = np.diag(p) - np.outer(p, p) - np.outer(slope, slope) / information
    residuals = (np.array([10, 10, 10, 10, 20]) - 60 * p)[:-1]
    form = residuals @ np.linalg.solve(covariance[:-1, :-1], residuals) / 60
    assert mihalko_moore_test(STOPPED, n_cells=4).statistic == pytest.approx(form, rel=1e-5)


@pytest.mark.parametrize("rate", [None, 1])
@pytest.mark.parametrize("n_failures", [500, 1000])
def test_chi_square_has_its_limit(rate, n_failures):
    first = np.sort(np.random.default_rng(5).exponential(size=1000))[:n_failures]
    test = partial(mihalko_moore_test, lt.Sample.type_ii(first, n=1000), rate=rate, n_cells=4)
    limit, simulated = test(method="asymptotic"), test(n_resamples=2000)
    assert limit.pvalue == pytest.approx(simulated.pvalue, abs=0.04)


@pytest.mark.parametrize("n", [60, 90])
def test_chi_square_with_no_direction_judges_the_lives_beyond_the_first_step(n):
    times = np.floor(np.sort(np.random.default_rng(4).exponential(8, n))[:60])
    later, test = times[times > 0], partial(mihalko_moore_test, resolution=1, n_resamples=99)
    result = test(lt.Sample.type_ii(times, n=n))
    rest = test(lt.Sample.type_ii(later, n=n - 60 + later.size), rounding="up")
    assert (result.statistic, result.pvalue) == pytest.approx((rest.statistic, rest.pvalue))
    assert f"{60 - later.size} failure(s) in an end step" in result.warning


def test_chi_square_refuses_what_it_cannot_judge():
    with pytest.raises(ValueError, match="average_deviation_test"):
        mihalko_moore_test(SMALL)
    with pytest.raises(ValueError, match="no width"):
        mihalko_moore_test([1, 1, 1, 1, 2, 3], n_cells=3, resolution=0)
    for n_cells in (1, 41):
        with pytest.raises(ValueError, match="n_cells"):
            mihalko_moore_test(STOPPED, n_cells=n_cells)


def test_constant_average_by_hand():
    def squared(before, after, age):
        ends = [2 * (1 - np.exp(-0.3 * age) / s) for s in (before, after)]
        return integrate.quad(lambda u: np.interp(u, [0, 1], ends) ** 2, 0, 1)[0]

    expected = (squared(1, 3 / 4, 1) / 3 + squared(3 / 4, 3 / 8, 3) * 2) / (7 / 3) ** 2
    assert constant_average(SMALL, rate=0.3, n_resamples=9).statistic == pytest.approx(expected)


def test_constant_average_has_its_limit():
    lives = np.random.default_rng(8).exponential(size=500)
    test = partial(constant_average, lt.Sample(np.minimum(lives, 1), lives < 1), rate=0.92)
    limit, simulated = test(method="asymptotic"), test(n_resamples=2000)
    assert limit.pvalue == pytest.approx(simulated.pvalue, abs=0.04)


@pytest.mark.parametrize("test", TESTS)
@settings(max_examples=5, deadline=None, derandomize=True)
@given(scale=st.floats(1e-6, 1e6))
def test_the_unit_of_time_does_not_matter(test, scale):
    results = [test(lt.Sample.type_ii(LIVES[:40] * c, n=60), n_resamples=99) for c in (1, scale)]
    assert results[1].statistic == pytest.approx(results[0].statistic)
    assert results[1].pvalue == results[0].pvalue


@pytest.mark.parametrize("test", TESTS)
def test_a_rate_in_the_wrong_unit_is_rejected(test):
    for rate in (1e-4, 1e4):
        assert test(STOPPED, rate=rate, n_resamples=199).pvalue <= 0.01


@pytest.mark.parametrize("test", TESTS)
def test_late_entry_is_refused(test):
    with pytest.raises(ValueError, match="left-truncated"):
        test(lt.Sample(LIVES, entry=LIVES / 2), rate=1)
