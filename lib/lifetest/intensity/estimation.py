"""Fits of the named intensity functions, by maximum likelihood and by Dubey's least squares."""

import math

import numpy as np
from numpy.polynomial.polynomial import polyfit
from numpy.typing import ArrayLike
from scipy import special

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.intensity import families, maxima
from lifetest.intensity.fitted import DIMENSIONS, MAX_DEGREE, IntensityFit
from lifetest.numerics.search import NoEstimateError
from lifetest.sample import SampleLike, require
from lifetest.sample.rates import table_for_regression


def fit(
    sample: SampleLike,
    *,
    family: str,
    method: str = "mle",
    degree: int | None = None,
    ceiling: float | None = None,
    bins: int | ArrayLike | None = None,
) -> IntensityFit:
    r"""Fit one of the named intensity functions.

    The log likelihood is :math:`\sum_i \delta_i \log h(Y_i) - \sum_i \{H(Y_i) - H(E_i)\}`, where
    :math:`\delta_i` marks the failures among the times :math:`Y_i` and :math:`E_i` is the entry.

    Parameters
    ----------
    sample : Sample or array_like
        Lifetimes with any right censoring and left truncation. The cost follows the rows, not the
        counts. Times are taken as exact; `lifetest.fitting.fit` takes intervals and rounded times.
    family : {"polynomial", "lomax", "exponential-decay", "logistic"}
        See `polynomial`, `lomax`, `exponential_decay` and `logistic`.
    method : {"mle", "least-squares"}
        ``"mle"`` finds the global maximum among all polynomials that are nowhere negative, and for
        the exponential decay. For the Lomax and logistic laws it gives the highest interior
        maximum; the logistic search starts from four points. ``"least-squares"`` fits a straight
        line in :math:`t` to the `observed_rates`, as :math:`1/h`, :math:`\log h` or
        :math:`\log\{h/(c - h)\}`, or a polynomial to :math:`h` itself.
    degree : int, optional
        Of the polynomial, from 0 to 6; by default 1. A bathtub needs 2.
    ceiling : float, optional
        The known upper level :math:`c` of the logistic rate; Dubey's is 1. Least squares needs
        it. Maximum likelihood estimates it if it is not given.
    bins : int or array_like, optional
        For least squares; see `observed_rates`.

    Returns
    -------
    IntensityFit
        With ``"mle"`` it has a covariance and confidence limits.

    Raises
    ------
    lifetest.weibull.NoEstimateError
        A ValueError, where the likelihood has no maximum or the line is not a failure rate.

    References
    ----------
    Dubey (1960), chapter VI.

    Examples
    --------
    >>> bathtub = lt.intensity.fit(lt.datasets.aarset_devices(), family="polynomial", degree=2)
    >>> bathtub.rate([0, 30, 80]).round(3)
    array([0.039, 0.005, 0.075])
    """
    _checks.one_of("family", family, DIMENSIONS)
    by_likelihood = _checks.one_of("method", method, ("mle", "least-squares")) == "mle"
    for name, value, allowed, use in (
        ("degree", degree, family == "polynomial", 'family="polynomial"'),
        ("ceiling", ceiling, family == "logistic", 'family="logistic"'),
        ("bins", bins, not by_likelihood, 'method="least-squares"'),
    ):
        if value is not None and not allowed:
            raise ValueError(f"{name}= is only for {use}.")
    degree = 1 if degree is None else degree
    degree = _checks.count("degree", degree, minimum=0, maximum=MAX_DEGREE)
    sample = require(sample, "intensity.fit", truncation=True, counts=True, min_failures=1)
    unit = float(sample.rows.low.max())
    if unit == 0:
        raise NoEstimateError("Every time is 0, so there is no time on test and no failure rate.")
    level = None if ceiling is None else _checks.positive("ceiling", ceiling) * unit

    values: FloatArray | tuple[float, ...]
    if not by_likelihood:
        table = table_for_regression(sample, bins, degree + 1)
        values = _least_squares(family, table.ages / unit, table.rates * unit, degree, level)
    elif family == "polynomial":
        values = maxima.polynomial(maxima.Record(sample), degree)
    elif family == "lomax":
        values = maxima.lomax(maxima.Record(sample))
    elif family == "exponential-decay":
        values = maxima.exponential_decay(maxima.Record(sample))
    else:
        values = maxima.logistic(maxima.Record(sample), level)
    dimensions = list(DIMENSIONS[family].items())[: len(values)]
    if abs(math.log10(unit) * dimensions[-1][1]) > 280:
        raise ValueError("The parameters would overflow in this unit of time. Choose another.")
    parameters = {
        name: float(value * unit**power)
        for (name, power), value in zip(dimensions, values, strict=True)
    }
    return IntensityFit(
        family=family,
        method=method,
        parameters=parameters if ceiling is None else {**parameters, "ceiling": float(ceiling)},
        estimated=tuple(name for name in parameters if name != "ceiling" or ceiling is None),
        n_failures=sample.n_failures,
        n_censored=sample.n_censored,
        _sample=sample,
    )


def _least_squares(
    family: str, ages: FloatArray, rates: FloatArray, degree: int, ceiling: float | None
) -> FloatArray | tuple[float, ...]:
    def refusal(reason: str) -> NoEstimateError:
        return NoEstimateError(f'Least squares gives no {family} fit: {reason}. Use method="mle".')

    if family == "polynomial":
        solution, (_, rank, *_) = polyfit(ages, rates, degree, full=True)
        coefficients = solution.astype(np.float64)
        if rank <= degree:
            raise refusal("the ages lie too close together for this degree")
        if families.negative_at(coefficients) is not None:
            raise refusal("the fitted rate is negative at some ages")
        return coefficients
    if family == "lomax":
        intercept, slope = polyfit(ages, 1 / rates, 1)
        if min(intercept, slope) <= 1e-12 * np.mean(1 / rates):
            raise refusal("the line through the reciprocal rates must start above zero and rise")
        return 1 / slope, intercept / slope
    if family == "exponential-decay":
        intercept, slope = polyfit(ages, np.log(rates), 1)
        if abs(intercept) > 600:
            raise refusal("the rate at age 0 is beyond the range of floating point")
        return math.exp(intercept), -slope
    if ceiling is None:
        raise ValueError(
            "Least squares on the logistic rate needs ceiling=, the level that the rate "
            "approaches. Dubey's is 1 failure per unit of time."
        )
    if rates.max() >= ceiling:
        raise refusal(f"an observed rate is {rates.max() / ceiling:.3g} times the ceiling")
    return *polyfit(ages, special.logit(rates / ceiling), 1), ceiling
