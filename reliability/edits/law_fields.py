"""A law of time as text fields, for a part and for a study's input alike."""

import math
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from standfast.reliability.base.errors import StandfastError, unknown
from standfast.reliability.base.text import reading, writing
from standfast.reliability.distributions.catalogue import LAWS
from standfast.reliability.distributions.constant import Constant
from standfast.reliability.distributions.frailty import FORMS, Frailty
from standfast.reliability.distributions.law import Law
from standfast.reliability.distributions.models import COMMON, FACTORS, PLAIN_LAWS
from standfast.reliability.distributions.standard import Exponential
from standfast.reliability.edits import held_mean

SEPARATOR = "\0"
"""Among options, a line between two groups."""

SLOTS = {"form": True, "base": True, **dict.fromkeys("1234", False), "factor": True, "V1": False, "V2": False}
"""The rows that a form keeps for the details of any law, and whether each is a choice."""


class LawField(NamedTuple):
    label: str
    help: str
    text: str
    write: Callable[[str], Law]
    options: tuple[str, ...] = ()
    sets_size: bool = False


def labels(models: Mapping[str, type[Law]], *others: str) -> tuple[str, ...]:
    """The common laws, the rest, and any `others`. Those come last, so that stepping among laws never passes them."""
    common = [kind for model, kind in models.items() if model in COMMON or kind is Constant]
    rest = [kind.label for kind in models.values() if kind not in common]
    return *(kind.label for kind in common), SEPARATOR, *rest, *([SEPARATOR, *others] if others else [])


def kind_of_law(text: str, models: Mapping[str, type[Law]] = LAWS) -> type[Law]:
    """The kind that has this label or this name in files."""
    for model, kind in models.items():
        if text.strip().casefold() in (model, model.replace("_", " "), kind.label.casefold()):
            return kind
    raise StandfastError(unknown("law", text, [kind.label for kind in models.values()]))


def as_kind(law: Law | None, text: str, models: Mapping[str, type[Law]] = LAWS) -> Law:
    """A law of another kind with the same mean, or median if there is none. A frailty is built on the law itself."""
    kind = kind_of_law(text, models)
    if law is None:
        return kind.usual().with_mean(10_000)
    if type(law) is kind:
        return law
    if isinstance(law, Constant):
        law = Exponential(mean=law.value)
    base = law.base if isinstance(law, Frailty) else law
    new = Frailty.usual().but(base=law) if kind is Frailty else base if type(base) is kind else kind.usual()
    return new.with_mean(law.typical_time) if math.isfinite(new.mean_time) else new


def has_details(law: Law) -> bool:
    """Whether there is more to a law than its mean."""
    return not isinstance(law, Exponential | Constant)


def detail_fields(law: Law, unit: str, holds_scale: bool = False) -> dict[str, LawField]:
    """The fields of a law's parameters, by slot. Forms show the mean anyway.

    Another shape keeps the mean, unless the scale was typed. `holds_scale` says that it is known to have been.
    """
    if not has_details(law):
        return {}
    keys = [key for key in law.parameters if key != "mean"]
    slots = dict(zip("1234", (key for key in keys if not key.startswith("factor.")), strict=False))
    slots |= zip(("V1", "V2"), (key for key in keys if key.startswith("factor.")), strict=False)
    fields = {slot: _parameter_field(law, key, unit, holds_scale) for slot, key in slots.items()}
    return fields | _frailty_fields(law) if isinstance(law, Frailty) else fields


def parameters_text(law: Law) -> str:
    """All that a law has besides its kind, for one cell: "shape 2; scale 30". Empty if its mean says it all."""
    flat = _flat(law.saved) if has_details(law) else {}
    pairs = ((key, x if isinstance(x, str) else writing.editable(x)) for key, x in flat.items() if key != "model")
    return "; ".join(map(" ".join, pairs))


def _flat(saved: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in saved.items():
        flat |= _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return flat


def with_parameters(law: Law, text: str, mean: float | None, is_new: bool) -> Law:
    """A law with the parameters of a cell, and this `mean` if one is given.

    The mean, or else the law's present one, stands in for a scale that is left out. Nothing else may be left out
    of a law that `is_new`, since it would be made up.
    """
    given: dict[str, Any] = {}
    for pair in filter(str.strip, text.split(";")):
        if not (found := re.fullmatch(r"\s*([A-Za-z_.]+(?:_\d)?)[\s=:]+(\S.*?)\s*", pair)):
            raise StandfastError(f'"{pair.strip()[:40]}" is not a name and a value, as in "shape 2; scale 30"')
        key, value = found[1].lower(), found[2]
        given[key] = value if key.endswith(("model", "form")) else reading.read_number(value)
    law = law.with_mean(mean) if mean else law
    needed = () if isinstance(law, Frailty) else (key for key in law.values if law.parameters[key].usual is not None)
    left = {key: law.values[key] for key in needed if key not in given}
    timed = [key for key in left if law.parameters[key].is_timed]
    if is_new and (lacking := [key for key in left if key not in timed[:1]]):
        raise StandfastError(f"a {law.label} law needs its {lacking[0]} as well")
    saved: dict[str, Any] = {}
    for key, value in (left | given).items():
        outer, _, inner = key.partition(".")
        if inner and not isinstance(saved.setdefault(outer, {}), dict):
            raise StandfastError(unknown("parameter", key, law.parameters))
        saved[outer] = {**saved[outer], inner: value} if inner else value
    try:
        new = law.checked(saved)
    except StandfastError as error:
        raise StandfastError(" ".join([*error.place[-1:], error.cause])) from None
    if timed and not any(parameter.is_timed for key, parameter in law.parameters.items() if key in given):
        return new.with_mean(law.mean_time)
    if mean is None and not is_new and held_mean.is_left_over_scale(law, new):
        return held_mean.reshaped(law, new)
    if mean is None or math.isclose(mean, new.mean_time):
        return new
    if not math.isclose(mean, new.mean_time, rel_tol=0.02):
        raise StandfastError(f"these give a mean of {writing.number(new.mean_time)}, not {writing.number(mean)}")
    return new.with_mean(mean)


def _parameter_field(law: Law, key: str, unit: str, holds_scale: bool) -> LawField:
    parameter, value = law.parameters[key], law.values.get(key)

    def write(text: str) -> Law:
        is_cleared = not text and parameter.usual is None
        return held_mean.with_parameter(law, key, None if is_cleared else reading.read_number(text), holds_scale)

    text = "" if value is None else writing.number(value, 10)
    return LawField(parameter.heading(unit), parameter.help, text, write, sets_size=held_mean.sets_size(law, key))


def _frailty_fields(law: Frailty) -> dict[str, LawField]:
    def with_form(text: str) -> Law:
        """An added V is a rate, so it is set beside the base law's own."""
        form = next(key for key, label in FORMS.items() if label == text)
        turn = (law.form == "additive") - (form == "additive")
        return held_mean.reshaped(law, law.but(form=form, factor=law.factor.stretched(law.base.median**turn)))

    def with_law(role: str, text: str) -> Law:
        return held_mean.reshaped(law, law.but(**{role: as_kind(getattr(law, role), text)}))

    factors = tuple(kind.label for kind in FACTORS.values())
    return {
        "form": LawField(
            "V acts as",
            "V is a hidden factor that differs between units.",
            FORMS[law.form],
            with_form,
            tuple(FORMS.values()),
        ),
        "base": LawField(
            "Base law", "The life without frailty.", law.base.label, partial(with_law, "base"), labels(PLAIN_LAWS)
        ),
        "factor": LawField(
            "Law of V", "How V varies between units.", law.factor.label, partial(with_law, "factor"), factors
        ),
    }
