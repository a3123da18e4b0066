"""Proschan and Pyke: the null law, the limit law and the efficiencies of their test."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy import stats

from lifetest import exponentiality, simulate
from lifetest.exponentiality import pitman_efficiency
from lifetest.published.claims import Claim, Digits, Evidence, Formula, Heading, Statement

_LOG_2 = math.log(2)


def _null_moments(n: int) -> tuple[float, float]:
    pmf = exponentiality.proschan_pyke_pmf(n)
    counts = np.arange(pmf.size)
    mean = float(pmf @ counts)
    return mean, float(pmf @ (counts - mean) ** 2)


def _ageing_never_lowers() -> bool:
    lives = np.random.default_rng(simulate.DEFAULT_SEED).exponential(size=(1000, 15))
    count = exponentiality.statistic("proschan_pyke")
    return bool(np.all(count(np.sqrt(lives)) >= count(lives)))


def _wider_pairs_fall_more_often() -> bool:
    lives = np.random.default_rng(simulate.DEFAULT_SEED).weibull(2, size=(2000, 6))
    spacings = np.array([exponentiality.normalised_spacings(sample) for sample in lives])
    shares = [np.mean(spacings[:, i] >= spacings[:, 5 - i]) for i in range(3)]
    return bool(shares[0] > shares[1] > shares[2] > 0.5)


def _kernel_falls_in_first() -> bool:
    count = exponentiality.statistic("proschan_pyke")
    return bool(count([2, 5]) <= count([1, 4]))  # spacings 4, 3 against 2, 3


def _theorem_variance(sign: int, size: int = 100) -> float:
    """Evaluate (4.57) to (4.68) with this sign on (4.59), for the density 2(1 - t) on (0, 1).

    Its r(u) is proportional to the root of 1 - u. The uniform law would be a weaker check, as its
    second and third terms cancel.
    """
    u = (np.arange(size) + 0.5) / size
    r = np.sqrt(1 - u)
    later = (np.sign(u - u[:, None]) + 1) / (2 * size)  # the measure of v, for v > u
    wins = r[:, None] / (r[:, None] + r)
    a, b, c = r[:, None, None], r[:, None], r
    ab, ac, bc = a / (a + b), a / (a + c), b / (b + c)
    products = a * b + a * c + b * c
    h1, h2, h3 = ab + ac - 1 + b * c / products, ab - a * c / products, a * b / products
    direct = (
        np.einsum("uv,uw,uvw", later, later, h1 - ab * ac)
        + 2 * np.einsum("uv,vw,uvw", later, later, h2 - ab * bc)
        + np.einsum("uw,vw,uvw", later, later, h3 - ac * bc)
    ) / size
    slopes = np.sum(wins * (1 - wins) * (later - later.T), axis=1)  # of L_1 and L_2, times r/r'
    beta = -(np.cumsum(slopes[::-1])[::-1] - slopes / 2) / (2 * size * (1 - u))
    return float(direct + 2 * sign * np.mean(beta * slopes) + np.mean(beta**2))


@cache
def _slope(family: Callable[[float], Any]) -> float:
    above, below = (exponentiality.proschan_pyke_mean(family(1 + step)) for step in (0.01, -0.01))
    return (above - below) / 0.02


def _v_n(family: str, rate: float | None = 1.0) -> float:
    return pitman_efficiency("proschan_pyke", family=family, rate=rate)


def _information(rate: float) -> float:
    return (math.log(rate) + np.euler_gamma - 1) ** 2 + math.pi**2 / 6


def _crossed(rate: float) -> float:
    return 6 * (np.euler_gamma + math.log(rate)) ** 2 / (math.pi**2 * _information(rate))


def _both_crossed(rate: float) -> list[float]:
    return [
        pitman_efficiency("gamma", family="weibull", rate=rate),
        pitman_efficiency("weibull", family="gamma", rate=rate),
    ]


def _limiting_ratio() -> float:
    # The limit is the same at both ends, where the errors are of opposite sign.
    ends = [pitman_efficiency("weibull", family="gamma", rate=rate) for rate in (1e-300, 1e300)]
    return float(np.mean(ends)) / _v_n("gamma")


WORK = "Proschan and Pyke (1967)"
CLAIMS = (
    Heading("(2.1), (2.2)", chapter=4),
    Claim(
        id="pp-2.2",
        claim="Counts of the orderings of 4 spacings by inversions",
        printed=Formula(
            r"$\prod_i(1+\dots+x^{i-1})$",
            lambda: np.convolve(np.convolve([1, 1], [1, 1, 1]), [1, 1, 1, 1]),
        ),
        compute=lambda: 24 * exponentiality.proschan_pyke_pmf(4),
    ),
    Heading("(2.3), (2.4)", chapter=4),
    Claim(
        id="pp-2.3",
        claim="Null mean and variance of $V_n$ at $n=10$",
        printed=Formula(
            r"$\frac{n(n-1)}{4}$, $\frac{(2n+5)(n-1)n}{72}$", lambda: (90 / 4, 25 * 90 / 72)
        ),
        compute=lambda: _null_moments(10),
    ),
    Heading("Section 3", chapter=4),
    Claim(
        id="pp-3-unbiased",
        claim="$V_n$ when 1,000 exponential samples are made Weibull by a square root",
        printed=Statement(r"$V_n \ge V_n'$"),
        compute=_ageing_never_lowers,
    ),
    Heading("(3.1)", chapter=4),
    Claim(
        id="pp-3.1",
        claim="Chance that the pairs (1, 6), (2, 5), (3, 4) fall, simulated at Weibull shape 2, "
        "$n=6$",
        printed=Statement("greater for the wider pair"),
        compute=_wider_pairs_fall_more_often,
    ),
    Heading("(4.1)", chapter=4),
    Claim(
        id="pp-4.1",
        claim="The kernel $g(x, y)$ of $V_n$",
        printed=Statement("does not rise with $x$"),
        compute=_kernel_falls_in_first,
        correction="The two directions are exchanged. The kernel rises with $x$ and falls with "
        "$y$, as the proof assumes at (4.11) and (4.20).",
        evidence=Evidence.WORDS,
    ),
    Heading("Theorem 4.2", chapter=4),
    Claim(
        id="pp-4.59",
        claim=r"$\sigma^2$ for the density $2(1-t)$ on $(0,1)$",
        printed=Formula("(4.57) to (4.68)", lambda: _theorem_variance(-1), rtol=2e-3),
        compute=lambda: exponentiality.proschan_pyke_variance(stats.beta(1, 2)),
        correction=r"The sign of (4.59) should be plus. It comes from $1-Y$ for $Y-1$ in (4.13); "
        r"(4.65) has the right sign. We read the printed divisor $\beta$ of (4.59) as a factor.",
        evidence=Evidence.REPEATED,
    ),
    Heading("(4.69)", chapter=4),
    Claim(
        id="pp-4.69",
        claim=r"$\mu$ for exponential lifetimes",
        printed=Formula("The integral of $q(y)[q(x)+q(y)^{-1}f(x)f(y)]$", lambda: math.inf),
        compute=lambda: exponentiality.proschan_pyke_mean(stats.expon()),
        correction="Our copy misplaces a bracket. (5.8) is right, and gives 1/4.",
        evidence=Evidence.RIGHT_ELSEWHERE,
    ),
    Heading("(5.8), (5.13)", chapter=4),
    Claim(
        id="pp-5.8",
        claim=r"Slope of $\mu$ in the Weibull shape; in the gamma shape",
        printed=Formula(
            r"$\frac14\ln 2$; $\frac12\ln 2-\frac14$",
            lambda: (_LOG_2 / 4, _LOG_2 / 2 - 1 / 4),
            rtol=1e-3,
        ),
        compute=lambda: (_slope(stats.weibull_min), _slope(stats.gamma)),
        note="Computed by central differences.",
    ),
    Heading("Before (5.9)", chapter=4),
    Claim(
        id="pp-5.9",
        claim=r"Null value of $\sigma^2$",
        printed=Formula("1/36", lambda: 1 / 36, rtol=1e-4),
        compute=lambda: exponentiality.proschan_pyke_variance(stats.expon()),
    ),
    Heading("(5.10)", chapter=4),
    Claim(
        id="pp-5.10-factor",
        claim=r"Efficiency of $V_n$, Weibull alternatives, $\lambda=2$",
        printed=Formula(r"with $\frac34(\ln 2)^2$", lambda: 0.75 * _LOG_2**2 / _information(2)),
        compute=lambda: _v_n("weibull", 2),
        correction="Our copy reads 3/4 for the 9/4 of (5.9).",
        evidence=Evidence.RIGHT_ELSEWHERE,
    ),
    Claim(
        id="pp-5.10-numerator",
        claim="Its numerator",
        printed=Digits("1.0809", rounding=1.6e-4),
        compute=lambda: _v_n("weibull") * _information(1),
        note=r"The printed digits follow from $\ln 2 = .6931$.",
    ),
    Heading("After (5.10)", chapter=4),
    Claim(
        id="pp-5.10-best",
        claim=r"Its greatest value, at $\ln\lambda=.4228$",
        printed=".6571",
        compute=lambda: _v_n("weibull", math.exp(1 - np.euler_gamma)),
    ),
    Heading("After (5.17)", chapter=4),
    Claim(
        id="pp-5.10-unit",
        claim=r"Its value at $\lambda=1$",
        printed=".5927",
        compute=lambda: _v_n("weibull"),
    ),
    Heading("(5.15)", chapter=4),
    Claim(
        id="pp-5.15",
        claim="Efficiency of $V_n$, gamma alternatives",
        printed=Digits(".2040", rounding=1.1e-4),
        compute=lambda: _v_n("gamma"),
        note=r"The printed digits again follow from $\ln 2 = .6931$.",
    ),
    Heading("(5.17), (5.20)", chapter=4),
    Claim(
        id="pp-5.17",
        claim=r"The gamma test against Weibull laws; the Weibull test against gamma laws; "
        r"$\lambda=2$",
        printed=Formula("formulas", lambda: [_crossed(2)] * 2),
        compute=lambda: _both_crossed(2),
    ),
    Claim(
        id="pp-5.17-unit",
        claim=r"The same at $\lambda=1$",
        printed=".1111; .1111",
        compute=lambda: _both_crossed(1),
    ),
    Heading("(5.18)", chapter=4),
    Claim(
        id="pp-5.18",
        claim=r"Gamma test relative to $V_n$, Weibull alternatives, $\lambda=10$",
        printed=Formula(
            r"$6(\gamma+\ln\lambda)^2/(1.0809\pi^2)$",
            lambda: 6 * (np.euler_gamma + math.log(10)) ** 2 / (1.0809 * math.pi**2),
            rtol=2e-4,
        ),
        compute=lambda: pitman_efficiency(
            "gamma", reference="proschan_pyke", family="weibull", rate=10
        ),
        note="The difference is that of 1.0809 above.",
    ),
    Heading("(5.21)", chapter=4),
    Claim(
        id="pp-5.21",
        claim=r"Weibull test relative to $V_n$, gamma alternatives, as $\lambda\to\infty$",
        printed="2.98",
        compute=_limiting_ratio,
    ),
)
