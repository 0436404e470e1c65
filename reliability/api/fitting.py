"""Fitting a law to life data."""

from collections.abc import Iterable, Mapping
from typing import Any, Generic, Literal, TypeVar, cast, overload

from standfast.reliability.api.arguments import Times, given, name_of
from standfast.reliability.api.laws import Law, Weibull, public_law
from standfast.reliability.api.result import Result
from standfast.reliability.api.system import CATALOGUE
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.record import Amount, Record
from standfast.reliability.distributions.models import COMMON
from standfast.reliability.project.dataset import Dataset, Observation
from standfast.reliability.project.model import Project

Fitted = TypeVar("Fitted", bound=Law, covariant=True)

_DATASET = "Life data"


class Fit(Result, Generic[Fitted]):
    """The result of `fit`. Its table "parameters" has their confidence intervals, and its plots the probability plot.

    >>> from standfast.reliability import fit
    >>> [row["parameter"] for row in fit([120, 340, 540], suspended=[1000, 1000]).tables["parameters"]]
    ['shape', 'scale']
    """

    @property
    def law(self) -> Fitted:
        """The fitted law, ready for a `Part`."""
        if self._result.fitted is None:
            raise StandfastError(f"this fit gives no law that a part can have. {self.summary}")
        return cast(Fitted, public_law(self._result.fitted.life.model_dump(exclude_none=True)))

    def _argument(self, key: str) -> str:
        return "failures" if key == "dataset" else key


class _Data(Record):
    failures: tuple[Amount, ...] = ()
    suspended: tuple[Amount, ...] = ()
    found_failed: tuple[Amount, ...] = ()
    intervals: tuple[tuple[Amount, Amount], ...] = ()
    entry: tuple[Amount, ...] | None = None

    def dataset(self) -> Dataset:
        rows: list[dict[str, Any]] = [
            *({"time": time} for time in self.failures),
            *({"time": time, "status": "suspended"} for time in self.suspended),
            *({"time": time, "status": "found_failed"} for time in self.found_failed),
            *({"time": start, "until": end} for start, end in self.intervals),
        ]
        for number, (start, end) in enumerate(self.intervals, 1):
            if end <= start:
                raise StandfastError(f"must end after it starts, not at {end:g}", "intervals", f"item {number}")
        if self.entry is not None and len(self.entry) != len(rows):
            raise StandfastError(f"needs an age for each of the {len(rows)} units, not {len(self.entry)}", "entry")
        for number, (row, age) in enumerate(zip(rows, self.entry or (), strict=False), 1):
            try:
                Observation.checked(row | {"entry": row.setdefault("entry", age)})
            except StandfastError as error:
                raise StandfastError(error.cause, "entry", f"item {number}") from None
        return Dataset.of(rows=rows)


@overload
def fit(
    failures: Times,
    *,
    model: Literal["weibull", "weibull_with_location"] = ...,
    suspended: Times = ...,
    found_failed: Times = ...,
    intervals: Iterable[tuple[float, float]] = ...,
    entry: Times | None = ...,
    models: Iterable[str] = ...,
    fixed: Mapping[str, float] | None = ...,
    confidence: float = ...,
    percents: Times = ...,
    times: Times = ...,
    time_unit: str = ...,
) -> Fit[Weibull]: ...
@overload
def fit(
    failures: Times,
    *,
    model: str,
    suspended: Times = ...,
    found_failed: Times = ...,
    intervals: Iterable[tuple[float, float]] = ...,
    entry: Times | None = ...,
    models: Iterable[str] = ...,
    fixed: Mapping[str, float] | None = ...,
    confidence: float = ...,
    percents: Times = ...,
    times: Times = ...,
    time_unit: str = ...,
) -> Fit[Law]: ...
def fit(
    failures: Times,
    *,
    model: str = "weibull",
    suspended: Times = (),
    found_failed: Times = (),
    intervals: Iterable[tuple[float, float]] = (),
    entry: Times | None = None,
    models: Iterable[str] = (),
    fixed: Mapping[str, float] | None = None,
    confidence: float = 0.95,
    percents: Times = (10,),
    times: Times = (),
    time_unit: str = "h",
) -> Fit[Law]:
    """The maximum-likelihood fit of a law to times of failure, with censoring: the study "fit".

    Units in `suspended` still worked at those ages (right-censored), those in `found_failed` had failed before them
    (left-censored), and those in `intervals` failed between two ages. `entry` has, for all units in that order, the
    ages at which they came under observation (left truncation).

    The `model` is a law's name, such as "lognormal", or "best" for the first of the `models` by AICc; those are by
    default the four common laws. `fixed` holds known parameters. `percents` asks for B-lives, and `times` for
    reliabilities, each with an interval at the `confidence`.

    >>> from standfast.reliability import fit
    >>> law = fit([120, 340, 540], suspended=[1000, 1000], model="weibull").law
    >>> round(law.shape, 3), round(law.scale)
    (1.037, 989)
    """
    data = given(failures=failures, suspended=suspended, found_failed=found_failed, intervals=intervals, entry=entry)
    project = Project.of(time_unit=name_of(time_unit, "time_unit"), datasets={_DATASET: _Data.checked(data).dataset()})
    inputs = given(model=model, models=models, fixed=fixed, confidence=confidence, percents=percents, times=times)
    if model == "best" and not inputs.get("models"):
        inputs["models"] = list(COMMON)
    return Fit(CATALOGUE, project, "fit", {"dataset": _DATASET, **inputs})
