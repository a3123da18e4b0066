"""Spacings tests of a sample that was stopped at a fixed time."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import lifetest as lt
from lifetest.exponentiality import null_laws
from monte_carlo import assert_rate

ex = lt.exponentiality


@pytest.mark.filterwarnings("ignore:.*after the last failure")  # one sample in a thousand
def test_size_where_the_fixed_count_law_fails():
    draw = lt.survival.censored_draws(stats.expon(), 30, stop_time=stats.expon.isf(0.3))
    rng, count = np.random.default_rng(1), 3000
    samples = [lt.Sample(*pair) for pair in zip(*draw(rng, count), strict=True)]
    default = np.mean([ex.ttt_test(s, n_resamples=19, rng=rng).pvalue <= 0.05 for s in samples])
    fixed_count = np.mean([ex.ttt_test(s, method="exact").pvalue <= 0.05 for s in samples])
    assert_rate(default, 0.05, count)
    assert fixed_count > 0.06


@pytest.mark.parametrize(
    "test", [ex.spacings_test, ex.proschan_pyke_test, ex.ttt_ks_test, ex.bathtub_test]
)
def test_every_spacings_test_is_near_its_fixed_count_form(test):
    hours = lt.datasets.tractor_brakes().times
    sample = lt.Sample(np.minimum(hours, 1000), hours <= 1000)
    assert test(sample).pvalue == pytest.approx(test(sample, method="exact").pvalue, abs=0.05)


@pytest.mark.parametrize("failures", [[1, 2], [1, 2, 4], [0, 3, 4.9]])
def test_very_few_failures(failures):
    sample = lt.Sample([*failures, 5, 5], [1] * len(failures) + [0, 0])
    lower, upper = (ex.ttt_test(sample, alternative=side).pvalue for side in ("dfr", "ifr"))
    assert lower + upper == pytest.approx(1, abs=1e-3)


def test_own_weights_bring_a_warning():
    sample = lt.Sample([1, 2, 4, 5, 5], [1, 1, 1, 0, 0])
    with pytest.warns(UserWarning, match="stopped at a fixed time"):
        assert ex.ttt_test(sample, weights=[1, 2]).method == "exact"


@pytest.mark.parametrize("failures", [[1, 4], [1, 2, 2.5, 3, 4]])
def test_the_bootstrap_fails_at_the_estimated_rate(failures):
    n, r, size = 12, len(failures), 20_000
    sample = lt.Sample([*failures] + [5] * (n - r), [1] * r + [0] * (n - r))
    spy = SimpleNamespace(null_law=lambda _, sampler: sampler(np.random.default_rng(1), size))
    _, counts = null_laws.bootstrap(sample, null_laws.Simulation(np.sum, sample.n_failures), spy)
    law, fewest = stats.binom(n, stats.expon.cdf(5 * r / (sum(failures) + 5 * (n - r)))), min(r, 3)
    assert counts.min() == fewest
    assert_rate(np.mean(counts > r), law.sf(r) / law.sf(fewest - 1), size)
