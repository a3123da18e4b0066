"""The log likelihood ratio and the score of a test that stops early."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.information.parametric import Model, Parameters, locate
from lifetest.laws.adapter import as_law
from lifetest.sample import Sample, SampleLike, require
from lifetest.sample.lifetimes import TIE_TOLERANCE


@dataclass(frozen=True)
class StoppedTest:
    """The first failures among `n` units, over the last axis of `values`.

    With a `stop_time` (Type I), values beyond it are survivors. Without one (Type II), the test
    ended at the largest value.
    """

    values: FloatArray
    n: int
    stop_time: float | None

    @property
    def failed(self) -> Any:
        """Which values are failures."""
        return self.values <= (np.inf if self.stop_time is None else self.stop_time)

    def standardised(self, loc: float, scale: float) -> "StoppedTest":
        """Return the same test at location 0 and scale 1."""
        stop_time = None if self.stop_time is None else (self.stop_time - loc) / scale
        return StoppedTest((self.values - loc) / scale, self.n, stop_time)

    def total(self, term: Callable[[str, FloatArray], FloatArray]) -> FloatArray:
        """Sum ``term("logpdf", x)`` over the failures and ``term("logsf", x)`` over the survivors.

        `term` adds a last axis, which the result keeps.
        """
        failed = self.failed
        survivors = self.n - failed.sum(axis=-1)[..., None]
        end = self.values.max(axis=-1) if self.stop_time is None else self.stop_time
        with np.errstate(all="ignore"):
            observed = np.where(failed[..., None], term("logpdf", self.values), 0.0).sum(axis=-2)
            return observed + np.where(survivors > 0, survivors * term("logsf", np.array(end)), 0.0)


def log_likelihood_ratio(
    sample: SampleLike, law: Any, null: Any, *, n: int | None = None, stop_time: float | None = None
) -> Any:
    r"""Return the log likelihood ratio of `law` to `null`.

    With :math:`r` failures among :math:`n` units, and the test stopped at :math:`\tau`,

    .. math::
        \Lambda = \sum_{i=1}^r \log \frac{f(X_{(i)})}{f_0(X_{(i)})}
        + (n - r) \log \frac{S(\tau)}{S_0(\tau)}.

    Parameters
    ----------
    sample, n, stop_time
        The data, as in `score`.
    law, null : SciPy distribution or fit
        The two laws, which need not be of one family.

    Returns
    -------
    float or ndarray
        One value for each sample; minus infinity if the data are impossible under `law`.

    References
    ----------
    Johnson (1974), equation (1.2).

    Examples
    --------
    >>> sample = lt.Sample.type_ii([1, 3], n=4)  # total time 10, so 10/2 - 2 log 2
    >>> round(lt.information.log_likelihood_ratio(sample, stats.expon(scale=2), stats.expon()), 4)
    3.6137
    """
    test = read(sample, "log_likelihood_ratio", n, stop_time)
    law = as_law("law", law, methods=("logpdf", "logsf"))
    null = as_law("null", null, methods=("logpdf", "logsf"))

    def term(method: str, x: FloatArray) -> FloatArray:
        return np.asarray(getattr(law, method)(x) - getattr(null, method)(x))[..., None]

    ratio = test.total(term)[..., 0]
    if not (ratio < np.inf).all():
        raise ValueError(
            "The likelihood ratio is infinite or undefined: a time lies where the null density is "
            "zero or a density is infinite, as at time 0. Check the data and the distributions' "
            "parameters."
        )
    return ratio if ratio.ndim else float(ratio)


def score(
    sample: SampleLike,
    law: Any,
    *,
    parameters: Parameters = None,
    n: int | None = None,
    stop_time: float | None = None,
) -> FloatArray:
    r"""Return the score: the slope of the log likelihood at `law`, over the root of n.

    With :math:`\psi = \partial \log f / \partial \vartheta` and the test stopped at :math:`\tau`,

    .. math::
        \Delta_n = n^{-1/2} \Big\{ \sum_{i=1}^r \psi(X_{(i)})
        - (n - r) \frac{\dot F(\tau)}{S(\tau)} \Big\}.

    Under `law` its mean is zero, and its covariance tends to the `fisher_information`.

    Parameters
    ----------
    sample : Sample or array_like
        A complete, Type I or Type II sample. A plain array holds the smallest values among `n`
        units. They may be negative, as log lifetimes are, and several samples may be stacked,
        each along the last axis.
    law, parameters
        As in `fisher_information`.
    n : int, optional
        The count of units behind a plain array; by default its length.
    stop_time : float, optional
        The fixed time at which the test stopped (Type I); larger values count as survivors. It is
        read off a Sample whose censored units outlast its last failure.

    Returns
    -------
    ndarray
        One entry for each parameter, along the last axis.

    References
    ----------
    Johnson (1974), equations (3.17) and (3.7).

    Examples
    --------
    >>> lt.information.score([1, 3], stats.expon(), n=4).round(6)  # (10 - 2) / sqrt(4)
    array([4.])
    """
    point = locate(law, parameters)
    test = read(sample, "score", n, stop_time).standardised(point.loc, point.scale)
    return standard_score(point.model, test) / point.units


def standard_score(model: Model, test: StoppedTest) -> FloatArray:
    """Return the score of standardised data."""
    scores = test.total(model.slopes) / np.sqrt(test.n)
    if not np.isfinite(scores).all():
        raise ValueError(
            f"A time lies where this {model.family.name} distribution has a zero or infinite "
            "density, as a failure at time 0 or one far out in the tail may, so there is no "
            "score. Check the data and the distribution's scale."
        )
    return scores


def read(sample: SampleLike, procedure: str, n: int | None, stop_time: float | None) -> StoppedTest:
    """Check the data of a Type I or Type II test."""
    if stop_time is not None:
        stop_time = _checks.finite("stop_time", stop_time)
    if isinstance(sample, Sample | stats.CensoredData):
        if n is not None:
            raise ValueError("A Sample knows its count of units; give n only with a plain array.")
        kinds = ("none", "type-i", "type-ii")
        instead = "weibull.fit or survival.kaplan_meier"
        return _from_sample(require(sample, procedure, censoring=kinds, instead=instead), stop_time)
    if getattr(sample, "ndim", 1) > 1 and isinstance(sample, np.ndarray):
        values = _checks.vector("sample", sample.ravel()).reshape(sample.shape)
    else:
        may_be_empty = n is not None and stop_time is not None  # no unit failed in the time
        values = _checks.vector("sample", sample, min_size=0 if may_be_empty else 1)
    width = values.shape[-1]
    if n is not None:
        n = _checks.count("n, the count of units on test,", n, minimum=max(width, 1))
    return StoppedTest(values, n or width, stop_time)


def _from_sample(sample: Sample, stop_time: float | None) -> StoppedTest:
    last = float(sample.times.max())
    if stop_time is None and sample.censoring != "type-i":
        return StoppedTest(sample.times[sample.failed], sample.n, None)
    if stop_time is not None and sample.n_censored and stop_time > last * (1 + TIE_TOLERANCE):
        raise ValueError(f"stop_time is {stop_time:g}, but the sample was censored at {last:g}.")
    values = np.where(sample.failed, sample.times, np.inf)
    return StoppedTest(values, sample.n, last if stop_time is None else stop_time)
