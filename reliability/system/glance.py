"""The few figures shown beside a diagram while it is drawn."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from standfast.reliability.chances import Chances, constant
from standfast.reliability.errors import StandfastError
from standfast.reliability.progress import Progress, silent
from standfast.reliability.project.diagram import Junction, Mirror, UnitsBlock
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import bill_of_parts, usage
from standfast.reliability.structure.compiler import Compiler
from standfast.reliability.structure.paths import Problem, path_graph, problems
from standfast.reliability.studies.result import Plot, Series
from standfast.reliability.system import units
from standfast.reliability.system.figures import System
from standfast.reliability.text import writing


@dataclass(frozen=True)
class Glance:
    """`figures` and `blocks` are text, by label and by block. `live` holds the links that carry the signal."""

    figures: dict[str, str] = field(default_factory=dict)
    blocks: dict[str, str] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    live: frozenset[tuple[str, str]] = frozenset()
    plot: Plot | None = None
    basis: str = ""


def glance(project: Project, name: str, failed: Collection[str] = (), progress: Progress = silent) -> Glance:
    """Look at a diagram, however unfinished, supposing that some of its blocks have failed.

    Availability is that of the long run, unless some part is never repaired: the long run would
    then only say that it has failed, so the mission time is used.
    """
    diagram = project.diagram(name)
    graph = path_graph(diagram)
    seen = Glance(problems=problems(diagram, graph) if diagram.blocks else [])
    if failed:
        seen = replace(seen, live=frozenset(path_graph(diagram, failed).edges))
    compiler = Compiler(project, progress)
    try:
        bill = bill_of_parts(project, name)
        mission = np.array([project.mission])
        at_mission = any(units.wears_out(project.parts[part]) for part in bill)
        each = {
            n: units.availability(project.parts[n], mission, progress)
            if at_mission
            else units.long_run(project.parts[n])
            for n in bill
        }
        seen = replace(seen, blocks=_block_figures(project, name, compiler, each, progress))
        if not graph:
            return seen
        structure = compiler.structure(compiler.diagram_step(name, dict.fromkeys(failed, False)))
        system = System(structure, project.parts, progress)
        up, down = (math.nan, math.nan) if system.repaired_together else structure.chances(each, 1, progress).at(0)
        times = np.linspace(0, project.mission, 61)
        reliability, mttf = system.reliability(times), system.mttf()
    except StandfastError as error:
        return replace(seen, problems=[Problem("", f"{error.cause[0].upper()}{error.cause[1:]}"), *seen.problems])
    unit, repaired = project.time_unit, system.parts_that(lambda part: part.repairable)
    when = f"at {writing.number(project.mission)} {unit}"
    figures = {
        f"Availability {when}" if at_mission else "Availability": writing.probability(up, down),
        "Downtime a year": writing.downtime(down) if repaired and not at_mission and down >= 0 else writing.MISSING,
        f"Reliability {when}": writing.probability(*reliability.at(-1)),
        "MTTF": writing.MISSING if math.isnan(mttf) else f"{writing.number(mttf, 5)} {unit}",
    }
    for resource in project.resources_cost_first[:2]:
        figures.setdefault(writing.heading(resource), writing.number(float(usage(project, bill, resource)), 12))
    series = Series("Without repair", times, *reliability)
    plot = None if np.isnan(series.y).all() else Plot("Reliability", f"Time ({unit})", "Reliability", [series])
    numerical = ["MTTF"] * system.has_lifetime + ["availability"] * (
        at_mission and bool(system.parts_that(units.is_numerical))
    )
    basis = f"Exact; numerical {' and '.join(numerical)}." if numerical else "Exact."
    if plot:
        basis += (
            " Reliability and MTTF assume no repair." if system.has_lifetime else " A fixed probability gives no MTTF."
        )
    else:
        basis += " A fixed availability gives no reliability or MTTF."
    if system.repaired_together:
        basis += " Dependent units that are repaired give no availability."
    return replace(seen, figures=figures, plot=plot, basis=basis)


def _block_figures(
    project: Project, name: str, compiler: Compiler, each: dict[str, Chances], progress: Progress
) -> dict[str, str]:
    diagram = project.diagrams[name]
    steps = {}
    any_dependent = any(drawn.dependence for drawn in project.diagrams.values())
    for title in diagram.blocks:
        block = diagram.blocks[diagram.original(title)]
        if isinstance(block, Junction | Mirror) or (
            isinstance(block, UnitsBlock) and block.size > 1 and diagram.group_of(title)
        ):
            continue  # several dependent units have a figure only as part of their group
        try:
            step = compiler.block_step(block)
        except StandfastError:
            continue  # an unfinished sub-diagram has no figure; it is reported if the system needs it
        if (
            isinstance(block, UnitsBlock)
            or not any_dependent
            or not System(compiler.structure(step), project.parts).repaired_together
        ):
            steps[title] = step
    every = compiler.all_steps()
    unknown = constant(math.nan, math.nan, like=units.ONCE)  # a dependent block has chances only inside its group
    values = next(every.sweeps({key: each.get(key, unknown) for key in every.parts}, 1, progress))
    texts = {step: writing.probability(*values[step].at(0)) for step in set(steps.values())}
    return {title: texts[step] for title, step in steps.items()}
