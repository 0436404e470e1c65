"""The simulation's figures of production."""

import math
from collections import defaultdict

import numpy as np

from standfast.reliability.base.text import writing
from standfast.reliability.rbd.capacity import figures
from standfast.reliability.rbd.simulation import estimates
from standfast.reliability.rbd.simulation.outcome import Outcome
from standfast.reliability.rbd.simulation.tallies import LOSS_CAUSED
from standfast.reliability.studies.result import Cell, Plot, Quantity, Series, Table, Value

_EXCEEDED = (90, 50, 10)


class Production:
    """P90 is the output that nine histories in ten reach, as a share of the demand over the horizon."""

    def __init__(self, outcome: Outcome, confidence: float) -> None:
        plant, shortfall = outcome.plan.plant, outcome.plan.shortfall
        assert plant.ratings is not None
        assert shortfall is not None
        self._shortfall, self._confidence = shortfall, confidence
        self._unit = plant.hierarchy.project.capacity_unit
        self._lost = outcome.some_losses()
        self._mean = outcome.lost.mean(confidence)
        self._short = outcome.short.mean(confidence)
        self._is_banded = outcome.tally.levels.is_banded
        flows, chances = outcome.tally.output(plant.new_flow, outcome.plan.window)
        self._levels = figures.Levels(plant.ratings.amounts(flows), chances, self._unit)
        losses = outcome.tally.culprits[:, LOSS_CAUSED]
        total = float(losses.sum())
        shares: dict[str, float] = defaultdict(float)
        for culprit, loss in zip(plant.culprits, losses.tolist(), strict=True):
            if loss or not culprit.is_standby_train:
                shares[culprit.label] += loss / total if total > 0 else math.nan
        self._shares = dict(sorted(shares.items(), key=lambda entry: -entry[1]))

    @property
    def summary(self) -> str:
        mean, p90 = (writing.percent(1 - lost, 3) for lost in (self._mean.value, self._percentile(90).value))
        demand = figures.demand_words(self._shortfall, self._unit)
        return f"The plant delivers {mean} of {demand}, and at least {p90} in nine histories of ten."

    @property
    def notes(self) -> list[str]:
        return [*self._levels.notes, figures.BANDED] if self._is_banded else list(self._levels.notes)

    def _percentile(self, percent: int) -> estimates.Estimate:
        return estimates.quantile(self._lost, percent / 100, self._confidence)

    def values(self) -> list[Value]:
        found = {
            figures.PRODUCTION: self._mean.complement(),
            figures.PRODUCTION_LOSS: self._mean,
            figures.LOSS_OF_LOAD: self._short,
            figures.mean_shortfall(self._unit): self._mean.times(self._shortfall.mean),
        }
        for percent in _EXCEEDED:
            quantity = Quantity(f"production_p{percent}", f"P{percent}: {percent}% of histories reach", digits=5)
            found[quantity] = self._percentile(percent).complement()
        return [Value(quantity, value, (low, high)) for quantity, (value, low, high) in found.items()]

    def tables(self) -> list[Table]:
        columns = Quantity("block", "Block"), Quantity("share", "Share of the loss", digits=2)
        rows: list[list[Cell]] = [[name, share] for name, share in self._shares.items()]
        return [self._levels.table(), Table("losses", "Losses", columns, rows)]

    def plots(self) -> list[Plot]:
        reaching = np.linspace(0.005, 0.995, 199)
        series = Series("Simulated", 100 * (1 - np.quantile(self._lost, reaching)), 100 * reaching)
        spread = Plot(
            "Spread of output", "At least this share of the demand is delivered (%)", "Histories (%)", [series]
        )
        return [*[spread] * bool(np.ptp(series.x)), *figures.losses_plots(self._shares), self._levels.plot()]
