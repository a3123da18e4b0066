"""Birnbaum (1968), On the importance of components in a system."""

import math
from itertools import product

import numpy as np
import pandas as pd
from scipy import stats

from lifetest import systems
from lifetest._checks import FloatArray
from lifetest.published.claims import Claim, Evidence, Formula, Heading, Statement

_P = {"a": 0.9, "b": 0.8, "c": 0.7, "d": 0.6, "e": 0.5}
_AT = "at $p$ = .9, .8, .7, .6, .5"
_BRIDGE = systems.from_path_sets(map(list, ["ad", "be", "ace", "bcd"]))
_FIGURE_2 = systems.series("a", "b", systems.parallel("c", "d", "e"))
_MODULE = systems.k_out_of_n(2, "x", "y", "z")
_COSTS = {"a": 4.0, "b": 3.0, "c": 1.0, "d": 5.0, "e": 6.0}
_STATES = pd.DataFrame(product((0, 1), repeat=5), columns=list(_P))


def _mean(values: FloatArray) -> float:
    """Average a function of the state vector over all 32 states."""
    p = np.array(list(_P.values()))
    return float(np.where(_STATES, p, 1 - p).prod(axis=1) @ values)


def _delta(name: str) -> FloatArray:
    up, down = (_BRIDGE.works(_STATES.assign(**{name: state})) for state in (1, 0))
    return 1.0 * up - down


def _halves() -> list[FloatArray]:
    """Whether `a` is relevant for functioning, and for failure, at each state."""
    x = _STATES["a"].to_numpy()
    return [(1 - x) * _delta("a"), x * _delta("a")]


def _importance(name: str, kind: str = "total") -> float:
    return _BRIDGE.birnbaum_importance(_P, kind=kind)[name]


def _votes(n: int) -> FloatArray:
    """The structural importance in k out of n, for k from 1 to n."""
    names = [f"c{i}" for i in range(n)]
    votes = (systems.k_out_of_n(k, *names) for k in range(1, n + 1))
    return np.array([vote.structural_importance().iloc[0] for vote in votes])


def _best_k(n: int) -> list[int]:
    importance = _votes(n)
    return (np.flatnonzero(importance == importance.max())[[0, -1]] + 1).tolist()


def _chain_rule() -> float:
    outer = _BRIDGE.birnbaum_importance({**_P, "c": _MODULE.reliability(0.7)})["c"]
    return outer * _MODULE.birnbaum_importance(0.7)["x"]


def _inside_module() -> float:
    whole = _BRIDGE.replace({"c": _MODULE})
    return whole.birnbaum_importance({n: _P.get(n, 0.7) for n in whole.components})["x"]


def _steepest_is_one_component() -> bool:
    """No direction on a grid beats the component that the library ranks first."""
    directions = pd.DataFrame(product(range(4), repeat=5), columns=list(_P)).iloc[1:] * 1e-7
    gain = _BRIDGE.reliability(directions + pd.Series(_P)) - _BRIDGE.reliability(_P)
    best = directions.loc[(gain / (directions @ pd.Series(_COSTS))).idxmax()]
    return list(best.index[best > 0]) == [systems.gain_per_cost(_BRIDGE, _P, _COSTS).idxmax()]


def _ranking_depends_on_the_laws() -> bool:
    pair = systems.series("a", "b")
    laws = ({"a": stats.expon(scale=scale), "b": stats.expon()} for scale in (0.5, 2))
    return [systems.barlow_proschan_importance(pair, law).idxmax() for law in laws] == ["a", "b"]


WORK = "Birnbaum (1968)"
CLAIMS = (
    Heading("Section 1.1", chapter=15),
    Claim(
        id="bi-1.1-figure",
        claim="One component in series with three in parallel",
        printed=Statement("$c_1$ is the most important"),
        compute=lambda: (
            systems.series("a", systems.parallel(*"bcd")).structural_importance().idxmax() == "a"
        ),
        note="Figure 1 is lost in our copy; we take it to be 2.2.2 with $k = 1$.",
        evidence=Evidence.GARBLED,
    ),
    Heading("(2.1.6), section 3.3", chapter=15),
    Claim(
        id="bi-2.1.6-structural",
        claim="Structural importance in the bridge, against $p = 1/2$",
        printed=Formula(r"$2^{-n} \sum \delta_j(x)$", lambda: [_delta(j).mean() for j in "ac"]),
        compute=lambda: _BRIDGE.birnbaum_importance(0.5)[["a", "c"]],
    ),
    Heading("(2.1.4), (2.1.5), (2.1.7)", chapter=15),
    Claim(
        id="bi-2.1.7-halves",
        claim="Shares of states that count for functioning and for failure",
        printed=Formula(r"each $I_j / 2$", lambda: [_BRIDGE.structural_importance()["a"] / 2] * 2),
        compute=lambda: [half.mean() for half in _halves()],
    ),
    Heading("(2.2.1.1)", chapter=15),
    Claim(
        id="bi-2.2.1.1-vote",
        claim="Structural importance in 3 out of 7",
        printed=Formula(r"$2^{-n} \cdot 2 \binom{n-1}{k-1}$", lambda: 2**-7 * 2 * math.comb(6, 2)),
        compute=lambda: _votes(7)[2],
        note="Our copy has lost the lower entry of the binomial coefficient.",
        evidence=Evidence.GARBLED,
    ),
    Heading("Section 2.2.1", chapter=15),
    Claim(
        id="bi-2.2.1-greatest",
        claim="First and last $k$ of greatest importance, for $n = 6$ and $n = 7$",
        printed=Formula("$n/2$ if even; $[n/2]$ and $[n/2] + 1$ if odd", lambda: [3, 3, 3, 4]),
        compute=lambda: [*_best_k(6), *_best_k(7)],
        correction="The text has the tie at odd $n$. It is at even $n$, between $n/2$ and $n/2 + "
        "1$; for odd $n$ the maximum is at $(n + 1)/2$ alone.",
        evidence=Evidence.WORDS,
    ),
    Claim(
        id="bi-2.2.1-smallest",
        claim="Least importance over $k$; parallel; series ($n = 7$)",
        printed=Formula(r"$2 \cdot 2^{-n}$", lambda: [2 * 2**-7] * 3),
        compute=lambda: [_votes(7).min(), *_votes(7)[[0, -1]]],
    ),
    Heading("(2.2.2.4), (2.2.2.5)", chapter=15),
    Claim(
        id="bi-2.2.2-series-parallel",
        claim="Two in series with three in parallel",
        printed=Formula(
            r"$2(2^{-k} - 2^{-n})$; $2 \cdot 2^{-n}$", lambda: [2 * (2**-2 - 2**-5), 2 * 2**-5]
        ),
        compute=lambda: _FIGURE_2.structural_importance()[["a", "c"]],
    ),
    Heading("(3.1.2), (3.2.6)", chapter=15),
    Claim(
        id="bi-3.1.2-derivative",
        claim=f"Importance of $a$ in the bridge {_AT}",
        printed=Formula(r"$E[\delta_j(X)]$", lambda: _mean(_delta("a"))),
        compute=lambda: _importance("a"),
    ),
    Heading("(3.1.3)", chapter=15),
    Claim(
        id="bi-3.1.3-covariance",
        claim=r"Covariance of $X_a$ and $\phi(X)$, same bridge",
        printed=Formula(r"$p_j (1 - p_j) E[\delta_j(X)]$", lambda: 0.9 * 0.1 * _importance("a")),
        compute=lambda: _mean((_STATES["a"].to_numpy() - _P["a"]) * _BRIDGE.works(_STATES)),
    ),
    Heading("(3.2.1), (3.2.4)", chapter=15),
    Claim(
        id="bi-3.2.4-functioning",
        claim="Importance for functioning, same bridge",
        printed=Formula(
            r"$P\{\phi = 1 \mid X_j = 1\} - P\{\phi = 1\}$",
            lambda: _BRIDGE.reliability({**_P, "a": 1}) - _BRIDGE.reliability(_P),
        ),
        compute=lambda: _importance("a", "functioning"),
    ),
    Heading("(3.2.2), (3.2.5)", chapter=15),
    Claim(
        id="bi-3.2.5-failure",
        claim="Importance for failure, same bridge",
        printed=Formula(
            r"$P\{\phi = 0 \mid X_j = 0\} - P\{\phi = 0\}$",
            lambda: _BRIDGE.reliability(_P) - _BRIDGE.reliability({**_P, "a": 0}),
        ),
        compute=lambda: _importance("a", "failure"),
    ),
    Heading("(3.2.4), (3.2.5)", chapter=15),
    Claim(
        id="bi-3.2.4-expectations",
        claim="The same two as means over the states",
        printed=Formula(
            r"$E[(1 - X_j) \delta_j]$; $E[X_j \delta_j]$", lambda: list(map(_mean, _halves()))
        ),
        compute=lambda: [_importance("a", kind) for kind in ("functioning", "failure")],
    ),
    Heading("(3.4.1.1)", chapter=15),
    Claim(
        id="bi-3.4.1.1-vote",
        claim=f"First component of 3 out of 5 {_AT}",
        printed=Formula(
            "Chance that just $k - 1$ others work",
            lambda: _mean(_STATES[list("bcde")].sum(axis=1) == 2),
        ),
        compute=lambda: systems.k_out_of_n(3, *_P).birnbaum_importance(_P)["a"],
        note='The sum over "all permutations" must count each distinct product once.',
    ),
    Heading("(3.4.2.1)", chapter=15),
    Claim(
        id="bi-3.4.2.1-series-parallel",
        claim=f"Two in series with three in parallel {_AT}",
        printed=Formula(
            r"$\prod p_r (1 - \prod q_t) / p_j$; $\prod p_r \prod q_t / q_j$",
            lambda: [0.9 * 0.8 * (1 - 0.3 * 0.4 * 0.5) / 0.9, 0.9 * 0.8 * 0.3 * 0.4 * 0.5 / 0.3],
        ),
        compute=lambda: _FIGURE_2.birnbaum_importance(_P)[["a", "c"]],
    ),
    Heading("(4.2.2)", chapter=15),
    Claim(
        id="bi-4.2.2-chain-rule",
        claim="A 2-out-of-3 module as the middle of the bridge",
        printed=Formula(r"$R_{x_1}(\phi) \, R_{y_1}(\psi)$", _chain_rule),
        compute=_inside_module,
    ),
    Heading("Section 5", chapter=15),
    Claim(
        id="bi-5-steepest",
        claim="Best of 1,023 directions of improvement in the bridge",
        printed=Statement(r"All on the largest $R_j / \lambda_j$"),
        compute=_steepest_is_one_component,
        note=r"It is understood that no $\alpha_j$ is negative.",
    ),
    Heading("Section 6", chapter=16),
    Claim(
        id="bi-6-laws-matter",
        claim="Which of two in series more often stops the system",
        printed=Statement("Importance depends on the life laws as well as the place"),
        compute=_ranking_depends_on_the_laws,
        note="The paper proposes no measure; we use Barlow and Proschan's.",
    ),
)
