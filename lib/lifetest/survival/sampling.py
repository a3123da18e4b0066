"""Samplers of censored and truncated lifetimes, for `lifetest.simulate`."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.laws.adapter import as_law
from lifetest.sample.columns import same_order
from lifetest.simulate.engine import Sampler


def censored_draws(
    law: Any,
    n: int,
    *,
    stop_time: ArrayLike | None = None,
    n_failures: int | None = None,
    censoring_law: Any = None,
    koziol_green: float | None = None,
    entry: ArrayLike | None = None,
) -> Sampler:
    r"""Make a sampler of censored samples of `n` lifetimes from `law`.

    Each unit is observed until :math:`Y = \min(X, C)`. The options are the kinds of censoring in
    Doksum and Yandell (1983, section 10). Where several are given, the earliest acts; with none,
    every unit fails.

    Parameters
    ----------
    law : SciPy distribution or fit
        The law of the lifetimes :math:`X`.
    n : int
        The count of units.
    stop_time : float or array_like, optional
        Type I censoring: the age at which observation ends. One age for each unit gives
        progressive Type I censoring.
    n_failures : int, optional
        Type II censoring: observation ends at this failure.
    censoring_law : SciPy distribution or fit, optional
        Random censoring: the law of :math:`C`, which is independent of :math:`X`.
    koziol_green : float, optional
        Random censoring with survival function :math:`G = S^b` for this :math:`b`. A share
        :math:`b/(1 + b)` of the units is censored.
    entry : float or array_like, optional
        Left truncation: the age at which each unit enters. Its lifetime and censoring time are
        drawn given that they exceed it.

    Returns
    -------
    callable
        ``sampler(rng, size)`` gives ``(times, failed)``, or ``(times, failed, entry)`` where
        `entry` is given, each of shape ``(size, n)``.

    Examples
    --------
    >>> sampler = lt.survival.censored_draws(stats.expon(), 20, n_failures=8)
    >>> times, failed = sampler(np.random.default_rng(1), 3)
    >>> failed.sum(axis=-1)
    array([8, 8, 8])
    >>> lt.Sample(times[0], failed[0]).censoring
    'type-ii'
    """
    n = _checks.count("n", n)
    law = _life_law("law", law)
    if censoring_law is not None:
        censoring_law = _life_law("censoring_law", censoring_law)
    if n_failures is not None:
        n_failures = _checks.count("n_failures", n_failures, maximum=n)
    if koziol_green is not None:
        koziol_green = _checks.positive("koziol_green", koziol_green)
    same_order(stop_time=stop_time, entry=entry)
    starts = None if entry is None else _ages("entry", entry, n)
    stops = np.full(n, np.inf) if stop_time is None else _ages("stop_time", stop_time, n)
    if starts is not None:
        if n_failures is not None:
            raise ValueError(
                "n_failures cannot be combined with entry, as the test might stop before a unit "
                "enters. Use stop_time."
            )
        impossible = starts >= stops
        for given in filter(None, [law, censoring_law]):
            impossible |= given.sf(starts) == 0
        why = "by that age every unit has failed or been censored. Give an earlier one"
        _checks.refuse_any("entry", starts, impossible, why)

    def sampler(rng: np.random.Generator, size: int) -> tuple[Any, ...]:
        shape = size, n

        def draw(law: Any, exponent: float | None = None) -> FloatArray:
            """Draw beyond the entries, from the survival function or that power of it."""
            if starts is None and exponent is None:
                return law.rvs(size=shape, random_state=rng)
            alive = 1.0 if starts is None else law.sf(starts)
            return law.isf(alive * np.exp(-rng.standard_exponential(shape) / (exponent or 1.0)))

        lives, ends = draw(law), np.broadcast_to(stops, shape)
        if censoring_law is not None:
            ends = np.minimum(ends, draw(censoring_law))
        if koziol_green is not None:
            ends = np.minimum(ends, draw(law, koziol_green))
        if n_failures is not None:
            seen = np.partition(np.where(lives <= ends, lives, np.inf), n_failures - 1, axis=-1)
            ends = np.minimum(ends, seen[:, n_failures - 1, None])
        observed = np.minimum(lives, ends), lives <= ends
        return observed if starts is None else (*observed, np.broadcast_to(starts, shape))

    return sampler


def _life_law(name: str, law: Any) -> Any:
    return as_law(name, law, kind="any", life=True, methods=("rvs", "isf"))


def _ages(name: str, values: ArrayLike, n: int) -> FloatArray:
    ages = _checks.vector(name, np.atleast_1d(values))
    if ages.size not in (1, n) or ages.min() < 0:
        raise ValueError(f"{name} must be one age, or one for each of {n} units, and not negative.")
    return np.broadcast_to(ages, n)
