"""Location in several dimensions: the spherical M-estimate, and peeling the convex hull."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import spatial, special

from lifetest import _checks
from lifetest._checks import BoolArray, FloatArray
from lifetest.numerics.functions import Function, evaluate
from lifetest.robust._inputs import matrix, scale_option, warn_zero_scale
from lifetest.robust._roots import best_step
from lifetest.robust.fits import root_sum_of_squares

_MAX_STEPS = 10_000
_PLAIN_STEPS = 200  # reweighting crawls if the points are nearly in line and few are intact
_TOLERANCE = 1e-12
_MAX_HULL_DIMENSION = 6
_FLAT = 1e-11  # points this thin in some direction, beside their width, lie in a plane


def spherical_estimate(
    points: ArrayLike, *, k: float = 2.0, scale: float | str = "mad", psi: Function | None = None
) -> FloatArray:
    r"""Estimate the centre of a spherically symmetric cloud of points.

    The centre :math:`T` solves :math:`\sum \psi(r_i/s)(x_i - T)/r_i = 0`, where :math:`r_i` is the
    distance of :math:`x_i` from it. It is found by reweighted means from the coordinate medians.

    Parameters
    ----------
    points : array_like
        One row for each point. The columns must be in the same unit and scatter alike.
    k : float
        Distances are clipped at `k` times the scale. Raise it with the dimension;
        `least_favourable` gives the best for a share of gross errors.
    scale : "mad" or float
        The standard deviation :math:`s` of one coordinate. ``"mad"`` takes, at each step, the
        median distance over that of a standard normal law; if this is zero there is a warning.
    psi : callable, optional
        A score of the distance to use in place of clipping at `k`, such as `LeastFavourable.psi`.

    Returns
    -------
    ndarray
        The coordinates of the centre.

    References
    ----------
    Huber (1968), section 9.2.

    Examples
    --------
    >>> lt.robust.spherical_estimate([[1, 0], [-1, 0], [0, 1], [0, -1], [90, 0]], scale=1).round(6)
    array([0.5, 0. ])
    """
    table = matrix("points", points)
    k, scale = _checks.positive("k", k), scale_option(scale, ("mad",))
    origin = np.median(table, axis=0)
    table = table[np.lexsort(table.T)] - origin
    normal_median = math.sqrt(special.chdtri(table.shape[1], 0.5))
    centre = np.zeros_like(origin)
    for count in range(_MAX_STEPS):
        distances = root_sum_of_squares(table - centre)
        typical = float(np.median(distances))
        spread = typical / normal_median if isinstance(scale, str) else scale
        if spread == 0:
            warn_zero_scale("spherical_estimate")
            return origin + centre
        z = np.maximum(distances / spread, 1e-150)
        weights = (np.minimum(z, k) if psi is None else evaluate("psi", psi, z)) / z
        if weights.min() < 0 or weights.sum() == 0:
            raise ValueError("psi must not be negative, and must be positive for some point.")
        pulls = weights[:, None] * (table - centre)
        step = pulls.sum(axis=0) / weights.sum()
        centre = centre + step
        if np.abs(step).max() <= _TOLERANCE * np.abs(pulls).sum() / weights.sum():
            return origin + centre
        if psi is None and count >= _PLAIN_STEPS:
            centre = centre + k * spread * _newton_step((table - centre) / (k * spread))
    raise ValueError(
        f"The spherical estimate did not converge in {_MAX_STEPS:,} steps. Raise k, or give a "
        "larger known scale."
    )


def _newton_step(residuals: FloatArray) -> FloatArray:
    """Return Newton's step, cut to its best length, for residuals clipped to a length of 1."""

    def pull(shifted: FloatArray) -> FloatArray:
        return (1 / np.maximum(root_sum_of_squares(shifted), 1)) @ shifted

    lengths = np.maximum(root_sum_of_squares(residuals), 1)
    outward = residuals / lengths[:, None] * (lengths > 1)[:, None]
    # A clipped point bends the loss only across its own direction. The ridge keeps steps finite.
    curvature = (1 + 1e-10) * np.sum(1 / lengths) * np.eye(residuals.shape[1])
    direction = np.linalg.solve(curvature - (outward.T / lengths) @ outward, pull(residuals))
    return direction * best_step(lambda t: float(pull(residuals - t * direction) @ direction))


def peel(points: ArrayLike, *, layers: int = 1) -> FloatArray:
    """Remove the corners of the convex hull, `layers` times over: trimming in several dimensions.

    Points that coincide go together, and a point inside an edge or face is not a corner. A linear
    change of coordinates does not change which points are left.

    Parameters
    ----------
    points : array_like
        One row for each point, with at most 6 columns, since the cost of a hull grows
        exponentially with the dimension.
    layers : int
        How many hulls to remove. Some point must be left.

    Returns
    -------
    ndarray
        The rows that are left, in the order given. Their mean is Tukey's estimate.

    References
    ----------
    Huber (1968), section 9.2.

    Examples
    --------
    >>> lt.robust.peel([[0, 0], [9, 0], [0, 9], [1, 1], [2, 3]])
    array([[1., 1.],
           [2., 3.]])
    """
    table = matrix("points", points)
    layers = _checks.count("layers", layers, minimum=0)
    if table.shape[1] > _MAX_HULL_DIMENSION:
        raise ValueError(
            f"points has {table.shape[1]} columns, and peeling takes at most "
            f"{_MAX_HULL_DIMENSION}. Use robust.spherical_estimate instead."
        )
    distinct, place = np.unique(table, axis=0, return_inverse=True)
    left = np.arange(len(distinct))
    for layer in range(layers):
        left = left[~_corners(distinct[left])]
        if left.size == 0:
            raise ValueError(f"No point would be left; layers can be at most {layer} here.")
    return table[np.isin(place.ravel(), left)]


def _corners(points: FloatArray) -> BoolArray:
    """Mark the extreme points, working in the line, plane or space that the points span."""
    if len(points) == 1:
        return np.ones(1, dtype=bool)
    centred = points - np.median(points, axis=0)
    widths = np.abs(centred).max(axis=0)
    centred = centred[:, widths > 0] / widths[widths > 0]
    _, lengths, axes = np.linalg.svd(centred - centred[0], full_matrices=False)
    spanned = axes[lengths > _FLAT * lengths[0]]
    coordinates = centred if len(spanned) == centred.shape[1] else centred @ spanned.T
    if len(spanned) == 1:
        corners = [coordinates.argmin(), coordinates.argmax()]
    else:
        try:
            corners = spatial.ConvexHull(coordinates).vertices
        except spatial.QhullError as error:
            raise ValueError(
                "The points lie too nearly in a plane to have a clear hull."
            ) from error
    return np.isin(np.arange(len(points)), corners)
