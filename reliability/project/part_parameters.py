"""The single numbers of a part that a sensitivity study can vary."""

import math
from typing import Annotated, Any, Literal

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.marks import StretchedBy
from standfast.reliability.base.record import Number
from standfast.reliability.base.text import writing
from standfast.reliability.distributions.fixed import Fixed
from standfast.reliability.distributions.law import Law
from standfast.reliability.project.model import Project
from standfast.reliability.project.part import Part

Parameter = Literal[
    "mtbf", "mttr", "delay", "test_interval", "renewal_age", "shape", "scale", "mu", "sigma", "failure_probability"
]

PARAMETERS: dict[Parameter, str] = {
    "mtbf": "MTBF",
    "mttr": "MTTR",
    "delay": "Mean delay",
    "test_interval": "Test interval",
    "renewal_age": "Renewal age",
    "shape": "Shape",
    "scale": "Scale",
    "mu": "Mu",
    "sigma": "Sigma",
    "failure_probability": "Failure probability",
}
MEANS: dict[Parameter, str] = {"mtbf": "life", "mttr": "repair", "delay": "delay"}
"""The parameters that are the mean of a law, with that law's field."""

_NESTED: dict[Parameter, tuple[str, str]] = {
    "test_interval": ("test", "interval"),
    "renewal_age": ("preventive", "age"),
}
TIMES = (*MEANS, *_NESTED)


def present(part: Part, parameter: Parameter) -> float | None:
    """None if the part has no such parameter."""
    if parameter in MEANS:
        law = getattr(part, MEANS[parameter])
        return law.mean_time if isinstance(law, Law) and math.isfinite(law.mean_time) else None
    if parameter in _NESTED:
        return getattr(getattr(part, _NESTED[parameter][0]), _NESTED[parameter][1], None)
    if isinstance(part.life, Fixed):
        return part.life.probabilities[1] if parameter == "failure_probability" else None
    return next((x for key, x in part.life.values.items() if key in (parameter, f"base.{parameter}")), None)


def highest(part: Part, parameter: Parameter) -> float:
    """The most that a time may be."""
    return (parameter == "test_interval" and part.test and part.test.full_interval) or math.inf


def varied(part: Part, parameter: Parameter, value: float) -> Part:
    """The part with another value of a parameter that it has."""
    if parameter in MEANS:
        if value <= 0:
            raise StandfastError(f"a mean time must be more than 0, not {writing.editable(value)}")
        return part.but(**{MEANS[parameter]: getattr(part, MEANS[parameter]).with_mean(value)})
    if parameter in _NESTED:
        record, field = _NESTED[parameter]
        return part.but(**{record: getattr(part, record).but(**{field: value})})
    if isinstance(part.life, Law):
        key = parameter if parameter in part.life.values else f"base.{parameter}"
        return part.but(life=part.life.with_values({key: value}))
    return part.but(life=Fixed.checked({"unavailability" if part.repairable else "unreliability": value}))


def _stretched(value: float, factor: float, inputs: Any, project: Project) -> float:
    if inputs.parameter in TIMES:
        return value * factor
    part = project.parts.get(inputs.part)
    declared = part.life.parameters if part and isinstance(part.life, Law) else {}
    parameter = declared.get(inputs.parameter) or declared.get(f"base.{inputs.parameter}")
    return float(parameter.stretched(value, factor)) if parameter else value


ParameterValue = Annotated[Number, StretchedBy(_stretched)]
"""A value of the `parameter` of the `part` that a study's other inputs name."""
