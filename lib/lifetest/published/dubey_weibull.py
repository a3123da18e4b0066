"""Dubey's chapter V on moments. His m, G and theta are shape, location and scale ** shape.

The chapter prints formulas and no numbers, so each is evaluated at a stated point.
"""

import math

from scipy import special, stats

from lifetest import weibull
from lifetest.published.causes import Evidence
from lifetest.published.claims import Claim, Formula, Heading, of_work

_M, _THETA, _G = 2.0, 9.0, 1.0
_AT = r"at $m=2$, $\theta=9$, $G=1$"
_LAW = {"scale": 3.0, "location": _G}
_B1, _B2, _B3 = (special.beta(k / _M, 1 / _M) for k in (1, 2, 3))


def _gamma(k: int) -> float:
    return math.gamma(k / _M + 1)


def _lemma_1() -> float:
    beyond = _THETA ** (1 / _M) * _gamma(1)
    chances = stats.binom.pmf(range(4), 3, beyond / (_G + beyond))
    return float(chances @ [_gamma(j) / _gamma(1) ** j for j in range(4)])


def _beta_form_of_kurtosis() -> float:
    product = _B1 * _B2 * _B3
    bracket = 4 * _M**3 - 12 * _M**2 * _B3 + 12 * _M * _B3 * _B2 - 3 * product
    return _B1 * bracket / (product * (2 * _M - _B1) ** 2)


CLAIMS = of_work(
    "Dubey (1960)",
    Heading("Chapter V", chapter=12),
    Claim(
        id="dubey-5-moment",
        claim=f"The third moment {_AT}",
        printed=Formula(
            r"$\sum_k \binom{r}{k} G^{r-k} \theta^{k/m} \Gamma(\frac km + 1)$",
            lambda: sum(
                math.comb(3, k) * _G ** (3 - k) * _THETA ** (k / _M) * _gamma(k) for k in range(4)
            ),
        ),
        compute=lambda: weibull.moment(3, _M, **_LAW),
    ),
    Claim(
        id="dubey-5-variance",
        claim=f"The variance {_AT}",
        printed=Formula(
            r"$\theta^{2/m} [\Gamma(\frac 1m + 1) - \Gamma^2(\frac 1m + 1)]$",
            lambda: _THETA ** (2 / _M) * (_gamma(1) - _gamma(1) ** 2),
        ),
        compute=lambda: weibull.moment(2, _M, **_LAW) - weibull.moment(1, _M, **_LAW) ** 2,
        correction="Our copy reads $1/m$ for $2/m$ in the first term. The two-parameter "
        "formula later in the chapter is right.",
        evidence=Evidence.RIGHT_ELSEWHERE,
    ),
    Claim(
        id="dubey-5-beta-1",
        claim=r"$\beta_1$ at $m=2$, with $\Gamma_k = \Gamma(k/m + 1)$",
        printed=Formula(
            r"$\frac{(\Gamma_3 - 3\Gamma_1\Gamma_2 + 2\Gamma_1^3)^2}{(\Gamma_2 - \Gamma_1^2)^3}$",
            lambda: (
                (_gamma(3) - 3 * _gamma(1) * _gamma(2) + 2 * _gamma(1) ** 3) ** 2
                / (_gamma(2) - _gamma(1) ** 2) ** 3
            ),
        ),
        compute=lambda: weibull.skewness(_M) ** 2,
    ),
    Claim(
        id="dubey-5-lemma-1",
        claim=f"Lemma 1 for $r=3$ {_AT}",
        printed=Formula(r"$\mathrm{E}_B(\Gamma_J / \Gamma_1^J)$", _lemma_1),
        compute=lambda: weibull.moment_ratio(3, _M, **_LAW),
        note=r"The binomial law of $J$ is garbled in our copy.",
        evidence=Evidence.GARBLED,
    ),
    Claim(
        id="dubey-5-lemma-2",
        claim=r"Lemma 2 for $r=4$ at $m=2$, with $B_k = B(k/m, 1/m)$",
        printed=Formula(r"$r m^{r-1} / \prod_{k<r} B_k$", lambda: 4 * _M**3 / (_B1 * _B2 * _B3)),
        compute=lambda: weibull.moment_ratio(4, _M),
        note=r"The numerator is garbled in our copy.",
        evidence=Evidence.GARBLED,
    ),
    Claim(
        id="dubey-5-beta-1-by-betas",
        claim=r"$\beta_1$ by Beta functions, at $m=2$",
        printed=Formula(
            r"$\frac{B_1 (3m^2 - 2mB_2 + 2B_1B_2)^2}{B_2^2 (2m - B_1)^3}$",
            lambda: (
                _B1
                * (3 * _M**2 - 2 * _M * _B2 + 2 * _B1 * _B2) ** 2
                / (_B2**2 * (2 * _M - _B1) ** 3)
            ),
        ),
        compute=lambda: weibull.skewness(_M) ** 2,
        correction="Our copy reads $2mB_2$ for $6mB_2$.",
        evidence=Evidence.INCONCLUSIVE,
    ),
    Claim(
        id="dubey-5-beta-2-by-betas",
        claim=r"$\beta_2$ by Beta functions, at $m=2$, with $P = B_1B_2B_3$ and "
        r"$A = 4m^3 - 12m^2B_3 + 12mB_2B_3 - 3P$",
        printed=Formula(r"$\frac{B_1 A}{P (2m - B_1)^2}$", _beta_form_of_kurtosis),
        compute=lambda: weibull.kurtosis(_M),
        correction="Our copy, which is poor here, reads $B_1$ for $B_1^2$.",
        evidence=Evidence.DAMAGED,
    ),
    Claim(
        id="dubey-5-whole-beta",
        claim="$B(c, c)$ for a whole number $c = 1/m = 3$",
        printed=Formula(r"$[c \binom{2c-1}{c-1}]^{-1}$", lambda: 1 / (3 * math.comb(5, 2))),
        compute=lambda: 2 / 3 / weibull.moment_ratio(2, 1 / 3),
    ),
)
