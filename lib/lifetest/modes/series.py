"""A law for each mode, and the unit as those modes in series."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetest import _checks, fitting, systems
from lifetest._checks import FloatArray
from lifetest.likelihood.families import FAMILIES
from lifetest.modes.labels import Labelled, labelled, masking, mode_index
from lifetest.numerics.search import NoEstimateError
from lifetest.results import LikelihoodSummary, Rows, format_value
from lifetest.sample import Sample, SampleLike
from lifetest.sample.steps import as_intervals

#: A mode with fewer failures is given a constant rate, unless its family is named.
FEWEST_FOR_SHAPE = 3
#: A shift of this many standard errors turns an error rate of 2.5% into 3.5%.
_LARGEST_SHIFT = 0.15

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


@dataclass(frozen=True, repr=False, eq=False)
class SeriesFit(LikelihoodSummary, title="Failure modes in series, taken to be independent"):
    """Fitted laws of modes that are taken to be independent; see `fit`.

    Attributes
    ----------
    fits : dict
        Each mode's fit, commonest first: the law of life if that mode alone were at work.
    notes : dict
        For each mode that was given a constant rate in place of the family asked for, the reason.
    warning : str or None
        A caution if some failures are masked, that is, of unknown cause. The summary shows it.

    Examples
    --------
    >>> hours = [3, 9, 25, 60, 410, 480, 530, 620]
    >>> model = lt.modes.fit(hours, ["seal"] * 4 + ["shaft"] * 4)
    >>> round(model.fits["seal"].shape, 2), round(model.fits["shaft"].shape, 2)
    (0.35, 7.38)
    """

    fits: dict[Any, Any]
    notes: dict[Any, str]
    warning: str | None = None

    @property
    def parameters(self) -> dict[Any, dict[str, float]]:
        """The parameters of each mode's law, by mode."""
        return {mode: part.parameters for mode, part in self.fits.items()}

    @property
    def log_likelihood(self) -> float:
        """The sum over the modes. It is of ages and labels together, unlike that of one law."""
        return float(sum(part.log_likelihood for part in self.fits.values()))

    @property
    def n_parameters(self) -> int:
        """The count of parameters that were estimated."""
        return sum(part.n_parameters for part in self.fits.values())

    @cached_property
    def law(self) -> Any:
        """The law of the unit's life, from `systems.series`, as a frozen SciPy distribution."""
        laws = {f"mode {k}": part.law for k, part in enumerate(self.fits.values())}
        return systems.life_law(systems.series(*laws), laws)

    def sf(self, t: ArrayLike) -> Any:
        """Return the chance of outliving every mode to age `t`.

        Examples
        --------
        >>> model = lt.modes.fit([3, 9, 25, 60, 410, 480, 530, 620], ["seal"] * 4 + ["shaft"] * 4)
        >>> round(model.sf(100), 2)
        0.65
        """
        return _checks.unwrap(np.prod([part.sf(t) for part in self.fits.values()], axis=0))

    def quantile(self, p: ArrayLike) -> Any:
        """Return the age by which a share `p` has failed, from any mode.

        Examples
        --------
        >>> model = lt.modes.fit([3, 9, 25, 60, 410, 480, 530, 620], ["seal"] * 4 + ["shaft"] * 4)
        >>> round(model.without("seal").quantile(0.1))
        401
        """
        return _checks.unwrap(self.law.ppf(_checks.proportions("p", p)))

    def sf_interval(
        self, t: ArrayLike, *, confidence_level: float = 0.95, alternative: str = "two-sided"
    ) -> tuple[Any, Any]:
        """Return limits ``(low, high)`` for `sf`.

        The modes' cumulative hazards add, and their estimates are nearly independent. So the
        distances from each estimate to its own limits are added in quadrature, on each side.

        Examples
        --------
        >>> model = lt.modes.fit([3, 9, 25, 60, 410, 480, 530, 620], ["seal"] * 4 + ["shaft"] * 4)
        >>> np.round(model.sf_interval(100), 1)
        array([0.3, 0.9])
        """
        _, low, high = _log_product(self._logs(t, confidence_level, alternative))
        return _checks.unwrap(np.exp(low)), _checks.unwrap(np.exp(high))

    def without(self, *modes: Any) -> Self:
        """Return the unit with some modes designed out, and the laws of the others unchanged.

        No data on units with all their modes can check that the others would be unchanged.

        Examples
        --------
        >>> model = lt.modes.fit([3, 9, 25, 60, 410, 480, 530, 620], ["seal"] * 4 + ["shaft"] * 4)
        >>> round(model.without("seal").sf(400), 2)
        0.9
        """
        _known("A mode", modes, tuple(self.fits))
        fits = {mode: part for mode, part in self.fits.items() if mode not in modes}
        if not fits:
            raise ValueError("No mode would be left, and the data say nothing of what comes next.")
        notes = {mode: note for mode, note in self.notes.items() if mode in fits}
        return replace(self, fits=fits, notes=notes)

    def gains(self, t: float, *, confidence_level: float = 0.95) -> pd.DataFrame:
        """Return what removing each mode in turn would add to the chance of reaching age `t`.

        The columns are `survival` without that mode, the `gain` over `sf`, and the `low` and `high`
        limits of the gain. They assume independent modes. Without that, all that is known is that
        the gain lies between zero and the mode's `cumulative_incidence`.

        Examples
        --------
        >>> model = lt.modes.fit([3, 9, 25, 60, 410, 480, 530, 620], ["seal"] * 4 + ["shaft"] * 4)
        >>> model.gains(400)["gain"].round(2).to_dict()
        {'seal': 0.46, 'shaft': 0.05}
        """
        logs = self._logs(_checks.positive("t", t), confidence_level, "two-sided")
        lines = []
        for k, own in enumerate(logs):
            # A unit gains if this mode would have struck and no other would.
            others = _log_product(np.delete(logs, k, axis=0))
            with np.errstate(divide="ignore"):
                struck = np.log(-np.expm1(own[[0, 2, 1]]))
            lines.append(np.exp([others[0], *_log_product(np.array([others, struck]))]))
        return pd.DataFrame(lines, mode_index(self.fits), ["survival", "gain", "low", "high"])

    def _logs(self, t: ArrayLike, confidence_level: float, alternative: str) -> FloatArray:
        """Return for each mode the logs of its survival and of the two limits."""
        options = {"confidence_level": confidence_level, "alternative": alternative}
        chances = [[part.sf(t), *part.sf_interval(t, **options)] for part in self.fits.values()]
        with np.errstate(divide="ignore"):
            return np.log(chances)

    def _rows(self) -> Rows:
        def describe(part: Any) -> str:
            values = (f"{name} {format_value(value)}" for name, value in part.parameters.items())
            return f"{part.n_failures} failed; {part.family}, {', '.join(values)}"

        return [
            *((str(mode), describe(part)) for mode, part in self.fits.items()),
            *(("warning", f"{mode}: {note}") for mode, note in self.notes.items()),
            ("warning", self.warning),
        ]


def _log_product(logs: FloatArray) -> FloatArray:
    """Combine independent rows of (estimate, low, high), all logs of chances, into their sum."""
    finite = np.maximum(logs, -1e100)
    centre = finite[:, 0].sum(axis=0)
    below = np.sqrt(np.sum((finite[:, 1] - finite[:, 0]) ** 2, axis=0))
    # A sum is less skewed than its terms. On the scale of square roots, where the error of a count
    # is symmetric, that does not pull the upper limit in too far.
    roots = np.sqrt(-finite)
    weights = finite[:, 0] / np.minimum(centre, -1e-300)
    above = np.sqrt(np.sum(weights * (roots[:, 0] - roots[:, 2]) ** 2, axis=0))
    high = -(np.maximum(np.sqrt(-centre) - above, 0.0) ** 2)
    # Where an estimate has underflowed to zero, only the upper limits are left to go by.
    high = np.where(centre > -1e99, high, finite[:, 2].sum(axis=0))
    high = np.where(np.all(logs[:, 2] == 0, axis=0), 0.0, high)
    return np.array([centre, centre - below, high])


def _known(what: str, modes: Any, names: tuple[Any, ...]) -> None:
    for mode in modes:
        if mode not in names:
            raise ValueError(f"{what} must be one of {list(names)}; got {mode!r}.")


def alone(data: Labelled, code: int) -> Sample:
    """Return the sample of one mode, in which the other modes' failures are survivors."""
    low, high, entry, counts = data.sample.rows
    other = (data.codes >= 0) & (data.codes != code)
    ages = np.where(other, low / 2 + high / 2, low)
    return Sample.intervals(ages, np.where(other, np.inf, high), entry=entry, counts=counts)


def true_shift(data: Labelled, fits: Sequence[Any]) -> float:
    """Return how far the true likelihood would move a fit, at most, in its standard errors.

    A failure of mode k in (low, high] has the chance ``integral of f_k times the other modes' S``,
    which does not split into a factor for each mode. `alone` makes it split, by holding the others'
    S at the middle of the interval.
    """
    rows = data.sample.rows
    between = rows.failed & ~rows.exact
    if len(fits) == 1 or not between.any():
        return 0.0
    table = np.column_stack([data.codes, rows.low, rows.high])[between]
    table, places = np.unique(table, axis=0, return_inverse=True)
    counts = np.bincount(places.ravel(), rows.counts[between])
    laws = [fit.law for fit in fits]
    largest = 0.0
    with np.errstate(all="ignore"):
        for k, fit in enumerate(fits):
            names, covariance = list(fit.covariance.index), fit.covariance.to_numpy()
            slopes = np.zeros(len(names))
            for i, name in enumerate(names):
                value = fit.parameters[name]
                step = 1e-4 * (math.sqrt(covariance[i, i]) if name == "mu" else value)
                for sign in (-1, 1):
                    moved = replace(fit, parameters=fit.parameters | {name: value + sign * step})
                    error = _error(table, counts, [*laws[:k], moved.law, *laws[k + 1 :]])
                    slopes[i] += sign * error / (2 * step)
            size = float(np.sqrt(slopes @ covariance @ slopes))
            largest = max(largest, size if math.isfinite(size) else math.inf)
    return largest


def _error(table: FloatArray, counts: Any, laws: Sequence[Any]) -> float:
    """Return the true log likelihood less the one that splits."""
    codes, low, high = table.T
    ages = np.empty((low.size, _NODES.size))
    for k, law in enumerate(laws):  # nodes in the law of the age at failure, within its interval
        own = codes == k
        start, end = law.logsf(low[own, None]), law.logsf(high[own, None])
        log_sf = start + np.log1p(np.expm1(end - start) * (_NODES + 1) / 2)
        ages[own] = np.where(log_sf > -1, law.ppf(-np.expm1(log_sf)), law.isf(np.exp(log_sf)))
    fall = np.zeros_like(ages)
    for k, law in enumerate(laws):
        other = codes != k
        fall[other] += law.logsf(ages[other]) - law.logsf((low / 2 + high / 2)[other, None])
    return float(counts @ np.log(np.exp(fall) @ _WEIGHTS / 2))


def fit_each(
    data: Labelled, family: str | Mapping[Any, str], resolution: float | None, rounding: str | None
) -> SeriesFit:
    """Fit every mode, or refuse."""
    data = data._replace(sample=as_intervals(data.sample, resolution, rounding))
    fit_one = partial(fitting.fit, resolution=None if resolution is None else 0)
    named = family if isinstance(family, Mapping) else {}
    usual = "weibull" if isinstance(family, Mapping) else family
    _known("Each key of family", named, data.names)
    for name in (usual, *named.values()):
        _checks.one_of("family", name, FAMILIES)
    fits, notes = {}, {}
    for code, mode in enumerate(data.names):
        sample, wanted = alone(data, code), named.get(mode, usual)
        insist = mode in named or wanted == "exponential"
        try:
            if sample.n_failures < FEWEST_FOR_SHAPE and not insist:
                notes[mode] = "too few failures to show a shape, so a constant rate is assumed"
            else:
                try:
                    fits[mode] = fit_one(sample, family=wanted)
                except NoEstimateError:
                    if insist:
                        raise
                    notes[mode] = "its failures fix no shape, so a constant rate is assumed"
            if mode in notes:
                fits[mode] = fit_one(sample, family="exponential")
        except ValueError as error:
            raise type(error)(f"Mode {mode!r}: {error}") from None
    if (shift := true_shift(data, list(fits.values()))) > _LARGEST_SHIFT:
        raise NoEstimateError(
            "The intervals are too wide to fit the modes one at a time: not knowing when the other "
            f"modes struck moves a fit by {shift:.2g} standard errors. modes.cumulative_incidence "
            "takes inspections on one schedule, and fitting.fit fits all the modes together."
        )
    return SeriesFit(fits, notes, masking(data.names, data.failures))


def fit(
    sample: SampleLike,
    modes: ArrayLike,
    *,
    family: str | Mapping[Any, str] = "weibull",
    resolution: float | None = None,
    rounding: str | None = None,
) -> SeriesFit:
    """Fit a law to each mode, with the other modes' failures as survivors, and join them in series.

    Each fit describes the rate of its mode among units that still work, and their product the life
    of the unit, whether or not the modes are independent. To read one as the life that would be
    seen with the other modes removed does need independence.

    Parameters
    ----------
    sample, modes
        As in `cumulative_incidence`. A failure within an interval censors the other modes at an
        unknown age, for which the middle is used. The fits are then checked against the true joint
        likelihood, and refused if it would move one by over 0.15 standard errors.
    family : str or mapping
        A family of `fitting.fit`, or one for each of some modes, the rest being Weibull. A mode
        that the mapping does not name gets the exponential law and a note if it has under three
        failures, or if they fix no shape.
    resolution, rounding
        The step to which failure times were rounded, and the direction, as in `fitting.fit`.

    Examples
    --------
    >>> model = lt.modes.fit([3, 9, 25, 60, 410, 480], ["seal"] * 4 + ["shaft"] * 2)
    >>> model.notes
    {'shaft': 'too few failures to show a shape, so a constant rate is assumed'}
    """
    return fit_each(labelled(sample, modes, "modes.fit"), family, resolution, rounding)
