"""How often each side of the prediction interval of `decisions.forecast` misses, in per cent.

Run ``python tests/benchmarks/forecast_limits.py [samples]``. Given a simulated sample, the chance
of a miss is found from the true law, which is more precise than drawing one future.
"""

import sys

import numpy as np
from scipy import stats

import lifetest as lt
from lifetest.calibration.decisions import Fleet

COHORTS = (0.05, 0.1, 0.15, 0.2)
SETTINGS = {
    "one cohort, 5 failures, long horizon": (Fleet((0.1,), 0.2), 500),
    "one cohort, 5 failures, short horizon": (Fleet((0.1,), 0.02), 500),
    "one cohort, 3 failures, exponential": (
        Fleet((0.01,), 0.5, 0, "exponential", stats.expon()),
        300,
    ),
    "four cohorts, 10 failures, long horizon": (Fleet(COHORTS, 0.3), 540),
    "four cohorts, 100 failures, short horizon": (Fleet(COHORTS, 0.05), 5400),
    "three inspections, 15 failures": (Fleet((0.2,), 0.2, 3), 380),
    "lognormal cohorts, 10 failures": (Fleet(COHORTS, 0.3, 0, "lognormal", stats.lognorm(1)), 440),
    "falling rate, 40 units, 20 failures": (Fleet((0.6,), 2, law=stats.weibull_min(0.7)), 40),
}


def misses(fleet, lives, rng):
    """Return the chances of a count below and above the interval, then those of the plug-in one."""
    sample, _ = fleet.today(lives)
    try:
        fit = lt.fitting.fit(sample, fleet.family, resolution=0)
        law = fit.law
    except ValueError:
        return [np.nan] * 4
    rows = sample.rows
    ages, counts = rows.low[~rows.failed], rows.counts[~rows.failed]
    chances = 1 - fleet.law.sf(ages + fleet.horizon) / fleet.law.sf(ages)
    futures = rng.binomial(counts, chances, (200, ages.size)).sum(axis=1)
    found = []
    for basis in (fit, law):
        low, high = lt.decisions.forecast(
            basis, sample, fleet.horizon, replaced=False
        ).prediction_interval()
        found += [np.mean(futures < low), np.mean(futures > high)]
    return found


if __name__ == "__main__":
    size = int(sys.argv[1]) if len(sys.argv) > 1 else 600
    print(f"{'':45} below above | plug-in   | s.e. | no fit")
    for name, (fleet, n) in SETTINGS.items():
        rng = np.random.default_rng(27)
        lives = fleet.law.rvs((size, n), random_state=rng)
        found = 100 * np.array([misses(fleet, x, rng) for x in lives])
        rates = " ".join(f"{rate:5.1f}" for rate in np.nanmean(found, axis=0))
        error = np.nanstd(found[:, :2], axis=0).max() / np.sqrt(size)
        print(f"{name:45} {rates}  {error:.1f}  {np.isnan(found[:, 0]).sum()}", flush=True)
