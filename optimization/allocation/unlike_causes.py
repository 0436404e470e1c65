"""A shock over unlike parts depends on how many units each has, so each design must be evaluated as a whole."""

from collections.abc import Iterable

from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.edits.sharing import route_of
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.structure.leaves import causes


def check_causes_stay(project: Project, diagram: str, choices: Iterable[str]) -> None:
    """Raises `NeedsSimulation` for choices that would change the rate of a common cause."""
    if not any(drawn.common_causes for drawn in project.diagrams.values()):
        return
    chosen = {route_of(project.diagrams, diagram, name, trains_too=True)[-1] for name in choices}
    hierarchy, maker = Hierarchy(project, diagram), Components(project.parts)
    for title in hierarchy.levels:
        for name, cause in causes(hierarchy, title).items():
            if maker.beta_factor(cause).are_alike:
                continue
            members = hierarchy.diagrams[title].common_causes[name].blocks
            steps = (step for text in members for step in route_of(hierarchy.diagrams, title, text))
            if step := next((step for step in steps if step in chosen), None):
                raise NeedsSimulation(f'the rate of the common cause "{name}" changes with what "{step.block}" holds')
