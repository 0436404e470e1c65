"""The study "downtime": which blocks and parts the hours down, and the outages, come from."""

import math
from collections.abc import Iterator, Mapping

from pydantic import Field

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.errors import within
from standfast.reliability.base.periods import LONG_RUN
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.record import Record
from standfast.reliability.base.text import writing
from standfast.reliability.base.time_units import HOURS_IN
from standfast.reliability.project import features
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.analysis.precision import basis, numerical_figures
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.importance.shares import Shares, ranked
from standfast.reliability.studies import literature
from standfast.reliability.studies.declaration import Study
from standfast.reliability.studies.inputs import DiagramName
from standfast.reliability.studies.result import Cell, Plot, Quantity, Result, Shown, Table, Value, pareto

_COLUMNS = (
    Quantity("hours_per_year", "Down a year", "h", digits=3),
    Quantity("downtime_share", "Share of downtime", digits=3),
    Quantity("outages_per_year", "Outages a year", digits=3),
    Quantity("outage_share", "Share of outages", digits=3),
)


class DowntimeInputs(Record):
    diagram: DiagramName = Field(title="Diagram", description="The system to analyse, in the long run.")


def _run(project: Project, inputs: DowntimeInputs, progress: Progress) -> Result:
    with within("diagram"):
        shares = Shares(Hierarchy(project, inputs.diagram), Components(project.parts, progress), LONG_RUN)
        return _Presentation(shares).result()


class _Presentation:
    def __init__(self, shares: Shares) -> None:
        self._shares, self._hierarchy, self._system = shares, shares.hierarchy, shares.system
        self._down, self._frequency = float(shares.system.steady_state.failure[0]), shares.frequency
        self._year = HOURS_IN["y"] / HOURS_IN.get(shares.hierarchy.project.time_unit, math.nan)
        self._ranked, self._prefixes = shares.items, shares.prefixes

    def _cells(self, shares: Floats) -> list[Cell]:
        downtime, outages = shares.tolist()
        return [HOURS_IN["y"] * self._down * downtime, downtime, self._year * self._frequency * outages, outages]

    def _tables(self) -> list[Table]:
        each = ranked({item: shares / len(self._prefixes[item.place]) for item, shares in self._ranked.items()})
        rows: list[list[Cell]] = []
        lights = []
        for item, shares in each.items():
            cells, prefixes = self._cells(shares), self._prefixes[item.place]
            rows += ([prefix + item.label, *cells] for prefix in prefixes)
            lights += [self._shares.light(item)] * len(prefixes)
        parts: list[list[Cell]] = [[part, *self._cells(shares)] for part, shares in self._shares.parts.items()]
        return [
            Table("blocks", "Blocks", (Quantity("block", "Block"), *_COLUMNS), rows, lights=lights),
            Table("parts", "Parts", (Quantity("part", "Part"), *_COLUMNS), parts),
        ]

    def _pareto(self, title: str, shares: Mapping[str, Floats]) -> Plot:
        hours = {name: HOURS_IN["y"] * self._down * float(share[0]) for name, share in shares.items()}
        return pareto(title, "Down a year (h)", hours)

    def _plots(self) -> list[Plot]:
        by_block = {self._shares.named(item): shares for item, shares in self._ranked.items()}
        return [self._pareto("By block", by_block), self._pareto("By part", self._shares.parts)] if self._down else []

    def _summary(self) -> str:
        if not self._down:
            return "In the long run the system is never down."
        if not self._system.steady_state.success[0]:
            return "In the long run the system is down for good, since it needs parts that are never repaired."
        first = next(iter(self._ranked.values()))[0]
        equals = [item for item, shares in self._ranked.items() if shares[0] > first * (1 - 1e-6)]
        part, whole = writing.downtime(self._down * first), writing.downtime(self._down)
        cost = f"{part} of the {whole} down a year ({writing.percent(first)})"
        if len(equals) > 1:
            return f"{writing.names((item.text for item in equals), 4)} cost the most: each {cost}."
        count = len(self._prefixes[equals[0].place])
        return f'"{equals[0].text}" costs the most{f", in its {count} copies together" * (count > 1)}: {cost}.'

    def _remarks(self) -> Iterator[str]:
        system = self._system
        if parts := system.parts_that(lambda unit: unit.fails_for_good):
            yield f"The long run counts as failed what is never repaired: {writing.names(parts)}."
        if parts := system.parts_that(lambda unit: not unit.has_frequency):
            yield f"No outages: no repair time is known for {writing.names(parts)}."
        elif math.isnan(self._frequency):
            yield "No outages: a common cause shares out a fixed availability, or one schedule stops as another starts."
        elif math.isnan(self._year):
            yield f'No outages a year: the length of the time unit "{self._hierarchy.project.time_unit}" is not known.'
        if any(leaf.standby or leaf.cause for leaf in system.structure.leaves.values()):
            yield "A standby block and a common cause each count as one item, under their part if they have only one."
        if any(leaf.shift and len(self._prefixes[leaf.place[:-1]]) > 1 for leaf in system.structure.leaves.values()):
            yield "The copies of a train whose tests are staggered are each listed with the mean of them all."

    def result(self) -> Result:
        up = float(self._system.steady_state.success[0])
        return Result(
            summary=self._summary(),
            basis=basis(numerical_figures(self._system, over_time=False), "shares of downtime, to about 9 digits"),
            values=[
                Value(Quantity("hours_per_year", "Down a year", "h", digits=4), HOURS_IN["y"] * self._down),
                Value(Quantity("outages_per_year", "Outages a year", digits=4), self._year * self._frequency),
                Value(Quantity("steady_availability", "Long-run availability", complement="steady_unavailability"), up),
                Value(Quantity("steady_unavailability", "Long-run unavailability", quiet=True), self._down),
                Value(Quantity("failure_frequency", "Failure frequency", quiet=True), self._frequency),
            ],
            tables=self._tables(),
            plots=self._plots,
            notes=[*self._shares.notes, *self._remarks()],
            shown=Shown(self._hierarchy.top, {"Share of downtime": self._shares.shades()}, leads=False),
        )


DOWNTIME = Study(
    kind="downtime",
    group="System",
    title="Downtime",
    question="Where does the downtime come from?",
    method=(
        "The long-run downtime and outages are shared out among the units, inside every train, so that each adds up to "
        "the whole. An outage belongs to the unit whose failure began it: its Birnbaum importance times its frequency "
        "of stops (Barlow and Proschan). Time that several units are down together is shared equally among them, by "
        "the Aumann–Shapley rule. A standby block and a common cause each count as one item."
    ),
    assumptions=literature.SYSTEMS,
    references=(
        literature.RAUSAND,
        "Barlow and Proschan (1975). Importance of system components and fault tree events. "
        "Stochastic Processes and their Applications 3.",
        "Aumann and Shapley (1974). Values of Non-Atomic Games. Princeton University Press.",
    ),
    inputs=DowntimeInputs,
    defaults=lambda project, diagram: {"diagram": diagram},
    run=_run,
    has_lives=lambda inputs: False,
    coverage=features.WITH_REPAIR.but(refuses=[features.DEPENDENCE], caveats={features.STANDBY_TRAINS: "As one item"}),
)
