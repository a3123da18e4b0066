"""Measure the false alarms and the power of the report's verdict on each kind of record.

    python tests/benchmarks/verdict_study.py > book/reference/verdict-study.csv

It takes about eight minutes of one core. book/reference/verdict-study.md shows the tables.
"""

import zlib

import numpy as np
from scipy import stats

from lifetest.ageing.scales import Scales
from lifetest.ageing.verdict import without_zeros
from lifetest.calibration.records import CONDITIONS, RECORDS, ROUNDINGS
from lifetest.calibration.report import finds_a_condition, judged
from lifetest.likelihood.families import FAMILIES
from lifetest.likelihood.maximum import climb
from lifetest.likelihood.model import Model

SMALL, LARGE, FOR_POWER = 15, 100, 60  # units
N_POWER, N_SEARCH = 200, 300
# The records with exact times, which come first, are the quickest to judge.
N_NULL = dict.fromkeys([*RECORDS, *CONDITIONS], 300) | dict.fromkeys(list(RECORDS)[:7], 600)


def stream(*label):
    return np.random.default_rng(zlib.crc32(repr(label).encode()))


def ratio_rejects(judgement, shape):
    """The plain likelihood-ratio test of Weibull shape 1, at 5%, rejects on the right side."""
    sample = without_zeros(judgement.readings[0].sample)
    rows, conditions = sample.rows, None
    if judgement.columns and (model := Scales(sample, judgement.columns).model("exponential")):
        rows, conditions = model._profile.model.rows, model._profile.model.conditions
    null, top = (climb(Model(FAMILIES[k], rows, conditions)) for k in ("exponential", "weibull"))
    return 2 * (top.value - null.value) > stats.chi2.ppf(0.95, 1) and (
        (top.point[-1] > 1) == (shape > 1)
    )


def verdict_rows(kind, rounding=None):
    name = f"{kind}, and said to be" if rounding else kind
    for n in SMALL, LARGE:
        rng = stream(name, n)
        found = [judged(kind, rng.exponential(size=n), rng, rounding) for _ in range(N_NULL[kind])]
        yield name, "false alarms", n, 1, len(found), np.mean([one.is_alarm for one in found])
        asked = [bool(one.decision.by_recording) for one in found]
        yield name, "questions", n, 1, len(found), np.mean(asked)
    if kind in ROUNDINGS and not rounding:  # the plain test, too, must be told the direction
        return
    for shape, right in (0.7, "decreasing"), (1.5, "increasing"):
        rng = stream(name, shape)
        found = [judged(kind, rng.weibull(shape, FOR_POWER), rng, rounding) for _ in range(N_POWER)]
        ours = np.mean([one.decision.verdict == right for one in found])
        plain = np.mean([ratio_rejects(one, shape) for one in found])
        yield name, "power", FOR_POWER, shape, N_POWER, ours
        yield name, "power of the plain test", FOR_POWER, shape, N_POWER, plain


def search_rows():
    for kind, law, n in (
        ("complete", stats.weibull_min(2), SMALL),
        ("complete", stats.lognorm(1.5), LARGE),
        ("censored at random", stats.expon(), LARGE),
        ("each inspected once", stats.weibull_min(1.5), LARGE),
    ):
        rng = stream("search", kind, n)
        found = [
            finds_a_condition(kind, law.rvs(n, random_state=rng), rng) for _ in range(N_SEARCH)
        ]
        yield f"{kind}, {law.dist.name}", "false conditions", n, "", N_SEARCH, np.mean(found)


def rows():
    for kind in (*RECORDS, *CONDITIONS):
        yield from verdict_rows(kind)
        if kind in ROUNDINGS:
            yield from verdict_rows(kind, ROUNDINGS[kind])
    yield from search_rows()


if __name__ == "__main__":
    print("record,measure,n,shape,n_resamples,share")
    for name, *middle, share in rows():
        print(f'"{name}"', *middle, f"{share:.4f}", sep=",", flush=True)
