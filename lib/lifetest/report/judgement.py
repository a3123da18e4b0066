"""From the rows as recorded to a verdict that holds however they may have been recorded."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from lifetest._words import listed
from lifetest.fitting.ageing import Decision, decide, without_zeros
from lifetest.fitting.relations import MAX_GROUPS
from lifetest.reading.advice import Message, Option, given, joined, say
from lifetest.report.conditions import Columns, Scales
from lifetest.report.job import Job
from lifetest.report.screening import Screening, screen
from lifetest.report.wording import SHORT, evidence, recorded_as
from lifetest.sample import Sample
from lifetest.sample.recording import Recording, recordings

NO_STEP = say("The times show no step for rounding. Give it, as in {}.", given(resolution=1))
_WORTH_A_CAUTION = 5  # times the level at which a column is taken as a condition


class Judgement(NamedTuple):
    """The fits use the first of the `readings`."""

    readings: list[Recording]
    screening: Screening
    decision: Decision
    columns: Columns | None

    @property
    def is_alarm(self) -> bool:
        return not self.decision.is_silent


def judge(
    sample: Sample,
    table: pd.DataFrame | None = None,
    named: Sequence[str] = (),
    resolution: float | None = None,
    rounding: str | None = None,
) -> Judgement:
    """Find which columns change life, beside those `named`, and judge ageing within them."""
    if not (first_readings := recordings(sample, resolution, rounding)):
        raise ValueError(NO_STEP)
    table = pd.DataFrame() if table is None else table

    def within(screening: Screening) -> Judgement:
        if not screening.found:
            return _agreed(first_readings, screening, None)
        columns = Columns(table[screening.found], sample.n)
        return _agreed(recordings(sample, resolution, rounding, columns.codes), screening, columns)

    screening = screen(without_zeros(first_readings[0].sample), table, named)
    judgement = within(screening)
    if screening.doubtful and judgement.is_alarm and judgement.decision.verdict != "increasing":
        # Pooling makes a rate fall. A column that may matter counts if it explains that away.
        other = within(replace(screening, found=[*screening.found, screening.doubtful[0].column]))
        if not other.is_alarm or other.decision.verdict == "increasing":
            return other
    return judgement


def _agreed(readings: list[Recording], screening: Screening, columns: Columns | None) -> Judgement:
    """Judge each reading that differs from those before it."""
    decisions: dict[str, Decision] = {}
    for place, reading in enumerate(readings):
        if all(reading.sample != earlier.sample for earlier in readings[:place]):
            sample = without_zeros(reading.sample)
            if columns is None:
                decision = decide(sample)
            elif model := (scales := Scales(sample, columns)).model("exponential"):
                decision = decide(model, scales.strata)
            else:
                decision = Decision("untested")
            decisions[recorded_as(reading.how)] = decision
    return Judgement(readings, screening, shared(decisions, "not constant"), columns)


def shared(decisions: dict[str, Decision], if_opposed: str) -> Decision:
    """Claim only what holds under every way of recording the times."""
    first, silent = next(iter(decisions.values())), [one.is_silent for one in decisions.values()]
    verdicts = {how: decision.verdict for how, decision in decisions.items()}
    if all(silent) or len(set(verdicts.values())) == 1:
        return first
    verdict = if_opposed if not any(silent) else "inconclusive" if first.tests else "untested"
    return Decision(verdict, first.tests, verdicts)


def candidates(columns: Columns, job: Job) -> Columns:
    """Return the columns to try as conditions."""
    named, tried = job.named, []
    for name in dict.fromkeys(named + (columns.names if job.by is None else [])):
        size = columns.table[name].nunique(dropna=False)
        crowd = f"{name} has {size:,} groups, and at most {MAX_GROUPS} can each have a scale."
        is_crowded = size > MAX_GROUPS and name in columns.grouped
        if name in named and is_crowded:
            raise ValueError(f"{crowd} If it names units, it is not a condition.")
        if name in named and size == 1:
            raise ValueError(f"{name!r} is the same on every row, so it is not a condition here.")
        if is_crowded:
            job.caution(
                f"{crowd} So the figures pool them. If they differ in life, that alone can show as "
                "a falling rate or a hump: merge them into fewer, or select some with ",
                Option("where", f"{name}=A,B"),
                ".",
            )
        elif size > 1:
            tried.append(name)
    if job.by is not None and (pooled := [name for name in columns.names if name not in named]):
        job.caution(f"As asked, the figures pool all values of {listed(pooled)}.")
    return columns.only(tried)


def explain(judgement: Judgement, tried: list[str], job: Job) -> None:
    """Say what the search among the columns `tried` left open, and how tied times were taken."""
    readings, screening, decision, _ = judgement
    if rivals := screening.rivals:
        confounded = f"{listed(rivals)} moves with {listed(screening.found)} in these data"
        advice = Message(Option("by", rivals[0]), " tries the other.")
        job.caution(f"{confounded}, so either may be what changes life. ", advice)
    for test in screening.doubtful:
        (job.caution if test.pvalue <= _WORTH_A_CAUTION * test.level else job.note)(
            f"{test.column} may change life {evidence(test.pvalue)}, but the evidence is too weak "
            "to count it as a condition. ",
            Option("by", test.column),
            " shows its groups.",
        )
    if not screening.tests and (untried := [name for name in tried if name not in screening.found]):
        job.caution(
            f"Too few units failed to tell whether {listed(untried, 'or')} changes life, so the "
            "figures pool all the rows. ",
            Option("by", untried[0]),
            " shows its groups.",
        )

    first, others = readings[0], [recorded_as(reading.how) for reading in readings[1:]]
    same = f" The finding is the same if they were {listed(others, 'or')}."
    same = same if others and not decision.by_recording else ""
    as_exact = Message(Option("resolution", 0), " takes the times as exact.")
    if first.step:
        job.caution(
            f"Times were taken as {recorded_as(first.how)}, in steps of {first.step:.6g}, so each "
            f"failure stands for its interval.{same} ",
            "Another direction would move each life by up to a step. " if others else "",
            as_exact,
        )
    elif first.how == "inspected":
        job.caution(
            "Failures heap at a few ages, which were taken as inspections: each failure happened "
            "since the previous one. ",
            as_exact,
        )
    elif others:
        job.note(f"Some times are tied. The fits take them as exact.{same}")
    if decision.by_recording:
        job.caution(question(decision.by_recording))
    if decision.tests and first.sample.rows.high.min() == 0:
        job.note("The tests take a failure at 0 as one before the next age in the data.")


def question(doubts: dict[str, str]) -> str:
    """Ask how the times were recorded, given the verdict under each answer."""
    answers = {recorded_as(how): Option("rounding", how) for how in ("up", "down", "nearest")}
    answers[recorded_as("inspected")] = Option("timing", "interval")
    answers[recorded_as("exact")] = Option("resolution", 0)
    cases = [
        Message(f"if {how} (", answers[how], f"), {SHORT[verdict]}")
        for how, verdict in doubts.items()
    ]
    return Message("How were the times recorded? They show: ", joined(cases, "; "), ".")
