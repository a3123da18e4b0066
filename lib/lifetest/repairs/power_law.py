"""The power-law process: a mean count of ``(t / scale) ** shape`` repairs by age t."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.decisions.basis import in_service
from lifetest.decisions.counts import CountLaw
from lifetest.repairs import confidence, dispersion
from lifetest.repairs.confidence import Confidence, Errors
from lifetest.repairs.history import History, by_system, describe, require_history
from lifetest.repairs.mean_count import few_systems
from lifetest.results import LikelihoodSummary, Rows, Summary, format_value
from lifetest.sample.lifetimes import TIE_TOLERANCE


@dataclass(frozen=True, repr=False, eq=False)
class RepairForecast(Summary, title="Forecast of repairs"):
    """The total count of repairs that `PowerLawFit.forecast` predicts.

    Attributes
    ----------
    expected : float
        The mean count under the fitted power law.
    n : int
        The count of systems that run on.

    Examples
    --------
    >>> seats = lt.repairs.History(*lt.datasets.table("valve_seats").to_numpy().T)
    >>> lt.repairs.fit(seats).forecast(365)
    Forecast of repairs
      systems                  41
      expected                 43.729
      95% prediction interval  22 to 75
    """

    expected: float
    n: int
    _history: History
    _shape: float
    _spans: FloatArray

    def prediction_interval(
        self, *, confidence_level: float = 0.95, alternative: str = "two-sided"
    ) -> tuple[int, float]:
        """Return whole numbers ``(low, high)`` that hold the count, ends included.

        They allow for chance, for the error of the fit and for systems that differ, but they trust
        the power law. ``"less"`` gives an upper bound, and ``"greater"`` leaves `high` infinite.

        Examples
        --------
        >>> seats = lt.repairs.History(*lt.datasets.table("valve_seats").to_numpy().T)
        >>> lt.repairs.fit(seats).forecast(365).prediction_interval(alternative="less")
        (0, 69)
        """
        below, above = _checks.error_rates(confidence_level, alternative)
        if self.n == 0:
            return 0, 0
        return self._limit(below, 0) if below else 0, self._limit(above, 1) if above else np.inf

    def _limit(self, tail: float, side: int) -> int:
        """Mix over the shape. Given that, the count is negative binomial about its estimate."""
        history, counts = self._history, self._history.counts.astype(float)
        # For the systems at hand, so many repairs count as one event.
        size = counts @ counts / history.n_repairs * max(confidence.leaning(history, tail), 1.0)
        joint = Confidence(history, self._shape, side, Errors(size, size))
        longest = history.ends.max()
        windows, systems = np.unique(history.ends + 1j * self._spans, return_counts=True)
        starts, ends = windows.real / longest, (windows.real + windows.imag) / longest
        with np.errstate(over="ignore"):
            gains = [systems @ (ends**shape - starts**shape) for shape in joint.shapes.tolist()]
            means = np.clip(np.exp(joint.log_level) * gains, 1e-100, 1e100)
        # The variance is the mean times one more than this excess.
        excess = size - 1 + means * (1 / joint.events + self._unevenness(size, tail))
        law = CountLaw(np.zeros_like(means), -means / excess, -excess, joint.weights)
        return law.quantile(1 - tail if side else tail)

    def _unevenness(self, size: float, tail: float) -> float:
        """Return the relative variance that comes of systems whose rates differ by a factor.

        A system's factor cancels if it weighs as much in the future as it does in the fit.
        """
        history, n = self._history, self._history.n_repairs
        ages = np.array([history.ends, history.ends + self._spans]) / history.ends.max()
        powers = ages**self._shape
        logs = np.log(np.where(powers > 0, powers, 1.0))
        past, gains = powers[0] / powers[0].sum(), powers[1] - powers[0]
        if past.max() > 1 - 1e-9 or gains.sum() == 0:
            return 0.0
        residuals = by_system(history, history.counts) - n * past
        factor_variance = (np.sum(residuals**2 / (1 - past)) - n * size) / (n**2 * past @ past)
        # A system's count also moves the shape, by its lever, and the shape moves the forecast.
        levers = logs[0] - past @ logs[0]
        slope = np.diff(np.sum(powers * logs, axis=1))[0] / gains.sum() - past @ logs[0]
        weights = past * (1 + slope * levers / (1 + past @ levers**2)) - gains / gains.sum()
        student = dispersion.widening(1.0, 1 / (past @ past) - 1, tail)
        return float(max(factor_variance, 0.0) * student**2 * weights @ weights)

    def _rows(self) -> Rows:
        return [
            ("systems", self.n),
            ("expected", self.expected),
            ("95% prediction interval", self.prediction_interval()),
        ]


@dataclass(frozen=True, repr=False, eq=False)
class PowerLawFit(LikelihoodSummary, title="Power-law process"):
    """A fitted power-law process; see `fit`.

    Every interval takes `confidence_level`, `alternative` and `variance` as
    `MeanCumulative.confidence_interval` does. Limits beyond the longest record trust the power law
    where the data cannot check it.

    Attributes
    ----------
    history : History
        The data.
    shape : float
        Above 1 repairs come faster with age, and below 1 slower. It is not the shape of any part's
        life law.
    scale : float
        The age by which a system expects one repair.
    log_likelihood : float
        That of a Poisson process that all the systems share.

    Examples
    --------
    >>> seats = lt.repairs.History(*lt.datasets.table("valve_seats").to_numpy().T)
    >>> round(lt.repairs.fit(seats).scale, 1)
    553.6
    """

    history: History
    shape: float
    scale: float
    log_likelihood: float

    @property
    def parameters(self) -> dict[str, float]:
        """The shape and the scale, by name."""
        return {"shape": self.shape, "scale": self.scale}

    @property
    def n_parameters(self) -> int:
        """The count of parameters that were estimated."""
        return len(self.parameters)

    def expected(self, t: ArrayLike) -> Any:
        """Return the count of repairs that a system expects by age `t`.

        Examples
        --------
        >>> seats = lt.repairs.History(*lt.datasets.table("valve_seats").to_numpy().T)
        >>> round(lt.repairs.fit(seats).expected(730), 2)
        1.47
        """
        return _checks.unwrap((_ages(t) / self.scale) ** self.shape)

    def rate(self, t: ArrayLike) -> Any:
        """Return the repairs in a unit of time at age `t`.

        Examples
        --------
        >>> seats = lt.repairs.History(*lt.datasets.table("valve_seats").to_numpy().T)
        >>> round(365 * lt.repairs.fit(seats).rate(730), 2)
        1.03
        """
        with np.errstate(divide="ignore"):
            power = (_ages(t) / self.scale) ** (self.shape - 1)
        return _checks.unwrap(self.shape / self.scale * power)

    def confidence_interval(
        self,
        parameter: str = "shape",
        *,
        confidence_level: float = 0.95,
        alternative: str = "two-sided",
        variance: str = "robust",
    ) -> tuple[float, float]:
        """Return limits ``(low, high)`` for the ``"shape"`` or the ``"scale"``.

        With ``variance="poisson"`` and records of one length, those for the shape are the exact
        chi-square limits.

        Examples
        --------
        >>> seats = lt.repairs.History(*lt.datasets.table("valve_seats").to_numpy().T)
        >>> np.round(lt.repairs.fit(seats).confidence_interval("shape"), 1)
        array([1. , 1.8])
        """
        _checks.one_of("parameter", parameter, ("shape", "scale"))
        limit = Confidence.shape_limit if parameter == "shape" else Confidence.scale_limit
        below, above = _checks.error_rates(confidence_level, alternative)
        # The scale falls as the mean count rises, so the sides are exchanged.
        low = limit(self._joint(below, 1, variance), below) if below else 0.0
        return low, limit(self._joint(above, 0, variance), 1 - above) if above else math.inf

    def expected_interval(
        self,
        t: ArrayLike,
        *,
        start: float = 0.0,
        confidence_level: float = 0.95,
        alternative: str = "two-sided",
        variance: str = "robust",
    ) -> tuple[Any, Any]:
        """Return limits for the mean count between ages `start` and `t`, not for one system's.

        Examples
        --------
        >>> seats = lt.repairs.History(*lt.datasets.table("valve_seats").to_numpy().T)
        >>> model = lt.repairs.fit(seats)
        >>> np.round(model.expected_interval(730, start=365), 1)
        array([0.6, 1.4])
        """
        start, ages = float(_ages(_checks.finite("start", start), "start")), _ages(t)
        if np.any(ages <= start):
            raise ValueError(f"t must be above start, which is {start:g}; got {ages.min():g}.")

        def log_ratio(age: float, shapes: FloatArray) -> Any:
            return np.log(-np.expm1(shapes * math.log(start / age))) if start else 0.0

        tails = _checks.error_rates(confidence_level, alternative)
        return self._interval(log_ratio, ages, tails, variance)

    def rate_interval(
        self,
        t: ArrayLike,
        *,
        confidence_level: float = 0.95,
        alternative: str = "two-sided",
        variance: str = "robust",
    ) -> tuple[Any, Any]:
        """Return limits for the rate at age `t`.

        Examples
        --------
        >>> seats = lt.repairs.History(*lt.datasets.table("valve_seats").to_numpy().T)
        >>> low, high = lt.repairs.fit(seats).rate_interval(730)
        >>> round(365 * low, 1), round(365 * high, 1)
        (0.6, 1.7)
        """
        ages = _checks.positive_numbers("t", t)
        tails = _checks.error_rates(confidence_level, alternative)
        return self._interval(lambda age, shapes: np.log(shapes / age), ages, tails, variance)

    def forecast(self, horizon: ArrayLike) -> RepairForecast:
        """Predict the count of repairs if the logged systems run on from the ends of their records.

        Parameters
        ----------
        horizon : float or array_like
            The further running time of every system, or of each in the order of
            ``history.systems``, with 0 for one that is retired.

        Examples
        --------
        >>> seats = lt.repairs.History(*lt.datasets.table("valve_seats").to_numpy().T)
        >>> round(lt.repairs.fit(seats).forecast(365).expected, 1)
        43.7
        """
        systems = pd.Series(self.history.ends, self.history.systems)
        ends, spans, _ = in_service("history.systems", systems, horizon, None)
        spans = np.full(ends.size, spans)
        with np.errstate(over="ignore"):
            expected = float(np.sum(self.expected(ends + spans) - self.expected(ends)))
        if expected > 1e15:
            raise ValueError("Over 1e15 repairs are expected. Check the unit of horizon.")
        running = int(np.count_nonzero(spans))
        return RepairForecast(expected, running, self.history, self.shape, spans)

    def _joint(self, tail: float, side: int, variance: str) -> Confidence:
        errors = confidence.errors_of(self.history, self.shape, tail, dispersion.robust(variance))
        return Confidence(self.history, self.shape, side, errors)

    def _interval(
        self, log_ratio: Callable[..., Any], ages: FloatArray, tails: Sequence[float], variance: str
    ) -> tuple[Any, Any]:
        """Return limits for a quantity, given its ratio to the mean count at the same age."""

        def limits(side: int, tail: float) -> Any:
            if tail == 0:
                return _checks.unwrap(np.full(ages.shape, math.inf if side else 0.0))
            joint, p = self._joint(tail, side, variance), 1 - tail if side else tail
            return _checks.each(lambda age: joint.limit(log_ratio, p, age), ages)

        return limits(0, tails[0]), limits(1, tails[1])

    def _rows(self) -> Rows:
        def with_limits(name: str) -> str:
            limits = format_value(self.confidence_interval(name))
            return f"{format_value(getattr(self, name))} (95%: {limits})"

        return [
            ("repairs", describe(self.history)),
            ("shape", with_limits("shape")),
            ("scale", with_limits("scale")),
            ("log likelihood", self.log_likelihood),
            ("warning", few_systems(self.history)),
        ]


def _ages(t: ArrayLike, name: str = "t") -> FloatArray:
    ages = _checks.numbers(name, t)
    if np.any(ages < 0):
        raise ValueError(f"{name} is an age and cannot be negative; got {ages.min():g}.")
    return ages


def fit(history: History) -> PowerLawFit:
    """Fit a mean count of ``(t / scale) ** shape`` repairs by age t (Crow 1974).

    The estimates maximise the likelihood of a Poisson process, in which a repair leaves a system
    as it was just before it failed. They also estimate the mean count of systems that differ, and
    the limits allow for that unless told otherwise.

    Examples
    --------
    >>> seats = lt.repairs.History(*lt.datasets.table("valve_seats").to_numpy().T)
    >>> model = lt.repairs.fit(seats)
    >>> round(model.shape, 4), round(model.scale, 2)
    (1.3996, 553.64)
    """
    history = require_history(history, "repairs.fit", min_repairs=2)
    if not history.ages.all():
        system = history.systems.item(history.owners[_checks.first(history.ages == 0)])
        raise ValueError(
            f"System {system!r} has a repair at age 0, which a power law cannot give. If ages were "
            "rounded down, give the middle of the step. repairs.mean_cumulative takes age 0."
        )
    if history.ages.min() >= history.ends.max() * (1 - TIE_TOLERANCE):
        raise ValueError(
            "Every repair is at the very end of the longest record, so the shape has no finite "
            "estimate. repairs.mean_cumulative needs no model."
        )
    likelihood = confidence.Likelihood(history)
    shape = confidence.solve(lambda value: -likelihood.score(value), 0.0)
    n, longest = likelihood.n, likelihood.longest
    log_scale = (likelihood.log_exposure(shape) - math.log(n)) / shape
    if abs(log_scale + math.log(longest)) > confidence.HUGE:
        raise ValueError(
            f"The shape is {shape:.3g}, so near 0 that the scale is out of range. Check the ages."
        )
    peak = likelihood.profile(shape) - likelihood.log_ages + n * (math.log(n / longest) - 1)
    return PowerLawFit(history, shape, longest * math.exp(log_scale), float(peak))
