"""What a design uses, in whole numbers: of each resource, of each limited part, and what it costs to own."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from standfast.optimization.allocation.inputs import AllocationInputs
from standfast.reliability.base.chances import Floats
from standfast.reliability.base.errors import within
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.text import writing
from standfast.reliability.project.diagram import Hardware, UnitsBlock
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import bill_of_parts
from standfast.reliability.rbd.evaluation.model import ALONE, with_block_alone
from standfast.reliability.rbd.studies.ownership import Ownership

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


class Ledger:
    """A column for each of its `names`, with the traded one first. Under `life_cycle`, that is the cost of `ownership`.

    No design has more than `most` units of each part.
    """

    def __init__(self, project: Project, inputs: AllocationInputs, most: Counter[str], progress: Progress) -> None:
        self._project, self.notes, self.ownership = project, list[str](), None
        resources = dict.fromkeys([inputs.against] * bool(inputs.against)) | inputs.limits
        columns = [
            (f'"{name}"', {part: project.parts[part].resources.get(name or "", 0.0) for part in most}, limit)
            for name, limit in resources.items()
        ]
        for part, limit in inputs.part_limits.items():
            columns.append((f'the units of "{part}"', dict.fromkeys(most, 0.0) | {part: 1.0}, limit))
        if inputs.life_cycle:
            with within("life_cycle"):
                self.ownership = Ownership(project, inputs.life_cycle, progress)
                columns.insert(0, ("", {part: self._to_own(UnitsBlock(units={part: 1})) for part in most}, None))
        self.names = [name for name, _, _ in columns]
        self.scales = [self._scale(name, amounts, most) for name, amounts, _ in columns]
        scaled = list(zip(self.scales, columns, strict=True))
        self._limits = [np.inf if limit is None else scale.limit(limit) for scale, (*_, limit) in scaled]
        self._amounts = {part: [scale.whole(amounts[part]) for scale, (_, amounts, _) in scaled] for part in most}

    def _scale(self, name: str, amounts: Mapping[str, float], most: Counter[str]) -> Scale:
        needed = max(-int(Decimal(repr(amount)).normalize().as_tuple().exponent) for amount in amounts.values())
        total = sum(amounts[part] * count for part, count in most.items())
        possible = math.floor(math.log10(_EXACT_INTEGERS) - math.log10(total)) if total else 0
        if name and possible < needed:
            self.notes.append(
                f"Amounts of {name} were rounded to {writing.number(10.0**-possible)} to be added exactly."
            )
        return Scale(min(needed, possible) if name else possible - 1)

    def limits(self, budget: float | None = None) -> Floats:
        """The limit on each column and then on the loss, with `budget` as a further one on the traded resource."""
        limits = np.array([*self._limits, np.inf])
        if budget is not None:
            limits[0] = min(limits[0], self.scales[0].limit(budget))
        return limits

    def amounts(self, parts: Iterable[str], run: bool = True) -> Floats:
        """A row for one unit of each part. Those that do not `run`, being on no path, need no upkeep."""
        parts = list(parts)
        rows = np.array([self._amounts[part] for part in parts], dtype=float).reshape(len(parts), len(self.names))
        if self.ownership and not run:
            rows[:, 0] = [self.scales[0].whole(self.ownership.price_of(part)) for part in parts]
        return rows

    def of_bill(self, bill: Mapping[str, int], run: bool = True) -> Floats:
        return np.asarray(np.array(list(bill.values()), dtype=float) @ self.amounts(bill, run))

    def of_block(self, block: Hardware, project: Project, beta: float = 0) -> Floats:
        """Spares that wait need fewer repairs, and more if a common cause takes the share `beta` of their failures."""
        found = self.of_bill(bill_of_parts(with_block_alone(project, block), ALONE))
        if self.ownership and block.waiting:
            found[0] = self.scales[0].whole(self._to_own(block, project, beta))
        return found

    def _to_own(self, block: Hardware, project: Project | None = None, beta: float = 0) -> float:
        assert self.ownership is not None
        return self.ownership.of_diagram(with_block_alone(project or self._project, block, beta), ALONE)
