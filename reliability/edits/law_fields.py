"""A law of time that stands alone, as a study's input, as text fields."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from standfast.reliability.lifetimes.laws import ALL_LAWS, Law, starting_law
from standfast.reliability.project.part import law_of_time
from standfast.reliability.text import reading, writing

Data = Mapping[str, Any]


class LawField(NamedTuple):
    """`read` gives None where the field does not apply to the law. Both work on the law as it is saved."""

    label: str
    read: Callable[[Data], str | None]
    write: Callable[[Data, str], Data]
    options: tuple[str, ...] = ()


def law_fields(unit: str, models: Mapping[str, str]) -> list[LawField]:
    """`models` gives the label of each law on offer. Changing the law keeps the mean, if that is finite."""
    by_label = {label: ALL_LAWS[model] for model, label in models.items()}

    def with_model(data: Data, label: str) -> Data:
        mean = law_of_time(data).mean_time
        return _saved(starting_law(by_label[label]).with_mean(mean if math.isfinite(mean) else 10_000))

    def parameter(key: str, label: str) -> LawField:
        return LawField(
            label,
            lambda data: writing.number(data[key], 10) if key in data else None,
            lambda data, text: _saved(law_of_time({**data, key: reading.read_number(text)})),
        )

    return [
        LawField("Life law", lambda data: law_of_time(data).label, with_model, tuple(by_label)),
        *map(parameter, ("shape", "scale", "mu", "sigma"), ("Shape", f"Scale ({unit})", "μ", "σ")),
        LawField(
            f"Mean ({unit})",
            lambda data: writing.number(law_of_time(data).mean_time, 10),
            lambda data, text: _saved(law_of_time(data).with_mean(reading.read_mean_time(text, unit))),
        ),
    ]


def _saved(law: Law) -> Data:
    return law.model_dump(exclude_none=True)
