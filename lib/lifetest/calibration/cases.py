"""What a calibration case is, and where the cases are found."""

import pkgutil
import warnings
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import default_rng

from lifetest.sample import Sample
from lifetest.simulate.engine import Sampler


@dataclass(frozen=True)
class Miss:
    """Whether a lower limit was too high, and an upper too low. It is true if neither was."""

    too_high: bool
    too_low: bool
    #: The same for Wald's limits on the same sample.
    wald: "Miss | None" = None

    def __bool__(self) -> bool:
        return not (self.too_high or self.too_low)


def holds(limits: tuple[Any, Any], truth: float) -> Miss:
    """Judge each side of an interval. A limit that is NaN misses."""
    return Miss(not limits[0] <= truth, not truth <= limits[1])


def streams(n: int) -> Sampler:
    """Draw only the size and a generator, for an outcome that simulates its own sample."""
    return lambda rng, size: ([n] * size, map(default_rng, rng.integers(2**62, size=size)))


def censored(lives: Any, ends: Any) -> tuple[Any, Any]:
    """Return the times and the failure flags of lives that are watched up to `ends`."""
    return np.minimum(lives, ends), lives <= ends


def on_sample(judge: Callable[[Sample], Any]) -> Callable[..., Any]:
    """Make an outcome that takes times and any failure flags and entry ages as one `Sample`."""
    return lambda times, failed=None, entry=None: judge(Sample(times, failed, entry=entry))


def covers(limits: Callable[[Sample], Any], truth: float) -> Callable[..., Miss]:
    """Make the outcome of an interval that is found from one `Sample`."""
    return on_sample(lambda sample: holds(limits(sample), truth))


@dataclass(frozen=True)
class Case:
    """One public procedure in one setting, run as a user would call it.

    `procedure` is its dotted name below ``lifetest``. `sampler` makes a sampler for a size in
    `sizes`. `outcome` takes one simulated sample and says whether the 5% test rejected its true
    null (`kind` ``"size"``, the default for a ``…_test``) or the 95% interval or band held the
    truth (``"coverage"``). For a test it may return the result itself. For an interval it returns
    `holds`, and for several from one fit a dict of these by quantity. Where the procedure refuses
    the sample it returns None, or lets a `NoEstimateError` through.
    `conservative` marks a discrete law or a bound, which may err on the safe side.
    `equal_tails` is false for a bound, or an interval that is meant to put more error on one side.
    `warns` says where the procedure is known to err too often, and so warns. The outcome is then
    None, and the calibration page prints the reason.
    """

    procedure: str
    setting: str
    outcome: Callable[..., Any]
    sampler: Callable[[int], Sampler] = streams
    _: KW_ONLY
    sizes: tuple[int, ...]
    kind: str = ""
    n_resamples: int = 1000
    conservative: bool = False
    equal_tails: bool = True
    warns: str = ""

    def __post_init__(self) -> None:
        usual = "size" if self.procedure.endswith("_test") else "coverage"
        object.__setattr__(self, "kind", self.kind or usual)


#: The reason to warn of limits that have no small-sample correction.
PLAIN_LIMITS = "With few failures the two tails of plain likelihood-ratio limits are unequal."


def unless_warned(limits: Callable[[], tuple[Any, Any]], truth: float) -> Miss | None:
    """Judge an interval, unless the call refuses the sample or warns of it."""
    with warnings.catch_warnings(action="error", category=UserWarning):
        try:
            return holds(limits(), truth)
        except (ValueError, UserWarning):
            return None


def cases(topic: str) -> tuple[Case, ...]:
    """Return the cases that a module of this package defines, if any."""
    return tuple(getattr(import_module(f"lifetest.calibration.{topic}"), "CASES", ()))


def topics() -> list[str]:
    """List the groups of calibration cases. Most are named for a module of the library.

    Examples
    --------
    >>> "weibull" in lt.calibration.topics()
    True
    """
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    return [module.name for module in modules if cases(module.name)]
