"""Checks on the two laws of the model: the gaps between arrivals, and the lifetimes."""

import math
import numbers
from typing import Any

import numpy as np

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.laws.adapter import as_law


def duration_law(name: str, law: Any) -> Any:
    """Return a positive number as a float, or a frozen continuous law of positive times as is."""
    if isinstance(law, numbers.Real):
        return _checks.positive(name, law)
    return as_law(name, law, life=True, alternative="a number")


def finite_mean(name: str, law: Any) -> float:
    """Return the mean of what `duration_law` returned."""
    mean = law if isinstance(law, float) else float(law.mean())
    if not math.isfinite(mean):
        raise ValueError(f"{name} must have a finite mean; use a distribution with a lighter tail.")
    return mean


def draw(law: Any, rng: np.random.Generator, shape: tuple[int, ...]) -> FloatArray:
    """Draw from what `duration_law` returned."""
    return np.full(shape, law) if isinstance(law, float) else law.rvs(size=shape, random_state=rng)
