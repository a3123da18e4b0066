"""The likelihood fit of the exponential law, with exact limits where there are any."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.exponential import arguments
from lifetest.exponential.exact_intervals import Limits
from lifetest.likelihood.families import FAMILIES
from lifetest.likelihood.fit import Fit, fields_of
from lifetest.likelihood.solution import admit, beyond, solve
from lifetest.results import Rows, describe_units
from lifetest.sample import SampleLike, require
from lifetest.sample.exposure import time_beyond

_INTERVAL_METHODS = ("auto", "exact", "conservative", "modified", "likelihood-ratio", "wald")


@dataclass(frozen=True, repr=False, kw_only=True)
class ExponentialFit(Fit):
    """An exponential law fitted by `fit`, with confidence limits.

    It is a `lifetest.fitting.Fit`. The `scale` is the mean life beyond the `location`, and the
    `method` is ``"mle"`` or ``"unbiased"``.

    Examples
    --------
    >>> lt.exponential.fit(lt.datasets.capacitors())
    Exponential fit
      units           4 failed, 4 censored
      method          mle
      scale           1990
      95% for scale   907.92 to 7303.7
      limits          exact
      log likelihood  -34.384
    """

    _limits: Limits | None = None  # None if some failures are known only within intervals

    @property
    def rate(self) -> float:
        """The failure rate beyond the location, ``1 / scale``."""
        return 1 / self.scale

    @property
    def mean(self) -> float:
        """The mean life, ``location + scale``."""
        return self.location + self.scale

    @property
    def log_likelihood(self) -> float:
        """The log likelihood, without a combinatorial constant."""
        if self._limits is None:
            return super().log_likelihood
        # Both methods make the time on test beyond the fitted location r times the scale.
        return -self.n_failures * (math.log(self.scale) + 1) if self.n_failures else 0.0

    @property
    def interval_method(self) -> str:
        """What ``method="auto"`` means here: ``"exact"``, ``"conservative"`` or ``"modified"``."""
        return "modified" if self._limits is None else self._limits.method

    def confidence_interval(
        self,
        parameter: str,
        *,
        confidence_level: float = 0.95,
        alternative: str = "two-sided",
        method: str = "auto",
    ) -> tuple[float, float]:
        r"""Return confidence limits ``(low, high)`` for a parameter.

        With :math:`r` failures in a total time on test :math:`T`, the limits for the scale are
        :math:`2T` over the two tail points of :math:`\chi^2_{2r}`. An estimated location takes
        one failure away, and :math:`T` is then counted from the first failure.

        Parameters
        ----------
        parameter : {"scale", "rate", "mean", "location"}
            The two-sided interval for an estimated location ends at the first failure, as that
            of `location_test` does. The others have equal tails. No limit is below zero.
        confidence_level : float
            The chance that the limits hold the true value.
        alternative : {"two-sided", "greater", "less"}
            ``"greater"`` gives a lower bound and ``"less"`` an upper bound.
        method : {"auto", "exact", "conservative", "modified", "likelihood-ratio", "wald"}
            ``"auto"`` is exact for a complete or Type II sample, and otherwise conservative:
            the lower limit of the scale takes :math:`2r + 2` degrees of freedom, as if the
            next failure had been about to come. Ask for that by name if a test that ended at a
            fixed time happens to look like Type II. The last three are those of
            `lifetest.fitting.Fit.confidence_interval`, and need a known location; with no
            failures they give the conservative bound. Intervals take ``"modified"``.

        Examples
        --------
        >>> fans = lt.exponential.fit(lt.datasets.generator_fans())
        >>> np.round(fans.confidence_interval("scale"))
        array([16432., 55550.])
        >>> survivors = lt.exponential.fit(lt.Sample([10, 20, 30], [0, 0, 0]))
        >>> np.round(survivors.confidence_interval("mean", alternative="greater"), 2)
        array([20.03,   inf])
        """
        return super().confidence_interval(
            parameter, confidence_level=confidence_level, alternative=alternative, method=method
        )

    def _interval_names(self) -> tuple[str, ...]:
        return "scale", "rate", "mean", "location"

    def _covariance(self) -> FloatArray:
        if self._limits is None or self._limits.at_risk is None:
            return super()._covariance()
        # The first failure waits an exponential time, independent of the time on test after it.
        return np.diag([1 / self.n_failures, self._limits.at_risk[1] ** -2.0]) * self.scale**2

    def _interval(
        self, kind: str, at: float, errors: tuple[float, float], method: str
    ) -> tuple[float, float]:
        _checks.one_of("method", method, _INTERVAL_METHODS)
        limits, free = self._limits, "location" in self.estimated
        if kind == "location" and not free:
            raise ValueError(
                f"The location was fixed at {self.location:g}, so it has no interval. "
                "Estimate it with exponential.fit(sample, location=None)."
            )
        if method == "exact" and self.interval_method != "exact":
            raise ValueError(
                "Exact limits need a complete or Type II sample, with no late entry if the "
                'location is estimated. Use method="conservative".'
            )
        if method in ("modified", "likelihood-ratio", "wald") and free:
            raise ValueError(
                f"{method.capitalize()} limits need a known location, since the likelihood is not "
                'smooth in it. Use method="auto".'
            )
        if limits is None or method not in ("auto", "exact", "conservative"):
            method = "auto" if method == "conservative" else method
            return super()._interval(kind, at, errors, method)
        limits = limits if method == "auto" else replace(limits, method=method)
        low, high = errors
        if kind == "rate":
            shortest = limits.scale(high, upper=False)
            return 1 / limits.scale(low, upper=True), 1 / shortest if shortest else math.inf
        if kind == "scale":
            return limits.scale(low, upper=False), limits.scale(high, upper=True)
        if kind == "sf":
            most, least = limits.hazard(at, low, upper=True), limits.hazard(at, high, upper=False)
            return math.exp(-most), math.exp(-least)
        if kind == "location" and low and high:
            return limits.age(0, low + high, upper=False), limits.origin
        hazard = -math.log1p(-at) if kind == "quantile" else float(kind == "mean")
        return limits.age(hazard, low, upper=False), limits.age(hazard, high, upper=True)

    def _rows(self) -> Rows:
        estimated = "location" in self.estimated
        scale = [("scale", self.scale), ("95% for scale", self.confidence_interval("scale"))]
        return [
            ("units", describe_units(self.n_failures, self.n_censored)),
            ("method", self.method),
            *(scale if self.n_failures else self._parameter_rows()),
            ("location", self.location if estimated else None),
            ("fixed location", self.location if self.location and not estimated else None),
            ("95% for location", self.confidence_interval("location") if estimated else None),
            ("limits", self.interval_method),
            ("log likelihood", self.log_likelihood),
        ]


def fit(
    sample: SampleLike,
    *,
    location: float | None = 0.0,
    method: str = "mle",
    resolution: float | None = None,
    rounding: str | None = None,
) -> ExponentialFit:
    r"""Fit the exponential law :math:`S(t) = \exp\{-(t - \gamma)/\theta\}`.

    The likelihood estimate of the scale is :math:`T/r`, the total time on test beyond the
    location over the count of failures; that of the location is the first failure time.

    Parameters
    ----------
    sample : Sample or array_like
        Rows of any kind; intervals need a known location. With no failures the scale is
        infinite, and its lower confidence bound is what the data have to say.
    location : float or None
        The guarantee time, before which nothing fails. None estimates it, from two or more
        failures.
    method : {"mle", "unbiased"}
        For a complete or Type II sample, ``"unbiased"`` gives the unbiased estimates of least
        variance. They differ from the likelihood estimates when the location is estimated:
        :math:`\hat\theta = T/(r - 1)` and :math:`\hat\gamma = X_{(1)} - \hat\theta/n`, which can
        be negative. The confidence limits are the same for both methods.
    resolution, rounding : optional
        As in `lifetest.fitting.fit`: rounded failure times are taken as intervals.

    References
    ----------
    Epstein and Sobel (1953, 1954); Dubey (1960), chapter III.

    Examples
    --------
    >>> capacitors = lt.datasets.capacitors()
    >>> lt.exponential.fit(capacitors).scale
    1990.0
    >>> both = lt.exponential.fit(capacitors, location=None, method="unbiased")
    >>> round(both.scale, 3), round(both.location, 3)
    (1482.667, 253.667)
    """
    unbiased = _checks.one_of("method", method, ("mle", "unbiased")) == "unbiased"
    sensitivity = None if location is None or unbiased else "smooth"
    sample = admit(sample, "exponential.fit", resolution, rounding, sensitivity=sensitivity)
    if location is None:
        require(sample, "Estimating the location", truncation=True, min_failures=2)
        origin = arguments.first_failure(sample)
        at_risk = arguments.at_risk_before(sample, origin)
    else:
        origin = arguments.known_location(location, arguments.first_failure(sample))
        at_risk = None
        if sample.censoring == "interval":
            if unbiased:
                require(sample, 'exponential.fit with method="unbiased"')
            family = FAMILIES["exponential"]
            fields = fields_of(family, solve(family, beyond(sample.rows, origin)), sample)
            fields["parameters"] |= {"location": origin} if origin else {}
            return ExponentialFit(**fields)
    since = "the first failure" if location is None else "the location"
    time = arguments.require_spread(time_beyond(sample, origin), since)
    exact = sample.censoring in arguments.STOPPED_AT_A_FAILURE and (
        location is not None or not sample.truncated
    )
    if unbiased and not exact:
        raise ValueError(
            "Unbiased estimates need a complete or Type II sample, with no late entry if the "
            'location is estimated. Use method="mle".'
        )
    r = sample.n_failures
    k = r - (location is None)
    scale = time / (k if unbiased else r) if r else math.inf
    start = origin - scale / sample.n if unbiased and location is None else origin
    return ExponentialFit(
        family="exponential",
        method=method,
        parameters={"scale": scale} | ({} if location == 0 else {"location": start}),
        estimated=("scale", "location") if location is None else ("scale",),
        n_failures=r,
        n_censored=sample.n_censored,
        _sample=sample,
        _limits=Limits(time, k, origin, at_risk, "exact" if exact else "conservative"),
    )
