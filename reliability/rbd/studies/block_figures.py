"""The availability that is written on each block of a diagram."""

import math
from contextlib import suppress

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.periods import instant_or_long_run
from standfast.reliability.base.text import writing
from standfast.reliability.project.diagram import IN, OUT, Junction
from standfast.reliability.rbd.evaluation.availability import Availability
from standfast.reliability.rbd.evaluation.evaluate import evaluate
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.sampling import Effort
from standfast.reliability.rbd.studies.live_figures import ABOUT

_ROUGH = Effort(0.05, 0.2)
_MOST_SIMULATED = 100


class BlockFigures:
    """Each block's availability at a `time` or in the long run, in `texts` and `numbers`. A mirror has one too."""

    def __init__(self, model: Model, time: float | None) -> None:
        self._model, self._time = model, time
        hierarchy, top = model.hierarchy, model.diagram
        drawn = (name for name, block in model.project.diagrams[top].blocks.items() if type(block) is not Junction)
        sources = {name: hierarchy.source(top, name) for name in drawn}
        self._originals = {name: block for name, (diagram, block) in sources.items() if diagram == top}
        self._numbers: dict[str, float] = {}
        self._texts: dict[str, str] = {}
        self._unsolved: list[str] = []
        texts: dict[tuple[float, float], str] = {}
        for block in dict.fromkeys(self._originals.values()):
            pair = (math.nan, math.nan) if model.is_operated else model.blocks.overall(block, "availability", time)
            if math.isnan(pair[0]):
                self._unsolved.append(block)
                continue
            if pair not in texts:
                texts[pair] = writing.availability(*pair, notation=model.project.availability_as)
            self._numbers[block], self._texts[block] = pair[0], texts[pair]

    @property
    def texts(self) -> dict[str, str]:
        return {name: self._texts[block] for name, block in self._originals.items() if block in self._texts}

    @property
    def numbers(self) -> dict[str, float]:
        return {name: self._numbers[block] for name, block in self._originals.items() if block in self._numbers}

    def evaluate_the_rest(self) -> None:
        """Those that have no exact figure, each as the only block on a path."""
        model, project = self._model, self._model.hierarchy.as_project()
        diagram = project.diagrams[model.diagram]
        dependent = {name for group in diagram.dependence.values() for name in group.blocks}
        for block in [block for block in self._unsolved if block not in dependent][:_MOST_SIMULATED]:
            alone = diagram.model_copy(update={"links": ((IN, block), (block, OUT))})
            only = project.model_copy(update={"diagrams": {**project.diagrams, model.diagram: alone}})
            with suppress(StandfastError):  # the plant's own figures say why, if it needs the block
                question = Availability(instant_or_long_run(self._time))
                down = evaluate(Model(only, model.diagram, model.progress), question, _ROUGH).headline.value
                self._numbers[block] = 1 - down
                self._texts[block] = ABOUT + writing.availability(1 - down, down, 2, project.availability_as)
