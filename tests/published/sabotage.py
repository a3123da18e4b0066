"""Break the library as the ledger sees it, by putting a distorting stand-in for each name."""

import sys
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from numbers import Number
from types import ModuleType

import numpy as np
import pandas as pd
import pytest

# These make the input of a row; they are not what it checks.
INPUTS = {"datasets", "simulate", "survival.censored_draws"}


@dataclass(frozen=True)
class Fault:
    """A change to every number, and maybe every verdict, that comes out of `target`."""

    change: object
    target: str = ""
    negates: bool = False
    reached: dict = field(default_factory=dict)  # its keys are the names that gave numbers


def _is_input(path):
    return path in INPUTS or path.split(".")[0] in INPUTS


def _genuine(value):
    # A statistic stays broken when it is handed to a simulation; a law or a fit is made whole.
    if isinstance(value, dict):
        return {key: _genuine(item) for key, item in value.items()}
    return value._real if isinstance(value, Broken) and not callable(value._real) else value


def _distorted(value, path, fault):
    hit = path.startswith(fault.target) and not _is_input(path)
    if isinstance(value, bool | np.bool_):
        return value != (hit and fault.negates)
    if isinstance(value, Number | np.ndarray | pd.Series | pd.DataFrame):
        fault.reached[path] = True
        return fault.change(value) if hit and np.asarray(value).dtype != bool else value
    if type(value) in {tuple, list}:
        return [_distorted(item, path, fault) for item in value]
    if isinstance(value, dict):
        return {key: _distorted(item, path, fault) for key, item in value.items()}
    if value is None or isinstance(value, str):
        return value
    if _is_input(path) and not callable(value):
        return value
    return (BrokenFunction if callable(value) else Broken)(value, path, fault)


class Broken:
    """Stands for a module or an object of the library."""

    def __init__(self, real, path, fault):
        self._real, self._path, self._fault = real, path, fault

    def __getattr__(self, name):
        value = getattr(self._real, name)
        if name.startswith("_") or name in {"dist", "args", "kwds"}:
            return value
        return _distorted(value, f"{self._path}.{name}", self._fault)

    def __bool__(self):
        return bool(_distorted(bool(self._real), self._path, self._fault))


class BrokenFunction(Broken):
    def __call__(self, *args, **options):
        result = self._real(*map(_genuine, args), **{k: _genuine(v) for k, v in options.items()})
        if _is_input(self._path):
            return result
        return _distorted(result, self._path, self._fault)


@contextmanager
def sabotaged(claim, fault):
    """Within the block, the module that holds `claim` calls a library with this fault."""
    [module] = [
        module
        for name, module in list(sys.modules.items())
        if name.startswith("lifetest.published.")
        and any(getattr(entry, "id", None) == claim.id for entry in getattr(module, "CLAIMS", ()))
    ]
    with pytest.MonkeyPatch.context() as patch:
        for name, value in list(vars(module).items()):
            is_module = isinstance(value, ModuleType)
            home = value.__name__ if is_module else getattr(value, "__module__", None) or ""
            library = home.startswith("lifetest.") and not home.startswith("lifetest.published")
            if home == module.__name__ and hasattr(value, "cache_clear"):
                patch.setattr(module, name, cache(value.__wrapped__))  # apart from the true values
            elif library and not isinstance(value, type):
                kind = BrokenFunction if callable(value) else Broken
                patch.setattr(module, name, kind(value, name, fault))
        yield
