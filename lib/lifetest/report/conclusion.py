"""A report's conclusion, in plain words, from its findings."""

import math
from collections.abc import Iterator

from lifetest._words import counted, listed, number
from lifetest.ageing.scales import Value
from lifetest.ageing.verdict import LEVELS, MIN_FAILURES
from lifetest.report.findings import Comparison, Figure
from lifetest.report.job import Job
from lifetest.report.lifetimes import Lifetimes
from lifetest.report.repair_log import RepairLog
from lifetest.report.use import Effect
from lifetest.report.wording import capital, label, limits, pvalue, setting, written

_SLIGHT = 1.1  # a Weibull shape within this factor of 1 calls for no action
_VAGUE = 1e6  # limits this many times apart say nothing of a life
_MOST_NAMED = 3  # conditions whose effect the finding spells out

_FINDINGS = {
    "increasing": "the data show wear-out: the failure rate rises with age.",
    "decreasing": "the data show a falling failure rate.",
    "bathtub": "the data show a bathtub: the failure rate falls early in life and rises later.",
    "hump": "the data show a hump: the failure rate rises early in life and falls later.",
    "not constant": "the failure rate is not constant, but the data do not settle its shape.",
    "inconclusive": "there is too little evidence to say that the failure rate changes with age.",
    "untested": "there is too little evidence to test whether the failure rate changes with age.",
}
_IN_DOUBT = "whether the rate changes with age depends on how the times were recorded."
_MEANINGS = {
    "increasing": "An old unit is more likely to fail soon than a new one, so replacing units "
    "before they fail can pay.",
    "decreasing": "Weak units failing early give this pattern, and so does pooling groups whose "
    "constant rates differ, so look for batches. A working unit is a better bet than a new one.",
    "bathtub": "Look for two causes of failure.",
    "hump": "A weak minority that wears out can give this pattern. The units that have outlived "
    "the hump are the safer ones, so age is no reason to remove them.",
    "not constant": "Study the plot of the failure rate, and treat the fits with caution.",
    "inconclusive": "This does not show that the rate is constant: the tests may have missed a "
    "change.",
    "untested": f"The tests need at least {MIN_FAILURES} failures, not all at one age, and one "
    "more for each further condition.",
}
_REPAIR_FINDINGS = {
    "increasing": "Repairs come faster as the systems age.",
    "decreasing": "Repairs come more slowly as the systems age.",
    "inconclusive": "There is too little evidence to say that the repair rate changes with age.",
    "untested": "There is too little evidence to test whether the repair rate changes with age.",
}
_REPAIR_MEANINGS = {
    "increasing": "An old system costs more to keep going than a young one. This is about whole "
    "systems, and does not show which part wears out.",
    "decreasing": "Early faults that are found and cured give this pattern.",
    "inconclusive": _MEANINGS["inconclusive"],
    "untested": f"The test needs at least {MIN_FAILURES} repairs.",
}


def headline(found: Lifetimes | RepairLog, job: Job) -> list[str]:
    """Return the finding: the answer to what was asked, and what the data say of ageing."""
    shown = listed(found.shown)
    if isinstance(found, RepairLog):
        trend = _IN_DOUBT if found.verdict_by_recording else _REPAIR_FINDINGS[found.verdict]
        parts = [shown and f"The rate of repairs depends on {shown}.", capital(trend)]
        parts = parts if found.n_failures else ["No system has needed a repair."]
    elif not found.n_failures:
        parts = ["No unit has failed, so the data give only lower limits for life."]
    elif job.is_strength:
        parts = ["These seem to be strengths, not lives, so they do not show how units age."]
        parts += [shown and f"Strength depends on {shown}."]
    elif found.conditions:
        parts = [_in_use(found, job) or _on_conditions(found, job), _on_ageing(found)]
    else:
        parts = [_on_ageing(found)]
        for pair in found.comparisons:  # two groups that were pooled, as they may not differ
            weak = f"The evidence that {pair.condition} matters is too weak to act on"
            parts.append(f"{weak}: {_ratio(pair, job)}.")
    return [part for part in (*parts, _on_forecast(found, job)) if part]


def _with_limits(figure: Figure, job: Job, unit: str = "") -> str:
    return f"{number(figure.estimate)}{unit} ({job.confidence} limits: {limits(figure)})"


def _on_ageing(found: Lifetimes) -> str:
    in_doubt = found.verdict_by_recording and found.verdict != "not constant"
    finding = _IN_DOUBT if in_doubt else _FINDINGS[found.verdict]
    verdicts = {one.mode: one.ageing for one in found.modes}
    if apart := _apart(verdicts, "the rate of failure by {names} {verb}"):
        finding += f" Taken alone, {apart} with age."
    return f"Within a condition, {finding}" if found.conditions else capital(finding)


def _apart(verdicts: dict[str, str], phrase: str) -> str:
    """Put in the `phrase` the names whose own rate rises, and then those whose rate falls."""
    return " and ".join(
        phrase.format(names=names, verb=verb)
        for ageing, verb in (("increasing", "rises"), ("decreasing", "falls"))
        if (names := listed(name for name in verdicts if verdicts[name] == ageing))
    )


def _in_use(found: Lifetimes, job: Job) -> str:
    """Answer an accelerated test: the life in use, the relation, and the acceleration factor."""
    if not (found.use and found.stress and found.life):
        return ""
    if found.stress.rejected:
        return f"These data give no sound life at {found.use.label}: {found.stress.rejected}."
    first = found.life.b_lives[0]
    if not first.high < _VAGUE * first.low:
        return f"These data are too few to fix the life at {found.use.label}."
    life = _with_limits(first, job, job.after)
    sentences = [f"At {found.use.label}, the {job.headline_life} is {life}."]
    sentences += [_on_effect(effect, job) for effect in found.stress.effects]
    if factors := [one for one in found.use.accelerations if one.estimate != 1]:
        harshest, factor = setting(factors[-1].values), _with_limits(factors[-1], job)
        sentences.append(f"The acceleration factor from {harshest} is {factor}.")
    return " ".join(sentences)


def _on_effect(effect: Effect, job: Job) -> str:
    if not math.isfinite(effect.high - effect.low):
        return f"The data cannot bound the effect of {effect.condition}."
    if effect.relation == "arrhenius":
        return f"The activation energy is {_with_limits(effect, job, ' eV')}."
    if effect.relation == "power":
        return f"Life goes as {effect.condition} to the power {_with_limits(effect, job)}."
    return f"Log life changes by {_with_limits(effect, job)} for each unit of {effect.condition}."


def _on_conditions(found: Lifetimes, job: Job) -> str:
    sentences = [f"Life depends on {listed(found.shown)}."] if found.shown else []
    effects = found.stress.effects if found.stress and not found.stress.rejected else []
    for name in found.conditions[:_MOST_NAMED]:
        pairs = [one for one in found.comparisons if one.condition == name]
        if effect := next((one for one in effects if one.condition == name), None):
            sentences.append(_on_effect(effect, job))
        elif pairs:
            estimated = [one for one in pairs if 0 < one.ratio.estimate < math.inf]
            widest = {(estimated or pairs)[0].better, (estimated or pairs)[0].worse}
            same = [one for one in pairs if {one.better, one.worse} == widest]
            bounded = [one for one in pairs if one not in estimated + same]
            sentences += [_on_comparison(one, found, job) for one in bounded[:1] + same]
    if found.stress and found.stress.effects and not effects:
        sentences.append(f"No relation to stress is given, since {found.stress.rejected}.")
    if weak := [name for name in found.conditions if name not in found.shown]:
        sentences.append(f"The evidence that {listed(weak, 'or')} matters is weak.")
    text, *others = [one for one in sentences if one] or [""]
    for one in others:  # a group's name may begin with a digit or a small letter
        text = f"{text} {one}" if one[0].isupper() else f"{text.removesuffix('.')}: {one}"
    return text


def _name(condition: str, value: Value) -> str:
    """Name a group: a word can stand alone, and a number or a letter needs its column."""
    is_word = isinstance(value, str) and len(value) > 2 and any(map(str.isalpha, value))
    return str(value) if is_word else f"{condition} {written(value)}"


def _is_named(pair: Comparison) -> bool:
    """Say whether the groups have names, and are not numbers or dates."""
    return isinstance(pair.better, str) and any(map(str.isalpha, pair.better))


def _outlasts(pair: Comparison, times: str = "") -> str:
    """Say which lasts longer, and how many `times` as long."""
    more = f"{times} times as long as" if times else "longer than"
    if _is_named(pair):
        better, worse = (_name(pair.condition, value) for value in (pair.better, pair.worse))
        return f"{better} lasts {more} {worse}"
    return f"life at {pair.condition} = {written(pair.better)} is {more} at {written(pair.worse)}"


def _ratio(pair: Comparison, job: Job) -> str:
    ratio, level = pair.ratio, job.confidence
    if math.isfinite(ratio.estimate):
        return f"{_outlasts(pair, number(ratio.estimate))} ({level} limits: {limits(ratio)})"
    return f"{_outlasts(pair, f'at least {number(ratio.low)}')}, with {level} confidence"


def _on_comparison(pair: Comparison, found: Lifetimes, job: Job) -> str:
    groups = found.within.groups if found.within else []
    better, worse = (
        [group for group in groups if group.values[pair.condition] == value]
        for value in (pair.better, pair.worse)
    )
    start = str if _is_named(pair) else capital  # a group's name is left as it is
    if found.rejected:  # the ratio rests on the fit, so only its direction is claimed
        medians = [one.life.median for one in better + worse if one.life and one.life.median]
        ages = [number(one.estimate) for one in medians if one.estimate < math.inf]
        known = len(found.conditions) == 1 and len(ages) == 2
        detail = f": their median lives are {listed(ages)}{job.after}" if known else ""
        return f"{start(_outlasts(pair))}{detail}." if pair.ratio.low > 1 else ""
    if not math.isfinite(pair.ratio.estimate) and pair.ratio.low <= 1:
        return f"The data do not yet show that {_outlasts(pair)}."
    if math.isfinite(pair.ratio.estimate) and not pair.ratio.high < _VAGUE * pair.ratio.low:
        return f"The data are too few to fix the effect of {pair.condition}."
    if pair.percent:
        return f"By B{pair.percent:g} life, {_ratio(pair, job)}."
    if better and not any(group.n_failures for group in better):
        return f"With no failure, {_ratio(pair, job)}."
    return f"{start(_ratio(pair, job))}."


def _on_forecast(found: Lifetimes | RepairLog, job: Job) -> str:
    if (ahead := found.forecast) is None:
        return ""
    (event, unit), span = found.nouns, job.span(ahead.horizon)
    among = f"among the {counted(ahead.n, unit)}{' under warranty' if ahead.warranty else ''}"
    if ahead.doubtful:
        return f"These data give no sound forecast for the next {span}."
    if not ahead.estimate:
        most = f"{counted(int(ahead.high), event)} {among}, with {job.confidence} confidence"
        return f"In the next {span}, expect at most {most}, if they do not wear out."
    cost = f", at a cost of {_with_limits(ahead.cost, job)}" if ahead.cost else ""
    return f"In the next {span}, expect {_with_limits(ahead, job, f' {event}s')} {among}{cost}."


def explanation(found: Lifetimes | RepairLog, job: Job) -> list[str]:
    """Return the evidence on ageing, and what follows from it."""
    if isinstance(found, RepairLog):
        return list(filter(None, _why_of_repairs(found, job)))
    if job.is_strength:
        return []
    if not found.n_failures:
        return ["Nothing here can show how the units age, so each limit assumes a Weibull shape."]
    return list(filter(None, _why_of_lives(found, job)))


def _why_of_repairs(found: RepairLog, job: Job) -> Iterator[str]:
    if tests := found.decision.tests:
        data = f"{counted(found.n_failures, 'repair')} of {counted(found.n, 'system')}"
        yield f"On {data}, the p-value for a trend is {pvalue(tests['trend'].pvalue)}."
    if not found.verdict_by_recording:
        yield _REPAIR_MEANINGS[found.verdict]
    if "power_law" in found.fits and not found.rejected:
        yield _on_shape(found, found.fits["power_law"]["shape"], "power law", job)


def _why_of_lives(found: Lifetimes, job: Job) -> Iterator[str]:
    if tests := found.decision.tests:
        yield (
            f"On {found.n_failures:,} failures among {found.n:,} units, the p-value for a trend in "
            f"the rate is {pvalue(tests['trend'].pvalue)}, and that for a bend is "
            f"{pvalue(tests['bend'].pvalue)}."
        )
    within, pooled = found.within, found.fits.get("weibull", {}).get("shape")
    shape, groups = (within.shape, within.groups) if within else (pooled, [])
    if found.use and found.life and found.family == "weibull":  # one interval: the quoted model's
        shape = found.life.parameters.get("shape", shape)
    own = {label(group.values): group.shape for group in groups if group.shape}
    differ = bool(within and within.shapes_differ)
    yield _meaning(found, shape, list(own.values()), differ)
    fault = found.rejected or differ or (found.use and found.stress and found.stress.rejected)
    if shape and not fault and ("weibull" in found.plausible or not found.families):
        yield _on_shape(found, shape, "Weibull distribution", job)
    if within and pooled and shape and pooled.estimate < shape.low:
        yield (
            f"Pooled, the rows would give a shape of {number(pooled.estimate)}, which reflects "
            "the mixture of conditions and not how a unit ages."
        )
    verdicts = {name: one.ageing for name, one in own.items()}
    if differ and len(set(verdicts.values())) > 1:
        yield f"Fitted alone, the rate {_apart(verdicts, '{verb} under {names}')}."


def _meaning(found: Lifetimes, shape: Figure | None, own: list[Figure], differ: bool) -> str:
    """Give advice only where nothing speaks against it, such as the conditions' `own` shapes."""
    verdict = found.verdict
    if found.verdict_by_recording:
        return ""
    if verdict.endswith("creasing") and shape and 1 / _SLIGHT < shape.low < shape.high < _SLIGHT:
        return "The change is slight, though so many failures leave no doubt of it."
    if verdict == "increasing" and found.decision.may_turn:
        return (
            "But there is a sign that the rate falls again late in life, so study its plot before "
            "acting on the age of a unit."
        )
    if verdict == "increasing" and differ and any(one.estimate < 1 for one in own):
        return "But it does not rise under every condition, so act on each apart."
    parts = [one.ageing for one in found.modes] + [one.ageing for one in own]
    if verdict in ("decreasing", "hump") and "increasing" in parts:
        return "But a failure mode or a condition, taken alone, wears out, so act on each apart."
    if verdict == "decreasing" and found.decision.may_turn:
        return "But there is a sign that the rate turns up again late in life."
    return _MEANINGS[verdict]


def _on_shape(found: Lifetimes | RepairLog, shape: Figure, law: str, job: Job) -> str:
    """Quote the interval for the shape, and explain it if it says other than the verdict."""
    verdict, has_side = found.verdict, shape.ageing != "inconclusive"
    low, high = number(shape.low), number(shape.high)
    lies = f"between {low} and {high}" if shape.high < math.inf else f"above {low}"
    quoted = (
        f"Under a {law} the shape lies {lies} with {job.confidence} confidence; 1 would be a "
        "constant rate."
    )
    if shape.ageing == verdict:
        return quoted
    if verdict in ("increasing", "decreasing"):
        reason = "the test also weighs changes that this fit describes poorly"
        if not has_side and job.level > 1 - LEVELS["trend"]:
            reason = "it is held to a stricter level than the test"
        return f"{quoted} That interval does not bear out the finding, since {reason}."
    if not has_side:
        return ""
    if found.verdict_by_recording:
        reason = "it holds only if the times were recorded as the fits assume"
    elif verdict == "untested":
        reason = "it rests on too few failures to be trusted"
    elif verdict == "inconclusive":
        reason = "the test of trend asks for more evidence, so take it as a hint"
    else:
        reason = "one shape is only an average over a rate that changes course"
    return f"{quoted} That interval leaves out 1, but {reason}."
