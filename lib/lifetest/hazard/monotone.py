"""Failure rates that rise, fall, or fall and then rise: by likelihood, and by least squares."""

import math

import numpy as np
from scipy.special import xlogy

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.hazard.failures import Failures
from lifetest.hazard.pooling import best_turn, pool, run_starts
from lifetest.hazard.steps import StepRate
from lifetest.hazard.window import WindowRate
from lifetest.sample import SampleLike


def monotone_rate(sample: SampleLike, *, direction: str = "increasing") -> StepRate:
    r"""Estimate a monotone failure rate by maximum likelihood.

    With failures at :math:`t_1 < \dots < t_k`, :math:`d_j` of them at :math:`t_j`, and time on
    test :math:`T_j` between :math:`t_j` and the next, the increasing estimate is zero before
    :math:`t_1` and from :math:`t_i` on is

    .. math:: \max_{u \le i} \min_{v \ge i} \frac{d_u + \dots + d_v}{T_u + \dots + T_v}.

    It is infinite from :math:`t_k` if no unit is watched beyond that age. If the test was stopped
    there with survivors, the survival curve ends above zero. The decreasing estimate pairs
    each failure with the time on test before it, is zero after :math:`t_k`, and turns failures at
    age zero into a mass there. Both are unreliable near the ends of the data.

    Parameters
    ----------
    sample : Sample or array_like
        Lifetimes, with any right censoring, left truncation and ties.
    direction : {"increasing", "decreasing"}
        The shape assumed.

    Returns
    -------
    StepRate
        Found in O(n log n) time.

    References
    ----------
    Barlow (1968), section 3, after Grenander (1956) and Marshall and Proschan (1965).

    Examples
    --------
    >>> estimate = lt.hazard.monotone_rate(lt.datasets.tractor_brakes())
    >>> (1000 * estimate.rate([500, 3000])).round(2)  # failures per 1000 hours
    array([0.27, 0.88])
    """
    _checks.one_of("direction", direction, ("increasing", "decreasing"))
    data = Failures(sample, "hazard.monotone_rate")
    n_falling = 0 if direction == "increasing" else data.times.size
    return _fit(data, n_falling, direction)


def bathtub_rate(sample: SampleLike) -> StepRate:
    """Estimate by maximum likelihood a failure rate that falls and then rises (a U shape).

    For a turning point between two given failures, the estimate is the decreasing one before it
    and the increasing one after it (see `monotone_rate`), and zero between those two failures.
    One pass from each end gives the likelihood at every turning point, so the whole takes
    O(n log n) time. Of equally likely turning points the earliest is taken.

    The step of zero, and the infinite step at a last failure, belong to the maximum and say
    little about the true rate. Either side may be empty.

    Parameters
    ----------
    sample : Sample or array_like
        Lifetimes, with any right censoring, left truncation and ties.

    Returns
    -------
    StepRate
        With its ``turning_point``.

    See Also
    --------
    isotonic_rate : The least-squares bathtub through another estimate.

    References
    ----------
    Barlow (1968), section 3, after Bray, Crawford and Proschan (1967).

    Examples
    --------
    >>> estimate = lt.hazard.bathtub_rate(lt.datasets.aarset_devices())
    >>> estimate.turning_point, estimate.rate([0.5, 10, 84]).round(3)
    (26.5, array([0.13 , 0.016, 0.429]))
    """
    data = Failures(sample, "hazard.bathtub_rate")
    spacings = data.exposure.between(data.times)
    # A failure with no time on test beside it takes an infinite rate, which fixes its side.
    first = int(spacings[0] == 0)
    last = data.times.size - int(spacings[-1] == 0)
    shares = spacings[first : last + 1] / spacings.sum()
    failures = data.failures[first:last].astype(np.float64)
    n_falling = first + best_turn(failures, shares[:-1], shares[1:], _block_log_likelihood)
    return _fit(data, n_falling, "bathtub")


def isotonic_rate(
    estimate: StepRate | WindowRate, *, direction: str = "increasing", weights: str = "equal"
) -> StepRate:
    r"""Give an estimate of the failure rate a shape, by isotonic regression.

    With :math:`\tilde\rho_j` the rate on step :math:`j`, this minimises
    :math:`\sum_j w_j (\tilde\rho_j - \rho_j)^2` over sequences :math:`\rho` of the shape asked
    for. A bathtub is found by Barlow's five steps, with all change points tried in one pass.

    Parameters
    ----------
    estimate : StepRate or WindowRate
        From `inspection_rate` or `window_rate`, for example. Infinite steps take no part in the
        fit. One that suits the shape is kept; otherwise it is dropped, though a mass at age zero
        stays in the survival curve.
    direction : {"increasing", "decreasing", "bathtub"}
        The shape.
    weights : {"equal", "exposure"}
        Equal weights are Barlow's. Weighting by time on test keeps a step that rests on a few
        units from pulling at the others, and is usually more accurate.

    References
    ----------
    Barlow (1968), section 3, after Brunk (1965).

    Examples
    --------
    >>> window = lt.hazard.window_rate(lt.datasets.tractor_brakes(), half_width=500)
    >>> (1000 * lt.hazard.isotonic_rate(window).rate([500, 3000])).round(2)
    array([0.26, 0.79])
    """
    _checks.one_of("direction", direction, ("increasing", "decreasing", "bathtub"))
    _checks.one_of("weights", weights, ("equal", "exposure"))
    if not isinstance(estimate, StepRate | WindowRate):
        raise ValueError(
            "estimate must come from window_rate or inspection_rate; got "
            f"{type(estimate).__name__}. For lifetimes use monotone_rate or bathtub_rate."
        )
    steps = estimate.steps() if isinstance(estimate, WindowRate) else estimate
    finite = np.isfinite(steps.rates)
    shares = steps.exposure[finite] if weights == "exposure" else np.ones(finite.sum())
    # A step with no time on test follows its neighbours.
    shares = np.maximum(shares / shares.sum(), np.finfo(float).eps ** 2)
    rates, totals = steps.rates.copy(), steps.rates[finite] * shares
    n_falling = 0 if direction == "increasing" else totals.size
    if direction == "bathtub":
        # The sum of squares is a constant less the sum of total^2 / weight over the blocks.
        scaled = totals / (totals.sum() or 1.0)
        n_falling = best_turn(scaled, shares, shares, lambda total, weight: total**2 / weight)
    rates[finite] = pool(totals, shares, n_falling)

    first = int(direction == "increasing" and not finite[0])
    last = rates.size - int(direction == "decreasing" and not finite[-1])
    starts = first + run_starts(rates[first:last])
    edges = np.append(steps.edges[starts], steps.edges[last])
    lowest = int(np.argmin(rates[starts]))
    return StepRate(
        name=f"{direction.capitalize()} failure rate (least squares)",
        edges=edges,
        rates=rates[starts],
        exposure=np.add.reduceat(steps.exposure[:last], starts),
        n_failures=steps.n_failures,
        n_censored=steps.n_censored,
        turning_point=float(edges[lowest : lowest + 2].mean()) if direction == "bathtub" else None,
        mass_at_zero=steps.mass_at_zero,
        left_continuous=steps.left_continuous,
        has_survivors=steps.has_survivors and last == rates.size,
    )


def _block_log_likelihood(failures: FloatArray, exposure: FloatArray) -> FloatArray:
    return failures * (np.log(failures) - np.log(exposure))


def _fit(data: Failures, n_falling: int, shape: str) -> StepRate:
    """Give the first `n_falling` failure times to the spacing before them, the rest to the next."""
    spacings = data.exposure.between(data.times)
    failures = np.insert(data.failures.astype(np.float64), n_falling, 0.0)
    rates = pool(failures, spacings, n_falling)
    rates[n_falling] = 0.0  # even where that spacing is empty
    edges = np.r_[data.first, data.times, data.last]
    turning_point = float(edges[n_falling : n_falling + 2].mean())

    finite = np.isfinite(rates)
    log_likelihood = np.sum(xlogy(failures[finite], rates[finite])) - failures[finite].sum()
    mass_at_zero = 0.0
    if not finite[0]:
        dead, n = int(data.failures[0]), int(data.at_risk[0])
        if dead == n:
            raise ValueError(
                "Every unit watched from age zero failed at age zero, so no survival curve joins "
                "them to the units that entered later. Estimate from the later units alone."
            )
        mass_at_zero = dead / n
        log_likelihood += dead * math.log(mass_at_zero) + (n - dead) * math.log1p(-mass_at_zero)

    kept = (spacings > 0) | ~finite
    starts = run_starts(rates[kept])
    return StepRate(
        name=f"{shape.capitalize()} failure rate (maximum likelihood)",
        edges=np.append(edges[:-1][kept][starts], edges[-1]),
        rates=rates[kept][starts],
        exposure=np.add.reduceat(spacings[kept], starts),
        n_failures=data.n_failures,
        n_censored=data.n_censored,
        log_likelihood=float(log_likelihood),
        turning_point=turning_point if shape == "bathtub" else None,
        mass_at_zero=mass_at_zero,
        has_survivors=bool(not finite[-1] and data.at_risk[-1] > data.failures[-1]),
    )
