"""The count of repairs that the systems of a log will need as they run on."""

from dataclasses import dataclass

import numpy as np

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.decisions.counts import CountLaw
from lifetest.repairs import confidence, dispersion
from lifetest.repairs.history import History, by_system
from lifetest.results import Rows, Summary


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
        joint = confidence.Confidence(history, self._shape, side, confidence.Errors(size, size))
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
