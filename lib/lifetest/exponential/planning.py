"""The units and failures that a life test needs, and how long it lasts."""

import bisect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from lifetest import _checks
from lifetest.exponential import arguments
from lifetest.exponential.location_tests import location_critical_values, location_power
from lifetest.exponential.order_statistics import wait_sum
from lifetest.exponential.pivots import FailureTime, TotalTime
from lifetest.exponential.scale_tests import scale_critical_values, scale_power
from lifetest.results import Rows, Summary


@dataclass(frozen=True, repr=False, kw_only=True)
class Plan(Summary, title="Test plan"):
    """A life test that puts `n` units on test and stops at failure `n_failures`.

    Attributes
    ----------
    n, n_failures : int
        The count of units, and the failure that ends the test.
    alpha : float
        The level.
    power : float
        The exact power at the alternative that was planned for.
    alternative : str
        The alternative to give to the test.
    critical_values : tuple of float
        The test rejects a statistic outside these.
    expected_duration : float
        The mean length of the test, under whichever of the two hypotheses makes it longer.

    Examples
    --------
    >>> lt.exponential.plan_scale_test(1000, 500, alternative="less", n=40)
    Test plan
      units              40
      stop at failure    19
      alternative        less
      level              0.05
      power              0.90423
      accepts            12.442 to inf
      expected duration  633.18
    """

    n: int
    n_failures: int
    alpha: float
    power: float
    alternative: str
    critical_values: tuple[float, float]
    expected_duration: float

    def _rows(self) -> Rows:
        return [
            ("units", self.n),
            ("stop at failure", self.n_failures),
            ("alternative", self.alternative),
            ("level", self.alpha),
            ("power", self.power),
            ("accepts", self.critical_values),
            ("expected duration", self.expected_duration),
        ]


def _smallest(enough: Callable[[int], bool], start: int, limit: int, refusal: str) -> int:
    """Return the first count from `start` on that is enough; every larger one must be too."""
    if not enough(limit):
        raise ValueError(refusal)
    return bisect.bisect_left(range(limit), True, lo=start, key=enough)


def _target(power: float, alpha: float, alternative: str, change: float) -> float:
    """Return the power asked for, if a large enough test can reach it."""
    arguments.level(alpha, alternative)
    if change == 0 or alternative == ("less" if change > 0 else "greater"):
        raise ValueError(
            "The true value must differ from the hypothesised one, on a side that "
            f"alternative={alternative!r} covers."
        )
    if _checks.proportion("power", power) <= alpha:
        raise ValueError(f"power must be above alpha; got {power!r} and {alpha!r}.")
    return float(power)


def plan_scale_test(
    scale: float,
    true_scale: float,
    *,
    power: float = 0.9,
    alpha: float = 0.05,
    alternative: str = "two-sided",
    location_known: bool = True,
    n: int | None = None,
    duration: float | None = None,
) -> Plan:
    """Find the fewest failures, and then units, that give `scale_test` a stated power.

    The power depends on the count of failures alone. More units only shorten the test.

    Parameters
    ----------
    scale, true_scale : float
        The scale under the null hypothesis, and the one that should be detected.
    power, alpha : float
        The least chance of rejecting at `true_scale`, and the level.
    alternative : {"two-sided", "greater", "less"}
        As in `scale_test`.
    location_known : bool
        An unknown location costs one more failure.
    n : int, optional
        The units at hand. By default, as many as must fail.
    duration : float, optional
        In place of `n`: the longest expected duration allowed, counted from the location.

    References
    ----------
    Epstein and Sobel (1953); the power is that of Dubey (1960), chapter III.

    Examples
    --------
    >>> plan = lt.exponential.plan_scale_test(1000, 500, alternative="less", duration=500)
    >>> plan.n_failures, plan.n
    (19, 48)
    """
    ratio = _checks.positive("true_scale", true_scale) / _checks.positive("scale", scale)
    target = _target(power, alpha, alternative, ratio - 1)
    if n is not None and duration is not None:
        raise ValueError("Give n or duration, not both: each fixes the other.")

    test: dict[str, Any] = {"alpha": alpha, "alternative": alternative}
    test["location_known"] = location_known
    r = _smallest(
        lambda r: scale_power(ratio, n_failures=r, **test) >= target,
        1 if location_known else 2,
        arguments.MAX_FAILURES,
        f"That power needs over {arguments.MAX_FAILURES:,} failures. Move the two scales apart.",
    )
    longer = max(scale, true_scale)
    if duration is not None:
        allowed = _checks.positive("duration", duration)
        n = _smallest(
            lambda n: expected_duration(n, r, scale=longer) <= allowed,
            r,
            arguments.MAX_UNITS,
            f"So short a test needs over {arguments.MAX_UNITS:,} units. Allow a longer duration.",
        )
    n = r if n is None else _checks.count(f"That power needs {r} failures, so n", n, minimum=r)
    return Plan(
        n=n,
        n_failures=r,
        alpha=alpha,
        power=scale_power(ratio, n_failures=r, **test),
        alternative=alternative,
        critical_values=scale_critical_values(n_failures=r, **test),
        expected_duration=expected_duration(n, r, scale=longer),
    )


def plan_location_test(
    location: float,
    true_location: float,
    *,
    scale: float,
    n_failures: int,
    power: float = 0.9,
    alpha: float = 0.05,
    alternative: str = "two-sided",
    scale_known: bool = False,
) -> Plan:
    """Find the fewest units that give `location_test` a stated power.

    The power depends mainly on the count of units. Failures after the first only measure the
    scale, and a handful is enough.

    Parameters
    ----------
    location, true_location : float
        The location under the null hypothesis, and the one that should be detected.
    scale : float
        The scale to plan for; a larger one is the cautious guess.
    n_failures : int
        The failure that ends the test: at least 2, or 1 if the scale is known.
    power, alpha, alternative
        As in `plan_scale_test`.
    scale_known : bool
        Whether the test itself will be given the scale.

    References
    ----------
    The power is that of Dubey (1960), chapter III, part 1.

    Examples
    --------
    >>> lt.exponential.plan_location_test(0, 300, scale=1500, n_failures=4).n
    42
    """
    change = _checks.finite("true_location", true_location) - arguments.guarantee_time(location)
    later = max(location, arguments.guarantee_time(true_location))
    shift = change / _checks.positive("scale", scale)
    target = _target(power, alpha, alternative, change)
    r = _checks.count("n_failures", n_failures)
    test: dict[str, Any] = {"scale_known": scale_known, "alpha": alpha, "alternative": alternative}
    n = _smallest(
        lambda n: location_power(shift, n=n, n_failures=r, **test) >= target,
        r,
        arguments.MAX_UNITS,
        f"That power needs over {arguments.MAX_UNITS:,} units. Move the two locations apart.",
    )
    return Plan(
        n=n,
        n_failures=r,
        alpha=alpha,
        power=location_power(shift, n=n, n_failures=r, **test),
        alternative=alternative,
        critical_values=location_critical_values(n_failures=r, **test),
        expected_duration=expected_duration(n, r, scale=scale, location=later),
    )


def expected_duration(
    n: int, n_failures: int, *, scale: float = 1.0, location: float = 0.0
) -> float:
    r"""Return the mean length of a test of `n` units that stops at failure `n_failures`.

    It is :math:`\gamma + \theta \sum_{k=n-r+1}^{n} 1/k`; failed units are not replaced.

    References
    ----------
    Epstein and Sobel (1953); Dubey (1960), chapter II, lemma 2.

    Examples
    --------
    >>> round(lt.exponential.expected_duration(8, 4, scale=2000))
    1269
    """
    mean = float(wait_sum(*arguments.design(n, n_failures), 1))
    return arguments.guarantee_time(location) + _checks.positive("scale", scale) * mean


def duration_quantile(
    p: float, n: int, n_failures: int, *, scale: float = 1.0, location: float = 0.0
) -> float:
    r"""Return the time by which a test has ended with chance `p`; see `expected_duration`.

    The share of the population that outlives the test is Beta(:math:`n - r + 1`, :math:`r`).

    References
    ----------
    Dubey (1960), chapter III, part 2.

    Examples
    --------
    >>> round(lt.exponential.duration_quantile(0.95, 8, 4, scale=2000))
    2481
    """
    point = float(FailureTime(*arguments.design(n, n_failures)).ppf(_checks.proportion("p", p)))
    return arguments.guarantee_time(location) + _checks.positive("scale", scale) * point


def demonstration_time(
    scale: float, *, n_failures: int = 0, confidence_level: float = 0.95
) -> float:
    r"""Return the total time on test that shows the scale to be at least `scale`.

    If that much time brings at most `n_failures` failures, the conservative lower bound of `fit`
    is `scale` or more. The time is :math:`\theta_0 \chi^2_{2r+2}(1 - \alpha)/2`, which is
    :math:`-\theta_0 \log\alpha` when no failure is allowed.

    Examples
    --------
    >>> round(lt.exponential.demonstration_time(1000))
    2996
    """
    allowed = _checks.count("n_failures", n_failures, minimum=0)
    level = _checks.proportion("confidence_level", confidence_level)
    return _checks.positive("scale", scale) * float(TotalTime(allowed + 1).ppf(level))
