"""Dubey's chapter V. His m, G and theta are the shape, the location and scale ** shape.

It prints no numbers, so each formula is evaluated at a stated point. An estimator is given 100,000
evenly spaced quantiles of a law, which leaves its error in the limit and no sampling error.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special, stats

from lifetest import datasets, weibull
from lifetest._checks import FloatArray
from lifetest.published.claims import Claim, Evidence, Formula, Heading, Statement
from lifetest.sample import Sample

_M, _THETA, _G = 2.0, 9.0, 1.0
_AT = r"at $m=2$, $\theta=9$, $G=1$"
_LAW = {"scale": 3.0, "location": _G}
_B1, _B2, _B3 = (special.beta(k / _M, 1 / _M) for k in (1, 2, 3))
_GAMMA = special.gamma(np.arange(4) / _M + 1)
_N = 100_000
_HAZARDS = -np.log1p(-(np.arange(_N) + 0.5) / _N)
_SYMBOLS = {"m": "m", "theta": r"\theta", "G": "G"}


def _lemma_1() -> float:
    beyond = _THETA ** (1 / _M) * _GAMMA[1]
    chances = stats.binom.pmf(range(4), 3, beyond / (_G + beyond))
    return float(chances @ (_GAMMA / _GAMMA[1] ** np.arange(4)))


def _beta_form_of_kurtosis() -> float:
    product = _B1 * _B2 * _B3
    bracket = 4 * _M**3 - 12 * _M**2 * _B3 + 12 * _M * _B3 * _B2 - 3 * product
    return _B1 * bracket / (product * (2 * _M - _B1) ** 2)


def _quantiles(m: float, theta: float, location: float = 0) -> FloatArray:
    return location + (theta * _HAZARDS) ** (1 / m)


def _recovers(
    name: str, claim: str, law: dict[str, float], names: str = "", seen: float = 1, **options: Any
) -> Claim:
    """Claim that a fit with these options finds the parameters `names`, or else all, within 1%."""
    keys = names.split() or list(law)

    def estimates() -> list[float]:
        times = _quantiles(*law.values())
        stop = times[round(seen * _N) - 1]
        fit = weibull.fit(Sample(np.minimum(times, stop), times <= stop), **options)
        found = {"m": fit.shape, "theta": fit.scale**fit.shape, "G": fit.location}
        return [found[key] for key in keys]

    point = ", ".join(f"${_SYMBOLS[key]} = {value:g}$" for key, value in law.items())
    symbols = " and ".join(f"${_SYMBOLS[key]}$" for key in keys)
    return Claim(
        id=f"dubey-5-{name}",
        claim=f"{claim}, on the quantiles of the law with {point}",
        printed=Formula(f"Estimates {symbols}", lambda: [law[key] for key in keys], rtol=0.01),
        compute=estimates,
    )


def _gap_between_locations() -> float:
    one, other = (
        weibull.fit(times, shape=2, scale=3.0, location=None).location
        for times in ([2, 3, 4], [2, 5, 6])
    )
    return other - one


_FALLING, _RISING, _UNIT = {"m": 0.7, "theta": 4.0}, {"m": 2, "theta": 9.0}, {"m": 2.5, "theta": 1}
_SHIFTED = {"m": 1.5, "theta": 8, "G": 2}

WORK = "Dubey (1960)"
CLAIMS = (
    Heading("Chapter V", chapter=12),
    Claim(
        id="dubey-5-moment",
        claim=f"The third moment {_AT}",
        printed=Formula(
            r"$\sum_k \binom{r}{k} G^{r-k} \theta^{k/m} \Gamma(\frac km + 1)$",
            lambda: sum(
                math.comb(3, k) * _G ** (3 - k) * _THETA ** (k / _M) * _GAMMA[k] for k in range(4)
            ),
        ),
        compute=lambda: weibull.moment(3, _M, **_LAW),
    ),
    Claim(
        id="dubey-5-variance",
        claim=f"The variance {_AT}",
        printed=Formula(
            r"$\theta^{2/m} [\Gamma(\frac 1m + 1) - \Gamma^2(\frac 1m + 1)]$",
            lambda: _THETA ** (2 / _M) * (_GAMMA[1] - _GAMMA[1] ** 2),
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
                (_GAMMA[3] - 3 * _GAMMA[1] * _GAMMA[2] + 2 * _GAMMA[1] ** 3) ** 2
                / (_GAMMA[2] - _GAMMA[1] ** 2) ** 3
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
    _recovers(
        "known-shape",
        "Likelihood with $m$ known and half of the units failed",
        _RISING,
        "theta",
        seen=0.5,
        shape=2,
    ),
    _recovers(
        "known-shape-from-first",
        "The same with $G$ taken as $t_1$",
        _SHIFTED,
        "theta G",
        seen=0.5,
        shape=1.5,
        location="first",
    ),
    _recovers("kao", "Kao's first equation, with half failed", _FALLING, "theta", seen=0.5),
    replace(
        _recovers("kao-second", "Kao's second equation, with half failed", _RISING, "m", seen=0.5),
        evidence=Evidence.GARBLED,
        note=r"Its denominator is broken in our copy; we read $r/m + \sum \ln t_j$.",
    ),
    Claim(
        id="dubey-5-smallest-is-mle",
        claim="The likelihood estimate of $G$ with $m = 2$ known, on the ball bearings",
        printed=Formula("The smallest observation", lambda: datasets.ball_bearings().times.min()),
        compute=lambda: weibull.fit(datasets.ball_bearings(), shape=2, location=None).location,
        correction="For $m > 1$ the likelihood is zero at the smallest observation, and greatest "
        "below it.",
        evidence=Evidence.WORDS,
    ),
    Claim(
        id="dubey-5-smallest-is-sufficient",
        claim=r"Gap between the likelihood estimates of $G$ from 2, 3, 4 and from 2, 5, 6, with $m "
        r"= 2$ and $\theta = 9$ known",
        printed=Formula("None, as the smallest observation is sufficient", lambda: 0, atol=1e-6),
        compute=_gap_between_locations,
        correction="It is sufficient only for $m = 1$.",
        evidence=Evidence.WORDS,
    ),
    Claim(
        id="dubey-5-duggan",
        claim="Duggan's moment estimate of $G$ for 34 car batteries",
        printed=Statement("is negative"),
        compute=None,
        note="The thesis does not print the data.",
    ),
    _recovers("moment-equation", "The moment equation", _FALLING, "m", method="moments"),
    _recovers("moment-theta", "The first moment", _RISING, "theta", method="moments"),
    _recovers("median", "The median", _UNIT, "m", method="median", scale=1),
    _recovers("median-mode", "The median and the mode", _RISING, method="median-mode"),
    _recovers(
        "three-percentiles", "Three percentiles", _SHIFTED, method="percentiles", location=None
    ),
    _recovers(
        "modified-percentiles",
        "Two percentiles, with $G$ taken as $t_1$",
        _SHIFTED,
        "m theta",
        method="percentiles",
        location="first",
    ),
    _recovers(
        "reliability", "Least squares on the reliability function", _FALLING, method="reliability"
    ),
    _recovers(
        "reliability-unit-scale",
        r"The same with $\theta = 1$ known",
        _UNIT,
        "m",
        method="reliability",
        scale=1,
    ),
    Claim(
        id="dubey-5-reliability-known-scale",
        claim=r"His $\hat m$ for any known $\theta_0$, on the same quantiles, with $x = \ln t$",
        printed=Formula(
            r"$\sum (y_i + \ln\theta_0) x_i / \sum x_i$",
            lambda: (
                np.log(_HAZARDS) @ np.log(_quantiles(2.5, 1)) / np.log(_quantiles(2.5, 1)).sum()
            ),
            rtol=0.01,
        ),
        compute=lambda: weibull.fit(_quantiles(2.5, 1), method="reliability", scale=1).shape,
        correction=r"Our copy reads $\sum x_i$ for the $\sum x_i^2$ of the formula before it.",
        evidence=Evidence.RIGHT_ELSEWHERE,
    ),
    replace(
        _recovers(
            "intensity", "Least squares on the intensity function", _RISING, method="intensity"
        ),
        note="The rates are ours.",
    ),
)
