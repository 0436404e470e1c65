"""From a part to one of its units. This is the only module that turns a part's fields into behaviour."""

from fractions import Fraction

import numpy as np

from standfast.reliability.base.progress import Progress, silent
from standfast.reliability.distributions.fixed import Fixed, complement
from standfast.reliability.project.maintenance import ProofTest
from standfast.reliability.project.part import Part
from standfast.reliability.rbd.components.calendar import Calendar, as_typed
from standfast.reliability.rbd.components.renewed import RenewedUnit
from standfast.reliability.rbd.components.tested import TestedUnit
from standfast.reliability.rbd.components.unit import FixedUnit, Mode, TimedUnit, Unit


def unit_of(part: Part, name: str = "", progress: Progress = silent, stretch: Fraction = Fraction(1)) -> Unit:
    """The intervals and the offset of its tests are multiplied by `stretch`."""
    stages = [law for law in (part.delay, part.repair) if law]
    if isinstance(part.life, Fixed):
        return FixedUnit(part.life, sum(stage.mean_time for stage in stages), name)
    if part.test:
        return TestedUnit(part.life, stages, modes_of(part.test, stretch), name, progress)
    if part.preventive and part.life.survival(np.array([part.preventive.age])).success[0]:  # or none reaches the age
        return RenewedUnit(part.life, stages, part.preventive, name, progress)
    return TimedUnit(part.life, stages, name, progress)


def modes_of(test: ProofTest, stretch: Fraction = Fraction(1)) -> list[Mode]:
    first, interval, full = (stretch * as_typed(x) for x in (test.offset, test.interval, test.full_interval or 0))
    hidden = complement(test.detected)
    modes = [
        Mode("detected", test.detected),
        Mode("covered", hidden * test.coverage, Calendar(first, interval), interval),
        Mode("uncovered", hidden * complement(test.coverage), Calendar(first, full), interval),
    ]
    return [mode for mode in modes if mode.share]
