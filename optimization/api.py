"""The typed face of allocation and tolerance plans, which `standfast.optimization` exports."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from standfast.optimization.catalogue import STUDIES
from standfast.reliability.api.arguments import Demand, Times, demand_of, expect, given, listed, shown
from standfast.reliability.api.drawing import add_part
from standfast.reliability.api.part import Part
from standfast.reliability.api.result import Result
from standfast.reliability.api.system import Measure, System, system_of_diagram
from standfast.reliability.base.errors import StandfastError, within
from standfast.reliability.project import part as model
from standfast.reliability.project.model import Project
from standfast.reliability.studies.declaration import Catalogue

_CATALOGUE = Catalogue(STUDIES)


@dataclass(frozen=True)
class Choice:
    """What `allocate` may put in a block: from `min` to `max` units of the candidate `parts`, or copies of a train.

    A part of the system may be given by its name. Unless it may `mix` them, the block holds one kind of part.
    `spares` are "as_drawn", "active", "standby", or "either" for the better of the two. `dormant` and `switch` are
    those of `standby`.

    >>> from standfast.optimization import Choice, allocate
    >>> from standfast.reliability import Exponential, Part
    >>> fan = Part(name="fan", life=Exponential(mean=1000), resources={"cost": 1})
    >>> best = allocate(fan, {"fan": Choice([fan], max=2, spares="either")}, measure="reliability", time=500)
    >>> best.designs[0]
    System "Main"
      fan: 2 × fan, 1 must work, cold standby
    """

    parts: Sequence[Part | str] = ()
    min: int | None = None
    max: int | None = None
    mix: bool = True
    spares: Literal["as_drawn", "active", "standby", "either"] = "as_drawn"
    dormant: float | None = None
    switch: float | None = None


@dataclass(frozen=True, kw_only=True)
class LifeCycle:
    """Asks `allocate` for the design that costs least to buy, repair and run over a `horizon`.

    `downtime_cost` is lost for each unit of time down, and `discount_rate` is a year's. `price` names the resource
    that is money, if that is not "cost".

    >>> from standfast.optimization import Choice, LifeCycle, allocate
    >>> from standfast.reliability import Exponential, Part
    >>> pump = Part(name="pump", life=Exponential(mean=900), repair=Exponential(mean=100), resources={"cost": 5000})
    >>> owning = LifeCycle(horizon=87_600, downtime_cost=10)
    >>> allocate(pump, {"pump": Choice([pump], max=6)}, life_cycle=owning).tables["designs"][0]["cost"]
    15000.0
    """

    horizon: float
    downtime_cost: float = 0
    discount_rate: float = 0
    price: str | None = None


class Allocation(Result):
    """The result of `allocate`. Its table "designs" has the figures of each design, and whether it is proven optimal.

    >>> from standfast.optimization import allocate
    >>> from standfast.reliability import Fixed, Part
    >>> link = Part(name="link", life=Fixed(availability=0.9), resources={"cost": 1})
    >>> front = allocate(link, {"link": [link]}, against="cost", limits={"cost": 3})
    >>> [round(design.availability(), 6) for design in front.designs]
    [0.9, 0.99, 0.999]
    """

    _had_shared = False

    @cached_property
    def designs(self) -> list[System]:
        """A system for each row of the table "designs", to study further or to save."""
        from standfast.reliability.edits.designs import with_design

        if (offer := self._result.offer) is None:
            return []
        projects = (with_design(self._project, offer.diagram, one.units, one.standby) for one in offer.proposals)
        return [system_of_diagram(project, offer.diagram, self._had_shared) for project in projects]


def allocate(
    system: System,
    choices: Mapping[str, Sequence[Part | str] | Choice],
    *,
    against: str | None = None,
    epsilon: Times | None = None,
    target: float | None = None,
    limits: Mapping[str, float] | None = None,
    part_limits: Mapping[str, int] | None = None,
    demand: Demand | None = None,
    life_cycle: LifeCycle | None = None,
    measure: Measure = "availability",
    time: float | None = None,
    time_limit: float | None = None,
) -> Allocation:
    """The provably best redundancy, by the ε-constraint method: the study "allocation".

    `choices` has, for each block to fill, its candidate parts or a `Choice`. The other blocks stay as they are.
    The whole system keeps within the `limits` on its resources, and the `part_limits` on its units of each part.

    Alone, that gives the one best design. Traded `against` a resource, it gives the best design for each budget in
    `epsilon`, or the cheapest that reaches a `target`, or else the complete Pareto front.

    The `measure` is taken at a `time`; without one, it is availability in the long run. A system without repair has
    none, and is refused: ask for `measure="reliability"` at a `time`. With a `demand`, success is to meet it. After a
    `time_limit` in seconds, the search gives its best so far, marked as unproven.

    >>> from standfast.optimization import allocate
    >>> from standfast.reliability import Exponential, Part, k_out_of_n
    >>> pump = Part(name="pump", life=Exponential(mean=900), repair=Exponential(mean=100), resources={"cost": 5})
    >>> station = k_out_of_n(2, pump, pump, pump, name="Pumps")
    >>> front = allocate(station, {"Pumps": [pump]}, against="cost", epsilon=[10, 20])
    >>> [(row["cost"], round(row["success"], 4), row["proven"]) for row in front.tables["designs"]]
    [(10.0, 0.81, True), (20.0, 0.9963, True)]
    """
    parts, chosen = dict(expect(system, System, "a part or a system", "system").project.parts), dict[str, Any]()
    with within("choices"):
        if not isinstance(choices, Mapping):
            raise StandfastError(f"must be a dictionary of candidate parts by block, not {shown(choices)}")
        for block, choice in choices.items():
            if (path := system._path(block)) in chosen:
                raise StandfastError(f'the block "{path}" is listed twice')
            with within(path):
                chosen[path] = _choice(choice if isinstance(choice, Choice) else Choice(choice), parts)
    inputs = given(
        choices=chosen,
        against=against,
        epsilon=epsilon,
        target=target,
        limits=limits,
        part_limits=part_limits,
        demand=demand_of(demand),
        life_cycle=None if life_cycle is None else expect(life_cycle, LifeCycle, "a LifeCycle", "life_cycle"),
        measure=measure,
        time=time,
        time_limit=time_limit,
    )
    project, diagram = system._drawn
    result = Allocation(_CATALOGUE, project.but(parts=parts), "allocation", {"diagram": diagram, **inputs})
    result._had_shared = bool(system._recipe.shared_names()) or getattr(system._recipe, "had_shared", False)
    return result


def _choice(choice: Choice, parts: dict[str, model.Part]) -> dict[str, Any]:
    """As a study holds it. New candidates are added to `parts`."""
    names = []
    for number, part in enumerate(listed(choice.parts, "parts"), 1):
        if not isinstance(part, str):
            add_part(parts, expect(part, Part, "a part", f"item {number}").name, part._part)
        names.append(part if isinstance(part, str) else part.name)
    return given(**vars(choice) | {"parts": names})


def tolerance_plan(
    system: System | None = None,
    *,
    content: float,
    confidence: float,
    upper_content: float | None = None,
    accuracy: float | None = None,
    failures: int | None = None,
    units: int | None = None,
    required: int | None = None,
    mean_life: float | None = None,
    time_cost: float | None = None,
    unit_cost: float | None = None,
    sample_size: int | None = None,
    failure_times: Iterable[float] = (),
) -> Result:
    """A life test for a lower tolerance limit, such as a warranty period: the study "tolerance_plan".

    With the `confidence`, the share `content` of systems outlasts the limit. The `system` has identical units with
    exponential lives; without one, `required` out of `units` must work.

    The test stops at a number of `failures`. That is given, or is the least for which the limit, with the chance
    `accuracy`, is not so cautious that the share `upper_content` outlasts it. A guess at the `mean_life`, with a
    `time_cost` and a `unit_cost`, gives the cheapest `sample_size`. After the test, `failure_times` give the limit.

    >>> from standfast.optimization import tolerance_plan
    >>> plan = tolerance_plan(units=3, required=2, content=0.9, confidence=0.95, upper_content=0.95, accuracy=0.9)
    >>> plan.values["failures"]
    54
    """
    project, diagram = Project(), None
    if system is not None:
        project, diagram = expect(system, System, "a part or a system", "system")._drawn
    inputs = given(
        diagram=diagram,
        content=content,
        confidence=confidence,
        upper_content=upper_content,
        accuracy=accuracy,
        failures=failures,
        units=units,
        required=required,
        mean_life=mean_life,
        time_cost=time_cost,
        unit_cost=unit_cost,
        sample_size=sample_size,
        failure_times=failure_times,
    )
    return Result(_CATALOGUE, project, "tolerance_plan", inputs)


def distribution_free_plan(
    *, content: float, confidence: float, sides: Literal[1, 2] = 1, allowed_failures: int = 0
) -> Result:
    """The sample size for a tolerance limit of any law (Wilks), or a success run: the study "distribution_free_plan".

    >>> from standfast.optimization import distribution_free_plan
    >>> distribution_free_plan(content=0.95, confidence=0.95).values["sample_size"]
    59
    """
    inputs = given(content=content, confidence=confidence, sides=sides, allowed_failures=allowed_failures)
    return Result(_CATALOGUE, Project(), "distribution_free_plan", inputs)


def normal_tolerance_plan(
    *,
    content: float,
    confidence: float,
    sides: Literal[1, 2] = 1,
    sample_size: int | None = None,
    largest_factor: float | None = None,
    mean: float | None = None,
    deviation: float | None = None,
) -> Result:
    """The factor k of normal tolerance limits, mean ± k × deviation: the study "normal_tolerance_plan".

    Give the `sample_size`, or the `largest_factor` that your margin allows. A sample's `mean` and `deviation` give the
    limits themselves.

    >>> from standfast.optimization import normal_tolerance_plan
    >>> round(normal_tolerance_plan(content=0.95, confidence=0.95, sample_size=20).values["factor"], 3)
    2.396
    """
    inputs = given(content=content, confidence=confidence, sides=sides, sample_size=sample_size)
    inputs |= given(largest_factor=largest_factor, mean=mean, deviation=deviation)
    return Result(_CATALOGUE, Project(), "normal_tolerance_plan", inputs)
