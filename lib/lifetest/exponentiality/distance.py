"""Distances between the empirical distribution function and the exponential one."""

import math
from functools import partial

import numpy as np

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.exponentiality import time_on_test, ttt
from lifetest.exponentiality.null_laws import (
    OMNIBUS,
    SINGLE_PRECISION_LIMIT,
    Simulation,
    conclude,
    ordered_exponentials,
    simulated_up_to,
    single_precision_exponentials,
)
from lifetest.pvalues import Observed, Resampling
from lifetest.results import TestResult
from lifetest.sample import SampleLike
from lifetest.simulate.engine import DEFAULT_SEED, RNG

#: With the rate estimated the limit laws have no closed form. Their place is taken by the laws
#: at this sample size, after a rescaling under which the sample size hardly matters.
REFERENCE_SIZE = 1000

_STEPHENS_POINTS = {0.01: 1.308, 0.05: 1.094, 0.10: 0.990}
_INSTEAD = "exponentiality.ttt_ks_test"


def ks_test(
    sample: SampleLike,
    *,
    rate: float | None = None,
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> TestResult:
    r"""Test for an exponential law by Kolmogorov's distance.

    .. math:: D = \sup_t \lvert F_n(t) - (1 - e^{-\lambda t}) \rvert.

    An estimated rate :math:`\lambda = 1/\bar X` draws the curve toward the data, so the statistic,
    then written :math:`D^*`, has a null law of its own. The test is two-sided.

    Parameters
    ----------
    sample : Sample or array_like
        Complete lifetimes. For censored ones use `ttt_ks_test`.
    rate : float, optional
        The failure rate under the null hypothesis, if it was fixed without seeing the data.
    method : {"auto", "exact", "monte-carlo", "asymptotic"}
        With `rate` given, ``"auto"`` is exact up to 10,000 lifetimes. With the rate estimated it
        simulates up to 1,000. Beyond that, ``"asymptotic"`` refers Stephens' modified statistic
        :math:`(D^* - 0.2/n)(\sqrt n + 0.26 + 0.5/\sqrt n)` to its simulated law at n = 1,000.
    resolution, rounding, n_resamples, rng, workers
        As in `ttt_test`.

    References
    ----------
    Doksum and Yandell (1983), section 7.

    Examples
    --------
    >>> result = lt.exponentiality.ks_test(lt.datasets.tractor_brakes())
    >>> round(result.statistic, 4), result.pvalue < 0.001
    (0.1664, True)
    """
    rate = None if rate is None else _checks.positive("rate", rate)
    units, times = time_on_test.ordered_lifetimes(
        sample, "ks_test", resolution, rounding, rng, "distance", _INSTEAD
    )
    resampling = Resampling.checked(n_resamples, rng, workers)
    n, statistic = units.n, float(kolmogorov_distance(times, rate))
    if rate is None:
        rescaled = _carried(statistic, n, REFERENCE_SIZE)
        observed = Observed(
            name="Kolmogorov test (rate estimated)",
            statistic=statistic,
            auto=simulated_up_to(n, REFERENCE_SIZE),
            simulation=_kolmogorov_null(n),
            limit=partial(_kolmogorov_null(REFERENCE_SIZE).tails, rescaled, resampling),
        )
    else:
        simulation = Simulation(kolmogorov_distance, n, (1.0,), ordered_exponentials)
        name = f"Kolmogorov test (rate {rate:g})"
        observed = ttt.observe_kolmogorov(name, statistic, n, simulation)
    return conclude(observed, units, "two-sided", method, resampling, OMNIBUS)


def ks_critical_value(
    n: int,
    *,
    alpha: float = 0.05,
    method: str = "auto",
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> float:
    r"""Return the value of :math:`D^*` beyond which `ks_test` rejects, with the rate estimated.

    Parameters
    ----------
    n : int
        The count of lifetimes.
    alpha : float
        The level of the test.
    method : {"auto", "monte-carlo", "asymptotic", "stephens"}
        The first three are those of `ks_test`. ``"stephens"`` is the approximation
        :math:`0.2/n + d/(\sqrt n + 0.26 + 0.5/\sqrt n)`, with d = 1.308, 1.094 and 0.990 for
        `alpha` 0.01, 0.05 and 0.10.
    n_resamples, rng, workers
        As in `ttt_test`.

    References
    ----------
    Doksum and Yandell (1983), section 7.

    Examples
    --------
    >>> round(lt.exponentiality.ks_critical_value(107, method="stephens"), 3)
    0.105
    """
    n, alpha = _checks.count("n", n, minimum=2), _checks.proportion("alpha", alpha)
    _checks.one_of("method", method, ("auto", "monte-carlo", "asymptotic", "stephens"))
    if method == "stephens":
        level = _checks.one_of("For Stephens' formula, alpha", round(alpha, 9), _STEPHENS_POINTS)
        return 0.2 / n + _STEPHENS_POINTS[level] / _stephens_factor(n)
    size = {"auto": min(n, REFERENCE_SIZE), "monte-carlo": n, "asymptotic": REFERENCE_SIZE}[method]
    resampling = Resampling.checked(n_resamples, rng, workers)
    point = _kolmogorov_null(size)(resampling).critical_value(alpha)
    return point if size == n else _carried(point, size, n)


def cramer_von_mises_test(
    sample: SampleLike,
    *,
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> TestResult:
    r"""Test for an exponential law by van Soest's Cramér-von Mises distance.

    With :math:`\hat F` the exponential law that has the sample's mean,

    .. math:: C_n = n \int (F_n - \hat F)^2 \, d\hat F
                  = \frac1{12n} + \sum_j \Bigl\{\hat F(X_{(j)}) - \frac{2j - 1}{2n}\Bigr\}^2.

    Parameters
    ----------
    sample : Sample or array_like
        Complete lifetimes. For censored ones use `ttt_ks_test`.
    method : {"auto", "monte-carlo", "asymptotic"}
        ``"auto"`` simulates up to 1,000 lifetimes. Beyond that, ``"asymptotic"`` takes the
        simulated law at n = 1,000 for the limit.
    resolution, rounding, n_resamples, rng, workers
        As in `ttt_test`.

    References
    ----------
    Barlow (1968), section 2.

    Examples
    --------
    >>> round(lt.exponentiality.cramer_von_mises_test(lt.datasets.tractor_brakes()).statistic, 4)
    0.9736
    """
    units, times = time_on_test.ordered_lifetimes(
        sample, "cramer_von_mises_test", resolution, rounding, rng, "distance", _INSTEAD
    )
    resampling = Resampling.checked(n_resamples, rng, workers)
    statistic = float(squared_distance(times))
    null = partial(Simulation, squared_distance, sampler=ordered_exponentials)
    observed = Observed(
        name="Cramér-von Mises test (rate estimated)",
        statistic=statistic,
        auto=simulated_up_to(units.n, REFERENCE_SIZE),
        simulation=null(units.n),
        limit=partial(null(REFERENCE_SIZE).tails, statistic, resampling),
    )
    return conclude(observed, units, "two-sided", method, resampling, OMNIBUS)


def kolmogorov_distance(ordered: FloatArray, rate: float | None = None) -> FloatArray:
    """Return D, or D* if no rate is given, for samples sorted along the last axis."""
    n = ordered.shape[-1]
    gaps = _errors(ordered, rate)
    return np.maximum(gaps.max(axis=-1), -gaps.min(axis=-1)) + 0.5 / n


def squared_distance(ordered: FloatArray) -> FloatArray:
    """Return C_n for samples sorted along the last axis."""
    n = ordered.shape[-1]
    errors = _errors(ordered, None)
    return 1 / (12 * n) + np.vecdot(errors, errors)


def _errors(ordered: FloatArray, rate: float | None) -> FloatArray:
    """Return the exponential survival function less the middle of each empirical step."""
    n = ordered.shape[-1]
    with np.errstate(over="ignore"):  # an infinite hazard is a survival of zero
        values = ordered * (-n / ordered.sum(axis=-1, keepdims=True) if rate is None else -rate)
    np.exp(values, out=values)
    values -= (np.arange(n - 0.5, 0, -1) / n).astype(values.dtype)
    return values


def _kolmogorov_null(n: int) -> Simulation:
    single = n <= SINGLE_PRECISION_LIMIT
    sampler = single_precision_exponentials if single else ordered_exponentials
    return Simulation(kolmogorov_distance, n, sampler=sampler)


def _stephens_factor(n: int) -> float:
    return math.sqrt(n) + 0.26 + 0.5 / math.sqrt(n)


def _carried(distance: float, n: int, other: int) -> float:
    """Return the distance that has the same modified statistic at the `other` sample size."""
    return 0.2 / other + (distance - 0.2 / n) * _stephens_factor(n) / _stephens_factor(other)
