"""The log-rank test: Savage's test for censored and truncated lifetimes."""

import itertools
import math

import numpy as np
from scipy.special import gammaln

from lifetest import _checks
from lifetest._checks import FloatArray, IntArray
from lifetest.pvalues import METHODS, Observed, Resampling, Tails
from lifetest.ranks.groups import caution_of_stopping, lifetimes, oriented, oriented_normal
from lifetest.ranks.permutation import split_cost, split_sampler
from lifetest.results import TestResult
from lifetest.sample import Sample, SampleLike, risk_table
from lifetest.sample.lifetimes import TIE_TOLERANCE
from lifetest.sample.risk import at_failures
from lifetest.simulate.engine import DEFAULT_SEED, RNG

_QUICK_SPLITS, _MOST_SPLITS = 20_000, 1_000_000
_QUICK_ENTRIES = 500  # in each simulated split
_NORMAL_VARIANCE = 100  # the skewness of the statistic is at most 1 / sqrt(variance)
_SLACK = 1e-9
_NEGLIGIBLE = 1e-200


class _Cells:
    """Units grouped by status and by the failure times, `first` up to `beyond`, of their risk.

    A group with n1 of the n units at risk has variance sum of c n1 (n - n1) over the failure
    times. n1 changes only where one of its units comes or goes, so the running sums of c n
    (`linear`) and of c (`square`) give the variance at a cost set by the size of the group.
    """

    def __init__(self, pooled: Sample) -> None:
        times, at_risk, d = at_failures(risk_table(pooled))
        # Where all at risk fail, every split expects what it sees; such a time says nothing.
        informative = d < at_risk
        weights = d / at_risk * (1 - d / at_risk) / np.maximum(at_risk - 1, 1)
        beyond = np.searchsorted(times, pooled.times, side="right")
        first = np.zeros_like(beyond)
        if pooled.entry is not None:
            late = pooled.entry > 0
            first[late] = np.searchsorted(times * (1 - TIE_TOLERANCE), pooled.entry[late], "right")
        failed = pooled.failed & np.append(False, informative)[beyond]
        absent = first >= beyond  # from every risk set, so that one cell can hold them all
        first[absent] = beyond[absent] = 0
        keys = (beyond * (times.size + 1) + first) * 2 + failed
        keys, self.cell_of = np.unique(keys, return_inverse=True)
        self.beyond, self.first = np.divmod(keys // 2, times.size + 1)
        self.failures, self.at_risk = d, at_risk
        hazard = np.append(0.0, np.cumsum(informative * d / at_risk))
        self.scores = hazard[self.beyond] - hazard[self.first] - keys % 2
        self.linear = np.append(0.0, np.cumsum(weights * at_risk))
        self.square = np.append(0.0, np.cumsum(weights))

    def moments(self, cells: IntArray, counts: IntArray) -> tuple[FloatArray, FloatArray]:
        """Return expected less observed failures, and the variance, of groups on the last axis."""
        excess = np.sum(self.scores[cells] * counts, axis=-1)
        places, changes = self.beyond[cells], -counts
        present = counts.sum(axis=-1, keepdims=True)
        if self.first.any():
            places = np.concatenate([self.first[cells], places], axis=-1)
            changes, present = np.concatenate([counts, changes], axis=-1), 0 * present
        order = np.argsort(places, axis=-1)
        places, changes = (np.take_along_axis(array, order, -1) for array in (places, changes))
        at_risk = present + np.cumsum(changes, axis=-1) - changes
        linear, square = (np.diff(sums[places], prepend=0.0) for sums in (self.linear, self.square))
        variance = np.sum(at_risk * (linear - at_risk * square), axis=-1)
        return excess, np.where(variance > 1e-12 * self.linear[-1], variance, 0.0)

    def zscores(self, cells: IntArray, counts: IntArray) -> FloatArray:
        """Return the standardised statistic, which is zero for a split with no information."""
        excess, variance = self.moments(cells, counts)
        return excess / np.sqrt(np.where(variance > 0, variance, np.inf))

    def risk_set_tail(self, members: IntArray, sign: int, alternative: str) -> float:
        """Return the p-value of the group with units in these cells, its risk sets held fixed."""
        comes, goes = (
            np.bincount(places[members], minlength=self.at_risk.size + 1)
            for places in (self.first, self.beyond)
        )
        values, chances = _count_law(self.failures, self.at_risk, np.cumsum(comes - goes)[:-1])
        # The values are a whole failure apart, so the nearest is free of rounding error.
        seen = values[np.argmin(np.abs(values - self.scores[members].sum()))]
        cut = oriented(sign * seen, alternative) - _SLACK
        return min(float(chances[oriented(sign * values, alternative) >= cut].sum()), 1.0)


def logrank_test(
    x: SampleLike,
    y: SampleLike,
    *,
    alternative: str = "two-sided",
    method: str = "auto",
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> TestResult:
    r"""Test whether two groups of censored lifetimes have the same failure rate.

    At a time with :math:`d` failures among :math:`n` units at risk, a share :math:`p` of them from
    `x`, that group expects :math:`d p` failures, with variance :math:`d p (1-p) (n-d)/(n-1)`.
    Summed over the times these are :math:`E` and :math:`V`, against :math:`O` failures observed.
    The z-score is :math:`(E - O)/\sqrt V`, and the statistic is its square, the usual chi-square.

    Parameters
    ----------
    x, y : Sample or array_like
        Lifetimes, with any right censoring, left truncation and ties.
    alternative : {"two-sided", "greater", "less"}
        ``"greater"``: `x` lives longer.
    method : {"auto", "exact", "monte-carlo", "asymptotic"}
        ``"exact"`` (to a million splits) and ``"monte-carlo"`` recompute the z-score on splits of
        the pooled units. The level is exact if both groups are censored and truncated alike, and
        right in the limit if they are not. ``"auto"`` lists up to 20,000 splits, takes the normal
        limit once :math:`V \ge 100`, and simulates in between. Where that would be slow, with
        over 500 units in each group and few failures, it takes another limit: the failure times
        give independent hypergeometric counts, whose sum is found by convolution. The result is
        then named "Log-rank test (hypergeometric limit)". ``"asymptotic"`` is always the normal
        limit. Splitting warns if the groups were stopped at failures of their own, since they
        are then not censored alike.
    n_resamples, rng, workers
        For the Monte Carlo p-value; see `lifetest.simulate.replicate`.

    References
    ----------
    Barlow (1968), section 2, for Savage's test and a mention of its censored form.

    Examples
    --------
    >>> x, y = (lt.datasets.leukemia(treatment=name) for name in ("6-MP", "control"))
    >>> result = lt.ranks.logrank_test(x, y, method="asymptotic")
    >>> round(result.statistic, 3), round(result.zscore, 3)
    (16.793, 4.098)
    """
    _checks.one_of("alternative", alternative, _checks.ALTERNATIVES)
    _checks.one_of("method", method, METHODS)
    first, second = lifetimes("x", x, "logrank_test"), lifetimes("y", y, "logrank_test")
    pooled = _joined(first, second)
    cells = _Cells(pooled)
    sign = 1 if first.n <= second.n else -1
    smaller = cells.cell_of[: first.n] if sign > 0 else cells.cell_of[first.n :]
    excess, variance = cells.moments(*np.unique(smaller, return_counts=True))
    if variance == 0:
        raise ValueError(
            "logrank_test needs a failure at an age when both groups are at risk and some unit "
            "survives; these data have none."
        )
    zscore = sign * float(excess / np.sqrt(variance))

    def statistic(chosen: IntArray, counts: IntArray) -> FloatArray:
        return oriented(sign * cells.zscores(chosen, counts), alternative)

    kinds, sizes = np.arange(cells.scores.size), np.bincount(cells.cell_of)
    m, least = smaller.size, oriented(zscore, alternative) - _SLACK
    n_splits = math.comb(pooled.n, min(m, 20))  # of 20 or more there are too many in any case

    def exact() -> Tails:
        if n_splits > _MOST_SPLITS:
            raise ValueError(
                f"The exact log-rank test is limited to {_MOST_SPLITS:,} splits, and {first.n:,} "
                f"against {second.n:,} units have more. Use method='monte-carlo'."
            )
        splits = itertools.combinations(cells.cell_of.tolist(), m)
        extreme = 0
        while (chosen := np.array(list(itertools.islice(splits, _QUICK_SPLITS)))).size:
            extreme += int(np.sum(statistic(chosen, np.ones_like(chosen)) >= least))
        return Tails.above(extreme / n_splits)

    by_risk_sets = False
    if n_splits <= _QUICK_SPLITS:
        auto = "exact"
    elif variance >= _NORMAL_VARIANCE:
        auto = "asymptotic"
    else:
        by_risk_sets = method == "auto" and split_cost(sizes, m) > _QUICK_ENTRIES
        auto = "asymptotic" if by_risk_sets else "monte-carlo"

    def limit() -> Tails:
        if by_risk_sets:
            return Tails.above(cells.risk_set_tail(smaller, sign, alternative))
        return oriented_normal(zscore, alternative)

    caution = None
    if (auto if method == "auto" else method) != "asymptotic":
        labels = np.repeat([0, 1], [first.n, second.n])
        caution = caution_of_stopping(pooled, labels, "logrank_test")
    observed = Observed(
        name="Log-rank test" + (" (hypergeometric limit)" if by_risk_sets else ""),
        statistic=least,
        reported=zscore**2,
        zscore=zscore,
        auto=auto,
        exact=exact,
        limit=limit,
        simulation=lambda draws: draws.null_law(statistic, split_sampler(kinds, sizes, m)),
    )
    return observed.conclude(
        TestResult,
        "upper",
        method,
        Resampling(n_resamples, rng, workers),
        alternative=alternative,
        n_failures=pooled.n_failures,
        n_censored=pooled.n_censored,
        warning=caution,
    )


def _joined(x: Sample, y: Sample) -> Sample:
    entries = [np.zeros(group.n) if group.entry is None else group.entry for group in (x, y)]
    times, failed = np.append(x.times, y.times), np.append(x.failed, y.failed)
    return Sample(times, failed, entry=np.concatenate(entries))


def _count_law(failures: IntArray, at_risk: IntArray, in_group: IntArray) -> tuple[FloatArray, ...]:
    """Return the possible values of expected less observed failures, and their chances.

    The risk sets are held as observed, so each count is hypergeometric. The counts are independent
    when failures are too few to change the make-up of the risk sets, however those are censored.
    """
    fewest = np.maximum(failures - (at_risk - in_group), 0)
    widths = np.minimum(failures, in_group) - fewest + 1
    starts = np.cumsum(widths) - widths
    row = np.repeat(np.arange(widths.size), widths)
    taken = fewest[row] + np.arange(row.size) - starts[row]
    others = failures[row] - taken
    table = taken, others, in_group[row] - taken, (at_risk - in_group)[row] - others
    logs = -np.sum(gammaln(np.array(table) + 1), axis=0)
    terms = np.exp(logs - np.logaddexp.reduceat(logs, starts)[row])

    least, chances = int(fewest.sum()), np.ones(1)
    varies = widths > 1
    for start, width in zip(starts[varies].tolist(), widths[varies].tolist(), strict=True):
        chances = np.convolve(chances, terms[start : start + width])
        if min(chances[0], chances[-1]) < _NEGLIGIBLE:
            kept = np.flatnonzero(chances >= _NEGLIGIBLE)
            least, chances = least + int(kept[0]), chances[kept[0] : kept[-1] + 1]
    expected = failures @ (in_group / at_risk)
    return expected - least - np.arange(chances.size), chances / chances.sum()
