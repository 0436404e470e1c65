"""What a report says: its title block, and its sections in the order chosen."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from importlib.metadata import version

from standfast.gui.canvas import captions
from standfast.gui.canvas.painting import Marks
from standfast.gui.canvas.ties import ties_of
from standfast.gui.report.designs import with_one_name_each
from standfast.gui.report.figures import diagram_figures
from standfast.gui.report.findings import Findings
from standfast.gui.report.logo import logo_picture
from standfast.gui.report.model import Item, Pair, Pairs, Report, Section, Table, Text
from standfast.gui.report.parts import parts_section
from standfast.gui.report.request import Request
from standfast.gui.report.studies import study_items
from standfast.gui.report.summary import summary
from standfast.gui.report.tables import filled_table
from standfast.reliability.base.text import writing
from standfast.reliability.edits.block_entries import NOTES
from standfast.reliability.edits.fitted import origin_text
from standfast.reliability.edits.sharing import Sharing
from standfast.reliability.project.files import SUFFIX
from standfast.reliability.project.model import Project
from standfast.reliability.project.reporting import APPENDICES, DATA, SYSTEM, study_section
from standfast.reliability.rbd.overview import Overview
from standfast.reliability.rbd.studies.periods import life_words
from standfast.reliability.studies.declaration import Catalogue
from standfast.reliability.studies.result import Cell

_LONGEST_IN_BODY = 40


def compose(request: Request, catalogue: Catalogue, findings: Findings, pictures: str) -> Report:
    """`pictures` is the suffix of the figures' format. They are drawn by Qt, so this needs the GUI thread."""
    project, settings = request.project, request.project.report
    title, day = project.title or request.source.removesuffix(SUFFIX), settings.date or date.today().isoformat()
    findings = with_one_name_each(project, findings)
    made = {
        SYSTEM: [] if SYSTEM in settings.omit else list(_system(project, findings, pictures)),
        DATA: [] if DATA in settings.omit else list(_data(project)),
    }
    for name, (result, plots) in findings.studies.items():
        items = study_items(project, name, catalogue.of(project.studies[name]), result, plots, pictures)
        made[study_section(name)] = [Section(f"Study: {_closed(name)}", name, *map(_filled, items))]
    sections = [section for key in project.sections for section in made.get(key, ())]
    if APPENDICES in settings.omit:
        sections = [replace(section, details=()) for section in sections]
    block = {
        "Client": settings.client,
        "Document": settings.number,
        "Revision": project.revision,
        "Date": day,
        "Prepared": project.author,
        "Checked": settings.checked_by,
    }
    revision = project.revision and f"revision {_closed(project.revision[:20])}"
    return Report(
        title,
        Pairs([Pair(label, text or writing.MISSING) for label, text in block.items()]),
        f"Made by Standfast {version('standfast')} from {_closed(request.source)}.\nSHA-256: {request.digest}",
        " · ".join(filter(None, [_closed(title[:70]), _closed(settings.number[:40]), revision, _closed(day[:30])])),
        request.paper,
        _filled(summary(project, findings)),
        sections,
        logo_picture(request.folder / settings.logo) if settings.logo else b"",
    ).numbered()


def _filled(items: Iterable[Item]) -> list[Item]:
    return [i for i in items if (i.text if isinstance(i, Text) else i.rows if isinstance(i, Pairs) else True)]


def _section(title: str, name: str, items: Iterable[Item]) -> Section:
    """Its long tables go to an appendix."""
    body, details = list[Item](), list[Item]()
    for item in _filled(items):
        if isinstance(item, Table) and len(item.rows) > _LONGEST_IN_BODY:
            details.append(item)
            item = Text("note", f"{item.caption}: its {len(item.rows)} rows belong to the appendices.")
        body.append(item)
    return Section(title, name, body, details)


def _system(project: Project, findings: Findings, pictures: str) -> Iterator[Section]:
    """The main diagram comes first, with the description and the assumptions."""
    sharing = Sharing(project.diagrams)
    for place, name in enumerate(sorted(findings.diagrams, key=lambda name: name != findings.main)):
        items = list(_diagram(project, sharing, name, findings.diagrams[name], pictures))
        if not place:
            items = [Text("paragraph", project.description), *items, Text("subsection", "Assumptions")]
            items += (Text("bullet", assumption) for assumption in _assumptions(project))
        yield _section(f"Diagram: {_closed(name)}", name, items)


def _assumptions(project: Project) -> Iterator[str]:
    yield "Each unit either works or has failed, and the system works while a path leads from in to out."
    is_tied = any(diagram.groups for diagram in project.diagrams.values())
    yield f"Units fail independently{', except for the common causes and dependent groups listed' * is_tied}."
    if any(part.repairable for part in project.parts.values()):
        yield "A repair makes a unit as good as new, and waits for no crew, unless a simulation limits the crews."
    yield f"The mission time is {writing.number(project.mission)} {project.time_unit}, and a year has 8760 hours."
    if project.plant_life:
        yield f"Unless they are called long-run, the figures with repair are means from new over {life_words(project)}."


def _data(project: Project) -> Iterator[Section]:
    if project.parts:
        unsourced = [name for name, part in project.parts.items() if not (part.source or part.fitted_to)]
        lacking = "any part" if len(unsourced) == len(project.parts) else writing.names(unsourced, 12)
        origins = (f'"{name}": {origin_text(project, part)}' for name, part in project.parts.items() if part.fitted_to)
        notes = [*origins, f"No data source is given for {lacking}." * bool(unsourced)]
        yield _section("Data and sources", "Parts", [*(Text("note", n) for n in notes), *parts_section(project)])
    if project.datasets:
        described = [Pair(name, dataset.description) for name, dataset in project.datasets.items()]
        yield Section("Life data", "Life data", [Pairs(described)])


def _closed(text: str) -> str:
    """Right-to-left text would turn round a date or a page number that follows it. An unseen mark stops that."""
    return text + "\u200e" * any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text)


def _diagram(project: Project, sharing: Sharing, name: str, seen: Overview, pictures: str) -> Iterator[Item]:
    diagram = project.diagrams[name]
    ties = ties_of(project, sharing, name)
    marks = Marks(figures=seen.blocks, problems={problem.block for problem in seen.problems}, ties=ties)
    if users := sharing.users[name]:
        places = [f'"{block}" in "{title}"' for title, block in users[:6]] + ["others"] * (len(users) > 6)
        yield Text("note", f"Used by {', '.join(places)}. The figures here are those of one copy, on its own.")
    yield from diagram_figures(f'The diagram "{name}"', diagram, marks, pictures)
    if seen.figures:
        shown = (figure for figure in seen.figures.values() if figure.text != writing.MISSING)
        yield Pairs([Pair(one.label, one.in_full, (one.value, one.unit)) for one in shown])
        yield Text("note", " ".join([seen.warning, seen.basis, *seen.methods]).strip())
    yield from (Text("note", problem.message) for problem in seen.problems[:20])
    incoming = Counter(target for _, target in set(diagram.links))
    headings = ["Block", "Holds", "Needs", seen.block_label]
    described = []
    for title, block in diagram.blocks.items():
        holds, needs = captions.description(block, incoming[title], project.time_unit)
        shared = captions.sharers(name, ties.mirrors.get(title, ()))
        described.append([title, f"{holds}. {shared}" if shared else holds, needs])
    noted = {title: [entry.value(block) or "" for entry in NOTES] for title, block in diagram.blocks.items()}
    if not any(map(any, noted.values())):
        noted = {title: [] for title in noted}
    else:
        headings += [entry.name for entry in NOTES]
    rows = [[*row, seen.blocks.get(row[0], ""), *noted[row[0]]] for row in described]
    sheet: list[Sequence[Cell]] = [headings]
    sheet += ([*row, seen.block_numbers.get(row[0]), *noted[row[0]]] for row in described)
    yield from filled_table(f'The blocks of "{name}"', headings, rows, [False, False, False, True], sheet)
    for groups, labels in (
        (diagram.dependence, ["Dependent group", "Blocks", "Copula"]),
        (diagram.common_causes, ["Common cause", "Blocks", "Share of the hazard"]),
    ):
        yield from filled_table(
            f'{labels[0]}s in "{name}"',
            labels,
            [[title, ", ".join(g.blocks), g.description] for title, g in groups.items()],
        )
