"""The models that a fit can be asked for."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, get_args

from standfast.reliability.base.marks import StretchedBy
from standfast.reliability.base.record import Name, Number
from standfast.reliability.distributions.catalogue import LAWS, law_of_time
from standfast.reliability.distributions.classical import Kumaraswamy
from standfast.reliability.distributions.law import Law
from standfast.reliability.distributions.weibull_modes import LimitedFailure
from standfast.reliability.project.model import Project
from standfast.reliability.studies.inputs import Refers

Model = Literal[
    "exponential",
    "weibull",
    "lognormal",
    "gamma",
    "weibull_with_location",
    "mixed_weibull",
    "competing_weibull",
    "limited_failure",
    "truncated_normal",
    "loglogistic",
    "inverse_gaussian",
    "rayleigh",
    "pareto",
    "burr",
    "kumaraswamy",
    "log_gamma",
    "glfr",
    "odd_weibull",
    "cosh_odd_weibull",
    "frailty",
]
_KINDS: dict[str, type[Law]] = {**LAWS, "limited_failure": LimitedFailure}
LABELS: dict[str, str] = {
    model: _KINDS[model].label if model in _KINDS else "Weibull with location" for model in get_args(Model)
}


def template(model: str, frailty: Law | None = None) -> Law:
    """A law of the model's kind. A `frailty` says which of those is meant."""
    if model == "frailty" and frailty:
        return frailty
    return _KINDS[model].usual() if model in _KINDS else LAWS["weibull"].usual().but(location=1)


def parameters_in(project: Project, inputs: Mapping[str, Any]) -> list[str]:
    """The parameters of the law that a study's saved inputs name."""
    if inputs.get("life"):
        return list(law_of_time(inputs["life"]).parameters)
    model, frailty = inputs.get("model"), inputs.get("frailty")
    return list(template(model, frailty and law_of_time(frailty)).parameters) if model in LABELS else []


ParameterName = Annotated[Name, Refers("parameter", parameters_in)]


def _held_stretched(held: Mapping[str, float], factor: float, inputs: Any, project: Project) -> dict[str, float]:
    if inputs.model not in LABELS:
        return dict(held)
    law = template(inputs.model, inputs.frailty)
    if isinstance(law, Kumaraswamy):  # unless it is held, its upper bound is 1 of the unit
        held = {"upper": 1.0, **held}
    declared = law.parameters
    return {key: float(declared[key].stretched(x, factor)) if key in declared else x for key, x in held.items()}


HeldParameters = Annotated[dict[ParameterName, Number], StretchedBy(_held_stretched)]
"""Values for some parameters of the `model`, perhaps a `frailty`, that a study's other inputs name."""
