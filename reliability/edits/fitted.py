"""Giving a fitted law to a part, and telling where a part's life came from."""

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.edits.parts import put_part
from standfast.reliability.life_data.sample import Sample
from standfast.reliability.project.dataset import Dataset
from standfast.reliability.project.model import Project
from standfast.reliability.project.part import Origin, Part

_last: list[tuple[Dataset, str | None, str]] = []


def give_life(project: Project, name: str, fitted: Part) -> Project:
    """The part keeps its repair and resources. A new one has neither."""
    old = project.parts.get(name) or fitted.but(resources=dict.fromkeys(project.resources, 0.0))
    return put_part(project, name, old.but(life=fitted.life, fitted_to=fitted.fitted_to))


def likely_part(project: Project, origin: Origin) -> str | None:
    """The part that was last fitted to the same rows or, failing that, is named in their name."""
    same = (
        name
        for name, part in project.parts.items()
        if (old := part.fitted_to) and old.but(digest=origin.digest) == origin
    )
    named = (
        name
        for name in sorted(project.parts, key=len, reverse=True)
        if name.casefold() in (origin.group or origin.dataset).casefold()
    )
    return next(same, None) or next(named, None)


def _digest(dataset: Dataset, group: str | None) -> str:
    """The last one is remembered, since a form asks after every edit."""
    if not (_last and _last[0][0] is dataset and _last[0][1] == group):
        try:
            _last[:] = [(dataset, group, Sample.of(dataset, group).digest)]
        except StandfastError:
            return ""
    return _last[0][2]


def origin_text(project: Project, part: Part) -> str:
    if not (origin := part.fitted_to):
        return ""
    source = f'Fitted to "{origin.dataset}"' + f', group "{origin.group}"' * bool(origin.group)
    if origin.dataset not in project.datasets:
        return f"{source}, which is not in this project."
    if origin.digest and origin.digest != _digest(project.datasets[origin.dataset], origin.group):
        return f"{source}. Those data have changed since; fit them again."
    return f"{source}."


def with_origins_followed(before: Project, after: Project) -> Project:
    """`after`, whose data are those of `before` in another unit, with each fit that was current still current."""
    parts = dict(after.parts)
    for name, part in before.parts.items():
        origin = part.fitted_to
        if not origin or origin.dataset not in before.datasets:
            continue
        if origin.digest == _digest(before.datasets[origin.dataset], origin.group):
            digest = _digest(after.datasets[origin.dataset], origin.group)
            parts[name] = parts[name].but(fitted_to=origin.but(digest=digest))
    return after.but(parts=parts)
