"""L-estimates: trimmed and Winsorized means, weighted order statistics, and two quick rules."""

import math

import numpy as np
from scipy import special

from lifetest._checks import FloatArray
from lifetest.numerics.functions import Function, evaluate
from lifetest.robust._inputs import ordered, share
from lifetest.robust.fits import LocationFit, intact_standard_error, root_sum_of_squares
from lifetest.sample import SampleLike

GASTWIRTH_LEVELS = np.array([1 / 3, 1 / 2, 2 / 3])
GASTWIRTH_WEIGHTS = np.array([0.3, 0.4, 0.3])


def trim(rows: FloatArray, proportion: float) -> FloatArray:
    """Return the middle of sorted rows. 0.29 of 100 is 29, though 0.29 * 100 < 29."""
    n = rows.shape[-1]
    cut = min(math.floor(n * proportion * (1 + 1e-12)), (n - 1) // 2)
    return rows[..., cut : n - cut]


def winsorize(rows: FloatArray, proportion: float) -> FloatArray:
    """Return sorted rows with their ends pulled in to the nearest value kept."""
    middle = trim(rows, proportion)
    return np.clip(rows, middle[..., :1], middle[..., -1:])


def folded_median(rows: FloatArray) -> FloatArray:
    """Return the Bickel-Hodges estimate of sorted rows."""
    folded = rows / 2 + rows[..., ::-1] / 2
    return np.median(folded[..., : (rows.shape[-1] + 1) // 2], axis=-1)


def three_quantiles(rows: FloatArray) -> FloatArray:
    """Return Gastwirth's estimate of each row."""
    return np.moveaxis(np.quantile(rows, GASTWIRTH_LEVELS, axis=-1), 0, -1) @ GASTWIRTH_WEIGHTS


def trimmed_mean(x: SampleLike, *, proportion: float = 0.1) -> LocationFit:
    r"""Average what is left when the smallest and the largest values are removed.

    Parameters
    ----------
    x : array_like
        Measurements, or complete lifetimes.
    proportion : float
        The share removed from each end, rounded down to a whole count of values.

    Returns
    -------
    LocationFit
        The squared standard error is :math:`Q/(m(m - 1))`, where :math:`m` values are left and
        :math:`Q` is the sum of squared deviations of the Winsorized sample from its mean.

    References
    ----------
    Huber (1968), sections 2, 4 and 5.1.

    Examples
    --------
    >>> round(lt.robust.trimmed_mean(lt.datasets.table("newcomb")["passage_time"]).location, 4)
    27.4259
    """
    return _fit(ordered(x, "trimmed_mean", min_size=2), proportion, winsorized=False)


def winsorized_mean(x: SampleLike, *, proportion: float = 0.1) -> LocationFit:
    r"""Average the sample after moving its extreme values to the nearest value kept.

    Parameters
    ----------
    x : array_like
        Measurements, or complete lifetimes.
    proportion : float
        The share moved at each end, rounded down to a whole count of values.

    Returns
    -------
    LocationFit
        The standard error is that of the Winsorized sample's mean times :math:`(n - 1)/(m - 1)`,
        where :math:`m` values are intact. This suits nearly normal data. It is too small under
        very long tails, where `trimmed_mean` is safer.

    References
    ----------
    Huber (1968), sections 4 and 5.1.

    Examples
    --------
    >>> lt.robust.winsorized_mean([1, 2, 3, 7, 100], proportion=0.2).location
    4.2
    """
    return _fit(ordered(x, "winsorized_mean", min_size=2), proportion, winsorized=True)


def _fit(values: FloatArray, proportion: float, *, winsorized: bool) -> LocationFit:
    proportion = share("proportion", proportion)
    middle, pulled = trim(values, proportion), winsorize(values, proportion)
    n, m = values.size, middle.size
    centre = middle[m // 2]  # taken out first, so that tied values have a scatter of exactly zero
    residuals = (pulled - centre) - (pulled - centre).mean()
    error = intact_standard_error(residuals, m)
    if winsorized and m > 1:
        error *= math.sqrt(m * (n - 1) / (n * (m - 1)))
    return LocationFit(
        name=f"{100 * proportion:.3g}% {'Winsorized' if winsorized else 'trimmed'} mean",
        location=float((pulled if winsorized else middle).mean()),
        scale=float(root_sum_of_squares(residuals)) / math.sqrt(n - 1),
        standard_error=error,
        n=n,
        n_intact=m,
    )


def trimmed_variance(x: SampleLike, *, proportion: float = 0.05) -> float:
    r"""Estimate the variance of a normal law from the middle of the sample.

    The sample variance of the values left is divided by the variance of a standard normal law cut
    at the same share :math:`a`, which is :math:`1 - 2 z_a \varphi(z_a)/(1 - 2a)`.

    Parameters
    ----------
    x : array_like
        Measurements, or complete lifetimes.
    proportion : float
        The share removed from each end, rounded down to a whole count of values. The best for a
        share of gross errors is ``least_favourable(epsilon, parameter="scale").proportion``.

    References
    ----------
    Huber (1968), section 9.1.

    Examples
    --------
    >>> round(lt.robust.trimmed_variance(lt.datasets.table("newcomb")["passage_time"]) ** 0.5, 2)
    5.43
    """
    values = ordered(x, "trimmed_variance", min_size=2)
    middle = trim(values, share("proportion", proportion))
    if middle.size < 2:
        raise ValueError("Only one value is left, and it has no variance. Lower proportion.")
    kept = middle.size / values.size
    cut = special.ndtri((1 + kept) / 2)
    return float(np.var(middle - middle[0], ddof=1) * kept / special.chdtr(3, cut * cut))


def l_estimate(x: SampleLike, weight: Function) -> float:
    r"""Return the L-estimate :math:`\sum h(i/(n + 1)) x_{(i)} / \sum h(i/(n + 1))`.

    Huber divides by :math:`n`. Dividing by the sum of the weights has the same limit, and makes
    the estimate move with the data when they are shifted.

    Parameters
    ----------
    x : array_like
        Measurements, or complete lifetimes.
    weight : callable
        The function :math:`h` on (0, 1), for an array. A constant factor has no effect.

    References
    ----------
    Huber (1968), equation (3.4).

    Examples
    --------
    >>> round(lt.robust.l_estimate([1, 2, 10], lambda u: u * (1 - u)), 6)
    4.1
    """
    values = ordered(x, "l_estimate")
    weights = evaluate("weight", weight, np.arange(1, values.size + 1) / (values.size + 1))
    if weights.sum() <= 1e-12 * np.abs(weights).sum():
        raise ValueError(
            f"The weights of the {values.size} order statistics must have a positive sum; "
            "use a wider weight function."
        )
    return float(values @ (weights / weights.sum()))


def gastwirth(x: SampleLike) -> float:
    r"""Return Gastwirth's estimate, :math:`0.3 \xi_{1/3} + 0.4 \xi_{1/2} + 0.3 \xi_{2/3}`.

    The sample quantiles are interpolated linearly, as by ``numpy.quantile``.

    Parameters
    ----------
    x : array_like
        Measurements, or complete lifetimes.

    References
    ----------
    Huber (1968), section 8.1.

    Examples
    --------
    >>> round(lt.robust.gastwirth([0, 1, 2, 4, 8, 16, 1000]), 6)
    4.6
    """
    return float(three_quantiles(ordered(x, "gastwirth")))


def bickel_hodges(x: SampleLike) -> float:
    r"""Return the Bickel-Hodges estimate, the median of :math:`(x_{(i)} + x_{(n + 1 - i)})/2`.

    Each pair counts once, and the middle value of an odd sample is paired with itself. The limit
    law is not normal.

    Parameters
    ----------
    x : array_like
        Measurements, or complete lifetimes.

    References
    ----------
    Huber (1968), section 8.2.

    Examples
    --------
    >>> lt.robust.bickel_hodges([1, 2, 3, 7, 100])
    4.5
    """
    return float(folded_median(ordered(x, "bickel_hodges")))
