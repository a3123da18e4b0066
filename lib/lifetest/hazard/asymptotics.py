"""Limit laws of the monotone and window estimates, and the efficiency of one against the other."""

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.typing import ArrayLike
from scipy import differentiate, optimize, special, stats
from scipy.optimize.elementwise import find_root

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.hazard.steps import as_ages
from lifetest.laws.adapter import as_law

_REACH = 3.5  # Chernoff's density is below 1e-15 beyond this


@cache
def _chernoff_density() -> Chebyshev:
    """Invert Groeneboom's Fourier transform by the trapezoidal rule, and interpolate."""
    step = 0.1
    frequencies = step * np.arange(-300, 301)
    transform = math.cbrt(2) / special.airy(1j * frequencies / math.cbrt(2))[0]

    def factor(z: FloatArray) -> FloatArray:
        return (np.exp(-1j * np.outer(z, frequencies)) @ transform).real * step / (2 * math.pi)

    return Chebyshev.interpolate(lambda z: factor(z) * factor(-z) / 2, 90, [-_REACH, _REACH])


class _Chernoff(stats.rv_continuous):
    r"""Chernoff's law: that of the place where two-sided Brownian motion less :math:`t^2` peaks.

    The error of a monotone estimate, scaled by :math:`n^{1/3}`, tends to a multiple of it.
    Barlow's :math:`H` is ``chernoff(scale=2)``. The density is :math:`g(z) g(-z)/2`, where
    :math:`g` has the Fourier transform :math:`2^{1/3}/\operatorname{Ai}(2^{-1/3} i s)`
    (Groeneboom 1989). Density and distribution function have an absolute error near 1e-14.

    Examples
    --------
    >>> print(lt.hazard.chernoff.ppf(0.975).round(4), lt.hazard.chernoff.var().round(4))
    0.9982 0.2636
    """

    def _pdf(self, x: FloatArray) -> FloatArray:
        inside = _chernoff_density()(np.minimum(np.abs(x), _REACH))
        return np.where(np.abs(x) < _REACH, np.maximum(inside, 0.0), 0.0)

    def _cdf(self, x: FloatArray) -> FloatArray:
        tail = _chernoff_density().integ(lbnd=-_REACH)(-np.minimum(np.abs(x), _REACH))
        tail = np.where(np.abs(x) < _REACH, np.maximum(tail, 0.0), 0.0)
        return np.where(x < 0, tail, 1 - tail)

    def _sf(self, x: FloatArray) -> FloatArray:
        return self._cdf(-x)

    def _ppf(self, q: FloatArray) -> FloatArray:
        below = find_root(
            lambda x, tail: self._cdf(x) - tail,
            (-_REACH, 0.1),
            args=(np.minimum(q, 1 - q),),
            tolerances={"xatol": 1e-14},
        ).x
        return np.where(q < 0.5, below, -below)

    def _munp(self, n: int) -> float:
        density = _chernoff_density()
        power = Chebyshev.identity(domain=density.domain) ** int(n)
        return 0.0 if n % 2 else float((density * power).integ(lbnd=-_REACH)(_REACH))


chernoff = _Chernoff(name="chernoff")


def monotone_rate_variance(law: Any, t: ArrayLike, *, n: int) -> Any:
    r"""Return the limiting variance of `monotone_rate` at age `t`, for a complete sample.

    Where the rate :math:`h` has a slope other than zero, the error of the estimate is close in
    law to :math:`\{4 h |h'| / (n S)\}^{1/3} Z`, with :math:`Z` of the law `chernoff`.

    Parameters
    ----------
    law : SciPy distribution or fit
        The true law, whose rate is monotone.
    t : float or array_like
        Ages inside its support.
    n : int
        The sample size.

    References
    ----------
    Barlow (1968), section 3, after Prakasa Rao (1966).

    Examples
    --------
    >>> round(lt.hazard.monotone_rate_variance(stats.weibull_min(2), 0.8, n=1000), 4)
    0.0221
    """
    n = _checks.count("n", n)
    law = as_law("law", law)
    ages, rate, survival = _rate_and_survival(law, t)
    low, high = law.support()
    reach = np.minimum(np.minimum(ages - low, high - ages), law.ppf(0.75) - law.ppf(0.25)) / 4

    def log_rate(step: FloatArray, age: FloatArray, unit: FloatArray) -> FloatArray:
        return law.logpdf(age + step * unit) - law.logsf(age + step * unit)

    slope = differentiate.derivative(
        log_rate, np.zeros_like(ages), args=(ages, reach), tolerances={"atol": 1e-10, "rtol": 1e-7}
    )
    if not np.all(slope.success) or np.any(np.abs(slope.df) < 1e-9):
        raise ValueError(
            "The cube-root limit needs a rate that is smooth and strictly monotone at t. "
            "Where the rate is flat the error is of order n ** -0.5; simulate it."
        )
    spread = np.cbrt(4 * rate**2 * np.abs(slope.df) / reach / (n * survival))
    return _checks.unwrap(spread**2 * chernoff.var())


def window_rate_variance(law: Any, t: ArrayLike, *, n: int, half_width: float) -> Any:
    r"""Return the limiting variance of `window_rate` at age `t`, for a complete sample.

    It is :math:`h / (2 n b S)`, for a half-width :math:`b` that is small and
    a window that holds many failures. The other parameters are those of `monotone_rate_variance`.

    References
    ----------
    Barlow (1968), section 3, after Watson and Leadbetter (1964).

    Examples
    --------
    >>> law = stats.weibull_min(2)
    >>> round(lt.hazard.window_rate_variance(law, 0.8, n=1000, half_width=0.1), 4)
    0.0152
    """
    size = _checks.count("n", n) * _checks.positive("half_width", half_width)
    _, rate, survival = _rate_and_survival(as_law("law", law), t)
    return _checks.unwrap(rate / (2 * size * survival))


def window_efficiency(
    law: Any, t: ArrayLike, *, n: int, half_width: float, match: str = "distribution"
) -> Any:
    """Return the efficiency of `window_rate` against `monotone_rate`; above 1 the window wins.

    It is a ratio of squared errors, free of `n` when `half_width` shrinks as ``n ** (-1/3)``.
    The window's bias is left out, being of smaller order at that width.

    Parameters
    ----------
    law, t, n, half_width
        As in `window_rate_variance`.
    match : {"distribution", "variance"}
        How Chernoff's law is replaced by a normal one: by the nearest in the greatest distance
        between distribution functions, as Barlow does, or by that of equal variance.

    References
    ----------
    Barlow (1968), section 3, formula (3).

    Examples
    --------
    >>> round(lt.hazard.window_efficiency(stats.weibull_min(2), 0.8, n=1000, half_width=0.1), 2)
    1.49
    """
    _checks.one_of("match", match, ("distribution", "variance"))
    ratio = monotone_rate_variance(law, t, n=n)
    ratio = ratio / window_rate_variance(law, t, n=n, half_width=half_width)
    return ratio if match == "variance" else ratio * float(_nearest_normal() ** 2 / chernoff.var())


@cache
def _nearest_normal() -> float:
    """Return the standard deviation of the normal law nearest to Chernoff's."""
    z = np.linspace(0, 2, 4001)
    target = chernoff.cdf(z)

    def imbalance(deviation: float) -> float:
        gap = special.ndtr(z / deviation) - target
        return gap.max() + gap.min()

    return optimize.brentq(imbalance, 0.4, 0.6)


def _rate_and_survival(law: Any, t: ArrayLike) -> tuple[FloatArray, FloatArray, FloatArray]:
    ages = as_ages(t)
    low, high = law.support()
    if np.all((ages > low) & (ages < high)):
        density, survival = law.pdf(ages), law.sf(ages)
        if np.all((density > 0) & (survival > 0)):
            return ages, density / survival, survival
    raise ValueError(
        f"t must lie inside the distribution's support, where the density is positive; got {t!r}."
    )
