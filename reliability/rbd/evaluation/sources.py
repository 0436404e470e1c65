"""Where a question gets its simulated numbers, and what those say of a plant."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.project.diagram import Hardware
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.samples import sample_of
from standfast.reliability.rbd.evaluation.sampling import Sampling
from standfast.reliability.rbd.simulation.runs import Plan
from standfast.reliability.rbd.simulation.tallies import Tally

UNSEEN = 3.0
"""If nothing was seen, a mean count above this is ruled out with 95% confidence."""


class Lives(NamedTuple):
    """Sorted times to failure, less those of the groups that are `left_out`. Those that did not end are NaN, and last.

    At any time after 0, at least the `least` share is taken to have failed.
    """

    times: Floats
    left_out: Floats
    least: float

    def survival(self, times: Floats) -> Chances:
        failed = self.times.searchsorted(times, side="right") - self.left_out.searchsorted(times, side="right")
        share = np.maximum(failed / (len(self.times) - len(self.left_out)), np.where(times > 0, self.least, 0))
        return Chances(1 - share, share)

    def density(self, times: Floats) -> Floats:
        """Its mean from 5% before each time to 5% after."""
        with np.errstate(all="ignore"):
            return np.asarray(
                (self.survival(1.05 * times).failure - self.survival(0.95 * times).failure) / (0.1 * times)
            )

    @property
    def all_ended(self) -> bool:
        return not math.isnan(self.times[-1])


@dataclass(frozen=True)
class Source:
    """One view of the `sampling`: all of it, or all but some groups. With none, only exact methods may be used.

    One that `is_cautious` takes what was never seen to be as likely as it could be, and not to be impossible.
    """

    sampling: Sampling | None = None
    left_out: tuple[int, ...] = ()
    is_cautious: bool = False

    @property
    def is_main(self) -> bool:
        """Whether it gives the answer itself. The others need only give the figures that get an interval."""
        return not self.left_out and not self.is_cautious

    def piece(self, project: Project, block: Hardware, key: Hashable, obstacle: NeedsSimulation) -> Model:
        """A block to be simulated alone because of an obstacle, which is raised if nothing may be simulated."""
        if self.sampling is None:
            raise obstacle
        return self.sampling.piece(project, block, key)

    def tally(self, plan: Plan, amount: int) -> Tally:
        """As precise in one `amount` of its histories as the stage calls for."""
        assert self.sampling is not None
        plan = replace(plan, seed=self.sampling.effort.seed)
        if not self.left_out:
            return self.sampling.round(plan, amount).whole
        return self.sampling.all_but(self.left_out, plan, amount)

    def first_tally(self, plan: Plan, amount: int) -> Tally:
        """Of the first round, which is the same for every view and at every stage."""
        assert self.sampling is not None
        sample = sample_of(replace(plan, seed=self.sampling.effort.seed), amount)
        sample.extend_to(0, self.sampling.progress)
        return sample.rounds[0].whole

    def lives(self, plan: Plan) -> Lives:
        assert self.sampling is not None
        found = self.sampling.round(replace(plan, seed=self.sampling.effort.seed), None)
        left_out = np.sort(np.concatenate([np.zeros(0), *(found.lives[group] for group in self.left_out)]))
        return Lives(found.all_lives, left_out, self.unseen(plan) / len(found.all_lives))

    def unseen(self, plan: Plan) -> float:
        """The count that stands for none."""
        return UNSEEN if self.is_cautious and plan.plant.is_random else 0.0
