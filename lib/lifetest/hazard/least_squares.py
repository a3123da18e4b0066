"""The monotone or bathtub curve nearest, in least squares, to another estimate of the rate."""

import numpy as np

from lifetest import _checks
from lifetest.hazard.pooling import best_turn, pool, run_starts
from lifetest.hazard.steps import StepRate
from lifetest.hazard.window import WindowRate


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
