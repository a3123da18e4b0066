"""Plots that check for a constant failure rate: spacings, total time on test and Q-Q."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from lifetest import exponentiality
from lifetest._checks import FloatArray
from lifetest.plots.style import BAND, REFERENCE, axes, evenly, time_label
from lifetest.sample import SampleLike, require
from lifetest.simulate.engine import DEFAULT_SEED, RNG

_MOST_VERTICES = 2000  # more points than this, of a rising curve, cannot be told apart
_MOST_MARKERS = 60


def spacings(
    sample: SampleLike,
    *,
    resolution: float | None = 0,
    rounding: str | None = None,
    rng: RNG = DEFAULT_SEED,
    unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the normalised spacings against i/(r + 1), with a line at their mean.

    A downward trend points to an increasing failure rate.

    Parameters
    ----------
    sample, resolution, rounding, rng
        As in `lifetest.exponentiality.normalised_spacings`.
    unit, ax
        The unit of time, and where to draw.

    References
    ----------
    Doksum and Yandell (1983), Figure 4.1.

    Examples
    --------
    >>> lt.plots.spacings(lt.datasets.tractor_brakes(), unit="hours").get_ylabel()
    'Normalised spacing (hours)'
    """
    values = exponentiality.normalised_spacings(
        sample, resolution=resolution, rounding=rounding, rng=rng
    )
    ax = axes(ax)
    places = np.arange(1, values.size + 1) / (values.size + 1)
    ax.plot(places, values, "o", label="Spacings", rasterized=values.size > _MOST_VERTICES)
    ax.axhline(values.mean(), label="Their mean", **REFERENCE)
    ax.set(xlim=(0, 1), xlabel="Place in the sequence, $i/(r+1)$")
    ax.set_ylabel(time_label(unit, "Normalised spacing"))
    return ax


def ttt(
    sample: SampleLike,
    *,
    confidence_level: float | None = 0.95,
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    rng: RNG = DEFAULT_SEED,
    label: str = "Sample",
    ax: Axes | None = None,
) -> Axes:
    """Draw the scaled total-time-on-test plot, with a simultaneous band.

    The plot follows the diagonal if the failure rate is constant. It is concave if the rate rises,
    convex if it falls, and convex and then concave for a bathtub.

    Parameters
    ----------
    sample, method, resolution, rounding, rng
        As in `lifetest.exponentiality.ttt_band`. The sample may be censored and truncated.
    confidence_level : float or None
        The level of the band; None draws no band.
    label, ax
        The curve's name in a legend, and where to draw.

    References
    ----------
    Doksum and Yandell (1983), Figures 8.1 and 17.1.

    Examples
    --------
    >>> ax = lt.plots.ttt(lt.datasets.tractor_brakes())
    >>> ax.get_legend_handles_labels()[1]
    ['Sample', '95% band', 'Exponential']
    """
    options: dict[str, Any] = {"resolution": resolution, "rounding": rounding, "rng": rng}
    band = None
    if confidence_level is not None:
        band = exponentiality.ttt_band(
            sample, confidence_level=confidence_level, method=method, **options
        )
    values = exponentiality.ttt_values(sample, **options) if band is None else band.y
    ax = axes(ax)
    share = _from_origin(np.arange(1, values.size + 1) / values.size)
    marker = "o" if values.size <= _MOST_MARKERS else ""
    (curve,) = ax.plot(share, _from_origin(values), marker=marker, markersize=3, label=label)
    if band is not None:
        low, high = _from_origin(band.low), _from_origin(band.high)
        name = f"{100 * band.confidence_level:g}% band"
        ax.fill_between(share, low, high, color=curve.get_color(), label=name, **BAND)
    if "Exponential" not in ax.get_legend_handles_labels()[1]:
        ax.plot([0, 1], [0, 1], label="Exponential", **REFERENCE)
    ax.set(xlim=(0, 1), ylim=(0, 1.01))
    ax.set(xlabel="Share of failures, $i/r$", ylabel="Scaled time on test, $W_i$")
    ax.legend(loc="lower right" if values.mean() > 0.5 else "upper left")
    return ax


def exponential_qq(
    sample: SampleLike,
    *,
    confidence_level: float = 0.95,
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
    unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot exponential quantiles against the ordered lifetimes, with a simultaneous band.

    The points estimate the cumulative hazard: straight for an exponential law, convex if the
    failure rate rises.

    Parameters
    ----------
    sample, confidence_level, method, resolution, rounding, n_resamples, rng, workers
        As in `lifetest.exponentiality.qq_band`. The sample must be complete.
    unit, ax
        The unit of time, and where to draw.

    References
    ----------
    Doksum and Yandell (1983), section 8(a).

    Examples
    --------
    >>> lt.plots.exponential_qq(lt.datasets.tractor_brakes(), unit="hours").get_xlabel()
    'Lifetime (hours)'
    """
    units = require(sample, "exponential_qq", censoring=["none"], instead="plots.ttt")
    band = exponentiality.qq_band(
        units,
        confidence_level=confidence_level,
        method=method,
        resolution=resolution,
        rounding=rounding,
        n_resamples=n_resamples,
        rng=rng,
        workers=workers,
    )
    ax = axes(ax)
    top = 1.05 * max(band.y[-1], band.line[-1])
    large = units.n > _MOST_VERTICES
    (points,) = ax.plot(band.x, band.y, "o", markersize=3, label="Sample", rasterized=large)
    kept = evenly(band.x.size, _MOST_VERTICES)
    low, high = band.low[kept], np.minimum(band.high[kept], top)
    name = f"{100 * band.confidence_level:g}% band"
    ax.fill_between(band.x[kept], low, high, color=points.get_color(), label=name, **BAND)
    ax.plot([0, band.x[-1]], [0, band.line[-1]], label="Exponential", **REFERENCE)
    ax.set(xlim=(0, None), ylim=(0, top))
    ax.set(xlabel=time_label(unit, "Lifetime"), ylabel="Unit exponential quantile")
    ax.legend(loc="upper left")
    return ax


def _from_origin(values: FloatArray) -> FloatArray:
    return np.append(0.0, values[evenly(values.size, _MOST_VERTICES)])
