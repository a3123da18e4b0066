"""Normalised spacings and scaled times on test, for complete, censored and truncated samples."""

from typing import NamedTuple

import numpy as np

from lifetest._checks import BoolArray, FloatArray, IntArray, first, warn
from lifetest.numerics.runs import runs
from lifetest.sample import Sample, SampleLike, require, risk_table
from lifetest.sample.admission import refuse_many_failures
from lifetest.sample.direction import Trimmed, direction_for_curve
from lifetest.sample.exposure import Exposure, time_beyond
from lifetest.sample.lifetimes import TIE_TOLERANCE, is_counted
from lifetest.sample.rounding import unround
from lifetest.sample.steps import checked_step
from lifetest.simulate.engine import DEFAULT_SEED, RNG

_ROUNDOFF = 2 * np.finfo(float).eps  # of a time that was read from decimals, then rescaled

# Time on test that the spacings leave out: the least share and the greatest chance at which the
# result says so, and those at which Python warns too.
_NOTABLE, _ALARMING = (0.1, 0.05), (0.25, 0.001)


class Spacings(NamedTuple):
    """Normalised spacings over the last axis, and a bound on the floating-point error of each."""

    values: FloatArray
    slack: FloatArray


def normalised_spacings(
    sample: SampleLike,
    *,
    resolution: float | None = 0,
    rounding: str | None = None,
    rng: RNG = DEFAULT_SEED,
) -> FloatArray:
    r"""Return the time on test between successive failures.

    With :math:`n(t)` units at risk and failures at :math:`t_1 \le \dots \le t_r`,

    .. math:: D_i = \int_{t_{i-1}}^{t_i} n(t)\,dt, \qquad t_0 = 0.

    In a complete sample this is :math:`(n - i + 1)(X_{(i)} - X_{(i-1)})`. Under a constant failure
    rate the spacings are independent exponential variables.

    Parameters
    ----------
    sample : Sample or array_like
        Lifetimes, which may be right-censored and left-truncated.
    resolution, rounding : optional
        The step and direction of any rounding; see `lifetest.survival.kaplan_meier`. By default
        the times are taken as they are, and tied failures give spacings of zero.
    rng : int, Generator or None
        The source of randomness for `resolution`.

    Returns
    -------
    ndarray
        One spacing for each failure. Time on test after the last failure is in none of them.

    References
    ----------
    Doksum and Yandell (1983), sections 4 and 14.

    Examples
    --------
    >>> lt.exponentiality.normalised_spacings([2, 3, 7])
    array([6., 2., 4.])
    >>> lt.exponentiality.normalised_spacings(lt.Sample([2, 3, 7], [1, 0, 1]))
    array([6., 6.])
    """
    return _of_every_failure(sample, "normalised_spacings", resolution, rounding, rng)


def ttt_values(
    sample: SampleLike,
    *,
    resolution: float | None = 0,
    rounding: str | None = None,
    rng: RNG = DEFAULT_SEED,
) -> FloatArray:
    r"""Return the scaled total time on test at each failure.

    .. math:: W_i = (D_1 + \dots + D_i)/(D_1 + \dots + D_r), \qquad i = 1, \dots, r.

    The last is 1. Under a constant failure rate the others are distributed as :math:`r - 1`
    ordered uniform variables. The parameters are those of `normalised_spacings`.

    References
    ----------
    Doksum and Yandell (1983), sections 5 and 14.

    Examples
    --------
    >>> lt.exponentiality.ttt_values([2, 3, 7]).round(3)
    array([0.5  , 0.667, 1.   ])
    """
    values = _of_every_failure(sample, "ttt_values", resolution, rounding, rng)
    _needs_time(values, "ttt_values")
    return scaled(values)


def _of_every_failure(
    sample: SampleLike, procedure: str, resolution: float | None, rounding: str | None, rng: RNG
) -> FloatArray:
    units = _admit(sample, procedure, 1)
    if rounding is None and (step := checked_step(units, resolution, None)):
        rounding = direction_for_curve(units, step)
    return of_sample(unround(units, procedure, resolution, rounding, rng)).values


def _needs_time(values: FloatArray, procedure: str) -> None:
    if not values.any():
        raise ValueError(f"{procedure} needs a failure after time zero; every one is at zero.")


def prepare(
    sample: SampleLike,
    procedure: str,
    resolution: float | None,
    rounding: str | None,
    rng: RNG,
    sensitivity: str = "smooth",
    min_failures: int = 2,
) -> tuple[Sample, Spacings]:
    """Check a sample for a procedure that rests on spacings, and return it with them.

    It warns if the spacings miss time that could change the conclusion.
    """
    units = _admit(sample, procedure, min_failures)
    spread = unround(units, procedure, resolution, rounding, rng, sensitivity=sensitivity)
    spacings = of_sample(spread)
    _needs_time(spacings.values, procedure)
    units = spread if isinstance(spread, Trimmed) else units
    if caution := time_left_out(units, _ALARMING):
        warn(f"{procedure}: {caution}.")
    return units, spacings


def _admit(sample: SampleLike, procedure: str, min_failures: int) -> Sample:
    units = require(sample, procedure, truncation=True, counts=True, min_failures=min_failures)
    if is_counted(units):
        refuse_many_failures(units.n_failures, procedure)
    return units


def time_left_out(sample: Sample, limits: tuple[float, float] = _NOTABLE) -> str | None:
    """Say so if much of the time on test follows the last failure, and so is in no spacing.

    Under a constant rate a share s is free of all r failures with chance ``(1 - s) ** r``. Only an
    unlikely share counts, since with few failures a large one is usual.
    """
    if sample.n_censored == 0:
        return None
    rows = sample.rows
    last = float(rows.low.max(where=rows.failed, initial=0.0))
    share = min(time_beyond(sample, last) / sample.total_time, 1.0)
    if share < limits[0] or (1 - share) ** sample.n_failures >= limits[1]:
        return None
    return (
        f"{share:.0%} of the time on test comes after the last failure and is left out, so a "
        "falling rate can be missed or taken for a rising one. weibull.fit and report.analyse "
        "use all of it"
    )


def ordered_lifetimes(
    sample: SampleLike,
    procedure: str,
    resolution: float | None,
    rounding: str | None,
    rng: RNG,
    sensitivity: str = "smooth",
    instead: str = "exponentiality.ttt_test",
    min_failures: int = 2,
) -> tuple[Sample, FloatArray]:
    """Check a sample for a procedure that needs it complete, and return it with sorted times."""
    units = require(
        sample, procedure, censoring=["none"], min_failures=min_failures, instead=instead
    )
    if sensitivity == "logarithm" and not resolution and not units.times.all():
        raise ValueError(
            f"{procedure} against the gamma or Weibull family takes the logarithm of each time, "
            f"and times[{first(units.times == 0)}] is 0. If the times were rounded pass "
            "resolution=; otherwise use family='makeham' or ttt_test."
        )
    spread = unround(units, procedure, resolution, rounding, rng, sensitivity=sensitivity)
    _needs_time(spread.times, procedure)
    return spread, np.sort(spread.times)


def of_ordered(times: FloatArray) -> Spacings:
    """Return the spacings of complete samples that are sorted along the last axis."""
    # In place where possible: on a huge sample, fresh memory costs more than the arithmetic.
    at_risk = np.arange(times.shape[-1], 0.0, -1.0)
    gaps, slack = times.copy(), TIE_TOLERANCE * times
    gaps[..., 1:] -= times[..., :-1]
    tied = gaps <= slack
    gaps *= at_risk
    at_risk *= _ROUNDOFF
    np.multiply(at_risk, times, out=slack)
    gaps[tied] = slack[tied] = 0.0
    return Spacings(gaps, slack)


def of_sample(sample: Sample) -> Spacings:
    """Return the spacings of Aalen and Hoem: the integral of the risk set between failures."""
    if sample.n_censored == 0 and not sample.truncated:
        return of_ordered(np.sort(sample.times))
    table = risk_table(sample)
    ends = np.flatnonzero(table.failures)
    first_of_tie = np.cumsum(table.failures[ends]) - table.failures[ends]
    values, slack = np.zeros((2, sample.n_failures))
    values[first_of_tie] = Exposure.of_sample(sample, table).between(table.times[ends])[:-1]
    slack[first_of_tie] = 2 * _ROUNDOFF * sample.n * table.times[ends]
    return Spacings(values, slack)


def scaled(spacings: FloatArray) -> FloatArray:
    """Return the scaled times on test, the final 1 included, over the last axis."""
    totals = np.cumsum(spacings, axis=-1)
    return totals / totals[..., -1:]


def order_with_ties(spacings: Spacings) -> tuple[IntArray, BoolArray]:
    """Return the order that sorts the spacings, and which sorted ones equal the one before.

    Spacings that differ by floating-point error alone are tied, so that a change of unit does
    not change their ranks.
    """
    values, slack = spacings
    order, near = _sort(values, 2 * slack.max(axis=-1, keepdims=True))
    *rows, left = np.nonzero(near)
    lower, upper = ((*rows, order[*rows, side]) for side in (left, left + 1))
    tied = np.zeros(order.shape, dtype=bool)
    tied[*rows, left + 1] = values[upper] - values[lower] <= slack[lower] + slack[upper]
    return order, tied


def _sort(values: FloatArray, reach: FloatArray) -> tuple[IntArray, BoolArray]:
    """Return the order that sorts the last axis, and which gaps in it may be within `reach`."""
    if values.ndim > 1:
        order = np.argsort(values, axis=-1)
        return order, np.diff(np.take_along_axis(values, order, axis=-1), axis=-1) <= reach
    # On a long vector an argsort misses the cache. Non-negative floats sort as their bit patterns
    # do, so write each place over the last bits, sort plainly, and mend the few near ties.
    mask = (1 << values.size.bit_length()) - 1
    keys, near = values.view(np.int64) & ~mask, np.zeros(values.size + 1, dtype=bool)
    for run in runs(values.size):
        keys[run] |= np.arange(run.start, run.stop)
    keys.sort()
    for run in runs(values.size - 1):
        at_most, at_least = keys[:-1][run] | mask, keys[1:][run] & ~mask
        near[1:][run] = at_least.view(np.float64) - at_most.view(np.float64) <= reach
    order = np.bitwise_and(keys, mask, out=keys)
    places = np.flatnonzero(near[1:] | near[:-1])
    order[places] = order[places[np.argsort(values[order[places]], kind="stable")]]
    return order, near[1:-1]
