"""The age at which to replace a unit that has not yet failed."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.decisions import basis, costs
from lifetest.decisions.plausible import has_limits, plausible
from lifetest.decisions.remaining import mean_life
from lifetest.decisions.tangent import Plot
from lifetest.fitting import Fit, Prediction, fit
from lifetest.laws.adapter import is_law
from lifetest.laws.hazards import hazard_at, lifetime_law
from lifetest.numerics.search import NoEstimateError
from lifetest.pvalues import Resampling
from lifetest.results import Rows, Summary
from lifetest.sample import Sample, require, require_any
from lifetest.sample.lifetimes import last_age
from lifetest.simulate.engine import DEFAULT_SEED, RNG

_MIN_FAILURES = 5
_MOSTLY_SEEN = 0.2  # the most that may outlive the data, if they are to speak for a whole life
_NO_DEARER = "a failure costs no more than a planned replacement"
_ENDS_SOON = "the data end soon after this age, and a later one may be better"
_USE_A_LAW = "Fit a distribution, and give replacement_age the fit: fitting.fit(sample)."


@dataclass(frozen=True, repr=False, kw_only=True, eq=False)
class Replacement(Summary, title="Age replacement"):
    """The policy that `replacement_age` finds.

    Attributes
    ----------
    age : float
        The best age to replace; infinite for never.
    advice : str
        The same in words, with the reason for "never replace".
    cost_rate, run_to_failure_rate : float
        The long-run cost in a unit of time, under this policy and with no planned replacement.
    share_failing : float
        The share of units that fail in service under this policy.
    pvalue : float or None
        For a sample: the chance that a constant failure rate would seem to offer as much.
    optimism : float or None
        For a sample: a bootstrap estimate of how much of `saving` comes from having chosen the age
        that suits these very data. It tends to be too small.
    warning : str or None
        Why the advice is to be taken with care. The summary shows it.

    Examples
    --------
    >>> lt.decisions.replacement_age(stats.expon(scale=100), planned_cost=1, failure_cost=5)
    Age replacement
      advice     never replace before failure: no age lowers the cost
      cost rate  0.05
    """

    age: float
    advice: str
    cost_rate: float
    run_to_failure_rate: float
    share_failing: float = 1.0
    pvalue: float | None = None
    optimism: float | None = None
    warning: str | None = None
    _rates: Callable[[FloatArray], FloatArray]
    _source: Any = None  # the law or the fit
    _ratio: float = 1.0

    @property
    def saving(self) -> float:
        """The share of the cost of running to failure that the policy saves."""
        return 1 - self.cost_rate / self.run_to_failure_rate if self.age < math.inf else 0.0

    def cost_rate_at(self, age: ArrayLike) -> Any:
        """Return the long-run cost in a unit of time of replacing at any `age`.

        Examples
        --------
        >>> policy = lt.decisions.replacement_age(stats.uniform(), planned_cost=1, failure_cost=5)
        >>> policy.cost_rate_at([0.5, 1]).round(6)
        array([ 8., 10.])
        """
        ages = _checks.positive_numbers("age", age)
        return _checks.unwrap(self._rates(ages.ravel()).reshape(ages.shape) if ages.size else ages)

    def confidence_interval(
        self, *, confidence_level: float = 0.95, alternative: str = "two-sided"
    ) -> tuple[float, float]:
        """Return limits ``(low, high)`` for the age that is truly best.

        They are the least and the greatest best age among the laws that lie within the level's
        normal quantile of the fit, by the modified likelihood root; the lower limit reaches a
        little further, to keep its level. An infinite limit stands for "never replace": the upper
        one is infinite when the data leave it open whether any age saves. A law that was not
        fitted is exact, so both limits are `age`. The arguments are those of
        `Forecast.prediction_interval`, and ``"greater"`` gives a lower bound.

        Examples
        --------
        >>> bearings = lt.fitting.fit(lt.datasets.ball_bearings())
        >>> policy = lt.decisions.replacement_age(bearings, planned_cost=1, failure_cost=5)
        >>> round(policy.age), np.round(policy.confidence_interval())
        (41, array([34., 60.]))
        """
        below, above = _checks.error_rates(confidence_level, alternative)
        if self._source is None or not basis.can_predict(self._source):
            raise ValueError(f"Limits for the best age need a likelihood fit. {_USE_A_LAW}")
        basis.check_prediction(self._source, "confidence_level", confidence_level)
        if not (has_limits(self._source) and self._ratio < 1):
            return float(self.age) if below else 0.0, float(self.age) if above else math.inf
        laws, law = plausible(self._source), self._source.law

        def limit(z: float) -> float:
            ages = costs.best_ages(laws.rim(abs(z)), self._ratio, law, self.share_failing)
            return float(ages.min() if z < 0 else ages.max())

        # The best age is least at a middling shape, so the lower limit can miss on either side of
        # it. At the full error rate it was measured to miss up to 1.6 times too often.
        if laws.sharpnesses.size > 1:
            below *= 2 / 3
        low = limit(special.ndtri(below)) if below else 0.0
        return low, limit(-special.ndtri(above)) if above else math.inf

    def _rows(self) -> Rows:
        fitted = has_limits(self._source) and self._ratio < 1
        rows: list[tuple[str, object]] = [
            ("advice", self.advice),
            ("95% limits of the age", self.confidence_interval() if fitted else None),
            ("cost rate", self.cost_rate),
        ]
        if self.age < math.inf:
            saving = f"{100 * self.saving:.3g}%"
            if self.optimism:
                saving += f", of which {100 * self.optimism:.2g} points or more are luck"
            rows += [
                ("if run to failure", self.run_to_failure_rate),
                ("saving", saving),
                ("fail in service", f"{100 * self.share_failing:.3g}%"),
            ]
        return [*rows, ("p-value", self.pvalue), ("warning", self.warning)]


def replacement_age(
    law: Any,
    planned_cost: float,
    failure_cost: float,
    *,
    alpha: float = 0.05,
    n_resamples: int = 1999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> Replacement:
    r"""Find the age of replacement that costs least in the long run.

    A unit is replaced by a new one when it fails or reaches age :math:`T`. The cost in a unit of
    time is :math:`\{c_p S(T) + c_f F(T)\} / \int_0^T S`. The least is sought over all ages, so the
    failure rate may have any shape. If no age saves a millionth of the cost, as when there is no
    wear-out, the age is infinite and the advice is "never replace".

    Given a sample, :math:`S` is the Kaplan-Meier curve, and the best age is just short of the
    failure at which a line from :math:`-c_p/(c_f - c_p)` touches the TTT plot. Some age nearly
    always seems to save a little, so it is advised only if a constant rate would seldom offer as
    much. Units that outlive the data are taken to go on at the rate of the last third of the
    failures, which understates the saving if the rate still rises.

    Parameters
    ----------
    law : SciPy distribution, fit, Sample or array_like
        A law, or lifetimes with at least 5 failures, which may be right-censored and counted.
    planned_cost, failure_cost : float
        The whole cost of a planned replacement, and of one after a failure.
    alpha : float
        The level at which a saving must be shown. A sample that falls short gets "never replace".
        A fit keeps the best age of its law, with a warning in the result.
    n_resamples, rng, workers
        For a sample's p-value and optimism; see `lifetest.simulate.replicate`.

    Raises
    ------
    NoEstimateError
        A ValueError, if a sample shows wear-out but ends too soon to show what waiting costs.

    References
    ----------
    Barlow and Proschan (1965), chapter 4.

    Examples
    --------
    >>> law = stats.weibull_min(2.5, scale=1000)
    >>> round(lt.decisions.replacement_age(law, planned_cost=1, failure_cost=5).age, 3)
    493.047
    """
    failure_cost = _checks.positive("failure_cost", failure_cost)
    ratio = _checks.positive("planned_cost", planned_cost) / failure_cost
    alpha = _checks.proportion("alpha", alpha)
    resampling = Resampling.checked(n_resamples, rng, workers)
    if basis.no_failures(law):
        raise NoEstimateError("No unit failed, so there is no distribution to choose an age from.")
    if is_law(law):
        return replace(_from_law(law, ratio, failure_cost, alpha), _source=law, _ratio=ratio)
    if isinstance(law, Summary) and not isinstance(law, Sample):
        raise ValueError(f"law must be a distribution, fit or Sample; got {type(law).__name__}.")
    return _from_sample(require_any(law, "replacement_age"), ratio, failure_cost, alpha, resampling)


def _never(reason: str, rate: float, **fields: Any) -> Replacement:
    advice = f"never replace before failure: {reason}"
    return Replacement(
        age=math.inf, advice=advice, cost_rate=rate, run_to_failure_rate=rate, **fields
    )


def _from_law(given: Any, ratio: float, cost: float, alpha: float) -> Replacement:
    law = lifetime_law("law", given, "continuous")
    waiting, rates = cost / mean_life(law), partial(_rates_of_law, law, ratio, cost)
    notes = [given.warning] if isinstance(given, Prediction) and given.warning else []
    if ratio >= 1:
        return _never(_NO_DEARER, waiting, _rates=rates)
    if has_own_data := isinstance(given, Fit) and not isinstance(given, Prediction):
        notes += basis.misfit(given)
    age, rate = costs.cheapest(law, ratio) if waiting else (math.inf, 0.0)
    if cost * rate >= waiting * (1 - costs.LEAST_SAVING):
        warning = "; ".join(notes) or None
        return _never("no age lowers the cost", waiting, warning=warning, _rates=rates)
    if has_limits(given) and costs.confidence_in_saving(plausible(given), ratio, age) < 1 - alpha:
        notes.append("within the error of the fit, this may cost more than running to failure")
    if has_own_data and age > (oldest := last_age(given._sample)):
        notes.append(f"the age is beyond the oldest in the data, {oldest:g}")
    return Replacement(
        age=age,
        advice=f"replace at age {age:.5g}",
        cost_rate=cost * rate,
        run_to_failure_rate=waiting,
        share_failing=-math.expm1(-hazard_at(law, age)),
        warning="; ".join(notes) or None,
        _rates=rates,
    )


def _rates_of_law(law: Any, ratio: float, cost: float, ages: FloatArray) -> FloatArray:
    grid, areas = costs.areas_up_to(law, ages)
    return cost * costs.cost_rates(ratio, hazard_at(law, ages), np.interp(ages, grid, areas))


def _from_sample(
    sample: Sample, ratio: float, cost: float, alpha: float, resampling: Resampling
) -> Replacement:
    if sample.truncated or sample.censoring == "interval":
        raise ValueError(f"The TTT plot needs exact ages of units watched from new. {_USE_A_LAW}")
    require(sample, "replacement_age", counts=True, min_failures=_MIN_FAILURES)
    plot = Plot.of(sample)
    if plot.ages[-1] == 0:
        raise NoEstimateError("Every failure is at age 0, so these data say nothing of wear.")
    waiting = cost / float(plot.mean(plot.areas, plot.spare))
    rates = partial(_rates_of_plot, plot, ratio, cost)
    if ratio >= 1:
        return _never(_NO_DEARER, waiting, _rates=rates)
    each = cost * plot.rates(ratio, plot.areas)
    best, pvalue = int(np.argmin(each)), plot.pvalue(ratio, resampling)
    if pvalue <= alpha and each[best] < waiting:
        falling = plot.left > 0 and plot.failures[best + 1 :].sum() < 0.1 * sample.n_failures
        return Replacement(
            age=float(plot.ages[best]),
            advice=f"replace just before age {plot.ages[best]:.5g}",
            cost_rate=float(each[best]),
            run_to_failure_rate=waiting,
            share_failing=float(plot.failed[best]),
            pvalue=pvalue,
            optimism=plot.optimism(ratio, resampling),
            warning=_ENDS_SOON if falling else None,
            _rates=rates,
        )
    wears, unseen = _wears(sample, alpha), plot.left > _MOSTLY_SEEN
    if wears and unseen:
        raise NoEstimateError(
            f"These units wear out, but {plot.left:.0%} outlive the data, which end at age "
            f"{plot.end:g}, and no earlier age is shown to save. {_USE_A_LAW}"
        )
    warning = None
    if wears:
        warning = "the failure rate does rise, and a fitted distribution may show a saving"
    elif unseen:
        warning = f"{plot.left:.0%} of units outlive the data, and may wear out after {plot.end:g}"
    reason = "these data show no saving beyond what chance would offer"
    return _never(reason, waiting, pvalue=pvalue, warning=warning, _rates=rates)


def _wears(sample: Sample, alpha: float) -> bool:
    """Say whether the Weibull shape is shown to exceed 1."""
    if sample.rows.high.min() == 0:
        return False
    try:
        fitted = fit(sample, resolution=0)
    except NoEstimateError:  # every failure is at the last age
        return True
    least = fitted.confidence_interval("shape", confidence_level=1 - alpha, alternative="greater")
    return least[0] > 1


def _rates_of_plot(plot: Plot, ratio: float, cost: float, ages: FloatArray) -> FloatArray:
    if plot.left > 0 and ages.max() > plot.end:
        raise ValueError(f"The data end at age {plot.end:g}. {_USE_A_LAW}")
    totals = np.cumsum(np.r_[0.0, plot.areas, plot.spare])
    areas = np.interp(ages, np.r_[0.0, plot.ages, plot.end], totals)
    step = np.searchsorted(plot.ages, ages)
    at = np.minimum(step, plot.ages.size - 1)
    failed = np.append(0.0, np.cumsum(plot.drops))[step]
    failed = np.where(plot.ages[at] == ages, plot.failed[at], failed)
    return np.asarray(cost * (ratio + (1 - ratio) * failed) / areas)
