"""The estimate of location that is minimax in a finite sample, and the risk that it guarantees."""

import math

import numpy as np
from scipy import fft, optimize, special

from lifetest import _checks
from lifetest.robust._inputs import ordered
from lifetest.robust.clipping import solve
from lifetest.sample import SampleLike
from lifetest.simulate.engine import DEFAULT_SEED, RNG, generator


def minimax_k(*, accuracy: float, delta: float, scale: float = 1.0) -> float:
    r"""Return the clipping point of `minimax_estimate`, in units of the scale.

    It solves :math:`e^{-2ak} \Phi(a - k) - \Phi(-a - k) = (1 + e^{-2ak}) \delta`, where :math:`a`
    is `accuracy` over `scale`. It does not depend on the sample size.

    Parameters
    ----------
    accuracy : float
        The error that is to be exceeded as seldom as possible, in the unit of the data.
    delta : float
        The most by which the distribution function of any error may differ from the normal one.
        It must be below :math:`\Phi(a) - 1/2`.
    scale : float
        The known standard deviation of that normal law.

    References
    ----------
    Huber (1968), section 7.

    Examples
    --------
    >>> round(lt.robust.minimax_k(accuracy=0.5, delta=0.05), 6)
    0.816484
    """
    a = _checks.positive("accuracy", accuracy) / _checks.positive("scale", scale)
    delta = _checks.proportion("delta", delta)

    def excess(k: float) -> float:
        ratio = math.exp(-2 * a * k)
        return ratio * (special.ndtr(a - k) - delta) - special.ndtr(-a - k) - delta

    if excess(0.0) <= 0:
        raise ValueError(
            f"No estimate can promise this accuracy unless delta is below "
            f"{special.ndtr(a) - 0.5:.4g}; got {delta:g}. Raise accuracy or lower delta."
        )
    return float(optimize.brentq(excess, 0.0, (1 - math.log(delta)) / (2 * a), xtol=1e-300))


def minimax_estimate(
    x: SampleLike, *, accuracy: float, delta: float, scale: float = 1.0, rng: RNG = DEFAULT_SEED
) -> float:
    """Return the estimate that is least likely, at worst, to err by more than `accuracy`.

    It is Huber's estimate with the known scale and `minimax_k`. The errors must be independent,
    but need not be symmetric or have the same law. `minimax_risk` gives the guarantee.

    Parameters
    ----------
    x : array_like
        Measurements, or complete lifetimes.
    accuracy, delta, scale
        As in `minimax_k`.
    rng : int, Generator or None
        When the two middle values of an even sample are so far apart that a whole interval solves
        the equation, a coin chooses one end. The guarantee needs a fresh toss for each sample, so
        in a simulation pass one Generator to every call.

    References
    ----------
    Huber (1968), section 7.

    Examples
    --------
    >>> round(lt.robust.minimax_estimate([0.1, 0.4, 0.7, 9], accuracy=0.5, delta=0.05), 4)
    0.6722
    """
    values = ordered(x, "minimax_estimate")
    k, stream = minimax_k(accuracy=accuracy, delta=delta, scale=scale), generator(rng)
    smallest = values[(values.size - 1) // 2] + k * scale
    largest = values[values.size // 2] - k * scale
    if smallest < largest:
        return float(smallest if stream.random() < 0.5 else largest)
    return float(solve(values[None], k, float(scale))[0][0])


def minimax_risk(n: int, *, accuracy: float, delta: float, scale: float = 1.0) -> float:
    r"""Return the largest chance that `minimax_estimate` is too high by more than `accuracy`.

    The same bound holds for too low, and no estimate has a smaller bound on both. It is the chance
    that :math:`\sum \psi(X_i - a)` is positive, ties counting half, when a mass :math:`\delta` of
    the normal law is moved from the far left to the far right. It is found by convolution on a
    lattice, to about four significant digits.

    Parameters
    ----------
    n : int
        The sample size, at most a million.
    accuracy, delta, scale
        As in `minimax_k`.

    References
    ----------
    Huber (1968), section 7.

    Examples
    --------
    >>> round(lt.robust.minimax_risk(20, accuracy=0.5, delta=0.05), 4)
    0.0757
    """
    n = _checks.count("n", n, maximum=10**6)
    k, a = minimax_k(accuracy=accuracy, delta=delta, scale=scale), accuracy / scale
    half = 500 if n <= 10**4 else 100  # lattice steps from zero to k
    step, points = k / half, np.arange(-half, half + 1)
    beyond = special.ndtr(-a - step * (points[:-1] + 0.5)) + delta
    masses = -np.diff(beyond, prepend=1.0, append=0.0)
    # Tilting by exp(a * psi) centres the sum at zero, so a tiny risk keeps its relative accuracy
    # and ten standard deviations on each side are all of the lattice that matters.
    tilted = masses * np.exp(a * step * points)
    total = tilted.sum()
    size = fft.next_fast_len(2 * half * min(n, math.ceil(10 * math.sqrt(n))) + 2, real=True)
    lattice = np.zeros(size)
    lattice[points] = tilted / total
    sums = fft.irfft(fft.rfft(lattice) ** n, size)[: size // 2]
    sums[0] /= 2
    return float(total**n * (sums @ np.exp(-a * step * np.arange(sums.size))))
