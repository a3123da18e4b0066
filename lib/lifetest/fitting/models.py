"""A fitted regression, and the law that it predicts at one set of conditions."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.fitting.relations import Term
from lifetest.fitting.unbounded import bound
from lifetest.likelihood.fit import Fit, fields_of, normal_points
from lifetest.likelihood.information import labelled, labels
from lifetest.likelihood.profile import METHODS, Profile, Quantity
from lifetest.likelihood.solution import Solution
from lifetest.numerics.search import NoEstimateError, exp_or_inf
from lifetest.results import LikelihoodSummary, Rows, describe_units
from lifetest.sample import Sample
from lifetest.sample.lifetimes import SampleRows


@dataclass(frozen=True, repr=False, kw_only=True)
class Prediction(Fit):
    """The `Fit` that a `Regression` gives at one set of conditions.

    Its limits allow for the error of the whole model, but not for a wrong relation. Its counts,
    log likelihood and AIC are those of the whole model.

    Attributes
    ----------
    conditions : dict
        Where the law applies.
    extrapolation : float
        How far the farthest condition lies outside its tested range, in widths of that range on
        the scale of its relation; 0 inside.
    warning : str or None
        How far a condition lies outside the range in which units failed, which is narrower if the
        mildest stress gave no failure; or that the values were never tested nearly together.

    Examples
    --------
    >>> model = lt.fitting.regression([9, 14, 20, 2, 3, 5], {"volts": [10, 10, 10, 20, 20, 20]})
    >>> model.at({"volts": 5}).warning
    'volts = 5 is outside the tested range, 10 to 20, by 0.5 times its width'
    """

    conditions: dict[Any, Any] = field(hash=False)
    extrapolation: float
    warning: str | None

    @property
    def n_parameters(self) -> int:
        """The count of parameters in the whole model."""
        assert isinstance(self._solved, Solution)
        return self._solved.profile.model.size

    def _title(self) -> str:
        place = ", ".join(f"{name} = {value}" for name, value in self.conditions.items())
        return f"{super()._title()} at {place}"

    def _rows(self) -> Rows:
        return [*super()._rows(), ("warning", self.warning)]


@dataclass(frozen=True, repr=False, kw_only=True, eq=False)
class Regression(LikelihoodSummary):
    """A model fitted by `regression`.

    Attributes
    ----------
    family : str
        The family of laws.
    n_failures, n_censored : int
        The counts of failed and censored units.

    Examples
    --------
    >>> model = lt.fitting.regression([9, 14, 20, 2, 3, 5], {"volts": [10, 10, 10, 20, 20, 20]})
    >>> model.coefficients.round(3).to_dict()
    {'intercept': 4.179, 'volts': -0.142}
    """

    family: str
    n_failures: int
    n_censored: int
    _sample: Sample  # without the groups that have no estimate
    _conditions: pd.DataFrame  # one row for each of the sample's rows
    _whole: tuple[SampleRows, pd.DataFrame]  # the same, with those groups
    _terms: tuple[Term, ...]
    _profile: Profile

    @property
    def relations(self) -> dict[Any, str]:
        """The relation of each condition."""
        return {
            term.name: f"arrhenius-{term.scale}"
            if term.relation == "arrhenius" and term.scale != "celsius"
            else term.relation
            for term in self._terms
        }

    @property
    def coefficients(self) -> pd.Series:
        """The intercept and the effects on the log of the scale, by name; infinite ones last."""
        values = {name: self._estimate(quantity) for name, quantity in self._quantities.items()}
        values |= {name: term.unbounded[level] for name, (term, level) in self._unbounded.items()}
        return pd.Series(list(values.values()), labels(tuple(values)).view(), name="coefficient")

    @property
    def parameters(self) -> dict[str, float]:
        """The coefficients, and the ``shape`` or ``sigma`` if the family has one."""
        own = self._anywhere.parameters
        common = {name: own[name] for name in ("shape", "sigma") if name in own}
        return {str(name): value for name, value in self.coefficients.items()} | common

    @property
    def shape(self) -> float:
        """The common shape, as in `Fit`."""
        model = self._profile.model
        return model.sharpness_of(self._profile.top.point) ** model.family.shape_power

    @property
    def sigma(self) -> float:
        """The common scale of log life, as in `Fit`."""
        return self._anywhere.sigma

    @property
    def log_likelihood(self) -> float:
        """The log likelihood of the times, comparable with that of a `Fit`."""
        return self._profile.top.value

    @property
    def n_parameters(self) -> int:
        """The count of parameters that were estimated."""
        return self._profile.model.size + len(self._unbounded)

    @property
    def covariance(self) -> pd.DataFrame:
        """The inverse of the observed information, for the finite `parameters`."""
        profile, model = self._profile, self._profile.model
        names = list(self._quantities)
        jacobian = [profile.gradient(quantity) for quantity in self._quantities.values()]
        if not model.sharpness:
            names.append("sigma" if "sigma" in model.family.parameter_names else "shape")
            slope = model.family.shape_power * self.shape
            jacobian.append(slope * profile.gradient(Quantity("sharpness", model.x())))
        rows = np.array(jacobian)
        return labelled(rows @ profile.covariance @ rows.T, tuple(names))

    def confidence_interval(
        self,
        parameter: str,
        *,
        confidence_level: float = 0.95,
        alternative: str = "two-sided",
        method: str = "auto",
    ) -> tuple[float, float]:
        """Return limits ``(low, high)`` for a coefficient, ``"shape"`` or ``"sigma"``.

        The options are those of `Fit.confidence_interval`.

        Examples
        --------
        >>> model = lt.fitting.regression([9, 14, 20, 2, 3, 5], {"volts": [10, 10, 10, 20, 20, 20]})
        >>> np.round(model.confidence_interval("volts"), 2)
        array([-0.2..., -0.0...])
        """
        common = [name for name in ("shape", "sigma") if name in self._anywhere._interval_names()]
        _checks.one_of("parameter", parameter, [*self._quantities, *self._unbounded, *common])
        if parameter in self._unbounded:
            change = np.zeros(len(self._quantities) - 1)
            return self._bounds(self._unbounded[parameter], change, confidence_level, alternative)
        if parameter in self._quantities:
            return self._limits(self._quantities[parameter], confidence_level, alternative, method)
        return self._anywhere.confidence_interval(
            parameter, confidence_level=confidence_level, alternative=alternative, method=method
        )

    def at(self, conditions: Mapping[Any, Any]) -> Prediction:
        """Return the fitted law at one value of each condition.

        Examples
        --------
        >>> model = lt.fitting.regression([9, 14, 20, 2, 3, 5], {"volts": [10, 10, 10, 20, 20, 20]})
        >>> round(model.at({"volts": 15}).quantile(0.5), 1)
        6.9
        """
        x = self._x(conditions)
        if groups := self._unbounded_at(conditions):
            raise NoEstimateError(
                f"The life at {groups[0]} has no estimate, since none of those units failed or "
                "none was seen working. acceleration_interval bounds it against another group."
            )
        values = {term.name: conditions[term.name] for term in self._terms}
        distance, warning = self._reach(values, x)
        fields = fields_of(self._profile.model.family, Solution(self._profile, x), self._sample)
        return Prediction(**fields, conditions=values, extrapolation=distance, warning=warning)

    def acceleration_factor(self, use: Mapping[Any, Any], stress: Mapping[Any, Any]) -> float:
        """Return how many times longer life is at the conditions `use` than at `stress`.

        It is infinite if `use` is a group in which nothing failed.

        Examples
        --------
        >>> model = lt.fitting.regression([9, 14, 20, 2, 3, 5], {"volts": [10, 10, 10, 20, 20, 20]})
        >>> round(model.acceleration_factor({"volts": 10}, {"volts": 20}), 1)
        4.1
        """
        change = self._x(use) - self._x(stress)
        if odd := self._odd_group(use, stress):
            (term, level), side = odd
            return exp_or_inf(side * term.unbounded[level])
        return exp_or_inf(self._estimate(Quantity("contrast", change)))

    def acceleration_interval(
        self,
        use: Mapping[Any, Any],
        stress: Mapping[Any, Any],
        *,
        confidence_level: float = 0.95,
        alternative: str = "two-sided",
        method: str = "auto",
    ) -> tuple[float, float]:
        """Return limits ``(low, high)`` for the `acceleration_factor`.

        The options are those of `Fit.confidence_interval`. Against a group in which nothing
        failed, one side is open, and the other is where the likelihood falls to the chance of a
        miss. That is exact for two groups of exponential lives, and otherwise on the safe side.

        Examples
        --------
        >>> model = lt.fitting.regression([9, 14, 20, 2, 3, 5], {"volts": [10, 10, 10, 20, 20, 20]})
        >>> np.round(model.acceleration_interval({"volts": 10}, {"volts": 20}))
        array([ 2., 11.])
        """
        change = self._x(use) - self._x(stress)
        if odd := self._odd_group(use, stress):
            rest = change[1:] * self._profile.model.widths
            low, high = self._bounds(odd[0], rest, confidence_level, alternative, odd[1])
        elif change.any():
            quantity = Quantity("contrast", change)
            low, high = self._limits(quantity, confidence_level, alternative, method)
        else:
            low = high = 0.0
        return exp_or_inf(low), exp_or_inf(high)

    @cached_property
    def _unbounded(self) -> dict[str, tuple[Term, Any]]:
        return {term.label(one): (term, one) for term in self._terms for one in term.unbounded}

    def _unbounded_at(self, conditions: Mapping[Any, Any]) -> list[str]:
        return [
            name
            for name, (term, level) in self._unbounded.items()
            if term.groups[term.codes([conditions[term.name]])[0]] == level
        ]

    def _odd_group(
        self, use: Mapping[Any, Any], stress: Mapping[Any, Any]
    ) -> tuple[tuple[Term, Any], int] | None:
        """Find the group with no estimate that is at `use` alone (1) or at `stress` alone (-1)."""
        here, there = self._unbounded_at(use), self._unbounded_at(stress)
        odd = sorted({*here} ^ {*there})
        if len(odd) > 1:
            raise NoEstimateError(f"Neither {odd[0]} nor {odd[1]} has an estimate to compare.")
        return (self._unbounded[odd[0]], 1 if odd[0] in here else -1) if odd else None

    def _bounds(
        self,
        group: tuple[Term, Any],
        change: FloatArray,
        confidence_level: float,
        alternative: str,
        side: int = 1,
    ) -> tuple[float, float]:
        """Return limits for `side` times an infinite coefficient, plus a `change` in the rest."""
        below, above = _checks.error_rates(confidence_level, alternative)
        end = side * group[0].unbounded[group[1]]
        if not (error := below if end > 0 else above):
            return -math.inf, math.inf
        limit = side * bound(self._profile, self._terms, self._whole, group, side * change, error)
        return min(limit, end), max(limit, end)

    @cached_property
    def _anywhere(self) -> Fit:
        model = self._profile.model
        return Fit(**fields_of(model.family, Solution(self._profile, model.x()), self._sample))

    @cached_property
    def _quantities(self) -> dict[str, Quantity]:
        model = self._profile.model
        names = [label for term in self._terms for label in term.labels]
        steps = np.diag(np.append(0.0, 1 / model.widths))[1:]
        intercept = Quantity("scale", model.x(np.zeros(len(names))))
        effects = {name: Quantity("contrast", x) for name, x in zip(names, steps, strict=True)}
        return {"intercept": intercept} | effects

    def _origin(self, quantity: Quantity) -> float:
        return self._profile.model.origin if quantity.kind == "scale" else 0.0

    def _estimate(self, quantity: Quantity) -> float:
        return self._profile.estimate(quantity) + self._origin(quantity)

    def _limits(
        self, quantity: Quantity, confidence_level: float, alternative: str, method: str
    ) -> tuple[float, float]:
        _checks.one_of("method", method, METHODS)
        zs = normal_points(_checks.error_rates(confidence_level, alternative))
        # The search expects log ages, so a slope is taken over about the tested range.
        size = float(np.abs(quantity.x).max()) if quantity.kind == "contrast" else 1.0
        scaled = quantity._replace(x=quantity.x / size)
        low, high = (size * self._profile.limit(scaled, z, method) for z in zs)
        return low + self._origin(quantity), high + self._origin(quantity)

    def _x(self, conditions: Mapping[Any, Any]) -> FloatArray:
        names = list(self.relations)
        if not isinstance(conditions, Mapping | pd.Series) or {*conditions.keys()} != {*names}:
            raise ValueError(f"Give a dict with one value for each of {names}; got {conditions!r}.")
        columns = [term.design([conditions[term.name]])[0] for term in self._terms]
        return self._profile.model.x(np.concatenate(columns))

    def _reach(self, values: dict[Any, Any], x: FloatArray) -> tuple[float, str | None]:
        """Say how far a prediction lies from the conditions that were tested."""
        distance, notes = 0.0, []
        for term in self._terms:
            value = values[term.name]
            if term.relation == "groups" or pd.isna(value):
                continue
            distance = max(distance, _outside(term, term.levels, value))
            failing = self._conditions[term.name][self._sample.rows.failed].astype(float)
            ends = failing.min(), failing.max()
            if outside := _outside(term, ends, value):
                what = "tested range" if ends == term.levels else "range in which units failed"
                by = f", by {outside:.2g} times its width" if outside < math.inf else ""
                notes.append(
                    f"{term.name} = {value:g} is outside the {what}, {ends[0]:g} to {ends[1]:g}{by}"
                )
        if not notes and len(self._terms) > 1 and self._leverage(x) > 1.5:
            notes.append("these values were each tested, but nothing near this combination was")
        return distance, "; ".join(notes) or None

    def _leverage(self, x: FloatArray) -> float:
        """Return the distance of `x` from the middle of the design, over the farthest row's."""
        tested = np.hstack([block.x for block in self._profile.model.blocks])
        metric = np.linalg.inv(tested @ tested.T)
        return math.sqrt(x @ metric @ x / (tested * (metric @ tested)).sum(axis=0).max())

    def _title(self) -> str:
        return self._anywhere._title().replace(" fit", " regression")

    def _rows(self) -> Rows:
        errors = np.sqrt(np.diag(self.covariance))
        rows: list[tuple[str, object]] = [
            ("units", describe_units(self.n_failures, self.n_censored)),
            ("relations", ", ".join(f"{name}: {how}" for name, how in self.relations.items())),
        ]
        for name, error in zip(self._quantities, errors, strict=False):
            rows.append((name, f"{self.coefficients[name]:.5g} (s.e. {error:.3g})"))
        for name in self._unbounded:
            low, high = self.confidence_interval(name)
            rows.append((name, f"no estimate (95% interval {low:.3g} to {high:.3g})"))
        for name in {"shape", "sigma"} & {*self._anywhere.parameters}:
            rows += [(name, getattr(self, name)), ("95% interval", self.confidence_interval(name))]
        return [*rows, ("log likelihood", self.log_likelihood)]


def _outside(term: Term, ends: tuple[float, ...], value: float) -> float:
    """Return the distance of a value from a range, in its widths on the scale of the relation."""
    start, end, here = term.columns([*ends, value])[:, 0].tolist()
    gap = abs(here - (start + end) / 2) - abs(end - start) / 2
    if gap <= 1e-9 * abs(end - start):
        return 0.0
    return gap / abs(end - start) if end != start else math.inf
