"""The null hypothesis of a censored test, and the bootstrap that respects the censoring."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lifetest import _checks, simulate
from lifetest._checks import FloatArray
from lifetest.pvalues import INEXACT_METHODS, Observed, Resampling, Tails
from lifetest.results import Rows, TestResult
from lifetest.sample import RiskTable, Sample, SampleLike, require, risk_table
from lifetest.sample.direction import as_given
from lifetest.sample.rounding import unround
from lifetest.simulate.engine import RNG, Sampler
from lifetest.survival.deviation import choose_method, chunk_size
from lifetest.survival.steps import null_rate, running_total, unit_rows

#: ``statistic(table, n, rate)`` over the last axis; NaN for a sample that it cannot judge.
TableStatistic = Callable[[RiskTable, int, FloatArray], FloatArray]

MAX_SIMULATED_LIVES = 2 * 10**9
_SURE = 50.0  # a step in cumulative hazard that no unit survives


@dataclass(frozen=True, repr=False, kw_only=True)
class FitTestResult(TestResult):
    """A `~lifetest.TestResult` that also gives the exponential rate it was judged against.

    Attributes
    ----------
    rate : float
        The rate under the null hypothesis.
    rate_estimated : bool
        Whether that rate came from the data.
    observed, expected : float or None
        For `linear_rank_test`, the weighted counts of failures.

    Examples
    --------
    >>> result = lt.survival.linear_rank_test(lt.datasets.prostate(), rate=0.01)
    >>> result.rate, result.observed, round(result.expected, 2)
    (0.01, 72.0, 55.38)
    """

    rate: float
    rate_estimated: bool
    observed: float | None = None
    expected: float | None = None

    def _rows(self) -> Rows:
        units, *rest = super()._rows()
        rate = f"{self.rate:.5g} ({'estimated' if self.rate_estimated else 'given'})"
        counts = [("observed", self.observed), ("expected", self.expected)]
        return [units, ("rate", rate), *counts, *rest]


def on_samples(statistic: TableStatistic, rate: float | None) -> Callable[..., FloatArray]:
    """Turn a statistic of risk tables into one of ``(times, failed)``."""

    def compute(times: FloatArray, failed: Any) -> FloatArray:
        table = unit_rows(times, failed)
        with np.errstate(divide="ignore", invalid="ignore"):
            return statistic(table, table.times.shape[-1], null_rate(table, rate))

    return compute


def resampler(sample: Sample, rate: float) -> Sampler:
    """Make a sampler of exponential lifetimes that are censored as `sample` was.

    A test that stopped at a failure stops at the same one. Otherwise a censored unit keeps its
    censoring time, and a failed unit gets one from the estimated censoring law, given that it
    lasted as long as it did. That reproduces Type I censoring, and none, exactly.
    """
    entry = np.zeros(sample.n) if sample.entry is None else sample.entry
    order = np.lexsort((entry, sample.failed, sample.times))
    times, failed, entry = sample.times[order], sample.failed[order], entry[order]
    stops_at_failure = sample.censoring == "type-ii" and sample.entry is None
    last = sample.n_failures - 1

    table = risk_table(sample)
    leaving = table.censored > 0
    exits = np.append(table.times[leaving], np.inf)
    share = table.censored[leaving] / (table.at_risk - table.failures)[leaving]
    with np.errstate(divide="ignore"):
        hazard = running_total(np.minimum(-np.log1p(-share), _SURE))
    rows = np.searchsorted(table.times, times[failed], "right") - 1
    survived = hazard[np.searchsorted(exits, table.times[rows])]

    def sampler(rng: np.random.Generator, size: int) -> tuple[Any, ...]:
        lives = entry + rng.standard_exponential((size, sample.n)) / rate
        if stops_at_failure:
            ends = np.partition(lives, last, axis=-1)[:, last, None]
        else:
            ends = np.tile(times, (size, 1))
            reached = survived + rng.standard_exponential((size, survived.size))
            ends[:, failed] = exits[np.searchsorted(hazard[1:], reached)]
        observed = np.minimum(lives, ends), lives <= ends
        return observed if sample.entry is None else (*observed, np.tile(entry, (size, 1)))

    return sampler


class Options(NamedTuple):
    """The arguments on rounding and simulation that every test takes."""

    resolution: float | None
    rounding: str | None
    n_resamples: int
    rng: RNG
    workers: int | None


class ExponentialNull:
    """A checked sample, with any rounding undone, and the rate that it is tested against."""

    def __init__(
        self,
        procedure: str,
        data: SampleLike,
        rate: float | None,
        options: Options,
        *,
        sensitivity: str = "distance",
        truncation: bool = False,
        min_failures: int = 1,
    ) -> None:
        resolution, rounding, n_resamples, rng, workers = options
        self.procedure, self.resampling = procedure, Resampling.checked(n_resamples, rng, workers)
        self.given_rate = rate = None if rate is None else _checks.positive("rate", rate)
        self.min_failures = 2 if rate is None else min_failures  # one would only fix the rate
        sample = require(data, procedure, truncation=truncation, min_failures=self.min_failures)
        if sample.total_time == 0:
            raise ValueError(f"{procedure} needs some time on test, but every time is zero.")
        self.sample = unround(
            sample, procedure, resolution, rounding, rng, sensitivity=sensitivity, rate=rate
        )
        self.rate = rate or self.sample.n_failures / self.sample.total_time

    def method(self, method: str, *, limit_known: bool = True) -> str:
        """Choose the method for a statistic whose limit law, if known, needs a given rate."""
        if limit_known and self.given_rate is not None:
            return choose_method(method, self.sample.n_failures)
        if _checks.one_of("method", method, INEXACT_METHODS) == "asymptotic":
            why = "the rate is estimated" if self.given_rate is None else "these options are used"
            raise ValueError(
                f"{self.procedure} has no limit distribution when {why}. Use method='monte-carlo'."
            )
        return "monte-carlo"

    def observe(self, statistic: TableStatistic) -> float:
        """Return the statistic of the sample itself."""
        value = float(statistic(risk_table(self.sample), self.sample.n, np.array([self.rate])))
        if math.isnan(value):
            raise ValueError(
                f"{self.procedure} finds no failure with survivors after it in the range it covers."
            )
        return value

    def bootstrap(
        self, statistic: Callable[..., FloatArray], resampling: Resampling
    ) -> simulate.NullLaw:
        """Simulate the law of a statistic of samples, among those that the test would accept."""
        if self.sample.n * resampling.n_resamples > MAX_SIMULATED_LIVES:
            raise ValueError(
                f"{self.procedure} would simulate {self.sample.n:,} x {resampling.n_resamples:,} "
                f"lifetimes, and its limit is {MAX_SIMULATED_LIVES:,}. Lower n_resamples, or use "
                "exponentiality.ttt_test."
            )

        def judged(times: FloatArray, failed: Any, *entry: FloatArray) -> FloatArray:
            values = statistic(times, failed, *entry)
            return np.where(failed.sum(axis=-1) >= self.min_failures, values, np.nan)

        sampler = resampler(self.sample, self.rate)
        values = resampling.replicate(judged, sampler, chunk_size=chunk_size(self.sample.n))
        if np.isnan(values).all():
            raise ValueError(
                f"{self.procedure}: at rate {self.rate:g} no simulated sample had enough failures "
                "to judge. Check the unit of the rate, or use linear_rank_test."
            )
        return simulate.NullLaw(values[~np.isnan(values)])

    def test(
        self,
        name: str,
        statistic: TableStatistic,
        method: str,
        limit: Callable[[float], float] | None = None,
        alternative: str = "two-sided",
        warning: str | None = None,
    ) -> FitTestResult:
        """Reject for a large `statistic`, by its bootstrap or by the upper tail of its `limit`."""
        value = self.observe(statistic)
        observed = Observed(
            name=name,
            statistic=value,
            auto=method,
            simulation=partial(self.bootstrap, on_samples(statistic, self.given_rate)),
            limit=None if limit is None else lambda: Tails.above(limit(value)),
        )
        return self.conclude(observed, alternative, warning=warning)

    def conclude(
        self, observed: Observed, /, alternative: str, tail: str = "upper", **extra: Any
    ) -> FitTestResult:
        """Finish the test by the method that `observed` has chosen."""
        given, left_out = as_given(self.sample)
        extra["warning"] = "; ".join(filter(None, [left_out, extra.get("warning")])) or None
        fields = {
            "alternative": alternative,
            "n_failures": given.n_failures,
            "n_censored": given.n_censored,
            "rate": self.rate,
            "rate_estimated": self.given_rate is None,
        }
        return observed.conclude(FitTestResult, tail, "auto", self.resampling, **fields | extra)
