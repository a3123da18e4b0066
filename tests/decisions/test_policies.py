import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special, stats

import lifetest as lt
from lifetest.decisions import demonstration_plan, remaining_life, replacement_age
from monte_carlo import assert_rate


class Mixture:
    def __init__(self, *parts):
        self.parts = parts

    def sf(self, t):
        return sum(share * law.sf(t) for share, law in self.parts)


def test_the_weibull_example():
    policy = replacement_age(stats.weibull_min(2.5, scale=1000), planned_cost=1, failure_cost=5)
    found = policy.age, policy.cost_rate, policy.run_to_failure_rate
    assert found == pytest.approx((493.047, 0.003462043, 0.005635302), rel=1e-6)
    assert policy.cost_rate_at([policy.age, 1e7]) == pytest.approx(found[1:])


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.floats(1.6, 40), st.integers(-40, 40), st.floats(0.7, 9))
def test_at_the_best_age_the_cost_is_the_excess_times_the_failure_rate(shape, unit, dearer):
    law = stats.weibull_min(shape, scale=10.0**unit)
    policy = replacement_age(law, 1, 10**dearer)
    rate = lt.laws.failure_rate(law, policy.age)
    assert policy.cost_rate / ((10**dearer - 1) * rate) == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize(
    "law",
    [
        stats.lognorm(0.4, scale=3),
        stats.exponweib(0.12, 6, scale=8),
        stats.expon(loc=2, scale=3),
        Mixture((0.15, stats.norm(1, 0.02)), (0.85, stats.norm(3, 0.1))),
        Mixture((0.15, stats.norm(1, 0.02)), (0.85, stats.uniform(6, 1))),
    ],
)
@pytest.mark.parametrize("dearer", [4, 30])
def test_the_optimum_is_global(law, dearer):
    ages = np.linspace(0, 12, 60_001)
    survival = law.sf(ages)
    rates = (dearer - (dearer - 1) * survival[1:]) / integrate.cumulative_trapezoid(survival, ages)
    policy = replacement_age(law, 1, dearer)
    assert policy.cost_rate == pytest.approx(rates.min(), rel=1e-4)
    assert policy.age == pytest.approx(ages[1 + rates.argmin()], abs=1e-3)


@pytest.mark.parametrize(
    ("law", "dearer"),
    [
        (stats.expon(scale=1e-9), 1e6),
        (stats.weibull_min(0.3), 100),
        (stats.lognorm(1.5), 5),
        (stats.fisk(0.9), 50),
        (stats.gamma(2), 1.9),
        (stats.weibull_min(5), 1),
        (lt.exponential.fit(lt.datasets.generator_fans()), 5),
    ],
)
def test_without_enough_wear_never_replace(law, dearer):
    policy = replacement_age(law, 1, dearer)
    assert (policy.age, policy.saving) == (math.inf, 0)
    assert "never replace" in repr(policy)


def test_a_fit_warns_if_its_saving_may_be_noise():
    noise = lt.weibull.fit([0.3, 0.5, 0.7, 1.1, 1.2, 2.0, 3.1])
    assert "error of the fit" in replacement_age(noise, 1, 10).warning
    brakes = lt.weibull.fit(lt.datasets.tractor_brakes())
    policy = replacement_age(brakes, 1, 10)
    assert (policy.age, policy.warning) == (replacement_age(brakes.law, 1, 10).age, None)


def test_a_sample_gets_the_age_that_would_have_cost_least():
    lives = 50 * np.random.default_rng(1).weibull(3, 60)
    rates = [np.where(lives < t, 5, 1).sum() / np.minimum(lives, t).sum() for t in lives]
    policy = replacement_age(lives, 1, 5)
    assert (policy.age, policy.cost_rate) == pytest.approx((lives[np.argmin(rates)], min(rates)))
    assert policy.run_to_failure_rate == pytest.approx(5 / lives.mean())
    assert policy.cost_rate_at(lives) == pytest.approx(rates)
    assert 0 < policy.optimism < policy.saving / 3


def test_a_large_censored_sample_finds_the_laws_age():
    rng, law = np.random.default_rng(2), stats.weibull_min(2.5, scale=1000)
    lives, ends = law.rvs(20_000, random_state=rng), rng.uniform(0, 1500, 20_000)
    policy = replacement_age(lt.Sample(np.minimum(lives, ends), lives <= ends), 1, 5)
    assert policy.age == pytest.approx(493, rel=0.15)
    assert policy.cost_rate == pytest.approx(0.003462, rel=0.03)


@pytest.mark.parametrize("step", [1e-9, 0.5])
def test_noise_and_rounding_are_seldom_advised_an_age(step):
    rng = np.random.default_rng(3)
    samples = np.ceil(rng.exponential(size=(150, 30)) / step)
    ages = [replacement_age(x, 1, 10, n_resamples=59, rng=rng).age for x in samples]
    assert_rate(np.isfinite(ages).mean(), 0.05, 150, at_most=True)


def test_data_that_end_too_soon_do_not_say_never():
    lives = stats.weibull_min(3).ppf((np.arange(1000) + 0.5) / 1000)
    with pytest.raises(lt.fitting.NoEstimateError, match="outlive the data"):
        replacement_age(lt.Sample(np.minimum(lives, 0.3), lives < 0.3), 1, 5)


@pytest.mark.parametrize(
    ("law", "costs", "message"),
    [
        (stats.norm(), (1, 5), "no life distribution"),
        (stats.poisson(900), (1, 5), "discrete"),
        (stats.expon(), (0, 5), "planned_cost"),
        (lt.datasets.cracked_parts(), (1, 5), "Fit a distribution"),
        ([1, 2], (1, 5), "at least 5"),
    ],
)
def test_bad_input_is_refused(law, costs, message):
    with pytest.raises(ValueError, match=message):
        replacement_age(law, *costs)


@pytest.mark.parametrize("scale", [1e-8, 1e8])
@pytest.mark.parametrize("age", [0, 0.7, 5, 100])
def test_remaining_weibull_life_has_its_closed_form(age, scale):
    left = remaining_life(stats.weibull_min(2, scale=scale), age * scale)
    assert left.mean() / scale == pytest.approx(math.sqrt(math.pi) / 2 * special.erfcx(age), 1e-6)
    assert left.median() / scale == pytest.approx(math.sqrt(age**2 + math.log(2)) - age, 1e-6)
    assert left.pdf(1e-3 * scale) * scale / left.sf(1e-3 * scale) == pytest.approx(2 * (age + 1e-3))


def test_remaining_life_is_a_law_like_any_other():
    left = pickle.loads(pickle.dumps(remaining_life(lt.exponential.fit([1, 2, 6]), 40)))
    assert (left.mean(), left.std()) == pytest.approx((3, 3))
    assert replacement_age(left, 1, 5).age == math.inf
    assert remaining_life(stats.fisk(0.8), 1).mean() == math.inf
    assert remaining_life(stats.expon(loc=5), 2).mean() == pytest.approx(4)
    with pytest.raises(ValueError, match="no unit survives"):
        remaining_life(stats.uniform(), 1)


def test_four_survivors_bound_the_scale():
    fit = lt.weibull.fit(lt.Sample([500, 800, 800, 1200], [0] * 4), shape=2)
    assert fit.confidence_interval("scale", alternative="greater")[0] == pytest.approx(995.6959)


@pytest.mark.parametrize("shape", [0.7, 1, 3])
def test_a_plan_that_is_passed_shows_its_claim_and_no_smaller_plan_does(shape):
    def shown(n, duration):
        fit = lt.weibull.fit(lt.Sample([duration], [0], counts=[n]), shape=shape)
        return fit.sf_interval(1000, confidence_level=0.9, alternative="greater")[0]

    claim = {"life": 1000, "reliability": 0.99, "shape": shape, "confidence_level": 0.9}
    assert shown(7, demonstration_plan(**claim, n=7).duration) == pytest.approx(0.99)
    plan = demonstration_plan(**claim, duration=1500)
    assert shown(plan.n - 1, 1500) < 0.99 <= shown(plan.n, 1500)
    borderline = stats.weibull_min(shape, scale=1000 / (-math.log(0.99)) ** (1 / shape))
    assert plan.pass_probability(borderline) == pytest.approx(1 - plan.confidence_level)
    assert demonstration_plan(**claim, duration=demonstration_plan(**claim, n=7).duration).n == 7
    with pytest.raises(ValueError, match="either"):
        demonstration_plan(**claim)


@pytest.mark.parametrize(("outliving", "warned"), [(0.1, False), (0.35, True)])
def test_never_is_qualified_where_many_outlive_the_data(outliving, warned):
    lives, end = -np.log1p(-(np.arange(100) + 0.5) / 100), -math.log(outliving)
    policy = replacement_age(lt.Sample(np.minimum(lives, end), lives < end), 1, 5, n_resamples=99)
    assert policy.age == math.inf
    assert ("outlive the data" in (policy.warning or "")) == warned


@pytest.mark.parametrize(
    ("duration", "failures", "n"), [(1000, 0, 29), (1000, 1, 46), (1000, 2, 61), (1500, 1, 21)]
)
def test_plans_that_allow_failures(duration, failures, n):
    claim = {"life": 1000, "reliability": 0.9, "shape": 2, "failures": failures}
    plan = lt.decisions.demonstration_plan(**claim, duration=duration)
    assert plan.n == n
    for reliability in (0.9, 0.99):
        exact = stats.binom(n, 1 - reliability ** ((duration / 1000) ** 2)).cdf(failures)
        law = stats.weibull_min(2, scale=1000 / np.sqrt(-np.log(reliability)))
        assert plan.pass_probability(reliability) == pytest.approx(exact)
        assert plan.pass_probability(law) == pytest.approx(exact)
    assert plan.confidence_level == pytest.approx(1 - plan.pass_probability(0.9))
    shortest = lt.decisions.demonstration_plan(**claim, n=n)
    assert shortest.pass_probability(0.9) == pytest.approx(0.05)
    assert lt.decisions.demonstration_plan(**claim, duration=shortest.duration).n == n


@pytest.mark.parametrize(("failures", "n"), [(-1, 5), (0.5, 5), (5, 5)])
def test_a_bad_count_of_failures_is_refused(failures, n):
    with pytest.raises(ValueError, match="failures"):
        lt.decisions.demonstration_plan(life=1, reliability=0.9, shape=2, n=n, failures=failures)


@pytest.mark.parametrize(("shape", "location"), [(1.3, 0), (3, 0), (40, 0), (3, 15)])
def test_with_a_known_shape_the_best_age_has_the_limits_of_the_scale(shape, location):
    fit = lt.weibull.fit(lt.datasets.ball_bearings(), shape=shape, location=location)
    laws = [stats.weibull_min(shape, location, s) for s in fit.confidence_interval("scale")]
    exact = [lt.decisions.replacement_age(law, 1, 5).age for law in laws]
    limits = lt.decisions.replacement_age(fit, 1, 5).confidence_interval()
    assert limits == pytest.approx(exact, rel=0.01 / shape)


def test_the_limits_of_the_best_age_can_be_infinite():
    fans = lt.datasets.generator_fans()
    low, high = lt.decisions.replacement_age(lt.fitting.fit(fans), 1, 5).confidence_interval()
    assert 0 < low < high == np.inf
    steady = lt.decisions.replacement_age(lt.exponential.fit(fans), 1, 5)
    assert steady.confidence_interval() == (np.inf, np.inf)
    assert steady.confidence_interval(alternative="less") == (0, np.inf)
    known = lt.decisions.replacement_age(stats.weibull_min(3), 1, 5)
    assert known.confidence_interval() == (known.age, known.age)
    with pytest.raises(ValueError, match="need a likelihood fit"):
        lt.decisions.replacement_age(lt.datasets.ball_bearings(), 1, 5).confidence_interval()


def test_a_plan_prints_the_reliability_that_passes_nine_times_in_ten():
    plan = demonstration_plan(life=1000, reliability=0.9, shape=2, n=10)
    needed = 0.9 ** (1 / (10 * (plan.duration / 1000) ** 2))
    assert f"needs a true reliability of {needed:.6g}" in repr(plan)
    assert "if the true shape is smaller" in repr(plan)


def test_a_policy_prints_its_saving():
    # At age 0.5 the cost rate is (1 + 4 * 0.5) / 0.375 = 8, against 5 / 0.5 = 10.
    text = " ".join(repr(replacement_age(stats.uniform(), 1, 5)).split())
    assert "if run to failure 10 saving 20% fail in service 50%" in text
