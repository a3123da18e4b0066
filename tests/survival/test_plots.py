import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

import lifetest as lt
from oracles.survival import simulated

SAMPLE = lt.Sample([1, 2, 3, 4], [1, 0, 1, 0])
AGES = np.array([0, 1, 1, 3, 3, 4])
SURVIVAL = np.repeat([1, 0.75, 0.375], 2)
PLOTS = ["survival_curve", "cumulative_hazard", "pp", "shift_function"]


@pytest.mark.parametrize(
    ("name", "x", "y"),
    [
        ("survival_curve", AGES, SURVIVAL),
        ("cumulative_hazard", AGES, np.repeat([0, 0.25, 0.75], 2)),
        ("pp", np.exp(-0.2 * AGES), SURVIVAL),
        ("shift_function", AGES, -np.log(SURVIVAL) / 0.2 - AGES),
    ],
)
def test_the_curve_drawn(name, x, y):
    ax = plt.subplots()[1]
    assert getattr(lt.plots, name)(SAMPLE, ax=ax) is ax
    assert_allclose(ax.lines[0].get_data(), [x, y])
    assert len(ax.collections) == 1


def test_the_band_drawn_is_the_librarys():
    sample = lt.datasets.prostate()
    band = lt.survival.kaplan_meier(sample).confidence_band("hall-wellner", confidence_level=0.8)
    ax = lt.plots.survival_curve(sample, band="hall-wellner", confidence_level=0.8)
    assert set(ax.collections[0].get_paths()[0].vertices[:, 1]) == {*band.low, *band.high}


@pytest.mark.parametrize("name", PLOTS)
def test_curves_that_reach_zero_and_large_samples(name):
    assert np.isfinite(getattr(lt.plots, name)([1, 2, 3]).get_ylim()).all()
    assert len(getattr(lt.plots, name)(simulated(1, 20_000)).lines[0].get_xdata()) <= 8000


@pytest.mark.parametrize("sample", [lt.Sample([10, 20], [0, 0]), [7, 7, 7], [3]])
def test_no_band_without_a_failure_that_is_outlived(sample):
    assert not lt.plots.survival_curve(sample, resolution=0).collections


def test_bad_input():
    with pytest.raises(ValueError, match="band must be"):
        lt.plots.survival_curve(SAMPLE, band="pointwise")
    with pytest.raises(ValueError, match="without rate="):
        lt.plots.pp(lt.Sample([10, 20], [0, 0]))


def test_the_line_is_fitted_to_the_spread_times():
    # Taken as they stand, times rounded up to half the mean give a rate of 0.79.
    times = np.ceil(2 * np.random.default_rng(0).standard_exponential(4000)) / 2
    x, y = lt.plots.cumulative_hazard(times, resolution=0.5, band=None).lines[1].get_data()
    assert y[1] / x[1] == pytest.approx(1, abs=0.07)


@pytest.mark.filterwarnings("ignore:Units entered late")
@pytest.mark.parametrize("entries", [[5.0], [0.0, 5.0]], ids=["all late", "a gap"])
def test_exponential_lives_that_entered_late_follow_the_exponential_line(entries):
    entry = np.resize(entries, 8000)
    lives = np.random.default_rng(0).standard_exponential(entry.size)
    sample = lt.Sample(entry + np.minimum(lives, 0.5), lives < 0.5, entry=entry)
    curve, line = lt.plots.cumulative_hazard(sample).lines
    ages, hazard = curve.get_data()
    assert_allclose(hazard, np.interp(ages, *line.get_data()), atol=0.05)
    assert_allclose(*lt.plots.pp(sample).lines[0].get_data(), atol=0.05)
    assert_allclose(lt.plots.shift_function(sample).lines[0].get_ydata(), 0, atol=0.05)
