import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import lifetest as lt
from lifetest.calibration.repairs import power_law_history
from lifetest.repairs import History, fit, mean_cumulative, trend_test

TABLE = lt.datasets.table("valve_seats")
SEATS = History(TABLE["engine"], TABLE["time"], TABLE["replaced"])


def test_valve_seats_agree_with_r():
    curve, model = mean_cumulative(SEATS), fit(SEATS)
    assert curve.at([400, 653]) == pytest.approx([0.6585366, 1.542688], rel=1e-6)
    assert curve.standard_error([400, 653]) == pytest.approx([0.1318416, 0.3116561], rel=1e-6)
    assert (model.shape, model.scale) == pytest.approx((1.399579, 553.643), rel=1e-6)
    assert SEATS.total_time / SEATS.n_repairs == pytest.approx(528.4, abs=0.05)
    assert trend_test(SEATS).statistic == pytest.approx(2.150696, rel=1e-6)
    assert trend_test(SEATS, variance="poisson").statistic == pytest.approx(2.378693, rel=1e-6)


@st.composite
def logs(draw):
    """Small logs with many ties, within a system and between systems."""
    rows = []
    for system in range(draw(st.integers(1, 5))):
        end = draw(st.integers(1, 6))
        rows += [(system, age, 1) for age in draw(st.lists(st.integers(0, end), max_size=4))]
        rows.append((system, end, 0))
    return np.array(draw(st.permutations(rows))).T


@settings(max_examples=60, derandomize=True, deadline=None)
@given(logs(), st.sampled_from([1, 1e-9, 0.1, 1e9]))
def test_the_curve_and_its_error_equal_a_table_of_systems_by_ages(log, unit):
    system, age, repaired = log
    grid = np.arange(age.max() + 1)
    counts = np.zeros((system.max() + 1, grid.size))
    np.add.at(counts, (system, age), repaired)
    watched = np.array([grid <= age[system == i].max() for i in range(len(counts))])
    steps = counts.sum(0) / watched.sum(0)
    residuals = np.cumsum(watched * (counts - steps) / watched.sum(0), axis=1)
    curve = mean_cumulative(History(system, age * unit, repaired))
    assert curve.at(grid * unit) == pytest.approx(np.cumsum(steps))
    assert curve.standard_error(grid * unit) ** 2 == pytest.approx(np.sum(residuals**2, axis=0))
    low, high = curve.confidence_interval(grid * unit)
    assert np.all((low >= 0) & (low <= np.cumsum(steps) + 1e-12) & (np.cumsum(steps) < high))
    assert np.isnan(curve.at((age.max() + 1) * unit))


def test_counted_rows_equal_repeated_rows():
    rows = TABLE.value_counts().reset_index()
    counted = History(rows["engine"], rows["time"], rows["replaced"], counts=rows["count"])
    assert len(rows) < len(TABLE)
    assert fit(counted).confidence_interval() == pytest.approx(fit(SEATS).confidence_interval())
    assert mean_cumulative(counted).confidence_interval(653) == pytest.approx(
        mean_cumulative(SEATS).confidence_interval(653)
    )


def test_the_fit_maximises_the_poisson_likelihood():
    def minus_log_likelihood(logs):
        shape, scale = np.exp(logs)
        rates = shape / scale * (SEATS.ages / scale) ** (shape - 1)
        return np.sum((SEATS.ends / scale) ** shape) - SEATS.counts @ np.log(rates)

    best = optimize.minimize(minus_log_likelihood, [0, 6], method="Nelder-Mead")
    assert fit(SEATS).log_likelihood == pytest.approx(-best.fun, abs=1e-4)


@pytest.mark.parametrize(("end", "lost"), [(100, 0), ("last-repair", 2)])
def test_one_system_has_the_exact_chi_square_limits(end, lost):
    ages = np.array([12, 40, 55, 71, 80, 93.0])
    model = fit(History([1] * 6, ages, [1] * 6, end=end))
    total = np.sum(np.log((93 if lost else 100) / ages))
    assert model.shape == pytest.approx(6 / total)
    exact = stats.chi2(12 - lost).ppf([0.025, 0.975]) / (2 * total)
    assert model.confidence_interval() == pytest.approx(exact, rel=1e-3)


def test_limits_of_the_fit_agree_with_one_another():
    model = fit(SEATS)
    low, high = model.confidence_interval("scale")
    assert model.expected_interval(low)[1] == pytest.approx(1)
    assert model.expected_interval(high)[0] == pytest.approx(1)
    assert model.expected_interval(700.01, start=700) == pytest.approx(
        0.01 * np.array(model.rate_interval(700)), rel=1e-3
    )
    one_sided = model.confidence_interval(confidence_level=0.975, alternative="greater")
    assert one_sided == pytest.approx((model.confidence_interval()[0], np.inf))


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_unit_of_age_does_not_matter(unit):
    scaled = History(TABLE["engine"], TABLE["time"] * unit, TABLE["replaced"])
    assert trend_test(scaled).pvalue == trend_test(SEATS).pvalue
    assert np.divide(fit(scaled).confidence_interval("scale"), unit) == pytest.approx(
        fit(SEATS).confidence_interval("scale")
    )


def test_limits_in_a_large_fleet_are_the_normal_ones():
    history = power_law_history(np.random.default_rng(1), 20_000, shape=2, mean=2, spread=1)
    curve = mean_cumulative(history)
    z = (np.array(curve.confidence_interval(1.5)) - curve.at(1.5)) / curve.standard_error(1.5)
    assert z == pytest.approx([-1.96, 1.96], abs=0.04)


def test_changes_of_sign_by_hand():
    # Seven systems, each repaired once after the middle of its record: 1 arrangement in 128.
    history = History(range(7), [6, 7, 8, 9, 6, 7, 8], [1] * 7, end=10)
    result = trend_test(history, alternative="greater")
    assert (result.method, result.pvalue) == ("exact", 1 / 128)


def test_shuffled_gaps_by_hand():
    # The gaps 8, 4, 2 and 1 fall in order, as they do in 1 arrangement of 24.
    history = History([1] * 3, [8, 12, 14], [1] * 3, end=15)
    result = trend_test(history, alternative="greater")
    assert result.pvalue == pytest.approx(1 / 24, abs=3 * result.pvalue_standard_error)
    assert result.statistic == pytest.approx(11.5 / np.sqrt(5 * np.var([8, 4, 2, 1], ddof=1)))


def test_a_history_survives_pickling():
    assert fit(pickle.loads(pickle.dumps(SEATS))).shape == fit(SEATS).shape


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: History([1, 1], [3, 5], [1, 1]), "no row that ends the record"),
        (lambda: History([1, 1], [7, 5], [1, 0]), "not times between repairs"),
        (lambda: History([1, 1], [3, 5], [0, 0]), "another end"),
        (lambda: History([1, None], [3, 5], [0, 0]), r"system\[1\] is missing"),
        (lambda: History([1, 1], [3, 5], [2, 0]), "coding is never guessed"),
        (lambda: History([1], [3, 5], [1, 0]), "has no partner"),
        (lambda: fit(History([1, 1], [3, 5], [1, 0])), "at least 2"),
        (lambda: fit(History([1] * 3, [0, 3, 5], [1, 1, 0])), "repair at age 0"),
        (lambda: fit(History([1] * 3, [5, 5, 5], [1, 1, 0])), "no finite"),
        (lambda: trend_test(History([1, 2], [3, 5], [1, 1], end="last-repair")), "lifetimes"),
        (lambda: trend_test(SEATS, method="exact"), "method must be one of"),
        (lambda: mean_cumulative(TABLE), "needs a repairs.History"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_summaries_print_the_limits_that_the_methods_give():
    model, curve = fit(SEATS), mean_cumulative(SEATS)
    assert "(95%: {:.5g} to {:.5g})".format(*model.confidence_interval("scale")) in repr(model)
    assert "{:.5g} to {:.5g}".format(*curve.confidence_interval(np.median(SEATS.ends))) in repr(
        curve
    )
    assert "48 in 41 systems" in repr(trend_test(SEATS, method="asymptotic"))
