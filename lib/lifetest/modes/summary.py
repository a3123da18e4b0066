"""One table of the modes, which gives what the data allow and says why the rest is blank."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetest import _checks
from lifetest.modes import incidence
from lifetest.modes.labels import labelled, masking, mode_index
from lifetest.modes.series import fit_each
from lifetest.sample import SampleLike
from lifetest.sample.steps import as_intervals

_INCIDENCE = ["incidence", "incidence_low", "incidence_high"]
_WEIBULL = ["shape", "shape_low", "shape_high", "scale"]


def table(
    sample: SampleLike,
    modes: ArrayLike,
    *,
    t: float | None = None,
    confidence_level: float = 0.95,
    resolution: float | None = None,
    rounding: str | None = None,
) -> pd.DataFrame:
    """Tabulate each mode's count of failures, cumulative incidence and Weibull fit.

    Parameters
    ----------
    sample, modes, resolution, rounding
        As in `fit`. The incidence takes rounded times as they were recorded.
    t : float, optional
        The age for the incidence; by default that of the last failure.
    confidence_level : float
        The level of the limits.

    Returns
    -------
    DataFrame
        A row for each mode, commonest first. The columns are `failures`, `t`, `incidence`,
        `incidence_low`, `incidence_high`, `shape`, `shape_low`, `shape_high`, `scale` and `note`.
        What the data cannot give is NaN, and the note, otherwise empty, says why. It also
        cautions against failures of unknown cause.

    Examples
    --------
    >>> rows = lt.modes.table([3, 9, 25, 60, 410, 480], ["seal"] * 4 + ["shaft"] * 2)
    >>> rows[["failures", "incidence", "shape"]].round(2)
           failures  incidence  shape
    mode
    seal          4       0.67   0.41
    shaft         2       0.33    NaN
    """
    data = labelled(sample, modes, "modes.table")
    level = _checks.proportion("confidence_level", confidence_level)
    rows = data.sample.rows
    as_intervals(data.sample, resolution, rounding)  # a bad argument is an error, and not a note
    age = float(rows.high[rows.failed].max()) if t is None else _checks.positive("t", t)
    result = pd.DataFrame({"failures": data.failures, "t": age}, mode_index(data.names))
    result[_INCIDENCE + _WEIBULL] = np.nan
    notes: list[list[str]] = [[] for _ in data.names]
    masked = masking(data.names, data.failures)
    shared = [f"{masked[0].upper()}{masked[1:]}."] if masked else []
    try:
        curves = incidence.estimate(data)
    except ValueError as error:
        shared.append(str(error))
    else:
        limits = curves.confidence_interval(age, confidence_level=level)
        result[_INCIDENCE] = np.transpose([curves.at(age), *limits])
        if result["incidence"].isna().all():
            shared.append(f"The data do not show the incidence at age {age:g}.")
        elif caution := incidence.caution(curves):
            shared.append(f"With late entry, {caution}.")
    try:
        model = fit_each(data, "weibull", resolution, rounding)
    except ValueError as error:
        shared.append(str(error))
    else:
        for k, (mode, part) in enumerate(model.fits.items()):
            if mode in model.notes:
                notes[k].append(f"{model.notes[mode].partition(',')[0].capitalize()}.")
            else:
                shapes = part.confidence_interval("shape", confidence_level=level)
                result.iloc[k, -len(_WEIBULL) :] = part.shape, *shapes, part.scale
    return result.assign(note=[" ".join(own + shared) for own in notes])
