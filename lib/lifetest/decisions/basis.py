"""What a forecast starts from: the units in service, a law or a fit, and the doubts about it."""

from typing import Any

import numpy as np

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.decisions.plausible import LEAST_ERROR, has_limits
from lifetest.fitting import Fit, Prediction, fit_test
from lifetest.laws.adapter import survival_law
from lifetest.laws.hazards import hazard_at
from lifetest.results import Summary
from lifetest.sample import Sample, columns
from lifetest.sample.lifetimes import last_age

_FIT_LEVEL = 0.05
_LARGEST_HAZARD = 1e15  # beyond it a cumulative hazard has lost its digits, and no unit works
_NO_INTERVAL = (
    "the error of this kind of fit is not known, so there is no prediction interval. Use "
    "fitting.fit, or pass fit.law to take the distribution as exact"
)


def in_service(
    name: str, survivors: Any, horizon: Any, counts: Any
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the ages, further times and counts of the rows."""
    if isinstance(survivors, Sample):
        if counts is not None or np.ndim(horizon):
            raise ValueError(
                "With a Sample, give one horizon and no counts. For more, give the survivors' ages."
            )
        rows = survivors.rows
        ages, units = rows.low[~rows.failed], rows.counts[~rows.failed]
    else:
        columns.same_order(**{name: survivors}, horizon=horizon, counts=counts)
        given: Any = [survivors] if np.isscalar(survivors) else survivors
        ages = columns.ages(name, given) if np.size(given) else np.zeros(0)
        units = np.ones(ages.size, dtype=np.int64)
        if counts is not None:
            sizes: Any = [counts] if np.isscalar(counts) else counts
            units = columns.counts(sizes, ages.size, name)
    if np.ndim(horizon):
        spans = columns.ages("horizon", horizon)
        columns.same_length("horizon", spans.shape, ages.size, name)
    else:
        spans = _checks.positive_numbers("horizon", horizon)
    return ages, spans, units.astype(float)


def no_failures(fit: Any) -> bool:
    """Say whether `fit` only bounds the life."""
    return isinstance(fit, Fit) and fit.n_failures == 0


def can_predict(fit: Any) -> bool:
    """Say whether `fit` is an exact law, or an estimate whose error is known."""
    return has_limits(fit) or not isinstance(fit, Summary)


def check_prediction(fit: Any, name: str, level: float) -> None:
    """Refuse limits for a count that cannot be given."""
    if min(_checks.proportion(name, level), 1 - level) < 2 * LEAST_ERROR - 1e-12:
        raise ValueError(f"{name} must be 0.001 to 0.999; got {level}.")
    if not can_predict(fit):
        raise ValueError(f"{_NO_INTERVAL[0].upper()}{_NO_INTERVAL[1:]}.")


def hazards_of(fit: Any, ages: FloatArray) -> FloatArray:
    """Return the cumulative hazard of a fit or a law, at ages in an array of any shape."""
    if isinstance(fit, Fit):
        return -fit._log_sf(ages)
    return hazard_at(survival_law("fit", fit), ages)


def failing(before: FloatArray, after: FloatArray) -> FloatArray:
    """Return the chance that a working unit fails as its cumulative hazard rises to `after`."""
    with np.errstate(invalid="ignore"):
        return np.where(after > _LARGEST_HAZARD, 1.0, 0.0 - np.expm1(np.minimum(before - after, 0)))


def chances_of(fit: Any, starts: FloatArray, ends: FloatArray) -> FloatArray:
    """Return the chance that a unit which works at each start has failed by its end."""
    before = hazards_of(fit, starts)
    if (impossible := before > _LARGEST_HAZARD).any():
        raise ValueError(
            f"Under this distribution no unit survives to age {starts[impossible][0]:g}. Check "
            "that the ages are in the unit of the fit."
        )
    return failing(before, hazards_of(fit, ends))


def cautions(fit: Any, starts: FloatArray, ends: FloatArray, units: FloatArray) -> list[str]:
    """Say what a count of failures between these ages rests on, beyond the data."""
    notes = []
    if no_failures(fit):
        notes.append(
            f"nothing has failed, so there is only an upper limit, for a shape of {fit.shape:g}"
        )
    elif isinstance(fit, Prediction):
        notes += [fit.warning] if fit.warning else []
    elif isinstance(fit, Fit) and (expected := units @ chances_of(fit, starts, ends)) > 0:
        notes += misfit(fit)
        oldest = last_age(fit._sample)
        seen = units @ chances_of(fit, starts, np.clip(oldest, starts, ends))
        if (share := 1 - seen / expected) > 0.25:
            notes.append(
                f"{share:.0%} of these failures would come at ages beyond the oldest in the data, "
                f"{oldest:g}, and rest on the choice of family"
            )
    return notes if can_predict(fit) else [*notes, _NO_INTERVAL]


def misfit(fit: Fit) -> list[str]:
    """Return a caution if the fit's own sample rejects its family."""
    if fit.location:
        return []
    try:
        pvalue = fit_test(fit._sample, fit.family, resolution=0).pvalue
    except ValueError:  # too few failures, or a family that the test does not know
        return []
    if pvalue > _FIT_LEVEL:
        return []
    shown = f"p = {pvalue:.2g}" if pvalue >= 0.001 else "p < 0.001"
    return [
        f"the {fit._family.title} distribution does not fit these data ({shown}), and the limits "
        "do not allow for that"
    ]
