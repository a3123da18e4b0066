"""The laws that a fit leaves plausible, each with a weight: a confidence distribution.

The sharpness is spread as its confidence limits of all levels are, and the scale likewise with the
sharpness held. Both come from the modified likelihood root. For a location-scale family and a test
that is complete or stopped at a failure, this approximates the exact pivotal law. The laws lie on a
fixed lattice, so nothing is random.
"""

import copy
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import interpolate, special

from lifetest import weibull
from lifetest._checks import FloatArray
from lifetest.likelihood.ascent import ascend
from lifetest.likelihood.families import FAMILIES, Family
from lifetest.likelihood.fit import Fit
from lifetest.likelihood.maximum import climb
from lifetest.likelihood.profile import Profile, Quantity
from lifetest.likelihood.solution import NoFailure, Solution

#: The least error rate that the lattice reaches out to.
LEAST_ERROR = 0.0005

_REACH = 3.6  # standard errors
_SHARPNESSES = np.linspace(-_REACH, _REACH, 121)
# Each sharpness has 16 scales, staggered by the golden ratio so that together they fill the axis.
_STAGGER = (np.arange(_SHARPNESSES.size) * (math.sqrt(5) - 1) / 2) % 1
_SCALES = (np.arange(16) + _STAGGER[:, None]) * (_REACH / 8) - _REACH
_LONE = np.linspace(-_REACH, _REACH, 721)
_NORMAL_FROM = 5000  # failures, from which Wald's limits are as good


class Plausible(NamedTuple):
    """Laws with a row for each sharpness, and on it several log scales.

    `sharpness_errors` and `scale_errors` are standard errors from the estimate.
    """

    family: Family
    location: float
    sharpnesses: FloatArray
    log_scales: FloatArray
    sharpness_errors: FloatArray
    scale_errors: FloatArray

    @property
    def weights(self) -> FloatArray:
        """The confidence in each law, row by row."""
        return special.softmax(
            -(self.sharpness_errors[:, None] ** 2 + self.scale_errors**2).ravel() / 2
        )

    def rim(self, radius: float) -> "Plausible":
        """Return each sharpness's least and greatest scale within so many standard errors."""
        kept = np.abs(self.sharpness_errors) <= radius + 1e-9
        errors = self.sharpness_errors[kept]
        edges = np.sqrt(np.maximum(radius**2 - errors**2, 0.0))[:, None] * [-1, 1]
        scales = list(map(np.interp, edges, self.scale_errors[kept], self.log_scales[kept]))
        return Plausible(*self[:2], self.sharpnesses[kept], np.array(scales), errors, edges)

    def hazards(self, ages: FloatArray) -> FloatArray:
        """Return the cumulative hazards, with a row for each law and a column for each age."""
        family, started = self.family, ages > self.location
        logs = np.log(np.where(started, ages - self.location, 1.0))
        with np.errstate(all="ignore"):
            hazards = [
                family.cumulative_hazard(logs - scales[:, None], s)
                for s, scales in zip(self.sharpnesses.tolist(), self.log_scales, strict=True)
            ]
            return np.where(started, np.concatenate(hazards), 0.0)

    def means(self) -> FloatArray:
        """Return the mean life under each law, which can be infinite."""
        logs = np.array(
            [self.family.z_of_mean(s) / self.family.slope(s) for s in self.sharpnesses.tolist()]
        )
        with np.errstate(over="ignore"):
            return self.location + np.exp(self.log_scales + logs[:, None]).ravel()

    def parts(self) -> Iterator["Plausible"]:
        """Yield the laws a few at a time and in order, for their hazards alone, to bound memory."""
        for k, scales in enumerate(self.log_scales):
            for some in np.array_split(scales, max(scales.size // 16, 1)):
                yield self._replace(sharpnesses=self.sharpnesses[k : k + 1], log_scales=some[None])


def has_limits(fit: object) -> bool:
    """Say whether `plausible` can allow for everything that was estimated."""
    return isinstance(fit, Fit) and fit.family in FAMILIES and "location" not in fit.estimated


def plausible(fit: Fit) -> Plausible:
    """Return the confidence distribution of a fit's law. With no failures it bounds the risk."""
    if not {"scale", "mu"} & {*fit.estimated}:
        z = np.linspace(-_REACH, _REACH, 9)
        if fit.method != "mle":
            fit = weibull.fit(fit._sample, scale=fit.scale, location=fit.location, resolution=0)
        shapes = [fit._limit("shape", 0.0, each, "auto") for each in z.tolist()]
        sharpnesses = np.interp(_SHARPNESSES, z, np.clip(shapes, 1e-6, 1e6))
        errors = np.zeros((sharpnesses.size, 1))
        scales = errors + math.log(fit.scale)
    elif isinstance(solution := fit._solution, NoFailure):
        sharpnesses, errors = np.array([solution.sharpness]), _LONE[None]
        scales = solution.log_reach - np.log(-special.log_ndtr(_LONE[None])) / solution.sharpness
    else:
        sharpnesses, scales, errors = _spread(solution)
    sharpness_errors = _SHARPNESSES if sharpnesses.size > 1 else np.zeros(1)
    return Plausible(fit._family, fit.location, sharpnesses, scales, sharpness_errors, errors)


def _spread(solution: Solution) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return sharpnesses, log scales, and each scale's standard errors from the estimate."""
    profile, x, model = solution.profile, solution.x, solution.profile.model
    family, sharpness = model.family, solution.sharpness
    method = "auto" if model.n_failures < _NORMAL_FROM else "wald"
    if model.sharpness:
        scales = _log_scales(profile, x, method, _LONE[None])
        return np.array([sharpness]), scales + model.origin, _LONE[None]
    error = math.sqrt(solution.covariance()[1, 1])
    root = partial(profile.root, Quantity("sharpness", x), method=method)
    roots, logs = _walk(root, math.log(sharpness), min(error, 0.7), 1.25, 7.0)
    sharpnesses = np.exp(_between(roots, logs, _SHARPNESSES))
    # At an age near the failures, the share failed is nearly straight in the sharpness.
    age = x[1:] @ profile.top.point[1 : x.size] / family.slope(sharpness)
    nodes, links = [], []
    with np.errstate(all="ignore"):
        for s in np.exp(logs).tolist():
            if (held := _held(profile, s)) is not None:
                z = family.slope(s) * (age - _log_scales(held, x, method, _SCALES))
                nodes.append(s)
                links.append(np.clip(family.link_at(z, s), *family.link_range))
        shares = np.array([np.interp(sharpnesses, nodes, unit) for unit in np.eye(len(nodes))])
        mixed = np.einsum("nf,nfs->fs", shares, np.array(links))
        drops = [
            family.z_at(row, s) / family.slope(s) for row, s in zip(mixed, sharpnesses, strict=True)
        ]
    return sharpnesses, model.origin + age - np.array(drops), _SCALES


def _held(profile: Profile, sharpness: float) -> Profile | None:
    """Return the maximum with the sharpness taken as known, if there is one."""
    model = copy.copy(profile.model)
    model.sharpness, model.size = sharpness, model.n_coefficients
    if not (top := climb(model)).is_maximum:
        top = ascend(model.evaluate, profile.top.point[:-1])
    return Profile(model, top) if top.is_maximum else None


def _log_scales(profile: Profile, x: FloatArray, method: str, z: FloatArray) -> FloatArray:
    """Return the limits of the log scale at these normal points, for a known sharpness."""
    scale = Quantity("scale", x)
    gradient = profile.gradient(scale)
    error = math.sqrt(gradient @ profile.covariance @ gradient)
    root = partial(profile.root, scale, method=method)
    roots, values = _walk(root, profile.estimate(scale), error, 1.85, 60 * error, 0.15 * error)
    return _between(roots, values, z)


def _walk(
    root: Callable[[float], float],
    centre: float,
    error: float,
    stride: float,
    farthest: float,
    offset: float = 0.0,
) -> tuple[FloatArray, FloatArray]:
    """Tabulate a rising root at steps of about `stride`, until it reaches out or levels off."""
    # The root is dearer at the estimate itself, so the two sides may start `offset` from it.
    start = root(centre + offset), centre + offset
    points = [start]
    for side in (-1, 1):
        (z, value), step = start, stride * error
        for _ in range(14):
            if side * z >= _REACH - 0.2 or abs(value - centre) >= farthest:
                break
            trial = min(max(value + side * step, centre - farthest), centre + farthest)
            found = root(trial)
            rise = side * (found - z)
            if rise > 2 * stride:
                step *= max(stride / rise, 0.2)
                continue
            # A root that levels off sets no limit: go on, and leave the rest of the weight there.
            z, value = (found if rise > 1e-6 else z + side * 1e-6), trial
            points.append((z, value))
            step *= min(stride / max(rise, 1e-6), 3.0)
    roots, values = np.array(sorted(points)).T
    return roots, values


def _between(roots: FloatArray, values: FloatArray, z: FloatArray) -> FloatArray:
    curve = interpolate.PchipInterpolator(roots, values)
    return np.asarray(curve(np.clip(z, roots[0], roots[-1])))
