"""The pictures on a report's page. The function that draws each one returns its caption."""

import base64
import contextlib
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from lifetest import plots
from lifetest._words import number
from lifetest.ageing import stretches
from lifetest.ageing.verdict import MIN_FAILURES, without_zeros
from lifetest.fitting import Fit, Regression, diagnostics
from lifetest.plots.embedding import Canvas, png
from lifetest.plots.style import BAND, COLORS, REFERENCE
from lifetest.report import forecast, further, life, use
from lifetest.report.groups import Group, Within
from lifetest.report.job import Job
from lifetest.report.lifetimes import Lifetimes
from lifetest.report.repair_log import Fleet, RepairLog
from lifetest.report.wording import capital, label, obstacle, title
from lifetest.sample import Sample
from lifetest.sample.lifetimes import last_age

_Drawings = Iterator[tuple[str, Callable[[Job, Canvas], str]]]


def pictures(found: Lifetimes | RepairLog, job: Job) -> Iterator[tuple[str, str, str]]:
    """Yield the title, the caption and the image of each picture; or in its place, the reason."""
    job = replace(job, unit=job.unit and _plain(job.unit))
    for heading, draw in drawings(found, job):
        try:
            with warnings.catch_warnings(action="ignore"):  # those about the data are in the notes
                image, caption = png(partial(draw, job))
        except ValueError as error:
            reason = obstacle(found.sample, error) if isinstance(found, Lifetimes) else error
            image, caption = b"", f"Not drawn. {reason}"
        yield heading, caption, base64.b64encode(image).decode()


def drawings(found: Lifetimes | RepairLog, job: Job) -> _Drawings:
    """List the pictures that suit the data."""
    if isinstance(found, RepairLog):
        yield "Mean count of repairs", partial(_mean_count, found)
        yield "The records", partial(_records, found)
        if found.within:
            yield "Mean count by condition", partial(_mean_counts, found.within.groups)
    elif not found.n_failures:
        yield "Least survival", partial(_least_survival, found.sample)
    else:
        if found.forecast and len(found.forecast.schedule) > 1:
            yield "The forecast", partial(_schedule, found.forecast.schedule)
        yield from _of_conditions(found, found.within, job) if found.within else _of_one_law(found)
        if found.modes:
            yield "Failure modes", partial(_modes, found)


def _of_one_law(found: Lifetimes) -> _Drawings:
    sample, law = found.sample, found.laws.get(found.family or "")
    yield "Survival curve", partial(_survival, sample, law)
    if sample.n_failures < MIN_FAILURES:
        return
    if law and "weibull" in found.laws:
        yield f"Probability plot, on {title(law.family)} paper", partial(_paper, sample, law)
    if found.decision.tests:
        yield "Failure rate", partial(_rate, sample, law)
    if further.has_spacings(found.recorded, found.taken):
        yield "Total time on test (TTT)", partial(_ttt, found)


def _of_conditions(found: Lifetimes, within: Within, job: Job) -> _Drawings:
    yield "Survival curves", partial(_survivals, within.groups)
    if (model := within.model) is None:
        return
    yield f"Probability plot, on {title(model.family)} paper", partial(_papers, within)
    if sum(bool(group.life or group.bound) for group in within.groups) > 1 and not found.rejected:
        yield f"{job.headline_life} by condition", partial(_lives, found, within.groups)
    if found.stress and found.stress.effects:
        yield "Life against stress", partial(_life_stress, found.stress, found.use)
    if found.decision.tests:
        yield "Failure rate within a condition", partial(_rate_within, model)


def _plain(text: str) -> str:
    return text.replace("$", r"\$").lstrip("_")  # matplotlib gives these a meaning


def _schedule(periods: list[forecast.Period], job: Job, ax: Canvas) -> str:
    ends, counts, low, high = np.array([(one.end, *one.triple) for one in periods]).T
    widths = np.diff(ends, prepend=0.0)
    ax.bar(ends - widths / 2, counts, 0.85 * widths, alpha=0.6)
    ax.vlines(ends - widths / 2, low, high, color="0.2", linewidth=1)
    ax.set(xlabel=job.of("Time from now"), ylabel="Failures in the period", xlim=(0, ends[-1]))
    return "The failures to expect in each period, with prediction limits."


def _law_line(law: Fit) -> dict[str, Any]:
    return REFERENCE | {"label": f"{capital(title(law.family))} fit"}


def _survival(sample: Sample, law: Fit | None, job: Job, ax: Canvas) -> str:
    plots.survival_curve(sample, confidence_level=job.level, resolution=0, ax=ax)
    start = sample.rows.entry.min()
    if law:
        ages = np.linspace(start, last_age(sample), 200)
        ax.plot(ages, law.sf(ages) / law.sf(start), **_law_line(law))
    _scale_survival(job, ax)
    ax.legend()
    caption = "The Kaplan-Meier estimate. Any shading is a band for that whole stretch at once."
    if sample.censoring == "interval":
        caption = "Turnbull's estimate. The data do not say how it falls within a shaded box."
    return caption + (f" It is conditional on reaching age {number(start, 4)}." if start else "")


def _scale_survival(job: Job, ax: Canvas) -> None:
    """Show the fall that the curves have, and their bands as far as three times that."""
    lowest = min(np.nanmin(np.asarray(line.get_ydata(), float), initial=1.0) for line in ax.lines)
    fall = min(1.08 * min(1 - ax.dataLim.y0, 3 * (1 - lowest)), 1.0) or 1.0
    ax.set(ylim=(1 - fall, 1 + 0.02 * fall), xlabel=job.of("Age"), ylabel="Share surviving")
    ax.ticklabel_format(axis="y", useOffset=False)


def _least_survival(sample: Sample, job: Job, ax: Canvas) -> str:
    ages = np.linspace(sample.rows.entry.min(), last_age(sample), 400)[1:]
    low = life.curve(sample).sf_interval(ages, confidence_level=max(2 * job.level - 1, 0.01))[0]
    ax.plot(ages, low, label=f"{job.confidence} lower limit")
    ax.fill_between(ages, low, 1, **BAND)
    _scale_survival(job, ax)
    ax.set_xlim(left=0)
    ax.legend(loc="lower left")
    return (
        "A one-sided lower limit for the share that survives to each age. It needs no fit, and "
        "falls as fewer units have run that long."
    )


def _paper(sample: Sample, law: Fit, job: Job, ax: Canvas) -> str:
    plots.probability(
        sample, fit=law, confidence_level=job.level, resolution=0, unit=job.unit, ax=ax
    )
    caption = "The points follow the line if the distribution fits."
    unseen = " The share that failed before any unit was watched is the fit's."
    return caption + unseen if sample.rows.entry.min() else caption


def _ttt(found: Lifetimes, job: Job, ax: Canvas) -> str:
    spread = further.spreading(found.taken, job)
    plots.ttt(found.recorded, confidence_level=job.level, ax=ax, **spread)
    return (
        "A constant rate follows the diagonal, a rising one arches above it, and a falling one "
        "sags below."
    )


def _in_turn(groups: list[Group], ax: Canvas) -> Iterator[tuple[Sample, Fit | None, str]]:
    """Yield as many groups as there are colours, each with its colour ready; then name them."""
    known = [(one.sample, one.law, _plain(label(one.values))[:24]) for one in groups if one.sample]
    places = np.linspace(0, len(known) - 1, min(len(known), len(COLORS))).round().astype(int)
    for place, colour in zip(places, COLORS, strict=False):
        ax.set_prop_cycle(color=[colour])
        yield known[place]
    named = [line for line in ax.lines if not str(line.get_label()).startswith("_")]
    ax.legend(handles=named, loc="upper left", bbox_to_anchor=(1, 1), handlelength=1.2)
    ax.set_title(_plain(f"By {', '.join(groups[0].values)}")[:60], loc="right", fontsize="small")


def _survivals(groups: list[Group], job: Job, ax: Canvas) -> str:
    samples = []
    for sample, _, name in _in_turn(groups, ax):
        plots.survival_curve(sample, band=None, resolution=0, label=name, ax=ax)
        samples.append(sample)
    ends = [last_age(sample) for sample in samples]
    ax.set_xlim(0, 1.03 * max(ends))
    if max(ends) > 20 * min(ends) > 0:
        highs = np.concatenate([sample.rows.high for sample in samples])
        ax.set(xlim=(highs[highs > 0].min() / 2, 1.3 * max(ends)), xscale="log")
    _scale_survival(job, ax)
    is_all = len(samples) == len(groups)
    return "For each condition." if is_all else f"For {len(samples)} of the conditions."


def _papers(within: Within, job: Job, ax: Canvas) -> str:
    draw = partial(plots.probability, confidence_level=None, resolution=0, unit=job.unit, ax=ax)
    for sample, law, name in _in_turn(within.groups, ax):
        with contextlib.suppress(ValueError):  # none failed, or all between two inspections
            draw(sample, within.family, fit=law or False, label=name)
    if not ax.lines:
        raise ValueError("No condition has a share failed between 0% and 100%.")
    return "Points follow their line if the distribution fits. Lines with one shape are parallel."


def _lives(found: Lifetimes, groups: list[Group], job: Job, ax: Canvas) -> str:
    lives = [
        (_plain(label(group.values))[:30], own.b_lives[0].triple, COLORS[0])
        for group in groups
        if (own := group.life or group.bound)
    ]
    if found.use and found.life:
        lives.insert(0, ("In use", found.life.b_lives[0].triple, COLORS[1]))
    labels, figures, colours = zip(*lives, strict=True)
    estimate, low, high = np.transpose(figures)
    places, is_bound = np.arange(len(lives)), np.isnan(estimate)
    marks = np.where(is_bound, low, estimate)
    reach = 1.3 * np.append(marks, high[np.isfinite(high)]).max()
    ends: Any = np.clip([low, np.where(is_bound, reach, high)], min(marks) / 100, max(marks) * 100)
    ax.hlines(places, ends[0], ends[1], colors=colours)
    ax.scatter(estimate, places, c=colours, zorder=3)
    ax.scatter(ends[1][is_bound], places[is_bound], s=90, marker=">", color=COLORS[0])
    ax.set_yticks(places, labels, fontsize="medium" if places.size < 15 else "x-small")
    ax.set(xlabel=job.of(job.headline_life), ylim=(places.size - 0.5, -0.5))
    ax.set_ylabel(_plain(", ".join(found.conditions))[:45])
    if ends.max() > 20 * ends.min():
        ax.set_xscale("log")
    return "The estimates of the table, with their limits. An arrow starts at a lower limit."


def _life_stress(stress: use.Stress, place: use.Use | None, job: Job, ax: Canvas) -> str:
    plots.life_stress(
        stress.model,
        stress.effects[0].condition,
        use=place.law.conditions if place else None,
        quantiles=(job.percents[0] / 100, 0.5),
        confidence_level=job.level if life.method_for(stress.sample) == "auto" else None,
        unit=job.unit,
        ax=ax,
    )
    return "The relation is a straight line on these axes. The failures should follow it."


def _rate(sample: Sample, law: Fit | None, job: Job, ax: Canvas) -> str:
    edges, rates, low, high = stretches.rates(without_zeros(sample).rows, job.level)
    ages = np.repeat(edges, 2)[1:-1]
    top = min(np.nanmax(high), 2.5 * np.nanmax(rates))
    if not 0 < top < np.inf:
        raise ValueError("The data do not fix the rate on any stretch of age.")
    ax.plot(ages, np.repeat(rates, 2), label="Observed")
    limits = np.repeat(low, 2), np.repeat(np.minimum(high, 2 * top), 2)
    ax.fill_between(ages, *limits, label=f"{job.confidence} limits", **BAND)
    if law:
        grid = np.linspace(edges[0], edges[-1], 400)[1:]
        ax.plot(grid, law.failure_rate(grid), **_law_line(law))
    one = job.unit and re.sub(r"^(\w{2,})s(?: of(?= )|$)", r"\1", job.unit)  # or "thousand cycles"
    ax.set(xlabel=job.of("Age"), ylabel=f"Failure rate (per {one})" if one else "Failure rate")
    ax.set(xlim=(0, edges[-1]), ylim=(-0.02 * top, 1.08 * top))
    if edges[0] == 0 and edges.size > 3 and edges[-1] > 60 * edges[1]:  # the first would not show
        ax.set(xlim=(edges[1] / 5, edges[-1]), xscale="log")
        if np.nanmin(rates) > 0:
            ax.set(ylim=(np.nanmin(rates) / 4, 2 * top), yscale="log")
    ax.legend()
    return (
        "Failures over time on test, on stretches of age that each hold several failures. The "
        "shading gives limits for each stretch; heed only the differences that are large beside it."
    )


def _rate_within(model: Regression, job: Job, ax: Canvas) -> str:
    caption = _rate(diagnostics.rescaled(model._profile), model._anywhere, job, ax)
    return f"Each life is first rescaled to a middling condition. {caption}"


def _modes(found: Lifetimes, job: Job, ax: Canvas) -> str:
    assert found.labels is not None
    sample = found.recorded if found.resolution else found.sample
    plots.cumulative_incidence(
        sample, found.labels, confidence_level=job.level, unit=job.unit, ax=ax
    )
    return "The share that has failed in each way, with all the modes at work."


def _mean_count(found: RepairLog, job: Job, ax: Canvas) -> str:
    history, law = found.history, found.laws.get("power_law")
    plots.mean_cumulative(history, model=law, confidence_level=job.level, unit=job.unit, ax=ax)
    return "A straight line is a constant rate; it bends upward if repairs come faster with age."


def _records(found: RepairLog, job: Job, ax: Canvas) -> str:
    plots.events(found.history, unit=job.unit, ax=ax)
    return "A line for each system, with a mark at each repair."


def _mean_counts(fleets: list[Fleet], job: Job, ax: Canvas) -> str:
    for fleet in fleets[: len(COLORS)]:
        name = _plain(label(fleet.values))
        plots.mean_cumulative(
            fleet.history, confidence_level=None, label=name, unit=job.unit, ax=ax
        )
    return "Seven conditions at most."
