from functools import partial
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, stats

import lifetest as lt
from lifetest import survival
from lifetest.survival.bootstrap import resampler
from lifetest.survival.deviation import chunk_size
from lifetest.survival.maximal import difference_path
from lifetest.survival.steps import unit_rows
from monte_carlo import assert_rate, assert_variance
from oracles.survival import at_risk, curves, edges, simulated

PROSTATE = lt.datasets.prostate()
COMPLETE = simulated(1, 30)
CENSORED = simulated(2, 30, koziol_green=0.6)
TIED = simulated(3, 30, digits=1, koziol_green=0.6)
TRUNCATED = simulated(4, 30, koziol_green=0.4, entry=np.linspace(0, 1, 30) ** 3)
DISTANCES = ["maximal_deviation", "average_deviation", "koziol_green", "fleming_harrington"]
NAMES = [*DISTANCES, "linear_rank", "straight_line"]


def run(name, sample, **options):
    defaults = {"n_resamples": 99, "resolution": 0}
    return getattr(survival, f"{name}_test")(sample, **defaults | options)


@pytest.mark.parametrize(
    ("alternative", "scipy_name"),
    [("two-sided", "two-sided"), ("greater", "less"), ("less", "greater")],
)
def test_maximal_deviation_reduces_to_kolmogorov(alternative, scipy_name):
    peer = stats.ks_1samp(COMPLETE.times, stats.expon(scale=0.9).cdf, alternative=scipy_name)
    result = survival.maximal_deviation_test(COMPLETE, rate=1 / 0.9, alternative=alternative)
    assert result.statistic == pytest.approx(peer.statistic * 30**0.5)
    assert_rate(result.pvalue, peer.pvalue, 9999)


@pytest.mark.parametrize("name", ["average_deviation", "koziol_green"])
def test_average_deviations_reduce_to_cramer_von_mises(name):
    peer = stats.cramervonmises(COMPLETE.times, "expon")
    result = run(name, COMPLETE, rate=1, n_resamples=9999)
    assert result.statistic == pytest.approx(peer.statistic)
    assert_rate(result.pvalue, peer.pvalue, 9999)
    limit = run(name, COMPLETE, rate=1, method="asymptotic")
    assert limit.pvalue == pytest.approx(peer.pvalue, abs=0.01)


@pytest.mark.parametrize(
    ("name", "complete", "factor"),
    [("maximal_deviation", "ks_test", 30**0.5), ("koziol_green", "cramer_von_mises_test", 1)],
)
def test_with_the_rate_estimated_they_reduce_to_part_one(name, complete, factor):
    peer = getattr(lt.exponentiality, complete)(COMPLETE)
    result = run(name, COMPLETE, n_resamples=9999)
    assert result.statistic == pytest.approx(peer.statistic * factor)
    assert_rate(result.pvalue, peer.pvalue, 5000)


def test_w1_reduces_to_the_area_between_the_curves():
    u = np.linspace(0, 1, 200_001)
    empirical = np.searchsorted(np.sort(stats.expon.cdf(COMPLETE.times)), u) / 30
    area = 30**0.5 * np.abs(empirical - u).mean()
    found = run("average_deviation", COMPLETE, rate=1, exponent=1).statistic
    assert found == pytest.approx(area, rel=1e-4)


def test_linear_rank_reduces_to_tests_on_the_mean_and_the_makeham_score():
    times = COMPLETE.times
    breslow = run("linear_rank", COMPLETE, rate=1)
    assert breslow.zscore == pytest.approx((30 - times.sum()) / times.sum() ** 0.5)
    trend = run("linear_rank", COMPLETE)
    score = lt.exponentiality.c_alpha_test(COMPLETE, family="makeham").statistic
    assert trend.expected - trend.observed == pytest.approx(score * (30 / 12) ** 0.5)


@pytest.mark.parametrize("sample", [CENSORED, TIED, TRUNCATED])
@pytest.mark.parametrize("kind", ["hall-wellner", "equal-precision", "constant"])
def test_maximal_deviation_by_search(sample, kind):
    t = edges(sample, 1.05)
    t = np.append(t[t > 0.35], 0.35)
    s, h, v = np.transpose([curves(sample, u) for u in t])
    width = {"hall-wellner": 1 + v, "equal-precision": v**0.5, "constant": v.max() ** 0.5}[kind]
    test = partial(run, "maximal_deviation", sample, rate=1, kind=kind, start=0.35, end=1.05)
    for options, deviation in [
        ({"transform": "linear"}, 1 - np.exp(-t) / s),
        ({"transform": "reciprocal"}, s / np.exp(-t) - 1),
        ({"transform": "linear", "curve": "hazard"}, h - t),
    ]:
        expected = 30**0.5 * np.max(np.abs(deviation) / width)
        assert test(**options).statistic == pytest.approx(expected)


@pytest.mark.parametrize("method", ["monte-carlo", "asymptotic"])
@pytest.mark.parametrize("kind", ["hall-wellner", "equal-precision", "constant"])
def test_the_tests_are_the_bands(kind, method):
    options = {"kind": kind, "method": method, "n_resamples": 199}
    low, high = survival.kaplan_meier(CENSORED).confidence_band(**options).exponential_rates()
    rates = low * 0.999, low * 1.001, high * 0.999, high * 1.001
    pvalues = [run("maximal_deviation", CENSORED, rate=rate, **options).pvalue for rate in rates]
    assert [p <= 0.05 for p in pvalues] == [True, False, False, True]

    brakes = lt.datasets.tractor_brakes()
    pvalue = run("straight_line", brakes, **options | {"method": "asymptotic"}).pvalue
    band = partial(survival.nelson_aalen(brakes).confidence_band, kind, method="asymptotic")
    assert band(confidence_level=1 - pvalue * 1.01).exponential_rates() is None
    assert band(confidence_level=1 - pvalue * 0.99).exponential_rates() is not None


@pytest.mark.parametrize("kind", ["hall-wellner", "equal-precision", "constant"])
def test_the_straight_line_bootstrap_against_a_search_on_each_resample(kind):
    result = run("straight_line", CENSORED, kind=kind, n_resamples=199)
    search = lt.simulate.each(
        lambda y, d: run("straight_line", lt.Sample(y, d), kind=kind, method="asymptotic").statistic
    )
    draw = resampler(CENSORED, CENSORED.n_failures / CENSORED.total_time)
    values = lt.simulate.replicate(search, draw, n_resamples=199, chunk_size=chunk_size(30))
    assert result.pvalue == (np.sum(values >= result.statistic) + 1) / 200


@pytest.mark.parametrize(
    ("name", "sample", "options", "warns"),
    [
        ("straight_line", CENSORED, {}, False),
        ("straight_line", CENSORED, {"method": "asymptotic"}, True),
        ("straight_line", TRUNCATED, {}, True),
        ("straight_line", TIED, {"resolution": 0.1}, False),
        ("koziol_green", COMPLETE, {}, False),
        ("koziol_green", lt.datasets.generator_fans(), {}, True),
        ("koziol_green", lt.datasets.generator_fans(), {"rate": 1e-4}, False),
        ("average_deviation", lt.datasets.generator_fans(), {}, False),
        ("average_deviation", lt.datasets.generator_fans(), {"exponent": 1}, True),
    ],
)
def test_a_conservative_result_says_so(name, sample, options, warns):
    assert ("conservative" in repr(run(name, sample, **options))) == warns


def test_a_failure_at_zero_warns_where_it_would_decide_the_test():
    times = [0, 2, 4, 6, 9, 13, 18, 28]
    with pytest.warns(UserWarning, match="time 0.*resolution="):
        assert survival.straight_line_test(times).pvalue < 0.05
    assert survival.straight_line_test(times, resolution=1, rounding="down").pvalue > 0.05


def test_an_exact_law_that_only_approximates_says_so():
    assert "approximate" in lt.exponentiality.ttt_test(CENSORED).warning
    assert lt.exponentiality.ttt_test(lt.Sample.type_ii([1, 2, 4], n=9)).warning is None


@pytest.mark.parametrize("estimate", [survival.kaplan_meier, survival.nelson_aalen])
def test_a_curve_warns_of_the_ages_with_few_failures(estimate):
    assert "intervals before age 20 rest on" in repr(estimate(np.arange(2, 40, 2)))
    assert "intervals rest on" in repr(estimate([1, 2, 3]))
    assert "warning" not in repr(estimate([1] * 10 + [2], resolution=0))


@pytest.mark.parametrize("sample", [CENSORED, TIED])
def test_average_deviations_by_integrating_across_each_jump(sample):
    w, psi, x = 0.0, 0.0, (np.arange(2000) + 0.5) / 2000
    for t in set(sample.times[sample.failed]):
        s, _, v = np.transpose([curves(sample, t * (1 - 1e-10)), curves(sample, t)])
        if s[1] == 0:  # the limit of S (1 + V) as the last units fail
            z = (s - np.exp(-t)) / [s[0] * (1 + v[0]), s[0] * 30 / at_risk(sample, t)]
        else:
            z = (s - np.exp(-t)) / (s * (1 + v))
        k = 1 - 1 / (1 + v)
        w += 30 * np.mean((k.mean() * np.interp(x, [0, 1], z)) ** 2) * (k[1] - k[0])
        psi += 30 * np.mean((np.interp(x, [0, 1], s) - np.exp(-t)) ** 2) * (s[0] - s[1])
    weighted = run("average_deviation", sample, rate=1, weight=lambda k: k)
    assert weighted.statistic == pytest.approx(w, rel=1e-5)
    assert run("koziol_green", sample, rate=1).statistic == pytest.approx(psi, rel=1e-5)


@pytest.mark.parametrize("sample", [COMPLETE, CENSORED])
@pytest.mark.parametrize("a", [0.5, 2])
def test_fleming_harrington_by_quadrature(sample, a):
    """With nothing censored G is 1, which leaves the complete-sample statistic."""
    reverse = lt.Sample(sample.times, ~sample.failed)
    z, variance, path = 0.0, 0.0, [0.0]
    for left, right in pairwise([0, *np.sort(sample.times)]):
        s, g = np.exp(-curves(sample, left)[1]), np.exp(-curves(reverse, left)[1])

        def weight(u, s=s, g=g):
            return (30 * g) ** 0.5 * (np.exp(-a * u) + s**a) / 2

        jump = curves(sample, right)[1] - curves(sample, left)[1]
        z += integrate.quad(weight, left, right)[0]
        path += [z, z := z - weight(right) * jump]
        variance += s ** (2 * a - 1) * jump
    for alternative, largest in ("greater", max(path)), ("less", -min(path)):
        result = run("fleming_harrington", sample, rate=1, exponent=a, alternative=alternative)
        assert result.statistic == pytest.approx(largest / variance**0.5)


def test_fleming_harrington_variance_is_free_of_the_censoring():
    sampler = survival.censored_draws(stats.expon(), 200, koziol_green=1, stop_time=1)
    ends = lt.simulate.replicate(
        lambda *arrays: difference_path(unit_rows(*arrays), 200, np.ones(1), 1)[1][:, -1],
        sampler,
        n_resamples=4000,
    )
    assert_variance(ends, 1 - np.exp(-1))


def test_breslow_on_the_prostate_data():
    result = survival.linear_rank_test(PROSTATE, rate=0.01, method="asymptotic")
    assert_allclose(
        [result.observed, result.expected, result.statistic], [72, 55.38, 4.98780], 1e-6
    )
    assert result.pvalue == pytest.approx(stats.chi2.sf(result.statistic, 1))
    assert survival.linear_rank_test(PROSTATE, n_resamples=9).rate == 72 / 5538
    assert "0.01 (given)" in repr(result)


def test_total_time_on_test_of_the_prostate_data():
    result = lt.exponentiality.ttt_test(PROSTATE, resolution=0)
    assert result.statistic == pytest.approx(34.0698, abs=5e-5)


@pytest.mark.parametrize("sample", [CENSORED, TRUNCATED])
def test_linear_rank_by_sums_over_units(sample):
    entry = 0 if sample.entry is None else sample.entry
    times, failed = sample.times, sample.failed
    assert run("linear_rank", sample, rate=2).expected == pytest.approx(2 * np.sum(times - entry))
    excess = np.exp(-times[failed]).sum() - np.sum(np.exp(-entry) - np.exp(-times))
    variance = np.sum(np.exp(-2 * entry) - np.exp(-2 * times)) / 2
    for weight in "harrington-fleming", lambda s, share: s:
        found = run("linear_rank", sample, rate=1, weight=weight).zscore
        assert found == pytest.approx(excess / variance**0.5, rel=1e-4)
    gehan = run("linear_rank", sample, rate=1, weight="gehan")
    assert gehan.observed == pytest.approx(sum(at_risk(sample, t) for t in times[failed]) / 30)


def test_breslow_takes_a_test_with_no_failures():
    result = run(
        "linear_rank", lt.Sample([1] * 3, [0] * 3), rate=1, alternative="greater", n_resamples=9999
    )
    assert_rate(result.pvalue, np.exp(-3), 9999)


@pytest.mark.parametrize("name", ["maximal_deviation", "fleming_harrington", "linear_rank"])
def test_greater_means_longer_lives(name):
    assert run(name, CENSORED, rate=3, alternative="greater").pvalue == 0.01
    assert run(name, CENSORED, rate=3, alternative="less").pvalue > 0.5


@pytest.mark.parametrize("name", NAMES)
def test_wear_out_is_found(name):
    sample = simulated(5, 120, koziol_green=0.4)
    assert run(name, lt.Sample(sample.times**0.25, sample.failed)).pvalue <= 0.02


def test_hydes_test_holds_its_level():
    sampler = survival.censored_draws(stats.expon(), 15, stop_time=1.5, entry=np.linspace(0, 1, 15))

    def rejects(times, failed, entry):
        sample = lt.Sample(times, failed, entry=entry)
        seed = int(times.sum() * 1e9)
        return run("linear_rank", sample, rate=1, n_resamples=39, rng=seed).pvalue <= 0.05

    assert_rate(lt.simulate.mean(lt.simulate.each(rejects), sampler, n_resamples=800), 0.05, 800)


@pytest.mark.parametrize("name", [*DISTANCES, "linear_rank"])
def test_limit_laws_agree_with_simulation_in_a_large_sample(name):
    sample = simulated(6, 2700, koziol_green=0.3)
    limit = run(name, sample, rate=1.025, method="asymptotic")
    simulation = run(name, sample, rate=1.025, method="monte-carlo", n_resamples=999)
    assert abs(simulation.pvalue - limit.pvalue) <= 3 * simulation.pvalue_standard_error
    assert run(name, sample, rate=1).method == (
        "monte-carlo" if name == "koziol_green" else "asymptotic"
    )


@pytest.mark.parametrize("rate", [None, 1.3])
@pytest.mark.parametrize("name", DISTANCES)
def test_the_vectorised_statistic_is_that_of_the_test(name, rate):
    times, failed = survival.censored_draws(stats.expon(), 12, koziol_green=0.4)(
        np.random.default_rng(7), 10
    )
    singly = [run(name, lt.Sample(*row), rate=rate) for row in zip(times, failed, strict=True)]
    assert_allclose(
        survival.statistic(name, rate=rate)(times, failed), [r.statistic for r in singly]
    )


@given(st.sampled_from(NAMES), st.sampled_from([1e-9, 1e9]), st.sampled_from([0, 0.1]))
def test_order_and_unit_do_not_matter(name, unit, resolution):
    other = lt.Sample(TIED.times[::-1] * unit, TIED.failed[::-1])
    first = run(name, TIED, resolution=resolution)
    second = run(name, other, resolution=resolution * unit)
    assert (second.statistic, second.pvalue) == pytest.approx((first.statistic, first.pvalue))


@pytest.mark.parametrize("name", [*DISTANCES, "straight_line"])
def test_heavy_ties_warn(name):
    with pytest.warns(UserWarning, match="resolution="):
        run(name, simulated(8, 200, digits=1, koziol_green=0.5), resolution=None)


@pytest.mark.parametrize("name", DISTANCES)
def test_truncation_is_refused_where_it_is_not_valid(name):
    with pytest.raises(ValueError, match="not valid for left-truncated"):
        run(name, TRUNCATED)


@pytest.mark.parametrize(
    ("name", "sample", "options", "message"),
    [
        ("maximal_deviation", CENSORED, {"method": "asymptotic"}, "rate is estimated"),
        ("maximal_deviation", CENSORED, {"rate": -1}, "above zero"),
        ("maximal_deviation", [0, 0, 0], {}, "every time is zero"),
        ("koziol_green", lt.Sample([1, 2], [1, 0]), {}, "at least 2 failure"),
        ("koziol_green", CENSORED, {"n_resamples": 10**8}, "Lower n_resamples"),
        ("koziol_green", lt.Sample([1, 2], [1, 0]), {"rate": 1e-9}, "unit of the rate"),
        ("koziol_green", lt.Sample.type_ii([1], 9), {"rate": 1, "method": "asymptotic"}, "thirds"),
        ("average_deviation", CENSORED, {"transform": "log-log"}, "undefined at age zero"),
        ("average_deviation", CENSORED, {"weight": lambda k: -k}, "none negative"),
        ("average_deviation", CENSORED, {"exponent": 3}, "exponent must be"),
        ("fleming_harrington", CENSORED, {"alternative": "ifr"}, "alternative must be"),
        ("linear_rank", CENSORED, {"weight": "breslow"}, "nothing to test"),
        ("linear_rank", CENSORED, {"weight": lambda s, share: np.nan}, "must be finite"),
    ],
)
def test_bad_input(name, sample, options, message):
    with pytest.raises(ValueError, match=message):
        run(name, sample, **options)
