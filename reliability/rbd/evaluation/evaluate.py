"""The one place where a method is chosen."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import partial
from typing import Generic

from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.rbd.evaluation.answers import Answer, Found, Method
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.sampling import FIRST_TO_END, USUAL, Effort, Sampling
from standfast.reliability.rbd.evaluation.sources import Source


class Question(ABC, Generic[Found]):
    """Some figures of a model over a stated period. It knows how each method gives them, and never picks one."""

    @abstractmethod
    def composed(self, model: Model, source: Source) -> Found:
        """By the exact methods, from pieces that the source may simulate. Raises `NeedsSimulation` if they cannot."""

    @abstractmethod
    def simulated(self, model: Model, source: Source) -> Found:
        """From histories of the whole plant."""

    @abstractmethod
    def headline(self, found: Found) -> float:
        """The figure whose precision says when to stop."""


def evaluate(model: Model, question: Question[Found], effort: Effort = USUAL) -> Answer[Found]:
    """Exact; else exact with the hard pieces simulated alone; else all simulated."""
    *_, last = sharpening(model, question, effort)
    return last


def sharpening(model: Model, question: Question[Found], effort: Effort = USUAL) -> Iterator[Answer[Found]]:
    """Ever more precise answers, of which the last is that of `evaluate`."""
    answer = first_answer(model, question, effort)
    while answer.sampling and not answer.is_exact:
        if answer.sampling.stage >= FIRST_TO_END and answer.headline.error <= effort.precision:
            break
        yield answer
        if (sharper := answer.sharper()) is None:
            break
        answer = sharper
    answer.is_final = True
    yield answer


def first_answer(model: Model, question: Question[Found], effort: Effort = USUAL) -> Answer[Found]:
    """By the method that `evaluate` takes, from the first few histories."""

    def attempt(
        find: Callable[[Model, Source], Found], method: Method, obstacle: NeedsSimulation | None = None
    ) -> Answer[Found]:
        sampling = None if method is Method.EXACT else Sampling(effort, model.progress)
        answer = Answer(partial(find, model), question.headline, Source(sampling), method, obstacle)
        _ = answer.found
        return answer

    try:
        model.check_exact()
        return attempt(question.composed, Method.EXACT)
    except NeedsSimulation as error:
        obstacle = error
    try:
        model.check_exact()
        return attempt(question.composed, Method.PIECES, obstacle)
    except NeedsSimulation as error:
        return attempt(question.simulated, Method.SIMULATED, error)
