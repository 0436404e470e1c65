"""The study "simulation": a set number of histories over a horizon, with limited repair crews."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.errors import within
from standfast.reliability.base.periods import FromNew
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.record import Flag, Number, Record, Whole
from standfast.reliability.base.text import writing
from standfast.reliability.distributions.law import Law
from standfast.reliability.project import features
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.capacity.drawn import usual_demand
from standfast.reliability.rbd.capacity.figures import DEMAND_HELP
from standfast.reliability.rbd.capacity.ratings import Ratings, has_capacity
from standfast.reliability.rbd.capacity.shortfall import Shortfall
from standfast.reliability.rbd.simulation import estimates
from standfast.reliability.rbd.simulation.behaviour import Behaviour
from standfast.reliability.rbd.simulation.estimates import UNKNOWN, Estimate
from standfast.reliability.rbd.simulation.outcome import Outcome, simulate
from standfast.reliability.rbd.simulation.plant import Plant
from standfast.reliability.rbd.simulation.runs import Plan
from standfast.reliability.rbd.simulation.tallies import AREA, INSTANT, OUTAGES_BEGUN
from standfast.reliability.rbd.simulation.windows import window_for
from standfast.reliability.rbd.studies.simulated_output import Production
from standfast.reliability.studies import literature
from standfast.reliability.studies.declaration import Study
from standfast.reliability.studies.demand import Demand
from standfast.reliability.studies.inputs import DiagramName, Time
from standfast.reliability.studies.result import Cell, Plot, Quantity, Result, Series, Table, Value

_POINTS = 100
_ENOUGH_SEEN = 50
_QUICK_EVENTS = 20_000_000


class SimulationInputs(Record):
    diagram: DiagramName = Field(title="Diagram", description="The system to simulate. All its units start new.")
    horizon: Annotated[Time, Field(gt=0)] = Field(title="Horizon", description="The length of each history.")
    demand: Demand | None = Field(None, title="Demand", description=f"For the figures of production. {DEMAND_HELP}")
    crews: Annotated[Whole, Field(ge=1, le=1_000_000)] | None = Field(
        None, title="Repair crews", description="First come, first served. If empty, no repair waits."
    )
    age_while_down: Flag = Field(
        True, title="Age while down", description="If off, no unit ages or fails while the system is down."
    )
    runs: Annotated[Whole, Field(ge=2, le=10_000_000)] = Field(
        1000, title="Histories", description="Four times as many halve the intervals."
    )
    seed: Annotated[Whole, Field(ge=0, le=2**64)] = Field(
        1, title="Seed", description="The same seed gives the same answer."
    )
    confidence: Annotated[Number, Field(ge=0.5, le=0.999999)] = Field(
        0.95, title="Confidence", description="Of each interval."
    )


def _defaults(project: Project, diagram: str) -> dict[str, Any]:
    hierarchy, horizon = Hierarchy(project, diagram), project.plant_life or project.mission
    counts = hierarchy.unit_counts().items()
    events = sum(min(count, 10**9) * Behaviour(project.parts[part]).expected_events(horizon) for part, count in counts)
    affordable = _QUICK_EVENTS / max(events, 1)
    runs = next((runs for runs in (10_000, 1000) if runs <= affordable), 100)
    demand = {"demand": usual_demand(project, diagram)} if has_capacity(hierarchy) else {}
    return {"diagram": diagram, "horizon": horizon, "runs": runs, "seed": 1} | demand


def _run(project: Project, inputs: SimulationInputs, progress: Progress) -> Result:
    with within("diagram"):
        hierarchy = Hierarchy(project, inputs.diagram)
        ratings = Ratings(hierarchy) if inputs.demand else None
        plant = Plant(hierarchy, ratings, crews=inputs.crews, age_while_down=inputs.age_while_down)
    shortfall = Shortfall(inputs.demand, ratings.step) if ratings and inputs.demand else None
    with within("horizon"):
        window = window_for(plant, FromNew(inputs.horizon))
    window = window._replace(edges=tuple(inputs.horizon * (np.arange(_POINTS + 1) / _POINTS)))
    plan = Plan(plant, window, inputs.seed, shortfall, blames_losses=shortfall is not None)
    outcome = simulate(plan, inputs.runs, progress)
    result = _Presentation(project, inputs, outcome).result()
    if not ratings:
        return result
    output = Production(outcome, inputs.confidence)
    return replace(
        result,
        summary=f"{output.summary} {result.summary}",
        values=[*output.values(), *result.values],
        tables=[*output.tables(), *result.tables],
        plots=lambda: [*output.plots(), *result.plots()],
        notes=list(dict.fromkeys([*ratings.notes, *result.notes, *output.notes])),
    )


class _Presentation:
    def __init__(self, project: Project, inputs: SimulationInputs, outcome: Outcome) -> None:
        self._inputs, self._outcome, self._unit = inputs, outcome, project.time_unit
        self._plant = plant = outcome.plan.plant
        self._times = np.array(outcome.plan.window.edges)
        self._fixed = list(plant.fixed)
        self._timeless = [part for part, life in plant.fixed.items() if life.repairable]
        lives = {part: behaviour.life for part, behaviour in plant.behaviours.items()}
        self._heavy = [part for part, life in lives.items() if isinstance(life, Law) and life.tail_power <= 2]
        self._seen = outcome.failures.seen
        self._down = estimates.mean_share(outcome.down, inputs.confidence)
        self._failed = UNKNOWN if self._timeless else estimates.proportion(self._seen, inputs.runs, inputs.confidence)
        self._level = writing.share(inputs.confidence)

    def _values(self) -> list[Value]:
        outcome, unit, horizon, confidence = self._outcome, self._unit, self._inputs.horizon, self._inputs.confidence
        failures = estimates.mean(outcome.failures, confidence)
        if not self._seen:  # as for a Poisson count of none
            failures = Estimate(0.0, 0.0, -math.log((1 - confidence) / 2) / self._inputs.runs)
        failures = UNKNOWN if self._timeless else failures
        up = down = UNKNOWN
        if self._plant.is_maintained and not self._fixed:
            products = outcome.down_times_failures
            up = estimates.ratio(outcome.down.rests, outcome.failures, outcome.failures.total - products, confidence)
            down = estimates.ratio(outcome.down.shares, outcome.failures, products, confidence)
        first = UNKNOWN if self._fixed or self._heavy else estimates.mean(outcome.first, confidence)
        figures = {
            Quantity("mean_availability", "Mean availability", quiet=True): self._down.complement(),
            Quantity("mean_unavailability", "Mean unavailability", complement="mean_availability"): self._down,
            Quantity("mean_failures", "Failures in the horizon", digits=4): failures,
            Quantity("failure_frequency", "Failure frequency", f"1/{unit}", digits=4): failures.times(1 / horizon),
            Quantity("reliability", "Chance of no failure", complement="unreliability"): self._failed.complement(),
            Quantity("unreliability", "Chance of a failure in the horizon", quiet=True): self._failed,
            Quantity("mean_time_to_first_failure", "Mean time to first failure", unit, digits=4): first,
            Quantity("mean_up_time", "Up time per failure", unit, digits=4): up.times(horizon),
            Quantity("mean_down_time", "Down time per failure", unit, digits=4): down.times(horizon),
        }
        return [Value(quantity, value, (low, high)) for quantity, (value, low, high) in figures.items()]

    def result(self) -> Result:
        inputs = self._inputs
        return Result(
            summary=self._summary(),
            basis=f"Simulated: {inputs.runs} histories from seed {inputs.seed}, with {self._level} intervals.",
            values=self._values(),
            tables=[self._over_time(), self._blame()],
            plots=self._plots,
            notes=[*self._plant.notes, *self._notes()],
        )

    def _summary(self) -> str:
        inputs, down = self._inputs, self._down
        span = f"{writing.number(inputs.horizon)} {self._unit}"
        span += f" with {writing.counted(inputs.crews, 'repair crew')}" if inputs.crews else ""
        span += ", in which nothing ages while the system is down" * (not inputs.age_while_down)
        if not self._seen:
            bound = f"Mean unavailability is below {writing.number(down.high, 2)}, with {self._level} confidence."
            return f"The system did not fail in {inputs.runs} histories of {span}. {bound}"
        value, low, high = (writing.availability(figure, digits=3) for figure in down.complement())
        return f"Over {span}, mean availability is {value} ({self._level} interval {low} to {high})."

    def _notes(self) -> Iterator[str]:
        if self._seen < _ENOUGH_SEEN:
            rough = "so the intervals of means are rough" if self._seen else "so there is no up or down time"
            yield f"The system failed in {self._seen} of the histories, {rough}. Run more, or longer ones."
        if self._fixed:
            yield (
                f"A fixed probability has no times: the state of {writing.names(self._fixed)} is drawn once a history, "
                f"and takes no crew. There is no {'count of failures, reliability, ' * bool(self._timeless)}up time, "
                "down time or time to first failure."
            )
        elif not self._plant.is_maintained:
            yield "No up or down time per failure: nothing is repaired."
        if self._heavy:
            yield f"No mean time to first failure: the tail of {writing.names(self._heavy)} is too heavy to average."
        elif not self._fixed and (unfinished := self._outcome.unfinished):
            yield f"No mean time to first failure: {unfinished} histories had none. Lengthen the horizon."

    def _blame(self) -> Table:
        counts: Counter[str] = Counter()
        begun = self._outcome.tally.culprits[:, OUTAGES_BEGUN].tolist()
        for culprit, count in zip(self._plant.culprits, begun, strict=True):
            counts[culprit.copy.path[0] if culprit.copy.path else culprit.label] += int(count)
        total = 0 if self._fixed else counts.total()
        rows: list[list[Cell]] = [[name, n, n / total] for name, n in counts.most_common() if n and total]
        columns = (
            Quantity("block", "Block"),
            Quantity("failures", "System failures seen"),
            Quantity("share", "Share", digits=3),
        )
        return Table("last_to_fail", "Last to fail", columns, rows)

    def _curves(self) -> tuple[tuple[Floats, ...], tuple[Floats, ...]]:
        """Reliability with repair, and unavailability, each with its limits."""
        runs, confidence = self._inputs.runs, self._inputs.confidence
        lasting = runs - self._outcome.failed_by
        reliability = estimates.proportions(lasting.astype(float), runs, confidence)
        if self._timeless:
            reliability = (np.nan * self._times,) * 3
        return reliability, estimates.proportions(self._outcome.tally.bins[:, INSTANT], runs, confidence)

    def _over_time(self) -> Table:
        columns = [Quantity("time", "Time", self._unit)]
        digits = max(len(str(self._inputs.runs)) - 1, 4)  # enough to tell all but one from all
        for key, label, shown in (("reliability", "No failure yet", digits), ("unavailability", "Unavailability", 4)):
            columns += (
                Quantity(key + end, text, digits=shown)
                for end, text in (("", label), ("_low", "Lower limit"), ("_high", "Upper limit"))
            )
        reliability, down = self._curves()
        return Table(
            "over_time", "Over time", columns, np.column_stack([self._times, *reliability, *down])[10::10].tolist()
        )

    def _plots(self) -> list[Plot]:
        """Unavailability is averaged over each stretch, since instants would miss a short stop."""
        times, axis = self._times, f"Time ({self._unit})"
        means = self._outcome.tally.bins[1:, AREA] / np.diff(times) / self._inputs.runs
        label = f"Mean over {writing.number(times[1], 3)} {self._unit}"
        down = Series(label, np.repeat(times, 2)[1:-1], np.repeat(means, 2))
        plots = [Plot("Unavailability", axis, "Unavailability", [down])]
        if not self._timeless:
            (reliability, low, high), _ = self._curves()
            band = np.concatenate([times, times[-1:], times]), np.concatenate([low, [np.nan], high])
            series = [Series("Simulated", times, reliability), Series(f"{self._level} limits", *band, style="limit")]
            plots.insert(0, Plot("Reliability with repair", axis, "No failure yet", series))
        return plots


SIMULATION = Study(
    kind="simulation",
    group="System",
    title="Simulation",
    question="What happens with few repair crews, and how much do the years vary?",
    method=(
        "Independent histories of failures and repairs are simulated event by event. Units start new, and are "
        "repaired to as good as new. They age while the system is down, unless that is switched off. "
        "A repair starts after the part's delay, and a "
        "crew takes the unit that has waited longest. A spare that fails while it waits is repaired like any other, "
        "and a failed switch-over lasts until the block's next repair ends. "
        "A tested unit's hidden failure waits for the next test that can find it, and a test does not renew a sound "
        "unit. A preventive renewal needs no crew. "
        "With a demand, the output is the plant's maximum flow in each state, as in the study of production. "
        "Histories that have not failed by the horizon run on until they do, if that is quick. "
        "Proportions have exact binomial intervals, and means have Student's on the log scale."
    ),
    assumptions=(
        literature.TWO_STATES,
        "Units fail independently, unless a common cause joins their blocks.",
        "All crews are alike, and each repairs one unit at a time.",
        "The intervals cover the error of sampling only, not that of the parts' figures.",
    ),
    references=(literature.ZIO,),
    inputs=SimulationInputs,
    defaults=_defaults,
    run=_run,
    has_lives=lambda inputs: False,
    coverage=features.SIMULATOR.but(caveats={features.CAPACITY: "If a demand is given"}),
)
