"""A study in a report: its sentence, one figure and a short table, with all the rest for an appendix."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from standfast.gui.canvas.shading import shades
from standfast.gui.report.figures import plot_figure, shaded_figures
from standfast.gui.report.model import MOST_ROWS, Item, Pair, Pairs, Table, Text
from standfast.gui.report.tables import excerpt, filled_table
from standfast.reliability.edits.choosing import Pick, pick
from standfast.reliability.edits.entries import in_sentence
from standfast.reliability.project.model import Project
from standfast.reliability.studies.declaration import Study
from standfast.reliability.studies.inputs import Input
from standfast.reliability.studies.proposal import Offer
from standfast.reliability.studies.result import Plot, Result, Series

_SHORT, _NEIGHBOURS, _MOST_NOTES = 8, 2, 5


def _input(field: Input, value: Any, project: Project) -> Pair:
    text = field.text(value)
    cells = (
        [value]
        if field.kind in ("number", "whole")
        else value[:1000]
        if text and field.kind in ("numbers", "wholes")
        else ()
    )
    return Pair(
        field.heading(project.time_unit, project.capacity_unit), text if len(text) < 3000 else f"{text[:3000]} …", cells
    )


def _values(result: Result) -> Iterator[Item]:
    """Each section has its own heading."""
    sections: dict[str, list[Pair]] = {}
    for value, (_, text) in zip(result.shown_values(), result.value_texts(), strict=True):
        limits = () if value.interval is None else ("from", value.interval[0], "to", value.interval[1])
        pair = Pair(value.quantity.label, text, [value.cell, value.quantity.unit, *limits])
        sections.setdefault(value.section, []).append(pair)
    for section, pairs in sections.items():
        if section:
            yield Text("subsection", section)
        yield Pairs(pairs)


def study_items(
    project: Project, name: str, study: Study[Any], result: Result, plots: Sequence[Plot], pictures: str
) -> tuple[list[Item], list[Item]]:
    """Those of the body, and those of the appendix."""
    notes = [Text("note", note) for note in result.notes if note != result.summary]
    plots = _with_chosen_marked(project, result, plots)
    figures: list[Item] = [plot_figure(plot, f"{name}: {in_sentence(plot.title)}", pictures) for plot in plots]
    body: list[Item] = [Text("answer", result.summary or result.basis), *_values(result), *figures[:1]]
    if result.shown and result.shown.shades and not figures:
        label, amounts = next(iter(result.shown.shades.items()))
        caption = f"The deeper a block's colour, the higher its {in_sentence(label)}"
        body += shaded_figures(project, result.shown.diagram, shades(label, amounts), caption, pictures)
    tables = list(_tables(name, result))
    if tables:
        body += _short(project, tables[0], result)
    body += [*notes[:_MOST_NOTES], Text("note", result.basis)]
    rest = [*figures[1:], *(table for table in tables if table not in body), *notes[_MOST_NOTES:]]
    return body, [
        *_inputs(project, name, study),
        Text("subsection", "Method and assumptions"),
        Text("paragraph", study.method),
        *(Text("bullet", assumption) for assumption in study.assumptions),
        Text("note", f"References: {' '.join(study.references)}"),
        *[Text("subsection", "Further results")] * bool(rest),
        *rest,
    ]


def whole_study(
    project: Project, name: str, study: Study[Any], result: Result, plots: Sequence[Plot]
) -> Iterator[Item]:
    """All that its tab shows, for a printer."""
    yield from (Text("answer", text) for text in (result.warning, result.summary) if text)
    yield from _values(result)
    yield from (plot_figure(plot, plot.title, ".png") for plot in _with_chosen_marked(project, result, plots))
    yield from _tables(name, result)
    if result.offer:
        yield from _chosen(result.offer, pick(project, result.offer))
    yield from (
        Text("note", note) for note in (*result.notes, result.basis) if note not in (result.summary, result.warning)
    )
    yield from _inputs(project, name, study)


def _with_chosen_marked(project: Project, result: Result, plots: Sequence[Plot]) -> Sequence[Plot]:
    """The knee has its star already."""
    if not result.offer:
        return plots
    picked = pick(project, result.offer)
    if not picked.is_chosen or picked.place == result.offer.first:
        return plots
    marked, at = [], [picked.place]
    for plot in plots:
        fronts = (series for series in plot.series if series.proposes)
        marks = [Series("Chosen", front.x[at], front.y[at], style="marker") for front in fronts]
        marked.append(replace(plot, series=[*plot.series, *marks]))
    return marked


def _inputs(project: Project, name: str, study: Study[Any]) -> Iterator[Item]:
    given = project.studies[name].inputs
    inputs = (_input(field, given.get(field.key, field.default), project) for field in study.fields)
    yield Text("subsection", "Inputs")
    yield Pairs([Pair("Kind of study", study.title), *(pair for pair in inputs if pair.text)])


def _tables(name: str, result: Result) -> Iterator[Table]:
    for table in (table for table in result.tables if table.rows and not table.itemises):
        columns = table.shown_columns()
        texts = replace(table, rows=table.rows[:MOST_ROWS]).texts(columns)
        numeric, caption = [not table.is_text(c) for c in columns], f"{name}: {in_sentence(table.title)}"
        yield from filled_table(caption, [c.heading for c in columns], texts, numeric, result.sheet(table))


def _short(project: Project, table: Table, result: Result) -> Iterator[Item]:
    """The table, if it is short. Otherwise its first rows or, of a front, those around the chosen design."""
    total, rows, which = len(table.sheet) - 1, range(min(len(table.rows), _SHORT)), "the first"
    picked = result.offer and pick(project, result.offer)
    if picked and total > _SHORT and picked.place < len(table.rows):
        rows = range(max(picked.place - _NEIGHBOURS, 0), min(picked.place + _NEIGHBOURS + 1, len(table.rows)))
        which = f"the {'chosen' if picked.is_chosen else 'suggested'} one and its neighbours,"
    if total <= _SHORT and len(table.headings) <= _SHORT:
        yield table
    else:
        part = f"{which} {len(rows)} of {total}" if len(rows) < total else "the first columns"
        yield excerpt(table, rows, f"{table.caption} ({part})")
    if result.offer and picked:
        yield from _chosen(result.offer, picked)


def _chosen(offer: Offer, picked: Pick) -> Iterator[Item]:
    design, present = offer.proposals[picked.place], offer.present
    changes = offer.changes(design, present)
    rows = [[block, present.holding(block), design.holding(block), changes.get(block, "")] for block in design.units]
    headings = ["Block", present.label, design.label, "Change"]
    caption = "The chosen design" if picked.is_chosen else "The design that this study suggests"
    yield from filled_table(f"{caption}. {design.remark}".strip(" ."), headings, rows)
    yield Text("note", "A report made as a workbook lists what every design holds." * (len(offer.proposals) > 1))
