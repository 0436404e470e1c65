"""The figures of the live results and of the report's summary, as text."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.base.text import writing
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import bill_of_parts, usage
from standfast.reliability.rbd.analysis.outages import DOWNTIME, MTBF, OUTAGES, sil_text
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.components.component import unknown
from standfast.reliability.rbd.evaluation.answers import Answer, Figure
from standfast.reliability.rbd.evaluation.lives import FirstOutage
from standfast.reliability.rbd.studies import marking
from standfast.reliability.rbd.studies.periods import OutageFigures

PENDING = "…"
ABOUT = "≈ "


class LiveFigure(NamedTuple):
    """A simulated one has its 95% `interval`, the `margin` to show beside it, and the `limits` in words."""

    label: str
    text: str
    value: float
    unit: str = ""
    is_minor: bool = False
    interval: tuple[float, float] | None = None
    margin: str = ""
    limits: str = ""

    @property
    def in_full(self) -> str:
        return f"{self.text} {self.margin}".strip()

    def pending(self) -> "LiveFigure":
        return self._replace(text=PENDING)


def _live(label: str, figure: Figure, write: Callable[[float, int], str], digits: int, unit: str = "") -> LiveFigure:
    """`write` gives a number's text with so many digits."""
    if math.isnan(figure.value):
        return LiveFigure(label, writing.MISSING, figure.value, unit)
    if figure.interval is None:
        return LiveFigure(label, write(figure.value, digits), figure.value, unit)
    limits = " to ".join(write(limit, 3) for limit in figure.interval)
    text = ABOUT + write(figure.value, 3)
    return LiveFigure(label, text, figure.value, unit, False, figure.interval, marking.margin(figure), limits)


def chance(label: str, up: Figure, down: Figure, notation: writing.Notation = "probability") -> LiveFigure:
    if down.interval is None:
        return LiveFigure(label, writing.availability(up.value, down.value, notation=notation), up.value)
    low, high = down.interval
    text, worst, best = (writing.availability(1 - gap, gap, 3, notation) for gap in (down.value, high, low))
    half = marking.half_width(down)
    margin = f"± {writing.number(half, 1)}"
    if notation == "percent":
        margin = f"± {writing.number(100 * half, 1)}%"
    elif notation == "nines" and low:
        margin = f"± {writing.number(math.log10(high / low) / 2, 1)}"
    if down.is_bound:
        margin = marking.margin(down)
    return LiveFigure(label, ABOUT + text, up.value, "", False, up.interval, margin, f"{worst} to {best}")


def pfd(down: Figure) -> LiveFigure:
    found = _live("PFDavg", down, writing.number, 3)
    return found._replace(text=f"{found.text} ({sil_text(down.value)})")


def duration(label: str, time: Figure, unit: str) -> LiveFigure:
    return _live(label, time, lambda value, digits: f"{writing.grouped(writing.number(value, digits))} {unit}", 5, unit)


def of_outages(found: OutageFigures, unit: str) -> dict[str, LiveFigure]:
    downtime = _live(DOWNTIME.label, found.down, lambda down, _: writing.downtime(down), 3, DOWNTIME.unit)
    return {
        "downtime": downtime._replace(value=found.hours_a_year.value, interval=found.hours_a_year.interval),
        "outages": _live(OUTAGES.label, found.a_year(unit), writing.number, 3),
        "mtbf": duration(MTBF, found.mtbf, unit),
    }


def _lasting(label: str, chances: Chances, failure: Figure) -> LiveFigure:
    down = failure.at_most_one()
    return chance(label, down.complement() if down.interval else Figure(float(chances.success[-1])), down)


def _mission_words(project: Project) -> str:
    return f"{writing.number(project.mission)} {project.time_unit}"


def of_life(project: Project, life: Answer[System], reliability: Chances) -> dict[str, LiveFigure]:
    """The `reliability` that was found ends at the mission time."""
    end = np.array([project.mission])
    failure = Figure(float(reliability.failure[-1]))
    if not life.is_exact:
        failure = life.figure(lambda system: float(system.reliability(end).failure[0]))
    return {
        "reliability": _lasting(f"Reliability at {_mission_words(project)}", reliability, failure),
        "mttf": duration("MTTF", life.figure(lambda system: system.mttf()), project.time_unit),
    }


def of_first_outage(project: Project, first: Answer[FirstOutage] | None) -> dict[str, LiveFigure]:
    end: Floats = np.array([project.mission])
    chances, failure, mean = unknown(end), Figure(math.nan), Figure(math.nan)
    if first:
        chances = first.found.reliability(end)
        failure, mean = first.figures(lambda found: np.array([found.reliability(end).failure[0], found.mean]))
    figures = {
        "reliability_with_repair": _lasting(f"No outage in {_mission_words(project)}", chances, failure),
        "mttff": duration("MTTFF", mean, project.time_unit),
    }
    for key, figure in figures.items() if first and first.found.is_approximate else ():
        if figure.text != writing.MISSING:
            figures[key] = figure._replace(text=ABOUT + figure.text.removeprefix(ABOUT), margin="", limits="")
    return figures


def of_resources(project: Project, diagram: str, most: int) -> dict[str, LiveFigure]:
    found, bill = {}, bill_of_parts(project, diagram)
    for resource in project.resources_cost_first[:most]:
        amount = float(usage(project, bill, resource))
        unit = project.currency if resource == project.price else ""
        text = f"{writing.grouped(writing.number(amount, 12))} {unit}".strip()
        label = writing.heading(resource)
        if any(project.parts[part].is_placeholder_amount(resource) for part in bill):
            label += " (placeholder)"
        found[f"resource {resource}"] = LiveFigure(label, text, amount, unit)
    return found
