"""Chunked, seeded, parallel replication of a statistic."""

from collections.abc import Callable
from functools import partial
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lifetest import _checks

#: The seed behind every ``rng=`` argument unless the caller gives another.
DEFAULT_SEED = 19_830_424

#: A seed, a generator, or None for fresh entropy.
RNG: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None
Sampler: TypeAlias = Callable[[np.random.Generator, int], Any]
Statistic: TypeAlias = Callable[..., Any]

_CHUNK_VALUES = 2**17  # a megabyte of floats, which stays in the processor's cache
_CHUNK_SAMPLES = 1000  # so that slow statistics of small samples still spread over workers
_PROGRESS_DELAY = 3.0  # seconds


def generator(rng: RNG) -> np.random.Generator:
    """Return the generator that an ``rng=`` argument stands for."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"rng must be a non-negative integer seed, a numpy Generator or None; got {rng!r}."
        ) from error


def check_workers(workers: int | None) -> int | None:
    """Return the count of processes that a ``workers=`` argument asks for."""
    if workers is None:
        return None
    whole = isinstance(workers, Integral) or _checks.finite("workers", workers).is_integer()
    if not whole or workers == 0:
        raise ValueError(
            f"workers must be a count of processes, -1 for all cores, or None; got {workers!r}."
        )
    return int(workers)


def draws(law: Any, n: int) -> Sampler:
    """Make a sampler of complete samples of size `n` from a SciPy law or a fit.

    Examples
    --------
    >>> sampler = lt.simulate.draws(stats.weibull_min(2), 10)
    >>> sampler(np.random.default_rng(1), 3).shape
    (3, 10)
    """
    from lifetest.laws.adapter import as_law  # loads scipy.stats, which is slow

    n = _checks.count("n", n)
    law = as_law("law", law, kind="any", single=False, methods=("rvs",))
    return lambda rng, size: law.rvs(size=(size, n), random_state=rng)


def each(function: Callable[..., Any]) -> Statistic:
    """Turn a function of one sample into a statistic of many, by a Python loop.

    Use it to study a whole procedure exactly as a user calls it.

    Examples
    --------
    >>> lt.simulate.each(max)(np.array([[1, 5], [7, 2]]))
    array([5, 7])
    """
    return lambda *arrays: np.array([function(*rows) for rows in zip(*arrays, strict=True)])


def replicate(
    statistic: Statistic,
    sampler: Sampler,
    *,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
    chunk_size: int | None = None,
    progress: bool = True,
) -> NDArray[Any]:
    """Compute a statistic on many simulated samples.

    The work is cut into chunks of about a megabyte of data, each with a random stream of its own.
    The cut depends on the sample size alone, so any count of workers gives the same numbers.

    Parameters
    ----------
    statistic : callable
        Takes what `sampler` returns and gives one number, or one array, for each sample.
    sampler : callable
        ``sampler(rng, size)``; see `draws`.
    n_resamples : int
        The count of simulated samples.
    rng : int, Generator or None
        The source of randomness. None gives different numbers at each call.
    workers : int, optional
        Processes to use; -1 for all cores. By default one, or what an enclosing
        ``joblib.parallel_config`` says, which is also how to choose a cluster back end.
    chunk_size : int, optional
        Samples in a chunk, for a statistic that needs much more memory than its input.
    progress : bool
        Whether a run of more than three seconds shows a progress bar.

    Returns
    -------
    ndarray
        The results, with `n_resamples` entries along the first axis.

    Examples
    --------
    >>> sampler = lt.simulate.draws(stats.expon(), 25)
    >>> means = lt.simulate.replicate(lambda x: x.mean(axis=-1), sampler)
    >>> print(means.shape, means.std().round(2))
    (9999,) 0.2
    """
    from joblib import Parallel, delayed, wrap_non_picklable_objects
    from joblib.parallel import get_active_backend
    from tqdm import tqdm

    n_resamples = _checks.count("n_resamples", n_resamples)
    step = _chunk_size(sampler) if chunk_size is None else _checks.count("chunk_size", chunk_size)
    entropy = generator(rng).integers(2**63, size=2).tolist()
    # The multiprocessing back end can neither pickle a closure nor hand back chunks as they end.
    run = wrap_non_picklable_objects(partial(_run_chunk, statistic, sampler), keep_wrapper=False)
    streams = getattr(get_active_backend()[0], "supports_return_generator", False)
    parallel = Parallel(check_workers(workers), return_as="generator" if streams else "list")
    starts = range(0, n_resamples, step)
    chunks = parallel(delayed(run)(entropy, at, min(step, n_resamples - at)) for at in starts)
    # Leaving `disable` unset lets the TQDM_DISABLE environment variable silence the bar.
    quiet = {} if progress else {"disable": True}
    results = []
    with tqdm(total=n_resamples, unit="sample", delay=_PROGRESS_DELAY, leave=False, **quiet) as bar:
        for chunk in chunks:
            results.append(chunk)
            bar.update(len(chunk))
    return np.concatenate(results)


def as_arrays(drawn: Any) -> tuple[Any, ...]:
    """Return what a sampler drew as a tuple, even if it is one array."""
    return drawn if isinstance(drawn, tuple) else (drawn,)


def _chunk_size(sampler: Sampler) -> int:
    if not callable(sampler) or hasattr(sampler, "rvs"):
        raise ValueError(
            "sampler must be a function sampler(rng, size). Make one from a SciPy distribution "
            "with simulate.draws(law, n)."
        )
    width = sum(np.size(array) for array in as_arrays(sampler(np.random.default_rng(0), 1)))
    return min(max(_CHUNK_VALUES // max(width, 1), 1), _CHUNK_SAMPLES)


def _run_chunk(
    statistic: Statistic, sampler: Sampler, entropy: list[int], start: int, size: int
) -> NDArray[Any]:
    seed = np.random.SeedSequence(entropy, spawn_key=(start,))
    # A copy, since a result that is a view would keep its whole chunk of samples alive.
    values = np.array(statistic(*as_arrays(sampler(np.random.default_rng(seed), size))))
    if values.shape[:1] != (size,):
        raise ValueError(
            f"The statistic gave shape {values.shape} for {size} samples. It must work over the "
            "last axis (axis=-1); wrap a function of a single sample in simulate.each."
        )
    return values
