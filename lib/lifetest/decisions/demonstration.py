"""Tests that show a reliability by running units with few failures or none."""

import bisect
import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

from scipy import special

from lifetest import _checks
from lifetest.laws.hazards import hazard_at, lifetime_law
from lifetest.numerics.search import exp_or_inf
from lifetest.results import Rows, Summary

_MOST_UNITS = 10**15


@dataclass(frozen=True, repr=False, kw_only=True)
class DemonstrationPlan(Summary):
    """From `demonstration_plan`: run `n` units for `duration`, and pass if few enough fail.

    Attributes
    ----------
    n : int
        The count of units.
    duration : float
        The time for which each runs.
    life, reliability, shape : float
        What is to be shown, and the Weibull shape that is assumed.
    confidence_level : float
        That of the plan, which rounding `n` up can put above the level asked for.
    failures : int
        The most units that may fail.

    Examples
    --------
    >>> lt.decisions.demonstration_plan(life=1000, reliability=0.9, shape=2, duration=1000).n
    29
    """

    n: int
    duration: float
    life: float
    reliability: float
    shape: float
    confidence_level: float
    failures: int = 0

    def pass_probability(self, law: Any) -> float:
        """Return the chance that a design passes the test.

        Parameters
        ----------
        law : SciPy distribution, fit or float
            The design's true law, or its true reliability at `life` under the assumed shape.

        Examples
        --------
        >>> plan = lt.decisions.demonstration_plan(life=1000, reliability=0.9, shape=2, n=10)
        >>> round(plan.pass_probability(stats.weibull_min(2, scale=10_000)), 2)
        0.75
        >>> round(plan.pass_probability(0.9), 2)
        0.05
        """
        if isinstance(law, Real):
            at_life = -math.log(_checks.proportion("A reliability given as law", law))
            hazard = at_life * exp_or_inf(self._log_stretch)
        else:
            hazard = float(hazard_at(lifetime_law("law", law), self.duration))
        return _passing(self.n, self.failures, hazard)

    @property
    def _log_stretch(self) -> float:
        """The log of the cumulative hazard of the test over that of `life`."""
        return self.shape * (math.log(self.duration) - math.log(self.life))

    def _title(self) -> str:
        allowed = f"at most {self.failures} of the units fail" if self.failures else "no unit fails"
        return f"Demonstration plan, passed if {allowed}"

    def _rows(self) -> Rows:
        side = "smaller" if self.duration > self.life else "larger"
        caution = f"the test shows less than this if the true shape is {side}"
        hazard = _hazard_for(self.n, self.failures, 0.1) * exp_or_inf(-self._log_stretch)
        return [
            ("units", self.n),
            ("duration", self.duration),
            ("shows", f"reliability {self.reliability:.10g} at age {self.life:g}"),
            ("confidence", self.confidence_level),
            ("90% chance to pass", f"needs a true reliability of {math.exp(-hazard):.6g}"),
            ("assumed shape", self.shape),
            ("warning", None if math.isclose(self.duration, self.life) else caution),
        ]


def _passing(n: int, failures: int, hazard: float) -> float:
    """Return the chance of at most so many `failures` among units with this cumulative hazard."""
    return float(special.betaincc(failures + 1, n - failures, -math.expm1(-hazard)))


def _hazard_for(n: int, failures: int, chance: float) -> float:
    """Return the cumulative hazard at which the test is failed with this `chance`."""
    return -math.log1p(-special.betaincinv(failures + 1, n - failures, chance))


def demonstration_plan(
    *,
    life: float,
    reliability: float,
    shape: float,
    n: int | None = None,
    duration: float | None = None,
    confidence_level: float = 0.95,
    failures: int = 0,
) -> DemonstrationPlan:
    r"""Plan a test that shows a reliability, for a known Weibull shape.

    A unit that only just has the `reliability` :math:`R` at age :math:`L` survives a test of length
    :math:`t` with chance :math:`R^{(t/L)^\beta}`, so the count of failures is binomial. The plan
    lets such units pass with a chance of at most one minus the confidence level. Give either `n` or
    `duration`, and the other is found. After the test, ``weibull.fit(sample, shape=shape)`` gives
    the limits that it has shown.

    Parameters
    ----------
    life, reliability : float
        The claim: at least this share of units outlives this age. A B10 life has reliability 0.9.
    shape : float
        The Weibull shape, known from like units; 1 for a constant rate.
    n : int, optional
        The count of units to be had.
    duration : float, optional
        The time to be had for each unit.
    confidence_level : float
        The chance that units which miss the claim fail the test, at the least.
    failures : int
        The most units that may fail; they are not replaced. Allowing some takes a larger test,
        which a good design is likelier to pass: see `DemonstrationPlan.pass_probability`.

    Examples
    --------
    >>> plan = lt.decisions.demonstration_plan(life=1000, reliability=0.9, shape=2, n=10)
    >>> round(plan.duration)
    1686
    >>> lt.decisions.demonstration_plan(
    ...     life=1000, reliability=0.9, shape=2, duration=1500, failures=1
    ... ).n
    21
    """
    life, shape = _checks.positive("life", life), _checks.positive("shape", shape)
    reliability = _checks.proportion("reliability", reliability)
    level = _checks.proportion("confidence_level", confidence_level)
    if (n is None) == (duration is None):
        raise ValueError("Give either n, the count of units, or duration, and not both.")
    failures = _checks.count("failures", failures, minimum=0, maximum=10**9)
    log_hazard = math.log(-math.log(reliability))  # at the age of `life`
    if duration is None:
        if (n := _checks.count("n", n)) <= failures:
            raise ValueError(f"n must be above failures, or the test cannot be failed; got {n}.")
        log_stretch = math.log(_hazard_for(n, failures, level)) - log_hazard
        duration = life * exp_or_inf(log_stretch / shape)
        if not 0 < duration < math.inf:
            raise ValueError(f"At a shape of {shape:g} the duration is beyond floating point.")
    else:
        duration = _checks.positive("duration", duration)
        hazard = exp_or_inf(log_hazard + shape * (math.log(duration) - math.log(life)))
        risk = (1 - level) * (1 + 1e-11)  # so that a plan's own duration gives back its n
        sizes = range(failures + 1, _MOST_UNITS)
        n = sizes.start + bisect.bisect(
            sizes, False, key=lambda k: _passing(k, failures, hazard) <= risk
        )
        if n == _MOST_UNITS:
            raise ValueError(
                f"A test of {duration:g} would need over 1e15 units. Check that life and duration "
                "are in one unit."
            )
        level = 1 - _passing(n, failures, hazard)
    return DemonstrationPlan(
        n=n,
        duration=duration,
        life=life,
        reliability=reliability,
        shape=shape,
        confidence_level=level,
        failures=failures,
    )
