"""Barlow (1968), Some recent developments in reliability theory, section 1."""

from itertools import product
from typing import Any

import numpy as np
from scipy import special, stats

from lifetest import laws, systems
from lifetest._checks import FloatArray
from lifetest.published.claims import Between, Claim, Formula, Heading, Statement

_X = np.array([0.5, 1.5])
_BRIDGE = systems.from_path_sets(map(list, ["ad", "be", "ace", "bcd"]))
_SHOCKS = systems.MarshallOlkin(
    {**dict.fromkeys("abcde", 1.0), ("a", "b"): 0.5, ("b", "c", "e"): 0.3}
)


def _failed_by(law: Any, t: FloatArray, r: int, n: int = 5000) -> FloatArray:
    """The exact chance that failure r of n has come by age t."""
    system = systems.k_out_of_n(n - r + 1, *map(str, range(n)))
    return system.unreliability(law.cdf(t))


def _distance(law: Any, n: int, r: int, family: str) -> float:
    """The greatest gap between a limit law and the exact law of an order statistic."""
    u = np.linspace(0.005, 0.995, 100)
    limit = systems.limit_law(law, n, k=n - r + 1, family=family)
    return float(np.abs(limit.cdf(law.ppf(special.betaincinv(r, n - r + 1, u))) - u).max())


class _SlowStart(stats.rv_continuous):
    """F(t) = 1/(1 - log t) on (0, 1), which starts more steeply than any power."""

    def _pdf(self, t: FloatArray) -> FloatArray:
        return 1 / (t * (1 - np.log(t)) ** 2)

    def _ppf(self, u: FloatArray) -> FloatArray:
        return np.exp(1 - 1 / u)


def _unequal(system: systems.System) -> Any:
    rates = enumerate(system.components)
    return systems.life_law(system, {name: stats.expon(scale=3.0**-i) for i, name in rates})


def _ifra_but_not_always_ifr() -> bool:
    pair = _unequal(systems.parallel("a", "b"))
    others = _BRIDGE, systems.k_out_of_n(2, *"abcd")
    ifra = all(laws.check_ageing(life, "ifra") for life in (pair, *map(_unequal, others)))
    return ifra and not laws.check_ageing(pair, "ifr")


def _least_covariance() -> float:
    """Over pairs of increasing indicators: that a, or that b, outlives a given age."""
    s, t = np.array(list(product([0.1, 0.5, 2.0], repeat=2))).T
    margins = _SHOCKS.marginals()
    both = _SHOCKS.sf({"a": s, "b": t, "c": 0, "d": 0, "e": 0})
    return float((both - margins["a"].sf(s) * margins["b"].sf(t)).min())


def _least_margin() -> float:
    t = np.linspace(0.05, 2, 40)
    p = {name: law.sf(t) for name, law in _SHOCKS.marginals().items()}
    exact = _SHOCKS.life_law(_BRIDGE).sf(t)
    return float((exact - systems.reliability_bounds(_BRIDGE, p)[0]).min())


WORK = "Barlow (1968)"
CLAIMS = (
    Heading("Section 1", chapter=16),
    Claim(
        id="ba-1-series-weibull",
        claim="Series of $10^8$ gamma(2) lives: distance from the limit",
        printed=Between("Weibull limit", high=1e-3),
        compute=lambda: _distance(stats.gamma(2), 10**8, 1, "weibull"),
        note="We ask for less than .001.",
    ),
    Claim(
        id="ba-1-series-double-exponential",
        claim="Series of $2^{300}$ lives with $F = e^{-1/t}$: distance from the limit",
        printed=Between("Double exponential limit", high=5e-3),
        compute=lambda: _distance(stats.invweibull(1), 2**300, 1, "gumbel"),
        note="We ask for less than .005.",
    ),
    Claim(
        id="ba-1-g",
        claim="Third failure of 5,000 with $F = t^2$, at $x$ = .5, 1.5",
        printed=Formula(r"$G_{2,3}(x)$", lambda: special.gammainc(3, _X**2), rtol=1e-3),
        compute=lambda: _failed_by(stats.powerlaw(2), _X / np.sqrt(5000), 3),
        note="Here $k$ counts failures: the system is $n - k + 1$ out of $n$.",
    ),
    Claim(
        id="ba-1-lambda",
        claim="Third failure of 5,000 logistic variables, at $x$ = .5, 1.5",
        printed=Formula(r"$\Lambda_3(x)$", lambda: special.gammainc(3, np.exp(_X)), rtol=1e-3),
        compute=lambda: _failed_by(stats.logistic(), _X - np.log(5000), 3),
        note=r"Our copy reads $A_k$.",
    ),
    Claim(
        id="ba-1-normal",
        claim="Half out of $10^6$ exponential lives: distance from the limit",
        printed=Between("Normal limit", high=1e-3),
        compute=lambda: _distance(stats.expon(), 10**6, 500_000, "normal"),
        note="We ask for less than .001.",
    ),
    Claim(
        id="ba-1-lognormal",
        claim=r"Failure 90,000 of 27 million, $F = 1/(1 - \log t)$: distance from the limit",
        printed=Between("Lognormal limit", high=5e-3),
        compute=lambda: _distance(_SlowStart(a=0, b=1)(), 300**3, 300**2, "lognormal"),
        note="We ask for less than .005.",
    ),
    Claim(
        id="ba-1-ifra",
        claim="Three systems of unequal exponential lives",
        printed=Statement("The closure of the exponential laws is IFRA"),
        compute=_ifra_but_not_always_ifr,
        note="All are IFRA and the pair is not IFR. That no smaller class will do is not checked.",
    ),
    Claim(
        id="ba-1-associated",
        claim="Marshall-Olkin lives: least covariance of nine pairs of indicators",
        printed=Between("Associated, so at least 0", low=0),
        compute=_least_covariance,
    ),
    Claim(
        id="ba-1-lower-bound",
        claim="Bridge under shocks: least excess over the bound, at 40 ages",
        printed=Between("Marginals give a lower bound, so at least 0", low=0),
        compute=_least_margin,
    ),
)
