"""Dubey's chapter VI. Its formulas are evaluated at a stated point or on a data set."""

import math
from typing import Any

import numpy as np
from scipy import special, stats

from lifetest import datasets, intensity
from lifetest._checks import FloatArray
from lifetest.published.claims import Between, Claim, Evidence, Formula, Heading

_OBSERVED = intensity.observed_rates(datasets.air_conditioning())
_AGES, _RATES = _OBSERVED.ages, _OBSERVED.rates


def _line(t: FloatArray, y: FloatArray) -> tuple[float, float]:
    slope = np.sum((t - t.mean()) * (y - y.mean())) / np.sum((t - t.mean()) ** 2)
    return y.mean() - slope * t.mean(), slope


def _fitted(family: str, **options: Any) -> list[float]:
    sample = datasets.air_conditioning()
    fit = intensity.fit(sample, family=family, method="least-squares", **options)
    return list(fit.parameters.values())[:2]


def _lomax_line() -> tuple[float, float]:
    intercept, slope = _line(_AGES, 1 / _RATES)
    return 1 / slope, intercept / slope


def _decay_line() -> tuple[float, float]:
    b = -_line(_AGES, np.log(_RATES))[1]
    return math.exp(np.log(_RATES).mean() + b * _AGES.mean()), b


WORK = "Dubey (1960)"
CLAIMS = (
    Heading("Chapter VI", chapter=13),
    Claim(
        id="dubey-6-rate-above-density",
        claim=r"The reason why $\lambda \ge f$, tried for $\lambda = 1 + 4t$ at $t = 1/4$",
        printed=Between(r"$0 \le f(t) \le 1$", low=0, high=1),
        compute=lambda: intensity.polynomial([1, 4]).pdf(0.25),
        correction=r"Our copy reads $f \le 1$, where the reason is $R \le 1$. The inequality "
        "stands.",
        evidence=Evidence.INCONCLUSIVE,
    ),
    Claim(
        id="dubey-6-weibull",
        claim=r"The density from $\lambda = m(t-G)^{m-1}/\theta$, at $m=2$, $\theta=9$, $G=1$, "
        r"$t=3$",
        printed=Formula(r"$\lambda e^{-(t-G)^m/\theta}$", lambda: 4 / 9 * math.exp(-4 / 9)),
        compute=lambda: intensity.law(lambda t: 2 * t / 9, location=1).pdf(3),
    ),
    Claim(
        id="dubey-6-polynomial",
        claim=r"The density from $\lambda = \sum a_i t^i = 1 + 2t + 3t^2$, at $t = .5$",
        printed=Formula(
            r"$\lambda \exp(-\sum \frac{a_i t^{i+1}}{i+1})$",
            lambda: 2.75 * math.exp(-(0.5 + 0.25 + 0.125)),
        ),
        compute=lambda: intensity.polynomial([1, 2, 3]).pdf(0.5),
    ),
    Claim(
        id="dubey-6-lomax",
        claim=r"The density from $\lambda = a/(b+t)$, at $a=2$, $b=3$, $t=1$",
        printed=Formula(r"$\frac ab (1 + \frac tb)^{-(a+1)}$", lambda: 2 / 3 * (4 / 3) ** -3),
        compute=lambda: intensity.law(lambda t: 2 / (3 + t)).pdf(1),
    ),
    Claim(
        id="dubey-6-decay",
        claim=r"The density from $\lambda = a e^{-bt}$, at $a=2$, $b=1$, $t=1$",
        printed=Formula(
            r"$a \exp\{-[bt + \frac ab (1 - e^{-bt})]\}$",
            lambda: 2 * math.exp(-(1 + 2 * (1 - math.exp(-1)))),
        ),
        compute=lambda: intensity.exponential_decay(2, 1).pdf(1),
        note="Only the exponent is legible in our copy.",
        evidence=Evidence.GARBLED,
    ),
    Claim(
        id="dubey-6-decay-mass",
        claim="Its integral, as it is offered as a failure law",
        printed=Formula("a density", lambda: 1.0),
        compute=lambda: 1 - intensity.never_fails(intensity.exponential_decay(2, 1)),
        correction="His formula is right. It integrates to $1 - e^{-a/b}$, and the thesis does not "
        "mention that the other units never fail.",
        evidence=Evidence.UNSAID,
    ),
    Claim(
        id="dubey-6-logistic",
        claim=r"The density from the logistic rate, with $u = \alpha + \beta t$, at $\alpha=-1$, "
        r"$\beta=2$, $t=1$",
        printed=Formula(
            r"$\frac{e^u (1 + e^\alpha)^{1/\beta}}{(1 + e^u)^{1 + 1/\beta}}$",
            lambda: math.e * (1 + 1 / math.e) ** 0.5 / (1 + math.e) ** 1.5,
        ),
        compute=lambda: intensity.logistic(-1, 2).pdf(1),
        note="Pieced together from a broken line in our copy.",
        evidence=Evidence.GARBLED,
    ),
    Claim(
        id="dubey-6-lomax-line",
        claim=r"$\hat a$ and $\hat b$ from $z = 1/\lambda$; air conditioners, with our rates",
        printed=Formula(r"least $\sum (z_i - \frac ba - \frac{t_i}{a})^2$", _lomax_line),
        compute=lambda: _fitted("lomax"),
        note=r"The solutions are garbled in our copy; we minimise his sum of squares.",
        evidence=Evidence.GARBLED,
    ),
    Claim(
        id="dubey-6-decay-line",
        claim=r"$\hat a$ and $\hat b$ from $y = \ln\lambda$; the same rates",
        printed=Formula(
            r"$e^{\bar y + \hat b \bar t}$; minus the slope of $y$ on $t$", _decay_line
        ),
        compute=lambda: _fitted("exponential-decay"),
        note=r"The sign of $\hat b$ is illegible in our copy.",
        evidence=Evidence.GARBLED,
    ),
    Claim(
        id="dubey-6-logistic-line",
        claim=r"$\hat\alpha$ and $\hat\beta$ from $u = \ln\frac{\lambda}{1-\lambda}$; the same "
        r"rates",
        printed=Formula(
            r"$\bar u - \hat\beta \bar t$; "
            r"$\frac{\sum (t_i - \bar t)(u_i - \bar u)}{\sum (t_i - \bar t)^2}$",
            lambda: _line(_AGES, special.logit(_RATES)),
        ),
        compute=lambda: _fitted("logistic", ceiling=1),
    ),
    Claim(
        id="dubey-6-transform",
        claim=r"The transform of $t = .1, 1, 3$ for the extreme-value rate $\lambda = e^t$",
        printed=Formula(r"$\int_0^t \lambda$", lambda: np.expm1([0.1, 1, 3])),
        compute=lambda: intensity.transform([0.1, 1, 3], stats.gompertz(1)).times,
    ),
)
