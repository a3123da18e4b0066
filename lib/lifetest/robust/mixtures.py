"""Newcomb's law of error, a mixture of normal laws, and his estimate of its centre."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats
from scipy.optimize import elementwise

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest._scipy import Freezable
from lifetest.robust._inputs import ordered
from lifetest.sample import SampleLike
from lifetest.sample.columns import same_order

_NEGLIGIBLE = 40.0  # a log likelihood this far below the highest adds nothing to the posterior
_MAX_SCALE_RATIO = 1000.0
_MAX_SPAN = 1e5  # in widest scales; beyond it, rounding swamps differences of log likelihood
_BLOCK = 2**17


def _components(weights: ArrayLike, scales: ArrayLike) -> tuple[FloatArray, FloatArray]:
    same_order(weights=weights, scales=scales)
    shares, widths = _checks.vector("weights", weights), _checks.vector("scales", scales)
    if shares.size != widths.size:
        raise ValueError(f"There are {shares.size} weights but {widths.size} scales.")
    if shares.min() < 0 or abs(shares.sum() - 1) > 1e-9:
        raise ValueError(f"weights must not be negative and must sum to 1; got {shares}.")
    if widths.min() <= 0:
        raise ValueError(f"scales must be above zero; got {widths}.")
    return shares[shares > 0] / shares.sum(), widths[shares > 0]


def _log_density(x: FloatArray, weights: FloatArray, scales: FloatArray) -> FloatArray:
    parts = [math.log(p / s) - 0.5 * (x / s) ** 2 for p, s in zip(weights, scales, strict=True)]
    return np.logaddexp.reduce(parts) - 0.5 * math.log(2 * math.pi)


class _NormalMixture(Freezable, stats.rv_continuous):
    def __init__(self, weights: FloatArray, scales: FloatArray, **options: Any) -> None:
        super().__init__({"weights": weights, "scales": scales}, **options)
        self.weights, self.scales = weights, scales

    def _logpdf(self, x: FloatArray) -> FloatArray:
        return _log_density(x, self.weights, self.scales)

    def _pdf(self, x: FloatArray) -> FloatArray:
        return np.exp(self._logpdf(x))

    def _cdf(self, x: FloatArray) -> FloatArray:
        return special.ndtr(np.divide.outer(x, self.scales)) @ self.weights

    def _sf(self, x: FloatArray) -> FloatArray:
        return self._cdf(-x)

    def _ppf(self, q: FloatArray) -> FloatArray:
        tail = np.minimum(q, 1 - q)
        z = special.ndtri(tail)
        bracket = (2 * z - 1) * self.scales.max(), z * self.scales.min() / 2
        root = elementwise.find_root(lambda x, p: self._cdf(x) - p, bracket, args=(tail,))
        return np.where(tail == 0.5, 0.0, np.copysign(root.x, q - 0.5))

    def _isf(self, q: FloatArray) -> FloatArray:
        return -self._ppf(q)

    def _rvs(self, size: Any = None, random_state: Any = None) -> FloatArray:
        widths = random_state.choice(self.scales, size=size, p=self.weights)
        return widths * random_state.standard_normal(size)

    def _stats(self) -> tuple[float, float, float, float]:
        second, fourth = self.weights @ self.scales**2, 3 * self.weights @ self.scales**4
        return 0.0, float(second), 0.0, float(fourth / second**2 - 3)


def normal_mixture(weights: ArrayLike, scales: ArrayLike) -> Any:
    r"""Return Newcomb's frozen SciPy law, of density :math:`\sum p_j \varphi(x/\sigma_j)/\sigma_j`.

    Parameters
    ----------
    weights, scales : array_like
        The shares :math:`p_j`, which sum to 1, and the standard deviations :math:`\sigma_j`.

    References
    ----------
    Huber (1968), equation (1.1).

    Examples
    --------
    >>> print(lt.robust.normal_mixture([0.9, 0.1], [1, 3]).var().round(6))
    1.8
    """
    return _NormalMixture(*_components(weights, scales), name="normal_mixture")()


def newcomb(x: SampleLike, *, weights: ArrayLike, scales: ArrayLike) -> float:
    r"""Return Newcomb's estimate, the posterior mean of the centre of a `normal_mixture`.

    Under a uniform prior it is :math:`\int t L(t)\,dt / \int L(t)\,dt`, where :math:`L` is the
    likelihood. It has the least variance of all estimates that move with the data, if the mixture
    is right. A value far outside even the widest component still pulls it without bound.

    Parameters
    ----------
    x : array_like
        Measurements, or complete lifetimes.
    weights, scales : array_like
        The known shares and standard deviations of the components. The widest may be at most
        1,000 times the narrowest, and the data may span at most 100,000 times the widest.

    References
    ----------
    Huber (1968), section 1.

    Examples
    --------
    >>> round(lt.robust.newcomb([-1, 0, 1, 8], weights=[0.9, 0.1], scales=[1, 3]), 3)
    0.337
    """
    values = ordered(x, "newcomb")
    shares, widths = _components(weights, scales)
    ratio = widths.max() / widths.min()
    if ratio > _MAX_SCALE_RATIO * (1 + 1e-9) or np.ptp(values) > _MAX_SPAN * widths.max():
        raise ValueError(
            f"The widest scale may be at most {_MAX_SCALE_RATIO:,.0f} times the narrowest, and the "
            f"data may span at most {_MAX_SPAN:,.0f} times the widest. Use robust.huber instead."
        )
    median, unit = float(np.median(values)), float(widths.min())
    z, n = (values - median) / unit, values.size

    def log_likelihood(centres: FloatArray) -> FloatArray:
        blocks = np.array_split(centres, 1 + min(centres.size * n // _BLOCK, centres.size - 1))
        return np.concatenate(
            [_log_density(z - t[:, None], shares, widths / unit).sum(axis=-1) for t in blocks]
        )

    # The posterior is a mixture of normal laws centred within the data, with standard deviations
    # from 1/sqrt(n) to ratio/sqrt(n). Its logarithm bends down by at most n, so within a cell it
    # exceeds the higher end by at most n * step ** 2 / 8. That shows which cells are safe to drop.
    margin = 10 * ratio / math.sqrt(n)
    origin, step = z[0] - margin, z[-1] - z[0] + 2 * margin
    cells = np.zeros(1, dtype=np.int64)
    while True:
        nodes = np.union1d(cells, cells + 1)
        centres = origin + step * nodes
        logs = log_likelihood(centres)
        if step <= 0.5 / math.sqrt(n):
            break
        left = np.searchsorted(nodes, cells)
        highest = np.maximum(logs[left], logs[left + 1]) + n * step**2 / 8
        cells = np.add.outer(2 * cells[highest >= logs.max() - _NEGLIGIBLE], [0, 1]).ravel()
        step /= 2
    return median + unit * float(centres @ special.softmax(logs))
