import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import lifetest as lt
from lifetest import robust
from lifetest.numerics import roots
from lifetest.robust import clipping

NEWCOMB = lt.datasets.table("newcomb")["passage_time"].to_numpy(float)
DARWIN = lt.datasets.table("darwin")["difference"].to_numpy(float)

ESTIMATORS = {
    "huber": robust.huber,
    "huber, mad": lambda x: robust.huber(x, scale="mad"),
    "trimmed": robust.trimmed_mean,
    "winsorized": robust.winsorized_mean,
    "hodges-lehmann": robust.hodges_lehmann,
    "bickel-hodges": robust.bickel_hodges,
    "gastwirth": robust.gastwirth,
    "gregerson": robust.gregerson,
    "m": lambda x: robust.m_estimate(x, np.tanh),
    "l": lambda x: robust.l_estimate(x, lambda u: u * (1 - u)),
    "r": lambda x: robust.r_estimate(x, stats.norm.ppf),
}


def test_newcomb_values():
    assert robust.trimmed_mean(NEWCOMB, proportion=0).location == pytest.approx(26.2121, abs=5e-5)
    assert robust.trimmed_mean(NEWCOMB).location == pytest.approx(27.4259, abs=5e-5)
    fit = robust.huber(NEWCOMB, k=1.5)
    assert (fit.location, fit.scale) == pytest.approx((27.41541, 5.14410), abs=1e-5)
    assert robust.huber(NEWCOMB, k=1.5, scale="mad").location == pytest.approx(27.39003, abs=1e-5)


@pytest.mark.parametrize("outlier", [100, 1e9, 1e300])
def test_proposal_2_with_one_outlier_in_five(outlier):
    fit = robust.huber([1, 2, 3, 4, outlier], k=1.5)
    assert (fit.location, fit.scale) == pytest.approx((4.02747, 4.07325), abs=5e-6)


@pytest.mark.parametrize("x", [[5, 5, 5, 5, 9], [5, 5]])
@pytest.mark.parametrize("name", ["huber", "huber, mad", "gregerson", "m"])
def test_zero_scale_warns_and_gives_the_median(x, name):
    with pytest.warns(UserWarning, match="scale is zero") as caught:
        assert float(ESTIMATORS[name](x)) == 5
    assert caught[0].filename == __file__


def test_proposal_2_survives_a_zero_mad():
    assert robust.huber([5, 5, 5, 9, 11]).scale > 0


@pytest.mark.parametrize("k", [0.05, 0.7, 1.5, 4])
def test_proposal_2_solves_its_equations(k):
    beta = stats.norm.expect(lambda z: z * z, lb=-k, ub=k) + 2 * k * k * stats.norm.sf(k)
    rng = np.random.default_rng(1)
    for n, power in itertools.product((2, 3, 4, 7, 20, 501), (1, 5)):
        x = rng.standard_cauchy(n) ** power
        fit = robust.huber(x, k=k)
        scores = np.clip((x - fit.location) / fit.scale, -k, k)
        assert scores.sum() == pytest.approx(0, abs=1e-9)
        assert scores @ scores == pytest.approx((n - 1) * beta, rel=1e-9)


def test_huber_runs_from_the_median_to_the_mean():
    assert robust.huber(DARWIN, k=1e-9, scale=1).location == pytest.approx(np.median(DARWIN))
    assert robust.huber([0, 1, 50, 70], scale=1).location == 25.5
    fit = robust.huber(DARWIN, k=1e9)
    assert (fit.location, fit.scale) == pytest.approx((DARWIN.mean(), DARWIN.std(ddof=1)))


def test_an_unfinished_iteration_raises(monkeypatch):
    monkeypatch.setattr(clipping, "_MAX_STEPS", 1)
    monkeypatch.setattr(roots, "_MAX_STEPS", 1)
    for scale in ("proposal-2", "mad"):
        with pytest.raises(ValueError, match="did not converge"):
            robust.huber(NEWCOMB, scale=scale)


def test_intervals_are_students_when_nothing_is_cut():
    student = tuple(stats.ttest_1samp(DARWIN, 0).confidence_interval(0.9))
    for fit in (
        robust.huber(DARWIN, k=100),
        robust.trimmed_mean(DARWIN, proportion=0),
        robust.winsorized_mean(DARWIN, proportion=0),
    ):
        assert fit.confidence_interval(confidence_level=0.9) == pytest.approx(student)


def test_trimmed_interval_is_that_of_yuens_test_against_a_constant():
    with pytest.warns(RuntimeWarning, match="Precision loss"):
        peer = stats.ttest_ind(DARWIN, np.ones(15), trim=0.2, equal_var=False)
    expected = np.array(peer.confidence_interval()) + 1
    assert robust.trimmed_mean(DARWIN, proportion=0.2).confidence_interval() == pytest.approx(
        expected
    )


def test_winsorized_mean_by_hand():
    fit = robust.winsorized_mean([100, 2, 3, 7, 1], proportion=0.2)
    assert fit.location == pytest.approx(21 / 5)
    assert fit.standard_error == pytest.approx(stats.sem([2, 2, 3, 7, 7]) * 4 / 2)


def test_the_count_trimmed_is_not_lost_to_rounding():
    assert robust.trimmed_mean(np.arange(100), proportion=0.29).n_intact == 42


@pytest.mark.parametrize("x", [[1, 2, 9], [0, 0.1, 0.1, 0.1, 0.1, 0.1, 9]])
def test_no_interval_without_scatter(x):
    fit = robust.trimmed_mean(x, proportion=0.34)
    assert "interval" not in repr(fit)
    with pytest.raises(ValueError, match="no interval"):
        fit.confidence_interval()


def test_the_general_estimates_contain_the_named_ones():
    for x in (NEWCOMB, DARWIN, DARWIN[1:], [1, 2, 10], [3], [0, 0, 0, 1], [1, 2, 3, 4, 1e200]):
        assert robust.r_estimate(x, lambda u: u - 0.5) == pytest.approx(robust.hodges_lehmann(x))
        assert robust.r_estimate(x, lambda u: np.sign(u - 0.5)) == pytest.approx(np.median(x))
        assert robust.m_estimate(x, np.sign, scale=1) == pytest.approx(np.median(x))
        assert robust.m_estimate(x, lambda z: z, scale=1) == pytest.approx(np.mean(x))
        assert robust.l_estimate(x, lambda u: 1) == pytest.approx(np.mean(x))
        clipped = robust.m_estimate(x, lambda z: np.clip(z, -1.5, 1.5), scale=2)
        assert clipped == pytest.approx(robust.huber(x, scale=2).location)
    middle = robust.l_estimate(NEWCOMB, lambda u: abs(u - 0.5) < 0.4)
    assert middle == pytest.approx(stats.trim_mean(NEWCOMB, 0.1))


def test_m_estimate_with_the_logistic_score_is_maximum_likelihood():
    estimate = robust.m_estimate(DARWIN, lambda z: np.tanh(z / 2), scale=20)
    assert estimate == pytest.approx(stats.logistic.fit(DARWIN, fscale=20)[0])


def test_quick_estimates_by_hand():
    assert robust.bickel_hodges([1, 2, 4, 8, 16, 64]) == 9
    assert robust.gastwirth([0, 3, 6, 30]) == pytest.approx(0.3 * 3 + 0.4 * 4.5 + 0.3 * 6)


@pytest.mark.parametrize("seed", range(8))
def test_gregerson_finds_the_highest_peak(seed):
    x = np.random.default_rng(seed).uniform(0, 40, 25)

    def height(t):
        return np.exp(-0.5 * np.subtract.outer(t, x) ** 2).sum(axis=-1)

    estimate = robust.gregerson([*x, 1e200, -1e30], scale=1)
    assert height(estimate) >= height(np.linspace(0, 40, 8001)).max() - 1e-12


def test_gregerson_prefers_the_middle_of_equal_peaks():
    assert robust.gregerson([0, 100, 250], scale=1) == 100


@pytest.mark.parametrize(
    ("x", "scales"),
    [([-1, 0, 1, 8], [1, 3]), ([0, 0.5, 30, 31], [1, 100]), ([2], [1, 3]), (DARWIN, [25, 75])],
)
def test_newcomb_against_a_fine_grid(x, scales):
    t = np.linspace(min(x) - 9 * scales[1], max(x) + 9 * scales[1], 20001)
    residuals = np.subtract.outer(t, x)
    likelihood = np.prod(
        0.9 * stats.norm.pdf(residuals, 0, scales[0])
        + 0.1 * stats.norm.pdf(residuals, 0, scales[1]),
        axis=1,
    )
    expected = integrate.simpson(t * likelihood) / integrate.simpson(likelihood)
    assert robust.newcomb(x, weights=[0.9, 0.1], scales=scales) == pytest.approx(expected, rel=1e-8)


def test_newcomb_with_one_component_is_the_mean():
    x = np.random.default_rng(1).normal(1e6, 50, 3000)
    assert robust.newcomb(x, weights=[1], scales=[1]) == pytest.approx(x.mean(), abs=1e-7)


def test_trimmed_variance_by_hand():
    assert robust.trimmed_variance(DARWIN, proportion=0) == pytest.approx(DARWIN.var(ddof=1))
    z = stats.norm.isf(0.2)
    expected = np.var([2, 3, 7], ddof=1) / stats.truncnorm(-z, z).var()
    assert robust.trimmed_variance([100, 2, 3, 7, 1], proportion=0.25) == pytest.approx(expected)


@pytest.mark.parametrize(
    "name", ["huber", "trimmed", "winsorized", "hodges-lehmann", "bickel-hodges", "gastwirth"]
)
def test_the_statistic_for_simulation_is_the_estimate(name):
    samples = np.random.default_rng(1).standard_cauchy((4, 5, 12))
    expected = np.apply_along_axis(lambda x: float(ESTIMATORS[name](x)), -1, samples)
    assert robust.location_statistic(name)(samples) == pytest.approx(expected)


@pytest.mark.parametrize("name", ESTIMATORS)
@given(seed=st.integers(0, 999), unit=st.sampled_from([1e-9, -1.0, 1e9]))
def test_estimates_move_with_the_data_and_ignore_order(name, seed, unit):
    rng = np.random.default_rng(seed)
    x = rng.standard_t(2, rng.integers(5, 30))
    moved = unit * (rng.permutation(x) + 7)
    before = moved.copy()
    estimate = float(ESTIMATORS[name](moved))
    assert estimate / unit - 7 == pytest.approx(float(ESTIMATORS[name](x)), abs=1e-9)
    assert np.array_equal(moved, before)


@pytest.mark.parametrize("name", ESTIMATORS)
def test_data_are_checked(name):
    estimator = ESTIMATORS[name]
    assert float(estimator(lt.Sample([3, 1, 8]))) == float(estimator([3, 1, 8]))
    for bad, message in [
        ([], "is empty"),
        ([1, np.nan, 3], r"x\[1\] is nan"),
        ([[1, 2], [3, 4]], "one-dimensional"),
        (lt.Sample([3, 1, 8], [1, 0, 1]), "kaplan_meier"),
        (stats.CensoredData([1, 2], right=[3]), "kaplan_meier"),
        (lt.Sample([3, 4, 8], entry=[1, 0, 0]), "left-truncated"),
    ]:
        with pytest.raises(ValueError, match=message):
            estimator(bad)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: robust.huber(DARWIN, k=0), "k must be above zero"),
        (lambda: robust.huber(DARWIN, scale="iqr"), "proposal-2"),
        (lambda: robust.huber([1]), "at least 2"),
        (lambda: robust.trimmed_mean(DARWIN, proportion=10), "below 0.5"),
        (lambda: robust.trimmed_variance([1, 2, 3], proportion=0.4), "Only one value"),
        (lambda: robust.m_estimate(DARWIN, lambda z: -z), "rise through zero"),
        (lambda: robust.m_estimate(DARWIN, lambda z: np.tanh(z) + 2), "no root"),
        (lambda: robust.m_estimate(DARWIN, lambda z: z * np.nan), "must be finite"),
        (lambda: robust.m_estimate(DARWIN, "huber"), "must be a function"),
        (lambda: robust.l_estimate(DARWIN, lambda u: u[:2]), "one value for each"),
        (lambda: robust.l_estimate(DARWIN, lambda u: u - 0.5), "positive sum"),
        (lambda: robust.r_estimate(DARWIN, lambda u: u), r"J\(1 - u\)"),
        (lambda: robust.r_estimate(DARWIN, lambda u: 0.5 - u), "never fall"),
        (lambda: robust.newcomb(DARWIN, weights=[0.5, 0.6], scales=[1, 3]), "sum to 1"),
        (lambda: robust.newcomb(DARWIN, weights=[1], scales=[1, 3]), "1 weights but 2"),
        (lambda: robust.newcomb([0, 1e9], weights=[1], scales=[1]), "may span"),
        (lambda: robust.normal_mixture([1], [0]), "above zero"),
        (lambda: robust.location_statistic("mode"), "estimator must be one of"),
        (lambda: robust.location_statistic("mean")([[1, np.inf]]), "finite"),
    ],
)
def test_bad_options_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
