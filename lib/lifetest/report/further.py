"""The tests of Part I, which a report lists beside those that decide."""

import contextlib
import warnings
from functools import partial
from typing import Any

import numpy as np

from lifetest import exponentiality
from lifetest.report.job import Job
from lifetest.results import TestResult
from lifetest.sample import Sample, rounding
from lifetest.sample.recording import Recording

# Each test, with the kind of its sensitivity to ties.
_FOR_ANY_SAMPLE: list[Any] = [
    (exponentiality.ttt_ks_test, "distance"),
    (partial(exponentiality.proschan_pyke_test, alternative="two-sided"), "ranks"),
]
_FOR_COMPLETE_SAMPLES: list[Any] = [
    (exponentiality.ks_test, "distance"),
    (exponentiality.cramer_von_mises_test, "distance"),
    (partial(exponentiality.hollander_proschan_test, alternative="two-sided"), "smooth"),
]
#: Spacings end at the last failure. They are not shown if more time on test than this follows it.
_LEFT_OUT = 0.2
_MOST_COUNTED_FAILURES = 20_000


def has_spacings(recorded: Sample, recording: Recording) -> bool:
    """Say whether tests and plots of spacings give a fair account of the sample."""
    if recorded.censoring == "interval" or recording.how == "inspected" or not recorded.n_failures:
        return False
    rows = recorded.rows
    if recorded.n_failures > max(rows.low.size, _MOST_COUNTED_FAILURES):
        return False
    after = rows.low - np.maximum(rows.entry, rows.low[rows.failed].max())
    return bool(rows.counts @ np.maximum(after, 0.0) <= _LEFT_OUT * recorded.total_time)


def spreading(recording: Recording, job: Job) -> dict[str, Any]:
    """Return the arguments by which a procedure on spacings spreads the rounded times."""
    direction = recording.how if recording.step else None
    return {"resolution": recording.step, "rounding": direction, "rng": job.rng}


def tests(sample: Sample, recording: Recording, job: Job) -> tuple[TestResult, ...]:
    """Run the tests of Part I that are valid for the sample."""
    if not has_spacings(sample, recording):
        return ()
    complete, results = sample.censoring == "none" and not sample.truncated, []
    for test, kind in _FOR_ANY_SAMPLE + (_FOR_COMPLETE_SAMPLES if complete else []):
        is_open = job.resolution is None and not recording.step
        step = rounding.apparent_resolution(sample, kind) if is_open else 0.0
        options = spreading(recording, job) | {"resolution": step or recording.step}
        with contextlib.suppress(ValueError), warnings.catch_warnings(action="ignore"):
            results.append(result := test(sample, **options))
            if step:
                job.note(f"For the {result.name}, tied times were spread over steps of {step:.6g}.")
    return tuple(results)
