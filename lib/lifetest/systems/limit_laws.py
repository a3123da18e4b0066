"""The limit laws of the lives of large series and k-out-of-n systems."""

import math
from typing import Any

import numpy as np
from scipy import stats

from lifetest import _checks
from lifetest.laws.adapter import as_law


def limit_law(law: Any, n: int, *, k: int | None = None, family: str = "weibull") -> Any:
    r"""Approximate the life of a large k-out-of-n system of like components by a limit law.

    The system stops at failure :math:`r = n - k + 1`. For fixed r and growing n the limits are

    .. math::

        G_{\beta, r}(x) = \Pr(\Gamma_r \le x^\beta), \qquad \Lambda_r(x) = \Pr(\Gamma_r \le e^x),

    where :math:`\Gamma_r` is a gamma variable of shape r; for a series system these are the
    Weibull and Gumbel laws. If r grows too, the limits are normal or lognormal.

    The first two are placed at the age b where the cumulative hazard of `law` is r/n, and match
    that hazard's slope there; the last two at its r/(n + 1) quantile. The exact law is that of
    `life_law`.

    Parameters
    ----------
    law : SciPy distribution or fit
        The life of each of the independent components.
    n : int
        The count of components.
    k : int, optional
        How many must work; by default all.
    family : {"weibull", "gumbel", "normal", "lognormal"}
        :math:`G`, the limit when F starts like a power of the age, as gamma and Weibull laws do;
        :math:`\Lambda`, the limit when it starts flatter than any power, as the lognormal law
        does; or a normal law for the life or for its logarithm, when r and k are both large.

    Returns
    -------
    frozen SciPy law
        In the unit of `law`. The Gumbel and normal laws give negative ages some probability.

    References
    ----------
    Barlow (1968), section 1.

    Examples
    --------
    >>> weakest = lt.systems.limit_law(stats.gamma(2), 10_000)
    >>> print(weakest.sf(0.02).round(3), (stats.gamma(2).sf(0.02) ** 10_000).round(3))
    0.139 0.139
    """
    law = as_law("law", law, life=True)
    n = _checks.count("n", n)
    r = 1 if k is None else n - _checks.count("k", k, maximum=n) + 1
    _checks.one_of("family", family, ("weibull", "gumbel", "normal", "lognormal"))
    extreme = family in ("weibull", "gumbel")
    share = -math.expm1(-r / n) if extreme else r / (n + 1)
    start, age = float(law.support()[0]), float(law.ppf(share))
    with np.errstate(all="ignore"):
        density = float(law.pdf(age))
    if not (age > start and 0 < density < math.inf):
        raise ValueError(
            f"The distribution has no finite, positive density at its {share:.3g} quantile, so no "
            "limit can be placed there. Use life_law for the exact distribution."
        )
    if extreme:
        slope = density / (1 - share) * n / r  # of the logarithm of the cumulative hazard
        if family == "gumbel":
            return stats.loggamma(r, loc=age - math.log(r) / slope, scale=1 / slope)
        shape = slope * (age - start)
        return stats.gengamma(r, shape, loc=start, scale=(age - start) * r ** (-1 / shape))
    spread = math.sqrt(share * (1 - share) / n) / density
    if family == "normal":
        return stats.norm(age, spread)
    return stats.lognorm(spread / (age - start), loc=start, scale=age - start)
