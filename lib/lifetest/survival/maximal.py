"""Tests on the largest deviations of a curve: the bands', Kuiper's and Fleming and Harrington's."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.numerics.roots import rising_root
from lifetest.pvalues import Observed, Tails
from lifetest.sample import RiskTable, SampleLike, risk_table
from lifetest.simulate.engine import DEFAULT_SEED, RNG
from lifetest.survival import brownian
from lifetest.survival.bootstrap import ExponentialNull, FitTestResult, Options, on_samples
from lifetest.survival.deviation import Frame, Shape, choose_method, extreme, slope_limits
from lifetest.survival.steps import from_zero, running_total

_FAR = 1e6  # a deviation beyond every null law, which stands in for an infinite one
_LOG_RATE_RANGE = 40.0


def maximal_deviation_test(
    sample: SampleLike,
    *,
    rate: float | None = None,
    kind: str = "hall-wellner",
    curve: str = "survival",
    transform: str | None = None,
    start: float | None = None,
    end: float | None = None,
    alternative: str = "two-sided",
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> FitTestResult:
    r"""Test the exponential law by the largest weighted deviation of the estimated curve from it.

    .. math:: D = \sup_t \frac{\sqrt{n}\,\lvert \hat S(t) - S_0(t) \rvert}{\hat S(t)\, w(t)},

    or its like for the cumulative hazard, with the width :math:`w` of a confidence band (Doksum
    and Yandell 1983, section 13). With nothing censored the default is :math:`\sqrt{n}` times
    Kolmogorov's distance. With `rate` given, the test rejects when the law leaves the band that
    `KaplanMeier.confidence_band` makes from the same options.

    Parameters
    ----------
    sample : Sample or array_like
        The lifetimes. Entry times are taken only with `rate`.
    rate : float, optional
        The rate under the null hypothesis; by default it is estimated. To test any other fixed
        law, apply its cumulative hazard to the times and give ``rate=1``.
    kind, transform, start, end
        As in `KaplanMeier.confidence_band`.
    curve : {"survival", "hazard"}
        Whether the Kaplan-Meier or the Nelson-Aalen estimate is compared.
    alternative : {"two-sided", "greater", "less"}
        ``"greater"``: at some age, survival is greater than under the null hypothesis.
    method : {"auto", "monte-carlo", "asymptotic"}
        With `rate` given, as for the band. With the rate estimated there is only Monte Carlo: a
        bootstrap that draws exponential lifetimes, censors them as the sample was censored, and
        estimates the rate again.
    resolution, rounding : optional
        The step to which the times were rounded; each is then spread at random over its interval.
        Without it, heavy ties raise a warning. Zero takes the times as they are.
    n_resamples, rng, workers
        The count of simulated samples, the seed for them and for the spreading, and the processes
        to use. Any count of processes gives the same numbers.

    Examples
    --------
    >>> result = lt.survival.maximal_deviation_test(lt.datasets.tractor_brakes())
    >>> round(result.statistic / 107**0.5, 4), result.pvalue < 0.001
    (0.1664, True)
    """
    shape = Shape(curve, kind, transform, start, end, alternative)
    options = Options(resolution, rounding, n_resamples, rng, workers)
    procedure = "maximal_deviation_test" + (" with the rate estimated" if rate is None else "")
    null, frame = _framed(procedure, sample, rate, options, shape, truncation=rate is not None)
    method = null.method(method)
    statistic = float(extreme(*frame.from_line(null.rate), alternative))
    observed = _against_band(f"Maximal deviation test ({kind})", statistic, frame, method)
    if rate is None:
        bootstrap = partial(null.bootstrap, on_samples(shape.statistic, None))
        observed = replace(observed, simulation=bootstrap)
    return null.conclude(observed, alternative)


def straight_line_test(
    sample: SampleLike,
    *,
    kind: str = "equal-precision",
    curve: str = "hazard",
    transform: str | None = None,
    start: float | None = None,
    end: float | None = None,
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> FitTestResult:
    """Test whether any straight line through the origin fits in a band for the cumulative hazard.

    The statistic is that of `maximal_deviation_test` at the rate that makes it least: the
    multiplier at which the band first admits an exponential law.

    Parameters
    ----------
    sample : Sample or array_like
        The lifetimes, which may have entry times.
    kind, curve, transform, start, end, resolution, rounding, n_resamples, rng, workers
        As in `maximal_deviation_test`. The default is the band of `NelsonAalen.confidence_band`.
    method : {"auto", "monte-carlo", "asymptotic"}
        ``"asymptotic"`` is the rule of Doksum and Yandell (1983, section 13), which rejects when
        no line fits in the band of the same level. Its size is under 1% at the 5% level, and the
        result warns of that. The other two take the null law from the bootstrap of
        `maximal_deviation_test`. With entry times there is no bootstrap, and they follow the
        conservative rule too.

    Returns
    -------
    FitTestResult
        Its `rate` is the slope of the line that fits best.

    Examples
    --------
    >>> lt.survival.straight_line_test(lt.datasets.tractor_brakes()).pvalue < 0.01
    True
    """
    shape = Shape(curve, kind, transform, start, end)
    options = Options(resolution, rounding, n_resamples, rng, workers)
    null, frame = _framed("straight_line_test", sample, None, options, shape, truncation=True)
    band_method = choose_method(method, null.sample.n_failures)
    fitted = null.rate

    # As the slope grows the line rises further above the estimate and falls less far below it,
    # so the larger of the two deviations is least where they are equal.
    def imbalance(log_ratio: float) -> float:
        above, below = frame.from_line(fitted * math.exp(log_ratio))
        return math.atan(above) - math.atan(below)

    log_ratio = rising_root(imbalance, 0.0, 1.0, reach=_LOG_RATE_RANGE, xtol=1e-11)
    best = fitted * math.exp(np.clip(log_ratio, -_LOG_RATE_RANGE, _LOG_RATE_RANGE))
    statistic = float(max(frame.from_line(best)))
    name = f"Straight line in the {kind} band"
    warning = None
    if method == "asymptotic" or null.sample.entry is not None:
        observed = _against_band(name, statistic, frame, band_method)
        warning = "very conservative: a 5% test has a size under 1%"
    else:
        statistic = min(statistic, _FAR)
        bootstrap = partial(null.bootstrap, on_samples(partial(_reaches, shape, statistic), None))
        observed = Observed(
            name=name, statistic=statistic, auto="monte-carlo", simulation=bootstrap
        )
    return null.conclude(observed, "two-sided", rate=best, warning=warning)


def kuiper_test(
    sample: SampleLike,
    *,
    rate: float | None = None,
    end: float | None = None,
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> FitTestResult:
    r"""Test the exponential law by the largest deviation above it plus the largest below.

    .. math:: \sup_t Z(t) - \inf_t Z(t), \qquad
        Z = \sqrt{n}\,\frac{\hat S - S_0}{\hat S\,(1 + \hat v)},

    where :math:`Z` is the process of the Hall-Wellner band. With nothing censored this is
    :math:`\sqrt{n}` times Kuiper's distance. It gains on `maximal_deviation_test` when the true
    curve crosses :math:`S_0`, and loses when it lies on one side. The p-value comes from that
    test's bootstrap. See Doksum and Yandell (1983, section 17).

    This is our reconstruction: Doksum and Yandell name the test without its formula. It is checked
    by hand and by simulation, but not against a published example.

    Parameters
    ----------
    sample, rate, end, resolution, rounding, n_resamples, rng, workers
        As in `maximal_deviation_test`. Entry times are not taken.

    Examples
    --------
    >>> lt.survival.kuiper_test(lt.datasets.tractor_brakes(), n_resamples=999).pvalue < 0.01
    True
    """
    function = partial(swing, Shape("survival", "hall-wellner", end=end))
    options = Options(resolution, rounding, n_resamples, rng, workers)
    null = ExponentialNull("kuiper_test", sample, rate, options)
    return null.test("Kuiper test", function, "monte-carlo")


def swing(shape: Shape, table: RiskTable, n: int, rate: FloatArray) -> FloatArray:
    """Return the statistic over the last axis; NaN for an empty range."""
    run, active, width, has_range = shape.lay_out(table, n)
    above, below = shape.excesses(run.hazard, width, rate * run.left, rate * run.right, active)
    return np.where(has_range, np.maximum(above, 0) + np.maximum(below, 0), np.nan)


def _reaches(shape: Shape, height: float, table: RiskTable, n: int, _: FloatArray) -> FloatArray:
    """Return `height` for each sample whose straight-line statistic reaches it, and 0 for the rest.

    A p-value needs no more, and this takes one band for each sample in place of a search.
    """
    run, active, width, has_range = shape.lay_out(table, n)
    least, most = (shape.scale.limit(run.hazard, side * height * width) for side in (-1, 1))
    lowest, highest = slope_limits(least, most, run.left, run.right, active)
    return np.where(has_range, np.where(lowest >= highest, height, 0.0), np.nan)


def _framed(
    name: str,
    sample: SampleLike,
    rate: float | None,
    options: Options,
    shape: Shape,
    truncation: bool,
) -> tuple[ExponentialNull, Frame]:
    """Admit a sample to a test that rests on a band, and lay out its steps."""
    logarithmic = shape.kind == "equal-precision"
    sensitivity = "logarithm" if logarithmic else "distance"
    null = ExponentialNull(
        name, sample, rate, options, sensitivity=sensitivity, truncation=truncation
    )
    sensitive = logarithmic and options.resolution is None and not shape.start
    if sensitive and not null.sample.times[null.sample.failed].all():
        _checks.warn(
            f"{name}: no exponential distribution has a failure at time 0, and one such time can "
            "make this test reject. Pass resolution=, the step to which the times were rounded."
        )
    return null, Frame(risk_table(null.sample), null.sample.n, shape)


def _against_band(name: str, statistic: float, frame: Frame, method: str) -> Observed:
    """Refer a deviation to the law that gives the band its width."""

    def limit() -> Tails:
        height, kind = float(np.clip(statistic, -_FAR, _FAR)), frame.shape.kind
        return Tails.above(brownian.crossing_probability(height, kind, **frame.limit_process))

    return Observed(
        name=name, statistic=statistic, auto=method, simulation=frame.null_law, limit=limit
    )


def fleming_harrington_test(
    sample: SampleLike,
    *,
    rate: float | None = None,
    exponent: float = 1.0,
    alternative: str = "two-sided",
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> FitTestResult:
    r"""Test the exponential law by Fleming and Harrington's Kolmogorov-type statistic.

    .. math:: K_a = \frac{\sup_t \lvert Z_a(t) \rvert}{(\int \hat S^{2a-1}\,d\hat H)^{1/2}}, \qquad
        Z_a(t) = \sqrt{n} \int_0^t \tfrac12 (S_0^a + \hat S^a)\,\hat G^{1/2}\,d(H_0 - \hat H).

    Here :math:`\hat S = e^{-\hat H}`, :math:`\hat G` is the like estimate of the censoring curve,
    and both are taken just before each age. The factor :math:`\hat G^{1/2}` frees the variance of
    :math:`Z_a` from the censoring. See Doksum and Yandell (1983, section 13).

    Parameters
    ----------
    sample, rate, alternative, resolution, rounding, n_resamples, rng, workers
        As in `maximal_deviation_test`. Entry times are not taken.
    exponent : float
        The power :math:`a`, above zero. The larger it is, the more the early ages count.
    method : {"auto", "monte-carlo", "asymptotic"}
        Monte Carlo is the bootstrap of `maximal_deviation_test`. With `rate` given the limit is
        the largest value of Brownian motion on [0, 1], which ``"auto"`` takes beyond 2,000
        failures if `exponent` is at least 1.

    Examples
    --------
    >>> lt.survival.fleming_harrington_test(lt.datasets.tractor_brakes()).pvalue < 0.001
    True
    """
    exponent = _checks.positive("exponent", exponent)
    _checks.one_of("alternative", alternative, _checks.ALTERNATIVES)
    options = Options(resolution, rounding, n_resamples, rng, workers)
    null = ExponentialNull("fleming_harrington_test", sample, rate, options)
    function = partial(largest_difference, exponent, alternative)
    method = "monte-carlo" if method == "auto" and exponent < 1 else null.method(method)
    sides = 2 if alternative == "two-sided" else 1
    limit = partial(brownian.crossing_probability, kind="constant", sides=sides)
    name = f"Fleming-Harrington test (a = {exponent:g})"
    return null.test(name, function, method, limit, alternative)


def difference_path(
    table: RiskTable, n: int, rate: FloatArray, exponent: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return Z just before and at each time, and its estimated variance at the end."""
    jumps = table.failures / table.at_risk
    losses = table.censored / np.maximum(table.at_risk - table.failures, 1)
    hazard = running_total(jumps)[..., :-1]
    root = np.sqrt(n) / 2 * np.exp(-running_total(losses)[..., :-1] / 2)
    true = rate * from_zero(table.times)
    gaps, null_power = np.diff(true), np.exp(-exponent * true)
    estimate_power = np.exp(-exponent * hazard)
    rises = root * gaps * (null_power[..., :-1] * special.exprel(-exponent * gaps) + estimate_power)
    falls = root * jumps * (null_power[..., 1:] + estimate_power)
    after = np.cumsum(rises - falls, axis=-1)
    return after + falls, after, np.sum(np.exp((1 - 2 * exponent) * hazard) * jumps, axis=-1)


def largest_difference(
    exponent: float, alternative: str, table: RiskTable, n: int, rate: FloatArray
) -> FloatArray:
    """Return K over the last axis."""
    before, after, variance = difference_path(table, n, rate, exponent)
    largest = extreme(before.max(axis=-1), np.maximum(-after.min(axis=-1), 0), alternative)
    return largest / np.sqrt(variance)
