"""A limit for the life of a group that has no estimate, as when none of its units failed."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from lifetest._checks import FloatArray
from lifetest.fitting.relations import Term
from lifetest.likelihood.maximum import climb
from lifetest.likelihood.model import Model
from lifetest.likelihood.profile import Profile
from lifetest.numerics.roots import rising_root
from lifetest.sample.lifetimes import SampleRows

_FARTHEST = 200.0  # the log of a ratio of lives that stands for zero or infinity


def bound(
    profile: Profile,
    terms: Sequence[Term],
    whole: tuple[SampleRows, pd.DataFrame],
    group: tuple[Term, Any],
    change: FloatArray,
    error: float,
) -> float:
    """Return the one finite limit of the group's coefficient plus ``change @ coefficients``.

    It is where the likelihood, at its best over everything else, has fallen to `error` times its
    least upper bound. For two groups of exponential lives that is the exact conditional limit.
    To hold the sum at a value is to divide the group's ages by its exponential.
    """
    (rows, table), (owner, level), fitted = whole, group, profile.model
    own = owner.codes(table[owner.name]) == owner.groups.index(level)
    for term in terms:
        if term is not owner:  # the rows of another such group fit whatever this one does
            own &= term.codes(table[term.name]) < len(term.groups) - len(term.unbounded)
    sign = math.copysign(1, owner.unbounded[level])
    if not own.any():
        return -sign * math.inf
    x = np.hstack([term.design(table[term.name][own]) for term in terms]) - change
    conditions = np.vstack([fitted.conditions, x])

    def excess(value: float) -> float:
        moved = [*(ages[own] * math.exp(-value) for ages in rows[:3]), rows.counts[own]]
        both = SampleRows._make(map(np.concatenate, zip(fitted.rows, moved, strict=True)))
        height = climb(Model(fitted.family, both, conditions)).value
        return sign * (max(height - profile.top.value, -1e3) - math.log(error))

    return rising_root(excess, 0.0, 0.5, reach=_FARTHEST, xtol=1e-8)
