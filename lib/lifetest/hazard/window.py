"""The window estimate of the failure rate."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import bdtr, gammaincc, gammainccinv, gammaincinv

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.hazard.failures import Failures
from lifetest.hazard.steps import StepRate, as_ages
from lifetest.results import Rows, Summary, describe_units
from lifetest.sample import SampleLike
from lifetest.sample.lifetimes import TIE_TOLERANCE
from lifetest.sample.risk import product_limit

_NARROWEST = 1e-9  # a narrower window, as a share of the ages, is lost in rounding error
_TOLERATED = 1.4  # times its nominal error, which a limit on a count may reach at worst
_UNEVEN = 0.1  # the level of each one-sided test that a window's two halves share a rate


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class WindowRate(Summary, title="Failure rate in a moving window"):
    """The failure rate in a moving window; see `window_rate`.

    Attributes
    ----------
    half_width : float
        The window at age t runs from ``t - half_width``, left out, to ``t + half_width``.
    method : str
        ``"exposure"`` or ``"density"``.
    n_failures, n_censored : int
        The counts of failed and censored units.

    Examples
    --------
    >>> lt.hazard.window_rate(lt.datasets.tractor_brakes(), half_width=500)
    Failure rate in a moving window
      units       107 failed, 0 censored
      ages        0 to 7739
      half-width  500
      method      exposure
    """

    half_width: float
    method: str
    n_failures: int
    n_censored: int
    _data: Failures

    @property
    def ages(self) -> tuple[float, float]:
        """The first and last ages observed.

        Examples
        --------
        >>> lt.hazard.window_rate([1, 3, 4, 8]).ages
        (0.0, 8.0)
        """
        return self._data.first, self._data.last

    def rate(self, t: ArrayLike) -> Any:
        """Return the failure rate at the ages `t`.

        It is NaN outside the ages observed, and where no unit was at risk in the window.

        Examples
        --------
        >>> lt.hazard.window_rate([1, 3, 4, 8], half_width=1).rate([3.5, 6, 9])
        array([0.5, 0. , nan])
        """
        ages = as_ages(t)
        low, high = self._failures_within(ages, self.half_width)
        exposure = self._exposure_within(ages, self.half_width)
        if self.method == "exposure":
            return _checks.unwrap((self._data.seen[high] - self._data.seen[low]) / exposure)
        survival, moments = self._survival
        ages = np.where(np.isnan(exposure), np.nan, ages)
        mass = survival[low] - survival[high]
        # A failure in the window has the part of its box that lies beyond t still to come.
        ahead = moments[high] - moments[low] + (self.half_width - ages) * mass
        remaining = np.maximum(ahead, 0.0) + 2 * self.half_width * survival[high]
        return _checks.unwrap(mass / remaining)

    def confidence_interval(
        self, t: ArrayLike, *, confidence_level: float = 0.95
    ) -> tuple[Any, Any]:
        r"""Return pointwise limits for the mean rate in the window, weighted by time on test.

        With :math:`d` failures in time on test :math:`E`, they are quantiles of the gamma law of
        shape :math:`d + 1/2` and scale :math:`1/E` (the Jeffreys interval for a Poisson rate),
        whatever the `method`. With few failures they are widened until neither can miss 1.4 times
        as often as it should. They make no allowance for the bias of smoothing, except near age
        zero, where a rate can change manyfold within the window. If it seems to fall there, or to
        differ before and after `t`, or if `t` is under a fifth of the half-width, they are widened
        to take in those for the ages from ``0.75 * t`` to ``1.25 * t``.

        Examples
        --------
        >>> estimate = lt.hazard.window_rate(lt.datasets.tractor_brakes(), half_width=500)
        >>> [round(1000 * limit, 2) for limit in estimate.confidence_interval(1000)]
        [0.31, 0.59]
        """
        tail = (1 - _checks.proportion("confidence_level", confidence_level)) / 2
        ages = as_ages(t)
        low, high = self._limits(ages, self.half_width, tail)
        steep = (ages < 2 * self.half_width) & (self._uneven(ages) | self._falls(ages))
        steep |= ages < self.half_width / 5
        reach = np.where(steep, ages / 4, self.half_width)
        near_low, near_high = self._limits(ages, reach, tail)
        return _checks.unwrap(np.fmin(low, near_low)), _checks.unwrap(np.fmax(high, near_high))

    def steps(self) -> StepRate:
        """Return the estimate at the middle of each stretch where the window's failures are fixed.

        A stretch in which no unit was at risk joins the one before it.

        Examples
        --------
        >>> lt.hazard.window_rate([1, 3, 4, 8], half_width=1).steps().edges
        array([0., 2., 3., 4., 5., 7., 8.])
        """
        times, (first, last) = self._data.times, self.ages
        cuts = np.sort(np.concatenate([times - self.half_width, times + self.half_width]))
        slack = TIE_TOLERANCE * (np.abs(cuts) + self.half_width)
        distinct = np.diff(cuts, prepend=-np.inf) > slack
        inside = (cuts > first + slack) & (cuts < last - slack)
        edges = np.r_[first, cuts[distinct & inside], last]
        rates = self.rate((edges[:-1] + edges[1:]) / 2)
        known = ~np.isnan(rates)
        edges = np.r_[first, edges[:-1][known][1:], last]
        return StepRate(
            name=self._title(),
            edges=edges,
            rates=rates[known],
            exposure=np.diff(self._data.spent(edges)),
            n_failures=self.n_failures,
            n_censored=self.n_censored,
        )

    @cached_property
    def _survival(self) -> tuple[FloatArray, FloatArray]:
        """The product-limit curve before each failure and at the end; its running first moment."""
        survival = np.append(1.0, product_limit(self._data.failures, self._data.at_risk))
        return survival, np.concatenate([[0.0], np.cumsum(-np.diff(survival) * self._data.times)])

    def _limits(self, ages: FloatArray, reach: Any, tail: float) -> tuple[Any, Any]:
        low, high = self._failures_within(ages, reach)
        failures = self._data.seen[high] - self._data.seen[low]
        exposure = self._exposure_within(ages, reach)
        most = min(_TOLERATED * tail, 0.5)  # for the exact limits, which err less
        lower = np.minimum(gammaincinv(failures + 0.5, tail), gammaincinv(failures, most))
        upper = np.maximum(gammainccinv(failures + 0.5, tail), gammainccinv(failures + 1, most))
        return np.where(failures > 0, lower, 0.0) / exposure, upper / exposure

    def _falls(self, ages: FloatArray) -> Any:
        """Say where the failures up to the window's end crowd towards the start of the test."""
        data, ends = self._data, ages + self.half_width
        row = np.searchsorted(data.times, ends, side="right")
        with np.errstate(all="ignore"):  # at a constant rate the sum of logs has a gamma law
            logs = np.append(0.0, np.cumsum(data.failures * np.log(data.spent(data.times))))[row]
            seen = data.seen[row]
            return gammaincc(seen, seen * np.log(data.spent(ends)) - logs) < _UNEVEN

    def _uneven(self, ages: FloatArray) -> Any:
        """Say where the two halves of a window seem to differ in their failure rates."""
        cuts = np.stack([ages - self.half_width, ages, ages + self.half_width])
        seen = self._data.seen[np.searchsorted(self._data.times, cuts, side="right")]
        before, after = np.diff(seen, axis=0)
        spent = np.diff(self._data.spent(cuts), axis=0)
        with np.errstate(invalid="ignore"):
            early, late = spent / spent.sum(axis=0)
        failures = before + after
        return np.minimum(bdtr(before, failures, early), bdtr(after, failures, late)) < _UNEVEN

    def _failures_within(self, ages: FloatArray, reach: Any) -> tuple[Any, Any]:
        shifted = ages * (1 + TIE_TOLERANCE) + reach * TIE_TOLERANCE
        low = np.searchsorted(self._data.times, shifted - reach, side="right")
        return low, np.searchsorted(self._data.times, shifted + reach, side="right")

    def _exposure_within(self, ages: FloatArray, reach: Any) -> FloatArray:
        """Return the time on test in each window, or NaN where there is no estimate."""
        first, last = self.ages
        exposure = self._data.spent(ages + reach) - self._data.spent(ages - reach)
        seen = (ages >= first * (1 - TIE_TOLERANCE)) & (ages <= last * (1 + TIE_TOLERANCE))
        return np.where(seen & (exposure > 0), exposure, np.nan)

    def _rows(self) -> Rows:
        return [
            ("units", describe_units(self.n_failures, self.n_censored)),
            ("ages", self.ages),
            ("half-width", self.half_width),
            ("method", self.method),
        ]


def window_rate(
    sample: SampleLike, *, half_width: float | None = None, method: str = "exposure"
) -> WindowRate:
    r"""Estimate the failure rate from the failures within a window around each age.

    Parameters
    ----------
    sample : Sample or array_like
        Lifetimes, with any right censoring, left truncation and ties.
    half_width : float, optional
        Half the window's length, :math:`b`, in the unit of the times. By default the
        interquartile range of the :math:`r` failure times, times :math:`r^{-1/3}`. For heavily
        tied times the window is then widened to a whole number of recording units.
    method : {"exposure", "density"}
        ``"exposure"`` divides the failures in the window by the time on test in it.
        ``"density"`` is Barlow's form :math:`\bar f(t) / \int_t^\infty \bar f`, where
        :math:`\bar f` spreads the mass of each failure (its Kaplan-Meier mass, under censoring)
        evenly over its window. The two have the same limit law, but the second falls to half the
        true rate at age zero.

    Returns
    -------
    WindowRate
        Built in O(n log n) time; each age then costs O(log n).

    See Also
    --------
    isotonic_rate : The nearest monotone or bathtub curve.

    References
    ----------
    Barlow (1968), section 3, after Watson and Leadbetter (1964).

    Examples
    --------
    >>> estimate = lt.hazard.window_rate(lt.datasets.tractor_brakes(), half_width=500)
    >>> (1000 * estimate.rate([500, 3000])).round(2)  # failures per 1000 hours
    array([0.26, 0.79])
    """
    _checks.one_of("method", method, ("exposure", "density"))
    data = Failures(sample, "hazard.window_rate")
    if half_width is None:
        half_width = _default_half_width(data)
    elif _checks.positive("half_width", half_width) < _NARROWEST * data.last:
        raise ValueError(
            f"half_width is {half_width:g}, too narrow for ages up to {data.last:g}. "
            "Give it in the unit of the times."
        )
    emptied = (data.failures == data.at_risk) & (data.times < data.last)
    if method == "density" and emptied.any():
        raise ValueError(
            f"Every unit at risk failed at age {data.times[_checks.first(emptied)]:g}, before "
            "others entered, so the density is zero from there on. Use method='exposure'."
        )
    return WindowRate(
        half_width=float(half_width),
        method=method,
        n_failures=data.n_failures,
        n_censored=data.n_censored,
        _data=data,
    )


def _default_half_width(data: Failures) -> float:
    if data.times.size < 2:
        return (data.last - data.first) / 2
    seen, r = data.seen[1:], data.n_failures
    ranks, shares = np.divmod((r - 1) * np.array([0.25, 0.75]), 1)
    below, above = (data.times[np.searchsorted(seen, ranks + k, side="right")] for k in (0, 1))
    low, high = below + shares * (above - below)
    width = 2 * (high - low or np.ptp(data.times)) / math.cbrt(r)
    if 2 * data.times.size <= r:
        # Otherwise the window would hold now one recorded value more, now one fewer.
        unit = np.quantile(np.diff(data.times), 0.5, method="lower")
        width = unit * math.ceil(width / unit * (1 - _NARROWEST))
    return float(max(width / 2, _NARROWEST * data.last))
