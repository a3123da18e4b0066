"""Dubey (1960), chapters I, II and IV: order statistics and percentile estimators."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifetest import exponential
from lifetest._checks import FloatArray
from lifetest.published.claims import Between, Claim, Digits, Evidence, Formula, Heading, Statement

_SIZES = (*range(2, 41), 100, 1000, 100_000)
_P1, _P2 = 0.1, 0.8
_A = 1 / math.log((1 - _P1) / (1 - _P2))
_B = -_A * math.log(1 - _P2)
_SPREAD = (_P2 - _P1) / ((1 - _P1) * (1 - _P2))
# The sums that chapter IV writes for the mean and variance of each percentile, at n = 21.
_E1, _V1 = (sum((21 - 2 + k) ** -power for k in range(2 + 1)) for power in (1, 2))
_E2, _V2 = (sum((21 - 16 + k) ** -power for k in range(16 + 1)) for power in (1, 2))


def _variances(n: int) -> FloatArray:
    return exponential.single_failure_variance(n, np.arange(1, n + 1))


def _psi(p: float) -> float:
    return exponential.percentile_errors(p).scale_variance


def _least_efficiency(numerator: int, denominator: int) -> float:
    return min(
        exponential.single_failure_efficiency(n, n * numerator // denominator, against="stopped")
        for n in _SIZES
    )


def _within_bounds(n: int) -> bool:
    r, variances = np.arange(1.0, n + 1), _variances(n)
    slack = 1 + 1e-12  # both bounds are attained at r = 1
    ceiling = n**2 / (r * (n - r + 1) ** 2)
    return bool(np.all(1 / r <= slack * variances) and np.all(variances <= slack * ceiling))


def _to_limit(n: int, rank: ArrayLike) -> Any:
    limit = exponential.single_failure_variance(n, rank, method="asymptotic")
    return exponential.single_failure_variance(n, rank) / limit


def _sandwiched(n: int) -> bool:
    r = np.arange(1, n)
    ratios = _to_limit(n, r)
    floor = n * (n - r) / ((n + 1) * (n - r + 1))
    ceiling = (math.log(n) / math.log((n + 1) / 2)) ** 2
    return bool(np.all((floor < ratios) & (ratios < ceiling)))


def _best_location_percentile(n: int) -> float:
    shares = (np.arange(n) + 0.5) / n
    errors = [exponential.percentile_errors(p, n=n, estimate="location") for p in shares]
    return float(shares[np.argmin([error.location_variance for error in errors])])


def _pair(n: int | None, *names: str) -> list[float]:
    errors = exponential.percentile_errors((_P1, _P2), n=n, estimate="both")
    return [getattr(errors, name) for name in names]


def _one(p: float, n: int | None, estimate: str) -> list[float]:
    errors = exponential.percentile_errors(p, n=n, estimate=estimate)
    return [getattr(errors, f"{estimate}_{name}") for name in ("bias", "variance")]


WORK = "Dubey (1960)"
CLAIMS = (
    Heading("Ch. II, Lemma 1", chapter=10),
    Claim(
        id="du-2-lemma-1",
        claim="Mean of the last of $n = 10$ failures",
        printed=Formula(
            r"$\sum \binom{n}{k} (-1)^{k-1}/k$",
            lambda: sum(math.comb(10, k) * (-1) ** (k - 1) / k for k in range(1, 11)),
        ),
        compute=lambda: exponential.order_statistic_mean(10, 10),
    ),
    Heading("Ch. II, Theorem 1", chapter=10),
    Claim(
        id="du-2-moments-of-last",
        claim="Its moment of order $k = 3$",
        printed=Formula(
            r"$n\,k! \sum \binom{n-1}{j} (-1)^j/(j+1)^{k+1}$",
            lambda: 60 * sum(math.comb(9, j) * (-1) ** j / (j + 1) ** 4 for j in range(10)),
        ),
        compute=lambda: exponential.order_statistic_law(10, 10).moment(3),
        note="The general formula is garbled in our copy; this reading fits his case $k = 1$.",
        evidence=Evidence.GARBLED,
    ),
    Heading("Ch. II, Lemma 2", chapter=10),
    Claim(
        id="du-2-lemma-2",
        claim="Variance of failure $r = 4$ of $n = 8$",
        printed=Formula(r"$\sum (n-r+j)^{-2}$", lambda: sum((4 + j) ** -2 for j in range(1, 5))),
        compute=lambda: exponential.order_statistic_variance(8, 4),
    ),
    Heading("Ch. II, Lemma 3", chapter=10),
    Claim(
        id="du-2-lemma-3",
        claim="The sum is $1/(n+1)$, the mean of the first of $n + 1$ failures; $n = 9$",
        printed=Formula(
            r"$\sum \binom{n}{j} (-1)^j/(j+1)$",
            lambda: sum(math.comb(9, j) * (-1) ** j / (j + 1) for j in range(10)),
        ),
        compute=lambda: exponential.order_statistic_mean(10, 1),
    ),
    Heading("Ch. II, Theorem 1 and after", chapter=10),
    Claim(
        id="du-2-first-worst",
        claim="Among single failures, for $n$ up to 40 and three larger sizes",
        printed=Statement("The first is the worst"),
        compute=lambda: all(np.all(_variances(n)[1:] < _variances(n)[0]) for n in _SIZES),
    ),
    Heading("Ch. II", chapter=10),
    Claim(
        id="du-2-largest-best",
        claim="Largest $n$ at which the last failure is the best",
        printed="5",
        compute=lambda: max(n for n in _SIZES if exponential.best_rank(n) == n),
    ),
    Heading("Ch. II, Lemma 4 and after", chapter=10),
    Claim(
        id="du-2-lemma-4",
        claim="Bounds on $F(n, r)$",
        printed=Statement(r"$1/r \le F \le n^2/\{r(n-r+1)^2\}$"),
        compute=lambda: all(_within_bounds(n) for n in _SIZES),
    ),
    Heading("Ch. II", chapter=10),
    Claim(
        id="du-2-bound-holds",
        claim="Least $r_n/n$ over the sizes above",
        printed=Between(r"at least $24/(\pi e)^2 = .329$ in the limit", low=0.329),
        compute=lambda: min(exponential.best_rank(n) / n for n in _SIZES),
    ),
    Heading("Ch. II, Theorem 2", chapter=10),
    Claim(
        id="du-2-delta",
        claim=r"Best share $\delta_0$, and $r_n/n$ at $n = 10^5$",
        printed=".797; .797",
        compute=lambda: (exponential.best_percentile(), exponential.best_rank(10**5) / 10**5),
    ),
    Claim(
        id="du-2-psi",
        claim=r"Least limiting variance $\psi(\delta_0)$",
        printed=Digits("1.545", rounding=0.001),
        compute=lambda: _psi(exponential.best_percentile()),
        note=r"The printed digits follow from $\delta_0 = .797$ in "
        r"$\psi = 1/\{4\delta_0(1-\delta_0)\}$.",
    ),
    Heading("Ch. II, Lemma 5, (2) and (3)", chapter=10),
    Claim(
        id="du-2-sandwich",
        claim=r"Bounds on $nF/\psi$ for $r < n$",
        printed=Statement(
            r"above $\frac{n(n-r)}{(n+1)(n-r+1)}$, below $\log^2 n/\log^2\frac{n+1}{2}$"
        ),
        compute=lambda: all(_sandwiched(n) for n in _SIZES),
    ),
    Heading("Ch. II, Theorem 2", chapter=10),
    Claim(
        id="du-2-limit",
        claim=r"$nF/\psi$ at $n = 10^6$, for $r/n$ = 0.1 and 0.9",
        printed=Between("tends to 1", 0.9999, 1.0001),
        compute=lambda: [_to_limit(10**6, rank) for rank in (10**5, 9 * 10**5)],
    ),
    Heading("Ch. II", chapter=10),
    Claim(
        id="du-2-not-uniform",
        claim=r"$nF/\psi$ at $r = n - 1$, for $n = 10^3$ and $10^6$",
        printed=Between("does not tend to 1", high=0.8),
        compute=lambda: [_to_limit(n, n - 1) for n in (10**3, 10**6)],
    ),
    Claim(
        id="du-2-series-mean",
        claim="Mean to order $1/(n+2)$, at $n = 1000$, $r = 500$",
        printed=Formula(
            r"$\log\frac{n+1}{n-r+1} + \frac{r}{2(n-r+1)(n+2)}$",
            lambda: math.log(1001 / 501) + 250 / (501 * 1002),
            rtol=1e-5,
        ),
        compute=lambda: exponential.order_statistic_mean(1000, 500),
    ),
    Claim(
        id="du-2-series-variance",
        claim="The variance likewise, within 0.5%",
        printed=Formula(r"$\frac{r}{(n-r+1)(n+2)}$", lambda: 500 / (501 * 1002), rtol=0.005),
        compute=lambda: exponential.order_statistic_variance(1000, 500),
    ),
    Heading("Ch. I", chapter=10),
    Claim(
        id="du-1-efficiency-ends",
        claim="Efficiency of the first and, within 6%, the last failure at $n = 10^9$",
        printed=Formula(
            r"$1/n$; $6 \log^2 n/(\pi^2 n)$",
            lambda: (1e-9, 6e-9 * (math.log(1e9) / math.pi) ** 2),
            rtol=0.06,
        ),
        compute=lambda: exponential.single_failure_efficiency(10**9, [1, 10**9]),
        note=r"Our copy garbles both, so this is our reading. The error falls like $1/\log n$.",
        evidence=Evidence.GARBLED,
    ),
    Heading("Ch. I and II", chapter=10),
    Claim(
        id="du-2-efficiency-best",
        claim="Limiting efficiency of the best failure",
        printed="66%",
        compute=lambda: 1 / _psi(exponential.best_percentile()),
        correction='He says "about"; his own $1/1.545$ is 65%.',
        evidence=Evidence.REPEATED,
    ),
    Claim(
        id="du-2-efficiency-median",
        claim="Limiting efficiency of the median",
        printed="48%",
        compute=lambda: 1 / _psi(0.5),
    ),
    Heading("Ch. I, after Epstein", chapter=10),
    Claim(
        id="du-1-efficiency-half",
        claim=r"Least efficiency of failure $r$ against the first $r$, for $r/n \le 1/2$",
        printed=Between("at least .96", low=0.96),
        compute=lambda: _least_efficiency(1, 2),
    ),
    Claim(
        id="du-1-efficiency-two-thirds",
        claim=r"The same for $r/n \le 2/3$",
        printed=Between("at least .90", low=0.90),
        compute=lambda: _least_efficiency(2, 3),
    ),
    Heading("Ch. I", chapter=10),
    Claim(
        id="du-1-correlation",
        claim="Correlation of failures 3 and 7 of 10 to order $1/(n+2)$, within 1%",
        printed=Formula(
            "a term with the factor $1/\\{4(n+2)\\}$",
            lambda: math.sqrt(3 * 4 / (7 * 8)) * (1 - (1 / 4 - 1 / 8) / 48),
            rtol=0.01,
        ),
        compute=lambda: exponential.order_statistic_correlation(10, 3, 7),
        correction=r"As our copy reads, the term is too small: its factor should be "
        r"$(n+1)/\{4(n+2)\}$, which gives 0.4496. The version in chapter II is illegible and may "
        r"be right.",
        evidence=Evidence.INCONCLUSIVE,
    ),
    Heading("Ch. I and II", chapter=10),
    Claim(
        id="du-1-correlation-limit",
        claim="Limiting correlation, at $n = 10^6$, $i/n = 0.3$, $j/n = 0.7$",
        printed=Formula(
            r"$\sqrt{\frac{i(n-j+1)}{j(n-i+1)}}$",
            lambda: math.sqrt(3 * 300_001 / (7 * 700_001)),
            rtol=1e-5,
        ),
        compute=lambda: exponential.order_statistic_correlation(10**6, 300_000, 700_000),
    ),
    Heading("Ch. IV, Case I", chapter=10),
    Claim(
        id="du-4-location",
        claim=r"Bias and variance of $g$ at $n = 21$, $p = 0.1$; $S_k = \sum (n-\mu+i)^{-k}$",
        printed=Formula(r"$S_1 + \log(1-p)$; $S_2$", lambda: (_E1 + math.log(0.9), _V1)),
        compute=lambda: _one(0.1, 21, "location"),
    ),
    Claim(
        id="du-4-best-location",
        claim="Midpoint of the best range of $p$ for the location, at $n = 10$",
        printed=Between("$1/n < p < 2/n$", 0.1, 0.2),
        compute=lambda: _best_location_percentile(10),
        correction="He rightly names the first failure, counting it as $[np] = 1$. But his density "
        "and moments are those of failure $[np] + 1$, so it takes $p < 1/n$.",
        evidence=Evidence.WORDS,
    ),
    Heading("Ch. IV, Case II", chapter=10),
    Claim(
        id="du-4-scale",
        claim=r"Bias and variance of $x$ at $n = 21$, $p = 0.8$; $c = -1/\log(1-p)$",
        printed=Formula(
            "$cS_1 - 1$; $c^2 S_2$", lambda: (_E2 / math.log(5) - 1, _V2 / math.log(5) ** 2)
        ),
        compute=lambda: _one(0.8, 21, "scale"),
    ),
    Heading("Ch. IV, Cases I and II", chapter=10),
    Claim(
        id="du-4-limits",
        claim="$n$ times the variances of $g$ and $x$, at $n = 10^6$, $p = 0.8$",
        printed=Formula(
            r"$\frac{p}{1-p}$; $\frac{p}{(1-p)\log^2(1-p)}$",
            lambda: (4, 4 / math.log(5) ** 2),
            rtol=1e-4,
        ),
        compute=lambda: [1e6 * _one(0.8, 10**6, name)[1] for name in ("location", "scale")],
    ),
    Heading("Ch. IV, Case III", chapter=10),
    Claim(
        id="du-4-pair",
        claim="Variances of $x$ and $g$ and their covariance at $n = 21$, $p_1 = 0.1$, $p_2 = "
        "0.8$; $V_i$ is the variance of $t_i$",
        printed=Formula(
            "$a^2(V_j - V_i)$; $b(2-b)V_i + (1-b)^2 V_j$; $a(1-b)(V_j - V_i)$",
            lambda: (
                _A**2 * (_V2 - _V1),
                _B * (2 - _B) * _V1 + (1 - _B) ** 2 * _V2,
                _A * (1 - _B) * (_V2 - _V1),
            ),
        ),
        compute=lambda: _pair(21, "scale_variance", "location_variance", "covariance"),
    ),
    Claim(
        id="du-4-pair-location-mean",
        claim="Mean of $g$ there",
        printed=Formula(
            r"$b\,\mathrm{E}\,t_i + (1-b)\,\mathrm{E}\,t_j$", lambda: _B * _E1 + (1 - _B) * _E2
        ),
        compute=lambda: exponential.percentile_location_law((_P1, _P2), n=21).mean(),
        note="His formula for the density of $g$ is missing from our copy; ours is derived afresh.",
    ),
    Claim(
        id="du-4-pair-location-limit",
        claim="Limit of $n$ times the variance of $g$",
        printed=Formula(
            r"$\frac{(2b - b^2) p_1}{1-p_1} + \frac{(1-b)^2 p_2}{1-p_2}$",
            lambda: (2 * _B - _B**2) * _P1 / (1 - _P1) + (1 - _B) ** 2 * _P2 / (1 - _P2),
        ),
        compute=lambda: _pair(None, "location_variance"),
    ),
    Claim(
        id="du-4-pair-covariance-limit",
        claim=r"Limit of $n$ times the covariance; $D = (p_2-p_1)/\{(1-p_1)(1-p_2)\}$",
        printed=Formula(
            r"$D \log(1-p_1) \log^2\frac{1-p_1}{1-p_2}$",
            lambda: _SPREAD * math.log(1 - _P1) / _A**2,
        ),
        compute=lambda: _pair(None, "covariance"),
        correction="Our copy reads the power 2 where $-2$ is needed, as his exact formula shows.",
        evidence=Evidence.RIGHT_ELSEWHERE,
    ),
)
