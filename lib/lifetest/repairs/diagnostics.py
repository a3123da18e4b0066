"""Whether a log's rounding matters, its power law fits, and a condition changes its rate."""

import numpy as np
from scipy import special

from lifetest._checks import FloatArray, IntArray
from lifetest.repairs.history import History, by_system
from lifetest.repairs.mean_count import mean_cumulative
from lifetest.repairs.power_law import PowerLawFit
from lifetest.simulate.engine import RNG, generator

_FEWEST_VISITS = 3
_SHUFFLES = 4999
_MOST_SHUFFLED = 2000  # systems; of more, a random selection is compared


def is_coarse(step: float, counts: IntArray, ends: FloatArray) -> bool:
    """Say whether half a step on every repair moves Laplace's statistic by a quarter or more."""
    return bool(step * counts.sum() / 2 > np.sqrt(counts @ ends**2 / 12) / 4)


def fit_pvalue(law: PowerLawFit, step: float) -> float:
    """Check that each visit's share of its system's mean count is uniform, by Kolmogorov's test.

    Each age may be out by half a `step`. The shape was fitted, which makes the test cautious.
    """
    history = law.history
    ends = history.ends[history.owners]
    free = history.ages < ends  # a repair that stopped the watch could be nowhere else
    if (size := int(free.sum())) < _FEWEST_VISITS:
        return 1.0
    early, late = (
        np.sort(np.clip((history.ages + side * step / 2) / ends, 0, 1)[free] ** law.shape)
        for side in (-1, 1)
    )
    ranks = np.arange(size) / size
    distance = max((early - ranks).max(), (ranks + 1 / size - late).max())
    return float(special.kolmogorov(distance * np.sqrt(size)))


def condition_pvalue(history: History, design: FloatArray, rng: RNG) -> float:
    """Test by shuffling whether excess repairs go with a `design`, whose rows are the systems."""
    expected = mean_cumulative(history).at(history.ends)
    excess = (by_system(history, history.counts) - expected) / np.sqrt(np.maximum(expected, 1e-12))
    stream = generator(rng)
    chosen = stream.permutation(excess.size)[:_MOST_SHUFFLED]
    x = design[chosen] / np.abs(design).max(axis=0)
    axes, sizes, _ = np.linalg.svd(x - x.mean(axis=0), full_matrices=False)
    axes, excess = axes[:, sizes > 1e-9], excess[chosen]
    null = stream.permuted(np.tile(excess, (_SHUFFLES, 1)), axis=1) @ axes
    as_large = np.sum(null**2, axis=1) >= np.sum((excess @ axes) ** 2) * (1 - 1e-9)
    return float(1 + as_large.sum()) / (1 + _SHUFFLES)
