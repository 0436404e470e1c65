"""A diagram written as an Open-PSA fault tree, whose top event is that the system is down."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import networkx as nx

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.text import writing
from standfast.reliability.base.time_units import HOURS_IN
from standfast.reliability.distributions.standard import Exponential, Weibull
from standfast.reliability.exchange.markup import xml_text
from standfast.reliability.project import features
from standfast.reliability.project.diagram import IN, OUT, Junction, SubDiagram, UnitsBlock
from standfast.reliability.project.expansion import check_size, copy_names, written_out
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.analysis.curves import never_fails
from standfast.reliability.rbd.analysis.system import Measure, System
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.components.unit import Unit
from standfast.reliability.rbd.structure.compiler import Compiler
from standfast.reliability.rbd.structure.leaves import Cause, Leaf, causes
from standfast.reliability.rbd.structure.structure import Structure

MOST_EVENTS = 200_000
COVERAGE = features.WITH_REPAIR.but(refuses=[features.DEPENDENCE])


class _Reference(NamedTuple):
    tag: str
    name: str


Event = _Reference | bool
"""A gate or a basic event, or something that is certain either way."""


class _Writer:
    """The trains of the `hierarchy` share nothing."""

    def __init__(self, hierarchy: Hierarchy, measure: Measure) -> None:
        project, name = hierarchy.project, hierarchy.top
        self._hierarchy, self._project, self._measure = hierarchy, project, measure
        self._components = Components(project.parts)
        self._hours = HOURS_IN.get(project.time_unit, 1)
        self._names: dict[str, int] = {}
        self._probabilities: dict[str, float] = {}
        self.notes: dict[str, None] = {}
        self.frozen: dict[str, None] = {}
        self.root = Element("opsa-mef")
        self._tree, _ = self._define(self.root, "fault-tree", name)
        self._data = SubElement(self.root, "model-data")

    def _define(self, parent: Element, tag: str, wanted: str) -> tuple[Element, _Reference]:
        """Names are cut down to what the format allows; the label keeps the one that the user gave."""
        if len(self._names) > MOST_EVENTS:
            raise StandfastError(f"the fault tree would have more than {MOST_EVENTS} gates and events")
        letters = unicodedata.normalize("NFKD", wanted).encode("ascii", "ignore").decode()
        stem = name = (
            re.sub(r"^(?=\d|$)", "e", re.sub(r"\W+", "_", letters).strip("_"))[-80:].lstrip("0123456789") or "e"
        )
        while name.lower() in self._names:
            self._names[stem.lower()] += 1
            name = f"{stem}-{self._names[stem.lower()]}"
        self._names[name.lower()] = 1
        element = SubElement(parent, f"define-{tag}", name=name)
        if name != wanted:
            SubElement(element, "label").text = xml_text(wanted)
        return element, _Reference(tag, name)

    def gate(self, name: str, least: int, inputs: list[Event], keep: bool = False) -> Event:
        """At least so many of the inputs occur. A gate of one input is written only if it is to be kept."""
        events = [event for event in inputs if isinstance(event, _Reference)]
        if not 0 < (least := least - inputs.count(True)) <= len(events):
            return least <= 0
        if least in (1, len(events)):
            events, least = list(dict.fromkeys(events)), min(least, len(set(events)))
        if len(events) == 1 and not keep:
            return events[0]
        if len(set(events)) < len(events):  # the format cannot count one event twice
            return self.gate(name, least, [self.gate(f"{name} input", 1, [event], keep=True) for event in events])
        formula, reference = self._define(self._tree, "gate", name)
        if len(events) > 1:
            tag = "or" if least == 1 else "and" if least == len(events) else "atleast"
            formula = SubElement(formula, tag, {"min": str(least)} if tag == "atleast" else {})
        for tag, inner in events:
            SubElement(formula, tag, name=inner)
        return reference

    def _event(self, name: str, leaf: Leaf) -> Event:
        if leaf.cause and self._measure == "availability" and self._components.is_recovered_from(leaf.cause):
            cause = f'units that are repaired after the common cause "{leaf.cause.name}" are no independent events'
            raise StandfastError(f"{cause}; export the reliability instead")
        unit = self._components.of_leaf(leaf)
        if laws := self._laws(unit) if isinstance(unit, Unit) else {}:
            events = [
                self._timed_event(f"{name} {kind}" if len(laws) > 1 else name, *law) for kind, law in laws.items()
            ]
            return self.gate(name, 1, events)
        if unit.lifetime or not isinstance(unit, Unit):
            self.frozen[name] = None
        element, reference = self._define(self._data, "basic-event", name)
        SubElement(element, "float", value=repr(self._probability(leaf, name)))
        return reference

    def _laws(self, unit: Unit) -> dict[str, tuple[str, list[float]]]:
        """The format's law and its arguments for each of a unit's modes; none if the format cannot say it."""
        life, hours, is_kept = unit.lifetime, self._hours, self._measure == "availability" and unit.is_repairable
        if isinstance(life, Weibull) and not is_kept:
            return {"": ("Weibull", [life.scale * hours, life.shape, life.support[0] * hours])}
        if not isinstance(life, Exponential):
            return {}
        rate, downs = 1 / (life.mean_time * hours), unit.down_stages
        if not is_kept:
            return {"": ("exponential", [rate])}
        if unit.renewal or downs[1:] or not all(isinstance(law, Exponential) for law in downs):
            return {}
        repairs, laws = [1 / (law.mean_time * hours) for law in downs], {}
        for kind, share, calendar, _ in unit.modes:
            if calendar:
                times = [float(calendar.interval) * hours, float(calendar.first) * hours]
                laws[str(kind)] = "periodic-test", [share * rate, *repairs, *times]
            elif repairs:
                laws[kind] = "GLM", [0, share * rate, *repairs]
        return laws

    def _timed_event(self, name: str, tag: str, arguments: list[float]) -> Event:
        element, reference = self._define(self._data, "basic-event", name)
        law = SubElement(element, tag)
        for argument in arguments:
            SubElement(law, "float", value=repr(argument))
        SubElement(law, "system-mission-time")
        return reference

    def _probability(self, leaf: Leaf, name: str) -> float:
        if (key := leaf.key) not in self._probabilities:
            system = System(Structure((key,), {key: leaf}), self._components)
            self._probabilities[key] = system.chances(self._measure, self._project.mission).at(0)[1]
            if math.isnan(self._probabilities[key]):
                why = f": {system.obstacle.cause}" if system.obstacle else ""
                raise StandfastError(f'"{name}" has no {self._measure} to write{why}')
        return self._probabilities[key]

    def _units(
        self, name: str, block: UnitsBlock, cause: Cause | None, shocks: dict[Cause, Event], shifts: list[Fraction]
    ) -> Event:
        if standby := block.waiting:
            failed: Event = self._event(name, Leaf(tuple(block.units.items()), block.required, standby, cause))
        else:
            parts = [part for part, count in block.units.items() for _ in range(count)]
            events: list[Event] = [
                self._event(f"{name} {number}" if parts[1:] else name, Leaf(((part, 1),), cause=cause, shift=shift))
                for number, (part, shift) in enumerate(zip(parts, shifts, strict=True), 1)
            ]
            failed = self.gate(name, block.size - block.required + 1, events)
        if cause and cause not in shocks:
            shocks[cause] = self._event(cause.name, Leaf(cause=cause))
        return self.gate(f"{name} or {cause.name}", 1, [failed, shocks[cause]]) if cause else failed

    def _train(self, title: str, prefix: str, name: str, block: SubDiagram, shifts: list[Fraction]) -> Event:
        if block.waiting:
            compiler = Compiler(Hierarchy(self._hierarchy.as_project(), title))
            (leaf,) = compiler.structure(compiler.own_step(name)).leaves.values()
            return self._event(prefix + name, leaf)
        names = zip(copy_names(name[:40], block.count), shifts, strict=True)
        copies = [self.diagram(block.diagram, f"{prefix}{each} ", shift) for each, shift in names]
        return self.gate(prefix + name, block.count - block.required + 1, copies)

    def diagram(self, title: str, prefix: str, shift: Fraction = Fraction(0)) -> Event:
        """The event that no signal reaches "out" of one copy of a diagram, whose tests come later by a `shift`."""
        hierarchy = self._hierarchy
        self.notes.update(dict.fromkeys(hierarchy.notes_on(title)))
        level, struck = hierarchy.level(title), hierarchy.struck(title, {}, causes(hierarchy, title))
        diagram, graph, shocks = level.diagram, level.graph, dict[Cause, Event]()
        hardware = {}
        for name, block in level.hardware.items():
            shifts = hierarchy.shifts(title, name, shift) or [Fraction(0)] * block.size
            if isinstance(block, SubDiagram):
                hardware[name] = self._train(title, prefix, name, block, shifts)
            else:
                hardware[name] = self._units(prefix + name, block, struck.get((name,)), shocks, shifts)
        dead: dict[str, Event] = {node: node != IN for node in graph}
        for node in _visiting_order(graph):
            sources, is_junction = list(graph.pred[node]), isinstance(diagram.blocks.get(node), Junction)
            label = prefix + (node if is_junction else f"no feed to {node}")
            unfed = self.gate(label, len(sources) - diagram.needs(node) + 1, [dead[source] for source in sources])
            own = [] if is_junction or node == OUT else [hardware[diagram.original(node)]]
            dead[node] = self.gate(f"{prefix}nothing from {node}", 1, [unfed, *own])
        return dead[OUT]

    def finish(self, top: Event, title: str) -> None:
        """Make the top event the first gate, and drop those that it does not use, which would be tops of their own."""
        if isinstance(top, bool):
            raise never_fails(title)
        if top.tag != "gate":
            top = self.gate("system down", 1, [top], keep=True)
        assert isinstance(top, _Reference)
        defined = {element.get("name"): element for element in (*self._tree, *self._data)}
        used = {top.name: None}
        for name in (walk := [top.name]):
            new = [inner for element in defined[name].iter() if (inner := element.get("name")) and inner not in used]
            used.update(dict.fromkeys(new))
            walk += dict.fromkeys(new)
        self._tree[:] = [*self._tree.findall("label"), *(defined[n] for n in used if defined[n].tag == "define-gate")]
        self._data[:] = [element for element in self._data if element.get("name") in used]


def _visiting_order(graph: nx.DiGraph[str]) -> Iterator[str]:
    """The nodes, each after its sources. A loop comes once for each of its nodes, since no path is longer."""
    groups = nx.condensation(graph)
    place = {node: i for i, node in enumerate(graph)}
    for group in nx.topological_sort(groups):
        members = sorted(groups.nodes[group]["members"] - {IN}, key=place.__getitem__)
        for _ in members:
            yield from members


def fault_tree_xml(project: Project, diagram: str, measure: Measure) -> tuple[bytes, list[str]]:
    """The file's content, and notes on it."""
    COVERAGE.check_diagram(project, diagram, "a fault tree")
    check_size(drawn := Hierarchy(project, diagram))
    hierarchy = written_out(drawn).hierarchy
    if len(hierarchy.levels) > 200:
        raise StandfastError("a fault tree can be written for at most 200 different sub-diagrams")
    writer = _Writer(hierarchy, measure)
    writer.finish(writer.diagram(diagram, ""), diagram)
    indent(writer.root)
    hours = writing.editable(project.mission * HOURS_IN.get(project.time_unit, 1))
    hours += " h" if project.time_unit in HOURS_IN else f" {project.time_unit}"
    notes = [f"The top event's probability is the un{measure}. The project's mission time is {hours}.", *writer.notes]
    notes += features.renewal_left_out(project, [diagram]) if measure == "reliability" else []
    if writer.frozen:
        notes.append(
            f"The format has no law for {writing.names(writer.frozen)}, so the probability at that time is written."
        )
    return tostring(writer.root, "utf-8", xml_declaration=True) + b"\n", notes
