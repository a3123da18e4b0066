"""The life law that an intensity function determines, as a SciPy distribution."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize.elementwise import find_root

from lifetest import _checks, laws
from lifetest._checks import FloatArray
from lifetest._scipy import Freezable
from lifetest.intensity.running_integral import LAST_HAZARD, RunningIntegral, panels
from lifetest.laws.adapter import as_law, survival_law
from lifetest.laws.families import HazardLaw
from lifetest.sample import Sample, SampleLike, require
from lifetest.sample.lifetimes import TIE_TOLERANCE


class Intensity:
    """A failure rate with its integral. Subclasses give `rate` and `cumulative`."""

    rate: Callable[..., FloatArray]
    cumulative: Callable[..., FloatArray]
    #: The cumulative hazard over all ages; finite when some units never fail.
    total = math.inf
    #: The age that no unit outlives.
    end = math.inf

    def bracket(self, hazards: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return ages on either side of those at which the cumulative hazard is `hazards`."""
        ages = np.r_[0.0, 2.0 ** np.arange(-1070.0, 1024)]
        rows = np.searchsorted(self.cumulative(ages), hazards).clip(1, ages.size - 1)
        return ages[rows - 1], ages[rows]

    def age(self, hazards: FloatArray) -> FloatArray:
        """Invert the cumulative hazard, at values below `total`."""
        low, high = self.bracket(hazards)
        found = find_root(
            lambda t, hazard: self.cumulative(t) / hazard - 1, (low, high), args=(hazards,)
        )
        # The search has no bracket where the root is at one of its ends, or beyond every float.
        short = self.cumulative(high) < hazards * (1 - 1e-9)
        edge = np.where(self.cumulative(low) >= hazards, low, np.where(short, self.end, high))
        return np.where(found.success, found.x, edge)

    def frozen(self, name: str, location: float) -> Any:
        """Return the law that has this intensity from age `location` on."""
        family = _IntensityLaw(self, a=0.0, b=self.end, name=name)
        return family(loc=_checks.finite("location", location))


class _IntensityLaw(Freezable, HazardLaw):
    def __init__(self, intensity: Intensity, **options: Any) -> None:
        self._intensity = intensity
        super().__init__({"intensity": intensity}, **options)

    def _support_mask(self, x: Any, *args: Any) -> Any:
        return (x >= 0) & (x < self.b)

    def _logsf(self, x: Any) -> FloatArray:
        with np.errstate(over="ignore"):
            return -self._intensity.cumulative(np.asarray(x, dtype=float))

    def _logpdf(self, x: Any) -> FloatArray:
        log_sf = self._logsf(x)
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            log_rate = np.log(self._intensity.rate(np.asarray(x, dtype=float)))
            return np.where(log_sf > -np.inf, log_rate + log_sf, -np.inf)

    def _age(self, hazards: Any) -> FloatArray:
        hazards = np.asarray(hazards, dtype=float)
        ages = np.where(hazards > 0, np.inf, 0.0)
        reached = (hazards > 0) & (hazards < self._intensity.total)
        if reached.any():
            with np.errstate(over="ignore", invalid="ignore"):
                ages[reached] = self._intensity.age(hazards[reached])
        return ages

    def _rvs(self, size: Any = None, random_state: Any = None) -> FloatArray:
        return self._age(random_state.standard_exponential(size))

    def _stats(self, moments: str = "mv") -> tuple[float | None, ...]:
        # SciPy would take a difference of two infinite moments for the variance.
        if "v" in moments and self._munp(2) == math.inf:
            return self._munp(1), math.inf, math.nan, math.nan
        return None, None, None, None

    def _munp(self, n: Any) -> float:
        """Integrate n t**(n - 1) S(t), with a power law for any tail that is left over."""
        if self._intensity.total < math.inf:
            return math.inf
        order, median = int(n), float(self._age(math.log(2)))
        knots = self._age(np.geomspace(1e-17, 0.8 * LAST_HAZARD, 200)) / median
        knots = knots[(knots > 0) & (knots < min(self.b / median, 10.0 ** (250 / order)))]
        if knots.size < 2:
            return math.inf
        octaves = 2.0 ** np.arange(math.log2(knots[0]), math.log2(knots[-1]))

        def integrand(x: FloatArray) -> FloatArray:
            return order * np.exp((order - 1) * np.log(x) + self._logsf(median * x))

        total = knots[0] ** order
        total += panels(integrand, np.unique(np.r_[knots, octaves]), total)[1].sum()
        last = knots[-1:]
        if self.b == math.inf and (tail := float((last * integrand(last))[0])) > 1e-15 * total:
            index = float((median * last * self._intensity.rate(median * last))[0])
            total += tail / (index - order) if index > order * (1 + 1e-9) else math.inf
        return float(total * np.float64(median) ** order)


class _AnyIntensity(RunningIntegral, Intensity):
    """The intensity of any function of age, integrated numerically."""


def law(
    rate: Callable[[FloatArray], ArrayLike], *, location: float = 0.0, end: float | None = None
) -> Any:
    r"""Return the life law that has a given intensity function.

    .. math:: S(t) = \exp\Bigl\{-\int_0^t h(u)\,du\Bigr\}, \qquad f(t) = h(t) S(t).

    The integral is found by adaptive quadrature, to about ten digits, in any unit of time. The
    rate may jump, and may be infinite at age 0. A spike narrower than half a per cent of the age
    at which it stands can be missed.

    Parameters
    ----------
    rate : callable
        The failure rate :math:`h`, as a function of an array of ages. It is tried at ages from
        1e-39 until no unit survives.
    location : float
        A guarantee time. The ages given to `rate`, and `end`, count from it.
    end : float, optional
        An age that no unit outlives, towards which the integral of the rate grows without limit.

    Returns
    -------
    frozen SciPy distribution
        If the integral of the rate is finite, some units never fail; see `never_fails`. Their
        lifetimes are drawn as infinity, and the mean and the upper quantiles are infinite.

    References
    ----------
    Dubey (1960), chapter VI.

    Examples
    --------
    >>> burn_in = lt.intensity.law(lambda t: np.where(t < 10, 0.02, 0.001))
    >>> print(burn_in.sf(110).round(6), np.exp(-0.3).round(6), burn_in.mean().round(2))
    0.740818 0.740818 827.79
    """
    if not callable(rate):
        raise ValueError(f"rate must be a function of age, such as lambda t: 2 * t; got {rate!r}.")
    last = math.inf if end is None else _checks.positive("end", end)
    intensity = _AnyIntensity(rate, last)
    if end is not None:
        near, nearer = intensity.cumulative(last * (1 - np.array([1e-12, 1e-13])))
        if nearer < 25 and nearer - near < 1e-3:
            raise ValueError(
                f"A share {math.exp(-nearer):.3g} of the units outlives end={end:g} at this rate. "
                "Leave end out, or give a rate that grows like 1 / (end - t) or faster."
            )
    return intensity.frozen("intensity", location)


def never_fails(law: Any) -> float:
    r"""Return the share of units that never fail, :math:`\exp\{-\int_0^\infty h(t)\,dt\}`.

    It is above zero only for a law of this module whose rate dies away quickly. SciPy's ``sf``
    gives 0 at infinity for every law, so it cannot answer this question.

    References
    ----------
    Dubey (1960), chapter VI, has such a law, `exponential_decay`.

    Examples
    --------
    >>> round(lt.intensity.never_fails(lt.intensity.exponential_decay(0.2, 0.1)), 4)
    0.1353
    """
    law = as_law("law", law)
    return math.exp(-law.dist._intensity.total) if isinstance(law.dist, _IntensityLaw) else 0.0


def transform(sample: SampleLike, law: Any) -> Sample:
    r"""Measure every time by the cumulative intensity, :math:`u = H(t) = \int_0^t h`.

    If the lifetimes follow `law`, the results are exponential with mean 1, censored and truncated
    as before. If their rate is a multiple :math:`\lambda h`, the mean is :math:`1/\lambda`. So
    every exponential procedure applies, and an exact one stays exact provided that `law` was not
    fitted to the same data.

    Parameters
    ----------
    sample : Sample or array_like
        Lifetimes with any right censoring and left truncation.
    law : SciPy distribution or fit
        Any life law, from this module or not.

    References
    ----------
    Dubey (1960), end of chapter VI, proposes the change of variable.

    Examples
    --------
    >>> lt.intensity.transform([5, 10, 20], stats.weibull_min(2, scale=10)).times
    array([0.25, 1.  , 4.  ])
    """
    sample = require(sample, "intensity.transform", truncation=True)
    law = survival_law("law", law)
    hazards = laws.cumulative_hazard(law, sample.times)
    start = law.support()[0] if hasattr(law, "support") else 0.0
    if (early := sample.failed & (sample.times < start * (1 - TIE_TOLERANCE))).any():
        position = _checks.first(early)
        raise ValueError(
            f"times[{position}] is a failure at {sample.times[position]:g}, before any unit can "
            "fail under this distribution. Check its location and its unit of time."
        )
    why = "no unit reaches that age under this distribution. Check its parameters and unit of time"
    _checks.refuse_any("times", sample.times, np.isinf(hazards), why)
    if sample.entry is None:
        return Sample(hazards, sample.failed)
    entry = np.where(sample.entry > 0, laws.cumulative_hazard(law, sample.entry), 0.0)
    if (idle := (entry > 0) & (entry >= hazards * (1 - TIE_TOLERANCE))).any():
        position = _checks.first(idle)
        raise ValueError(
            f"This distribution puts no hazard between entry[{position}], "
            f"{sample.entry[position]:g}, and times[{position}], {sample.times[position]:g}. Leave "
            "that unit out if it is censored; if it failed, the distribution is wrong."
        )
    return Sample(hazards, sample.failed, entry=entry)
