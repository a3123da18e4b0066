"""Running the cases, and counting their errors."""

import math
import zlib
from collections import Counter, defaultdict
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from lifetest import _checks
from lifetest.calibration.cases import Case, Miss, cases, topics
from lifetest.numerics.search import NoEstimateError
from lifetest.results import TestResult
from lifetest.simulate.engine import DEFAULT_SEED, RNG, as_arrays, generator

LEVEL = 0.05
#: The most that one side of a fit's interval should err, and that of any other interval.
SIDE_TARGET, SIDE_LIMIT = 0.035, 0.04
SIDES = ("too_high", "too_low", "wald_too_high", "wald_too_low")
_CHUNK = 200  # samples in memory at a time

#: For each quantity, counts of the samples "answered", of their "errors", and of the `SIDES`.
Tally = dict[str, Counter[str]]


def measure(
    topic: str,
    *,
    n_resamples: int | None = None,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> pd.DataFrame:
    """Measure by simulation how often each procedure of a topic errs.

    Parameters
    ----------
    topic : str
        One of `topics`. ``"fits"`` takes about ten minutes at the default counts.
    n_resamples : int, optional
        Simulated samples for each row; by default a count that suits the procedure's cost.
    rng, workers
        As in `lifetest.simulate.replicate`.

    Returns
    -------
    DataFrame
        The columns procedure, setting, kind (``"size"`` or ``"coverage"``), n, nominal, measured,
        standard_error (of a rate equal to the nominal one), n_resamples and conservative.
        Some rows err too often by chance. One that does so by over two standard errors is measured
        again on three times as many fresh samples, in the column remeasured; the rest have NaN.

        For an interval, too_high is how often the lower limit was above the truth, and too_low how
        often the upper was below it. The fits also have wald_too_high and wald_too_low, and a row
        for each quantity. Every rate leaves out the share of samples that the procedure refused.

    Examples
    --------
    >>> rows = lt.calibration.measure("exponential", n_resamples=5)
    >>> sorted(set(rows["nominal"]))
    [0.05, 0.95]
    """
    _checks.one_of("topic", topic, topics())
    if n_resamples is not None:
        n_resamples = _checks.count("n_resamples", n_resamples, minimum=2)
    seed = int(generator(rng).integers(2**63))
    jobs = [
        delayed(_rows)(topic, index, n, n_resamples or case.n_resamples, seed)
        for index, case in enumerate(cases(topic))
        for n in case.sizes
    ]
    return pd.DataFrame([row for rows in Parallel(n_jobs=workers)(jobs) for row in rows])


def tally(case: Case, n: int, n_resamples: int, *seed: int) -> Tally:
    """Run a case on fresh samples of size `n`."""
    # Each row has a stream of its own, which does not move when other rows are added.
    label = zlib.crc32(f"{case.procedure} {case.setting}".encode())
    rng, sampler = np.random.default_rng([label, n, *seed]), case.sampler(n)
    counts: Tally = defaultdict(Counter)
    for start in range(0, n_resamples, _CHUNK):
        drawn = sampler(rng, min(_CHUNK, n_resamples - start))
        for arrays in zip(*as_arrays(drawn), strict=True):
            try:
                found = case.outcome(*arrays)
            except NoEstimateError:
                continue
            for quantity, outcome in (found if isinstance(found, dict) else {"": found}).items():
                if outcome is not None:
                    counts[quantity].update(_marks(case.kind, outcome))
    return dict(counts) or {"": Counter()}


def _marks(kind: str, outcome: Any) -> dict[str, int]:
    if isinstance(outcome, TestResult):
        outcome = outcome.pvalue <= LEVEL
    marks = {"answered": 1, "errors": int(bool(outcome) == (kind == "size"))}
    if isinstance(outcome, Miss):
        misses = [outcome] if outcome.wald is None else [outcome, outcome.wald]
        sides = [int(side) for miss in misses for side in (miss.too_high, miss.too_low)]
        marks.update(zip(SIDES, sides, strict=False))
    return marks


def _standard_error(counts: Counter[str]) -> float:
    return math.sqrt(LEVEL * (1 - LEVEL) / counts["answered"]) if counts else math.nan


def _rate(counts: Counter[str], name: str) -> float:
    return counts[name] / counts["answered"] if name in counts else math.nan


def is_suspect(counts: Counter[str]) -> bool:
    """Say whether a row errs often enough to be measured again."""
    return _rate(counts, "errors") - LEVEL > 2 * _standard_error(counts)


def _rows(topic: str, index: int, n: int, n_resamples: int, seed: int) -> list[dict[str, object]]:
    case = cases(topic)[index]
    first = tally(case, n, n_resamples, seed)
    again = tally(case, n, 3 * n_resamples, seed, 1) if any(map(is_suspect, first.values())) else {}

    def as_stated(error: float) -> float:
        return error if case.kind == "size" else 1 - error

    return [
        {
            "procedure": case.procedure,
            "setting": case.setting,
            "kind": case.kind,
            "n": n,
            "nominal": as_stated(LEVEL),
            "measured": as_stated(_rate(counts, "errors")),
            "standard_error": _standard_error(counts),
            "n_resamples": n_resamples,
            "conservative": case.conservative,
            "remeasured": as_stated(_rate(again.get(quantity, Counter()), "errors"))
            if is_suspect(counts)
            else math.nan,
            "quantity": quantity,
            **{side: _rate(counts, side) for side in SIDES},
            "refused": 1 - counts["answered"] / n_resamples,
        }
        for quantity, counts in first.items()
    ]
