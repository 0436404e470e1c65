"""The bare numbers of a system. A number cannot say how it was found, so what is to be said of it is a warning."""

import inspect
import math
import traceback
import warnings
from collections.abc import Callable
from functools import cached_property
from itertools import takewhile
from pathlib import Path

import numpy as np

from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.base.periods import LONG_RUN
from standfast.reliability.project.model import Project
from standfast.reliability.project.placeholders import placeholder_warning
from standfast.reliability.rbd.analysis.outages import Outages
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.evaluation.answers import Answer, Found
from standfast.reliability.rbd.evaluation.availability import AtTimes, Availability
from standfast.reliability.rbd.evaluation.evaluate import evaluate
from standfast.reliability.rbd.evaluation.lives import Life
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.studies import marking
from standfast.reliability.rbd.studies.notes import on_data, on_outages
from standfast.reliability.rbd.studies.system import SYSTEM


class Numbers:
    """What the study "system" evaluates, under the same refusals. One that the data cannot give is NaN."""

    def __init__(self, project: Project, diagram: str) -> None:
        SYSTEM.coverage.check_diagram(project, diagram, "this figure")
        self._model = Model(project, diagram)
        for note in filter(None, [placeholder_warning(project, [diagram]), *self._model.notes]):
            _warn(note)

    @cached_property
    def _long_run(self) -> Answer[Outages] | None:
        return None if self._model.hardware.repaired_together else evaluate(self._model, Availability(LONG_RUN))

    @cached_property
    def _life(self) -> Answer[System]:
        return evaluate(self._model, Life())

    def long_run(self) -> Outages:
        if self._long_run is None:
            return Outages(math.nan, math.nan, math.nan)
        return _told(self._long_run, "the unavailability", lambda found: found.down)

    def mtbf(self) -> float:
        if self._long_run is None:
            return math.nan
        return 1 / (_told(self._long_run, "the MTBF", lambda found: found.frequency).frequency or math.nan)

    def availability(self, times: Floats) -> Chances:
        hardware = self._model.hardware
        if hardware.repaired_together:
            return hardware.availability(times)
        if not hardware.is_repairable:
            return self.reliability(times)
        answer = evaluate(self._model, AtTimes(tuple(times.tolist())))
        return _told(answer, "the unavailability", lambda found: found.failure)

    def reliability(self, times: Floats) -> Chances:
        return _told(self._life, "the unreliability", lambda life: life.reliability(times).failure).reliability(times)

    def mttf(self) -> float:
        return _told(self._life, "the MTTF", lambda life: life.mttf()).mttf()

    def b_life(self, share: float) -> float:
        return _told(self._life, "the B-life", lambda life: life.b_life(share)).b_life(share)

    def gaps(self) -> str:
        """Why some are missing."""
        hardware = self._model.hardware
        notes = [*on_data(hardware, 0), *(on_outages(hardware, self._long_run.found) if self._long_run else ())]
        return " ".join(notes) or "The numerical method did not settle."


def _told(answer: Answer[Found], what: str, read: Callable[[Found], Floats | float]) -> Found:
    """What was found, after a warning if it is simulated, with the widest interval of what will be `read`."""
    if not answer.is_exact:
        widest = max(answer.figures(lambda found: np.atleast_1d(read(found))), key=lambda figure: figure.error)
        precision = f" With 95% confidence, {what} is within {marking.margin(widest)}." if widest.interval else ""
        if widest.is_bound:
            precision = f" No history failed: with 95% confidence, {what} is below {widest.value:.2g}."
        _warn(" ".join([f"This figure is simulated.{precision}", *marking.notes([answer])]))
    return answer.found


def _warn(text: str) -> None:
    """At the line of the user's program that asked."""
    files = (Path(frame.f_code.co_filename) for frame, _ in traceback.walk_stack(inspect.currentframe()))
    ours = list(takewhile(lambda file: file.parent == Path(__file__).parent or file.stem == "functools", files))
    warnings.warn(text, stacklevel=len(ours) + 1)
