"""A diagram's figures against the project's targets."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from standfast.reliability.base.text import writing
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import outermost
from standfast.reliability.project.reporting import Targets
from standfast.reliability.rbd.studies.live_figures import LiveFigure


class Verdict(NamedTuple):
    """`key` is that of the figure. `is_met` is None if there is no such figure.

    It `is_close` if the figure is simulated and its interval holds the target.
    """

    key: str
    label: str
    target: str
    is_met: bool | None
    is_close: bool = False

    @property
    def word(self) -> str:
        if self.is_close:
            return "too close to tell"
        return {True: "met", False: "not met", None: "no figure"}[self.is_met]


def verdicts(project: Project, diagram: str, figures: Mapping[str, LiveFigure]) -> list[Verdict]:
    """A plant that is repaired is judged with its repair."""
    found = []
    for name, target in project.targets if project.targets != Targets() and diagram in outermost(project) else ():
        if target is None:
            continue
        key = "reliability_with_repair" if name == "reliability" and "reliability_with_repair" in figures else name
        figure = figures.get(key, LiveFigure("", "", math.nan))
        value, text = figure.value, writing.grouped(writing.editable(target))
        is_close = figure.interval is not None and figure.interval[0] < target < figure.interval[1]
        if name.endswith("availability"):
            text = writing.availability(target, digits=9, notation=project.availability_as)
        is_met = math.isclose(value, target, rel_tol=1e-15) or (value < target if name == "pfd_avg" else value > target)
        text = f"{'≤' if name == 'pfd_avg' else '≥'} {text}" + f" {project.time_unit}" * (name == "mtbf")
        label = Targets.model_fields[name].title or ""
        found.append(Verdict(key, label, text, None if math.isnan(value) else is_met and not is_close, is_close))
    return found
