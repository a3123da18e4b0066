"""Doksum and Yandell on life laws: section 2, and the definitions in sections 4 and 6."""

import math
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import integrate, stats

from lifetest import laws
from lifetest.published.claims import Claim, Evidence, Formula, Heading, Statement

# Formulas are compared at one point, in the paper's notation.
_THETA, _LAMBDA, _T = 3.0, 2.0, 0.4
_X = _LAMBDA * _T
_K = 1 - math.exp(-_X)
_FAMILIES = (stats.gamma, stats.weibull_min, laws.linear_failure_rate, laws.makeham)
_CLASSES = ("ifr", "ifra", "nbu")
_IS_IFR = {stats.gamma(2): True, stats.gamma(0.5): False, stats.lognorm(0.5): False}


def _law(family: Any) -> Any:
    return family(_THETA, scale=1 / _LAMBDA)


def _rate(family: Any, t: Any = _T) -> Any:
    return laws.failure_rate(_law(family), t)


def _parallel_pair(t: Any) -> Any:
    return np.exp(-t) + np.exp(-3 * t) - np.exp(-4 * t)


def _pair_then_spare(t: Any) -> Any:
    """The survival function of the pair's life plus an exponential life of rate 2."""
    terms = ((1, 1), (1, 3), (-1, 4))
    return sum(sign * (2 * np.exp(-a * t) - a * np.exp(-2 * t)) / (2 - a) for sign, a in terms)


WORK = "Doksum and Yandell (1983)"
CLAIMS = (
    Heading("Section 2(a)", chapter=1),
    Claim(
        id="dy-2-weibull-density",
        claim=r"The Weibull density at $\theta = 3$, $\lambda = 2$, $t = 0.4$",
        printed=Formula(
            r"$\lambda\theta(\lambda t)^{-1}e^{-(\lambda t)^\theta}$",
            lambda: _LAMBDA * _THETA / _X * math.exp(-(_X**_THETA)),
        ),
        compute=lambda: (
            _rate(stats.weibull_min)
            * math.exp(-laws.cumulative_hazard(_law(stats.weibull_min), _T))
        ),
        correction=r"Our copy reads $-1$ for the exponent $\theta - 1$, which the failure rate "
        "has.",
        evidence=Evidence.RIGHT_ELSEWHERE,
    ),
    Claim(
        id="dy-2-weibull-rate",
        claim="The Weibull failure rate at that point",
        printed=Formula(
            r"$\theta\lambda^\theta t^{\theta-1}$",
            lambda: _THETA * _LAMBDA**_THETA * _T ** (_THETA - 1),
        ),
        compute=lambda: _rate(stats.weibull_min),
    ),
    Claim(
        id="dy-2-linear",
        claim="The linear failure rate, and its density",
        printed=Formula(
            r"$\lambda(1 + \theta\lambda t)$; $f_L$",
            lambda: _LAMBDA * (1 + _THETA * _X) * np.exp([0, -_X - _THETA * _X**2 / 2]),
        ),
        compute=lambda: (_rate(laws.linear_failure_rate), _law(laws.linear_failure_rate).pdf(_T)),
    ),
    Claim(
        id="dy-2-makeham",
        claim="The Makeham failure rate, and its density",
        printed=Formula(
            r"$\lambda[1 + \theta(1 - e^{-\lambda t})]$; $f_M$",
            lambda: _LAMBDA * (1 + _THETA * _K) * np.exp([0, -_X - _THETA * (_X - _K)]),
        ),
        compute=lambda: (_rate(laws.makeham), _law(laws.makeham).pdf(_T)),
    ),
    Claim(
        id="dy-2-exponential-members",
        claim=r"The four families are exponential at $\theta$ = 1, 1, 0 and 0",
        printed=Formula(r"rate $\lambda$", lambda: [_LAMBDA] * 4),
        compute=lambda: [
            laws.failure_rate(family(shape, scale=1 / _LAMBDA), _T)
            for family, shape in zip(_FAMILIES, (1, 1, 0, 0), strict=True)
        ],
    ),
    Claim(
        id="dy-2-falling-rates",
        claim=r"Gamma and Weibull rates for $\theta < 1$, checked at 0.5",
        printed=Statement("decreasing"),
        compute=lambda: all(laws.check_ageing(family(0.5), "dfr") for family in _FAMILIES[:2]),
    ),
    Heading("Section 2(b)", chapter=1),
    Claim(
        id="dy-2-average-hazard",
        claim=r"$-t^{-1}\log[1 - F(t)]$ for the gamma law",
        printed=Formula(
            r"$t^{-1}\int_0^t \lambda(x)\,dx$",
            lambda: integrate.fixed_quad(lambda x: _rate(stats.gamma, x), 0, _T, n=20)[0] / _T,
        ),
        compute=lambda: laws.average_hazard(_law(stats.gamma), _T),
    ),
    Claim(
        id="dy-2-three-classes",
        claim=r"The four families with a rising rate, checked at $\theta = 3$",
        printed=Statement("IFR, IFRA and NBU"),
        compute=lambda: all(
            laws.check_ageing(_law(family), kind) for family in _FAMILIES for kind in _CLASSES
        ),
    ),
    Claim(
        id="dy-2-closure",
        claim="Systems and sums of IFRA lives, checked on a parallel pair, alone and with a spare",
        printed=Statement("IFRA"),
        compute=lambda: all(
            laws.check_ageing(SimpleNamespace(sf=sf), "ifra")
            for sf in (_parallel_pair, _pair_then_spare)
        ),
    ),
    Heading("Section 4", chapter=1),
    Claim(
        id="dy-4-order-and-ifr",
        claim="Being more IFR than the exponential law, checked on three laws",
        printed=Statement("the same as IFR"),
        compute=lambda: all(
            laws.check_order(law, stats.expon(), "convex").holds
            == laws.check_ageing(law, "ifr").holds
            == rises
            for law, rises in _IS_IFR.items()
        ),
    ),
    Claim(
        id="dy-4-order-by-shape",
        claim="Gamma and Weibull laws in the convex order, checked at shapes 2 and 3",
        printed=Statement("ordered by shape"),
        compute=lambda: all(
            laws.check_order(family(3), family(2), "convex")
            and not laws.check_order(family(2), family(3), "convex")
            for family in _FAMILIES[:2]
        ),
        note="The larger shape is the more IFR; the subscripts are illegible in our copy.",
        evidence=Evidence.GARBLED,
    ),
    Heading("Section 6", chapter=1),
    Claim(
        id="dy-6-transform-mean",
        claim="The unscaled transform at 1, for the gamma law",
        printed=Formula("the mean", lambda: _THETA / _LAMBDA),
        compute=lambda: laws.ttt_transform(_law(stats.gamma), 1, scaled=False),
    ),
    Claim(
        id="dy-6-transform-diagonal",
        claim="The scaled transform of the exponential law at $u$ = 0.2 and 0.7",
        printed=Formula("$u$", lambda: [0.2, 0.7]),
        compute=lambda: laws.ttt_transform(stats.expon(scale=1 / _LAMBDA), [0.2, 0.7]),
    ),
    Claim(
        id="dy-6-transform-concave",
        claim="The inverse of the transform of an IFR law, checked on the four families",
        printed=Statement("convex"),
        compute=lambda: all(
            np.diff(laws.ttt_transform(_law(family), np.linspace(0, 1, 21)), 2).max() < 0
            for family in _FAMILIES
        ),
    ),
)
