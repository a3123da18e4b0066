"""Estimates of location and scale from one or two failure times, with their exact limits."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.exponential import arguments
from lifetest.exponential.order_statistics import best_rank, wait_sum
from lifetest.exponential.pivots import FailureTime
from lifetest.exponential.sampling_errors import PercentileErrors, errors_of, ranks_of
from lifetest.exponential.sampling_laws import ratio_point
from lifetest.results import Rows, Summary, describe_units
from lifetest.sample import Sample, SampleLike, require
from lifetest.sample.lifetimes import TIE_TOLERANCE


@dataclass(frozen=True, repr=False, kw_only=True)
class OrderStatisticFit(Summary, title="Exponential fit from order statistics"):
    """An exponential law fitted by `order_statistic_fit` or `percentile_fit`.

    It uses one or two failure times and no likelihood, so it is not a `lifetest.fitting.Fit`.

    Attributes
    ----------
    scale : float
        The mean life beyond the location.
    location : float
        The guarantee time. An estimate of it can be negative, or later than a failure.
    ranks : tuple of int
        The failures that were used, counting from 1.
    errors : PercentileErrors
        The exact bias and variance of the estimates, in units of the true scale.
    n_failures, n_censored : int
        The counts of failed and censored units.

    Examples
    --------
    >>> lt.exponential.order_statistic_fit(lt.datasets.capacitors())
    Exponential fit from order statistics
      units                4 failed, 4 censored
      failures used        4
      scale                1741.5
      s.e. of scale        884.28
    """

    scale: float
    location: float
    n_failures: int
    n_censored: int
    ranks: tuple[int, ...]
    errors: PercentileErrors
    _earlier: float = field(repr=False)  # the time of the first failure used
    _span: float = field(repr=False)  # the time that the scale was estimated from; 0 if it is known

    @property
    def rate(self) -> float:
        """The failure rate beyond the location, ``1 / scale``."""
        return 1 / self.scale

    @property
    def mean(self) -> float:
        """The mean life, ``location + scale``."""
        return self.location + self.scale

    @property
    def law(self) -> Any:
        """The fitted law, as a frozen SciPy distribution."""
        return stats.expon(loc=self.location, scale=self.scale)

    def sf(self, t: ArrayLike) -> Any:
        """Return the fitted reliability, the chance of surviving past age `t`.

        Examples
        --------
        >>> lt.exponential.order_statistic_fit([1, 2, 6], 1).sf([0, 3]).round(4)
        array([1.    , 0.3679])
        """
        return _checks.unwrap(self.law.sf(_checks.numbers("t", t)))

    def quantile(self, p: ArrayLike) -> Any:
        """Return the fitted age by which a share `p` has failed; 0.1 gives the B10 life.

        Examples
        --------
        >>> round(lt.exponential.order_statistic_fit([1, 2, 6], 1).quantile(0.1), 4)
        0.3161
        """
        return _checks.unwrap(self.law.ppf(_checks.proportions("p", p)))

    def confidence_interval(
        self, parameter: str, *, confidence_level: float = 0.95, alternative: str = "two-sided"
    ) -> tuple[float, float]:
        r"""Return exact limits ``(low, high)`` for a parameter, from the same failure times.

        Those for the location come from :math:`(X_{(i)} - \gamma)/(X_{(j)} - X_{(i)})`, whose law
        is free of both parameters, or from :math:`(X_{(i)} - \gamma)/\theta` if the scale is known.

        Parameters
        ----------
        parameter : {"scale", "location"}
            One that was estimated. A two-sided interval has equal tails, except that one for the
            location from the first failure ends there, as in `location_test`. No limit is below
            zero.
        confidence_level, alternative
            As in `ExponentialFit.confidence_interval`.

        Examples
        --------
        >>> fitted = lt.exponential.order_statistic_fit(lt.datasets.capacitors())
        >>> np.round(fitted.confidence_interval("scale"))
        array([ 785., 6469.])
        """
        _checks.one_of("parameter", parameter, ("scale", "location"))
        low, high = _checks.error_rates(confidence_level, alternative)
        if not getattr(self.errors, f"{parameter}_variance"):
            raise ValueError(
                f"The {parameter} was fixed at {getattr(self, parameter):g}, so it has no "
                f"interval. Estimate it with {parameter}=None."
            )
        if parameter == "location" and self.ranks[0] == 1 and alternative == "two-sided":
            return self._location_limit(low + high, upper=False), self._earlier
        if parameter == "location":
            return self._location_limit(low, upper=False), self._location_limit(high, upper=True)
        start = self.ranks[0] if len(self.ranks) == 2 else 0
        pivot = FailureTime(self.n_failures + self.n_censored - start, self.ranks[-1] - start)
        longest = self._span / float(pivot.ppf(high)) if high else math.inf
        return self._span / float(pivot.isf(low)), longest

    def _location_limit(self, error: float, *, upper: bool) -> float:
        if error == 0:
            return math.inf if upper else 0.0
        n = self.n_failures + self.n_censored
        if len(self.ranks) == 2:
            lead = self._span * ratio_point(n, *self.ranks, error, upper=not upper)
        else:
            pivot = FailureTime(n, self.ranks[0])
            lead = self.scale * float(pivot.ppf(error) if upper else pivot.isf(error))
        return max(self._earlier - lead, 0.0)

    def _rows(self) -> Rows:
        def error(variance: float) -> float | None:
            return self.scale * math.sqrt(variance) if variance else None

        return [
            ("units", describe_units(self.n_failures, self.n_censored)),
            ("failures used", " and ".join(map(str, self.ranks))),
            ("scale", self.scale),
            ("s.e. of scale", error(self.errors.scale_variance)),
            ("location", self.location if self.errors.location_variance or self.location else None),
            ("s.e. of location", error(self.errors.location_variance)),
        ]


def order_statistic_fit(
    sample: SampleLike,
    ranks: ArrayLike | None = None,
    *,
    location: float | None = 0.0,
    scale: float | None = None,
) -> OrderStatisticFit:
    r"""Estimate the scale, the location or both, without bias, from one or two failure times.

    The estimates solve :math:`X_{(i)} = \gamma + \theta m_i` at each rank, where :math:`m_i` is
    `order_statistic_mean`.

    Parameters
    ----------
    sample : Sample or array_like
        Lifetimes in which no unit was censored before the last failure used.
    ranks : int or pair of int, optional
        The failures to use, counting from 1: one for each unknown parameter. By default the best
        among those observed: the first for the location, `best_rank` for the scale. That default
        needs a complete or Type II sample, since a rank chosen from the data brings bias.
    location, scale : float or None
        A known value, or None to estimate it.

    References
    ----------
    Dubey (1960), chapters II and IV.

    Examples
    --------
    >>> fitted = lt.exponential.order_statistic_fit(lt.datasets.capacitors(), location=None)
    >>> fitted.ranks, round(fitted.scale, 1), round(fitted.location, 1)
    ((1, 4), 1307.1, 275.6)
    """
    sample = require(sample, "exponential.order_statistic_fit", min_failures=1)
    if ranks is None:
        ranks = _best_ranks(sample, _unknowns(location, scale))
    chosen = tuple(
        _checks.count("ranks", rank, maximum=sample.n)
        for rank in _checks.numbers("ranks", ranks).ravel().tolist()
    )
    return _fit(sample, chosen, None, location, scale)


def percentile_fit(
    sample: SampleLike,
    p: ArrayLike,
    *,
    location: float | None = 0.0,
    scale: float | None = None,
    unbiased: bool = False,
) -> OrderStatisticFit:
    r"""Estimate the scale, the location or both by matching one or two percentiles.

    The sample percentile :math:`t_p` is failure :math:`\lfloor np \rfloor + 1`, and the estimates
    solve :math:`t_p = \gamma - \theta \log(1 - p)` at each :math:`p`.

    Parameters
    ----------
    sample : Sample or array_like
        Lifetimes in which no unit was censored before the last failure used.
    p : float or pair of float
        Shares between 0 and 1, one for each unknown parameter; see `best_percentile`.
    location, scale : float or None
        A known value, or None to estimate it.
    unbiased : bool
        Whether to remove the bias, which gives `order_statistic_fit` at the same ranks.

    References
    ----------
    Dubey (1960), chapter IV, cases I to III.

    Examples
    --------
    >>> round(lt.exponential.percentile_fit([1, 2, 3, 5, 8], 0.5).scale, 3)  # 3 / log 2
    4.328
    """
    sample = require(sample, "exponential.percentile_fit", min_failures=1)
    shares = _checks.proportions("p", p).ravel()
    hazards = None if _checks.flag("unbiased", unbiased) else -np.log1p(-shares)
    return _fit(sample, ranks_of(shares, sample.n), hazards, location, scale)


def _unknowns(location: float | None, scale: float | None) -> str:
    if location is None:
        return "both" if scale is None else "location"
    if scale is not None:
        raise ValueError("With the scale known, pass location=None: nothing else is left to fit.")
    return "scale"


def _best_ranks(sample: Sample, estimate: str) -> tuple[int, ...]:
    if estimate == "location":
        return (1,)
    require(
        sample,
        "Choosing the ranks",
        censoring=arguments.STOPPED_AT_A_FAILURE,
        min_failures=2 if estimate == "both" else 1,
        instead="ranks that were fixed in advance, or exponential.fit,",
    )
    if estimate == "scale":
        return (min(best_rank(sample.n), sample.n_failures),)
    return 1, min(1 + best_rank(sample.n - 1), sample.n_failures)


def _failure_times(sample: Sample, ranks: tuple[int, ...]) -> list[float]:
    failures = np.sort(sample.times[sample.failed])
    if ranks[-1] > failures.size:
        raise ValueError(
            f"Failure {ranks[-1]} is needed, but only {failures.size} of {sample.n} units failed. "
            "Choose an earlier one, or use exponential.fit."
        )
    if np.any(sample.times[~sample.failed] < failures[ranks[-1] - 1] * (1 - TIE_TOLERANCE)):
        raise ValueError(
            f"A unit was censored before failure {ranks[-1]}, so the rank of that failure among "
            "all the lives is unknown. Use exponential.fit instead."
        )
    return [float(failures[rank - 1]) for rank in ranks]


def _fit(
    sample: Sample,
    ranks: tuple[int, ...],
    hazards: FloatArray | None,
    location: float | None,
    scale: float | None,
) -> OrderStatisticFit:
    estimate = _unknowns(location, scale)
    means, variances = wait_sum(sample.n, ranks, 1), wait_sum(sample.n, ranks, 2)
    hazards = means if hazards is None else hazards
    errors = errors_of(estimate, hazards, means, variances)
    times = _failure_times(sample, ranks)
    span = 0.0
    if scale is None:
        start, base, origin = times[0], hazards[0], f"failure {ranks[0]}"
        if location is not None:
            start = arguments.known_location(location, arguments.first_failure(sample))
            base, origin = 0.0, "the location"
        tied = start >= times[-1] * (1 - TIE_TOLERANCE)
        span = arguments.require_spread(0.0 if tied else times[-1] - start, origin)
        scale = span / float(hazards[-1] - base)
    scale = _checks.positive("scale", scale)
    return OrderStatisticFit(
        scale=scale,
        location=times[0] - scale * float(hazards[0]) if location is None else float(location),
        n_failures=sample.n_failures,
        n_censored=sample.n_censored,
        ranks=ranks,
        errors=errors,
        _earlier=times[0],
        _span=span,
    )
