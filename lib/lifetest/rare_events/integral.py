"""Runnenburg's integral, through which the lifetimes enter the rate of coincidences."""

import math
from typing import Any

import numpy as np
from scipy import special

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.numerics.quadrature import extrapolated, first_settled
from lifetest.rare_events.quanta import duration_law

_LARGEST_K = 20
_GRIDS = (256, 512, 1024, 2048, 4096, 8192, 16384)
_TOLERANCE = 1e-6
_LAST_TOLERANCE = 1e-4  # on the finest grid
_LOG_NEGLIGIBLE = math.log(1e-12)
_LOG_LARGEST = 690.0


def coincidence_integral(lifetime: Any, k: int, *, rho: float = 1.0) -> float:
    r"""Return Runnenburg's integral :math:`I_{k-1}(\rho)` for a law of lifetimes.

    With their survival function :math:`S` and :math:`m = k - 1`,

    .. math::
        I_m(\rho) = \int_0^\infty \!\! \cdots \int_0^\infty
        S(t_1 + \dots + t_m) \, S(t_2 + \dots + t_m) \cdots S(t_m) \, dt_1^\rho \cdots dt_m^\rho .

    At :math:`\rho = 1` this is the mean lifetime to the power :math:`m`, over :math:`m!`. It is
    computed as :math:`m` integrals in one dimension, to about six digits; to four where the
    density is unbounded at the end of its range or `k` is large.

    Parameters
    ----------
    lifetime : SciPy distribution, fit or float
        A continuous law with a finite moment of order `rho`, or a fixed lifetime.
    k : int
        The count of quanta that must be alive together, from 2 to 20.
    rho : float
        The power at which the chance of a short gap vanishes; see `poisson_limit`.

    Returns
    -------
    float
        In the unit of time to the power ``rho * (k - 1)``.

    References
    ----------
    Runnenburg (1968), equations (2.6) and (2.10).

    Examples
    --------
    >>> round(lt.rare_events.coincidence_integral(stats.uniform(0, 6), 3), 5)  # 3 ** 2 / 2
    4.5
    """
    logarithm = log_integral(lifetime, k, rho)
    if abs(logarithm) > _LOG_LARGEST:
        raise ValueError("The integral is beyond floating point. Measure time in mean lifetimes.")
    return math.exp(logarithm)


def log_integral(lifetime: Any, k: int, rho: float) -> float:
    """Return the logarithm of `coincidence_integral`, which exists in any unit of time."""
    lifetime = duration_law("lifetime", lifetime)
    m = _checks.count("k", k, minimum=2, maximum=_LARGEST_K) - 1
    rho = _checks.positive("rho", rho)
    log_simplex = m * math.lgamma(rho + 1) - math.lgamma(m * rho + 1)  # the value for a life of 1
    if isinstance(lifetime, float):
        return log_simplex + m * rho * math.log(lifetime)
    median = float(lifetime.median())
    low, high = _log_range(lifetime, median, rho)

    def log_moment(size: int) -> float:
        log_ages = np.linspace(low, high, size + 1)
        moment = _moment(log_ages, lifetime.sf(median * np.exp(log_ages)), m, rho)
        return math.log(moment) if moment > 0 else math.nan

    grids = _GRIDS if m * rho * high < _LOG_LARGEST else ()
    tolerances = [_TOLERANCE] * (len(_GRIDS) - 2) + [_LAST_TOLERANCE]
    value, _ = first_settled(
        zip(extrapolated(map(log_moment, grids)), tolerances, strict=False),
        lambda new, old: abs(new[0] - old[0]) < new[1],
        "The integral did not converge: the lifetimes spread too widely for this k and rho. "
        "Use rare_events.simulate_counts instead.",
    )
    return log_simplex + value + m * rho * math.log(median)


def _log_range(lifetime: Any, median: float, rho: float) -> tuple[float, float]:
    """Return the log ages, in medians, outside which the survival function counts as 1 or 0."""
    ends = []
    for quantile in (lifetime.ppf, lifetime.isf):
        for exponent in (*range(2, 20), *range(20, 300, 10)):
            with np.errstate(all="ignore"):
                log_age = float(np.log(quantile(10.0**-exponent) / median))
            if np.isfinite(log_age) and rho * log_age - exponent * math.log(10) < _LOG_NEGLIGIBLE:
                ends.append(log_age)
                break
        else:
            raise ValueError(
                f"lifetime needs a finite moment of order rho = {rho:g}; this distribution has "
                "none, or its tails are too extreme to integrate."
            )
    return ends[0], ends[1]


def _moment(log_ages: FloatArray, survival: FloatArray, m: int, rho: float) -> float:
    """Return the integral, over its value for a fixed life of 1, on one grid.

    Given that j gaps weighted by d(t^rho) sum to u, let g_j(u) be the chance that the j quanta
    before them all survive. The last j of j + 1 such gaps take a Beta(j rho, rho) share B of their
    sum, so g_{j+1}(u) = S(u) E g_j(u B): a convolution in log u. The result is the integral of g_m
    against d(u^(m rho)).
    """
    shares = np.exp(log_ages[0] - log_ages)  # falling from 1
    chance = survival
    for j in range(1, m):
        a = j * rho
        below = special.betainc(a, rho, shares)
        mean_below = a / (a + rho) * special.betainc(a + 1, rho, shares)
        upper, lower = _cell_weights(shares, below, mean_below)
        # Not by FFT, whose rounding error would swamp the far tail.
        inside = (np.convolve(chance[1:], upper) + np.convolve(chance[:-1], lower))[: upper.size]
        chance = survival * (np.append(0.0, inside) + chance[0] * below)
    power = m * rho
    upper, lower = _cell_weights(shares, shares**power, power / (power + 1) * shares ** (power + 1))
    cells = (upper[0] * chance[1:] + lower[0] * chance[:-1]) @ np.exp(power * log_ages[1:])
    return float(cells + chance[0] * np.exp(power * log_ages[0]))


def _cell_weights(
    edges: FloatArray, below: FloatArray, mean_below: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Split the mass between each two falling `edges` among them, so as to keep its mean."""
    mass = -np.diff(below)
    upper = (-np.diff(mean_below) - edges[1:] * mass) / -np.diff(edges)
    return upper, mass - upper
