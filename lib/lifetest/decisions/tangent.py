"""The best age to replace from a sample's TTT plot, and how much of its saving is luck.

Costs are in units of the cost of a failure, so that a planned replacement costs `ratio` < 1.
"""

from typing import Any, NamedTuple, Self

import numpy as np

from lifetest._checks import FloatArray, IntArray
from lifetest.pvalues import Resampling
from lifetest.sample import Sample
from lifetest.sample.risk import at_failures, product_limit, risk_table

_MOST_STEPS = 400  # in a simulated plot


class Plot(NamedTuple):
    """The unscaled TTT plot of a Kaplan-Meier curve, with a step for each failure time.

    A step adds `areas` under the curve, and then `drops` it by its `failures`. At the last age
    seen, `end`, the share `left` still works, and the area since the last failure is `spare`.
    """

    ages: FloatArray
    failures: IntArray
    areas: FloatArray
    drops: FloatArray
    #: The share that counts as failed under replacement just before each age. Of tied failures
    #: only the last is forestalled, since rounding may have hidden the earlier ages of the rest.
    failed: FloatArray
    end: float
    left: float
    spare: float

    @classmethod
    def of(cls, sample: Sample) -> Self:
        table = risk_table(sample)
        ages, at_risk, failures = at_failures(table)
        after = product_limit(failures, at_risk)
        before = np.append(1.0, after[:-1])
        end, left = float(table.times[-1]), float(after[-1])
        areas, drops = before * np.diff(ages, prepend=0.0), before * failures / at_risk
        failed = np.cumsum(drops) - drops / failures
        return cls(ages, failures, areas, drops, failed, end, left, left * (end - ages[-1]))

    def coarse(self) -> Self:
        """Join neighbouring steps, and keep those at the two ends apart."""
        size = self.ages.size
        if size <= _MOST_STEPS:
            return self
        near = np.geomspace(1, size / 2, _MOST_STEPS // 4).astype(int) - 1
        even = np.linspace(0, size - 1, _MOST_STEPS // 2).astype(int)
        firsts = np.unique(np.concatenate([near, even, size - 1 - near]))
        lasts = np.append(firsts[1:], size) - 1
        failures, areas, drops = (np.add.reduceat(column, firsts) for column in self[1:4])
        return type(self)(self.ages[lasts], failures, areas, drops, self.failed[lasts], *self[5:])

    def rates(self, ratio: float, areas: FloatArray) -> FloatArray:
        """Return the cost rate at each age, for `areas` over the last axis."""
        with np.errstate(divide="ignore"):
            return (ratio + (1 - ratio) * self.failed) / np.cumsum(areas, axis=-1)

    def mean(self, areas: FloatArray, spare: float) -> Any:
        """Return the mean life, if survivors go on at the rate of the last third of failures."""
        late = np.cumsum(self.failures) > 2 / 3 * self.failures.sum()
        beyond = (areas[..., late].sum(axis=-1) + spare) / self.drops[late].sum()
        return areas.sum(axis=-1) + spare + self.left * beyond

    def savings(self, ratio: float, areas: FloatArray, spare: float) -> FloatArray:
        """Return the share of the cost of running to failure that each age saves."""
        return 1 - self.rates(ratio, areas) * np.asarray(self.mean(areas, spare))[..., None]

    def pvalue(self, ratio: float, resampling: Resampling) -> float:
        """Return the chance that a constant rate seems to offer as large a saving.

        With the risk sets held, the area of a step is then its drop times a gamma variable.
        """
        plot = self.coarse()
        sizes = plot.drops / plot.failures
        law = resampling.null_law(
            lambda areas: plot.savings(ratio, areas, 0.0).max(axis=-1),
            lambda rng, size: sizes * rng.gamma(plot.failures, size=(size, sizes.size)),
        )
        return float(law.pvalue(plot.savings(ratio, plot.areas, plot.spare).max(), tail="upper"))

    def optimism(self, ratio: float, resampling: Resampling) -> float:
        """Estimate by how much the best age's saving in the sample exceeds its true saving."""
        plot = self.coarse()
        own = plot.savings(ratio, plot.areas, plot.spare)
        shapes = plot.failures + 1  # the areas are noisy already, and this makes up the variance

        def excess(areas: FloatArray) -> FloatArray:
            savings = plot.savings(ratio, areas, plot.spare)
            return np.asarray(savings.max(axis=-1) - own[savings.argmax(axis=-1)])

        def draw(rng: np.random.Generator, size: int) -> FloatArray:
            return plot.areas / shapes * rng.gamma(shapes, size=(size, shapes.size))

        return max(float(resampling.replicate(excess, draw).mean()), 0.0)
