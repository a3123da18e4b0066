"""What shape of failure rate the data show, by tests that are fixed in advance.

All are likelihood-ratio tests on the rows as they are, so they use all the time on test and take
intervals as intervals. Under conditions, each has a scale of its own.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from lifetest._checks import IntArray
from lifetest.ageing.stretches import Stretches, even_edges, failure_age, last_age, middles
from lifetest.fitting import Regression
from lifetest.fitting.diagnostics import on_one_scale
from lifetest.likelihood.ascent import Top
from lifetest.likelihood.families import FAMILIES
from lifetest.likelihood.maximum import climb
from lifetest.likelihood.model import Model
from lifetest.likelihood.profile import Profile, Quantity
from lifetest.results import TestResult
from lifetest.sample import Sample
from lifetest.sample.lifetimes import TIE_TOLERANCE, SampleRows

#: The level of each test. Only "trend" and "bend" can reject a constant rate. After a bend, "early"
#: and "late" name a bathtub or a hump; after a trend, "turn" and "tail" look for a late turn.
LEVELS = {"trend": 0.04, "bend": 0.01, "early": 0.05, "late": 0.05, "turn": 0.01, "tail": 0.01}
MIN_FAILURES = 3

_SIGN_OF_A_TURN = 0.05
_STRETCHES, _STRETCHES_IN_A_PART = 32, 8
#: The trend is the larger of two roots: the Weibull shape's, and that of a slope in the time on
#: test, which weighs late life more. The second starts this many standard errors behind.
_HANDICAP = 0.2
#: Their correlation, that of u with log u. It is higher unless the censoring is very heavy.
_CORRELATION = math.sqrt(3) / 2
_NODES, _WEIGHTS = special.roots_legendre(48)


@dataclass(frozen=True)
class Decision:
    """A verdict, and the tests behind it under the keys of `LEVELS`.

    `by_recording` holds the verdict under each way of recording the times, if they differ.
    """

    verdict: str
    tests: dict[str, TestResult] = field(default_factory=dict)
    by_recording: dict[str, str] = field(default_factory=dict)

    @property
    def is_silent(self) -> bool:
        return self.verdict in ("inconclusive", "untested")

    @property
    def may_turn(self) -> bool:
        """Whether late life leans against the trend, though too little to change the verdict."""
        late = [self.tests[role] for role in ("turn", "tail") if role in self.tests]
        return any(test.pvalue < _SIGN_OF_A_TURN for test in late)


def decide(data: Sample | Regression, strata: IntArray | None = None) -> Decision:
    """Say what shape of failure rate a sample shows, or the rows of a regression within conditions.

    Rows are taken as they are. Each of the `strata` is cut into stretches by its own time on test.
    """
    if isinstance(data, Sample):
        rows, conditions = without_zeros(data).rows, None
    else:
        rows, conditions = data._profile.model.rows, data._profile.model.conditions
    if not _can_be_tested(rows, 0 if conditions is None else conditions.shape[1]):
        return Decision("untested")
    constant, weibull = (Model(FAMILIES[k], rows, conditions) for k in ("exponential", "weibull"))
    null, top = climb(constant), climb(weibull)
    level = on_one_scale(constant, null)
    table = _by_time_on_test(level, np.zeros(rows.low.size, np.int64) if strata is None else strata)
    u = np.linspace(-1, 1, 2 * _STRETCHES + 1)[1::2]
    shape = _shape_root(weibull, top, null)
    slope = _discounted(table.root(u), table.n_failures, 0.5)
    bend = _discounted(table.root(u * u - 1 / 3), table.n_failures, 1.0)
    trend = max(shape, slope - math.copysign(min(_HANDICAP, abs(slope)), slope), key=abs)
    tests = {
        "trend": _result("Trend in the failure rate", rows, trend),
        "bend": _result("Bend in the failure rate", rows, bend),
    }
    tests["trend"] = replace(tests["trend"], pvalue=_trend_pvalue(trend))

    def rejects(role: str) -> bool:
        return role in tests and tests[role].pvalue <= LEVELS[role]

    trends, bends = rejects("trend"), rejects("bend")
    if not trends and not bends:
        return Decision("inconclusive", tests)

    ages = on_one_scale(weibull, top) if top.is_maximum else level
    if bends:  # A rate that only rises can bend too. A turn needs opposite trends.
        tests |= _halves(ages, bathtub=bend > 0)
        if rejects("early") and rejects("late"):
            return Decision("bathtub" if bend > 0 else "hump", tests)
    if not trends or min(trend * slope, trend * shape) < 0:
        return Decision("not constant", tests)
    # The trend speaks mostly of the ages at which units failed. It must not turn after them.
    tests |= _turns(ages, bathtub=trend < 0)
    if rejects("turn") or rejects("tail"):
        return Decision("hump" if trend > 0 else "bathtub", tests)
    return Decision("increasing" if trend > 0 else "decreasing", tests)


def without_zeros(sample: Sample) -> Sample:
    """Take a failure at 0 as one at some time before the next age in the data."""
    low, high, entry, counts = sample.rows
    ages = np.concatenate([low, high[sample.rows.failed]])
    if high.min() > 0 or not ages.any():
        return sample
    high = np.where(high == 0, ages[ages > 0].min(), high)
    return Sample.intervals(low, high, entry=entry, counts=counts)


def _can_be_tested(rows: SampleRows, n_effects: int) -> bool:
    if rows.counts[rows.failed].sum() - n_effects < MIN_FAILURES or (rows.low <= rows.entry).all():
        return False
    exact = rows.exact[rows.failed].all()
    ages = rows.low[rows.failed] if exact else np.concatenate(rows[:3])
    ages = ages[(ages > 0) & (ages < np.inf)]
    return bool(ages.min() < ages.max() * (1 - TIE_TOLERANCE))


def _shape_root(model: Model, top: Top, null: Top) -> float:
    """Return the evidence, in standard errors, that the Weibull shape is above 1."""
    if top.is_maximum:  # the root that also gives the shape's confidence limits
        return -Profile(model, top).root(Quantity("sharpness", model.x()), 0.0)
    root = math.copysign(math.sqrt(2 * max(top.value - null.value, 0.0)), top.point[-1] - 1)
    return _discounted(root, model.n_failures, 1.0)


def _discounted(root: float, n_failures: float, amount: float) -> float:
    """Allow for few failures. An `amount` of 1 is half a failure in a fair binomial count."""
    return math.copysign(max(abs(root) - amount / math.sqrt(max(n_failures, 1)), 0.0), root) + 0.0


def _trend_pvalue(trend: float) -> float:
    """Return the chance that either root, with its handicap, is this far from zero."""
    c = abs(trend)
    first = c * _NODES
    second = special.ndtr((_CORRELATION * first - c - _HANDICAP) / math.sqrt(1 - _CORRELATION**2))
    only_second = c * _WEIGHTS @ (np.exp(-first * first / 2) * second) / math.sqrt(2 * math.pi)
    return min(2 * float(special.ndtr(-c) + only_second), 1.0)


def _by_time_on_test(rows: SampleRows, strata: IntArray) -> Stretches:
    """Cut each stratum by its own time on test. The stretches share their rates, not their ages."""
    parts = (_unstopped(rows.where(strata == stratum)) for stratum in np.unique(strata))
    tables = [Stretches.of(part, even_edges(part, _STRETCHES)) for part in parts]
    failures, exposure, widths, counts = zip(*tables, strict=True)
    return Stretches(np.sum(failures, 0), np.sum(exposure, 0), np.vstack(widths), np.hstack(counts))


def _unstopped(rows: SampleRows) -> SampleRows:
    """Count a failure that ends the test as a survivor: it is at the end whatever the rate does."""
    ages = middles(rows)
    last = int(np.argmax(np.where(rows.failed, ages, -1.0)))
    outlived = rows.low.max(where=~rows.failed, initial=0.0)
    end = rows.high[last] * (1 + TIE_TOLERANCE if rows.exact[last] else 1 - TIE_TOLERANCE)
    if outlived >= end or rows.low[last] == 0:
        return rows
    survivor = ages[last], np.inf, rows.entry[last], 1
    both = SampleRows(*(np.append(old, new) for old, new in zip(rows, survivor, strict=True)))
    both.counts[last] -= 1
    return both.where(both.counts > 0)


def _halves(rows: SampleRows, *, bathtub: bool) -> dict[str, TestResult]:
    start, end = _bounds_around(rows, _middle(rows, bathtub))
    first, second = ("dfr", "ifr") if bathtub else ("ifr", "dfr")
    return {
        "early": _result("Trend early in life", rows, _slope(rows, 0.0, end), first),
        "late": _result("Trend late in life", rows, _slope(rows, start, np.inf), second),
    }


def _turns(rows: SampleRows, *, bathtub: bool) -> dict[str, TestResult]:
    """Test late life, and then the last few failures with all the time that follows them."""
    r = int(rows.counts[rows.failed].sum())
    parts = {"turn": ("Turn late in life", _middle(rows, bathtub))}
    if 2 * (last := max(math.isqrt(r), MIN_FAILURES)) < r:
        parts["tail"] = "Turn at the last ages", float(failure_age(rows, r - last))
    side = "ifr" if bathtub else "dfr"
    return {
        role: _result(name, rows, _slope(rows, _bounds_around(rows, age)[0], np.inf), side)
        for role, (name, age) in parts.items()
    }


def _middle(rows: SampleRows, bathtub: bool) -> float:
    """Place a turn. Most time on test is spent in a trough, and most failures fall in a hump."""
    r = rows.counts[rows.failed].sum()
    return float(even_edges(rows, 2)[1] if bathtub else failure_age(rows, r / 2))


def _bounds_around(rows: SampleRows, age: float) -> tuple[float, float]:
    """Return where late life starts and early life ends, so that they share an interval at `age`.

    One interval shows no slope, so each gets two if there are two.
    """
    between = rows.failed & ~rows.exact
    if not between.any():
        return age, age
    bounds = np.unique(np.concatenate([[0.0, last_age(rows)], rows.low[rows.failed]]))
    bounds = np.union1d(bounds, rows.high[rows.failed])
    after = min(max(int(np.searchsorted(bounds, age)), 1), bounds.size - 1)
    first, last = max(min(after - 1, bounds.size - 3), 0), min(max(after, 2), bounds.size - 1)
    return float(bounds[first]), float(bounds[last])


def _slope(rows: SampleRows, start: float, end: float) -> float:
    """Return the evidence, in standard errors, that the rate rises from `start` to `end`."""
    rows = _unstopped(rows)
    if start >= (latest := last_age(rows)):
        return 0.0
    edges = np.concatenate([[0.0], even_edges(rows, _STRETCHES_IN_A_PART, start, end), [latest]])
    table = Stretches.of(rows, edges)
    inside = np.arange(edges.size - 1) % (_STRETCHES_IN_A_PART + 1) > 0
    within, tilt = table.only(inside), np.linspace(-1, 1, _STRETCHES_IN_A_PART)
    if (table.widths[:, inside].any(axis=1) & table.widths[:, ~inside].any(axis=1)).any():
        root = table.root(np.pad(tilt, 1), np.column_stack([inside, ~inside]).astype(float))
    else:
        root = within.root(tilt)
    return _discounted(root, within.n_failures, 0.5)


def _result(name: str, rows: SampleRows, z: float, alternative: str = "two-sided") -> TestResult:
    tails = {"ifr": special.ndtr(-z), "dfr": special.ndtr(z)}
    return TestResult(
        name=name,
        statistic=z,
        zscore=z,
        pvalue=tails.get(alternative, 2 * min(tails.values())),
        method="asymptotic",
        alternative=alternative,
        n_failures=int(rows.counts[rows.failed].sum()),
        n_censored=int(rows.counts[~rows.failed].sum()),
    )
