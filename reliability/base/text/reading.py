"""Numbers as people type them: 0,95 and 95%, 1e-6, 12 500, Persian digits."""

import math
import re
import unicodedata
from decimal import Decimal

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.text import writing
from standfast.reliability.base.time_units import HOURS_IN

_SIGNS = str.maketrans(
    {"٫": ".", "٬": " ", "،": ",", "؛": ";", "٪": "%", "−": "-", "'": " ", "’": " ", "．": ".", "％": "%"}
)
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,4})?")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2})([ ,.])(\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_SIMPLE = re.compile(r"[0-9]+(\.[0-9]+)?")
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def normal(text: str) -> str:
    """ASCII digits and signs, without the invisible marks that come with right-to-left text."""
    if not text.isascii():
        text = "".join(str(unicodedata.decimal(c, c)) for c in text if unicodedata.category(c) != "Cf")
    return " ".join(text.translate(_SIGNS).lower().split())


def _spelled_out(text: str) -> str:
    """With 350k as 350e3, and 21M as 21e6. A small m could be minutes or milli, and is left to be refused."""
    return re.sub(r"(?<=\d)(?<!,\d{3})[kKM]\b", lambda found: "e6" if found[0] == "M" else "e3", text)


def read_number(text: str) -> float:
    """Read a number. "1,250" is refused, as it is 1250 to some readers and 1.25 to others."""
    digits = normal(_spelled_out(text))
    percent = digits.endswith("%") or digits.startswith("%")
    digits = digits.strip("% ")
    if _EITHER_WAY.fullmatch(digits):
        whole, fraction = digits.replace(",", ""), digits.replace(",", ".")
        raise StandfastError(f'"{text.strip()}" can be read two ways; type {whole} or {fraction}')
    if not _PLAIN.fullmatch(digits):
        if grouped := _GROUPED.fullmatch(digits):
            digits = f"{grouped[1]}{grouped[3].replace(grouped[2], '')}.{grouped[4] or 0}"
        digits = digits.replace(",", ".")
    if not _PLAIN.fullmatch(digits):
        raise StandfastError(f'"{text.strip()[:40]}" is not a number' if text.strip() else "a number is needed")
    value = float(Decimal(digits) / (100 if percent else 1))
    if not math.isfinite(value):
        raise StandfastError(f'"{text.strip()[:40]}" is too large')
    return value


def number_or_word(text: str) -> float | str:
    """A number, if it is written as one; a slip in it, or "1,250", is refused and does not become a word."""
    return (
        read_number(text)
        if re.fullmatch(r"[-+.,\d e%]*\d[-+.,\d e%]*", normal(text)) and normal(text)[0] != "e"
        else text
    )


def decimal_mark(text: str) -> str:
    """The decimal mark that a number shows beyond doubt, if any: "1,5" and "1.250.000" both show a comma."""
    digits = normal(text)
    marks = re.findall(r"[.,]", digits)
    if not marks or _TWO_WAYS.fullmatch(digits):
        return ""
    return str(marks[-1] if marks.count(marks[-1]) == 1 else "." if marks[-1] == "," else ",")


def read_with_mark(text: str, mark: str) -> float:
    """Read a number from a table, where "1.250" and "1,250" both depend on its decimal mark, if that is known."""
    if not _TWO_WAYS.fullmatch(text):
        return float(text) if len(text) < 30 and _SIMPLE.fullmatch(text) else read_number(text)
    if not mark:
        either = f"{re.sub('[.,]', '', text)} or {writing.editable(float(text.replace(',', '.')))}"
        raise StandfastError(f'"{text}" can be read two ways, as {either}; choose the decimal mark')
    return float(text.replace(",", ".") if mark in text else re.sub("[.,]", "", text))


def read_whole(text: str) -> int:
    value = read_number(text)
    if not value.is_integer():
        raise StandfastError(f'"{text.strip()}" is not a whole number')
    return int(value)


def read_numbers(text: str) -> list[float]:
    """Read a list. Semicolons separate it; failing those, spaces or commas that are no decimal marks."""
    text = normal(_spelled_out(text))
    if ";" in text:
        return [read_number(item) for item in text.split(";") if item.strip()]
    words = [word.strip(",") for word in text.split()]
    items = [item for word in words for item in (word.split(",") if word.count(",") > 1 else [word])]
    for item in items:
        if re.fullmatch(r"0\d\d", item):
            raise StandfastError(f'"{item}" looks like part of a larger number; separate the values with ";"')
        if len(items) == 1 and re.fullmatch(r"[1-9]\d*,\d+", item):
            either = f"{item.replace(',', '; ')} or {item.replace(',', '.')}"
            raise StandfastError(f'"{item}" can be read two ways; type {either}')
    return [read_number(item) for item in items if item]


def read_positive(text: str) -> float:
    value = read_number(text)
    if value <= 0:
        raise StandfastError(f"must be more than 0, not {text.strip()}")
    return value


def fit_rate(time_unit: str) -> float:
    """One FIT, a failure in 10⁹ hours, as a rate in this time unit."""
    if time_unit not in HOURS_IN:
        raise StandfastError(f'FIT counts failures in hours, and the time unit is "{time_unit}"')
    return HOURS_IN[time_unit] / 1e9


def read_mean_time(text: str, time_unit: str) -> float:
    """A mean time, typed as one ("8000", "2 y"), as a rate ("1e-4/h") or in FIT ("250 FIT")."""
    text = normal(_spelled_out(text))
    if text.endswith("fit"):
        return 1 / (read_positive(text.removesuffix("fit")) * fit_rate(time_unit))
    amount, length = _amount_and_unit(text, time_unit)
    return length / read_positive(amount[:-1]) if amount.endswith("/") else length * read_positive(amount)


def read_time(text: str, time_unit: str) -> float:
    """A time in the project's unit, typed as a number or with a unit of its own ("20 y")."""
    amount, length = _amount_and_unit(normal(_spelled_out(text)), time_unit)
    return length * read_number(amount)


def read_times(text: str, time_unit: str) -> list[float]:
    """A list of times. If any has a unit, semicolons separate them."""
    items = [normal(_spelled_out(item)) for item in text.split(";") if item.strip()]
    if all(_amount_and_unit(item, time_unit)[0] == item for item in items):
        return read_numbers(text)
    return [read_time(item, time_unit) for item in items]


def _amount_and_unit(text: str, time_unit: str) -> tuple[str, float]:
    """The text before its unit of time, if it ends in one, and the length of that in the project's unit."""
    lengths = {time_unit.lower(): 1.0}
    if time_unit in HOURS_IN:
        lengths = {unit: hours / HOURS_IN[time_unit] for unit, hours in HOURS_IN.items()}
    for unit, length in lengths.items():
        if re.fullmatch(rf".*[\d./ ]{re.escape(unit)}", text):
            return text.removesuffix(unit).strip(), length
    return text, 1.0
