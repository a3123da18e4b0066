"""Witting (1968): finite and asymptotic optimality of rank tests."""

import itertools
import math
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from lifetest import information, ranks, simulate
from lifetest._checks import FloatArray
from lifetest.published.claims import Between, Claim, Evidence, Formula, Heading, Statement

_SIZE = 100  # of each group in the simulations
_ETA = 1.5
_SHIFTS = np.repeat([0.5, -0.5], _SIZE) * _ETA * math.sqrt(2 / _SIZE)


def _table() -> pd.DataFrame:
    return ranks.mixture_expansion(m=2, n=2)


def _at(delta: Fraction) -> pd.Series:
    return _table() @ [1, delta, delta**2]


def _printed_hoeffding() -> float:
    """Take the mean over ordered exponentials, which are sums of independent spacings."""
    at_risk, from_x = np.array([5, 4, 3, 2, 1]), np.array([2, 2, 2, 1, 1])
    return float(np.prod(1 / (1 - from_x / at_risk / 2)) / 2**2 / math.comb(5, 2))


def _wilcoxon_is_beaten() -> bool:
    chances = _at(Fraction(1, 100))

    def beaten(alpha: Fraction) -> bool:
        best, wilcoxon = (ranks.rejection_region(c, alpha=alpha) for c in (chances, _table()[1]))
        return bool(best @ chances > wilcoxon @ chances)

    levels = [Fraction(k, 24) for k in range(1, 24)]
    return all(beaten(alpha) == (1 < 3 * alpha < 2) for alpha in levels)


def _refines(finer: pd.Series | pd.DataFrame, scores: str) -> bool:
    """Say whether a test of 3 against 4 agrees with a linear one wherever that is not random."""
    sums = ranks.rank_sums(m=3, n=4, scores=scores)
    for alpha in (0.05, 0.1, 0.25, 0.5):
        linear, other = (ranks.rejection_region(c, alpha=alpha) for c in (sums, finer))
        if ((linear != other) & linear.isin([0, 1])).any():
            return False
    return True


def _best_for_a_small_shift(family: Any, scores: str) -> bool:
    return _refines(ranks.rank_probabilities(family(0.01), family(), m=3, n=4), scores)


def _fisher_yates_power(n: int, shift: float, **side: Any) -> float:
    return ranks.rank_power(stats.norm(), m=n, n=n, shift=shift, scores="fisher-yates", **side)


def _student_power() -> float:
    freedom = 2 * 10**4 - 2
    return float(stats.nct.sf(stats.t.isf(0.05, freedom), freedom, 2))


def _kappa_squared() -> float:
    return _ETA**2 * information.fisher_information(stats.logistic(), parameters="loc").item()


def _log_ratio_moments() -> list[float]:
    def log_ratios(z: FloatArray) -> FloatArray:
        law = stats.logistic
        null = law.logpdf(z - _SHIFTS) - law.logpdf(z)
        alternative = law.logpdf(z) - law.logpdf(z + _SHIFTS)
        return np.column_stack([null.sum(axis=-1), alternative.sum(axis=-1)])

    sampler = simulate.draws(stats.logistic(), 2 * _SIZE)
    values = simulate.replicate(log_ratios, sampler, n_resamples=3000)
    return [*values.mean(axis=0), *values.var(axis=0)]


def _wilcoxon_mean() -> float:
    def zscore(z: FloatArray) -> FloatArray:
        x, y = np.split(z + _SHIFTS, 2)
        return np.array(ranks.rank_test(x, y, scores="wilcoxon", method="asymptotic").zscore)

    sampler = simulate.draws(stats.logistic(), 2 * _SIZE)
    return simulate.mean(simulate.each(zscore), sampler, n_resamples=1000).value


def _row(first: int, second: int, printed: str, **remarks: Any) -> Claim:
    return Claim(
        id=f"witting-table-{first}{second}",
        claim=rf"Coefficients of $\Delta$ and $\Delta^2$ for the ranks ({first}, {second})",
        printed=printed,
        compute=lambda: _table().loc[first, second].tolist()[1:],
        **remarks,
    )


WORK = "Witting (1968)"
CLAIMS = (
    Heading("Formula (3)", chapter=19),
    Claim(
        id="witting-3",
        claim="Chance that two exponential lives of mean 2 rank 3 and 5 beside three of mean 1",
        printed=Formula("Hoeffding's formula", _printed_hoeffding),
        compute=lambda: ranks.rank_probabilities(stats.expon(scale=2), stats.expon(), m=2, n=3).loc[
            3, 5
        ],
    ),
    Heading("Formula (5)", chapter=19),
    Claim(
        id="witting-5-wilcoxon",
        claim="The best rank test of 3 against 4 for a small logistic shift",
        printed=Statement("Wilcoxon's, at its natural levels"),
        compute=partial(_best_for_a_small_shift, stats.logistic, "wilcoxon"),
    ),
    Claim(
        id="witting-5-fisher-yates",
        claim="The same for a small normal shift",
        printed=Statement("Fisher and Yates's"),
        compute=partial(_best_for_a_small_shift, stats.norm, "fisher-yates"),
    ),
    Heading("Example", chapter=19),
    Claim(
        id="witting-polynomial",
        claim=r"$\pi_\Delta$ for the six pairs of ranks, at $\Delta = 1/2$",
        printed=Formula(
            "His quadratic",
            lambda: [
                1 + ((r + s) / 5 - 1) + (4 * r * (s + 1) / 30 - 2 * (r + s) / 5 + 1) / 4
                for r, s in itertools.combinations(range(1, 5), 2)
            ],
        ),
        compute=lambda: _at(Fraction(1, 2)).tolist(),
    ),
    _row(1, 2, "-4/5; 1/5"),
    _row(
        1,
        3,
        "-2/5; 1/15",
        correction="Our copy reads $+1/15$; only $-1/15$ makes the six rows sum to 6.",
        evidence=Evidence.INCONCLUSIVE,
    ),
    _row(1, 4, "0; -1/3"),
    _row(2, 3, "0; 1/15"),
    _row(2, 4, "2/5; -1/15"),
    _row(3, 4, "4/5; 1/5"),
    Claim(
        id="witting-strict-order",
        claim=r"The six values of $\pi_\Delta$ for $0 < \Delta \le 1$, in steps of 1/20",
        printed=Statement("Strictly ordered"),
        compute=lambda: all((np.diff(_at(Fraction(k, 20))) > 0).all() for k in range(1, 21)),
    ),
    Claim(
        id="witting-not-uniformly-best",
        claim="Wilcoxon's test of 2 against 2",
        printed=Statement(r"Not locally uniformly most powerful for $1/3 < \alpha < 2/3$"),
        compute=_wilcoxon_is_beaten,
    ),
    Heading("After the example", chapter=19),
    Claim(
        id="witting-noelle",
        claim="Nölle's locally uniformly most powerful test, for 3 against 4",
        printed=Statement("Agrees with Wilcoxon's wherever that does not randomise"),
        compute=lambda: _refines(ranks.mixture_expansion(m=3, n=4), "wilcoxon"),
    ),
    Heading("On Student's test", chapter=19),
    Claim(
        id="witting-local-shift",
        claim=r"Power at a shift of $\eta\sqrt{km/(k+m)}$, for $\eta = 1$ and $k = m = 100$",
        printed=Between(r"Tends to a limit below 1", high=0.999),
        compute=lambda: _fisher_yates_power(100, math.sqrt(50)),
        correction=r"Our copy has the root upside down, twice in one formula. Later it reads "
        r"$\sqrt{(k+m)/km}$, which is right.",
        evidence=Evidence.INCONCLUSIVE,
    ),
    Claim(
        id="witting-gauss-student",
        claim=r"Power of Student's test at a shift of $2\sigma\sqrt{(k+m)/km}$, "
        "for $k = m = 10^4$, against the limit that the Gauss and Fisher-Yates tests share",
        printed=Formula("asymptotically equivalent", _student_power, rtol=1e-4),
        compute=lambda: _fisher_yates_power(10**4, 2 * math.sqrt(2e-4), alternative="greater"),
    ),
    Heading("Formulas (8), (10)", chapter=19),
    Claim(
        id="witting-8-10",
        claim=r"Means, then variances, of $\log L_n$ under the two hypotheses; logistic, "
        r"$\eta = 1.5$, $k = m = 100$",
        printed=Formula(
            r"$\mp\kappa^2/2$ and $\kappa^2 = \eta^2 J(F)$",
            lambda: _kappa_squared() * np.array([-0.5, 0.5, 1, 1]),
            atol=0.06,
        ),
        compute=_log_ratio_moments,
        note="Simulated, with errors of 0.02.",
    ),
    Heading("Formula (13)", chapter=19),
    Claim(
        id="witting-13",
        claim="Mean of Wilcoxon's standardised statistic under that alternative",
        printed=Formula(r"$\kappa$", lambda: _ETA / math.sqrt(3), atol=0.1),
        compute=_wilcoxon_mean,
        note="Simulated, with an error of 0.03.",
    ),
    Heading("Before (14)", chapter=19),
    Claim(
        id="witting-efficiency-one",
        claim="Efficiency of the Fisher-Yates test against the best test of a normal shift",
        printed="1.000",
        compute=lambda: ranks.pitman_efficiency("fisher-yates", stats.norm(), reference="means"),
    ),
    Heading("Formulas (14), (15)", chapter=19),
    Claim(
        id="witting-14-15",
        claim=r"Wilcoxon against Fisher-Yates at the normal law, and the reverse at the logistic: "
        r"$3/\pi$",
        printed="0.955; 0.955",
        compute=lambda: [
            ranks.pitman_efficiency("wilcoxon", stats.norm(), reference="fisher-yates"),
            ranks.pitman_efficiency("fisher-yates", stats.logistic(), reference="wilcoxon"),
        ],
    ),
)
