"""Pitman efficiencies of the tests, as squared correlations of their influence functions."""

import math

import numpy as np

from lifetest import _checks
from lifetest.exponentiality import scores
from lifetest.exponentiality.scores import FamilyLike
from lifetest.numerics.functions import Function

#: Under the null hypothesis, each statistic is nearly a sum of this function of the lifetimes.
_INFLUENCES: dict[str, Function] = {
    "ttt": scores.FAMILIES["makeham"].score,
    "proschan_pyke": scores.FAMILIES["makeham"].score,
    "bathtub": lambda t: np.exp(-2 * t) * 3 / 2 - 2 * np.exp(-t),
    "hollander_proschan": lambda t: t * np.exp(-t),
    "kumazawa": lambda t: np.exp(-t / 2) - np.exp(-2 * t),
}

#: V_n weighs the spacings as V does, but through their uniform ranks. This is the squared
#: correlation of an exponential variable with its rank.
_RANK_EFFICIENCY = 3 / 4


def pitman_efficiency(
    test: FamilyLike,
    *,
    family: FamilyLike,
    reference: FamilyLike | None = None,
    rate: float | None = None,
) -> float:
    r"""Return the Pitman efficiency of one test relative to another, against a family.

    It is the limiting ratio of the sample sizes that give equal power against nearby members of
    the family. A statistic that behaves like :math:`\sum g(X_i)` has the efficacy
    :math:`\operatorname{Cov}(g, \psi)^2/\operatorname{Var} g`, where :math:`\psi` is the family's
    score, and the efficiency is the ratio of two efficacies. The sign of the covariance is lost,
    so a one-sided test has this efficiency only if it rejects on the right side.

    Parameters
    ----------
    test : str or callable
        ``"ttt"``, ``"proschan_pyke"``, ``"bathtub"``, ``"hollander_proschan"`` or ``"kumazawa"``.
        Or the name or score of a family, which stands for any test that is best against it: the
        likelihood-ratio, C(alpha), linear spacings, rank and transformed TTT tests are equivalent.
    family : {"gamma", "weibull", "linear", "makeham"} or callable
        The true family, or its score as in `c_alpha_test`.
    reference : str or callable, optional
        The test to compare with, named as `test` is. By default the best test against `family`.
    rate : float, optional
        Let the tests that are named by a family know the null rate :math:`\lambda`, as Proschan
        and Pyke do. Its value matters only in their Weibull family,
        :math:`S(t) = \exp(-\lambda t^\beta)`, whose scale moves with its shape.

    References
    ----------
    Proschan and Pyke (1967), section 5. Doksum and Yandell (1983), sections 4, 5 and 9. Barlow
    (1968), section 2.

    Examples
    --------
    >>> round(lt.exponentiality.pitman_efficiency("ttt", family="weibull"), 3)
    0.876
    >>> round(lt.exponentiality.pitman_efficiency("proschan_pyke", family="gamma", rate=1), 4)
    0.2041
    """
    rate = None if rate is None else _checks.positive("rate", rate)
    score = _score(family, rate)
    baseline = _efficacy("reference", family if reference is None else reference, score, rate)
    if baseline <= 1e-12 * _covariance(score, score):
        raise ValueError(
            "The reference test has no local power against this family, so the efficiency is "
            "infinite. Exchange the two tests, or choose another reference."
        )
    return _efficacy("test", test, score, rate) / baseline


def _score(family: FamilyLike, rate: float | None) -> Function:
    score = scores.resolve(family).score
    if rate is None or family != "weibull":
        return score
    return lambda t: score(t) - (1 - t) * math.log(rate)


def _covariance(first: Function, second: Function) -> float:
    first_mean, second_mean = scores.expectation(first), scores.expectation(second)
    return float(scores.expectation(lambda t: (first(t) - first_mean) * (second(t) - second_mean)))


def _efficacy(name: str, test: FamilyLike, score: Function, rate: float | None) -> float:
    if not callable(test):
        _checks.one_of(name, test, [*_INFLUENCES, *scores.FAMILIES])
    scale_free = isinstance(test, str) and test in _INFLUENCES
    influence = _INFLUENCES[str(test)] if scale_free else _score(test, rate)
    # Estimating the scale takes from the influence its regression on the lifetime.
    slope = _covariance(influence, lambda t: t) if scale_free or rate is None else 0.0

    def residual(t: _checks.FloatArray) -> _checks.FloatArray:
        return influence(t) - slope * t

    efficacy = _covariance(residual, score) ** 2 / _covariance(residual, residual)
    return efficacy * (_RANK_EFFICIENCY if test == "proschan_pyke" else 1.0)
