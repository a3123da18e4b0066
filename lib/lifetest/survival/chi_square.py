"""Mihalko and Moore's chi-square test, whose cells end at the sample's own failures."""

from functools import partial

import numpy as np
from scipy import special

from lifetest import _checks, simulate
from lifetest._checks import FloatArray, IntArray
from lifetest.pvalues import Observed, Resampling, Tails
from lifetest.sample import SampleLike, require
from lifetest.simulate.engine import DEFAULT_SEED, RNG
from lifetest.survival.bootstrap import ExponentialNull, FitTestResult, Options
from lifetest.survival.deviation import choose_method, chunk_size
from lifetest.survival.steps import from_zero

_NAME = "mihalko_moore_test"
_LAST_HAZARD = 300.0  # no cell beyond this cumulative hazard has a chance that can be squared


def mihalko_moore_test(
    sample: SampleLike,
    *,
    rate: float | None = None,
    n_cells: int | None = None,
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> FitTestResult:
    r"""Test the exponential law by chi-square, for a complete or Type II sample.

    The failures are cut into cells of nearly equal counts :math:`N_i`, each ending at a failure,
    and any survivors make one more cell (Mihalko and Moore 1980; Doksum and Yandell 1983,
    section 15). So the counts are fixed, and the chances :math:`p_i` of the cells are random. With
    `rate` given, the statistic is Pearson's. With the rate estimated by maximum likelihood, a
    second term restores what the estimate takes from it:

    .. math:: \sum \frac{(N_i - n p_i)^2}{n p_i}
        + \frac{(\sum N_i \dot p_i/p_i)^2}{n\,(\Gamma - \sum \dot p_i^2/p_i)}.

    A dot is the derivative in :math:`\log\lambda`, and :math:`\Gamma` is the chance of failing
    before the stop, which is one unit's information about :math:`\log\lambda`. In both cases the
    limit is chi-square, with one degree of freedom fewer than there are cells in all.

    This is our reconstruction: Doksum and Yandell name the test without its formula. It is checked
    by hand and by simulation, but not against its authors' own examples.

    Parameters
    ----------
    sample : Sample or array_like
        The lifetimes, complete or stopped at a failure.
    n_cells : int, optional
        The count of cells that hold failures, at least 2. The default is the whole number nearest
        to :math:`r^{0.4}` for :math:`r` failures. Choose it before seeing the result.
    method : {"auto", "monte-carlo", "asymptotic"}
        The null law is free of the rate, so Monte Carlo has its level at every size. ``"auto"``
        takes the limit beyond 2,000 failures, if each cell holds 50 or more.
    rate, resolution, rounding, n_resamples, rng, workers
        As in `maximal_deviation_test`.

    Examples
    --------
    >>> first = np.sort(lt.datasets.tractor_brakes().times)[:80]
    >>> lt.survival.mihalko_moore_test(lt.Sample.type_ii(first, n=107)).pvalue < 0.01
    True
    """
    options = Options(resolution, rounding, n_resamples, rng, workers)
    sample = require(
        sample,
        _NAME,
        censoring=("none", "type-ii"),
        min_failures=2,
        instead="survival.average_deviation_test",
    )
    null = ExponentialNull(_NAME, sample, rate, options)
    n, r = null.sample.n, null.sample.n_failures  # less any end step that was left out
    if n_cells is None:
        n_cells = max(2, round(r**0.4))
    n_cells = _checks.count("n_cells", n_cells, minimum=2, maximum=r)
    ranks = np.arange(1, n_cells + 1) * r // n_cells
    failures = np.sort(null.sample.times[null.sample.failed])
    if not np.all(np.diff(failures[ranks - 1], prepend=0)[: n_cells - (r == n)] > 0):
        raise ValueError(
            f"{_NAME}: tied times leave a cell with no width. Pass resolution=, the step to which "
            "the times were rounded, or lower n_cells."
        )
    statistic = float(_chi_square(failures, n=n, ranks=ranks, rate=null.given_rate))

    def simulation(resampling: Resampling) -> simulate.NullLaw:
        at_risk = n - np.arange(r)
        return resampling.null_law(
            partial(_chi_square, n=n, ranks=ranks, rate=None if rate is None else 1.0),
            lambda stream, size: np.cumsum(stream.standard_exponential((size, r)) / at_risk, -1),
            chunk_size=chunk_size(r),
        )

    observed = Observed(
        name=f"Mihalko-Moore chi-square test ({n_cells + (r < n)} cells)",
        statistic=statistic,
        auto="monte-carlo" if method == "auto" and r < 50 * n_cells else choose_method(method, r),
        simulation=simulation,
        limit=lambda: Tails.above(special.chdtrc(n_cells - (r == n), statistic)),
    )
    return null.conclude(
        observed, "two-sided", rate=null.given_rate or float(_fitted_rate(failures, n)[0])
    )


def _fitted_rate(failures: FloatArray, n: int) -> FloatArray:
    r = failures.shape[-1]
    return r / (failures.sum(axis=-1, keepdims=True) + (n - r) * failures[..., -1:])


def _chi_square(failures: FloatArray, *, n: int, ranks: IntArray, rate: float | None) -> FloatArray:
    """Return the statistic of ordered failures, over the last axis."""
    complete = failures.shape[-1] == n
    ends = ranks[:-1] if complete else ranks  # the last cell has no end
    counts = np.diff(ends, prepend=0, append=n)
    hazard = from_zero((rate or _fitted_rate(failures, n)) * failures[..., ends - 1])
    survival = np.exp(-np.minimum(hazard, _LAST_HAZARD))
    chances = survival * -np.expm1(-np.diff(hazard, append=np.inf))
    pearson = np.sum((counts - n * chances) ** 2 / (n * chances), axis=-1)
    if rate is not None:
        return pearson
    slopes = np.diff(hazard * survival, append=0)
    information = 1.0 if complete else -np.expm1(-hazard[..., -1])
    lost = information - np.sum(slopes**2 / chances, axis=-1)
    # Narrow cells lose less by grouping than rounding can resolve, and then need no correction.
    lost = np.where(lost > 1e-13 * information, lost, np.inf)
    return pearson + np.sum(counts * slopes / chances, axis=-1) ** 2 / (n * lost)
