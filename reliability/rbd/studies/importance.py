"""The study "importance": how much each block matters to the system."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.progress import Progress, silent
from standfast.reliability.base.text import writing
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.evaluation.answers import Answer, Figure
from standfast.reliability.rbd.evaluation.evaluate import evaluate
from standfast.reliability.rbd.evaluation.importance import Weighing, Weights
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.importance.elements import COVERAGE, Element, Moment, defaults, shown_as
from standfast.reliability.rbd.importance.measures import LABELS, Kind
from standfast.reliability.rbd.studies import marking
from standfast.reliability.rbd.studies.notes import on_elements, wording
from standfast.reliability.studies import literature
from standfast.reliability.studies.declaration import Study
from standfast.reliability.studies.result import Cell, Light, Plot, Quantity, Result, Series, Shown, Table, Value

_MOST_BARS = 12


def _weighed(model: Model, inputs: Moment) -> Answer[Weights]:
    return evaluate(model, Weighing(model, inputs.measure, inputs.time, inputs.expand))


def _by_block(listed: Sequence[Element], figures: Floats) -> dict[str, float]:
    """By the text of each block's path. A train has the highest figure inside it."""
    found: dict[str, float] = {}
    for element, figure in zip(listed, figures.tolist(), strict=True):
        for text in () if element.is_shock else shown_as(element.paths):
            found[text] = max(found.get(text, figure), figure)
    return found


def shades(project: Project, diagram: str, kind: Kind, progress: Progress = silent) -> tuple[dict[str, float], str]:
    """One measure of every block, as a new study would give it, and a remark on it."""
    COVERAGE.check_diagram(project, diagram, "importance")
    inputs, model = Moment.checked(defaults(project, diagram)), Model(project, diagram, progress)
    answer = _weighed(model, inputs)
    weighed = answer.found.weighed()
    figures = _by_block(weighed.listed, weighed.measures().measure(kind))
    precision = "" if answer.is_exact else marking.in_words(answer.headline)
    remark = f"By {wording(model, inputs.measure, inputs.time)}{precision}."
    if kind == "structural":
        remark = "By the structure alone."
    if any(map(math.isnan, figures.values())):
        remark += " Some blocks have no such figure."
    return figures, remark


def _run(project: Project, inputs: Moment, progress: Progress) -> Result:
    model = Model(project, inputs.diagram, progress)
    answer = _weighed(model, inputs)
    listed, measures, elements, _ = answer.found.weighed()
    importance = measures()
    by_kind = {kind: importance.measure(kind) for kind in LABELS}
    leading = np.nan_to_num(by_kind["criticality" if importance.failure else "birnbaum"])
    ranked = np.argsort(-leading.astype(np.float32), kind="stable").tolist()  # equals stay in the file's order
    what = wording(model, inputs.measure, inputs.time)
    criticality = answer.figures(lambda found: found.weighed().measures().measure("criticality"))

    def table(key: str, title: str, first: Quantity, shocks: bool) -> Table:
        chosen = [i for i in ranked if listed[i].is_shock == shocks]
        columns: dict[Quantity, Sequence[Cell]] = {first: [listed[i].name for i in chosen]}
        for kind, label in LABELS.items():
            quantity = Quantity(kind, label, digits=4 if answer.is_exact else 3)
            if kind == "criticality":
                columns |= marking.with_limits(quantity, [criticality[i].at_most_one() for i in chosen])
            else:
                columns[quantity] = by_kind[kind][chosen].tolist()
        lights = [Light(shown_as(listed[i].paths), "chosen") for i in chosen]
        return replace(Table.of_columns(key, title, columns), lights=lights)

    def plot(kind: Kind) -> Plot:
        top = ranked[:_MOST_BARS]
        names = [listed[i].label for i in top]
        series = Series(LABELS[kind], by_kind[kind][top], -np.arange(len(top), dtype=float), None, "ranks", names=names)
        return Plot(LABELS[kind], f"{LABELS[kind]}, by {what}", "", [series])

    notes = [*(elements.notes if elements else model.notes), *on_elements(model, inputs.time), *marking.notes([answer])]
    if not importance.failure:
        notes.append("The system cannot have failed then, so the measures that divide by that chance have no value.")
    elif not elements:
        notes.append("No Fussell–Vesely figure from histories of the whole plant. It is at least the criticality.")
    elif np.isnan(by_kind["fussell_vesely"]).any():
        notes.append(
            "No Fussell–Vesely figure where the minimal cut sets are too tangled. It is at least the criticality."
        )
    exact = elements.basis(inputs.measure, inputs.time, "Fussell–Vesely") if elements else ""
    return Result(
        summary=_summary([listed[i] for i in ranked], leading[ranked].tolist(), bool(importance.failure), what),
        basis=marking.basis({f"the {what}": answer}, exact),
        values=failure_values(what, answer, importance.success, importance.failure),
        tables=[
            table("importance", "Blocks", Quantity("block", "Block"), shocks=False),
            table("common_causes", "Common causes", Quantity("common_cause", "Common cause"), shocks=True),
        ],
        plots=lambda: [plot("criticality" if importance.failure else "birnbaum")],
        notes=notes,
        shown=Shown(inputs.diagram, {label: _by_block(listed, by_kind[kind]) for kind, label in LABELS.items()}),
    )


def failure_values(what: str, answer: Answer[Weights] | None, success: float, failure: float) -> list[Value]:
    down = answer.headline.at_most_one() if answer and not answer.is_exact else Figure(failure)
    up = down.complement() if down.interval else Figure(success)
    quantity = Quantity("failure", writing.capitalised(what), complement="success")
    return marking.values({quantity: down, Quantity("success", "Its complement", quiet=True): up})


def _summary(ranked: list[Element], shares: list[float], can_fail: bool, what: str) -> str:
    if not can_fail or not shares[0]:
        return f"No single block's improvement would change the {what}."
    equals = [element.label for element, share in zip(ranked, shares, strict=True) if share > shares[0] * (1 - 1e-6)]
    share = f"would remove {writing.percent(shares[0])} of the {what}"
    if len(equals) == 1:
        return f"The weakest point is {writing.names(equals)}: ending its failures {share}."
    return f"The weakest points are {writing.names(equals, 4)}: ending the failures of any one {share}."


IMPORTANCE = Study(
    kind="importance",
    group="System",
    title="Importance",
    question="Which blocks are the weak points?",
    method=(
        "Q is the system's failure probability, Q₀ and Q₁ are the same with the block failed and perfect, and q is the "
        "block's own. Birnbaum importance is Q₀ − Q₁. Criticality, (Q₀ − Q₁) q / Q, is the share of Q that a perfect "
        "block would remove. Fussell–Vesely is the exact probability that some minimal cut set with the block has "
        "failed, over Q. Risk achievement worth (RAW) is Q₀ / Q, and risk reduction worth (RRW) is Q / Q₁. Structural "
        "importance is Birnbaum's with every block at ½. A mirror is its original. "
        "Unless the study looks inside trains, a sub-diagram that shares nothing is one block. "
        f"{literature.SIMULATED}"
    ),
    assumptions=literature.SYSTEMS,
    references=(
        literature.RAUSAND,
        literature.RAUZY,
    ),
    inputs=Moment,
    defaults=defaults,
    run=_run,
    has_lives=lambda inputs: inputs.measure == "reliability",
    has_long_run=lambda inputs: inputs.measure == "availability" and inputs.time is None,
    coverage=COVERAGE,
)
