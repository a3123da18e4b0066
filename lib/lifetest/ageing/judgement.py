"""From the rows as recorded to a verdict that holds however they may have been recorded."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from lifetest.ageing.scales import Columns, Scales
from lifetest.ageing.screening import Screening, screen
from lifetest.ageing.verdict import Decision, decide, without_zeros
from lifetest.reading.advice import given, say
from lifetest.sample import Sample
from lifetest.sample.recording import Recording, recordings

NO_STEP = say("The times show no step for rounding. Give it, as in {}.", given(resolution=1))


def recorded_as(how: str) -> str:
    named = {"exact": how, "inspected": "found at inspections", "nearest": "rounded to the nearest"}
    return named.get(how, f"rounded {how}")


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
