import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lifetest as lt
from lifetest import exponential as ex
from monte_carlo import assert_mean, assert_rate, assert_variance
from oracles.exponential import first_failures, total_time

LIVES = first_failures(10, 10)
CAPACITORS = lt.datasets.capacitors()


@pytest.mark.parametrize("rank", [1, 4, 10])
def test_moments_agree_with_simulation(rank):
    times = LIVES[:, rank - 1]
    assert_mean(times, ex.order_statistic_mean(10, rank))
    assert_variance(times, ex.order_statistic_variance(10, rank))
    products = (times - times.mean()) * (LIVES[:, 6] - LIVES[:, 6].mean())
    assert_mean(products, ex.order_statistic_covariance(10, rank, 7))
    assert_variance(times / ex.order_statistic_mean(10, rank), ex.single_failure_variance(10, rank))
    best = ex.single_failure_variance(10, rank) * ex.single_failure_efficiency(
        10, rank, against="stopped"
    )
    assert_variance(total_time(LIVES[:, :rank], 10, 0) / rank, best)


@pytest.mark.parametrize("rank", [1, 4, 10])
def test_law_agrees_with_simulation_and_quadrature(rank):
    law = ex.order_statistic_law(10, rank, scale=3, location=2)
    times = 2 + 3 * LIVES[:, rank - 1]
    assert_rate(np.mean(times <= law.ppf(0.3)), 0.3, len(times))
    assert (law.cdf(law.ppf(0.3)), law.sf(law.isf(0.3))) == pytest.approx((0.3, 0.3))
    assert law.expect(lambda t: t**5) == pytest.approx(law.moment(5))
    assert_mean(law.rvs(2000, random_state=1), law.mean())


def test_entropy_of_wide_and_narrow_laws():
    law = ex.order_statistic_law(10, 4)
    assert law.entropy() == pytest.approx(law.expect(lambda t: -law.logpdf(t)))
    narrow = ex.order_statistic_law(10**6, 500_000)
    assert narrow.entropy() == pytest.approx(math.log(2 * math.pi * math.e * narrow.var()) / 2)


def test_a_tiny_percentile_has_a_huge_variance():
    assert ex.percentile_errors(1e-200).scale_variance == pytest.approx(1e200)


def test_checked_values():
    best = ex.best_percentile()
    assert best == pytest.approx(0.796812, abs=1e-6)
    assert ex.percentile_errors(best).scale_variance == pytest.approx(1.544139, abs=1e-6)
    efficiencies = ex.single_failure_efficiency(10**6, [796_812, 500_000])
    assert efficiencies == pytest.approx([0.6476, 0.4805], abs=1e-4)
    stopped = ex.single_failure_efficiency(600_000, [300_000, 400_000], against="stopped")
    assert stopped == pytest.approx([0.9609, 0.9052], abs=1e-4)
    assert [ex.best_rank(n) for n in (5, 6, 10, 20, 100)] == [5, 5, 8, 16, 80]
    assert ex.order_statistic_correlation(10, 7, 3) == pytest.approx(0.44863, abs=1e-5)


def test_best_rank_is_the_exact_minimiser():
    def variance(n, r):
        waits = [Fraction(1, n - k) for k in range(r)]
        return sum(w * w for w in waits) / sum(waits) ** 2

    for n in range(1, 41):
        assert ex.best_rank(n) == min(range(1, n + 1), key=lambda r, n=n: variance(n, r))
    assert abs(ex.best_rank(10**9) - 10**9 * ex.best_percentile()) < 2


def test_the_best_pair_is_the_best_for_both_parameters():
    n = 12
    errors = {
        (i + 1, j + 1): ex.percentile_errors(
            [(i + 0.5) / n, (j + 0.5) / n], n=n, estimate="both", unbiased=True
        )
        for j in range(n)
        for i in range(j)
    }
    chosen = ex.order_statistic_fit(np.arange(1, n + 1), location=None).ranks
    assert chosen == min(errors, key=lambda pair: errors[pair].scale_variance)
    assert chosen == min(errors, key=lambda pair: errors[pair].location_variance)


@pytest.mark.parametrize(
    ("function", "series_order"),
    [
        (lambda n, **m: ex.order_statistic_mean(n, n // 2, **m), 2),
        (lambda n, **m: ex.order_statistic_variance(n, n // 2, **m), 1),
        (lambda n, **m: ex.order_statistic_correlation(n, n // 5, n // 2, **m), 2),
    ],
)
def test_approximations_have_their_stated_order(function, series_order):
    for method, order in [("asymptotic", 1), ("series", series_order)]:
        small, large = (function(n, method=method) / function(n) - 1 for n in (200, 2000))
        assert math.log10(small / large) == pytest.approx(order, abs=0.05)


def test_limit_of_the_single_failure_variance():
    limit = ex.single_failure_variance(10, [5, 10], method="asymptotic")
    assert limit == pytest.approx([0.1 / math.log(2) ** 2, math.inf])


def test_three_cases_by_hand():
    lives = [9, 2, 5, 3, 17]  # the 0.1 and 0.7 percentiles are 2 and 9
    assert ex.percentile_fit(lives, 0.7, location=1).scale == pytest.approx(-8 / math.log(0.3))
    known = ex.percentile_fit(lives, 0.1, location=None, scale=4)
    assert (known.location, known.scale) == pytest.approx((2 + 4 * math.log(0.9), 4))
    both = ex.percentile_fit(lives, (0.1, 0.7), location=None)
    assert both.quantile([0.1, 0.7]) == pytest.approx([2, 9])
    unbiased = ex.percentile_fit(lives, (0.1, 0.7), location=None, unbiased=True)
    assert unbiased == ex.order_statistic_fit(lives, (1, 4), location=None)
    assert unbiased.scale == pytest.approx(7 / (1 / 4 + 1 / 3 + 1 / 2))
    assert ex.order_statistic_fit(lives, location=None, scale=4).location == pytest.approx(
        2 - 4 / 5
    )


def test_a_whole_np_is_not_lost_to_rounding():
    assert ex.percentile_fit(np.arange(1, 101), 0.29).ranks == (30,)


@pytest.mark.parametrize("unbiased", [False, True])
@pytest.mark.parametrize(
    ("estimate", "p", "known"),
    [
        ("scale", 0.75, {"location": 0}),
        ("location", 0.25, {"location": None, "scale": 1}),
        ("both", (0.25, 0.75), {"location": None}),
    ],
)
def test_percentile_errors_agree_with_simulation(estimate, p, known, unbiased):
    def estimates(lives):
        fitted = ex.percentile_fit(lives, p, unbiased=unbiased, **known)
        return fitted.scale, fitted.location

    # The estimates are linear in the ordered lives, so a few fits give them for every sample.
    design = np.column_stack([LIVES, np.ones(len(LIVES))])
    weights = np.linalg.lstsq(design[:30], [estimates(row) for row in LIVES[:30]])[0]
    scales, locations = (design @ weights).T
    errors = ex.percentile_errors(p, n=10, estimate=estimate, unbiased=unbiased)
    assert errors == ex.percentile_fit(LIVES[0], p, unbiased=unbiased, **known).errors
    if estimate != "location":
        assert_mean(scales, 1 + errors.scale_bias)
        assert_variance(scales, errors.scale_variance)
    if estimate != "scale":
        assert_mean(locations, errors.location_bias)
        assert_variance(locations, errors.location_variance)
    if estimate == "both":
        assert_mean((scales - scales.mean()) * (locations - locations.mean()), errors.covariance)
    if unbiased:
        assert (errors.scale_bias, errors.location_bias) == pytest.approx((0, 0), abs=1e-15)


@pytest.mark.parametrize(
    ("estimate", "p"), [("scale", 0.8), ("location", 0.2), ("both", (0.2, 0.8))]
)
def test_limiting_errors_are_limits(estimate, p):
    exact, limit = (ex.percentile_errors(p, n=n, estimate=estimate) for n in (10**6, None))
    for name in ("scale_variance", "location_variance", "covariance"):
        assert 1e6 * getattr(exact, name) == pytest.approx(getattr(limit, name), rel=1e-4)


@pytest.mark.parametrize(("ranks", "location"), [(8, 0), ((3, 8), None)])
def test_interval_from_the_same_failures_has_exact_tails(ranks, location):
    spans = LIVES[:, 7] - (LIVES[:, 2] if location is None else 0)
    fitted = ex.order_statistic_fit(LIVES[0], ranks, location=location)
    low, high = np.divide(fitted.confidence_interval("scale"), spans[0])
    assert_rate(np.mean(low * spans > 1), 0.025, len(spans))
    assert_rate(np.mean(high * spans < 1), 0.025, len(spans))
    bound = fitted.confidence_interval("scale", confidence_level=0.975, alternative="greater")
    assert bound == pytest.approx((low * spans[0], math.inf))


def test_censoring_after_the_failure_used_is_harmless():
    censored = lt.Sample([1, 2, 3, 4, 9], [1, 1, 0, 1, 0])
    assert ex.order_statistic_fit(censored, 2).scale == pytest.approx(2 / (1 / 5 + 1 / 4))
    with pytest.raises(ValueError, match="censored before failure 3"):
        ex.order_statistic_fit(censored, 3)
    with pytest.raises(ValueError, match="fixed in advance"):
        ex.order_statistic_fit(censored)


@given(st.permutations(range(10)), st.sampled_from([1e-9, 1e9]))
def test_order_and_unit_do_not_matter(order, unit):
    one, other = (
        ex.order_statistic_fit(x, location=None) for x in (LIVES[0], unit * LIVES[0, order])
    )
    assert (other.scale / unit, other.location / unit) == pytest.approx((one.scale, one.location))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ex.order_statistic_mean(5, 0), "from 1, the first failure"),
        (lambda: ex.order_statistic_variance(5, [1, 2.5]), "got 2.5"),
        (lambda: ex.order_statistic_correlation(5, 1, 6), "j must be"),
        (lambda: ex.best_rank(0), "at least 1"),
        (lambda: ex.order_statistic_law(3, 4), "at most 3"),
        (lambda: ex.order_statistic_fit([1, 2]).confidence_interval("location"), "fixed at 0"),
        (lambda: ex.percentile_fit(CAPACITORS, 0.8), "only 4 of 8"),
        (lambda: ex.percentile_fit([1, 2, 3], 0.5, location=None), "takes 2"),
        (lambda: ex.percentile_fit([1, 2, 3], (0.4, 0.5), location=None), "different failures"),
        (lambda: ex.percentile_fit([1, 2, 3], 0.5, scale=1), "location=None"),
        (lambda: ex.percentile_fit([1, 2, 3], 0.5, location=None, scale=0), "above zero"),
        (lambda: ex.percentile_fit([1, 2, 3], 0.5, unbiased="no"), "True or False"),
        (lambda: ex.order_statistic_fit([1, 2, 3], (3, 1), location=None), "in order"),
        (lambda: ex.order_statistic_fit([2, 2, 2], location=None), "No time passed"),
        (lambda: ex.order_statistic_fit([1, 2, 3], location=1.5), "before the stated location"),
        (lambda: ex.order_statistic_fit(lt.Sample([2, 3], entry=[1, 0])), "left-truncated"),
        (
            lambda: ex.order_statistic_fit([1], location=None, scale=1).confidence_interval(
                "scale"
            ),
            "was fixed",
        ),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_fit_from_two_failures_by_hand():
    # Among 3 units the first two failures have the means 1/3 and 5/6, and variances 1/9 and 13/36.
    fitted = ex.order_statistic_fit([4, 7, 20], (1, 2), location=None)
    assert (fitted.location, fitted.rate, fitted.mean) == pytest.approx((2, 1 / 6, 8))
    assert fitted.sf([1, 8]) == pytest.approx([1, math.exp(-1)])
    assert fitted.quantile(0.5) == pytest.approx(2 + 6 * math.log(2))
    assert "location variance  0.22222" in repr(fitted.errors)
