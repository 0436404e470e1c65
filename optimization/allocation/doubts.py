"""How far the best designs can be trusted, where they rest on a simulation.

The search is repeated on balanced halves of the histories. A half scatters about the whole as the whole does about the
truth, so a design that wins in some half cannot be told apart from the one that wins in the whole.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from standfast.optimization.allocation import questions
from standfast.optimization.allocation.best_designs import Solved
from standfast.optimization.allocation.inputs import AllocationInputs
from standfast.optimization.allocation.monitor import SearchMonitor, Stopped
from standfast.optimization.allocation.problem import Fillings, Problem
from standfast.optimization.allocation.solve import Design, answers_to, designs_of, search_for
from standfast.reliability.base.progress import Cancelled, Progress
from standfast.reliability.rbd.evaluation.answers import Answer, Figure, from_halves

_SECONDS = 10


@dataclass
class Doubts:
    """For each design, its chance of `failure` with the interval, and its `rivals`. Both are empty if time ran out."""

    failures: Sequence[Figure] = ()
    rivals: list[list[Fillings]] = field(default_factory=list)


def doubts_about(answer: Answer[Solved], inputs: AllocationInputs, progress: Progress) -> Doubts:
    designs = answer.found.solution.designs
    monitor, failures = SearchMonitor(progress, _SECONDS), list[list[float]]()
    rivals: list[list[Fillings]] = [[] for _ in designs]
    with suppress(Stopped, Cancelled):
        for half in answer.by_halves() if designs else ():
            winners = _winners(half.problem, inputs, designs, monitor)
            failures.append([own[0].failure for own in winners])
            for design, others, own in zip(designs, rivals, winners, strict=True):
                others += [one.fillings for one in own if one.fillings not in [design.fillings, *others]]
    if len(failures) < 3:
        return Doubts()
    return Doubts(from_halves(np.array([design.failure for design in designs]), np.array(failures)), rivals)


def _winners(
    problem: Problem, inputs: AllocationInputs, designs: Sequence[Design], monitor: SearchMonitor
) -> list[list[Design]]:
    """For each design, the best within its budget; and any other that would have answered the question."""
    search = search_for(problem, inputs, monitor)
    assert search is not None  # the usage is the same in every view
    plain = inputs.but(epsilon=None, target=None, life_cycle=None, against=None)
    if inputs.question == "front":
        front = search.front()
        answers = [questions.Answer(front.within(search.at(design.budget)).best()) for design in designs]
    else:
        answers = questions.at_budgets(search, [design.budget for design in designs])
    others = answers_to(problem, inputs, search) if inputs.question in ("target", "total") else []
    if monitor.reason:
        raise Stopped
    winners = [[design] for design in designs_of(problem, plain, search, answers)]
    winners[0] += [one for one in designs_of(problem, plain, search, others) if one.fillings != winners[0][0].fillings]
    return winners
