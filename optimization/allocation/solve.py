"""Answering the study's question, and explaining a question that has no answer."""

import math
from dataclasses import dataclass

import numpy as np

from standfast.optimization.allocation.inputs import AllocationInputs
from standfast.optimization.allocation.problem import Menu, Problem
from standfast.optimization.allocation.questions import TIE, best_design, cheapest_design, front
from standfast.optimization.allocation.series import Designs
from standfast.reliability.chances import Chances, Floats, from_log_success
from standfast.reliability.lifetimes.laws import complement
from standfast.reliability.progress import Progress
from standfast.reliability.text import writing


@dataclass(frozen=True)
class Design:
    epsilon: float | None
    success: float
    failure: float
    units: dict[str, dict[str, int]]


def solve(problem: Problem, inputs: AllocationInputs, progress: Progress) -> tuple[list[Design], list[str]]:
    """The designs asked for, and a note for each that does not exist."""
    limits = problem.limits(max(inputs.epsilon) if inputs.epsilon else None)
    menu = problem.options(limits)
    if inputs.epsilon:
        return _at_budgets(problem, menu, inputs.epsilon, progress)
    if not inputs.against:
        found = best_design(menu.costs, limits, progress)
    elif inputs.target is None:
        found = front(menu.costs, limits, progress)
    else:
        found = cheapest_design(menu.costs, np.append(limits[:-1], _most_loss(inputs.target)), 0, progress)
        if not found and (best := best_design(menu.costs, limits, progress)):
            reached = writing.probability(*_chances(best.totals[0]))
            return [], [
                f"No design reaches {writing.editable(inputs.target)}; the best that is allowed gives {reached}."
            ]
    designs = [
        _design(menu, found, row, problem.scales[0].amount(found.totals[row, 0]) if inputs.against else None)
        for row in range(len(found))
    ]
    return designs, [] if designs else [_why_nothing_fits(problem, limits, progress)]


def _at_budgets(
    problem: Problem, menu: Menu, budgets: tuple[float, ...], progress: Progress
) -> tuple[list[Design], list[str]]:
    designs, unmet = [], []
    for done, budget in enumerate(budgets):

        def overall(_: float | None, step: str, fraction: float = done / len(budgets)) -> None:
            progress(fraction, step)

        if found := best_design(menu.costs, problem.limits(budget), overall):
            designs.append(_design(menu, found, 0, budget))
        else:
            unmet.append(budget)
    if not unmet:
        return designs, []
    least = _least(problem, problem.limits(), 0, progress)
    if least is None:
        return designs, [_why_nothing_fits(problem, problem.limits(), progress)]
    needs = f"the least that would do is {writing.editable(least)}"
    if problem.scales[0].limit(least) > problem.limits()[0]:
        needs += ", which is also above its limit"
    return designs, [f'No design fits {writing.editable(b)} of "{problem.resources[0]}"; {needs}.' for b in unmet]


def _most_loss(target: float) -> float:
    failure = complement(target)
    return math.inf if target == 0 else -float(Chances(np.array(target), np.array(failure)).log_success()) * (1 + TIE)


def _chances(totals: Floats) -> tuple[float, float]:
    return from_log_success(-totals).at(-1)


def _design(menu: Menu, found: Designs, row: int, epsilon: float | None) -> Design:
    return Design(epsilon, *_chances(found.totals[row]), menu.units(found.picks[row]))


def _least(problem: Problem, limits: Floats, column: int, progress: Progress) -> float | None:
    """The least of one resource that any design uses while it keeps the other limits."""
    others = limits.copy()
    others[column] = np.inf
    found = cheapest_design(problem.options(others, smallest_only=True).costs, others, column, progress)
    return problem.scales[column].amount(found.totals[0, column]) if found else None


def _why_nothing_fits(problem: Problem, limits: Floats, progress: Progress) -> str:
    limited = np.flatnonzero(np.isfinite(limits[:-1])).tolist()
    remedies = [
        f'"{problem.resources[column]}" to {writing.editable(least)}'
        for column in limited
        if (least := _least(problem, limits, column, progress)) is not None
    ]
    if remedies:
        return f"No design fits the limits. The least that would do is to raise {', or '.join(remedies)}."
    free = np.full_like(limits, np.inf)
    needs = (
        f'{writing.editable(_least(problem, free, c, progress) or 0)} of "{problem.resources[c]}"' for c in limited
    )
    return f"No design fits the limits, and raising one is not enough. Every design uses at least {', '.join(needs)}."
