import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import lifetest as lt
from lifetest.exponentiality.inversions import falling_pairs
from lifetest.exponentiality.time_on_test import Spacings
from monte_carlo import assert_mean, assert_variance
from oracles.exponentiality import falling_pairs_by_loop, spacings_by_loop

E = lt.exponentiality
BRAKES = lt.datasets.tractor_brakes()


@pytest.mark.parametrize("unit", [1, 1e-9, 1e9, 1 / 24])
def test_brakes(unit):
    result = E.proschan_pyke_test(BRAKES.times * unit)
    assert (result.statistic, result.method) == (3446, "exact")
    assert result.pvalue == pytest.approx(4.72616e-4, rel=2e-6)


def test_brakes_have_five_tied_pairs():
    spacings = E.normalised_spacings(BRAKES)
    assert sum(a > b for a, b in itertools.combinations(spacings, 2)) == 3441


@given(st.lists(st.tuples(st.integers(0, 12), st.booleans()), max_size=40), st.floats(1e-9, 1e9))
def test_count_with_ties_and_censoring(rows, unit):
    times, failed = np.transpose([*rows, (3, True), (5, True)])
    for flags in (failed, np.ones_like(failed)):
        result = E.proschan_pyke_test(lt.Sample(times * unit, flags), resolution=0)
        assert result.statistic == falling_pairs_by_loop(spacings_by_loop(times, flags))


@pytest.mark.parametrize("n", [2, 3, 16, 17, 128, 129])
def test_many_tied_samples_at_once(n):
    samples = np.random.default_rng(n).integers(1, 30, size=(7, n))
    expected = [falling_pairs_by_loop(spacings_by_loop(row)) for row in samples.tolist()]
    assert E.statistic("proschan_pyke")(samples / 10).tolist() == expected


def test_spacings_that_differ_only_in_their_last_bits_keep_their_order():
    values = 1 + np.finfo(float).eps * np.array([3.0, 0, 2, 1, 5, 4])
    assert falling_pairs(Spacings(values, 0 * values)) == falling_pairs_by_loop(values)


def test_large_sample_against_kendall():
    n = 140_000
    times = np.random.default_rng(1).exponential(size=n)
    kendall = stats.kendalltau(np.arange(n), E.normalised_spacings(times), alternative="less")
    result = E.proschan_pyke_test(times)
    assert result.statistic == round(math.comb(n, 2) * (1 - kendall.statistic) / 2)
    assert result.pvalue == pytest.approx(kendall.pvalue)


@pytest.mark.parametrize("n", [4097, 2**17 + 1, 2**18, 2**18 + 1, 700_000])
def test_a_permutation_that_is_split_several_times_against_kendall(n):
    order = np.random.default_rng(2).permutation(n)
    tau = stats.kendalltau(np.arange(n), order).statistic
    assert E.inversions.count_inversions(order) == round(math.comb(n, 2) * (1 - tau) / 2)


def test_a_bucket_that_is_dealt_out_again_against_kendall(monkeypatch):
    monkeypatch.setattr(E.inversions, "_CACHED_VALUES", 64)
    n = 20_001
    order = np.random.default_rng(3).permutation(n)
    tau = stats.kendalltau(np.arange(n), order).statistic
    assert E.inversions.count_inversions(order) == round(math.comb(n, 2) * (1 - tau) / 2)


@pytest.mark.parametrize("n", range(1, 8))
def test_null_law_by_enumeration(n):
    counts = np.bincount([falling_pairs_by_loop(p) for p in itertools.permutations(range(n))])
    assert E.proschan_pyke_pmf(n) * math.factorial(n) == pytest.approx(counts)


def test_null_law_keeps_relative_accuracy_in_both_tails():
    counts = np.array([1], dtype=object)
    for i in range(2, 41):
        counts = np.convolve(counts, np.ones(i, dtype=object))
    expected = [count / math.factorial(40) for count in counts]
    assert E.proschan_pyke_pmf(40) == pytest.approx(expected, rel=1e-12, abs=0)


def test_kernel_leaves_out_the_first_spacing_and_scales_the_rest():
    times = np.random.default_rng(2).weibull(2, 12)
    spacings = np.array(spacings_by_loop(times)) / times.mean()
    plain = E.proschan_pyke_test(times, kernel=np.greater_equal)
    assert plain.statistic == falling_pairs_by_loop(spacings[1:])
    exact = E.proschan_pyke_pmf(11)[int(plain.statistic) :].sum()
    assert plain.pvalue == pytest.approx(exact, abs=3 * plain.pvalue_standard_error)
    smooth = E.statistic("proschan_pyke", kernel=lambda x, y: np.exp(-y) - np.exp(-x))
    pairs = itertools.combinations(spacings[1:], 2)
    assert smooth(times * 1e9) == pytest.approx(sum(np.exp(-y) - np.exp(-x) for x, y in pairs))


def test_limit_mean_against_the_double_integral():
    def integrand(y, x):  # Weibull shape 2, whose failure rate is 2t
        return y / (x + y) * 4 * x * y * math.exp(-x * x - y * y)

    expected = integrate.dblquad(integrand, 0, 7, lambda x: x, 7)[0]
    assert E.proschan_pyke_mean(stats.weibull_min(2, scale=1e9)) == pytest.approx(
        expected, abs=2e-6
    )


@pytest.mark.parametrize("law", [stats.weibull_min(3), stats.lomax(2), stats.lognorm(1)])
def test_limit_moments_by_simulation(law):
    n = 512
    counts = lt.simulate.replicate(
        E.statistic("proschan_pyke"), lt.simulate.draws(law, n), n_resamples=2000
    )
    assert_mean(counts[:300] / (n * (n - 1)), E.proschan_pyke_mean(law))  # its bias is O(1/n)
    assert_variance(counts / n**1.5, E.proschan_pyke_variance(law))


def test_power_against_simulation():
    law, n = stats.weibull_min(1.2), 200
    counts = lt.simulate.replicate(E.statistic("proschan_pyke"), lt.simulate.draws(law, n))
    pvalues = np.cumsum(E.proschan_pyke_pmf(n)[::-1])[::-1][counts.astype(int)]
    assert E.proschan_pyke_power(law, n) == pytest.approx(np.mean(pvalues <= 0.05), abs=0.02)


@pytest.mark.parametrize("alternative", ["ifr", "dfr", "two-sided"])
def test_power_at_the_null_is_the_level(alternative):
    power = E.proschan_pyke_power(stats.expon(), 50, alpha=0.1, alternative=alternative)
    assert power == pytest.approx(0.1, abs=1e-4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: E.proschan_pyke_pmf(2001), "at most 2,000"),
        (lambda: E.proschan_pyke_test(np.arange(2001.0), method="exact"), "no exact distribution"),
        (lambda: E.proschan_pyke_test(np.arange(1001.0), kernel=np.greater), "limited to 1,000"),
        (lambda: E.proschan_pyke_test([1, 2, 4], kernel="sign"), "must be a function"),
        (lambda: E.proschan_pyke_test([1, 2, 4, 9], kernel=lambda x, y: 1), "each element"),
        (lambda: E.proschan_pyke_test([1, 2, 2, 5], kernel=np.divide), "not finite"),
        (lambda: E.proschan_pyke_mean(stats.poisson(2)), "continuous"),
        (lambda: E.proschan_pyke_mean(stats.gamma(-1)), "valid parameters"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
