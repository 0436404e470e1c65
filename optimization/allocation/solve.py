"""From the study's question to its designs, in the user's own units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from standfast.optimization.allocation.designs import TIE
from standfast.optimization.allocation.inputs import AllocationInputs
from standfast.optimization.allocation.monitor import SearchMonitor, Stopped, gap
from standfast.optimization.allocation.problem import Fillings, Problem
from standfast.optimization.allocation.questions import Answer, at_budgets, least_total, reaching, whole_front
from standfast.optimization.allocation.search import Search
from standfast.optimization.allocation.shortfall import why_budgets_fail, why_nothing_fits
from standfast.reliability.base.chances import Chances
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.text import writing
from standfast.reliability.distributions.fixed import complement

_TOO_SOON = "The search stopped before it found a design{}; one may still exist."


@dataclass(frozen=True)
class Design:
    """Unless it is proven, `floor` bounds the optimum, and `gap` is the share by which that lies below this design.

    It is the best within the `budget`, in the whole numbers of the ledger's first column.
    """

    epsilon: float | None
    success: float
    failure: float
    fillings: Fillings
    floor: float | None
    gap: float
    total_cost: float | None
    budget: float

    @property
    def proven(self) -> bool:
        return self.floor is None


@dataclass(frozen=True)
class Solution:
    """`notes` explain the designs that are missing. `stopped` says why the search ended early, if it did.

    `as_drawn` has the chances of the diagram as it is. `always_fails` says that every design within the limits is
    proven to have no chance of success.
    """

    designs: list[Design]
    notes: list[str]
    stopped: str
    as_drawn: Chances
    always_fails: bool = False


def solve(problem: Problem, inputs: AllocationInputs, progress: Progress) -> Solution:
    as_drawn = problem.chances_as_drawn()  # now, since nothing more can be computed after Cancel
    monitor = SearchMonitor(progress, inputs.time_limit)
    budgets = inputs.epsilon or ()
    try:
        search = search_for(problem, inputs, monitor)
    except Stopped:
        return Solution([], [_TOO_SOON.format("")], monitor.reason, as_drawn)
    if search is None:
        notes = why_budgets_fail(problem, budgets, monitor) if budgets else [why_nothing_fits(problem, monitor)]
        return Solution([], notes, monitor.reason, as_drawn)
    answers = answers_to(problem, inputs, search)
    designs = designs_of(problem, inputs, search, answers)
    if budgets:
        notes = _unmet(problem, budgets, answers, monitor)
    else:
        notes = [] if designs else [_why_none(problem, inputs, search)]
    always_fails = not any(design.success for design in designs) and _best_fails(problem, inputs, search)
    return Solution(designs, notes, monitor.reason, as_drawn, always_fails)


def search_for(problem: Problem, inputs: AllocationInputs, monitor: SearchMonitor) -> Search | None:
    budgets = inputs.epsilon or ()
    limits = problem.ledger.limits(max(budgets, default=None))
    return problem.search(limits, inputs.question in ("front", "total") or len(budgets) > 8, monitor)


def answers_to(problem: Problem, inputs: AllocationInputs, search: Search) -> list[Answer]:
    if inputs.epsilon:
        return at_budgets(search, [problem.ledger.limits(budget)[0] for budget in inputs.epsilon])
    if inputs.life_cycle:
        return [least_total(search, problem.cost_of_failure * 10.0 ** problem.ledger.scales[0].decimals)]
    if inputs.target is not None:
        return [reaching(search, _most_loss(inputs.target))]
    return whole_front(search) if inputs.against else at_budgets(search, [math.inf])


def _best_fails(problem: Problem, inputs: AllocationInputs, search: Search) -> bool:
    if search.monitor.reason:
        return False
    best = designs_of(problem, inputs, search, at_budgets(search, [math.inf]))
    return bool(best) and best[0].proven and best[0].success == 0


def _unmet(problem: Problem, budgets: Sequence[float], answers: Sequence[Answer], monitor: SearchMonitor) -> list[str]:
    empty = [
        (budget, answer.floor is None) for budget, answer in zip(budgets, answers, strict=True) if not answer.design
    ]
    impossible = [budget for budget, proven in empty if proven]
    notes = why_budgets_fail(problem, impossible, monitor) if impossible else []
    return notes + [_TOO_SOON.format(f" for {writing.editable(budget)}") for budget, proven in empty if not proven]


def _why_none(problem: Problem, inputs: AllocationInputs, search: Search) -> str:
    if search.monitor.reason:
        return _TOO_SOON.format("")
    if inputs.target is not None and (best := designs_of(problem, inputs, search, at_budgets(search, [math.inf]))):
        which = "that is allowed" if best[0].proven else "found"
        reached = writing.probability(best[0].success, best[0].failure)
        return f"No design reaches {writing.editable(inputs.target)}; the best {which} gives {reached}."
    if inputs.target is not None and search.monitor.reason:
        return f"No design reaches {writing.editable(inputs.target)}."
    return why_nothing_fits(problem, search.monitor)


def _most_loss(target: float) -> float:
    failure = complement(target)
    return math.inf if target == 0 else -float(Chances(np.array(target), np.array(failure)).log_success()) * (1 + TIE)


def designs_of(problem: Problem, inputs: AllocationInputs, search: Search, answers: Sequence[Answer]) -> list[Design]:
    """The designs that the answers hold, with their figures computed afresh from their units."""
    found = [(i, answer) for i, answer in enumerate(answers) if answer.design]
    if not found:
        return []
    fillings = problem.fillings(search.members, np.vstack([answer.design.picks for _, answer in found]))
    chances = problem.chances(fillings, np.array([answer.design.totals[0, -1] for _, answer in found]))
    designs = []
    for row, (i, (design, floor)) in enumerate(found):
        success, failure = chances.at(row)
        spent = problem.ledger.scales[0].amount(design.totals[0, 0]) if inputs.against else None
        reached = failure
        if floor is not None and inputs.target is not None and spent is not None:
            reached, floor = spent, problem.ledger.scales[0].amount(floor)
        total = None
        if inputs.life_cycle:
            reached = total = problem.total_cost(fillings[row], failure)
            if floor is not None:  # the search's totals lack a constant: how the upkeep of what stays as drawn differs
                own = problem.ledger.scales[0].amount(floor - design.totals[0, 0]) - problem.cost_of_failure * failure
                floor = total + own
        floor = None if floor is None else min(floor, reached)
        epsilon = inputs.epsilon[i] if inputs.epsilon else spent
        budget = math.inf if inputs.question == "best" else float(design.totals[0, 0])
        if inputs.epsilon:
            budget = problem.ledger.limits(epsilon)[0]
        widest = 0.0 if floor is None else gap(reached, floor)
        designs.append(Design(epsilon, success, failure, fillings[row], floor, widest, total, budget))
    return designs
