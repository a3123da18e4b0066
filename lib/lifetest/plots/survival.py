"""Survival curves, and pictures of their fit to the exponential law, with simultaneous bands."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from matplotlib.axes import Axes

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.plots.style import BAND, REFERENCE, axes, evenly, time_label
from lifetest.sample import SampleLike, require, require_any
from lifetest.sample.exposure import Exposure
from lifetest.sample.rounding import unround_curve
from lifetest.survival import Turnbull, kaplan_meier, nelson_aalen, turnbull
from lifetest.survival.brownian import KINDS
from lifetest.survival.curves import StepCurve

Curve = TypeVar("Curve", bound=StepCurve)
_Arrays = tuple[FloatArray, ...]

_MAX_STEPS = 4000  # more than a page can show
_MAX_MARKS = 300


def survival_curve(
    sample: SampleLike,
    *,
    band: str | None = "equal-precision",
    confidence_level: float = 0.95,
    resolution: float | None = None,
    rounding: str | None = None,
    label: str = "Kaplan-Meier",
    unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the Kaplan-Meier curve with a simultaneous band, and tick the censored times.

    Where failures are known only within intervals it draws `~lifetest.survival.turnbull`'s
    estimate, with no band. A box marks each stretch in which the data leave its path open.

    Parameters
    ----------
    sample : Sample or array_like
        The lifetimes, which may be censored and truncated.
    band : {"equal-precision", "hall-wellner", "constant"} or None
        The kind of `~lifetest.survival.KaplanMeier.confidence_band`. None draws no band, and
        neither do data without a failure that some unit outlives.
    confidence_level : float
        The level of the band.
    resolution, rounding : optional
        The step and direction of any rounding; see `~lifetest.survival.kaplan_meier`.
    label : str
        The curve's name in the legend; by default that of the estimate.
    unit, ax
        The unit of time, and where to draw.

    Examples
    --------
    >>> lt.plots.survival_curve(lt.datasets.prostate(), unit="months").get_xlabel()
    'Time (months)'
    """
    sample = require_any(sample, "plots.survival_curve")
    if sample.censoring == "interval":
        _check_band(band, confidence_level)
        estimate = turnbull(sample, resolution=resolution, rounding=rounding)
        ax = axes(ax)
        _draw_boxes(ax, estimate, "Turnbull" if label == "Kaplan-Meier" else label)
    else:
        curve = kaplan_meier(sample, resolution=resolution, rounding=rounding)
        limits = _band(curve, band, confidence_level)
        ax = axes(ax)
        color = _draw(ax, _corners(curve, curve.survival, 1.0), label, limits, confidence_level)
        lost = np.flatnonzero(curve.censored)
        if 0 < lost.size <= _MAX_MARKS:
            ax.plot(curve.times[lost], curve.survival[lost], "|", color=color, markersize=7)
    ax.set(ylim=(0, 1.02))
    return _finish(ax, time_label(unit), "Share surviving")


def cumulative_hazard(
    sample: SampleLike,
    *,
    rate: float | None = None,
    band: str | None = "equal-precision",
    confidence_level: float = 0.95,
    resolution: float | None = None,
    rounding: str | None = None,
    unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the Nelson-Aalen curve with a band, against the straight line of an exponential law.

    A curve that bends upward shows a rising failure rate. This is Figure 17.2 of Doksum and
    Yandell (1983). `rate` is the slope of the line, by default failures over time on test; the
    other parameters are those of `survival_curve`. With late entry the line, like the curve, rises
    only at ages at which some unit was at risk.

    Examples
    --------
    >>> lt.plots.cumulative_hazard(lt.datasets.prostate(), resolution=1).get_ylabel()
    'Cumulative hazard'
    """
    curve, rate = _with_rate(nelson_aalen, "cumulative_hazard", sample, rate, resolution, rounding)
    t, low, high = _band(curve, band, confidence_level)
    ages, watched = _watched(curve)
    limits = t, low, np.minimum(high, 1.6 * max(curve.hazard[-1], rate * watched[-1]))
    ax = axes(ax)
    _draw(ax, _corners(curve, curve.hazard, 0.0), "Nelson-Aalen", limits, confidence_level)
    ax.plot(ages, rate * watched, label="Exponential", **REFERENCE)
    ax.set_ylim(bottom=0)
    return _finish(ax, time_label(unit), "Cumulative hazard")


def pp(
    sample: SampleLike,
    *,
    rate: float | None = None,
    band: str | None = "equal-precision",
    confidence_level: float = 0.95,
    resolution: float | None = None,
    rounding: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    r"""Draw the P-P plot: the Kaplan-Meier curve and its band against exponential survival.

    The points are :math:`(e^{-\lambda t}, \hat S(t))`, so age runs from right to left, and an
    exponential law follows the diagonal. This is Figure 17.3 of Doksum and Yandell (1983). The
    parameters are those of `cumulative_hazard`.

    Examples
    --------
    >>> lt.plots.pp(lt.datasets.prostate(), confidence_level=0.8, resolution=1).get_xlabel()
    'Exponential survival'
    """
    curve, rate = _with_rate(kaplan_meier, "pp", sample, rate, resolution, rounding)
    t, low, high = _band(curve, band, confidence_level)
    ages, values = _corners(curve, curve.survival, 1.0)
    of_curve, of_band = (np.exp(-rate * np.interp(at, *_watched(curve))) for at in (ages, t))
    ax = axes(ax)
    _draw(ax, (of_curve, values), "Kaplan-Meier", (of_band, low, high), confidence_level)
    ax.plot([0, 1], [0, 1], label="Exponential", **REFERENCE)
    ax.set(xlim=(0, 1), ylim=(0, 1))
    return _finish(ax, "Exponential survival", "Estimated survival")


def shift_function(
    sample: SampleLike,
    *,
    rate: float | None = None,
    band: str | None = "equal-precision",
    confidence_level: float = 0.95,
    resolution: float | None = None,
    rounding: str | None = None,
    unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    r"""Draw the shift function :math:`-\log \hat S(t)/\lambda - t` with its band.

    It is how much later than :math:`t` the exponential law loses the same share of its units, and
    so is zero if that law holds. This is Figure 17.4 of Doksum and Yandell (1983). The parameters
    are those of `cumulative_hazard`.

    Examples
    --------
    >>> lt.plots.shift_function(lt.datasets.prostate(), resolution=1, unit="months").get_ylabel()
    'Shift (months)'
    """
    curve, rate = _with_rate(kaplan_meier, "shift_function", sample, rate, resolution, rounding)

    def shift(t: FloatArray, values: FloatArray) -> FloatArray:
        return -np.log(np.where(values > 0, values, np.nan)) / rate - np.interp(t, *_watched(curve))

    t, low, high = _band(curve, band, confidence_level)
    limits = t, shift(t, high), np.fmin(shift(t, low), max(curve.times[-1], 1 / rate))
    t, values = _corners(curve, curve.survival, 1.0)
    ax = axes(ax)
    _draw(ax, (t, shift(t, values)), "Shift function", limits, confidence_level)
    ax.axhline(0, label="Exponential", **REFERENCE)
    return _finish(ax, time_label(unit), time_label(unit, "Shift"))


def _with_rate(
    estimate: Callable[..., Curve],
    plot: str,
    data: SampleLike,
    rate: float | None,
    resolution: float | None,
    rounding: str | None,
) -> tuple[Curve, float]:
    """Undo any rounding first, so that the line is fitted to the same times as the curve."""
    procedure = f"plots.{plot}"
    sample = require(data, procedure, truncation=True, counts=True)
    sample, step = unround_curve(sample, procedure, resolution, rounding)
    curve = replace(estimate(sample, resolution=0), _first_step=step)
    if rate is not None:
        return curve, _checks.positive("rate", rate)
    require(sample, f"{procedure} without rate=", truncation=True, counts=True, min_failures=1)
    return curve, sample.n_failures / _checks.positive("the total time on test", sample.total_time)


def _watched(curve: StepCurve) -> tuple[FloatArray, FloatArray]:
    """Return ages, and for how long up to each some unit was at risk: all that a curve can see."""
    if curve._truncated is None:
        return np.append(0, curve.times[-1]), np.append(0, curve.times[-1])
    knots, present = Exposure.of_sample(curve._truncated)
    return knots, np.append(0.0, np.cumsum(np.diff(knots) * (present > 0)))


def _staircase(left: FloatArray, end: float, *levels: FloatArray) -> _Arrays:
    """Return both ends of each step, thinned to what a page can show."""
    kept = evenly(left.size, _MAX_STEPS)
    ages = np.repeat(np.append(left[kept], end), 2)[1:-1]
    return ages, *(np.repeat(level[kept], 2) for level in levels)


def _corners(curve: StepCurve, values: FloatArray, first: float) -> _Arrays:
    jumps = curve.failures > 0
    left, level = np.append(0, curve.times[jumps]), np.append(first, values[jumps])
    return _staircase(left, curve.times[-1], level)


def _check_band(kind: str | None, confidence_level: float) -> None:
    _checks.one_of("band", kind, (*KINDS, None))
    _checks.proportion("confidence_level", confidence_level)


def _band(curve: StepCurve, kind: str | None, confidence_level: float) -> _Arrays:
    """Return the ages and the two limits of a band, which are empty where there is none."""
    _check_band(kind, confidence_level)
    first = _checks.first(curve.failures > 0)
    if kind is None or not 0 < curve.failures[first] < curve.at_risk[first]:
        return np.empty(0), np.empty(0), np.empty(0)
    band = curve.confidence_band(kind, confidence_level=confidence_level)
    return _staircase(band.times, band.end, band.low, band.high)


def _draw(ax: Axes, corners: _Arrays, label: str, limits: _Arrays, confidence_level: float) -> Any:
    """Draw a curve and its band in the next colour, and return that colour."""
    color = ax.plot(*corners, label=label)[0].get_color()
    ages, low, high = limits
    if ages.size:
        name = f"{100 * confidence_level:g}% simultaneous band"
        ax.fill_between(ages, low, high, color=color, label=name, **BAND)
    return color


def _draw_boxes(ax: Axes, curve: Turnbull, label: str) -> None:
    """Draw Turnbull's curve, and a box over each interval in which it falls."""
    ages = np.column_stack([curve.low, curve.high]).ravel()
    levels = np.repeat(np.append(1.0, curve.survival), 2)
    color = ax.plot(np.r_[curve.start, ages, curve.end], levels, label=label)[0].get_color()
    if (wide := curve.high > curve.low).any():
        sides = np.column_stack([curve.low, curve.high, curve.high])[wide].ravel()
        bottom = np.outer(curve.survival[wide], [1, 1, np.nan]).ravel()
        top = bottom + np.repeat(curve.masses[wide], 3)
        ax.fill_between(sides, bottom, top, color=color, label="Path not determined", **BAND)


def _finish(ax: Axes, xlabel: str, ylabel: str) -> Axes:
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.set_xlim(left=0)
    ax.legend()
    return ax
