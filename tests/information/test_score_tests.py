import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import lifetest as lt
from lifetest.information import (
    failures_needed,
    fisher_information,
    log_likelihood_ratio,
    score,
    score_power,
    score_test,
)
from monte_carlo import assert_mean, assert_rate, assert_variance

TYPE_II = lt.Sample.type_ii([2, 3, 7], n=5)
TYPE_I = lt.Sample([2, 10, 3, 7, 10], [1, 0, 1, 1, 0])
WEIBULL = stats.weibull_min(2, scale=8)


def first(law, n, r):
    return lambda rng, size: np.sort(law.rvs((size, n), random_state=rng))[:, :r]


@pytest.mark.parametrize(("sample", "total"), [(TYPE_II, 26), (TYPE_I, 32)])
def test_exponential_by_hand(sample, total):
    null = stats.expon(scale=4)
    assert_allclose(score(sample, null), [(total / 16 - 3 / 4) / np.sqrt(5)])
    ratio = log_likelihood_ratio(sample, stats.expon(scale=8), null)
    assert_allclose(ratio, total / 8 - 3 * np.log(2))


def test_every_form_of_the_data_agrees():
    forms = [([7, 2, 3], {"n": 5}), (stats.CensoredData([2, 3, 7], right=[7, 7]), {})]
    for data, options in forms:
        assert_allclose(score(data, WEIBULL, **options), score(TYPE_II, WEIBULL))
    forms = [([2, 3, 7], {"n": 5}), ([2, 3, 7, 11, 99], {}), (TYPE_I, {})]
    for data, options in forms:
        assert_allclose(score(data, WEIBULL, stop_time=10, **options), score(TYPE_I, WEIBULL))
    assert_allclose(score(lt.Sample([2, 3], [1, 1]), WEIBULL), score([2, 3], WEIBULL))
    stack = np.array([[2.0, 3, 7], [1, 5, 6]])
    assert_allclose(score(stack, WEIBULL, n=5), [score(row, WEIBULL, n=5) for row in stack])
    assert stack.tolist() == [[2, 3, 7], [1, 5, 6]]


def test_weibull_score_by_hand():
    z = TYPE_I.times / 8
    shape = np.sum(1 / 2 + np.log(z[TYPE_I.failed])) - np.sum(z**2 * np.log(z))
    assert_allclose(score(TYPE_I, WEIBULL), np.array([shape, (np.sum(z**2) - 3) / 4]) / np.sqrt(5))


def test_lognormal_is_normal_on_the_log_scale():
    x = np.array([0.2, 0.5, 1.1])
    direct = score_test(x, stats.lognorm(0.7, scale=2), n=9)
    logged = score_test(np.log(x), stats.norm(np.log(2), 0.7), n=9)
    assert_allclose([direct.statistic, direct.pvalue], [logged.statistic, logged.pvalue])


@pytest.mark.parametrize("law", [stats.norm(), stats.weibull_min(2), stats.gamma(3)])
@pytest.mark.parametrize("fixed_time", [False, True])
def test_score_has_mean_zero_and_the_information_as_variance(law, fixed_time):
    options = {"stop_time": law.ppf(0.4)} if fixed_time else {"n": 200}
    sampler = first(law, 200, 200 if fixed_time else 80)
    scores = lt.simulate.replicate(lambda x: score(x, law, **options), sampler, n_resamples=2000)
    information = fisher_information(law, fraction=0.4)
    for direction in np.array([[1, 0], [0, 1], [1, 1]]):
        assert_mean(scores @ direction, 0)
        assert_variance(scores @ direction, direction @ information @ direction)


def test_remainder_of_the_expansion_shrinks_as_the_root_of_n():
    law, h = stats.weibull_min(2), np.array([1.0, -0.5])
    quadratic = h @ fisher_information(law, fraction=0.5) @ h / 2

    def error(n):
        nearby = stats.weibull_min(2 + h[0] / n**0.5, scale=1 + h[1] / n**0.5)

        def squared(x):
            return (
                log_likelihood_ratio(x, nearby, law, n=n) - score(x, law, n=n) @ h + quadratic
            ) ** 2

        return lt.simulate.mean(squared, first(law, n, n // 2), n_resamples=500).value ** 0.5

    assert error(100) / error(1600) == pytest.approx(4, rel=0.25)


@pytest.mark.parametrize("alternative", ["greater", "less", "two-sided"])
def test_exact_and_simulated_p_values_agree(alternative):
    upper = stats.chi2.sf(2 * 26 / 4, 6)
    expected = {"greater": upper, "less": 1 - upper, "two-sided": 2 * upper}[alternative]
    exact = score_test(TYPE_II, stats.expon(scale=4), alternative=alternative)
    assert (exact.method, exact.n_failures, exact.n_censored) == ("exact", 3, 2)
    assert_allclose([exact.pvalue, exact.zscore], [expected, (26 / 4 - 3) / np.sqrt(3)])
    drawn = score_test(TYPE_II, stats.expon(scale=4), alternative=alternative, method="monte-carlo")
    assert abs(drawn.pvalue - expected) < 3 * drawn.pvalue_standard_error


def test_a_weibull_scale_is_exact_too():
    exact = score_test(TYPE_II, WEIBULL, parameters="scale")
    drawn = score_test(TYPE_II, WEIBULL, parameters="scale", method="monte-carlo")
    assert exact.method == "exact"
    assert_allclose(exact.pvalue, 2 * stats.chi2.cdf(2 * (4 + 9 + 3 * 49) / 64, 6))
    assert abs(drawn.pvalue - exact.pvalue) < 3 * drawn.pvalue_standard_error
    assert score_test(TYPE_II, WEIBULL, parameters="shape").method == "monte-carlo"


def test_no_failures_in_a_fixed_time():
    result = score_test(lt.Sample([3] * 8, [0] * 8), stats.expon(scale=10), alternative="greater")
    assert_rate(result.pvalue, np.exp(-2.4), 9999)


def test_limit_laws():
    x = np.array([-0.3, 0.4, 1.2, 2.0])
    mean = score_test(x, stats.norm(), parameters="loc", method="asymptotic")
    assert_allclose(mean.pvalue, 2 * stats.norm.sf(x.sum() / 2))
    joint = score_test(x, stats.norm(), method="asymptotic")
    statistic = x.sum() ** 2 / 4 + np.sum(x**2 - 1) ** 2 / 8
    assert_allclose([joint.statistic, joint.pvalue], [statistic, np.exp(-statistic / 2)])
    assert joint.zscore is None
    assert score_test(np.linspace(-2, 2, 500), stats.norm()).method == "asymptotic"


@pytest.mark.parametrize("fixed_time", [False, True])
def test_default_holds_its_level_with_four_failures(fixed_time):
    options = {"stop_time": WEIBULL.ppf(0.4)} if fixed_time else {"n": 10}
    rejects = lt.simulate.each(lambda x: score_test(x, WEIBULL, **options).pvalue <= 0.05)
    size = lt.simulate.mean(rejects, first(WEIBULL, 10, 10 if fixed_time else 4), n_resamples=1500)
    assert_rate(size, 0.05, 1500)


@given(order=st.permutations(range(5)), factor=st.sampled_from([1e-9, 1e9]))
def test_order_and_unit_do_not_matter(order, factor):
    for sample in (TYPE_I, TYPE_II):
        moved = lt.Sample(sample.times[order] * factor, sample.failed[order])
        result = score_test(moved, stats.weibull_min(2, scale=8 * factor))
        expected = score_test(sample, WEIBULL)
        assert_allclose([result.statistic, result.pvalue], [expected.statistic, expected.pvalue])


def test_a_generator_is_not_cached():
    rng = np.random.default_rng(1)
    assert (
        score_test(TYPE_II, WEIBULL, rng=rng).pvalue != score_test(TYPE_II, WEIBULL, rng=rng).pvalue
    )


@pytest.mark.parametrize(
    ("sample", "options", "message"),
    [
        (lt.Sample([1, 2, 3], [1, 0, 1]), {}, "weibull.fit"),
        (lt.Sample([2, 3], entry=[1, 0]), {}, "truncated"),
        ([0, 1], {}, "time 0"),
        ([-1, 1], {}, "zero or infinite"),
        ([1, np.nan], {}, r"sample\[1\]"),
        ([], {}, "empty"),
        ([1, 2, 3], {"n": 2}, "at least 3"),
        (TYPE_II, {"n": 5}, "knows its count"),
        (TYPE_II, {"stop_time": 9}, "censored at 7"),
        (TYPE_II, {"alternative": "less"}, "one parameter"),
        (TYPE_II, {"method": "exact"}, "only for the exponential"),
        (np.ones((2, 2)), {}, "one sample"),
        ([1], {"stop_time": 0}, "no unit can fail"),
    ],
)
def test_refusals(sample, options, message):
    with pytest.raises(ValueError, match=message):
        score_test(sample, WEIBULL, **options)


def test_impossible_data_in_the_likelihood_ratio():
    assert log_likelihood_ratio([2], stats.uniform(), stats.expon()) == -np.inf
    with pytest.raises(ValueError, match="null density is zero"):
        log_likelihood_ratio([2], stats.expon(), stats.uniform())


@pytest.mark.parametrize("at", ["null", "midpoint"])
def test_power_for_a_complete_normal_sample_is_exact(at):
    def power(alternative):
        return score_power(stats.norm(5, 2), {"loc": 1}, n=16, alternative=alternative, at=at)

    assert_allclose(power("greater"), stats.norm.sf(stats.norm.isf(0.05) - 2))
    assert_allclose(power("less"), stats.norm.sf(stats.norm.isf(0.05) + 2))
    assert_allclose(
        power("two-sided"), stats.norm.sf(stats.norm.isf(0.025) + np.array([-2, 2])).sum()
    )


def test_joint_power_agrees_with_simulation():
    law, n = stats.norm(), 10_000
    precision = np.linalg.inv(fisher_information(law, fraction=0.3))

    def rejects(x):
        delta = score(x, law, n=n)
        return np.sum(delta @ precision * delta, axis=-1) > stats.chi2.isf(0.05, 2)

    power = lt.simulate.mean(rejects, first(stats.norm(0.03, 1.006), n, 3000), n_resamples=2000)
    assert_rate(power, score_power(law, {"loc": 0.03, "scale": 0.006}, n=n, fraction=0.3), 2000)


def test_a_nuisance_parameter_leaves_the_residual_information():
    left = 1 / 2 + 1 / np.pi - 1 / (2 * np.pi)
    options = {"n": 100, "fraction": 0.5, "alternative": "greater", "nuisance": "scale"}
    power = score_power(stats.norm(), {"loc": 0.2}, **options)
    assert_allclose(power, stats.norm.sf(stats.norm.isf(0.05) - 2 * np.sqrt(left)))


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_failures_needed_for_an_exponential_mean(scale):
    def needed(at):
        law, shift = stats.expon(scale=scale), {"scale": scale / 2}
        return failures_needed(law, shift, n=200, alternative="greater", at=at)

    r = np.arange(1, 200)
    exact = r[stats.gamma.sf(stats.gamma.isf(0.05, r) / 1.5, r) >= 0.8][0]
    assert needed("null") == np.ceil((2 * stats.norm.isf([0.05, 0.2]).sum()) ** 2) == 25
    assert exact <= needed("midpoint") <= exact + 3


def test_failures_needed_is_the_first_count_with_the_power():
    options = {"n": 60, "nuisance": ["shape"], "alpha": 0.1}
    r = failures_needed(WEIBULL, {"scale": 3}, power=0.9, **options)
    below, above = (
        score_power(WEIBULL, {"scale": 3}, fraction=j / 60, **options) for j in (r - 1, r)
    )
    assert below < 0.9 <= above


@pytest.mark.parametrize(
    ("shift", "options", "message"),
    [
        ({"loc": 0.5}, {}, "at least 32 units"),
        ({"loc": 0.5}, {"alternative": "less"}, "other side"),
        ({"loc": 0}, {}, "shift is zero"),
        ({"loc": 0.5}, {"power": 0.01}, "above alpha"),
        ({"scale": -1}, {}, "out of its range"),
        ({"loc": 1}, {"nuisance": "loc"}, "only once"),
        (0.5, {}, "must map"),
    ],
)
def test_planning_refusals(shift, options, message):
    with pytest.raises(ValueError, match=message):
        failures_needed(stats.norm(), shift, n=10, **options)


@pytest.mark.parametrize("x", [[1, 2, 3], [-1.1, 2.3, 3.7, 0.3, 0.77, 0.123], [-0.4, 1.9, -3, 0.2]])
@pytest.mark.parametrize("alternative", ["greater", "less"])
def test_a_double_exponential_centre_gets_the_sign_test(x, alternative):
    exact = stats.binomtest(np.sum(np.array(x) > 0), len(x), alternative=alternative).pvalue
    result = score_test(x, stats.laplace(), parameters="loc", alternative=alternative)
    assert result.pvalue == pytest.approx(exact, abs=4 * np.sqrt(exact * (1 - exact) / 9999))


def test_an_empty_list_is_a_fixed_time_without_failures():
    options = {"law": stats.expon(scale=30), "alternative": "greater"}
    survivors = lt.Sample([10] * 4, [0] * 4)
    assert score_test([], n=4, stop_time=10, **options) == score_test(survivors, **options)
    with pytest.raises(ValueError, match="empty"):
        score_test([], n=4, **options)


@pytest.mark.parametrize("law", [stats.gamma, stats.expon(scale=[1, 2])])
def test_the_likelihood_ratio_needs_one_frozen_law(law):
    with pytest.raises(ValueError, match="one distribution"):
        log_likelihood_ratio([1, 2], law, stats.expon())


def test_a_nuisance_must_be_named():
    with pytest.raises(ValueError, match="Each parameter"):
        score_power(stats.norm(), {"loc": 1}, n=10, nuisance=3)


@pytest.mark.parametrize(
    ("law", "title"),
    [
        (stats.weibull_min(2, scale=5), "Weibull"),
        (stats.expon(scale=5), "exponential"),
        (stats.norm(5, 2), "normal"),
        (stats.logistic(5, 2), "logistic"),
    ],
)
def test_the_name_gives_the_distribution_in_words(law, title):
    result = score_test(TYPE_II, law, method="asymptotic")
    assert result.name == f"Score test of the {title} distribution"
