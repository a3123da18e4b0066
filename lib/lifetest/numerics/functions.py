"""The call of a function that the user gave, with a check of what it returns."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from lifetest._checks import FloatArray

#: A function that is applied to each element of an array.
Function: TypeAlias = Callable[[FloatArray], Any]


def elementwise(name: str, function: Any, *arrays: FloatArray, constant: bool = True) -> FloatArray:
    """Apply a function to arrays of one shape. If `constant`, one number may stand for all."""
    try:
        with np.errstate(all="ignore"):
            values = np.asarray(function(*arrays), dtype=float)
    except (TypeError, ValueError) as error:
        takes = "a NumPy array" if len(arrays) == 1 else "two arrays"
        raise ValueError(
            f"{name} must be a function of {takes}; write np.where in place of if, or wrap it in "
            f"np.vectorize. It gave: {error}"
        ) from error
    if values.shape != arrays[0].shape and (values.ndim or not constant):
        raise ValueError(f"{name} must return one value for each element of the array it is given.")
    return values if values.ndim else np.full(arrays[0].shape, values)


def evaluate(
    name: str, function: Any, *arrays: FloatArray, constant: bool = True, advice: str = ""
) -> FloatArray:
    """Apply a function `elementwise`, and refuse what is not a finite number."""
    values = elementwise(name, function, *arrays, constant=constant)
    if (bad := ~np.isfinite(values)).any():
        found = f"{name} is {values[bad][0]} at {arrays[0][bad][0]:g}"
        raise ValueError(f"{found}; it must be finite. {advice}".strip())
    return values
