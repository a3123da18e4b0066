"""Coverage of the limits for a system's reliability, from a test of each component."""

import numpy as np

from lifetest import exponential, systems, weibull
from lifetest.calibration import designs
from lifetest.calibration.cases import Case, Miss, holds

#: A family, its shape, the design of the test, and the share failed at the end of the mission.
_Test = tuple[str, float, designs.Design, float]

_RUN_OUT: _Test = "exponential", 1, designs.complete, 0.05
_SET_TIME: _Test = "exponential", 1, designs.type_i, 0.05
_WEIBULL: _Test = "weibull", 2, designs.type_ii, 0.1


def _case(setting: str, system: systems.System, test: _Test, n: int, count: int) -> Case:
    family, shape, design, share = test
    fit = exponential.fit if family == "exponential" else weibull.fit

    def outcome(n: int, rng: np.random.Generator) -> Miss:
        law = designs.law_of(family, shape)
        fits = {name: fit(design(law, n, rng)[0]) for name in system.components}
        limits = systems.assess(system, fits, designs.age(law, share)).confidence_interval()
        return holds(limits, system.reliability(1 - share))

    name, discrete = "systems.Assessment.confidence_interval", design is designs.type_i
    return Case(name, setting, outcome, sizes=(n,), n_resamples=count, conservative=discrete)


_SERIES, _PARALLEL = systems.series(*"abc"), systems.parallel(*"ab")
_BRIDGE = systems.from_path_sets([list(path) for path in ("ad", "be", "ace", "bcd")])

CASES = (
    _case("three in series; exponential, complete", _SERIES, _RUN_OUT, 5, 2000),
    _case("two in parallel; Weibull, a quarter fail", _PARALLEL, _WEIBULL, 20, 600),
    _case("bridge; exponential, complete", _BRIDGE, _RUN_OUT, 5, 400),
    _case("three in series; exponential, ended at B10", _SERIES, _SET_TIME, 10, 600),
)
