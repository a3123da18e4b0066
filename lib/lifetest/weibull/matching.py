"""Estimators that equate summaries of the sample to those of the law.

Each takes the parameters that it can hold, None where free, and returns all three.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.numerics.search import NoEstimateError, exp_or_inf
from lifetest.sample import Sample
from lifetest.sample.lifetimes import TIE_TOLERANCE
from lifetest.weibull import moments
from lifetest.weibull.positions import Percentiles

Parameters = tuple[float, float, float]

_SHAPE_OF_LEAST_MEAN = 2.166226964  # where gamma(1 + 1/shape) has its minimum
_SHAPES = (5e-3, 1e13)  # the range in which an equation for the shape is solved
#: Default probabilities, by (shape is free, scale is free, location is free).
_PROBABILITIES = {
    (True, False, False): (0.97,),
    (False, True, False): (0.797,),
    (False, False, True): (0.17,),
    (True, True, False): (0.17, 0.97),
    (False, True, True): (0.05, 0.797),
    (True, True, True): (0.02, 0.4, 0.97),
}


def by_moments(
    sample: Sample, shape: float | None, scale: float | None, location: float | None
) -> Parameters:
    """Match the mean, and the variance and skewness as far as they are needed."""
    unit = float(sample.times.max()) or 1.0  # keeps the powers within range
    mean = float(np.mean(sample.times / unit))
    deviations = sample.times / unit - mean
    spread = math.sqrt(np.mean(deviations**2))
    if spread <= TIE_TOLERANCE and (shape is None or (scale is None and location is None)):
        raise NoEstimateError("The lifetimes are all equal, so they fit no Weibull distribution.")
    if shape is None and location is None:
        skew = float(np.mean((deviations / spread) ** 3))
        shape = _solve(moments.skewness, skew, f"a skewness of {skew:.4g} (the least is -1.1395)")
    elif shape is None and location is not None:
        ratio = spread / (mean - location / unit)
        shape = _solve(moments.variation, ratio, f"a coefficient of variation of {ratio:.4g}")
    assert shape is not None
    factor = _mean_factor(shape)
    if scale is None and location is None:
        scale = unit * spread / (factor * moments.variation(shape))
    return _through(mean * unit, factor, shape, scale, location)


def by_mean(
    sample: Sample, shape: float | None, scale: float | None, location: float | None
) -> Parameters:
    """Match the mean alone."""
    mean = float(np.sum(sample.times / sample.n))
    if shape is None:
        assert scale is not None
        assert location is not None
        ratio = (mean - location) / scale
        what = f"a mean of {ratio:.4g} times the scale"
        shape = _solve(_mean_factor, ratio, what, (1e-2, _SHAPE_OF_LEAST_MEAN), twice_below=1.0)
    return _through(mean, _mean_factor(shape), shape, scale, location)


def by_mode(
    mode: float, shape: float | None, scale: float | None, location: float | None
) -> Parameters:
    """Match the mode alone."""
    if shape is None:
        assert scale is not None
        assert location is not None
        ratio = (mode - location) / scale
        what = f"a mode of {ratio:.4g} times the scale"
        shape = _solve(_mode_factor, ratio, what, (1 + 1e-15, 1e7))
    return _through(mode, _mode_factor(shape), shape, scale, location)


def by_median_and_mode(sample: Sample, mode: float, location: float) -> Parameters:
    """Solve for the shape from the ratio of the median to the mode."""
    median = Percentiles(sample).at(0.5)
    if min(median, mode) <= location:
        raise NoEstimateError("The median and the mode must lie above the location.")

    def ratio(shape: float) -> float:
        return math.log(2) ** (1 / shape) / _mode_factor(shape)

    observed = (median - location) / (mode - location)
    what = f"a median of {observed:.4g} times the mode"
    turn = optimize.minimize_scalar(ratio, bounds=(3, 20)).x if observed < 1 else 4.0
    shape = _solve(ratio, observed, what, (1 + 1e-15, turn), twice_below=1.0)
    return _through(median, math.log(2) ** (1 / shape), shape, None, location)


def by_percentiles(
    sample: Sample,
    probabilities: ArrayLike | None,
    shape: float | None,
    scale: float | None,
    location: float | None,
) -> Parameters:
    """Match one percentile for each free parameter."""
    percentiles = Percentiles(sample)
    defaults = _PROBABILITIES[shape is None, scale is None, location is None]
    if probabilities is None:
        chosen = [p * percentiles.reach for p in defaults]
    else:
        chosen = checked_probabilities(probabilities, len(defaults))
    times = [percentiles.at(p) for p in chosen]
    hazards = [-math.log1p(-p) for p in chosen]
    if len({*times, location}) <= len(times) or (location is not None and times[0] < location):
        raise NoEstimateError(
            f"The percentiles at {', '.join(f'{p:.3g}' for p in chosen)} coincide with each other "
            'or with the location. Choose other probabilities, or use method="mle".'
        )
    if shape is None and location is None:
        low, high = (math.log(hazards[i] / hazards[1]) for i in (0, 2))
        gaps = (times[2] - times[1]) / (times[1] - times[0])

        def ratio(shape: float) -> float:
            return -math.expm1(min(high / shape, 700)) / math.expm1(low / shape)

        shape = _solve(ratio, gaps, f"percentiles whose gaps are in the ratio {gaps:.4g}")
    elif shape is None and location is not None:
        # The line on Weibull paper goes through a second percentile, or the known scale.
        time, hazard = (times[1] - location, hazards[1]) if scale is None else (scale, 1.0)
        run = math.log((times[0] - location) / time)
        shape = math.log(hazards[0] / hazard) / run if run else math.inf
        if not 0 < shape < math.inf:
            raise NoEstimateError(
                f"No Weibull distribution of this scale has {times[0]:g} as its {chosen[0]:g} "
                'quantile. Use a probability further from 0.632, or method="mle".'
            )
    assert shape is not None
    factors = [exp_or_inf(math.log(hazard) / shape) for hazard in hazards]
    if scale is None and location is None:
        scale = (times[1] - times[0]) / (factors[1] - factors[0])
    return _through(times[0], factors[0], shape, scale, location)


def half_sample_mode(times: FloatArray) -> float:
    """Keep the shortest interval that holds half of the values, until at most two are left."""
    values = np.sort(times)
    slack = TIE_TOLERANCE * values[-1]
    while values.size > 2:
        half = (values.size + 1) // 2
        widths = values[half - 1 :] - values[: values.size - half + 1]
        shortest = np.flatnonzero(widths <= widths.min() + slack)
        start = shortest[(shortest.size - 1) // 2]
        values = values[start : start + half]
    return float(values.mean())


def checked_probabilities(probabilities: ArrayLike, count: int) -> list[float]:
    """Return the caller's probabilities, of which there must be `count`."""
    given = _checks.vector("probabilities", np.atleast_1d(probabilities))
    if given.size != count or (np.diff(given) <= 0).any():
        raise ValueError(
            f"probabilities must hold {count} increasing value(s), one for each free parameter; "
            f"got {given.tolist()}."
        )
    return [_checks.proportion("probabilities", p) for p in given.tolist()]


def _mean_factor(shape: float) -> float:
    return exp_or_inf(math.lgamma(1 + 1 / shape))


def _mode_factor(shape: float) -> float:
    return (1 - 1 / shape) ** (1 / shape) if shape > 1 else 0.0


def _through(
    value: float, factor: float, shape: float, scale: float | None, location: float | None
) -> Parameters:
    """Solve value = location + scale * factor for whichever of the two is free."""
    if location is None:
        assert scale is not None
        return shape, scale, value - scale * factor
    if scale is None and (factor == 0 or value <= location):
        raise NoEstimateError(
            "The summary to be matched is at or below the location, in the sample or in the "
            'distribution, so it says nothing of the scale. Use method="mle".'
        )
    return shape, scale or (value - location) / factor, location


def _solve(
    function: Callable[[float], float],
    target: float,
    what: str,
    shapes: tuple[float, float] = _SHAPES,
    twice_below: float = -math.inf,
) -> float:
    """Return the shape at which a function, monotone over `shapes`, equals `target`."""

    def miss(log_shape: float) -> float:
        return math.asinh(function(math.exp(log_shape))) - math.asinh(target)

    ends = [math.log(shape) for shape in shapes]
    if miss(ends[0]) * miss(ends[1]) > 0:
        raise NoEstimateError(f'No Weibull distribution has {what}. Use method="mle".')
    if target < twice_below - TIE_TOLERANCE:  # the function turns, and takes such a value again
        raise NoEstimateError(f'Two Weibull shapes give {what}. Use method="mle" or "moments".')
    return math.exp(optimize.brentq(miss, *ends, xtol=1e-13))
