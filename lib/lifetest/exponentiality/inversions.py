"""The Proschan-Pyke test, which counts the pairs of spacings that are in falling order."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lifetest import _checks
from lifetest._checks import FloatArray, IntArray
from lifetest.exponentiality import time_on_test
from lifetest.exponentiality.null_laws import Simulation, conclude
from lifetest.exponentiality.time_on_test import Spacings
from lifetest.numerics.functions import elementwise
from lifetest.numerics.runs import runs
from lifetest.pvalues import Observed, Resampling, Tails
from lifetest.results import TestResult
from lifetest.sample import Sample, SampleLike
from lifetest.simulate.engine import DEFAULT_SEED, RNG

Kernel: TypeAlias = Callable[[FloatArray, FloatArray], Any]

EXACT_AUTO = 300  # the exact law takes time cubic in the count of failures
EXACT_LIMIT = 2000
KERNEL_LIMIT = 1000  # a general kernel is evaluated at every pair of every simulated sample

_CACHED_VALUES = 2**17  # a permutation this long is counted within the processor's cache
_GROUP = 64  # among this many values, it is quickest to compare every pair


def proschan_pyke_test(
    sample: SampleLike,
    *,
    kernel: Kernel | None = None,
    alternative: str = "ifr",
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> TestResult:
    r"""Test for a constant failure rate by counting the pairs of spacings that fall.

    The statistic :math:`V_n` is the count of pairs :math:`i < j` with :math:`D_i \ge D_j`. Under
    the null hypothesis it has mean :math:`r(r - 1)/4` and variance :math:`r(r - 1)(2r + 5)/72`.
    Large values point to an increasing rate. It takes time :math:`O(r \log r)`.

    A tie counts as a fall, as in the paper, and rounded times give many tied spacings. No other
    test depends so much on `resolution`.

    Parameters
    ----------
    sample : Sample or array_like
        Lifetimes with at least 2 failures, which may be right-censored and left-truncated.
    kernel : callable, optional
        Use :math:`G_n = \sum_{1 < i < j} g(D_i, D_j)` instead, for a function ``g(x, y)`` of
        arrays that rises in x and falls in y. The spacings are first divided by their mean, so
        that the unit of time does not matter. The p-value is simulated, for 3 to 1,000 failures.
    method : {"auto", "exact", "monte-carlo", "asymptotic"}
        ``"auto"`` is exact up to 300 failures and normal beyond; ``"exact"`` goes to 2,000.
    alternative, resolution, rounding, n_resamples, rng, workers
        As in `ttt_test`.

    References
    ----------
    Proschan and Pyke (1967), sections 1 and 2, and equation (4.1).

    Examples
    --------
    >>> result = lt.exponentiality.proschan_pyke_test(lt.datasets.tractor_brakes())
    >>> result.statistic, f"{result.pvalue:.3g}"
    (3446.0, '0.000473')
    """
    units, spacings = time_on_test.prepare(
        sample,
        "proschan_pyke_test",
        resolution,
        rounding,
        rng,
        sensitivity="ranks",
        min_failures=2 if kernel is None else 3,
    )
    if kernel is None:
        observed = _observe_inversion(units, spacings)
    else:
        observed = Observed(
            name="Proschan-Pyke test (given kernel)",
            statistic=float(kernel_statistic(spacings.values, kernel)),
            auto="monte-carlo",
            simulation=Simulation(kernel_statistic, units.n_failures, (kernel,)),
        )
    resampling = Resampling.checked(n_resamples, rng, workers)
    return conclude(observed, units, alternative, method, resampling)


def proschan_pyke_pmf(n_failures: int) -> FloatArray:
    r"""Return the exact null probabilities that :math:`V_n = 0, 1, \dots, r(r - 1)/2`.

    :math:`V_n` is a sum of independent variables that are uniform on :math:`\{0, \dots, i - 1\}`
    for :math:`i = 1, \dots, r`. Probabilities below about 1e-308 come back as zero.

    Parameters
    ----------
    n_failures : int
        The count r of spacings, at most 2,000.

    References
    ----------
    Proschan and Pyke (1967), equations (2.1) and (2.2).

    Examples
    --------
    >>> lt.exponentiality.proschan_pyke_pmf(4) * 24
    array([1., 3., 5., 6., 5., 3., 1.])
    """
    r = _checks.count("n_failures", n_failures, maximum=EXACT_LIMIT)
    pmf = np.ones(1)
    for i in range(2, r + 1):
        # Differences of running sums are accurate while the terms rise, which is up to the
        # middle. Symmetry gives the rest.
        size = pmf.size + i - 1
        half = np.cumsum(pmf[: (size + 1) // 2])
        half[i:] -= half[:-i].copy()
        half /= i
        pmf = np.concatenate([half, half[: size // 2][::-1]])
    return pmf


def null_moments(r: int) -> tuple[float, float]:
    """Return the mean and variance of the count of inversions among r exchangeable values."""
    return r * (r - 1) / 4, r * (r - 1) * (2 * r + 5) / 72


def falling_pairs(spacings: Spacings) -> IntArray:
    """Count the pairs i < j with D_i >= D_j, over the last axis."""
    order, tied = time_on_test.order_with_ties(spacings)
    if tied.any():
        # Put each run of tied spacings latest first, which makes all its pairs inversions.
        members = tied.copy()
        members[..., :-1] |= tied[..., 1:]
        places = np.flatnonzero(members)
        groups = np.cumsum(~tied.take(places)) * order.shape[-1]
        order.put(places, groups - np.sort(groups - order.take(places)))
    return count_inversions(order)


def count_inversions(permutations: NDArray[Any]) -> IntArray:
    """Count the inversions of permutations of 0, ..., n - 1 over the last axis, in O(n log n).

    Two values are compared at the highest bit in which they differ. Padded to a power of two, the
    values that agree above a bit form blocks of equal length, half with the bit set. A block's
    inversions at that bit follow from the places of the other half, and one stable partition of
    the whole array then makes the blocks for the next bit.
    """
    *shape, n = permutations.shape
    rows, width = math.prod(shape), 1 << (n - 1).bit_length()
    if not shape and n > _CACHED_VALUES:
        return _count_by_buckets(permutations)
    values = np.empty((rows, width), dtype=np.min_scalar_type(width))
    values[:, :n] = permutations.reshape(rows, n)
    values[:, n:] = np.arange(n, width)
    flat = values.ravel()
    counts = np.zeros(rows, dtype=np.int64)
    half = width // 2
    while half:
        flat = flat.astype(np.min_scalar_type(half), copy=False)  # drops bits already used
        if 2 * half == _GROUP and rows == 1 and width > _GROUP**2:
            return (counts + _count_in_groups(flat)).reshape(shape)
        is_set = (flat & half) != 0
        unset = np.flatnonzero(~is_set)
        flat = np.concatenate([flat.take(unset), flat.compress(is_set)])
        unset &= 2 * half - 1
        places = unset if rows == 1 else unset.reshape(-1, rows * half).sum(axis=0)
        counts += places.reshape(rows, -1).sum(axis=-1) - width * (half - 1) // 4
        half //= 2
    return counts.reshape(shape)


def _count_in_groups(values: NDArray[Any]) -> int:
    """Count the inversions within each `_GROUP` successive values."""
    columns = values.reshape(-1, _GROUP).T.copy()
    return sum(int(np.count_nonzero(columns[:-lag] > columns[lag:])) for lag in range(1, _GROUP))


def _count_by_buckets(values: IntArray) -> IntArray:
    """Deal a long permutation into at most 256 buckets by its top bits, in one pass.

    Two values are in one bucket, which is a shorter permutation; or else in one group of
    successive places; or else a table of the groups against the buckets shows their order.
    """
    size = values.size + -values.size % _GROUP
    shift = max(_CACHED_VALUES.bit_length() - 1, (size - 1).bit_length() - 8)
    starts, dealt = np.arange(0, size, 1 << shift), np.empty(size, np.uint32)
    count, filled = 0, np.zeros_like(starts)
    for run in runs(size, _CACHED_VALUES):
        padding = np.arange(values.size, run.stop)
        part = np.concatenate([values[run], padding], dtype=np.uint32, casting="unsafe")
        tops = (part >> shift).astype(np.uint8)
        cells = np.arange(part.size // _GROUP)[:, None] * starts.size + tops.reshape(-1, _GROUP)
        table = np.bincount(cells.ravel(), minlength=len(cells) * starts.size)
        table = table.reshape(len(cells), -1)
        earlier, lower = table.cumsum(axis=0), table.cumsum(axis=1, out=table)
        sizes, ends = earlier[-1], earlier[-1].cumsum()
        count += _count_in_groups(tops) + np.einsum("ij,ij", earlier[:-1, 1:], lower[1:, :-1])
        count += filled[1:] @ ends[:-1]  # against the earlier runs
        part = part.take(np.argsort(tops, kind="stable"))
        part &= (1 << shift) - 1
        for start, n, end in np.transpose([starts + filled, sizes, ends]).tolist():
            dealt[start : start + n] = part[end - n : end]
        filled += sizes
    return np.asarray(count + np.sum([*map(count_inversions, np.split(dealt, starts[1:]))]))


def kernel_statistic(spacings: FloatArray, kernel: Kernel) -> FloatArray:
    """Return G_n over the last axis, in memory linear in the count of spacings."""
    r = spacings.shape[-1]
    if r > KERNEL_LIMIT:
        raise ValueError(
            f"A kernel is limited to {KERNEL_LIMIT:,} failures; got {r:,}. The default statistic "
            "has no limit."
        )
    if not callable(kernel):
        raise ValueError(f"kernel must be a function g(x, y) of two arrays; got {kernel!r}.")
    later = spacings[..., 1:] / spacings.mean(axis=-1, keepdims=True)
    total = np.zeros(spacings.shape[:-1])
    with np.errstate(all="ignore"):
        for lag in range(1, r - 1):
            terms = elementwise(
                "kernel", kernel, later[..., :-lag], later[..., lag:], constant=False
            )
            total += terms.sum(axis=-1)
    if not np.isfinite(total).all():
        raise ValueError(
            "kernel is not finite at some pair of spacings. If tied times make spacings of zero, "
            "pass resolution=."
        )
    return total


def _untied_pairs(spacings: FloatArray) -> IntArray:
    return count_inversions(np.argsort(spacings, axis=-1))


@lru_cache(maxsize=16)
def _cdf(r: int) -> FloatArray:
    return np.cumsum(proschan_pyke_pmf(r))


def _exact_tails(r: int, count: int) -> Tails:
    cdf = _cdf(r)
    return Tails(cdf[count], cdf[-1 - count])


def _observe_inversion(sample: Sample, spacings: Spacings) -> Observed:
    r = sample.n_failures
    count = int(falling_pairs(spacings))
    mean, variance = null_moments(r)
    return Observed(
        name="Proschan-Pyke test",
        statistic=count,
        zscore=(count - mean) / math.sqrt(variance),
        auto="exact" if r <= EXACT_AUTO else "asymptotic",
        exact=partial(_exact_tails, r, count) if r <= EXACT_LIMIT else None,
        simulation=Simulation(_untied_pairs, r),
    )
