"""The types of a study's inputs, and their description for forms, reports and the reference page."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BeforeValidator, Field

from standfast.reliability.base.marks import InCapacityUnit, NamesItsFields, PerTimeUnitSquared
from standfast.reliability.base.marks import InTimeUnit as InTimeUnit
from standfast.reliability.base.marks import NoTime as NoTime
from standfast.reliability.base.marks import PerTimeUnit as PerTimeUnit
from standfast.reliability.base.marks import Time as Time
from standfast.reliability.base.record import Name, Record, Whole
from standfast.reliability.base.text import writing
from standfast.reliability.distributions.catalogue import law_of_time
from standfast.reliability.distributions.law import Law
from standfast.reliability.project.diagram import MOST_BLOCKS, PATH_STEP, Hardware, SubDiagram
from standfast.reliability.project.model import Project
from standfast.reliability.studies.demand import IsDemand, demand_summary

_MOST_NESTED = 20

Noun = Literal[
    "diagram", "block", "part", "resource", "dataset", "group", "covariate", "term", "state", "transition", "parameter"
]

Candidates = Callable[[Project, Mapping[str, Any]], Collection[str]]
"""The names that an input may take, given the study's other inputs."""


@dataclass(frozen=True)
class Refers:
    """Marks text as the name of something in the project.

    A block is one of the study's diagram, and a parameter one of its law. The last few belong to its dataset; a term
    is a numeric covariate, or one category of another.
    """

    noun: Noun
    candidates: Candidates


@dataclass(frozen=True)
class Labels:
    """What people read for each of an input's options."""

    texts: tuple[str, ...]


def hardware_paths(project: Project, title: str) -> dict[str, str]:
    """The paths of a diagram's blocks of units and trains, and of those inside, each with that of its train or ""."""
    found: dict[str, str] = {}
    pending: list[tuple[str, str, tuple[str, ...]]] = (
        [("", name, (title,)) for name in reversed(project.diagrams[title].blocks)] if title in project.diagrams else []
    )
    while pending and len(found) < MOST_BLOCKS:
        train, name, titles = pending.pop()
        path, block = PATH_STEP.join([train, name]) if train else name, project.diagrams[titles[-1]].blocks[name]
        if isinstance(block, Hardware):
            found.setdefault(path, train)
        if type(block) is SubDiagram and block.diagram not in titles and len(titles) <= _MOST_NESTED:
            pending += (
                (path, inner, (*titles, block.diagram)) for inner in reversed(project.diagrams[block.diagram].blocks)
            )
    return found


DiagramName = Annotated[Name, Refers("diagram", lambda project, _: project.diagrams)]
BlockName = Annotated[Name, Refers("block", lambda project, inputs: hardware_paths(project, inputs.get("diagram", "")))]
PartName = Annotated[Name, Refers("part", lambda project, _: project.parts)]
ResourceName = Annotated[Name, Refers("resource", lambda project, _: project.resources)]
DatasetName = Annotated[Name, Refers("dataset", lambda project, _: project.datasets)]
Seed = Annotated[Whole, Field(ge=0, le=2**53, title="Seed", description="The same seed gives the same simulation.")]
LifeLaw = Annotated[Law, BeforeValidator(law_of_time)]

Kind = Literal[
    "number",
    "whole",
    "flag",
    "option",
    "name",
    "law",
    "demand",
    "record",
    "numbers",
    "wholes",
    "names",
    "options",
    "laws",
    "amounts",
    "records",
]
"""The last two are keyed by name: "amounts" hold a number for each, and "records" further inputs."""


@dataclass(frozen=True)
class Input:
    """In `unit`, "{}" stands for the project's time unit. One that `is_output` is in the unit of capacity."""

    key: str
    label: str
    help: str
    kind: Kind
    required: bool
    default: Any
    refers: Noun | None = None
    candidates: Candidates = lambda project, inputs: ()
    unit: str = ""
    options: Mapping[str, str] = field(default_factory=dict)
    fields: tuple["Input", ...] = ()
    is_of_time: bool = True
    names_its_fields: bool = False
    is_output: bool = False

    @property
    def is_time(self) -> bool:
        return self.unit == _UNITS[InTimeUnit]

    def unit_in(self, time_unit: str, capacity_unit: str = "") -> str:
        return capacity_unit if self.is_output else self.unit.format(time_unit)

    def heading(self, time_unit: str, capacity_unit: str = "") -> str:
        return f"{self.label} ({unit})" if (unit := self.unit_in(time_unit, capacity_unit)) else self.label

    def text(self, value: Any) -> str:
        """A value of this input as people read it."""
        if value is None:
            return ""
        match self.kind:
            case "number" | "whole":
                return writing.editable(value)
            case "flag":
                return "yes" if value else "no"
            case "option":
                return self.options[value]
            case "law" | "laws":
                return "\n".join(law_of_time(law).description for law in ([value] if self.kind == "law" else value))
            case "demand":
                return demand_summary(value)
            case "record":
                return self._record_text(value)
            case "numbers" | "wholes":
                return "; ".join(map(writing.editable, value))
            case "options":
                return ", ".join(self.options[option] for option in value)
            case "names":
                return ", ".join(value)
            case "amounts":
                return "; ".join(f"{name} {writing.editable(amount)}" for name, amount in value.items())
            case "records":
                return "\n".join(f"{name}: {self._record_text(record)}" for name, record in value.items())
        return str(value)

    def _record_text(self, record: Mapping[str, Any]) -> str:
        given = (inner for inner in self.fields if record.get(inner.key) is not None)
        return "; ".join(f"{inner.label.lower()} {inner.text(record[inner.key])}" for inner in given)


@cache
def describe(inputs: type[Record]) -> tuple[Input, ...]:
    """Describe a record of inputs from its annotations, titles and descriptions."""
    described = []
    for key, declared in inputs.model_fields.items():
        marks = list(declared.metadata)
        base = _bare(declared.annotation, marks)
        origin, arguments = get_origin(base), get_args(base)
        kind: Kind
        fields: tuple[Input, ...] = ()
        if IsDemand in marks:
            kind = "demand"
        elif origin is Literal:
            kind = "option"
        elif origin is tuple:
            entry = _bare(arguments[0], marks)
            kind, arguments = ("options", get_args(entry)) if get_origin(entry) is Literal else (_LISTS[entry], ())
        elif origin is dict:
            _, entry = (_bare(argument, marks) for argument in arguments)
            kind, fields = ("amounts", ()) if entry in (float, int) else ("records", describe(entry))
        elif base in _SCALARS:
            kind = _SCALARS[base]
        else:
            kind, fields = "record", describe(base)
        refers = next((mark for mark in marks if isinstance(mark, Refers)), None)
        labels = next((mark.texts for mark in marks if isinstance(mark, Labels)), arguments)
        described.append(
            Input(
                key=key,
                label=declared.title or key,
                help=declared.description or "",
                kind=kind,
                required=declared.is_required(),
                default=None if declared.is_required() else declared.default,
                refers=refers.noun if refers else None,
                candidates=refers.candidates if refers else Input.candidates,
                unit=next((unit for mark, unit in _UNITS.items() if mark in marks), ""),
                options=dict(zip(arguments, labels, strict=True)) if kind.startswith("option") else {},
                fields=fields,
                is_of_time=NoTime not in marks,
                names_its_fields=NamesItsFields in marks,
                is_output=InCapacityUnit in marks or IsDemand in marks,
            )
        )
    return tuple(described)


_UNITS = {InTimeUnit: "{}", PerTimeUnit: "per {}", PerTimeUnitSquared: "per {}²"}
_LISTS: dict[type, Kind] = {float: "numbers", int: "wholes", str: "names", Law: "laws"}
_SCALARS: dict[type, Kind] = {float: "number", int: "whole", bool: "flag", str: "name", Law: "law"}


def _bare(annotation: Any, marks: list[Any]) -> Any:
    """The type under any `Annotated` and `| None`, adding the annotations to `marks`."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        marks += arguments[1:]
        return _bare(arguments[0], marks)
    if origin in (Union, UnionType):
        return _bare(next(argument for argument in arguments if argument is not NoneType), marks)
    return annotation
