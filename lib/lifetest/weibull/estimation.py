"""One entry to every estimator of the Weibull law."""

import math
from collections.abc import Iterable
from typing import Literal

from numpy.typing import ArrayLike

from lifetest import _checks
from lifetest._words import listed
from lifetest.likelihood.families import FAMILIES
from lifetest.likelihood.solution import admit, beyond, solve
from lifetest.numerics.search import NoEstimateError, exp_or_inf
from lifetest.sample import Sample, SampleLike, require
from lifetest.sample.lifetimes import TIE_TOLERANCE
from lifetest.weibull import matching, regression
from lifetest.weibull.fitted import WeibullFit
from lifetest.weibull.matching import Parameters
from lifetest.weibull.profile import Likelihood
from lifetest.weibull.threshold import LocationProfile

_NAMES = ("shape", "scale", "location")
_ONE = (("shape",), ("scale",), ("location",))
_SOME = (*_ONE, ("shape", "scale"), ("scale", "location"), _NAMES)
_ANY = (*_SOME, ("shape", "location"))
#: The sets of parameters that each method can estimate.
_METHODS = {
    "mle": _ANY,
    "moments": _SOME,
    "mean": _ONE,
    "median": _ONE,
    "mode": _ONE,
    "median-mode": (("shape", "scale"),),
    "percentiles": _SOME,
    "reliability": _ANY,
    "rank-y-on-x": _ANY,
    "rank-x-on-y": (("shape", "scale"), ("shape",), ("scale",)),
    "intensity": (("shape", "scale"), ("scale",)),
}
_MLE = 'weibull.fit(sample, method="mle")'


def fit(
    sample: SampleLike,
    *,
    method: str = "mle",
    shape: float | None = None,
    scale: float | None = None,
    location: float | Literal["first"] | None = 0.0,
    probabilities: ArrayLike | None = None,
    mode: float | None = None,
    bins: int | ArrayLike | None = None,
    resolution: float | None = None,
    rounding: str | None = None,
    dubey_theta: float | None = None,
    one_step: bool = False,
) -> WeibullFit:
    r"""Fit the Weibull law :math:`S(t) = \exp\{-((t - \gamma)/\theta)^\beta\}`.

    By default the location :math:`\gamma` is 0, and the shape solves the likelihood equation

    .. math:: \frac{1}{\beta} + \frac{1}{r} \sum_i \delta_i \log Y_i
              = \frac{\sum_i Y_i^\beta \log Y_i}{\sum_i Y_i^\beta},
              \qquad \theta^\beta = \frac{1}{r} \sum_i Y_i^\beta,

    where :math:`\delta_i` marks the :math:`r` failures among the times :math:`Y_i`. Entry times
    are subtracted from the sums over all units. Time and memory are linear in the rows.

    Parameters
    ----------
    sample : Sample or array_like
        Lifetimes, with no failure at or before the location. Intervals need ``"mle"``, a known
        location and a free scale. So does a sample with no failure, and a known shape too: the
        scale is then infinite, and has a lower confidence limit.
    method : str
        Only ``"mle"`` gives confidence intervals.

        - ``"mle"``: maximum likelihood, under any right censoring and left truncation. With a
          free location it is the highest interior maximum, as the likelihood is unbounded.
        - ``"moments"``: the shape from the coefficient of variation, or with a free location from
          the skewness; the rest from the variance and the mean. Complete samples.
        - ``"mean"``, ``"median"``, ``"mode"``: one free parameter from that summary. The mean and
          the sample's mode need a complete sample.
        - ``"median-mode"``: shape and scale from these two, for shapes from 1 to 3.26.
        - ``"percentiles"``: one percentile for each free parameter. The percentile at :math:`p`,
          the median too, is order statistic :math:`[np] + 1`; under censoring, the first time at
          which the Kaplan-Meier curve is below :math:`1 - p`.
        - ``"reliability"``: least squares of :math:`\log(-\log S)` on :math:`\log(t - \gamma)`,
          at the midpoints of `plotting_positions`. Any right censoring.
        - ``"rank-y-on-x"``, ``"rank-x-on-y"``: median-rank regression, with a point for each
          failure at Benard's median rank. The first minimises the errors in the height on Weibull
          paper; the second those in log age, and needs a known location. Any right censoring.
        - ``"intensity"``: least squares of the log of `lifetest.intensity.observed_rates` on
          :math:`\log(t - \gamma)`. Any right censoring and left truncation.
    shape, scale : float, optional
        Known values; None estimates them.
    location : float, None or "first"
        A known guarantee time. None estimates it, and the estimate can be negative. ``"first"``
        takes the first failure time, which turns ``"percentiles"`` into Dubey's modified
        percentile estimator. That failure has no logarithm, so the regressions leave it out, and
        so does ``"mle"`` unless the shape is known.
    probabilities : array_like, optional
        For ``"percentiles"``. The defaults are (0.17, 0.97) for shape and scale, (0.02, 0.4, 0.97)
        for all three, (0.05, 0.797) for scale and location, and 0.97, 0.797 or 0.17 for the
        shape, scale or location alone, all multiplied by the share that the sample sees fail.
    mode : float, optional
        For ``"mode"`` and ``"median-mode"``. By default the half-sample mode: the shortest interval
        that holds half of the data is taken again and again.
    bins : int or array_like, optional
        For ``"intensity"``; see `lifetest.intensity.observed_rates`. Edges count from the location.
    resolution, rounding : optional
        As in `lifetest.fitting.fit`: rounded failure times are taken as intervals.
    dubey_theta : float, optional
        A known value of ``scale ** shape``, which Dubey calls :math:`\theta`. Its reciprocal is
        the cumulative hazard one unit of time after the location, which must be known. For
        ``"median"``, ``"percentiles"`` and ``"reliability"``, which then estimate the shape.
    one_step : bool
        Improve the estimate of any method but ``"mle"`` by one Newton step on the likelihood
        equation for the shape; a free scale is then the likeliest at that shape. In large samples
        this is as efficient as the maximum, for every start that has errors of order
        :math:`1/\sqrt{n}`, which the mode has not. It needs a free shape and a known location.

    Raises
    ------
    NoEstimateError
        A ValueError, where the likelihood has no maximum or the equations no single solution.

    References
    ----------
    Dubey (1960), chapter V.

    Examples
    --------
    >>> fans = lt.weibull.fit(lt.datasets.generator_fans())
    >>> round(fans.shape, 4), round(fans.scale)
    (1.0584, 26297)
    >>> bearings = lt.datasets.ball_bearings()
    >>> round(lt.weibull.fit(bearings, location=None).location, 3)
    14.876
    >>> round(lt.weibull.fit(bearings, method="moments").shape, 3)
    2.066
    >>> round(lt.weibull.fit(bearings, method="rank-x-on-y").shape, 2)
    2.25
    >>> round(lt.weibull.fit(bearings, method="percentiles", one_step=True).shape, 3)
    2.102
    """
    _checks.one_of("method", method, _METHODS)
    shape = None if shape is None else _checks.positive("shape", shape)
    scale = None if scale is None else _checks.positive("scale", scale)
    for name, value, users in (
        ("probabilities", probabilities, ("percentiles",)),
        ("mode", mode, ("mode", "median-mode")),
        ("bins", bins, ("intensity",)),
        ("dubey_theta", dubey_theta, ("median", "percentiles", "reliability")),
    ):
        if value is not None and method not in users:
            raise ValueError(f"{name}= is for method {_listed(users)}; got method={method!r}.")
    known_origin = location is not None and not isinstance(location, str)
    if dubey_theta is not None:
        dubey_theta = _checks.positive("dubey_theta", dubey_theta)
        if shape or scale or not known_origin:
            raise ValueError("dubey_theta= needs a known location, and no shape= or scale=.")
    if one_step and (method == "mle" or shape or not known_origin):
        raise ValueError(
            'one_step= needs a method other than "mle", a free shape and a known location.'
        )
    general = method == "mle" and scale is None and known_origin
    sensitivity = "fit" if general else None
    sample = admit(sample, "weibull.fit", resolution, rounding, sensitivity=sensitivity)
    if not general:
        _require(sample, method, mode)
    origin = _origin(sample, location)
    values = (shape, scale, origin)
    free = tuple(name for name, value in zip(_NAMES, values, strict=True) if value is None)
    free = free if dubey_theta is None else ("shape",)
    if free not in _METHODS[method]:
        raise ValueError(
            f"method={method!r} cannot estimate {listed(free) or 'nothing'}. Leave free (as "
            f"None) exactly {_listed(map(listed, _METHODS[method]))}."
        )

    at_first, solved, spread = isinstance(location, str), None, None
    if general and origin is not None and (sample.censoring == "interval" or not sample.n_failures):
        solved = solve(FAMILIES["weibull"], beyond(sample.rows, origin), shape)
        estimates = solved.sharpness, exp_or_inf(solved.log_scale), origin
    elif general and origin is not None:
        likelihood = Likelihood.of(sample, origin)
        top = likelihood.solve(shape, None)
        estimates = top.shape, likelihood.scale(top), origin
        spread = likelihood.covariance(top, shape_known=shape is not None)
    elif method == "mle":
        estimates = _by_likelihood(sample, shape, scale, origin, at_first)
    elif dubey_theta is not None:
        assert origin is not None
        estimates = regression.through_known_point(
            sample, method, probabilities, dubey_theta, origin
        )
    elif method == "moments":
        estimates = matching.by_moments(sample, *values)
    elif method == "mean":
        estimates = matching.by_mean(sample, *values)
    elif method in ("percentiles", "median"):
        chosen = 0.5 if method == "median" else probabilities
        estimates = matching.by_percentiles(sample, chosen, *values)
    elif method in ("reliability", "rank-y-on-x", "rank-x-on-y"):
        estimates = regression.on_reliability(sample, method, *values)
    elif method == "intensity":
        assert origin is not None
        estimates = regression.on_intensity(sample, bins, shape, origin)
    else:
        peak = matching.half_sample_mode(sample.times) if mode is None else mode
        if method == "mode":
            estimates = matching.by_mode(_checks.finite("mode", peak), *values)
        else:
            assert origin is not None
            estimates = matching.by_median_and_mode(sample, _checks.finite("mode", peak), origin)
    if one_step:
        estimates = _one_step_from(estimates, sample, scale, dubey_theta)
    if solved is None and not (0 < estimates[1] < math.inf and math.isfinite(estimates[2])):
        raise NoEstimateError(
            f"At a shape of {estimates[0]:.3g} the Weibull scale or location is beyond the range "
            "of floating point. Give shape=, or use another distribution."
        )
    parameters = dict(zip(_NAMES, map(float, estimates), strict=True))
    if known_origin and not origin:
        del parameters["location"]
    return WeibullFit(
        family="weibull",
        parameters=parameters,
        method=f"{method}, one step" if one_step else method,
        estimated=(*free, "location") if at_first else free,
        n_failures=sample.n_failures,
        n_censored=sample.n_censored,
        _sample=sample,
        _solved=solved,
        _spread=spread,
        _at_first=at_first,
        _theta=dubey_theta,
    )


def _listed(options: Iterable[str]) -> str:
    return listed((f'"{option}"' for option in options), "or")


def _require(sample: Sample, method: str, mode: float | None) -> None:
    """Admit a sample to the estimators that the one likelihood does not cover."""
    name = f'weibull.fit with method="{method}"'
    if method == "mle":
        name = "weibull.fit with a known scale or an unknown location"
    if method in ("moments", "mean") or ("mode" in method and mode is None):
        require(sample, name, censoring=("none",), instead=_MLE)
    require(sample, name, truncation=method in ("mle", "intensity"))
    if sample.n_failures == 0:
        raise NoEstimateError(
            "No unit failed, so there is no Weibull fit: the likelihood rises for ever with the "
            "scale. exponential.fit, and weibull.fit with shape= alone, give a lower confidence "
            "limit for the life."
        )


def _origin(sample: Sample, location: float | str | None) -> float | None:
    """Return the location, if it is not to be estimated, having checked the failures against it."""
    if isinstance(location, str):
        _checks.one_of("location, if not a number or None,", location, ("first",))
    known = 0.0 if isinstance(location, str | None) else _checks.finite("location", location)
    floor = known + TIE_TOLERANCE * abs(known)
    if (ends := sample.rows.high).min() <= floor:
        position = _checks.first(ends <= floor)
        raise ValueError(
            f"times[{position}] is a failure at {ends[position]:g}, but a Weibull life "
            f"exceeds its location, {known:g}, and the fit takes the logarithm of the difference. "
            'If the times are rounded, give resolution= and rounding="down" or "nearest". '
            "Otherwise treat units that were dead on arrival separately."
        )
    if isinstance(location, str):
        return float(ends.min())
    return None if location is None else known


def _by_likelihood(
    sample: Sample, shape: float | None, scale: float | None, origin: float | None, at_first: bool
) -> Parameters:
    if origin is None and shape is not None and shape <= 1:
        if shape < 1:
            raise NoEstimateError(
                "With a shape below 1 the Weibull likelihood is unbounded as the location nears "
                'the first failure. Use location="first".'
            )
        origin, at_first = float(sample.times[sample.failed].min()), True
        if scale is not None:
            return shape, scale, origin
    if origin is None:
        profile = LocationProfile(sample, shape, scale)
        region = profile.region(profile.best)
        return region.top.shape, region.scale, region.location
    failed = None
    if at_first:
        times = sample.rows.low
        failed = sample.rows.failed & (times > origin * (1 + TIE_TOLERANCE))
        if not failed.any() and (shape is None or times.max() <= origin * (1 + TIE_TOLERANCE)):
            raise NoEstimateError("Too few units outlive the first failure. Give location=.")
    likelihood = Likelihood.of(sample, origin, failed)
    if at_first and shape is not None:  # the first failure counts, though its density is 0 or inf
        level = math.log(sample.n_failures) - likelihood.exposure(shape)[0]
        return shape, likelihood.longest * exp_or_inf(-level / shape), origin
    top = likelihood.solve(shape, scale)
    return top.shape, scale or likelihood.scale(top), origin


def _one_step_from(
    start: Parameters, sample: Sample, known_scale: float | None, theta: float | None
) -> Parameters:
    """Take one Newton step on the likelihood equation, in the reciprocal of the shape.

    The equation is nearly straight in the reciprocal, so a poor start does not overshoot.
    """
    shape, _, location = start
    likelihood = Likelihood.of(sample, location)
    log_exposure, mean, variance = likelihood.exposure(shape)
    r, log_longest = likelihood.n_failures, math.log(likelihood.longest)
    if known_scale is None and theta is None:
        excess, bend = mean - likelihood.failure_mean, variance
    else:
        # Every line on Weibull paper passes through one point, from which log ages now count.
        pivot = (0.0 if known_scale is None else math.log(known_scale)) - log_longest
        expected = exp_or_inf(log_exposure - shape * pivot - math.log(r * (theta or 1.0)))
        excess = expected * (mean - pivot) - (likelihood.failure_mean - pivot)
        bend = expected * (variance + (mean - pivot) ** 2)
    # The equation is 1 / shape = excess, and the derivative of the excess is the bend.
    above, below = 1 + shape**2 * bend, excess + shape * bend
    if not (0 < above < math.inf and 0 < below < math.inf):
        raise NoEstimateError(
            f'One step from a shape of {shape:.3g} gives no shape above zero. Use method="mle".'
        )
    shape = above / below
    if theta is not None:
        return shape, exp_or_inf(math.log(theta) / shape), location
    log_scale = log_longest + (likelihood.exposure(shape)[0] - math.log(r)) / shape
    return shape, known_scale or exp_or_inf(log_scale), location
