"""Systems from blocks, from path or cut sets, and from a structure function."""

import inspect
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np

from lifetest import _checks
from lifetest._checks import BoolArray
from lifetest.systems import diagrams
from lifetest.systems.gates import Gate
from lifetest.systems.structure import System, as_part

_FUNCTION_LIMIT = 20


def series(*parts: System | str) -> System:
    r"""Make a system that works while all its `parts` work: :math:`\phi(x) = \min_i x_i`.

    Each part is a component's name or a `System`.

    Examples
    --------
    >>> lt.systems.series("motor", "pump").reliability({"motor": 0.5, "pump": 0.75})
    0.375
    """
    return k_out_of_n(len(parts), *parts)


def parallel(*parts: System | str) -> System:
    r"""Make a system that works while any of its `parts` works: :math:`\phi(x) = \max_i x_i`.

    Each part is a component's name or a `System`.

    Examples
    --------
    >>> lt.systems.parallel("mains", "battery").reliability({"mains": 0.5, "battery": 0.75})
    0.875
    """
    return k_out_of_n(1, *parts)


def k_out_of_n(k: int, *parts: System | str) -> System:
    """Make a system that works while at least `k` of its `parts` work.

    Parameters
    ----------
    k : int
        From 1 (parallel) to the count of parts (series).
    *parts : str or System
        Components' names, or subsystems. A part that is given twice counts twice.

    References
    ----------
    Birnbaum (1968), section 2.2.1.

    Examples
    --------
    >>> lt.systems.k_out_of_n(2, "a", "b", "c").reliability(0.75)
    0.84375
    """
    if not parts:
        raise ValueError("A system needs at least one part: a component's name or a System.")
    inputs = tuple(as_part(part) for part in parts)
    return System(Gate(_checks.count("k", k, maximum=len(parts)), inputs))


def from_path_sets(path_sets: Iterable[Iterable[str]]) -> System:
    """Make a system that works while every component of some one of the `path_sets` works.

    The sets need not be minimal.

    Examples
    --------
    >>> paths = [["a", "d"], ["b", "e"], ["a", "c", "e"], ["b", "c", "d"]]
    >>> round(lt.systems.from_path_sets(paths).reliability(0.9), 6)
    0.97848
    """
    return parallel(*(series(*members) for members in _sets("path_sets", path_sets)))


def from_cut_sets(cut_sets: Iterable[Iterable[str]]) -> System:
    """Make a system that fails when every component of some one of the `cut_sets` has failed.

    The sets need not be minimal.

    Examples
    --------
    >>> lt.systems.from_cut_sets([["pump"], ["a", "b"]]).unreliability(0.5)
    0.625
    """
    return series(*(parallel(*members) for members in _sets("cut_sets", cut_sets)))


def _collection(label: str, items: Any, key: Callable[[Any], Any] = str) -> list[Any]:
    if isinstance(items, str) or not isinstance(items, Iterable):
        raise ValueError(f"{label} must be a list or set; got {items!r}. Put it in brackets.")
    # Python's sets change their order from run to run; results must not.
    members = sorted(items, key=key) if isinstance(items, set | frozenset) else list(items)
    if not members:
        raise ValueError(f"{label} is empty; a coherent system can both work and fail.")
    return members


def _sets(label: str, sets: Any) -> list[list[Any]]:
    outer = _collection(label, sets, key=lambda members: str(_collection(label, members)))
    return [_collection(f"{label}[{i}]", members) for i, members in enumerate(outer)]


def from_function(function: Callable[..., Any], components: Iterable[str]) -> System:
    r"""Make a system from its structure function, and check that it is coherent.

    Coherent means that :math:`\phi(0) = 0`, :math:`\phi(1) = 1`, and that no repair stops a
    working system (Birnbaum 1968, section 1.2).

    Parameters
    ----------
    function : callable
        Takes one state, 0 or 1, for each component and returns whether the system works.
    components : sequence of str
        The names, in the order of the arguments. The function is called at every state vector,
        so more than 20 are refused.

    Raises
    ------
    ValueError
        If the function is not coherent. The message gives a state that shows it.

    Examples
    --------
    >>> supply = lambda a, b, c: 60 * a + 40 * b + 40 * c >= 100  # pumps of unequal capacity
    >>> s = lt.systems.from_function(supply, ["large", "left", "right"])
    >>> s.structural_importance().tolist()
    [0.75, 0.25, 0.25]
    """
    names = _collection("components", components)
    if isinstance(components, set | frozenset) or not callable(function):
        raise ValueError("Give a function, and a list of names in the order of its arguments.")
    if not all(isinstance(name, str) and name for name in names) or len(set(names)) < len(names):
        raise ValueError(f"components must be distinct, non-empty strings; got {names!r}.")
    if len(names) > _FUNCTION_LIMIT:
        raise ValueError(
            f"from_function tries every state, so it takes at most {_FUNCTION_LIMIT} components; "
            f"got {len(names)}. Use blocks or from_network, or add subsystems with System.replace."
        )
    try:
        with suppress(ValueError):  # a built-in such as max does not declare its arguments
            inspect.signature(function).bind(*names)
    except TypeError:
        raise ValueError(
            f"function must take {len(names)} states, one for each component, but takes "
            f"{inspect.signature(function)}. To get them as one vector x, write lambda *x: ..."
        ) from None
    outcomes = []
    for states in product((0, 1), repeat=len(names)):
        outcomes.append(outcome := function(*states))
        if getattr(outcome, "ndim", 0) or outcome not in (0, 1):
            raise ValueError(f"function{states} is {outcome!r}; it must be 0, 1, False or True.")
    table = np.array(outcomes, dtype=bool).reshape((2,) * len(names))
    _require_coherent(table, names)
    return System(Gate(diagrams.from_truth_table(table), tuple(names)))


def _require_coherent(table: BoolArray, names: list[str]) -> None:
    for axis, name in enumerate(names):
        harmed = table.take(0, axis) & ~table.take(1, axis)
        if harmed.any():
            others = [other for other in names if other != name]
            states = np.unravel_index(np.argmax(harmed), harmed.shape)
            working = [other for other, state in zip(others, states, strict=True) if state]
            raise ValueError(
                f"The function is not coherent: with only {working} working the system works, "
                f"and repairing {name!r} stops it. Check that 1 means working throughout."
            )
    if table.all() or not table.any():
        raise ValueError(
            f"The function is not coherent: the system {'always' if table.all() else 'never'} "
            "works, whatever the states of its components."
        )
