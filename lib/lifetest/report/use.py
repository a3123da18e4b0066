"""An accelerated test: the relation of life to stress, and the life at a condition of use."""

import contextlib
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from lifetest import _checks, fitting
from lifetest._words import listed
from lifetest.ageing.scales import Columns, Scales, Value, in_years, regression
from lifetest.fitting.effects import usual_relation
from lifetest.fitting.relations import RELATIONS, SCALES, could_be_kelvin, scale_in
from lifetest.reading.advice import Message, Option, joined
from lifetest.report import life
from lifetest.report.findings import FIT_LEVEL, Figure
from lifetest.report.groups import MOST_GROUPS
from lifetest.report.job import Job, refusal
from lifetest.report.wording import capital, evidence, setting, written
from lifetest.sample import Sample
from lifetest.sample.lifetimes import select

_WORDS = {
    "linear": "log life is linear in {}",
    "power": "life follows a power of {}",
    "groups": "each {} has a scale of its own",
    "arrhenius-celsius": "life follows the Arrhenius relation in {}, read as degrees Celsius",
    "arrhenius-kelvin": "life follows the Arrhenius relation in {}, read as kelvin",
    "arrhenius-fahrenheit": "life follows the Arrhenius relation in {}, read as degrees Fahrenheit",
}


def plan(sample: Sample, columns: Columns, job: Job) -> tuple[dict[str, str], dict[str, Any]]:
    """Return the relation of each condition, and its value in use if that was given.

    There are no relations unless one was asked for, or a condition is a stress.
    """
    names, table, given = columns.names, columns.table, job.use
    if given and (lacking := [name for name in names if name not in given]):
        raise refusal(
            f"{listed(map(repr, lacking))} changes life too, so life in use depends on it. Give ",
            Option("use", {name: given.get(name, "VALUE") for name in names}),
            ".",
        )
    relations, place, is_stress = {}, {}, False
    for name in names:
        column, is_number = table[name], table[name].dtype.kind in "iuf"
        usual = usual_relation(column) if is_number else "groups"
        is_stress |= usual in ("arrhenius", "power")
        value = _value(columns, name, given[name]) if given else None
        # A quantity whose physics is not known needs no relation at a value that was tested.
        if usual == "linear" and name in columns.grouped and (not given or value in set(column)):
            usual = "groups"
        relation = str(job.relations.get(name, usual)).casefold()
        _checks.one_of(f"The relation of {name}", relation, RELATIONS)
        if relation != "groups" and not is_number:
            raise ValueError(f'{name} holds words, so its only relation is "groups".')
        if relation == "arrhenius":
            if (scale := _scale(column, job)) is None:
                return {}, {}
            relation = f"arrhenius-{scale}"
        if given and relation == "groups":
            _check_group(columns, name, value, sample)
        relations[name], place[name] = relation, value
    return relations if given or job.relations or is_stress else {}, place if given else {}


def _value(columns: Columns, name: str, value: Any) -> Any:
    """Return a value of use as the column holds it."""
    levels = columns.table[name].dropna().unique().tolist()
    if columns.table[name].dtype.kind in "iuf":
        try:
            is_date = name in columns.dates
            value = _checks.finite(name, in_years(pd.Timestamp(value)) if is_date else float(value))
        except (TypeError, ValueError):
            kind = "date" if name in columns.dates else "plain number"
            raise refusal(Option("use", {name: value}), f" needs a {kind} for {name}.") from None
        return next((level for level in levels if np.isclose(level, value, 1e-9, 0)), value)
    return next((one for one in levels if str(one).casefold() == str(value).casefold()), value)


def _check_group(columns: Columns, name: str, value: Any, sample: Sample) -> None:
    column, shown = columns.table[name], written(columns.shown(name, value))
    if not (own := (column == value).to_numpy(bool, na_value=False)).any():
        levels = listed((written(columns.shown(name, one)) for one in column.unique()), most=12)
        raise ValueError(f"{name} is never {shown!r} in these data. It takes {levels}.")
    if not sample.rows.failed[own].any():
        raise refusal(
            f"The life where {name} is {shown} has no estimate, as none of those units failed. ",
            Option("where", f"{name}={shown}"),
            " gives lower limits.",
        )


def _scale(column: pd.Series, job: Job) -> str | None:
    """Return the scale of a temperature, or ask for it."""
    name = str(column.name)
    if scale := scale_in(name):
        return scale
    options = [Option("relations", {name: f"arrhenius-{scale}"}) for scale in SCALES]
    if not could_be_kelvin(name, column.min()):
        job.caution(f"{name} was taken to be in degrees Celsius. If not, give ", options[2], ".")
        return "celsius"
    asked = f"{name} could be in kelvin or in degrees, and its activation energy depends on which."
    question = Message(asked, " Give ", joined(options, " or "), ".")
    if job.use:
        raise refusal(question)
    job.caution(question)
    return None


@dataclass(kw_only=True)
class Effect(Figure):
    """The coefficient of a stress: an activation energy, an exponent or a slope of log life."""

    condition: str
    relation: str


class Stress:
    """The fitted relation of life to stress. `rejected` says why the data rule the model out.

    `fault` is why they ruled out the family or the common shape, if they did.
    """

    def __init__(
        self, scales: Scales, relations: dict[str, str], family: str, fault: str | None, job: Job
    ) -> None:
        stresses = [name for name, relation in relations.items() if relation != "groups"]
        blank = scales.columns.table[stresses].isna()
        if (lost := blank.any(axis=1).to_numpy()).any():
            which = listed(blank.columns[blank.any()], "or")
            job.caution(f"The relation leaves out the rows on which {which} is blank.")
        self.sample, self.table = select(scales.sample, ~lost), scales.columns.table[~lost]
        self.model = model = regression(self.sample, self.table, family, relations)
        self.effects, method = [], life.method_for(self.sample)
        for name in stresses:
            limits = model.confidence_interval(name, confidence_level=job.level, method=method)
            effect, kind = model.coefficients[name], relations[name].partition("-")[0]
            self.effects.append(Effect(effect, *limits, condition=name, relation=kind))
        self.relations_in_words = "; ".join(_WORDS[how].format(k) for k, how in relations.items())
        self.relation_pvalue, self.rejected, advice = None, fault, ""
        with contextlib.suppress(fitting.NoEstimateError):
            self.relation_pvalue = pvalue = fitting.relation_test(model).pvalue
            if pvalue <= FIT_LEVEL:
                self.rejected = f"the relation fits the tested conditions badly {evidence(pvalue)}"
                advice = _other_relation(self.effects[0]) if self.effects else ""
                if not job.use:
                    job.note(f"{capital(self.rejected)}.", advice)
        if job.use and self.rejected:
            job.caution(f"Do not rely on the life in use: {self.rejected}.", advice)


def _other_relation(effect: Effect) -> str:
    other = {effect.condition: "power" if effect.relation == "linear" else "linear"}
    advice = " An extreme stress can bring a new way to fail: leave it out, or try "
    return Message(advice, Option("relations", other), ".")


@dataclass(kw_only=True)
class Acceleration(Figure):
    """How many times longer life is in use than at these tested values."""

    values: dict[str, Value]


class Use:
    """The relation at the `place` of use, and against each stress at which units failed."""

    def __init__(self, stress: Stress, place: dict[str, Any], columns: Columns, job: Job) -> None:
        model, names = stress.model, [effect.condition for effect in stress.effects]
        self.law = law = model.at(place)
        self.values = {name: columns.shown(name, value) for name, value in place.items()}
        self.label, self.extrapolation = setting(self.values), law.extrapolation
        self.relations = {name: kind.partition("-")[0] for name, kind in model.relations.items()}
        self.relations_in_words = stress.relations_in_words
        self.relation_pvalue = stress.relation_pvalue
        # The coefficient of a temperature says °C unless the column's own name does.
        heats = [name for name, kind in model.relations.items() if kind.startswith("arrhenius")]
        stated = [k for k in heats if (scale_in(k), model.relations[k]) == ("celsius", "arrhenius")]
        keys = {name: f"{name} in °C" for name in heats if name not in stated}
        self.coefficients = model.coefficients.rename(keys).to_dict()

        failing = stress.table.loc[stress.sample.rows.failed, names].drop_duplicates()
        if law.warning:
            job.caution(f"Life in use rests on the relation: {law.warning}.")
        if thin := listed(name for name in names if failing[name].nunique() < 3):
            job.caution(f"Units failed at only two values of {thin}, too few to check a relation.")
        factor, method = partial(model.acceleration_factor, place), life.method_for(stress.sample)
        limits = partial(model.acceleration_interval, confidence_level=job.level, method=method)
        tested = sorted((place | one for one in failing.to_dict("records") if one), key=factor)
        #: The harshest condition comes last.
        self.accelerations = []
        for one in tested if len(tested) <= MOST_GROUPS else [tested[0], tested[-1]]:
            values = {name: columns.shown(name, one[name]) for name in names}
            self.accelerations.append(Acceleration(factor(one), *limits(place, one), values=values))
        shapes = [name for name in law.estimated if name in ("shape", "sigma")]
        known = {name: life.parameter(law, name, job.level, method) for name in shapes}
        self.lives = life.lives(law, stress.sample, job, known, method)
