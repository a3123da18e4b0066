"""The report as an object: its findings, its numbers and its page."""

import os
import shutil
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lifetest import __version__, repairs
from lifetest._words import counted, listed, number
from lifetest.ageing.screening import CONDITION_LEVEL
from lifetest.likelihood.fit import Fit
from lifetest.reading import Reading
from lifetest.reading.advice import Message, Option, joined, spelled
from lifetest.report import cells, wording
from lifetest.report.conclusion import explanation, headline
from lifetest.report.findings import plain
from lifetest.report.job import Job
from lifetest.report.lifetimes import Lifetimes
from lifetest.report.repair_log import RepairLog
from lifetest.results import Rows, Summary, TestResult, describe_units
from lifetest.sample import Sample


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Report(Summary):
    """The analysis of lifetimes or of a repair log; see `analyse`. A notebook shows the whole page.

    Attributes
    ----------
    kind : {"lifetimes", "repairs"}
    sample : Sample or None
        The lifetimes as they were read; None for a repair log.
    source, unit : str or None
        The name of the file, and the unit of time.
    resolution : float
        The step to which the times were taken to be rounded; 0 if they were not.
    conditions : tuple of str
        The columns that were found, or named, to change life.
    verdict : str
        The shape found for the failure rate, within any conditions: ``"increasing"``,
        ``"decreasing"``, ``"bathtub"``, ``"hump"``, ``"not constant"``, ``"inconclusive"`` or
        ``"untested"``.
    conclusion : str
        The finding in plain words: the answer to what was asked, the verdict, and its evidence.
    planned_tests : dict of TestResult
        The tests that the verdict rests on: ``"trend"`` and ``"bend"``; after a bend, ``"early"``
        and ``"late"``; after a trend, ``"turn"`` and ``"tail"``. A repair log has only the first.
    further_tests : tuple of TestResult
        Other tests that are valid for this sample. They play no part in the verdict.
    fits : dict
        The ``"exponential"`` and ``"weibull"`` fits to all the rows as one law, where they exist,
        and that of any other family that the page quotes. A repair log has ``"power_law"``.
    notes : tuple of str
        How the file was read, and what was left out and why.
    cautions : tuple of str
        Those of the notes that bear on the finding or ask a question. Printing shows them.

    Examples
    --------
    >>> lt.report.analyse(lt.datasets.aarset_devices()).verdict
    'bathtub'
    """

    kind: str
    sample: Sample | None
    source: str | None
    unit: str | None
    resolution: float
    conditions: tuple[str, ...]
    verdict: str
    conclusion: str
    planned_tests: dict[str, TestResult]
    further_tests: tuple[TestResult, ...]
    fits: dict[str, Fit | repairs.PowerLawFit]
    notes: tuple[str, ...]
    cautions: tuple[str, ...]
    _found: Lifetimes | RepairLog
    _job: Job
    _options: tuple[Option, ...]  # that read the file again with no guessing
    _spell: Callable[[Option], str] = str  # as Python, unless the command gives its flags

    def to_dict(self) -> dict[str, Any]:
        """Return the numbers as plain data for JSON, in which None stands for infinity.

        Examples
        --------
        >>> numbers = lt.report.analyse(lt.datasets.tractor_brakes()).to_dict()
        >>> round(numbers["fits"]["weibull"]["shape"]["estimate"], 4)
        1.4856
        """
        found = self._found
        tests = [{"role": role, "level": level, **plain(test)} for role, level, test in found.tests]
        return {
            "source": self.source,
            "unit": self.unit,
            "conclusion": self.conclusion,
            "confidence_level": self._job.level,
            **plain(found),
            "tests": tests,
            "notes": [spelled(note, self._spell) for note in self.notes],
            "cautions": [spelled(caution, self._spell) for caution in self.cautions],
        }

    def to_html(self) -> str:
        """Return the report as one web page that loads nothing else.

        Examples
        --------
        >>> lt.report.analyse([3, 5, 9]).to_html().startswith("<!DOCTYPE html>")
        True
        """
        return self._page(whole=True)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page to `path`. A file already there is replaced only by a complete page.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     lt.report.analyse([3, 5, 9]).save(f"{folder}/report.html")
        ...     [file.name for file in pathlib.Path(folder).iterdir()]
        ['report.html']
        """
        html, target = self.to_html(), Path(path).resolve()
        if Path(path).exists() and not Path(path).is_file():  # a pipe takes it, a folder refuses it
            Path(path).write_text(html, encoding="utf-8", errors="replace")
            return
        draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
        try:
            draft.write_text(html, encoding="utf-8", errors="replace")
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        except OSError as error:
            raise type(error)(error.errno, error.strerror, os.fspath(path)) from None
        finally:
            draft.unlink(missing_ok=True)

    def _repr_html_(self) -> str:
        return self._page(whole=False)

    def _page(self, *, whole: bool) -> str:
        """Fill the template: a whole document, or a fragment for a notebook."""
        from jinja2 import Environment, PackageLoader, StrictUndefined
        from markupsafe import Markup

        from lifetest.report import figures  # here, so that --json does not load matplotlib

        def spell(text: str) -> Markup:
            code, parts = Markup("<code>{}</code>").format, Message(text).parts
            pieces = (code(self._spell(p)) if isinstance(p, Option) else p for p in parts)
            return Markup("").join(pieces)

        loader, found, job = PackageLoader("lifetest.report", ""), self._found, self._job
        templates = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
        writers = wording.label, wording.limits, wording.pvalue, wording.title, wording.written
        for writer in (spell, number, cells.life_cells, cells.group_cells, *writers):
            templates.filters[writer.__name__] = writer
        templates.globals.update(cell=cells.cell, percent=wording.percent, option=Option)
        between = ", " if self._spell is str else " "  # keywords, or flags
        return templates.get_template("page.html").render(
            whole=whole,
            title=self._title(),
            cautions=self.cautions,
            notes=[note for note in self.notes if note not in self.cautions],
            found=found,
            job=job,
            headline=headline(found, job),
            explanation=" ".join(explanation(found, job)),
            key_figures=cells.key_figures(found, job),
            pictures=figures.pictures(found, job),
            short=wording.SHORT,
            condition_level=CONDITION_LEVEL,
            account=cells.account(found, job),
            options=joined([one for one in self._options if self._spell(one)], between),
            version=__version__,
        )

    def _title(self) -> str:
        return f"Life test report: {self.source}" if self.source else "Life test report"

    def _rows(self) -> Rows:
        found, job = self._found, self._job
        rows = [("units", describe_units(found.n_failures, found.n_censored))]
        if self.kind == "repairs":
            rows = [("systems", f"{found.n}, with {counted(found.n_failures, 'repair')}")]
        rows += [("" if k else "finding", text) for k, text in enumerate(headline(found, job))]
        if not self.conditions and (tested := listed(one.column for one in found.condition_tests)):
            rows.append(("conditions", f"None found, so the figures pool all values of {tested}."))
        figures = list(cells.key_figures(found, job).items())
        for period in found.forecast.schedule if found.forecast else ():
            cost = f"cost {number(period.cost.estimate)}" if period.cost else ""
            cell = cells.cell(period)._replace(remark=cost)
            figures.append((f"  period ending {number(period.end, 4)}", cell))
        for name, (text, limits, remark) in figures:
            aside = "; ".join(filter(None, [limits and f"{job.confidence}: {limits}", remark]))
            rows.append((name, spelled(text, self._spell) + (f" ({aside})" if aside else "")))
        return rows + [("caution", spelled(text, self._spell)) for text in self.cautions]


def report_of(found: Lifetimes | RepairLog, job: Job, reading: Reading | None) -> Report:
    """Put the findings into words, with how any file was read."""
    stated = {"unit": job.unit, "resolution": job.resolution, "rounding": job.rounding}
    stated = {name: value for name, value in stated.items() if value is not None}
    options = {**reading.layout.options, **stated} if reading else {}
    return Report(
        kind=found.kind,
        sample=found.recorded if isinstance(found, Lifetimes) else None,
        source=reading.source if reading else None,
        unit=job.unit,
        resolution=found.resolution,
        conditions=tuple(found.conditions),
        verdict=found.verdict,
        conclusion=" ".join([*headline(found, job), *explanation(found, job)]),
        planned_tests=found.decision.tests,
        further_tests=found.further,
        fits=dict(found.laws),
        notes=tuple(job.notes),
        cautions=tuple(note for note, is_caution in job.notes.items() if is_caution),
        _found=found,
        _job=job,
        _options=tuple(Option(*pair) for pair in options.items()),
    )
