"""A fitted Weibull law, with a location, known parameters and Dubey's estimators."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.likelihood.ascent import ascend
from lifetest.likelihood.fit import Fit
from lifetest.likelihood.information import numerical_covariance
from lifetest.likelihood.model import Model
from lifetest.likelihood.profile import METHODS, Profile
from lifetest.likelihood.solution import NoFailure, Solution, beyond, solve
from lifetest.results import Rows, describe_units
from lifetest.weibull.region import Quantity, extreme
from lifetest.weibull.thinning import thinned
from lifetest.weibull.threshold import LocationProfile


@dataclass(frozen=True, repr=False, kw_only=True)
class WeibullFit(Fit):
    """A Weibull law fitted by `fit`: a `lifetest.fitting.Fit` that can have a location.

    Only ``method="mle"`` gives a covariance and confidence limits. With a free location the
    limits are plain likelihood-ratio ones, assume a shape of at least 1, and are rough for shapes
    below 2. They warn with under 100 failures, or 50 if the shape or the scale is known.

    Examples
    --------
    >>> lt.weibull.fit(lt.datasets.generator_fans())
    Weibull fit
      units           12 failed, 58 censored
      method          mle
      shape           1.0584
      95% interval    0.58801 to 1.6295
      scale           26297
      95% interval    13901 to 121020
      B10 life        3137.2
      mean life       25716
      limits          modified
      log likelihood  -135.15
    """

    _at_first: bool = False
    _theta: float | None = None

    @cached_property
    def log_likelihood(self) -> float:
        """The log likelihood, without a combinatorial constant.

        It is minus infinity if the law rules out an observed failure, and infinite, of either
        sign, if the location is at a failure and the shape is not 1.
        """
        return self._summed_log_likelihood() if self._solved is None else super().log_likelihood

    @property
    def interval_method(self) -> str:
        """The default limits: ``"modified"``, or with a free location ``"likelihood-ratio"``."""
        return "likelihood-ratio" if "location" in self.estimated else "modified"

    def _known(self) -> tuple[float | None, float | None]:
        shape = None if "shape" in self.estimated else self.shape
        return shape, None if "scale" in self.estimated else self.scale

    @property
    def _is_general(self) -> bool:
        """Whether the scale is free and the location known, as in every other family."""
        return "scale" in self.estimated and "location" not in self.estimated

    @cached_property
    def _solution(self) -> Solution | NoFailure:
        shape, scale = self._known()
        rows = thinned(beyond(self._sample.rows, self.location), self.shape)
        if scale is None:
            return self._solved or solve(self._family, rows, shape, start=(self.shape, self.scale))
        model = Model(self._family, rows, scale=scale)
        top = ascend(model.evaluate, np.array([self.shape]), 0.0)
        return Solution(Profile(model, top), np.zeros(0))

    @cached_property
    def _profile(self) -> LocationProfile:
        return LocationProfile(self._sample, *self._known())

    def _needs_regular_maximum(self) -> None:
        if self.method != "mle" or self._at_first:
            raise ValueError(
                "Confidence limits and the covariance come from the maximum of the likelihood. "
                'Fit with method="mle", and a number or None as the location.'
            )
        if "location" in self.estimated and self._known()[0] == 1:
            raise ValueError(
                "With shape 1 the likelihood is not smooth in the location. "
                "exponential.fit(sample, location=None) has exact limits."
            )

    def _covariance(self) -> FloatArray:
        self._needs_regular_maximum()
        if self._is_general:
            return super()._covariance()
        rows = self._sample.rows
        room = min(float(rows.high.min()) - self.location, self.scale / self.shape)
        sizes = {"shape": self.shape, "scale": self.scale / self.shape, "location": room}

        def height(values: FloatArray) -> float:
            moved = dict(zip(self.estimated, values.tolist(), strict=True))
            return replace(self, parameters=self.parameters | moved).log_likelihood

        top, bends = np.transpose([(getattr(self, name), sizes[name]) for name in self.estimated])
        return numerical_covariance(height, top, bends)

    def _interval_names(self) -> tuple[str, ...]:
        return *super()._interval_names(), "location"

    def _limit(self, kind: str, at: float, z: float, method: str) -> float:
        _checks.one_of("method", method, METHODS)
        self._needs_regular_maximum()
        if kind in ("mu", "sigma"):
            with np.errstate(divide="ignore"):
                if kind == "mu":
                    return float(np.log(self._limit("scale", at, z, method)))
                return float(np.divide(1, self._limit("shape", at, -z, method)))
        if kind in ("shape", "scale", "location") and kind not in self.estimated:
            raise ValueError(
                f"The {kind} was fixed at {getattr(self, kind):g}, so it has no "
                f"interval. Estimate it with weibull.fit(sample, {kind}=None)."
            )
        if self._is_general or (kind == "shape" and "location" not in self.estimated):
            return super()._limit(kind, at, z, method)
        if "location" in self.estimated and method in ("modified", "wald"):
            raise ValueError(f'{method.title()} limits need a known location. Use method="auto".')
        if kind == "sf":
            return math.exp(-self._special_limit(Quantity("hazard", at), -z, method))
        return self._special_limit(Quantity(kind, at), z, method)

    def _special_limit(self, quantity: Quantity, z: float, method: str) -> float:
        free = "location" in self.estimated
        if math.isinf(z):
            if z > 0 or quantity.kind in ("shape", "scale", "hazard"):
                return max(z, 0.0)
            return z if free else self.location
        if free:
            return self._profile.limit(quantity, z)
        # With the scale known, every quantity is a function of the shape alone.
        shapes = sorted(self._limit("shape", 0.0, side * z, method) for side in (-1, 1))
        return extreme(
            lambda log_shape: quantity.of(math.exp(log_shape), self.scale, self.location),
            np.log(np.clip(shapes, 1e-300, 1e300)).tolist(),
            math.copysign(1, z),
        )

    def _rows(self) -> Rows:
        rows: list[tuple[str, object]] = [
            ("units", describe_units(self.n_failures, self.n_censored)),
            ("method", self.method),
        ]
        if self.n_failures == 0:
            return [*rows, ("fixed shape", self.shape), *self._parameter_rows()]
        has_limits = self.method == "mle" and "location" not in self.estimated
        for name in ("shape", "scale", "location"):
            if name in self.estimated:
                limits = self.confidence_interval(name) if has_limits else None
                rows += [(name, getattr(self, name)), ("95% interval", limits)]
            elif name == "scale" and self._theta is not None:
                rows += [(name, self.scale), ("fixed scale ** shape", self._theta)]
            elif getattr(self, name):
                rows.append((f"fixed {name}", getattr(self, name)))
        rows += [("B10 life", self.quantile(0.1)), ("mean life", self.mean)]
        rows.append(("limits", self.interval_method if has_limits else None))
        if math.isfinite(self.log_likelihood):
            rows.append(("log likelihood", self.log_likelihood))
        elif self.location > self._sample.rows.high.min():
            rows.append(("warning", "the location is later than an observed failure"))
        return rows
