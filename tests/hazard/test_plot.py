import numpy as np
import pytest

import lifetest as lt
from lifetest import hazard


def test_the_infinite_step_is_a_marker_and_the_axis_is_finite():
    ax = lt.plots.failure_rate(hazard.monotone_rate([1, 3, 4, 8]), unit="hours")
    curve, marker = ax.lines
    assert np.nanmax(curve.get_ydata()) == pytest.approx(1 / 3)
    assert list(marker.get_xdata()) == [8]
    assert 1 / 3 < ax.get_ylim()[1] < 1 / 2
    assert ax.get_ylabel() == "Failure rate (per hour)"


def test_a_spike_does_not_flatten_the_curve():
    ax = lt.plots.failure_rate(hazard.monotone_rate([1, 3, 4, 8, 8.0001]))
    assert ax.get_ylim()[1] < 4
    assert list(ax.lines[1].get_xdata()) == [8]


def test_a_second_curve_keeps_the_first_in_view():
    ax = lt.plots.failure_rate(hazard.window_rate([1, 2, 3, 4]), confidence_level=0.9)
    top = ax.get_ylim()[1]
    assert lt.plots.failure_rate(hazard.monotone_rate([10, 30, 90]), ax=ax, label="b") is ax
    assert ax.get_ylim()[1] == top
    assert len(ax.collections) == 1


@pytest.mark.parametrize("sample", [[7], [0, 0, 1], lt.Sample([1, 2], [0, 0])])
@pytest.mark.parametrize("estimator", [hazard.bathtub_rate, hazard.window_rate])
def test_degenerate_samples_draw(estimator, sample):
    low, high = lt.plots.failure_rate(estimator(sample)).get_ylim()
    assert low < 0 < high < np.inf


def test_refusals():
    with pytest.raises(ValueError, match="monotone_rate"):
        lt.plots.failure_rate([1, 2])
    with pytest.raises(ValueError, match="window_rate"):
        lt.plots.failure_rate(hazard.monotone_rate([1, 2]), confidence_level=0.9)


@pytest.mark.parametrize(("unit", "one"), [("ms", "ms"), ("s", "s"), ("hrs", "hr")])
def test_the_symbol_of_a_unit_keeps_its_s(unit, one):
    ax = lt.plots.failure_rate(lt.hazard.monotone_rate([1, 3, 4, 8]), unit=unit)
    assert ax.get_ylabel() == f"Failure rate (per {one})"
