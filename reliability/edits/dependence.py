"""Edits to a diagram's groups of dependent blocks."""

from collections.abc import Collection

from standfast.reliability.edits.naming import fresh_name, rekeyed
from standfast.reliability.errors import StandfastError
from standfast.reliability.project.dependence import Dependence, Family
from standfast.reliability.project.diagram import Diagram, UnitsBlock

_FIRST_THETA: dict[Family, float] = {"fgm": 0.5, "clayton": 1, "gumbel": 1.5, "frank": 3}


def join(diagram: Diagram, names: Collection[str]) -> Diagram:
    """Make blocks dependent: in the group that one of them has already, or else in a new one."""
    blocks = list(dict.fromkeys(map(diagram.original, names)))
    if not blocks or any(type(diagram.blocks[name]) is not UnitsBlock for name in blocks):
        raise StandfastError("select the blocks of units whose lives depend on one another")
    name = next(filter(None, map(diagram.group_of, blocks)), None) or fresh_name("Shared load 1", diagram.dependence)
    group = diagram.dependence.get(name) or Dependence(
        blocks=tuple(blocks), copula="frank", theta=_FIRST_THETA["frank"]
    )
    return _with_group(
        separate(diagram, blocks), name, group.but(blocks=tuple(dict.fromkeys([*group.blocks, *blocks])))
    )


def separate(diagram: Diagram, names: Collection[str]) -> Diagram:
    """Make blocks independent of all others."""
    return diagram.edited(
        dependence=diagram.dependence_among(diagram.blocks.keys() - set(map(diagram.original, names)))
    )


def with_copula(diagram: Diagram, name: str, family: Family) -> Diagram:
    """Each family has its own scale of θ, so another one starts from a moderate dependence."""
    group = diagram.dependence[name]
    return (
        diagram
        if family == group.copula
        else _with_group(diagram, name, group.but(copula=family, theta=_FIRST_THETA[family]))
    )


def with_theta(diagram: Diagram, name: str, theta: float) -> Diagram:
    return _with_group(diagram, name, diagram.dependence[name].but(theta=theta))


def rename_group(diagram: Diagram, old: str, new: str) -> Diagram:
    return diagram.but(dependence=rekeyed(diagram.dependence, old, new, "dependent group"))


def _with_group(diagram: Diagram, name: str, group: Dependence) -> Diagram:
    changed = diagram.edited(dependence={**diagram.dependence, name: group})
    group.check_size(name, changed.joined_counts(name))
    return changed
