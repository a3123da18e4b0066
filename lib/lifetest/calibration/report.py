"""How often the report wrongly rejects a constant failure rate, or finds a false condition."""

import zlib
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import stats

from lifetest import simulate
from lifetest._checks import FloatArray
from lifetest.ageing.judgement import Judgement, judge
from lifetest.calibration.cases import Case
from lifetest.calibration.records import CONDITIONS, RECORDS


def judged(kind: str, lives: FloatArray, rng: Generator, rounding: str | None = None) -> Judgement:
    """Judge one kind of record as the report would, told nothing but any `rounding`."""
    if kind in RECORDS:
        stated = None if rounding is None else 1.0
        return judge(RECORDS[kind](lives, rng), resolution=stated, rounding=rounding)
    sample, table = CONDITIONS[kind](lives, rng)
    return judge(sample, pd.DataFrame(table))


def finds_a_condition(kind: str, lives: FloatArray, rng: Generator) -> bool:
    """Say whether the report is taken in by one of three columns that do not change life."""
    sample, n = RECORDS[kind](lives, rng), lives.size
    table = {"lot": rng.choice(list("AB"), n), "volts": rng.integers(1, 6, n), "x": rng.random(n)}
    return bool(judge(sample, pd.DataFrame(table)).screening.found)


def _is_alarm(kind: str, lives: FloatArray, rng: Generator) -> bool:
    return judged(kind, lives, rng).is_alarm


def _seeded(outcome: Callable[..., bool], kind: str, lives: FloatArray) -> bool:
    """Draw the rest of the record from a stream that the lives seed."""
    return outcome(kind, lives, np.random.default_rng(zlib.crc32(lives.tobytes())))


def _case(setting: str, outcome: Callable[..., bool], kind: str, sizes: tuple[int, ...]) -> Case:
    return Case(
        "report.analyse",
        f"{setting}, {kind}",
        partial(_seeded, outcome, kind),
        partial(simulate.draws, stats.expon()),
        sizes=sizes,
        kind="size",
        n_resamples=200,
        conservative=True,
    )


# A quick sample of the study in tests/benchmarks/verdict_study.py, which has every kind of record.
CASES = (
    _case("the verdict", _is_alarm, "complete", (15, 100)),
    *(
        _case("the verdict", _is_alarm, kind, (100,))
        for kind in (
            "censored at random",
            "all entered late",
            "warranty table",
            "readouts, as times",
            "each inspected once",
            "rounded up",
            "three stresses",
        )
    ),
    _case("the search for conditions, at 1%", finds_a_condition, "censored at random", (40,)),
)
