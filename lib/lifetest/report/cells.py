"""The figures of a report in words, for the printed summary and for the tables of the page."""

import math
from collections.abc import Callable
from typing import NamedTuple

from lifetest._words import counted, number
from lifetest.reading.advice import Message, Option
from lifetest.report.findings import Figure, Quoted
from lifetest.report.groups import Group
from lifetest.report.job import Job
from lifetest.report.life import Life
from lifetest.report.lifetimes import Lifetimes
from lifetest.report.repair_log import RepairLog
from lifetest.report.wording import capital, limits, percent, setting, title
from lifetest.sample.lifetimes import last_age

_MOST_KEY_GROUPS = 4
_EFFECTS = {"arrhenius": "Activation energy", "power": "Exponent of {}", "linear": "Slope in {}"}
_CENSORING = {
    "none": "none",
    "type-i": "at one fixed time",
    "type-ii": "at the last failure",
    "multiple": "at several times",
    "interval": "failures are known within intervals",
}


class Cell(NamedTuple):
    """A figure in words, with its limits and any remark on it."""

    text: str
    limits: str = ""
    remark: str = ""

    def doubted(self) -> "Cell":
        """Mark a figure whose model the data reject."""
        return self._replace(remark="; ".join(filter(None, [self.remark, "not to be relied on"])))


def cell(figure: Figure | None, unit: str = "", write: Callable[[float], str] = number) -> Cell:
    """Write a figure. One with no estimate is given by its lower limit."""
    if figure is None:
        return Cell("")
    remark = (figure.reach or "") if isinstance(figure, Quoted) else ""
    if math.isfinite(figure.estimate):
        return Cell(write(figure.estimate) + unit, limits(figure, write), remark)
    if 0 < figure.low < math.inf:
        return Cell(f"at least {write(figure.low)}{unit}", "", remark)
    return Cell("not known", "", remark)


def _lives(life: Life, job: Job, unit: str, *, free: bool = False) -> dict[str, Cell]:
    """Name and write the lives. If `free`, they are those of the survival curve."""

    def chosen(one: Quoted) -> Figure:
        return one.model_free or one if free else one

    cells = {f"B{one.percent:g} {job.quantity}": cell(chosen(one), unit) for one in life.b_lives}
    name, middle = ("Median", life.median) if free and life.median else ("Mean", life.mean)
    cells[f"{name} {job.quantity}"] = cell(middle, unit)
    for one in life.survival:
        cells[f"Surviving to {job.age(one.age)}"] = cell(chosen(one), write=percent)
    return cells


def key_figures(found: Lifetimes | RepairLog, job: Job) -> dict[str, Cell]:
    """List the figures that an engineer came for."""
    rows = _of_repairs(found, job) if isinstance(found, RepairLog) else _of_lives(found, job)
    if ahead := found.forecast:
        event, among = found.nouns
        for name, figure in (f"{capital(event)}s", ahead), ("Cost", ahead.cost):
            if figure:
                own = cell(figure) if ahead.estimate else Cell(f"at most {number(figure.high)}")
                own = own._replace(remark=f"among {counted(ahead.n, among)}")
                name += f" in the next {job.span(ahead.horizon)}"
                rows[name] = own.doubted() if ahead.doubtful else own
    return rows


def _of_repairs(found: RepairLog, job: Job) -> dict[str, Cell]:
    rows = {}
    if "power_law" in found.fits and not found.rejected:
        rows["Power-law shape"] = cell(found.fits["power_law"]["shape"])
    if between := found.time_between_repairs:
        rows["Time between repairs"] = Cell(number(between) + job.after, "", "averaged over age")
    for one in found.mean_counts:
        rows[f"Repairs by {job.age(one.age)}"] = cell(one, " for each system")
    return rows


def _of_lives(found: Lifetimes, job: Job) -> dict[str, Cell]:
    life, within, family, rows = found.life, found.within, found.family, {}
    if free := bool(found.rejected and not job.family and not found.use):
        start = found.median_conditional_on
        among = f", for units that reach {job.age(start)}" if start else ""
        remark = f"lives are read off the survival curve{among}"
        rows["Distribution"] = Cell("none fits", remark=remark)
    elif family:
        remark = "assumes a constant rate" if family == "exponential" else ""
        if [family] == found.plausible[:1] and "weibull" not in found.plausible:
            remark = "it fits clearly better than the Weibull"
        remark = "rejected" if found.rejected else remark
        rows["Distribution"] = Cell(capital(title(family)), remark=remark)
    if found.use:
        rows["In use at"] = Cell(found.use.label)
    if life:
        rows |= {capital(name): cell(one) for name, one in life.parameters.items() if not free}
        rows |= _lives(life, job, job.after, free=free)
    elif within and family == "weibull" and not (free or within.shapes_differ):
        rows["Shape"] = cell(within.shape)._replace(remark="within a condition")
    elif found.bounds:
        remark = f"with {job.confidence} confidence, if the rate is constant"
        least = _lives(found.bounds[0], job, job.after)
        rows |= {name: one._replace(remark=remark) for name, one in least.items()}
    groups = within.groups if within and not life else []
    for group in groups if len(groups) <= _MOST_KEY_GROUPS else []:
        if own := group.life or group.bound:
            name, first = next(iter(_lives(own, job, job.after, free=free).items()))
            rows[f"{name}, {setting(group.values)}"] = first
    rows |= _of_stress(found)
    if found.use and found.stress and found.stress.rejected:
        rows |= {name: one.doubted() for name, one in rows.items() if one.limits}
    return rows


def _of_stress(found: Lifetimes) -> dict[str, Cell]:
    stress, use, rows = found.stress, found.use, {}
    if stress is None or (stress.rejected and not use):
        return {}
    for effect in stress.effects:
        unit = " eV" if effect.relation == "arrhenius" else ""
        rows[_EFFECTS[effect.relation].format(effect.condition)] = cell(effect, unit)
    if use and use.accelerations:
        harshest = use.accelerations[-1]
        against = f"from {setting(harshest.values)}"
        rows["Acceleration factor"] = cell(harshest)._replace(remark=against)
    rows["Assuming"] = Cell(stress.relations_in_words)
    if not use:
        wanted = Option("use", dict.fromkeys(found.conditions, "VALUE"))
        rows["Life in use"] = Cell(Message("ask with ", wanted))
    return rows


def account(found: Lifetimes | RepairLog, job: Job) -> dict[str, str]:
    """Describe the data as they were read."""
    about = "about " if found.censoring == "interval" else ""
    if isinstance(found, RepairLog):
        rows = {
            "Systems": f"{found.n:,}, with {counted(found.n_failures, 'repair')}",
            "Watched to": " to ".join(dict.fromkeys(number(end, 4) for end in found.ends))
            + job.after,
        }
    else:
        start, youngest = found.median_conditional_on, float(found.recorded.rows.low.min())
        late = f"; {'all' if start else 'some'} units entered late" if found.truncated else ""
        rows = {
            "Units": f"{found.n:,}: {found.n_failures:,} failed, {found.n_censored:,} censored",
            "Censoring": _CENSORING[found.censoring] + late,
            "Ages": f"{number(youngest, 4)} to {job.age(last_age(found.recorded))}",
        }
        median = "not reached"
        if found.median is not None and math.isfinite(found.median):
            median = (about if found.recording == "exact" else "about ") + job.age(found.median)
        if start and not found.conditions:
            rows["Conditional median"] = f"{median}, among units that reach {job.age(start)}"
        elif not found.conditions:
            rows[f"Median {job.quantity}"] = median
    return rows | {"Total time on test": about + job.age(found.total_time)}


def life_cells(life: Life, job: Job, free: bool = False) -> dict[str, Cell]:
    """Write lives as a row of a table, whose headings carry the unit."""
    cells = _lives(life, job, "", free=free)
    return {job.of(k) if k.endswith(job.quantity) else k: one for k, one in cells.items()}


def group_cells(group: Group, job: Job, free: bool) -> dict[str, Cell]:
    """Write one condition's row."""
    life = group.life or group.bound
    return {
        "Failed": Cell(f"{group.n_failures:,} of {group.n:,}"),
        **(life_cells(life, job, free) if life else {}),
        **({"Weibull shape, fitted alone": cell(group.shape)} if group.shape else {}),
    }
