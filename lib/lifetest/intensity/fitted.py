"""A fitted intensity function, with its covariance and confidence limits."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.intensity import families
from lifetest.intensity.coordinates import Coordinates, OfDecay, OfLogistic, OfLomax, OfPolynomial
from lifetest.intensity.distribution import never_fails
from lifetest.intensity.maxima import Record
from lifetest.intensity.region import Region
from lifetest.likelihood.fit import Fit
from lifetest.likelihood.profile import METHODS
from lifetest.results import Rows, describe_units
from lifetest.sample import rounding

MAX_DEGREE = 6
#: For each parameter, the power of the unit of time that it carries.
DIMENSIONS = {
    "polynomial": {f"a{k}": -1 - k for k in range(MAX_DEGREE + 1)},
    "lomax": {"a": 0, "b": 1},
    "exponential-decay": {"a": -1, "b": -1},
    "logistic": {"intercept": 0, "slope": -1, "ceiling": -1},
}


@dataclass(frozen=True, repr=False, kw_only=True, eq=False)
class IntensityFit(Fit):
    """A law fitted by `fit`: a `lifetest.fitting.Fit` with other families.

    Only ``method="mle"`` gives a covariance and confidence limits, and not for a polynomial on the
    edge of its family. The limits are for a parameter, ``"mean"``, a quantile or a reliability.
    Their ``method="auto"`` is ``"likelihood-ratio"``: there is no modified root for these
    families, so with few failures the two tails are unequal, and it warns.

    Attributes
    ----------
    family, method : str
        The form of the intensity function, and the estimator.
    parameters : dict
        By the names that the family's function takes; ``a0``, ``a1``, … for a polynomial.

    Examples
    --------
    >>> fitted = lt.intensity.fit(lt.datasets.air_conditioning(), family="lomax")
    >>> fitted
    Intensity fit
      units           213 failed, 0 censored
      family          lomax
      method          mle
      a               6.0748
      b               474.67
      log likelihood  -1176.4
    >>> np.round(fitted.sf_interval(100), 2)
    array([0.26, 0.37])
    """

    @cached_property
    def law(self) -> Any:
        """The fitted law, as a frozen SciPy distribution."""
        if self.family == "polynomial":
            return families.polynomial(list(self.parameters.values()))
        return getattr(families, self.family.replace("-", "_"))(**self.parameters)

    @property
    def mean(self) -> float:
        """The mean life; infinite if some units never fail, or the tail is too heavy."""
        return float(self.law.mean())

    @cached_property
    def log_likelihood(self) -> float:
        """The log likelihood, comparable with those of `weibull.fit` and `exponential.fit`."""
        return self._summed_log_likelihood()

    @property
    def interval_method(self) -> str:
        """What ``method="auto"`` means here: ``"likelihood-ratio"``."""
        return "likelihood-ratio"

    rate = Fit.failure_rate

    def _log_sf(self, ages: FloatArray) -> FloatArray:
        return np.asarray(self.law.logsf(ages))

    def _quantile(self, shares: FloatArray) -> FloatArray:
        return np.asarray(self.law.ppf(shares))

    def _failure_rate(self, ages: FloatArray) -> FloatArray:
        lived, values = np.maximum(ages, 0.0), self.parameters
        with np.errstate(over="ignore"):
            if self.family == "lomax":
                rates = values["a"] / (values["b"] + lived)
            else:
                rates = self.law.dist._intensity.rate(lived)
        return np.where(ages < 0, 0.0, rates)

    @cached_property
    def _record(self) -> Record:
        return Record(self._sample)

    @cached_property
    def _units(self) -> FloatArray:
        """The factors that turn parameters in the record's unit of time into ours."""
        powers = DIMENSIONS[self.family]
        return np.array([self._record.unit ** powers[name] for name in self.estimated])

    @cached_property
    def _region(self) -> Region:
        if self.method != "mle":
            raise ValueError(
                "Confidence limits and the covariance come from the maximum of the likelihood. "
                'Fit with method="mle".'
            )
        record = self._record
        values = np.array([self.parameters[name] for name in self.estimated]) / self._units
        family: Coordinates
        if self.family == "logistic":
            level = self.parameters["ceiling"] * record.unit
            family = OfLogistic(record, values, None if "ceiling" in self.estimated else level)
        else:
            kinds = {"polynomial": OfPolynomial, "lomax": OfLomax, "exponential-decay": OfDecay}
            family = kinds[self.family](record, values)
        with np.errstate(all="ignore"):
            return Region(family, self.n_failures)

    @cached_property
    def _is_heavily_tied(self) -> bool:
        return rounding.tie_shift(self._sample, "fit") > rounding.TOLERATED_SHIFT

    def _warn_of_ties(self) -> None:
        if self._is_heavily_tied:
            _checks.warn(
                "intensity.fit takes the times as exact, and so many are tied that its standard "
                "errors and limits may mislead. If they were rounded, use fitting.fit with "
                "resolution=, or hazard.inspection_rate."
            )

    def _covariance(self) -> FloatArray:
        axes = self._region.parameter_axes * self._units[:, None]
        self._warn_of_ties()
        return axes @ axes.T

    def _interval_names(self) -> tuple[str, ...]:
        return *self.estimated, "mean"

    def _limit(self, kind: str, at: float, z: float, method: str) -> float:
        if _checks.one_of("method", method, METHODS) == "modified":
            raise ValueError('There are no modified limits for an intensity. Use method="auto".')
        region, unit, wald = self._region, self._record.unit, method == "wald"
        self._warn_of_ties()
        with np.errstate(all="ignore"):
            if kind in self.estimated:
                place = self.estimated.index(kind)
                return float(self._units[place] * region.parameter(place, z, wald))
            if math.isinf(z):
                return float(z > 0) if kind == "sf" else max(z, 0.0)
            if kind == "mean":
                return unit * region.mean(z, wald)
            if kind == "quantile":
                return unit * region.age(-math.log1p(-at), z, wald)
            if not 0 < at < math.inf:
                return float(at <= 0)
            return math.exp(-region.hazard(at / unit, -z, wald))

    def _title(self) -> str:
        return "Intensity fit"

    def _rows(self) -> Rows:
        return [
            ("units", describe_units(self.n_failures, self.n_censored)),
            ("family", self.family),
            ("method", self.method),
            *self.parameters.items(),
            ("share that never fails", never_fails(self.law) or None),
            ("log likelihood", self.log_likelihood),
        ]
