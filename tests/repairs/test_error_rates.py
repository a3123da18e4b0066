"""The allowances in the limits of a mean count do what they are there for."""

import numpy as np
import pytest
from scipy import stats

from lifetest.repairs import History, dispersion, mean_cumulative, trend_test
from monte_carlo import assert_rate


@pytest.mark.parametrize("count", [6, 12, 40])
def test_poisson_limits_err_at_most_three_and_a_half_per_cent(count):
    # A limit errs most often for a true mean that lies just beyond it.
    history = History([1] * count, np.arange(1, count + 1), [1] * count, end=50)
    low, high = mean_cumulative(history).confidence_interval(50, variance="poisson")
    worst = [stats.poisson.sf(count - 1, low), stats.poisson.cdf(count, high)]
    assert worst == pytest.approx([0.03, 0.03], abs=0.005)


def test_the_upper_limit_allows_for_a_long_tail_of_bad_systems():
    rng, fleets, systems = np.random.default_rng(1), 20_000, 40
    counts = rng.poisson(5 * rng.lognormal(-np.log(2) / 2, np.log(2) ** 0.5, (fleets, systems)))
    totals, ratios = counts.sum(axis=1), counts.var(axis=1, ddof=1) / counts.mean(axis=1)
    law = dispersion.spread(totals, ratios, systems - 1, 0.025).for_upper_limit()
    totals = totals + dispersion.ADDED[1]
    limits = totals / systems * law.quantile(totals, 0.975)
    assert_rate(np.mean(limits < 5), 0.035, fleets, at_most=True)


def test_five_systems_are_too_few_for_changes_of_sign():
    # All five leaning one way would give a two-sided p-value of 2 / 32.
    for systems, variance in [(5, "gaps"), (6, "between systems")]:
        history = History(range(systems), [9] * systems, [1] * systems, end=10)
        assert variance in trend_test(history).name
