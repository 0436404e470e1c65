"""Numbers and lists as people read them."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import ROUND_CEILING, Context, Decimal
from typing import Literal, NamedTuple

MISSING = "–"
Notation = Literal["probability", "percent", "nines"]


class Style(NamedTuple):
    """How a project shows availability, and money."""

    notation: Notation = "probability"
    currency: str = ""


_STYLE: ContextVar[Style] = ContextVar("style", default=Style())  # noqa: B039
_LARGE = re.compile(r'"[^"]*"|(?<![^\s(])-?(\d{5,})\b')


@contextmanager
def styled(style: Style) -> Iterator[None]:
    """Within it, on this thread, `availability` and `money` follow the style."""
    token = _STYLE.set(style)
    try:
        yield
    finally:
        _STYLE.reset(token)


def grouped(text: str) -> str:
    """With a thin space between the thousands of its large numbers, which no reader takes for a decimal mark.

    Names in quotes stay as they are.
    """
    return _LARGE.sub(lambda found: re.sub(r"(?<=\d)(?=(\d{3})+$)", "\u202f", found[0]) if found[1] else found[0], text)


def number(value: float | None, digits: int = 6) -> str:
    """A number rounded to significant digits, with an exponent only where it is shorter to read."""
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if 10**digits - 0.5 <= abs(value) < 1e12:
        return f"{value:.0f}"
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def whole(count: int) -> str:
    """A count in full, or rounded if it is astronomical."""
    return str(count) if count < 10**15 else f"{Decimal(count):.4e}".replace("e+", "e")


def editable(value: float) -> str:
    """A number with all the digits that a person could have typed."""
    return number(value, 15)


def probability(value: float | None, complement: float | None = None, digits: int = 4) -> str:
    """A probability that is never rounded to 1: its distance from 1 keeps `digits` digits."""
    if value is None or math.isnan(value):
        return MISSING
    gap = 1 - value if complement is None else complement
    if gap <= 0:
        return "1"
    if gap < 1e-7:
        return f"1 − {number(gap, digits - 1)}"
    if value < 0.5:
        return number(value, digits)
    return f"{value:.{digits - 1 - math.floor(math.log10(gap))}f}".rstrip("0")


def availability(
    value: float | None, complement: float | None = None, digits: int = 4, notation: Notation | None = None
) -> str:
    """Such as "0.9995", "99.95%" or "3.3 nines". Nines are rounded down, so that none is claimed too soon."""
    text, notation = probability(value, complement, digits), notation or _STYLE.get().notation
    if notation == "probability" or value is None or math.isnan(value):
        return text
    gap = 1 - value if complement is None else complement
    if notation == "nines":
        return f"{number(math.floor(1e-9 - 100 * math.log10(gap)) / 100 if gap > 0 else math.inf)} nines"
    return f"100% − {number(100 * gap, digits - 1)}%" if 0 < gap < 1e-7 else f"{number(100 * float(text), 14)}%"


def percent(share: float, digits: int = 2) -> str:
    """A share with so many digits, or as many more as keep it from reading 100%."""
    more = 0 if share < 0.9 or share >= 1 else min(-math.ceil(math.log10(1 - share)), 4 * digits - 4)
    return f"{number(100 * share, digits + more)}%"


def amount(value: float, unit: str) -> str:
    """Such as "50%", "400 MW", or "7" without a unit."""
    return f"{number(value)}{' ' * (unit != '%')}{unit}".strip()


def share(typed: float) -> str:
    """A share that the user typed, as a percentage with all its digits."""
    return f"{number(100 * typed, 13)}%"


def downtime(unavailability: float) -> str:
    """The time spent down in a year of 8760 hours."""
    hours = 8760 * unavailability
    amount, unit = (
        (hours, "h") if hours >= 1 or not hours else (hours * 60, "min") if hours * 60 >= 1 else (hours * 3600, "s")
    )
    return f"{number(amount, 3)} {unit}"


def heading(name: str) -> str:
    """A user's name for something at the head of a column or axis: "cost" gets a capital, "kW" stays."""
    return name.capitalize() if name.islower() else name


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def ordinal(count: int) -> str:
    return f"{count}{'th' if count % 100 in (11, 12, 13) else {1: 'st', 2: 'nd', 3: 'rd'}.get(count % 10, 'th')}"


def money(amount: float) -> str:
    """A cost in a sentence: whole, or with three digits if it is small."""
    return f"{grouped(number(amount, 3))} {_STYLE.get().currency}".strip()


def rounded_up(value: float, digits: int = 4) -> str:
    """A least amount, so that what is shown is enough."""
    return editable(float(Context(digits, ROUND_CEILING).create_decimal(repr(value))))


def names(items: Iterable[str], most: int = 6) -> str:
    """Quoted names joined as in a sentence, with the rest counted."""
    quoted = [f'"{item}"' for item in items]
    if len(quoted) > most:
        quoted[most - 1 :] = [f"{len(quoted) - most + 1} more"]
    return joined(quoted)


def joined(items: list[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def vote(required: int, size: int) -> str:
    """A vote, together with the failures that bring it down, since some read k as the failures."""
    if required > size:
        return f"{required} of {size} must work, which cannot be met"
    fatal = size - required + 1
    return f"{required} of {size} must work; {counted(fatal, 'failure')} bring{'s' * (fatal == 1)} it down"


def units(counts: Iterable[tuple[str, int]], separator: str = " + ") -> str:
    return separator.join(f"{count} × {part}" for part, count in counts)


def round_number(value: float, digits: int = 2) -> float:
    """With so few significant digits that it suits a default."""
    return float(f"{value:.{digits}g}")
