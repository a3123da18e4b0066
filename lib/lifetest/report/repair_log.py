"""The analysis of a repair log: whether repairs come faster with age, and how many to expect."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from lifetest import _checks, repairs
from lifetest.ageing.judgement import NO_STEP, recorded_as, shared
from lifetest.ageing.scales import Columns, Value
from lifetest.ageing.screening import CONDITION_LEVEL, ConditionTest
from lifetest.ageing.verdict import MIN_FAILURES, Decision
from lifetest.fitting.relations import terms_of
from lifetest.reading.advice import Option
from lifetest.repairs import diagnostics
from lifetest.repairs.mean_count import few_systems
from lifetest.report.cautions import candidates, question
from lifetest.report.findings import FIT_LEVEL, REPAIR_LEVEL, AtAge, Figure, Findings
from lifetest.report.forecast import of_repairs
from lifetest.report.job import Job, refusal
from lifetest.report.wording import capital, evidence
from lifetest.sample import Sample
from lifetest.sample.recording import directions
from lifetest.sample.rounding import apparent_resolution
from lifetest.sample.steps import OVERHANG

_FIT_LEVEL = 5 * FIT_LEVEL  # which about undoes the caution of the power law's test
_FOR_LIFETIMES = ("use", "relations", "b_life", "family", "period", "warranty")
_NOT_FOR_A_LOG = " is for lifetimes, and this is a log of repairs."


class Fleet:
    """The systems under one condition."""

    def __init__(self, values: dict[str, Value], history: repairs.History) -> None:
        self.values, self.history, self.time_between_repairs = values, history, _between(history)
        self.n, self.n_failures = history.n_systems, history.n_repairs


class Fleets:
    """The conditions side by side. The `columns` have a row for each system of the `history`."""

    def __init__(self, history: repairs.History, log: pd.DataFrame, columns: Columns) -> None:
        codes = log["system"].map(pd.Series(columns.codes, history.systems)).to_numpy()
        histories = [_history(rows) for _, rows in log.groupby(codes)]
        self.groups = list(map(Fleet, columns.values(), histories))


class RepairLog(Findings):
    """The findings on the columns of a `repairs.History`. `table` has each row's conditions."""

    nouns = "repair", "system"

    def __init__(self, log: pd.DataFrame, table: pd.DataFrame, job: Job) -> None:
        for name in _FOR_LIFETIMES:
            if value := getattr(job, name):
                raise refusal(Option(name, value), _NOT_FOR_A_LOG)
        step, readings = _readings(log, job)
        decisions = {recorded_as(how): _decide(_history(one), job) for how, one in readings.items()}
        how, log = next(iter(readings.items()))
        if (decision := shared(decisions, "inconclusive")).by_recording:
            job.caution(question(decision.by_recording))
        if step:
            job.note(
                f"Ages at repair were taken as {recorded_as(how)}, in steps of {step:.6g}, and "
                "each was put at the middle of its step. ",
                Option("resolution", 0),
                " takes them as they are.",
            )
        self.history = history = _history(log)
        columns, tests = _conditions(history, log, table, job)
        super().__init__("repairs", decision, columns.names, tests)
        self.n, self.n_failures = history.n_systems, history.n_repairs
        self.n_censored = int(np.sum(~history.ended_at_repair))
        self.ends = [float(history.ends.min()), float(history.ends.max())]
        self.censoring = "type-i" if np.ptp(self.ends) == 0 else "multiple"
        self.recording, self.resolution = how, step
        self.truncated, self.median = False, None  # these keys are in every report
        self.total_time, self.time_between_repairs = history.total_time, _between(history)
        self.within = Fleets(history, log, columns) if columns.names else None

        self.laws: dict[str, repairs.PowerLawFit] = {}
        if law := job.attempt("power law", partial(repairs.fit, history)):
            limits = partial(law.confidence_interval, confidence_level=job.level)
            figures = {key: Figure(getattr(law, key), *limits(key)) for key in ("shape", "scale")}
            self.laws["power_law"], self.fits["power_law"] = law, figures
            if (pvalue := diagnostics.fit_pvalue(law, step)) <= _FIT_LEVEL:
                self.rejected = why = f"the power law fits these data badly {evidence(pvalue)}"
                job.caution(f"{capital(why)}. Prefer the curve of the mean count to its figures.")
        if few := few_systems(history):
            job.note(f"{capital(few.partition(';')[0])}.")
        self.forecast = of_repairs(law, self.rejected, job)
        self.mean_counts = list(self._mean_counts(job))

    def _mean_counts(self, job: Job) -> Iterator[AtAge]:
        history, law = self.history, self.laws.get("power_law")
        curve, level = repairs.mean_cumulative(history), job.level
        for age in job.at or [float(np.median(history.ends))]:
            if age <= history.ends.max():
                limits = curve.confidence_interval(age, confidence_level=level)
                yield AtAge(curve.at(age), *limits, age=age)
            elif law:
                limits = law.expected_interval(age, confidence_level=level)
                reach = "from the power law, beyond the data"
                yield AtAge(law.expected(age), *limits, age=age, reach=reach)
            else:
                job.caution(f"No record reaches age {age:g}, and no power law could be fitted.")


def _history(log: pd.DataFrame) -> repairs.History:
    return repairs.History(log["system"], log["age"], log["repaired"], counts=log["counts"])


def _between(history: repairs.History) -> float | None:
    return history.total_time / history.n_repairs if history.n_repairs else None


def _readings(log: pd.DataFrame, job: Job) -> tuple[float, dict[str, pd.DataFrame]]:
    """Return the step of any rounding, and the log under each direction that it may have."""
    ages, repaired = log["age"].to_numpy(float), log["repaired"].to_numpy(bool)
    counts, step = log["counts"].to_numpy(np.int64) * repaired, job.resolution
    ends = log.groupby("system")["age"].transform("max").to_numpy(float)
    if step is None and counts.any():
        step = apparent_resolution(Sample(ages, counts=counts), "ranks")
        step = step if job.rounding or diagnostics.is_coarse(step, counts, ends) else 0.0
    if not step:
        if job.rounding:
            raise ValueError(NO_STEP)
        return 0.0, {"exact": log}
    step = _checks.positive("resolution", step)
    logs, ways = {}, directions(ages[repaired], counts[repaired], step)
    for how in [job.rounding] if job.rounding else ways:
        high = ages + OVERHANG[how] * step
        middles = (np.maximum(high - step, 0.0) + np.minimum(high, ends)) / 2
        logs[how] = log.assign(age=np.where(repaired, middles, ages))
    return step, logs


def _decide(history: repairs.History, job: Job) -> Decision:
    test = partial(repairs.trend_test, history, rng=job.rng)
    trend = job.attempt("test of trend", test) if history.n_repairs >= MIN_FAILURES else None
    if trend is None:
        return Decision("untested")
    direction = "increasing" if trend.statistic > 0 else "decreasing"
    return Decision(direction if trend.pvalue <= REPAIR_LEVEL else "inconclusive", {"trend": trend})


def _conditions(
    history: repairs.History, log: pd.DataFrame, table: pd.DataFrame, job: Job
) -> tuple[Columns, list[ConditionTest]]:
    """Return the columns that change the rate, with a row for each system, and all the tests."""
    systems = table.groupby(log["system"].to_numpy()).first().reindex(history.systems)
    tried = candidates(Columns.of(systems, history.n_systems), job)
    level, tests = CONDITION_LEVEL / max(len(tried.names), 1), []
    for term in terms_of(tried.table, tried.relations):
        pvalue = diagnostics.condition_pvalue(history, term.design(tried.table[term.name]), job.rng)
        tests.append(ConditionTest(term.name, pvalue, level))
    return tried.only(job.named or [test.column for test in tests if test.pvalue <= level]), tests
