"""The four families of alternatives: their scores, and the weights that suit spacings to them."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, special

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.numerics import functions
from lifetest.numerics.functions import Function

#: The name of a family, or its score: the derivative of its log density in the shape parameter,
#: at the unit exponential law.
FamilyLike: TypeAlias = str | Function

_TOLERANCE = 1e-7  # for integrals of a caller's function
_OLDEST = 700.0  # beyond this the exponential density underflows


@dataclass(frozen=True)
class Family:
    """A score of mean zero, the weight c that goes with it, and the variance tau squared."""

    label: str
    score: Function
    weight: Function
    variance: float
    logarithmic: bool = False

    @property
    def sensitivity(self) -> str:
        """How much its tests suffer from rounding; see `rounding.unround`."""
        return "logarithm" if self.logarithmic else "smooth"


FAMILIES = {
    "gamma": Family(
        "gamma",
        lambda t: np.log(t) + np.euler_gamma,
        lambda u: special.exp1(-np.log1p(-u)) / (1 - u),
        math.pi**2 / 6 - 1,
        logarithmic=True,
    ),
    "weibull": Family(
        "Weibull",
        lambda t: 1 + (1 - t) * np.log(t),
        lambda u: -np.log(-np.log1p(-u)),
        math.pi**2 / 6,
        logarithmic=True,
    ),
    "linear": Family("linear failure rate", lambda t: t - t**2 / 2, lambda u: np.log1p(-u), 1),
    "makeham": Family("Makeham", lambda t: -2 * np.expm1(-t) - t, lambda u: -u, 1 / 12),
}


def resolve(family: FamilyLike) -> Family:
    """Return the family with this name, or build one from a score function."""
    if not callable(family):
        return FAMILIES[_checks.one_of("family", family, FAMILIES)]
    evaluate("family", family, np.array([0.5, 2.0]))
    mean = expectation(family)
    square = expectation(lambda t: (family(t) - mean) ** 2)
    variance = square - expectation(lambda t: (t - 1) * (family(t) - mean)) ** 2
    if variance <= _TOLERANCE * max(square, _TOLERANCE * mean**2):
        raise ValueError(
            "The score given as family is a straight line, which describes a change of scale and "
            "no departure from the exponential distribution."
        )
    weight = partial(_weight_of_score, family)
    return Family("given score", lambda t: family(t) - mean, weight, variance)


def optimal_weights(u: ArrayLike, *, family: FamilyLike = "makeham") -> FloatArray:
    r"""Return the weights that make a spacings test asymptotically best against a family.

    For a family with score :math:`\psi`, and :math:`t = -\log(1 - u)`,

    .. math:: c(u) = \frac{1}{1 - u} \int_t^\infty \psi'(x) e^{-x}\,dx.

    Up to a constant, which changes no test, this is :math:`E_1(t)/(1 - u)` for ``"gamma"``,
    :math:`-\log t` for ``"weibull"``, :math:`-t` for ``"linear"`` and :math:`-u` for ``"makeham"``.

    Parameters
    ----------
    u : array_like
        Points strictly between 0 and 1; spacing i of r has :math:`u = i/(r + 1)`.
    family : {"gamma", "weibull", "linear", "makeham"} or callable
        The family, or its score function as in `c_alpha_test`.

    References
    ----------
    Doksum and Yandell (1983), equations (4.1) and (4.2).

    Examples
    --------
    >>> lt.exponentiality.optimal_weights([0.25, 0.5], family="linear").round(4)
    array([-0.2877, -0.6931])
    >>> lt.exponentiality.optimal_weights([0.25, 0.5], family=lambda t: t - t**2 / 2).round(4)
    array([-0.2877, -0.6931])
    """
    points = _checks.proportions("u", _checks.vector("u", np.ravel(u)))
    return resolve(family).weight(points).reshape(np.shape(u))


def positions(count: int) -> FloatArray:
    """Return the points i/(count + 1) at which weights are taken."""
    return np.arange(1, count + 1) / (count + 1)


def given_weights(weights: Function | ArrayLike, u: FloatArray) -> FloatArray:
    """Return a caller's weights, which are a function on (0, 1) or a number for each of `u`."""
    if callable(weights):
        return evaluate("weights", weights, u)
    values = _checks.vector("weights", weights)
    if values.size != u.size:
        raise ValueError(f"This sample needs {u.size} weights; got {values.size}.")
    return values


def evaluate(name: str, function: Function, points: FloatArray) -> FloatArray:
    """Apply a caller's function to points that come from the lifetimes."""
    advice = "If a failure at time zero or a tie is the cause, pass resolution=, or use ttt_test."
    return functions.evaluate(name, function, points, constant=False, advice=advice)


def expectation(function: Function) -> Any:
    """Return the mean of a function of a unit exponential variable."""

    def integrand(root: float) -> Any:  # in the square root of the age, to soften log t at zero
        age = np.float64(root**2)
        return 2 * root * math.exp(-age) * function(age)  # type: ignore[arg-type]

    with np.errstate(all="ignore"):
        value, error = integrate.quad_vec(
            integrand,
            0,
            math.sqrt(_OLDEST),
            epsabs=_TOLERANCE / 10_000,
            epsrel=_TOLERANCE / 100,
            points=(1, 2, 4, 8),
            norm="max",
            limit=2000,
        )
        size = _TOLERANCE * (1 + np.max(np.abs(value)))
        settled = error <= size and np.max(np.abs(integrand(math.sqrt(_OLDEST)))) <= size
    if not (settled and np.isfinite(value).all()):
        raise ValueError(
            "An integral of the given function does not converge. It must have a finite variance "
            "under the null hypothesis, and be smooth enough to integrate."
        )
    return value


def _weight_of_score(score: Function, u: FloatArray) -> FloatArray:
    # Integration by parts turns (4.2) into a mean, which needs no derivative of the score.
    age = -np.log1p(-u)
    return expectation(lambda t: score(age + t)) - score(age)
