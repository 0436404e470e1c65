"""The study "fit": the lifetime law that best explains a dataset."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from standfast.reliability.base.errors import StandfastError, within
from standfast.reliability.base.progress import Progress
from standfast.reliability.base.record import Record
from standfast.reliability.base.text import writing
from standfast.reliability.distributions.frailty import Frailty
from standfast.reliability.distributions.law import Law
from standfast.reliability.distributions.models import law_among
from standfast.reliability.distributions.weibull_modes import LimitedFailure, TwoModes
from standfast.reliability.life_data import common
from standfast.reliability.life_data.fitting.fit_plots import fit_plots
from standfast.reliability.life_data.fitting.fit_tables import (
    FitTables,
    estimates_text,
    ranked,
    ranking_table,
    steps_table,
)
from standfast.reliability.life_data.fitting.likelihood import Fit, check_fixed, check_sample, fit_law
from standfast.reliability.life_data.fitting.models import LABELS, HeldParameters, Model, template
from standfast.reliability.life_data.fitting.nonparametric import entry_notes, ks_distance, survival_steps
from standfast.reliability.life_data.fitting.weibayes import weibayes
from standfast.reliability.life_data.sample import Sample
from standfast.reliability.project.dataset import Dataset
from standfast.reliability.project.model import Project
from standfast.reliability.project.part import Origin, Part
from standfast.reliability.studies import literature
from standfast.reliability.studies.declaration import Study
from standfast.reliability.studies.inputs import Labels
from standfast.reliability.studies.result import Quantity, Result, Value

_FEW_FAILURES = 10
_USUAL = {"model": "weibull", "models": ["exponential", "weibull", "lognormal", "gamma"], "percents": [1, 10, 50]}


class FitInputs(Record):
    dataset: common.Data
    group: common.Group = None
    model: Annotated[Literal["best", Model], Labels(("The best of those ranked", *LABELS.values()))] = Field(
        "best", title="Law", description="The one whose estimates and plots are shown."
    )
    models: tuple[Annotated[Model, Labels(tuple(LABELS.values()))], ...] = Field(
        (), title="Laws to rank", description="By AICc, which rewards fit and charges for each parameter."
    )
    fixed: HeldParameters = Field(
        {}, title="Held fixed", description="Parameters of the chosen law that are known, such as a Weibull shape."
    )
    frailty: Annotated[Law, BeforeValidator(lambda data: law_among(data, {"frailty": Frailty}))] | None = Field(
        None, title="Kind of frailty", description="Of its figures, only the size of a V that multiplies is kept."
    )
    confidence: common.Confidence = 0.95
    percents: common.Percents = ()
    times: common.Times = ()


def _defaults(project: Project, diagram: str) -> dict[str, Any]:
    return {"dataset": common.first_dataset(project, lambda data: check_sample(Sample.of(data))), **_USUAL}


def first_fit(dataset: Dataset, progress: Progress) -> dict[str, Any] | None:
    """The inputs of a Weibull fit or, if the data are too few, of an exponential one. None if neither would run."""
    if dataset.extra_columns:
        return None
    try:
        sample = Sample.of(dataset)
    except StandfastError:
        return None
    for model in ("weibull", "exponential"):
        with suppress(StandfastError):
            fit_law(template(model), sample, progress=progress)
            return {**_USUAL, "model": model}
    return None


def _follow(project: Project, inputs: Mapping[str, Any], key: str) -> dict[str, Any]:
    wanted = "frailty" in (inputs.get("model"), *(inputs.get("models") or ()))
    changes: dict[str, Any] = {"frailty": (inputs.get("frailty") or Frailty.usual().saved) if wanted else None}
    return changes | ({"fixed": None} if key in ("model", "frailty") else common.follow_dataset(project, inputs, key))


def _fits(sample: Sample, inputs: FitInputs, progress: Progress) -> dict[str, Fit | str]:
    """For each model, its fit or why it has none."""
    fits: dict[str, Fit | str] = {}
    models = [model for model in dict.fromkeys([inputs.model, *inputs.models]) if model != "best"]
    if not models:
        raise StandfastError("choose a law, or tick some to rank", "model")
    for model in models:
        law, fixed = template(model, inputs.frailty), inputs.fixed if model == inputs.model else {}
        with within("fixed"):
            check_fixed(law, fixed)
        try:
            fits[model] = fit_law(law, sample, fixed, progress)
        except StandfastError as error:
            if model == inputs.model:
                raise StandfastError(error.cause, "model") from None
            fits[model] = error.cause
    return fits


def _run(project: Project, inputs: FitInputs, progress: Progress) -> Result:
    sample, unit = common.sample_of(project, inputs.dataset, inputs.group), project.time_unit
    if sample.units and not sample.failures and inputs.model == "weibull" and inputs.fixed.keys() == {"shape"}:
        with within("fixed"):
            check_fixed(template("weibull"), inputs.fixed)
        found = weibayes(sample, inputs.fixed["shape"], inputs.confidence, inputs.percents, inputs.times, unit)
        return replace(found, notes=[*found.notes, *common.pooling_notes(project, inputs.dataset, inputs.group)])
    with within("dataset"):
        check_sample(sample)
    fits = ranked(_fits(sample, inputs, progress), sample.units)
    model = next(iter(fits)) if inputs.model == "best" else inputs.model
    if isinstance(fit := fits[model], str):
        raise StandfastError(f"none of these laws can be fitted. {LABELS[model]}: {fit}", "models")
    tables = FitTables(fit, inputs.confidence, unit, progress)
    steps = survival_steps(sample, progress)
    shown = [
        tables.parameters(),
        ranking_table(fits, sample.units, unit),
        tables.b_lives(inputs.percents),
        tables.over_time(inputs.times),
    ]
    is_complete = sample.failed.total == sample.units and not sample.has_delayed_entry
    values = [
        Value(Quantity("model", "The law shown", quiet=True), model),
        Value(Quantity("units", "Units", quiet=True), sample.units),
        Value(Quantity("failures", "Failures", quiet=True), sample.failures),
        Value(Quantity("mean", "Mean life", unit, digits=4), fit.law.mean_time),
        Value(Quantity("log_likelihood", "Log-likelihood"), fit.log_likelihood),
        Value(Quantity("aicc", "AICc"), fit.aicc(sample.units)),
        Value(
            Quantity("ks_distance", "Kolmogorov–Smirnov distance", digits=3),
            ks_distance(sample, fit.law) if is_complete else None,
        ),
    ]
    notes = [*_notes(fit, sample), *tables.notes(), *common.pooling_notes(project, inputs.dataset, inputs.group)]
    notes += ["Turnbull's estimate had not quite settled."] * (not steps.is_settled) + entry_notes(sample)
    origin = Origin(dataset=inputs.dataset, group=inputs.group, digest=sample.digest)
    return Result(
        summary=(
            f"{fit.law.label}, {estimates_text(fit, unit)}, from {sample.description}. "
            f"{_verdict(fits, model, sample.units)}"
        ).strip(),
        basis=(
            f"Numerical maximum likelihood. The {writing.share(inputs.confidence)} intervals are approximate; "
            "with few failures, trust those by likelihood ratio (LR)."
            + " The Kolmogorov–Smirnov distance needs complete data."
            * (not is_complete)
        ),
        values=values,
        tables=[*shown, steps_table(sample, steps, inputs.confidence, unit)],
        plots=lambda: fit_plots(fit, sample, steps, inputs.confidence, unit, progress),
        notes=notes,
        fitted=None if isinstance(fit.law, LimitedFailure) else Part(life=fit.law, fitted_to=origin),
    )


def _verdict(fits: Mapping[str, Fit | str], model: str, units: int) -> str:
    scores = {
        key: fit.aicc(units) for key, fit in fits.items() if isinstance(fit, Fit) and not math.isnan(fit.aicc(units))
    }
    if len(scores) < 2 or model not in scores:
        return ""
    best, second, *_ = scores
    if model != best:
        lead = scores[model] - scores[best]
        return f"{LABELS[best]} ranks {'clearly ' if lead > 6 else '' if lead > 2 else 'slightly '}higher."
    is_close = scores[second] - scores[best] <= 2
    return f"It ranks first of {len(scores)}" + (f", but {LABELS[second]} fits about as well." if is_close else ".")


def _notes(fit: Fit, sample: Sample) -> Iterator[str]:
    if sample.failures < _FEW_FAILURES:
        yield (
            f"With only {writing.counted(sample.failures, 'failure')}, "
            "the estimates are biased and the intervals rough."
        )
    if isinstance(fit.law, TwoModes):
        yield "This is a local maximum: as one mode narrows onto a single failure, the likelihood has no bound."
    if any(key.endswith("location") for key in fit.family.free):
        yield "This is a local maximum: as the location nears the first failure, the likelihood has no bound."
    if math.isnan(fit.aicc(sample.units)):
        yield "No AICc: it needs two units more than there are parameters."
    if isinstance(fit.law, LimitedFailure):
        yield "The units without the defect never fail, so there is no mean life, and no part can have this law."
    elif math.isnan(fit.law.mean_time):
        yield "No mean life: the tail is too heavy for the range of numbers."
    elif (seen := float(fit.law.survival(sample.failed_by.times[-1:]).failure[0])) < 0.3:
        yield (
            f"The failures cover the first {writing.percent(seen)} of the law only, "
            "so the mean life is an extrapolation."
        )


FIT = Study(
    kind="fit",
    group=common.GROUP,
    title="Fit",
    question="Which lifetime law fits my failure data?",
    method=(
        "The likelihood of failures, suspensions, units found failed and failures in intervals is maximised by "
        "Newton's method from several starts. Wald intervals are set on the logarithm of a parameter or a time, and "
        "on ln(−ln R) for a reliability R; likelihood-ratio intervals follow the profile likelihood. The probability "
        "plot has Johnson's adjusted ranks, or Turnbull's estimate if some times of failure are not known exactly. "
        "The survival plot has the Kaplan–Meier estimate. A unit with delayed entry counts only from that age. With no "
        "failures and a Weibull shape held fixed, it gives Weibayes lower bounds."
    ),
    assumptions=(literature.LIKE_SAMPLE, literature.FAIR_CENSORING),
    references=(literature.MEEKER,),
    inputs=FitInputs,
    defaults=_defaults,
    run=_run,
    follow=_follow,
    needs_diagram=False,
    takes_delayed_entry=True,
)
