"""The parts of the one likelihood, each against differences, SciPy or a closed form."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import lifetest as lt
from lifetest.likelihood import lattice
from lifetest.likelihood.ascent import ascend
from lifetest.likelihood.families import FAMILIES
from lifetest.likelihood.maximum import _from_pilot, maximise
from lifetest.likelihood.model import Model
from lifetest.likelihood.profile import Profile, Quantity
from lifetest.likelihood.tangent import Tangent, stopped_by_failures

#: An exact time, one before the first look, intervals, and survivors; some counted, some late.
MIXED = lt.Sample.intervals(
    [3, 0, 2, 5, 7, 4, 9],
    [3, 4, 6, 5, 8, np.inf, np.inf],
    entry=[0, 0, 1, 2, 0, 0, 3],
    counts=[1, 2, 1, 3, 1, 2, 4],
).rows


def differences(function, point, step=1e-4):
    moves = step * np.eye(point.size)
    return np.array([(function(point + h) - function(point - h)) / (2 * step) for h in moves])


@pytest.mark.parametrize("name", FAMILIES)
def test_the_value_is_scipys_for_every_kind_of_row(name):
    family = FAMILIES[name]
    model, s = Model(family, MIXED), family.sharpness or 1.7
    scale = math.exp(model.origin + (0.4 - family.shift(s)) / family.slope(s))
    law, (low, high, entry, counts) = family.law(s**family.shape_power, scale), MIXED
    chances = np.where(low == high, law.pdf(low), law.sf(low) - law.sf(high)) / law.sf(entry)
    assert model.evaluate(np.array([0.4, s])[: model.size])[0] == pytest.approx(
        counts @ np.log(chances)
    )


@pytest.mark.parametrize("name", FAMILIES)
def test_derivatives_agree_with_differences(name):
    model = Model(FAMILIES[name], MIXED, np.arange(7.0)[:, None] % 3)
    theta = np.array([0.4, -0.3, 1.7])[: model.size]
    _, gradient, hessian = model.evaluate(theta)
    assert gradient == pytest.approx(differences(lambda at: model.evaluate(at)[0], theta), 1e-5)
    assert hessian == pytest.approx(differences(lambda at: model.evaluate(at)[1], theta), 1e-5)
    tangent = Tangent(model, theta)
    assert (
        pytest.approx(differences(lambda at: tangent.at(at)[0], theta), rel=1e-4)
        == tangent.at(theta)[1].T
    )


@pytest.mark.parametrize("name", FAMILIES)
def test_the_link_and_its_inverses_agree_far_into_both_tails(name):
    family, log_sf = FAMILIES[name], -np.array([1e-30, 1e-5, 0.7, 30, 300])
    z = family.z_at(family.link(log_sf), 2.5)
    assert family.log_sf_at(family.link_at(z, 2.5)) == pytest.approx(log_sf, rel=1e-9, abs=0)


def test_a_known_scale_leaves_the_shape_alone_to_vary():
    times = np.array([2.0, 3, 7])
    model = Model(FAMILIES["weibull"], lt.Sample(times).rows, scale=5)
    expected = stats.weibull_min.logpdf(times, 1.7, scale=5).sum()
    assert model.evaluate(np.array([1.7]))[0] == pytest.approx(expected)


def test_the_ascent_crosses_a_curved_valley():
    def valley(x):
        return -optimize.rosen(x), -optimize.rosen_der(x), -optimize.rosen_hess(x)

    top = ascend(valley, np.array([-1.2, 1.0]))
    assert top.is_maximum
    assert top.point == pytest.approx([1, 1])


def test_the_ascent_keeps_above_a_floor():
    def hill(x):
        assert x[0] > 2
        room = x - 2
        return float(np.sum(np.log(room) - 1000 * room)), 1 / room - 1000, np.diag(-(room**-2))

    assert ascend(hill, np.array([50.0]), 2.0).point == pytest.approx(2.001)


def test_the_ascent_survives_curvatures_that_round_to_zero():
    twist = 1e150 * (1 - np.eye(3))
    top = ascend(lambda x: (x @ twist @ x / 2, twist @ x, twist), np.array([1.0, -1, 0]))
    assert not top.is_maximum


def test_the_ascent_knows_a_ridge_with_no_top():
    def ridge(x):
        return -math.exp(-x[0]), np.exp(-x), -np.diag(np.exp(-x))

    top = ascend(ridge, np.zeros(1))
    assert not top.is_maximum
    assert top.value == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize("z", [-2.5, -1, 0.03, 2])
def test_the_modified_root_gives_students_limits_for_a_normal_mean(z):
    logs = np.array([0.3, 1.1, 1.4, 2.6, 0.9, 1.8, 2.0, 0.1])
    model = Model(FAMILIES["lognormal"], lt.Sample(np.exp(logs)).rows)
    profile, mean = Profile(model, maximise(model)), Quantity("scale", model.x())
    limit = profile.limit(mean, z)
    student = (limit + model.origin - logs.mean()) / stats.sem(logs)
    assert special.ndtri(stats.t.cdf(student, 7)) == pytest.approx(z, abs=0.04)
    assert profile.root(mean, limit) == pytest.approx(z)
    plain = math.copysign(math.sqrt(8 * math.log1p(student**2 / 7)), z)
    assert profile.root(mean, limit, "likelihood-ratio") == pytest.approx(plain)


@pytest.mark.parametrize(("end", "expected"), [(7, True), (3, True), (7.001, False), (5, False)])
def test_survivors_at_the_age_of_a_failure_were_stopped_by_it(end, expected):
    rows = lt.Sample([2, 3, 7, end], [1, 1, 1, 0]).rows
    assert stopped_by_failures(Model(FAMILIES["weibull"], rows)) == expected


def test_the_margin_is_half_a_step_for_a_bare_count_and_nothing_for_a_smooth_one():
    failed, counts = np.array([True, True, False]), np.array([2, 2, 50])
    bare = lattice.margin(np.array([0.9, 0.9, -0.1]), failed, counts, 2.0)
    assert bare == pytest.approx(0.5 * 1.0 / 2.0 - lattice.TOLERATED)
    assert lattice.margin(np.array([0.0, 1.8, -0.1]), failed, counts, 2.0) == 0


def many_rows(n):
    """Every kind of row, counted and with two conditions; no unit fails in the first third."""
    rng = np.random.default_rng(7)
    x = rng.normal(size=(n, 2)) + np.linspace(0, 3, n)[:, None]
    low = 10 * np.exp(x @ [0.3, -0.1]) * rng.weibull(2, n)
    kinds = np.where(np.arange(n) < n // 3, 0, rng.integers(5, size=n))
    high = low * np.array([np.inf, 1, 1 + 1e-5, 1.5, 2])[kinds]
    low = np.where(kinds == 4, 0, low)
    entry, counts = low * rng.choice([0, 0.5], n), rng.integers(1, 4, n)
    return lt.Sample.intervals(low, high, entry=entry, counts=counts).rows, x


def test_a_model_that_is_built_in_several_runs_against_scipy():
    rows, x = many_rows(50_000)
    model = Model(FAMILIES["weibull"], rows, [x[:, :1], x[:, 1:]])
    (low, high, entry, counts), failed = rows, rows.failed
    logs = np.log(low / 2 + high / 2)[failed]
    assert model.origin == pytest.approx(np.average(logs, weights=counts[failed]))
    assert model.spread**2 == pytest.approx(np.cov(logs, fweights=counts[failed], bias=True))
    assert model.means == pytest.approx(np.average(x[failed], 0, counts[failed]))
    np.testing.assert_allclose(model.conditions, x, atol=1e-13)
    m = 0.4 + (x - model.means) / model.widths @ [0.5, -0.2]
    law = stats.weibull_min(1.7, scale=np.exp(model.origin + m / 1.7))
    chances = np.where(low == high, law.pdf(low), law.sf(low) - law.sf(high)) / law.sf(entry)
    theta = np.array([0.4, 0.5, -0.2, 1.7])
    assert model.evaluate(theta)[0] == pytest.approx(counts @ np.log(chances), rel=1e-9)
    np.testing.assert_allclose(model.by_row(theta)[~failed], np.log(chances[~failed]), atol=1e-12)


def test_the_fit_to_a_thinned_sample_lies_near_the_maximum():
    model = Model(FAMILIES["weibull"], *many_rows(100_000))
    assert _from_pilot(model) == pytest.approx(maximise(model).point, abs=0.15)


def test_a_regression_does_not_follow_later_changes_to_its_table():
    volts = np.array([10.0, 10, 10, 20, 20, 20])
    model = lt.fitting.regression([9, 14, 20, 2, 3, 5], pd.DataFrame({"v": volts}, copy=False))
    volts[:] = 0
    assert lt.fitting.residuals(model).times == pytest.approx(
        [0.2, 0.7, 2.2, 0.1, 0.5, 2.4], abs=0.05
    )
