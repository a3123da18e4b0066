"""The linear failure rate and Makeham families, as SciPy distributions."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import integrate, stats

from lifetest._checks import FloatArray

_NEWTON_STEPS = 60  # the iteration is monotone and takes about five
_LARGEST_HAZARD = 800.0  # exp(-800) is zero in double precision


class HazardLaw(stats.rv_continuous):
    """A law given by `_logsf`, `_logpdf`, and the `_age` at which a hazard has built up."""

    _age: Callable[..., FloatArray]

    def _sf(self, x: Any, *shapes: Any) -> FloatArray:
        return np.exp(self._logsf(x, *shapes))

    def _cdf(self, x: Any, *shapes: Any) -> FloatArray:
        return -np.expm1(self._logsf(x, *shapes))

    def _pdf(self, x: Any, *shapes: Any) -> FloatArray:
        return np.exp(self._logpdf(x, *shapes))

    def _ppf(self, q: Any, *shapes: Any) -> FloatArray:
        return self._age(-np.log1p(-q), *shapes)

    def _isf(self, q: Any, *shapes: Any) -> FloatArray:
        return self._age(-np.log(q), *shapes)


class _HazardFamily(HazardLaw):
    """A family given by its failure rate, its cumulative hazard and the inverse of that."""

    _rate: Callable[..., FloatArray]
    _hazard: Callable[..., FloatArray]

    def freeze(self, *args: Any, **kwds: Any) -> Any:
        """Fix the parameters; unlike SciPy's own laws, refuse those that would give NaN."""
        law = super().freeze(*args, **kwds)
        try:
            valid = np.isfinite(law.support()[0]).all()
        except TypeError:
            valid = False
        if not valid:
            raise ValueError(
                f"{self.name} needs a finite shape of at least 0, a finite loc and a scale above "
                f"0; got {', '.join([*map(repr, args), *(f'{k}={v!r}' for k, v in kwds.items())])}."
            )
        return law

    def _argcheck(self, shape: Any) -> Any:
        return (shape >= 0) & np.isfinite(shape)

    def _support_mask(self, x: Any, *args: Any) -> Any:
        return (x >= 0) & (x < np.inf)

    def _logsf(self, x: Any, shape: Any) -> FloatArray:
        with np.errstate(over="ignore"):
            return -self._hazard(x, shape)

    def _logpdf(self, x: Any, shape: Any) -> FloatArray:
        return np.log(self._rate(x, shape)) + self._logsf(x, shape)

    def _rvs(self, shape: Any, size: Any = None, random_state: Any = None) -> FloatArray:
        return self._age(random_state.standard_exponential(size), shape)

    def _munp(self, n: Any, shape: Any) -> FloatArray:
        def integrand(hazard: FloatArray, n: Any, shape: Any) -> FloatArray:
            return self._age(hazard, shape) ** n * np.exp(-hazard)

        return integrate.tanhsinh(
            integrand, 0, _LARGEST_HAZARD, args=(n, shape), minlevel=5
        ).integral


def _linear_age(hazard: Any, shape: Any) -> FloatArray:
    # The root of x + shape x^2 / 2 = hazard, in the form that does not cancel for a small shape.
    return 2 * hazard / (1 + np.sqrt(1 + 2 * shape * hazard))


class _LinearFailureRate(_HazardFamily):
    r"""The law whose failure rate rises along a straight line.

    With shape :math:`\beta \ge 0` and unit scale,

    .. math:: h(t) = 1 + \beta t, \qquad S(t) = \exp(-t - \beta t^2 / 2).

    Shape 0 is the exponential law. This is a `scipy.stats.rv_continuous`, with all its methods.

    Parameters
    ----------
    shape : float
        The slope of the failure rate, at least 0.
    loc, scale : float, optional
        As in SciPy. The failure rate starts at ``1 / scale``.

    References
    ----------
    Doksum and Yandell (1983), section 2(a).

    Examples
    --------
    >>> law = lt.laws.linear_failure_rate(0.5, scale=100)
    >>> lt.laws.failure_rate(law, [0, 100, 200])
    array([0.01 , 0.015, 0.02 ])
    """

    def _rate(self, x: Any, shape: Any) -> FloatArray:
        return 1 + shape * x

    def _hazard(self, x: Any, shape: Any) -> FloatArray:
        return x * (1 + shape * x / 2)

    _age = staticmethod(_linear_age)


class _Makeham(_HazardFamily):
    r"""The law whose failure rate rises early and then levels off.

    With shape :math:`\beta \ge 0` and unit scale,

    .. math:: h(t) = 1 + \beta (1 - e^{-t}), \qquad S(t) = \exp\{-t - \beta (t - 1 + e^{-t})\}.

    Shape 0 is the exponential law. This is a `scipy.stats.rv_continuous`, with all its methods.
    It is not the Gompertz-Makeham law of actuaries, whose rate grows without bound.

    Parameters
    ----------
    shape : float
        The whole rise of the failure rate, as a multiple of its first value; at least 0.
    loc, scale : float, optional
        As in SciPy. The failure rate starts at ``1 / scale``.

    References
    ----------
    Doksum and Yandell (1983), section 2(a).

    Examples
    --------
    >>> lt.laws.failure_rate(lt.laws.makeham(2), [0, 1, 20]).round(3)
    array([1.   , 2.264, 3.   ])
    """

    def _rate(self, x: Any, shape: Any) -> FloatArray:
        return 1 - shape * np.expm1(-x)

    def _hazard(self, x: Any, shape: Any) -> FloatArray:
        return x + shape * (x + np.expm1(-x))

    def _age(self, hazard: Any, shape: Any) -> FloatArray:
        # Newton's method, from the larger of two lower bounds. The cumulative hazard is convex,
        # so every step after the first approaches the root from above.
        x = np.maximum(_linear_age(hazard, shape), hazard / (1 + shape))
        for _ in range(_NEWTON_STEPS):
            step = (self._hazard(x, shape) - hazard) / self._rate(x, shape)
            x = x - step
            if np.all(np.abs(step) <= 1e-8 * x):  # the error left is the square of this
                return x
        raise ValueError("The Makeham quantile did not converge; use a shape below 1e12.")


linear_failure_rate = _LinearFailureRate(a=0.0, name="linear_failure_rate", shapes="shape")
makeham = _Makeham(a=0.0, name="makeham", shapes="shape")
