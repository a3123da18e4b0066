"""Tests that are linear in the failures: weighted counts, and Hollander and Proschan's chance."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike
from scipy import special

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.numerics.functions import evaluate
from lifetest.pvalues import Observed
from lifetest.sample import RiskTable, Sample, SampleLike, risk_table
from lifetest.sample.lifetimes import TIE_TOLERANCE
from lifetest.simulate.engine import DEFAULT_SEED, RNG
from lifetest.survival.bootstrap import ExponentialNull, FitTestResult, Options, on_samples
from lifetest.survival.deviation import choose_method
from lifetest.survival.steps import from_zero, null_rate, steps, unit_rows

Weight = Callable[[FloatArray, FloatArray], ArrayLike]

_WEIGHTS: dict[str, Weight] = {
    "breslow": lambda survival, at_risk: 1.0,
    "harrington-fleming": lambda survival, at_risk: survival,
    "gehan": lambda survival, at_risk: at_risk,
}
_TAILS = {"two-sided": "two-sided", "greater": "lower", "less": "upper"}
_NODES, _SHARES = legendre.leggauss(3)
_FLAT = 1e-12  # a variance this small, relatively, is rounding error


def linear_rank_test(
    sample: SampleLike,
    *,
    rate: float | None = None,
    weight: str | Weight | None = None,
    alternative: str = "two-sided",
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> FitTestResult:
    r"""Test the exponential law by a weighted count of failures, observed against expected.

    .. math:: z = \frac{O - E}{(\int w^2 n(t)\,dH_0)^{1/2}}, \qquad O = \int w\,dN, \quad
        E = \int w\,n(t)\,dH_0,

    with :math:`n(t)` units at risk. This is the statistic of Doksum and Yandell (1983, section 15)
    with :math:`K = w\,n(t)`. For :math:`w = 1` its square is Breslow's :math:`(O - E)^2/E`, and
    with entry times it is Hyde's test. With the rate estimated, :math:`w` is centred in the
    variance, and the test looks for a trend in the failure rate.

    Parameters
    ----------
    sample : Sample or array_like
        The lifetimes, which may be left-truncated.
    weight : {"breslow", "harrington-fleming", "gehan"} or callable, optional
        :math:`w` is 1, :math:`S_0(t)` or :math:`n(t)/n`; or ``weight(survival, at_risk)``, a
        function of arrays of those two, which is integrated by a three-point Gauss rule between
        observations. The default is ``"breslow"`` with `rate` given, else
        ``"harrington-fleming"``, since an estimated rate makes the plain counts equal.
    alternative : {"two-sided", "greater", "less"}
        ``"greater"``: survival is greater than under the null hypothesis where the weight lies,
        so that :math:`z` is negative. With the rate estimated and a falling weight, that is a
        rising failure rate.
    method : {"auto", "monte-carlo", "asymptotic"}
        Monte Carlo is the bootstrap of `maximal_deviation_test`. The limit is normal, and
        ``"auto"`` takes it beyond 2,000 failures.
    rate, resolution, rounding, n_resamples, rng, workers
        As in `maximal_deviation_test`.

    Returns
    -------
    FitTestResult
        The statistic is :math:`z^2`; `zscore`, `observed` and `expected` are given too.

    Examples
    --------
    >>> prostate = lt.datasets.prostate()
    >>> result = lt.survival.linear_rank_test(prostate, rate=0.01, method="asymptotic")
    >>> round(result.statistic, 4), round(result.pvalue, 4)
    (4.9878, 0.0255)
    """
    tail = _TAILS[_checks.one_of("alternative", alternative, _checks.ALTERNATIVES)]
    if weight is None:
        weight = "harrington-fleming" if rate is None else "breslow"
    label = "own weight" if callable(weight) else _checks.one_of("weight", weight, _WEIGHTS)
    options = Options(resolution, rounding, n_resamples, rng, workers)
    null = ExponentialNull(
        "linear_rank_test",
        sample,
        rate,
        options,
        sensitivity="smooth",
        truncation=True,
        min_failures=0,
    )

    def counts(times: FloatArray, failed: Any, *entry: FloatArray) -> tuple[FloatArray, ...]:
        table = _with_entries(times, failed, *entry) if entry else unit_rows(times, failed)
        return _counts(table, times.shape[-1], rate, weight)

    observed, expected, zscore = map(float, counts(*_tidied(null.sample)))
    if np.isnan(zscore):
        raise ValueError(
            "This weight leaves nothing to test: it is zero, or it is constant and the rate is "
            "estimated. Give rate=, or a weight that varies, such as 'harrington-fleming'."
        )
    score = Observed(
        name=f"Linear rank test ({label})",
        statistic=zscore,
        reported=zscore**2,
        zscore=zscore,
        auto=choose_method(method, null.sample.n_failures),
        simulation=partial(null.bootstrap, lambda *arrays: counts(*arrays)[2]),
    )
    return null.conclude(score, alternative, tail, observed=observed, expected=expected)


def _counts(table: RiskTable, n: int, rate: float | None, weight: Any) -> tuple[FloatArray, ...]:
    """Return the observed and expected weighted counts, and z, over the last axis."""
    function = weight if callable(weight) else _WEIGHTS[weight]
    true = null_rate(table, rate) * from_zero(table.times)
    gaps = np.diff(true)
    share = np.broadcast_to(table.at_risk / n, gaps.shape)
    exposure = table.at_risk * gaps

    def weights(hazard: FloatArray) -> FloatArray:
        return evaluate("weight", function, np.exp(-hazard), share)

    if weight == "harrington-fleming":
        opening = weights(true[..., :-1])
        mean, square = opening * special.exprel(-gaps), opening**2 * special.exprel(-2 * gaps)
    elif not callable(weight):  # constant between observations
        mean = weights(gaps)
        square = mean**2
    else:
        inside = np.array([weights(true[..., :-1] + gaps * (node + 1) / 2) for node in _NODES])
        mean, square = (np.tensordot(_SHARES / 2, inside**power, 1) for power in (1, 2))

    observed = np.sum(table.failures * weights(true[..., 1:]), axis=-1)
    expected, second = np.sum(mean * exposure, axis=-1), np.sum(square * exposure, axis=-1)
    with np.errstate(divide="ignore", invalid="ignore"):
        variance = second - expected**2 / exposure.sum(axis=-1) if rate is None else second
        zscore = (observed - expected) / np.sqrt(variance)
    return observed, expected, np.where(variance > _FLAT * second, zscore, np.nan)


def _with_entries(times: FloatArray, failed: Any, entry: FloatArray) -> RiskTable:
    """Return a row for each exit and each late entry; in a tie, failures first and entries last."""
    entry = entry[..., entry.reshape(-1, entry.shape[-1])[0] > 0]
    ages = np.concatenate([times, entry], axis=-1)
    kinds = np.concatenate([np.where(failed, 0, 1), np.full(entry.shape, 2)], axis=-1)
    order = np.lexsort((kinds, ages), axis=-1)
    ages, kinds = (np.take_along_axis(array, order, axis=-1) for array in (ages, kinds))
    change = np.where(kinds == 2, 1, -1)
    at_risk = times.shape[-1] - entry.shape[-1] + np.cumsum(change, axis=-1) - change
    return RiskTable(ages, at_risk, (kinds == 0).astype(np.int64), (kinds == 1).astype(np.int64))


def _tidied(sample: Sample) -> tuple[Any, ...]:
    """Return the sample's arrays with near ties made exact."""
    distinct = risk_table(sample).times
    times = distinct[np.searchsorted(distinct, sample.times, "right") - 1]
    if sample.entry is None:
        return times, sample.failed
    return times, sample.failed, sample.entry * (1 + TIE_TOLERANCE)


def hollander_proschan_test(
    sample: SampleLike,
    *,
    rate: float | None = None,
    alternative: str = "two-sided",
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> FitTestResult:
    r"""Test the exponential law by the chance that a unit fails before one drawn from that law.

    .. math:: C = -\int S_0\,d\hat S, \qquad z = \frac{C - 1/2}{\sigma}, \qquad
        \sigma^2 = -\frac{1}{16} \int \frac{d(S_0^4)}{n(t)},

    with :math:`n(t)` units at risk. This is the test of Hollander and Proschan (1979), which Doksum
    and Yandell (1983, section 17) quote. Their test of 1972, for new better than used, is
    `lifetest.exponentiality.hollander_proschan_test`.

    If the longest time is censored, the share that the Kaplan-Meier curve leaves alive is credited
    with :math:`S_0/2` at that age, its mean under the null hypothesis. To count it as failing there
    would move :math:`C` away from 1/2 in every test that ends with many survivors.

    With the rate estimated and units censored at many ages, the test errs on the safe side: the
    size of a 5% test can fall to about 1%. The result then carries a warning.

    This is our reconstruction: Doksum and Yandell name the test without its formula. It is checked
    by hand and by simulation, but not against its authors' own examples.

    Parameters
    ----------
    sample, rate, resolution, rounding, n_resamples, rng, workers
        As in `maximal_deviation_test`. Entry times are not taken.
    alternative : {"two-sided", "greater", "less"}
        ``"greater"``: lives are longer than under the null hypothesis, so that :math:`z` is
        negative. With the rate estimated, that is a rising failure rate.
    method : {"auto", "monte-carlo", "asymptotic"}
        Monte Carlo is the bootstrap of `maximal_deviation_test`, applied to :math:`z`. The normal
        limit needs `rate`. It is slow to take hold when censoring leaves a few units at risk while
        :math:`S_0` is still large, so ``"auto"`` is always the bootstrap.

    Returns
    -------
    FitTestResult
        The statistic is :math:`C`. With `rate` given, `zscore` is :math:`z`.

    Examples
    --------
    >>> result = lt.survival.hollander_proschan_test(lt.datasets.generator_fans(), rate=1 / 60_000)
    >>> round(result.statistic, 2), result.zscore > 0
    (0.56, True)
    """
    tail = _TAILS[_checks.one_of("alternative", alternative, _checks.ALTERNATIVES)]
    options = Options(resolution, rounding, n_resamples, rng, workers)
    null = ExponentialNull(
        "hollander_proschan_test", sample, rate, options, sensitivity="smooth", min_failures=0
    )
    zscore = null.observe(_zscore)
    observed = Observed(
        name="Hollander-Proschan test of fit",
        statistic=zscore,
        reported=null.observe(_chance),
        zscore=None if rate is None else zscore,
        auto="monte-carlo" if method == "auto" else null.method(method),
        simulation=partial(null.bootstrap, on_samples(_zscore, rate)),
    )
    safe_side = rate is None and null.sample.censoring == "multiple"
    warning = "conservative with the rate estimated: a 5% test may have a size of 1%"
    return null.conclude(observed, alternative, tail, warning=warning if safe_side else None)


def _chance(table: RiskTable, n: int, rate: FloatArray) -> FloatArray:
    """Return C over the last axis."""
    estimate = np.exp(-steps(table, n, "survival").hazard)
    true = np.exp(-rate * table.times)
    return np.sum(-np.diff(estimate) * true, axis=-1) + estimate[..., -1] * true[..., -1] / 2


def _zscore(table: RiskTable, n: int, rate: FloatArray) -> FloatArray:
    """Return z over the last axis."""
    falls = -np.diff(np.expm1(-4 * rate * from_zero(table.times)))
    return 4 * (_chance(table, n, rate) - 0.5) / np.sqrt(np.sum(falls / table.at_risk, axis=-1))
