"""The study "allocation": the best redundancy for each budget."""

from standfast.optimization.allocation.best_designs import best_designs
from standfast.optimization.allocation.doubts import doubts_about
from standfast.optimization.allocation.inputs import AllocationInputs, defaults, follow, starter
from standfast.optimization.allocation.presentation import OWN_COLUMNS, TOTAL, Presentation
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.progress import Progress
from standfast.reliability.project import features
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.studies import literature
from standfast.reliability.studies.declaration import Study
from standfast.reliability.studies.result import Result


def _run(project: Project, inputs: AllocationInputs, progress: Progress) -> Result:
    if clash := [
        name for name in project.resources if name in OWN_COLUMNS or (inputs.life_cycle and name == TOTAL.key)
    ]:
        raise StandfastError(f'rename the resource "{clash[0]}": the table of designs has a column of that name')
    answer = best_designs(Model(project, inputs.diagram, progress), inputs)
    doubts = None if answer.is_exact else doubts_about(answer, inputs, progress)
    return Presentation(project, inputs, answer, doubts).result()


ALLOCATION = Study(
    kind="allocation",
    group="Optimise",
    title="Redundancy allocation",
    question="Which redundancy is the best that my budget buys?",
    method=(
        "Each chosen block is filled with units of its candidate parts, repairable or not, and each chosen train with "
        "copies, which stay alike. Spares are active or wait in standby, as the choice allows. Under a common cause, "
        "all candidates must have the group's law, or all be exponential. "
        "The ε-constraint method turns the traded resource into a limit. Modules are reduced to their undominated "
        "options, and what does not reduce is searched by branch and bound with priced bounds; only what "
        "provably cannot be best is discarded. Resources add up over all units, including those "
        "of blocks left as drawn. Failure probabilities within one part in 10¹² are equal, and then the design "
        "that uses less wins. The knee is the design furthest below the line between the front's ends, with failure "
        "on a log scale. The gap of an unproven design is the share by which the optimum can lie below it. "
        "Options that no exact method solves are simulated, and the search is repeated on 19 balanced halves of the "
        "histories. Their scatter gives the intervals, and a design that wins in any half cannot be told apart."
    ),
    assumptions=(*literature.SYSTEMS, "Resources add up unit by unit, with no discount and no cost of switching."),
    references=(
        literature.KUO,
        "Akbari, Hamadani and Zoulfaghari (2017), on allocation for availability by the ε-constraint method.",
    ),
    inputs=AllocationInputs,
    defaults=defaults,
    run=_run,
    uses_costs=True,
    starter=starter,
    follow=follow,
    has_lives=lambda inputs: inputs.measure == "reliability",
    has_long_run=lambda inputs: inputs.is_long_run,
    coverage=features.Coverage(
        features.WITH_CAPACITY.honours | {features.REPAIR_COST},
        frozenset({features.LEAD_TIME}),
        {features.CAPACITY: "If a demand is given", features.REPAIR_COST: "In the life-cycle cost"},
    ).or_simulated(),
)
