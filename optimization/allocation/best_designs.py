"""An allocation as a question for the evaluation."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from standfast.optimization.allocation.block_problem import BlockProblem
from standfast.optimization.allocation.inputs import AllocationInputs
from standfast.optimization.allocation.plant_problem import PlantProblem, is_plant
from standfast.optimization.allocation.problem import Problem, places_of
from standfast.optimization.allocation.section_problem import SectionProblem
from standfast.optimization.allocation.solve import Solution, solve
from standfast.optimization.allocation.unlike_causes import check_causes_stay
from standfast.reliability.base.progress import Cancelled, Progress
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.evaluation.answers import Answer
from standfast.reliability.rbd.evaluation.evaluate import Question, first_answer
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.sources import Source


class Solved:
    def __init__(self, problem: Problem, inputs: AllocationInputs, progress: Progress) -> None:
        self.problem, self._inputs, self._progress = problem, inputs, progress

    @cached_property
    def solution(self) -> Solution:
        return solve(self.problem, self._inputs, self._progress)


class BestDesigns(Question[Solved]):
    """An option that was never seen to fail counts at its upper limit. At 0, it would win by luck."""

    def __init__(self, project: Project, inputs: AllocationInputs) -> None:
        self._inputs, self._places = inputs, places_of(project, inputs)
        self._sections: SectionProblem | None = None

    def composed(self, model: Model, source: Source) -> Solved:
        check_causes_stay(model.project, model.diagram, self._inputs.choices)
        kind = PlantProblem if is_plant(model.project, self._inputs, self._places) else BlockProblem
        return self._solved(kind(model, self._inputs, self._places, replace(source, is_cautious=True)), model, source)

    def simulated(self, model: Model, source: Source) -> Solved:
        self._sections = self._sections or SectionProblem(model, self._inputs, self._places)
        return self._solved(self._sections.seen_from(replace(source, is_cautious=True)), model, source)

    def headline(self, found: Solved) -> float:
        return min((design.failure for design in found.solution.designs), default=0.0)

    def _solved(self, problem: Problem, model: Model, source: Source) -> Solved:
        solved = Solved(problem, self._inputs, model.progress)
        if source.is_main:
            _ = solved.solution  # raises what stands in the way
        return solved


def best_designs(model: Model, inputs: AllocationInputs) -> Answer[Solved]:
    """The first answer shows what must be simulated. After Cancel, it is the one that stands."""
    answer = first_answer(model, BestDesigns(model.project, inputs))
    with suppress(Cancelled):
        sharpest = answer.sharpest()
        if sharpest.found.solution.designs or not sharpest.found.solution.stopped:
            return sharpest
    return answer
