"""Tests of whether repairs come faster or slower with age."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.pvalues import METHODS, SIDES, Observed, Resampling, Tails
from lifetest.repairs.history import History, describe, require_history
from lifetest.results import Rows, TestResult
from lifetest.sample.lifetimes import TIE_TOLERANCE
from lifetest.simulate import NullLaw
from lifetest.simulate.engine import DEFAULT_SEED, RNG

#: With fewer systems than this in effect, changes of sign are too few to reach 5%.
ENOUGH_SYSTEMS = 6

_ENUMERATED = 16  # systems, whose changes of sign are all listed
_SIMULATED = 500  # terms, beyond which the normal law is used
_BLOCK = 2**20

_NAMES = {
    "robust": "Laplace test of trend, with the variance between systems",
    "gaps": "Laplace test of trend, with the variance of the gaps",
    "poisson": "Laplace test of trend, with the Poisson variance",
}


@dataclass(frozen=True, repr=False, kw_only=True)
class _TrendResult(TestResult):
    repairs: str

    def _rows(self) -> Rows:
        rest = (row for row in super()._rows()[1:] if row[0] != "z-score")
        return [("repairs", self.repairs), *rest]


class _Visits:
    """The visits that did not end a watch, on the systems that have any. The longest watch is 1."""

    def __init__(self, history: History) -> None:
        ends, stopped = history.ends[history.owners], history.ended_at_repair[history.owners]
        free = (ends > 0) & ~(stopped & (history.ages >= ends * (1 - TIE_TOLERANCE)))
        if not free.any():
            raise ValueError(
                "repairs.trend_test needs a repair before the end of a record. Each of these ended "
                "its watch, so they are lifetimes: see exponentiality.ttt_test."
            )
        systems, self.owners = np.unique(history.owners[free], return_inverse=True)
        longest = ends[free].max()
        self.ages, self.ends = history.ages[free] / longest, history.ends[systems] / longest
        self.counts = history.counts[free].astype(float)

    def total(self, values: FloatArray) -> FloatArray:
        return np.bincount(self.owners, values).astype(float)

    @cached_property
    def records(self) -> list[tuple[FloatArray, FloatArray]]:
        """Return each system's gaps, the one after its last visit included, and its counts."""
        cuts = np.flatnonzero(np.diff(self.owners)) + 1
        parts = zip(np.split(self.ages, cuts), np.split(self.counts, cuts), self.ends, strict=True)
        return [(np.diff(ages, prepend=0.0, append=end), counts) for ages, counts, end in parts]

    def shuffled(self, rng: np.random.Generator, size: int) -> FloatArray:
        total = np.zeros(size)
        for gaps, counts in self.records:
            ages = np.cumsum(rng.permuted(np.tile(gaps, (size, 1)), axis=1)[:, :-1], axis=1)
            weights = rng.permuted(np.tile(counts, (size, 1)), axis=1) if np.ptp(counts) else counts
            total += np.sum(weights * (ages - gaps.sum() / 2), axis=1)
        return total


def trend_test(
    history: History,
    *,
    alternative: str = "two-sided",
    variance: str = "auto",
    method: str = "auto",
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> TestResult:
    r"""Test whether the rate of repairs changes with age.

    Let :math:`U_i` be the sum of the ages of the :math:`n_i` repairs of system :math:`i`, less
    :math:`n_i T_i / 2`, where :math:`T_i` ends its record. The statistic is :math:`\sum U_i` over
    its standard error, and is positive if repairs come faster with age. Each system is compared
    with itself, so their rates and the lengths of their records may differ freely.

    Parameters
    ----------
    history : History
        A repair that stopped a watch counts only as its end.
    alternative : {"two-sided", "greater", "less"}
        ``"greater"`` is a rate that rises, ``"less"`` one that falls.
    variance : {"auto", "robust", "gaps", "poisson"}
        ``"robust"`` is :math:`\sum U_i^2`, with a p-value from changing the signs of the
        :math:`U_i`. It allows repairs in bursts, and systems with trends of their own that cancel
        on average. ``"gaps"`` shuffles the gaps between each system's visits. It works for one
        system and allows bursts, but speaks only of the systems at hand. ``"poisson"`` is
        Laplace's :math:`\sum n_i T_i^2 / 12`, which assumes independent repairs. ``"auto"`` is
        robust if the evidence is spread over six systems or more, and otherwise uses the gaps.
    method : {"auto", "exact", "monte-carlo", "asymptotic"}
        ``"auto"`` lists all changes of sign for up to 16 systems, simulates up to 500 systems or
        visits, and then takes the normal law. The Poisson form always takes the normal law.
    n_resamples, rng, workers
        The count of simulated statistics, their seed, and the processes to use.

    Returns
    -------
    TestResult
        Its `n_failures` counts repairs, and `n_censored` the records that no repair ended.

    Examples
    --------
    >>> seats = lt.repairs.History(*lt.datasets.table("valve_seats").to_numpy().T)
    >>> result = lt.repairs.trend_test(seats)
    >>> round(result.statistic, 3), round(result.pvalue, 2)
    (2.151, 0.03)
    >>> round(lt.repairs.trend_test(seats, variance="poisson").statistic, 3)
    2.379
    """
    history = require_history(history, "repairs.trend_test", min_repairs=1)
    _checks.one_of("alternative", alternative, _checks.ALTERNATIVES)
    _checks.one_of("variance", variance, ("auto", *_NAMES))
    _checks.one_of("method", method, METHODS)
    resampling = Resampling.checked(n_resamples, rng, workers)
    visits = _Visits(history)
    terms = visits.total(visits.counts * (visits.ages - visits.ends[visits.owners] / 2))
    poisson = visits.total(visits.counts) * visits.ends**2 / 12
    systems = poisson.sum() ** 2 / np.sum(poisson**2)
    if variance == "auto":
        variance = "robust" if systems > ENOUGH_SYSTEMS - 1e-9 else "gaps"
    size = terms.size if variance == "robust" else visits.ages.size
    offered = ["asymptotic"] if variance == "poisson" else ["monte-carlo", "asymptotic"]
    if variance == "robust" and size <= _ENUMERATED:
        offered.insert(0, "exact")
    if method == "auto":
        method = offered[0] if size <= _SIMULATED else "asymptotic"
    _checks.one_of(f"For these data and variance={variance!r}, method", method, offered)

    if variance == "gaps":
        error = math.sqrt(sum(_gap_variance(*record) for record in visits.records))
    else:
        error = math.sqrt(np.sum(terms**2 if variance == "robust" else poisson))
    slack = 1e-9 * math.sqrt(poisson.sum())
    score = float(terms.sum())
    z = score / error if error > slack else 0.0

    def exact() -> Tails:
        null = np.zeros(1)
        for term in terms:
            null = np.append(null - term, null + term)
        return Tails(*np.mean([null <= score + slack, null >= score - slack], axis=1))

    def simulation(resampling: Resampling) -> NullLaw:
        scores = partial(_signs, terms) if variance == "robust" else visits.shuffled
        block = max(_BLOCK // visits.ages.size, 1)
        return resampling.null_law(np.asarray, scores, chunk_size=block)

    observed = Observed(
        name=_NAMES[variance],
        statistic=score,
        reported=z,
        zscore=z,
        auto=method,
        exact=exact,
        simulation=simulation,
        slack=slack,
    )
    return observed.conclude(
        _TrendResult,
        SIDES[alternative],
        method,
        resampling,
        alternative=alternative,
        n_failures=history.n_repairs,
        n_censored=int(np.sum(~history.ended_at_repair)),
        warning=_warning(history, visits, variance, systems, error),
        repairs=describe(history),
    )


def _gap_variance(gaps: FloatArray, counts: FloatArray) -> float:
    """Return the variance of one system's term when its gaps, and its counts, are shuffled."""
    n, scatter = counts.size, gaps.var(ddof=1)
    of_sum = n * (n + 1) * (n + 2) / 12 * scatter
    if n == 1:
        return float(counts[0] ** 2 * of_sum)
    of_ages = gaps.mean() ** 2 * n * (n**2 - 1) / 12 + scatter * n * (n + 2) / 6 - of_sum / n
    return float(counts.mean() ** 2 * of_sum + counts.var(ddof=1) * of_ages)


def _signs(terms: FloatArray, rng: np.random.Generator, size: int) -> FloatArray:
    return rng.integers(2, size=(size, terms.size), dtype=bool) @ (2 * terms) - terms.sum()


def _warning(
    history: History, visits: _Visits, variance: str, systems: float, error: float
) -> str | None:
    notes = []
    if variance == "gaps" and history.n_systems > 1:
        notes.append("the finding is about these systems, and may not hold for others")
    if variance == "robust" and systems < ENOUGH_SYSTEMS - 1e-9:
        notes.append('too few systems carry the evidence to show a trend; try variance="gaps"')
    ages = np.unique(visits.ages)
    if 1 < ages.size <= visits.ages.size / 2:
        step = np.diff(ages).min()
        if visits.counts.sum() * step / 2 > error / 4:
            notes.append(
                "the ages look coarsely rounded, which can pass for a trend; give each repair "
                "the middle of its period"
            )
    return "; ".join(notes) or None
