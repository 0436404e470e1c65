"""A kind of study, declared once, and the catalogue of all kinds."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pkgutil import resolve_name
from typing import Any, Generic, TypeVar

from standfast.reliability.base.errors import StandfastError, unknown, within
from standfast.reliability.base.progress import Progress, silent
from standfast.reliability.base.record import Record
from standfast.reliability.base.text import writing
from standfast.reliability.project.features import Coverage, renewal_left_out, starting_in_step
from standfast.reliability.project.model import Project, StudyEntry
from standfast.reliability.project.placeholders import placeholder_warning
from standfast.reliability.studies.inputs import Input, describe
from standfast.reliability.studies.mentions import check_mentions, mentions
from standfast.reliability.studies.result import Result
from standfast.reliability.studies.styling import in_style

GROUPS = ("System", "Optimise", "Compare", "Plan a test", "Life data", "Life data > Advanced")

Inputs = TypeVar("Inputs", bound=Record)


@dataclass(frozen=True)
class Study(Generic[Inputs]):
    """Everything that the window, the command line, reports and the reference page know of a study.

    `inputs` checks each field alone, because a study that is half filled in must still be saved.
    `run` checks how they fit together, and refuses with the input's key as the place.
    `defaults` gives inputs that run, for a project and one of its diagrams; "" if it has none and the study needs none.
    `starter` gives the first record for a name that is ticked in an input of records.
    `follow` gives the other inputs that change with the one whose key it is told.
    `coverage` lists the features of hardware that it honours. A diagram or part with any other is refused.
    `overridden` gives the keys of inputs that go unused because another one is given.
    `has_lives` tells whether it gives any figure without repair, and `has_long_run` any availability in the long run.
    Unless it `takes_delayed_entry`, a dataset with that is refused.
    If it `uses_costs` of parts, it warns of those that are placeholders.
    """

    kind: str
    group: str
    title: str
    question: str
    method: str
    assumptions: tuple[str, ...]
    references: tuple[str, ...]
    inputs: type[Inputs]
    defaults: Callable[[Project, str], dict[str, Any]]
    run: Callable[[Project, Inputs, Progress], Result]
    starter: Callable[[Project, Mapping[str, Any], str], dict[str, Any]] = lambda project, inputs, name: {}
    follow: Callable[[Project, Mapping[str, Any], str], dict[str, Any]] = lambda project, inputs, key: {}
    needs_diagram: bool = True
    coverage: Coverage = field(default_factory=Coverage)
    overridden: Callable[[Inputs], Collection[str]] = lambda inputs: ()
    has_lives: Callable[[Inputs], bool] = lambda inputs: True
    has_long_run: Callable[[Inputs], bool] = lambda inputs: False
    takes_delayed_entry: bool = False
    uses_costs: bool = False

    @property
    def fields(self) -> tuple[Input, ...]:
        return describe(self.inputs)


class Catalogue:
    """`places` has "module:name" for each kind. A study is loaded when it is first needed, and costs nothing before."""

    def __init__(self, places: Mapping[str, str]) -> None:
        self._places = places

    def __getitem__(self, kind: str) -> Study[Any]:
        if kind not in self._places:
            cause = f"{unknown('kind of study', kind, self._places)} (known: {', '.join(self._places)})"
            raise StandfastError(cause, "kind")
        study: Study[Any] = resolve_name(self._places[kind])
        return study

    def __iter__(self) -> Iterator[Study[Any]]:
        return iter(sorted((self[kind] for kind in self._places), key=lambda study: GROUPS.index(study.group)))

    def of(self, entry: StudyEntry) -> Study[Any]:
        return self[entry.kind]

    def check(self, project: Project) -> None:
        """Refuse a project with a study of an unknown kind, an unknown key or a value out of range."""
        for name, entry in project.studies.items():
            with within("studies", name):
                self.of(entry).inputs.checked(entry.inputs)

    def run(self, project: Project, name: str, progress: Progress = silent) -> Result:
        if name not in project.studies:
            raise StandfastError(unknown("study", name, project.studies))
        entry = project.studies[name]
        with within("studies", name):
            study = self.of(entry)
            inputs = study.inputs.checked(entry.inputs)
            check_mentions(project, study.fields, entry.inputs)
            method = f'the study "{study.kind}"'
            study.coverage.check_study(project, entry, inputs, method)
            subjects: dict[str, list[str]] = {"diagram": [], "part": []}
            for noun, subject, place, _ in mentions(study.fields, entry.inputs):
                if noun == "dataset" and not study.takes_delayed_entry and project.datasets[subject].has_delayed_entry:
                    cause = f'the study "{study.kind}" cannot honour delayed entry, and "{subject}" has an "entry" age'
                    raise StandfastError(f"{cause}; Fit, Cox regression and the log-rank test can", *place)
                if noun == "dataset":
                    with within(*place):
                        study.coverage.check_dataset(project, subject, method)
                if noun in subjects and place[0] not in study.overridden(inputs):
                    subjects[noun].append(subject)
                    with within(*place):
                        check = study.coverage.check_diagram if noun == "diagram" else study.coverage.check_part
                        check(project, subject, method)
            with writing.styled(project.style):
                result = study.run(project, inputs, progress)
            left_out = renewal_left_out(project, *subjects.values()) if study.has_lives(inputs) else []
            in_step = starting_in_step(project, subjects["diagram"]) if study.has_long_run(inputs) else []
            warning = placeholder_warning(project, subjects["diagram"], subjects["part"], study.uses_costs)
            notes = [*filter(None, [warning]), *in_step, *result.notes, *left_out]
            return in_style(replace(result, notes=notes, warning=warning), project)
