"""The study "sweep": a figure of the system as one parameter of a part varies."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.errors import StandfastError, within
from standfast.reliability.base.periods import LONG_RUN, FromNew
from standfast.reliability.base.progress import Cancelled, Progress, for_at_most
from standfast.reliability.base.record import Flag, Number, Record, Whole
from standfast.reliability.base.text import writing
from standfast.reliability.base.time_units import HOURS_IN
from standfast.reliability.project import features
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.model import Project
from standfast.reliability.project.part import Part
from standfast.reliability.project.part_parameters import PARAMETERS, TIMES, Parameter, highest, present, varied
from standfast.reliability.rbd.analysis.blocks import Pair, telling_time
from standfast.reliability.rbd.studies.notes import refusal
from standfast.reliability.rbd.analysis.outages import DOWNTIME, OUTAGES, known_outages
from standfast.reliability.rbd.analysis.precision import basis, numerical_figures
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.studies.tornado import Tornado
from standfast.reliability.rbd.analysis.transient import digits_held
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.components.parts import unit_of
from standfast.reliability.rbd.structure.compiler import compile_diagram
from standfast.reliability.studies import literature
from standfast.reliability.studies.declaration import Study
from standfast.reliability.studies.inputs import DiagramName, Labels, PartName, Time
from standfast.reliability.studies.result import Plot, Quantity, Result, Series, Table

Figure = Literal[
    "downtime_per_year",
    "outages_per_year",
    "mtbf",
    "unavailability",
    "availability",
    "unreliability",
    "reliability",
    "mttf",
    "failure_frequency",
]

_YEARLY = ("downtime_per_year", "outages_per_year", "mtbf")
_SECONDS_TO_CHOOSE = 1
_FIGURES: dict[Figure, str] = {
    "downtime_per_year": DOWNTIME.label,
    "outages_per_year": OUTAGES.label,
    "mtbf": "MTBF",
    "unavailability": "Unavailability",
    "availability": "Availability",
    "unreliability": "Unreliability",
    "reliability": "Reliability",
    "mttf": "MTTF",
    "failure_frequency": "Failure frequency",
}


class SweepInputs(Record):
    diagram: DiagramName = Field(title="Diagram", description="The system to analyse.")
    part: PartName = Field(title="Part", description="All its units change together.")
    parameter: Annotated[Parameter, Labels(tuple(PARAMETERS.values()))] = Field(
        "mtbf", title="Parameter", description="A mean time keeps its law's shape."
    )
    start: Number = Field(title="From", description="The first value.")
    stop: Number = Field(title="To", description="The last value.")
    points: Annotated[Whole, Field(ge=2, le=1000)] = Field(21, title="Points", description="How many values to try.")
    log: Flag = Field(False, title="Log scale", description="Space the values on a log scale.")
    figure: Annotated[Figure, Labels(tuple(_FIGURES.values()))] = Field(
        "unavailability", title="Figure", description="Reliability and MTTF assume no repair."
    )
    time: Time | None = Field(
        None, title="At time", description="If empty, the long run. Downtime, outages and MTBF are means up to it."
    )
    factor: Annotated[Number, Field(gt=1, le=1000)] | None = Field(
        None,
        title="Tornado factor",
        description="Every MTBF, MTTR and interval is divided and multiplied by it in turn. If empty, no chart.",
    )


def _range(part: Part, wanted: Parameter) -> dict[str, Any]:
    """Some values around the present one, of the wanted parameter or else of one that the part has."""
    found = ((p, value) for p in (wanted, *PARAMETERS) if (value := present(part, p)) is not None)
    parameter, now = next(found, (wanted, 1.0))
    if parameter == "failure_probability":
        ends = (now / 10, min(10 * now, 1)) if now else (1e-4, 0.1)
    else:
        ends = (
            (now - 1, now + 1)
            if parameter == "mu"
            else (now / 2, 2 * now)
            if parameter in ("shape", "sigma")
            else (now / 5, 5 * now)
        )
    start, stop = (writing.round_number(end, 3) for end in ends)
    return {
        "parameter": parameter,
        "start": start,
        "stop": min(stop, highest(part, parameter)),
        "log": parameter not in ("mu", "shape", "sigma"),
    }


def _defaults(project: Project, diagram: str) -> dict[str, Any]:
    """The top of the tornado chart, if that is quick to find, and else the first part."""
    hierarchy = Hierarchy(project, diagram)
    units = {name: unit_of(project.parts[name]) for name in hierarchy.parts()}
    if not (part := next(iter(units or project.parts), None)):
        raise StandfastError("add a block first: a sweep varies a part")
    parameter: Parameter = "mtbf"
    figure: Figure = "unreliability" if all(unit.has_reliability for unit in units.values()) else "unavailability"
    time: float | None = project.mission
    with suppress(StandfastError, Cancelled):
        progress = for_at_most(_SECONDS_TO_CHOOSE)
        structure, _ = compile_diagram(project, diagram, progress=progress)
        system = System(structure, Components(project.parts, progress))
        if system.is_repairable and not refusal(system):
            figure, time = "downtime_per_year", telling_time(hierarchy)
        for swing in _tornado(project, system, figure, time, 2).swings[:1]:
            part, parameter = swing.part, swing.parameter
    inputs = {"diagram": diagram, "part": part, **_range(project.parts[part], parameter)}
    return {**inputs, "figure": figure, "time": time, "factor": 2}


def _follow(project: Project, inputs: Mapping[str, Any], key: str) -> dict[str, Any]:
    if key in ("part", "parameter") and (part := project.parts.get(inputs["part"])):
        wanted: Parameter = inputs.get("parameter", "mtbf")
        return _range(part, wanted) if key == "part" or present(part, wanted) is not None else {}
    needs_time = key == "figure" and str(inputs[key]).endswith("reliability") and inputs.get("time") is None
    return {"time": project.mission} if needs_time else {}


def _figure(system: System, figure: Figure, time: float | None, unit: str) -> Pair:
    """The figure, and for a probability its complement."""
    if figure in _YEARLY:
        found = known_outages(system, FromNew(time) if time else LONG_RUN)
        return (found.hours_a_year, found.a_year(unit), found.mtbf)[_YEARLY.index(figure)], math.nan
    if figure in ("mttf", "failure_frequency"):
        return system.mttf() if figure == "mttf" else system.cycle().frequency, math.nan
    chances = system.chances("reliability" if figure.endswith("reliability") else "availability", time)
    return (chances.swapped() if figure.startswith("un") else chances).at(0)


def _check(part: Part, inputs: SweepInputs) -> None:
    if present(part, inputs.parameter) is None:
        has = ", ".join(label for key, label in PARAMETERS.items() if present(part, key) is not None)
        raise StandfastError(f'"{inputs.part}" has no such parameter; it has {has}', "parameter")
    for key, value in (("start", inputs.start), ("stop", inputs.stop)):
        try:
            varied(part, inputs.parameter, value)
        except StandfastError as error:
            raise StandfastError(error.cause, key) from None
        if inputs.log and value <= 0:
            raise StandfastError("equal ratios need values above 0", key)
    if inputs.start == inputs.stop:
        raise StandfastError("must differ from the first value", "stop")


def _why_missing(system: System, inputs: SweepInputs, unit: str) -> StandfastError:
    if inputs.figure == "outages_per_year" and unit not in HOURS_IN:
        return StandfastError(f'a year has no known length in "{unit}"; choose the failure frequency', "figure")
    if inputs.figure.endswith("reliability") and inputs.time is None and system.has_lifetime:
        return StandfastError("reliability needs a time", "time")
    if not inputs.figure.endswith(("reliability", "mttf")) and (error := refusal(system)):
        return StandfastError(f"there is no exact availability: {error.cause}", "figure")
    fixed = system.parts_that(lambda unit: not unit.has_lifetime)
    cause = (
        f"only a fixed probability is known for {writing.names(fixed)}" if fixed else "it cannot be computed precisely"
    )
    return StandfastError(f"the system has no such figure: {cause}", "figure")


def _run(project: Project, inputs: SweepInputs, progress: Progress) -> Result:
    part, figure, unit = project.parts[inputs.part], inputs.figure, project.time_unit
    _check(part, inputs)
    found: list[Pair] = []
    with within("diagram"):
        structure, notes = compile_diagram(project, inputs.diagram, progress=progress)
        drawn = System(
            structure, Components(project.parts, lambda *_: progress(len(found) / inputs.points, "Sweeping"))
        )
    if inputs.part not in drawn.units:
        raise StandfastError(f'diagram "{inputs.diagram}" does not depend on "{inputs.part}"', "part")
    if math.isnan((now := _figure(drawn, figure, inputs.time, unit))[0]):
        raise _why_missing(drawn, inputs, unit)
    values = (np.geomspace if inputs.log else np.linspace)(inputs.start, inputs.stop, inputs.points)
    for value in values.tolist():
        progress(len(found) / len(values), "Sweeping")
        with within("part"):
            system = System(structure, drawn.maker.with_part(inputs.part, varied(part, inputs.parameter, value)))
            found.append(_figure(system, figure, inputs.time, unit))
    result = _result(project, inputs, drawn, np.column_stack([values, found]), now, notes)
    return _with_tornado(result, project, inputs, drawn, inputs.factor) if inputs.factor else result


def _tornado(project: Project, system: System, figure: Figure, time: float | None, factor: float) -> Tornado:
    if figure == "downtime_per_year" and time is None:
        return Tornado(project, system, factor, None)
    return Tornado(project, system, factor, lambda changed: _figure(changed, figure, time, project.time_unit)[0])


def _with_tornado(result: Result, project: Project, inputs: SweepInputs, drawn: System, factor: float) -> Result:
    """It ranks by downtime if the system has one, and else by the swept figure."""
    figure, time = inputs.figure, inputs.time
    if figure != "downtime_per_year" and drawn.is_repairable and not refusal(drawn):
        figure, time = "downtime_per_year", telling_time(Hierarchy(project, inputs.diagram))
    with within("factor"):
        tornado = _tornado(project, drawn, figure, time, factor)
    quantity = _quantity(figure, time, drawn, project.time_unit)
    why = "a common cause ties it to another part, it would pass a limit, or the system then has no such figure"
    return replace(
        result,
        summary=f"{result.summary} {tornado.sentence(quantity)}".strip(),
        tables=[*result.tables, tornado.table(quantity)],
        plots=lambda: [*result.plots(), *[tornado.plot(quantity)] * bool(tornado.swings)],
        notes=[
            *result.notes,
            *[f"Not in the tornado, as {why}: {writing.names(tornado.left_out)}."] * bool(tornado.left_out),
        ],
    )


def _quantity(figure: Figure, time: float | None, drawn: System, unit: str) -> Quantity:
    label, is_chance = _FIGURES[figure], figure.endswith("ability")
    if is_chance and drawn.parts_that(lambda unit: unit.has_lifetime):
        label += " in the long run" if time is None else f" at {writing.number(time)} {unit}"
    label += f" over the first {writing.number(time)} {unit}" if time and figure in _YEARLY else ""
    label += " without repair" * (drawn.is_repairable and figure.endswith(("reliability", "mttf")))
    units = {"downtime_per_year": DOWNTIME.unit, "mtbf": unit, "mttf": unit, "failure_frequency": f"1/{unit}"}
    digits = 4 if figure in _YEARLY else 6
    return Quantity("figure", label, units.get(figure, ""), "complement" if is_chance else None, digits)


def _columns(inputs: SweepInputs, drawn: System, unit: str) -> tuple[Quantity, Quantity, Quantity]:
    is_time = inputs.parameter in (*TIMES, "scale")
    return (
        Quantity("value", f"{PARAMETERS[inputs.parameter]} of {inputs.part}", unit * is_time),
        _quantity(inputs.figure, inputs.time, drawn, unit),
        Quantity("complement", "One minus the figure, if that is a probability", quiet=True),
    )


def _result(project: Project, inputs: SweepInputs, drawn: System, rows: Floats, now: Pair, notes: list[str]) -> Result:
    columns = across, up, _ = _columns(inputs, drawn, project.time_unit)
    table, (x, y, complement) = Table("sweep", "Sweep", columns, rows.tolist()), rows.T
    is_availability = inputs.figure.endswith(("availability", *_YEARLY))
    means = [f"means over time, to about {digits_held(drawn)} digits"] * bool(inputs.time and inputs.figure in _YEARLY)
    if np.isnan(y).any():
        notes.append("No figure where the precision was not reached, or where schedules have no common period.")
    if is_availability and inputs.time is None and (worn := drawn.parts_that(lambda unit: unit.fails_for_good)):
        notes.append(f"The long run counts as failed what is never repaired: {writing.names(worn)}.")
    series = [Series("Swept", x, y, complement if up.complement else None)]
    if x.min() <= (as_drawn := present(project.parts[inputs.part], inputs.parameter) or 0) <= x.max():
        point = np.array([[as_drawn], [now[0]], [now[1]]])
        series.append(Series("As drawn", point[0], point[1], point[2] if up.complement else None, "marker"))
    known = y[np.isfinite(y)]
    log_y = bool(len(known) and known.min() > 0 and known.max() > 30 * known.min())

    def span(column: Quantity) -> str:
        first, last = (column.text(table.record(row)) for row in (0, -1))
        return f"goes from {first} to {last} {column.unit.replace('1/', 'per ', 1)}".strip()

    numerical = numerical_figures(drawn, over_time=is_availability and inputs.time is not None)
    return Result(
        summary=f"{up.label} {span(up)} as the {across.label} {span(across)}.",
        basis=basis(numerical, *means, *["MTTF"] * (inputs.figure == "mttf")),
        tables=[table],
        plots=lambda: [Plot(_FIGURES[inputs.figure], across.heading, up.heading, series, log_y, inputs.log)],
        notes=notes,
    )


SWEEP = Study(
    kind="sweep",
    group="System",
    title="Sweep",
    question="Which figures of the parts matter most, and how does the system change with one?",
    method=(
        "The diagram is compiled once, and its figure is computed for each value of the parameter, by the methods of "
        "the study of reliability and availability. Shape, scale, mu and sigma are those of the part's life, and the "
        "failure probability is that of a fixed part. The tornado chart moves one figure of one part at a time, and "
        "ranks them by the change in downtime or, if nothing is repaired, in the swept figure."
    ),
    assumptions=literature.SYSTEMS,
    references=(literature.RAUSAND,),
    inputs=SweepInputs,
    defaults=_defaults,
    run=_run,
    follow=_follow,
    has_lives=lambda inputs: inputs.figure.endswith(("reliability", "mttf")),
    coverage=features.WITH_REPAIR,
)
