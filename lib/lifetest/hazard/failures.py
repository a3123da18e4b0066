"""Failures and time on test as functions of age: all that a rate estimate needs of a sample."""

from typing import NamedTuple

from lifetest._checks import FloatArray, IntArray
from lifetest.sample import Sample, SampleLike, require, risk_table
from lifetest.sample.exposure import Exposure


class Failures(NamedTuple):
    """The distinct failure times, the counts failed and at risk there, and the time on test."""

    times: FloatArray
    failures: IntArray
    at_risk: IntArray
    exposure: Exposure

    @property
    def knots(self) -> FloatArray:
        return self.exposure.knots


def tabulate(data: SampleLike, procedure: str) -> tuple[Sample, Failures]:
    """Admit a sample, and tabulate it with one sort of its rows."""
    sample = require(data, procedure, truncation=True, counts=True)
    table = risk_table(sample)
    if table.times[-1] == 0:
        raise ValueError(
            f"{procedure} needs some time on test, but every time is zero. "
            "Record the times in a finer unit."
        )
    rows = table.failures > 0
    exposure = Exposure.of_sample(sample, table)
    return sample, Failures(table.times[rows], table.failures[rows], table.at_risk[rows], exposure)
