"""The study "cut_sets": the least sets of blocks that bring the system down, and that keep it up."""

import math
from itertools import islice
from typing import Annotated

import numpy as np
from pydantic import Field

from standfast.reliability.base.errors import StandfastError, within
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.record import Whole
from standfast.reliability.base.text import writing
from standfast.reliability.project.diagram import Hardware, UnitsBlock
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.evaluation.evaluate import evaluate
from standfast.reliability.rbd.evaluation.importance import Weighing
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.importance.cases import Cases
from standfast.reliability.rbd.importance.elements import (
    COVERAGE,
    Moment,
    defaults,
    shown_as,
)
from standfast.reliability.rbd.importance.families import Family
from standfast.reliability.rbd.studies import marking
from standfast.reliability.rbd.studies.importance import IMPORTANCE, failure_values
from standfast.reliability.rbd.studies.notes import on_elements, wording
from standfast.reliability.studies import literature
from standfast.reliability.studies.declaration import Study
from standfast.reliability.studies.result import Cell, Light, Quantity, Result, Shown, Table, Value

_RANK, _SIZE = Quantity("rank", "Rank"), Quantity("size", "Size")
_CUT_COLUMNS = (
    _RANK,
    _SIZE,
    Quantity("probability", "Probability", digits=4),
    Quantity("share", "Share", digits=3),
    Quantity("blocks", "Blocks", prose=True),
    Quantity("remark", "Remark", prose=True),
)
_PATH_COLUMNS = (
    _RANK,
    _SIZE,
    Quantity("probability", "All work", complement="complement"),
    Quantity("complement", "Not all work", quiet=True),
    Quantity("blocks", "Blocks", prose=True),
)


class CutSetsInputs(Moment):
    limit: Annotated[Whole, Field(ge=1, le=10_000)] = Field(
        100, title="Sets to list", description="Of each kind, likeliest first. All are counted."
    )


def _run(project: Project, inputs: CutSetsInputs, progress: Progress) -> Result:
    model, moment = Model(project, inputs.diagram, progress), (inputs.measure, inputs.time)
    question = Weighing(model, *moment, inputs.expand)
    elements = question.elements
    structure, everything = elements.structure, elements.all
    with within("diagram"):
        cuts = Family(structure, True, progress)
    answer, known, what = None, None, ""
    try:
        answer = evaluate(model, question)
        known, what = answer.found.weighed().cases, wording(model, *moment)
        notes = [*on_elements(model, inputs.time), *marking.notes([answer])]
        if not known:
            notes.append("Histories of the whole plant give no probabilities of sets, so the smallest sets come first.")
    except StandfastError as error:
        notes = [f"No probabilities, so the smallest sets come first: {error.cause}."]
    cases = known or Cases.single(dict.fromkeys(structure.parts, (math.nan, math.nan)))
    try:
        paths = Family(structure, False, progress)
    except StandfastError as error:
        paths = None
        notes.append(f"No path sets: {error.cause}.")
    whole = cases.averaged.system if cases.averaged else structure.chances(cases.chances, len(cases.shares), progress)
    (success, failure), chances = cases.mean(whole), {key: cases.mean(own) for key, own in cases.chances.items()}
    place = {key: i for i, key in enumerate(everything)}
    singles = sorted(cuts.singles(), key=lambda key: (_cost(chances[key][1]), place[key]))
    listed = _ranked(cuts, {key: q for key, (_, q) in chances.items()}, place, inputs.limit, singles)
    working = _ranked(paths, {key: p for key, (p, _) in chances.items()}, place, inputs.limit, []) if paths else []
    if len(cases.shares) > 1:
        listed.sort(key=lambda keys: (len(keys) > 1, -np.float32(cases.all_failed(keys))))
        notes.append("The sets are picked by their blocks' mean probabilities, and their own are means over time.")
    points = {key: everything[key].label for key in singles if elements.is_single_point(key)}
    cut_rows: list[list[Cell]] = []
    for rank, keys in enumerate(listed, 1):
        members, chance = [everything[key] for key in keys], cases.all_failed(keys)
        remark = _remark(elements.blocks.get(keys[0]), keys[0] in points) if len(keys) == 1 else "" if singles else None
        share = chance / failure if failure else math.nan
        cut_rows.append([rank, len(keys), chance, share, tuple(member.label for member in members), remark])
    named = {key: element.name for key, element in everything.items() if not element.is_shock}
    path_blocks = [tuple([named[key] for key in keys if key in named]) for keys in working]
    path_rows: list[list[Cell]] = [
        [rank, len(names), *chance, names]
        for rank, (chance, names) in enumerate(zip(cases.all_working(working), path_blocks, strict=True), 1)
    ]
    counts = cuts.count(), paths.count() if paths else None
    for kind, total, rows in zip(("cut", "path"), counts, (cut_rows, path_rows), strict=True):
        if total and len(rows) < total:
            notes.append(f"The first {len(rows)} of {writing.whole(total)} minimal {kind} sets are listed.")
    failing = [Light(shown_as(path for key in keys for path in everything[key].paths), "failed") for keys in listed]
    inside = {element.name: element.paths[0] for element in everything.values() if not element.is_shock}
    is_flat = all(len(path) == 1 for path in inside.values())
    lasting = [Light(row if is_flat else shown_as(map(inside.__getitem__, row)), "working") for row in path_blocks]
    exact = "Exact."
    if answer and answer.is_exact:
        exact = elements.basis(*moment, "the probabilities of sets with a common cause")
    return Result(
        summary=_summary(counts[0], list(points.values()), cut_rows, bool(known)),
        basis=marking.basis({f"the {what}": answer}, exact),
        values=[
            Value(Quantity("cut_set_count", "Minimal cut sets"), _held(counts[0])),
            Value(Quantity("path_set_count", "Minimal path sets"), counts[1] and _held(counts[1])),
            Value(Quantity("single_point_count", "Cut sets of one"), len(singles)),
            *failure_values(what, answer, success, failure),
        ],
        tables=[
            Table("cut_sets", "Cut sets", _CUT_COLUMNS, cut_rows, lights=failing),
            Table("path_sets", "Path sets", _PATH_COLUMNS, path_rows, lights=lasting),
        ],
        notes=[*elements.notes, *notes],
        shown=Shown(inputs.diagram),
    )


def _cost(chance: float) -> float:
    """Costs add as chances multiply. Of sets that are equally likely, or of unknown chance, the smaller is cheaper."""
    return 1 if math.isnan(chance) else 1e-13 - math.log(chance) if chance else 1e4


def _ranked(
    family: Family, chances: dict[str, float], place: dict[str, int], limit: int, first: list[str]
) -> list[list[str]]:
    costs = {key: _cost(chance) for key, chance in chances.items()}
    others = (sorted(keys, key=place.__getitem__) for keys in family.cheapest(costs) if len(keys) > 1 or not first)
    found = list(islice(others, max(limit - len(first), 0)))
    found.sort(key=lambda keys: (math.fsum(costs[key] for key in keys), [place[key] for key in keys]))
    return [*([key] for key in first[:limit]), *found]


def _held(count: int) -> Cell:
    """JSON readers give out on whole numbers of thousands of digits."""
    return count if count < 10**300 else writing.whole(count)


def _remark(block: Hardware | None, is_single_point: bool) -> str:
    """On a cut set of one element, which is a shock if there is no `block`."""
    if block is None:
        return "One shock brings the system down."
    if is_single_point:
        return "Single point of failure." if isinstance(block, UnitsBlock) else "It holds a single point of failure."
    if block.size == block.required:
        return "A sub-diagram that is redundant inside."
    switch = ", or one and the switch" * bool(block.standby and block.standby.switch < 1)
    return f"Redundant inside: it takes {block.size - block.required + 1} failures{switch}."


def _summary(count: int, singles: list[str], rows: list[list[Cell]], has_chances: bool) -> str:
    total = f"There {'is 1 minimal cut set' if count == 1 else f'are {writing.whole(count)} minimal cut sets'}."
    if singles:
        verb = "brings the system down on its own" if len(singles) == 1 else "each bring the system down on their own"
        return f"{writing.names(singles, 4)} {verb}. {total}"
    names = rows[0][4]
    assert isinstance(names, tuple)
    inside = ", which is redundant inside" * (len(names) == 1)
    first = (
        f"The {'first' if inside else 'likeliest' if has_chances else 'smallest'} is {writing.names(names)}{inside}."
    )
    return f"No single failure brings the system down. {total} {first}"


CUT_SETS = Study(
    kind="cut_sets",
    group="System",
    title="Cut and path sets",
    question="Which failures together bring the system down?",
    method=(
        "A minimal cut set is a least set of blocks whose failure brings the system down, and a minimal path set is a "
        "least set that keeps it up. All are held in zero-suppressed decision diagrams, module by module, and counted "
        "there exactly. Cut sets of one block are listed first, and then the likeliest. A set's share is its "
        "probability over the system's; sets overlap, so the shares add up to more than 1. "
        "A mirror is its original. Unless the study looks inside trains, a sub-diagram that shares nothing is one "
        "block. Only one unit or one shock is a single point of failure."
    ),
    assumptions=literature.SYSTEMS,
    references=(
        literature.RAUZY,
        literature.BARLOW,
    ),
    inputs=CutSetsInputs,
    defaults=defaults,
    run=_run,
    has_lives=lambda inputs: inputs.measure == "reliability",
    has_long_run=IMPORTANCE.has_long_run,
    coverage=COVERAGE,
)
