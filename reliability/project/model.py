"""The project: parts, diagrams, datasets and studies, with every name resolved."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, ConfigDict, Field, model_validator

from standfast.reliability.base.errors import StandfastError, unknown, within
from standfast.reliability.base.marks import Time
from standfast.reliability.base.record import Name, Record, Text, checked_name
from standfast.reliability.base.text.writing import Notation, Style
from standfast.reliability.base.time_units import HOURS_IN
from standfast.reliability.project.choice import ChosenDesign
from standfast.reliability.project.dataset import Dataset
from standfast.reliability.project.diagram import Diagram, Mirror, SubDiagram, UnitsBlock
from standfast.reliability.project.part import Part
from standfast.reliability.project.references import locate, source_of
from standfast.reliability.project.reporting import APPENDICES, DATA, SYSTEM, ReportSettings, Targets, study_section

FORMAT = 1
_MONEY = ("cost", "price", "unit cost", "unit price")


class StudyEntry(Record):
    """A saved study. Its kind's declaration, found in a catalogue, gives the other keys their meaning."""

    model_config = ConfigDict(extra="allow")

    kind: Name
    chosen_design: ChosenDesign | None = None

    @property
    def inputs(self) -> dict[str, Any]:
        return dict(self.model_extra or {})


class Project(Record):
    format: Literal[1] = 1
    title: Text = ""
    description: Text = ""
    author: Text = ""
    revision: Text = ""
    time_unit: Name = "h"
    capacity_unit: Annotated[Text, AfterValidator(lambda unit: unit and checked_name(unit))] = ""
    currency: Annotated[Text, AfterValidator(lambda unit: unit and checked_name(unit))] = ""
    availability_as: Notation = "probability"
    mission_time: Annotated[Time, Field(gt=0)] | None = None
    plant_life: Annotated[Time, Field(gt=0)] | None = Field(
        default=None, title="Plant life", description="For how long the plant is run, from new."
    )
    targets: Targets = Targets()
    report: ReportSettings = ReportSettings()
    parts: dict[Name, Part] = {}
    diagrams: dict[Name, Diagram] = {}
    datasets: dict[Name, Dataset] = {}
    studies: dict[Name, StudyEntry] = {}

    @model_validator(mode="after")
    def _names_resolve(self) -> Self:
        parts = self.parts
        for title, diagram in self.diagrams.items():
            for name, block in diagram.blocks.items():
                if type(block) is UnitsBlock:
                    for part in block.units:
                        if part not in parts:
                            raise StandfastError(unknown("part", part, parts), "diagrams", title, "blocks", name)
                elif type(block) is SubDiagram and block.diagram not in self.diagrams:
                    cause = unknown("diagram", block.diagram, self.diagrams)
                    raise StandfastError(cause, "diagrams", title, "blocks", name)
                elif type(block) is Mirror and block.owner is not None:
                    with within("diagrams"):
                        source_of(self.diagrams, title, name)
        for title, diagram in self.diagrams.items():
            for name, group in diagram.common_causes.items():
                with within("diagrams", title, "common_causes", name, "blocks"):
                    for path in group.blocks:
                        locate(self.diagrams, title, path)
        return self

    @property
    def mission(self) -> float:
        """The mission time: as set, else a year, else 1000 of a unit that is no length of time."""
        if self.mission_time:
            return self.mission_time
        return round(8760 / HOURS_IN[self.time_unit], 6) if self.time_unit in HOURS_IN else 1000.0

    @property
    def sections(self) -> list[str]:
        """All that its report can have after the first page, in order. A new study goes before the appendices."""
        usual = [SYSTEM, DATA, *map(study_section, self.studies)]
        return [*dict.fromkeys([*(key for key in self.report.order if key in usual), *usual]), APPENDICES]

    @property
    def style(self) -> Style:
        return Style(self.availability_as, self.currency)

    @property
    def resources(self) -> list[str]:
        """The names of all resources, in order of first use."""
        return list(dict.fromkeys(name for part in self.parts.values() for name in part.resources))

    @property
    def has_capacities(self) -> bool:
        return any(part.capacity is not None for part in self.parts.values())

    @property
    def price(self) -> str | None:
        """The resource that is money, by its name."""
        named = [name for name in self.resources if name.lower().startswith(_MONEY)]
        return "cost" if "cost" in named else next(iter(named), None)

    @property
    def resources_cost_first(self) -> list[str]:
        return sorted(self.resources, key=lambda resource: not resource.lower().startswith(_MONEY))

    def diagram(self, name: str) -> Diagram:
        if name not in self.diagrams:
            raise StandfastError(unknown("diagram", name, self.diagrams))
        return self.diagrams[name]
