"""The names that an input may take, each with the figures that help to choose among them."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from standfast.reliability.base.text import writing
from standfast.reliability.distributions.law import Law
from standfast.reliability.edits.entries import summaries
from standfast.reliability.edits.part_fields import MAINTENANCE
from standfast.reliability.project.model import Project
from standfast.reliability.project.part import Part
from standfast.reliability.rbd.components.parts import unit_of
from standfast.reliability.studies.inputs import Input, hardware_paths

_SHORT_NAME = 12  # beside longer names there is room for one resource only


class Listing(NamedTuple):
    """The first heading is that of the names, and `rows` hold the cells under the others.

    A name may stand under one of the `parents`, whose own name it then starts with. Some
    fields of its record may be `idle`, and not apply to it.
    """

    headings: Sequence[str]
    rows: Mapping[str, Sequence[str]]
    tips: Mapping[str, str]
    parents: Mapping[str, str] = MappingProxyType({})
    idle: Mapping[str, Sequence[str]] = MappingProxyType({})


def listing(project: Project, field: Input, inputs: Mapping[str, Any]) -> Listing:
    if field.refers == "block":
        paths = hardware_paths(project, inputs.get("diagram", ""))
        parents = {path: train for path, train in paths.items() if train}
        return Listing(
            ["Block"], dict.fromkeys(paths, ()), {}, parents, dict.fromkeys(parents.values(), ("parts", "mix"))
        )
    if field.refers != "part":
        return Listing([str(field.refers).capitalize()], dict.fromkeys(field.candidates(project, inputs), ()), {})
    resources = project.resources_cost_first
    wanted = [inputs.get("against"), *(inputs.get("limits") or ()), *resources]
    room = 1 + all(len(name) <= _SHORT_NAME for name in project.parts)
    shown = [name for name in dict.fromkeys(wanted) if name in resources][:room]
    has_laws = [isinstance(part.life, Law) for part in project.parts.values()]
    life = "MTBF" if all(has_laws) else "Life" if any(has_laws) else "Works"
    return Listing(
        ["Part", life, *map(_short, shown)],
        {
            name: [
                writing.grouped(text)
                for text in (_life(part), *(writing.number(part.resources.get(r, 0)) for r in shown))
            ]
            for name, part in project.parts.items()
        },
        {name: part_tip(name, part, project.time_unit) for name, part in project.parts.items()},
    )


def _short(resource: str) -> str:
    name = resource.partition(" (")[0]
    return writing.heading(name if len(name) < 8 else f"{name[:5]}…")


def _life(part: Part) -> str:
    if isinstance(part.life, Law):
        return writing.number(part.life.mean_time, 4)
    return writing.probability(*unit_of(part).steady_state().at(0))


def part_tip(name: str, part: Part, unit: str) -> str:
    laws = [f"{role}: {law.description}" for role, law in (("Life", part.life), ("Repair", part.repair)) if law]
    further = (f"{title}: {', '.join(text.splitlines())}" for title, text in summaries(part, MAINTENANCE, unit).items())
    amounts = (
        f"{writing.heading(resource)}: {writing.editable(amount)}" for resource, amount in part.resources.items()
    )
    return "\n".join([name, *laws, *further, *amounts])
