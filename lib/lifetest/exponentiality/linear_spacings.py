"""Tests that weigh the normalised spacings, or their ranks, by their place in the sequence."""

import itertools
import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.exponentiality import scores, time_on_test
from lifetest.exponentiality.null_laws import Simulation, conclude, simulated_up_to
from lifetest.exponentiality.scores import FamilyLike
from lifetest.exponentiality.time_on_test import Spacings
from lifetest.numerics.functions import Function
from lifetest.pvalues import Observed, Resampling, Tails
from lifetest.results import TestResult
from lifetest.sample import SampleLike
from lifetest.simulate.engine import DEFAULT_SEED, RNG

SPLINE_AUTO = 5000  # the exact law of a linear statistic takes time quadratic in the failures
SPLINE_LIMIT = 50_000
ENUMERATION_LIMIT = 7  # that of a rank statistic takes every permutation
RANK_SIMULATION_LIMIT = 2000

_SHAPES = {"bathtub": "upper", "hump": "lower", "two-sided": "two-sided"}


def spacings_test(
    sample: SampleLike,
    *,
    family: FamilyLike = "makeham",
    weights: Function | ArrayLike | None = None,
    ranks: bool = False,
    alternative: str = "ifr",
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> TestResult:
    r"""Test for a constant failure rate by a weighted mean of the spacings or of their ranks.

    With :math:`c_i = c(i/(r + 1))` and :math:`R_i` the rank of the spacing :math:`D_i`,

    .. math:: S = \frac{\sum c_i D_i}{\sum D_i}, \qquad
              W = -\frac1r \sum c_i \log\Bigl(1 - \frac{R_i}{r + 1}\Bigr).

    The weights fall, so large values point to an increasing rate. The z-score of :math:`S` is
    :math:`\sqrt r (S - \bar c)/s_c`, where :math:`s_c^2` is the variance of the weights with
    divisor r. That of :math:`W` uses its mean and variance over all permutations.

    Parameters
    ----------
    sample : Sample or array_like
        Lifetimes, which may be right-censored and left-truncated.
    family : {"gamma", "weibull", "linear", "makeham"} or callable
        The alternative, or its score function, from which `optimal_weights` finds :math:`c`.
    weights : callable or array_like, optional
        Your own :math:`c`, or one weight for each failure, in place of `family`.
    ranks : bool
        Whether to use :math:`W`. Tied spacings share their scores.
    alternative, resolution, rounding, n_resamples, rng, workers
        As in `ttt_test`.
    method : {"auto", "exact", "monte-carlo", "asymptotic"}
        For :math:`S`, ``"auto"`` is exact up to 5,000 failures. For :math:`W` it is exact up to 7
        and simulates up to 2,000. Beyond these it uses the normal limit.

    References
    ----------
    Doksum and Yandell (1983), sections 4 and 14.

    Examples
    --------
    >>> result = lt.exponentiality.spacings_test(lt.datasets.tractor_brakes(), family="linear")
    >>> round(result.statistic, 4), round(result.zscore, 3), result.method
    (-0.6887, 3.239, 'exact')
    """
    chosen = choose_family(family, weights, ranks)
    sensitivity = "ranks" if ranks else chosen.sensitivity
    units, spacings = time_on_test.prepare(
        sample, "spacings_test", resolution, rounding, rng, sensitivity=sensitivity
    )
    values = chosen.weight(scores.positions(units.n_failures))
    # Only the name of a family can key the cache of simulated laws.
    option = family if weights is None and isinstance(family, str) else values
    if ranks:
        observed = _observe_rank(f"Rank test on spacings ({chosen.label})", spacings, option)
    else:
        observed = observe_linear(f"Linear spacings test ({chosen.label})", spacings, option)
    resampling = Resampling.checked(n_resamples, rng, workers)
    return conclude(observed, units, alternative, method, resampling)


def bathtub_test(
    sample: SampleLike,
    *,
    alternative: str = "bathtub",
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> TestResult:
    r"""Test a constant failure rate against one that falls and then rises.

    This is `spacings_test` with the weights :math:`c(u) = u(1 - u)`. The statistic is large when
    the spacings are short at both ends and long in the middle, so that the TTT plot runs below
    the diagonal and then above it. Under the null hypothesis it is uncorrelated with the
    statistic of `ttt_test`, which measures the trend and can miss a bathtub altogether.

    A rate that only rises, but ever more steeply, also bends the spacings in this way. Look at
    the TTT plot before concluding that there are early failures.

    Parameters
    ----------
    sample : Sample or array_like
        Lifetimes with at least 3 failures, which may be right-censored and left-truncated.
    alternative : {"bathtub", "hump", "two-sided"}
        ``"hump"`` is a rate that rises and then falls, as a lognormal one does.
    method, resolution, rounding, n_resamples, rng, workers
        As in `ttt_test`.

    References
    ----------
    A member of the class of Doksum and Yandell (1983), section 4. They do not study these weights.

    Examples
    --------
    >>> result = lt.exponentiality.bathtub_test(lt.datasets.aarset_devices())
    >>> result.pvalue < 1e-4
    True
    """
    units, spacings = time_on_test.prepare(
        sample, "bathtub_test", resolution, rounding, rng, min_failures=3
    )
    observed = observe_linear("Bathtub test on spacings", spacings, "bathtub")
    resampling = Resampling.checked(n_resamples, rng, workers)
    return conclude(observed, units, alternative, method, resampling, _SHAPES)


def choose_family(family: FamilyLike, weights: Any, ranks: object) -> scores.Family:
    """Check the options of `spacings_test`, and return the family, with any `weights` as its c."""
    _checks.flag("ranks", ranks)
    if weights is None:
        return scores.resolve(family)
    if not (isinstance(family, str) and family == "makeham"):
        raise ValueError("Give family or weights, not both.")
    weight = partial(scores.given_weights, weights)
    return replace(scores.FAMILIES[family], label="given weights", weight=weight)


def _weights(option: str | FloatArray, r: int) -> FloatArray:
    if not isinstance(option, str):
        return option
    u = scores.positions(r)
    return u * (1 - u) if option == "bathtub" else scores.FAMILIES[option].weight(u)


def linear_statistic(spacings: FloatArray, weights: str | FloatArray) -> FloatArray:
    """Return S over the last axis, for given weights or those of a name."""
    return spacings @ _weights(weights, spacings.shape[-1]) / spacings.sum(axis=-1)


def observe_linear(name: str, spacings: Spacings, option: str | FloatArray) -> Observed:
    """Compute S with its null laws."""
    r = spacings.values.size
    weights = _weights(option, r)
    statistic = float(linear_statistic(spacings.values, weights))
    return Observed(
        name=name,
        statistic=statistic,
        zscore=math.sqrt(r) * (statistic - weights.mean()) / _spread(weights),
        auto="exact" if r <= SPLINE_AUTO else "asymptotic",
        exact=partial(linear_tails, weights, statistic) if r <= SPLINE_LIMIT else None,
        simulation=Simulation(linear_statistic, r, (option,)),
    )


def linear_tails(weights: FloatArray, statistic: float) -> Tails:
    """Return the exact tails of a mean of `weights`, weighted by exponential variables.

    Its density is the B-spline with the weights as knots (Curry and Schoenberg), whose integral
    is a sum of positive terms. Only the smaller tail is computed, and keeps its relative accuracy.
    """
    sign = 1 if statistic <= weights.mean() else -1
    knots, point = np.sort(sign * weights), sign * statistic
    degree = knots.size - 1
    tail = 0.0
    if point > knots[0]:
        padded = np.concatenate([np.full(degree, knots[0]), knots, np.full(degree, knots[-1])])
        steps = np.repeat([0.0, 1.0], degree)
        tail = float(interpolate.BSpline.construct_fast(padded, steps, degree)(point))
    return Tails(tail, 1 - tail) if sign == 1 else Tails(1 - tail, tail)


def _spread(weights: FloatArray) -> float:
    spread = float(weights.std())
    if spread <= 1e-12 * np.abs(weights).max():
        raise ValueError("The weights give every spacing the same value, so they test nothing.")
    return spread


def _rank_scores(r: int) -> FloatArray:
    return -np.log1p(-scores.positions(r))


def rank_statistic(spacings: Spacings, weights: FloatArray) -> FloatArray:
    """Return W over the last axis; tied spacings share their scores."""
    order, tied = time_on_test.order_with_ties(spacings)
    shared = np.broadcast_to(_rank_scores(order.shape[-1]), order.shape)
    if tied.any():
        groups = np.cumsum(~tied) - 1
        shared = (np.bincount(groups, shared.ravel()) / np.bincount(groups))[groups]
    return np.mean(weights[order] * shared.reshape(order.shape), axis=-1)


def _untied_rank_statistic(spacings: FloatArray, weights: str | FloatArray) -> FloatArray:
    exact = Spacings(spacings, np.zeros_like(spacings))
    return rank_statistic(exact, _weights(weights, spacings.shape[-1]))


def _observe_rank(name: str, spacings: Spacings, option: str | FloatArray) -> Observed:
    r = spacings.values.size
    weights, rank_scores = _weights(option, r), _rank_scores(r)
    statistic = float(rank_statistic(spacings, weights))
    deviation = _spread(weights) * rank_scores.std() / math.sqrt(r - 1)

    def exact() -> Tails:
        values = np.array(list(itertools.permutations(weights))) @ rank_scores / r
        slack = 1e-9 * deviation
        return Tails(np.mean(values <= statistic + slack), np.mean(values >= statistic - slack))

    few = r <= ENUMERATION_LIMIT
    return Observed(
        name=name,
        statistic=statistic,
        zscore=(statistic - weights.mean() * rank_scores.mean()) / deviation,
        auto="exact" if few else simulated_up_to(r, RANK_SIMULATION_LIMIT),
        exact=exact if few else None,
        simulation=Simulation(_untied_rank_statistic, r, (option,)),
    )
