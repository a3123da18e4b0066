"""The report as a web page."""

import os
import shutil
import uuid
from pathlib import Path
from typing import TYPE_CHECKING

import lifetest
from lifetest._words import number
from lifetest.ageing.screening import CONDITION_LEVEL
from lifetest.reading.advice import Message, Option, joined
from lifetest.report import cells, conclusion, wording

if TYPE_CHECKING:
    from lifetest.report.result import Report


def render(report: "Report", *, whole: bool) -> str:
    """Fill the template: a whole document, or a fragment for a notebook."""
    from jinja2 import Environment, PackageLoader, StrictUndefined
    from markupsafe import Markup

    from lifetest.report import figures  # here, so that --json does not load matplotlib

    found, job = report._found, report._job

    def spell(text: str) -> Markup:
        code, parts = Markup("<code>{}</code>").format, Message(text).parts
        pieces = (code(report._spell(p)) if isinstance(p, Option) else p for p in parts)
        return Markup("").join(pieces)

    templates = Environment(
        loader=PackageLoader("lifetest.report", ""), autoescape=True, undefined=StrictUndefined
    )
    writers = wording.label, wording.limits, wording.pvalue, wording.title, wording.written
    for writer in (spell, number, cells.life_cells, cells.group_cells, *writers):
        templates.filters[writer.__name__] = writer
    templates.globals.update(cell=cells.cell, percent=wording.percent, option=Option)
    return templates.get_template("page.html").render(
        whole=whole,
        title=report._title(),
        cautions=report.cautions,
        notes=[note for note in report.notes if note not in report.cautions],
        found=found,
        job=job,
        headline=conclusion.headline(found, job),
        explanation=" ".join(conclusion.explanation(found, job)),
        key_figures=cells.key_figures(found, job),
        pictures=figures.pictures(found, job),
        short=wording.SHORT,
        condition_level=CONDITION_LEVEL,
        account=cells.account(found, job),
        options=joined([one for one in report._options if report._spell(one)], report._between),
        version=lifetest.__version__,
    )


def write(html: str, path: str | os.PathLike[str]) -> None:
    """Write beside `path` and then rename, so that a failure leaves an older file as it was."""
    if Path(path).exists() and not Path(path).is_file():  # a pipe takes it, a folder refuses it
        Path(path).write_text(html, encoding="utf-8", errors="replace")
        return
    target = Path(path).resolve()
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
