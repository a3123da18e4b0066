"""The limit law of the Proschan-Pyke statistic under an alternative, and its power."""

import math
from typing import Any

import numpy as np
from scipy import special

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.exponentiality.inversions import null_moments
from lifetest.exponentiality.null_laws import AGEING
from lifetest.laws.adapter import as_law
from lifetest.numerics.quadrature import extrapolated, first_settled

_GRIDS = (32, 64, 128, 256, 512, 1024, 2048)
_TOLERANCE = np.array([2e-6, 2e-6])  # the change in the mean and variance that ends refinement


def proschan_pyke_mean(law: Any) -> float:
    r"""Return the limit :math:`\mu` of the mean of :math:`V_n/n^2` for lifetimes from `law`.

    With :math:`h` the failure rate,

    .. math:: \mu = \iint_{x < y} \frac{h(y)}{h(x) + h(y)} f(x) f(y) \,dx\,dy.

    It is 1/4 for an exponential law and more for an increasing rate. The error is about 1e-6.

    Parameters
    ----------
    law : SciPy distribution or fit
        A law with a continuous, positive density on an interval.

    References
    ----------
    Proschan and Pyke (1967), equations (4.69) and (5.8).

    Examples
    --------
    >>> round(lt.exponentiality.proschan_pyke_mean(stats.uniform()), 4)  # log(2) / 2
    0.3466
    """
    return _limit_moments(law)[0]


def proschan_pyke_variance(law: Any) -> float:
    r"""Return the limit :math:`\sigma^2` of the variance of :math:`V_n/n^{3/2}` under `law`.

    It is the sum :math:`\sigma_S^2 + 2\sigma_{S,R} + \sigma_R^2` of Theorem 4.2, which allows for
    the randomness of the ages at which the spacings fall. It is 1/36 for an exponential law. The
    error is about 1e-6. `law` is as in `proschan_pyke_mean`.

    References
    ----------
    Proschan and Pyke (1967), Theorem 4.2.

    Examples
    --------
    >>> round(36 * lt.exponentiality.proschan_pyke_variance(stats.expon()), 3)
    1.0
    """
    return _limit_moments(law)[1]


def proschan_pyke_power(
    law: Any, n: int, *, alpha: float = 0.05, alternative: str = "ifr"
) -> float:
    r"""Approximate the power of `proschan_pyke_test` from the normal limit of its statistic.

    :math:`V_n` is taken to be normal with its null mean raised by :math:`n^2(\mu - 1/4)` and its
    null variance multiplied by :math:`36\sigma^2`. Against Weibull laws this understates the power
    by up to 0.1 at n = 20. For such a small sample, simulate instead; see `statistic`.

    Parameters
    ----------
    law : SciPy distribution or fit
        The true law, as in `proschan_pyke_mean`.
    n : int
        The size of the complete sample.
    alpha : float
        The level of the test.
    alternative : {"ifr", "dfr", "two-sided"}
        The side on which it rejects.

    References
    ----------
    Proschan and Pyke (1967), Theorem 4.2.

    Examples
    --------
    >>> round(lt.exponentiality.proschan_pyke_power(stats.weibull_min(1.3), 100), 2)
    0.77
    """
    n, alpha = _checks.count("n", n, minimum=2), _checks.proportion("alpha", alpha)
    sides = {"ifr": [1], "dfr": [-1], "two-sided": [1, -1]}
    signs = np.array(sides[_checks.one_of("alternative", alternative, AGEING)])
    mean, variance = _limit_moments(law)
    shift = n**2 * (mean - 0.25) / math.sqrt(null_moments(n)[1])
    margins = signs * shift + special.ndtri(alpha / signs.size)
    return float(special.ndtr(margins / math.sqrt(36 * variance)).sum())


def _limit_moments(law: Any) -> tuple[float, float]:
    law = as_law("law", law)
    mean, variance = first_settled(
        extrapolated(_on_grid(law, size) for size in _GRIDS),
        lambda new, old: np.all(np.abs(new - old) <= _TOLERANCE),
        "The limit does not settle for this distribution; its failure rate must be continuous. "
        "Simulate instead, with simulate.power and exponentiality.statistic('proschan_pyke').",
    )
    return float(mean), float(variance)


def _log_mean_spacing(law: Any, u: FloatArray) -> FloatArray:
    """Return the log of r(u), the reciprocal of the failure rate at the u-quantile."""
    with np.errstate(all="ignore"):
        values = np.log1p(-u) - law.logpdf(law.ppf(u))
    if not np.isfinite(values).all():
        raise ValueError("law must have valid parameters, and a positive density on an interval.")
    return values


def _on_grid(law: Any, size: int) -> FloatArray:
    """Return the mean and the variance by the midpoint rule, on cells that shrink at the ends.

    Spacing w is r(w) Y, with Y unit exponential. It acts on the statistic directly, through its
    own comparisons, and by beta(w) (Y - 1), through shifting the ages of all later spacings. The
    variance is the integral over w of the variance of the sum of the two.
    """
    grid = np.sin(np.linspace(0, math.pi / 2, 2 * size + 1)) ** 2
    edges, u = grid[::2].copy(), grid[1::2]
    width = np.diff(edges)
    edges[[0, -1]] = u[[0, -1]]
    log_r = _log_mean_spacing(law, u)
    log_ratio = log_r[:, None] - log_r
    wins = special.expit(log_ratio)  # L(u, v)
    signed = np.sign(u - u[:, None]) * width  # later cells count for, and earlier ones against
    mean = width @ np.sum(wins * (signed + width), axis=1) / 2

    leverage = np.sum(wins * (1 - wins) * signed, axis=1)
    terms = (1 - u) * leverage * np.diff(_log_mean_spacing(law, edges))
    beta = (np.cumsum(terms[::-1])[::-1] - terms / 2) / (1 - u)

    steps = np.arange(-3.0, 3.7, 0.2)  # a double-exponential rule for a mean over Y
    y = np.exp(steps - np.exp(-steps))
    mass = y * (1 + np.exp(-steps)) * np.exp(-y)
    mass /= mass.sum()
    ratio = np.exp(np.minimum(log_ratio, 600))
    effect = np.stack([beta * point - np.vecdot(np.exp(-point * ratio), signed) for point in y])
    return np.array([mean, mass @ (effect - mass @ effect) ** 2 @ width])
