import copy
import math
import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from lifetest import systems
from lifetest.systems import k_out_of_n, parallel, series
from oracles.systems import (
    BRIDGE_CUTS,
    BRIDGE_LINKS,
    BRIDGE_PATHS,
    Enumerated,
    connects,
    random_system,
)

BRIDGES = {
    "paths": lambda: systems.from_path_sets(BRIDGE_PATHS),
    "cuts": lambda: systems.from_cut_sets(BRIDGE_CUTS),
    "network": lambda: systems.from_network(BRIDGE_LINKS, "s", "t"),
    "function": lambda: systems.from_function(
        lambda a, b, c, d, e: (a or b) and (d or e) if c else (a and d) or (b and e), list("abcde")
    ),
}


def names(n, prefix="c"):
    return [f"{prefix}{i}" for i in range(n)]


def assert_agrees(system, oracle, rng):
    moderate = dict(zip(oracle.names, rng.random(len(oracle.names)), strict=True))
    extreme = {name: 10 ** -rng.uniform(0, 25) for name in oracle.names}
    certain = {name: rng.choice([0.0, 1.0, 0.3, 1e-20]) for name in oracle.names}
    for q in (moderate, extreme, certain):
        assert_allclose(system.unreliability(q), float(oracle.unreliability(q)), rtol=1e-12)
        assert_allclose(system.birnbaum_importance(q=q), oracle.importance(q), rtol=1e-9)
    for listed, count, expected in (
        (system.minimal_cut_sets, system.count_cut_sets, oracle.cuts()),
        (system.minimal_path_sets, system.count_path_sets, oracle.paths()),
    ):
        assert set(listed()) == expected
        assert count() == len(listed()) == len(expected)
        assert set(listed(max_size=2)) == {members for members in expected if len(members) <= 2}
    assert set(system.irrelevant_components) == set(oracle.names).difference(*oracle.paths())
    states = {name: [name in state for state in oracle.states] for name in oracle.names}
    assert system.works(states).tolist() == [state in oracle.good for state in oracle.states]


@pytest.mark.parametrize("make", BRIDGES.values(), ids=BRIDGES)
def test_bridge(make):
    bridge = make()
    order = list("abdec")
    assert bridge.reliability(0.9) == pytest.approx(0.97848)
    assert_allclose(bridge.birnbaum_importance(0.9)[order], [0.1062] * 4 + [0.0162])
    assert bridge.structural_importance()[order].tolist() == [3 / 8] * 4 + [1 / 8]
    assert_allclose(systems.barlow_proschan_importance(bridge)[order], [7 / 30] * 4 + [1 / 15])
    assert set(bridge.minimal_cut_sets()) == set(map(frozenset, BRIDGE_CUTS))
    assert set(bridge.minimal_path_sets()) == set(map(frozenset, BRIDGE_PATHS))


@pytest.mark.parametrize("seed", range(12))
def test_random_systems_agree_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    for _ in range(10):
        assert_agrees(*random_system(rng, int(rng.integers(2, 10)), int(rng.integers(1, 9))), rng)


@pytest.mark.parametrize("directed", [False, True])
def test_random_networks_agree_with_enumeration(directed):
    rng = np.random.default_rng(3)
    for _ in range(20):
        links = {name: tuple(rng.integers(6, size=2).tolist()) for name in names(6)}
        links |= {"first": (0, 2), "last": (2, 1)}
        system = systems.from_network(links, 0, 1, directed=directed)
        assert system.components == tuple(links)
        assert_agrees(system, Enumerated(links, connects(links, 0, 1, directed)), rng)


def test_weighted_votes_agree_with_enumeration():
    rng = np.random.default_rng(4)
    for _ in range(10):
        weights = dict(zip(names(6), rng.integers(0, 6, 6) + np.eye(6)[0], strict=True))
        vector = np.array(list(weights.values()))
        system = systems.from_function(lambda *x, w=vector: w @ x > w.sum() / 2, list(weights))
        oracle = Enumerated(
            weights, lambda up, w=weights: 2 * sum(map(w.get, up)) > sum(w.values())
        )
        assert_agrees(system, oracle, rng)


@pytest.mark.parametrize("n", range(1, 9))
def test_k_out_of_n_structural_importance(n):
    importance = [k_out_of_n(k, *names(n)).structural_importance() for k in range(1, n + 1)]
    for k, values in enumerate(importance, start=1):
        assert values.tolist() == [math.comb(n - 1, k - 1) / 2 ** (n - 1)] * n
    first = np.array([values.iloc[0] for values in importance])
    best = [(n + 1) // 2] if n % 2 else [n // 2, n // 2 + 1]
    assert (np.flatnonzero(first == first.max()) + 1).tolist() == best


def test_k_out_of_n_reliability_importance():
    p = dict(zip(names(6), np.linspace(0.4, 0.95, 6), strict=True))
    others = names(6)[1:]
    expected = sum(
        math.prod(p[name] if name in up else 1 - p[name] for name in others)
        for up in combinations(others, 3)
    )
    assert k_out_of_n(4, *p).birnbaum_importance(p)["c0"] == pytest.approx(expected)


@pytest.mark.parametrize(("k", "n"), [(1, 4), (2, 5), (4, 9)])
def test_series_with_parallel(k, n):
    system = series(*names(n)[:k], parallel(*names(n)[k:]))
    expected = [2 * (2**-k - 2**-n)] * k + [2 ** (1 - n)] * (n - k)
    assert system.structural_importance().tolist() == expected
    p = np.linspace(0.5, 0.9, n)
    chain, spares = p[:k].prod(), (1 - p[k:]).prod()
    assert_allclose(
        system.birnbaum_importance(pd.Series(p, names(n))),
        [*(chain * (1 - spares) / p[:k]), *(chain * spares / (1 - p[k:]))],
    )


def test_importance_for_functioning_and_for_failure():
    bridge, p = BRIDGES["paths"](), dict(zip("abcde", (0.9, 0.8, 0.7, 0.6, 0.5), strict=True))
    rise = bridge.reliability(p | {"b": 1}) - bridge.reliability(p)
    fall = bridge.reliability(p) - bridge.reliability(p | {"b": 0})
    assert bridge.birnbaum_importance(p, kind="functioning")["b"] == pytest.approx(rise)
    assert bridge.birnbaum_importance(p, kind="failure")["b"] == pytest.approx(fall)
    assert bridge.structural_importance(kind="failure")["c"] == 1 / 16


def test_modules_and_the_chain_rule():
    outer, module = BRIDGES["paths"](), k_out_of_n(2, "x", "y", "z")
    whole = outer.replace({"c": module})
    assert whole.modules() == [frozenset("xyz")]
    p = dict.fromkeys("abde", 0.8) | {"c": module.reliability(0.8)}
    expected = outer.birnbaum_importance(p)["c"] * module.birnbaum_importance(0.8)["x"]
    assert whole.birnbaum_importance(0.8)["x"] == pytest.approx(expected)


def test_interleaved_cut_sets_fall_into_modules():
    cuts = [[f"{a}{i}", f"{b}{i}"] for a, b in ("xy", "yz", "xz") for i in range(60)]
    system = systems.from_cut_sets(cuts)
    assert set(system.modules()) == {frozenset(f"{c}{i}" for c in "xyz") for i in range(60)}
    assert system.reliability(0.9) == pytest.approx(0.972**60)


@given(st.permutations(BRIDGE_PATHS), st.lists(st.floats(0, 1), min_size=5, max_size=5))
def test_order_is_immaterial_and_cuts_are_dual_to_paths(paths, values):
    p = dict(zip("abcde", values, strict=True))
    expected = BRIDGES["network"]().reliability(p)
    assert systems.from_path_sets(paths).reliability(p) == pytest.approx(expected)
    assert systems.from_cut_sets(paths).unreliability(p) == pytest.approx(expected)


def test_arrays_are_cases():
    bridge = BRIDGES["network"]()
    frame = pd.DataFrame(np.random.default_rng(0).random((3, 5)), list("xyz"), list("edcba"))
    before = frame.copy()
    table = bridge.birnbaum_importance(frame)
    for label, row in frame.iterrows():
        assert_allclose(table.loc[label], bridge.birnbaum_importance(row))
    assert frame.equals(before)
    grid = bridge.reliability(dict.fromkeys("abc", 0.9) | {"d": [[0.1], [0.9]], "e": [0, 0.5, 0.9]})
    assert grid.shape == (2, 3)
    assert grid[1, 2] == pytest.approx(0.97848)
    assert bridge.reliability(np.array([])).shape == (0,)


def test_life_is_the_best_path():
    times = pd.DataFrame(np.random.default_rng(1).exponential(size=(50, 5)), columns=list("abcde"))
    expected = np.max([times[path].min(axis=1) for path in BRIDGE_PATHS], axis=0)
    for make in BRIDGES.values():
        assert make().life(times).tolist() == expected.tolist()


def test_copies_work():
    bridge = BRIDGES["network"]()
    for twin in (copy.deepcopy(bridge), pickle.loads(pickle.dumps(bridge))):
        assert twin.components == bridge.components
        assert twin.reliability(0.9) == pytest.approx(0.97848)


PAIR = series("a", "b")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (series, "at least one part"),
        (lambda: series(["a", "b"]), "Unpack"),
        (lambda: parallel("a", 2), "non-empty string"),
        (lambda: k_out_of_n(3, "a", "b"), "at most 2"),
        (lambda: k_out_of_n(0, "a", "b"), "at least 1"),
        (lambda: systems.System("a"), "Make a System"),
        (lambda: systems.from_path_sets(["ab", "c"]), r"path_sets\[0\] must be a list"),
        (lambda: systems.from_cut_sets([["a"], []]), r"cut_sets\[1\] is empty"),
        (lambda: systems.from_function(lambda a, b: a != b, ["a", "b"]), "repairing 'a' stops"),
        (lambda: systems.from_function(lambda a: 1, ["a"]), "always works"),
        (lambda: systems.from_function(lambda a, b: a + b, ["a", "b"]), r"\(1, 1\) is 2"),
        (lambda: systems.from_function(lambda x: x[0], ["a", "b"]), "must take 2 states"),
        (lambda: systems.from_function(lambda *x: np.array(x), ["a", "b"]), "must be 0, 1"),
        (lambda: systems.from_network({"a": (1, ([],))}, 1, 2), "pair of junctions"),
        (lambda: systems.from_network({"a": (1, 2)}, np.array([1, 2]), 2), "source is"),
        (lambda: systems.from_function(max, ["a", "a"]), "distinct"),
        (lambda: systems.from_function(max, names(21)), "at most 20"),
        (lambda: systems.from_network(BRIDGE_LINKS, "s", "T"), "target is 'T'"),
        (lambda: systems.from_network(BRIDGE_LINKS, "s", "s"), "must differ"),
        (lambda: systems.from_network(BRIDGE_LINKS, "t", "s", directed=True), "No route"),
        (lambda: systems.from_network({"a": (1, 1), "b": (2, 3)}, 1, 3), "No route"),
        (lambda: systems.from_network({"a": (1, 2, 3)}, 1, 2), "pair of junctions"),
        (lambda: PAIR.reliability(90), "from 0 to 1; got 90"),
        (lambda: PAIR.reliability("0.9"), "must be a probability"),
        (lambda: PAIR.reliability({"a": 0.9}), "no value for 'b'"),
        (lambda: PAIR.reliability({"a": 1, "b": 1, "B": 0}), "names 'B'"),
        (lambda: PAIR.reliability(pd.Series(1.0, list("aab"))), "twice"),
        (lambda: PAIR.unreliability({"a": 0, "b": [0, np.nan]}), r"q\['b'\]\[1\]"),
        (lambda: PAIR.reliability({"a": [0, 1], "b": [0, 1, 1]}), "do not broadcast"),
        (PAIR.birnbaum_importance, "either p"),
        (lambda: PAIR.birnbaum_importance(0.5, q=0.5), "either p"),
        (lambda: PAIR.birnbaum_importance(0.5, kind="both"), "kind must be"),
        (lambda: PAIR.birnbaum_importance(np.eye(2)), "flat arrays"),
        (lambda: PAIR.works(0.5), "1 or True"),
        (lambda: PAIR.life({"a": 1, "b": -1}), "zero or more"),
        (lambda: PAIR.replace({"c": "d"}), "names 'c'"),
        (lambda: PAIR.minimal_cut_sets(max_size=0), "max_size"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
