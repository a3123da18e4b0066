"""A SciPy law seen as a point in a parametric family, with derivatives in its parameters."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from scipy import integrate, special, stats

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.laws.adapter import as_law

#: One name, several, or None for every parameter that leaves the support fixed.
Parameters: TypeAlias = str | Sequence[str] | None

# The relative step of the central differences. Smooth laws lose 1e-9 to rounding; where the density
# has a corner, as Laplace's does, the error is about the step itself.
_STEP = 2.0**-22
_TAIL = 32.0  # integrals stop this far out in log odds, leaving a probability of 1e-14


@dataclass(frozen=True)
class Model:
    """A law at location 0 and scale 1, and its free parameters. Hashable, to key the caches.

    `free` indexes the parameters in SciPy's order: the shapes, then location and scale.
    """

    family: Any
    shapes: tuple[float, ...]
    free: tuple[int, ...]

    def slopes(self, method: str, z: FloatArray) -> FloatArray:
        """Differentiate a method of the law in each free parameter, along a new last axis."""
        points, widths = _neighbours(self)
        with np.errstate(all="ignore"):
            values = getattr(self.family, method)(z[..., None], *points)
            return (values[..., ::2] - values[..., 1::2]) / widths

    def quantile(self, log_odds: FloatArray) -> FloatArray:
        """Return the quantiles whose probabilities have these log odds, accurate in both tails."""
        z = np.empty_like(log_odds)
        lower = log_odds <= 0
        z[lower] = self.family.ppf(special.expit(log_odds[lower]), *self.shapes)
        z[~lower] = self.family.isf(special.expit(-log_odds[~lower]), *self.shapes)
        return z

    def knots(self, marks: FloatArray) -> FloatArray:
        """Cut the line of log odds at `marks`, and wherever else an integral of scores should be.

        The cuts end at the largest mark, or far in the upper tail if that is infinite.
        """
        finite = marks[np.isfinite(marks)]
        low = finite.min(initial=0.0) - _TAIL
        high = marks.max() if np.isfinite(marks.max()) else finite.max(initial=0.0) + _TAIL
        corner = special.logit(self.family.cdf(0.0, *self.shapes))  # the usual place for one
        knots = np.unique([*np.arange(2 * np.ceil(low / 2), high, 2.0), high, corner, *finite])
        knots = knots[(low <= knots) & (knots <= high)]
        # Far out a quantile may round to the end of the support, where there is no score.
        usable = np.isfinite(self.slopes("logpdf", self.quantile(knots))).all(axis=-1)
        needed = np.isin(knots, finite) | (np.abs(knots) <= _TAIL / 2)
        if np.any(needed & ~usable):
            raise ValueError(
                f"The scores of this {self.family.name} distribution cannot be computed in its "
                "tails: its quantiles round to the end of its support. Use milder parameters."
            )
        return knots[usable]


@dataclass(frozen=True)
class Point:
    """A `Model` with the location and scale that carry it to the user's units."""

    model: Model
    loc: float
    scale: float

    @property
    def units(self) -> FloatArray:
        """The size of a standard step in each free parameter: 1 for a shape, else the scale."""
        return np.where(np.array(self.model.free) < len(self.model.shapes), 1.0, self.scale)

    def moved(self, shift: FloatArray) -> "Point":
        """Add `shift` to the free parameters."""
        values = np.array([*self.model.shapes, self.loc, self.scale])
        values[list(self.model.free)] += shift
        if np.isnan(self.model.family.support(*values)).any():
            raise ValueError("The shift takes a parameter out of its range; use a smaller one.")
        *shapes, loc, scale = values.tolist()
        return Point(Model(self.model.family, tuple(shapes), self.model.free), loc, scale)


def locate(law: Any, parameters: Parameters) -> Point:
    """Read a law and the names of its free parameters."""
    law = as_law("law", law)
    family = law.dist
    # Freezing copies the family. Going back to SciPy's own lets equal laws share cached results.
    if type(original := getattr(stats, str(family.name), None)) is type(family):
        family = original
    names = _names(family)
    given = {"loc": 0.0, "scale": 1.0} | dict(zip(names, law.args, strict=False)) | law.kwds
    values = [_checks.finite(f"The distribution's {name}", given[name]) for name in names]
    *shapes, loc, scale = values
    model = _model(family, tuple(shapes), None if parameters is None else listed(parameters))
    return Point(model, loc, scale)


def listed(parameters: Parameters) -> tuple[str, ...]:
    """Return one name, several or none as a tuple."""
    if parameters is None:
        return ()
    several = np.iterable(parameters) and not isinstance(parameters, str)
    return tuple(map(str, parameters)) if several else (str(parameters),)


def integrals(integrand: Callable[[FloatArray], FloatArray], knots: FloatArray) -> FloatArray:
    """Integrate over probability between each two knots, which are log odds.

    `integrand` maps log odds of shape (points, pieces) to values of shape (points, pieces, i, j),
    scaled so that an absolute error of 1e-7 is negligible.
    """
    widths = np.diff(knots)

    def pieces(position: FloatArray) -> FloatArray:
        log_odds = knots[:-1] + position * widths
        weights = widths * special.expit(log_odds) * special.expit(-log_odds)
        return integrand(log_odds) * weights[..., None, None]

    result = integrate.cubature(pieces, [0.0], [1.0], rtol=0, atol=1e-7, max_subdivisions=60)
    if not np.all(result.error < 1e-6):
        raise ValueError(
            "The integral of the scores did not converge. The distribution's density may jump, "
            "which Johnson's assumptions exclude, or be too flat to differentiate at so small a "
            "fraction."
        )
    return result.estimate


def _names(family: Any) -> list[str]:
    return [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]


@lru_cache(maxsize=256)
def _model(family: Any, shapes: tuple[float, ...], chosen: tuple[str, ...] | None) -> Model:
    names = _names(family)
    support = family.support(*shapes)
    points = _neighbours(Model(family, shapes, tuple(range(len(names)))))[0]
    ends = np.transpose(np.broadcast_arrays(*family.support(*points), points[0])[:2])
    fixed = (ends == support).reshape(len(names), 4).all(axis=1)
    if chosen is None:
        if not fixed.any():
            raise ValueError(
                f"Every parameter of this {family.name} distribution moves its support."
            )
        return Model(family, shapes, tuple(np.flatnonzero(fixed).tolist()))
    index = {name: position for position, name in enumerate(names)} | {"location": len(shapes)}
    if len(shapes) == 1:
        index["shape"] = 0
    free = tuple(index[_checks.one_of("Each parameter", name, index)] for name in chosen)
    if not free or len(set(free)) < len(free):
        raise ValueError(f"Name at least one parameter, and each only once; got {chosen}.")
    for name, position in zip(chosen, free, strict=True):
        if not fixed[position]:
            raise ValueError(
                f"{name!r} moves the support of this {family.name} distribution, so Johnson's "
                "theory does not apply; treat it as known. For a guarantee time use "
                "lifetest.exponential."
            )
    return Model(family, shapes, free)


@lru_cache(maxsize=256)
def _neighbours(model: Model) -> tuple[FloatArray, FloatArray]:
    """Return parameter values a step above and below in each free parameter, and their distance."""
    centre = np.array([*model.shapes, 0.0, 1.0])
    points = np.tile(centre[:, None], 2 * len(model.free))
    for column, index in enumerate(model.free):
        # A parameter that may be zero has no size of its own to set the step by.
        at_zero = model.family.support(*np.where(np.arange(centre.size) == index, 0.0, centre))
        step = _STEP * max(abs(centre[index]), 0.0 if np.isnan(at_zero).any() else 1.0)
        for side, sign in enumerate((1, -1)):
            point = points[:, 2 * column + side]
            point[index] += sign * step
            if np.isnan(model.family.support(*point)).any():  # on the edge of its range
                point[index] = centre[index]
    widths = np.diagonal((points[:, ::2] - points[:, 1::2])[list(model.free)])
    return points, widths
