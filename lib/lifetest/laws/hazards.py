"""The failure rate, cumulative hazard and average hazard of any law."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import differentiate

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.laws.adapter import survival_law

_LARGEST_HAZARD = 1e9  # beyond it log f - log S has lost half its digits
_LOG_RANGE = 690.0  # ages are sought between 1e-300 and 1e300


def cumulative_hazard(law: Any, t: ArrayLike) -> Any:
    r"""Return the cumulative hazard :math:`H(t) = -\log S(t)`.

    Parameters
    ----------
    law : SciPy distribution or fit
        Or any object with a vectorised ``logsf`` or ``sf`` method.
    t : array_like
        Ages.

    Returns
    -------
    float or ndarray
        Of the shape of `t`; infinite where the law's survival function is zero.

    References
    ----------
    Doksum and Yandell (1983), section 2(b).

    Examples
    --------
    >>> lt.laws.cumulative_hazard(stats.weibull_min(2, scale=10), [5, 10, 20])
    array([0.25, 1.  , 4.  ])
    """
    return _checks.unwrap(hazard_at(survival_law("law", law), _checks.numbers("t", t)))


def failure_rate(law: Any, t: ArrayLike) -> Any:
    r"""Return the failure rate :math:`h(t) = f(t) / S(t)`, in failures per unit of time.

    Parameters
    ----------
    law : SciPy distribution or fit
        Or any object with a vectorised ``logsf`` or ``sf`` method. If it has no ``logpdf`` or
        ``pdf``, the cumulative hazard is differentiated numerically, at ages above zero.
    t : array_like
        Ages that some units survive; others are refused, as the rate is undefined there.

    References
    ----------
    Doksum and Yandell (1983), section 2(a).

    Examples
    --------
    >>> lt.laws.failure_rate(stats.weibull_min(2, scale=10), [5, 10, 20])
    array([0.1, 0.2, 0.4])
    """
    law, ages = survival_law("law", law), _checks.numbers("t", t)
    hazard = hazard_at(law, ages)
    if (hazard > _LARGEST_HAZARD).any():
        raise ValueError(
            f"No unit survives to t = {ages[hazard > _LARGEST_HAZARD][0]:g}, or too few for "
            "floating point, so there is no failure rate there. Use smaller ages."
        )
    if hasattr(law, "logpdf") or hasattr(law, "pdf"):
        log_density = _log_of(law, "pdf", ages.ravel()).reshape(ages.shape)
        return _checks.unwrap(np.exp(log_density + hazard))
    if (ages <= 0).any():
        raise ValueError("A distribution with no pdf has a failure rate at ages above zero only.")
    with np.errstate(invalid="ignore"):
        slope = differentiate.derivative(
            lambda shift, ages: hazard_at(law, ages * np.exp(shift)),
            np.zeros_like(ages),
            args=(ages,),
            initial_step=0.01,
            tolerances={"atol": 1e-12, "rtol": 1e-7},
        )
    if not slope.success.all():
        raise ValueError(
            f"The survival function is not smooth enough at t = {ages[~slope.success][0]:g} to "
            "be differentiated. Give the distribution a pdf method."
        )
    return _checks.unwrap(np.maximum(slope.df, 0.0) / ages)


def average_hazard(law: Any, t: ArrayLike) -> Any:
    r"""Return the failure rate averaged from age 0 to `t`, :math:`H(t) / t`.

    The arguments and the unit are those of `failure_rate`, which is the limit at age 0. Lifetimes
    must be positive, and no age negative.

    References
    ----------
    Doksum and Yandell (1983), section 2(b).

    Examples
    --------
    >>> lt.laws.average_hazard(lt.laws.linear_failure_rate(1), [0, 1, 2])
    array([1. , 1.5, 2. ])
    """
    law, ages = lifetime_law("law", law), _checks.numbers("t", t)
    if (ages < 0).any():
        raise ValueError(f"t[{_checks.first(ages < 0)}] is negative; an age cannot be.")
    new = ages == 0
    average = hazard_at(law, ages) / np.where(new, 1.0, ages)
    return _checks.unwrap(np.where(new, failure_rate(law, 0.0), average) if new.any() else average)


def hazard_at(law: Any, t: ArrayLike) -> FloatArray:
    """Return the cumulative hazard at ages of any shape, accurately in both tails."""
    ages = np.ravel(t)
    hazard = np.maximum(-_log_of(law, "sf", ages), 0.0) + 0.0  # no -0.0
    early = hazard < 1e-3
    if early.any() and hasattr(law, "cdf"):
        with np.errstate(all="ignore"):
            hazard[early] = -np.log1p(-np.asarray(law.cdf(ages[early]), dtype=float))
    return hazard.reshape(np.shape(t))


def age_at(law: Any, hazards: FloatArray) -> FloatArray:
    """Return the ages at which the cumulative hazard reaches `hazards`; infinite if never."""
    if not (hasattr(law, "ppf") and hasattr(law, "isf")):
        return _bisected(law, hazards)
    early = hazards < 1
    ages = np.empty_like(hazards)
    ages[early] = law.ppf(-np.expm1(-hazards[early]))
    ages[~early] = law.isf(np.exp(-hazards[~early]))
    if np.isnan(ages).any():
        raise ValueError("The distribution's quantile function gives NaN. Check its parameters.")
    return ages


def lifetime_law(name: str, law: Any, kind: str = "any") -> Any:
    """Return a `survival_law` under which no unit fails at or before age zero."""
    law = survival_law(name, law, kind)
    if (hazard := hazard_at(law, 0.0)) > 1e-12:
        raise ValueError(
            f"{name} gives probability {-np.expm1(-hazard):.3g} to times of zero or less, so it "
            "is no life distribution. Truncate it at zero, for example with stats.truncnorm."
        )
    return law


def _log_of(law: Any, method: str, ages: FloatArray) -> FloatArray:
    with np.errstate(all="ignore"):
        if hasattr(law, f"log{method}"):
            values = np.array(getattr(law, f"log{method}")(ages), dtype=float)
        else:
            values = np.log(np.asarray(getattr(law, method)(ages), dtype=float))
    if values.shape != ages.shape:
        raise ValueError(f"{method} must give one value for each age; use one distribution.")
    if np.isnan(values).any():
        raise ValueError(
            f"The distribution's {method} is NaN or negative at t = {ages[np.isnan(values)][0]:g}. "
            "Check its parameters; it must be defined at every age."
        )
    return values


def _bisected(law: Any, hazards: FloatArray) -> FloatArray:
    def reached(log_ages: FloatArray) -> Any:
        return hazard_at(law, np.exp(log_ages)) >= hazards

    # Widen from age 1 only as far as needed, since a law may misbehave at absurd ages.
    low, high = np.full(hazards.shape, -1.0), np.full(hazards.shape, 1.0)
    while (wider := reached(low) & (low > -_LOG_RANGE)).any():
        low[wider] = np.maximum(2 * low[wider], -_LOG_RANGE)
    while (wider := ~reached(high) & (high < _LOG_RANGE)).any():
        high[wider] = np.minimum(2 * high[wider], _LOG_RANGE)
    never = ~reached(high)
    for _ in range(62):
        middle = (low + high) / 2
        above = reached(middle)
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return np.where(never, np.inf, np.exp(high))
