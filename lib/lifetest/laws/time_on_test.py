"""The total-time-on-test transform of any law."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.laws.hazards import age_at, hazard_at, lifetime_law

# Integrals are cut where the cumulative hazard has these values, so no piece hides a steep fall.
_CUTS = np.array([1e-15, 1e-12, 1e-9, 1e-6, 1e-4, 0.01, 0.1, 0.5, 1, 2, 4, 8, 14, 20])
_TOLERANCE = 1e-10
_FAR = 230.0  # a tail that is still a power of the age after this much log age is taken to stay so


def ttt_transform(law: Any, u: ArrayLike, *, scaled: bool = True) -> Any:
    r"""Return the total-time-on-test transform of a law.

    This is the mean time that a unit spends on a test which stops when a share `u` has failed,

    .. math:: \int_0^{\xi_u} S(t) \, dt,

    divided by the mean life if `scaled`. The scaled transform is the diagonal for the exponential
    law, concave for an increasing failure rate and convex for a decreasing one.

    Parameters
    ----------
    law : SciPy distribution or fit
        Or any object with a vectorised ``logsf`` or ``sf`` method. Lifetimes must be positive.
    u : array_like
        Shares failed, from 0 to 1. At 0 the result is 0.
    scaled : bool
        Whether to divide by the mean life, which must then be finite.

    Returns
    -------
    float or ndarray
        Of the shape of `u`. Unscaled, the value at 1 is the mean life.

    References
    ----------
    Doksum and Yandell (1983), section 6.

    Examples
    --------
    >>> lt.laws.ttt_transform(stats.expon(scale=50), [0.25, 0.5, 1])
    array([0.25, 0.5 , 1.  ])
    >>> round(lt.laws.ttt_transform(stats.uniform(), 0.5), 6)  # u (2 - u)
    0.75
    """
    shares = _checks.numbers("u", u)
    if (outside := (shares < 0) | (shares > 1)).any():
        raise ValueError(f"u must lie from 0 to 1; got {shares[outside][0]:g}.")
    law = lifetime_law("law", law)
    inner = (shares > 0) & (shares < 1)
    ages = age_at(law, -np.log1p(-shares[inner]))
    cuts = age_at(law, _CUTS)
    needs_mean = scaled or (shares == 1).any()
    if np.isinf(ages).any() or np.isinf(cuts[0]) or (needs_mean and np.isinf(cuts).any()):
        raise ValueError(
            "Some units never fail under this distribution, so its mean life is infinite. Use "
            "scaled=False, with u below the share that does fail."
        )
    cuts = cuts[np.isfinite(cuts)]
    further, beyond = _tail(law, cuts[-1]) if needs_mean else ([], 0.0)
    knots = np.unique(np.concatenate([ages, cuts, further]))
    knots = knots[knots > 0]
    areas = _areas(law, knots)
    mean = areas[-1] + beyond
    values = np.where(shares == 1, mean, 0.0)
    values[inner] = np.where(ages > 0, areas[np.searchsorted(knots, ages)], 0.0)
    return _checks.unwrap(values / mean if scaled else values)


def _tail(law: Any, start: float) -> tuple[list[float], float]:
    """Return ever wider cuts from `start`, and the area beyond: negligible, or that of a power."""
    cuts, width, hazard, index = [start], 1 / 64, _CUTS[-1], 0.0
    while np.log(cuts[-1]) + width < 700:
        cuts.append(age := cuts[-1] * np.exp(width))
        later, span = hazard_at(law, age), np.log(age) - np.log(start)
        if span + _CUTS[-1] - later < np.log(_TOLERANCE):
            return cuts, 0.0
        before, index = index, (later - hazard) / width  # here S falls like t^-index
        if span > _FAR and abs(index - before) < 1e-12:
            if index > 1 + _TOLERANCE:
                return cuts, age * np.exp(-later) / (index - 1)
            break
        hazard, width = later, min(2 * width, 16)
    state = "out of reach, for" if index > 1 + _TOLERANCE else "infinite, or"
    raise ValueError(
        f"The mean life of this distribution is {state} its tail is too heavy to integrate. "
        "Use scaled=False, with u below 1."
    )


def _areas(law: Any, knots: FloatArray) -> FloatArray:
    """Integrate the survival function from 0 to each knot, over the logarithm of age."""
    starts, widths = knots[:-1], np.diff(np.log(knots))
    # Each piece is measured against a lower bound of the area up to its end.
    sizes = np.maximum.accumulate(knots * np.exp(-hazard_at(law, knots)))[1:]

    def pieces(position: float) -> FloatArray:
        ages = starts * np.exp(position * widths)
        return widths * ages * np.exp(-hazard_at(law, ages)) / sizes

    result, error = integrate.quad_vec(pieces, 0, 1, epsabs=_TOLERANCE, norm="max", limit=400)
    if not error < 1e-6:
        raise ValueError("The survival function is too irregular to be integrated accurately.")
    return knots[0] + np.concatenate([[0.0], np.cumsum(result * sizes)])  # S is 1 up to knots[0]
