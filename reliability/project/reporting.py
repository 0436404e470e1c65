"""What a project aims at, and how its report is made."""

from typing import Annotated, Literal

from pydantic import Field

from standfast.reliability.base.marks import Time
from standfast.reliability.base.record import Amount, Probability, Record, Text

Paper = Literal["a4", "letter"]
SYSTEM, DATA, APPENDICES = "system", "data", "appendices"


def study_section(name: str) -> str:
    return f"study: {name}"


class Targets(Record):
    """For each diagram that is not part of another. PFDavg must not be above its target, and the others not below."""

    availability: Probability | None = Field(default=None, title="Availability")
    production_availability: Probability | None = Field(default=None, title="Production availability")
    reliability: Probability | None = Field(default=None, title="Reliability over the mission")
    mtbf: Time | None = Field(default=None, title="MTBF incl. down time")
    pfd_avg: Probability | None = Field(default=None, title="PFDavg")


_Line = Annotated[str, Field(strict=True, max_length=1000)]


class ReportSettings(Record):
    """`order` and `omit` name sections. The `logo` is a file, from the project's folder.

    Unless a study holds a chosen design, that of a front is the best within the `budget`.
    """

    client: _Line = ""
    number: _Line = ""
    checked_by: _Line = ""
    date: _Line = ""
    logo: _Line = ""
    conclusions: Text = ""
    budget: Amount | None = None
    paper: Paper | None = None
    order: tuple[_Line, ...] = ()
    omit: tuple[_Line, ...] = ()

    def with_study_renamed(self, old: str, new: str | None) -> "ReportSettings":
        """None forgets it."""
        changed = {study_section(old): new and study_section(new)}
        order, omit = (tuple(filter(None, (changed.get(key, key) for key in keys))) for keys in (self.order, self.omit))
        return self.but(order=order, omit=omit)
