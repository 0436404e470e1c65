"""The study "sweep": a figure of the system as one parameter of a part varies."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.errors import StandfastError, within
from standfast.reliability.base.periods import LONG_RUN, FromNew, Period, instant_or_long_run
from standfast.reliability.base.progress import Cancelled, Progress, for_at_most
from standfast.reliability.base.record import Flag, Number, Record, Whole
from standfast.reliability.base.text import writing
from standfast.reliability.base.time_units import HOURS_IN
from standfast.reliability.project import features
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.model import Project
from standfast.reliability.project.part import Part
from standfast.reliability.project.part_parameters import (
    PARAMETERS,
    TIMES,
    Parameter,
    ParameterValue,
    highest,
    present,
    varied,
)
from standfast.reliability.rbd.analysis.blocks import telling_time
from standfast.reliability.rbd.analysis.outages import DOWNTIME, MTBF, OUTAGES
from standfast.reliability.rbd.analysis.precision import basis, numerical_figures
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.analysis.transient import digits_held
from standfast.reliability.rbd.components.parts import unit_of
from standfast.reliability.rbd.evaluation.answers import Answer, Figure
from standfast.reliability.rbd.evaluation.availability import Availability
from standfast.reliability.rbd.evaluation.evaluate import evaluate
from standfast.reliability.rbd.evaluation.lives import Life, Reliability
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.sampling import MINOR, USUAL, Effort
from standfast.reliability.rbd.studies import marking
from standfast.reliability.rbd.studies.periods import plain_figures
from standfast.reliability.rbd.studies.tornado import Tornado
from standfast.reliability.studies import literature
from standfast.reliability.studies.declaration import Study
from standfast.reliability.studies.inputs import DiagramName, Labels, PartName, Time
from standfast.reliability.studies.result import Plot, Quantity, Result, Series, Table

Swept = Literal[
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
_FIGURES: dict[Swept, str] = {
    "downtime_per_year": DOWNTIME.label,
    "outages_per_year": OUTAGES.label,
    "mtbf": MTBF,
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
    start: ParameterValue = Field(title="From", description="The first value.")
    stop: ParameterValue = Field(title="To", description="The last value.")
    points: Annotated[Whole, Field(ge=2, le=1000)] = Field(21, title="Points", description="How many values to try.")
    log: Flag = Field(False, title="Log scale", description="Space the values on a log scale.")
    figure: Annotated[Swept, Labels(tuple(_FIGURES.values()))] = Field(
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
    figure: Swept = "unreliability" if all(unit.has_reliability for unit in units.values()) else "unavailability"
    time: float | None = project.mission
    with suppress(StandfastError, Cancelled):
        model = Model(project, diagram, for_at_most(_SECONDS_TO_CHOOSE))
        if _has_downtime(model):
            figure, time = "downtime_per_year", telling_time(hierarchy)
        for swing in _tornado(model, figure, time, 2).swings[:1]:
            part, parameter = swing.part, swing.parameter
    inputs = {"diagram": diagram, "part": part, **_range(project.parts[part], parameter)}
    return {**inputs, "figure": figure, "time": time, "factor": 2}


def _follow(project: Project, inputs: Mapping[str, Any], key: str) -> dict[str, Any]:
    if key in ("part", "parameter") and (part := project.parts.get(inputs["part"])):
        wanted: Parameter = inputs.get("parameter", "mtbf")
        return _range(part, wanted) if key == "part" or present(part, wanted) is not None else {}
    needs_time = key == "figure" and str(inputs[key]).endswith("reliability") and inputs.get("time") is None
    return {"time": project.mission} if needs_time else {}


def _has_downtime(model: Model) -> bool:
    return model.hardware.is_repairable and not model.hardware.repaired_together


class _Point(NamedTuple):
    """A `figure`, its `complement` if it is a probability, and the `answer` that they come from."""

    figure: Figure
    complement: float
    answer: Answer[Any]


def _point(model: Model, figure: Swept, time: float | None, effort: Effort = USUAL) -> _Point:
    if figure == "mttf":
        life = evaluate(model, Life(), effort)
        return _Point(life.figure(lambda found: found.mttf()), math.nan, life)
    answer: Answer[Any]
    if figure.endswith("reliability"):
        answer = evaluate(model, Reliability(time), effort)
        down = answer.headline.at_most_one()
        up = down.complement() if down.interval else Figure(float(answer.found.success[0]))
    else:
        period: Period = instant_or_long_run(time) if figure.endswith("availability") else LONG_RUN
        answer = evaluate(model, Availability(FromNew(time) if time and figure in _YEARLY else period), effort)
        found = plain_figures(answer)
        yearly = found.hours_a_year, found.a_year(model.project.time_unit), found.mtbf, found.frequency
        others = dict(zip((*_YEARLY, "failure_frequency"), yearly, strict=True))
        if figure in others:
            return _Point(others[figure], math.nan, answer)
        up, down = found.up, found.down
    return _Point(down, up.value, answer) if figure.startswith("un") else _Point(up, down.value, answer)


def _share_of(effort: Effort, points: int) -> Effort:
    """Many points together take about as long as three answers."""
    return effort._replace(seconds=min(3 * effort.seconds / points, effort.seconds))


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
    fixed = system.parts_that(lambda unit: not unit.has_lifetime)
    cause = (
        f"only a fixed probability is known for {writing.names(fixed)}" if fixed else "it cannot be computed precisely"
    )
    return StandfastError(f"the system has no such figure: {cause}", "figure")


def _run(project: Project, inputs: SweepInputs, progress: Progress) -> Result:
    part, figure = project.parts[inputs.part], inputs.figure
    _check(part, inputs)
    found: list[_Point] = []
    model = Model(project, inputs.diagram, lambda *_: progress(len(found) / inputs.points, "Sweeping"))
    with within("diagram"):
        drawn = model.hardware
    if inputs.part not in drawn.units:
        raise StandfastError(f'diagram "{inputs.diagram}" does not depend on "{inputs.part}"', "part")
    effort = _share_of(USUAL, inputs.points)
    with within("figure"):
        now = _point(model, figure, inputs.time, effort)
    if math.isnan(now.figure.value):
        raise _why_missing(drawn, inputs, project.time_unit)
    values = (np.geomspace if inputs.log else np.linspace)(inputs.start, inputs.stop, inputs.points)
    for value in values.tolist():
        progress(len(found) / len(values), "Sweeping")
        with within("part"):
            changed = model.with_part(inputs.part, varied(part, inputs.parameter, value))
            found.append(_point(changed, figure, inputs.time, effort))
    result = _result(model, inputs, values, found, now)
    if figure in _YEARLY and not drawn.is_repairable:
        warning = "Nothing is repaired, so this counts all the time after the one failure. Sweep the unreliability."
        result = replace(result, summary=f"{result.summary} {warning}")
    return _with_tornado(result, model, inputs, inputs.factor) if inputs.factor else result


def _tornado(model: Model, figure: Swept, time: float | None, factor: float) -> Tornado:
    effort = _share_of(MINOR._replace(seconds=USUAL.seconds / 2), 4 * max(len(model.hardware.units), 1))
    drawn = _point(model, figure, time, effort)

    def changed(other: Model) -> float:
        with suppress(StandfastError):  # the tornado names what it leaves out
            return _point(other, figure, time, effort).figure.value
        return math.nan

    is_exact_downtime = figure == "downtime_per_year" and time is None and drawn.answer.is_exact
    return Tornado(model, factor, drawn.figure, changed, is_exact_downtime)


def _with_tornado(result: Result, model: Model, inputs: SweepInputs, factor: float) -> Result:
    """It ranks by downtime if the system has one, and else by the swept figure."""
    figure, time = inputs.figure, inputs.time
    if figure != "downtime_per_year" and _has_downtime(model):
        figure, time = "downtime_per_year", telling_time(model.hierarchy)
    with within("factor"):
        tornado = _tornado(model, figure, time, factor)
    quantity = _quantity(figure, time, model.hardware, model.project.time_unit)
    notes = list(result.notes)
    if tornado.left_out:
        why = "a common cause ties it to another part, it would pass a limit, or the system then has no such figure"
        notes.append(f"Not in the tornado, as {why}: {writing.names(tornado.left_out)}.")
    if tornado.drawn.interval:
        notes.append(f"The tornado's figures are simulated, each to about {marking.margin(tornado.drawn)}.")
    return replace(
        result,
        summary=f"{result.summary} {tornado.sentence(quantity)}".strip(),
        tables=[*result.tables, tornado.table(quantity)],
        plots=lambda: [*result.plots(), *([tornado.plot(quantity)] if tornado.swings else [])],
        notes=notes,
    )


def _quantity(figure: Swept, time: float | None, drawn: System, unit: str) -> Quantity:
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


def _result(model: Model, inputs: SweepInputs, x: Floats, points: Sequence[_Point], now: _Point) -> Result:
    project, drawn, notes = model.project, model.hardware, list(model.notes)
    across, up, rest = _columns(inputs, drawn, project.time_unit)
    y, complement = np.array([(point.figure.value, point.complement) for point in points]).T
    columns = {across: x.tolist(), **marking.with_limits(up, [point.figure for point in points])}
    table = Table.of_columns("sweep", "Sweep", columns | {rest: complement.tolist()})
    is_availability = inputs.figure.endswith(("availability", *_YEARLY))
    means = [f"means over time, to about {digits_held(drawn)} digits"] * bool(inputs.time and inputs.figure in _YEARLY)
    if np.isnan(y).any():
        notes.append("No figure where the system never fails, or a tail is too heavy to average.")
    if is_availability and inputs.time is None and (worn := drawn.parts_that(lambda unit: unit.fails_for_good)):
        notes.append(f"The long run counts as failed what is never repaired: {writing.names(worn)}.")
    series = [Series("Swept", x, y, complement if up.complement else None)]
    if x.min() <= (as_drawn := present(project.parts[inputs.part], inputs.parameter) or 0) <= x.max():
        point = np.array([[as_drawn], [now.figure.value], [now.complement]])
        series.append(Series("As drawn", point[0], point[1], point[2] if up.complement else None, "marker"))
    if any(point.figure.interval for point in points):
        low, high = np.array([point.figure.interval or (point.figure.value,) * 2 for point in points]).T
        band = np.concatenate([x, x[-1:], x]), np.concatenate([low, [np.nan], high])
        series.append(Series("95% limits", *band, 1 - band[1] if up.complement else None, "limit"))
    known = y[np.isfinite(y)]
    log_y = bool(len(known) and known.min() > 0 and known.max() > 30 * known.min())

    def span(column: Quantity) -> str:
        first, last = (column.text(table.record(row)) for row in (0, -1))
        return f"goes from {first} to {last} {column.unit.replace('1/', 'per ', 1)}".strip()

    numerical = numerical_figures(drawn, over_time=is_availability and inputs.time is not None)
    answers = [point.answer for point in points if not point.answer.is_exact]
    roughest = max(answers, key=lambda answer: answer.headline.error, default=None)
    exact = basis(numerical, *means, *["MTTF"] * (inputs.figure == "mttf"))
    return Result(
        summary=f"{up.label} {span(up)} as the {across.label} {span(across)}.",
        basis=marking.basis({"each point": roughest}, exact),
        tables=[table],
        plots=lambda: [Plot(_FIGURES[inputs.figure], across.heading, up.heading, series, log_y, inputs.log)],
        notes=[*notes, *marking.notes(answers)],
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
    has_long_run=lambda inputs: inputs.time is None and not inputs.figure.endswith(("reliability", "mttf")),
    coverage=features.WITH_REPAIR.or_simulated(),
)
