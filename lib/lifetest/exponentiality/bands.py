"""Simultaneous bands for the TTT plot and the exponential Q-Q plot."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special, stats

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.exponentiality import distance, time_on_test
from lifetest.exponentiality.ttt import KOLMOGOROV_AUTO
from lifetest.results import Rows, Summary, describe_units
from lifetest.sample import SampleLike
from lifetest.simulate.engine import DEFAULT_SEED, RNG


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Band(Summary):
    """The points of a plot, a band around them, and the line that an exponential law gives.

    If the law is exponential, the whole line lies in the band with the stated probability. The
    band is a test drawn on the page; its coverage of other laws' curves is not claimed.

    Attributes
    ----------
    name : str
        The plot's name.
    x, y : ndarray
        The points, one for each failure.
    low, high, line : ndarray
        The limits of the band, and the exponential line, at `x`.
    confidence_level : float
        The level of the band.
    n_censored : int
        The count of censored units.

    Examples
    --------
    >>> lt.exponentiality.ttt_band([2, 3, 7]).y.round(3)
    array([0.5  , 0.667, 1.   ])
    """

    name: str
    x: FloatArray
    y: FloatArray
    low: FloatArray
    high: FloatArray
    line: FloatArray
    confidence_level: float
    n_censored: int

    @property
    def contains_line(self) -> bool:
        """Whether the exponential line stays within the band.

        Examples
        --------
        >>> lt.exponentiality.ttt_band(lt.datasets.tractor_brakes()).contains_line
        False
        """
        return bool(np.all((self.low <= self.line) & (self.line <= self.high)))

    def _title(self) -> str:
        return f"{self.name} with a {100 * self.confidence_level:g}% band"

    def _rows(self) -> Rows:
        return [
            ("units", describe_units(self.x.size, self.n_censored)),
            ("exponential line", "inside the band" if self.contains_line else "leaves the band"),
        ]


def ttt_band(
    sample: SampleLike,
    *,
    confidence_level: float = 0.95,
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    rng: RNG = DEFAULT_SEED,
) -> Band:
    r"""Return the TTT plot :math:`(i/r, W_i)` with a simultaneous band.

    The exact band holds the diagonal just when the exact `ttt_ks_test` does not reject. The
    asymptotic one is :math:`W_i \pm b/\sqrt r`, with b the Brownian bridge's critical value.

    Parameters
    ----------
    sample : Sample or array_like
        Lifetimes with at least 2 failures, which may be right-censored and left-truncated.
    confidence_level : float
        The probability that the band holds the diagonal if the law is exponential.
    method : {"auto", "exact", "asymptotic"}
        ``"auto"`` is exact up to 10,000 failures.
    resolution, rounding, rng
        As in `ttt_test`.

    References
    ----------
    Doksum and Yandell (1983), sections 8(b) and 14.

    Examples
    --------
    >>> lt.exponentiality.ttt_band(lt.datasets.aarset_devices())
    TTT plot with a 95% band
      units             50 failed, 0 censored
      exponential line  leaves the band
    """
    alpha = 1 - _checks.proportion("confidence_level", confidence_level)
    _checks.one_of("method", method, ("auto", "exact", "asymptotic"))
    units, spacings = time_on_test.prepare(
        sample, "ttt_band", resolution, rounding, rng, sensitivity="distance"
    )
    r = units.n_failures
    share, values = np.arange(1, r + 1) / r, time_on_test.scaled(spacings.values)
    if method == "exact" or (method == "auto" and r <= KOLMOGOROV_AUTO):
        width, before = _kolmogorov_point(alpha, r - 1), np.arange(r) / (r - 1)
        low = values + share - before - width
        high = values + share - before - 1 / (r - 1) + width
    else:
        width = special.kolmogi(alpha) / math.sqrt(r)
        low, high = values - width, values + width
    low[-1] = high[-1] = 1.0
    return Band(
        name="TTT plot",
        x=share,
        y=values,
        low=np.clip(low, 0, 1),
        high=np.clip(high, 0, 1),
        line=share,
        confidence_level=confidence_level,
        n_censored=units.n_censored,
    )


def qq_band(
    sample: SampleLike,
    *,
    confidence_level: float = 0.95,
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> Band:
    r"""Return the exponential Q-Q plot with a simultaneous band.

    The points are :math:`(X_{(i)}, Q((i - 1/2)/n))`, with :math:`Q(u) = -\log(1 - u)`. The band
    runs from :math:`Q(i/n - k)` to :math:`Q((i - 1)/n + k)`, with k the `ks_critical_value`, and
    is infinite where that argument reaches 1. It holds the line :math:`t/\bar X` just when
    `ks_test` does not reject.

    Parameters
    ----------
    sample : Sample or array_like
        Complete lifetimes. For censored ones use `ttt_band`.
    confidence_level : float
        The probability that the band holds the line if the law is exponential.
    method, n_resamples, rng, workers
        As in `ks_critical_value`.
    resolution, rounding : optional
        As in `ttt_test`.

    References
    ----------
    Doksum and Yandell (1983), section 8(a).

    Examples
    --------
    >>> lt.exponentiality.qq_band(lt.datasets.tractor_brakes()).contains_line
    False
    """
    alpha = 1 - _checks.proportion("confidence_level", confidence_level)
    instead = "exponentiality.ttt_band or plots.ttt"
    units, times = time_on_test.ordered_lifetimes(
        sample, "qq_band", resolution, rounding, rng, "distance", instead
    )
    n = units.n
    width = distance.ks_critical_value(
        n, alpha=alpha, method=method, n_resamples=n_resamples, rng=rng, workers=workers
    )
    share = np.arange(1, n + 1) / n
    shares = np.clip([share - 0.5 / n, share - width, share - 1 / n + width], 0, 1)
    y, low, high = stats.expon.ppf(shares)
    return Band(
        name="Exponential Q-Q plot",
        x=times,
        y=y,
        low=low,
        high=high,
        line=times / times.mean(),
        confidence_level=confidence_level,
        n_censored=0,
    )


@lru_cache(maxsize=128)
def _kolmogorov_point(alpha: float, m: int) -> float:
    return float(stats.kstwo.isf(alpha, m))
