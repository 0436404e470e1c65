"""The period that a figure is about."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LongRun:
    """The steady state: the average over a plant that has forgotten that it was new."""


@dataclass(frozen=True)
class FromNew:
    """The average from the day when all is new up to a `horizon`, such as the plant's life."""

    horizon: float


@dataclass(frozen=True)
class At:
    """One instant, a `time` after all was new."""

    time: float


Period = LongRun | FromNew | At

LONG_RUN = LongRun()


def instant_or_long_run(time: float | None) -> At | LongRun:
    """The period that a study's optional input "time" stands for."""
    return LONG_RUN if time is None else At(time)
