"""Runnenburg on coincidences of light quanta."""

import math
from functools import cache
from typing import Any

import numpy as np
from scipy import stats

from lifetest import rare_events
from lifetest._checks import FloatArray
from lifetest.published.claims import Claim, Evidence, Formula, Heading, Statement

_SIMULATED = "Simulated; the tolerance is about three standard errors."
_A1, _A2 = 3.0, 1.0  # singles and pairs then each come once on average
_OF_MEAN_2 = stats.uniform(0, 4), stats.gamma(2), stats.lognorm(1, scale=2 / math.e**0.5)


@cache
def _counts(alpha: int) -> Any:
    """Counts among alpha^2 quanta, for k = 3 and exponential gaps and lifetimes."""
    gaps = stats.expon(scale=alpha)
    return rare_events.simulate_counts(gaps, stats.expon(), 3, n=alpha**2, n_resamples=2000)


def _differences_fade(first: str, second: str) -> bool:
    shares = [(_counts(alpha)[first] != _counts(alpha)[second]).mean() for alpha in (12, 48)]
    return bool(shares[0] > 2 * shares[1])


def _first_shares(counts: Any) -> FloatArray:
    return np.bincount(counts, minlength=3)[:3] / len(counts)


def _in_a_fixed_time() -> FloatArray:
    # Gaps uniform on (0, 2), stretched by 200: c = 1/2, E y = 1, and t = 200^2 by (4.3).
    counts = rare_events.simulate_counts(stats.uniform(0, 400), 2, 2, duration=200**2)
    return _first_shares(counts["sensation"])


def _chances(counts: Any, joint: tuple[float, float] = (_A1, _A2)) -> Any:
    return rare_events.compound_poisson(rare_events.cluster_rates(joint)).pmf(counts)


WORK = "Runnenburg (1968)"
CLAIMS = (
    Heading("(2.3), (2.9)", chapter=21),
    Claim(
        id="runnenburg-2.9",
        claim="Limit for $k = 3$, gamma gaps of shape 2 and exponential lifetimes",
        printed=Formula(
            r"$\alpha^{\rho(k-1)} P(A_j^\alpha)$ at $\alpha = 10^8$",
            lambda: 1e32 / ((1 + 1e8) * (1 + 2e8)) ** 2,
        ),
        compute=lambda: rare_events.poisson_limit(stats.gamma(2), stats.expon(), 3).mu,
    ),
    Heading("(2.10)", chapter=21),
    Claim(
        id="runnenburg-2.10",
        claim="$I_3(1)$ for uniform, gamma and lognormal lifetimes of mean 2",
        printed=Formula(r"$(\mathrm{E} s)^{k-1}/(k-1)!$", lambda: [8 / 6] * 3),
        compute=lambda: [rare_events.coincidence_integral(law, 4) for law in _OF_MEAN_2],
    ),
    Heading("Theorem 2.1", chapter=21),
    Claim(
        id="runnenburg-theorem-2.1",
        claim="Counts of light and of new light, for $k = 3$ and exponential laws",
        printed=Statement("equal in the limit"),
        compute=lambda: _differences_fade("light", "new_light"),
        note=r"Simulated: differences at least halve as $\alpha$ goes from 12 to 48.",
    ),
    Heading("Theorem 2.2", chapter=21),
    Claim(
        id="runnenburg-theorem-2.2",
        claim="Counts of light and of separate sensations, checked likewise",
        printed=Statement("equal in the limit"),
        compute=lambda: _differences_fade("light", "sensation"),
    ),
    Heading("Theorem 3.1", chapter=21),
    Claim(
        id="runnenburg-theorem-3.1",
        claim="Chances of 0, 1 and 2 events that do not cluster, with $a = 2$",
        printed=Formula(r"$a e^{-a}/i!$", lambda: 2 * math.exp(-2) / np.array([1, 1, 2])),
        compute=lambda: _chances([0, 1, 2], (2, 0)),
        correction="Our copy reads $a$ for $a^i$ in (3.5); see (3.14).",
        evidence=Evidence.RIGHT_ELSEWHERE,
    ),
    Heading("Theorem 3.2", chapter=21),
    Claim(
        id="runnenburg-theorem-3.2",
        claim=r"Chances of 0, 1 and 2 new lights in that model at $\alpha = 48$",
        printed=Formula(
            r"Poisson, $\mu = 1/2$", lambda: stats.poisson.pmf(range(3), 0.5), atol=0.035
        ),
        compute=lambda: _first_shares(_counts(48)["new_light"]),
        note=_SIMULATED,
    ),
    Heading("(2.8), (3.15)", chapter=21),
    Claim(
        id="runnenburg-3.15",
        claim=r"$\mu$ in that model",
        printed=Formula(r"$e^{k-1} I_{k-1}(\rho)$", lambda: math.e**2 / 2),
        compute=lambda: rare_events.poisson_limit(stats.expon(), stats.expon(), 3).mu,
        correction="Our copy reads $e$ for $c$; (2.9) has $c$.",
        evidence=Evidence.RIGHT_ELSEWHERE,
    ),
    Heading("Theorem 3.3", chapter=21),
    Claim(
        id="runnenburg-theorem-3.3",
        claim="Chance of no event, when singles and pairs each come once on average",
        printed=Formula(r"$e^{-a}$, with $a$ from $E_1 \cap E_2$", lambda: math.exp(-_A2)),
        compute=lambda: _chances(0),
        correction="Our copy shows no complements in (3.19). The event must be the end of a "
        "cluster: $E_1$ and none of the next $l$.",
        evidence=Evidence.DAMAGED,
    ),
    Heading("Theorem 3.4", chapter=21),
    Claim(
        id="runnenburg-theorem-3.4",
        claim="Chances of 0, 1 and 2 events there, with $a_1 = 3$ and $a_2 = 1$",
        printed=Formula("(3.24)", lambda: [1, 1, 3 / 2]),
        compute=lambda: _chances([0, 1, 2]),
        correction="Our copy reads $e^0$ for the factor $e^{b_0}$, which (3.45) has.",
        evidence=Evidence.RIGHT_ELSEWHERE,
    ),
    Heading("(3.41)", chapter=21),
    Claim(
        id="runnenburg-3.41",
        claim="The chance of 2 events there",
        printed=Formula(
            "$S''(-1)$", lambda: ((_A1 - 2 * _A2) ** 2 + 2 * _A2) * math.exp(_A2 - _A1)
        ),
        compute=lambda: _chances(2),
        correction="Our copy lacks the factor $1/i!$, which (3.42) has.",
        evidence=Evidence.INCONCLUSIVE,
    ),
    Heading("Theorem 4.1", chapter=21),
    Claim(
        id="runnenburg-theorem-4.1",
        claim=r"Chances of 0, 1 and 2 sensations in a fixed time: uniform gaps, $\alpha = 200$",
        printed=Formula(r"Poisson, $\mu = 1$", lambda: stats.poisson.pmf(range(3), 1), atol=0.015),
        compute=_in_a_fixed_time,
        note=_SIMULATED,
    ),
)
