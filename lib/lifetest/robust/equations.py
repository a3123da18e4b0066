"""M- and R-estimates of location for any score function, and Gregerson's estimate."""

import numpy as np

from lifetest._checks import FloatArray
from lifetest.numerics.functions import Function, evaluate
from lifetest.robust._inputs import mad, ordered, rank_scores, scale_option, warn_zero_scale
from lifetest.robust._roots import middle_root, root_near
from lifetest.sample import SampleLike

_KERNEL_REACH = 10  # scales; a value further away adds nothing to Gregerson's criterion
_CELLS = 8  # grid points to a scale in the search for its peaks


def m_estimate(x: SampleLike, psi: Function, *, scale: float | str = "mad") -> float:
    r"""Return the M-estimate of location, a root :math:`T` of :math:`\sum \psi((x_i - T)/s)`.

    The search starts at the median and stops at the first change of sign. If :math:`\psi` never
    falls, that is the only one. If it returns to zero, there may be other roots further off.

    Parameters
    ----------
    x : array_like
        Measurements, or complete lifetimes.
    psi : callable
        The score function, for an array: negative to the left of zero and positive to the right.
        It may jump.
    scale : "mad" or float
        The scale :math:`s`. If the MAD is zero, the result is the median, with a warning.

    References
    ----------
    Huber (1968), equation (3.2).

    Examples
    --------
    >>> round(lt.robust.m_estimate([1, 2, 3, 4, 100], lambda z: np.clip(z, -2, 2), scale=1), 9)
    3.0
    """
    median, spread, z = _standardise(ordered(x, "m_estimate"), scale, "m_estimate")
    probes = np.geomspace(1e-3, 10, 9)
    left, right = evaluate("psi", psi, -probes), evaluate("psi", psi, probes)
    rise = (right - left)[right != left]
    if rise.size == 0 or rise[0] < 0:
        raise ValueError("psi must rise through zero, as np.tanh does.")
    if spread == 0:
        return median
    reach = max(-z[0], z[-1]) + probes[-1]
    return median + spread * root_near(lambda t: evaluate("psi", psi, z - t), reach=reach)


def _standardise(
    values: FloatArray, scale: float | str, procedure: str
) -> tuple[float, float, FloatArray]:
    """Return the median, the scale, and the values in those terms."""
    median = float(np.median(values))
    scale = scale_option(scale, ("mad",))
    spread = float(mad(values - median) if scale == "mad" else scale)
    if spread == 0:
        warn_zero_scale(procedure)
    return median, spread, (values - median) / (spread or 1.0)


def gregerson(x: SampleLike, *, scale: float | str = "mad") -> float:
    r"""Return Gregerson's estimate, which maximises :math:`\sum \exp\{-(x_i - T)^2/(2s^2)\}`.

    It is the M-estimate with :math:`\psi(z) = z e^{-z^2/2}`. Since that falls beyond 1, raising a
    value more than one scale above the estimate lowers the estimate. Of several peaks the highest
    is returned, and of equal peaks the one nearest to the median.

    Parameters
    ----------
    x, scale
        As in `m_estimate`.

    References
    ----------
    Huber (1968), section 4.

    Examples
    --------
    >>> [round(lt.robust.gregerson([-0.5, 0, 0.5, top], scale=1), 3) for top in (2, 3)]
    [0.144, 0.015]
    """
    median, spread, z = _standardise(ordered(x, "gregerson"), scale, "gregerson")
    if spread == 0:
        return median
    peaks, heights = np.array([_climb(z, start) for start in _rough_peaks(z)]).T
    peaks = peaks[heights >= heights.max() * (1 - 1e-12)]
    distances = np.abs(peaks)
    return median + spread * float(peaks[distances <= distances.min() * (1 + 1e-9)].min())


def _rough_peaks(z: FloatArray) -> FloatArray:
    """Locate, on a grid, every peak of Gregerson's criterion that may be the highest."""
    # Closing up the wide gaps keeps the grid short however far the outliers lie.
    packed = _CELLS * np.cumsum(np.minimum(np.diff(z, prepend=z[0]), _KERNEL_REACH))
    offsets = np.arange(-_KERNEL_REACH * _CELLS, _KERNEL_REACH * _CELLS + 1)
    cell = packed.astype(np.int64)
    size = cell[-1] + 2
    counts = np.bincount(cell, cell + 1 - packed, size) + np.bincount(cell + 1, packed - cell, size)
    height = np.convolve(counts, np.exp(-0.5 * (offsets / _CELLS) ** 2))
    inner = height[1:-1]
    is_peak = (inner >= height[:-2]) & (inner >= height[2:]) & (inner >= 0.98 * height.max())
    cells = np.flatnonzero(is_peak) + 1 + offsets[0]
    nearest = np.searchsorted((packed[1:] + packed[:-1]) / 2, cells)
    return z[nearest] + (cells - packed[nearest]) / _CELLS


def _climb(z: FloatArray, start: float) -> tuple[float, float]:
    """Return the peak next to `start`, and its height."""
    first = np.searchsorted(z, start - 2 * _KERNEL_REACH, "left")
    near = z[first : np.searchsorted(z, start + 2 * _KERNEL_REACH, "right")] - start
    peak = root_near(lambda t: (near - t) * np.exp(-0.5 * (near - t) ** 2))
    return start + peak, float(np.exp(-0.5 * (near - peak) ** 2).sum())


def r_estimate(x: SampleLike, scores: Function) -> float:
    r"""Return the R-estimate: the centre about which a rank test finds the sample most symmetric.

    The :math:`n` values :math:`x_i - T` are ranked together with their negatives and zero, and
    :math:`T` is where the sum of :math:`J(R_i/(2n + 2))` over their ranks changes sign. If the sum
    vanishes on an interval, its midpoint is taken. Huber ranks without the zero. That has the same
    limit, but for Wilcoxon's scores it counts each pair twice and is not `hodges_lehmann`.

    Parameters
    ----------
    x : array_like
        Measurements, or complete lifetimes.
    scores : callable
        The function :math:`J` on (0, 1), for an array: never falling, with
        :math:`J(1 - u) = -J(u)`. For ``u - 0.5``, `hodges_lehmann` is quicker.

    References
    ----------
    Huber (1968), section 3 (iii).

    Examples
    --------
    >>> round(lt.robust.r_estimate([1, 2, 10], lambda u: u - 0.5), 9)
    3.75
    >>> round(lt.robust.r_estimate([1, 2, 3, 4, 100], stats.norm.ppf), 9)
    3.0
    """
    values = ordered(x, "r_estimate")
    upper_half = rank_scores(scores, 2 * values.size + 1, odd=True)[values.size + 1 :]
    median = float(np.median(values))
    deviations = values - median
    if not deviations.any():
        return median

    def terms(centre: float) -> FloatArray:
        residuals = deviations - centre
        order = np.argsort(np.abs(residuals), kind="stable")
        return np.where(residuals[order] > 0, upper_half, -upper_half)

    unit = float(np.abs(deviations[deviations != 0]).min())
    return median + middle_root(terms, deviations[0], deviations[-1], unit)
