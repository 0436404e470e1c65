"""Diagrams as networkx graphs and as GraphML.

Attributes hold only text and numbers, so that both forms are the same. What is nested is JSON text.
"""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Hashable, Mapping
from io import BytesIO
from itertools import pairwise
from numbers import Real
from typing import Any, get_args

import networkx as nx

from standfast.reliability.base.errors import StandfastError, unknown, within
from standfast.reliability.base.record import LONGEST_NAME
from standfast.reliability.base.text import writing
from standfast.reliability.edits.naming import fresh_name
from standfast.reliability.exchange.graph_files import TWO_WAY
from standfast.reliability.exchange.grids import Cell, Row, tidy
from standfast.reliability.exchange.headings import ROLES, Column, recognised
from standfast.reliability.exchange.imported import Imported
from standfast.reliability.exchange.markup import xml_text
from standfast.reliability.exchange.part_rows import PartReader
from standfast.reliability.exchange.table import Table
from standfast.reliability.project import json_text
from standfast.reliability.project.diagram import IN, MOST_BLOCKS, OUT, TERMINALS, Block, UnitsBlock
from standfast.reliability.project.files import project_to_bytes
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import reached
from standfast.reliability.project.placeholders import placeholder_part

_KINDS = ("units", "junction", "diagram", "mirror")
_BLOCK_KEYS = tuple(
    {field.alias or key: None for kind in get_args(Block) for key, field in kind.model_fields.items() if key != "at"}
)
_GROUP_KEYS = ("dependence", "common_causes")
_PROJECT_KEYS = ("time_unit", "capacity_unit", "mission_time", "parts", "diagrams")
_NESTED = ("units", "standby", "parts", "diagrams", *_GROUP_KEYS)
_DRAWING = {
    *(
        "label",
        "x",
        "y",
        "z",
        "id",
        "size",
        "r",
        "g",
        "b",
        "a",
        "color",
        "shape_type",
        "pos",
        "source",
        "target",
        "tag",
        "note",
    ),
    *("longitude", "latitude", "lon", "lat", "internal", TWO_WAY),
}
_END_NAMES = {IN: ("in", "input", "source", "start"), OUT: ("out", "output", "sink", "target", "end")}
PLACEHOLDER = "Placeholder"


def to_networkx(project: Project, diagram: str) -> nx.DiGraph[str]:
    """A diagram as a directed graph from "in" to "out", which carries its parts and sub-diagrams as attributes.

    A train that shares hardware also carries the diagrams that hold it.
    `from_networkx` gives the same diagram back. Raises `StandfastError` if the project has no such diagram.
    """
    project.diagram(diagram)
    inner = reached(project, [diagram])
    drawn = [block for name in inner for block in project.diagrams[name].blocks.values()]
    used = {part for block in drawn if isinstance(block, UnitsBlock) for part in block.units}
    kept = {name: part for name, part in project.parts.items() if name in used}
    diagrams = {name: project.diagrams[name] for name in inner}
    data = json.loads(project_to_bytes(project.but(parts=kept, diagrams=diagrams, studies={}, datasets={})))
    own = data["diagrams"].pop(diagram)
    graph: nx.DiGraph[str] = nx.DiGraph(name=diagram, **_flat(data, _PROJECT_KEYS), **_flat(own, _GROUP_KEYS))
    for name, block in {IN: {"at": own.get("in_at")}, **own.get("blocks", {}), OUT: {"at": own.get("out_at")}}.items():
        position = dict(zip("xy", map(float, block.get("at") or ()), strict=False))
        graph.add_node(name, label=name, **_flat(block, _BLOCK_KEYS), **position)
    graph.add_edges_from(project.diagrams[diagram].links)
    return graph


def _flat(data: Mapping[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    return {
        key: json.dumps(data[key], ensure_ascii=False) if isinstance(data[key], dict | list) else data[key]
        for key in keys
        if data.get(key)
    }


def _unflat(attributes: Mapping[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    found = {}
    for key in keys:
        if (value := attributes.get(key)) not in (None, ""):
            with within(key):
                found[key] = json_text.parse(value) if key in _NESTED and isinstance(value, str) else value
    return found


def from_networkx(graph: nx.Graph[Any], source: Hashable = None, target: Hashable = None) -> Project:
    """A project with the graph as its diagram, and a study of it named "system".

    The signal goes from `source` to `target`, by default the nodes "in" and "out". An undirected edge is a two-way
    link. A node or edge is hardware if it has attributes such as ``reliability``, ``mtbf`` and ``mttr``, named as
    the columns of a parts list are. Other edges are perfect. Other nodes need ``junction``, unless edges are hardware.
    Raises `StandfastError`, naming the node or edge, for anything else.
    """
    return _Conversion(graph, source, target, placeholders=False).imported("Main").project


def import_graph(graph: nx.Graph[Any], title: str, source: str = "", target: str = "") -> Imported:
    """The ends are named by their labels or ids. A node without figures gets placeholders."""
    labels = _labels(graph)
    named = {str(node): node for node in graph} | {label: node for node, label in labels.items()}
    for option, name in (("--source", source), ("--target", target)):
        if name and name not in named:
            raise StandfastError(unknown("node", name, node_names(graph)), option)
        if name and list(labels.values()).count(name) > 1:
            raise StandfastError(f'several nodes have the label "{name}"; name one by its id', option)
    if source and named[source] == named.get(target):
        raise StandfastError("the signal starts and ends at the same node", "--target")
    return _Conversion(graph, named.get(source), named.get(target), placeholders=True).imported(title)


def _labels(graph: nx.Graph[Any]) -> dict[Hashable, str]:
    return {node: tidy(str(data.get("label") or node)) for node, data in graph.nodes.items()}


def node_names(graph: nx.Graph[Any]) -> list[str]:
    """Their labels, or their ids where a label is missing or repeated."""
    counts = Counter((labels := _labels(graph)).values())
    return [label if counts[label] == 1 else str(node) for node, label in labels.items()]


def graphml(project: Project, diagram: str) -> bytes:
    nx.write_graphml_xml(to_networkx(project, diagram), file := BytesIO(), named_key_ids=True)
    return xml_text(file.getvalue().decode()).encode()


class _Conversion:
    def __init__(self, graph: nx.Graph[Any], source: Hashable, target: Hashable, placeholders: bool) -> None:
        if len(graph) > MOST_BLOCKS:
            raise StandfastError(f"a diagram holds at most {MOST_BLOCKS} blocks, not {len(graph)}")
        self._graph, self._placeholders = graph, placeholders
        self._attributes = {node: {**graph.graph.get("node_default", {}), **data} for node, data in graph.nodes.items()}
        self._data = _unflat(graph.graph, _PROJECT_KEYS)
        self._library = Project.checked({key: value for key, value in self._data.items() if key != "diagrams"})
        self._parts = dict(self._library.parts)
        self._blocks: dict[str, dict[str, Any]] = {}
        self._links: list[tuple[str, str]] = []
        self._notes: dict[str, None] = {}
        self._ends = {end: self._end_nodes(end, given) for end, given in ((IN, source), (OUT, target))}
        for end, nodes in self._ends.items():  # a default is for hardware
            if self._label(nodes[0]).lower() in _END_NAMES[end] or nodes[0] == end:
                self._attributes[nodes[0]] = dict(graph.nodes[nodes[0]])
        self._readings: dict[str, None] = {}
        self._unused: dict[str, None] = {}

    def _label(self, node: Hashable) -> str:
        label = str(self._attributes[node].get("label") or node)
        return (label if self._data else tidy(label))[:LONGEST_NAME]

    def _end_nodes(self, end: str, given: Hashable) -> list[Hashable]:
        graph = self._graph
        if given is not None:
            if given not in graph:
                raise StandfastError(unknown("node", str(given), map(str, graph)))
            return [given]
        exact = [node for node in graph if node == end]
        if named := exact or [node for name in _END_NAMES[end] for node in graph if self._label(node).lower() == name]:
            return named[:1]
        loose: list[Hashable] = []
        if isinstance(graph, nx.DiGraph):
            two_way = {node for u, v, data in graph.edges(data=True) if data.get(TWO_WAY) for node in (u, v)}
            loose = [
                node
                for node, feeds in (graph.pred if end == IN else graph.succ).items()
                if not feeds and graph.degree(node) and node not in two_way
            ]
        if not loose:
            choose = ", or choose the ends (on the command line, with --source and --target)" * self._placeholders
            verb = "starts" if end == IN else "ends"
            raise StandfastError(f'no node says where the signal {verb}; name one "{end}"{choose}')
        self._notes[f'No node is named "{end}", so it is linked to {writing.names(map(self._label, loose))}.'] = None
        return loose

    def _block(self, attributes: Mapping[str, Any]) -> dict[str, Any]:
        """The block that a node describes as a project file does. On its own, "count" is a column of a parts list."""
        block = _unflat(attributes, _BLOCK_KEYS)
        return block if block.keys() & {*_KINDS, "required", "standby", "of"} else {}

    def _hardware(self, name: str, attributes: Mapping[str, Any]) -> dict[str, Any] | None:
        """A block of one unit of a new part, if the attributes describe one."""
        given = {
            str(key): value
            for key, value in attributes.items()
            if str(key).lower() not in _DRAWING and value is not None
        }
        if not any((found := recognised(key, "parts")) and ROLES["parts"][found.role].defines for key in given):
            self._unused.update(dict.fromkeys(given))
            return None
        cells: list[Cell] = [
            float(v) if isinstance(v, Real) and not isinstance(v, bool) else tidy(str(v)) for v in given.values()
        ]
        table = Table([Row(1, list(given)), Row(2, cells)], "parts", ".")
        table.choose(dict.fromkeys(table.having("quantity"), Column("resource")))
        self._readings.update(dict.fromkeys(table.readings()))
        self._unused.update(dict.fromkeys(map(table.label, table.having("ignore"))))
        try:
            reader = PartReader(table, self._library)
            part = reader.part(table.rows[0], name)
        except StandfastError as error:
            raise StandfastError(error.cause, *(step.partition("(")[2][:-1] for step in error.place[1:])) from None
        self._notes.update(dict.fromkeys(reader.notes))
        self._parts[title := fresh_name(name, self._parts)] = part
        return {"units": {title: 1}}

    def _edges(self) -> list[tuple[Hashable, Hashable, dict[str, Any] | None, bool]]:
        """Each with its block, if it can fail, and whether it runs both ways."""
        found = []
        for u, v, data in self._graph.edges(data=True):
            with within(f'edge "{(name := f"{self._label(u)[:90]} to {self._label(v)[:90]}")}"'):
                block = self._hardware(name, {**self._graph.graph.get("edge_default", {}), **data})
            found.append((u, v, block, data.get(TWO_WAY, not self._graph.is_directed())))
        return found

    def _nodes(self, edges_fail: bool) -> tuple[dict[Hashable, str], dict[str, Any]]:
        """Each node's name, which is that of an end if it is no more than that, and the ends' positions."""
        names, positions, unknown_nodes = {}, {}, []
        for node, attributes in self._attributes.items():
            name = fresh_name(self._label(node), self._blocks, TERMINALS)
            with within(f'node "{self._label(node)}"'):
                block = self._block(attributes) or self._hardware(name, attributes)
            block = block and {**_unflat(attributes, ("tag", "note")), **block}
            at = {"at": [attributes["x"], attributes["y"]]} if self._data and {"x", "y"} <= attributes.keys() else {}
            ends = [end for end, nodes in self._ends.items() if nodes == [node]]
            if not block and len(ends) == 1 and not any(f'"{ends[0]}"' in note for note in self._notes):
                names[node] = ends[0]
                positions[f"{ends[0]}_at"] = at.get("at")
                continue
            if not block and not edges_fail:
                unknown_nodes.append(name)
                block = {"units": {PLACEHOLDER: 1}}
            names[node], self._blocks[name] = name, {**(block or {"junction": 1}), **at}
        if unknown_nodes and not self._placeholders:
            cause = 'it has no attribute such as "reliability" or "mtbf"; if it never fails, give it junction=1'
            raise StandfastError(cause, f'node "{unknown_nodes[0]}"')
        if unknown_nodes:
            self._parts.setdefault(PLACEHOLDER, placeholder_part())
            advice = f'They get the part "{PLACEHOLDER}", whose figures mean nothing.'
            self._notes[f"No life is given for {writing.names(unknown_nodes)}. {advice}"] = None
        return names, positions

    def imported(self, title: str) -> Imported:
        edges = self._edges()
        names, positions = self._nodes(edges_fail=any(block for _, _, block, _ in edges))
        links = [(IN, names[node]) for node in self._ends[IN]] + [(names[node], OUT) for node in self._ends[OUT]]
        for u, v, block, is_two_way in edges:
            chain = [names[u], names[v]]
            if block:
                chain.insert(1, name := fresh_name(next(iter(block["units"])), self._blocks))
                self._blocks[name] = block
            links += pairwise(chain)
            links += pairwise(chain[::-1]) if is_two_way else []
        links = [(u, v) for u, v in dict.fromkeys(links) if u != v and u != OUT and v != IN]
        name = str(self._graph.graph.get("name") or title)
        name = (name if self._data else tidy(name))[:LONGEST_NAME] or title  # mirrors and trains may name it
        drawn = {"blocks": self._blocks, "links": links, **positions, **_unflat(self._graph.graph, _GROUP_KEYS)}
        inner = self._data.get("diagrams", {})
        if isinstance(inner, dict) and name in inner:
            raise StandfastError(f'the graph and one of the diagrams that it carries are both named "{name}"')
        diagrams = {name: drawn, **inner} if isinstance(inner, dict) else inner
        study = {"kind": "system", "diagram": name, "times": [self._library.mission]}
        project = self._library.but(title=name, parts=self._parts, diagrams=diagrams, studies={"system": study})
        blocks, parts = writing.counted(len(self._blocks), "block"), writing.counted(len(self._parts), "part")
        summary = f"A diagram of {blocks}, with {parts}."
        unused = [f"Left out: {writing.names(self._unused, 12)}."] * bool(self._unused)
        return Imported(project, summary, ("diagram", name), [*self._notes, *unused], list(self._readings))
