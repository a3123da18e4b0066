import numpy as np
import pytest
from scipy import stats

import lifetest as lt
from lifetest.repairs import diagnostics


def history(ages, end):
    rows = [(i, age, True) for i, own in enumerate(ages) for age in own]
    rows += [(i, end, False) for i in range(len(ages))]
    return lt.repairs.History(*zip(*rows, strict=True))


def test_the_fit_of_the_power_law_is_judged_by_kolmogorov():
    ages = 100 * np.random.default_rng(1).beta(2, 2, (8, 5))
    law = lt.repairs.fit(history(ages, 100))
    peer = stats.kstest((ages.ravel() / 100) ** law.shape, "uniform", method="asymp")
    assert diagnostics.fit_pvalue(law, 0) == pytest.approx(peer.pvalue)
    assert diagnostics.fit_pvalue(law, 10) > peer.pvalue


def test_two_groups_of_systems_against_every_way_to_split_them():
    counts = np.array([1, 2, 2, 4, 3, 5, 6, 8])
    log = history([np.linspace(1, 9, count) for count in counts], 10)
    peer = stats.permutation_test([counts[:4], counts[4:]], lambda a, b: a.mean() - b.mean())
    found = diagnostics.condition_pvalue(log, np.repeat([[0.0], [1.0]], 4, axis=0), 1)
    assert found == pytest.approx(peer.pvalue, abs=4 * np.sqrt(peer.pvalue / 4999))


def test_a_step_is_coarse_once_it_moves_laplaces_statistic_by_a_quarter():
    # 48 repairs in records of 100: the sum of the ages has a standard deviation of 200.
    counts, ends = np.ones(48, dtype=int), np.full(48, 100.0)
    assert not diagnostics.is_coarse(2.0, counts, ends)
    assert diagnostics.is_coarse(2.1, counts, ends)
