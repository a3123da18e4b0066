"""The sets of ranks that x can hold: their scores, their chances, and tests made from them."""

import itertools
import math
import numbers
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial import chebyshev
from scipy.special import expit

from lifetest import _checks
from lifetest._checks import FloatArray, IntArray
from lifetest.laws.adapter import as_law
from lifetest.numerics.quadrature import first_settled
from lifetest.ranks.scores import Scores, rank_scores

MAX_RANKINGS = 200_000
MAX_UNITS = 24
_TIED = 1e-9
_MAX_EXACT = 5000  # sets of ranks, in rational arithmetic
_DEGREE = 10
_NODES = chebyshev.chebpts2(_DEGREE + 1)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_DERIVATIVE = chebyshev.chebval(_NODES, chebyshev.chebder(_TO_SERIES))
_INTEGRAL = chebyshev.chebval(_NODES, chebyshev.chebint(_TO_SERIES, lbnd=-1))


def _rankings(m: int, n: int, *, limit: int = MAX_RANKINGS) -> tuple[IntArray, pd.MultiIndex]:
    """List the sets of ranks that x can hold, in dictionary order, as rows and as their labels."""
    m, n = _checks.count("m", m), _checks.count("n", n)
    if m + n > MAX_UNITS or math.comb(m + n, m) > limit:
        raise ValueError(
            f"Listing is limited to {limit:,} sets of ranks and {MAX_UNITS} units; {m:,} against "
            f"{n:,} is more. rank_test and rank_power take larger samples."
        )
    ranks = np.array(list(itertools.combinations(range(1, m + n + 1), m)))
    return ranks, pd.MultiIndex.from_arrays(ranks.T, names=[f"r{i + 1}" for i in range(m)])


def rank_sums(*, m: int, n: int, scores: Scores = "savage") -> pd.Series:
    """Return the linear rank statistic for every set of ranks that `x` can hold.

    All the sets are equally likely under the null hypothesis, so this is the exact null law.

    Parameters
    ----------
    m, n : int
        The sizes of `x` and `y`, with at most 24 units and 200,000 sets of ranks (10 against 10).
    scores : str, callable, array_like, SciPy distribution or fit
        See `rank_scores`.

    Returns
    -------
    Series
        Indexed by the ordered ranks of `x`.

    References
    ----------
    Witting (1968), formula (5).

    Examples
    --------
    >>> lt.ranks.rank_sums(m=2, n=2, scores="wilcoxon").tolist()
    [3.0, 4.0, 5.0, 5.0, 6.0, 7.0]
    """
    ranks, index = _rankings(m, n)
    sums = rank_scores(m + n, scores)[ranks - 1].sum(axis=1)
    return pd.Series(sums, index=index, name="statistic")


def rejection_region(
    criterion: pd.Series | pd.DataFrame, *, alpha: float | Fraction = 0.05
) -> pd.Series:
    """Return the test of size exactly `alpha` that rejects where a criterion is greatest.

    The rows are equally likely under the null hypothesis. They are taken in decreasing order of
    the criterion until their share is `alpha`; rows tied on the boundary share what is left.

    Parameters
    ----------
    criterion : Series or DataFrame
        From `rank_probabilities`, for the most powerful rank test; from `rank_sums`, for the
        locally most powerful one; or from `mixture_expansion`, for the locally uniformly most
        powerful one, since each column breaks the ties of those before it. Floats are tied when
        they agree to nine digits of the greatest.
    alpha : float or Fraction
        The size. A Fraction gives exact fractions.

    Returns
    -------
    Series
        The chance of rejecting at each row. Its product (``@``) with `rank_probabilities` is the
        power.

    References
    ----------
    Witting (1968), formulas (1) to (5).

    Examples
    --------
    >>> sums = lt.ranks.rank_sums(m=2, n=2, scores="wilcoxon")
    >>> lt.ranks.rejection_region(sums, alpha=0.5).tolist()
    [0.0, 0.0, 0.5, 0.5, 1.0, 1.0]
    """
    _checks.proportion("alpha", alpha)
    if not isinstance(criterion, pd.Series | pd.DataFrame) or criterion.empty:
        raise ValueError(
            "criterion must be a Series or DataFrame with a row for each set of ranks, as from "
            "rank_probabilities, rank_sums or mixture_expansion."
        )
    levels = np.column_stack([_levels(column) for _, column in pd.DataFrame(criterion).items()])
    _, level, counts = np.unique(levels, axis=0, return_inverse=True, return_counts=True)
    higher = len(criterion) - np.cumsum(counts)
    exact = isinstance(alpha, Fraction)
    room: Any = alpha * len(criterion)
    if not exact and math.isclose(room, round(room), rel_tol=1e-12):
        room = round(room)
    kind = Fraction if exact else float
    chances = [kind(chance) for chance in np.clip((room - higher) / counts, 0, 1)]
    return pd.Series(np.array(chances)[level.ravel()], index=criterion.index, name="reject")


def _levels(column: pd.Series) -> Any:
    """Number the distinct values of a column in increasing order."""
    if column.dtype == object and all(isinstance(value, numbers.Rational) for value in column):
        return np.unique(column.to_numpy(), return_inverse=True)[1]
    values = _checks.vector("criterion", column)
    ordered = np.sort(values)
    starts = ordered[np.diff(ordered, prepend=-np.inf) > _TIED * np.abs(values).max()]
    return np.searchsorted(starts, values, side="right")


def rank_probabilities(x_law: Any, y_law: Any, *, m: int, n: int) -> pd.Series:
    r"""Return the chance of every set of ranks that `x` can hold, when the two laws differ.

    By Hoeffding's formula, with densities :math:`f` for `x` and :math:`g` for `y`,

    .. math:: \Pr(r_1, \dots, r_m) = \binom{N}{m}^{-1}
        \mathrm{E} \prod_{i=1}^m \frac{f(Z_{(r_i)})}{g(Z_{(r_i)})},

    where :math:`Z_{(1)} < \dots < Z_{(N)}` is an ordered sample from :math:`g`. It is computed as
    an iterated integral, which holds also where :math:`g` vanishes, to an absolute error of 1e-9.

    Parameters
    ----------
    x_law, y_law : SciPy distribution or fit
        The continuous laws of the two groups.
    m, n : int
        Their sizes, with at most 24 units and 200,000 sets of ranks (10 against 10).

    Returns
    -------
    Series
        Indexed by the ordered ranks of `x`.

    References
    ----------
    Witting (1968), formula (3), after Hoeffding (1951).

    Examples
    --------
    >>> chances = lt.ranks.rank_probabilities(stats.expon(scale=2), stats.expon(), m=1, n=2)
    >>> chances.round(4).tolist()
    [0.2, 0.2667, 0.5333]
    """
    x_law, y_law = as_law("x_law", x_law), as_law("y_law", y_law)
    ranks, index = _rankings(m, n)
    chances = first_settled(
        (_integrate((y_law, x_law), ranks, int(n), 16 * 2**doubling) for doubling in range(6)),
        lambda new, old: np.abs(new - old).max() < 1e-9 and abs(new.sum() - 1) < 1e-8,
        "The integrals did not converge; the densities are too rough.",
    )
    return pd.Series(np.maximum(chances, 0.0), index=index, name="probability")


def mixture_expansion(*, m: int, n: int, power: int = 2) -> pd.DataFrame:
    r"""Expand Hoeffding's formula in exact fractions for Witting's mixture alternative.

    The law of `y` is any continuous :math:`F`, and that of `x` is :math:`(1 - \Delta) F + \Delta
    F^k`: with chance :math:`\Delta` a unit is the best of :math:`k`. The chance of a set of ranks,
    over its chance under the null hypothesis, is a polynomial :math:`\pi_\Delta` of degree `m`.

    Parameters
    ----------
    m, n : int
        The sizes of `x` and `y`, with at most 24 units and 5,000 sets of ranks (7 against 7).
    power : int
        The exponent :math:`k`, at least 2.

    Returns
    -------
    DataFrame
        One row for each set of ranks of `x`. Column j holds the coefficient of :math:`\Delta^j`,
        as a Fraction.

    References
    ----------
    Witting (1968), the example after formula (5).

    Examples
    --------
    >>> lt.ranks.mixture_expansion(m=2, n=2).loc[1, 3].tolist()
    [Fraction(1, 1), Fraction(-2, 5), Fraction(-1, 15)]
    """
    power = _checks.count("power", power, minimum=2)
    ranks, index = _rankings(m, n, limit=_MAX_EXACT)
    rows = [_polynomial(row, int(m + n), power) for row in ranks.tolist()]
    return pd.DataFrame(rows, index=index).rename_axis(columns="power")


def _polynomial(ranks: list[int], size: int, power: int) -> list[Fraction | int]:
    # On the uniform scale a member of x has density 1 + delta (k u^(k-1) - 1). Integrating from
    # the least value up keeps a sum of monomials; terms[j] has j factors k u^(k-1) among them.
    terms = [Fraction(1)]
    for rank in range(1, size + 1):
        if rank in ranks:
            zero = [Fraction(0)]
            terms = [a + power * b for a, b in zip(terms + zero, zero + terms, strict=True)]
        terms = [term * Fraction(rank, rank + j * (power - 1)) for j, term in enumerate(terms)]
    m = len(ranks)
    return [
        sum(terms[j] * math.comb(m - j, d - j) * (-1) ** (d - j) for j in range(d + 1))
        for d in range(m + 1)
    ]


def _integrate(laws: tuple[Any, Any], ranks: IntArray, n: int, panels: int) -> FloatArray:
    """Integrate up through the lower half of the ranks and down through the upper; join them."""
    tails = expit(-np.linspace(0, 28, panels + 1))
    cuts = [[*law.ppf(tails), *law.isf(tails)] for law in laws]
    edges = np.unique(cuts)
    points = edges[:-1, None] + np.diff(edges)[:, None] * (1 + _NODES) / 2
    # Differentiating the distribution functions gives each panel its exact mass, kinks or not.
    densities = np.array([law.cdf(points) @ _DERIVATIVE for law in laws])

    m = ranks.shape[1]
    in_x = np.zeros((len(ranks), m + n), dtype=np.int64)
    np.put_along_axis(in_x, ranks - 1, 1, axis=1)
    middle = (m + n + 1) // 2
    lower, lower_row = np.unique(in_x[:, :middle], axis=0, return_inverse=True)
    upper, upper_row = np.unique(in_x[:, : middle - 1 : -1], axis=0, return_inverse=True)
    below = _ordered_chances(densities, lower[:, :-1]) * densities[lower[:, -1]] * _INTEGRAL[:, -1]
    above = _ordered_chances(densities[:, ::-1, ::-1], upper)[:, ::-1, ::-1]
    joined = below.reshape(len(lower), -1) @ above.reshape(len(upper), -1).T
    orders = float(math.factorial(m) * math.factorial(n))
    return orders * joined[lower_row.ravel(), upper_row.ravel()]


def _ordered_chances(densities: FloatArray, patterns: Iterable[IntArray]) -> FloatArray:
    """Return, for each pattern of groups, the chance that its values are in order below a point."""
    stack = [np.ones(densities.shape[1:])]  # along the last pattern, whose start the next shares
    last: list[int] = []
    results = []
    for pattern in map(list, patterns):
        shared = next((i for i, (a, b) in enumerate(zip(pattern, last, strict=False)) if a != b), 0)
        del stack[shared + 1 :]
        for group in pattern[shared:]:
            within = (stack[-1] * densities[group]) @ _INTEGRAL
            stack.append(within + (np.cumsum(within[:, -1]) - within[:, -1])[:, None])
        results.append(stack[-1])
        last = pattern
    return np.array(results)
