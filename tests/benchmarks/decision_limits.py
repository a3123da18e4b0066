"""How often a fit's 95% stock of spares runs out, and its limits for the best age miss.

Run ``python tests/benchmarks/decision_limits.py [samples]``. Given a simulated test, the chance of
running out is found from the true law, which is more precise than drawing one future.
"""

import sys

import numpy as np
from scipy import stats

from lifetest.calibration.decisions import fit_to_test
from lifetest.decisions import replacement_age, spares
from lifetest.fitting import NoEstimateError

# The Weibull shape, the units on test and the share that fails; then the places in the fleet, half
# of them new and half of median age, and the horizon in median lives.
STOCKS = [
    (2, 10, 0.5, 40, 3),
    (0.6, 40, 0.5, 10, 5),
    (8, 15, 0.99, 200, 2.5),
    (1.5, 200, 0.05, 10_000, 0.5),
]
# The same three, and the cost of a failure over that of a planned replacement.
AGES = [(3, 10, 0.5, 5), (1.5, 100, 0.2, 10), (6, 15, 0.99, 2), (1, 30, 0.7, 5)]


def fits(law, n, share, count):
    rng = np.random.default_rng(28)
    for _ in range(count):
        try:
            yield fit_to_test(rng, law, n, share)
        except NoEstimateError:
            continue


def show(design, wrong):
    wrong = 100 * np.array(wrong, dtype=float)
    errors = wrong.std(axis=0) / np.sqrt(len(wrong))
    print(design, wrong.mean(axis=0).round(1), "s.e.", errors.round(1), flush=True)


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    print("The stock runs out: from the fit, and from its law taken as exact")
    for shape, n, share, places, lives in STOCKS:
        law = stats.weibull_min(shape)
        fleet = {"ages": [0, law.median()], "horizon": lives * law.median()}
        fleet["counts"] = [places // 2] * 2
        truth = spares(law, **fleet)
        wrong = [
            [1 - truth.probability(spares(basis, **fleet).stock()) for basis in (fit, fit.law)]
            for fit in fits(law, n, share, count)
        ]
        show((shape, n, share, places, lives), wrong)
    print("The best age: lower limit too high, upper limit too low, upper limit infinite")
    for shape, n, share, cost in AGES:
        law = stats.weibull_min(shape)
        best = replacement_age(law, 1, cost).age
        limits = (
            replacement_age(f, 1, cost).confidence_interval() for f in fits(law, n, share, count)
        )
        show((shape, n, share, cost), [[a > best, b < best, b == np.inf] for a, b in limits])
