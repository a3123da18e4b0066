"""The definitions in Open-PSA files: parsing, containers, and the rules for names."""

import math
import os
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from lifetest._checks import warn

EVENTS = ("gate", "basic-event", "house-event")

_DEFINITIONS = {f"define-{kind}": kind for kind in (*EVENTS, "parameter")}
_CONTAINERS = ("define-fault-tree", "define-component")
_NOTES = ("label", "attributes")
_ADVICE = {
    "include": "Pass all the files of the model as a list instead.",
    "define-substitution": "It changes which cut sets count, and the tree alone can have a very "
    "different probability. Use a program that applies substitutions, such as SCRAM.",
    "define-alignment": "Its phases set house events and share out the mission time, and the tree "
    "alone can have a very different probability. Write a model for each phase, or use a program "
    "that applies alignments, such as SCRAM.",
}
_OTHERWISE = "Only static fault trees are read, and to skip it might change the answer."
_GROUP_PARTS = ("members", "distribution", "factors", "factor", *_NOTES)

_DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]*encoding\s*=\s*["']((?!utf)[\w.-]+)""", re.I)

_Value = TypeVar("_Value")


@dataclass(frozen=True, eq=False)
class Definition:
    """An event, a parameter or a common-cause group. A private one is named by its full path."""

    kind: str
    name: str
    scope: tuple[str, ...]
    element: Element
    file: str

    def error(self, problem: str) -> ValueError:
        """Make an error that says where the problem lies."""
        return ValueError(f"{self.file}: {self.kind.replace('-', ' ')} {self.name!r} {problem}")

    def body(self) -> list[Element]:
        """Return the formula or the expression, in a list that is empty if there is none."""
        content = [child for child in self.element if child.tag not in _NOTES]
        if len(content) > 1 or (not content and self.kind in ("gate", "parameter", "CCF-group")):
            raise self.error(f"must hold one formula or expression, but holds {len(content)}.")
        return content

    def part(self, *tags: str) -> Element:
        """Return the one child that has any of the tags."""
        if len(found := [child for child in self.element if child.tag in tags]) != 1:
            raise self.error(f"must hold one <{tags[0]}>, but holds {len(found)}.")
        return found[0]

    def attribute(self, element: Element, name: str) -> str:
        """Return an attribute that the format requires of an element of this definition."""
        if not (value := element.get(name, "").strip()):
            raise self.error(f"has a <{element.tag}> with no {name!r} attribute.")
        return value

    def number(self, element: Element, name: str, *, whole: bool = False) -> float:
        text = self.attribute(element, name)
        try:
            value = math.nan if "_" in text else float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value) or (whole and not value.is_integer()):
            needed = "a whole number" if whole else "a finite number such as 0.001 or 1e-3"
            raise self.error(f"has <{element.tag} {name}={text!r}>, where {needed} is needed.")
        return value

    def boolean(self, element: Element) -> bool:
        """Read the value of a Boolean constant."""
        if (value := self.attribute(element, "value")) not in ("true", "false", "1", "0"):
            raise self.error(f"has the value {value!r}, where 'true' or 'false' is needed.")
        return value in ("true", "1")


class Model:
    """All the definitions of some files. Events share one space of names; parameters another."""

    def __init__(self, paths: Iterable[str | os.PathLike[str]]) -> None:
        self._public: dict[tuple[bool, str], Definition] = {}
        self._by_path: dict[tuple[bool, str], Definition] = {}
        self._current: dict[tuple[bool, str], Definition] = {}
        self._groups: list[tuple[Definition, str]] = []
        self._group_of: dict[str, Definition] = {}
        for path in paths:
            self._collect(_parse(os.fspath(path)), os.fspath(path))
        #: The names of the members of each common-cause group.
        self.members: dict[Definition, list[str]] = {}
        for group, role in self._groups:
            self._enrol(group, role)
        self.events = {d.name: d for d in self._current.values() if d.kind in EVENTS}
        self.gates = [event for event in self.events.values() if event.kind == "gate"]

    def _collect(self, root: Element, file: str) -> None:
        stack: list[tuple[Element, tuple[str, ...], str]] = [(e, (), "public") for e in root[::-1]]
        while stack:
            element, scope, role = stack.pop()
            if element.tag in _NOTES:
                continue
            if element.tag == "model-data":
                stack += [(child, scope, role) for child in element[::-1]]
                continue
            name, role = element.get("name", "").strip(), element.get("role", role).strip()
            if element.tag not in (*_DEFINITIONS, *_CONTAINERS, "define-CCF-group"):
                advice = _ADVICE.get(element.tag, _OTHERWISE)
                which = f" {name!r}" if name else ""
                raise ValueError(f"{file}: <{element.tag}>{which} is not supported. {advice}")
            if not name or role not in ("public", "private"):
                raise ValueError(
                    f"{file}: a <{element.tag}> needs a name, and no role but 'public' or "
                    f"'private'; it has {element.attrib}."
                )
            if element.tag in _CONTAINERS:
                stack += [(child, (*scope, name), role) for child in element[::-1]]
            elif element.tag == "define-CCF-group":
                self._groups.append((Definition("CCF-group", name, scope, element, file), role))
            else:
                self._define(_DEFINITIONS[element.tag], name, scope, role, element, file)

    def _enrol(self, group: Definition, role: str) -> None:
        """Find the members of a group, and define those that are not defined apart."""
        if stray := [child.tag for child in group.element if child.tag not in _GROUP_PARTS]:
            raise group.error(f"holds <{stray[0]}>, which has no place in a group.")
        references = list(group.part("members"))
        if len(references) < 2 or any(one.tag != "basic-event" for one in references):
            raise group.error("must have two or more <basic-event> as members, and nothing else.")
        members = self.members[group] = []
        for reference in references:
            name = group.attribute(reference, "name")
            local = (False, ".".join((*group.scope, name))) in self._by_path
            known = local or ((role == "public" or "." in name) and self.find(name, group.scope))
            if not known:
                bare = Element("define-basic-event")
                self._define("basic-event", name, group.scope, role, bare, group.file)
            member = self.resolve(reference, group)
            if rival := self._group_of.get(member.name):
                raise group.error(
                    f"lists {name!r}, which is already in the group {rival.name!r}. An event may "
                    "be listed once, in one group."
                )
            if member.body():
                warn(str(member.error(f"has a probability, but that of {group.name!r} is used.")))
            self._group_of[member.name] = group
            members.append(member.name)

    def _define(
        self, kind: str, name: str, scope: tuple[str, ...], role: str, element: Element, file: str
    ) -> None:
        space, path = kind == "parameter", ".".join((*scope, name))
        definition = Definition(kind, name if role == "public" else path, scope, element, file)
        rival = self._current.get((space, definition.name))
        if earlier := rival or self._by_path.get((space, path)):
            if earlier.kind != kind or earlier.name != definition.name:
                raise definition.error(f"has the name of the {earlier.kind} {earlier.name!r}.")
            warn(str(definition.error("is defined twice; the last definition is used.")))
        self._current[space, definition.name] = self._by_path[space, path] = definition
        if role == "public":
            self._public[space, name] = definition

    def find(
        self, name: str, scope: tuple[str, ...] = (), *, parameter: bool = False
    ) -> Definition | None:
        """Look a name up in the innermost container, among public names, and as a full path.

        That is the format's rule. A name that it does not find is sought in the enclosing
        containers, from the inside outward.
        """

        def within(depth: int) -> Definition | None:
            return self._by_path.get((parameter, ".".join((*scope[:depth], name))))

        found = within(len(scope)) or self._public.get((parameter, name))
        outward = [*([0] if "." in name else []), *reversed(range(len(scope)))]
        found = found or next(filter(None, map(within, outward)), None)
        return found and self._current[parameter, found.name]

    def resolve(self, reference: Element, owner: Definition) -> Definition:
        """Return what a reference inside `owner` stands for."""
        name = owner.attribute(reference, "name")
        kind = reference.get("type", "event").strip() if reference.tag == "event" else reference.tag
        found = self.find(name, owner.scope, parameter=kind == "parameter")
        if found is None:
            raise owner.error(
                f"refers to the undefined {kind.replace('-', ' ')} {name!r}. Define it, pass the "
                "file that does, or give its full path if it is private."
            )
        if kind not in ("event", found.kind):
            raise owner.error(f"refers to {name!r} as a {kind}, but it is a {found.kind}.")
        return found

    def evaluate(
        self,
        references: Sequence[str],
        body: Callable[[Definition], list[Element]],
        combine: Callable[[Element, list[_Value], Definition], _Value],
        known: dict[Element, _Value],
        start: Definition,
    ) -> _Value:
        """Fold the `body` of a definition bottom up and without recursion, following `references`.

        ``combine(element, values of its children, its owner)`` is called once for each element.
        """
        open_definitions: dict[Definition, None] = {}
        stack: list[tuple[Element, Definition, Any]] = [(start.element, start, None)]
        while stack:
            element, owner, children = stack.pop()
            if children is not None:
                values = [known[child] for child in children]
                is_reference = element.tag in references
                known[element] = values[0] if is_reference else combine(element, values, owner)
                if element is owner.element:
                    del open_definitions[owner]
            elif element.tag in references:
                target = self.resolve(element, owner)
                if target in open_definitions:
                    names = [definition.name for definition in open_definitions]
                    loop = [*names[list(open_definitions).index(target) :], target.name]
                    loop = loop if len(loop) <= 12 else [*loop[:6], "...", *loop[-5:]]
                    raise target.error(f"is part of a cycle: {' -> '.join(loop)}.")
                stack += [(element, owner, [target.element]), (target.element, target, None)]
            elif element not in known:
                children = list(element)
                if element is owner.element:
                    open_definitions[owner] = None
                    children = body(owner)
                stack.append((element, owner, children))
                stack += [(child, owner, None) for child in reversed(children)]
        return known[start.element]


def _parse(file: str) -> Element:
    with open(file, "rb") as stream:
        content = stream.read()
    declared = _DECLARED_ENCODING.match(content)
    try:
        # The XML parser knows no multi-byte encoding but Unicode's own; Python knows them all.
        root = ElementTree.fromstring(content.decode(declared[1].decode()) if declared else content)
    except DefusedXmlException as error:
        raise ValueError(
            f"{file} declares an XML entity ({getattr(error, 'name', 'external')!r}), and entities "
            "are never expanded. Write its text out, or pass several files as a list."
        ) from error
    except (ParseError, LookupError, ValueError) as error:
        raise ValueError(
            f"{file} is not well-formed XML: {error}. Check that place, and that the file is in "
            "UTF-8 or declares its encoding."
        ) from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != "opsa-mef":
        raise ValueError(
            f"{file} is not an Open-PSA model: its root is <{root.tag}>, not <opsa-mef>."
        )
    return root
