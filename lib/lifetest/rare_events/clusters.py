"""The compound Poisson limit for rare events that come in clusters."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest._scipy import Freezable
from lifetest.laws.adapter import as_law

_LARGEST_CLUSTER = 25  # the alternating sum loses about half a digit for each further event
_LARGEST_COUNT = 50_000


class _Tabulated(Freezable, stats.rv_discrete):
    """A law on 0, 1, 2, ... whose upper tail is summed from the top, and so keeps its digits."""

    def __init__(self, table: FloatArray, **options: Any) -> None:
        self._table = table
        self._above = np.minimum(np.append(np.cumsum(table[:0:-1])[::-1], 0.0), 1.0)
        self._up_to = np.minimum(np.cumsum(table), 1.0)
        super().__init__({"table": table}, **options | {"b": table.size - 1})

    def _pmf(self, k: Any) -> FloatArray:
        return self._table[np.asarray(k, dtype=int)]

    def _cdf(self, k: Any) -> FloatArray:
        return self._up_to[np.asarray(k, dtype=int)]

    def _sf(self, k: Any) -> FloatArray:
        return self._above[np.asarray(k, dtype=int)]

    def _ppf(self, q: Any) -> Any:
        return np.where(q < 0.5, np.searchsorted(self._up_to, q), self._isf(1 - q))

    def _isf(self, q: Any) -> Any:
        return np.searchsorted(-self._above, -q)

    def _munp(self, n: Any) -> Any:
        return np.arange(self._table.size, dtype=float) ** n @ self._table


def cluster_rates(joint: ArrayLike | Mapping[tuple[int, ...], float]) -> FloatArray:
    r"""Return the mean counts of clusters of each size, from the joint chances of rare events.

    Take a long stationary sequence of rare events that are independent when more than :math:`l`
    steps apart. Let :math:`a_j` be the mean count of sets of :math:`j` events that occur within
    :math:`l` steps of each other. The mean count of clusters of exactly :math:`h` events is

    .. math:: b_h = \sum_{j=h}^{l+1} (-1)^{j-h} \binom{j}{h} a_j .

    Parameters
    ----------
    joint : array_like or mapping
        :math:`a_1, \dots, a_{l+1}`, at most 25 of them. Or a mapping from each pattern of steps
        between events to its mean count: ``()`` is one event, ``(1,)`` two in a row, ``(1, 2)``
        events at positions 0, 1 and 3. Patterns that are left out count as 0.

    Returns
    -------
    ndarray
        :math:`b_1, \dots, b_{l+1}`, ready for `compound_poisson`.

    References
    ----------
    Runnenburg (1968), Theorem 3.4, equations (3.25) and (3.26).

    Examples
    --------
    >>> lt.rare_events.cluster_rates({(): 3.0, (1,): 1.0})  # one single and one pair
    array([1., 1.])
    """
    a = _rates("joint", _by_size(joint) if isinstance(joint, Mapping) else joint)
    if a.size > _LARGEST_CLUSTER:
        raise ValueError(
            f"Beyond clusters of {_LARGEST_CLUSTER} the formula is lost in rounding error. "
            "Give the cluster rates to compound_poisson directly."
        )
    sizes = np.arange(1, a.size + 1)
    terms = special.comb(sizes, sizes[:, None]) * (-1.0) ** (sizes - sizes[:, None]) * a
    rates = terms.sum(axis=-1)
    if (negative := rates < -1e-12 * np.abs(terms).sum(axis=-1)).any():
        position = _checks.first(negative)
        raise ValueError(
            f"No sequence of events has these joint rates: clusters of size {position + 1} would "
            f"have the rate {rates[position]:.3g}. Check that no pattern is missing."
        )
    return np.maximum(rates, 0.0)


def compound_poisson(rates: ArrayLike) -> Any:
    r"""Return the law of the count of events when clusters of each size come as Poisson counts.

    Its generating function is :math:`\exp \sum_h b_h (w^h - 1)`. The chance of no event is
    :math:`\exp(-\sum_h b_h)`, and with a single rate the law is Poisson.

    Parameters
    ----------
    rates : array_like
        :math:`b_1, b_2, \dots`: the mean counts of clusters of 1, 2, ... events.

    Returns
    -------
    frozen SciPy distribution
        A discrete law, cut off where less than 1e-20 of it is left; that count may be at most
        50,000.

    References
    ----------
    Runnenburg (1968), Theorems 3.3 and 3.4.

    Examples
    --------
    >>> law = lt.rare_events.compound_poisson([0, 1])  # events come in pairs
    >>> law.pmf([0, 1, 2, 4]).round(4)
    array([0.3679, 0.    , 0.3679, 0.1839])
    """
    b = _rates("rates", rates)
    sizes = np.flatnonzero(b) + 1
    b = b[b > 0]
    # Bernstein's inequality puts the tail beyond this count below exp(-50).
    last = int(b @ sizes + 10 * np.sqrt(b @ sizes**2) + 34 * sizes.max(initial=0))
    if last > _LARGEST_COUNT:
        raise ValueError(
            f"The counts would run to {last:,}, and the limit is {_LARGEST_COUNT:,}. So many "
            "events are not rare; use a normal approximation."
        )
    pmf = np.ones(1)
    for size, rate in zip(sizes, b, strict=True):
        part = np.zeros(last + 1)
        part[::size] = stats.poisson.pmf(np.arange(last // size + 1), rate)
        pmf = np.convolve(pmf, np.trim_zeros(part, "b"))[: last + 1]
    return _Tabulated(pmf, name="compound_poisson")()


def total_variation(counts: ArrayLike, law: Any) -> float:
    r"""Return the total variation distance between observed counts and a discrete law.

    This is :math:`\frac12 \sum_i |\hat P_i - P_i|`, the largest error that the law makes in the
    probability of any event. Sampling alone adds a distance of the order of one over the root of
    the number of counts.

    Parameters
    ----------
    counts : array_like
        Whole numbers, such as a column from `simulate_counts`.
    law : discrete SciPy distribution
        A discrete law.

    Examples
    --------
    >>> round(lt.rare_events.total_variation([0, 0, 0, 1], stats.bernoulli(0.5)), 6)
    0.25
    """
    observed = _checks.vector("counts", counts)
    _checks.refuse_any("counts", observed, observed % 1 != 0, "it must be a whole number")
    values, frequencies = np.unique(observed, return_counts=True)
    chances = as_law("law", law, kind="discrete", methods=("pmf",)).pmf(values)
    return float(np.maximum(frequencies / observed.size - chances, 0).sum())


def _rates(name: str, values: ArrayLike) -> FloatArray:
    rates = _checks.vector(name, values)
    _checks.refuse_any(name, rates, rates < 0, "a mean count cannot be negative")
    return rates


def _by_size(patterns: Mapping[tuple[int, ...], float]) -> FloatArray:
    for steps in patterns:
        if not isinstance(steps, tuple):
            raise ValueError(f"A pattern is a tuple of steps, such as () or (1, 2); got {steps!r}.")
        for step in steps:
            _checks.count("Each step of a pattern", step)
    rates = _rates("joint", list(patterns.values()))
    return np.bincount([len(steps) for steps in patterns], weights=rates).astype(float)
