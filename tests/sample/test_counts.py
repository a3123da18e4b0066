"""Counted rows give what repeated rows give, at the cost of the rows."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lifetest as lt
from lifetest.exponential.arguments import at_risk_before
from lifetest.sample import risk_table
from lifetest.sample.exposure import Exposure, time_beyond

pytestmark = pytest.mark.filterwarnings("ignore")

E, S, H = lt.exponentiality, lt.survival, lt.hazard
AGES = np.arange(0.25, 12, 0.5)
ROWS = st.lists(
    st.tuples(st.sampled_from([0, 0, 1, 2.5]), st.integers(1, 8), st.booleans(), st.integers(1, 5)),
    min_size=1,
    max_size=10,
)
PROCEDURES = {
    "risk table": risk_table,
    "Kaplan-Meier": lambda s: S.kaplan_meier(s).confidence_interval(AGES),
    "spread": lambda s: S.kaplan_meier(s, resolution=0.5, rounding="nearest").sf(AGES),
    "Nelson-Aalen": lambda s: S.nelson_aalen(s).confidence_interval(AGES),
    "censoring": lambda s: S.censoring_curve(s).sf(AGES),
    "band": lambda s: S.kaplan_meier(s).confidence_band(n_resamples=39).limits(AGES),
    "monotone": lambda s: H.monotone_rate(s).rate(AGES),
    "bathtub": lambda s: H.bathtub_rate(s).rate(AGES),
    "window": lambda s: H.window_rate(s).confidence_interval(AGES),
    "inspection": lambda s: H.inspection_rate(s, edges=[4]).rate(AGES),
    "observed rates": lambda s: np.concatenate(lt.intensity.observed_rates(s)),
    "positions": lt.weibull.plotting_positions,
    "spacings": E.normalised_spacings,
}


def both(rows):
    entry, length, failed, counts = np.transpose(rows)
    repeated = [np.repeat(x, counts.astype(int))[::-1] for x in (entry + length, failed, entry)]
    counted = lt.Sample(entry + length, failed, entry=entry, counts=counts)
    return counted, lt.Sample(*repeated[:2], entry=repeated[2])


@settings(max_examples=30)
@given(ROWS)
def test_counts_agree_with_repeated_rows(rows):
    counted, repeated = both(rows)
    for name, procedure in PROCEDURES.items():
        try:
            expected = np.array(procedure(repeated))
        except ValueError:
            with pytest.raises(ValueError, match=r"\w"):
                procedure(counted)
        else:
            assert np.array(procedure(counted)) == pytest.approx(expected, nan_ok=True), name


@settings(max_examples=60)
@given(ROWS)
def test_time_on_test_is_the_sum_over_the_units(rows):
    counted, repeated = both(rows)
    start, end = repeated.rows.entry, repeated.times
    exposure, edges = Exposure.of_sample(counted), np.array([0.5, 2, 2.75, 6, 20])
    lived = np.clip(end[:, None], 0, edges) - np.clip(start[:, None], 0, edges)
    assert exposure.within(edges) == pytest.approx(np.diff(lived.sum(axis=0)))
    assert exposure.integrate(np.square) == pytest.approx(np.sum(end**2 - start**2))
    assert time_beyond(counted, 2) == pytest.approx(np.sum(lived[:, -1] - lived[:, 1]))
    watched = [np.sum((start < t) & (t < end)) for t in AGES[end.min() > AGES]]
    assert at_risk_before(counted, end.min()) == (min(watched), max(watched))


@pytest.mark.parametrize("name", sorted(set(PROCEDURES) - {"spread", "spacings"}))
def test_ten_billion_units_in_fifty_rows(name):
    ages = np.tile(np.arange(1, 26) / 2, 2)
    counts = np.r_[np.full(25, 10**7), np.full(25, 4 * 10**8)]
    result = PROCEDURES[name](lt.Sample(ages, np.arange(50) < 25, counts=counts))
    assert np.isfinite(result).all()


def test_spacings_cost_what_the_failures_cost():
    sample = lt.Sample([1, 3, 4, 4.5], [1, 1, 1, 0], counts=[1, 1, 1, 10**9])
    assert E.normalised_spacings(sample).tolist() == [10**9 + 3, 2 * 10**9 + 4, 10**9 + 1]
    assert E.ttt_test(sample, resolution=0.5, n_resamples=99).n_censored == 10**9


def test_a_simulated_band_keeps_the_limit():
    curve = S.kaplan_meier(lt.Sample([1, 2, 3], counts=[10**9] * 3))
    with pytest.raises(ValueError, match="limit of 10,000,000"):
        curve.confidence_band(method="monte-carlo")
