"""Whatever a user brings, told by its content, and the choices that settle how to read it."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal
from xml.etree.ElementTree import Element

from standfast.reliability.base.errors import StandfastError, within
from standfast.reliability.base.progress import Progress, silent
from standfast.reliability.base.record import LONGEST_NAME
from standfast.reliability.base.text import writing
from standfast.reliability.exchange.decoding import decoded
from standfast.reliability.exchange.grids import spaced_rows, text_rows, tidy
from standfast.reliability.exchange.heading_row import is_one_column, merit
from standfast.reliability.exchange.headings import OTHER_NUMBERS, ROLES, Column, Kind
from standfast.reliability.exchange.imported import Imported, joined
from standfast.reliability.exchange.life_columns import settle_columns
from standfast.reliability.exchange.life_data import import_life_data
from standfast.reliability.exchange.markup import local_name, looks_like_xml, parse_xml
from standfast.reliability.exchange.parts_list import import_parts, settle_part_columns
from standfast.reliability.exchange.table import Table
from standfast.reliability.exchange.workbook import Workbook
from standfast.reliability.project.files import read_file
from standfast.reliability.project.model import Project

if TYPE_CHECKING:
    import networkx as nx

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xml", ".opsa", ".graphml", ".gml", ".dft")
_GML = re.compile(r"^(?:Creator .*?)?[ \t]*graph\s*\[\s*(?:#|[A-Za-z]\w*\s)", re.MULTILINE)
_GALILEO = re.compile(r"""^[ \t]*toplevel\s+["\w][^;]{0,300};""", re.MULTILINE | re.IGNORECASE)


@dataclass(frozen=True)
class Choices:
    """What is left empty is told from the content. `columns` are by heading, letter or index.

    `source` and `target` name the nodes at the ends of a network.
    """

    kind: Kind | None = None
    sheet: str = ""
    encoding: str = ""
    decimal: str = ""
    columns: Mapping[str | int, Column] = field(default_factory=dict)
    source: str = ""
    target: str = ""

    @property
    def implied_kind(self) -> Kind | None:
        """The only kind of table that has all the roles chosen."""
        kinds = [kind for kind in ROLES if all(column.role in ROLES[kind] for column in self.columns.values())]
        return kinds[0] if len(kinds) == 1 else None


def _form(content: bytes) -> Literal["table", "xml", "gml", "galileo"]:
    if looks_like_xml(content):
        return "xml"
    text = content[: 2**20].decode(json.detect_encoding(content), "ignore").lstrip("\ufeff").replace("\r", "\n")
    return "gml" if _GML.search(text[:5000]) else "galileo" if _GALILEO.search(text) else "table"


class Source:
    """`title` names what is made from it."""

    def __init__(self, content: bytes, title: str) -> None:
        self._content, self.title = (
            content,
            tidy(title.encode(errors="replace").decode())[: LONGEST_NAME - 10] or "Imported",
        )
        if not content.strip():
            raise StandfastError("there is nothing to import: it is empty")
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            raise StandfastError("this is an old or a locked Office file; save it as xlsx or CSV, without a password")
        if re.match(rb'(\xef\xbb\xbf)?\s*\{\s*"', content[:200]):
            raise StandfastError("this is JSON. A project file is opened, not imported")
        self.form = _form(content)
        self._roots: dict[str, Element] = {}
        self.workbook = Workbook(content) if content.startswith(b"PK\x03\x04") else None

    @classmethod
    def of_file(cls, path: Path) -> "Source":
        return cls(read_file(path), path.stem)

    def table(self, choices: Choices, project: Project | None = None) -> Table:
        """If that is its `form`. Of a workbook, the first sheet with a table is taken."""
        if self.workbook:
            sheets = {
                name: self.workbook.rows(name) for name in ([choices.sheet] if choices.sheet else self.workbook.sheets)
            }
            filled = [name for name, rows in sheets.items() if rows]
            name = next((name for name in filled if merit(sheets[name])[0] > 1), next(iter(filled), ""))
            rows, separator = sheets.get(name, []), ""
            others = writing.names(other for other in filled if other != name)
            notes = [f'The sheet "{name}" is read, and not {others}.'] * bool(others)
        else:
            text, notes = decoded(self._content, choices.encoding)
            if len(re.findall(r"[\x00-\x08\x0e-\x1a]", start := text[:2000])) > len(start) / 20:
                raise StandfastError("this is not text, a workbook or XML")
            rows, separator = text_rows(text, merit)
            if rows and max(len(row.cells) for row in rows) == 1 and not is_one_column(rows):
                rows = spaced_rows(text) or rows
        table = Table(rows, choices.kind or choices.implied_kind, choices.decimal, usual_mark="." * (separator == ","))
        table.notes[:0] = notes
        if table.kind == "life":
            settle_columns(table)
        else:
            settle_part_columns(table, project or Project())
        table.choose(choices.columns)
        return table

    def imported(self, project: Project, choices: Choices, progress: Progress = silent) -> Imported:
        """The project with all of it added. If that is refused, nothing is."""
        if graphs := self.graphs(choices):
            return self._from_graphs(graphs, project, choices)
        if choices.source or choices.target:
            raise StandfastError("--source and --target are for a network in GraphML or GML")
        if self.form == "table":
            return self.from_table(self.table(choices, project), project, progress)
        if self.form == "galileo":
            from standfast.reliability.exchange.galileo import import_galileo

            return joined(project, import_galileo(decoded(self._content, choices.encoding)[0], self.title))
        if local_name(root := self._root(choices.encoding)) in ("opsa-mef", "open-psa"):
            from standfast.reliability.exchange.fault_tree import import_fault_trees

            return joined(project, import_fault_trees(root, self.title))
        raise StandfastError(f'this XML is neither Open-PSA nor GraphML: it starts with "{local_name(root)[:40]}"')

    def _root(self, encoding: str) -> Element:
        if encoding not in self._roots:
            self._roots[encoding] = parse_xml(self._content, encoding)
        return self._roots[encoding]

    def graphs(self, choices: Choices) -> list[tuple[str, "nx.Graph[Any]"]]:
        """The networks that it holds, each with a title."""
        if self.form != "gml" and not (self.form == "xml" and local_name(self._root(choices.encoding)) == "graphml"):
            return []
        from standfast.reliability.exchange.graph_files import gml_graph, graphml_graphs

        if self.form == "gml":
            return [(self.title, gml_graph(decoded(self._content, choices.encoding)[0]))]
        found = list(graphml_graphs(self._root(choices.encoding)))
        return [(tidy(name)[:100] * (len(found) > 1) or self.title, graph) for name, graph in found]

    def node_names(self, choices: Choices) -> list[str]:
        """Those that could be the ends, if it holds a network."""
        from standfast.reliability.exchange.graphs import node_names

        return [name for _, graph in self.graphs(choices)[:1] for name in node_names(graph)]

    @staticmethod
    def _from_graphs(graphs: list[tuple[str, "nx.Graph[Any]"]], project: Project, choices: Choices) -> Imported:
        from standfast.reliability.exchange.graphs import import_graph

        each = []
        for title, graph in graphs:
            with within(*[f'graph "{title}"'] * (len(graphs) > 1)):
                each.append(joined(project, import_graph(graph, title, choices.source, choices.target)))
            project = each[-1].project
        notes = [f"The file holds {len(each)} graphs, and each is a diagram."] * (len(each) > 1)
        notes += dict.fromkeys(note for found in each for note in found.notes)
        readings = list(dict.fromkeys(reading for found in each for reading in found.readings))
        return Imported(project, " ".join(found.summary for found in each[:5]), each[0].main, notes, readings)

    def from_table(self, table: Table, project: Project, progress: Progress = silent) -> Imported:
        if all(column.role in ("ignore", *OTHER_NUMBERS.values()) for column in table.columns):
            advice = 'say how to read the columns (on the command line, such as --column "A=time")'
            raise StandfastError(f"no row has known headings, such as Part and MTBF, or Hours and Status; {advice}")
        is_life = table.kind == "life"
        found = import_life_data(table, project, self.title, progress) if is_life else import_parts(table, project)
        return replace(found, readings=table.readings())
