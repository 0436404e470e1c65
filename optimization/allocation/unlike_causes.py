"""A shock over unlike parts depends on how many units each has, so no block under it can be chosen on its own."""

from collections.abc import Container

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.edits.sharing import route_of
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.model import Project
from standfast.reliability.project.references import Source
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.structure.leaves import causes


def check_causes_stay(project: Project, diagram: str, chosen: Container[Source]) -> None:
    """Refuse choices that would change the rate of a common cause."""
    if not any(drawn.common_causes for drawn in project.diagrams.values()):
        return
    hierarchy, maker = Hierarchy(project, diagram), Components(project.parts)
    for title in hierarchy.levels:
        for name, cause in causes(hierarchy, title).items():
            if maker.beta_factor(cause).are_alike:
                continue
            members = hierarchy.diagrams[title].common_causes[name].blocks
            steps = (step for text in members for step in route_of(hierarchy.diagrams, title, text))
            if step := next((step for step in steps if step in chosen), None):
                raise StandfastError(
                    f'the units under the common cause "{name}" must share one law if "{step.block}" is to be chosen, '
                    "since the shock's rate would change with each design. Compare such designs as diagrams",
                    "choices",
                )
