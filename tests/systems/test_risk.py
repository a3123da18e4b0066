"""Criticality, Fussell-Vesely and the risk worths."""

import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from lifetest import systems
from lifetest.systems import diagrams, k_out_of_n, parallel, risk, series
from oracles.systems import BRIDGE_LINKS, Enumerated, connects, random_system

COLUMNS = ["birnbaum", "criticality", "fussell_vesely", "achievement_worth", "reduction_worth"]
BRIDGE = systems.from_network(BRIDGE_LINKS, "s", "t")


def test_the_tank_beside_a_common_cause_group():
    tree = systems.read_open_psa(Path(__file__).with_name("trees") / "beta_factor.xml")
    table = tree.system.importance(q=tree.failure_probabilities)
    assert list(table) == COLUMNS
    assert_allclose(table.loc["tank"], [0.997042, 0.252067, 0.252815, 252.815, 1.33702], rtol=4e-6)


@pytest.mark.parametrize("decades", [1, 35])
@pytest.mark.parametrize("seed", range(30))
def test_against_the_definitions_in_exact_fractions(seed, decades):
    rng = np.random.default_rng(seed)
    system, oracle = random_system(rng)
    q = {name: 10 ** -rng.uniform(0, decades) for name in system.components}
    assert_allclose(system.importance(q=q), oracle.risk_measures(q), rtol=1e-9)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([0, 1, 0.5, 1e-40]), min_size=5, max_size=5))
def test_components_that_are_certain(values):
    q = dict(zip(BRIDGE.components, values, strict=True))
    oracle = Enumerated(BRIDGE.components, connects(BRIDGE_LINKS, "s", "t"))
    if oracle.unreliability(q) == 0:
        with pytest.raises(ValueError, match="chance of failing is 0"):
            BRIDGE.importance(q=q)
    else:
        assert_allclose(BRIDGE.importance(q=q), oracle.risk_measures(q), rtol=1e-9)


def test_reduction_worth_of_a_component_that_carries_nearly_all_the_risk():
    table = series("a", "b").importance(q={"a": 0.1, "b": 1e-30})
    assert table.loc["a", "reduction_worth"] == pytest.approx(1e29)
    assert parallel("a", "b").importance(0.9)["reduction_worth"].tolist() == [math.inf] * 2


def test_a_large_vote():
    table = k_out_of_n(200, *map(str, range(400))).importance(q=0.1)
    expected = 0.1 * stats.binom.sf(199, 399, 0.1) / stats.binom.sf(200, 400, 0.1)
    assert_allclose(table["fussell_vesely"], expected, rtol=1e-9)


@pytest.mark.parametrize("limit", ["_MOST_DIAGRAM", "_MOST_FAMILY", "_MOST_STEPS", "_MOST_MADE"])
def test_too_costly_says_so_and_gives_the_rest(monkeypatch, limit):
    system = series("intake", BRIDGE)
    exact = system.importance(q=0.1)
    monkeypatch.setattr(risk, limit, -1)
    monkeypatch.setattr(risk, "_BATCH_NODES", -1)
    with pytest.warns(UserWarning, match=r"too costly for [45] of the 6.*=True") as caught:
        table = system.importance(q=0.1)
    assert caught[0].filename == __file__
    assert table.drop(columns="fussell_vesely").notna().all(axis=None)
    assert_allclose(table.fillna(exact), exact)
    assert table.loc["intake"].notna().all()
    assert_allclose(system.importance(q=0.1, fussell_vesely=True), exact)
    assert "fussell_vesely" not in system.importance(q=0.1, fussell_vesely=False)


def test_the_node_limit_leaves_the_other_measures(monkeypatch):
    rng = np.random.default_rng(0)
    system = systems.from_cut_sets([[f"c{i}" for i in rng.choice(20, 3)] for _ in range(40)])
    exact = system.importance(q=0.1)
    monkeypatch.setattr(diagrams, "NODE_LIMIT", 50)
    with pytest.warns(UserWarning, match="pass the limit"):
        table = system.importance(q=0.1, fussell_vesely=True)
    assert_allclose(table.fillna(exact), exact)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "Give either p"),
        ({"p": 0.9, "q": 0.1}, "Give either p"),
        ({"q": [0.1] * 5}, "one number for each component"),
        ({"q": 1e-200}, "ratios to it"),
        ({"q": 0.1, "fussell_vesely": "yes"}, "'auto', True or False"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        BRIDGE.importance(**arguments)
