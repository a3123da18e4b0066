"""Each failure mode's share, and how it ages."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lifetest import fitting, modes
from lifetest._checks import BoolArray
from lifetest.ageing.scales import Columns, Scales
from lifetest.ageing.verdict import MIN_FAILURES
from lifetest.modes.labels import masking
from lifetest.report import life
from lifetest.report.findings import Figure
from lifetest.report.job import Job
from lifetest.report.wording import capital
from lifetest.sample import Sample


class Mode:
    """A row of `modes.table`. Its `ageing` is judged by `tabulate`."""

    def __init__(self, row: pd.Series) -> None:
        self.mode, self.n_failures, self.age = str(row.name), int(row["failures"]), row["t"]
        self.incidence, self.shape = (
            None if np.isnan(row[key]) else Figure(*row[[key, f"{key}_low", f"{key}_high"]])
            for key in ("incidence", "shape")
        )
        self.ageing = "untested"


def tabulate(sample: Sample, labels: NDArray[Any], columns: Columns, job: Job) -> list[Mode]:
    """Return each mode's failures, incidence and Weibull shape, the last within conditions."""
    table = modes.table(sample, labels, confidence_level=job.level, resolution=0)
    masked, found = [], [Mode(row) for _, row in table.iterrows()]
    if caution := masking(tuple(table.index), table["failures"].to_numpy()):
        job.caution(f"{capital(caution)}.")
        masked = [mode for mode in table.index if masking((mode, "known cause"), np.ones(2, int))]
    for mode, one in zip(table.index, found, strict=True):
        if one.shape and columns.names:
            one.shape = _shape(sample, columns, labels == mode, job.level)
        if one.shape and one.n_failures >= MIN_FAILURES and mode not in masked:
            one.ageing = one.shape.ageing
        # Ageing counts only if it holds whether none of the masked failures is this mode's, or all.
        if masked and one.ageing.endswith("creasing"):
            widest = _shape(sample, columns, np.isin(labels, masked) | (labels == mode), job.level)
            one.ageing = one.ageing if widest and widest.ageing == one.ageing else "inconclusive"
    return found


def _shape(sample: Sample, columns: Columns, own: BoolArray, level: float) -> Figure | None:
    """Fit some failures, with the others censored at the last age when they were known to work."""
    low, high, entry, counts = sample.rows
    seen, high = own | (low > entry), np.where(own, high, np.inf)
    alone = Sample.intervals(low[seen], high[seen], entry=entry[seen], counts=counts[seen])
    if columns.names:
        return life.common_shape(Scales(alone, Columns(columns.table[seen], columns.n)), level)
    return life.parameter(fitting.fit(alone, resolution=0), "shape", level)
