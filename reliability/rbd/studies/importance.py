"""The study "importance": how much each block matters to the system."""

import math

import numpy as np

from standfast.reliability.base.progress import Progress, silent
from standfast.reliability.base.text import writing
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.importance.elements import COVERAGE, Element, Elements, Moment, defaults, shown_as
from standfast.reliability.rbd.importance.measures import LABELS, Importance, Kind
from standfast.reliability.studies import literature
from standfast.reliability.studies.declaration import Study
from standfast.reliability.studies.result import Cell, Light, Plot, Quantity, Result, Series, Shown, Table, Value

_MOST_BARS = 12


def _importance(elements: Elements, inputs: Moment, progress: Progress) -> Importance:
    structure, shocks = elements.structure, {key for key, element in elements.all.items() if element.is_shock}
    return Importance(structure, elements.cases(inputs.measure, inputs.time), list(elements.all), shocks, progress)


def _by_block(elements: Elements, importance: Importance, kind: Kind) -> dict[str, float]:
    """By the text of each block's path. A train has the highest figure inside it."""
    found: dict[str, float] = {}
    for element, figure in zip(elements.all.values(), importance.measure(kind).tolist(), strict=True):
        for text in () if element.is_shock else shown_as(element.paths):
            found[text] = max(found.get(text, figure), figure)
    return found


def shades(project: Project, diagram: str, kind: Kind, progress: Progress = silent) -> tuple[dict[str, float], str]:
    """One measure of every block, as a new study would give it, and a remark on it."""
    COVERAGE.check_diagram(project, diagram, "importance")
    inputs = Moment.checked(defaults(project, diagram))
    elements = Elements(project, diagram, True, Components(project.parts, progress))
    figures = _by_block(elements, _importance(elements, inputs, progress), kind)
    remark = (
        "By the structure alone." if kind == "structural" else f"By {elements.wording(inputs.measure, inputs.time)}."
    )
    return figures, remark + " Some blocks have no such figure." * any(map(math.isnan, figures.values()))


def _run(project: Project, inputs: Moment, progress: Progress) -> Result:
    elements = Elements(project, inputs.diagram, inputs.expand, Components(project.parts, progress))
    importance, listed = _importance(elements, inputs, progress), list(elements.all.values())
    figures = np.column_stack([importance.measure(kind) for kind in LABELS])
    leading = np.nan_to_num(importance.criticality if importance.failure else importance.birnbaum)
    ranked = np.argsort(-leading.astype(np.float32), kind="stable").tolist()  # equals stay in the file's order
    what = elements.wording(inputs.measure, inputs.time)

    def table(key: str, title: str, first: Quantity, shocks: bool) -> Table:
        chosen = [i for i in ranked if listed[i].is_shock == shocks]
        columns = (first, *(Quantity(kind, label, digits=4) for kind, label in LABELS.items()))
        rows: list[list[Cell]] = [[listed[i].name, *figures[i].tolist()] for i in chosen]
        return Table(key, title, columns, rows, lights=[Light(shown_as(listed[i].paths), "chosen") for i in chosen])

    def plot(kind: Kind) -> Plot:
        top = ranked[:_MOST_BARS]
        names = [listed[i].label for i in top]
        series = Series(
            LABELS[kind], importance.measure(kind)[top], -np.arange(len(top), dtype=float), None, "ranks", names=names
        )
        return Plot(LABELS[kind], f"{LABELS[kind]}, by {what}", "", [series])

    notes = [*elements.notes, *elements.remarks(inputs.measure, inputs.time)]
    if not importance.failure:
        notes.append("The system cannot have failed then, so the measures that divide by that chance have no value.")
    elif np.isnan(importance.fussell_vesely).any():
        notes.append(
            "No Fussell–Vesely figure where the minimal cut sets are too tangled. It is at least the criticality."
        )
    return Result(
        summary=_summary([listed[i] for i in ranked], leading[ranked].tolist(), bool(importance.failure), what),
        basis=elements.basis(inputs.measure, inputs.time, "Fussell–Vesely"),
        values=[
            Value(Quantity("failure", writing.capitalised(what), complement="success"), importance.failure),
            Value(Quantity("success", "Its complement", quiet=True), importance.success),
        ],
        tables=[
            table("importance", "Blocks", Quantity("block", "Block"), shocks=False),
            table("common_causes", "Common causes", Quantity("common_cause", "Common cause"), shocks=True),
        ],
        plots=lambda: [plot("criticality" if importance.failure else "birnbaum")],
        notes=notes,
        shown=Shown(inputs.diagram, {label: _by_block(elements, importance, kind) for kind, label in LABELS.items()}),
    )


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
        "Unless the study looks inside trains, a sub-diagram that shares nothing is one block."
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
    coverage=COVERAGE,
)
