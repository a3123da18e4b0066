"""Integrals over all ages, for many integrands and component lives of very different lengths."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from scipy import special

from lifetest._checks import FloatArray
from lifetest.numerics.quadrature import Panels, subdivide

_LOG_RANGE = 700.0
_LEVELS = np.array([1e-9, 1e-4, 0.02, 0.25])
_NODES, _WEIGHTS = special.roots_legendre(12)
_GOAL, _ACCEPTED = 1e-10, 1e-6  # relative errors
_TINY = 1e-290  # a smaller integral has no relative accuracy
_MOST_PANELS = 2000  # to split in one round
UNRESOLVED = (
    "The integral over the components' distributions did not converge: one is too rough, or its "
    "tail too long. Simulate the lives instead, with System.life."
)


def landmarks(laws: Iterable[Any]) -> FloatArray:
    """Return log ages between which no law changes abruptly, out to the range of a float."""
    marks = []
    for law in laws:
        with np.errstate(all="ignore"):
            lower, upper, ends = np.log(law.ppf(_LEVELS)), np.log(law.isf(_LEVELS)), law.support()
            marks.append(np.log(ends))
        # On a binary grid, laws of like spread share their marks, however many laws there are.
        step = 2 ** np.floor(np.log2(np.clip(upper[-1] - lower[-1], 1e-15, 4.0)))
        marks += [np.floor(lower / step) * step, np.ceil(upper / step) * step]
    core = np.concatenate(marks)
    core = core[np.isfinite(core)]
    reach = min(np.ptp(core), 1.0) * 2.0 ** np.arange(-1, 64)
    spread = np.concatenate([core.min() - reach, core, core.max() + reach])
    return np.unique(np.clip(spread, -_LOG_RANGE, _LOG_RANGE))


def integrate(integrand: Callable[[FloatArray], FloatArray], edges: FloatArray) -> FloatArray:
    """Integrate each row of ``integrand(x)``, which is not negative, to a relative error.

    Gauss-Legendre panels are halved until each agrees with its halves. All panels of a round go
    through one call, since a call on a system costs much the same for one age as for a thousand;
    SciPy's adaptive rules make a call for each panel.
    """

    def rule(low: FloatArray, high: FloatArray) -> FloatArray:
        half = (high - low) / 2
        values = integrand((low[:, None] + half[:, None] * (_NODES + 1)).ravel())
        return values.reshape(len(values), len(low), -1) @ _WEIGHTS * half

    def tolerance(_: Panels, total: FloatArray) -> FloatArray:
        return _GOAL * np.maximum(total, _TINY)[:, None]

    panels, rough = subdivide(rule, edges, tolerance, max_panels=_MOST_PANELS)
    total, error = panels.fine.sum(axis=1), np.abs(rough.fine - rough.coarse).sum(axis=1)
    if not (error <= _ACCEPTED * np.maximum(total, _TINY)).all():
        raise ValueError(UNRESOLVED)
    return total
