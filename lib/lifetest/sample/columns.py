"""Checks on the columns that a sample is made from. Each refusal names the position."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifetest import _checks
from lifetest._checks import BoolArray, FloatArray, IntArray

#: The most units in one sample: beyond it a float no longer holds every whole number.
MAX_COUNT = 2**53


def same_order(**columns: Any) -> None:
    """Refuse pandas objects that have the same labels in different orders."""
    indexes = {name: getattr(values, "index", None) for name, values in columns.items()}
    labelled: Any = [(name, index) for name, index in indexes.items() if hasattr(index, "equals")]
    for name, theirs in labelled[1:]:
        first, labels = labelled[0]
        if not labels.equals(theirs) and len(labels) == len(theirs) and labels.isin(theirs).all():
            raise ValueError(
                f"{first} and {name} have the same labels in a different order. Sort them "
                "together, or pass arrays to match them by position."
            )


def same_length(name: str, shape: tuple[int, ...], n: int, partner: str = "times") -> None:
    """Refuse a column that does not have one value for each of `n` rows."""
    if len(shape) != 1:
        raise ValueError(f"{name} must be a flat sequence with one value for each of {n} rows.")
    if shape[0] != n:
        raise ValueError(
            f"{partner} has length {n} but {name} has length {shape[0]}, so position "
            f"{min(n, shape[0])} has no partner. Give one value for each row."
        )


def ages(name: str, values: ArrayLike) -> FloatArray:
    """Return a fresh array of finite ages."""
    array = _checks.vector(name, values)
    if array.min() > 0:
        return array
    _checks.refuse_any(name, array, array < 0, "an age cannot be negative. Correct or remove it")
    return np.abs(array)  # turns -0.0 into 0.0


def open_ended_ages(name: str, values: ArrayLike, end: float) -> FloatArray:
    """Return ages among which `end`, an infinity, stands for a bound that is absent."""
    raw = np.asanyarray(values)
    if raw.ndim != 1 or raw.dtype.kind not in "fO":
        return ages(name, values)
    absent = np.array(
        [isinstance(v, float) and v == end for v in raw] if raw.dtype.kind == "O" else raw == end,
        dtype=bool,
    )
    filled = raw.copy()
    filled[absent] = 0.0
    try:
        array = ages(name, filled)
    except ValueError as error:
        if "negative" in str(error):
            raise
        usual = "inf for a unit that has not failed" if end > 0 else "0 for an unknown start"
        raise ValueError(f"{error} Write {usual}.") from None
    array[absent] = max(end, 0.0)
    return array


def flags(name: str, values: ArrayLike, n: int, partner: str = "times") -> BoolArray:
    """Return booleans from booleans or from 0 and 1. Other codes are never guessed."""
    raw = np.asarray(values)
    same_length(name, raw.shape, n, partner)
    if np.ma.is_masked(values):
        position = _checks.first(np.ma.getmaskarray(np.ma.asarray(values)))
        raise ValueError(f"{name}[{position}] is masked. Fill in or remove the missing values.")
    if raw.dtype.kind == "b":
        return raw.copy()
    if raw.dtype.kind in "iuf":
        bad = (raw != 0) & (raw != 1)
    else:
        raw = np.asarray(values, dtype=object)
        plain = bool | int | float | np.bool_ | np.number
        bad = np.array([not (isinstance(flag, plain) and flag in (0, 1)) for flag in raw])
    why = (
        "only True/False and 1/0 are taken, and coding is never guessed. Recode the status, for "
        f"example {name}=(status == 2) if 2 marks a failure"
    )
    _checks.refuse_any(name, raw, bad, why)
    return raw.astype(bool)


def counts(values: ArrayLike, n: int, partner: str = "times") -> IntArray:
    """Return whole numbers of units, not all zero."""
    array = _checks.vector("counts", values)
    same_length("counts", array.shape, n, partner)
    why = "a count of units is a whole number and not negative. Weights are not taken"
    _checks.refuse_any("counts", array, (array < 0) | (array != np.floor(array)), why)
    if not 0 < (total := array.sum()) < MAX_COUNT:
        raise ValueError(
            f"The counts add up to {total:g}; a sample holds 1 to {MAX_COUNT:.3g} units."
        )
    return array.astype(np.int64)
