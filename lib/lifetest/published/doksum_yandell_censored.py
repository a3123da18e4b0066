"""Doksum and Yandell (1983), sections 10 to 17: censored samples."""

import math
from functools import cache
from typing import Any

import numpy as np
from scipy import integrate, stats

from lifetest import datasets, exponentiality, simulate, survival
from lifetest._checks import FloatArray
from lifetest.published.claims import Between, Claim, Evidence, Formula, Heading, Statement
from lifetest.sample import Sample

_MONTH = 24
_V_HALF = math.expm1(1) / 2  # V(1/2) when G = S is unit exponential
_BRIDGE = _V_HALF / (1 + _V_HALF) ** 2  # the variance of a Brownian bridge there


def _product_of_curves() -> float:
    sample = datasets.prostate()
    return survival.censoring_curve(sample).sf(_MONTH) * survival.kaplan_meier(sample).sf(_MONTH)


def _sum_from_month_on() -> float:
    curve = survival.kaplan_meier(datasets.prostate())
    return float(np.sum((curve.failures / curve.at_risk)[curve.times >= _MONTH]))


@cache
def _large_sample() -> Sample:
    """Unit exponential lives with G = S, followed to age 1."""
    sampler = survival.censored_draws(stats.expon(), 100_000, koziol_green=1, stop_time=1)
    times, failed = sampler(np.random.default_rng(simulate.DEFAULT_SEED), 1)
    return Sample(times[0], failed[0])


@cache
def _variance_of_z() -> float:
    """Simulate Z_n at age 1/2, for 200 unit exponential lives with G = S."""

    def z(times: FloatArray, failed: Any) -> float:
        error = survival.nelson_aalen(Sample(times, failed)).cumulative_hazard(0.5) - 0.5
        return math.sqrt(times.size) * error

    sampler = survival.censored_draws(stats.expon(), 200, koziol_green=1)
    return float(simulate.replicate(simulate.each(z), sampler, n_resamples=2000).var())


def _feller_series(x: float) -> float:
    odd = np.arange(1, 40, 2)
    terms = (-1) ** (odd // 2) / odd * np.exp(-((odd * math.pi / x) ** 2) / 8)
    return float(4 / math.pi * terms.sum())


def _printed_widths() -> list[float]:
    sample = datasets.prostate()
    ages, failures = np.unique(sample.times[sample.failed], return_counts=True)
    at_risk = np.sum(sample.times >= ages[:, None], axis=1)
    early, late = (
        sample.n * np.sum(failures[kept] / (at_risk * (at_risk - failures))[kept])
        for kept in (ages <= 12, ages <= 36)
    )
    return [1, math.sqrt(late / early), (1 + late) / (1 + early)]


def _widths() -> list[float]:
    curve, t = survival.nelson_aalen(datasets.prostate()), np.array([12, 36])
    bands = (
        curve.confidence_band(kind, transform="linear", method="asymptotic")
        for kind in ("constant", "equal-precision", "hall-wellner")
    )
    halves = (band.limits(t)[1] - curve.cumulative_hazard(t) for band in bands)
    return [late / early for early, late in halves]


def _drift_as_printed() -> float:
    """The limit of K_1 over the root of n on `_large_sample`, when the rate tested is 2."""
    drift = integrate.quad(lambda t: (math.exp(-2 * t) + math.exp(-t)) / 2 * math.exp(t / 2), 0, 1)
    return drift[0] / math.sqrt(-math.expm1(-1))


def _drift() -> float:
    sample = _large_sample()
    result = survival.fleming_harrington_test(sample, rate=2, exponent=1, method="asymptotic")
    return result.statistic / math.sqrt(sample.n)


def _large_exponent_stresses_the_tail() -> bool:
    """Compare K_2 with K_1/2 on the quantiles of a law whose rate doubles at the median."""
    hazard = -np.log1p(-(np.arange(4000) + 0.5) / 4000)
    times = np.minimum(hazard, (hazard + math.log(2)) / 2)
    low, high = (
        survival.fleming_harrington_test(times, rate=1, exponent=a, method="asymptotic").statistic
        for a in (0.5, 2)
    )
    return high > low


def _ttt_size() -> float:
    rejects = simulate.each(
        lambda times, failed: exponentiality.ttt_test(Sample(times, failed)).pvalue <= 0.05
    )
    sampler = survival.censored_draws(stats.expon(), 30, koziol_green=0.5, n_failures=8)
    return simulate.mean(rejects, sampler, n_resamples=2000).value


def _breslow_as_printed() -> float:
    sample = datasets.prostate()
    return sample.n_failures + stats.expon.logsf(sample.times, scale=100).sum()


def _observed_less_expected() -> float:
    result = survival.linear_rank_test(datasets.prostate(), rate=0.01, method="asymptotic")
    return (result.observed or 0) - (result.expected or 0)


def _hyde_pvalue() -> float:
    # The test needs only the count of deaths and the total time, which the printed rate implies.
    sample = Sample(np.full(211, 90 / 0.00939 / 211), np.arange(211) < 90)
    return survival.linear_rank_test(sample, rate=0.01, method="asymptotic", resolution=0).pvalue


def _classical_statistic() -> list[float]:
    return [stats.cramervonmises(datasets.tractor_brakes().times / 2000, "expon").statistic] * 2


def _simulated(test: str, n: int, b: float, count: int, **options: Any) -> FloatArray:
    sampler = survival.censored_draws(stats.expon(), n, koziol_green=b)
    statistic = survival.statistic(test, rate=1, **options)
    return simulate.replicate(statistic, sampler, n_resamples=count)


def _limit_point(b: float) -> float:
    """The 5% point of the limit law of Koziol and Green, found without the library.

    It is the law of the integral of the square of u B(V(u)), with u = S: a sum of chi-squares
    weighted by the eigenvalues of that process's covariance.
    """
    u = (np.arange(200) + 0.5) / 200
    covariance = np.outer(u, u) * (np.maximum.outer(u, u) ** -(1 + b) - 1) / (1 + b)
    weights = np.linalg.eigvalsh(covariance / u.size)[::-1]
    squares = np.random.default_rng(simulate.DEFAULT_SEED).chisquare(1, (100_000, 8))
    return float(np.quantile(squares @ weights[:8], 0.95) + weights[8:].sum())


def _koziol_sizes(test: str, cut_offs: list[float], **options: Any) -> list[float]:
    """Return the sizes in Koziol's four settings, given the cut-offs for b = 0.5 and 1."""
    return [
        round(float(np.mean(_simulated(test, n, b, 4000, **options) > cut_off)), 3)
        for b, cut_off in zip((0.5, 1), cut_offs, strict=True)
        for n in (20, 50)
    ]


def _prostate_claim(name: str, claim: str, printed: str | Statement) -> Claim:
    note = "Needs the 211 patients."
    return Claim(id=f"dy-17-{name}", claim=claim, printed=printed, compute=None, note=note)


WORK = "Doksum and Yandell (1983)"
CLAIMS = (
    Heading("Section 11", chapter=6),
    Claim(
        id="dy-11-product",
        claim="$G_n S_n$, at 24 months in our prostate data",
        printed=Formula("$1 - R(t^+)/n$", lambda: np.mean(datasets.prostate().times <= _MONTH)),
        compute=_product_of_curves,
        correction="Our copy reads so; the product is $R(t^+)/n$, the share still on test.",
        evidence=Evidence.INCONCLUSIVE,
    ),
    Claim(
        id="dy-11-nelson",
        claim="Nelson's estimate, at 24 months in our prostate data",
        printed=Formula(r"A sum over $Y_i \ge t$", _sum_from_month_on),
        compute=lambda: survival.nelson_aalen(datasets.prostate()).cumulative_hazard(_MONTH),
        correction=r"Our copy reads so; the sum is over $Y_i \le t$, as in the integral beside it.",
        evidence=Evidence.RIGHT_ELSEWHERE,
    ),
    Claim(
        id="dy-11-variance",
        claim="$V_n$ estimates $V$: at $t = 1$, with $G = S = e^{-t}$ and 100,000 simulated units",
        printed=Formula(r"$\int S^{-1} G^{-1} dH$", lambda: math.expm1(2) / 2, rtol=0.02),
        compute=lambda: survival.kaplan_meier(_large_sample()).variance_function(1),
    ),
    Heading("Theorem 12.1", chapter=6),
    Claim(
        id="dy-12.1-bridge",
        claim="$Z_n/(1 + V)$ has the variance of a Brownian bridge: simulated at $t = 1/2$",
        printed=Formula("$V/(1 + V)^2$", lambda: _BRIDGE, rtol=0.1),
        compute=lambda: _variance_of_z() / (1 + _V_HALF) ** 2,
    ),
    Heading("(12.2), Theorem 12.4", chapter=6),
    Claim(
        id="dy-12.2-factor",
        claim=r"Variance of $Z_n\,q$ in the same simulation, with $q = 1$",
        printed=Formula("That of the bridge, $V/(1 + V)^2$", lambda: _BRIDGE, rtol=0.1),
        compute=lambda: _variance_of_z(),
        correction="Both lack the factor $1/(1 + V_n)$ on the left, without which the variance is "
        "$V$. Theorem 12.2 and the bands of section 13 have it.",
        evidence=Evidence.REPEATED,
    ),
    Heading("Section 13", chapter=6),
    Claim(
        id="dy-13-series",
        claim=r"$\Pr\{\sup |B| < x\}$ at $x = 1$ and 2",
        printed=Formula("Feller's series", lambda: [_feller_series(1), _feller_series(2)]),
        compute=lambda: [1 - survival.crossing_probability(x, "constant") for x in (1, 2)],
    ),
    Claim(
        id="dy-13-normal",
        claim="Its approximation, at $x = 2$",
        printed=Formula(r"$4\Phi(x) - 3$", lambda: 4 * stats.norm.cdf(2) - 3),
        compute=lambda: 1 - survival.crossing_probability(2, "constant"),
    ),
    Claim(
        id="dy-13-kolmogorov",
        claim="The 95% point for $q = 1$ over the whole line",
        printed=Formula("Kolmogorov's law", lambda: stats.kstwobign.isf(0.05)),
        compute=lambda: survival.critical_value(),
    ),
    Claim(
        id="dy-13-widths",
        claim="Widths of the three bands for $H$ at 36 months, over those at 12; our prostate data",
        printed=Formula("Proportional to 1, $V_n^{1/2}$ and $1 + V_n$", _printed_widths),
        compute=_widths,
    ),
    Heading("Section 13", chapter=7),
    Claim(
        id="dy-13-weight",
        claim=r"Fleming and Harrington's $K_{n,1}/\sqrt n$ for a rate of 2, on 100,000 simulated "
        "units with $G = S = e^{-t}$, followed to age 1",
        printed=Formula(r"Weight $\hat G^{-1/2}$", _drift_as_printed, rtol=0.03),
        compute=_drift,
        correction=r"Our copy reads so; the weight must be $\sqrt n\,\hat G^{1/2}$. Only then is "
        "the variance free of the censoring, as the paper states.",
        evidence=Evidence.INCONCLUSIVE,
    ),
    Claim(
        id="dy-13-emphasis",
        claim="$K_2$ against $K_{1/2}$, for a rate that doubles at the median",
        printed=Statement("$a > 1$ weights the tail more"),
        compute=_large_exponent_stresses_the_tail,
        correction="The weight $S^a$ falls faster for large $a$, and so stresses early ages.",
        evidence=Evidence.WORDS,
    ),
    Heading("Section 14", chapter=7),
    Claim(
        id="dy-14-spacings",
        claim="Mean and standard deviation of simulated censored spacings, at rate 1",
        printed=Formula("Those of the lifetime", lambda: [1, 1], rtol=0.02),
        compute=lambda: stats.norm.fit(exponentiality.normalised_spacings(_large_sample())),
    ),
    Claim(
        id="dy-14-ttt",
        claim="$V_k$ keeps its complete-sample law: simulated size for $k = 8$ of 30, censored",
        printed=Between("Level .05", 0.035, 0.065),
        compute=_ttt_size,
    ),
    Heading("Section 15", chapter=7),
    Claim(
        id="dy-15-classical",
        claim=r"$W_n^2$ and $\psi_n^2$ without censoring: tractor brakes, mean 2,000",
        printed=Formula("Cramér-von Mises", _classical_statistic),
        compute=lambda: [
            test(datasets.tractor_brakes(), rate=1 / 2000, method="asymptotic").statistic
            for test in (survival.average_deviation_test, survival.koziol_green_test)
        ],
    ),
    Claim(
        id="dy-15-limit",
        claim=r"Simulated 5% points of $\psi_n^2$ at $n = 400$, for $\beta = .5$ and 1",
        printed=Formula(
            r"A limit law that depends on $\beta$",
            lambda: [_limit_point(0.5), _limit_point(1)],
            rtol=0.1,
        ),
        compute=lambda: [
            np.quantile(_simulated("koziol_green", 400, b, 3000), 0.95) for b in (0.5, 1)
        ],
        note="The paper does not print the law; we find its points from its covariance.",
    ),
    Claim(
        id="dy-15-breslow",
        claim="The rank statistic with $K = R$, on our prostate data at rate 1/100",
        printed=Formula(r"$N + \sum \log S(Y_i)$", _breslow_as_printed),
        compute=_observed_less_expected,
    ),
    Heading("Section 16", chapter=7),
    Claim(
        id="dy-16-kolmogorov",
        claim=r"Size of $\hat D_n$, dividing by $S$ as in section 13, for $\beta = .5$, 1 and "
        "$n = 20$, 50",
        printed=Between("Between .066 and .107", 0.042, 0.136),
        # No simulated life reaches age 100, so the largest deviation is sought over all the data.
        compute=lambda: _koziol_sizes(
            "maximal_deviation", [stats.kstwobign.isf(0.05)] * 2, end=100, transform="reciprocal"
        ),
        evidence=Evidence.UNSPECIFIED,
        note="We allow three standard errors of Koziol's 1,000 trials. Dividing by $S_n$ gives "
        ".05 to .09, nearer but low. His divisor and range of ages are not given.",
    ),
    Claim(
        id="dy-16-koziol-green",
        claim=r"Size of $\psi_n^2$ in the same four settings",
        printed=Between("The right size, .05", 0.029, 0.071),
        compute=lambda: _koziol_sizes("koziol_green", [_limit_point(0.5), _limit_point(1)]),
        note="At the limit law's cut-offs, allowing three standard errors of his 1,000 trials.",
    ),
    Claim(
        id="dy-16-average",
        claim=r"Size of $\hat W_n^2$, which divides by $S$, in those settings",
        printed=Between("A close second", 0.029, 0.071),
        compute=lambda: _koziol_sizes("average_deviation", [0.461] * 2, transform="reciprocal"),
        evidence=Evidence.UNSPECIFIED,
        note="Dividing by $S_n$, as the library does by default, gives sizes of .05 to .07. "
        "Koziol may have done so, or have ended the integral earlier; its limit $T$ is not given.",
    ),
    Claim(
        id="dy-16-power",
        claim=r"Power of $\hat D_n$ against a Weibull law at $\beta = .5$ and 1",
        printed=".904; .576",
        compute=None,
        note="The shape and the sample size are not given.",
    ),
    Heading("Section 17", chapter=8),
    _prostate_claim("counts", "Deaths from prostate cancer, other deaths, alive", "90; 105; 16"),
    _prostate_claim("rate", "The estimated rate", ".00939"),
    _prostate_claim(
        "hollander-proschan", r"p-values at rate 1/100: $\psi_n^2$, Hollander-Proschan", ".86; .14"
    ),
    Claim(
        id="dy-17-hyde",
        claim="p-value of Hyde's test at that rate, from the printed 90 deaths and rate of .00939",
        printed=".49",
        compute=_hyde_pvalue,
        evidence=Evidence.UNSPECIFIED,
        note="One death fewer in the same total time gives .48. The value is quoted from Hollander "
        "and Proschan, who may have had the records as of another date.",
    ),
    _prostate_claim("koziol", "p-values of $W_n^2$, $D_n$ and Kuiper's statistic", ".15; .1; .04"),
    _prostate_claim("csorgo-horvath", "p-value of Csörgő and Horváth's test", ".0405"),
    _prostate_claim("ttt", "Figure 17.1", Statement("The plot criss-crosses the diagonal")),
    _prostate_claim("hazard", "Figure 17.2", Statement("The rate tapers off")),
    _prostate_claim("pp", "Figures 17.3 and 17.4", Statement("The 80% band leaves the line late")),
)
