"""Barlow (1968), section 2: tests of exponentiality, and of two IFRA laws that differ in scale.

Of two groups his Y, the one with scale delta, is passed to the library first, as x.
"""

import math
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from lifetest import datasets, exponentiality, ranks, simulate
from lifetest._checks import FloatArray
from lifetest.published.claims import Between, Claim, Evidence, Formula, Heading, Statement

_IFRA = partial(stats.gamma, 2), partial(stats.weibull_min, 1.5), stats.uniform
_X, _Y = (datasets.insulating_fluid(voltage_kv=volts).times for volts in (30, 34))


def _star_order_raises() -> bool:
    # The stretch is x/2 up to age 1 and x beyond age 2: star-shaped but not convex.
    lives = np.random.default_rng(simulate.DEFAULT_SEED).exponential(size=(1000, 15))
    stretched = lives * np.clip(lives / 2, 0.5, 1)
    statistic = exponentiality.statistic("ttt", weights=lambda u: u**2)
    return bool(np.all(statistic(lives) >= statistic(stretched) - 1e-12))


def _more_powerful(first: Any, second: Any) -> bool:
    null, worn = (simulate.draws(stats.weibull_min(shape), 10) for shape in (1, 2))
    one, other = (simulate.power(statistic, worn, null=null) for statistic in (first, second))
    return one.value - other.value > 3 * (one.standard_error + other.standard_error)


def _power_of_large_variation() -> float:
    # The linear score falls as the coefficient of variation grows.
    score = exponentiality.statistic("c_alpha", family="linear")
    null, worn = (
        simulate.replicate(score, simulate.draws(stats.weibull_min(shape), 20), n_resamples=20_000)
        for shape in (1, 1.2)
    )
    return float(np.mean(worn < np.quantile(null, 0.05)))


def _van_soest_as_printed() -> float:
    times = np.sort(datasets.tractor_brakes().times)
    n, fitted = times.size, stats.expon(scale=times.mean()).cdf(times)
    return float(1 / (12 * n) + np.sum((fitted - (2 * np.arange(1, n + 1) - 1) / n) ** 2))


def _excess_rejections(ratio: float) -> list[float]:
    region = ranks.rejection_region(ranks.rank_sums(m=4, n=4))
    bound = ranks.ifra_power(ratio, m=4, n=4, randomised=True)
    return [
        region @ ranks.rank_probabilities(law(scale=ratio), law(), m=4, n=4) - bound
        for law in _IFRA
    ]


def _savage_lower_tail_power() -> float:
    region = ranks.rejection_region(-ranks.rank_sums(m=5, n=5))
    return region @ ranks.rank_probabilities(stats.expon(scale=2), stats.expon(), m=5, n=5)


def _studentised_size() -> float:
    def rejects(lives: FloatArray) -> bool:
        return ranks.studentised_test(*np.split(lives, 2), method="asymptotic").pvalue <= 0.05

    sampler = simulate.draws(stats.weibull_min(2), 400)
    return simulate.mean(simulate.each(rejects), sampler, n_resamples=1500).value


def _lehmann_orders_as_the_likelihood() -> bool:
    chances = ranks.rank_probabilities(stats.expon(scale=3), stats.expon(), m=3, n=4)
    logs = [
        math.log(chance) + ranks.lehmann_test(x, np.setdiff1d(range(1, 8), x), ratio=3).statistic
        for x, chance in chances.items()
    ]
    return bool(np.ptp(logs) < 1e-6)


def _savage_is_locally_minimax() -> bool:
    best, savage = (
        ranks.ifra_power(1.01, m=6, n=5, lehmann_ratio=design, randomised=True)
        for design in (1.01, None)
    )
    wilcoxon = ranks.ifra_power(1.01, m=6, n=5, scores="wilcoxon", randomised=True)
    return wilcoxon < savage and math.isclose(savage, best, rel_tol=1e-9)


def _printed_studentised() -> tuple[float, float]:
    pooled, ratio = np.concatenate([_X, _Y]), _X.mean() / _Y.mean()
    return ratio, math.sqrt(pooled.size) * (ratio - 1) * pooled.mean() / pooled.std()


def _studentised() -> tuple[float, float]:
    result = ranks.studentised_test(_X, _Y, method="asymptotic")
    rescaled = (result.zscore or math.nan) * (_X.size + _Y.size) / math.sqrt(_X.size * _Y.size)
    return result.statistic, rescaled


def _efficiency(shape: float) -> float:
    law = stats.weibull_min(shape)
    return ranks.pitman_efficiency("savage", law, parameter="scale", reference="means")


WORK = "Barlow (1968)"
CLAIMS = (
    Heading("Section 2", chapter=2),
    Claim(
        id="barlow-2-variation",
        claim="Simulated power of rejecting for a large coefficient of variation; 20 Weibull "
        "lives of shape 1.2",
        printed=Between("A 5% test against IFRA", low=0.05),
        compute=_power_of_large_variation,
        correction=r"Our copy reads $h \ge c$. The statistic is monotone, as he says, but wear "
        "makes it small, so small values must reject.",
        evidence=Evidence.INCONCLUSIVE,
    ),
    Heading("Section 2", chapter=3),
    Claim(
        id="barlow-2-star-order",
        claim="Statistic (2) when 1,000 samples are stretched by a star-shaped function",
        printed=Statement("it is monotone"),
        compute=_star_order_raises,
    ),
    Claim(
        id="barlow-2-ttt-efficiency",
        claim="Efficiency of the TTT test against Makeham alternatives",
        printed="1/4",
        compute=lambda: exponentiality.pitman_efficiency("ttt", family="makeham", rate=1),
        note="Relative to the best test that knows the scale. With the scale unknown it is 1.",
    ),
    Claim(
        id="barlow-2-ranks",
        claim="Small-sample power of $S$ beside $W$, simulated at $n=10$ and Weibull shape 2",
        printed=Statement("$S$ is superior"),
        compute=lambda: _more_powerful(
            exponentiality.statistic("spacings", family="weibull"),
            exponentiality.statistic("spacings", family="weibull", ranks=True),
        ),
    ),
    Claim(
        id="barlow-2-likelihood-ratio",
        claim="Power of the TTT test beside the likelihood ratio test of truncated exponentiality "
        "against IFR, simulated at $n=10$ and Weibull shape 2",
        printed=Statement("the TTT test is decidedly superior"),
        compute=lambda: _more_powerful(
            exponentiality.statistic("ttt"), exponentiality.statistic("monotone_rate")
        ),
    ),
    Heading("Section 2", chapter=5),
    Claim(
        id="barlow-2-van-soest",
        claim="Computing form of van Soest's $C_n$, on the brakes",
        printed=Formula("with $(2j-1)/n$", _van_soest_as_printed),
        compute=lambda: exponentiality.cramer_von_mises_test(datasets.tractor_brakes()).statistic,
        correction="Our copy reads $(2j-1)/n$; the integral gives $(2j-1)/(2n)$.",
        evidence=Evidence.INCONCLUSIVE,
    ),
    Heading("Section 2", chapter=20),
    Claim(
        id="barlow-2-false-rejection",
        claim=r"Chance that Savage's test rejects at $\Delta = 0.8$, less that for exponential "
        "lives; gamma, Weibull and uniform IFRA laws, 4 against 4",
        printed=Between("At most 0", high=0),
        compute=partial(_excess_rejections, 0.8),
    ),
    Claim(
        id="barlow-2-false-acceptance",
        claim=r"The same at $\Delta = 2$",
        printed=Between("At least 0", low=0),
        compute=partial(_excess_rejections, 2),
    ),
    Claim(
        id="barlow-2-savage-scores",
        claim="The locally best scores for an exponential scale, plus 1, at $N = 3$",
        printed=Formula(r"$J_0(k)$", lambda: np.cumsum([1 / 3, 1 / 2, 1])),
        compute=lambda: 1 + ranks.rank_scores(3, stats.expon(), parameter="scale"),
    ),
    Claim(
        id="barlow-2-savage-direction",
        claim=r"Power at $\Delta = 2$ of rejecting for small $S_N$; 5 against 5",
        printed=Between(r"A 5% test against $\Delta > 1$", low=0.05),
        compute=_savage_lower_tail_power,
        correction=r"The text gives $Y$ the law $F(\cdot/\Delta)$, so large $S_N$ must reject. The "
        r"printed direction suits a $\Delta$ that multiplies the failure rate.",
        evidence=Evidence.WORDS,
    ),
    Claim(
        id="barlow-2-savage-minimax",
        claim=r"Least power of Savage's test at $\Delta = 1.01$, against the greatest possible for "
        "a rank test; 6 against 5",
        printed=Statement("Locally minimax"),
        compute=_savage_is_locally_minimax,
    ),
    Claim(
        id="barlow-2-lehmann",
        claim="Lehmann's statistic against the chance of each ranking of exponential lives",
        printed=Statement("Small $L_N$ is the most powerful region"),
        compute=_lehmann_orders_as_the_likelihood,
    ),
    Claim(
        id="barlow-2-f-direction",
        claim=r"The p-value of $T = \bar X/\bar Y$ for the insulating fluid at 30 and 34 kV",
        printed=Formula(
            "The upper tail of $F_{2m,2n}$",
            lambda: stats.f.sf(_X.mean() / _Y.mean(), 2 * _X.size, 2 * _Y.size),
        ),
        compute=lambda: ranks.f_test(_X, _Y, alternative="greater").pvalue,
        note=r"The test comes from another paper of Doksum's. It suits a $\Delta$ that is the "
        "mean of $X$ over that of $Y$, the reverse of the paragraph before.",
    ),
    Claim(
        id="barlow-2-studentised",
        claim="Doksum's statistic for the same data",
        printed=Formula(r"$T$; $N^{1/2}(T - 1)\hat\mu/\hat\sigma$", _printed_studentised),
        compute=_studentised,
        note=r"Its null variance is $N^2/mn$. The library's z-score has $\sqrt{mn/N}$ in place of "
        r"$N^{1/2}$, to suit the normal table.",
    ),
    Claim(
        id="barlow-2-studentised-level",
        claim="Simulated size of that test at 5%, for 200 against 200 Weibull lives of shape 2",
        printed=Between("Keeps its level in the limit for IFRA laws", 0.033, 0.067),
        compute=_studentised_size,
        note="Allowing three standard errors.",
    ),
    Claim(
        id="barlow-2-efficiency-exponential",
        claim="Efficiency of Savage's test against the studentised test at Weibull shape 1",
        printed="1.000",
        compute=lambda: _efficiency(1),
    ),
    Claim(
        id="barlow-2-efficiency-small-shape",
        claim="The same as the shape falls to 0, computed at 0.1",
        printed=Between(r"Goes to $\infty$", low=1000),
        compute=lambda: _efficiency(0.1),
    ),
    Claim(
        id="barlow-2-efficiency-large-shape",
        claim="The same as the shape grows, computed at 1000",
        printed=Between(r"Goes to $\infty$", low=2),
        compute=lambda: _efficiency(1000),
        correction=r"With shape $b$ and coefficient of variation $c$ it is $b^2 c^2$, which rises "
        r"only to $\pi^2/6 = 1.645$.",
        evidence=Evidence.WORDS,
    ),
)
