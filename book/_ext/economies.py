"""Spare Sphinx and its extensions some work that changes nothing in the book."""

import atexit
import gc
from functools import cache, lru_cache
from typing import Any
from unittest.mock import patch

import pybtex.plugin
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment


def _adopt_nodes(app: Sphinx, page: nodes.document) -> None:
    # The nodes of an eval-rst block keep the scratch document that parsed them, and through it the
    # whole environment, which would be stored again with each API page.
    for node in page.findall():
        node.document = page


def _detach_exercises(app: Sphinx, env: BuildEnvironment) -> None:
    # sphinx-exercise keeps a node of each exercise, and through it the chapter with its figures.
    for entry in getattr(env, "sphinx_exercise_registry", {}).values():
        entry["node"] = entry["node"].deepcopy()
        for node in entry["node"].findall():
            node.document = None


@cache
def _titles(env: BuildEnvironment) -> dict[str, Any]:
    """Return each page's table of contents with only its title and the pages below it."""
    tocs: dict[str, Any] = {name: toc.deepcopy() for name, toc in env.tocs.items()}
    for toc in tocs.values():
        for entry in toc.children:
            for sections in entry.children[1:]:
                sections[:] = list(sections.findall(addnodes.toctree))
    return tocs


def _shorten_sidebar(app: Sphinx, name: str, _: str, context: dict[str, Any], __: object) -> None:
    # For each page's sidebar, Sphinx copies every heading in the book and then keeps the titles.
    whole = context["toctree"]

    def toctree(**options: Any) -> str:
        tocs = _titles(app.env) if options.get("titles_only") else app.env.tocs
        with patch.object(app.env, "tocs", tocs):
            return whole(**options)

    context["toctree"] = toctree


def _remember_figures(app: Sphinx) -> None:
    # For each reference to a figure's number, Sphinx unpickles the figure's page to look at it.
    domain: Any = app.env.get_domain("std")
    resolve, pages = domain._resolve_numref_xref, lru_cache(4)(app.env.get_doctree)

    def resolve_from_memory(*arguments: Any) -> nodes.Element | None:
        with patch.object(app.env, "get_doctree", pages):
            return resolve(*arguments)

    domain._resolve_numref_xref = resolve_from_memory


def connect(app: Sphinx) -> None:
    """Connect the hooks."""
    # Sphinx unpickles millions of nodes, and at the default threshold the collector takes most of
    # that time looking at them again and again.
    gc.set_threshold(200_000, 20, 100)
    atexit.register(gc.freeze)  # and at the exit it would spend seconds freeing them one by one
    # For each citation, this would read the metadata of every installed package.
    pybtex.plugin.find_plugin = cache(pybtex.plugin.find_plugin)
    app.connect("doctree-read", _adopt_nodes, priority=900)
    app.connect("env-updated", _detach_exercises)
    app.connect("builder-inited", _remember_figures)
    app.connect("html-page-context", _shorten_sidebar, priority=100)
