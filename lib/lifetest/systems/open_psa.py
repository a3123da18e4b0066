"""Coherent static fault trees in the Open-PSA Model Exchange Format."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias
from xml.etree.ElementTree import Element

from lifetest import _checks
from lifetest.results import Rows, Summary
from lifetest.systems import psa_probabilities
from lifetest.systems.arguments import listed
from lifetest.systems.blocks import series
from lifetest.systems.gates import Gate
from lifetest.systems.psa_model import EVENTS, Definition, Model
from lifetest.systems.structure import System

_Path: TypeAlias = str | os.PathLike[str]

#: A part that works unless the event occurs; or, for a fixed event, whether it occurs.
_Event: TypeAlias = Gate | str | bool

_REFERENCES = ("event", *EVENTS)
_NOT_COHERENT = ("not", "xor", "iff", "nand", "nor", "imply")


@dataclass(frozen=True, repr=False, eq=False)
class FaultTree(Summary, title="Fault tree"):
    """A fault tree, as `read_open_psa` returns it.

    Attributes
    ----------
    top : str
        The name of the top gate.
    system : System
        The system that fails when the top event occurs. Its components are the basic events.
        The members of a common-cause group give way to their causes: ``"[a]"`` fails a alone, and
        ``"[a b]"`` fails a and b together.
    failure_probabilities : dict
        The probability of each basic event that the file gives one; the `q` of the system.

    Examples
    --------
    >>> tree = lt.systems.FaultTree("dark", lt.systems.parallel("a", "b"), {"a": 0.5, "b": 0.25})
    >>> tree.system.unreliability(tree.failure_probabilities)
    0.125
    """

    top: str
    system: System
    failure_probabilities: dict[str, float]

    def _rows(self) -> Rows:
        return [
            ("top gate", self.top),
            ("basic events", len(self.system.components)),
            ("with a probability", len(self.failure_probabilities)),
        ]


def read_open_psa(
    path: _Path | Sequence[_Path], *, top: str | None = None, mission_time: float | None = None
) -> FaultTree:
    """Read a coherent static fault tree in the Open-PSA Model Exchange Format.

    The gates ``and``, ``or`` and ``atleast`` are read, with house events, components, private
    names, parameters, common-cause groups, periodic tests and arithmetic. A random deviate stands
    for its mean. Anything else is refused by name.

    Parameters
    ----------
    path : path or list of paths
        An XML file, or the files over which one model is split.
    top : str, optional
        The gate to analyse. It is needed if several gates are used by no other.
    mission_time : float, optional
        The value of ``<system-mission-time>``, in hours.

    Raises
    ------
    ValueError
        For a gate that is not coherent, a cycle, an undefined event, an unsupported construct or
        an XML entity. The message names the file and the definition.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> text = '''<opsa-mef><define-fault-tree name="lamp">
    ...   <define-gate name="dark"><or><event name="bulb"/><event name="fuse"/></or></define-gate>
    ...   <define-basic-event name="bulb"><float value="0.25"/></define-basic-event>
    ...   <define-basic-event name="fuse"><float value="0.5"/></define-basic-event>
    ... </define-fault-tree></opsa-mef>'''
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "lamp.xml")
    ...     _ = path.write_text(text)
    ...     tree = lt.systems.read_open_psa(path)
    >>> tree.system.unreliability(tree.failure_probabilities)
    0.625
    """
    paths: list[Any] = list(path) if isinstance(path, list | tuple) else [path]
    if not paths or not all(isinstance(one, str | os.PathLike) for one in paths):
        raise ValueError(f"path must be the path of a file, or a list of paths; got {path!r}.")
    if mission_time is not None and _checks.finite("mission_time", mission_time) < 0:
        raise ValueError(f"mission_time must be zero or more; got {mission_time!r}.")
    model = Model(paths)
    translate = partial(model.evaluate, _REFERENCES, _formula, _event, {})
    if top is None:
        for gate in model.gates:
            translate(gate)
    head = _top_gate(model, top, ", ".join(map(os.fspath, paths)))
    event = translate(head)
    if isinstance(event, bool):
        raise head.error(
            f"{'always' if event else 'never'} occurs, whatever the basic events do. "
            "Check its house events and constants."
        )
    system = System(event if isinstance(event, Gate) else Gate(1, (event,)))
    return _quantify(model, head.name, system, mission_time)


def _top_gate(model: Model, top: str | None, files: str) -> Definition:
    if not model.gates:
        raise ValueError(f"{files} defines no gate. Pass the file with the fault tree as well.")
    if top is not None:
        found = model.find(top) if isinstance(top, str) else None
        if found is None or found.kind != "gate":
            names = [gate.name for gate in model.gates]
            raise ValueError(f"{files} has no gate {top!r}; its gates are {listed(names)}.")
        return found
    used = {
        model.resolve(element, gate)
        for gate in model.gates
        for element in gate.body()[0].iter()
        if element.tag in ("event", "gate")
    }
    tops = [gate for gate in model.gates if gate not in used]
    if len(tops) > 1:
        names = [gate.name for gate in tops]
        raise ValueError(f"{files} has several top gates: {listed(names)}. Choose one with top=.")
    return tops[0]


def _formula(owner: Definition) -> list[Element]:
    return [] if owner.kind == "basic-event" else owner.body()  # its probability is another matter


def _event(element: Element, inputs: list[_Event], owner: Definition) -> _Event:
    """Translate one element of a formula, given its arguments."""
    tag = element.tag
    if element is owner.element:
        if owner.kind == "basic-event":
            return owner.name
        if inputs and isinstance(inputs[0], Gate) and not inputs[0].title:
            return replace(inputs[0], title=owner.name)
        return inputs[0] if inputs else False  # a house event is false unless it is set
    if tag == "constant":
        return owner.boolean(element)
    if owner.kind == "house-event":
        raise owner.error(f"holds <{tag}>, where only <constant> is allowed.")
    if tag == "not" and len(inputs) == 1 and isinstance(inputs[0], bool):
        return not inputs[0]
    if tag in _NOT_COHERENT:
        raise owner.error(
            f"uses <{tag}>: a {tag.upper()} gate is not coherent. "
            "Only <and>, <or> and <atleast> can combine basic events."
        )
    if tag not in ("and", "or", "atleast", "cardinality"):
        raise owner.error(f"uses <{tag}>, which is not supported. Use <and>, <or> or <atleast>.")
    if not inputs:
        raise owner.error(f"has an <{tag}> with no arguments.")
    if tag == "cardinality" and owner.number(element, "max", whole=True) < len(inputs):
        raise owner.error("uses <cardinality> with an upper limit, which is not coherent.")
    needed = {"and": len(inputs), "or": 1}.get(tag) or int(owner.number(element, "min", whole=True))
    if not 0 <= needed <= len(inputs):
        raise owner.error(f"asks for at least {needed} of {len(inputs)} arguments.")
    needed -= sum(event is True for event in inputs)
    parts = tuple(event for event in inputs if not isinstance(event, bool))
    if not 0 < needed <= len(parts):
        return needed <= 0
    return Gate(len(parts) - needed + 1, parts)  # it works while fewer than `needed` have failed


def _quantify(model: Model, top: str, system: System, mission_time: float | None) -> FaultTree:
    """Put its causes in the place of each member of a group, and find every probability."""
    combine = partial(psa_probabilities.value, mission_time=mission_time)
    evaluate = partial(model.evaluate, ("parameter",), psa_probabilities.expression, combine, {})
    probabilities: dict[str, float] = {}
    causes: dict[str, list[str]] = {name: [] for name in system.components}
    for group, members in model.members.items():
        if causes.keys().isdisjoint(members):
            continue
        for failed, q in psa_probabilities.common_causes(group, members, evaluate).items():
            name = f"[{' '.join(failed)}]"
            if name in model.events or name in probabilities:
                raise group.error(f"needs the name {name!r}, which is taken. Rename an event.")
            probabilities[name] = q
            for member in causes.keys() & failed:
                causes[member].append(name)
    for event in (model.events[name] for name in causes if not causes[name]):
        if event.body():
            probabilities[event.name] = q = evaluate(event)
            if not 0 <= q <= 1:
                raise event.error(f"has the probability {q}, which is not between 0 and 1.")
    if members_used := {member: series(*names) for member, names in causes.items() if names}:
        system = system.replace(members_used)
    used = {name: probabilities[name] for name in system.components if name in probabilities}
    return FaultTree(top, system, used)
