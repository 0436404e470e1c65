"""Showing a simulated figure like any other, with its interval, and saying how it was found."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from standfast.reliability.base.text import writing
from standfast.reliability.rbd.evaluation.answers import Answer, Figure, Method
from standfast.reliability.studies.result import Cell, Quantity, Value

_DIGITS = 3
_LEAST_SHOWN = 0.001
"""A figure has three digits, so a smaller margin is shown as this."""


def value(quantity: Quantity, figure: Figure) -> Value:
    """A simulated one keeps no more digits than it can hold."""
    if figure.interval is None:
        return Value(quantity, figure.value)
    label = f"{quantity.label}, at the worst" if figure.is_bound else quantity.label
    rounded = replace(quantity, label=label, digits=min(quantity.digits, _DIGITS))
    is_near_one = quantity.complement and figure.value > 0.5
    beside = f"± {writing.number(half_width(figure), 1)}" if is_near_one else margin(figure)
    return Value(rounded, figure.value, figure.interval, margin="" if figure.is_bound or figure.error > 0.3 else beside)


def values(figures: Mapping[Quantity, Figure], section: str = "") -> list[Value]:
    return [replace(value(quantity, figure), section=section) for quantity, figure in figures.items()]


def quieted(figures: Mapping[Quantity, Figure]) -> dict[Quantity, Figure]:
    """They are kept for programs only."""
    return {replace(quantity, quiet=True): figure for quantity, figure in figures.items()}


def with_limits(quantity: Quantity, figures: Sequence[Figure], quiet: bool = False) -> dict[Quantity, Sequence[Cell]]:
    """A column of a table and, if any of its figures is simulated, one for each limit."""
    found: dict[Quantity, Sequence[Cell]] = {quantity: [figure.value for figure in figures]}
    if any(figure.interval for figure in figures):
        for side, (ending, label) in enumerate((("_low", "Lower limit"), ("_high", "Upper limit"))):
            limit = Quantity(quantity.key + ending, label, quantity.unit, digits=_DIGITS, quiet=quiet or quantity.quiet)
            found[limit] = [figure.interval[side] if figure.interval else figure.value for figure in figures]
    return found


def margin(figure: Figure) -> str:
    """Such as "± 0.8%"; empty for a figure that is not simulated."""
    if figure.is_bound:
        return "at the worst"
    if figure.interval is None:
        return ""
    if figure.error >= 10:
        return "± much"
    return f"± {writing.number(100 * max(figure.error, _LEAST_SHOWN), 1 if figure.error < 0.01 else 2)}%"


def half_width(chance: Figure) -> float:
    """The margin of a probability as an amount, since a share of a figure near 1 would say nothing."""
    low, high = chance.interval or (chance.value, chance.value)
    return max((high - low) / 2, _LEAST_SHOWN * min(chance.value, 1 - chance.value))


def in_words(figure: Figure) -> str:
    """What follows a figure in a sentence."""
    return f" (simulated, {margin(figure)})" if figure.interval else ""


def basis(answers: Mapping[str, Answer[Any] | None], exact: str) -> str:
    """`answers` are by what they are of, such as "the long-run figures". `exact` is the basis of all else."""
    simulated = {what: answer for what, answer in answers.items() if answer and not answer.is_exact}
    if not simulated:
        return exact
    precision = _precision(max(simulated.values(), key=lambda answer: answer.headline.error))
    text = f"Simulated, with 95% intervals: {writing.joined(list(simulated))}, {precision}."
    if len(simulated) == len([*filter(None, answers.values())]):
        return text
    return f"{text} All else: {exact[0].lower()}{exact[1:]}"


def _precision(answer: Answer[Any]) -> str:
    """That of the least precise answer, which stands for all."""
    headline = answer.headline
    if headline.is_bound:
        return "as a bound"
    if not headline.interval:
        return "where nothing is left to chance"
    reached = f"to {margin(headline)}"
    if answer.sampling and answer.is_final and headline.error > answer.sampling.effort.precision:
        return f"{reached}, all that {writing.number(answer.sampling.effort.seconds, 2)} s gave"
    return reached


def notes(answers: Iterable[Answer[Any] | None]) -> list[str]:
    """Why each was simulated, and how."""
    found: list[str] = []
    for answer in filter(None, answers):
        found += how_simulated(answer)
        if not answer.is_exact and answer.headline.is_bound:
            found.append("No history failed, so a figure at the worst is the limit of its interval, and no estimate.")
    return list(dict.fromkeys(found))


def how_simulated(answer: Answer[Any]) -> Iterator[str]:
    if answer.is_exact or answer.sampling is None or answer.obstacle is None:
        return
    how = "Such pieces are simulated alone, and the rest is exact"
    if answer.method is Method.SIMULATED:
        how = "So the plant is simulated"
    yield f"{writing.capitalised(answer.obstacle.cause)}. {how}."
    if answer.sampling.forces:
        yield "Failures are rare, so they are forced and then weighted back (importance sampling)."
