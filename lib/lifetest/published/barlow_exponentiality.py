"""Barlow, section 2: the one-sample tests of exponentiality."""

from typing import Any

import numpy as np
from scipy import stats

from lifetest import datasets, exponentiality, simulate
from lifetest.published.causes import Evidence
from lifetest.published.claims import Between, Claim, Formula, Heading, Statement, of_work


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


CLAIMS = of_work(
    "Barlow (1968)",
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
)
