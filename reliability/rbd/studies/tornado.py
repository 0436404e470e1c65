"""Which of the parts' figures matter most: each is divided and multiplied by one factor, while the others stay."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.text import writing
from standfast.reliability.base.time_units import HOURS_IN
from standfast.reliability.project.model import Project
from standfast.reliability.project.part import Part
from standfast.reliability.project.part_parameters import PARAMETERS, TIMES, Parameter, present, varied
from standfast.reliability.rbd.components.calendar import Instants
from standfast.reliability.rbd.evaluation.answers import Figure
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.structure.leaves import causes
from standfast.reliability.studies.result import Cell, Plot, Quantity, Series, Table

_MOST_BARS = 14
_AT_ONCE = 512

_Change = tuple[str, Part]


class Swing(NamedTuple):
    """The system's figure with a parameter of a part `divided` and `multiplied` by the factor."""

    part: str
    parameter: Parameter
    divided: float
    multiplied: float

    @property
    def size(self) -> float:
        return abs(self.multiplied - self.divided)

    @property
    def name(self) -> str:
        return f"{PARAMETERS[self.parameter]} of {self.part}"


class Tornado:
    """`swings` are ranked, the largest first. `left_out` names the parameters that have none.

    The figure is `drawn`, and `figure` gives it for a changed model. If it `is_exact_downtime` in the long run, many
    changes are evaluated at once.
    """

    def __init__(
        self, model: Model, factor: float, drawn: Figure, figure: Callable[[Model], float], is_exact_downtime: bool
    ) -> None:
        self._model, self._system, self._factor, self._figure = model, model.hardware, factor, figure
        self.drawn = drawn
        self.left_out: list[str] = []
        moved = list(self._moved(model.project))
        changes = [(name, part) for name, _, pair in moved for part in pair]
        found = self._figures(changes, in_batches=is_exact_downtime).reshape(-1, 2).tolist()
        swings = [Swing(name, parameter, *pair) for (name, parameter, _), pair in zip(moved, found, strict=True)]
        self.left_out += (swing.name for swing in swings if math.isnan(swing.size))
        known = (swing for swing in swings if not math.isnan(swing.size))
        self.swings = sorted(known, key=lambda swing: -writing.round_number(swing.size, 6))

    def _moved(self, project: Project) -> Iterator[tuple[str, Parameter, list[Part]]]:
        hierarchy = self._model.hierarchy
        every = (cause for title in hierarchy.levels for cause in causes(hierarchy, title).values())
        tied = {part for cause in every if len(cause.parts) > 1 for part in cause.parts}
        parameters: tuple[Parameter, ...] = (*TIMES, "failure_probability")
        for name in self._system.units:
            part = project.parts[name]
            for parameter in parameters:
                if not (now := present(part, parameter)):
                    continue
                higher = now * self._factor if parameter in TIMES else min(now * self._factor, 1)
                try:
                    pair = [varied(part, parameter, value) for value in (now / self._factor, higher)]
                except StandfastError:  # past the range of its law
                    pair = []
                if pair and not (name in tied and parameter in ("mtbf", "failure_probability")):
                    yield name, parameter, pair
                else:
                    self.left_out.append(f"{PARAMETERS[parameter]} of {name}")

    def _figures(self, changes: Sequence[_Change], in_batches: bool) -> Floats:
        system, found = self._system, np.zeros(len(changes))
        struck = {part for leaf in system.structure.leaves.values() if leaf.cause for part in leaf.cause.parts}
        in_batches = in_batches and not system.keeps_step
        batched = [i for i, (name, _) in enumerate(changes) if in_batches and name not in struck]
        for start in range(0, len(batched), _AT_ONCE):
            some = batched[start : start + _AT_ONCE]
            found[some] = self._hours_down([changes[i] for i in some])
        for i in set(range(len(changes))).difference(batched):
            system.progress(None, "Varying each part")
            found[i] = self._figure(self._model.with_part(*changes[i]))
        return found

    def _hours_down(self, changes: Sequence[_Change]) -> Floats:
        """One case for each change, in which only the components that hold its part differ from those as drawn."""
        system, leaves = self._system, self._system.structure.leaves
        times = Instants.steady(len(changes))
        inputs = system.inputs_at(times)
        inputs |= {key: Chances(*np.array(inputs[key])) for key in system.independent}
        holders: dict[str, list[str]] = {}
        for key in system.independent:
            for name in leaves[key].parts if key in leaves else [key]:
                holders.setdefault(name, []).append(key)
        for case, (name, part) in enumerate(changes):
            system.progress(None, "Varying each part")
            maker = system.maker.with_part(name, part)
            for key in holders[name]:
                component = maker.of_leaf(leaves[key]) if key in leaves else maker.unit(key)
                inputs[key].success[case], inputs[key].failure[case] = component.steady_state().at(0)
        return HOURS_IN["y"] * system.averaged(inputs, times).failure

    def _labels(self) -> tuple[str, str]:
        factor = writing.editable(self._factor)
        return f"Divided by {factor}", f"Multiplied by {factor}"

    def table(self, figure: Quantity) -> Table:
        divided, multiplied = self._labels()
        columns = (
            Quantity("part", "Part"),
            Quantity("parameter", "The parameter's key", quiet=True),
            Quantity("name", "Parameter"),
            Quantity("divided", divided, figure.unit, digits=4),
            Quantity("multiplied", multiplied, figure.unit, digits=4),
            Quantity("swing", "Swing", figure.unit, digits=4),
        )
        rows: list[list[Cell]] = [[*s[:2], PARAMETERS[s.parameter], *s[2:], s.size] for s in self.swings]
        return Table("tornado", f"Tornado: {figure.label}", columns, rows)

    def plot(self, figure: Quantity) -> Plot:
        shown = self.swings[:_MOST_BARS]
        ranks, names = -np.arange(len(shown), dtype=float), [swing.name for swing in shown]
        ends = np.array([swing[2:] for swing in shown]).reshape(-1, 2).T
        series = [
            Series(label, x, ranks, style="ranks", names=names, base=self.drawn.value)
            for label, x in zip(self._labels(), ends, strict=True)
        ]
        return Plot("Tornado", figure.heading, "", series)

    def sentence(self, figure: Quantity) -> str:
        if not (self.swings and (first := self.swings[0]).size):
            return ""
        low, high = (writing.number(end, 3) for end in sorted(first[2:]))
        span = f"from {low} to {high} {figure.unit}".strip()
        equals = [s for s in self.swings[:3] if s.part == first.part and math.isclose(s.size, first.size, rel_tol=1e-6)]
        subject = f"{' and the '.join(PARAMETERS[swing.parameter] for swing in equals)} of {first.part}"
        factor = writing.editable(self._factor)
        return f"The {subject} matter{'s' * (len(equals) == 1)} most: a factor of {factor} either way gives {span}."
