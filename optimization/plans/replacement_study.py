"""The study "replacement": at which age a part is best renewed."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from standfast.optimization.plans.replacement import AgePolicy, Ending
from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.record import Amount, Record
from standfast.reliability.base.text import writing
from standfast.reliability.distributions.law import Law
from standfast.reliability.project import features
from standfast.reliability.project.maintenance import Preventive
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.components.parts import unit_of
from standfast.reliability.studies import literature
from standfast.reliability.studies.declaration import Study
from standfast.reliability.studies.inputs import Labels, PartName, Time
from standfast.reliability.studies.proposal import Amendment
from standfast.reliability.studies.result import Plot, Quantity, Result, Series, Table, Value


class ReplacementInputs(Record):
    part: PartName = Field(title="Part", description="Renewal can pay only if its hazard rises with age.")
    aim: Annotated[Literal["cost", "availability"], Labels(("Least cost", "Highest availability"))] = Field(
        "cost", title="Aim", description="Of one unit, in the long run."
    )
    planned_cost: Amount | None = Field(
        None, title="Cost of a renewal", description="Made in time. If empty, the part's renewal cost."
    )
    failure_cost: Amount | None = Field(
        None, title="Cost of a failure", description="With all that it brings. If empty, the part's repair cost."
    )
    duration: Time | None = Field(
        None, title="Renewal duration", description="How long the unit is down for it. If empty, the part's, or 0."
    )


def _wears_out(life: object) -> bool:
    if not isinstance(life, Law):
        return False
    early, late = life.hazard(life.quantile(Chances(np.array([0.9, 0.3]), np.array([0.1, 0.7]))))
    return bool(late > 1.01 * early)


def _defaults(project: Project, diagram: str) -> dict[str, Any]:
    timed = [name for name, part in project.parts.items() if isinstance(part.life, Law) and not part.is_tested]
    if not timed:
        raise StandfastError("add a part with a lifetime law first")
    name = max(timed, key=lambda name: (bool(project.parts[name].preventive), _wears_out(project.parts[name].life)))
    part = project.parts[name]
    has_costs = part.repair_cost and part.preventive and part.preventive.cost
    failure = part.repair_cost or 5 * (part.resources.get(project.price or "") or 1)
    return {"part": name} | ({} if has_costs else {"planned_cost": failure / 5, "failure_cost": failure})


class _Presentation:
    def __init__(self, project: Project, inputs: ReplacementInputs) -> None:
        self._inputs, self._unit, self._part = inputs, project.time_unit, project.parts[inputs.part]
        unit, self._by_cost = unit_of(self._part), inputs.aim == "cost"
        if not (unit.lifetime and math.isfinite(unit.lifetime.mean_time)):
            raise StandfastError(f'the life of "{inputs.part}" has no finite mean', "part")
        self._life, self._now = unit.lifetime, self._part.preventive
        repair = sum(stage.mean_time for stage in unit.down_stages)
        own = Ending(self._now.cost or math.nan, self._now.duration) if self._now else Ending(math.nan, 0)
        planned = Ending(_given(inputs.planned_cost, own.cost), _given(inputs.duration, own.down))
        failed = Ending(_given(inputs.failure_cost, _given(self._part.repair_cost, math.nan)), repair)
        self._planned, self._failed = planned, failed
        self._check()
        self._cost = AgePolicy(self._life, planned, failed)
        self._down = AgePolicy(self._life, Ending(planned.down, planned.down), Ending(repair, repair))
        self._aimed = self._cost if self._by_cost else self._down
        self._best = self._aimed.best_age()

    def _check(self) -> None:
        if self._by_cost:
            for key, ending in (("planned_cost", self._planned), ("failure_cost", self._failed)):
                if math.isnan(ending.cost):
                    raise StandfastError(f'give it here, since "{self._inputs.part}" has none of its own', key)
            if not self._planned.cost:
                raise StandfastError(
                    "must be more than 0: a renewal that is free would be made all the time", "planned_cost"
                )
        elif not self._failed.down:
            raise StandfastError(f'availability needs a repair time, and "{self._inputs.part}" has none', "aim")
        elif not self._planned.down:
            raise StandfastError(
                "give a time above 0: a renewal that takes none would be made all the time", "duration"
            )

    def _at(self, policy: AgePolicy, age: float) -> float:
        return float(policy.rate(np.array([age]))[0]) if age < math.inf else policy.rate_without

    def _summary(self) -> str:
        name, what = f'"{self._inputs.part}"', "cost" if self._by_cost else "downtime"
        if self._best == math.inf:
            why = f"a failure {'costs' if self._by_cost else 'takes'} too little more than a renewal"
            return f"Run {name} until it fails: {why if _wears_out(self._life) else 'it does not wear out'}."
        saving = writing.percent(1 - self._at(self._aimed, self._best) / self._aimed.rate_without)
        age, failing = writing.number(self._usable_age, 4), self._life.survival(np.array([self._best])).at(0)[1]
        first = f"{writing.percent(failing)} of the units fail before that" if failing else "No unit fails before that"
        return (
            f"Renew {name} at an age of {age} {self._unit}: {saving} less {what} than running it to failure. {first}."
        )

    @property
    def _usable_age(self) -> float:
        """With three digits, unless that costs more than a thousandth."""
        rounded = writing.round_number(self._best, 3)
        is_good = self._at(self._aimed, rounded) <= 1.001 * self._at(self._aimed, self._best)
        return rounded if is_good else self._best * (1 - 1e-6)

    def _ages(self) -> Floats:
        """From where the rate is twice its lowest, or that without renewal, until nearly all units have failed."""
        late = float(self._life.quantile(Chances(np.array([0.02]), np.array([0.98])))[0])
        end = min(1.3 * late, 5 * self._best) if self._best < late else 1.3 * min(max(late, self._best), 3 * late)
        ages = np.linspace(0, end, 401)[1:]
        highest = 2.5 * min(self._aimed.rate_without, 2 * self._at(self._aimed, self._best))
        return ages[int((self._aimed.rate(ages) <= highest).argmax()) :]

    def _plots(self) -> list[Plot]:
        ages, plots = self._ages(), list[Plot]()
        marks = {"Best": self._best, "Now": self._now.age if self._now else math.inf}
        for policy, label in ((self._cost, f"Cost (per {self._unit})"), (self._down, "Unavailability")):
            if policy.rate_without > 0 and not np.isnan(rates := policy.rate(ages)).any():
                series = [
                    Series("Renewed at that age", ages, rates),
                    Series("Run to failure", ages[[0, -1]], np.full(2, policy.rate_without), style="limit"),
                ]
                for name, age in marks.items():
                    if ages[0] <= age <= ages[-1]:
                        rate = np.array([self._at(policy, age)])
                        series.append(Series(name, np.array([age]), rate, None, "star" if name == "Best" else "marker"))
                plot = Plot(label.partition(" ")[0], f"Renewal age ({self._unit})", label, series)
                plots.insert(0 if policy is self._aimed else 1, plot)
        return plots

    def _amendment(self) -> Amendment | None:
        name = self._inputs.part
        if self._best == math.inf:
            return Amendment(f"Stop renewing {name}", name, self._part.but(preventive=None)) if self._now else None
        cost = self._planned.cost if self._planned.cost >= 0 else 0.0
        renewal = Preventive.of(age=self._usable_age, duration=self._planned.down, cost=cost)
        action = f"Renew {name} at {writing.number(renewal.age, 4)} {self._unit}"
        return Amendment(action, name, self._part.but(preventive=renewal))

    def _remarks(self) -> Iterator[str]:
        if not self._failed.down:
            yield f'"{self._inputs.part}" has no repair time, so here a failure is put right at once.'
        if self._by_cost and (self._planned.down or self._failed.down):
            yield "Down time counts in the length of a cycle. What it costs must be part of the two costs."

    def result(self) -> Result:
        per, ages, now = f"per {self._unit}", self._ages()[::10], self._now.age if self._now else math.inf
        values = {
            Quantity("best_age", "Best age", self._unit): self._best,
            Quantity("cost_rate", "Cost at that age", per, digits=4): self._at(self._cost, self._best),
            Quantity("cost_rate_without", "Cost if run to failure", per, digits=4): self._cost.rate_without,
            Quantity("cost_rate_now", "Cost as renewed now", per, digits=4, quiet=not self._now): self._at(
                self._cost, now
            ),
        }
        for key, label, age in (("", "at that age", self._best), ("_without", "if run to failure", math.inf)):
            quantity = Quantity(
                f"unavailability{key}", f"Unavailability {label}", digits=4, quiet=not self._failed.down
            )
            values[quantity] = self._at(self._down, age)
        columns = (
            Quantity("age", "Renewal age", self._unit, digits=4),
            Quantity("cost_rate", "Cost", per, digits=4),
            Quantity("unavailability", "Unavailability", digits=4, quiet=not self._failed.down),
            Quantity("failing", "Share that fails first", digits=3),
        )
        rows = np.column_stack([ages, self._cost.rate(ages), self._down.rate(ages), self._life.survival(ages).failure])
        return Result(
            summary=self._summary(),
            basis="Numerical, to about 9 digits.",
            values=[Value(quantity, cell) for quantity, cell in values.items()],
            tables=[Table("curve", "By age", columns, rows.tolist())],
            plots=self._plots,
            notes=list(self._remarks()),
            amendment=self._amendment(),
        )


def _given(value: float | None, otherwise: float) -> float:
    return otherwise if value is None else value


def _run(project: Project, inputs: ReplacementInputs, progress: Progress) -> Result:
    return _Presentation(project, inputs).result()


REPLACEMENT = Study(
    kind="replacement",
    group="Optimise",
    title="Preventive replacement",
    question="At what age should a part be renewed, before it fails?",
    method=(
        "A unit is renewed when it fails or reaches an age, whichever comes first. By the renewal-reward theorem its "
        "cost in the long run is the mean cost of such a cycle over its mean length, in which the part's delay, repair "
        "and renewal count. Every minimum of that rate is found as a root of its derivative, and the lowest is held "
        "against running to failure. To aim at availability, the down times stand in for the costs."
    ),
    assumptions=(
        "A repair and a renewal each leave the unit as good as new, and a failure is known at once.",
        literature.KNOWN_FIGURES,
    ),
    references=("Barlow and Proschan (1965). Mathematical Theory of Reliability. Wiley.", literature.RAUSAND),
    inputs=ReplacementInputs,
    defaults=_defaults,
    run=_run,
    needs_diagram=False,
    has_lives=lambda inputs: False,
    coverage=features.Coverage(
        frozenset({features.CONSTANT_LIFE, features.REPAIR, features.DELAY, features.PREVENTIVE, features.REPAIR_COST}),
        features.LOGISTICS - {features.REPAIR_COST},
    ),
)
