"""Moments of the Weibull law, and its measures of skewness and kurtosis."""

import math
from functools import cache

import numpy as np
from scipy import special

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.numerics.search import exp_or_inf

_MAX_ORDER = 1000
_SERIES_FROM = 16.0  # beyond this shape the differences of gamma functions lose too many digits
_TERMS = 40


def moment(order: int, shape: float, *, scale: float = 1.0, location: float = 0.0) -> float:
    r"""Return the moment :math:`\mathrm{E} X^k` of a Weibull life.

    .. math:: \mathrm{E} X^k = \sum_{j=0}^k \binom{k}{j} \gamma^{k-j} \theta^j \Gamma(1 + j/\beta).

    Parameters
    ----------
    order : int
        The power :math:`k`, from 0 to 1,000.
    shape, scale, location : float
        The parameters :math:`\beta`, :math:`\theta` and :math:`\gamma`, as in SciPy.

    Returns
    -------
    float
        Infinite if it exceeds the range of floating point.

    References
    ----------
    Dubey (1960), chapter V.

    Examples
    --------
    >>> round(lt.weibull.moment(2, 1.0, scale=3, location=1), 10)  # 9 + 4 ** 2
    25.0
    """
    log_moment, sign = _log_moment(order, shape, scale, location)
    return sign * exp_or_inf(log_moment)


def moment_ratio(order: int, shape: float, *, scale: float = 1.0, location: float = 0.0) -> float:
    r"""Return :math:`\mathrm{E} X^k / (\mathrm{E} X)^k`, the ratio of Dubey's two lemmas.

    With no location it depends on the shape alone:

    .. math:: \rho_k = \frac{\Gamma(1 + k/\beta)}{\Gamma(1 + 1/\beta)^k}
              = \frac{k \beta^{k-1}}{\prod_{i=1}^{k-1} B(i/\beta, 1/\beta)}.

    With one, it is the mean of :math:`\rho_J`, where :math:`J` is binomial with :math:`k` trials
    and chance :math:`1 - \gamma / \mathrm{E} X`. The arguments are those of `moment`.

    References
    ----------
    Dubey (1960), chapter V, lemmas 1 and 2.

    Examples
    --------
    >>> round(lt.weibull.moment_ratio(2, 2.0) * np.pi, 10)
    4.0
    """
    log_moment, sign = _log_moment(order, shape, scale, location)
    log_mean, mean_sign = _log_moment(1, shape, scale, location)
    if mean_sign == 0:
        raise ValueError("The mean of this distribution is zero, so the ratio is undefined.")
    return sign * mean_sign**order * exp_or_inf(log_moment - order * log_mean)


def skewness(shape: float) -> float:
    r"""Return the skewness :math:`\mu_3 / \mu_2^{3/2}`, whose square is Pearson's :math:`\beta_1`.

    It is zero at shape 3.602 and falls towards -1.1395. It stays accurate at any large shape,
    where the usual formula in gamma functions cancels.

    References
    ----------
    Dubey (1960), chapter V.

    Examples
    --------
    >>> [round(lt.weibull.skewness(shape), 4) for shape in (1, 2, 1e9)]
    [2.0, 0.6311, -1.1395]
    """
    return _standardised(3, _checks.positive("shape", shape))


def kurtosis(shape: float) -> float:
    r"""Return the kurtosis :math:`\mu_4 / \mu_2^2`, Pearson's :math:`\beta_2`.

    That of the normal law is 3; SciPy's ``stats`` method gives the excess over 3.

    References
    ----------
    Dubey (1960), chapter V.

    Examples
    --------
    >>> [round(lt.weibull.kurtosis(shape), 4) for shape in (1, 2, 1e9)]
    [9.0, 3.2451, 5.4]
    """
    return _standardised(4, _checks.positive("shape", shape))


def variation(shape: float) -> float:
    """Return the standard deviation over the mean, for a law with no location."""
    if shape > _SERIES_FROM:
        return math.sqrt(_scaled_central_moment(2, shape)) / shape
    return math.sqrt(math.expm1(_log_ratio(2, shape)))


def _log_moment(order: int, shape: float, scale: float, location: float) -> tuple[float, float]:
    order = _checks.count("order", order, minimum=0, maximum=_MAX_ORDER)
    shape, scale = _checks.positive("shape", shape), _checks.positive("scale", scale)
    location = _checks.finite("location", location)
    j = np.arange(order + 1)
    terms = special.xlogy(order - j, abs(location)) + j * math.log(scale)
    terms += special.gammaln(1 + j / shape) + np.log(special.binom(order, j))
    signs = math.copysign(1, location) ** (order - j)
    log_moment, sign = special.logsumexp(terms, b=signs, return_sign=True)
    return float(log_moment), float(sign)


def _log_ratio(order: int, shape: float) -> float:
    return math.lgamma(1 + order / shape) - order * math.lgamma(1 + 1 / shape)


def _standardised(order: int, shape: float) -> float:
    if shape > _SERIES_FROM:
        second = _scaled_central_moment(2, shape)
        return _scaled_central_moment(order, shape) / second ** (order / 2)
    # Every ratio is taken relative to the largest, so that small shapes do not overflow early.
    top, second = _log_ratio(order, shape), _log_ratio(2, shape)
    central = sum(
        (-1) ** (order - j) * math.comb(order, j) * math.exp(_log_ratio(j, shape) - top)
        for j in range(order + 1)
    )
    return central * exp_or_inf(top - order / 2 * (second + math.log(-math.expm1(-second))))


def _scaled_central_moment(order: int, shape: float) -> float:
    """Return E(X / EX - 1)**order times shape**order, by a power series in 1 / shape."""
    return float(np.polynomial.polynomial.polyval(1 / shape, _central_series(order)))


@cache
def _central_series(order: int) -> FloatArray:
    powers = np.arange(2, _TERMS)
    cumulants = (-1.0) ** powers * special.zeta(powers) / powers
    series = np.zeros(_TERMS)
    for j in range(2, order + 1):
        log_ratio = np.r_[0.0, 0.0, cumulants * (float(j) ** powers - j)]
        ratio = np.zeros(_TERMS)
        ratio[0] = 1.0
        for n in range(2, _TERMS):  # the exponential of a power series
            ratio[n] = (np.arange(n + 1) * log_ratio[: n + 1]) @ ratio[n::-1] / n
        series += (-1) ** (order - j) * math.comb(order, j) * ratio
    return series[order:]  # the lower powers cancel exactly
