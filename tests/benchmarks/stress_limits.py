"""How often a regression's limits miss on each side, and its tests reject, in per cent.

Run ``python tests/benchmarks/stress_limits.py [samples]``. `lifetest.calibration.stress` describes
the experiments. "Low" is the share of lower limits that are too high.
"""

import sys

import numpy as np
from scipy import stats

import lifetest as lt
from lifetest.calibration import fits
from lifetest.calibration.stress import SIGMA, SLOPE, Experiment
from lifetest.likelihood.profile import Quantity

EXPERIMENTS = [
    (Experiment("weibull"), 15),
    (Experiment("weibull", 0.5), 15),
    (Experiment("weibull", 0.1), 15),
    (Experiment("lognormal"), 15),
    (Experiment("lognormal", 0.5), 15),
    (Experiment("lognormal", 0.1), 15),
]


def root(model, name):
    """Return the modified root at the truth. A 95% limit misses if it passes 1.96 in size."""
    use = {"stress": 0.0}
    profile, targets = fits._targets(model.at(use), 1 / SIGMA)
    if name == "slope":
        return profile.root(Quantity("contrast", model._x({"stress": 1.0}) - model._x(use)), SLOPE)
    target, sign = (targets["shape"], -1) if name == "sigma" else (targets[name], 1)
    return sign * profile.root(target.quantity, target.value)


def pvalue(test, model):
    try:
        return test(model).pvalue
    except lt.fitting.NoEstimateError:
        return 1.0


if __name__ == "__main__":
    size = int(sys.argv[1]) if len(sys.argv) > 1 else 2000
    for experiment, n in EXPERIMENTS:
        models = []
        for times, failed in zip(
            *experiment.sampler(n)(np.random.default_rng(24), size), strict=True
        ):
            try:
                models.append(experiment.fit(times, failed))
            except lt.fitting.NoEstimateError:
                continue
        line = f"{experiment.family}, end {experiment.end}, {len(models)} fits:"
        for name in ("B10", "sigma", "slope"):
            tails = stats.norm.cdf([root(model, name) for model in models])
            line += f" {name} low {np.mean(tails < 0.025):.1%} high {np.mean(tails > 0.975):.1%};"
        # The test of the shape is the slowest, and gets a quarter of the samples.
        for test, step in ((lt.fitting.relation_test, 1), (lt.fitting.common_shape_test, 4)):
            rate = np.mean([pvalue(test, model) <= 0.05 for model in models[::step]])
            line += f" {test.__name__} {rate:.1%};"
        print(line, flush=True)
