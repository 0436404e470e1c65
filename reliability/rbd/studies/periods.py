"""The periods that a plant's figures are shown for, and the figures of a repaired plant over one."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.periods import FromNew
from standfast.reliability.base.text import writing
from standfast.reliability.base.time_units import HOURS_IN
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.analysis.outages import Outages
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.evaluation.answers import Answer, Figure, Found
from standfast.reliability.rbd.studies.marking import in_words

OVER_THE_LIFE = "Over the plant's life"


def life_of(project: Project) -> FromNew | None:
    return FromNew(project.plant_life) if project.plant_life else None


def life_words(project: Project) -> str:
    """Such as "the plant's life of 25 years"."""
    life = project.plant_life or 0.0
    years = life * HOURS_IN.get(project.time_unit, 0) / HOURS_IN["y"]
    if years >= 1 and abs(years - round(years)) < 1e-6:
        return f"the plant's life of {writing.counted(round(years), 'year')}"
    return f"the plant's life of {writing.number(life)} {project.time_unit}"


class OutageFigures(NamedTuple):
    """As `Outages`, each with its interval if it is simulated."""

    up: Figure
    down: Figure
    frequency: Figure
    mean_up_time: Figure
    mean_down_time: Figure

    @property
    def hours_a_year(self) -> Figure:
        return self.down.times(HOURS_IN["y"])

    def a_year(self, time_unit: str) -> Figure:
        return self.frequency.mapped(lambda frequency: Outages(0, 0, frequency).a_year(time_unit))

    @property
    def mtbf(self) -> Figure:
        return self.frequency.reciprocal() if self.frequency.value > 0 else Figure(math.nan)

    def sentence(self, time_unit: str) -> str:
        """Such as "0.999, or 8.76 h down a year in 2 outages; the MTBF is 4380 h, down time included"."""
        text = f"{writing.availability(self.up.value, self.down.value)}, or "
        text += f"{writing.downtime(self.down.value)} down a year{in_words(self.down)}"
        if (count := self.a_year(time_unit).value) > 0:
            outages = writing.number(count, 3)
            text += f" in {outages} outage" if outages == "1" else f" in {outages} outages"
        if self.mtbf.value > 0:
            text += f"; the MTBF is {writing.number(self.mtbf.value, 3 if self.mtbf.interval else 5)} {time_unit}"
            text += ", down time included"
        return text


UNKNOWN = OutageFigures(*[Figure(math.nan)] * 5)


def is_down_for_good(system: System, long_run: OutageFigures) -> bool:
    """Whether its long run says only that parts which are never repaired have failed."""
    return long_run.up.value == 0 and bool(system.parts_that(lambda unit: unit.fails_for_good))


def outage_figures(answer: Answer[Found], read: Callable[[Found], Outages]) -> OutageFigures:
    def numbers(found: Found) -> Floats:
        up, down, frequency = read(found)
        cycle = 1 / frequency if frequency > 0 else math.nan
        return np.array([down, frequency, up * cycle, down * cycle])

    down, frequency, up_time, down_time = answer.figures(numbers)
    down = down.at_most_one()
    up = down.complement() if down.interval else Figure(read(answer.found).up)
    return OutageFigures(up, down, frequency, up_time, down_time)


def plain_figures(answer: Answer[Outages]) -> OutageFigures:
    return outage_figures(answer, lambda found: found)
