"""Dubey's four named intensity functions, with their integrals in closed form."""

import math
from typing import Any

import numpy as np
from numpy.polynomial import polynomial as power_series
from numpy.typing import ArrayLike
from scipy import special, stats

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.intensity.distribution import Intensity


class Polynomial(Intensity):
    def __init__(self, coefficients: FloatArray) -> None:
        self.coefficients = np.trim_zeros(coefficients, "b")

    def rate(self, t: FloatArray) -> FloatArray:
        return np.maximum(power_series.polyval(t, self.coefficients), 0.0)

    def cumulative(self, t: FloatArray) -> FloatArray:
        return np.maximum(power_series.polyval(t, power_series.polyint(self.coefficients)), 0.0)


class ExponentialDecay(Intensity):
    def __init__(self, a: float, b: float) -> None:
        self.a, self.b = a, b
        self.total = a / b if b > 0 else math.inf

    def rate(self, t: FloatArray) -> FloatArray:
        return self.a * np.exp(-self.b * t)

    def cumulative(self, t: FloatArray) -> FloatArray:
        return self.a * (-np.expm1(-self.b * t) / self.b if self.b else t)

    def age(self, hazards: FloatArray) -> FloatArray:
        return -np.log1p(-self.b * hazards / self.a) / self.b if self.b else hazards / self.a


class Logistic(Intensity):
    def __init__(self, intercept: float, slope: float, ceiling: float) -> None:
        self.intercept, self.slope, self.ceiling = intercept, slope, ceiling
        if slope < 0:
            self.total = -ceiling * float(np.logaddexp(0, intercept)) / slope

    def rate(self, t: FloatArray) -> FloatArray:
        return self.ceiling * special.expit(self.intercept + self.slope * t)

    def cumulative(self, t: FloatArray) -> FloatArray:
        start = special.expit(self.intercept)
        if self.slope == 0:
            return self.ceiling * start * t
        rise = self.slope * t
        # The first form keeps its digits at early ages; the second cannot overflow.
        early = np.log1p(start * np.expm1(np.clip(rise, -1, 1)))
        late = np.logaddexp(0, self.intercept + rise) - np.logaddexp(0, self.intercept)
        return self.ceiling / self.slope * np.where(np.abs(rise) < 1, early, late)


def negative_at(coefficients: FloatArray) -> float | None:
    """Return an age at which a polynomial is below zero by more than rounding error, if any."""
    terms = np.trim_zeros(np.trim_zeros(coefficients, "b"), "f")
    if terms.size == 1:
        return 0.0 if terms[0] < 0 else None
    # In this unit of time the first and last terms are equal, so the roots are well conditioned.
    unit = math.exp((math.log(abs(terms[0])) - math.log(abs(terms[-1]))) / (terms.size - 1))
    terms = terms * unit ** np.arange(terms.size)
    roots = np.r_[
        power_series.polyroots(terms), power_series.polyroots(power_series.polyder(terms))
    ]
    ages = np.r_[0.0, roots.real[roots.real > 0], 2 * np.abs(roots).max()]
    below = power_series.polyval(ages, terms) < -1e-12 * power_series.polyval(ages, np.abs(terms))
    return unit * float(ages[_checks.first(below)]) if below.any() else None


def polynomial(coefficients: ArrayLike, *, location: float = 0.0) -> Any:
    r"""Return the frozen SciPy law whose failure rate is :math:`a_0 + a_1 t + \dots + a_p t^p`.

    .. math:: S(t) = \exp\Bigl\{-\sum_{i=0}^p a_i t^{i+1} / (i + 1)\Bigr\}.

    Parameters
    ----------
    coefficients : array_like
        :math:`a_0, \dots, a_p`. Some may be negative, as for a bathtub curve, but the rate must
        not be negative at any age.
    location : float
        A guarantee time, from which :math:`t` counts.

    References
    ----------
    Dubey (1960), chapter VI.

    Examples
    --------
    >>> bathtub = lt.intensity.polynomial([1.25, -2, 1])
    >>> lt.laws.failure_rate(bathtub, [0, 1, 2])
    array([1.25, 0.25, 1.25])
    """
    terms = _checks.vector("coefficients", coefficients)
    if not terms.any():
        raise ValueError("The coefficients are all zero, so nothing would ever fail.")
    if (age := negative_at(terms)) is not None:
        raise ValueError(
            f"This polynomial is negative near age {age:.4g}, so it is not a failure rate. The "
            "coefficients start with the constant term."
        )
    return Polynomial(terms).frozen("polynomial", location)


def lomax(a: float, b: float, *, location: float = 0.0) -> Any:
    r"""Return the frozen SciPy law whose failure rate falls as :math:`a / (b + t)`.

    Then :math:`S(t) = (1 + t/b)^{-a}`, which is SciPy's ``lomax(a, scale=b)``. The mean is
    :math:`b/(a - 1)`, and infinite unless :math:`a > 1`.

    Parameters
    ----------
    a, b : float
        Both above zero. The rate starts at :math:`a/b` and has halved at age :math:`b`.
    location : float
        A guarantee time, from which :math:`t` counts.

    References
    ----------
    Lomax (1954); Dubey (1960), chapter VI.

    Examples
    --------
    >>> lt.laws.failure_rate(lt.intensity.lomax(2, 10), [0, 10, 30])
    array([0.2 , 0.1 , 0.05])
    """
    location = _checks.finite("location", location)
    return stats.lomax(_checks.positive("a", a), loc=location, scale=_checks.positive("b", b))


def exponential_decay(a: float, b: float, *, location: float = 0.0) -> Any:
    r"""Return the frozen SciPy law whose failure rate is :math:`a e^{-bt}`.

    .. math:: S(t) = \exp\{-(a/b)(1 - e^{-bt})\}.

    For :math:`b > 0` a share :math:`e^{-a/b}` never fails (see `never_fails`), so the mean is
    infinite and the density integrates to less than 1.

    Parameters
    ----------
    a : float
        The rate at age 0, above zero.
    b : float
        The speed of its decay. Zero gives the exponential law, and a negative value Gompertz's.
    location : float
        A guarantee time, from which :math:`t` counts.

    References
    ----------
    Lomax (1954); Dubey (1960), chapter VI.

    Examples
    --------
    >>> lt.intensity.exponential_decay(0.2, 0.1).ppf([0.5, 0.9]).round(3)
    array([4.255,   inf])
    """
    intensity = ExponentialDecay(_checks.positive("a", a), _checks.finite("b", b))
    return intensity.frozen("exponential_decay", location)


def logistic(intercept: float, slope: float, *, ceiling: float = 1.0, location: float = 0.0) -> Any:
    r"""Return the frozen SciPy law whose failure rate is :math:`c / (1 + e^{-(a + bt)})`.

    .. math:: S(t) = \Bigl(\frac{1 + e^a}{1 + e^{a + bt}}\Bigr)^{c/b}.

    The rate is a growth curve; this is not the logistic distribution. With a negative slope some
    units never fail.

    Parameters
    ----------
    intercept, slope : float
        :math:`a` and :math:`b`, which are Dubey's :math:`\alpha` and :math:`\beta`.
    ceiling : float
        The level :math:`c` that the rate cannot pass. Dubey has 1 failure per unit of time, which
        makes his law depend on that unit.
    location : float
        A guarantee time, from which :math:`t` counts.

    References
    ----------
    Dubey (1960), chapter VI.

    Examples
    --------
    >>> levelling = lt.intensity.logistic(-4, 0.1, ceiling=0.05)
    >>> lt.laws.failure_rate(levelling, [40, 400]).round(6)
    array([0.025, 0.05 ])
    """
    a, b = _checks.finite("intercept", intercept), _checks.finite("slope", slope)
    return Logistic(a, b, _checks.positive("ceiling", ceiling)).frozen("logistic", location)
