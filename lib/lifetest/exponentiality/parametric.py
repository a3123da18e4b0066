"""Tests within a family that holds the exponential law: Neyman's C(alpha) and likelihood ratios.

The fits work on many samples at once, one to a row, each scaled to mean 1. The exponential log
likelihood is then -n. Each returns the log of the ratio, and the side of the null that it is on.
"""

import math
from functools import partial

import numpy as np
from scipy import special

from lifetest import _checks
from lifetest._checks import FloatArray, IntArray
from lifetest.exponentiality import scores, time_on_test
from lifetest.exponentiality.null_laws import AGEING, Simulation, conclude, simulated_up_to
from lifetest.exponentiality.scores import Family, FamilyLike
from lifetest.numerics.roots import newton
from lifetest.pvalues import Observed, Resampling, Tails
from lifetest.results import TestResult
from lifetest.sample import SampleLike
from lifetest.sample.lifetimes import TIE_TOLERANCE
from lifetest.simulate.engine import DEFAULT_SEED, RNG

_INSTEAD = "exponentiality.spacings_test"
_RATIO_LIMITS = {"gamma": 3000, "weibull": 3000, "linear": 5000, "makeham": 500}
_STEP_TOLERANCE = 1e-7  # the error in a maximum is of the order of its square

#: Rates, in units of 1/mean, at which the Makeham likelihood is first profiled.
_MAKEHAM_RATES = np.array([1e-7, 0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.85, 1.0])


def c_alpha_test(
    sample: SampleLike,
    *,
    family: FamilyLike = "linear",
    alternative: str = "ifr",
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> TestResult:
    r"""Test for an exponential law by the score of a family that contains it.

    Let :math:`\psi` be the derivative of the log density in the shape parameter at the unit
    exponential law, and :math:`X` a unit exponential variable. The statistic is its own z-score:

    .. math:: T = \frac{1}{\tau \sqrt n} \sum_i \psi(X_i/\bar X), \qquad
              \tau^2 = \operatorname{Var} \psi(X) - \operatorname{Cov}(\psi(X), X)^2.

    For ``"linear"`` this is :math:`\sqrt n (1 - \hat\sigma^2/\bar X^2)/2`, where the variance has
    divisor n. The normal limit is poor at ordinary sample sizes, above all for that family.

    Parameters
    ----------
    sample : Sample or array_like
        Complete lifetimes, above zero for the gamma and Weibull families. For censored ones use
        `spacings_test`, which has the same asymptotic power.
    family : {"gamma", "weibull", "linear", "makeham"} or callable
        The alternative, or any score function that works on arrays. Its mean is subtracted, and
        its sign should make large values point to an increasing rate.
    method : {"auto", "monte-carlo", "asymptotic"}
        ``"auto"`` simulates up to 3,000 lifetimes, or 10,000 for ``"linear"`` or a given score.
        Beyond that it uses the normal limit.
    alternative, resolution, rounding, n_resamples, rng, workers
        As in `ttt_test`.

    References
    ----------
    Doksum and Yandell (1983), section 3, equations (3.1) and (3.2).

    Examples
    --------
    >>> result = lt.exponentiality.c_alpha_test(lt.datasets.tractor_brakes(), family="makeham")
    >>> round(result.statistic, 2), result.method
    (4.2, 'monte-carlo')
    """
    chosen = scores.resolve(family)
    units, times = time_on_test.ordered_lifetimes(
        sample, "c_alpha_test", resolution, rounding, rng, chosen.sensitivity, _INSTEAD
    )
    statistic = float(score_statistic(times, chosen))
    name = family if isinstance(family, str) else None
    # The linear statistic squares exponential variables, and is the slowest to become normal.
    limit = 10_000 if name in ("linear", None) else 3000
    observed = Observed(
        name=f"C(alpha) test ({chosen.label})",
        statistic=statistic,
        zscore=statistic,
        auto=simulated_up_to(units.n, limit),
        simulation=Simulation(score_statistic, units.n, (name or chosen,)),
    )
    resampling = Resampling.checked(n_resamples, rng, workers)
    return conclude(observed, units, alternative, method, resampling)


def score_statistic(times: FloatArray, family: str | Family) -> FloatArray:
    """Return T over the last axis."""
    chosen = scores.FAMILIES[family] if isinstance(family, str) else family
    values = scores.evaluate("family", chosen.score, times / times.mean(axis=-1, keepdims=True))
    return values.mean(axis=-1) * math.sqrt(times.shape[-1] / chosen.variance)


def likelihood_ratio_test(
    sample: SampleLike,
    *,
    family: str = "weibull",
    alternative: str = "ifr",
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> TestResult:
    r"""Test for an exponential law by the likelihood ratio within a family.

    The statistic is :math:`2 \log R`, where R is the greatest likelihood in the family over the
    greatest among exponential laws. The z-score is its root, negative if the fitted rate falls,
    and gives the p-value. In the limit that refers :math:`2 \log R` to chi-square with one degree
    of freedom for a two-sided test, and halves the tail for a one-sided one.

    The linear and Makeham families have no falling rates. They allow only ``alternative="ifr"``,
    and the statistic is zero, with p-value 1, when no member fits better than the exponential.

    Parameters
    ----------
    sample : Sample or array_like
        Complete lifetimes, above zero for the gamma and Weibull families. For censored ones use
        `spacings_test`.
    family : {"gamma", "weibull", "linear", "makeham"}
        The alternative.
    method : {"auto", "monte-carlo", "asymptotic"}
        ``"auto"`` simulates up to 3,000 lifetimes for ``"gamma"`` and ``"weibull"``, 5,000 for
        ``"linear"`` and 500 for ``"makeham"``.
    alternative, resolution, rounding, n_resamples, rng, workers
        As in `ttt_test`.

    References
    ----------
    Doksum and Yandell (1983), section 3.

    Examples
    --------
    >>> result = lt.exponentiality.likelihood_ratio_test(lt.datasets.tractor_brakes())
    >>> round(result.statistic, 2), round(result.zscore, 2)
    (23.16, 4.81)
    """
    chosen = scores.FAMILIES[_checks.one_of("family", family, scores.FAMILIES)]
    _checks.one_of("alternative", alternative, AGEING)
    if not chosen.logarithmic and alternative != "ifr":
        raise ValueError(
            f"The {chosen.label} family has no falling failure rates, so its likelihood ratio "
            f"needs alternative='ifr'. Use c_alpha_test(family={family!r}), or family='weibull'."
        )
    units, times = time_on_test.ordered_lifetimes(
        sample, "likelihood_ratio_test", resolution, rounding, rng, chosen.sensitivity, _INSTEAD
    )
    root = float(signed_root(times, family))
    observed = Observed(
        name=f"Likelihood-ratio test ({chosen.label})",
        statistic=root,
        reported=root**2,
        zscore=root,
        limit=(lambda: Tails(0.5, 1.0)) if root == 0 and not chosen.logarithmic else None,
        auto=simulated_up_to(units.n, _RATIO_LIMITS[family]),
        simulation=Simulation(signed_root, units.n, (family,)),
    )
    resampling = Resampling.checked(n_resamples, rng, workers)
    return conclude(observed, units, alternative, method, resampling)


def signed_root(times: FloatArray, family: str) -> FloatArray:
    """Return the signed root of 2 log R over the last axis."""
    rows = times.reshape(-1, times.shape[-1])
    rows = rows / rows.mean(axis=-1, keepdims=True)
    if scores.FAMILIES[family].logarithmic and np.ptp(rows, axis=-1).min() <= TIE_TOLERANCE:
        raise ValueError(
            f"All the lifetimes are equal, so the {family} likelihood has no finite maximum. If "
            "they were rounded pass resolution=; otherwise use c_alpha_test."
        )
    if scores.FAMILIES[family].logarithmic and not rows.all():
        raise ValueError(f"The {family} likelihood takes the logarithm of each time; one is 0.")
    fits = {"gamma": _gamma, "weibull": _weibull, "linear": _linear, "makeham": _makeham}
    log_ratio, side = fits[family](rows)
    return (np.sign(side) * np.sqrt(2 * np.maximum(log_ratio, 0))).reshape(times.shape[:-1])


_solve = partial(
    newton,
    rtol=_STEP_TOLERANCE,
    atol=1e-14,
    refusal="The likelihood could not be maximised for these data. Use c_alpha_test.",
)


def _gamma(x: FloatArray) -> tuple[FloatArray, FloatArray]:
    gap = np.mean(x - 1 - np.log(x), axis=-1)  # log of the arithmetic over the geometric mean
    gap = np.maximum(gap, np.finfo(float).tiny ** 0.5)

    def equation(shape: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray]:
        return np.log(shape) - special.psi(shape) - gap[rows], 1 / shape - special.zeta(2, shape)

    shape = _solve(equation, 0.5 / gap, 0.5 / gap, 1 / gap)
    # For a great shape the three terms cancel, and Stirling's series is the more accurate.
    direct = shape * np.log(shape) - shape - special.gammaln(shape)
    stirling = np.log(shape / (2 * math.pi)) / 2 - 1 / (12 * shape)
    per_unit = np.where(shape < 1e4, direct, stirling) - (shape - 1) * gap + 1
    return x.shape[-1] * per_unit, shape - 1


def _weibull(x: FloatArray) -> tuple[FloatArray, FloatArray]:
    n, top = x.shape[-1], x.max(axis=-1)
    logs = np.log(x / top[:, None])
    depth = -logs.mean(axis=-1)

    def equation(shape: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray]:
        y = logs[rows]
        powers = np.exp(shape[:, None] * y)
        total = powers.sum(axis=-1)
        mean = np.vecdot(powers, y) / total
        variance = np.vecdot(powers * y, y) / total - mean**2
        return 1 / shape - depth[rows] - mean, -1 / shape**2 - variance

    low, high = 1 / depth, (1 + math.log(n)) / depth
    start = np.clip(math.pi / math.sqrt(6) / logs.std(axis=-1), low, high)
    shape = _solve(equation, start, low, high)
    mean_power = np.exp(shape[:, None] * logs).mean(axis=-1)
    return n * (np.log(shape / (mean_power * top)) - (shape - 1) * depth), shape - 1


def _linear(x: FloatArray) -> tuple[FloatArray, FloatArray]:
    # At the best fit the cumulative hazards sum to n, so the rate a + bt mixes the fitted
    # exponential rate, 1, with a share p of the fitted Rayleigh rate. The log ratio is then the
    # concave sum of log(1 + p * excess), for p in [0, 1].
    excess = 2 * x / np.mean(x**2, axis=-1, keepdims=True) - 1
    with np.errstate(divide="ignore"):
        at_one = np.sum(excess / (1 + excess), axis=-1)
    share = np.where(at_one > 0, 1.0, 0.0)
    inside = (excess.sum(axis=-1) > 0) & (at_one <= 0)
    terms = excess[inside]

    def equation(p: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray]:
        ratios = terms[rows] / (1 + p[:, None] * terms[rows])
        return ratios.sum(axis=-1), -np.vecdot(ratios, ratios)

    start = np.minimum(terms.sum(axis=-1) / np.vecdot(terms, terms), 0.9)
    share[inside] = _solve(equation, start, np.zeros_like(start), np.full_like(start, 1 - 1e-15))
    return np.log1p(share[:, None] * excess).sum(axis=-1), share


def _makeham_profile(x: FloatArray, rate: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Maximise over the shape at a given rate: the log ratio, and two derivatives in the rate."""
    n, y = x.shape[-1], rate[:, None] * x
    rise = -np.expm1(-y)
    cost = np.sum(y - rise, axis=-1)  # the cumulative hazard for each unit of shape
    shape, positive = np.zeros_like(rate), rise.sum(axis=-1) > cost
    rises, costs = rise[positive], cost[positive]

    def equation(theta: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray]:
        # The likelihood equation, turned over so that it is nearly linear.
        ratios = rises[rows] / (1 + theta[:, None] * rises[rows])
        total = ratios.sum(axis=-1)
        return 1 / costs[rows] - 1 / total, -np.vecdot(ratios, ratios) / total**2

    shape[positive] = _solve(equation, np.zeros_like(costs), np.zeros_like(costs), n / costs)
    inverse = 1 / (1 + shape[:, None] * rise)
    value = n * (np.log(rate) - rate + 1) - np.log(inverse).sum(axis=-1) - shape * cost
    speed = x * (1 - rise)  # the derivative of the rise in the rate
    pull, ratios = speed * inverse, rise * inverse
    slope = n / rate - n + shape * (pull.sum(axis=-1) - np.vecdot(x, rise))
    curvature = -n / rate**2 - shape * np.vecdot(x, pull + speed) - shape**2 * np.vecdot(pull, pull)
    cross = np.vecdot(pull, inverse) - np.vecdot(x, rise)
    return value, slope, curvature + positive * cross**2 / np.vecdot(ratios, ratios)


def _makeham(x: FloatArray) -> tuple[FloatArray, FloatArray]:
    # The profile may have two peaks. As the rate goes to zero the law tends to Rayleigh's, which
    # is a supremum that no member attains. Each peak is bracketed on a grid and then climbed.
    n, rates = x.shape[-1], _MAKEHAM_RATES
    slopes = np.stack([_makeham_profile(x, np.full(len(x), rate))[1] for rate in rates], axis=1)
    # The slope at the first rate is lost to cancellation, so take its limit.
    with np.errstate(divide="ignore"):
        second, third = np.mean(x**2, axis=-1), np.mean(x**3, axis=-1)
        slopes[:, 0] = second / 2 * np.mean(1 / x, axis=-1) + third / (3 * second) - 1.5
        rayleigh = n * np.log(2 / second) + np.log(x).sum(axis=-1)
    owner, cell = np.nonzero((slopes[:, :-1] > 0) & (slopes[:, 1:] <= 0))
    low, high, peaks = rates[cell], rates[cell + 1], x[owner]
    top = _solve(
        lambda at, rows: _makeham_profile(peaks[rows], at)[1:], (low + high) / 2, low, high
    )
    log_ratio = np.maximum(rayleigh, 0.0)
    np.maximum.at(log_ratio, owner, _makeham_profile(peaks, top)[0])
    return log_ratio, np.where(log_ratio > 1e-12 * n, 1.0, 0.0)
