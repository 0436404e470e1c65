"""The features of hardware, and the one place that refuses those which a study or an export does not honour.

Every field of every record of the model is a feature unless it is listed here as basic. So a new field is
refused everywhere, by name, until it is entered in some `Coverage`.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.record import Record
from standfast.reliability.base.text import writing
from standfast.reliability.distributions.constant import Constant
from standfast.reliability.distributions.fixed import Fixed
from standfast.reliability.distributions.frailty import Frailty
from standfast.reliability.distributions.law import Law
from standfast.reliability.project.choice import ChosenDesign
from standfast.reliability.project.common_cause import CommonCause
from standfast.reliability.project.dataset import Dataset, Observation
from standfast.reliability.project.dependence import Dependence
from standfast.reliability.project.diagram import Diagram, Junction, Mirror, Standby, SubDiagram, UnitsBlock
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.maintenance import Preventive, ProofTest
from standfast.reliability.project.model import Project, StudyEntry
from standfast.reliability.project.nesting import reached
from standfast.reliability.project.part import Origin, Part
from standfast.reliability.project.reporting import ReportSettings, Targets

FIXED = "part.fixed"
CONSTANT_LIFE = "part.constant"
REPAIR = "part.repair"
DELAY = "part.delay"
TEST = "part.test"
PREVENTIVE = "part.preventive"
STAGGER = frozenset({"block.stagger", "train.stagger"})
REPAIR_COST = "part.repair_cost"
LEAD_TIME = "part.lead_time"
CAPACITY = "part.capacity"
STANDBY = "block.standby"
SWITCH_BACK = "standby.switch_back"
COPIES = "train.count"
STANDBY_TRAINS = "train.standby"
SHARED = "mirror.owner"
COMMON_CAUSE = "diagram.common_causes"
DEPENDENCE = "diagram.dependence"

MAINTENANCE = frozenset({REPAIR, DELAY, SWITCH_BACK, TEST, PREVENTIVE, *STAGGER})
"""All that is done to a unit. A life without repair leaves it out."""

LOGISTICS = frozenset({REPAIR_COST, LEAD_TIME, CAPACITY})
"""What never changes whether a system is up."""

LIVES = frozenset({FIXED, CONSTANT_LIFE})
TRAINS = frozenset({COPIES, SHARED})
SPARES = frozenset({STANDBY, STANDBY_TRAINS})
GROUPS = frozenset({COMMON_CAUSE, DEPENDENCE})

OPERATIONS: frozenset[str] = frozenset()
"""What only the simulator honours. Entering a feature here lets every study that asks the evaluation take it."""

_BASIC: dict[type[Record], tuple[str, str]] = {
    Part: ("part", "life resources fitted_to placeholders description source"),
    UnitsBlock: ("block", "units required at tag note"),
    SubDiagram: ("train", "diagram required at tag note"),
    Mirror: ("mirror", "mirror at"),
    Junction: ("junction", "junction partial at"),
    Standby: ("standby", "dormant switch"),
    CommonCause: ("cause", "blocks beta beta_detected"),
    Dependence: ("copula", "blocks copula theta"),
    Diagram: ("diagram", "blocks links in_at out_at"),
    ProofTest: ("test", "interval offset detected full_interval coverage"),
    Preventive: ("preventive", "age duration cost"),
    Origin: ("origin", "dataset group digest"),
    Frailty: ("frailty", "model form base factor"),
    Law: ("law", "model"),
    Fixed: ("fixed", "model reliability unreliability availability unavailability"),
    Dataset: ("dataset", "rows"),
    Observation: ("row", "time status until entry count group covariates state next_state second_time"),
    Project: (
        "project",
        "format title description author revision time_unit capacity_unit currency availability_as mission_time "
        "plant_life targets report parts diagrams datasets studies",
    ),
    Targets: ("targets", "availability production_availability reliability mtbf pfd_avg"),
    ReportSettings: ("report", "client number checked_by date logo conclusions budget paper order omit"),
    ChosenDesign: ("chosen", "units standby"),
    StudyEntry: ("study", "kind chosen_design"),
}
"""For each kind of record, the first word of its features' keys, and its fields that are no features.

So too are the parameters that a law declares. A kind that is not listed has nothing but features.
"""


class Feature(NamedTuple):
    """`snag` is what usually stands in the way of a method that refuses it."""

    key: str
    label: str
    snag: str = ""


_LIVES: dict[type[Record], Feature] = {
    Fixed: Feature(FIXED, "Fixed probability", "it gives no lifetime"),
    Constant: Feature(CONSTANT_LIFE, "Constant life", "it has no density or hazard"),
}


class _Use(NamedTuple):
    """A feature, and the part, block or group that has it. A part is in no `diagram`."""

    feature: Feature
    noun: str
    name: str
    diagram: str = ""


@cache
def feature_fields(kind: type[Record]) -> dict[str, Feature]:
    """The fields of a kind of record that are features, by name."""
    word, listed = next((_BASIC[base] for base in kind.__mro__ if base in _BASIC), (kind.__name__.lower(), ""))
    basic = {*listed.split(), *(kind.declared if issubclass(kind, Law) else ())}
    fields = ((name, declared) for name, declared in kind.model_fields.items() if name not in basic)
    return {name: Feature(f"{word}.{name}", declared.title or name) for name, declared in fields}


def all_features() -> list[Feature]:
    declared = (feature for kind in _BASIC for feature in feature_fields(kind).values())
    return [*_LIVES.values(), *declared]


def _features_of(record: Record) -> Iterator[Feature]:
    """With those of the records inside it. The caller goes through the project's and a diagram's collections."""
    declared = feature_fields(type(record))
    for name, value in vars(record).items():
        if name in declared:
            if name == "standby":
                value = getattr(record, "waiting", value)  # standby that changes nothing is none
            if value != type(record).__pydantic_fields__[name].default:
                yield declared[name]
                yield from _features_inside(value)
        elif hasattr(value, "__pydantic_fields__"):
            yield from _features_of(value)


def _features_inside(value: object) -> Iterator[Feature]:
    if isinstance(value, Record):
        yield from _features_of(value)
    elif isinstance(value, dict | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _features_inside(item)


def _project_uses(project: Project) -> Iterator[_Use]:
    return (_Use(feature, "project", project.title) for feature in _features_of(project))


def _dataset_uses(name: str, dataset: Dataset) -> Iterator[_Use]:
    rows = dataset.rows if any(map(feature_fields, set(map(type, dataset.rows)))) else ()
    for record in (dataset, *rows):
        yield from (_Use(feature, "dataset", name) for feature in _features_of(record))


def _laws_in(value: object) -> Iterator[Law]:
    if isinstance(value, Law):
        yield value
    elif isinstance(value, Record | tuple):
        for item in vars(value).values() if isinstance(value, Record) else value:
            yield from _laws_in(item)


def _part_uses(project: Project, names: Iterable[str]) -> Iterator[_Use]:
    for name in names:
        part = project.parts[name]
        lives = [_LIVES[type(part.life)]] if type(part.life) in _LIVES else []
        yield from (_Use(feature, "part", name) for feature in (*lives, *_features_of(part)))


def _block_uses(title: str, diagram: Diagram, names: Iterable[str]) -> Iterator[_Use]:
    for name in names:
        for feature in _features_of(diagram.blocks[name]):
            yield _Use(feature, "standby block" if feature.key in SPARES else "block", name, title)


def _group_uses(title: str, diagram: Diagram) -> Iterator[_Use]:
    declared = feature_fields(type(diagram))
    for key, group in diagram.groups.items():
        yield from (_Use(feature, key.noun, key.name, title) for feature in (declared[key.kind], *_features_of(group)))
    others = _features_of(diagram.model_copy(update={"dependence": {}, "common_causes": {}}))
    yield from (_Use(feature, "diagram", title) for feature in others)


def _drawn_uses(project: Project, top: str) -> Iterator[_Use]:
    """Those of every block, on a path or not, which is quick to find."""
    yield from _project_uses(project)
    parts: dict[str, int] = {}
    for title, diagram in reached(project, [top]).items():
        yield from _block_uses(title, diagram, diagram.blocks)
        yield from _group_uses(title, diagram)
        for block in diagram.blocks.values():
            parts.update(block.units if type(block) is UnitsBlock else ())
    yield from _part_uses(project, parts)


def _counted_uses(hierarchy: Hierarchy) -> Iterator[_Use]:
    yield from _project_uses(hierarchy.project)
    for title, level in reversed(hierarchy.levels.items()):
        diagram = level.dependent()
        yield from _block_uses(title, diagram, {**level.hardware, **dict.fromkeys(diagram.blocks.keys() & level.graph)})
        causes = {name: cause for name, cause in diagram.common_causes.items() if any(hierarchy.members(title, cause))}
        yield from _group_uses(title, diagram.model_copy(update={"common_causes": causes}))
    yield from _part_uses(hierarchy.project, hierarchy.parts())


def has(project: Project, diagram: str, *keys: str) -> bool:
    """Whether any block that is drawn in a diagram, or in its trains, has one of these features."""
    return any(use.feature.key in keys for use in _drawn_uses(project, diagram))


def renewal_left_out(project: Project, diagrams: Iterable[str], parts: Iterable[str] = ()) -> list[str]:
    """What a method must say if it follows one life of each unit. A renewal, unlike a repair, would lengthen that."""
    if not any(part.preventive for part in project.parts.values()):
        return []
    counted = (part for name in diagrams for part in Hierarchy(project, name).parts())
    names = [name for name in dict.fromkeys([*parts, *counted]) if project.parts[name].preventive]
    return [f"Figures without repair also leave out the preventive renewal of {writing.names(names)}."] * bool(names)


def starting_in_step(project: Project, diagrams: Iterable[str]) -> list[str]:
    """What a method must say if it gives the long run of units that stop together until chance sets them apart."""
    drifting = {name for name, part in project.parts.items() if _drifts_from_set_times(part)}
    for diagram in diagrams if drifting else ():
        counts = {part: count for part, count in Hierarchy(project, diagram).unit_counts().items() if part in drifting}
        if sum(counts.values()) > 1:
            advice = (
                "check it against the figures over the plant's life"
                if project.plant_life
                else "give the project a plant life"
            )
            return [
                f"The units of {writing.names(counts)} start new together, and stop together until chance spreads them "
                f"out, which can take centuries. The long run is that later time, and can be far too good: {advice}."
            ]
    return []


def _drifts_from_set_times(part: Part) -> bool:
    if isinstance(part.life, Constant):
        return any(not isinstance(law, Constant | None) for law in (part.delay, part.repair))
    if isinstance(part.life, Law) and part.repair and part.preventive and part.preventive.duration:
        return part.life.support[0] < part.preventive.age < part.life.support[1]
    return False


@dataclass(frozen=True)
class Coverage:
    """The features that a method `honours`, and those that it is `unaffected_by`, as an MTTF is by repair.

    `caveats` tell the manual's readers where a feature is honoured in part. The method refuses the rest by name.
    """

    honours: frozenset[str] = frozenset()
    unaffected_by: frozenset[str] = frozenset()
    caveats: Mapping[str, str] = field(default_factory=dict, hash=False)

    def but(self, refuses: Iterable[str] = (), caveats: Mapping[str, str] | None = None) -> "Coverage":
        return Coverage(self.honours.difference(refuses), self.unaffected_by, caveats or {})

    def or_simulated(self) -> "Coverage":
        """That of a study which asks the evaluation."""
        return Coverage(self.honours | OPERATIONS, self.unaffected_by, self.caveats)

    def check_study(self, project: Project, entry: StudyEntry, inputs: Record, method: str) -> None:
        """Refuse what bears on any study: the features of the project, of the saved study, and of the laws in it."""
        spares = entry.chosen_design.standby.values() if entry.chosen_design else ()
        own = (feature for record in (entry, *spares, *_laws_in(inputs)) for feature in _features_of(record))
        self._refuse([*_project_uses(project), *(_Use(feature, "study", "") for feature in own)], method)

    def check_dataset(self, project: Project, name: str, method: str) -> None:
        self._refuse(_dataset_uses(name, project.datasets[name]), method)

    def check_diagram(self, project: Project, name: str, method: str) -> None:
        """Refuse a diagram in which some block that counts has a feature that is not covered."""
        covered = self.honours | self.unaffected_by
        if any(use.feature.key not in covered for use in _drawn_uses(project, name)):
            self._refuse(_counted_uses(Hierarchy(project, name)), method)

    def check_part(self, project: Project, name: str, method: str) -> None:
        self._refuse(_part_uses(project, [name]), method)

    def _refuse(self, uses: Iterable[_Use], method: str) -> None:
        covered = self.honours | self.unaffected_by
        if found := [use for use in uses if use.feature.key not in covered]:
            feature, noun, _, diagram = found[0]
            names = {use.name: None for use in found if (use.feature, use.diagram) == (feature, diagram) and use.name}
            what = f"the {noun}{'s' if len(names) > 1 else ''} {writing.names(names)}".strip()
            if feature.key not in GROUPS | SPARES:
                what = f"the {feature.label.lower()} of {what}"
            where = f' in diagram "{diagram}"' if diagram else ""
            if feature.snag:
                where += f": {feature.snag}"
            raise StandfastError(f"{method} cannot honour {what}{where}")


WITH_REPAIR = Coverage(LIVES | MAINTENANCE | SPARES | TRAINS | GROUPS, LOGISTICS)
"""What the components give a study that asks for a system's probabilities."""

WITH_CAPACITY = Coverage((WITH_REPAIR.honours | {CAPACITY}) - {DEPENDENCE}, LOGISTICS - {CAPACITY})
"""The same, for a study that also tells how much is delivered."""

SIMULATOR = WITH_CAPACITY.or_simulated()
"""What the simulator honours."""

CONTINUOUS_LIFE = Coverage(SPARES | TRAINS | GROUPS, MAINTENANCE | LOGISTICS)
"""What the components give a study that needs the density of a system's life without repair."""
