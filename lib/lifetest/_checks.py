"""Argument checks, so that every module words its refusals and shapes its answers alike."""

import inspect
import math
import warnings
from collections.abc import Callable, Collection, Iterable
from numbers import Number, Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray = NDArray[np.float64]
BoolArray = NDArray[np.bool_]
IntArray = NDArray[np.int64]

_Option = TypeVar("_Option")

ALTERNATIVES = ("two-sided", "greater", "less")


def several(given: Any) -> tuple[Any, ...]:
    """Return the items of an argument that may be None, one value or many."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return tuple(given)
    return () if given is None else (given,)


def one_of(name: str, value: _Option, options: Collection[Any]) -> _Option:
    """Return `value` if it is among `options`."""
    if not any(isinstance(value, type(option)) and value == option for option in options):
        listed = ", ".join(repr(option) for option in options)
        raise ValueError(f"{name} must be one of {listed}; got {value!r}.")
    return value


def flag(name: str, value: object) -> bool:
    """Return `value` if it is True or False."""
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False; got {value!r}.")
    return bool(value)


def finite(name: str, value: Any) -> float:
    """Return `value` as a finite float."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number; got {value!r}.")
    return float(value)


def positive(name: str, value: Any) -> float:
    """Return `value` as a finite float above zero."""
    if finite(name, value) <= 0:
        raise ValueError(f"{name} must be above zero; got {value!r}.")
    return float(value)


def proportion(name: str, value: Any) -> float:
    """Return `value` as a float strictly between 0 and 1."""
    if not 0 < finite(name, value) < 1:
        raise ValueError(
            f"{name} must lie strictly between 0 and 1 (a share, not a percentage); got {value!r}."
        )
    return float(value)


def count(name: str, value: Any, *, minimum: int = 1, maximum: int | None = None) -> int:
    """Return `value` as an integer within the limits."""
    if isinstance(value, bool) or not (isinstance(value, int) or finite(name, value).is_integer()):
        raise ValueError(f"{name} must be a whole number; got {value!r}.")
    if value < minimum:
        raise ValueError(f"{name} must be at least {minimum:,}; got {value!r}.")
    if maximum is not None and value > maximum:
        raise ValueError(f"{name} must be at most {maximum:,}; got {value!r}.")
    return int(value)


def first(mask: BoolArray) -> int:
    """Return the position of the first true entry."""
    return int(np.argmax(mask))


def refuse_any(name: str, values: NDArray[Any], bad: BoolArray, why: str) -> None:
    """Name the first of the `values` that is `bad`, if one is."""
    if bad.any():
        value = values.item(i := first(bad))
        shown = f"{value:.15g}" if isinstance(value, float) else repr(value)
        raise ValueError(f"{name}[{i}] is {shown} (position {i}, counting from 0); {why}.")


def vector(name: str, values: ArrayLike, *, min_size: int = 1, copy: bool = True) -> FloatArray:
    """Return a flat array of finite floats, by default a copy, or name the first bad position."""
    if np.ma.is_masked(values):
        position = first(np.ma.getmaskarray(np.ma.asarray(values)))
        raise ValueError(f"{name}[{position}] is masked. Fill in or remove the missing values.")
    try:
        raw = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} must be a flat sequence of numbers.") from error
    if raw.ndim != 1:
        raise ValueError(
            f"{name} must be a one-dimensional list, array or Series of numbers; "
            f"got {type(values).__name__} of shape {raw.shape}."
        )
    if raw.dtype.kind in "mM":
        raise ValueError(
            f"{name} holds dates or durations. Convert them to numbers in a unit of your choice, "
            "for example (end - start) / np.timedelta64(1, 'h')."
        )
    if raw.dtype.kind not in "iuf":
        for position, value in enumerate(np.asarray(values, dtype=object)):
            if isinstance(value, bool | complex) or not isinstance(value, Number):
                raise ValueError(
                    f"{name}[{position}] is {value!r}, not a real number. Correct or remove it."
                )
    array = raw.astype(np.float64, copy=copy)
    if array.size < min_size:
        found = "is empty" if array.size == 0 else f"has only {array.size}"
        raise ValueError(f"{name} {found}; at least {min_size} value(s) are needed.")
    refuse_any(name, array, ~np.isfinite(array), "every value must be finite. Correct or remove it")
    return array


def numbers(name: str, values: ArrayLike) -> FloatArray:
    """Return a number, or an array of any shape, as finite floats."""
    try:
        array = np.asanyarray(values)
    except ValueError as error:
        raise ValueError(
            f"{name} must be a number, or an array with rows of one length."
        ) from error
    if array.ndim == 0:
        return np.asarray(finite(name, array.item()))
    return vector(name, array.ravel(), min_size=0).reshape(array.shape)


def positive_numbers(name: str, values: ArrayLike) -> FloatArray:
    """Return a number, or an array of any shape, as finite floats above zero."""
    array = numbers(name, values)
    if array.size:
        positive(name, float(array.min()))
    return array


def proportions(name: str, values: ArrayLike) -> FloatArray:
    """Return a number, or an array of any shape, as floats strictly between 0 and 1."""
    array = numbers(name, values)
    if array.size:
        proportion(name, float(array.min()))
        proportion(name, float(array.max()))
    return array


def unwrap(values: ArrayLike) -> Any:
    """Return a float for a single number, and an array otherwise."""
    array = np.asarray(values, dtype=float)
    return float(array) if array.ndim == 0 else array


def each(function: Callable[[float], float], values: FloatArray) -> Any:
    """Apply a function of one number to a number or to every entry of an array."""
    return unwrap(np.reshape([function(value) for value in values.ravel().tolist()], values.shape))


def error_rates(confidence_level: float, alternative: str) -> tuple[float, float]:
    """Return the chances that the lower and the upper limit miss; 0 for an open end."""
    alpha = 1 - proportion("confidence_level", confidence_level)
    one_of("alternative", alternative, ALTERNATIVES)
    if alternative == "two-sided":
        return alpha / 2, alpha / 2
    return (alpha, 0.0) if alternative == "greater" else (0.0, alpha)


def warn(message: str) -> None:
    """Warn at the line that called the library."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("lifetest."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, UserWarning, stacklevel=level)
