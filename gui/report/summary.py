"""A report's first page: what the reader should conclude."""

from collections.abc import Iterator

from standfast.gui.report.findings import Findings
from standfast.gui.report.model import Item, Pair, Pairs, Text
from standfast.gui.report.tables import filled_table
from standfast.reliability.base.text import writing
from standfast.reliability.project.features import starting_in_step
from standfast.reliability.project.model import Project
from standfast.reliability.project.placeholders import placeholder_warning
from standfast.reliability.rbd.overview import Overview
from standfast.reliability.rbd.targets import verdicts
from standfast.reliability.studies.proposal import Offer

_MAIN_FIGURES = (
    "availability",
    "production_availability",
    "pfd_avg",
    "downtime",
    "outages",
    "mtbf",
    "reliability",
    "mttf",
)
_MOST_CAUSES = 4


def chosen_design(project: Project, offer: Offer) -> tuple[int, str]:
    """Its place among the proposals, and why it is that one."""
    proposals, budget = offer.proposals, project.report.budget
    if not offer.traded or len(proposals) == 1:
        return offer.first, "the only one offered"
    if budget is None:
        return offer.first, "at the knee of the front" if offer.first else "the first of the front"
    spent, money = [p.usage[offer.traded] for p in proposals], writing.grouped(writing.editable(budget))
    if within := [place for place, amount in enumerate(spent) if amount <= budget]:
        return min(within, key=lambda place: proposals[place].failure), f"the best within a budget of {money}"
    return spent.index(min(spent)), f"the cheapest, though it is over the budget of {money}"


def summary(project: Project, findings: Findings) -> Iterator[Item]:
    if warning := placeholder_warning(project, project.diagrams, costs=True):
        yield Text("answer", warning)
    if findings.main and not project.plant_life:
        yield from (Text("answer", note) for note in starting_in_step(project, [findings.main]))
    if findings.main:
        yield from _against_targets(project, findings.main, findings.diagrams[findings.main])
    else:
        yield Pairs([Pair(name, result.summary or result.basis) for name, (result, _) in findings.studies.items()])
    if findings.downtime and (plots := findings.downtime.plots()):
        bars = plots[0].series[0]
        rows = [
            [name, writing.downtime(hours / 8760), writing.percent(hours / bars.x.sum())]
            for name, hours in zip(bars.names[:_MOST_CAUSES], bars.x.tolist(), strict=False)
        ]
        headings = ["Cause", "Down a year", "Share"]
        yield from filled_table("The largest causes of downtime", headings, rows, [False, True, True])
    for offer in [result.offer for result, _ in findings.studies.values() if result.offer][:1]:
        yield from (Text("subsection", "Chosen design"), Text("paragraph", _design(project, offer)))
    if project.report.conclusions:
        yield from (Text("subsection", "Conclusions"), Text("paragraph", project.report.conclusions))
    for name, reason in findings.refused.items():
        yield Text("note", f'The study "{name}" was refused: {reason}.')
    if others := [name for name in project.studies if name not in (*findings.studies, *findings.refused)]:
        yield Text("note", f"Not in this report: {writing.names(others, 12)}.")


def _against_targets(project: Project, name: str, seen: Overview) -> Iterator[Item]:
    judged = {v.key: v for v in verdicts(project, name, seen.figures)}
    known = {key: figure for key, figure in seen.figures.items() if figure.text != writing.MISSING}
    main = [key for key in (*_MAIN_FIGURES, f"resource {project.price}") if key in known and not known[key].is_minor]
    rows = []
    for key in dict.fromkeys([*main, *judged]):
        label, text = (known[key].label, known[key].in_full) if key in known else (judged[key].label, writing.MISSING)
        rows.append(
            [label, text, *((judged[key].target, judged[key].word.capitalize()) if key in judged else ("", ""))]
        )
    if judged:
        missed = [verdict for verdict in judged.values() if not verdict.is_met]
        outcomes = "; ".join(f"{verdict.label} {verdict.target}, {verdict.word}" for verdict in missed)
        falls = "may fall short" if all(verdict.is_close for verdict in missed) else "falls short"
        every = {1: "its target", 2: "both its targets"}.get(len(judged), f"all {len(judged)} of its targets")
        yield Text("answer", f'"{name}" {falls}: {outcomes}.' if missed else f'"{name}" meets {every}.')
    headings = ["Figure", "Result", "Target", "Verdict"]
    yield from filled_table(f'The main figures of "{name}", as drawn', headings, rows, [False, True, True])
    yield from (
        Text("note", text) for text in (seen.basis, *seen.methods, *(p.message for p in seen.problems[:3])) if text
    )


def _design(project: Project, offer: Offer) -> str:
    place, why = chosen_design(project, offer)
    design, present = offer.proposals[place], offer.present
    start = f'{design.label} of "{offer.diagram}", {why}'
    if not (changes := [f"{block}: {text}" for block, text in offer.changes(design, present).items()]):
        return f"{start}, is the design as drawn."
    what = "; ".join(changes[:6]) + f"; and {len(changes) - 6} more" * (len(changes) > 6)
    chance, _, *amounts = offer.figures(design, present)
    units = (f" {project.currency}" * (bool(project.currency) and name == project.price) for name in design.usage)
    costs = (
        f"{line.label} goes from {line.other} to {line.this}{unit} ({line.change})."
        for line, unit in zip(amounts, units, strict=True)
        if line.change
    )
    gain = f"{chance.label} goes from {chance.other} to {chance.this}"
    if offer.words[0] == "availability" and present.failure >= 0:
        gain += f", or from {writing.downtime(present.failure)} to {writing.downtime(design.failure)} down a year"
    return " ".join([f"{start}, makes these changes. {what}.", *costs, f"{gain}."])
