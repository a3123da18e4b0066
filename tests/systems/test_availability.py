"""Markov chains and independent repair, against closed forms and 120-digit arithmetic."""

import math
from itertools import product

import mpmath
import numpy as np
import pytest
from scipy import stats

from lifetest.systems import Markov, Repairable, from_network, k_out_of_n, parallel, series
from oracles.systems import BRIDGE_LINKS

PAIR = {
    ("both", "one"): 0.002,
    ("one", "both"): 0.05,
    ("one", "none"): 0.001,
    ("none", "one"): 0.05,
}
UP = ["both", "one"]


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


def test_a_pair_with_one_crew_and_with_two():
    pair = Markov(PAIR, up=UP, start="both")
    assert pair.unavailability() == close(7.686395e-4, 1e-6)
    assert pair.availability([0, 24]) == close([1, 0.9997353], 1e-7)
    assert pair.mttf == close((3 * 0.001 + 0.05) / (2 * 0.001**2))
    assert pair.reliability(5000) == close(0.8285314, 1e-7)
    assert pair.long_run["one"] == close(0.04 / 1.0408)
    assert Markov(PAIR | {("none", "one"): 0.1}, UP).unavailability() == close(1 / 51**2)


@pytest.mark.parametrize("seed", range(2))
def test_stiff_chains_keep_their_relative_accuracy(seed):
    rng, n = np.random.default_rng(seed), 5
    rates = {(i, i + 1): 10 ** rng.uniform(-9, -6) for i in range(n - 1)}
    rates |= {(i, j): 10 ** rng.uniform(-1, 3) for i in range(n) for j in range(i)}
    chain = Markov(rates, up=range(n - 1))
    with mpmath.workdps(120):
        q = mpmath.zeros(n)
        for (i, j), rate in rates.items():
            q[i, j] = rate
            q[i, i] -= rate
        times = [1e-4, 1, 50, 1e4, 1e9, chain.mttf, 8 * chain.mttf]
        down = [float(mpmath.expm(q * t)[0, n - 1]) for t in times]
        mttf = mpmath.lu_solve(-q[: n - 1, : n - 1], mpmath.ones(n - 1, 1))[0]
        q[n - 1, :] = mpmath.zeros(1, n)
        failed = np.array([float(mpmath.expm(q * t)[0, n - 1]) for t in times])
    assert chain.unavailability() == close(down[-1], 1e-12)
    assert chain.mttf == close(float(mttf), 1e-12)
    assert chain.unavailability(times) == close(down, 1e-7)
    assert chain.unreliability(times) == close(failed, 1e-7)
    assert chain.reliability(times[-1]) == close(1 - failed[-1], 1e-7)


def test_a_large_grid_is_two_independent_binomial_counts():
    n, fail, mend = 24, (1e-7, 1e-4), (10.0, 1e-3)
    rates = {}
    for state, axis in product(product(range(n + 1), repeat=2), (0, 1)):
        for step, rate in ((1, (n - state[axis]) * fail[axis]), (-1, state[axis] * mend[axis])):
            if rate:
                rates[state, tuple(k + step * (i == axis) for i, k in enumerate(state))] = rate
    chain = Markov(rates, up=list(product(range(3), range(20))))
    times = np.array([0.1, 300, 2000, 1e9])
    a, b = (f / (f + m) * -np.expm1(-(f + m) * times) for f, m in zip(fail, mend, strict=True))
    expected = stats.binom.sf(2, n, a) + stats.binom.sf(19, n, b)
    assert chain.unavailability(times) == close(expected, 1e-7)
    assert chain.unavailability() == close(expected[-1])


def test_a_start_that_is_too_unlikely_for_a_float():
    n = 2000
    rates = {(k, k + 1): n - k for k in range(n)} | {(k + 1, k): k + 1 for k in range(n)}
    assert Markov(rates, up=range(1200)).unavailability() == close(stats.binom.sf(1199, n, 0.5))


def test_chains_that_end():
    ending = Markov({("up", "down"): 0.5}, up=["up"])
    assert (ending.availability(), ending.mttf) == (0, 2)
    assert ending.reliability(100) == close(math.exp(-50))
    forked = Markov({("new", "safe"): 3, ("new", "lost"): 1}, up=["new", "safe"])
    assert (forked.mttf, forked.reliability(1e9)) == (math.inf, close(0.75))
    with pytest.raises(ValueError, match=r"long-run.*('safe', 'lost'|'lost', 'safe')"):
        forked.availability()
    broken = Markov(PAIR, up=UP, start="none")
    assert (broken.mttf, broken.reliability(1), broken.availability(0)) == (0, 0, 0)


@pytest.mark.parametrize(
    ("rates", "options", "message"),
    [
        (PAIR | {("one", "none"): -1}, {}, r"\('one', 'none'\) is negative"),
        (PAIR | {("one", "none"): math.nan}, {}, r"\('one', 'none'\) must be a finite"),
        (PAIR | {("one", "none"): 0}, {}, "'none' cannot be reached"),
        (PAIR | {("non", "one"): 1}, {}, "'non' cannot be reached"),
        (PAIR | {("one", "one"): 1}, {}, "two different states"),
        (PAIR, {"up": ["both", "1"]}, "up names '1'"),
        (PAIR, {"up": "both"}, "list of the states"),
        (PAIR, {"up": set(UP)}, "Give start"),
        (PAIR, {"start": "two"}, "start names 'two'"),
        (np.eye(2), {}, "map each move"),
    ],
)
def test_a_bad_chain_is_refused_by_name(rates, options, message):
    with pytest.raises(ValueError, match=message):
        Markov(rates, **{"up": UP} | options)


def test_independent_repair_agrees_with_the_chain_of_all_states():
    bridge = from_network(BRIDGE_LINKS, "s", "t")
    names, lives, repairs = bridge.components, [1e3, 2e5, 50, 7e6, 900], [2, 0.1, 30, 8, 1]
    states = list(product((1, 0), repeat=5))
    rates = {
        (x, (*x[:i], 1 - x[i], *x[i + 1 :])): 1 / (lives if x[i] else repairs)[i]
        for x, i in product(states, range(5))
    }
    up = [x for x in states if bridge.works(dict(zip(names, x, strict=True)))]
    chain = Markov(rates, up)
    mttf, mttr = (dict(zip(names, means, strict=True)) for means in (lives, repairs))
    plant = Repairable(bridge, mttf=mttf, mttr=mttr)
    for t in (None, [0, 0.01, 5, 1e6]):
        assert plant.unavailability(t) == close(chain.unavailability(t), 1e-7)
        assert plant.availability(t) == close(chain.availability(t))
    flow = sum(chain.long_run[x] * r for (x, y), r in rates.items() if x in up and y not in up)
    assert plant.failure_frequency == close(flow)
    assert plant.mean_down_time == close(chain.unavailability() / flow)


def test_criticality_is_the_downtime_that_instant_repair_removes():
    system, mttr = series("a", k_out_of_n(2, "b", "c", "d")), {"a": 1, "b": 40, "c": 9, "d": 20}
    plant, quick = (Repairable(system, mttf=500, mttr=mttr | more) for more in ({}, {"b": 0}))
    for t in (None, 10):
        saved = 1 - quick.unavailability(t) / plant.unavailability(t)
        assert plant.importance(t).loc["b", "criticality"] == close(saved)


def test_bad_means_and_times_are_refused_by_name():
    pair = parallel("a", "b")
    with pytest.raises(ValueError, match="mttf has no value for 'b'"):
        Repairable(pair, mttf={"a": 1}, mttr=1)
    with pytest.raises(ValueError, match=r"mttr\['b'\] must be"):
        Repairable(pair, mttf=1, mttr={"a": 1, "b": -1})
    for model in (Repairable(pair, mttf=9, mttr=1), Markov(PAIR, UP)):
        with pytest.raises(ValueError, match=r"t\[1\] must be"):
            model.availability([1, -1])


@pytest.mark.parametrize("up", [{1: True, 0: False}, [True, False], np.array([True, False])])
def test_a_mask_is_not_taken_for_the_states_one_and_zero(up):
    with pytest.raises(ValueError, match="list of the states"):
        Markov({(1, 0): 1, (0, 1): 2}, up=up)
    assert Markov({(True, False): 1, (False, True): 2}, up=[True]).availability() == close(2 / 3)


@pytest.mark.parametrize("n", [3, 50, 3000])
@pytest.mark.parametrize("trap", [{}, {("safe", "idle"): 1, ("idle", "safe"): 2}])
def test_a_remote_chance_of_never_failing_makes_the_mean_infinite(n, trap):
    rates = {(i, i + 1): 1e-3 for i in range(n)} | {(i + 1, i): 1 for i in range(n)}
    rates |= {(0, "down"): 1, (n, "safe"): 1} | trap
    up = [state for state in dict.fromkeys(to for _, to in rates) if state != "down"]
    assert Markov(rates, up, start=0).mttf == np.inf
