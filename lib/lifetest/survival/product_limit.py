"""The Kaplan-Meier product-limit estimate of a survival curve, and of the censoring curve."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from lifetest import _checks
from lifetest._checks import FloatArray, unwrap
from lifetest.results import Rows
from lifetest.sample import RiskTable, SampleLike, require, risk_table
from lifetest.sample.risk import product_limit
from lifetest.sample.rounding import unround_curve
from lifetest.simulate.engine import DEFAULT_SEED, RNG
from lifetest.survival.curves import StepCurve, Unnamed, chosen, crossing_rows


@dataclass(frozen=True, repr=False, eq=False)
class KaplanMeier(StepCurve, title="Kaplan-Meier curve"):
    """An estimated survival curve; see `kaplan_meier`.

    Attributes
    ----------
    times : ndarray
        The distinct times observed, in increasing order.
    at_risk, failures, censored : ndarray
        The counts of units at each.
    survival : ndarray
        The estimate from each time to the next.
    n : int
        The count of units.

    Examples
    --------
    >>> lt.survival.kaplan_meier(lt.Sample([3, 5, 8, 9], [1, 0, 1, 1])).survival
    array([0.75 , 0.75 , 0.375, 0.   ])
    """

    _CURVE: ClassVar[str] = "survival"
    _TEXTBOOK: ClassVar[str] = Unnamed("log-log")

    survival: FloatArray

    def sf(self, t: ArrayLike, *, extend: bool = False) -> Any:
        """Return the estimated chance of outliving each age `t`.

        Past the last time observed it is NaN, unless the curve has reached zero or `extend` asks
        for the last value to be carried on.

        Examples
        --------
        >>> curve = lt.survival.kaplan_meier(lt.Sample([1, 2, 3, 3], [1, 1, 0, 0]))
        >>> curve.sf([0.5, 2, 100]), curve.sf(100, extend=True)
        (array([1. , 0.5, nan]), 0.5)
        """
        return unwrap(self._at(self.survival, t, 1.0, extend or self.survival[-1] == 0))

    def variance_function(self, t: ArrayLike) -> Any:
        r"""Return :math:`\hat v(t) = n \sum d_j / \{n_j (n_j - d_j)\}`, summed over ages up to `t`.

        It estimates the variance of :math:`\sqrt{n}(\hat S - S)/S` and of
        :math:`\sqrt{n}(\hat H - H)`, and is infinite once every unit at risk has failed.

        Examples
        --------
        >>> lt.survival.kaplan_meier([1, 2, 3, 4]).variance_function(2)  # F/(1 - F)
        1.0
        """
        return unwrap(self.n * self._pointwise(t)[1])

    def standard_error(self, t: ArrayLike) -> Any:
        r"""Return Greenwood's standard error :math:`\hat S(t) \sqrt{\hat v(t)/n}` at the ages `t`.

        Examples
        --------
        >>> round(lt.survival.kaplan_meier(lt.datasets.prostate()).standard_error(24), 4)
        0.0383
        """
        hazard, greenwood = self._pointwise(t)
        return unwrap(np.exp(-hazard) * np.sqrt(np.where(np.isinf(hazard), 0.0, greenwood)))

    def confidence_interval(
        self, t: ArrayLike, *, confidence_level: float = 0.95, transform: str = _TEXTBOOK
    ) -> tuple[Any, Any]:
        r"""Return ``(low, high)`` for the chance of outliving each age `t`, one age at a time.

        The limits are normal ones with Greenwood's variance, for the function of :math:`S` that
        `transform` names: ``"log-log"``, ``"arcsine"`` (of the square root), ``"log"``,
        ``"linear"`` or ``"reciprocal"``. Where the estimate is 1 or 0 that variance says nothing,
        and the binomial limit for no failures, or no survivors, takes its place.

        Below about 20 failures the two sides of the default are uneven: the lower limit errs on
        the safe side, and the upper is too low in up to 5% of samples with ten failures, and 13%
        with one. ``"beta"`` is safe on both: it gives the exact binomial limits for a count with
        the same estimate and variance. ``"auto"`` is the default, widened only as far as keeps
        each side of a 95% interval to 4%. If no transform is named, a warning says when that
        would change the limits. Another says when late entry leaves too few at risk.

        Examples
        --------
        >>> np.round(lt.survival.kaplan_meier(lt.datasets.prostate()).confidence_interval(24), 4)
        array([0.6106, 0.7608])
        """
        self._warn_if_thin(t)
        return chosen(*self._limits(t, confidence_level, transform), transform)

    sf_interval = confidence_interval  # the name that a fitted distribution gives it

    def _limits(self, t: ArrayLike, confidence_level: float, transform: str) -> tuple[Any, Any]:
        least, most = self._hazard_limits(t, confidence_level, transform)
        return np.exp(-most), np.exp(-least)

    def quantile(self, p: ArrayLike) -> Any:
        """Return the age by which a share `p` has failed; infinity if the curve never gets there.

        Where the curve is flat at exactly ``1 - p``, this is the middle of the flat stretch.

        Examples
        --------
        >>> lt.survival.kaplan_meier([1, 2, 3, 4, 5, 6]).quantile(0.5)
        3.5
        """
        return self._crossing(self.survival, p)

    def quantile_interval(
        self, p: ArrayLike, *, confidence_level: float = 0.95, transform: str = _TEXTBOOK
    ) -> tuple[Any, Any]:
        """Return ``(low, high)`` for a quantile: where the pointwise limits first reach ``1 - p``.

        Examples
        --------
        >>> lt.survival.kaplan_meier(lt.datasets.prostate()).quantile_interval(0.5)
        (38.0, inf)
        """
        limits = partial(self._limits, confidence_level=confidence_level, transform=transform)
        low, high = limits(self.times)
        # A lower limit that rests on the units still at risk falls as soon as others have left.
        between, _ = limits(self.times[:-1] / 2 + self.times[1:] / 2)
        low[:, :-1] = np.minimum(low[:, :-1], between)
        earliest, latest = (
            np.array([self._crossing(np.minimum.accumulate(row), p) for row in side])
            for side in (low, high)
        )
        # A limit that stays above the level to the end says only that the quantile lies beyond.
        earliest = np.minimum(earliest, self.times[-1])
        # So few units may be on test that the quantile could lie before the first time observed.
        step, level = self._first_step, 1 - np.asarray(p)
        unseen, _ = limits(np.full(level.shape, step / 2 or -1.0))
        _, after_step = limits(np.full(level.shape, step))
        earliest = np.where(unseen <= level, 0.0, earliest)
        latest = np.where(after_step < level, np.minimum(latest, step), latest)
        found = chosen(earliest, latest, transform)
        self._warn_if_thin(found)
        return found

    def _crossing(self, falling: FloatArray, p: ArrayLike) -> Any:
        onto, below = crossing_rows(falling, p)
        middle = self.times.take(onto, mode="clip") / 2 + self.times.take(below, mode="clip") / 2
        return unwrap(np.where(onto < falling.size, middle, np.inf).reshape(np.shape(p)))

    @cached_property
    def _sums(self) -> tuple[FloatArray, FloatArray]:
        with np.errstate(divide="ignore"):
            # `survival` may follow Efron's convention, which has no bearing on errors and limits.
            hazard = -np.log(product_limit(self.failures, self.at_risk))
            return hazard, np.cumsum(self.failures / self.at_risk / (self.at_risk - self.failures))

    def _estimates(self) -> Rows:
        median = self.quantile(0.5)
        return [
            ("median", median if np.isfinite(median) else "not reached"),
            ("survival at the end", float(self.survival[-1])),
        ]


def kaplan_meier(
    sample: SampleLike,
    *,
    efron: bool = False,
    resolution: float | None = None,
    rounding: str | None = None,
    rng: RNG = DEFAULT_SEED,
) -> KaplanMeier:
    r"""Estimate the survival curve from censored, and possibly left-truncated, lifetimes.

    .. math:: \hat S(t) = \prod_{t_j \le t} (1 - d_j / n_j),

    where :math:`d_j` of the :math:`n_j` units at risk fail at :math:`t_j`. A unit censored at a
    failure time is at risk for that failure. See Doksum and Yandell (1983, section 11). The work
    is one sort of the rows, whatever their counts.

    Parameters
    ----------
    sample : Sample or array_like
        The lifetimes. With entry times the curve is conditional on survival to the first entry.
    efron : bool
        Whether to count the last time as a failure, so that the curve ends at zero, as the paper
        does. This changes `KaplanMeier.sf` and `KaplanMeier.quantile`, not errors or limits.
    resolution : float, optional
        The step to which the times were rounded. Each failure is then spread at random over its
        interval, and the curve estimates the law of the unrounded lifetimes. Within the first
        step, where the rate may change manyfold, limits and bands allow its failures to lie
        anywhere. If no step is given, ties heavy enough to matter bring a warning. Zero takes the
        times as they are.
    rounding : {"up", "down", "nearest"}, optional
        The direction of that rounding. By default up or, if a failure is recorded at 0, down;
        but the nearest step if a constant rate so rounded suits the data better than any Weibull
        law rounded down. A warning asks for the direction where the choice matters.
    rng : int, Generator or None
        The seed for that spreading.

    Examples
    --------
    >>> curve = lt.survival.kaplan_meier(lt.datasets.prostate())
    >>> round(curve.sf(24), 4), curve.quantile(0.5)
    (0.6926, 56.0)
    """
    sample = require(sample, "survival.kaplan_meier", truncation=True, counts=True)
    sample, step = unround_curve(sample, "kaplan_meier", resolution, rounding, rng)
    table = risk_table(sample)
    survival = product_limit(table.failures, table.at_risk)
    if sample.truncated and survival.size > 1 and survival[-2] == 0:
        _checks.warn(
            f"Every unit at risk at age {table.times[_checks.first(survival == 0)]:g} failed, so "
            "the curve is zero from there on although others enter later. Start from a later age: "
            "keep the units that outlive it, and raise their entry times to it."
        )
    if efron:
        survival[-1] = 0.0
    truncated = sample if sample.truncated else None
    return KaplanMeier(*table, sample.n, survival, _first_step=step, _truncated=truncated)


def censoring_curve(sample: SampleLike) -> KaplanMeier:
    r"""Estimate the survival function :math:`G` of the censoring times.

    It is the Kaplan-Meier curve with the roles of failure and censoring exchanged, except that
    failures still come first in a tie. So, without truncation, :math:`\hat G(t) \hat S(t)` is the
    share of units still on test after :math:`t` (Doksum and Yandell 1983, section 11). In the
    result, `failures` counts the censored units.

    Examples
    --------
    >>> lt.survival.censoring_curve(lt.datasets.prostate()).quantile(0.5)  # median follow-up
    53.0
    """
    sample = require(sample, "survival.censoring_curve", truncation=True, counts=True)
    times, at_risk, failures, censored = risk_table(sample)
    table = RiskTable(times, np.maximum(at_risk - failures, 1), censored, failures)
    return KaplanMeier(*table, sample.n, product_limit(table.failures, table.at_risk))
