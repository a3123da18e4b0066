"""Limits for the mean count and for the count to come, against formulas worked by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lifetest as lt
from lifetest.repairs import History, fit, mean_cumulative

SEATS = History(*lt.datasets.table("valve_seats").to_numpy().T)


def log(counts, ends):
    """Spread each system's repairs over ages below 1."""
    owners = np.repeat(np.arange(len(counts)), counts)
    ages = np.append(np.random.default_rng(0).uniform(0.1, 0.9, owners.size), ends)
    return History(np.r_[owners, : len(counts)], ages, np.arange(ages.size) < owners.size)


@pytest.mark.parametrize(("counts", "variance"), [([7], "robust"), ([1, 0, 6], "poisson")])
def test_poisson_limits_are_gamma_quantiles(counts, variance):
    curve, n = mean_cumulative(log(counts, [2] * len(counts))), len(counts)
    exact = stats.gamma([7.25, 7.75]).ppf([0.05, 0.95]) / n
    found = curve.confidence_interval(1, confidence_level=0.9, variance=variance)
    assert found == pytest.approx(exact, rel=1e-3)
    none_yet = curve.confidence_interval(0.05, variance=variance)
    assert none_yet == pytest.approx((0, -np.log(0.025) / n), rel=1e-3)


def test_the_next_repair_weighs_more_when_few_systems_are_left():
    curve = mean_cumulative(log([3, 3, 2, 0], [1, 1, 1, 2]))
    mean, variance = 8 / 4 + 0.75, 8 / 4**2 + 0.75  # with 3/4 of a repair of the one that is left
    exact = stats.gamma(mean**2 / variance, scale=variance / mean).ppf(0.975)
    assert curve.confidence_interval(1.5, variance="poisson")[1] == pytest.approx(exact, rel=1e-3)


def test_robust_limits_by_hand():
    counts = np.array([0, 1, 1, 2, 3, 5, 12, 16])
    total, ratio = 40, counts.var(ddof=1) / counts.mean()
    excess = (ratio - 1) / total  # the squared relative error that is due to unequal systems
    freedom = 7 / (1 + 8 * excess * (1 - 1 / ratio) / 2)
    student = stats.t(freedom).ppf(0.975) / stats.norm.ppf(0.975)
    low = 40.25 / 8 * stats.f(2 * 40.25, 2 / excess).ppf(0.025) ** student
    high = 40.75 / 8 * stats.f(2 * 40.75, 2 / excess).ppf(0.975) ** (1.15 * student)
    found = mean_cumulative(log(counts, [2] * 8)).confidence_interval(1)
    assert found == pytest.approx((low, high))


def test_one_system_has_the_pivotal_limits_for_its_count():
    rng = np.random.default_rng(4)
    ages = np.sort(rng.random(30)) ** (1 / 1.5)
    model = fit(History([0] * 30, ages, [1] * 30, end="last-repair"))
    shapes = model.shape * rng.gamma(29, size=200_000) / 30
    counts = rng.poisson(rng.gamma(30, size=shapes.size) * ((1 + 1 / ages[-1]) ** shapes - 1))
    exact = np.quantile(counts, [0.025, 0.975])
    assert model.forecast(1).prediction_interval() == pytest.approx(exact, abs=1.5)


def test_a_short_horizon_has_poisson_limits():
    ahead = fit(log([2000], [1])).forecast(0.002)
    exact = stats.poisson(ahead.expected).ppf([0.025, 0.975])
    assert ahead.prediction_interval() == pytest.approx(exact, abs=1)


def test_the_limits_hold_the_count_when_only_some_unequal_systems_run_on():
    rng, misses = np.random.default_rng(6), []
    for _ in range(60):
        rates = rng.gamma(1, 20, 30)
        owners = np.repeat(np.arange(30), rng.poisson(rates))
        ages = np.append(rng.random(owners.size), np.ones(30))
        history = History(np.r_[owners, :30], ages, np.arange(ages.size) < owners.size)
        low, high = fit(history).forecast(1.0 * (history.systems < 10)).prediction_interval()
        count = stats.poisson(rates[:10].sum())
        misses.append(count.cdf(low - 1) + count.sf(high))
    assert 0.005 < np.mean(misses) < 0.12  # with Poisson's variance alone it is about 0.4


def test_horizons_labelled_in_another_order_are_refused():
    model, horizons = fit(SEATS), pd.Series(np.arange(41.0), SEATS.systems)
    assert model.forecast(horizons).expected == model.forecast(np.arange(41)).expected
    with pytest.raises(ValueError, match="different order"):
        model.forecast(horizons[::-1])


def test_a_forecast_of_nothing_and_bad_horizons():
    model = fit(SEATS)
    assert model.forecast(np.zeros(41)).prediction_interval() == (0, 0)
    assert model.forecast(9).prediction_interval(alternative="greater")[1] == np.inf
    for horizon in (0, -1, [1, 2], np.nan, 1e300):
        with pytest.raises(ValueError, match="horizon"):
            model.forecast(horizon)


def test_the_fit_has_what_other_fits_have():
    model = fit(SEATS)
    assert model.parameters == pytest.approx({"shape": 1.399579, "scale": 553.643}, rel=1e-6)
    assert model.aic == 4 - 2 * model.log_likelihood


def test_the_readers_log_is_taken_as_it_comes(tmp_path):
    table = lt.datasets.table("valve_seats")
    table.set_axis(["system", "age", "repaired"], axis=1).to_csv(tmp_path / "log.csv", index=False)
    reading = lt.reading.read_file(tmp_path / "log.csv")
    assert fit(reading.repairs).parameters == pytest.approx(fit(SEATS).parameters)
    assert mean_cumulative(reading.repairs).at(400) == mean_cumulative(SEATS).at(400)
