"""Laws of the pivots, written as sums of positive terms so that no digits cancel.

Throughout, E is a standard exponential variable and G an independent gamma variable.
"""

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from scipy import special

from lifetest.numerics.roots import root


@dataclass(frozen=True)
class TotalTime:
    """The total time on test D over `k` failures: a gamma law, with density f."""

    k: int

    def cdf(self, x: Any) -> Any:
        return special.gammainc(self.k, x)

    def sf(self, x: Any) -> Any:
        return special.gammaincc(self.k, x)

    def ppf(self, q: Any) -> Any:
        return special.gammaincinv(self.k, q)

    def isf(self, q: Any) -> Any:
        return special.gammainccinv(self.k, q)

    def height(self, log_x: float) -> float:
        """Return log(x f(x)) up to a constant. It is concave in log x, and greatest at `peak`."""
        excess = log_x - math.log(self.k)
        return self.k * (excess - math.expm1(excess))

    def peak(self) -> float:
        return float(self.k)

    def log_laplace(self, u: float) -> float:
        """Return log Pr(E > u D), the logarithm of the Laplace transform."""
        return -self.k * math.log1p(u)

    def inverse_laplace(self, probability: float) -> float:
        """Return the u at which Pr(E > u D) is `probability`."""
        return math.expm1(-math.log(probability) / self.k)

    def overshoot(self, u: float, shift: float) -> float:
        """Return Pr(0 < u D - shift < E) for a positive shift."""
        # exp(shift) (1 + u)^-k Q(k, x + shift), with Q as its Poisson sum: the first factor
        # can overflow where the last underflows.
        x, j = shift / u, np.arange(self.k)
        terms = self.log_laplace(u) - x + j * math.log(x + shift) - special.gammaln(j + 1)
        return float(np.exp(terms).sum())


@dataclass(frozen=True)
class FailureTime:
    """The same for the time D of failure `k` among `n` units: exp(-D) is Beta(n - k + 1, k)."""

    n: int
    k: int

    @property
    def _last_at_risk(self) -> int:
        return self.n - self.k + 1

    def logpdf(self, x: Any) -> Any:
        left = self._last_at_risk
        return special.xlogy(self.k - 1, -np.expm1(-x)) - left * x - special.betaln(left, self.k)

    def pdf(self, x: Any) -> Any:
        return np.exp(self.logpdf(x))

    # Of exp(-x) and 1 - exp(-x), only the smaller is held to full relative precision.
    def cdf(self, x: Any) -> Any:
        early = special.betainc(self.k, self._last_at_risk, -np.expm1(-x))
        return np.where(x < 1, early, special.betaincc(self._last_at_risk, self.k, np.exp(-x)))

    def sf(self, x: Any) -> Any:
        early = special.betaincc(self.k, self._last_at_risk, -np.expm1(-x))
        return np.where(x < 1, early, special.betainc(self._last_at_risk, self.k, np.exp(-x)))

    def ppf(self, q: Any) -> Any:
        failed = special.betaincinv(self.k, self._last_at_risk, q)
        return _age(failed, special.betainccinv(self._last_at_risk, self.k, q))

    def isf(self, q: Any) -> Any:
        failed = special.betainccinv(self.k, self._last_at_risk, q)
        return _age(failed, special.betaincinv(self._last_at_risk, self.k, q))

    def height(self, log_x: float) -> float:
        x = math.exp(log_x)
        log_failed = log_x + math.log(special.exprel(-x))
        return log_x - self._last_at_risk * x + (self.k - 1) * log_failed

    def peak(self) -> float:
        def slope(x: float) -> float:
            return 1 - self._last_at_risk * x + (self.k - 1) / special.exprel(x)

        return root(slope, 0, (self.k + 1) / self._last_at_risk)

    def log_laplace(self, u: float) -> float:
        return -float(np.log1p(u / np.arange(self._last_at_risk, self.n + 1.0)).sum())

    def inverse_laplace(self, probability: float) -> float:
        target = math.log(probability)
        bound = 2 * self.n * math.expm1(-target / self.k)
        return root(lambda u: self.log_laplace(u) - target, 0, bound) if bound else 0.0

    def overshoot(self, u: float, shift: float) -> float:
        # exp(shift) L(u) I(exp(-x); a + u, k), with I as its negative binomial sum.
        a, x, j = self._last_at_risk, shift / u, np.arange(1, self.k)
        ratios = np.log((a + u + j - 1) / j) + math.log(-math.expm1(-x))
        terms = self.log_laplace(u) - a * x + np.concatenate([[0.0], np.cumsum(ratios)])
        return float(np.exp(terms).sum())


#: The law of a time D, in units of the scale, that does not depend on the location.
ScalePivot: TypeAlias = TotalTime | FailureTime


def exceeds(pivot: ScalePivot, u: float, shift: float) -> float:
    """Return Pr(E + shift > u D) for u >= 0."""
    if shift <= 0:
        return math.exp(shift + pivot.log_laplace(u))
    if u == 0 or (certain := float(pivot.cdf(shift / u))) == 1:
        return 1.0
    return min(certain + pivot.overshoot(u, shift), 1.0)


def _age(failed: Any, surviving: Any) -> Any:
    with np.errstate(divide="ignore"):
        return np.where(failed < 0.5, -np.log1p(-failed), -np.log(surviving))


def sum_exceeds(level: float, weight: float, k: int) -> float:
    """Return Pr(E + weight G > level) for any real level and weight, G having shape `k`."""
    if weight <= 0:
        return exceeds(TotalTime(k), -weight, -level)
    if level <= 0:
        return 1.0
    x = level / weight
    rest = x - level
    if rest > k:
        below = math.exp(-level - k * math.log1p(-weight)) * special.gammainc(k, rest)
    else:
        # The form above is singular at weight 1; Kummer's function continues it beyond.
        poisson = math.exp(k * math.log(x) - x - math.lgamma(k + 1))
        below = poisson * special.hyp1f1(1, k + 1, rest) if poisson else 0.0
    return min(float(special.gammaincc(k, x) + below), 1.0)
