"""A result as the project wants it shown: availability in its notation, and money in its currency."""

import re
from dataclasses import replace

from standfast.reliability.base.text import writing
from standfast.reliability.project.model import Project
from standfast.reliability.studies.design_names import with_repeats_named
from standfast.reliability.studies.result import Quantity, Result

_AVAILABILITY = re.compile(r"\bavailability", re.IGNORECASE)
_MONEY = re.compile(r"(^|_)(cost|price)(_rate|$)")


def in_style(result: Result, project: Project) -> Result:
    """Only what people read changes. The cells, and so JSON and spreadsheets, stay plain numbers."""
    result = with_repeats_named(result)
    (notation, currency), offer = project.style, result.offer

    def styled(quantity: Quantity) -> Quantity:
        if quantity.complement and _AVAILABILITY.search(quantity.label):
            return replace(quantity, notation=notation)
        is_money = quantity.is_money or _MONEY.search(quantity.key) or quantity.key == project.price
        if currency and is_money and (not quantity.unit or quantity.unit.startswith("1/")):
            return replace(quantity, unit=currency + quantity.unit[1:])
        return quantity

    summary = result.summary if result.summary in result.notes else writing.grouped(result.summary)
    return replace(
        result,
        summary=summary,
        offer=offer and (replace(offer, notation=notation) if _AVAILABILITY.search(offer.words[0]) else offer),
        values=[replace(value, quantity=styled(value.quantity)) for value in result.values],
        tables=[replace(table, columns=list(map(styled, table.columns))) for table in result.tables],
    )
