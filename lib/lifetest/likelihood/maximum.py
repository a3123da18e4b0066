"""The maximum of the likelihood, and the reason where there is none."""

import math
from collections import Counter

import numpy as np

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.likelihood.ascent import Top, ascend
from lifetest.likelihood.families import Family
from lifetest.likelihood.model import Model
from lifetest.numerics.search import NoEstimateError
from lifetest.sample.lifetimes import TIE_TOLERANCE, SampleRows

#: The search on a long sample starts from a fit to this many rows of each kind, or one in so many.
_PILOT_ROWS, _PILOT_STRIDE = 4000, 100
ADVICE = "Give weibull.fit a shape= from experience, or fit the exponential distribution."
BOUND = "exponential.fit, and weibull.fit with shape=, give a lower confidence limit for the life."


def climb(model: Model, near: FloatArray | None = None) -> Top:
    """Search for the maximum, first from any point `near` it. The result says if there is one."""
    floor = None if model.sharpness else 0.0
    if near is None and model.rows.low.size > 20 * _PILOT_ROWS:
        near = _from_pilot(model)
    # The search may fail, if the pilot missed a row far out in its tail.
    if near is not None and (top := ascend(model.evaluate, near, floor)).is_maximum:
        return top
    return ascend(model.evaluate, _start(model), floor)


def maximise(model: Model, near: FloatArray | None = None) -> Top:
    """Return the maximum of a model without conditions, or say why there is none."""
    top = climb(model, near)
    if not top.is_maximum:
        raise no_maximum(model.family, why_none(model, top))
    return top


def check_rows(family: Family, rows: SampleRows, *, sharpness: float | None, one_law: bool) -> None:
    """Refuse rows on which the likelihood plainly has no maximum."""
    low, high = rows.low, rows.high
    earliest, latest = float(high.min()), float(low.max())
    sharpness = family.sharpness or sharpness
    if earliest == math.inf:
        raise NoEstimateError(
            f"No unit failed, so there is no {family.title} fit: the likelihood rises for ever "
            f"with the scale. {BOUND}"
        )
    if earliest == 0 and sharpness != 1:
        position = _checks.first(high == 0)
        raise ValueError(
            f"Row {position} is a failure at 0, but a {family.title} life exceeds zero, and the "
            "fit takes its logarithm. If the times are rounded, give resolution= and rounding="
            '"down" or "nearest". Otherwise treat units that were dead on arrival separately.'
        )
    if not (low > rows.entry).any():
        raise no_maximum(
            family,
            "every unit had failed when it was first seen, so the likelihood rises as life "
            "shrinks to zero. Inspect earlier.",
        )
    if sharpness or not one_law or latest > earliest * (1 + TIE_TOLERANCE):
        return
    if rows.exact.any():
        reason = (
            f"every failure is, or may be, at the longest time in the sample, {earliest:g}, so "
            "the likelihood grows without limit as the distribution narrows to that age."
        )
    elif latest >= earliest * (1 - TIE_TOLERANCE):
        reason = (
            f"the data fix only the share failed by age {earliest:g}, and one share cannot fix "
            "two parameters."
        )
    else:
        reason = (
            f"every life may have ended between the ages {latest:g} and {earliest:g}, so the "
            "likelihood rises as the distribution narrows to any age there."
        )
    raise no_maximum(family, f"{reason} {ADVICE}")


def no_maximum(family: Family, reason: str) -> NoEstimateError:
    return NoEstimateError(f"No finite maximum of the {family.title} likelihood exists: {reason}")


def why_none(model: Model, top: Top) -> str:
    """Say where a search that found no maximum was heading."""
    rows = model.rows
    if (rows.entry > 0).all():
        return (
            "every unit entered late, and the likelihood rises as more and more of the "
            "distribution is put before the first entry. Add units that were watched from new. "
            f"{ADVICE}"
        )
    if not model.sharpness and top.point[-1] > 100 * _first_sharpness(model):
        return f"the data show no scatter, and it rises as the distribution narrows. {ADVICE}"
    if not rows.exact.any():
        return (
            "the share found failed does not rise with age, or is known at too few ages, so it "
            f"does not fall as the distribution spreads. {ADVICE}"
        )
    return f"it keeps rising towards the edge of the family. {ADVICE}"


def _first_sharpness(model: Model) -> float:
    oldest = max(float((b.y if b.upper is None else b.upper).max()) for b in model.blocks)
    spread = max(model.spread, oldest / 5)
    return model.family.sharpness_for_spread(spread if spread > 1e-12 else 1.0)


def _start(model: Model) -> FloatArray:
    """Match the spread of the failures, and their count to the count expected."""
    family = model.family
    s = model.sharpness or _first_sharpness(model)
    power = s if family.is_location_scale else min(s, math.sqrt(s))
    ages = [block for block in model.blocks if block.kind != "entry"]
    peak = max(float(block.y.max()) for block in ages)
    exposure = sum(float(block.weights @ np.exp(power * (block.y - peak))) for block in ages)
    log_hazard = math.log(model.n_failures / exposure) - power * peak
    z = float(family.z_at(family.link(-math.exp(max(log_hazard, -500))), s))
    theta = np.zeros(model.size)
    theta[-1] = s
    theta[: model.n_coefficients] = 0.0
    theta[0] = family.shift(s) - z
    return theta


def _from_pilot(model: Model) -> FloatArray | None:
    """Fit a thinned sample, in which each kind of row keeps its total count."""
    blocks, sizes = [block for block in model.blocks if block.kind != "entry"], Counter[str]()
    for block in blocks:
        sizes[block.kind] += block.y.size
    parts = []
    for block in blocks:
        stride = 1 + min(sizes[block.kind] // _PILOT_ROWS, _PILOT_STRIDE)
        places = block.places[::stride].copy()
        parts.append(
            (places, block.x[1:, ::stride], np.full(places.size, block.y.size / places.size))
        )
    kept, x, factors = map(np.hstack, zip(*parts, strict=True))
    rows = model.rows.where(kept)._replace(counts=model.rows.counts[kept] * factors)
    pilot = Model(model.family, rows, x.T, sharpness=model.sharpness)
    top = climb(pilot)
    if not top.is_maximum:
        return None
    theta, k = top.point.copy(), model.n_coefficients
    slope = model.family.slope(model.sharpness_of(theta))
    theta[0] = pilot.x(np.zeros(k - 1)) @ theta[:k] - slope * (model.origin - pilot.origin)
    theta[1:k] /= pilot.widths
    return theta
