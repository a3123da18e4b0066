"""Dubey (1960), chapter III: exact tests on the location and the scale.

Unless a claim says otherwise, n = 20, r = 8 and the level is 5%.
"""

import math
from typing import Any

import numpy as np
from scipy import special

from lifetest import datasets, exponential
from lifetest.published.claims import Between, Claim, Digits, Evidence, Formula, Heading, Statement

_N, _R, _ALPHA = 20, 8, 0.05
_TWO: dict[str, Any] = {"n": (10, 15), "n_failures": (6, 8)}
_UNBIASED = Between("unbiased: at least .05", low=_ALPHA - 1e-12)
_SHIFTS = np.linspace(-0.4, 0.4, 41)
_RATIOS = np.geomspace(0.25, 4, 41)
_LOG_2, _LOG_3 = math.log(2), math.log(3)


def _location_power(shift: Any, **options: Any) -> Any:
    return exponential.location_power(shift, n=_N, n_failures=_R, **options)


def _location_cutoff(statistic: str) -> float:
    return exponential.location_critical_values(n=_N, n_failures=_R, statistic=statistic)[1]


def _balance(known: bool, exponent: int) -> float:
    """Return the ratio of the two sides of his condition, at the unbiased cut-offs."""
    cutoffs = exponential.scale_critical_values(
        n=_N, n_failures=_R, statistic="simple", location_known=known
    )
    power = _R - 1 if known else _R - 2
    low, high = (c * math.exp(-exponent * c) * (-math.expm1(-c)) ** power for c in cutoffs)
    return low / high


def _capacitor_z() -> float:
    """Work out Z from its definition, for 4 failures among 8 units."""
    times = datasets.capacitors().times
    return float(8 * 3 * times.min() / np.sum(times - times.min()))


def _z_and_pvalue() -> tuple[float, float]:
    result = exponential.location_test(datasets.capacitors())
    return result.statistic, result.pvalue


def _z_power(d: float) -> float:
    b, k = _location_cutoff("total-time"), _R - 1
    rest = 1 - special.gammainc(k, d * (k + b) / b)
    return special.gammainc(k, d * k / b) + _ALPHA * math.exp(d) * rest


def _s_power(d: float) -> float:
    c = _location_cutoff("simple")
    x, a = math.exp(-d / (_N * c)), _N - _R + 1
    rest = special.betainc(a + _N * c, _R - 1, x)
    return 1 - special.betainc(a, _R - 1, x) + _ALPHA * math.exp(d) * rest


def _s_tail() -> float:
    a = _N - _R + 1
    return special.beta(a + _N * _location_cutoff("simple"), _R - 1) / special.beta(a, _R - 1)


def _s_moment(order: int, r: int, n: int) -> float:
    return exponential.location_statistic_moment(order, n_failures=r, n=n, statistic="simple")


def _alternating_mean(r: int, n: int) -> float:
    terms = (math.comb(r - 2, t) * (-1) ** (t + 1) * math.log(n - r + t + 1) for t in range(r - 1))
    return (r - 1) * math.comb(n - 1, r - 1) / n * sum(terms)


def _z_mean_and_variance() -> tuple[float, float]:
    mean, square = (exponential.location_statistic_moment(k, n_failures=_R) for k in (1, 2))
    return mean, square - mean**2


def _power_of_sum_alone() -> float:
    cutoff = exponential.scale_critical_values(n_failures=_R, alternative="less")[0]
    return special.gammainc(_R, cutoff / 0.5 + 1)


WORK = "Dubey (1960)"
CLAIMS = (
    Heading("Ch. III, (1) to (4)", chapter=11),
    Claim(
        id="du-3-scale-unbiased",
        claim=r"Least power of the scale tests over $\theta$, with $G$ known and unknown. "
        "Here and below $n = 20$, $r = 8$",
        printed=_UNBIASED,
        compute=lambda: [
            exponential.scale_power(_RATIOS, n=_N, n_failures=_R, location_known=known).min()
            for known in (True, False)
        ],
    ),
    Heading("Ch. III, part 1", chapter=11),
    Claim(
        id="du-3-first-failure-power",
        claim=r"Power for $G$ with $\theta$ known, at $d = n(G - G_0)/\theta = -1$, 2 and 4",
        printed=Formula(
            r"$1 - (1-\alpha)e^d$; $\alpha e^d$; 1",
            lambda: (1 - 0.95 / math.e, 0.05 * math.e**2, 1),
        ),
        compute=lambda: _location_power([-0.05, 0.1, 0.2], scale_known=True),
    ),
    Claim(
        id="du-3-z-law",
        claim="$Z$ and its p-value for the capacitors",
        printed=Formula(
            "his $Z$; the tail of $F(2, 2r-2)$",
            lambda: (_capacitor_z(), special.fdtrc(2, 6, _capacitor_z())),
        ),
        compute=_z_and_pvalue,
    ),
    Claim(
        id="du-3-z-power",
        claim="Power of $Z$ at $d = -1$ and 3",
        printed=Formula(
            r"$1 - (1-\alpha)e^d$; incomplete gamma form", lambda: (1 - 0.95 / math.e, _z_power(3))
        ),
        compute=lambda: _location_power([-0.05, 0.15]),
    ),
    Heading("Ch. III, parts 1 and 2", chapter=11),
    Claim(
        id="du-3-location-unbiased",
        claim="Least power over $G$ of the tests on $t_1$, $Z$ and $s$",
        printed=_UNBIASED,
        compute=lambda: [
            _location_power(_SHIFTS, **options).min()
            for options in ({"scale_known": True}, {}, {"statistic": "simple"})
        ],
    ),
    Heading("Ch. III, part 1", chapter=11),
    Claim(
        id="du-3-joint",
        claim=r"Power of the UMP joint test at $\theta = \theta_0/2$, $d = -1$",
        printed=Formula("reject for a short total time", _power_of_sum_alone),
        compute=lambda: exponential.joint_power(-0.05, 0.5, n=_N, n_failures=_R),
        correction="He calls it the same test as that of the scale. To be most powerful it must "
        "also reject when $t_1 < G_0$, which adds nothing to its size.",
        evidence=Evidence.WORDS,
    ),
    Claim(
        id="du-3-two-sample-level",
        claim="Size of the two-sample test for $(n, r)$ = (10, 6) and (15, 8)",
        printed=Formula(
            "$(1 + c_1)^{-(r_1 + r_2 - 2)}$",
            lambda: (1 + exponential.two_location_critical_values(**_TWO)[1] / 12) ** -12,
        ),
        compute=lambda: exponential.two_location_power(0, **_TWO),
    ),
    Claim(
        id="du-3-two-sample-unbiased",
        claim="Its least power over $G_2 - G_1$",
        printed=_UNBIASED,
        compute=lambda: exponential.two_location_power(_SHIFTS, **_TWO).min(),
        note="His power formula is partly illegible in our copy, so ours is derived afresh.",
    ),
    Heading("Ch. III, part 2", chapter=11),
    Claim(
        id="du-3-s-law",
        claim="Tail of $s$ at the 5% cut-off",
        printed=Formula(r"$\frac{B(n+ns-r+1,\, r-1)}{B(n-r+1,\, r-1)}$", _s_tail),
        compute=lambda: _location_power(0, statistic="simple"),
    ),
    Claim(
        id="du-3-s-mean",
        claim="Mean of $s$",
        printed=Formula("an alternating sum of logarithms", lambda: _alternating_mean(_R, _N)),
        compute=lambda: _s_moment(1, _R, _N),
    ),
    Heading("Ch. III, Lemma 2", chapter=11),
    Claim(
        id="du-3-recurrences",
        claim=r"$\mathrm{E}\,s^3$ from second moments",
        printed=Formula(
            "his two recurrences",
            lambda: (
                3 * 13 / (20 * 2) * (_s_moment(2, 7, 20) - _s_moment(2, 8, 20)),
                3 * 19 / (20 * 2) * (0.95**2 * _s_moment(2, 7, 19) - _s_moment(2, 8, 20)),
            ),
        ),
        compute=lambda: [_s_moment(3, _R, _N)] * 2,
    ),
    Heading("Ch. III, part 2", chapter=11),
    Claim(
        id="du-3-carlson",
        claim=r"$\mathrm{E}\,s^2$ for $r = n = 4$, where Carlson has .131",
        printed=".196",
        compute=lambda: _s_moment(2, 4, 4),
    ),
    Heading("Ch. III, illustration", chapter=11),
    Claim(
        id="du-3-s-square",
        claim=r"$\mathrm{E}\,s^2$ for $r = 4$, $n = 5$",
        printed=Formula(
            r"$\frac{42}{25}(5\log 2 - 3\log 3)$", lambda: 42 / 25 * (5 * _LOG_2 - 3 * _LOG_3)
        ),
        compute=lambda: _s_moment(2, 4, 5),
        correction="Our copy reads 42 for 48 where he first gives it. His two checks have 48.",
        evidence=Evidence.RIGHT_ELSEWHERE,
    ),
    Claim(
        id="du-3-s-variance",
        claim="Variance of $s$ for $r = 4$, $n = 5$",
        printed=Digits(".2460", rounding=7e-4),
        compute=lambda: _s_moment(2, 4, 5) - _s_moment(1, 4, 5) ** 2,
        note="His expression is right. Logarithms to four places can move it by .0007.",
    ),
    Heading("Ch. III, part 2", chapter=11),
    Claim(
        id="du-3-s-power",
        claim="Power of $s$ at $d = -1$ and 3",
        printed=Formula(
            "that of $Z$; incomplete beta form", lambda: (_location_power(-0.05), _s_power(3))
        ),
        compute=lambda: _location_power([-0.05, 0.15], statistic="simple"),
    ),
    Claim(
        id="du-3-z-beats-s",
        claim="At 20 values of $G$ above $G_0$",
        printed=Statement("$Z$ is more powerful than $s$"),
        compute=lambda: np.all(
            _location_power(_SHIFTS[21:]) > _location_power(_SHIFTS[21:], statistic="simple")
        ),
    ),
    Claim(
        id="du-3-z-moments",
        claim="Mean and variance of $Z$",
        printed=Formula(
            r"$\frac{r-1}{r-2}$; $\frac{(r-1)^3}{(r-2)^2(r-3)}$", lambda: (7 / 6, 7**3 / (6**2 * 5))
        ),
        compute=_z_mean_and_variance,
    ),
    Heading("Ch. III, after (6)", chapter=11),
    Claim(
        id="du-3-simple-scale-known",
        claim="Simple scale test, $G$ known: ratio of the two sides at the unbiased cut-offs",
        printed=Formula("equal sides with the exponent $n-r+1$", lambda: 1),
        compute=lambda: _balance(True, _N - _R + 1),
    ),
    Heading("Ch. III, after (8)", chapter=11),
    Claim(
        id="du-3-simple-scale-unknown",
        claim="The same with $G$ unknown",
        printed=Formula("equal sides with the exponent $n-r$", lambda: 1),
        compute=lambda: _balance(False, _N - _R),
        correction="Our copy reads $n - r$ on both sides; only $n - r + 1$ gives an unbiased test.",
        evidence=Evidence.INCONCLUSIVE,
    ),
)
