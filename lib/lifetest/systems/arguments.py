"""Arguments that give each component a value: one for all, or a mapping by name."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetest._checks import FloatArray, unwrap
from lifetest.systems.diagrams import chunks

#: A number or array for all components alike, or one for each name. A Series or a DataFrame is a
#: mapping, by its index or its columns.
Values: TypeAlias = ArrayLike | Mapping[str, ArrayLike]
_MAPPINGS = Mapping, pd.Series, pd.DataFrame

#: What a kind of value must be, and the test of it.
Kind: TypeAlias = tuple[str, Callable[[FloatArray], Any]]

PROBABILITY: Kind = "a probability from 0 to 1", lambda x: (x >= 0) & (x <= 1)
STATE: Kind = "1 or True (works), or 0 or False (failed)", lambda x: (x == 0) | (x == 1)
TIME: Kind = "a time of zero or more", lambda x: x >= 0
FINITE_TIME: Kind = "a finite time of zero or more", lambda x: (x >= 0) & (x < np.inf)


def listed(names: Sequence[Any], most: int = 5) -> str:
    """Quote the first few names."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(repr, names[:most])) + more


def refuse_strangers(label: str, given: Sequence[Any], names: Sequence[str]) -> None:
    """Refuse a name that is not a component's: it is most likely misspelt."""
    known = set(names)
    if strangers := [name for name in given if name not in known]:
        raise ValueError(
            f"{label} names {listed(strangers)}, not among the components ({listed(names)}). "
            "Correct the spelling, or pass the system's own components only."
        )


def by_name(label: str, values: Any, names: Sequence[str]) -> list[Any]:
    """Return one value for each name."""
    if not isinstance(values, _MAPPINGS):
        return [values] * len(names)
    given = dict(values.items())
    if len(given) < len(values.keys()):
        raise ValueError(f"{label} names a component twice. Give each one value.")
    if missing := [name for name in names if name not in given]:
        raise ValueError(
            f"{label} has no value for {listed(missing)}. Give every component a value by name."
        )
    refuse_strangers(label, list(given), names)
    return [given[name] for name in names]


def numbers(label: str, values: Any, kind: Kind) -> FloatArray:
    """Return an array of floats of the kind, or name the first that is not."""
    wanted, valid = kind
    try:
        raw = np.asarray(values)
    except ValueError:
        raw = np.asarray(None)
    if raw.dtype.kind not in "biuf" or np.ma.is_masked(values):
        raise ValueError(f"{label} must be {wanted}, or an array of such; got {values!r}.")
    array = raw.astype(np.float64, copy=False)
    if not (good := valid(array)).all():
        where = np.unravel_index(np.argmin(good), array.shape)
        position = "".join(f"[{i}]" for i in where)
        raise ValueError(f"{label}{position} must be {wanted}; got {array[where]}.")
    return array


class Cases:
    """An argument that gives each component a number or an array, broadcast but not copied."""

    def __init__(self, label: str, values: Values, names: Sequence[str], kind: Kind) -> None:
        if isinstance(values, _MAPPINGS):
            pairs = zip(names, by_name(label, values, names), strict=True)
            arrays = [numbers(f"{label}[{name!r}]", value, kind) for name, value in pairs]
        else:
            arrays = [numbers(label, values, kind)] * len(names)
        shapes = {array.shape for array in arrays}
        try:
            self.shape = shape = np.broadcast_shapes(*shapes)
        except ValueError:
            raise ValueError(
                f"The arrays in {label} have shapes {listed(sorted(shapes))}, which do not "
                "broadcast. Give each component one number, or an array of one common length."
            ) from None
        self.arrays = [a if a.shape == shape else np.broadcast_to(a, shape) for a in arrays]

    def map(self, function: Callable[[FloatArray], Any], n_rows: int, *n_results: int) -> Any:
        """Apply `function`, which holds `n_rows` rows, to a few columns of cases at a time."""
        results = np.empty((*n_results, self.arrays[0].size))
        for run in chunks(results.shape[-1], n_rows):
            results[..., run] = function(np.array([array.flat[run] for array in self.arrays]))
        return unwrap(results.reshape(n_results + self.shape))


def one_each(label: str, values: Values, names: Sequence[str], kind: Kind) -> FloatArray:
    """Check an argument that gives each component one number."""
    if (checked := Cases(label, values, names, kind)).shape:
        raise ValueError(
            f"{label} must be one number for each component, by name, or one for all; got arrays "
            f"of shape {checked.shape}. Make a call for each case."
        )
    return np.array(checked.arrays)


def labelled(values: FloatArray, names: Sequence[str], title: str, index: Any = None) -> Any:
    """Label one value for each component as a Series, or one row of them as a DataFrame."""
    components = pd.Index(names, name="component")
    if values.ndim == 1:
        return pd.Series(values, index=components, name=title)
    return pd.DataFrame(values.T, index=index, columns=components)
