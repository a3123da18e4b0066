"""The least favourable laws near the normal: for location, in any dimension, and for scale."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, optimize, special, stats
from scipy.optimize import elementwise

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest._scipy import Freezable
from lifetest.results import Rows, Summary

_MAX_DIMENSION = 20
_LARGEST_K = 40.0


@dataclass(frozen=True)
class _Tail:
    """What lies beyond distance k, before the normal centre is scaled by 1 - epsilon.

    For scale the density falls as a power. For location its square root u solves the equation
    Laplacian(u) = rate ** 2 * u: an exponential on the line, and a Bessel function in space.
    """

    k: float
    dimension: int
    rate: float | None  # None for scale

    def _bessel(self, shift: int, r: Any) -> Any:
        return special.kve(self.dimension / 2 - 1 + shift, np.minimum(self.rate * r, 1e8))

    def score(self, r: Any) -> Any:
        if self.rate is None or self.dimension == 1:
            return np.full(np.shape(r), self.k)
        return 2 * self.rate * self._bessel(1, r) / self._bessel(0, r)

    def density(self, r: Any) -> Any:
        """Return the density of the distance from the centre."""
        k, edge = self.k, _chi_density(self.k, self.dimension)
        if self.rate is None:
            return edge * (k / r) ** (k * k)
        if self.dimension > 1:
            edge *= r / k * (self._bessel(0, r) / self._bessel(0, k)) ** 2
        return edge * np.exp(-2 * self.rate * (r - k))

    def mass(self, r: Any) -> Any:
        """Return the mass beyond distance r."""
        if self.rate is None:
            return self.density(r) * r / (self.k**2 - 1)
        if self.dimension == 1:
            return self.density(r) / self.k
        ratio = self._bessel(-1, r) * self._bessel(1, r) / self._bessel(0, r) ** 2
        return self.density(r) * r * (ratio - 1) / 2

    def excess(self) -> float:
        """Return the mass added to the normal law, which is epsilon / (1 - epsilon)."""
        return float(self.mass(self.k) - special.chdtrc(self.dimension, self.k**2))


def _chi_density(r: Any, dimension: int) -> Any:
    half = dimension / 2
    return 2 * np.exp(special.xlogy(dimension - 1, r) - r * r / 2) / 2**half / math.gamma(half)


class _LeastFavourableLaw(Freezable, stats.rv_continuous):
    """The law itself on the line, or the law of the distance from the centre in space."""

    def __init__(self, tail: _Tail, **options: Any) -> None:
        super().__init__({"tail": tail}, **options)
        self.tail, self.dimension = tail, tail.dimension
        self.height = 1 / (1 + tail.excess())
        self.sides = 2 if tail.dimension == 1 else 1

    def _pdf(self, x: FloatArray) -> FloatArray:
        r, k = np.minimum(np.abs(x), 1e300), self.tail.k
        centre = _chi_density(np.minimum(r, k), self.dimension)
        density = np.where(r < k, centre, self.tail.density(np.maximum(r, k)))
        return self.height * density / self.sides

    def _sf(self, x: FloatArray) -> FloatArray:
        r, k = np.abs(x), self.tail.k
        centre = 1 - self.height * special.chdtr(self.dimension, np.minimum(r, k) ** 2)
        beyond = np.where(r < k, centre, self.height * self.tail.mass(np.maximum(r, k)))
        return np.where(x < 0, 1 - beyond / self.sides, beyond / self.sides)

    def _cdf(self, x: FloatArray) -> FloatArray:
        return self._sf(-x) if self.sides == 2 else 1 - self._sf(x)

    def _isf(self, q: FloatArray) -> FloatArray:
        beyond = 2 * np.minimum(q, 1 - q) if self.sides == 2 else q
        k, rate = self.tail.k, self.tail.rate
        outer = self.height * self.tail.mass(k)
        inside = (1 - np.maximum(beyond, outer)) / self.height
        centre = np.sqrt(2 * special.gammaincinv(self.dimension / 2, inside))
        fall = np.log(outer / np.minimum(beyond, outer))
        if rate is None:
            far = k * np.exp(fall / (k * k - 1))
        elif self.dimension == 1:
            far = k + fall / k
        else:  # the tail falls faster than exp(-rate * r), which brackets the quantile
            far = elementwise.find_root(
                lambda r, p: self.height * self.tail.mass(r) - p,
                (np.full_like(fall, k), k + (fall + 1) / rate),
                args=(np.minimum(beyond, outer),),
            ).x
        r = np.where(beyond >= outer, centre, far)
        return np.copysign(r, 0.5 - q) if self.sides == 2 else r

    def _ppf(self, q: FloatArray) -> FloatArray:
        return -self._isf(q) if self.sides == 2 else self._isf(1 - q)

    def _munp(self, order: int) -> float:
        k = self.tail.k
        if self.tail.rate is None and order >= k * k - 1:
            return math.nan if order % 2 else math.inf
        if self.sides == 2 and order % 2:
            return 0.0
        pieces = [(0, k), (k, math.inf)]
        return self.sides * sum(
            integrate.quad(lambda r: r**order * self._pdf(r), *ends)[0] for ends in pieces
        )

    def _stats(self) -> tuple[float | None, float | None, None, None]:
        k = self.tail.k
        if self.sides == 1:
            return None, None, None, None
        if self.tail.rate is not None:
            square = k * k + 2 + 2 / (k * k)
        else:
            square = k * k * (k * k - 1) / (k * k - 3) if k * k > 3 else math.inf
        return 0.0, self.height * (special.chdtr(3, k * k) + self.tail.mass(k) * square), None, None


@dataclass(frozen=True, repr=False, kw_only=True, eq=False)
class LeastFavourable(Summary):
    """The contaminated normal law of least Fisher information; see `least_favourable`.

    Attributes
    ----------
    epsilon : float
        The share of gross errors.
    parameter : str
        What is estimated: ``"location"`` or ``"scale"``.
    dimension : int
        The dimension of the observations.
    k : float
        Where the normal centre ends and the score is clipped. For scale Huber calls it q.
    proportion : float
        The mass beyond `k` on each side, which is the best share to trim. In several dimensions,
        all the mass beyond `k`.
    variance : float
        The reciprocal of the information. For each coordinate of a location it is the minimax
        asymptotic variance. For the logarithm of a scale it is the least variance at this law, but
        not always a maximum: from an `epsilon` of 0.1, gross errors at zero give a greater one.
    law : frozen SciPy distribution
        The law. In several dimensions, that of the distance from the centre.

    Examples
    --------
    >>> lt.robust.least_favourable(0.05)
    Least favourable law for location
      gross errors      0.05
      k                 1.3984
      share to trim     0.10195
      minimax variance  1.2561
    """

    epsilon: float
    parameter: str
    dimension: int
    k: float
    proportion: float
    variance: float
    law: Any

    def psi(self, x: ArrayLike) -> Any:
        r"""Return the likelihood score of this law at `x`.

        For location it is :math:`-f_0'/f_0`, as a function of the distance in several dimensions.
        For scale it is :math:`\min(x^2, k^2) - 1`.

        Examples
        --------
        >>> lt.robust.least_favourable(0.05).psi([-3, 1]).round(3)
        array([-1.398,  1.   ])
        """
        values = np.asarray(x, dtype=float)
        if np.isnan(values).any():
            raise ValueError("x must not be NaN.")
        r = np.abs(values)
        size = np.where(r < self.k, r, self.law.dist.tail.score(np.maximum(r, self.k)))
        return size**2 - 1 if self.parameter == "scale" else np.copysign(size, values)

    def _title(self) -> str:
        return f"Least favourable law for {self.parameter}"

    def _rows(self) -> Rows:
        return [
            ("gross errors", self.epsilon),
            ("dimensions", self.dimension if self.dimension > 1 else None),
            ("k", self.k),
            ("share to trim", self.proportion),
            ("minimax variance" if self.parameter == "location" else "variance", self.variance),
        ]


def least_favourable(
    epsilon: float, *, parameter: str = "location", dimension: int = 1
) -> LeastFavourable:
    r"""Find the law :math:`(1 - \varepsilon)\Phi + \varepsilon H` that is hardest to estimate.

    It is normal within :math:`\pm k`. For location its tails are exponential, and
    :math:`2\varphi(k)/k - 2\Phi(-k) = \varepsilon/(1 - \varepsilon)`. For scale they fall as
    :math:`x^{-k^2}`, and :math:`2\Phi(k) - 1 + 2k\varphi(k)/(k^2 - 1) = 1/(1 - \varepsilon)`.

    Parameters
    ----------
    epsilon : float
        The share of gross errors, whose law :math:`H` may be any symmetric one. For scale it can
        be at most 0.2049, where :math:`k^2 = 2`. Beyond that the law of least information has gross
        errors near zero too, and another form.
    parameter : {"location", "scale"}
        What is to be estimated.
    dimension : int
        For location, the dimension of a spherically symmetric law; at most 20. In several
        dimensions too there is a largest `epsilon`, which falls as the dimension grows.

    References
    ----------
    Huber (1968), equations (4.1) and (9.1), and section 9.2.

    Examples
    --------
    >>> round(lt.robust.least_favourable(0.02).k, 6)
    1.717437
    >>> round(lt.robust.least_favourable(0.05, parameter="scale").k, 6)
    1.812006
    """
    epsilon = _checks.proportion("epsilon", epsilon)
    is_scale = _checks.one_of("parameter", parameter, ("location", "scale")) == "scale"
    p = _checks.count("dimension", dimension, maximum=1 if is_scale else _MAX_DIMENSION)

    def tail_at(k: float) -> _Tail:
        """Choose the rate that makes the score continuous at k."""
        if p == 1:
            return _Tail(k, 1, None if is_scale else k / 2)
        log_rate = optimize.brentq(
            lambda t: _Tail(k, p, math.exp(t)).score(k) - k, -20, math.log(k), xtol=1e-14
        )
        return _Tail(k, p, math.exp(log_rate))

    if is_scale:
        smallest = math.sqrt(2)
    else:  # a tail that decays at all has a score above 2(p - 2)/k at k
        smallest = 1e-20 if p == 1 else math.sqrt(max(2 * (p - 2) + 1e-3, 0.25))
    odds, most = epsilon / (1 - epsilon), tail_at(smallest).excess()
    if odds > most:
        raise ValueError(
            f"For {parameter} with dimension={p}, epsilon must be at most "
            f"{math.floor(1e4 * most / (1 + most)) / 1e4}; got {epsilon}."
        )
    k = optimize.brentq(
        lambda k: tail_at(k).excess() - odds, smallest, _LARGEST_K, xtol=1e-30, maxiter=500
    )
    tail = tail_at(k)
    outside, square = float(tail.mass(k)), p * special.chdtr(p + 2, k * k)
    # The information equals the mean slope of the score, which needs no integral of the tail.
    if tail.rate is None:
        information = 2 * square
    elif p == 1:
        information = special.chdtr(1, k * k)
    else:
        information = 2 * special.chdtr(p, k * k) - (square + 4 * tail.rate**2 * outside) / p
    return LeastFavourable(
        epsilon=epsilon,
        parameter=parameter,
        dimension=p,
        k=float(k),
        proportion=(1 - epsilon) * outside / (2 if p == 1 else 1),
        variance=float(1 / ((1 - epsilon) * information)),
        law=_LeastFavourableLaw(tail, a=None if p == 1 else 0.0, name="least_favourable")(),
    )
