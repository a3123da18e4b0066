"""Huber (1968), Robust estimation."""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from scipy import special, stats

from lifetest import information, robust, simulate
from lifetest._checks import FloatArray
from lifetest.published.claims import Between, Claim, Evidence, Formula, Heading, Statement

_STEP = 1e-3
_INCOMES = np.arange(1.0, 21) ** 2
_NORMAL_SCORES = special.ndtri((np.arange(950) + 0.5) / 950)


@cache
def _worst(parameter: str = "location") -> robust.LeastFavourable:
    return robust.least_favourable(0.05, parameter=parameter)


def _mixture(share: float, scale: float = 3.0) -> Any:
    return robust.normal_mixture([1 - share, share], [1, scale])


def _three_variances() -> list[float]:
    """Return the variances at the worst law of the M-, L- and R-estimates made for it."""
    worst = _worst()
    return [
        robust.m_variance(worst.law, worst.psi),
        robust.location_variance(worst.law, "trimmed", proportion=worst.proportion),
        robust.r_variance(worst.law, lambda u: worst.psi(worst.law.ppf(u))),
    ]


def _slopes_of_precision() -> list[float]:
    """Return d(1/variance)/d(gamma) of the three estimates made for the normal law."""
    law = _mixture(_STEP, 0.8)
    variances = (
        robust.m_variance(law, lambda x: x),
        robust.l_variance(law, np.ones_like),
        robust.r_variance(law, special.ndtri),
    )
    return [round((1 / variance - 1) / _STEP, 2) for variance in variances]


def _shares_of_the_bound(estimator: str) -> list[float]:
    worst = _worst()
    options: dict[str, Any] = {"k": worst.k, "scale": 1.0, "proportion": worst.proportion}
    return [
        robust.location_variance(_mixture(0.05, scale), estimator, **options) / worst.variance
        for scale in (0.3, 3, 30)
    ]


def _against_huber(estimator: str) -> float:
    """Divide by the variance of Huber's estimate with k = 1.5, at the t law with 3 degrees."""
    law = stats.t(3)
    variance = robust.location_variance(law, estimator, proportion=float(law.cdf(-1.5)))
    return variance / robust.location_variance(law, "huber", k=1.5, scale=1.0)


def _similar_performance() -> list[float]:
    names = ("trimmed", "hodges-lehmann", "huber")
    laws = (stats.norm(), stats.logistic(), _mixture(0.1))
    variances = np.array([[robust.location_variance(law, name) for name in names] for law in laws])
    return list(variances.max(axis=1) / variances.min(axis=1))


def _gregerson_turns_at_one() -> bool:
    def slope(top: float) -> float:
        low, high = (robust.gregerson([*_NORMAL_SCORES, t], scale=1) for t in (top, top + 0.01))
        return high - low

    return slope(0.95) > 0 > slope(1.05)


def _error_rate(fit: Callable[[FloatArray], robust.LocationFit]) -> float:
    def misses(x: FloatArray) -> bool:
        low, high = fit(x).confidence_interval()
        return not low <= 0 <= high

    sampler = simulate.draws(_mixture(0.1), 20)
    return round(simulate.mean(simulate.each(misses), sampler, n_resamples=1000).value, 3)


def _median_is_least_biased() -> bool:
    lopsided = np.append(_NORMAL_SCORES, np.full(50, 1e6))
    biases = [robust.huber(lopsided, k=k, scale=1).location for k in (0.5, 1, 1.5, 2)]
    return bool(np.all(np.diff([np.median(lopsided), *biases]) > 0))


def _simulated_ratio(estimator: str, law: Any, n: int, **options: Any) -> float:
    """Return the variance of an estimate over that of the mean, on the same simulated samples."""
    statistics = robust.location_statistic(estimator, **options), robust.location_statistic("mean")
    own, mean = (simulate.replicate(each, simulate.draws(law, n)).var() for each in statistics)
    return round(float(own / mean), 2)


def _delta(function: Callable[[float], float]) -> float:
    """Solve the relation for delta, at the library's k for an accuracy of 0.5 and delta 0.05."""
    k = robust.minimax_k(accuracy=0.5, delta=0.05)
    return round((math.exp(-k) * function(0.5 - k) - function(-0.5 - k)) / (1 + math.exp(-k)), 9)


def _risks_over_the_minimax() -> list[float]:
    """Simulate errors whose lowest 5% are moved far up, with `accuracy` 0.5 and n = 11."""

    def sampler(rng: np.random.Generator, size: int) -> FloatArray:
        errors = rng.normal(size=(size, 11))
        return np.where(errors < special.ndtri(0.05), 1000.0, errors)

    rivals = robust.location_statistic("median"), robust.location_statistic("huber", k=2, scale=1)
    bound = robust.minimax_risk(11, accuracy=0.5, delta=0.05)
    estimates = (simulate.replicate(rival, sampler, n_resamples=20_000) for rival in rivals)
    return [round(float(np.mean(values > 0.5)) / bound, 2) for values in estimates]


def _trimmed_variance_efficiency() -> float:
    worst, n = _worst("scale"), 200
    statistic = simulate.each(lambda x: robust.trimmed_variance(x, proportion=worst.proportion))
    estimates = simulate.replicate(statistic, simulate.draws(worst.law, n), n_resamples=4000)
    return round(worst.variance / float(n * np.var(np.log(estimates) / 2)), 2)


def _score_falls_in_space() -> bool:
    laws = (robust.least_favourable(0.05, dimension=p) for p in (2, 3))
    return all(law.psi(2 * law.k) < law.psi(law.k) for law in laws)


def _one_life_has_bounded_pull() -> bool:
    lives = stats.expon.ppf((np.arange(19) + 0.5) / 19)
    return math.isclose(*(robust.clipped_mean_life([*lives, top]).scale for top in (10, 1e9)))


def _ratio_is_clipped() -> list[float]:
    laws = stats.norm(-0.5), stats.norm(0.5)
    tests = (
        robust.clipped_ratio_test([x], *laws, epsilon=0.05, method="asymptotic")
        for x in (-9, 0.3, 9)
    )
    return [math.exp(test.statistic) for test in tests]


def _clipped_by_formula() -> FloatArray:
    k = robust.minimax_k(accuracy=0.5, delta=0.05)
    return np.clip(np.exp([-9, 0.3, 9]), math.exp(-k), math.exp(k))


WORK = "Huber (1968)"
CLAIMS = (
    Heading("Section 1", chapter=17),
    Claim(
        id="huber-1-french-custom",
        claim="The French rule for 20 yearly incomes is a 5% trimmed mean; tried on squares",
        printed=Formula("1/18 of the sum without the extremes", lambda: _INCOMES[1:-1].sum() / 18),
        compute=lambda: robust.trimmed_mean(_INCOMES, proportion=0.05).location,
    ),
    Heading("Section 2", chapter=17),
    Claim(
        id="huber-2-small-loss",
        claim="Efficiency of the 5% and 10% trimmed means at the normal law",
        printed=Between("lose very little", low=0.9),
        compute=lambda: [
            1 / robust.location_variance(stats.norm(), "trimmed", proportion=share)
            for share in (0.05, 0.1)
        ],
        note="We ask for 0.9 or more.",
    ),
    Heading("Section 3", chapter=17),
    Claim(
        id="huber-3-efficient",
        claim="Variances of the M-, L- and R-estimates made for $F_0$, at $F_0$; logistic law",
        printed=Formula("$1/I(F_0)$", lambda: [3.0] * 3, rtol=1e-5),
        compute=lambda: [
            robust.m_variance(stats.logistic(), lambda x: np.tanh(x / 2)),
            robust.l_variance(stats.logistic(), lambda u: 6 * u * (1 - u)),
            robust.r_variance(stats.logistic(), lambda u: 2 * u - 1),
        ],
    ),
    Heading("Section 4", chapter=17),
    Claim(
        id="huber-4-three-solutions",
        claim=r"The same at the least favourable law, $\varepsilon = 0.05$",
        printed=Formula("$1/I(F_0)$", lambda: [_worst().variance] * 3, rtol=1e-5),
        compute=_three_variances,
    ),
    Claim(
        id="huber-4-derivative",
        claim=r"$d\sigma^{-2}/d\gamma$ of the three estimates made for the normal law, as one 0.8 "
        "times as wide is mixed in",
        printed=Formula(r"$dI/d\gamma$", lambda: [1 - 0.8**2] * 3),
        compute=_slopes_of_precision,
    ),
    Heading("(4.1)", chapter=17),
    Claim(
        id="huber-4.1-density",
        claim=r"$f_0(3)$ for $\varepsilon = 0.05$",
        printed=Formula(
            r"$(1 - \varepsilon) e^{-\rho_0(x)}/\sqrt{2\pi}$",
            lambda: 0.95 * math.exp(_worst().k ** 2 / 2 - 3 * _worst().k) / math.sqrt(2 * math.pi),
        ),
        compute=lambda: _worst().law.pdf(3),
    ),
    Heading("Section 4", chapter=17),
    *(
        Claim(
            id=f"huber-4-maximum-{estimator}",
            claim=f"Variance of {name} over that at $F_0$, with 5% of errors 0.3, 3 and 30 times "
            "as wide",
            printed=Between("greatest at $F_0$", high=1),
            compute=partial(_shares_of_the_bound, estimator),
        )
        for estimator, name in (("huber", "Huber's estimate"), ("trimmed", "the trimmed mean"))
    ),
    Claim(
        id="huber-4-same-as-trimming",
        claim=r"Variance of the trimmed mean over Huber's, when $\alpha = F(-k)$; "
        "$t_3$ law, $k = 1.5$",
        printed=Formula("the same", lambda: 1.0),
        compute=lambda: _against_huber("trimmed"),
    ),
    Claim(
        id="huber-4-not-winsorizing",
        claim="The same ratio for the Winsorized mean",
        printed=Between("not equivalent", low=1.01),
        compute=lambda: _against_huber("winsorized"),
    ),
    Claim(
        id="huber-4-similar",
        claim="Largest over smallest variance of the trimmed, Hodges-Lehmann and Huber estimates; "
        "normal, logistic and mixed normal laws",
        printed=Between("very similar", high=1.05),
        compute=_similar_performance,
        note="We ask for 5% at most.",
    ),
    Claim(
        id="huber-4-gregerson",
        claim="Gregerson's estimate",
        printed=Statement("residuals above 1 have negative weight"),
        compute=_gregerson_turns_at_one,
    ),
    Heading("Section 5.1", chapter=17),
    Claim(
        id="huber-5.1-t-intervals",
        claim="Simulated error rate of 95% intervals on $m - 1$ degrees of freedom, $n = 20$: "
        "trimmed, Winsorized, Huber",
        printed=Between("sufficiently reliable", low=0.03, high=0.07),
        compute=lambda: [
            _error_rate(fit) for fit in (robust.trimmed_mean, robust.winsorized_mean, robust.huber)
        ],
        note="A tenth of the errors are tripled; s.e. 0.007. We ask for 0.03 to 0.07.",
    ),
    Heading("Section 5.2", chapter=17),
    Claim(
        id="huber-5.2-median",
        claim="With 5% of gross errors on one side, beside Huber's estimates, $k = 0.5$ to 2",
        printed=Statement("the median is least biased"),
        compute=_median_is_least_biased,
    ),
    Heading("Section 5.3", chapter=17),
    Claim(
        id="huber-5.3-trimming",
        claim="The share to trim for 2% contamination",
        printed="5%",
        compute=lambda: robust.least_favourable(0.02).proportion,
    ),
    Claim(
        id="huber-5.3-romanowski-green",
        claim="Romanowski and Green's 8688 errors",
        printed=Statement("close to $F_0$ for 2% contamination"),
        compute=None,
        note="The paper does not list them.",
    ),
    Heading("Section 5.5", chapter=17),
    Claim(
        id="huber-5.5-locher",
        claim="Locher: simulated variance of proposal 2 over that of the mean; $n = 5$, "
        "$p_2 = 0, 0.05, 0.1$",
        printed=Between("almost no difference", low=0.9, high=1.1),
        compute=lambda: [_simulated_ratio("huber", _mixture(p), 5) for p in (0, 0.05, 0.1)],
        note="We take $k = 1.5$ and ask for 10% at most.",
    ),
    Claim(
        id="huber-5.5-locher-trimmed",
        claim="Locher: the same for the trimmed mean",
        printed=Between("almost no difference", low=0.9, high=1.1),
        compute=lambda: [
            _simulated_ratio("trimmed", _mixture(p), 5, proportion=0.2) for p in (0, 0.05, 0.1)
        ],
        evidence=Evidence.UNSPECIFIED,
        note="His trimming is not given. We drop one value at each end.",
    ),
    Heading("Section 8.1", chapter=17),
    Claim(
        id="huber-8.1-gastwirth",
        claim="Efficiency of Gastwirth's estimate: Cauchy, Laplace, logistic, normal",
        printed=Between("about 80% or better", low=0.795),
        compute=lambda: [
            1
            / robust.location_variance(law, "gastwirth")
            / information.fisher_information(law, parameters="loc").item()
            for law in (stats.cauchy(), stats.laplace(), stats.logistic(), stats.norm())
        ],
        note="We ask for what rounds to 80%.",
    ),
    Heading("Section 8.2", chapter=17),
    Claim(
        id="huber-8.2-bickel-hodges",
        claim="Simulated variance of the Bickel-Hodges estimate over that of the mean; $n = 20$, "
        "normal law and $p_2 = 0.1$",
        printed=Between("very good performance", high=1.1),
        compute=lambda: [_simulated_ratio("bickel-hodges", _mixture(p), 20) for p in (0, 0.1)],
        note="We ask for 1.1 at most.",
    ),
    Heading("Section 6", chapter=18),
    Claim(
        id="huber-6-censored-ratio",
        claim=r"$q_1/q_0$ at $-9$, 0.3 and 9 for normal means $\mp 0.5$, $\varepsilon = 0.05$; "
        "section 7 gives the limits $e^{\\mp k}$",
        printed=Formula("$\\min(c'', \\max(c', p_1/p_0))$", _clipped_by_formula),
        compute=_ratio_is_clipped,
    ),
    Heading("Section 7", chapter=18),
    Claim(
        id="huber-7-relation",
        claim=r"The $\delta$ in the relation, at the minimax $k$ for $a = 0.5$ and $\delta = 0.05$",
        printed=Formula(
            r"$e^{-2ak}\phi(a - k) - \phi(-a - k) = (1 + e^{-2ak})\delta$",
            lambda: abs(_delta(stats.norm.pdf)),
        ),
        compute=lambda: _delta(stats.norm.cdf),
        correction=r"Our copy reads $\phi$, the density, for the $\Phi$ with which the section "
        "opens.",
        evidence=Evidence.RIGHT_ELSEWHERE,
    ),
    Claim(
        id="huber-7-minimax",
        claim="Simulated risk of the median, and of clipping at 2, over that of $T^0$; the same "
        r"$a$ and $\delta$, $n = 11$",
        printed=Between("$T^0$ is minimax", low=1),
        compute=_risks_over_the_minimax,
        note="Each s.e. is 0.02.",
    ),
    Heading("(9.1)", chapter=18),
    Claim(
        id="huber-9.1-tail",
        claim=r"$f_0(3)$ for scale, $\varepsilon = 0.05$",
        printed=Formula(
            r"$(1 - \varepsilon)\varphi(q)\,(q/x)$",
            lambda: 0.95 * stats.norm.pdf(_worst("scale").k) * _worst("scale").k / 3,
        ),
        compute=lambda: _worst("scale").law.pdf(3),
        correction="Our copy reads $q/x$ with no exponent, which has no finite integral. The "
        "exponent is $q^2$; the equation for $q$ is missing too.",
        evidence=Evidence.DAMAGED,
    ),
    Heading("Section 9.1", chapter=18),
    Claim(
        id="huber-9.1-trimmed-variance",
        claim=r"Simulated efficiency of the trimmed variance at $F_0$; "
        r"$\varepsilon = 0.05$, $n = 200$",
        printed=Between("asymptotically efficient", low=0.93, high=1.07),
        compute=_trimmed_variance_efficiency,
        note="Its s.e. is 0.02; we ask for 0.93 to 1.07.",
    ),
    Heading("Section 9.2", chapter=18),
    Claim(
        id="huber-9.2-not-convex",
        claim=r"The least favourable law in two and three dimensions, $\varepsilon = 0.05$",
        printed=Statement(r"$-\log f_0$ is not convex"),
        compute=_score_falls_in_space,
    ),
    Heading("Section 9.3", chapter=18),
    Claim(
        id="huber-9.3-clipped-score",
        claim="The clipped-score estimate of a mean life is the same whether one life in 20 is 10 "
        "or $10^9$ times the mean",
        printed=Statement("should be robust"),
        compute=_one_life_has_bounded_pull,
    ),
)
