"""The statistics of the tests as functions of many samples at once, for studies of power."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.exponentiality import (
    distance,
    inversions,
    linear_spacings,
    monotone,
    nbu,
    parametric,
    scores,
    ttt,
)
from lifetest.exponentiality.null_laws import AGEING
from lifetest.exponentiality.scores import FamilyLike
from lifetest.exponentiality.time_on_test import of_ordered
from lifetest.numerics.functions import Function

_OfOrdered = Callable[[FloatArray], Any]


def statistic(test: str, **options: Any) -> Callable[[ArrayLike], FloatArray]:
    """Return a test's statistic as a function of complete samples along the last axis.

    The function suits `lifetest.simulate.power` and its relatives, and is the code that the test
    itself runs. Large values point to ageing, with these exceptions: small values do for
    ``"hollander_proschan"`` and ``"koul"``, and large values point to any departure for ``"ks"``,
    ``"cramer_von_mises"`` and ``"ttt_ks"``. For ``"likelihood_ratio"`` it is the signed root,
    which the test reports as its z-score.

    Parameters
    ----------
    test : str
        The name of a test in this module without ``_test``, such as ``"spacings"``.
    **options
        Those arguments of the test that change its statistic, with the same defaults: `family`,
        `weights`, `ranks`, `transform`, `kernel`, `rate`, and the `alternative` of ``"ttt_ks"``
        and ``"koul"``.

    Returns
    -------
    callable
        It takes an array of lifetimes with a sample in each row, in any order, and gives one
        number for each. It gives no warning about ties. For censored samples wrap the test in
        `lifetest.simulate.each`.

    Examples
    --------
    >>> v = lt.exponentiality.statistic("ttt")
    >>> v([[2, 3, 7], [1, 1, 1]]).round(3)
    array([1.167, 2.   ])
    >>> null, worn = (lt.simulate.draws(stats.weibull_min(shape), 20) for shape in (1, 1.5))
    >>> round(lt.simulate.power(v, worn, null=null).value, 1)
    0.6
    """
    build = _BUILDERS[_checks.one_of("test", test, _BUILDERS)]
    known = list(inspect.signature(build).parameters)
    if unknown := sorted(set(options) - set(known)):
        takes = ", ".join(known) or "no options"
        raise ValueError(f"The {test!r} statistic takes {takes}; got {', '.join(unknown)}.")
    compute = build(**options)
    least = 3 if test in ("bathtub", "hollander_proschan") or options.get("kernel") else 2
    return lambda samples: np.asarray(compute(_ordered(samples, least)), dtype=float)[()]


def _ordered(samples: ArrayLike, least: int) -> FloatArray:
    shape = np.shape(samples)
    if not shape or shape[-1] < least:
        raise ValueError(
            f"samples must be an array with at least {least} complete lifetimes along its last "
            f"axis; got {type(samples).__name__} of shape {shape}."
        )
    ordered = _checks.vector("samples.ravel()", np.ravel(samples)).reshape(shape)
    ordered.sort(axis=-1)
    if ordered[..., 0].min() < 0 or not ordered[..., -1].all():
        raise ValueError("No lifetime may be negative, and each sample needs one above zero.")
    return ordered


def _c_alpha(family: FamilyLike = "linear") -> _OfOrdered:
    chosen = scores.resolve(family)
    return lambda x: parametric.score_statistic(x, chosen)


def _likelihood_ratio(family: str = "weibull") -> _OfOrdered:
    _checks.one_of("family", family, scores.FAMILIES)
    return lambda x: parametric.signed_root(x, family)


def _spacings(
    family: FamilyLike = "makeham", weights: Function | ArrayLike | None = None, ranks: bool = False
) -> _OfOrdered:
    chosen = linear_spacings.choose_family(family, weights, ranks)

    def compute(x: FloatArray) -> FloatArray:
        values = chosen.weight(scores.positions(x.shape[-1]))
        if ranks:
            return linear_spacings.rank_statistic(of_ordered(x), values)
        return linear_spacings.linear_statistic(of_ordered(x).values, values)

    return compute


def _ttt(
    transform: str | Function | None = None, weights: Function | ArrayLike | None = None
) -> _OfOrdered:
    chosen = ttt.choose_transform(transform, weights)
    if chosen is not None:
        return lambda x: ttt.transformed_statistic(of_ordered(x).values, chosen)
    return lambda x: ttt.weighted_statistic(of_ordered(x).values, weights)


def _ttt_ks(alternative: str = "two-sided") -> _OfOrdered:
    _checks.one_of("alternative", alternative, AGEING)
    return lambda x: ttt.excursion(of_ordered(x).values, alternative)


def _proschan_pyke(kernel: inversions.Kernel | None = None) -> _OfOrdered:
    if kernel is None:
        return lambda x: inversions.falling_pairs(of_ordered(x))
    return lambda x: inversions.kernel_statistic(of_ordered(x).values, kernel)


def _ks(rate: float | None = None) -> _OfOrdered:
    checked = None if rate is None else _checks.positive("rate", rate)
    return lambda x: distance.kolmogorov_distance(x, checked)


def _koul(alternative: str = "nbu") -> _OfOrdered:
    _checks.one_of("alternative", alternative, nbu.KOUL_TAILS)
    return lambda x: nbu.memory_gap(x, alternative)


_BUILDERS: dict[str, Callable[..., _OfOrdered]] = {
    "bathtub": lambda: lambda x: linear_spacings.linear_statistic(of_ordered(x).values, "bathtub"),
    "c_alpha": _c_alpha,
    "cramer_von_mises": lambda: distance.squared_distance,
    "hollander_proschan": lambda: nbu.outliving_share,
    "koul": _koul,
    "ks": _ks,
    "kumazawa": lambda: nbu.doubling_gap,
    "likelihood_ratio": _likelihood_ratio,
    "monotone_rate": lambda: lambda x: monotone.log_ratio(of_ordered(x).values),
    "proschan_pyke": _proschan_pyke,
    "spacings": _spacings,
    "ttt": _ttt,
    "ttt_ks": _ttt_ks,
}
