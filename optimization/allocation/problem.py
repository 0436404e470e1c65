"""From a project and the study's inputs to the numbers that the search works on."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from standfast.optimization.allocation.inputs import AllocationInputs, Choice
from standfast.optimization.allocation.options import MOST_UNITS, Options, Slot, loss, options
from standfast.reliability.chances import Chances, Floats, Indices
from standfast.reliability.errors import StandfastError, within
from standfast.reliability.lifetimes.laws import Law
from standfast.reliability.progress import Progress
from standfast.reliability.project.diagram import UnitsBlock
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import bill_of_parts
from standfast.reliability.structure.compiler import compile_diagram
from standfast.reliability.structure.paths import single_points
from standfast.reliability.system import units
from standfast.reliability.text import writing

_EXACT_INTEGERS = 2**52


@dataclass(frozen=True)
class Scale:
    """Turns the decimal amounts of one resource into whole numbers, so that 0.1 + 0.2 fits 0.3."""

    decimals: int

    def whole(self, amount: float) -> float:
        return float(round(Decimal(repr(amount)).scaleb(self.decimals)))

    def limit(self, amount: float) -> float:
        return float(math.floor(Decimal(repr(amount)).scaleb(self.decimals)))

    def amount(self, whole: float) -> float:
        return float(Decimal(int(whole)).scaleb(-self.decimals))


class Problem:
    """Blocks in series to fill, and the rest of the system as one more block with a single option.

    Columns are the `resources` that are traded or limited, the traded one first, and then the loss.
    """

    def __init__(self, project: Project, inputs: AllocationInputs, progress: Progress) -> None:
        _check_question(inputs)
        self._inputs, self._progress = inputs, progress
        with within("diagram"):
            rest, self.notes = compile_diagram(project, inputs.diagram, dict.fromkeys(inputs.choices, True), progress)
        _check_series(project, inputs)
        self.candidates = {name: list(dict.fromkeys(choice.parts)) for name, choice in inputs.choices.items()}
        chosen = {part: None for parts in self.candidates.values() for part in parts}
        self.parts = {name: project.parts[name] for name in [*rest.parts, *chosen]}
        self._check_data()
        self._chances = {name: self.unit_chances(project, name) for name in self.parts}
        if unsolved := [name for name, chances in self._chances.items() if np.isnan(chances.failure[0])]:
            cause = f"the availability of {writing.names(unsolved)} could not be computed precisely at this time"
            raise StandfastError(cause, "time")
        self.rest_bill = bill_of_parts(project, inputs.diagram, without=inputs.choices)
        self.resources = list(dict.fromkeys([inputs.against, *inputs.limits] if inputs.against else inputs.limits))
        self.scales = [self._scale(project, resource, chosen) for resource in self.resources]
        self._rest = np.append(
            np.array(list(self.rest_bill.values()), dtype=float) @ self._amounts(project, self.rest_bill),
            loss(rest.chances(self._chances, 1, progress)),
        )
        self._slots = {name: self._slot(project, name, choice) for name, choice in inputs.choices.items()}

    def unit_chances(self, project: Project, name: str) -> Chances:
        part, time = project.parts[name], self._inputs.time
        if self._inputs.measure == "reliability":
            return units.reliability(part, np.array([time or 0.0]))
        return units.long_run(part) if time is None else units.availability(part, np.array([time]), self._progress)

    def limits(self, budget: float | None = None) -> Floats:
        """The limit on each column, with `budget` as a further limit on the traded resource."""
        given = self._inputs.limits
        pairs = zip(self.resources, self.scales, strict=True)
        limits = np.array([scale.limit(given[name]) if name in given else np.inf for name, scale in pairs] + [np.inf])
        if budget is not None:
            limits[0] = min(limits[0], self.scales[0].limit(budget))
        return limits

    def options(self, limits: Floats, smallest_only: bool = False) -> "Menu":
        """The options of every block that can be part of a design within these limits."""
        spare = limits[:-1] - self._rest[:-1] - sum(slot.least_usage for slot in self._slots.values())
        found = {}
        for name, slot in self._slots.items():
            with within("choices", name):
                if smallest_only:
                    slot = replace(slot, most=slot.fewest)
                self._check_bounded(name, slot, limits)
                found[name] = options(slot, spare + slot.least_usage, self._progress)
        return Menu(found, self.candidates, self._rest)

    def _check_bounded(self, name: str, slot: Slot, limits: Floats) -> None:
        free = ~(slot.amounts[:, np.isfinite(limits[:-1])] > 0).any(axis=1)
        if slot.most is None and free.any():
            part = self.candidates[name][int(free.argmax())]
            raise StandfastError(
                f'nothing bounds the units of "{part}": set "max", the most units, or limit a resource it uses'
            )

    def _check_data(self) -> None:
        inputs = self._inputs
        timed = [name for name, part in self.parts.items() if isinstance(part.life, Law)]
        if inputs.measure == "reliability":
            if lacking := [name for name, part in self.parts.items() if not units.has_reliability(part)]:
                raise StandfastError(
                    f"only an availability is known for {writing.names(lacking)}, no reliability", "measure"
                )
            if inputs.time is None and timed:
                raise StandfastError("reliability needs a time", "time")
        elif inputs.time is None and (worn := [name for name in timed if units.wears_out(self.parts[name])]):
            self.notes.append(f"The long run counts as failed what is never repaired: {writing.names(worn)}.")

    def _scale(self, project: Project, resource: str, chosen: Iterable[str]) -> Scale:
        def amount(part: str) -> float:
            return project.parts[part].resources.get(resource, 0.0)

        amounts = {Decimal(repr(amount(part))).normalize() for part in (*chosen, *self.rest_bill)}
        needed = max(-int(amount.as_tuple().exponent) for amount in amounts)
        most = sum(amount(part) * count for part, count in self.rest_bill.items()) + sum(
            max(map(amount, choice.parts)) * (choice.max or MOST_UNITS) for choice in self._inputs.choices.values()
        )
        decimals = min(needed, math.floor(math.log10(_EXACT_INTEGERS) - math.log10(most))) if most else 0
        if decimals < needed:
            self.notes.append(
                f'Amounts of "{resource}" were rounded to {writing.number(10.0**-decimals)} to be added exactly.'
            )
        return Scale(decimals)

    def _amounts(self, project: Project, parts: Iterable[str]) -> Floats:
        columns = list(zip(self.resources, self.scales, strict=True))
        rows = [[scale.whole(project.parts[p].resources.get(name, 0.0)) for name, scale in columns] for p in parts]
        return np.array(rows, dtype=float).reshape(len(rows), len(columns))

    def _slot(self, project: Project, name: str, choice: Choice) -> Slot:
        block = project.diagrams[self._inputs.diagram].blocks[name]
        assert isinstance(block, UnitsBlock)
        fewest = choice.min or block.required
        if fewest < block.required:
            raise StandfastError(f"{block.required} units must work, so {fewest} is too few", "choices", name, "min")
        if (choice.max or MOST_UNITS) < fewest:
            cause = f"at least {fewest} units are needed, but at most {choice.max or MOST_UNITS} are allowed"
            raise StandfastError(cause, "choices", name, "max")
        parts = self.candidates[name]
        chances = Chances(*(np.concatenate(side) for side in zip(*(self._chances[p] for p in parts), strict=True)))
        return Slot(chances, self._amounts(project, parts), block.required, fewest, choice.max, choice.mix)


@dataclass(frozen=True)
class Menu:
    """The options of each block, and the fixed costs of the rest of the system."""

    options: Mapping[str, Options]
    candidates: Mapping[str, list[str]]
    rest: Floats

    @property
    def costs(self) -> list[Floats]:
        return [*(block.costs for block in self.options.values()), self.rest[None]]

    def units(self, picks: Indices) -> dict[str, dict[str, int]]:
        """The units of each part in each block, for one option of each."""
        return {
            name: {part: int(n) for part, n in zip(self.candidates[name], block.counts[pick], strict=True) if n}
            for (name, block), pick in zip(self.options.items(), picks[:-1], strict=True)
        }


def _check_question(inputs: AllocationInputs) -> None:
    if not inputs.choices:
        raise StandfastError("choose at least one block to fill; it must be in series with the rest", "choices")
    for name, choice in inputs.choices.items():
        if not choice.parts:
            raise StandfastError("choose at least one candidate part", "choices", name, "parts")
    if inputs.epsilon and inputs.target is not None:
        raise StandfastError("give either budgets (epsilon) or a target, not both", "target")
    if not inputs.against and (inputs.epsilon or inputs.target is not None):
        raise StandfastError("budgets (epsilon) and targets need a resource to trade against", "against")


def _check_series(project: Project, inputs: AllocationInputs) -> None:
    in_series = set(single_points(project.diagrams[inputs.diagram]))
    if others := [name for name in inputs.choices if name not in in_series]:
        cause = f"allocation fills only blocks in series with the rest, and not so: {writing.names(others)}"
        raise StandfastError(f"{cause}. Draw redundant units as one block, or leave these as drawn", "choices")
