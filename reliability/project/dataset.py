"""Life data: what was seen of some units."""

from collections import Counter
from itertools import chain
from operator import attrgetter
from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.marks import Time
from standfast.reliability.base.record import Name, Number, Record, Whole, tag
from standfast.reliability.base.text import writing

MOST_ROWS = 1_000_000
STATUSES = {"failed": "Failed", "suspended": "Suspended", "found_failed": "Found failed"}

Covariate = Annotated[
    Annotated[Number, Tag(tag("number"))] | Annotated[Name, Tag(tag("word"))],
    Discriminator(lambda value: tag("word" if isinstance(value, str) else "number")),
]


class Observation(Record):
    """`count` units that failed at `time`, or between it and `until`; that still worked; or that had failed before.

    With an `entry`, they came under observation at that age, and any that failed earlier were never recorded.
    With a `state`, the time is that of a stay in it. With a `second_time`, the row is a pair of lives.
    """

    time: Time
    status: Literal["failed", "suspended", "found_failed"] = "failed"
    until: Time | None = None
    entry: Time | None = None
    count: Annotated[Whole, Field(ge=1, le=10**12)] = 1
    group: Name | None = None
    covariates: dict[Name, Covariate] = {}
    state: Name | None = None
    next_state: Name | None = None
    second_time: Time | None = None

    @model_validator(mode="after")
    def _interval_is_one(self) -> Self:
        if self.until is not None and (self.status != "failed" or self.until <= self.time):
            raise StandfastError('"until" is for a failure between "time" and a later time', "until")
        return self

    @model_validator(mode="after")
    def _enters_alive(self) -> Self:
        may_be_equal = self.status == "suspended" or self.until is not None
        if self.entry and (self.entry > self.time or (self.entry == self.time and not may_be_equal)):
            ages = (writing.editable(age) for age in (self.entry, self.time))
            raise StandfastError("the entry, at {}, must come before the time, {}".format(*ages), "entry")
        return self


class Dataset(Record):
    rows: Annotated[tuple[Observation, ...], Field(max_length=MOST_ROWS)] = ()

    @property
    def groups(self) -> list[str]:
        return [group for group in dict.fromkeys(map(attrgetter("group"), self.rows)) if group]

    @property
    def covariates(self) -> list[str]:
        return list(dict.fromkeys(chain.from_iterable(map(attrgetter("covariates"), self.rows))))

    @property
    def has_delayed_entry(self) -> bool:
        return any(map(attrgetter("entry"), self.rows))

    @property
    def extra_columns(self) -> list[str]:
        """The keys of states and of second times, if any row has them."""
        has_states, has_pairs = (any(map(attrgetter(key), self.rows)) for key in ("state", "second_time"))
        return ["state", "next_state"] * (has_states or any(map(attrgetter("next_state"), self.rows))) + [
            "second_time"
        ] * has_pairs

    @property
    def description(self) -> str:
        if extra := self.extra_columns:
            total, ended = sum(row.count for row in self.rows), sum(row.count for row in self.rows if row.next_state)
            return (
                f"{writing.counted(total, 'stay')} ({total - ended} unfinished)"
                if "state" in extra
                else writing.counted(total, "pair")
            )
        counts: Counter[str] = Counter()
        for row in self.rows:
            counts[row.status] += row.count
        kinds = ", ".join(f"{counts[status]} {label.lower()}" for status, label in STATUSES.items() if counts[status])
        late = sum(row.count for row in self.rows if row.entry)
        entries = f", {late} with delayed entry" * bool(late)
        return f"{writing.counted(counts.total(), 'unit')}{f' ({kinds})' * bool(kinds)}{entries}"
