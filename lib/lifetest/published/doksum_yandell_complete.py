"""Doksum and Yandell, sections 3 to 9: tests of exponentiality for complete samples."""

import math
from typing import Any

import numpy as np
from scipy import integrate, stats

from lifetest import datasets, exponential, exponentiality, laws, simulate
from lifetest._checks import FloatArray
from lifetest.published.claims import Between, Claim, Evidence, Formula, Heading, Statement
from lifetest.results import TestResult

_BRAKES = datasets.tractor_brakes().times
_N = 107
_PLACES = np.arange(1, _N + 1) / (_N + 1)
_FAMILIES = ("gamma", "weibull", "linear", "makeham")
_ALPHAS = (0.01, 0.05, 0.10)


def _c_alpha(family: Any) -> TestResult:
    return exponentiality.c_alpha_test(_BRAKES, family=family, method="asymptotic")


def _spacings(family: str) -> TestResult:
    return exponentiality.spacings_test(_BRAKES, family=family, method="asymptotic")


def _linear_example() -> tuple[float, float, float]:
    """Return the standard deviation that T_L implies, T_L itself and its p-value."""
    result = _c_alpha("linear")
    sd = _BRAKES.mean() * math.sqrt(1 - 2 * result.statistic / math.sqrt(_N))
    return sd, result.statistic, result.pvalue


def _makeham_variance() -> float:
    """Recover the variance of the weights from the z-score that divides by its root."""
    result = _spacings("makeham")
    return _N * ((result.statistic + 1 / 2) / (result.zscore or math.nan)) ** 2


def _printed_weight(score: Any, u: float) -> float:
    """Evaluate (4.2) with the score itself in the integral."""
    return integrate.quad(lambda t: score(t) * math.exp(-t), -math.log1p(-u), 50)[0] / (1 - u)


def _stephens_points() -> FloatArray:
    root = math.sqrt(_N)
    return 0.2 / _N + np.array([1.308, 1.094, 0.990]) / (root + 0.26 + 0.5 / root)


def _closed_forms() -> list[float]:
    y = _BRAKES / _BRAKES.mean()
    gamma = np.mean(np.log(y) + np.euler_gamma) / math.sqrt(math.pi**2 / 6 - 1)
    weibull = np.mean(1 + (1 - y) * np.log(y)) / math.sqrt(math.pi**2 / 6)
    makeham = np.mean(1 - 2 * np.exp(-y)) * math.sqrt(12)
    return [math.sqrt(_N) * value for value in (gamma, weibull, np.mean(1 - y**2 / 2), makeham)]


_SCORES = (
    np.log,
    lambda t: (1 - t) * np.log(t),
    lambda t: t - t**2 / 2,
    lambda t: -2 * np.exp(-t) - t,
)


def _simulated(test: str, n: int, count: int = 4000, **options: Any) -> FloatArray:
    statistic = exponentiality.statistic(test, **options)
    return simulate.replicate(statistic, simulate.draws(stats.expon(), n), n_resamples=count)


def _ratio_level(family: str) -> float:
    roots = _simulated("likelihood_ratio", 300, family=family)
    return float(np.mean(roots**2 >= 2 * math.log(stats.chi2.isf(0.05, 1))))


def _weight_moments(family: str) -> tuple[float, float]:
    mean = integrate.quad(lambda u: _weights(family, u), 0, 1)[0]
    return mean, integrate.quad(lambda u: (_weights(family, u) - mean) ** 2, 0, 1)[0]


def _weights(family: Any, u: Any = _PLACES) -> FloatArray:
    return exponentiality.optimal_weights(u, family=family)


def _normal_level_of_v(n: int) -> float:
    # Equal spacings but the first, which is set to put V on the normal cut-off.
    v = (n - 1) / 2 + 1.645 * math.sqrt((n - 1) / 12)
    spacings = np.ones(n)
    spacings[0] = (n - 1) * (v - (n - 2) / 2) / (n - 1 - v)
    return exponentiality.ttt_test(np.cumsum(spacings / np.arange(n, 0, -1))).pvalue


def _least_favourable_power(n: int, distance: float) -> float:
    """Simulate the law whose scaled TTT transform is two straight lines that meet at u = 1/2."""

    def sampler(rng: np.random.Generator, size: int) -> FloatArray:
        hazard = rng.exponential(size=(size, n))
        return hazard + 2 * distance * (2 * np.minimum(hazard, math.log(2)) - hazard)

    v = simulate.replicate(exponentiality.statistic("ttt"), sampler, n_resamples=4000)
    return float(np.mean(v > (n - 1) / 2 + 1.645 * math.sqrt((n - 1) / 12)))


def _ageing_raises(test: str, **options: Any) -> bool:
    lives = np.random.default_rng(simulate.DEFAULT_SEED).exponential(size=(1000, 15))
    statistic = exponentiality.statistic(test, **options)
    return bool(np.all(statistic(np.sqrt(lives)) >= statistic(lives) - 1e-12))


def _band_agrees_with_test() -> bool:
    samples = np.random.default_rng(simulate.DEFAULT_SEED).weibull(1.4, size=(100, 30))
    return all(
        exponentiality.qq_band(x).contains_line == (exponentiality.ks_test(x).pvalue > 0.05)
        for x in samples
    )


WORK = "Doksum and Yandell (1983)"
CLAIMS = (
    Heading("Example 3.1", chapter=2),
    Claim(
        id="dy-3.1-mean",
        claim="Mean life of the brakes",
        printed="2024.26",
        compute=lambda: exponential.fit(_BRAKES).scale,
    ),
    Claim(
        id="dy-3.1-tl",
        claim=r"$\hat\sigma$, defined with divisor $n$; $T_L$; its normal p-value",
        printed="1404.35; 2.68; .0037",
        compute=_linear_example,
        correction="All three printed values follow from the divisor $n-1$. The conclusion stands.",
        evidence=Evidence.REPEATED,
    ),
    Claim(
        id="dy-3.1-tm",
        claim="$T_M$",
        printed="4.20",
        compute=lambda: _c_alpha("makeham").statistic,
    ),
    Heading("Section 3", chapter=2),
    Claim(
        id="dy-3-closed-forms",
        claim="$T_G, T_W, T_L, T_M$ are cases of (3.1) and (3.2), on the brakes",
        printed=Formula("closed forms", _closed_forms),
        compute=lambda: [_c_alpha(score).statistic for score in _SCORES],
        note=r"In our copy the root in $T_G$ stops short of the $-1$.",
        evidence=Evidence.GARBLED,
    ),
    Claim(
        id="dy-3-null-likelihood",
        claim="Greatest exponential likelihood, for the times 1, 2, 3",
        printed=Formula(r"$e^{-n}/\bar t$", lambda: math.exp(-3) / 2),
        compute=lambda: math.exp(exponential.fit([1, 2, 3]).log_likelihood),
        correction=r"Our copy reads $1/t$ for $1/\bar t^{\,n}$.",
        evidence=Evidence.DAMAGED,
    ),
    Claim(
        id="dy-3-chi-square",
        claim=r"Level when $R$ is compared with the 95% point of $\chi^2_1$ (Weibull, simulated)",
        printed=Formula("the stated level", lambda: 0.05, atol=0.01),
        compute=lambda: _ratio_level("weibull"),
        correction=r"The chi-square limit is that of $2\log R$, and not of $R$. The level is about "
        ".10 in the Weibull and gamma families; for the other two see the next row.",
        evidence=Evidence.WORDS,
    ),
    Claim(
        id="dy-3-boundary",
        claim="Level of the same rule in the linear family (simulated, with 300 lives)",
        printed=Formula("the stated level", lambda: 0.05, atol=0.015),
        compute=lambda: _ratio_level("linear"),
        note=r"The rule is $2\log R \ge 2.69$. In the linear and Makeham families the exponential "
        "distribution lies on the boundary, so the right cut-off is 2.71, which is all but equal.",
    ),
    Heading("Proof of Theorem 3.1", chapter=2),
    Claim(
        id="dy-3-cv",
        claim=r"$\mu/\sigma$ for an IFRA law, here the linear one with shape 1",
        printed=Between("below 1", high=1),
        compute=lambda: laws.linear_failure_rate(1).mean() / laws.linear_failure_rate(1).std(),
        correction=r"The bound is $\sigma/\mu < 1$. The ratio is upside down again in the next "
        "paragraph; the theorem stands.",
        evidence=Evidence.REPEATED,
    ),
    Heading("Example 4.1", chapter=3),
    Claim(
        id="dy-4.1-sl",
        claim=r"$S_L$ and the mean weight $\bar c_L$",
        printed="-.689; -.979",
        compute=lambda: (_spacings("linear").statistic, _weights("linear").mean()),
    ),
    Claim(
        id="dy-4.1-zl",
        claim="$s_L$, defined with divisor $n$, and the z-score",
        printed=".931; 3.22",
        compute=lambda: (_weights("linear").std(), _spacings("linear").zscore),
        correction="The printed values have divisor $n-1$.",
        evidence=Evidence.REPEATED,
    ),
    Claim(
        id="dy-4.1-sm",
        claim="$S_M$ and its z-score",
        printed="-.370; 4.69",
        compute=lambda: (_spacings("makeham").statistic, _spacings("makeham").zscore),
    ),
    Heading("(4.2)", chapter=3),
    Claim(
        id="dy-4-weights",
        claim="The four optimal weights, as $c(1/4) - c(3/4)$",
        printed=Formula(
            "(4.2) with $h'$ the score of section 3",
            lambda: [_printed_weight(h, 0.25) - _printed_weight(h, 0.75) for h in _SCORES],
        ),
        compute=lambda: [-np.diff(_weights(score, [0.25, 0.75])) for score in _SCORES],
        correction="Our copy defines $h'$ as the score $h$. It must be the derivative of $h$ in "
        "$t$, and (4.2) then gives the paper's own weights (4.1).",
        evidence=Evidence.INCONCLUSIVE,
    ),
    Heading("Section 4", chapter=3),
    Claim(
        id="dy-4-weight-means",
        claim="Means of $c_G$, $c_L$, $c_M$",
        printed=Formula("exact values", lambda: (1, -1, -1 / 2)),
        compute=lambda: [_weight_moments(f)[0] for f in ("gamma", "linear", "makeham")],
    ),
    Claim(
        id="dy-4-weibull-mean",
        claim="Mean of $c_W$, with $E$ Euler's constant",
        printed=Formula("$1-E$", lambda: 1 - np.euler_gamma),
        compute=lambda: _weight_moments("weibull")[0],
        correction="Our copy reads $1-E$; the mean is $E$.",
        evidence=Evidence.INCONCLUSIVE,
    ),
    Claim(
        id="dy-4-weight-variances",
        claim="Variances of $c_G$, $c_W$, $c_L$, $c_M$",
        printed=Formula(
            r"$\pi^2/6-1$, $\pi^2/6$, 1, 1/12",
            lambda: [math.pi**2 / 6 - 1, math.pi**2 / 6, 1, 1 / 12],
        ),
        compute=lambda: [_weight_moments(family)[1] for family in _FAMILIES],
    ),
    Claim(
        id="dy-4-makeham-variance",
        claim="$s_M^2$ at $n=107$",
        printed=Formula(r"$\frac{n-1}{12(n+1)}$", lambda: (_N - 1) / (12 * (_N + 1))),
        compute=_makeham_variance,
    ),
    Heading("Theorems 4.1 and 5.1", chapter=3),
    Claim(
        id="dy-4-monotone",
        claim="$S$, $W$ and $V$ when 1,000 exponential samples are made Weibull by a square root",
        printed=Statement("none falls"),
        compute=lambda: (
            _ageing_raises("spacings", family="weibull")
            and _ageing_raises("spacings", family="weibull", ranks=True)
            and _ageing_raises("ttt")
        ),
    ),
    Heading("Section 5", chapter=3),
    Claim(
        id="dy-5-identity",
        claim="$V = n + (n+1)S_M$ on the brakes, with $S_M$ as written there",
        printed=Formula(
            r"$S_M=-\sum iD_i/\sum D_i$",
            lambda: _N + (_N + 1) ** 2 * _spacings("makeham").statistic,
        ),
        compute=lambda: exponentiality.ttt_test(_BRAKES).statistic,
        correction="Our copy lacks the factor $1/(n+1)$ that $S_M$ has in section 4.",
        evidence=Evidence.INCONCLUSIVE,
    ),
    Claim(
        id="dy-5-normal",
        claim="$V$ is practically normal for $n>9$: exact level of the cut-off 1.645 at $n=10$",
        printed=Formula("the normal level", lambda: 0.05, atol=0.001),
        compute=lambda: _normal_level_of_v(10),
    ),
    Heading("Lemma 6.1", chapter=3),
    Claim(
        id="dy-6-minimax",
        claim=r"Least power at $n=400$, $\Delta=.05$, simulated at a least favourable law",
        printed=Formula(
            r"$\Phi(\sqrt3\,c-k_\alpha)$",
            lambda: exponentiality.ttt_minimax_power(0.05, 400),
            atol=0.025,
        ),
        compute=lambda: _least_favourable_power(400, 0.05),
        note="Simulation error .008.",
    ),
    Heading("Figure 8.1", chapter=3),
    Claim(
        id="dy-8-ttt-plot",
        claim="The diagonal leaves the 99% band of the brakes' TTT plot",
        printed=Statement("IFR is strongly indicated"),
        compute=lambda: (
            not exponentiality.ttt_band(
                _BRAKES, confidence_level=0.99, method="asymptotic"
            ).contains_line
        ),
    ),
    Heading("Section 7", chapter=5),
    Claim(
        id="dy-7-stephens",
        claim="1%, 5% and 10% points of $D^*$ at $n=107$, against simulation",
        printed=Formula("Stephens' formula", _stephens_points, rtol=0.016),
        compute=lambda: [
            exponentiality.ks_critical_value(_N, alpha=a, n_resamples=99_999) for a in _ALPHAS
        ],
        note="The formula runs about 1% high, and we allow 1.6%. The simulation error is up to "
        "0.2%.",
    ),
    Claim(
        id="dy-7-ttt-distance",
        claim="Simulated 5% point of the distance of $W_1,\\dots,W_{n-1}$ from uniform, $n=20$",
        printed=Formula("Kolmogorov's law", lambda: stats.kstwo.isf(0.05, 19), atol=0.005),
        compute=lambda: np.quantile(_simulated("ttt_ks", 20, 20_000), 0.95),
        note="Simulation error .001.",
    ),
    Heading("Section 8(a)", chapter=5),
    Claim(
        id="dy-8-qq-band",
        claim="The Q-Q band and the $D^*$ test, on 100 simulated samples",
        printed=Statement("they are equivalent"),
        compute=_band_agrees_with_test,
    ),
    Heading("Section 9", chapter=5),
    Claim(
        id="dy-9-kumazawa",
        claim="Efficiency of Kumazawa's test relative to Hollander and Proschan's: linear; Weibull",
        printed="1.86; 1.83",
        compute=lambda: [
            exponentiality.pitman_efficiency("kumazawa", reference="hollander_proschan", family=f)
            for f in ("linear", "weibull")
        ],
        correction=r"These are the values for $\xi$ as the paper defines it. The best Weibull test "
        "reaches only 1.22, so 1.83 is impossible. We have not seen the report that is quoted.",
        evidence=Evidence.WORDS,
    ),
)
