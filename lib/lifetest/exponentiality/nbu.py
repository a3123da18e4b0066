"""Tests of whether new is better than used: Hollander-Proschan, Kumazawa and Koul."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from lifetest import _checks
from lifetest._checks import FloatArray, IntArray
from lifetest.exponentiality import time_on_test
from lifetest.exponentiality.null_laws import (
    Simulation,
    conclude,
    ordered_exponentials,
    simulated_up_to,
)
from lifetest.pvalues import Observed, Resampling, Tails
from lifetest.results import TestResult
from lifetest.sample import SampleLike
from lifetest.sample.lifetimes import TIE_TOLERANCE
from lifetest.simulate.engine import DEFAULT_SEED, RNG

PAIR_LIMIT = 20_000  # the Hollander-Proschan and Koul statistics visit every pair of lifetimes
PAIR_SIMULATION_LIMIT = 200
KUMAZAWA_SIMULATION_LIMIT = 1000

#: The limits of sqrt(n) times the null skewness, from the Hoeffding decomposition of each kernel.
HOLLANDER_PROSCHAN_SKEWNESS = -3.950
KUMAZAWA_SKEWNESS = 3.304

_SMALL_IS_NBU = {"nbu": "lower", "nwu": "upper", "two-sided": "two-sided"}
_LARGE_IS_NBU = {"nbu": "upper", "nwu": "lower", "two-sided": "two-sided"}
KOUL_TAILS = {"nbu": "lower", "nwu": "upper", "two-sided": "upper"}
_BLOCK = 2**16  # pair sums held at one time

#: Koul's infimum and supremum share a limit law, but the supremum approaches it from below. In
#: simulations from n = 25 to 600 it falls short by about this much over n.
_SUPREMUM_LAG = 1.4


def hollander_proschan_test(
    sample: SampleLike,
    *,
    alternative: str = "nbu",
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> TestResult:
    r"""Test for an exponential law by how often one unit outlives two others in succession.

    The statistic :math:`J_n` is the share of triples of distinct units, :math:`i` and
    :math:`j < k`, with :math:`X_i > X_j + X_k`. A tie counts one half. Its null mean is 1/4 and
    its variance is near :math:`5/(432 n)`; the z-score uses the exact variance. Small values
    point to NBU. It takes time :math:`O(n^2 \log n)` and memory :math:`O(n)`.

    Parameters
    ----------
    sample : Sample or array_like
        Complete lifetimes, from 3 to 20,000. For others use `ttt_test`.
    alternative : {"nbu", "nwu", "two-sided"}
        New is better than used, worse than used, or either.
    method : {"auto", "monte-carlo", "asymptotic"}
        ``"auto"`` simulates up to 200 lifetimes. Beyond that it uses the normal limit, with a
        correction for skewness.
    resolution, rounding, n_resamples, rng, workers
        As in `ttt_test`.

    References
    ----------
    Doksum and Yandell (1983), section 9.

    Examples
    --------
    >>> round(lt.exponentiality.hollander_proschan_test([1, 2, 4, 5]).statistic * 12, 9)
    2.5
    """
    units, times = time_on_test.ordered_lifetimes(
        sample, "hollander_proschan_test", resolution, rounding, rng, min_failures=3
    )
    n, statistic = units.n, float(outliving_share(times))
    # Hoeffding's formula, from the covariances of triples that share one, two and three units.
    shared = 3 * math.comb(n - 3, 2) * 5 / 3888 + 3 * (n - 3) * 7 / 1296 + 1 / 48
    zscore = (statistic - 0.25) / math.sqrt(shared / math.comb(n, 3))
    observed = Observed(
        name="Hollander-Proschan test",
        statistic=statistic,
        zscore=zscore,
        limit=partial(_skewed_tails, zscore, HOLLANDER_PROSCHAN_SKEWNESS / math.sqrt(n)),
        auto=simulated_up_to(n, PAIR_SIMULATION_LIMIT),
        simulation=Simulation(outliving_share, n, sampler=ordered_exponentials),
    )
    resampling = Resampling.checked(n_resamples, rng, workers)
    return conclude(observed, units, alternative, method, resampling, _SMALL_IS_NBU)


def kumazawa_test(
    sample: SampleLike,
    *,
    alternative: str = "nbu",
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> TestResult:
    r"""Test for an exponential law by comparing survival to age 2t with survival to t, twice.

    .. math:: \xi_n = \frac1n \sum_i \{S_n(X_i)^2 - S_n(2 X_i)\}.

    Large values point to NBU. Under the null hypothesis the mean is :math:`-(n - 1)/(6n^2)` and
    the variance is near :math:`11/(630 n)`. The first term takes its value for untied data, and
    a lifetime equal to :math:`2 X_i` counts one half in the second.

    Parameters
    ----------
    sample : Sample or array_like
        Complete lifetimes. For censored ones use `ttt_test`.
    alternative : {"nbu", "nwu", "two-sided"}
        As in `hollander_proschan_test`.
    method : {"auto", "monte-carlo", "asymptotic"}
        ``"auto"`` simulates up to 1,000 lifetimes. Beyond that it uses the normal limit, with a
        correction for skewness.
    resolution, rounding, n_resamples, rng, workers
        As in `ttt_test`.

    References
    ----------
    Doksum and Yandell (1983), section 9.

    Examples
    --------
    >>> round(lt.exponentiality.kumazawa_test([3, 4, 5]).statistic * 27, 9)
    5.0
    """
    units, times = time_on_test.ordered_lifetimes(
        sample, "kumazawa_test", resolution, rounding, rng
    )
    n, statistic = units.n, float(doubling_gap(times))
    zscore = (statistic + (n - 1) / (6 * n**2)) / math.sqrt(11 / (630 * n))
    observed = Observed(
        name="Kumazawa's test",
        statistic=statistic,
        zscore=zscore,
        limit=partial(_skewed_tails, zscore, KUMAZAWA_SKEWNESS / math.sqrt(n)),
        auto=simulated_up_to(n, KUMAZAWA_SIMULATION_LIMIT),
        simulation=Simulation(doubling_gap, n, sampler=ordered_exponentials),
    )
    resampling = Resampling.checked(n_resamples, rng, workers)
    return conclude(observed, units, alternative, method, resampling, _LARGE_IS_NBU)


def outliving_share(ordered: FloatArray) -> FloatArray:
    """Return J_n for samples sorted along the last axis."""
    n = ordered.shape[-1]
    rows = ordered.reshape(-1, n)
    doubled = np.zeros(len(rows))
    for first, second in _pairs(n, diagonal=False):
        for index, row in enumerate(rows):
            sums = row.take(first) + row.take(second)
            sums.sort()
            doubled[index] += _doubled_count(sums, row)
    # A pair with a zero in it ties with its own other member, and is no triple.
    doubled -= np.count_nonzero(rows == 0, axis=-1) * (n - 1)
    return (doubled / (n * (n - 1) * (n - 2))).reshape(ordered.shape[:-1])


def doubling_gap(ordered: FloatArray) -> FloatArray:
    """Return Kumazawa's statistic for samples sorted along the last axis."""
    n = ordered.shape[-1]
    rows = ordered.reshape(-1, n)
    # A zero ties with its own double, and is no pair.
    doubled = [_doubled_count(2 * row, row) for row in rows] - np.count_nonzero(rows == 0, axis=-1)
    return (((n - 1) * (2 * n - 1) / 6 - doubled / 2) / n**2).reshape(ordered.shape[:-1])


def _doubled_count(ordered: FloatArray, values: FloatArray) -> int:
    """Count twice each pair in which the value is the greater, and once each tie."""
    surely = ordered.searchsorted(values * (1 - TIE_TOLERANCE), "left")
    return int((surely + ordered.searchsorted(values * (1 + TIE_TOLERANCE), "right")).sum())


def _pairs(n: int, *, diagonal: bool) -> Iterator[tuple[IntArray, IntArray]]:
    """Yield the pairs of places j < k, or j <= k, in blocks of bounded size."""
    if n > PAIR_LIMIT:
        raise ValueError(
            f"This statistic visits every pair of lifetimes and is limited to {PAIR_LIMIT:,}; got "
            f"{n:,}. Use kumazawa_test or ttt_test, which have no limit."
        )
    height = max(_BLOCK // n, 1)
    for start in range(0, n, height):
        first, second = np.triu_indices(min(height, n - start), start + (not diagonal), n)
        yield first + start, second


def _skewed_tails(zscore: float, skewness: float) -> Tails:
    """Return normal tails after Hall's monotone cubic, which removes the skewness."""
    return Tails.normal(zscore - skewness * (zscore**2 - 1) / 6 + skewness**2 * zscore**3 / 108)


def koul_test(
    sample: SampleLike,
    *,
    alternative: str = "nbu",
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> TestResult:
    r"""Test for an exponential law by its greatest failure to forget.

    With :math:`S_n` the empirical survival function, the statistic is

    .. math:: \inf_{s, t > 0} \{S_n(s + t) - S_n(s) S_n(t)\}.

    It is never positive, and low values point to NBU. For ``"nwu"`` it is the supremum, and for
    ``"two-sided"`` the supremum of the absolute value. It takes time :math:`O(n^2 \log n)`.

    Parameters
    ----------
    sample : Sample or array_like
        Complete lifetimes, at most 20,000. For others use `ttt_test`.
    alternative : {"nbu", "nwu", "two-sided"}
        As in `hollander_proschan_test`.
    method : {"auto", "monte-carlo", "asymptotic"}
        ``"auto"`` simulates up to 200 lifetimes. Beyond that, ``"asymptotic"`` rescales the
        statistic and refers it to its simulated law at n = 200.
    resolution, rounding, n_resamples, rng, workers
        As in `ttt_test`.

    References
    ----------
    Doksum and Yandell (1983), section 9.

    Examples
    --------
    >>> lt.exponentiality.koul_test([3, 4, 5]).statistic
    -1.0
    """
    _checks.one_of("alternative", alternative, KOUL_TAILS)
    units, times = time_on_test.ordered_lifetimes(
        sample, "koul_test", resolution, rounding, rng, sensitivity="distance"
    )
    n, (statistic, rescaled) = units.n, _gaps(times, alternative)
    resampling = Resampling.checked(n_resamples, rng, workers)
    reference = Simulation(
        _rescaled_gap, PAIR_SIMULATION_LIMIT, (alternative,), ordered_exponentials
    )
    observed = Observed(
        name="Koul's test",
        statistic=float(statistic),
        auto=simulated_up_to(n, PAIR_SIMULATION_LIMIT),
        simulation=Simulation(memory_gap, n, (alternative,), ordered_exponentials),
        limit=partial(reference.tails, float(rescaled), resampling),
    )
    return conclude(observed, units, alternative, method, resampling, KOUL_TAILS)


def memory_gap(ordered: FloatArray, alternative: str) -> FloatArray:
    """Return Koul's statistic for samples sorted along the last axis."""
    return _gaps(ordered, alternative)[0]


def _rescaled_gap(ordered: FloatArray, alternative: str) -> FloatArray:
    return _gaps(ordered, alternative)[1]


def _gaps(ordered: FloatArray, alternative: str) -> tuple[FloatArray, FloatArray]:
    """Return Koul's statistic, and its rescaling under which the sample size hardly matters.

    The infimum is approached just before a pair of lifetimes, and the supremum is reached at one.
    Among tied lifetimes, the place that gives the true count of survivors is the most extreme.
    """
    n = ordered.shape[-1]
    rows = ordered.reshape(-1, n)
    low, high = np.zeros((2, len(rows)))
    raised, lowered = rows * (1 + TIE_TOLERANCE), rows * (1 - TIE_TOLERANCE)
    for first, second in _pairs(n, diagonal=True):
        before = n * n - (n - first) * (n - second)
        after = n * n - (n - first - 1) * (n - second - 1)
        for index, row in enumerate(rows):
            sums = row.take(first) + row.take(second)
            if alternative != "nwu":
                gaps = before - n * raised[index].searchsorted(sums, "left")
                low[index] = min(low[index], gaps.min())
            if alternative != "nbu":
                gaps = after - n * lowered[index].searchsorted(sums, "right")
                high[index] = max(high[index], gaps.max())
    low, high = np.reshape([low, high], (2, *ordered.shape[:-1])) / n**2
    if alternative == "nbu":
        return low, math.sqrt(n) * low
    return np.maximum(abs(low), high), math.sqrt(n) * np.maximum(-low, high + _SUPREMUM_LAG / n)
