"""The functions that put parts and systems together."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

from standfast.reliability.api import recipes
from standfast.reliability.api.arguments import expect, given, listed, name_of, plain, shown
from standfast.reliability.api.drawing import add_part
from standfast.reliability.api.system import System
from standfast.reliability.base.errors import StandfastError, within
from standfast.reliability.base.record import Flag, Name, Record
from standfast.reliability.project.common_cause import CommonCause
from standfast.reliability.project.diagram import IN, OUT, Count, Diagram, Junction, Standby, SubDiagram, UnitsBlock
from standfast.reliability.project.part import Part

if TYPE_CHECKING:
    import networkx as nx

Betas = float | Mapping[str, float]


class _Checked(Record):
    required: Count = 1
    two_way: Flag = False
    partial: Flag = False
    junctions: dict[Name, Count] = {}


def series(*members: System, name: str | None = None) -> System:
    """A system that works while all its members do. Each mention of a member is hardware of its own.

    With a `name`, it is one block of any system that holds it, and has a diagram of its own.

    >>> from standfast.reliability import Fixed, Part, series
    >>> link = Part(name="link", life=Fixed(availability=0.9))
    >>> round(series(link, link, link).availability(), 6)
    0.729
    """
    return System(recipes.Series(_name(name), _recipes(members)), _settings(members))


def parallel(
    *members: System,
    name: str | None = None,
    common_cause: Betas | None = None,
    beta_detected: float | None = None,
    stagger: bool = False,
) -> System:
    """A system that works while any of its members does, with all of them running: `k_out_of_n` with k = 1.

    >>> from standfast.reliability import Fixed, Part, parallel
    >>> link = Part(name="link", life=Fixed(availability=0.9))
    >>> round(parallel(link, link, link).availability(), 6)
    0.999
    """
    return k_out_of_n(1, *members, name=name, common_cause=common_cause, beta_detected=beta_detected, stagger=stagger)


def k_out_of_n(
    required: int,
    *members: System,
    name: str | None = None,
    common_cause: Betas | None = None,
    beta_detected: float | None = None,
    stagger: bool = False,
    partial: bool = False,
) -> System:
    """A vote: a system that works while at least `required` of its members work. All of them run.

    Parts make one block, which `allocate` can fill. One system that is mentioned several times makes `trains`.
    In these two cases, `common_cause` is the beta factor of a shock that fails all the units at once,
    `beta_detected` is that for the failures which are detected at once, if it differs, and `stagger`
    spreads their proof tests evenly over the interval. Such a block delivers what its working members do, however few
    they are. A vote over other members does so only if it is `partial`.

    >>> from standfast.reliability import Fixed, Part, k_out_of_n
    >>> pump = Part(name="pump", life=Fixed(availability=0.9))
    >>> round(k_out_of_n(2, pump, pump, pump, name="Pumps").availability(), 6)
    0.972
    """
    held, required = _recipes(members), _required(required, len(members))
    if _are_parts(held) or (len(held) > 1 and len(set(held)) == 1):
        return _block(members, name, common_cause, beta_detected, required=required, stagger=stagger)
    if unused := list(given(common_cause=common_cause, beta_detected=beta_detected, stagger=stagger or None)):
        raise StandfastError("needs members that are all parts, or all the same train", unused[0])
    partial = _Checked.of(partial=plain(partial)).partial
    return System(recipes.Vote(_name(name), held, required, partial), _settings(members))


def standby(
    *members: System,
    required: int = 1,
    dormant: float = 0,
    switch: float = 1,
    switch_back: bool = False,
    name: str | None = None,
    common_cause: Betas | None = None,
    beta_detected: float | None = None,
) -> System:
    """A system in which the first `required` members run, and the others wait in the order given.

    The members are parts, or identical trains. A waiting spare ages at `dormant` times the running rate, from 0 (cold)
    to 1 (hot). Each switch-over succeeds with the chance `switch`. With `switch_back`, a repaired member takes over
    again from a later one.

    >>> from standfast.reliability import Exponential, Part, standby
    >>> pump = Part(name="pump", life=Exponential(mean=1000))
    >>> round(standby(pump, pump).mttf()), round(standby(pump, pump, switch=0.9).mttf())
    (2000, 1900)
    """
    held, required = _recipes(members), _required(required, len(members))
    waiting = Standby.checked(given(dormant=dormant, switch=switch, switch_back=switch_back))
    if not _are_parts(held):
        for number, member in enumerate(members, 1):
            if isinstance(member._recipe, recipes.Shared):
                raise StandfastError("shared hardware cannot wait as a spare", "members", f"item {number}")
            if not _is_like(member, members[0]):
                cause = "standby needs members that are all parts, or identical trains, and this differs from the first"
                raise StandfastError(cause, "members", f"item {number}")
    elif len(runs := [part for part, _ in groupby(map(_part_name, held))]) > len(set(runs)):
        raise StandfastError("spares are called part by part, so list like parts together", "members")
    return _block(members, name, common_cause, beta_detected, required=required, standby=waiting)


def trains(
    train: System,
    count: int,
    *,
    required: int = 1,
    name: str | None = None,
    common_cause: Betas | None = None,
    beta_detected: float | None = None,
    stagger: bool = False,
) -> System:
    """`count` running copies of a train, of which `required` must work. For spare trains that wait, see `standby`.

    Each copy is hardware of its own, but for what is `shared`. `common_cause` has the beta factor for each block of
    the train that one shock can fail in all copies.

    >>> from standfast.reliability import Exponential, Part, series, trains
    >>> motor, pump = (Part(name, life=Exponential(mean=900), repair=Exponential(mean=10)) for name in "MP")
    >>> plant = trains(series(motor, pump), 3, required=2, name="Trains", common_cause={"P": 0.05})
    >>> plant.blocks, round(plant.availability(), 4)
    (['Trains', 'Trains > M', 'Trains > P'], 0.9982)
    """
    _recipe(train, "train")
    count = SubDiagram.checked({"diagram": "Train", "count": plain(count)}).count
    required = _required(required, count)
    return _trains(train, name, common_cause, beta_detected, count=count, required=required, stagger=stagger)


def shared(member: System, *, name: str | None = None) -> System:
    """Hardware that exists once in the whole system, however often it is mentioned, such as the bus of all trains.

    It is known by its `name`, which by default is that of the member.

    >>> from standfast.reliability import Fixed, Part, parallel, series, shared
    >>> bus, pump = (Part(name=name, life=Fixed(availability=0.9)) for name in ("bus", "pump"))
    >>> train = series(shared(bus), pump)
    >>> round(parallel(train, train).availability(), 6)  # 0.9 × 0.99
    0.891
    """
    if isinstance(recipe := _recipe(member, "member"), recipes.Shared):
        raise StandfastError(f'it is shared already, as "{recipe.name}"', "member")
    if not (title := _name(name) or (_part_name(recipe) if _are_parts([recipe]) else recipe.name)):
        raise StandfastError("shared hardware needs a name", "name")
    return System(recipes.Shared(_name(title), (recipe,)), member._settings)


def network(
    blocks: Mapping[str, System],
    links: "Iterable[tuple[str, str]] | nx.Graph[str]",
    *,
    two_way: bool = False,
    junctions: Mapping[str, int] | None = None,
    partial: bool = False,
    name: str | None = None,
) -> System:
    """Any graph: a system that works while a signal from "in" reaches "out" through working `blocks`.

    The `links` are pairs of names, or a networkx graph. They run one way, unless they are `two_way` or the graph is
    undirected. `junctions` are nodes that never fail, each with the number of live incoming links that it needs.
    With `partial`, they pass on what output reaches them even if those are too few.

    >>> from standfast.reliability import Fixed, Part, network
    >>> unit = Part(name="unit", life=Fixed(availability=0.9))
    >>> links = [("in", "A"), ("in", "B"), ("A", "C"), ("B", "D"), ("C", "out"), ("D", "out")]
    >>> links += [("A", "E"), ("B", "E"), ("E", "C"), ("E", "D")]  # E is the bridge
    >>> round(network(dict.fromkeys("ABCDE", unit), links).availability(), 6)
    0.97848
    """
    import networkx as nx

    if not isinstance(blocks, Mapping) or not blocks:
        raise StandfastError(f"must be a dictionary of parts or systems by name, not {shown(blocks)}", "blocks")
    held = {name_of(node, "blocks"): _recipe(member, "blocks", str(node)) for node, member in blocks.items()}
    checked = _Checked.checked(given(two_way=two_way, junctions=junctions, partial=partial))
    if both := held.keys() & checked.junctions.keys():
        raise StandfastError(f'"{min(both)}" is also a block', "junctions")
    if isinstance(links, nx.Graph):
        two_way, links = two_way or not links.is_directed(), list(links.edges())
    pairs = [_link(link, number) for number, link in enumerate(listed(links, "pairs of names", "links"), 1)]
    if two_way:
        pairs = [(u, v) for pair in pairs for u, v in (pair, pair[::-1]) if u != OUT and v != IN]
    votes = {node: Junction(junction=needs, partial=checked.partial) for node, needs in checked.junctions.items()}
    diagram = Diagram.of(blocks=dict.fromkeys(held, Junction(junction=1)) | votes, links=pairs)
    recipe = recipes.Network(_name(name), tuple(held.values()), tuple(held), votes, diagram.links)
    return System(recipe, _settings(blocks.values()))


def _link(link: object, number: int) -> tuple[str, str]:
    match plain(link):
        case [str(source), str(target)]:
            return source, target
    raise StandfastError(f"must be a pair of names, not {shown(link)}", "links", f"item {number}")


def _name(name: str | None) -> str:
    if name in (IN, OUT):
        raise StandfastError(f'"{name}" is an end of the diagram and cannot name a block', "name")
    return "" if name is None else name_of(name)


def _recipe(member: object, *place: str) -> recipes.Recipe:
    if isinstance(member, list | tuple) and place[0] == "members":
        raise StandfastError("must be a part or a system; put * before a list of them", *place)
    recipe = expect(member, System, "a part or a system", *place)._recipe
    if isinstance(recipe, recipes.Drawn) and recipe.had_shared:
        raise StandfastError("a design with shared hardware is a whole plant, and cannot go inside another", *place)
    return recipe


def _recipes(members: Sequence[System]) -> tuple[recipes.Recipe, ...]:
    if not members:
        raise StandfastError("at least one is needed", "members")
    return tuple(_recipe(member, "members", f"item {number}") for number, member in enumerate(members, 1))


def _settings(members: Iterable[System]) -> dict[str, object]:
    """The units and the plant life that any of them has set."""
    settings: dict[str, object] = {}
    for member in members:
        for key, value in member._settings.items():
            if settings.setdefault(key, value) != value:
                cause = f'they differ in their {key.replace("_", " ")}: "{settings[key]}" and "{value}"'
                raise StandfastError(cause, "members")
    return settings


def _required(required: int, size: int) -> int:
    if (required := _Checked.of(required=plain(required)).required) > size:
        raise StandfastError(f"{required} must work, but there {'is' if size == 1 else 'are'} only {size}", "required")
    return required


def _are_parts(held: Iterable[recipes.Recipe]) -> bool:
    return all(isinstance(recipe, recipes.OneUnit) for recipe in held)


def _part_name(recipe: recipes.Recipe) -> str:
    assert isinstance(recipe, recipes.OneUnit)
    return next(iter(recipe.parts))


def _is_like(one: System, other: System) -> bool:
    if one._recipe is other._recipe:
        return True
    return one._drawn == other._drawn and one._recipe.shared_names() == other._recipe.shared_names()


def _beta(beta: object) -> float:
    try:
        return CommonCause.of(blocks=("any",), beta=plain(beta)).beta
    except StandfastError as error:
        raise StandfastError(error.cause) from None


def _beta_detected(beta: float | None, betas: Betas | None) -> float | None:
    if beta is None:
        return None
    with within("beta_detected"):
        if betas is None:
            raise StandfastError("needs a common_cause")
        return _beta(beta)


def _block(
    members: Sequence[System], name: str | None, betas: Betas | None, detected: float | None, **fields: Any
) -> System:
    """One block: of units if the members are parts, and else of copies of the first."""
    held, settings = [member._recipe for member in members], _settings(members)
    if not _are_parts(held):
        return _trains(System(held[0], settings), name, betas, detected, count=len(held), **fields)
    parts: dict[str, Part] = {}
    for recipe in dict.fromkeys(held):
        assert isinstance(recipe, recipes.OneUnit)
        add_part(parts, title := _part_name(recipe), recipe.parts[title])
    block = UnitsBlock.of(units=dict(Counter(map(_part_name, held))), **fields)
    with within("common_cause"):
        beta = None if betas is None else _beta(betas)
    return System(recipes.Units(_name(name), (), parts, block, beta, _beta_detected(detected, betas)), settings)


def _trains(train: System, name: str | None, betas: Betas | None, detected: float | None, **fields: Any) -> System:
    block = SubDiagram.of(diagram="Train", **fields)
    with within("common_cause"):
        if betas is not None and not isinstance(betas, Mapping):
            if len(blocks := train.blocks) > 1:
                raise StandfastError(f"name the block that it strikes in each train, as in {{{blocks[0]!r}: 0.05}}")
            betas = dict.fromkeys(blocks, betas)
        struck = {train._path(inner): _beta(beta) for inner, beta in (betas or {}).items()}
    recipe = recipes.Trains(_name(name), (train._recipe,), block, struck, _beta_detected(detected, betas))
    return System(recipe, train._settings)
