"""A part: a kind of hardware, with its life, its repair and what a unit of it uses."""

import math
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, SerializeAsAny, ValidationInfo, model_validator

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.marks import InCapacityUnit, NamesItsFields, Time
from standfast.reliability.base.record import Amount, Name, Record, Remark
from standfast.reliability.distributions.catalogue import PART_LAWS
from standfast.reliability.distributions.fixed import Fixed
from standfast.reliability.distributions.law import Law
from standfast.reliability.distributions.models import law_among
from standfast.reliability.project.maintenance import Preventive, ProofTest

PLACEHOLDER_COST = 100.0

_PLACEHOLDER_NAMES = {"life": "MTBF", "repair": "MTTR", "cost": "cost"}
_LIVES: dict[str, type[Record]] = {**PART_LAWS, "fixed": Fixed}


def _life_law(data: object) -> object:
    return law_among(data, _LIVES)


def _duration_law(data: object, info: ValidationInfo) -> object:
    law = None if data is None else _life_law(data)
    if isinstance(law, Fixed):
        raise StandfastError(f"a {info.field_name} needs a law of time, not a fixed probability")
    if isinstance(law, Law) and not math.isfinite(law.mean_time):
        cause = "needs a law with a finite mean, and the tail of this one is too heavy"
        raise StandfastError(f"a {info.field_name} {cause}")
    return law


Duration = Annotated[SerializeAsAny[Law] | None, BeforeValidator(_duration_law)]


def _same_mean(old: object, new: object) -> bool:
    return isinstance(old, Law) and isinstance(new, Law) and math.isclose(old.mean_time, new.mean_time)


class Origin(Record):
    """The data that a life was fitted to. The `digest` tells whether they have changed since."""

    dataset: Name
    group: Name | None = None
    digest: Name | None = None


class Part(Record):
    """Only `rbd.components` knows what these fields mean for a system. Forms and reports go by their titles."""

    life: Annotated[SerializeAsAny[Law] | Fixed, BeforeValidator(_life_law)]
    repair: Duration = Field(default=None, title="Repair")
    delay: Duration = Field(
        default=None,
        title="Delay",
        description="From a failure until its repair starts, such as the wait for a spare. It needs no crew.",
    )
    test: Annotated[ProofTest | None, NamesItsFields] = Field(default=None, title="Proof test")
    preventive: Annotated[Preventive | None, NamesItsFields] = Field(default=None, title="Preventive renewal")
    repair_cost: Amount | None = Field(default=None, title="Repair cost", description="Of each repair.")
    lead_time: Time | None = Field(
        default=None,
        title="Lead time",
        description="To replace a spare taken from the shelf. It sets the stock, and adds nothing to a repair.",
    )
    capacity: Annotated[Amount | None, InCapacityUnit] = Field(
        default=None, title="Capacity", description="What one unit delivers, such as 50% or 400 MW. If empty, no limit."
    )
    resources: dict[Name, Amount] = {}
    fitted_to: Origin | None = None
    placeholders: tuple[Literal["life", "repair", "cost"], ...] = ()
    description: Remark | None = Field(default=None, title="Description", description="What it is, in words.")
    source: Remark | None = Field(
        default=None, title="Data source", description="Where its figures come from, such as a handbook or a vendor."
    )

    @model_validator(mode="after")
    def _repair_fits_life(self) -> Self:
        if self.repair and isinstance(self.life, Fixed) and not self.life.repairable:
            raise StandfastError(
                "a fixed reliability is for a unit that is not repaired; give a fixed availability or a lifetime law"
            )
        if self.delay and not self.repair:
            raise StandfastError("a delay is the wait for a repair, and this part has no repair time", "delay")
        return self

    @model_validator(mode="after")
    def _maintenance_fits_life(self) -> Self:
        for key, noun in (("test", "a proof test"), ("preventive", "a preventive renewal")):
            if getattr(self, key) and isinstance(self.life, Fixed):
                raise StandfastError(f"{noun} needs a lifetime law, and this part has a fixed probability", key)
        if self.test and self.preventive:
            cause = "no method covers a part that is both proof-tested and renewed at an age"
            raise StandfastError(f"{cause}; give its overhaul as the full test interval", "preventive")
        return self

    def but(self, **changes: object) -> Self:
        """Another life is no longer the fitted one, and another mean or cost no longer a placeholder."""
        forgotten = {"fitted_to": None} if changes.get("life", self.life) != self.life else {}
        changed = super().but(**forgotten | changes)
        if not self.placeholders:
            return changed
        same = {key: _same_mean(getattr(self, key), getattr(changed, key)) for key in ("life", "repair")}
        old, new = (list(part.resources.values()).count(PLACEHOLDER_COST) for part in (self, changed))
        kept = tuple(key for key in changed.placeholders if same.get(key, new >= old))  # the cost may be renamed
        return changed.model_copy(update={"placeholders": kept})

    @property
    def placeholder_text(self) -> str:
        """The figures that are made up, such as "MTBF and MTTR"."""
        *others, last = [_PLACEHOLDER_NAMES[key] for key in self.placeholders] or [""]
        return " and ".join(filter(None, [", ".join(others), last]))

    @property
    def has_placeholder_times(self) -> bool:
        return bool(set(self.placeholders) - {"cost"})

    def is_placeholder_amount(self, resource: str) -> bool:
        return "cost" in self.placeholders and self.resources.get(resource) == PLACEHOLDER_COST

    @property
    def repairable(self) -> bool:
        """What a test finds is repaired, at once if there is no repair time."""
        return self.life.repairable if isinstance(self.life, Fixed) else bool(self.repair or self.test)

    @property
    def is_tested(self) -> bool:
        return self.test is not None
