"""Part VI: files as people keep them."""

from pathlib import Path

import numpy as np
import pandas as pd

import lifetest as lt
from homework.parts.common import (
    TRENDS,
    any_shape,
    censor,
    log_uniform,
    survival_estimates,
    trend_findings,
)
from homework.problem import Answers, Conclusion, Number, Problem
from lifetest.ageing.verdict import decide


def _report_findings(sample: lt.Sample) -> list[str]:
    """Return `trend_findings`, and what the report says."""
    verdict = decide(sample).verdict
    words = {"increasing": "rising", "decreasing": "falling", "inconclusive": "no evidence"}
    return [*trend_findings(sample), words.get(verdict, verdict)]


def simulate_actuators(rng: np.random.Generator) -> str:
    scale = log_uniform(rng, 800, 9000)
    lives = scale * rng.weibull(any_shape(rng), 200)
    hours, failed = censor(lives, (scale * rng.choice([0.4, 0.7, 1.1], lives.size)).round(-1))
    rows = pd.DataFrame({"hours": hours, "suspended": 1 - failed}).groupby(["hours", "suspended"])
    table = rows.size().reset_index(name="quantity")
    return table.to_csv(sep=";", decimal=",", index=False, lineterminator="\n")


def solve_actuators(file: Path) -> Answers:
    # Here 1 marks a survivor, and a row may stand for many units.
    sample = lt.read_sample(file, time="hours", censored="suspended", count="quantity")
    fitted = lt.weibull.fit(sample)
    median_life = fitted.quantile(0.5)
    low, high = fitted.confidence_interval("shape")
    actuator_rate = "rising" if low > 1 else "falling" if high < 1 else "no evidence"
    return {"median_life": median_life, "actuator_rate": actuator_rate}


def actuator_routes(file: Path) -> Answers:
    rows = pd.read_csv(file, sep=";", decimal=",")
    units = rows.loc[rows.index.repeat(rows["quantity"])]
    sample = lt.Sample(units["hours"], units["suspended"] == 0)
    return {"actuator_rate": _report_findings(sample)}


def actuator_mistakes(file: Path) -> dict[str, Answers]:
    rows = pd.read_csv(file, sep=";", decimal=",")
    units = rows.loc[rows.index.repeat(rows["quantity"])]
    samples = {
        "A row may stand for many units.": lt.Sample(rows["hours"], rows["suspended"] == 0),
        "A suspended unit has not failed.": lt.Sample(units["hours"], units["suspended"] == 1),
    }
    return {
        feedback: {"median_life": lt.weibull.fit(sample).quantile(0.5)}
        for feedback, sample in samples.items()
    }


def simulate_meters(rng: np.random.Generator) -> pd.DataFrame:
    n = 260
    watched = rng.integers(200, 2900, n)
    lives = np.ceil(rng.weibull(any_shape(rng), n) * log_uniform(rng, 600, 3000))
    moved = np.ceil(rng.exponential(4000, n))
    fitted = pd.Timestamp("2024-12-31") - pd.to_timedelta(watched, unit="D")
    days = np.minimum(np.minimum(lives, moved), watched)
    faults = rng.choice(["display dead", "no pulses"], n)
    reason = np.select([days == lives, days == moved], [faults, "building closed"], "")
    removed = (fitted + pd.to_timedelta(days, unit="D")).where(reason != "")
    serial = [f"M{number}" for number in rng.choice(np.arange(10_000, 99_999), n, replace=False)]
    table = pd.DataFrame({"serial": serial, "fitted": fitted, "removed": removed, "reason": reason})
    twice = table[reason == faults].sample(frac=0.3, random_state=rng)
    return pd.concat([table, twice]).sort_values("fitted", kind="stable")


def solve_meters(file: Path) -> Answers:
    data = pd.read_csv(file, parse_dates=["fitted", "removed"]).drop_duplicates("serial")
    # A meter still in place, or taken from a closed building, is a survivor.
    days = (data["removed"].fillna(pd.Timestamp("2024-12-31")) - data["fitted"]).dt.days
    sample = lt.Sample(days, data["reason"].isin(["display dead", "no pulses"]))
    fail_by_730 = 1 - lt.survival.kaplan_meier(sample).sf(730)
    low, high = lt.weibull.fit(sample).confidence_interval("shape")
    meter_rate = "rising" if low > 1 else "falling" if high < 1 else "no evidence"
    return {"fail_by_730": fail_by_730, "meter_rate": meter_rate}


def _meter_records(file: Path) -> pd.DataFrame:
    data = pd.read_csv(file, parse_dates=["fitted", "removed"])
    days = (data["removed"].fillna(pd.Timestamp("2024-12-31")) - data["fitted"]).dt.days
    return data.assign(days=days, failed=data["reason"].isin(["display dead", "no pulses"]))


def meter_routes(file: Path) -> Answers:
    meters = _meter_records(file).drop_duplicates("serial")
    sample = lt.Sample(meters["days"], meters["failed"])
    return {
        "fail_by_730": [1 - value for value in survival_estimates(sample, 730)],
        "meter_rate": _report_findings(sample),
    }


def meter_mistakes(file: Path) -> dict[str, Answers]:
    rows = _meter_records(file)
    meters = rows.drop_duplicates("serial")
    readings = {
        "Some meters are listed twice.": rows,
        "The meters still in place count too.": meters.dropna(subset="removed"),
        "Not every removal is a failure.": meters.assign(failed=meters["removed"].notna()),
    }
    return {
        feedback: {
            "fail_by_730": 1 - lt.survival.kaplan_meier(lt.Sample(x["days"], x["failed"])).sf(730)
        }
        for feedback, x in readings.items()
    }


ACTUATORS = Problem(
    "actuators",
    "A file from the test house",
    """A test house ran 200 actuators, and suspended the test of some while they still worked. It
    sent `actuators.csv` as its spreadsheet saved it. Look at the file before you read it in.""",
    (
        Number("median_life", "the median life in hours, by a maximum likelihood Weibull fit."),
        Conclusion(
            "actuator_rate",
            "do the data show a failure rate that rises with age, or one that falls?",
            TRENDS,
            rests_on="median_life",
        ),
    ),
    simulate_actuators,
    solve_actuators,
    actuator_routes,
    actuator_mistakes,
    chapters=(12, 22),
)

METERS = Problem(
    "meters",
    "A file from the maintenance system",
    """A water company has fitted 260 meters of one model, all new. `meters.csv` was exported from
    its maintenance system on 31 December 2024, and nobody has tidied it. The company wants to know
    how the meters themselves fail.""",
    (
        Number(
            "fail_by_730",
            "the chance that a meter left in place fails within 730 days, "
            "assuming no distribution.",
            fraction=True,
        ),
        Conclusion(
            "meter_rate",
            "do the data show a failure rate that rises with age, or one that falls?",
            TRENDS,
            rests_on="fail_by_730",
        ),
    ),
    simulate_meters,
    solve_meters,
    meter_routes,
    meter_mistakes,
    chapters=(6, 12, 22),
)
