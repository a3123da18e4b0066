"""Comparing two samples: rank tests, their optimality, and tests of two mean lives.

Throughout, ``alternative="greater"`` means that `x` tends to be the larger, or to live longer.
"""

from lifetest.ranks.asymptotics import pitman_efficiency, rank_power
from lifetest.ranks.linear import rank_test
from lifetest.ranks.logrank import logrank_test
from lifetest.ranks.means import f_test, studentised_test
from lifetest.ranks.minimax import ifra_power, lehmann_test
from lifetest.ranks.orderings import (
    mixture_expansion,
    rank_probabilities,
    rank_sums,
    rejection_region,
)
from lifetest.ranks.scores import rank_scores
from lifetest.ranks.several_groups import logrank_groups_test

__all__ = [
    "f_test",
    "ifra_power",
    "lehmann_test",
    "logrank_groups_test",
    "logrank_test",
    "mixture_expansion",
    "pitman_efficiency",
    "rank_power",
    "rank_probabilities",
    "rank_scores",
    "rank_sums",
    "rank_test",
    "rejection_region",
    "studentised_test",
]
