"""The analysis of lifetimes: how they were recorded, what changes them, and how they age."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import Any

import pandas as pd
from numpy.typing import NDArray

from lifetest import exponential, fitting
from lifetest._words import number
from lifetest.ageing.judgement import judge
from lifetest.ageing.scales import Columns, Scales, regression
from lifetest.ageing.verdict import MIN_FAILURES
from lifetest.fitting.comparison import PLAUSIBLE_WITHIN
from lifetest.likelihood.families import FAMILIES
from lifetest.report import by_mode, cautions, forecast, further, groups, life, use
from lifetest.report.findings import FIT_LEVEL, Findings
from lifetest.report.job import Job
from lifetest.report.wording import capital, evidence, obstacle, title
from lifetest.sample import Sample

_Model = fitting.Fit | fitting.Regression


class Family:
    """A family's place by AIC, as in `fitting.compare`, and the life that it would quote."""

    def __init__(self, fit: _Model, best: _Model, share: float) -> None:
        self.family, self.aic, self.delta_aic = fit.family, fit.aic, fit.aic - best.aic
        self.plausible = self.delta_aic <= PLAUSIBLE_WITHIN
        self.b_life = fit.quantile(share) if isinstance(fit, fitting.Fit) else None


@dataclass(frozen=True)
class FitTest:
    family: str
    pvalue: float


class Lifetimes(Findings):
    """The findings on a sample. The `table` of conditions and `labels` of modes go with its rows.

    `sample` has the rows as they were fitted, which may be intervals where `recorded` has times.
    """

    nouns = "failure", "survivor"

    def __init__(
        self, recorded: Sample, table: pd.DataFrame, labels: NDArray[Any] | None, job: Job
    ) -> None:
        tried = cautions.candidates(Columns.of(table, recorded.n), job)
        judged = judge(recorded, tried.table, job.named, job.resolution, job.rounding)
        cautions.explain(judged, tried.names, job)
        screening, taken = judged.screening, judged.readings[0]
        super().__init__("lifetimes", judged.decision, screening.found, screening.tests)
        sample, columns = taken.sample, tried.only(screening.found)
        self.recorded, self.taken, self.sample, self.labels = recorded, taken, sample, labels
        self.n, self.n_failures, self.n_censored = sample.n, sample.n_failures, sample.n_censored
        self.censoring, self.truncated = recorded.censoring, sample.truncated
        self.total_time = recorded.total_time
        self.recording, self.resolution = taken.how, float(taken.step)
        self.modes: list[by_mode.Mode] = []
        if labels is not None and len(set(labels[sample.rows.failed])) > 1:
            tabulate = partial(by_mode.tabulate, sample, labels, columns, job)
            self.modes = job.attempt("table of modes", tabulate) or []
        self.median = job.attempt("median", lambda: float(life.curve(sample).quantile(0.5)))
        self.median_conditional_on = float(sample.rows.entry.min()) or None

        self.laws: dict[str, fitting.Fit] = {}
        self.fit_test: FitTest | None = None
        self.life: life.Life | None = None
        self.bounds: list[life.Bound] = []
        self.within: groups.Within | None = None
        self.stress: use.Stress | None = None
        self.use: use.Use | None = None
        self.forecast: forecast.Forecast | None = None
        for family in "exponential", "weibull":
            self._fit_all_rows(family, job)
        if columns.names:
            self._under_conditions(Scales(sample, columns), job)
            return
        self._as_one_law(job)
        n_groups = tried.table.select_dtypes(exclude="number").nunique().tolist()
        is_a_pair = len(tried.names) == 1 and n_groups == [2]
        if is_a_pair and screening.tests and self.family and not self.rejected:
            self.comparisons = groups.comparisons(sample, tried, self.family, job)
        if self.decision.tests:
            self.further = further.tests(recorded, taken, job)

    @property
    def family(self) -> str | None:
        quoted = self.within or self.life
        return quoted.family if quoted else None

    @property
    def plausible(self) -> list[str]:
        return [row.family for row in self.families if row.plausible]

    def _fit_all_rows(self, family: str, job: Job) -> None:
        """Add the fit of one family with its figures, or a note that says why it has none."""
        route = exponential.fit if family == "exponential" else partial(fitting.fit, family=family)

        def fit() -> None:
            try:
                law = route(self.sample, resolution=0)
            except ValueError as error:
                raise ValueError(obstacle(self.sample, error)) from error
            names = () if family == "exponential" else law.estimated
            figures = {name: life.parameter(law, name, job.level) for name in (*names, "mean")}
            self.fits[family] = figures | {"b10": life.b_life(law, 10, job.level)}
            self.laws[family] = law

        if family not in self.laws:
            job.attempt(f"{title(family)} fit", fit)

    def _choose(self, model: Callable[[str], _Model | None], can_rank: bool, job: Job) -> str:
        """Keep to the Weibull law unless it is ruled out. With no ranking, assume no ageing."""
        fits = sorted(filter(None, map(model, FAMILIES if can_rank else ())), key=attrgetter("aic"))
        self.families = [Family(fit, fits[0], job.percents[0] / 100) for fit in fits]
        best = "weibull" if "weibull" in self.plausible else [*self.plausible, "exponential"][0]
        if (family := job.family or best) in self.plausible or model(family):
            return family
        if job.family and self.n_failures:
            where = " within the conditions" if self.conditions else "; the notes say why"
            job.caution(f"These data give no {title(family)} fit{where}.")
        return "exponential"

    def _test_fit(self, model: _Model, job: Job) -> None:
        """Test the family's fit, if the test can be trusted, and say if the data rule it out."""
        family, verdict, plausible = model.family, self.verdict, self.plausible
        with contextlib.suppress(ValueError):
            if not (result := fitting.fit_test(model)).warning:
                self.fit_test = FitTest(family, result.pvalue)
        can_turn = verdict == "hump" and family in ("lognormal", "log-logistic")
        if self.fit_test and self.fit_test.pvalue <= FIT_LEVEL:
            reason = f"fits these data badly {evidence(self.fit_test.pvalue)}"
        elif verdict in ("bathtub", "hump") and not can_turn:
            reason = f"fits these data badly, since its failure rate cannot make a {verdict}"
        elif family == "exponential" and not self.decision.is_silent:
            reason = "has a constant rate, which these data reject"
        elif plausible and family not in plausible:
            reason = f"fits these data clearly worse than the {title(plausible[0])}"
        elif not (plausible or self.conditions) and _is_sharp(self.sample):
            reason = "cannot give failures so close together in age"
        else:
            return
        self.rejected = f"the {title(family)} distribution {reason}"
        if plausible or self.conditions or job.family:
            curves = "curves" if self.conditions else "curve"
            job.caution(f"{capital(self.rejected)}. Prefer the survival {curves} to its figures.")
        else:
            job.caution("No distribution fits these data, so the lives are read off their curve.")

    def _as_one_law(self, job: Job) -> None:
        sample, laws = self.sample, self.laws
        can_rank = sample.n_failures >= MIN_FAILURES and "weibull" in laws
        family = self._choose(lambda k: laws.get(k) or groups.own_fit(sample, k, 0), can_rank, job)
        self._fit_all_rows(job.family or family, job)
        if (law := laws.get(family) or laws.get("exponential")) is None:
            return
        self._test_fit(law, job)
        if self.rejected and not self.families and not job.family:
            if job.horizon:
                job.caution("There is no forecast, since it needs a distribution that fits.")
            self.life = life.model_free(sample, job)
            return
        if not self.families:
            bounds = (life.Bound(sample, job, shape) for shape in life.ASSUMED_SHAPES)
            self.bounds = job.attempt("limits for an assumed shape", lambda: list(bounds)) or []
        if sample.n_failures:
            self.life = life.lives(law, sample, job, self.fits[law.family])
            if law.sf(start := self.median_conditional_on or 0.0) < 1 - life.UNSEEN:
                job.caution(
                    f"No unit was watched before age {number(start, 4)}, so the lives from new "
                    "rest on the fit at ages that the data do not show. The survival curve does "
                    "not."
                )
            if self.rejected:
                self.life = life.model_free(sample, job, self.life)
        self._look_ahead([(sample, law)], job)

    def _under_conditions(self, scales: Scales, job: Job) -> None:
        sample, columns = scales.sample, scales.columns
        family = self._choose(scales.model, bool(self.decision.tests), job)
        pvalue, fault = groups.shapes_pvalue(scales, family), None
        if pvalue is not None and pvalue <= FIT_LEVEL:
            fault = f"the conditions differ in shape {evidence(pvalue)}"
        elif model := scales.model(family):
            self._test_fit(model, job)
        self.within = within = groups.Within(scales, family, pvalue, job, free=bool(self.rejected))
        self.comparisons = groups.comparisons(sample, columns, family, job, within)
        relations, place = use.plan(sample, columns, job)
        relate = partial(use.Stress, scales, relations, family, fault or self.rejected, job)
        if place:
            self.stress = stress = relate()
            self.use = use.Use(stress, place, columns, job)
            self.life = self.use.lives
            for row in self.families:
                with contextlib.suppress(ValueError):
                    law = regression(stress.sample, stress.table, row.family, relations).at(place)
                    row.b_life = law.quantile(job.percents[0] / 100)
        elif relations:
            self.stress = job.attempt("relation of life to stress", relate)
        codes = range(len(within.groups))
        self._look_ahead((within.fleet(scales, code) for code in codes), job)

    def _look_ahead(self, fleets: forecast.Fleets, job: Job) -> None:
        pvalue = self.fit_test.pvalue if self.fit_test else 1.0
        try:
            self.forecast = forecast.of_failures(fleets, self.rejected, pvalue, job)
        except ValueError as error:
            job.caution(f"There is no forecast. {error}")


def _is_sharp(sample: Sample) -> bool:
    """Say whether several units failed, all in the second half of the time to the last failure."""
    rows = sample.rows
    if sample.n_failures < MIN_FAILURES or rows.entry.any():
        return False
    first, last = rows.low[rows.failed].min(), rows.high[rows.failed].max()
    # Failures at one age, with survivors there, may have been found by the only inspection.
    is_dated = first < last or rows.low.max(where=~rows.failed, initial=0) < last
    return bool(2 * first > last and is_dated)
