"""The Sphinx extension that links each row of the ledger, its erratum, section and function.

The links are made as pages are written, from `evidence_map`. A missing end is a warning, which
fails the build.
"""

import os
import re
from collections.abc import Iterable, Iterator
from html import unescape
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util import logging

import evidence_map
from evidence_map import Place
from lifetest.published.claims import UNDECIDED

LEDGER = "book/reference/ledger"
_ROW = re.compile(r'<div class="claim [^>]*data-id="([^"]+)"')
_SUMMARY = re.compile(r'<details class="ledger">\s*<summary>(.*)</summary>')
_logger = logging.getLogger(__name__)


def _labels(env: BuildEnvironment) -> Any:
    """Return the page, anchor and title of each label."""
    return env.domaindata["std"]["labels"]


def _rows(document: nodes.document) -> Iterator[tuple[nodes.raw, str]]:
    """Yield the opening tag of each row that `lifetest.published.show` has set, and its id."""
    for raw in list(document.findall(nodes.raw)):
        if match := _ROW.match(raw.astext()):
            yield raw, match[1]


def _label_rows(app: Sphinx, doctree: nodes.document) -> None:
    if app.env.docname != LEDGER:
        return
    for raw, name in _rows(doctree):
        label = f"ledger-{name}"
        anchor = nodes.make_id(label)
        raw["anchor"] = anchor
        _labels(app.env)[label] = LEDGER, anchor, name
        app.env.domaindata["std"]["anonlabels"][label] = LEDGER, anchor


def _check(app: Sphinx, env: BuildEnvironment) -> set[str]:
    """Report broken links, and return the pages to write again because their links changed."""
    places, faults = evidence_map.read_places()
    labels, functions = _labels(env), env.domaindata["py"]["objects"]
    errata = {label: labels[label] for label in labels if label.startswith("erratum-")}
    faults += [f"{label} has no row" for label in errata.keys() - {p.erratum for p in places}]
    ends = dict(errata)
    for place in places:
        for name, known in (
            (place.row, labels),
            (place.section, labels),
            (place.function, functions),
        ):
            if name in known:
                ends[name] = tuple(known[name])
            else:
                faults.append(f"the row {place.claim.id} links to {name}, which the book lacks")
    if "BOOK_PREVIEW" not in os.environ:
        for fault in faults:
            _logger.warning("Ledger: %s", fault)

    pages = {end[0] for end in ends.values()}
    for page in pages:  # the claims bring formulas to pages that may have none
        env.domaindata["math"]["has_equations"][page] = True
    texts = [
        (p.row, p.section, p.function, p.verdict, p.claim.where, p.claim.claim) for p in places
    ]
    before, old_pages = getattr(env, "evidence", (None, set()))
    vars(env)["evidence"] = (ends, texts), pages
    return set() if before == (ends, texts) else (pages | old_pages) & env.found_docs


def _prose(text: str) -> list[nodes.Node]:
    parts = enumerate(text.split("$"))
    return [nodes.math(part, part) if index % 2 else nodes.Text(part) for index, part in parts]


def _html(text: str) -> nodes.raw:
    return nodes.raw("", text, format="html")


class LinkEvidence(SphinxPostTransform):
    """Add the links to rows and errata and, on the site, to sections and functions."""

    default_priority = 6  # after MyST-NB chooses among outputs, and before links are resolved

    def run(self, **kwargs: Any) -> None:
        """Link whatever this page holds."""
        self.places, _ = evidence_map.read_places()
        self._link_rows()
        self._link_errata()
        if self.app.builder.format == "html":
            self._link_sections()
            self._link_functions()
        else:
            self._name_works()

    def _link_rows(self) -> None:
        by_id = {place.claim.id: place for place in self.places}
        for raw, name in _rows(self.document):
            place, holder = by_id.get(name), raw.parent
            if place is None:
                continue
            if anchor := raw.get("anchor"):
                raw.children = [nodes.Text(raw.astext().replace("<div", f'<div id="{anchor}"', 1))]
                if self.app.builder.format != "html":
                    holder.insert(holder.index(raw), nodes.target(ids=[anchor]))
            end = next(n for n in holder[holder.index(raw) :] if n.astext().strip() == "</div>")
            line = self._line(
                *self._errata([place]),
                ("Used in", self._sections([place])),
                ("Function", [self._function(place.function)]),
                ("Row", [self._ref(place.row, name)]),
            )
            holder.insert(holder.index(end), line)

    def _link_errata(self) -> None:
        for section, places in self._grouped("erratum"):
            functions = dict.fromkeys(place.function for place in places)
            line = self._line(
                ("Ledger", [self._ref(place.row, place.claim.id) for place in places]),
                ("Used in", self._sections(places)),
                ("Function", [self._function(name) for name in functions]),
            )
            section["classes"].append("erratum")
            _append(section, line, before=nodes.section)

    def _link_sections(self) -> None:
        for section, places in self._grouped("section"):
            _append(section, self._block(places, with_sections=False), before=nodes.section)

    def _link_functions(self) -> None:
        for entry in self.document.findall(addnodes.desc):
            names = {name for part in entry.children for name in part["ids"]}
            if places := [place for place in self.places if place.function in names]:
                _append(entry[-1], self._block(places, with_sections=True), before=addnodes.desc)

    def _name_works(self) -> None:
        """Print has no folds, so the line of counts becomes a heading."""
        for raw in list(self.document.findall(nodes.raw)):
            if match := _SUMMARY.match(raw.astext()):
                text = unescape(re.sub("<[^>]*>", "", match[1]))
                raw.replace_self(nodes.paragraph("", "", nodes.strong("", text)))

    def _grouped(self, kind: str) -> Iterator[tuple[nodes.section, list[Place]]]:
        """Yield each section of this page that some places name as their `kind`, with them."""
        anchors = [(nodes.make_id(getattr(place, kind)), place) for place in self.places]
        for section in list(self.document.findall(nodes.section)):
            if places := [place for anchor, place in anchors if anchor in section["ids"]]:
                yield section, places

    def _block(self, places: list[Place], *, with_sections: bool) -> nodes.Element:
        """Return a line of errata over a fold of rows, with their sections or their functions."""
        rows = nodes.bullet_list()
        for place in places:
            link = self._ref(place.row, f"{place.paper}, {place.claim.where}")
            words = _prose(f". {place.claim.claim.rstrip('.')}: {place.verdict}. ")
            if not with_sections:
                words.append(self._function(place.function))
            rows += nodes.list_item("", nodes.paragraph("", "", link, *words))
        line = self._line(
            ("Used in", self._sections(places) if with_sections else []),
            *self._errata(places),
        )
        count = f"{len(places)} printed result{'s' * (len(places) > 1)}"
        fold = _html(f"<details><summary>In the ledger: {count}</summary>")
        parts = [*[line] * bool(line.children), fold, rows, _html("</details>")]
        return nodes.compound("", *parts, classes=["evidence", "no-search"])

    def _line(self, *groups: tuple[str, list[nodes.Node]]) -> nodes.paragraph:
        line = nodes.paragraph(classes=["evidence-links", "no-search"])
        for name, links in groups:
            for index, link in enumerate(links):
                line += [nodes.Text("; " if index else f"{name}: "), link]
            if links:
                line += nodes.Text(". ")
        return line

    def _errata(self, places: list[Place]) -> Iterator[tuple[str, list[nodes.Node]]]:
        labels = _labels(self.env)
        listed = [place for place in places if place.erratum in labels]
        for name, doubted in ("Erratum", False), ("Possible erratum", True):
            own = [p.erratum for p in listed if (p.verdict == UNDECIDED) == doubted]
            titles = {labels[label][2]: label for label in own}  # two rows may share an entry
            yield name, [self._ref(label, title) for title, label in titles.items()]

    def _sections(self, places: Iterable[Place]) -> list[nodes.Node]:
        labels = _labels(self.env)
        listed = [place for place in places if place.section in labels]
        titles = {f"Chapter {p.claim.chapter}, {labels[p.section][2]}": p.section for p in listed}
        return [self._ref(label, title) for title, label in titles.items()]

    def _ref(self, label: str, text: str) -> nodes.Node:
        return self._xref("std", "ref", label, nodes.inline("", text))

    def _function(self, name: str) -> nodes.Node:
        return self._xref("py", "obj", name, nodes.literal("", name.removeprefix("lifetest.")))

    def _xref(self, domain: str, kind: str, target: str, content: nodes.Node) -> nodes.Node:
        options = {"refdomain": domain, "reftype": kind, "reftarget": target, "refexplicit": True}
        return addnodes.pending_xref("", content, refdoc=self.env.docname, **options)


def _append(holder: Any, node: nodes.Node, *, before: type[nodes.Node]) -> None:
    """Put `node` at the end of the holder's own text, ahead of any nested part."""
    nested = [index for index, child in enumerate(holder) if isinstance(child, before)]
    holder.insert(min(nested, default=len(holder)), node)


def setup(app: Sphinx) -> dict[str, bool]:
    """Connect the hooks."""
    app.connect("doctree-read", _label_rows)
    app.connect("env-updated", _check)
    app.add_post_transform(LinkEvidence)
    app.add_css_file("ledger.css")
    app.add_js_file("ledger.js", loading_method="defer")
    return {"parallel_read_safe": True, "parallel_write_safe": True}
