"""Reliability with repair: the chance that a system has not yet failed, although units may have and been repaired."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from standfast.reliability.base.chances import Chances, Floats, from_log_success
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.quadrature import Unresolved
from standfast.reliability.distributions.integrals import Survival, mean_life
from standfast.reliability.project.diagram import Mirror
from standfast.reliability.project.expansion import written_out
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import bill_of_parts, reached
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.analysis.transient import Vesely
from standfast.reliability.rbd.components.component import unknown
from standfast.reliability.rbd.components.counting import up_states
from standfast.reliability.rbd.components.first_passage import first_passage
from standfast.reliability.rbd.components.unit import Unit
from standfast.reliability.rbd.structure.compiler import compile_diagram
from standfast.reliability.rbd.structure.conditioning import is_pivot
from standfast.reliability.rbd.structure.factoring import factored
from standfast.reliability.rbd.structure.structure import Structure
from standfast.reliability.rbd.structure.vote import Vote

MOST_UP_STATES = 5000
MOST_IN_ALL = 20_000
_MOST_WRITTEN_OUT = 200


def first_failure(system: System, project: Project, diagram: str, failed: Collection[str] = ()) -> "FirstFailure":
    """That of a diagram's system.

    What is exact does not depend on how a plant is drawn, but which pieces are approximated would. So where hardware
    or shocks are shared, the plant is first brought into one form. A chain also needs each piece of hardware once.
    """
    found = FirstFailure(system)
    if found.is_exact or not found.is_defined or not (system.shocks or _has_mirrors(project, diagram)):
        return found
    hierarchy, held = Hierarchy(project, diagram), dict.fromkeys(failed, False)
    is_small = bill_of_parts(project, diagram).total() <= _MOST_WRITTEN_OUT
    with suppress(StandfastError):
        if is_small and any(map(is_pivot, system.structure.steps)):
            structure, _ = compile_diagram(project, diagram, held, system.progress, each_once=True)
            if (other := FirstFailure(System(structure, system.maker))).is_exact:
                return other
    with suppress(StandfastError):
        if is_small and set(failed).isdisjoint(hierarchy.level(diagram).trains):  # those must keep their names
            hierarchy = written_out(hierarchy, lambda train: True).hierarchy
        structure = factored(hierarchy, failed, system.progress)
        if (other := FirstFailure(System(structure, system.maker))).is_known:
            return other
    return found


def _has_mirrors(project: Project, diagram: str) -> bool:
    return any(type(block) is Mirror for one in reached(project, [diagram]).values() for block in one.blocks.values())


class FirstFailure:
    """The system is split into independent modules in series, whose reliabilities multiply.

    Repair makes no difference to a single unit, or to a module that has none. A module of exponential laws is the
    Markov chain of its up states. The others get Vesely's approximation, if all in them is repaired.
    """

    def __init__(self, system: System) -> None:
        self._system = system
        self._chains: list[tuple[Survival, int]] = []
        self._plain: System | None = None if system.is_repairable else system
        self._rest: System | None = None
        self.is_defined = not (system.repaired_together or system.parts_that(lambda unit: not unit.has_reliability))
        if system.is_repairable and self.is_defined:
            self._split()

    def _split(self) -> None:
        system, structure = self._system, self._system.structure
        plain: Counter[int] = Counter()
        rest: Counter[int] = Counter()
        counts, room = up_states(system), MOST_IN_ALL
        is_repaired = _repaired(system)
        for index, copies in sorted(in_series(structure).items(), key=lambda item: counts[item[0]]):
            step = structure.steps[index]
            unit = one if isinstance(step, str) and isinstance(one := system.components[step], Unit) else None
            if unit and unit.renewal:
                self._chains.append((unit.until_first_stop, copies))
            elif unit or not is_repaired[index]:
                plain[index] = copies
            elif counts[index] <= min(MOST_UP_STATES, room) and (survival := self._chain(index)):
                self._chains.append((survival, copies))
                room -= int(counts[index])
            else:
                rest[index] = copies
        self._plain, self._rest = (
            System(structure.series_of(some), system.maker) if some else None for some in (plain, rest)
        )

    def _chain(self, index: int) -> Survival | None:
        system = self._system
        module = System(Structure.under(index, system.structure.steps, system.structure.leaves), system.maker)
        return first_passage(states, MOST_UP_STATES, system.progress) if (states := module.states(True)) else None

    @cached_property
    def _vesely(self) -> Vesely | None:
        if self._rest and self._rest.has_availability and not self.unrepaired_parts:
            with suppress(Unresolved):
                return Vesely(self._rest)
        return None

    @cached_property
    def is_known(self) -> bool:
        """A shock that is not exponential has no law of its own once its units are renewed."""
        shocks = self._system.shocks.shocks.values() if self._system.shocks else ()
        has_laws = all(self._system.maker.shock(cause).failure_rate is not None for cause in shocks)
        return self.is_defined and has_laws and (self._rest is None or self._vesely is not None)

    @property
    def is_approximate(self) -> bool:
        return self._rest is not None and self.is_known

    @property
    def is_exact(self) -> bool:
        return self._rest is None and self.is_known

    @property
    def inexact_parts(self) -> Sequence[str]:
        """Those of the modules that have no exact method."""
        return list(self._rest.units) if self._rest else []

    @property
    def unrepaired_parts(self) -> Sequence[str]:
        """Those among them that rule out the approximation."""
        return self._rest.parts_that(lambda unit: unit.fails_for_good or not unit.is_repairable) if self._rest else []

    def reliability(self, times: Floats) -> Chances:
        if not self.is_known:
            return unknown(times)
        if self._plain and not (self._chains or self._rest):
            return self._plain.reliability(times)
        logs = [self._plain.reliability(times).log_success()] if self._plain else []
        logs += [self._vesely.log_reliability(times)] if self._vesely else []
        with np.errstate(over="ignore"):
            for survival, copies in self._chains:
                self._system.progress(None, "Solving the Markov chain")
                logs.append(copies * survival(times).log_success())
            return from_log_success(np.sum(logs, axis=0))

    def mean(self) -> float:
        """The mean time to the first failure, MTTFF = ∫ R dt."""
        if not (self.is_known and self._system.has_lifetime):
            return math.nan
        least_held = self._plain.least_held if self._plain else 1e-290
        has_corners = self._system.parts_that(lambda unit: bool(unit.renewal or unit.calendars))
        try:
            return mean_life(self.reliability, least_held, 1e-6 if self._rest or has_corners else 1e-9)
        except StandfastError:  # thousands of renewals or tests, each a corner of the curve
            return math.nan


def in_series(structure: Structure) -> Counter[int]:
    """The steps that are in series at the top and are no series themselves, with their copies.

    A shock among them brings the system down at once, so until then its units fail on their own only.
    """
    found = Counter([len(structure.steps) - 1])
    for index in reversed(range(len(structure.steps))):
        if index in found and isinstance(step := structure.steps[index], Vote) and step.required == sum(step.copies):
            times = found.pop(index)
            found.update({member: times * copies for member, copies in zip(step.members, step.copies, strict=True)})
    return found


def _repaired(system: System) -> list[bool]:
    """For each step, whether anything in it is repaired."""
    found: list[bool] = []
    for step in system.structure.steps:
        found.append(
            system.components[step].is_repairable if isinstance(step, str) else any(found[i] for i in step.members)
        )
    return found
