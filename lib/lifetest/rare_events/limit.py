"""The Poisson limit for the count of coincidences, and its exact twin for a redundant system."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from lifetest import _checks
from lifetest.rare_events.integral import log_integral
from lifetest.rare_events.quanta import duration_law, finite_mean
from lifetest.results import Rows, Summary


@dataclass(frozen=True, repr=False, kw_only=True)
class PoissonLimit(Summary):
    r"""The limiting rate of coincidences; see `poisson_limit`.

    Attributes
    ----------
    k : int
        The count of quanta that must be alive together.
    rho, c : float
        A gap is shorter than a small :math:`y` with probability :math:`c y^\rho`.
    mu : float
        :math:`c^{k-1} I_{k-1}(\rho)`, the coincidences for each arrival. It has no unit.
    rate : float
        The coincidences in a unit of time: `mu` over the mean gap.

    Examples
    --------
    >>> lt.rare_events.poisson_limit(stats.expon(scale=100), 2, 3)
    Poisson limit for 3 quanta alive at once
      rho                1
      c                  0.01
      per arrival (mu)   0.0002
      per unit of time   2e-06
      mean time between  500000
    """

    k: int
    rho: float
    c: float
    mu: float
    rate: float

    def count_law(self, *, n: int | None = None, duration: float | None = None) -> Any:
        """Return the Poisson law of the coincidences in `n` arrivals, or in a span of time.

        Examples
        --------
        >>> limit = lt.rare_events.poisson_limit(stats.expon(scale=100), 2, 2)
        >>> print(limit.count_law(duration=5000).pmf(0).round(4))
        0.3679
        """
        if (n is None) == (duration is None):
            raise ValueError("Give either n, a count of arrivals, or duration, a span of time.")
        if n is not None:
            return stats.poisson(self.mu * _checks.count("n", n))
        return stats.poisson(self.rate * _checks.positive("duration", duration))

    def _title(self) -> str:
        return f"Poisson limit for {self.k} quanta alive at once"

    def _rows(self) -> Rows:
        return [
            ("rho", self.rho),
            ("c", self.c),
            ("per arrival (mu)", self.mu),
            ("per unit of time", self.rate),
            ("mean time between", 1 / self.rate),
        ]


def poisson_limit(gaps: Any, lifetime: Any, k: int) -> PoissonLimit:
    r"""Return the rate at which `k` quanta are alive at once, when that is rare.

    Let the gaps have distribution function :math:`A`, with :math:`A(y) / y^\rho \to c` as
    :math:`y \to 0`. As the gaps are stretched, the count of coincidences tends to a Poisson law
    with :math:`\mu = c^{k-1} I_{k-1}(\rho)` for each arrival.

    This is a limit. It is accurate when a gap is seldom shorter than a lifetime; otherwise, and
    for long-tailed lifetimes, compare it with `simulate_counts`.

    Parameters
    ----------
    gaps : SciPy distribution or fit
        The law of the times between arrivals, with a finite mean. The exponential, gamma and
        Weibull laws have :math:`\rho` equal to their shape; the lognormal has no such power.
        It is found numerically, and may be from about 0.1 to 30.
    lifetime : SciPy distribution, fit or float
        The law of the time that a quantum lives, with a finite mean; or a fixed time.
    k : int
        The count of quanta that must be alive together, from 2 to 20.

    References
    ----------
    Runnenburg (1968), Theorems 3.2 and 4.1.

    Examples
    --------
    >>> limit = lt.rare_events.poisson_limit(stats.gamma(2, scale=50), stats.expon(), 2)
    >>> limit.rho, round(limit.mu, 8)
    (2.0, 0.0004)
    """
    gaps = duration_law("gaps", gaps)
    mean_gap = finite_mean("gaps", gaps)
    finite_mean("lifetime", duration_law("lifetime", lifetime))
    rho, log_c = _short_gaps(gaps)
    log_mu = log_integral(lifetime, k, rho) + (k - 1) * log_c
    if max(abs(log_mu), abs(log_c), abs(log_mu - math.log(mean_gap))) > 700:
        raise ValueError("The rate is beyond floating point. Use a smaller k or another unit.")
    mu = math.exp(log_mu)
    return PoissonLimit(k=int(k), rho=rho, c=math.exp(log_c), mu=mu, rate=mu / mean_gap)


def outage_rate(n: int, k: int, *, mean_life: float, mean_repair: float) -> float:
    r"""Return the long-run rate at which `k` of `n` repairable units come to be down at once.

    The units fail and are repaired independently, with no queue for repair, and go on running
    while the system is down. With a unit's unavailability :math:`q`, the rate is exactly

    .. math:: \binom{n}{k} q^k (1 - q)^{n - k} \, \frac{k}{\text{mean repair}},

    whatever the laws of life and repair. For many units and short repairs it tends to the rate
    of `poisson_limit` with exponential gaps of mean ``mean_life / n``.

    Parameters
    ----------
    n, k : int
        The count of units, and the count that must be down to stop the system.
    mean_life, mean_repair : float
        The mean times that one unit spends up and down.

    Returns
    -------
    float
        Outages in a unit of time.

    Examples
    --------
    >>> round(1 / lt.rare_events.outage_rate(2, 2, mean_life=990, mean_repair=10))
    50000
    """
    n = _checks.count("n", n)
    k = _checks.count("k", k, maximum=n)
    repair = _checks.positive("mean_repair", mean_repair)
    unavailability = repair / (repair + _checks.positive("mean_life", mean_life))
    return float(stats.binom.pmf(k, n, unavailability) * k / repair)


def _short_gaps(gaps: Any) -> tuple[float, float]:
    """Return rho and log c, from the stretch where log A is straightest against log y."""
    if not isinstance(gaps, float):
        median = float(gaps.median())
        log_gaps = -np.log(10) * np.arange(1.0, 80.0)
        with np.errstate(all="ignore"):
            chances = gaps.cdf(median * np.exp(log_gaps))
        log_chances = np.log(chances[chances > 1e-300])
        slopes = np.diff(log_chances) / -np.log(10)
        bends = np.abs(np.diff(slopes))
        if bends.size and slopes[best := int(np.argmin(bends)) + 1] * 1e-7 > bends.min():
            rho = float(f"{slopes[best]:.11g}")  # the digits beyond are rounding error
            return rho, float(log_chances[best] - rho * (log_gaps[best] + math.log(median)))
    raise ValueError(
        "The chance of a gap shorter than y does not behave like c * y**rho near zero (lognormal "
        "gaps and gaps with a minimum do not), or rho is beyond 0.1 to 30, so there is no limit. "
        "Use rare_events.simulate_counts instead."
    )
