"""The one class of fitted law: its parameters, its predictions and their confidence limits."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.likelihood.families import FAMILIES, Family
from lifetest.likelihood.information import labelled
from lifetest.likelihood.profile import METHODS
from lifetest.likelihood.solution import NoFailure, Solution, beyond, solve
from lifetest.numerics.search import exp_or_inf
from lifetest.results import LikelihoodSummary, Rows, describe_units
from lifetest.sample import Sample

if TYPE_CHECKING:
    import pandas as pd

#: Failures for each parameter after the first, from which the plain root misses under 4% on a side.
_ENOUGH_FOR_PLAIN = 50
#: The quantity of the likelihood whose limits give those of each parameter.
_SAME_LIMITS = {"shape": "sharpness", "sigma": "sharpness", "rate": "scale", "mu": "scale"}


@dataclass(frozen=True, repr=False, kw_only=True)
class Fit(LikelihoodSummary):
    """A life law fitted to a sample. Every likelihood fit of a life law is one of these.

    Attributes
    ----------
    family, method : str
        The family of laws, and the estimator.
    parameters : dict
        ``shape`` and ``scale`` as in SciPy; for the lognormal law ``mu`` and ``sigma``, the mean
        and standard deviation of log life; for the exponential law ``scale`` alone.
    estimated : tuple of str
        The parameters that were not given.
    n_failures, n_censored : int
        The counts of failed and censored units.

    Examples
    --------
    >>> lt.fitting.fit(lt.datasets.generator_fans(), family="lognormal")
    Lognormal fit
    ...
    """

    family: str
    method: str
    parameters: dict[str, float] = field(hash=False)
    estimated: tuple[str, ...]
    n_failures: int
    n_censored: int
    _sample: Sample
    _solved: Solution | NoFailure | None = field(default=None, compare=False)
    #: The covariance of the logs of the scale and the sharpness, if the fit came with it.
    _spread: FloatArray | None = field(default=None, compare=False)

    @property
    def shape(self) -> float:
        """The shape, as in SciPy: 1 for the exponential law, and `sigma` for the lognormal."""
        return self._sharpness**self._family.shape_power

    @property
    def scale(self) -> float:
        """The scale, as in SciPy; infinite if nothing failed."""
        if "mu" in self.parameters:
            return exp_or_inf(self.parameters["mu"])
        return self._parameter("scale")

    @property
    def location(self) -> float:
        """The age before which nothing fails."""
        return self.parameters.get("location", 0.0)

    @property
    def mu(self) -> float:
        """The location of log life, ``log(scale)``. The gamma law has none."""
        self._needs_log_location("mu")
        return self.parameters.get("mu") or math.log(self.scale)

    @property
    def sigma(self) -> float:
        """The scale of log life; ``1 / shape`` for the Weibull law. The gamma law has none."""
        self._needs_log_location("sigma")
        return self.parameters.get("sigma") or 1 / self._sharpness

    @property
    def mean(self) -> float:
        """The mean life, which can be infinite."""
        return self.location + float(self._age(self._family.z_of_mean(self._sharpness)))

    @property
    def law(self) -> Any:
        """The fitted law, as a frozen SciPy distribution."""
        if self.n_failures == 0:
            raise ValueError(
                "No unit failed, so there is no fitted distribution. Use the lower bound "
                'confidence_interval("scale", alternative="greater").'
            )
        return self._family.law(self.shape, self.scale, self.location)

    @property
    def log_likelihood(self) -> float:
        """The log likelihood of the times, without a combinatorial constant."""
        return self._solution.log_likelihood

    @property
    def interval_method(self) -> str:
        """The kind of confidence limits that ``method="auto"`` gives for this fit."""
        return "modified"

    @property
    def n_parameters(self) -> int:
        """The count of parameters that were estimated."""
        return len(self.estimated)

    @property
    def covariance(self) -> "pd.DataFrame":
        """The inverse of the observed information, labelled by the estimated parameters."""
        return labelled(self._covariance(), self.estimated)

    def sf(self, t: ArrayLike) -> Any:
        """Return the fitted reliability, the chance of surviving past age `t`.

        Examples
        --------
        >>> lt.fitting.fit(lt.datasets.generator_fans()).sf([0, 8000]).round(3)
        array([1.   , 0.753])
        """
        return _checks.unwrap(np.exp(self._log_sf(_checks.numbers("t", t))))

    def cdf(self, t: ArrayLike) -> Any:
        """Return the fitted share that has failed by age `t`.

        Examples
        --------
        >>> lt.fitting.fit(lt.datasets.generator_fans()).cdf([0, 8000]).round(3)
        array([0.   , 0.247])
        """
        return _checks.unwrap(0.0 - np.expm1(self._log_sf(_checks.numbers("t", t))))

    def pdf(self, t: ArrayLike) -> Any:
        """Return the fitted density of life at age `t`.

        Examples
        --------
        >>> lt.fitting.fit([1, 2, 7], family="exponential").pdf([0, 5]).round(4)
        array([0.3   , 0.0669])
        """
        ages = _checks.numbers("t", t)
        survival = np.exp(self._log_sf(ages))
        return _checks.unwrap(np.where(survival == 0, 0.0, self._failure_rate(ages)) * survival)

    def quantile(self, p: ArrayLike) -> Any:
        """Return the fitted age by which a share `p` has failed; 0.1 gives the B10 life.

        Examples
        --------
        >>> round(lt.fitting.fit(lt.datasets.ball_bearings()).quantile(0.1), 2)
        28.07
        """
        return _checks.unwrap(self._quantile(_checks.proportions("p", p)))

    def failure_rate(self, t: ArrayLike) -> Any:
        """Return the fitted failure rate at age `t`.

        Examples
        --------
        >>> lt.fitting.fit([1, 2, 7], family="exponential").failure_rate([1, 5]).round(6)
        array([0.3, 0.3])
        """
        return _checks.unwrap(self._failure_rate(_checks.numbers("t", t)))

    def confidence_interval(
        self,
        parameter: str,
        *,
        confidence_level: float = 0.95,
        alternative: str = "two-sided",
        method: str = "auto",
    ) -> tuple[float, float]:
        r"""Return confidence limits ``(low, high)`` for a parameter or the mean life.

        Let :math:`R` be the signed root of twice the fall in the log likelihood when the parameter
        is held at a trial value. The limits are where :math:`R`, or its small-sample modification
        :math:`R + R^{-1} \log(Q/R)`, equals a normal quantile. A side on which the data set no
        limit is returned as the end of the parameter's range; this is common in a small sample
        of which every unit entered late.

        Parameters
        ----------
        parameter : str
            ``"mean"``, or a parameter that was estimated. ``"shape"``, ``"scale"``, ``"mu"`` and
            ``"sigma"`` serve wherever the fit has that attribute, and ``"rate"`` for the
            exponential law.
        confidence_level : float
            The chance that the limits hold the true value.
        alternative : {"two-sided", "greater", "less"}
            ``"greater"`` gives a lower bound and ``"less"`` an upper bound.
        method : {"auto", "modified", "likelihood-ratio", "wald"}
            ``"auto"`` is the modified interval, which is right in each tail from about five
            failures. Where the evidence is little more than a count of failures, it errs on the
            safe side. ``"likelihood-ratio"`` is the plain chi-square interval, and ``"wald"``
            adds standard errors on the log scale; with few failures both miss too often on one
            side.

        References
        ----------
        Barndorff-Nielsen (1986) for the modified root; Fraser, Reid and Wu (1999) for :math:`Q`.

        Examples
        --------
        >>> fitted = lt.fitting.fit(lt.datasets.ball_bearings())
        >>> np.round(fitted.confidence_interval("shape"), 3)
        array([1.431, 2.708])
        >>> np.round(fitted.confidence_interval("shape", method="likelihood-ratio"), 3)
        array([1.504, 2.792])
        """
        _checks.one_of("parameter", parameter, self._interval_names())
        errors = _checks.error_rates(confidence_level, alternative)
        return self._interval(parameter, 0.0, errors, method)

    def quantile_interval(
        self,
        p: ArrayLike,
        *,
        confidence_level: float = 0.95,
        alternative: str = "two-sided",
        method: str = "auto",
    ) -> tuple[Any, Any]:
        """Return confidence limits ``(low, high)`` for the `p`-quantile, such as the B10 life.

        The options are those of `confidence_interval`.

        Examples
        --------
        >>> fitted = lt.fitting.fit(lt.datasets.ball_bearings())
        >>> np.round(fitted.quantile_interval(0.1, alternative="greater"), 1)
        array([17., inf])
        """
        shares = _checks.proportions("p", p)
        return self._each("quantile", shares, confidence_level, alternative, method)

    def sf_interval(
        self,
        t: ArrayLike,
        *,
        confidence_level: float = 0.95,
        alternative: str = "two-sided",
        method: str = "auto",
    ) -> tuple[Any, Any]:
        """Return confidence limits ``(low, high)`` for the reliability at age `t`.

        They hold at each age separately, and lie in [0, 1]. The options are those of
        `confidence_interval`.

        Examples
        --------
        >>> np.round(lt.fitting.fit(lt.datasets.ball_bearings()).sf_interval(50), 2)
        array([0.53, 0.83])
        """
        ages = _checks.numbers("t", t)
        return self._each("sf", ages, confidence_level, alternative, method)

    # What follows is written for the families of `families`. A subclass replaces what differs.

    @property
    def _family(self) -> Family:
        if self.family not in FAMILIES:
            raise AttributeError(f"A {self.family} fit has the parameters {list(self.parameters)}.")
        return FAMILIES[self.family]

    def _parameter(self, name: str) -> float:
        if name not in self.parameters:
            raise AttributeError(f"A {self.family} fit has the parameters {list(self.parameters)}.")
        return self.parameters[name]

    def _needs_log_location(self, name: str) -> None:
        if not self._family.is_location_scale:
            self._parameter(name)

    @property
    def _sharpness(self) -> float:
        family = self._family
        return family.sharpness or self.parameters.get("shape") or 1 / self.parameters["sigma"]

    @cached_property
    def _solution(self) -> Solution | NoFailure:
        free = "shape" in self.estimated or "sigma" in self.estimated
        rows = beyond(self._sample.rows, self.location)
        return self._solved or solve(self._family, rows, None if free else self._sharpness)

    def _age(self, z: Any) -> Any:
        with np.errstate(over="ignore"):
            return np.exp(math.log(self.scale) + z / self._family.slope(self._sharpness))

    def _log_ages(self, ages: FloatArray) -> FloatArray:
        """Return the log of each age beyond the location over the scale, or minus infinity."""
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(ages - self.location, 0.0)) - math.log(self.scale)

    def _log_sf(self, ages: FloatArray) -> FloatArray:
        y = self._log_ages(ages)
        with np.errstate(all="ignore"):
            return np.where(y == -np.inf, 0.0, -self._family.cumulative_hazard(y, self._sharpness))

    def _quantile(self, shares: FloatArray) -> FloatArray:
        family = self._family
        return self.location + self._age(
            family.z_at(family.link(np.log1p(-shares)), self._sharpness)
        )

    def _failure_rate(self, ages: FloatArray) -> FloatArray:
        family, s, y = self._family, self._sharpness, self._log_ages(ages)
        with np.errstate(all="ignore"):
            rates = family.slope(s) * family.log_sf(y, family.shift(s), s).m
            rates = np.where(y == -np.inf, 0.0, rates / (ages - self.location))
        if s > 1 or not family.starts_as_power or self.n_failures == 0:
            return rates
        return np.where(ages == self.location, 1 / self.scale if s == 1 else np.inf, rates)

    def _summed_log_likelihood(self) -> float:
        """Return the log likelihood of exact and right-censored times, under any estimate."""
        times, _, entry, counts = rows = self._sample.rows
        with np.errstate(divide="ignore"):
            log_rates = np.log(self._failure_rate(times[rows.failed]))
        total = float(counts[rows.failed] @ log_rates) + float(counts @ self._log_sf(times))
        return total - float(counts[entry > 0] @ self._log_sf(entry[entry > 0]))

    def _covariance(self) -> FloatArray:
        of_logs = self._solution.covariance() if self._spread is None else self._spread
        slopes = {
            "scale": (self.scale, 0.0),
            "mu": (1.0, 0.0),
            "shape": (0.0, self._sharpness),
            "sigma": (0.0, -1 / self._sharpness),
        }
        jacobian = np.array([slopes[name] for name in self.estimated])
        with np.errstate(over="ignore"):
            return jacobian @ of_logs @ jacobian.T

    def _interval_names(self) -> tuple[str, ...]:
        if self._family.sharpness:
            return "scale", "rate", "mean", "mu"
        of_log_life = ("mu", "sigma") if self._family.is_location_scale else ()
        return "shape", "scale", "mean", *of_log_life

    def _each(
        self, kind: str, places: FloatArray, confidence_level: float, alternative: str, method: str
    ) -> tuple[Any, Any]:
        errors = _checks.error_rates(confidence_level, alternative)
        pairs = [self._interval(kind, at, errors, method) for at in places.ravel().tolist()]
        low, high = np.reshape(pairs, (-1, 2)).T.reshape(2, *places.shape)
        return _checks.unwrap(low), _checks.unwrap(high)

    def _interval(
        self, kind: str, at: float, errors: tuple[float, float], method: str
    ) -> tuple[float, float]:
        """Return the limits that miss with these chances; a chance of 0 leaves that end open."""
        low, high = errors
        if self.n_failures == 0:  # the life may be endless
            low, high = (0.0, high) if kind == "rate" else (low, 0.0)
        below, above = normal_points((low, high))
        limits = self._limit(kind, at, below, method), self._limit(kind, at, above, method)
        is_plain = method == "auto" and self.interval_method == "likelihood-ratio"
        if is_plain and self.n_failures < _ENOUGH_FOR_PLAIN * (self.n_parameters - 1):
            _checks.warn(
                f"This fit has only plain likelihood-ratio limits, and from {self.n_failures} "
                "failures one side can miss twice as often as it should. Pass "
                'method="likelihood-ratio" to accept that, or fit a simpler distribution.'
            )
        return limits

    def _limit(self, kind: str, at: float, z: float, method: str) -> float:
        """Return the limit that lies `z` standard errors above the estimate, in effect.

        `kind` is a parameter, "mean", "quantile" at a share, or "sf" at an age.
        """
        _checks.one_of("method", method, METHODS)
        if kind == "sf" and (at <= self.location or math.isinf(z)):
            return float(z > -math.inf)
        power = {"shape": self._family.shape_power, "sigma": -1, "rate": -1}.get(kind, 1)
        base = _SAME_LIMITS.get(kind, kind)
        log = z
        if math.isfinite(z):
            place = at - self.location if kind == "sf" else at
            log = power * self._solution.limit(base, place, power * z, method)
        if kind == "mu":
            return log
        return exp_or_inf(log) + (self.location if kind in ("mean", "quantile") else 0.0)

    def _title(self) -> str:
        title = self._family.title
        return f"{title[0].upper()}{title[1:]} fit"

    def _rows(self) -> Rows:
        return [
            ("units", describe_units(self.n_failures, self.n_censored)),
            *self._parameter_rows(),
            ("B10 life", self.quantile(0.1) if self.n_failures else None),
            ("mean life", self.mean if self.n_failures else None),
            ("limits", self.interval_method if self.n_failures else None),
            ("log likelihood", self.log_likelihood),
        ]

    def _parameter_rows(self) -> Rows:
        if self.n_failures == 0:
            bound = self.confidence_interval("scale", alternative="greater")[0]
            return [("scale", "no estimate, as nothing failed"), ("95% lower bound", bound)]
        rows: list[tuple[str, object]] = []
        for name in self.estimated:
            rows.append((name, self.parameters[name]))
            rows.append(("95% interval", self.confidence_interval(name)))
        return rows


def fields_of(family: Family, solution: Solution | NoFailure, sample: Sample) -> dict[str, Any]:
    """Return the arguments of the `Fit` that a maximum of the likelihood gives."""
    values = {
        "shape": solution.sharpness,
        "scale": exp_or_inf(solution.log_scale),
        "mu": solution.log_scale,
        "sigma": 1 / solution.sharpness,
    }
    return {
        "family": family.name,
        "method": "mle",
        "parameters": {name: values[name] for name in family.parameter_names},
        "estimated": family.parameter_names,
        "n_failures": sample.n_failures,
        "n_censored": sample.n_censored,
        "_sample": sample,
        "_solved": solution,
    }


def normal_points(errors: tuple[float, float]) -> tuple[float, float]:
    """Return the normal quantiles of a lower and an upper limit that miss with these chances."""
    return float(special.ndtri(errors[0])), -float(special.ndtri(errors[1]))
