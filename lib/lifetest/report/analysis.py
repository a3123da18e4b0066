"""From a file, a table or a sample to its report."""

import os
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import pandas as pd

from lifetest import _checks
from lifetest.likelihood.families import FAMILIES
from lifetest.reading import read_file
from lifetest.reading.advice import Option
from lifetest.report.job import Job, Settings, amount, amounts, is_none, names, refusal, settings
from lifetest.report.lifetimes import Lifetimes
from lifetest.report.repair_log import RepairLog
from lifetest.report.result import Report, report_of
from lifetest.sample import SampleLike, require_any
from lifetest.sample.steps import OVERHANG
from lifetest.simulate.engine import DEFAULT_SEED, RNG, generator

_A_HORIZON, _POOLED = Option("horizon", 12), Option("by", "none")


def analyse(
    data: SampleLike | pd.DataFrame | str | os.PathLike[str],
    *,
    unit: str | None = None,
    resolution: float | None = None,
    rounding: str | None = None,
    by: Collection[str] | str | None = None,
    use: Settings = None,
    relations: Settings = None,
    at: Collection[float] | float | None = None,
    b_life: Collection[float] | float | None = None,
    confidence_level: float = 0.95,
    family: str | None = None,
    horizon: float | None = None,
    period: float | None = None,
    cost: float | None = None,
    warranty: float | None = None,
    rng: RNG = DEFAULT_SEED,
    **options: Any,
) -> Report:
    """Analyse a file, a table or a sample as the command ``lifetest report`` does.

    The verdict rests on two likelihood-ratio tests fixed in advance: one for a trend in the failure
    rate, at the 4% level, and one for a bend, at 1%. So a constant rate is wrongly rejected at most
    about 5% of the time. They use all the time on test, take rounded and inspected times as
    intervals, and judge ageing within conditions. A repair log is judged by
    `lifetest.repairs.trend_test`, at 5%.

    Conditions are found by `lifetest.fitting.condition_test`, and fitted and checked by
    `lifetest.fitting.regression` and its tests. From 1,000 failed rows on, limits that rest on 30
    failures or more under conditions are Wald's.

    Parameters
    ----------
    data : path-like, DataFrame, Sample or array_like
        What `lifetest.reading.read_file` takes, or lifetimes.
    unit : str, optional
        The unit of time, for labels. By default the one in the name of the time column.
    resolution : float, optional
        The step to which times were rounded. By default it is read off the data where ties are
        heavy enough to matter, and heaps at a few uneven ages are taken as inspections. Zero takes
        the times as exact.
    rounding : {"up", "down", "nearest"}, optional
        The direction of the rounding. Without it, every direction that the data allow is tried. If
        their findings differ, the verdict claims only what they share, and a caution asks.
    by : str or list of str, optional
        The columns that are conditions, or ``"none"``. By default each column is tested, with a
        chance of about 1% in all of finding one that does not change life.
    use : dict or str, optional
        The conditions at which life is wanted, such as ``{"DegreesC": 40}`` or ``"DegreesC=40"``.
    relations : dict or str, optional
        For any condition, a relation of `lifetest.fitting.regression`. By default it is
        ``"arrhenius"`` for a temperature and ``"power"`` for a voltage, load or other stress. For
        the rest it is ``"groups"`` at a tested value and ``"linear"`` elsewhere. The name of a
        temperature gives its scale; ``"arrhenius-kelvin"``, ``"arrhenius-fahrenheit"`` and
        ``"arrhenius-celsius"`` state it.
    at : float or list of float, optional
        Ages at which to give the share surviving, or the mean count of repairs.
    b_life : float or list of float, optional
        Percentages failed at which to give the life; by default 10.
    confidence_level : float
        The level of all limits. It does not change the tests.
    family : str, optional
        The law to quote, as in `lifetest.fitting.fit`. By default the Weibull law, or the best of
        the others if the data rule it out; with under three failures, the exponential law.
    horizon : float, optional
        A further running time, for a forecast of the first failures of the survivors, or of the
        repairs. Its limits are those of the count.
    period, cost, warranty : float, optional
        For that forecast: the time in each of its periods, by default 1 if the unit is weeks,
        months, quarters or years; the cost of one failure; and the age beyond which failures do not
        count, which is also the default `horizon`.
    rng : int, Generator or None
        The source of randomness for the simulated p-values of a repair log and of the further
        tests. A verdict on lifetimes uses none.
    **options
        Passed to `lifetest.reading.read_file`, such as ``where="Plant=2"``.

    Returns
    -------
    Report

    Examples
    --------
    >>> lt.report.analyse(lt.datasets.path("tractor_brakes"), unit="hours")
    Life test report: tractor_brakes.csv
      units         107 failed, 0 censored
      finding       The data show wear-out: the failure rate rises with age.
      Distribution  Weibull
      Shape         1.49 (95%: 1.26 to 1.70)
      B10 life      492 hours (95%: 352 to 637)
      Mean life     2,023 hours (95%: 1,777 to 2,314)
    >>> motors = lt.report.analyse(lt.datasets.table("motorettes"), use={"temperature_c": 130})
    >>> motors.conditions, round(motors.to_dict()["life"]["b_lives"][0]["estimate"])
    (('temperature_c',), 22797)
    """
    generator(rng)
    if is_none(options.get("conditions")):
        del options["conditions"]
        by = "none" if by is None else by
    job = Job(
        unit=unit,
        resolution=resolution,
        rounding=None if rounding is None else _checks.one_of("rounding", rounding, OVERHANG),
        rng=rng,
        by=names(by),
        use=settings("use", use),
        relations=settings("relations", relations),
        at=amounts("at", at),
        b_life=amounts("b_life, a percentage,", b_life, below=100),
        level=_checks.proportion("confidence_level", confidence_level),
        family=family and _checks.one_of("family", family, FAMILIES),
        horizon=amount("horizon", horizon) or amount("warranty", warranty),
        period=amount("period", period),
        cost=amount("cost", cost),
        warranty=amount("warranty", warranty),
    )
    if (period or cost) and job.horizon is None:
        raise refusal("A period or a cost needs a forecast. Ask for one, as in ", _A_HORIZON, ".")
    if (job.use or job.relations) and job.by == []:
        raise refusal("Life in use needs conditions, and ", _POOLED, " takes them away.")
    if not isinstance(data, str | os.PathLike | pd.DataFrame):
        if options or job.named:
            option = next(iter(options), "by" if job.by else "use")
            raise ValueError(f"The option {option} applies to files and tables, not to a sample.")
        sample = require_any(data, "report.analyse")
        return report_of(Lifetimes(sample, pd.DataFrame(), None, job), job, None)

    if job.named:
        options["conditions"] = [*_checks.several(options.get("conditions") or ()), *job.named]
    reading = read_file(data, **options)
    notes = dict.fromkeys(reading.notes, False) | dict.fromkeys(reading.cautions, True)
    job = replace(job, unit=unit or reading.unit, is_strength=reading.is_strength, notes=notes)
    job = job.among(list(reading.conditions))
    if options.get("timing") == "exact" and resolution is None and rounding is None:
        job = replace(job, resolution=0.0)
    if reading.log is not None:
        return report_of(RepairLog(reading.log, reading.conditions, job), job, reading)
    assert reading.sample is not None
    found = Lifetimes(reading.sample, reading.conditions, reading.modes, job)
    return report_of(found, job, reading)
