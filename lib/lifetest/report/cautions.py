"""What the search for conditions and the reading of tied times leave open, in words."""

from lifetest._words import listed
from lifetest.ageing.judgement import Judgement, recorded_as
from lifetest.ageing.scales import Columns
from lifetest.fitting.relations import MAX_GROUPS
from lifetest.reading.advice import Message, Option, joined
from lifetest.report.job import Job
from lifetest.report.wording import SHORT, evidence

_WORTH_A_CAUTION = 5  # times the level at which a column is taken as a condition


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
