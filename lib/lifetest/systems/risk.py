"""The importances of risk analysis, each a ratio to the system's chance of failing."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.systems import arguments, cut_unions, probability
from lifetest.systems.diagrams import chunks
from lifetest.systems.modules import Module

_SMALLEST = 1e-300
_TRY_HARDER = "Pass fussell_vesely=True to try regardless, which can take minutes."
_AT_LIMIT = "Its diagrams pass the limit on nodes or on memory."


def measures(
    modules: Sequence[Module],
    names: Sequence[str],
    p: FloatArray,
    q: FloatArray,
    fussell_vesely: bool | str,
) -> pd.DataFrame:
    """Return the table of `System.importance`."""
    _, fails, slopes = probability.evaluate(modules, p[:, None], q[:, None], importance=True)
    risk, birnbaum = float(fails[0]), slopes[:, 0]
    if risk < _SMALLEST:
        raise ValueError(
            f"The system's chance of failing is {risk:.3g}, and these importances are ratios to "
            f"it, so it must be {_SMALLEST:g} or more. birnbaum_importance has no such need."
        )
    criticality = np.minimum(q * (birnbaum / risk), 1)
    table = {"birnbaum": birnbaum, "criticality": criticality}
    if fussell_vesely:
        unions = cut_unions.chances(modules, p, q, bounded=fussell_vesely == "auto")
        table["fussell_vesely"] = np.minimum(unions / risk, 1)
        if missing := [names[i] for i in np.flatnonzero(np.isnan(unions)).tolist()]:
            _checks.warn(
                f"Exact Fussell-Vesely importance is too costly for {len(missing):,} of the "
                f"{len(names):,} components ({arguments.listed(missing, 3)}), and is NaN for them. "
                "It lies between criticality and q * achievement_worth. The other columns are "
                f"complete and exact. {_TRY_HARDER if fussell_vesely == 'auto' else _AT_LIMIT}"
            )
    table["achievement_worth"] = 1 + p * (birnbaum / risk)

    # Subtract each component's part of the risk; where that would lose a digit, evaluate afresh.
    left, leaders = risk * (1 - criticality), np.flatnonzero(criticality > 0.5)
    for run in chunks(len(leaders), probability.width(modules, len(p))):
        perfect = np.arange(len(p))[:, None] == leaders[run]
        chances = np.where(perfect, 1.0, p[:, None]), np.where(perfect, 0.0, q[:, None])
        left[leaders[run]] = probability.evaluate(modules, *chances)[1]
    with np.errstate(divide="ignore"):
        table["reduction_worth"] = risk / left
    return pd.DataFrame(table, index=pd.Index(names, name="component"))
