"""Records of quanta: the laws of their gaps and lives, simulation, and coincidences."""

import math
import numbers
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetest import _checks, simulate
from lifetest._checks import FloatArray
from lifetest.laws.adapter import as_law
from lifetest.sample.columns import same_length, same_order
from lifetest.simulate.engine import DEFAULT_SEED, RNG, generator

_LONGEST_RUN = 10_000_000  # arrivals, all of which are in memory at once
_ROUNDING = 8 * np.finfo(float).eps
_EVENTS = ["light", "new_light", "sensation"]


def find_coincidences(arrivals: ArrayLike, lifetimes: ArrayLike, k: int) -> pd.DataFrame:
    """Mark the arrivals at which `k` quanta are alive at once.

    A quantum is alive from its arrival until just before its end, so a repair that ends as the
    next begins does not overlap it. Of quanta that arrive together the longer-lived comes first.

    Parameters
    ----------
    arrivals : array_like
        The times of arrival, in any order.
    lifetimes : array_like or float
        How long each quantum lives; above zero.
    k : int
        The count that makes a coincidence, at least 2.

    Returns
    -------
    DataFrame
        One row for each quantum in order of arrival, indexed by its position in `arrivals`:

        - ``arrival``, ``end``: its span;
        - ``alive``: the count alive just after it arrives, itself included;
        - ``light``: that count is at least `k`;
        - ``new_light``: the ``k - 1`` quanta directly before it are all alive;
        - ``sensation``: the count has just risen to exactly `k`, so a coincidence begins.

    References
    ----------
    Runnenburg (1968), section 1 and equations (2.2) and (2.11).

    Examples
    --------
    >>> lt.rare_events.find_coincidences([0, 1, 3, 4], [9, 1, 2, 1], 2)
       arrival  end  alive  light  new_light  sensation
    0      0.0  9.0      1  False      False      False
    1      1.0  2.0      2   True       True       True
    2      3.0  5.0      2   True      False       True
    3      4.0  5.0      3   True       True      False
    """
    k = _checks.count("k", k, minimum=2)
    same_order(arrivals=arrivals, lifetimes=lifetimes)
    starts = _checks.vector("arrivals", arrivals)
    if np.ndim(lifetimes) == 0:
        lifetimes = np.full(starts.size, _checks.positive("lifetimes", lifetimes))
    spans = _checks.vector("lifetimes", lifetimes)
    same_length("lifetimes", spans.shape, starts.size, "arrivals")
    _checks.refuse_any("lifetimes", spans, spans <= 0, "it must be above zero")
    order = np.lexsort((-spans, starts))
    return _record(starts[order], spans[order], k).set_axis(order)


def simulate_quanta(
    gaps: Any, lifetime: Any, k: int, *, n: int, rng: RNG = DEFAULT_SEED
) -> pd.DataFrame:
    """Simulate one record of `n` quanta, starting in the dark at time 0.

    Parameters
    ----------
    gaps, lifetime : SciPy distribution, fit or float
        The laws of the times between arrivals and of the lifetimes; a number is a fixed time.
    k : int
        The count that makes a coincidence, at least 2.
    n : int
        The count of arrivals, at most ten million.
    rng : int, Generator or None
        The source of randomness.

    Returns
    -------
    DataFrame
        As from `find_coincidences`.

    References
    ----------
    Runnenburg (1968), section 1.

    Examples
    --------
    >>> record = lt.rare_events.simulate_quanta(stats.expon(), 0.5, 2, n=100_000)
    >>> print(record["light"].mean().round(1))  # 1 - exp(-0.5)
    0.4
    """
    gaps, lifetime = duration_law("gaps", gaps), duration_law("lifetime", lifetime)
    k = _checks.count("k", k, minimum=2)
    shape, stream = (_checks.count("n", n, maximum=_LONGEST_RUN),), generator(rng)
    return _record(np.cumsum(_draw(gaps, stream, shape)), _draw(lifetime, stream, shape), k)


def simulate_counts(
    gaps: Any,
    lifetime: Any,
    k: int,
    *,
    n: int | None = None,
    duration: float | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> pd.DataFrame:
    """Count the coincidences in many simulated records.

    Parameters
    ----------
    gaps, lifetime, k
        As in `simulate_quanta`.
    n : int, optional
        The count of arrivals in a record, at most ten million.
    duration : float, optional
        Instead of `n`, the time for which each record runs.
    n_resamples, rng, workers
        As in `lifetest.simulate.replicate`.

    Returns
    -------
    DataFrame
        One row for each record, with its counts of ``light``, ``new_light`` and ``sensation``;
        see `find_coincidences`.

    References
    ----------
    Runnenburg (1968), sections 2 and 4.

    Examples
    --------
    >>> counts = lt.rare_events.simulate_counts(stats.expon(scale=50), 1, 2, n=100)
    >>> print(counts["sensation"].mean().round())
    2.0
    """
    gaps, lifetime = duration_law("gaps", gaps), duration_law("lifetime", lifetime)
    k = _checks.count("k", k, minimum=2)
    if (n is None) == (duration is None):
        raise ValueError("Give either n, a count of arrivals, or duration, a span of time.")
    if n is None:
        horizon = _checks.positive("duration", duration)
        expected = horizon / finite_mean("gaps", gaps)
        if expected > _LONGEST_RUN:
            raise ValueError(
                f"A record would hold about {expected:.3g} arrivals, and the limit is "
                f"{_LONGEST_RUN:,}. Shorten the duration, or use rare_events.poisson_limit."
            )
        first, more = int(expected) + 1, int(2 * np.sqrt(expected)) + 4
    else:
        horizon, first, more = np.inf, _checks.count("n", n, maximum=_LONGEST_RUN), 0

    def sampler(stream: np.random.Generator, size: int) -> tuple[FloatArray, FloatArray]:
        blocks = [np.cumsum(_draw(gaps, stream, (size, first)), axis=-1)]
        while more and blocks[-1][:, -1].min() <= horizon:
            further = _draw(gaps, stream, (size, more * len(blocks)))
            blocks.append(blocks[-1][:, -1:] + np.cumsum(further, axis=-1))
        starts = np.concatenate(blocks, axis=-1)
        return starts, _draw(lifetime, stream, starts.shape)

    def totals(starts: FloatArray, spans: FloatArray) -> Any:
        events, watched = _events(starts, spans, k), starts <= horizon
        return np.transpose([np.sum(events[name] & watched, axis=-1) for name in _EVENTS])

    counts = simulate.replicate(totals, sampler, n_resamples=n_resamples, rng=rng, workers=workers)
    return pd.DataFrame(counts, columns=_EVENTS)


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


def _draw(law: Any, rng: np.random.Generator, shape: tuple[int, ...]) -> FloatArray:
    """Draw from what `duration_law` returned."""
    return np.full(shape, law) if isinstance(law, float) else law.rvs(size=shape, random_state=rng)


def _record(starts: FloatArray, spans: FloatArray, k: int) -> pd.DataFrame:
    events = {name: rows[0] for name, rows in _events(starts[None], spans[None], k).items()}
    return pd.DataFrame({"arrival": starts, "end": starts + spans, **events})


def _events(starts: FloatArray, spans: FloatArray, k: int) -> dict[str, Any]:
    """Classify each arrival, for rows of sorted arrival times."""
    size, n = starts.shape
    ends = starts + spans - _ROUNDING * (np.abs(starts) + spans)  # so that 0.1 + 0.2 ends by 0.3
    index = np.arange(n)
    # The first later arrival that finds each quantum dead, or n if there is none.
    gone = np.array([row.searchsorted(end) for row, end in zip(starts, ends, strict=True)])
    gone = np.maximum(gone, index + 1)
    cells = (gone + (n + 1) * np.arange(size)[:, None]).ravel()
    deaths = np.bincount(cells, minlength=size * (n + 1)).reshape(size, n + 1)[:, :n]
    alive = index + 1 - np.cumsum(deaths, axis=-1)
    light = alive >= k
    new_light = light.copy()
    for lag in range(1, min(k, n)):
        new_light[:, lag:] &= gone[:, :-lag] > index[lag:]
    return {"alive": alive, "light": light, "new_light": new_light, "sensation": alive == k}
