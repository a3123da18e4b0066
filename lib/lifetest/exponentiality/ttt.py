"""Tests on the scaled total times on test, which are ordered uniforms under the null hypothesis."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.exponentiality import linear_spacings, scores, time_on_test
from lifetest.exponentiality.null_laws import Simulation, conclude, simulated_up_to
from lifetest.exponentiality.time_on_test import Spacings
from lifetest.numerics.functions import Function
from lifetest.pvalues import Observed, Resampling, Tails
from lifetest.results import TestResult
from lifetest.sample import SampleLike
from lifetest.simulate.engine import DEFAULT_SEED, RNG

KOLMOGOROV_AUTO = 10_000  # the exact law of a Kolmogorov distance grows slow beyond this

#: The mean of the function J = -c over (0, 1); its variance is that of the family.
_TRANSFORM_MEANS = {"gamma": -1.0, "weibull": -np.euler_gamma, "linear": 1.0}
_SIDES = {"ifr": "upper", "dfr": "upper", "two-sided": "upper"}


def ttt_test(
    sample: SampleLike,
    *,
    transform: str | Function | None = None,
    weights: Function | ArrayLike | None = None,
    alternative: str = "ifr",
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> TestResult:
    r"""Test for a constant failure rate by the cumulative total time on test.

    The statistic is the sum of the `ttt_values` before the last,

    .. math:: V = W_1 + \dots + W_{r-1}, \qquad z = \frac{V - (r - 1)/2}{\sqrt{(r - 1)/12}}.

    Under the null hypothesis it is a sum of :math:`r - 1` uniform variables, with the Irwin-Hall
    law. Large values point to an increasing rate. That law is exact for complete samples and
    where the count of failures is fixed in advance. Under other censoring it is an approximation.
    Time on test after the last failure is in no spacing, and the test warns when that is much.

    Parameters
    ----------
    sample : Sample or array_like
        Lifetimes with at least 2 failures, which may be right-censored and left-truncated.
    transform : {"gamma", "weibull", "linear", "makeham"} or callable, optional
        Use :math:`V_J = \sum J(W_i)`, for an increasing function :math:`J` on (0, 1). The name of
        a family stands for :math:`J = -c`, with :math:`c` its `optimal_weights`.
    weights : callable or array_like, optional
        Use Barlow's :math:`\sum \Delta_i W_i`. Give :math:`r - 1` numbers, none negative, or a
        function to be taken at :math:`i/r`.
    alternative : {"ifr", "dfr", "two-sided"}
        An increasing failure rate, a decreasing one, or either.
    method : {"auto", "exact", "monte-carlo", "asymptotic"}
        ``"auto"`` is exact up to 5,000 failures and normal beyond. With a `transform` that has no
        exact law it simulates up to 3,000. A test stopped at a fixed time, with up to 300
        failures, is simulated whole at the estimated rate.
    resolution : float, optional
        The step to which the times were rounded. Each failure is then spread at random over its
        interval, and survivors keep their recorded ages. If it is not given, ties heavy enough to
        matter bring a warning. Zero takes the times as they are.
    rounding : {"up", "down", "nearest"}, optional
        The direction of that rounding. The level holds without it: the test then judges the
        lives that outlast the first step, and has less power against early failures.
    n_resamples : int
        The count of null samples behind a Monte Carlo p-value.
    rng : int, Generator or None
        The source of randomness. Null laws simulated from an integer seed are cached.
    workers : int, optional
        Processes for the simulation; -1 for all cores. Any count gives the same numbers.

    References
    ----------
    Doksum and Yandell (1983), sections 5 and 14. Barlow (1968), section 2, equation (2).

    Examples
    --------
    >>> result = lt.exponentiality.ttt_test(lt.datasets.tractor_brakes())
    >>> round(result.statistic, 3), f"{result.pvalue:.3g}"
    (66.992, '1.01e-06')
    >>> round(lt.exponentiality.ttt_test(lt.datasets.prostate()).statistic, 4)
    34.0698
    """
    transform = choose_transform(transform, weights)
    sensitivity = "smooth" if transform is None else "logarithm"
    units, spacings = time_on_test.prepare(
        sample, "ttt_test", resolution, rounding, rng, sensitivity=sensitivity
    )
    if transform is None:
        observed = _observe_weighted(spacings, weights)
    else:
        observed = _observe_transformed(spacings, transform)
    resampling = Resampling.checked(n_resamples, rng, workers)
    return conclude(observed, units, alternative, method, resampling)


def ttt_ks_test(
    sample: SampleLike,
    *,
    alternative: str = "two-sided",
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> TestResult:
    r"""Test for a constant failure rate by the largest excursion of the TTT plot.

    The statistic is Kolmogorov's distance between the uniform law and the :math:`m = r - 1`
    `ttt_values` before the last,

    .. math:: \max_i \max\{W_i - (i - 1)/m,\; i/m - W_i\}.

    It has Kolmogorov's law although the rate is unknown. Excursions on opposite sides of the
    diagonal do not cancel, so it also detects a rate that is not monotone.

    Parameters
    ----------
    sample : Sample or array_like
        Lifetimes with at least 2 failures, which may be right-censored and left-truncated.
    alternative : {"two-sided", "ifr", "dfr"}
        ``"ifr"`` keeps only the first term, above the diagonal, and ``"dfr"`` only the second.
    method : {"auto", "exact", "monte-carlo", "asymptotic"}
        ``"auto"`` is exact up to 10,000 failures.
    resolution, rounding, n_resamples, rng, workers
        As in `ttt_test`.

    References
    ----------
    Doksum and Yandell (1983), sections 7 and 14.

    Examples
    --------
    >>> lt.exponentiality.ttt_ks_test(lt.datasets.aarset_devices()).pvalue < 0.01
    True
    """
    _checks.one_of("alternative", alternative, _SIDES)
    units, spacings = time_on_test.prepare(
        sample, "ttt_ks_test", resolution, rounding, rng, sensitivity="distance"
    )
    r, statistic = units.n_failures, float(excursion(spacings.values, alternative))
    name = "Kolmogorov test on the total time on test"
    simulation = Simulation(excursion, r, (alternative,))
    observed = observe_kolmogorov(name, statistic, r - 1, simulation, alternative == "two-sided")
    resampling = Resampling.checked(n_resamples, rng, workers)
    return conclude(observed, units, alternative, method, resampling, _SIDES)


def ttt_minimax_power(distance: float, n_failures: int, *, alpha: float = 0.05) -> float:
    r"""Return the power that `ttt_test` guarantees, in the limit, against an increasing rate.

    Among IFR laws whose scaled TTT transform rises at least :math:`\Delta` above the diagonal, the
    least power is close to :math:`\Phi(\sqrt{3r}\,\Delta - z_\alpha)` for large r. No test of the
    form :math:`\sum J(W_i)` guarantees more.

    Parameters
    ----------
    distance : float
        The separation :math:`\Delta`, between 0 and 1.
    n_failures : int
        The size r of the complete sample.
    alpha : float
        The level of the one-sided test.

    References
    ----------
    Doksum and Yandell (1983), Lemma 6.1.

    Examples
    --------
    >>> round(lt.exponentiality.ttt_minimax_power(0.15, 100), 3)
    0.83
    """
    shift = math.sqrt(3 * _checks.count("n_failures", n_failures, minimum=2))
    shift *= _checks.proportion("distance", distance)
    return float(special.ndtr(shift + special.ndtri(_checks.proportion("alpha", alpha))))


def choose_transform(transform: str | Function | None, weights: object) -> str | Function | None:
    """Check `transform`; None stands for the identity, which is the Makeham choice."""
    if transform is not None and weights is not None:
        raise ValueError("Give transform or weights, not both.")
    if transform is None or callable(transform):
        return transform
    _checks.one_of("transform", transform, scores.FAMILIES)
    return None if transform == "makeham" else transform


def spacing_weights(weights: Function | ArrayLike | None, r: int) -> FloatArray:
    """Return the weights that write a weighted sum of the W as a weighted mean of r spacings."""
    u = scores.positions(r - 1)
    deltas = np.ones(r - 1) if weights is None else scores.given_weights(weights, u)
    if deltas.min() < 0 or not deltas.any():
        raise ValueError(
            "weights must not be negative or all zero. For any other contrast of the spacings, "
            "use spacings_test(weights=...)."
        )
    return np.append(np.cumsum(deltas[::-1])[::-1], 0.0)


def weighted_statistic(spacings: FloatArray, weights: Function | ArrayLike | None) -> FloatArray:
    """Return V, or its weighted form, over the last axis."""
    return linear_spacings.linear_statistic(spacings, spacing_weights(weights, spacings.shape[-1]))


def transformed_statistic(spacings: FloatArray, transform: str | Function) -> FloatArray:
    """Return the sum of J(W) over the last axis."""
    values = time_on_test.scaled(spacings)[..., :-1]
    if callable(transform):
        return scores.evaluate("transform", transform, values).sum(axis=-1)
    return -scores.evaluate("transform", scores.FAMILIES[transform].weight, values).sum(axis=-1)


def excursion(spacings: FloatArray, alternative: str) -> FloatArray:
    """Return Kolmogorov's distance of the scaled times on test, over the last axis."""
    m = spacings.shape[-1] - 1
    excess = time_on_test.scaled(spacings)[..., :-1] - np.arange(m) / m
    above, below = excess.max(axis=-1), 1 / m - excess.min(axis=-1)
    return {"ifr": above, "dfr": below, "two-sided": np.maximum(above, below)}[alternative]


def observe_kolmogorov(
    name: str, distance: float, m: int, simulation: Simulation, two_sided: bool = True
) -> Observed:
    """Give Kolmogorov's distance for m uniform variables its exact law and its limit."""
    height = math.sqrt(m) * distance
    exact = stats.kstwo.sf if two_sided else stats.ksone.sf
    limit = special.kolmogorov(height) if two_sided else math.exp(-2 * height**2)
    return Observed(
        name=name,
        statistic=distance,
        auto="exact" if simulation.n <= KOLMOGOROV_AUTO else "asymptotic",
        exact=lambda: Tails.above(exact(distance, m)),
        limit=lambda: Tails.above(limit),
        simulation=simulation,
    )


def _observe_weighted(spacings: Spacings, weights: Function | ArrayLike | None) -> Observed:
    r = spacings.values.size
    name = "Total time on test" + ("" if weights is None else " (given weights)")
    combined = spacing_weights(weights, r)
    observed = linear_spacings.observe_linear(name, spacings, combined)
    # The z-score of S takes r for r + 1 in the variance; that of V has the exact variance.
    zscore = math.sqrt(r + 1) * (observed.statistic - combined.mean()) / combined.std()
    simulation = Simulation(weighted_statistic, r, (weights,))
    return replace(observed, zscore=zscore, simulation=simulation)


def _observe_transformed(spacings: Spacings, transform: str | Function) -> Observed:
    m = spacings.values.size - 1
    statistic = float(transformed_statistic(spacings.values, transform))
    if callable(transform):
        label, (mean, variance) = "given transform", _uniform_moments(transform)
    else:
        family = scores.FAMILIES[transform]
        label, mean, variance = family.label, _TRANSFORM_MEANS[transform], family.variance
    observed = Observed(
        name=f"Total time on test ({label})",
        statistic=statistic,
        zscore=(statistic - m * mean) / math.sqrt(m * variance),
        auto=simulated_up_to(m + 1),
        simulation=Simulation(transformed_statistic, m + 1, (transform,)),
    )
    if transform != "linear":
        return observed
    # The statistic is a sum of m exponentials.
    tails = Tails(special.gammainc(m, statistic), special.gammaincc(m, statistic))
    return replace(observed, auto="exact", exact=lambda: tails)


def _uniform_moments(transform: Function) -> tuple[float, float]:
    def at_age(age: FloatArray) -> FloatArray:
        return transform(np.minimum(-np.expm1(-age), np.nextafter(1.0, 0.0)))

    mean = scores.expectation(at_age)
    variance = scores.expectation(lambda age: (at_age(age) - mean) ** 2)
    if variance <= (1e-7 * mean) ** 2:
        raise ValueError("transform is constant, so it tests nothing.")
    return mean, variance
