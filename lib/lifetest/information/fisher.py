"""Information, variance bounds and expected scores in a test that stops early."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.information.parametric import Model, Parameters, integrals, locate

_SINGULAR = 1e-7  # a smaller eigenvalue of the correlation matrix is lost in the numerical error
_LARGEST_N = 2000


def fisher_information(
    law: Any, *, fraction: ArrayLike = 1.0, parameters: Parameters = None
) -> FloatArray:
    r"""Return the information for each unit on a test that stops when a share has failed.

    With the score :math:`\psi = \partial \log f / \partial \vartheta` and the share :math:`p`,

    .. math::
        \Gamma_p = \int_{-\infty}^{\xi_p} \psi \psi^\top f + \frac{\dot F \dot F^\top}{1 - p},
        \qquad \dot F = \int_{-\infty}^{\xi_p} \psi f.

    It is exact for a test stopped at the fixed time :math:`\xi_p` (Type I), and the limit for a
    test of :math:`n` units stopped at failure :math:`r` (Type II) as :math:`r/n \to p`.

    Parameters
    ----------
    law : SciPy distribution or fit
        Any continuous law. Its scores are found numerically, to six digits or more.
    fraction : float or array_like
        The share :math:`p` that fails, above 0 and at most 1. For Type I, ``law.cdf(stop_time)``.
    parameters : str or sequence of str, optional
        The unknown parameters, by SciPy's names; ``"shape"`` and ``"location"`` are also taken.
        None may move the support. By default all that leave it fixed, in SciPy's order.

    Returns
    -------
    ndarray
        A square matrix, or one for each fraction, in the order of `parameters`.

    References
    ----------
    Johnson (1974), equation (3.16).

    Examples
    --------
    >>> lt.information.fisher_information(stats.norm(), fraction=0.5).round(4)
    array([[ 0.8183, -0.3989],
           [-0.3989,  1.    ]])
    """
    point = locate(law, parameters)
    return information_at(point.model, fraction) / np.outer(point.units, point.units)


def variance_bound(
    law: Any, *, n: int = 1, fraction: ArrayLike = 1.0, parameters: Parameters = None
) -> FloatArray:
    r"""Return :math:`\Gamma_p^{-1} / n`, the least covariance of estimates in a large test.

    No regular estimator does better in the limit, and maximum likelihood usually attains it.
    With few failures the true covariance can be much larger.

    Parameters
    ----------
    law, fraction, parameters
        As in `fisher_information`. Parameters that are not named count as known.
    n : int
        The count of units on test.

    Returns
    -------
    ndarray
        A square matrix, or one for each fraction.

    References
    ----------
    Johnson (1974), section 1, (E3).

    Examples
    --------
    >>> bound = lt.information.variance_bound(stats.expon(scale=100), n=50, fraction=0.5)
    >>> np.sqrt(bound).round(3)  # the mean life over the root of 25 failures
    array([[20.]])
    """
    point = locate(law, parameters)
    covariance = inverse(information_at(point.model, fraction))
    return covariance * np.outer(point.units, point.units) / _checks.count("n", n)


def quantile_variance(
    law: Any, p: float, *, n: int = 1, fraction: ArrayLike = 1.0, parameters: Parameters = None
) -> Any:
    r"""Return the least variance of an estimated quantile, such as the B10 life, in a large test.

    This is :math:`g^\top V g`, where :math:`V` is the `variance_bound` and :math:`g` the gradient
    of the quantile in the unknown parameters.

    Parameters
    ----------
    law, n, fraction, parameters
        As in `variance_bound`.
    p : float
        The quantile's probability: 0.1 for the B10 life.

    Returns
    -------
    float or ndarray
        One variance for each fraction.

    References
    ----------
    Johnson (1974), section 1, (E3).

    Examples
    --------
    >>> round(lt.information.quantile_variance(stats.norm(scale=3), 0.5, n=100), 6)
    0.09
    """
    point = locate(law, parameters)
    model = point.model
    z = model.quantile(special.logit([_checks.proportion("p", p)]))
    # The quantile keeps S fixed, so its gradient is that of S over the density.
    gradient = (1 - p) * model.slopes("logsf", z)[0] / model.family.pdf(z, *model.shapes)
    if not np.isfinite(gradient).all():
        raise ValueError(f"The density is zero at the {p:g} quantile, so it has no variance bound.")
    variance = inverse(information_at(model, fraction)) @ gradient @ gradient
    variance = variance * point.scale**2 / _checks.count("n", n)
    return variance if np.ndim(fraction) else float(variance)


def expected_scores(
    law: Any, n: int, *, n_failures: int | None = None, parameters: Parameters = None
) -> FloatArray:
    r"""Return the mean contribution to the score of each unit, in order of failure.

    Row :math:`i \le r` is :math:`\mathrm{E}\, \psi(X_{(i)})`. Each later row is the mean of a
    survivor's term, :math:`-\dot F(X_{(r)}) / S(X_{(r)})`. By Johnson's lemma the survivors' rows
    sum to what they would if every unit had failed, so each column sums to zero. These are the
    scores of the locally most powerful rank test for censored data.

    Parameters
    ----------
    law, parameters
        As in `fisher_information`.
    n : int
        The count of units, at most 2,000.
    n_failures : int, optional
        The failure :math:`r` at which the test stops; by default the last.

    Returns
    -------
    ndarray
        One row for each unit and one column for each parameter.

    References
    ----------
    Johnson (1974), Lemma 4.1 and equation (4.5).

    Examples
    --------
    >>> lt.information.expected_scores(stats.expon(), 4, n_failures=2).ravel().round(4)
    array([-0.75  , -0.4167,  0.5833,  0.5833])
    """
    point = locate(law, parameters)
    model = point.model
    n = _checks.count("n", n, maximum=_LARGEST_N)
    r = n if n_failures is None else _checks.count("n_failures", n_failures, maximum=n)
    ranks = np.append(np.arange(1, r + 1), r)
    sizes = np.sqrt(np.diag(standard_information(model, 1.0)))
    sizes[sizes == 0] = 1.0

    def weighted(log_odds: FloatArray) -> FloatArray:
        # The density of each uniform order statistic, times the score at its quantile.
        densities = np.exp(
            (ranks - 1) * special.log_expit(log_odds)[..., None]
            + (n - ranks) * special.log_expit(-log_odds)[..., None]
            - special.betaln(ranks, n - ranks + 1)
        )
        z = model.quantile(log_odds)
        values = densities[..., None] * model.slopes("logpdf", z)[..., None, :]
        if r < n:
            # Where the survival function underflows, failure r has no chance of lying.
            survivor = np.nan_to_num(model.slopes("logsf", z), posinf=0.0, neginf=0.0)
            values[..., -1, :] = densities[..., -1:] * survivor
        return values / sizes

    means = integrals(weighted, model.knots(np.array([np.inf]))).sum(axis=0) * sizes / point.units
    return means[np.minimum(np.arange(n), r)]


@lru_cache(maxsize=1024)
def standard_information(model: Model, fraction: float) -> FloatArray:
    """Return the information at unit scale for one fraction, read-only."""
    matrix = _information(model, np.array([fraction]))[0]
    matrix.flags.writeable = False
    return matrix


def inverse(information: FloatArray) -> FloatArray:
    """Invert information matrices, or refuse if they are singular."""
    sizes = np.sqrt(np.diagonal(information, axis1=-2, axis2=-1))
    outer = _outer(sizes)
    if not (sizes > 0).all() or np.linalg.eigvalsh(information / outer).min() < _SINGULAR:
        raise ValueError(
            "The information matrix is singular: such a test cannot tell these parameters apart. "
            "Name fewer parameters, or let more units fail."
        )
    return np.linalg.inv(information / outer) / outer


def information_at(model: Model, fraction: ArrayLike) -> FloatArray:
    """Check the `fraction` that the user gave, and return the information at unit scale."""
    shares = _checks.vector("fraction", np.ravel(fraction))
    if (outside := (shares <= 0) | (shares > 1)).any():
        raise ValueError(
            "fraction, the share of units that fail, must be above 0 and at most 1; "
            f"got {shares[_checks.first(outside)]:g}."
        )
    if np.ndim(fraction) == 0:
        return standard_information(model, float(shares[0]))
    return _information(model, shares).reshape(*np.shape(fraction), *2 * [len(model.free)])


def _information(model: Model, shares: FloatArray) -> FloatArray:
    marks = special.logit(shares)
    knots = model.knots(marks)
    ends = np.minimum(np.searchsorted(knots, marks), knots.size - 1) - 1  # the last piece of each

    # A rough answer sets the size against which the error of each piece is measured.
    inside = np.linspace(knots[:-1], knots[1:], 4)[1:-1]
    squares = np.mean(model.slopes("logpdf", model.quantile(inside)) ** 2, axis=0)
    rough = squares * np.diff(special.expit(knots))[:, None]
    sizes = np.sqrt(np.cumsum(rough, axis=0))[np.maximum(np.arange(len(rough)), ends.min())]
    sizes[sizes == 0] = 1.0
    if (rough[[0, -1] if shares.max() == 1 else [0]] > 1e-5 * rough.sum(axis=0)).any():
        raise ValueError(
            "The information does not settle in the tails of this distribution, and may be "
            "infinite. Name fewer parameters."
        )

    def products(log_odds: FloatArray) -> FloatArray:
        return _outer(model.slopes("logpdf", model.quantile(log_odds)) / sizes)

    information = np.cumsum(integrals(products, knots) * _outer(sizes), axis=0)[ends]
    stopped = shares < 1
    survivors = model.slopes("logsf", model.quantile(marks[stopped]))
    information[stopped] += (1 - shares[stopped, None, None]) * _outer(survivors)
    if not np.isfinite(information).all():
        raise ValueError(
            "The distribution's survival function cannot be differentiated at this fraction."
        )
    return information


def _outer(vectors: FloatArray) -> FloatArray:
    return vectors[..., :, None] * vectors[..., None, :]
