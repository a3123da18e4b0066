"""Johnson on inference from the r smallest observations."""

import math
from functools import cache
from typing import Any

import numpy as np
from scipy import stats

from lifetest import information, simulate
from lifetest._checks import FloatArray
from lifetest.published.claims import Claim, Evidence, Formula, Heading, Statement

_FIRST = np.array([0.2, 0.5, 0.9])  # an illustrative test of 9 units, stopped at the third failure
_N, _RUNS = 400, 2000
_SIMULATED = "Simulated; the tolerance is about three standard errors."


@cache
def _half_censored(shift: float) -> FloatArray:
    """Simulate the log likelihood ratio for h = 1, and the Type II and Type I scores.

    The null law is standard normal, the parameter is its mean, and half of the units fail.
    """
    null, nearby = stats.norm(), stats.norm(_N**-0.5)

    def statistics(x: FloatArray) -> FloatArray:
        first = np.sort(x, axis=-1)[:, : _N // 2]
        return np.column_stack(
            [
                information.log_likelihood_ratio(first, nearby, null, n=_N),
                information.score(first, null, parameters="loc", n=_N),
                information.score(x, null, parameters="loc", stop_time=0),
            ]
        )

    sampler = simulate.draws(stats.norm(shift * _N**-0.5), _N)
    return simulate.replicate(statistics, sampler, n_resamples=_RUNS).T


def _gamma(law: Any, fraction: float = 0.5) -> float:
    return information.fisher_information(law, fraction=fraction, parameters="loc")[0, 0]


def _survivor_term(law: Any, parameter: str) -> float:
    """The score of one unit that is still working at time 0.9."""
    return information.score([1.0], law, parameters=parameter, stop_time=0.9)[0]


def _last_six_scores(r: int) -> float:
    return information.expected_scores(stats.norm(), 10, n_failures=r, parameters="loc")[4:].sum()


def _joint_density(scale: float) -> float:
    law = stats.expon(scale=scale)
    return math.perm(9, 3) * law.pdf(_FIRST).prod() * law.sf(_FIRST[-1]) ** 6


def _laplace_tests_agree() -> bool:
    x = np.array([-1.3, -0.6, -0.2, 0.1, 0.4, 0.7, 1.1, 2.5])
    scores = [information.score(x[:r], stats.laplace(), parameters="loc", n=8) for r in range(4, 9)]
    gammas = [_gamma(stats.laplace(), p) for p in (0.5, 0.7, 1)]
    return np.allclose(scores, scores[-1]) and np.allclose(gammas, 1)


def _exact_power(below: float, above: float) -> float:
    """The power at a scale 0.3% up of the exact test with these tails, from 500,000 failures.

    With equal tails it is, at this size, as good as unbiased.
    """
    law = stats.gamma(500_000)
    return law.cdf(law.ppf(below) / 1.003) + law.sf(law.isf(above) / 1.003)


WORK = "Johnson (1974)"
CLAIMS = (
    Heading("(1.1), (1.2)", chapter=9),
    Claim(
        id="johnson-1.2",
        claim="Log likelihood ratio of exponential means 2 and 1, for 0.2, 0.5, 0.9 among 9 units",
        printed=Formula("from (1.1)", lambda: math.log(_joint_density(2) / _joint_density(1))),
        compute=lambda: information.log_likelihood_ratio(
            _FIRST, stats.expon(scale=2), stats.expon(), n=9
        ),
    ),
    Heading("(1.4)", chapter=9),
    Claim(
        id="johnson-1.4",
        claim="The score of those data at mean 1",
        printed=Formula("(1.4)", lambda: (_FIRST - 1).sum() / 3 + 6 * _FIRST[-1]),
        compute=lambda: information.score(_FIRST, stats.expon(), n=9),
        correction="Our copy lacks the factor $n^{-1/2}$ on the survivors' term; (3.17) has it.",
        evidence=Evidence.RIGHT_ELSEWHERE,
    ),
    Heading("(3.17)", chapter=9),
    Claim(
        id="johnson-3.17",
        claim="The same score",
        printed=Formula("(3.17)", lambda: ((_FIRST - 1).sum() + 6 * _FIRST[-1]) / 3),
        compute=lambda: information.score(_FIRST, stats.expon(), n=9),
    ),
    Heading("(3.16)", chapter=9),
    Claim(
        id="johnson-3.16",
        claim=r"$\Gamma_p$ for a normal mean at $p = 1/2$",
        printed=Formula(r"an integral from $\xi_p$", lambda: stats.norm.pdf(0) ** 2 / 0.5),
        compute=lambda: _gamma(stats.norm()),
        correction=r"Our copy reads $\xi_p$ for the lower limit $-\infty$, which (3.5) has.",
        evidence=Evidence.RIGHT_ELSEWHERE,
    ),
    Heading("(1.3), Theorem 3.1", chapter=9),
    Claim(
        id="johnson-1.3",
        claim=r"Mean of $\Lambda - h\Delta_n$ in that model, with $h = 1$ and $n = 400$",
        printed=Formula(r"$-h^2\Gamma_p/2$", lambda: -_gamma(stats.norm()) / 2, atol=0.002),
        compute=lambda: np.mean(_half_censored(0)[0] - _half_censored(0)[1]),
        note="Simulated; the tolerance is 0.002.",
    ),
    Heading("After (3.21)", chapter=9),
    Claim(
        id="johnson-summary-sign",
        claim=r"Standard deviation of $\Lambda + h\Delta_n$ there",
        printed=Formula("a constant limit", lambda: 0.0, atol=0.05),
        compute=lambda: np.std(_half_censored(0)[0] + _half_censored(0)[1]),
        correction="Our copy reads a plus sign in this summary; (1.3) has the minus.",
        evidence=Evidence.RIGHT_ELSEWHERE,
    ),
    Heading("(3.21), section 1", chapter=9),
    Claim(
        id="johnson-3.21",
        claim="Variance of the score there, under Type II and Type I censoring",
        printed=Formula(r"$\Gamma_p$ for both", lambda: [_gamma(stats.norm())] * 2, atol=0.08),
        compute=lambda: _half_censored(0)[1:].var(axis=-1),
        note=_SIMULATED,
    ),
    Heading("(3.22)", chapter=9),
    Claim(
        id="johnson-3.22",
        claim="Mean and variance of the score under the alternative $h = 2$",
        printed=Formula(
            r"$\Gamma_p h$; $\Gamma_p$", lambda: _gamma(stats.norm()) * np.array([2, 1]), atol=0.08
        ),
        compute=lambda: (_half_censored(2)[1].mean(), _half_censored(2)[1].var()),
        note=_SIMULATED,
    ),
    Heading("(E3)", chapter=9),
    Claim(
        id="johnson-e3",
        claim="The bound at $p = 1/2$ where it is attained: by the exponential mean life from $r$ "
        "failures, and by the double exponential median",
        printed=Formula("Their limiting variances, $n/r$ and $1/(4f^2)$", lambda: [2, 1]),
        compute=lambda: [
            information.variance_bound(law, fraction=0.5, parameters=name)
            for law, name in ((stats.expon(), "scale"), (stats.laplace(), "loc"))
        ],
    ),
    Heading("(T1)", chapter=9),
    Claim(
        id="johnson-t1",
        claim="Local power for an exponential mean 0.3% up, when half of a million units fail",
        printed=Formula("that of the best test", lambda: _exact_power(0, 0.05), rtol=0.005),
        compute=lambda: information.score_power(
            stats.expon(), {"scale": 0.003}, n=10**6, fraction=0.5, alternative="greater", at="null"
        ),
    ),
    Heading("(T2)", chapter=9),
    Claim(
        id="johnson-t2",
        claim="Two-sided local power there",
        printed=Formula(
            "that of the best unbiased test", lambda: _exact_power(0.025, 0.025), rtol=0.005
        ),
        compute=lambda: information.score_power(
            stats.expon(), {"scale": 0.003}, n=10**6, fraction=0.5, at="null"
        ),
    ),
    Heading("(4.1)", chapter=9),
    Claim(
        id="johnson-4.1",
        claim="A survivor's score for a normal mean, at 0.9",
        printed=Formula("the failure rate", lambda: stats.norm.pdf(0.9) / stats.norm.sf(0.9)),
        compute=lambda: _survivor_term(stats.norm(), "loc"),
    ),
    Heading("Section 4", chapter=9),
    Claim(
        id="johnson-4-scale-score",
        claim="A failure's score for an exponential mean of 2, at 0.9",
        printed=Formula(r"$(-1 - x/\theta_0 \cdot f/f)/\theta_0$", lambda: (-1 - 0.45) / 2),
        compute=lambda: information.score([0.9], stats.expon(scale=2)),
        correction="Our copy reads $f/f$ for $f'/f$; the line before it has the prime.",
        evidence=Evidence.RIGHT_ELSEWHERE,
    ),
    Heading("(4.2)", chapter=9),
    Claim(
        id="johnson-4.2",
        claim="A survivor's score for that mean, at 0.9, times $h = 3$",
        printed=Formula(r"$Y_r/\theta_0$ times the failure rate", lambda: 0.45 * 0.5),
        compute=lambda: 3 * _survivor_term(stats.expon(scale=2), "scale"),
        correction="Our copy lacks the factor $h$ on the right, which (4.1) has.",
        evidence=Evidence.RIGHT_ELSEWHERE,
    ),
    Heading("Lemma 4.1", chapter=9),
    Claim(
        id="johnson-lemma-4.1",
        claim="Mean score of the survivors, for a normal mean with 4 of 10 failed",
        printed=Formula("that of the unseen failures", lambda: _last_six_scores(10)),
        compute=lambda: _last_six_scores(4),
    ),
    Heading("(4.5)", chapter=9),
    Claim(
        id="johnson-4.5",
        claim="Mean score for Weibull shape and scale, with 2 of 5 failed",
        printed=Formula("zero", lambda: [0, 0], atol=1e-6),
        compute=lambda: (
            information.expected_scores(stats.weibull_min(2), 5, n_failures=2).sum(axis=0).round(7)
            + 0.0
        ),
    ),
    Heading("Example", chapter=9),
    Claim(
        id="johnson-laplace-score",
        claim="The double exponential score at $-2$ and 0.3",
        printed=Formula(r"$\operatorname{sgn} x$", lambda: [-1, 1]),
        compute=lambda: information.score(
            np.array([[-2], [0.3]]), stats.laplace(), parameters="loc"
        ),
    ),
    Claim(
        id="johnson-laplace-tests",
        claim=r"Its tests for all $p \ge 1/2$",
        printed=Statement("the same"),
        compute=_laplace_tests_agree,
        note="The information is 1, and the scores agree once a failure passes the null median.",
    ),
)
