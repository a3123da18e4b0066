"""Each failure mode's share, and how it ages."""

from dataclasses import dataclass
from typing import Any

import numpy as np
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


@dataclass(frozen=True)
class Mode:
    mode: str
    n_failures: int
    age: float
    incidence: Figure | None
    shape: Figure | None
    ageing: str


def tabulate(sample: Sample, labels: NDArray[Any], columns: Columns, job: Job) -> list[Mode]:
    """Return each mode's failures, incidence and Weibull shape, the last within conditions."""
    table = modes.table(sample, labels, confidence_level=job.level, resolution=0)
    masked, found = [], []
    if caution := masking(tuple(table.index), table["failures"].to_numpy()):
        job.caution(f"{capital(caution)}.")
        masked = [mode for mode in table.index if masking((mode, "known cause"), np.ones(2, int))]
    for mode, row in table.iterrows():
        shape, incidence = (
            None if np.isnan(row[key]) else Figure(*row[[key, f"{key}_low", f"{key}_high"]])
            for key in ("shape", "incidence")
        )
        if shape and columns.names:
            shape = _shape(sample, columns, labels == mode, job.level)
        can_test = row["failures"] >= MIN_FAILURES and mode not in masked
        ageing = shape.ageing if shape and can_test else "untested"
        # Ageing counts only if it holds whether none of the masked failures is this mode's, or all.
        if masked and ageing.endswith("creasing"):
            widest = _shape(sample, columns, np.isin(labels, masked) | (labels == mode), job.level)
            ageing = ageing if widest and widest.ageing == ageing else "inconclusive"
        found.append(Mode(str(mode), int(row["failures"]), row["t"], incidence, shape, ageing))
    return found


def _shape(sample: Sample, columns: Columns, own: BoolArray, level: float) -> Figure | None:
    """Fit some failures, with the others censored at the last age when they were known to work."""
    low, high, entry, counts = sample.rows
    seen, high = own | (low > entry), np.where(own, high, np.inf)
    alone = Sample.intervals(low[seen], high[seen], entry=entry[seen], counts=counts[seen])
    if columns.names:
        return life.common_shape(Scales(alone, Columns(columns.table[seen], columns.n)), level)
    return life.parameter(fitting.fit(alone, resolution=0), "shape", level)
