"""The Sphinx extension that puts the syllabus's lists, the slides and the labs on the site."""

import hashlib
import json
import time
from collections.abc import Iterable
from pathlib import Path

import nbformat
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError
from sphinx.util import logging

import chapter_form
import course_pack
import course_pages
import execution
import labs
import slides
import syllabus

SYLLABUS = "book/course/syllabus"

_log = logging.getLogger(__name__)


def _fill_syllabus(app: Sphinx, docname: str, source: list[str]) -> None:
    if docname == SYLLABUS:
        for file in (syllabus.PLAN, *labs.sources(), *chapter_form.chapters()):
            app.env.note_dependency(str(file))
        source[0] = syllabus.filled(source[0], "")


def _digest(start: str, files: Iterable[Path]) -> str:
    return hashlib.sha256(start.encode() + b"".join(map(Path.read_bytes, files))).hexdigest()


def write(folder: Path, cache: Path, record: Path) -> None:
    """Write the decks and labs whose sources are not as `record` last saw them."""
    seen = json.loads(record.read_bytes()) if record.exists() else {}
    machinery = sorted([*Path(__file__).parent.glob("*.py"), *course_pages.TEMPLATES.iterdir()])
    common = _digest(cache.name, machinery)
    inputs = {folder / "labs" / f"{lab.stem}.html": [lab] for lab in labs.sources()}
    for key in map(chapter_form.key, chapter_form.chapters()):
        inputs[folder / "slides" / f"{key}.html"] = slides.inputs(key)
    now = {page.name: _digest(common, files) for page, files in inputs.items()}
    stale = [page for page in inputs if seen.get(page.name) != now[page.name] or not page.exists()]
    if not stale:
        return
    if failures := execution.fill_cache([inputs[page][0] for page in stale], cache):
        raise ExtensionError("\n".join(failures))
    course_pages.copy_assets(folder / "assets")
    source = slides.Source(cache)
    for page in stale:
        page.parent.mkdir(exist_ok=True)
        if page.parent.name == "slides":
            page.write_text(slides.render(page.stem, source, "../assets"), encoding="utf-8")
        else:
            student = labs.notebook(course_pack.executed(inputs[page][0], cache), solutions=False)
            nbformat.write(student, page.with_suffix(".ipynb"))
            course_pages.write(page, labs.body(student, f"{page.stem}.ipynb"), folder / "assets")
    record.write_text(json.dumps(now), encoding="utf-8")


def _write_course(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html" and SYLLABUS in app.env.found_docs:
        cache, start = Path(app.config.nb_execution_cache_path), time.perf_counter()
        write(Path(app.outdir, SYLLABUS).parent, cache, Path(app.doctreedir, "course.json"))
        _log.info("the slides and labs took %.1f s", time.perf_counter() - start)


def setup(app: Sphinx) -> dict[str, bool]:
    """Connect the hooks."""
    app.connect("source-read", _fill_syllabus)
    app.connect("build-finished", _write_course)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
