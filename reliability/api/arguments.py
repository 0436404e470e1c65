"""Python arguments, made into the plain data that the model checks. A refusal has the argument's name as its place."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, is_dataclass
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.errors import StandfastError, within
from standfast.reliability.base.record import checked_name

Kind = TypeVar("Kind")

Times = Iterable[float] | Floats
Demand = float | Mapping[float, float]


def plain(value: object) -> Any:
    """As a project file would hold it. Arrays, pandas series and ranges become lists."""
    if isinstance(value, np.generic | np.ndarray):
        return plain(value.tolist())
    if isinstance(value, str | bool | bytes | int | float | None):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if is_dataclass(value) and not isinstance(value, type):
        return given(**asdict(value))
    if isinstance(value, Mapping):
        return {plain(key): plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, Iterable) else value


def given(**arguments: object) -> dict[str, Any]:
    """Those that are not None, as plain data."""
    return {name: plain(value) for name, value in arguments.items() if value is not None}


def shown(value: object) -> str:
    text = repr(value).partition("\n")[0]
    return text if len(text) <= 40 else f"{text[:40]}…"


def expect(value: object, kind: type[Kind], wanted: str, *place: str) -> Kind:
    if not isinstance(value, kind):
        raise StandfastError(f"must be {wanted}, not {shown(value)}", *place)
    return value


def listed(items: Iterable[Kind], wanted: str, *place: str) -> list[Kind]:
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise StandfastError(f"must be a list of {wanted}, not {shown(items)}", *place)
    return list(items)


def name_of(name: object, place: str = "name") -> str:
    with within(place):
        return checked_name(str(expect(name, str, "text")))


def time_array(times: ArrayLike | Times, place: str = "times") -> Floats:
    array = np.asarray(times if isinstance(times, np.ndarray) else _rectangular(plain(times), place))
    if array.dtype.kind not in "iuf":
        raise StandfastError(f"must be a number or a list of numbers, not {shown(times)}", place)
    if len(wrong := array[~((array >= 0) & (array <= np.float64(1e100)))]):
        raise StandfastError(f"must be from 0 to 1e100, not {wrong[0]:g}", place)
    return array.astype(float)


def _rectangular(times: Any, place: str) -> Any:
    try:
        return np.array(times)
    except ValueError:
        raise StandfastError("must be a list of numbers, or of lists of one length", place) from None


def shaped(figures: Floats, times: Floats) -> float | Floats:
    """A float for one time, and else an array of the times' shape."""
    return figures.reshape(times.shape) if times.ndim else float(figures[0])


def fraction_of(percent: float) -> float:
    if isinstance(value := plain(percent), bool) or not isinstance(value, int | float) or not 1e-9 <= value <= 99.9999:
        raise StandfastError(f"must be a number from 1e-9 to 99.9999, not {shown(percent)}", "percent")
    return value / 100


def demand_of(demand: Demand | None) -> object:
    """A level, or a profile from the share of the time at each level."""
    if isinstance(demand, Mapping):
        return [{"level": level, "share": share} for level, share in demand.items()]
    return demand
