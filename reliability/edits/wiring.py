"""Edits that change how a diagram's blocks are linked."""

from collections.abc import Collection, Container, Iterable, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.edits.naming import without
from standfast.reliability.project.diagram import (
    IN,
    OUT,
    Block,
    Diagram,
    Group,
    GroupKey,
    Hardware,
    Junction,
    Link,
    Mirror,
)


class Boundary(NamedTuple):
    """Where a group of blocks meets the rest: `sources` feed its `entries`, and its `exits` feed `targets`."""

    sources: list[str]
    entries: list[str]
    exits: list[str]
    targets: list[str]


def _distinct(names: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(names))


def boundary(diagram: Diagram, group: Collection[str]) -> Boundary:
    """The boundary of a group that could be replaced by one block. Any other group is refused."""
    inside = set(group)
    incoming = [(u, v) for u, v in diagram.links if v in inside and u not in inside]
    outgoing = [(u, v) for u, v in diagram.links if u in inside and v not in inside]
    edge = Boundary(*(_distinct(link[end] for link in links) for links in (incoming, outgoing) for end in (0, 1)))
    if len(set(incoming)) != len(edge.sources) * len(edge.entries) or len(set(outgoing)) != len(edge.exits) * len(
        edge.targets
    ):
        raise StandfastError("the selection is not one piece: its branches must all start together and end together")
    return edge


def check_votes_stay_whole(diagram: Diagram, edge: Boundary, *, entering: bool, leaving: bool) -> None:
    """Refuse to merge links that a vote counts one by one."""
    split = [name for name in edge.entries if entering and diagram.needs(name) > 1]
    split += [name for name in edge.targets if leaving and diagram.needs(name) > 1 and len(edge.exits) > 1]
    if split:
        raise StandfastError(f'select the vote "{split[0]}" together with all the branches that feed it')


def rewired(
    diagram: Diagram, add: Iterable[Link] = (), drop: Iterable[Link] = (), blocks: Mapping[str, Block] | None = None
) -> Diagram:
    """The diagram with links added and dropped, and with blocks added or replaced."""
    dropped = set(drop)
    links = dict.fromkeys([*(link for link in diagram.links if link not in dropped), *add])
    return diagram.edited(blocks={**diagram.blocks, **(blocks or {})}, links=tuple(links))


def connect(diagram: Diagram, source: str, target: str, two_way: bool = False) -> Diagram:
    if source == target:
        raise StandfastError("a block cannot feed itself")
    links = [(source, target), (target, source)][: 1 + two_way]
    if all(link in diagram.links for link in links):
        raise StandfastError(f'"{source}" is already linked to "{target}"')
    return rewired(diagram, add=links)


def splice(diagram: Diagram, link: Link, name: str, block: Block) -> Diagram:
    """Put a block into a link, in both directions if it is two-way."""
    if name in link:
        raise StandfastError("a block cannot go into its own link")
    links = [link, link[::-1]] if link[::-1] in diagram.links else [link]
    return rewired(diagram, [new for u, v in links for new in ((u, name), (name, v))], links, {name: block})


def open_ends(diagram: Diagram, group: Collection[str]) -> tuple[list[str], list[str]]:
    """The blocks of a group that none of it feeds, and those that feed none of it."""
    members = set(group)
    inner = [link for link in diagram.links if members.issuperset(link)]
    feeding, fed = {u for u, _ in inner}, {v for _, v in inner}
    return [name for name in group if name not in fed], [name for name in group if name not in feeding]


def splice_group(diagram: Diagram, link: Link, group: Collection[str]) -> Diagram:
    """Put loose blocks into a link by their open ends."""
    firsts, lasts = open_ends(diagram, group)
    if link[::-1] in diagram.links:
        raise StandfastError("blocks can be pasted only into a one-way link")
    if not firsts or not lasts:
        return diagram
    check_votes_stay_whole(diagram, Boundary([], [], lasts, [link[1]]), entering=False, leaving=True)
    return rewired(diagram, [*product(link[:1], firsts), *product(lasts, link[1:])], [link])


def series_ends(diagram: Diagram, after: Collection[str]) -> tuple[list[str], list[str]]:
    """What would feed a block that is added in series, and what it would feed."""
    if not (group := [member for member in after if member != OUT]):
        return [u for u, v in diagram.links if v == OUT] or [IN], [OUT]
    edge = boundary(diagram, group)
    check_votes_stay_whole(diagram, edge, entering=False, leaving=True)
    return edge.exits or open_ends(diagram, group)[1], edge.targets or [OUT] * (group == [IN])


def add_in_series(diagram: Diagram, after: Collection[str], name: str, block: Block) -> Diagram:
    """Add a block behind a group, behind "in", or, with nothing chosen, at the end of the diagram."""
    exits, targets = series_ends(diagram, after)
    links = [*product(exits, [name]), *product([name], targets)]
    return rewired(diagram, links, product(exits, targets), {name: block})


def parallel_ends(diagram: Diagram, beside: Collection[str]) -> tuple[list[str], list[str]]:
    """What would feed a block that is added in parallel, and what it would feed."""
    if not (group := [member for member in beside if member in diagram.blocks]):
        return [IN], [OUT]
    edge = boundary(diagram, group)
    check_votes_stay_whole(diagram, edge, entering=True, leaving=False)
    if not edge.sources or not edge.targets:
        raise StandfastError("link the selection at both ends first, so that a branch can go around it")
    return edge.sources, edge.targets


def add_in_parallel(diagram: Diagram, beside: Collection[str], name: str, block: Block) -> Diagram:
    """Add a block as a new branch around a group or, with nothing chosen, around the whole diagram."""
    sources, targets = parallel_ends(diagram, beside)
    return rewired(diagram, [*product(sources, [name]), *product([name], targets)], blocks={name: block})


def vote_branches(diagram: Diagram, group: Sequence[str]) -> list[str]:
    """What a vote over a group would count: its parallel branches or, if it has none, its blocks."""
    if len(group) < 2:
        raise StandfastError("select one block of units or one train, or two or more blocks")
    edge = boundary(diagram, group)
    if not _fed_junction(diagram, edge):
        check_votes_stay_whole(diagram, edge, entering=False, leaving=True)
    if len(edge.exits) > 1:
        return edge.exits
    if votes := [name for name in group if isinstance(diagram.blocks[name], Junction)]:
        raise StandfastError(f'the selection already holds the junction "{votes[0]}"; select that alone to change it')
    return list(group)


def _fed_junction(diagram: Diagram, edge: Boundary) -> str | None:
    """The junction that a group's exits feed, and nothing else does."""
    if len(edge.targets) != 1 or not isinstance(diagram.blocks.get(target := edge.targets[0]), Junction):
        return None
    return target if {u for u, v in diagram.links if v == target} == set(edge.exits) else None


def make_vote(diagram: Diagram, group: Sequence[str], required: int, name: str, partial: bool = False) -> Diagram:
    """Make a group k-out-of-n, through a new junction or the one that its branches already feed.

    The junction is made to pass `partial` output, unless it is one that was a vote before.
    """
    branches, edge = vote_branches(diagram, group), boundary(diagram, group)
    if not 1 <= required <= len(branches):
        raise StandfastError(f"between 1 and {len(branches)} of the branches must work, not {required}")
    if branches == edge.exits and (present := _fed_junction(diagram, edge)):
        changes = {"partial": True} if partial and diagram.needs(present) == 1 else {}
        return rewired(diagram, blocks={present: diagram.blocks[present].but(junction=required, **changes)})
    inside = set(group)
    alone = all(u in inside and v in inside for u, v in diagram.links)
    add = [*product(branches, [name]), *product([name], edge.targets or [OUT] * alone)]
    drop = list(product(edge.exits, edge.targets))
    if len(edge.exits) <= 1:
        add += product(edge.sources or [IN] * alone, branches)
        drop += (link for link in diagram.links if inside.issuperset(link))
    return rewired(diagram, add, drop, {name: Junction.of(junction=required, partial=partial)})


def remove_blocks(diagram: Diagram, names: Collection[str]) -> Diagram:
    """Remove blocks. A gap in a chain closes; a parallel branch just goes, as a link would bypass the others."""
    sources: dict[str, dict[str, None]] = {name: {} for name in (IN, OUT, *diagram.blocks)}
    targets: dict[str, dict[str, None]] = {name: {} for name in sources}
    for u, v in diagram.links:
        if u != v:
            sources[v][u] = targets[u][v] = None
    blocks = self_contained(diagram, without(diagram.blocks, *names))
    added: list[Link] = []
    for name in (name for name in names if name in diagram.blocks):
        before, after = list(sources[name]), list(targets[name])
        in_chain = any(targets[u].keys() - sources[u] <= {name} for u in before) or any(
            sources[v].keys() - targets[v] <= {name} for v in after
        )
        feeds_vote = any(diagram.needs(v) > 1 and v not in names for v in after)
        if in_chain and feeds_vote and len(before) > 1 and type(diagram.blocks[name]) is not Junction:
            blocks[name] = Junction(junction=1, at=diagram.blocks[name].at)  # its feeders still count as one
            continue
        for u in before:
            del targets[u][name]
        for v in after:
            del sources[v][name]
        for u, v in product(before, after) if in_chain else ():
            if u != v and (u, v) != (IN, OUT):
                sources[v][u] = targets[u][v] = None
                added.append((u, v))
    links = [(u, v) for u, v in dict.fromkeys([*diagram.links, *added]) if u in sources[v] and v in targets[u]]
    links = [link for link in links if all(n in blocks or n in (IN, OUT) for n in link)]
    return diagram.edited(blocks, links, kept_groups(diagram, blocks))


def regrouped(diagram: Diagram, groups: Mapping[GroupKey, Group], names: Mapping[str, str]) -> dict[GroupKey, Group]:
    """Some of a diagram's groups with their blocks renamed, at the head of a path too."""

    def renamed(text: str) -> str:
        head = diagram.head(text)
        return names.get(head, head) + text[len(head) :]

    return {
        key: group.model_copy(update={"blocks": tuple(map(renamed, group.blocks))}) for key, group in groups.items()
    }


def kept_groups(diagram: Diagram, kept: Mapping[str, Block]) -> dict[GroupKey, Group]:
    """The groups of some `self_contained` blocks. Hardware that moved into a mirror stays in its group."""
    if not diagram.groups:
        return {}
    holders = {diagram.original(name): name for name, block in kept.items() if isinstance(block, Hardware)}
    return regrouped(diagram, diagram.groups_among(holders), holders)


def heirs(diagram: Diagram, gone: Container[str]) -> dict[str, str]:
    """For each original among the blocks that go, the first of its mirrors that stays, if one does."""
    found: dict[str, str] = {}
    for name, block in diagram.blocks.items():
        if type(block) is Mirror and name not in gone and (original := diagram.original(name)) in gone:
            found.setdefault(original, name)
    return found


def self_contained(diagram: Diagram, kept: Mapping[str, Block]) -> dict[str, Block]:
    """Some of a diagram's blocks. Hardware whose own block is not among them moves into its first mirror."""
    blocks, holders = dict(kept), heirs(diagram, diagram.blocks.keys() - kept.keys())
    for name, block in blocks.items():
        if type(block) is Mirror:
            holder = holders.get(original := diagram.original(name), original)
            blocks[name] = diagram.blocks[original].but(at=block.at) if holder == name else block.but(mirror=holder)
    return blocks
