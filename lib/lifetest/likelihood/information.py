"""The covariance of a fit: from differences of its likelihood, and as a labelled table."""

from collections.abc import Callable
from functools import lru_cache
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from lifetest._checks import FloatArray

_STEP = 3e-4


def labelled(covariance: FloatArray, names: tuple[str, ...]) -> Any:
    """Return a covariance as a DataFrame."""
    import pandas as pd

    return pd.DataFrame(covariance, labels(names).view(), labels(names).view(), copy=False)


@lru_cache(maxsize=64)
def labels(names: tuple[str, ...]) -> Any:
    """Return an Index to take views of. Making one takes as long as a small fit."""
    import pandas as pd

    return pd.Index(names)


def curvature(
    function: Callable[[FloatArray], float], point: FloatArray, steps: FloatArray
) -> FloatArray:
    """Return the second central differences of a function along the rows of `steps`."""
    matrix = np.empty_like(steps)
    for i, j in combinations_with_replacement(range(point.size), 2):
        along, across = steps[i] + steps[j], steps[i] - steps[j]
        a, b, c, d = (function(point + move) for move in (across, -across, along, -along))
        matrix[i, j] = matrix[j, i] = -(a + b - c - d) / 4
    return matrix


def numerical_covariance(
    log_likelihood: Callable[[FloatArray], float], top: FloatArray, sizes: FloatArray
) -> FloatArray:
    """Invert the observed information. The likelihood bends over the distances `sizes`."""
    steps = np.diag(_STEP * sizes)
    information = -curvature(log_likelihood, top, steps)
    if not np.isfinite(information).all() or np.linalg.eigvalsh(information)[0] <= 0:
        raise ValueError(
            "The likelihood is flat or has an edge at this estimate, so there is no covariance. "
            "Fix a parameter, or fit a simpler distribution."
        )
    return steps @ np.linalg.inv(information) @ steps
