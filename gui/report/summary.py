"""A report's first page: what the reader should conclude."""

from collections.abc import Iterator

from standfast.gui.report.designs import chosen_designs
from standfast.gui.report.findings import Findings
from standfast.gui.report.model import Item, Pair, Pairs, Text
from standfast.gui.report.tables import filled_table
from standfast.reliability.base.text import writing
from standfast.reliability.project.features import starting_in_step
from standfast.reliability.project.model import Project
from standfast.reliability.project.placeholders import placeholder_warning
from standfast.reliability.rbd.overview import Overview
from standfast.reliability.rbd.targets import verdicts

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
    yield from chosen_designs(project, findings)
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
    notes = [seen.basis, *seen.methods, *(problem.message for problem in seen.problems[:3])]
    yield from (Text("note", text) for text in notes if text)
