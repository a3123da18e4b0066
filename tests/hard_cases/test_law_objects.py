"""Frozen laws, SciPy's distribution objects and fits are all taken wherever a law is."""

import inspect
import pickle
import re
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import lifetest as lt
from interface import exported, is_function
from lifetest.laws.adapter import as_law

TIMES = [3.0, 5.0, 6.0, 8.0, 9.0, 11.0, 12.0, 15.0]
FIT = lt.weibull.fit(TIMES)
WEIBULL = FIT.scale * stats.make_distribution(stats.weibull_min)(c=FIT.shape)
#: The same law again, in a form that has no name among SciPy's families.
UNNAMED = stats.truncate(WEIBULL, 0)
PAIR = lt.systems.parallel("a", "b")
OTHER = stats.gamma(3, scale=6)
LAW_ARGUMENT = re.compile(r"(\w+_)?laws?|gaps|lifetime")


def drawn(sampler):
    """Summarise samples so roughly that another random stream from the same law will do."""
    values = sampler(np.random.default_rng(1), 20_000)
    return round(np.mean(values[0] if isinstance(values, tuple) else values) / FIT.law.mean(), 1)


def curve(law):
    from matplotlib.figure import Figure

    return lt.plots.law_curves({"law": law}, ax=Figure().subplots()).lines[0].get_ydata()


ex, inf, ro, rare = lt.exponentiality, lt.information, lt.robust, lt.rare_events
SCALE = {"parameters": "scale"}
CALLS = {
    "decisions.forecast": lambda law: lt.decisions.forecast(law, [2, 7], 3).expected,
    "decisions.remaining_life": lambda law: lt.decisions.remaining_life(law, 4).sf(TIMES),
    "decisions.replacement_age": lambda law: lt.decisions.replacement_age(law, 1, 5).age,
    "decisions.spares": lambda law: lt.decisions.spares(law, [2, 7], 30).expected,
    "exponentiality.proschan_pyke_mean": ex.proschan_pyke_mean,
    "exponentiality.proschan_pyke_power": lambda law: ex.proschan_pyke_power(law, 10),
    "exponentiality.proschan_pyke_variance": ex.proschan_pyke_variance,
    "hazard.monotone_rate_variance": lambda law: lt.hazard.monotone_rate_variance(law, 8, n=50),
    "hazard.window_efficiency": lambda law: lt.hazard.window_efficiency(law, 8, n=50, half_width=1),
    "hazard.window_rate_variance": lambda law: lt.hazard.window_rate_variance(
        law, 8, n=50, half_width=1
    ),
    "information.expected_scores": lambda law: inf.expected_scores(law, 3, **SCALE),
    "information.failures_needed": lambda law: inf.failures_needed(law, {"scale": 3}, n=50),
    "information.fisher_information": lambda law: inf.fisher_information(law, **SCALE),
    "information.log_likelihood_ratio": lambda law: [
        inf.log_likelihood_ratio(TIMES, law, OTHER),
        inf.log_likelihood_ratio(TIMES, OTHER, law),
    ],
    "information.quantile_variance": lambda law: inf.quantile_variance(law, 0.1, n=9, **SCALE),
    "information.score": lambda law: inf.score(TIMES[:5], law, **SCALE),
    "information.score_power": lambda law: inf.score_power(law, {"scale": 1}, n=50),
    "information.score_test": lambda law: (
        inf.score_test(TIMES[:5], law, method="asymptotic", **SCALE).pvalue
    ),
    "information.variance_bound": lambda law: inf.variance_bound(law, n=9, **SCALE),
    "intensity.never_fails": lt.intensity.never_fails,
    "intensity.transform": lambda law: lt.intensity.transform(TIMES, law).times,
    "laws.average_hazard": lambda law: lt.laws.average_hazard(law, TIMES),
    "laws.check_ageing": lambda law: lt.laws.check_ageing(law, "dfra").violation,
    "laws.check_order": lambda law: [
        lt.laws.check_order(*pair, "star").violation for pair in [(law, OTHER), (OTHER, law)]
    ],
    "laws.cumulative_hazard": lambda law: lt.laws.cumulative_hazard(law, TIMES),
    "laws.failure_rate": lambda law: lt.laws.failure_rate(law, TIMES),
    "laws.ttt_transform": lambda law: lt.laws.ttt_transform(law, 0.3),
    "plots.law_curves": curve,
    "ranks.pitman_efficiency": lambda law: lt.ranks.pitman_efficiency(
        "wilcoxon", law, parameter="scale", reference=law
    ),
    "ranks.rank_power": lambda law: lt.ranks.rank_power(law, m=9, n=9, ratio=1.2),
    "ranks.rank_probabilities": lambda law: lt.ranks.rank_probabilities(law, OTHER, m=1, n=2),
    "ranks.rank_scores": lambda law: lt.ranks.rank_scores(4, law, parameter="scale"),
    "rare_events.coincidence_integral": lambda law: rare.coincidence_integral(law, 3),
    "rare_events.poisson_limit": lambda law: rare.poisson_limit(law, law, 2).rate,
    "rare_events.simulate_quanta": lambda law: rare.simulate_quanta(law, law, 2, n=9).shape,
    "rare_events.simulate_counts": lambda law: (
        rare.simulate_counts(law, law, 2, n=9, n_resamples=9).shape
    ),
    "robust.clipped_ratio_test": lambda law: (
        ro.clipped_ratio_test(TIMES, law, OTHER, epsilon=0.05, method="asymptotic").zscore
    ),
    "robust.l_variance": lambda law: ro.l_variance(law, lambda u: u * (1 - u)),
    "robust.location_variance": lambda law: ro.location_variance(law, "mean"),
    "robust.m_variance": lambda law: ro.m_variance(law, np.tanh),
    "robust.ratio_limits": lambda law: ro.ratio_limits(OTHER, law, epsilon=0.05),
    "simulate.draws": lambda law: drawn(lt.simulate.draws(law, 2)),
    "survival.censored_draws": lambda law: drawn(
        lt.survival.censored_draws(law, 2, censoring_law=law)
    ),
    "systems.barlow_proschan_importance": lambda law: lt.systems.barlow_proschan_importance(
        PAIR, {"a": law, "b": OTHER}
    ),
    "systems.importance_over_time": lambda law: lt.systems.importance_over_time(PAIR, law, 8),
    "systems.life_law": lambda law: lt.systems.life_law(PAIR, law).sf(TIMES),
    "systems.limit_law": lambda law: lt.systems.limit_law(law, 50).median(),
    "systems.standby": lambda law: lt.systems.standby([law, law]).sf(TIMES),
}
#: These need a symmetric or a discrete law, and have tests of their own below.
SPECIAL = {"robust.r_variance", "rare_events.total_variation"}


def test_every_function_that_takes_a_law_is_tried():
    taking = {
        name
        for name, item in exported()
        if is_function(item)
        and any(map(LAW_ARGUMENT.fullmatch, inspect.signature(item).parameters))
    }
    assert taking - set(CALLS) - SPECIAL == set(), "Pass the law through as_law, and add a call."


@pytest.mark.parametrize("name", CALLS)
def test_every_kind_of_law_gives_the_same_answer(name):
    call = CALLS[name]
    expected = np.asarray(call(FIT.law), dtype=float)
    for law in (FIT, WEIBULL):
        np.testing.assert_allclose(
            np.asarray(call(law), dtype=float), expected, rtol=1e-6, atol=1e-6
        )
    with pytest.raises(ValueError, match=r"SciPy distribution|array or Series"):
        call(object())


@pytest.mark.parametrize("name", [name for name in CALLS if not name.startswith("information")])
def test_a_law_with_no_name_gives_the_same_answer(name):
    mixture = stats.Mixture([WEIBULL])
    found, expected = (np.asarray(CALLS[name](law), dtype=float) for law in (mixture, FIT.law))
    np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("fit", [lt.exponential.fit, partial(lt.fitting.fit, family="lognormal")])
def test_other_fits_are_laws(fit):
    fitted = fit(TIMES)
    assert lt.systems.life_law(PAIR, fitted).cdf(8) == pytest.approx((1 - fitted.sf(8)) ** 2)


def test_a_symmetric_law():
    for law in (stats.Normal(), SimpleNamespace(law=stats.Normal(mu=2))):
        assert ro.r_variance(law, lambda u: u - 0.5) == pytest.approx(np.pi / 3)


@pytest.mark.parametrize(
    ("given", "frozen"),
    [
        (3 * stats.Normal(mu=1, sigma=2) + 1, stats.norm(4, 6)),
        (stats.exp(stats.Normal(mu=1, sigma=0.5)), stats.lognorm(0.5, scale=np.e)),
        (2 * stats.make_distribution(stats.gamma)(a=3) + 1, stats.gamma(3, 1, 2)),
        (stats.Uniform(a=1, b=4), stats.uniform(1, 3)),
        (WEIBULL, FIT.law),
    ],
)
def test_a_named_family_keeps_its_parameters(given, frozen):
    law = as_law("law", given)
    assert law.dist.name == frozen.dist.name
    assert law.ppf([0.1, 0.7]) == pytest.approx(frozen.ppf([0.1, 0.7]))


@pytest.mark.parametrize(
    ("given", "frozen"),
    [
        (stats.truncate(stats.Normal(), 0), stats.halfnorm()),
        (-1 * stats.make_distribution(stats.gumbel_r)(), stats.gumbel_l()),
    ],
)
def test_a_wrapped_law_has_every_method(given, frozen):
    law = as_law("law", given)
    for method in ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "ppf", "isf"):
        assert getattr(law, method)([0.2, 0.9]) == pytest.approx(
            getattr(frozen, method)([0.2, 0.9])
        )
    assert law.stats() == pytest.approx(frozen.stats())
    assert stats.kstest(law.rvs(500, random_state=1), frozen.cdf).pvalue > 0.01


def test_a_wrapped_law_reaches_another_process():
    law = as_law("law", stats.truncate(stats.Normal(), 0))
    assert pickle.loads(pickle.dumps(law)).sf(1) == law.sf(1)


def test_total_variation():
    counts = [0, 1, 1, 2]  # against 1/8, 3/8, 3/8, 1/8
    laws = [stats.binom(3, 0.5), SimpleNamespace(law=stats.binom(3, 0.5))]
    if hasattr(stats, "Binomial"):
        laws += [stats.Binomial(n=3, p=0.5), stats.make_distribution(stats.binom)(n=3, p=0.5)]
    for law in laws:
        assert rare.total_variation(counts, law) == pytest.approx(0.25)
    for law in (stats.Normal(), UNNAMED, stats.Mixture([WEIBULL]), stats.norm(), FIT):
        with pytest.raises(ValueError, match="got a continuous distribution"):
            rare.total_variation(counts, law)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        (stats.weibull_min, "shape parameter"),
        (stats.Normal, "SciPy distribution"),
        (stats.Normal(mu=[1, 2]), "arrays"),
        (stats.truncate(stats.Normal(), [0, 1]), "arrays"),
        (stats.Normal(sigma=-1), "valid parameters"),
        (stats.weibull_min(-1), "valid parameters"),
        (stats.poisson(2), "got a discrete distribution"),
        (stats.Normal(), "no negative values"),
    ],
)
def test_refusals(law, message):
    with pytest.raises(ValueError, match=message):
        lt.systems.limit_law(law, 10)


def test_private_attributes_of_scipy_are_read_in_one_file():
    private = re.compile(r"_updated_ctor_param|\._uncensored|scipy[.\w]*\._")
    package = Path(lt.__file__).parent
    assert [
        f.name for f in package.rglob("*.py") if private.search(f.read_text(encoding="utf-8"))
    ] == ["_scipy.py"]
