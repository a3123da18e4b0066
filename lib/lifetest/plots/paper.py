"""Probability paper: axes on which the laws of one family are straight lines."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from lifetest import _checks, fitting, survival, weibull
from lifetest._checks import FloatArray
from lifetest.likelihood.families import FAMILIES, Family
from lifetest.likelihood.solution import admit
from lifetest.plots import style
from lifetest.sample import Sample, SampleLike

_MAX_POINTS = 2000
_BAND_POINTS = 15
_SHARES = (0.01, 0.1, 0.5, 0.9, 0.99, 0.05, 0.2, 0.02, 0.7, 0.3, 0.999, 0.005, 0.002)
_TICKS = (*(10.0**-k for k in range(3, 10)), *_SHARES, 0.99999)  # in order of preference


@dataclass(frozen=True)
class Paper:
    """The vertical scale of a family's paper. Only the gamma family's depends on the sharpness."""

    family: Family
    sharpness: float = 1.0

    def height(self, log_sf: Any) -> Any:
        return self.family.z_at(self.family.link(log_sf), self.sharpness)

    def share(self, heights: FloatArray) -> FloatArray:
        log_sf = self.family.log_sf_at(self.family.link_at(heights, self.sharpness))
        return np.clip(-np.expm1(log_sf), 1e-300, 1 - 1e-9)


def probability(
    sample: SampleLike | fitting.Fit,
    family: str | None = None,
    *,
    fit: fitting.Fit | bool = True,
    confidence_level: float | None = 0.95,
    positions: str = "midpoint",
    resolution: float | None = None,
    rounding: str | None = None,
    label: str | None = None,
    ax: Axes | None = None,
    unit: str | None = None,
) -> Axes:
    r"""Plot the share failed on a family's paper, with the fitted line and its confidence limits.

    The horizontal axis is :math:`\log t`, and the vertical one is stretched so that every law of
    the family is a straight line. It is marked in per cent failed. The exponential law uses Weibull
    paper, and gamma paper is made for the fitted shape.

    Parameters
    ----------
    sample : Sample, array_like or Fit
        Rows of any kind, or a fit to draw with the sample that it was fitted to.
        Where failures are known within intervals, the points are Turnbull's
        estimate at the ages where the data fix it, less those at 0% and 100%. Of more than 2,000
        points, those that would be drawn on top of each other are thinned.
    family : str, optional
        As in `lifetest.fitting.fit`. By default that of `fit`, or else the Weibull family.
    fit : Fit or bool
        The law to draw: True for the likelihood fit of `sample`, False for none. A law of another
        family, or with a location, is drawn as a curve. If every unit entered late, the share that
        failed before the first entry is taken from this law, or as zero without one.
    confidence_level : float or None
        The level of the pointwise limits. None leaves them out, as does a fit that is not by
        likelihood or has an estimated location.
    positions : {"midpoint", "median-rank"}
        For exact times; see `lifetest.weibull.plotting_positions`.
    resolution, rounding : optional
        As in `lifetest.fitting.fit`.
    label : str, optional
        The legend's name for this sample, where several share the Axes.
    unit, ax
        The unit of time, and where to draw.

    Returns
    -------
    Axes
        Its vertical data coordinate is a quantile of the family's standard law of log life.

    Examples
    --------
    >>> ax = lt.plots.probability(lt.datasets.cracked_parts(), "lognormal", unit="days")
    >>> ax.get_xlabel(), ax.get_xscale()
    ('Time (days)', 'log')
    """
    if not isinstance(fit, fitting.Fit | bool):
        raise ValueError(f"fit must be True, False or the result of a fit; got {fit!r}.")
    if isinstance(sample, fitting.Prediction):
        raise ValueError(
            "A prediction has no sample of its own. Give the lives at that condition, with fit=."
        )
    if isinstance(sample, fitting.Fit):
        drawn: fitting.Fit = sample
        sample, fit = drawn._sample, drawn if fit is True else fit
    if family is None:
        family = fit.family if not isinstance(fit, bool) and fit.family in FAMILIES else "weibull"
    laws = FAMILIES[_checks.one_of("family", family, FAMILIES)]
    if confidence_level is not None:
        _checks.proportion("confidence_level", confidence_level)
    sensitivity = "fit" if fit is True else None
    sample = admit(sample, "A probability plot", resolution, rounding, sensitivity=sensitivity)
    times, log_sf = _points(sample, positions)
    fitted = fitting.fit(sample, family, resolution=0) if fit is True else fit or None
    if fitted is not None and (start := sample.rows.entry.min()) > 0:
        log_sf += fitted.law.logsf(start)
    paper = Paper(laws)
    if not laws.is_location_scale:
        own = fitted if fitted and fitted.family == family else None
        paper = Paper(laws, (own or fitting.fit(sample, family, resolution=0)).shape)
    heights = paper.height(log_sf)

    ax = style.axes(ax)
    shown = _thinned(np.log(times), heights)
    name = label or ("Share found failed" if sample.censoring == "interval" else "Failures")
    (points,) = ax.plot(times[shown], heights[shown], "o", label=name, zorder=3)
    if fitted is not None:
        ends = paper.height(np.maximum(log_sf[[0, -1]] * np.exp([-0.4, 0.4]), -20.0))
        _draw_law(ax, paper, fitted, ends, times, confidence_level, points.get_color(), not label)
    ax.set_xscale("log")
    mark_axes(ax, paper)
    ax.set(xlabel=style.time_label(unit), ylabel="Failed (%)")
    ax.legend(loc="lower right")
    return ax


def weibull_probability(
    sample: SampleLike | fitting.Fit,
    *,
    fit: fitting.Fit | bool = True,
    confidence_level: float | None = 0.95,
    positions: str = "midpoint",
    label: str | None = None,
    ax: Axes | None = None,
    unit: str | None = None,
) -> Axes:
    r"""Plot the failures on Weibull paper: `probability` for that family.

    The axes are :math:`\log t` and :math:`\log(-\log S)`, which is the vertical data coordinate.
    A Weibull law with no location is a straight line whose slope is the shape.

    Examples
    --------
    >>> ax = lt.plots.weibull_probability(lt.datasets.generator_fans(), unit="hours")
    >>> ax.get_xlabel(), ax.get_xscale()
    ('Time (hours)', 'log')
    """
    return probability(
        sample,
        "weibull",
        fit=fit,
        confidence_level=confidence_level,
        positions=positions,
        label=label,
        ax=ax,
        unit=unit,
    )


def _points(sample: Sample, positions: str) -> tuple[FloatArray, FloatArray]:
    """Return ages, and the log of the share that outlives each."""
    if sample.censoring != "interval":
        times, shares, _ = weibull.plotting_positions(sample, method=positions)
    else:
        _checks.one_of("positions, with intervals,", positions, ("midpoint",))
        curve = survival.turnbull(sample, resolution=0)
        # A flat stretch is drawn at every inspection in it, so that a lull shows.
        rows = sample.rows
        ends = np.concatenate([rows.high[rows.failed], rows.low[rows.failed]])
        times = np.unique(ends[ends >= curve.high[0]])
        least, most = curve.sf_bounds(times)
        jumps = curve.masses * (curve.low == curve.high)
        at = np.minimum(np.searchsorted(curve.high, times), jumps.size - 1)
        shares = 1 - least - np.where(curve.high[at] == times, jumps[at] / 2, 0.0)
        known = (least == most) & (shares > 0) & (shares < 1 - 1e-12)
        times, shares = times[known], shares[known]
        if times.size == 0:
            raise ValueError("At no age is the share failed between 0% and 100%: nothing to plot.")
    if times[0] == 0:
        raise ValueError("A failure at time 0 has no place on the log axis of a probability plot.")
    return times, np.log1p(-np.minimum(shares, 1 - 1e-16))


def _draw_law(
    ax: Axes,
    paper: Paper,
    fitted: fitting.Fit,
    ends: FloatArray,
    times: FloatArray,
    confidence_level: float | None,
    colour: Any,
    named: bool,
) -> None:
    grid = np.linspace(ends[0], ends[1], 8 * _BAND_POINTS)
    name = fitted._title().partition(" fit")[0]
    for parameter in {"shape", "sigma"} & {*fitted.parameters}:
        name += f", {parameter} {fitted.parameters[parameter]:.3g}"
    ages = fitted.quantile(paper.share(grid))
    line = np.where((ages > 0) & (ages < np.inf), ages, np.nan)  # what a log axis can show
    ax.plot(line, grid, color=colour, linewidth=1.2, label=name if named else None)
    regular = fitted.family in FAMILIES and "location" not in fitted.estimated
    if confidence_level and fitted.method == "mle" and regular:
        grid = np.linspace(ends[0], ends[1], _BAND_POINTS)
        limits = fitted.quantile_interval(paper.share(grid), confidence_level=confidence_level)
        # With few failures the limits run off for decades, so they do not widen the axis.
        low, high = (np.clip(limit, times[0] / 1e9, times[-1] * 1e9) for limit in limits)
        name = f"{100 * confidence_level:g}% pointwise limits"
        before = ax.dataLim.frozen()
        ax.fill_betweenx(grid, low, high, color=colour, label=name if named else None, **style.BAND)
        ax.dataLim.set(before)


def _thinned(x: FloatArray, y: FloatArray) -> slice | _checks.IntArray:
    """Choose points evenly along a rising curve, which keeps all those in its sparse tails."""
    if x.size <= _MAX_POINTS:
        return slice(None)
    along = (x - x[0]) / (x[-1] - x[0]) + (y - y[0]) / (y[-1] - y[0] or 1.0)
    return np.unique(np.searchsorted(along, np.linspace(0, along[-1], _MAX_POINTS)))


def mark_axes(ax: Axes, paper: Paper) -> None:
    """Mark the heights in per cent failed, and the ages in round numbers."""
    bottom, top = ax.dataLim.intervaly
    margin = max(0.04 * (top - bottom), 0.1)
    bottom, top = bottom - margin, top + margin
    ticks: dict[float, str] = {}
    for share in _TICKS:
        height = float(paper.height(np.log1p(-share)))
        if bottom <= height <= top and all(abs(height - y) > (top - bottom) / 15 for y in ticks):
            ticks[height] = f"{100 * share:g}"
    ax.set_yticks(sorted(ticks), [ticks[height] for height in sorted(ticks)])
    ax.set_ylim(bottom, top)
    decades = np.ptp(np.log10(ax.get_xlim()))
    if decades < 3:
        # How many labels fit side by side. A digit is about two thirds of the font's size wide.
        digits = max(len(f"{float(f'{age:.1g}'):g}") for age in ax.get_xlim())
        size = ax.xaxis.get_major_ticks(1)[0].label1.get_fontproperties().get_size_in_points()
        room = 72 * ax.bbox.width / ax.figure.dpi / (size * (digits + 0.5) * 2 / 3)
        subs = (1, 2, 5) if room > decades / 0.3 else (1, 3) if room > decades / 0.47 else (1,)
        evenly = MaxNLocator(int(np.clip(room / (1 + 2 * decades), 2, 6)))
        ax.xaxis.set_major_locator(LogLocator(subs=subs) if decades > 0.7 else evenly)
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    else:
        ax.set_xscale("log")
    ax.xaxis.set_minor_formatter(NullFormatter())
