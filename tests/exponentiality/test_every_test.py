"""What all the tests share: their level, their invariances and their refusals."""

import bisect

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import lifetest as lt
from lifetest.exponentiality import null_laws
from lifetest.pvalues import Resampling
from monte_carlo import assert_rate
from oracles.exponentiality import ON_LIFETIMES, ON_SPACINGS, label, run

E = lt.exponentiality
ALL = ON_SPACINGS + ON_LIFETIMES
NAMES = sorted({name for name, _ in ALL})
DISCRETE = {"proschan_pyke", "hollander_proschan", "koul", "kumazawa"}
BRAKES = lt.datasets.tractor_brakes()

every_test = pytest.mark.parametrize(("name", "options"), ALL, ids=label)


def rejections(name, samples, options, **extra):
    """The share of samples that the public test rejects. Its p-value falls as the statistic grows,
    so a bisection over the sorted samples finds that share in a dozen calls."""
    values = E.statistic(name, **options)(samples)
    order = np.argsort(-values if name in ("hollander_proschan", "koul") else values)
    kept = bisect.bisect(
        order, False, key=lambda row: run(name, samples[row], **options, **extra).pvalue <= 0.05
    )
    return 1 - kept / len(samples)


def test_the_list_holds_every_public_test():
    assert [f"{name}_test" for name in NAMES] == sorted(
        (name for name in E.__all__ if name.endswith("_test")), key=lambda name: name[:-5]
    )


@pytest.mark.parametrize("n", [10, 30, 100])
@pytest.mark.parametrize(("name", "options"), [*ALL, ("ks", {"rate": 0.2})], ids=label)
def test_level(name, options, n):
    samples = np.random.default_rng(n).exponential(5, size=(4000, n))
    count = 1 / (1 / 4000 + 1 / 9999)  # a simulated null law adds its own error
    assert_rate(rejections(name, samples, options), 0.05, count, at_most=name in DISCRETE)


@pytest.mark.parametrize(
    ("name", "options", "n"),
    [
        ("c_alpha", {"family": "makeham"}, 3001),
        ("proschan_pyke", {}, 301),
        ("hollander_proschan", {}, 201),
        ("kumazawa", {}, 1001),
        ("ks", {}, 3000),
        ("cramer_von_mises", {}, 3000),
    ],
    ids=label,
)
def test_level_where_auto_takes_the_limit_law(name, options, n):
    samples = np.random.default_rng(n).exponential(size=(2000, n))
    assert run(name, samples[0], **options).method == "asymptotic"
    assert_rate(rejections(name, samples, options), 0.05, 1 / (1 / 2000 + 1 / 9999))


@pytest.mark.parametrize(("n", "expected"), [(10, 0.0), (20, 0.001), (50, 0.012), (107, 0.024)])
def test_the_normal_cut_off_of_the_linear_score_is_far_too_strict(n, expected):
    samples = np.random.default_rng(n).exponential(size=(20_000, n))
    assert_rate(rejections("c_alpha", samples, {}, method="asymptotic"), expected, 10_000)


@every_test
def test_statistic_is_the_one_that_the_test_uses(name, options):
    samples = np.random.default_rng(1).weibull(1.3, size=(2, 3, 10))
    results = [run(name, x, **options) for x in samples.reshape(6, 10)]
    expected = [r.zscore if name == "likelihood_ratio" else r.statistic for r in results]
    statistic = E.statistic(name, **options)
    assert statistic(samples) == pytest.approx(np.reshape(expected, (2, 3)))
    assert statistic(samples[0, 0]) == pytest.approx(expected[0])


@every_test
def test_order_and_unit_do_not_matter_even_with_tied_spacings(name, options):
    times = np.array([1, 2, 4, 5, 7, 11, 13, 19, 28, 46]) / 10
    expected = run(name, times, **options)
    for unit in (1e-9, 1e9, 1 / 3):
        given_times = np.random.default_rng(2).permutation(times) * unit
        before = given_times.copy()
        result = run(name, given_times, **options)
        assert (result.statistic, result.pvalue) == pytest.approx(
            (expected.statistic, expected.pvalue), rel=1e-7
        )
        assert np.array_equal(given_times, before)


@given(
    st.lists(st.integers(1, 40), min_size=10, max_size=10, unique=True),
    st.floats(1e-9, 1e9),
    st.sampled_from(ALL),
)
def test_statistics_are_free_of_scale(times, unit, test):
    statistic = E.statistic(test[0], **test[1])
    assert statistic(np.multiply(times[::-1], unit)) == pytest.approx(statistic(times), abs=1e-6)


@pytest.mark.parametrize("name", NAMES)
def test_wear_out_is_found_and_flags_of_one_change_nothing(name):
    times = stats.weibull_min(3).ppf((np.arange(30) + 0.5) / 30)
    options = {"alternative": "hump"} if name == "bathtub" else {}
    result = run(name, times, **options)
    assert result.pvalue < 0.05
    assert run(name, lt.Sample(times, np.ones(30)), **options) == result


@pytest.mark.parametrize("name", ["c_alpha", "likelihood_ratio", "spacings", "ttt", "ttt_ks"])
def test_a_falling_rate_is_found_on_its_own_side(name):
    times = stats.weibull_min(0.5).ppf((np.arange(30) + 0.5) / 30)
    ifr, dfr, both = (run(name, times, alternative=a).pvalue for a in ("ifr", "dfr", "two-sided"))
    assert ifr > 0.9
    assert dfr < 0.01
    assert both == pytest.approx(2 * dfr)


@pytest.mark.parametrize(("name", "options"), ON_LIFETIMES, ids=label)
def test_censored_and_truncated_samples_are_sent_elsewhere(name, options):
    with pytest.raises(ValueError, match=r"Use exponentiality\.(spacings|ttt|ttt_ks)_test"):
        run(name, lt.Sample([1, 2, 3, 4], [1, 0, 1, 1]), **options)
    with pytest.raises(ValueError, match="ttt_test"):
        run(name, lt.Sample([1, 2, 3, 4], entry=[0, 1, 0, 0]), **options)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("sample", "options", "message"),
    [
        ([5], {}, "at least"),
        ([0, 0, 0], {"resolution": 0}, "zero|is 0"),
        ([1, np.nan, 3], {}, "position 1"),
        ([1, 2, 4], {"method": "bootstrap"}, "method must be one of"),
        ([1, 2, 4], {"n_resamples": 0}, "n_resamples"),
        ([1, 2, 4], {"resolution": -1}, "resolution"),
        ([1, 2, 4], {"method": "monte-carlo", "rng": "seed"}, "rng must be"),
    ],
)
def test_bad_input(name, sample, options, message):
    with pytest.raises(ValueError, match=message):
        run(name, sample, **options)


@pytest.mark.parametrize("name", NAMES)
def test_the_brakes_need_no_resolution(name):
    assert run(name, BRAKES, n_resamples=99).n_failures == 107  # and a warning would be an error


def test_a_law_that_is_not_known_is_not_invented():
    with pytest.raises(ValueError, match="no exact distribution"):
        E.c_alpha_test(BRAKES, method="exact")
    with pytest.raises(ValueError, match="alternative must be one of"):
        E.hollander_proschan_test(BRAKES, alternative="ifr")


def test_null_laws_are_cached_for_integer_seeds_only():
    law = null_laws.Simulation(lambda x: x.sum(axis=-1), 5)
    first, second = law(Resampling(77, 5, None)), law(Resampling(77, 5, 2))
    fresh = law(Resampling(77, np.random.default_rng(5), None))
    assert first is second
    assert fresh is not first
    assert np.array_equal(fresh.values, first.values)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: E.statistic("ttt_test"), "test must be one of"),
        (lambda: E.statistic("ttt", family="gamma"), "takes transform, weights"),
        (lambda: E.statistic("ttt")([[1, -2]]), "negative"),
        (lambda: E.statistic("ttt")([[1, np.inf]]), "finite"),
        (lambda: E.statistic("bathtub")([1, 2]), "at least 3"),
        (lambda: E.statistic("ttt")(BRAKES), "must be an array"),
        (lambda: E.statistic("likelihood_ratio")([0, 1, 2]), "logarithm"),
    ],
)
def test_statistic_refuses(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: E.spacings_test(x, ranks="no"), "ranks must be"),
        (lambda x: E.statistic("spacings", ranks="no"), "ranks must be"),
        (lambda x: E.c_alpha_test(x, family=lambda t: t if t > 1 else 0), "np.where"),
        (lambda x: E.proschan_pyke_test(x, kernel=lambda a, b: 1 if a > b else 0), "np.where"),
        (lambda x: E.proschan_pyke_test(x, kernel=lambda a: a), "two arrays"),
        (lambda x: E.proschan_pyke_mean(stats.weibull_min(x)), "single continuous distribution"),
    ],
)
def test_options_of_the_wrong_kind(call, message):
    with pytest.raises(ValueError, match=message):
        call([1, 2, 4, 9, 11])
