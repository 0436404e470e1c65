"""The tables of a fit."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from standfast.reliability.base.chances import Floats, Indices, from_log_success
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.text import writing
from standfast.reliability.life_data.common import some_of
from standfast.reliability.life_data.fitting import intervals
from standfast.reliability.life_data.fitting.intervals import Figures
from standfast.reliability.life_data.fitting.likelihood import Fit, opened
from standfast.reliability.life_data.fitting.models import LABELS
from standfast.reliability.life_data.fitting.nonparametric import Steps, at_risk, greenwood_limits
from standfast.reliability.life_data.sample import Sample
from standfast.reliability.studies.result import RELIABILITY, UNRELIABILITY, Cell, Quantity, Table

_LIMITS = {"lr_low": "LR from", "lr_high": "LR to", "wald_low": "Wald from", "wald_high": "Wald to"}


class FitTables:
    def __init__(self, fit: Fit, confidence: float, unit: str, progress: Progress) -> None:
        self._fit, self._confidence, self._unit, self._progress = fit, confidence, unit, progress
        self._open, self._found, self._held_back = opened(fit), list[float](), list[str]()
        self._far_peaks: list[str] = []

    def _ratio_limits(self, figures: Figures, count: int) -> Floats:
        held_back = self._held_back.extend
        found = intervals.likelihood_ratio_limits(
            self._open, figures, count, self._confidence, self._progress, held_back
        )
        self._found += np.ravel(found).tolist()
        return np.column_stack(found)

    def _limits(self, figures: Callable[[Fit], Figures], count: int) -> Floats:
        """A row for each figure, in the order of `_LIMITS`."""
        if not count or not len(self._fit.point):
            return np.full((count, 4), np.nan)
        wald = intervals.wald_limits(self._fit, figures(self._fit), count, self._confidence)
        return np.column_stack([self._ratio_limits(figures(self._open), count), *wald])

    def _parameter_limits(self) -> dict[str, list[float]]:
        fit, wide = self._fit, self._open.family
        if not len(fit.point):
            return {}
        figures, places = intervals.parameters(self._open), np.array(list(map(wide.free.index, fit.family.free)))
        ratio = self._ratio_limits(lambda points, which: figures(points, places[which]), len(places))
        wald = np.column_stack(intervals.wald_limits(fit, intervals.coordinates, len(places), self._confidence))
        self._far_peaks = self._peaks_beyond(ratio, places)
        return {
            key: [*wide.value(key, np.sqrt(lr.clip(0)) if key in wide.rooted else lr), *fit.family.value(key, plain)]
            for key, lr, plain in zip(fit.family.free, ratio, wald, strict=True)
        }

    def _peaks_beyond(self, limits: Floats, places: Indices) -> list[str]:
        """The rates at whose edge of 0 lies a law that the data allow, outside the `limits` of the parameters."""
        figures = intervals.parameters(self._open)
        keys = []
        for key, peak in intervals.edge_peaks(self._open, self._confidence).items():
            values = figures(np.tile(peak, (len(places), 1, 1)), places)[:, 0]
            if ((values < limits[:, 0]) | (values > limits[:, 1])).any():
                keys.append(key)
        return keys

    def notes(self) -> Iterator[str]:
        if edge := self._fit.at_edge:
            which = "Wald intervals" if set(edge) <= set(self._open.family.free) else "others"
            yield (
                f"{writing.names(edge)} lies at an edge of the likelihood. It has no interval, "
                f"and the {which} take it as known."
            )
        for key in self._far_peaks:
            yield (
                f'The likelihood has another peak where "{key}" is 0, which the data do not rule out. '
                "Some LR intervals end in the valley between the two, and leave it out."
            )
        if np.isinf(self._found).any():
            yield "Where an interval runs to the end of a figure's range, the data set no limit on that side."
        if np.isnan(self._found).any():
            yield "A missing limit could not be found: the profile of the likelihood does not settle there."
        if keys := writing.names(dict.fromkeys(self._held_back)):
            yield f"Some LR limits lie where {keys} is at the end of its range, so the true interval may be wider."

    def parameters(self) -> Table:
        fit, family, limits = self._fit, self._fit.family, self._parameter_limits()
        errors = dict(zip(family.free, family.standard_errors(fit.point, fit.basis).tolist(), strict=True))
        labels = {key: parameter.heading(self._unit) for key, parameter in fit.law.parameters.items()}
        rows: list[list[Cell]] = [
            [key, labels[key], value, errors[key], *map(float, limits[key]), None]
            if key in limits
            else [key, labels[key], value, *[None] * 5, "At an edge" if key in fit.at_edge else "Held fixed"]
            for key, value in fit.law.values.items()
        ]
        columns = (
            Quantity("parameter", "Its key", quiet=True),
            Quantity("label", "Parameter"),
            Quantity("estimate", "Estimate"),
            Quantity("standard_error", "Standard error", digits=3),
            *(Quantity(key, label, digits=4) for key, label in _LIMITS.items()),
            Quantity("remark", "Remark"),
        )
        return Table("parameters", "Parameters", columns, rows)

    def b_lives(self, percents: Sequence[float]) -> Table:
        log_cumhazes = np.log(-np.log1p(-np.array(percents, dtype=float) / 100))
        with np.errstate(over="ignore"):
            limits = np.exp(self._limits(lambda fit: intervals.log_times(fit, log_cumhazes), len(log_cumhazes)))
        columns = (
            Quantity("percent", "Failed (%)"),
            Quantity("life", "B-life", self._unit, digits=4),
            *(Quantity(key, label, digits=4) for key, label in _LIMITS.items()),
        )
        return Table(
            "b_lives",
            "B-lives",
            columns,
            np.column_stack([percents, self._fit.law.time_at(log_cumhazes), limits]).tolist(),
        )

    def over_time(self, asked: Sequence[float]) -> Table:
        times = np.array(asked, dtype=float)
        log_cumhazes = np.full((len(times), 4), -np.inf)
        log_cumhazes[times > 0] = self._limits(
            lambda fit: intervals.log_cumulative_hazards(fit, times[times > 0]), int((times > 0).sum())
        )
        with np.errstate(over="ignore"):
            limits = from_log_success(-np.exp(log_cumhazes[:, [1, 0, 3, 2]]))
        columns = (
            Quantity("time", "Time", self._unit),
            RELIABILITY,
            UNRELIABILITY,
            *(Quantity(key, label, complement=f"{key}_complement") for key, label in _LIMITS.items()),
            *(Quantity(f"{key}_complement", "One minus that limit", quiet=True) for key in _LIMITS),
        )
        return Table(
            "over_time",
            "Reliability",
            columns,
            np.column_stack([times, *self._fit.law.survival(times), *limits]).tolist(),
        )


def ranked(fits: Mapping[str, Fit | str], units: int) -> dict[str, Fit | str]:
    """Best first; then those with no AICc, simplest first; then those with no fit."""

    def merit(fit: Fit | str) -> tuple[int, float]:
        if isinstance(fit, str):
            return 2, 0
        return (1, fit.parameter_count) if math.isnan(fit.aicc(units)) else (0, fit.aicc(units))

    return dict(sorted(fits.items(), key=lambda pair: merit(pair[1])))


def ranking_table(fits: Mapping[str, Fit | str], units: int, unit: str) -> Table:
    """`fits` are ranked. A weight is the share of exp(−AICc / 2)."""
    scores = np.array([math.nan if isinstance(fit, str) else fit.aicc(units) for fit in fits.values()])
    weights = np.exp((scores[0] - scores) / 2)
    figures = np.column_stack([scores, scores - scores[0], weights / (np.nansum(weights) or 1)]).tolist()
    rows: list[list[Cell]] = [
        [model, LABELS[model], *[None] * 5, f"{writing.capitalised(fit)}."]
        if isinstance(fit, str)
        else [model, LABELS[model], fit.parameter_count, fit.log_likelihood, *row, estimates_text(fit, unit)]
        for (model, fit), row in zip(fits.items(), figures, strict=True)
    ]
    columns = (
        Quantity("model", "Model", quiet=True),
        Quantity("law", "Law"),
        Quantity("parameters", "Parameters"),
        Quantity("log_likelihood", "Log-likelihood"),
        Quantity("aicc", "AICc"),
        Quantity("excess", "Above the best", digits=3),
        Quantity("weight", "Weight", digits=2),
        Quantity("remark", "Estimates, or why there are none", prose=True),
    )
    return Table("ranking", "Ranking", columns, rows if len(rows) > 1 else [])


def estimates_text(fit: Fit, unit: str) -> str:
    units = {key: f" {unit}" * (parameter.power == 1) for key, parameter in fit.law.parameters.items()}
    return ", ".join(f"{key} {writing.number(value, 4)}{units[key]}" for key, value in fit.law.values.items())


def steps_table(sample: Sample, steps: Steps, confidence: float, unit: str) -> Table:
    kept, missing = some_of(len(steps.times)), np.full(len(steps.times), np.nan)
    exact = sample.has_exact_times
    limits = greenwood_limits(sample, steps, confidence) if exact else (missing, missing)
    figures = np.column_stack([missing if exact else steps.starts, steps.times, *steps.chances, *limits])[kept].tolist()
    counts = (
        np.column_stack([at_risk(sample), sample.failed.counts])[kept].astype(int).tolist()
        if exact
        else [[None] * 2] * len(kept)
    )
    columns = (
        Quantity("after", "Falls after", unit),
        Quantity("time", "Time", unit),
        Quantity("at_risk", "On test"),
        Quantity("failures", "Failures"),
        RELIABILITY,
        Quantity("unreliability", "Unreliability", quiet=True),
        Quantity("low", "From", digits=4),
        Quantity("high", "To", digits=4),
    )
    title = ("Kaplan–Meier" if exact else "Turnbull") + f", {len(kept)} of its {len(steps.times)} steps" * (
        len(kept) < len(steps.times)
    )
    return Table(
        "kaplan_meier", title, columns, [[*row[:2], *seen, *row[2:]] for row, seen in zip(figures, counts, strict=True)]
    )
