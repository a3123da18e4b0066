"""The power of the score tests against nearby laws, and the failures that a stated power needs."""

from bisect import bisect_left
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy import special, stats

from lifetest import _checks
from lifetest.information.fisher import information_at, inverse
from lifetest.information.parametric import Parameters, listed, locate
from lifetest.information.score_tests import tail_for
from lifetest.laws.adapter import as_law


def score_power(
    law: Any,
    shift: Mapping[str, float],
    *,
    n: int,
    fraction: float = 1.0,
    alpha: float = 0.05,
    alternative: str = "two-sided",
    nuisance: Parameters = None,
    at: str = "midpoint",
) -> float:
    r"""Return the large-sample power of `score_test` when the parameters are off by `shift`.

    Under a shift :math:`d` the score is about normal, with mean :math:`\sqrt n \, \Gamma_p d` and
    covariance :math:`\Gamma_p`. The one-sided test has power
    :math:`\Phi(\sqrt{n \Gamma_p} \, d - z_\alpha)`; the others have that of a chi-square test
    with noncentrality :math:`n \, d^\top \Gamma_p d`. This is an approximation for small shifts.

    Parameters
    ----------
    law : SciPy distribution or fit
        The null hypothesis.
    shift : mapping
        The true value less the null value for each tested parameter, by name. An entry of 0 still
        counts as tested.
    n : int
        The count of units on test.
    fraction : float
        The share of them that fail before the test stops.
    alpha, alternative
        The level, and the side as in `score_test`.
    nuisance : str or sequence of str, optional
        Other parameters that must be estimated. The result is then the power of the likelihood
        ratio test, which has only the information that they leave over.
    at : {"midpoint", "null"}
        Where the information is evaluated: halfway to the alternative, or at `law` as in
        Johnson's formula. The limits are the same, but for a change of scale the midpoint is far
        more accurate.

    References
    ----------
    Johnson (1974), equation (3.22).

    Examples
    --------
    >>> power = lt.information.score_power(stats.norm(), {"loc": 0.5}, n=40, fraction=0.5)
    >>> round(power, 3)
    0.816
    """
    if not isinstance(shift, Mapping) or not shift:
        raise ValueError("shift must map parameters to their changes, as in {'scale': 200}.")
    alpha = _checks.proportion("alpha", alpha)
    _checks.one_of("at", at, ("midpoint", "null"))
    tested = len(shift)
    tail_for(alternative, tested)
    others = listed(nuisance)
    point = locate(law, [*shift, *others])
    changes = [_checks.finite(f"shift[{name!r}]", value) for name, value in shift.items()]
    step = np.array(changes + [0.0] * len(others))
    point.moved(step)  # refuses an alternative that does not exist
    if at == "midpoint":
        point = point.moved(step / 2)
    step = (step / point.units)[:tested]
    n, fraction = _checks.count("n", n), _checks.finite("fraction", fraction)
    covariance = inverse(information_at(point.model, fraction))[:tested, :tested]
    noncentrality = min(n * step @ inverse(covariance) @ step, 1e6)  # by then the power is 1
    if alternative == "two-sided":
        return float(stats.ncx2.sf(special.chdtri(tested, alpha), tested, noncentrality))
    side = np.sign(step[0]) * (1 if alternative == "greater" else -1)
    return float(special.ndtr(side * np.sqrt(noncentrality) + special.ndtri(alpha)))


def failures_needed(
    law: Any,
    shift: Mapping[str, float],
    *,
    n: int,
    power: float = 0.8,
    alpha: float = 0.05,
    alternative: str = "two-sided",
    nuisance: Parameters = None,
    at: str = "midpoint",
) -> int:
    """Return the fewest failures among `n` units for which `score_power` reaches `power`.

    An answer below about twenty failures is rough; check it by simulating the test.

    Parameters
    ----------
    law, shift, n, alpha, alternative, nuisance, at
        As in `score_power`.
    power : float
        The power wanted, above `alpha`.

    Raises
    ------
    ValueError
        If the power is out of reach even when all `n` units fail.

    References
    ----------
    Johnson (1974), equation (3.22).

    Examples
    --------
    >>> lt.information.failures_needed(stats.norm(), {"loc": 0.5}, n=40)
    19
    """
    test: dict[str, Any] = {"alpha": alpha, "alternative": alternative, "nuisance": nuisance}
    power_at = partial(score_power, as_law("law", law), shift, at=at, **test)
    n, best = _checks.count("n", n), power_at(n=n)
    if _checks.proportion("power", power) <= alpha:
        raise ValueError(f"power must be above alpha, which is {alpha}; got {power!r}.")
    if best < power:
        sizes = range(n, 2**53)
        enough = bisect_left(sizes, power, key=lambda size: power_at(n=size))
        advice = (
            f"Put at least {sizes[enough]:,} units on test."
            if enough < len(sizes)
            else "The shift is zero, or lies on the other side than the alternative."
        )
        raise ValueError(f"Even if all {n} units fail the power is only {best:.3g}. {advice}")
    return 1 + bisect_left(range(1, n), power, key=lambda r: power_at(n=n, fraction=r / n))
