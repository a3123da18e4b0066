"""Failures and time on test as functions of age: all that a rate estimate needs of a sample."""

import numpy as np

from lifetest._checks import FloatArray
from lifetest.sample import SampleLike, require
from lifetest.sample.exposure import Exposure
from lifetest.sample.risk import at_failures, risk_table


class Failures:
    """The distinct failure times, the counts failed and at risk there, and the time on test."""

    def __init__(self, data: SampleLike, procedure: str) -> None:
        sample = require(data, procedure, truncation=True, counts=True)
        table = risk_table(sample)
        if table.times[-1] == 0:
            raise ValueError(
                f"{procedure} needs some time on test, but every time is zero. "
                "Record the times in a finer unit."
            )
        self.n_failures, self.n_censored = sample.n_failures, sample.n_censored
        self.times, self.at_risk, self.failures = at_failures(table)
        #: The count of failures before each of the times, and in all.
        self.seen = np.append(0, np.cumsum(self.failures))
        self.exposure = Exposure.of_sample(sample, table)
        self.first, self.last = self.exposure.knots[[0, -1]].tolist()
        self._totals = np.append(0.0, np.cumsum(self.exposure.pieces))

    def spent(self, ages: FloatArray) -> FloatArray:
        """Return the time on test up to each age."""
        return np.interp(ages, self.exposure.knots, self._totals)
