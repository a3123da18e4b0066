"""The log-rank test for any count of groups."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from lifetest import _checks
from lifetest._checks import FloatArray, IntArray
from lifetest.pvalues import INEXACT_METHODS, Observed, Resampling, Tails
from lifetest.ranks.groups import caution_of_stopping
from lifetest.results import TestResult
from lifetest.sample import RiskTable, Sample, SampleLike, require, risk_table
from lifetest.sample.admission import align
from lifetest.sample.columns import same_order
from lifetest.sample.lifetimes import TIE_TOLERANCE, SampleRows
from lifetest.sample.risk import at_failures
from lifetest.simulate import NullLaw
from lifetest.simulate.engine import DEFAULT_SEED, RNG

_MAX_GROUPS = 200
_AMPLE = 30  # failures expected in every group, from which the chi-square law serves
_SCANT = 10
_QUICK, _MOST = 3000, 200_000  # entries in each simulated table
_RARE = 0.2  # the share of a group that may be expected to fail, if its risk sets are to be held


class _Risk:
    """Counts at the failure times, and each row's times of risk, `first` up to `beyond`."""

    def __init__(self, table: RiskTable, rows: SampleRows) -> None:
        times, at_risk, failures = at_failures(table)
        self.failures, self.at_risk = failures.astype(float), at_risk.astype(float)
        self.first = np.searchsorted(times * (1 - TIE_TOLERANCE), rows.entry, "right")
        self.first[rows.entry == 0] = 0
        self.beyond = np.maximum(np.searchsorted(times, rows.low, side="right"), self.first)
        self.failed, self.counts = rows.failed, rows.counts

    def tables(self, labels: IntArray, k: int) -> tuple[FloatArray, FloatArray]:
        """Return each group's failures, and its shares of the risk sets, for each row of labels."""
        size, width = len(labels), self.failures.size + 1
        groups = labels + k * np.arange(size)[:, None]

        def tally(places: IntArray, weights: Any, length: int) -> Any:
            weights = np.broadcast_to(weights, places.shape).ravel()
            return np.bincount(places.ravel(), weights, size * k * length).reshape(size, k, length)

        comes = tally(groups * width + self.first, self.counts, width)
        goes = tally(groups * width + self.beyond, self.counts, width)
        shares = np.cumsum(comes - goes, axis=-1)[..., :-1] / self.at_risk
        return tally(groups, self.counts * self.failed, 1)[..., 0], shares

    def covariance(self, shares: FloatArray) -> FloatArray:
        d, at_risk = self.failures, self.at_risk
        weighted = shares * (d * (at_risk - d) / np.maximum(at_risk - 1, 1))
        totals = weighted.sum(axis=-1)
        return totals[..., None] * np.eye(totals.shape[-1]) - weighted @ shares.swapaxes(-1, -2)

    def statistics(self, labels: IntArray, k: int) -> FloatArray:
        observed, shares = self.tables(labels, k)
        return _quadratic(observed - shares @ self.failures, self.covariance(shares))[0]


def logrank_groups_test(
    sample: SampleLike,
    groups: ArrayLike,
    *,
    method: str = "auto",
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> TestResult:
    r"""Test whether several groups of censored lifetimes have the same failure rate.

    Each group's failures :math:`O` are compared with the count :math:`E` that its share of the
    risk sets would give it. The statistic is :math:`(O - E)^\top V^- (O - E)`, with :math:`V` the
    hypergeometric covariance. For two groups it is that of `logrank_test`. It ignores any order
    among the groups, and has little power against rates that cross.

    Parameters
    ----------
    sample : Sample or array_like
        All the lifetimes, with any right censoring, late entry, ties and counts.
    groups : array_like
        A label for each row.
    method : {"auto", "monte-carlo", "asymptotic"}
        ``"asymptotic"`` is the chi-square law, which ``"auto"`` takes once every group expects 30
        failures. ``"monte-carlo"`` shuffles the labels among the units. Its level is exact if all
        groups are censored and truncated alike, and right in the limit if they are not. Among many
        units of which few fail, it deals out the failures in proportion to the risk sets instead.
        Where both would be slow ``"auto"`` takes the limit, with a warning in the result if a
        group expects fewer than 10 failures. Shuffling warns if the groups were stopped at
        failures of their own, since they are then not censored alike.
    n_resamples, rng, workers
        For the Monte Carlo p-value; see `lifetest.simulate.replicate`.

    Examples
    --------
    >>> table = lt.datasets.table("capacitors")
    >>> sample = lt.Sample(table["time"], table["failed"])
    >>> result = lt.ranks.logrank_groups_test(sample, table["voltage"], method="asymptotic")
    >>> round(result.statistic, 4)
    11.5949
    """
    _checks.one_of("method", method, INEXACT_METHODS)
    same_order(sample=sample, groups=groups)
    sample = require(sample, "logrank_groups_test", truncation=True, counts=True, min_failures=1)
    sample, labels, k = _labelled(sample, groups)
    table = risk_table(sample)
    risk = _Risk(table, sample.rows)
    (observed,), (shares,) = risk.tables(labels[None], k)
    expected, covariance = shares @ risk.failures, risk.covariance(shares)
    statistic, freedom = _quadratic(observed - expected, covariance)
    if freedom == 0:
        raise ValueError(
            "logrank_groups_test needs a failure at an age when two groups are at risk and some "
            "unit survives; these data have none."
        )
    rare = (expected <= _RARE * np.bincount(labels, risk.counts)).all()
    deals = rare and sample.n * k > _QUICK
    cost = k * (risk.failures.size if deals else sample.n)

    def simulation(resampling: Resampling) -> NullLaw:
        if cost > _MOST:
            raise ValueError('These data are too large to simulate. Use method="asymptotic".')
        chunk = max(2**17 // (cost + k * k), 1)
        if deals:
            d = risk.failures.astype(np.int64)
            chances = shares.T / shares.sum(axis=0)[:, None]
            return resampling.null_law(
                lambda dealt: _quadratic(dealt - expected, covariance)[0],
                lambda rng, size: rng.multinomial(d, chances, (size, d.size)).sum(axis=1),
                chunk_size=chunk,
            )
        own, rows = np.repeat(labels, risk.counts), sample.rows
        low, high, entry = np.repeat([rows.low, rows.high, rows.entry], rows.counts, axis=1)
        units = _Risk(table, SampleRows(low, high, entry, np.ones_like(own)))
        return resampling.null_law(
            lambda shuffled: units.statistics(shuffled, k),
            lambda rng, size: rng.permuted(np.tile(own, (size, 1)), axis=1),
            chunk_size=chunk,
        )

    fewest = float(expected[expected > 0].min())
    auto = "monte-carlo" if fewest < _AMPLE and cost <= _QUICK else "asymptotic"
    warning = None
    if (auto if method == "auto" else method) != "asymptotic":
        warning = None if deals else caution_of_stopping(sample, labels, "logrank_groups_test")
    elif fewest < _SCANT:
        warning = f"a group expects only {fewest:.2g} failures, so the p-value may be too small"
    return Observed(
        name=f"Log-rank test of {k} groups",
        statistic=float(statistic),
        slack=1e-9 * max(float(statistic), 1.0),
        auto=auto,
        limit=lambda: Tails.above(special.chdtrc(freedom, statistic)),
        simulation=simulation,
    ).conclude(
        TestResult,
        "upper",
        method,
        Resampling.checked(n_resamples, rng, workers),
        alternative="the rates differ",
        n_failures=sample.n_failures,
        n_censored=sample.n_censored,
        warning=warning,
    )


def _labelled(sample: Sample, groups: Any) -> tuple[Sample, IntArray, int]:
    """Return the sample, the number of each row's group, and the count of groups."""
    if np.ndim(groups) != 1:
        raise ValueError("groups must be one column, with a label for each row of the sample.")
    sample, places = align(sample, len(groups), "groups")
    labels, names = pd.factorize(pd.Series(groups).iloc[places])
    if (labels < 0).any():
        raise ValueError(
            f"groups[{places[_checks.first(labels < 0)]}] is missing. Fill it in or remove the row."
        )
    if not 2 <= len(names) <= _MAX_GROUPS:
        raise ValueError(f"groups must have 2 to {_MAX_GROUPS} labels; it has {len(names):,}.")
    return sample, labels, len(names)


def _quadratic(excess: FloatArray, covariance: FloatArray) -> tuple[FloatArray, IntArray]:
    """Return the quadratic form in a generalised inverse, and its rank."""
    variances = np.diagonal(covariance, axis1=-2, axis2=-1)
    floor = 1e-12 * np.maximum(variances.max(axis=-1, keepdims=True), 1.0)
    scales = 1 / np.sqrt(np.where(variances > floor, variances, np.inf))
    sizes, axes = np.linalg.eigh(covariance * scales[..., None] * scales[..., None, :])
    along = ((excess * scales)[..., None, :] @ axes)[..., 0, :]
    real = sizes > 1e-8
    return np.sum(along**2 / np.where(real, sizes, np.inf), axis=-1), real.sum(axis=-1)
