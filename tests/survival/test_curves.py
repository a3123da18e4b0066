from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import lifetest as lt
from lifetest.survival import censoring_curve, kaplan_meier, nelson_aalen
from oracles.survival import curves, simulated

PROSTATE = lt.datasets.prostate()


@pytest.mark.parametrize(
    ("month", "at_risk", "survival", "error", "low", "high", "hazard"),
    [  # R 4.2, survival 3.5: survfit(Surv(time, failed) ~ 1, conf.type = "log-log")
        (12, 128, 0.833448126, 0.030440714, 0.763477665, 0.884274281, 0.180289227),
        (24, 95, 0.692600344, 0.038301182, 0.610560759, 0.760755305, 0.363508833),
        (60, 30, 0.472554164, 0.046910850, 0.378418201, 0.560886556, 0.740683071),
    ],
)
def test_prostate_agrees_with_r(month, at_risk, survival, error, low, high, hazard):
    curve = kaplan_meier(PROSTATE)
    assert curve.at_risk[curve.times == month] == at_risk
    found = curve.sf(month), curve.standard_error(month), *curve.confidence_interval(month)
    assert_allclose(found, [survival, error, low, high], atol=1e-9)
    assert nelson_aalen(PROSTATE).cumulative_hazard(month) == pytest.approx(hazard, abs=1e-9)


def test_prostate_median():
    curve = kaplan_meier(PROSTATE)
    assert (curve.quantile(0.5), *curve.quantile_interval(0.5)) == (56, 38, np.inf)
    assert "72 failed, 88 censored" in repr(curve)


def test_unsorted_ties_worked_by_hand():
    sample = lt.Sample([4, 1, 2, 2, 6, 2, 4], [0, 1, 0, 1, 1, 1, 1])
    assert_allclose(kaplan_meier(sample).survival, [6 / 7, 4 / 7, 8 / 21, 0])
    hazard = Fraction(1, 7) + Fraction(2, 6) + Fraction(1, 3)
    assert nelson_aalen(sample).cumulative_hazard(5) == pytest.approx(float(hazard))
    assert nelson_aalen(sample).sf(5) == pytest.approx(np.exp(-float(hazard)))
    assert nelson_aalen(sample).standard_error(2) ** 2 == pytest.approx(1 / 49 + 2 / 36)


@pytest.mark.parametrize("entry", [None, np.linspace(0, 1, 40) ** 3])
@pytest.mark.parametrize("digits", [None, 1])
@pytest.mark.filterwarnings("ignore:.*repeat another")
def test_against_the_naive_loop(entry, digits):
    sample = simulated(1, 40, digits=digits, koziol_green=0.5, entry=entry)
    t = np.append(sample.times, sample.times * 0.97)
    curve = kaplan_meier(sample)
    found = curve.sf(t), nelson_aalen(sample).cumulative_hazard(t), curve.variance_function(t)
    assert_allclose(np.transpose(found), [curves(sample, u) for u in t], atol=1e-14)


@pytest.mark.parametrize("transform", ["linear", "log-log"])
@pytest.mark.filterwarnings("ignore:.*repeat another")
def test_against_scipy(transform):
    sample = simulated(2, 60, digits=1, stop_time=np.linspace(0.5, 2, 60))
    data = stats.CensoredData.right_censored(sample.times, ~sample.failed)
    peer, curve = stats.ecdf(data).sf, kaplan_meier(data)
    assert_allclose(curve.survival, peer.probabilities)
    limits = peer.confidence_interval(0.9, method=transform)
    assert_allclose(
        curve.confidence_interval(curve.times, confidence_level=0.9, transform=transform),
        [limits.low.probabilities, limits.high.probabilities],
    )


def test_other_scales_follow_their_textbook_formulas():
    curve, z = kaplan_meier(PROSTATE), stats.norm.isf(0.025) * np.array([-1, 1])
    s, error = curve.sf(24), curve.standard_error(24)
    expected = {
        "log": s * np.exp(z * error / s),
        "reciprocal": s / (1 - z * error / s),
        "arcsine": np.sin(np.arcsin(s**0.5) + z * error / (2 * (s * (1 - s)) ** 0.5)) ** 2,
    }
    for transform, limits in expected.items():
        assert_allclose(curve.confidence_interval(24, transform=transform), limits)
    hazard = nelson_aalen(PROSTATE)
    h, error = hazard.cumulative_hazard(24), hazard.standard_error(24)
    assert_allclose(hazard.confidence_interval(24), h * np.exp(z * error / h))
    assert_allclose(hazard.confidence_interval(24, transform="linear"), h + z * error)


def test_complete_sample_gives_the_empirical_curve_and_binomial_error():
    times = lt.datasets.tractor_brakes().times
    curve = kaplan_meier(times)
    share = (times > times[:, None]).mean(axis=1)
    assert_allclose(curve.sf(times), share, atol=1e-15)
    assert_allclose(curve.standard_error(times), np.sqrt(share * (1 - share) / 107), atol=1e-15)
    p = np.linspace(0, 1, 21)
    assert_allclose(curve.quantile(p), np.quantile(times, p, method="averaged_inverted_cdf"))
    assert_array_equal(kaplan_meier(lt.Sample(times, np.ones(107))).survival, curve.survival)


def test_limits_where_the_curve_is_one_or_zero_are_binomial():
    curve = kaplan_meier(np.arange(1.0, 11))
    for t, alive in [(0.5, 10), (10, 0), (99, 0)]:
        assert_allclose(curve.confidence_interval(t), stats.binomtest(alive, 10).proportion_ci())
    assert nelson_aalen(np.arange(1.0, 11)).confidence_interval(0.5) == pytest.approx(
        (0, np.log(40) / 10)
    )


def test_a_tiny_sample_cannot_bound_a_low_quantile_from_below():
    assert kaplan_meier([3, 4, 5]).quantile_interval(0.1)[0] == 0


def test_near_ties_are_ties_with_failures_first():
    curve = kaplan_meier(lt.Sample([0.1 + 0.2, 0.3, 1], [1, 0, 1]))
    assert curve.sf([0.3, 0.1 + 0.2]) == pytest.approx(2 / 3)


def test_failure_at_time_zero():
    assert_allclose(kaplan_meier([0, 1, 2, 3]).sf([-1, 0]), [1, 0.75])


def test_no_failures():
    curve = kaplan_meier(lt.Sample([10, 20, 30], [0, 0, 0]))
    assert_array_equal(curve.sf([0, 15, 30]), 1)
    assert curve.confidence_interval(15) == pytest.approx((0.025**0.5, 1))
    assert "not reached" in repr(curve)
    with pytest.raises(ValueError, match="reaches a failure"):
        curve.confidence_band()


@pytest.mark.parametrize("transform", ["linear", "log", "log-log", "arcsine", "reciprocal"])
def test_limits_stay_within_zero_and_one(transform):
    for sample in lt.Sample([2, 3, 7] + [8] * 200, [1] * 3 + [0] * 200), lt.Sample([1, 2, 8]):
        curve, t = kaplan_meier(sample), np.linspace(0, 8, 33)
        band = curve.confidence_band(transform=transform, n_resamples=199)
        for low, high in curve.confidence_interval(t, transform=transform), band.limits(t):
            assert np.all((low >= 0) & (low <= curve.sf(t)) & (curve.sf(t) <= high) & (high <= 1))


def test_medians():
    assert kaplan_meier(range(1, 7)).quantile(0.5) == 3.5
    assert kaplan_meier(lt.Sample(range(1, 6), [1, 0, 0, 0, 0])).quantile(0.5) == np.inf


def test_the_curve_is_not_extended_unless_asked():
    sample = lt.Sample([1, 2, 3], [1, 1, 0])
    curve, hazard, t = kaplan_meier(sample), nelson_aalen(sample), [100, np.nan]
    for values in curve.sf(t), curve.confidence_interval(t), hazard.confidence_interval(t):
        assert np.isnan(values).all()
    assert_allclose(curve.sf(t, extend=True), [1 / 3, np.nan])
    assert hazard.cumulative_hazard(100, extend=True) == pytest.approx(5 / 6)
    assert_array_equal(kaplan_meier([1, 2, 3]).sf(t), [0, np.nan])


@pytest.mark.filterwarnings("ignore:With so few failures")
def test_efron_ends_at_zero_and_leaves_the_limits():
    sample = lt.Sample([1, 2, 3, 4], [1, 0, 0, 0])
    efron = kaplan_meier(sample, efron=True)
    assert_allclose(efron.sf([3.9, 4, 100]), [0.75, 0, 0])
    assert efron.quantile(0.5) == 4
    assert efron.confidence_interval(4) == kaplan_meier(sample).confidence_interval(4)


def test_the_two_curves_multiply_to_the_share_on_test():
    t = np.arange(76)
    product = censoring_curve(PROSTATE).sf(t) * kaplan_meier(PROSTATE).sf(t)
    assert_allclose(product, (PROSTATE.times > t[:, None]).mean(axis=1), atol=1e-15)


def test_a_risk_set_that_empties_early_warns():
    with pytest.warns(UserWarning, match="others enter later"):
        curve = kaplan_meier(lt.Sample([1, 5, 6], entry=[0, 2, 2]))
    assert curve.sf(4) == 0


def test_resolution_spreads_the_ties_and_keeps_the_curve_close():
    spread = kaplan_meier(PROSTATE, resolution=1)
    assert spread.failures.max() == 1
    # These times are read as rounded down, so month 24 ends at 25.
    assert spread.sf(25) == pytest.approx(kaplan_meier(PROSTATE).sf(24), abs=0.003)


@given(st.integers(0, 10**6), st.sampled_from([1e-9, 1e9]))
@pytest.mark.filterwarnings("ignore:.*repeat another")
def test_order_and_unit_do_not_matter(seed, unit):
    sample = simulated(seed, digits=1, koziol_green=0.5)
    order = np.random.default_rng(seed).permutation(sample.n)
    other = lt.Sample(sample.times[order] * unit, sample.failed[order])
    assert_array_equal(kaplan_meier(other).survival, kaplan_meier(sample).survival)
    assert_array_equal(nelson_aalen(other).hazard, nelson_aalen(sample).hazard)


def test_a_million_rows_recover_the_law():
    sample = simulated(3, 10**6, censoring_law=stats.expon())
    curve = kaplan_meier(sample)
    assert abs(curve.sf(1) - np.exp(-1)) < 3 * curve.standard_error(1) < 0.003
    assert nelson_aalen(sample).cumulative_hazard(1) == pytest.approx(1, abs=0.006)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda curve: curve.quantile(50), "share, not a percentage"),
        (lambda curve: curve.sf("12"), "t must be a number"),
        (lambda curve: curve.sf(None), "t must be a number"),
        (lambda curve: curve.confidence_interval([1, None]), "t must be a number"),
        (lambda curve: curve.confidence_interval(12, confidence_level=95), "strictly between"),
        (lambda curve: curve.confidence_interval(12, transform="logit"), "transform must be"),
        (lambda curve: curve.survival.fill(0), "read-only"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call(kaplan_meier(PROSTATE))


def test_a_thin_start_under_late_entry_is_named_in_the_summary():
    entry = np.arange(1.0, 41)
    assert "only 2 unit(s) were at risk at age 2.5" in repr(
        lt.survival.kaplan_meier(lt.Sample(np.r_[2.5, entry[1:] + 30], entry=entry))
    )
    assert "at risk at age" not in repr(
        lt.survival.kaplan_meier(lt.Sample(entry + 50, entry=entry))
    )
