"""Common causes that keep their rates when proof tests are taken away."""

from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.structure.leaves import causes


def with_plain_causes(hierarchy: Hierarchy, maker: Components) -> Project:
    """The project with one β for each cause, in place of shares that depend on what its units' diagnostics detect."""
    diagrams = dict(hierarchy.diagrams)
    for title in hierarchy.levels:
        counted = causes(hierarchy, title)
        plain = {}
        for name, group in diagrams[title].common_causes.items():
            beta = maker.beta_factor(counted[name]).overall_beta if name in counted else 0.0
            plain[name] = group.model_copy(update={"beta": beta, "beta_detected": None})
        diagrams[title] = diagrams[title].model_copy(update={"common_causes": plain})
    return hierarchy.project.model_copy(update={"diagrams": diagrams})
