"""An allocation's designs as a result: a summary, tables, plots and proposals."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from standfast.optimization.allocation.best_designs import Solved
from standfast.optimization.allocation.doubts import Doubts
from standfast.optimization.allocation.inputs import AllocationInputs
from standfast.optimization.allocation.knee import knee
from standfast.optimization.allocation.problem import Fillings, apart
from standfast.optimization.allocation.solve import Design
from standfast.optimization.allocation.ties import Ties
from standfast.optimization.allocation.unrepaired import refuse_if_unrepaired
from standfast.reliability.base.chances import Chances
from standfast.reliability.base.text import writing
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import usage
from standfast.reliability.rbd.evaluation.answers import Answer
from standfast.reliability.rbd.studies import marking
from standfast.reliability.studies.proposal import Offer, Proposal
from standfast.reliability.studies.result import Cell, Plot, Quantity, Result, Series, Table, Value

OWN_COLUMNS = ("design", "epsilon", "success", "failure", "proven")
TOTAL = Quantity("total_cost", "Life-cycle cost", digits=7)
_WITHIN_PRECISION = "Optimal within the simulation's precision"
_NUMBER = Quantity("design", "Design")
_KNEE = Quantity("knee", "The design at the knee, if there is one", quiet=True)
_UNIT_COLUMNS = (
    _NUMBER,
    Quantity("block", "Block"),
    Quantity("part", "Part"),
    Quantity("count", "Units"),
    Quantity("spares", "Spares that wait"),
)


class Presentation:
    """There are `doubts` if the designs rest on a simulation."""

    def __init__(
        self, project: Project, inputs: AllocationInputs, answer: Answer[Solved], doubts: Doubts | None
    ) -> None:
        problem, solution = answer.found.problem, answer.found.solution
        self._answer, self._doubts = answer, doubts
        self._project, self._inputs, self._problem, self._solution = project, inputs, problem, solution
        self._resources = sorted(project.resources, key=lambda resource: resource != inputs.against)
        self._designs = solution.designs
        self._amounts = {r: {part: usage(project, {part: 1}, r) for part in problem.most} for r in self._resources}
        self._bills = [problem.bill(design.fillings) for design in self._designs]
        self._used = list(map(self._usage, self._bills))
        self._words = (
            ("chance of meeting the demand", "chance of falling short")
            if inputs.demand
            else (inputs.measure, f"un{inputs.measure}")
        )
        self._bounded = "life-cycle cost" if inputs.life_cycle else inputs.against if inputs.target is not None else ""
        self._spent = np.array([used.get(inputs.against or "", 0) for used in self._used])
        self._chances = Chances(*np.array([(d.success, d.failure) for d in self._designs]).reshape(-1, 2).T)
        self._knee = knee(self._spent, self._chances.failure)
        self._unproven = [design for design in self._designs if not design.proven]

    def result(self) -> Result:
        if self._solution.always_fails:
            refuse_if_unrepaired(self._project, self._inputs, self._problem.most)
        notes = [*self._problem.notes, *self._solution.notes]
        if self._inputs.question == "best" and self._designs:
            notes.append("No resource is traded, so there is one design and it has no budget (epsilon).")
        values = [] if self._knee is None else [Value(_KNEE, self._knee + 1)]
        offer = self._offer() if self._designs else None
        ties = Ties(self._doubts, offer, self._proposal) if self._doubts and offer else None
        notes += marking.how_simulated(self._answer)
        if self._answer.sampling and self._answer.sampling.has_unseen:
            notes.append("An option that never failed in its histories counts at its upper limit, so it may be better.")
        summary = self._summary() if self._designs else self._solution.notes[0]
        return Result(
            summary=f"{summary} {ties.sentence()}".strip() if ties else summary,
            basis=self._basis(),
            values=values,
            tables=[*self._tables(), *([ties.table()] if ties else [])],
            plots=lambda: self._plots(offer.present) if offer and self._inputs.against else [],
            notes=notes,
            offer=offer,
        )

    def _usage(self, bill: Mapping[str, int]) -> dict[str, float]:
        """Added up as decimals."""
        return {
            resource: float(sum(amounts[part] * count for part, count in bill.items()))
            for resource, amounts in self._amounts.items()
        }

    def _offer(self) -> Offer:
        inputs, drawn = self._inputs, self._problem.as_drawn
        proposals = [
            Proposal(
                f"Design {i + 1}",
                *apart(d.fillings),
                d.success,
                d.failure,
                self._used[i] | ({} if d.total_cost is None else {TOTAL.label: writing.round_number(d.total_cost, 6)}),
                self._limits(d),
                self._bills[i],
                self._remark(i),
            )
            for i, d in enumerate(self._designs)
        ]
        success, failure = self._solution.as_drawn.at(0)
        used = self._usage(bill := self._problem.bill(drawn))
        if inputs.life_cycle:
            used[TOTAL.label] = writing.round_number(self._problem.total_cost(drawn, failure), 6)
        present = Proposal("As drawn", *apart(drawn), success, failure, used, inputs.limits, bill)
        return Offer(inputs.diagram, self._words, proposals, present, inputs.against, self._knee or 0)

    def _proposal(self, fillings: Fillings) -> Proposal:
        """Of a design whose chances are not known."""
        bill = self._problem.bill(fillings)
        return Proposal("", *apart(fillings), np.nan, np.nan, self._usage(bill), self._inputs.limits, bill)

    def _limits(self, design: Design) -> Mapping[str, float]:
        limits, against = self._inputs.limits, self._inputs.against
        if against and self._inputs.epsilon and design.epsilon is not None:
            return {**limits, against: min(design.epsilon, limits.get(against, np.inf))}
        return limits

    def _remark(self, row: int) -> str:
        design = self._designs[row]
        proof = "Proven optimal." if design.floor is None else f"Unproven: {self._floor_text(design.floor)}."
        if self._doubts and design.proven:
            proof = f"{_WITHIN_PRECISION}."
        return "The knee of the front. " * (row == self._knee) + proof

    def _floor_text(self, floor: float) -> str:
        if not self._bounded:
            return f"the optimum's {self._words[1]} is at least {writing.number(floor, 4)}"
        return f"the optimum's {self._bounded} is at least {writing.number(floor, 12)}"

    def _chance(self, row: int) -> str:
        return (writing.availability if "availability" in self._words[0] else writing.probability)(
            *self._chances.at(row)
        )

    def _amount(self, resource: str, amount: float) -> str:
        currency = self._project.currency * (resource == self._project.price)
        return f"{resource} {writing.number(amount, 12)} {currency}".strip()

    def _summary(self) -> str:
        inputs, designs = self._inputs, self._designs
        when = "" if inputs.time is None else f" at {writing.number(inputs.time)} {self._project.time_unit}"
        state = "Unproven" if len(self._unproven) == len(designs) else "Partly proven"
        warning = f"{state}: the search {self._solution.stopped}. " * bool(self._unproven)
        if len(designs) == 1:
            which = "best design" if inputs.target is None else "cheapest design"
            which += " found" * bool(warning) + " that reaches the target" * (inputs.target is not None)
            amounts = (self._amount(name, amount) for name, amount in self._used[0].items())
            figures = ", ".join([f"{self._words[0]} {self._chance(0)}", *amounts])
            if (total := designs[0].total_cost) is not None:
                which = f"design{' found' * bool(warning)} that costs least to own, {writing.money(total)},"
            return f"{warning}The {which}{when} has {figures}."

        def point(row: int) -> str:
            return f"{self._chance(row)} for {self._amount(inputs.against or '', self._spent[row])}"

        count = f"{len(designs)} {'budgets' if inputs.epsilon else 'designs' if warning else 'optimal designs'}"
        span = f"runs from {point(int(self._spent.argmin()))} to {point(int(self._spent.argmax()))}"
        bend = "" if self._knee is None else f" The knee is design {self._knee + 1}: {point(self._knee)}."
        return f"{warning}{count}: {self._words[0]}{when} {span}.{bend}"

    def _basis(self) -> str:
        inputs, numerical = self._inputs, self._problem.numerical
        figures = (
            f"{' and '.join(numerical)} are numerical, to about 5 digits." if numerical else "probabilities are exact."
        )
        if self._doubts:
            figures = self._precision(self._doubts)
        lacking = ", and the front may lack designs" * (inputs.question == "front")
        if self._unproven:
            widest = writing.percent(max(design.gap for design in self._unproven))
            return f"Not proven optimal. The gap is at most {widest}{lacking}; {figures}"
        if self._solution.stopped:
            optimal = _WITHIN_PRECISION.lower() if self._doubts else "proven optimal"
            return f"The search {self._solution.stopped}. Any design listed is {optimal}{lacking}; {figures}"
        return f"{_WITHIN_PRECISION if self._doubts else 'Proven optimal by exact search'}; {figures}"

    def _precision(self, doubts: Doubts) -> str:
        if not doubts.failures:
            return "probabilities are simulated, and there was no time to find their intervals."
        widest = marking.margin(max(doubts.failures, key=lambda figure: figure.error)) or "± 0%"
        return f"each {self._words[1]} is simulated, to {widest} or better with 95% confidence."

    def _tables(self) -> list[Table]:
        designs, inputs, (success, failure) = self._designs, self._inputs, map(str.capitalize, self._words)
        numbered = list(enumerate(designs, 1))
        is_money = inputs.against == self._project.price
        budget = Quantity("epsilon", "Budget", digits=12, quiet=not inputs.epsilon, is_money=is_money)
        chance = Quantity("failure", failure, complement="success")
        columns: dict[Quantity, Sequence[Cell]] = {
            _NUMBER: [number for number, _ in numbered],
            budget: [design.epsilon for design in designs],
            Quantity("success", success, complement="failure"): [design.success for design in designs],
            chance: [design.failure for design in designs],
        }
        for name in self._resources:
            columns[Quantity(name, writing.heading(name), digits=12)] = [used[name] for used in self._used]
        if inputs.life_cycle:
            columns[TOTAL] = [design.total_cost for design in designs]
        if self._doubts and self._doubts.failures:
            columns |= marking.with_limits(chance, self._doubts.failures)
        proven = Quantity("proven", "Proven", quiet=bool(self._doubts))
        columns[proven] = [design.proven and not self._doubts for design in designs]
        unit_rows: list[list[Cell]] = [
            [number, block, part, count, standby.description if standby else None]
            for number, design in numbered
            for block, (counts, standby) in design.fillings.items()
            for part, count in counts.items()
        ]
        bounded = self._bounded or self._words[1]
        gap_columns = (_NUMBER, Quantity("floor", f"Least possible {bounded}"), Quantity("gap", "Gap", digits=3))
        gap_rows = [[number, design.floor, design.gap] for number, design in numbered if not design.proven]
        return [
            replace(Table.of_columns("designs", "Designs", columns), proposes=True),
            Table("units", "Units", _UNIT_COLUMNS, unit_rows, itemises=True),
            Table("gaps", "Gaps", gap_columns, gap_rows),
        ]

    def _plots(self, present: Proposal) -> list[Plot]:
        against, (success, failure) = self._inputs.against or "", map(str.capitalize, self._words)
        drawn = Chances(np.array([present.success]), np.array([present.failure]))

        def plot(name: str, best: Chances, drawn: Chances, log_y: bool) -> Plot:
            label = "Best found" if self._unproven else "Optimal designs"
            # Steps between a few chosen budgets would claim that nothing better lies between them.
            series = [
                Series(label, self._spent, *best, style="points" if self._inputs.epsilon else "steps", proposes=True),
                Series("As drawn", np.array([present.usage[against]]), *drawn, style="marker"),
            ]
            if (row := self._knee) is not None:
                series.append(Series("Knee", self._spent[[row]], best.success[[row]], best.failure[[row]], "star"))
            return Plot(name, writing.heading(against), name, series, log_y)

        return [
            plot(failure, self._chances.swapped(), drawn.swapped(), log_y=True),
            plot(success, self._chances, drawn, log_y=False),
        ]
