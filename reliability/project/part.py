"""A part: a kind of hardware, with its life, its repair and what a unit of it uses."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import BeforeValidator, SerializeAsAny, model_validator

from standfast.reliability.errors import StandfastError, unknown
from standfast.reliability.lifetimes.laws import ALL_LAWS, LAWS, Fixed, Law
from standfast.reliability.record import Amount, Name, Record


def _law_among(data: object, models: Mapping[str, type[Record]]) -> object:
    if isinstance(data, Law | Fixed):
        return data
    if not isinstance(data, dict) or "model" not in data:
        raise StandfastError(f'a law is an object with a "model": one of {", ".join(models)}')
    model = str(data["model"])
    if model not in models:
        is_known = model in ALL_LAWS or model == "fixed"
        cause = f'the model "{model}" cannot be used here' if is_known else unknown("model", model, models)
        raise StandfastError(f"{cause} (known: {', '.join(models)})")
    return models[model].checked(data)


def _law(data: object) -> object:
    return _law_among(data, {**LAWS, "fixed": Fixed})


def law_of_time(data: object, models: Mapping[str, type[Law]] = ALL_LAWS) -> Law:
    law = _law_among(data, models)
    assert isinstance(law, Law)
    return law


def _repair_law(data: object) -> object:
    law = None if data is None else _law(data)
    if isinstance(law, Fixed):
        raise StandfastError("a repair needs a law of time, not a fixed probability")
    return law


class Part(Record):
    life: Annotated[SerializeAsAny[Law] | Fixed, BeforeValidator(_law)]
    repair: Annotated[SerializeAsAny[Law] | None, BeforeValidator(_repair_law)] = None
    resources: dict[Name, Amount] = {}

    @model_validator(mode="after")
    def _repair_fits_life(self) -> Self:
        if self.repair and isinstance(self.life, Fixed) and not self.life.repairable:
            raise StandfastError(
                "a fixed reliability is for a unit that is not repaired; give a fixed availability or a lifetime law"
            )
        return self

    @property
    def repairable(self) -> bool:
        return self.life.repairable if isinstance(self.life, Fixed) else self.repair is not None
