"""How much is simulated for one question: ever more, stage by stage, until it is precise enough or time is up."""

import math
from collections.abc import Hashable
from functools import reduce
from operator import add
from typing import NamedTuple

from standfast.reliability.base.progress import Progress
from standfast.reliability.project.diagram import Hardware
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.samples import Round, Sample, sample_of
from standfast.reliability.rbd.simulation.runs import Plan
from standfast.reliability.rbd.simulation.tallies import Tally


class Effort(NamedTuple):
    """Simulate until the 95% interval is within a share, the `precision`, of the figure, or for so many `seconds`."""

    precision: float = 0.01
    seconds: float = 8.0
    seed: int = 1


USUAL = Effort()
MINOR = Effort(0.02, 1.0)
"""For a figure that stands beside the main ones."""


class Stage(NamedTuple):
    """Each sample is added to until its error is within so many `precisions`, or it has taken so much `work`."""

    precisions: float
    work: float


STAGES = (
    Stage(10, 3e5),
    Stage(3, 2e6),
    Stage(0.5, 6e6),
    *(Stage(0.9, work) for work in (2e7, 5e7, 1e8, 2e8, math.inf)),
    *(Stage(precisions, math.inf) for precisions in (0.7, 0.5, 0.35, 0.25, 0.1)),
)
"""The first give a first figure. The third goes beyond the precision where that is cheap, and the last few make up for
pieces in parallel, whose errors add."""

FIRST_TO_END = 2
LAST_FOR_ONE_SAMPLE = 7


class Sampling:
    """The samples that a question has asked for, each as far as one of its rounds. It never changes those."""

    def __init__(self, effort: Effort, progress: Progress) -> None:
        self.effort, self.progress = effort, progress
        self.stage = 0
        self.is_out_of_time = False
        self.pieces: dict[Hashable, Model] = {}
        self._rounds: dict[Sample, int] = {}
        self._samples: dict[Hashable, Sample] = {}
        self._left_out: dict[Sample, list[Tally]] = {}

    @property
    def is_used(self) -> bool:
        return bool(self._rounds)

    @property
    def has_more_kept(self) -> bool:
        """Whether an earlier question has left rounds that it has not used yet."""
        return any(len(sample.rounds) > number + 1 for sample, number in self._rounds.items())

    @property
    def has_unseen(self) -> bool:
        """Whether some plant never failed in its histories."""
        return any(sample.error(number) == math.inf for sample, number in self._rounds.items())

    @property
    def forces(self) -> bool:
        return any(sample.plan.forces for sample in self._rounds)

    def piece(self, project: Project, block: Hardware, key: Hashable) -> Model:
        if key not in self.pieces:
            self.pieces[key] = Model.of_block(project, block, self.progress)
        return self.pieces[key]

    def round(self, plan: Plan, amount: int | None) -> Round:
        return (sample := self._sample(plan, amount)).rounds[self._rounds[sample]]

    def all_but(self, groups: tuple[int, ...], plan: Plan, amount: int) -> Tally:
        if len(groups) > 1:
            return reduce(
                add, (one for group, one in enumerate(self.round(plan, amount).groups) if group not in groups)
            )
        sample = self._sample(plan, amount)
        if sample not in self._left_out:
            self._left_out[sample] = self.round(plan, amount).all_but_each()
        return self._left_out[sample][groups[0]]

    def further(self, last: int = len(STAGES) - 1) -> "Sampling | None":
        """At the next stage, up to the `last`, that adds any histories; None if there is none, or no time for it."""
        following = Sampling(self.effort, self.progress)
        following.pieces, following._samples, following._rounds = self.pieces, dict(self._samples), dict(self._rounds)
        for following.stage in range(self.stage + 1, last + 1):
            for sample in self._rounds:
                following._refine(sample)
            if following._rounds != self._rounds or following.stage == FIRST_TO_END:
                return following
        self.is_out_of_time = following.is_out_of_time
        return None

    def _sample(self, plan: Plan, amount: int | None) -> Sample:
        if (key := (plan.key, amount)) not in self._samples:
            sample = self._samples[key] = sample_of(plan, amount)
            sample.extend_to(0, self.progress)
            self._rounds[sample] = 0
            self._refine(sample)
        return self._samples[key]

    def _refine(self, sample: Sample) -> None:
        """Rounds that were simulated for an earlier question count with their time, so they change no answer."""
        stage = STAGES[self.stage]
        while sample.error(number := self._rounds[sample]) > stage.precisions * self.effort.precision:
            last = sample.rounds[number]
            if last.whole.work >= stage.work:
                return
            spent = sum(other.rounds[reached].seconds for other, reached in self._rounds.items())
            if spent + last.seconds * (sample.growth(number) - 1) > self.effort.seconds:
                self.is_out_of_time = True
                return
            sample.extend_to(number + 1, self.progress)
            self._rounds[sample] = number + 1
