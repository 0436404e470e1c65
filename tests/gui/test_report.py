import base64
import hashlib
import io
import os
import re
import subprocess
import zipfile
from datetime import date
from html.parser import HTMLParser
from xml.etree.ElementTree import fromstring

import docx
import pypdf
import pytest
import python_calamine
import samples
from pypdf import PdfReader
from samples import COMMAND, PIPELINE, SPARING, diagram, exponential, project

from standfast.gui.report.export import write_report
from standfast.gui.report.request import Request
from standfast.main import CATALOGUE, StandfastError, load_project, main, run_study, save_project
from standfast.reliability.base.progress import silent
from standfast.reliability.edits.studies import rename_study
from standfast.reliability.exchange.sources import Choices, Source
from standfast.reliability.project.model import Project


def text_of(file):
    return " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(file).pages).split())


def written(drawn, file):
    write_report(Request(drawn, "name.rbd.json", "0" * 64, list(drawn.studies)), CATALOGUE, file, silent)
    return file


def report(drawn, tmp_path):
    return text_of(written(drawn, tmp_path / "out.pdf"))


def sheets(file):
    book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(file.read_bytes()))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


class Page(HTMLParser):
    def __init__(self, file):
        super().__init__()
        self.tags, self.texts, self.addresses = set(), [], []
        self.feed(file.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)

    @property
    def drawings(self):
        return [fromstring(base64.b64decode(a.partition(",")[2])) for a in self.addresses if a.startswith("data:")]


def test_command_needs_no_display_and_draws_vectors(tmp_path):
    bare = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
    done = subprocess.run([*COMMAND, "report", PIPELINE, "-o", tmp_path / "p.pdf"], env=bare, capture_output=True)
    assert (done.returncode, done.stdout) == (0, b"")
    text = text_of(tmp_path / "p.pdf")
    assert all(words in text for words in ("0.99138", "Diagram: Pipeline", "6-R2", "As drawn"))
    assert not any(page.images for page in pypdf.PdfReader(tmp_path / "p.pdf").pages)


@pytest.mark.parametrize("text", ["#panic() <script>x</script>", "=1+1", "{=A1} {{7}} *a* _b_ $c$ @d", '"]\\ Öl αβ'])
def test_users_text_stays_text(qapp, text, tmp_path):
    drawn = project(
        diagram("").but(blocks={text: {"units": {text: 1}}}, links=[("in", text), (text, "out")]),
        {text: exponential(9, 1, **{text: 1})},
        title=text,
        studies={
            text: {
                "kind": "allocation",
                "diagram": "main",
                "against": text,
                "choices": {text: {"parts": [text], "max": 2}},
            }
        },
    )
    printed = report(drawn, tmp_path)
    assert f"Study: {text}" in printed
    assert f"1 × {text}" in printed
    assert text in [one.text for one in docx.Document(written(drawn, tmp_path / "out.docx")).paragraphs]
    page = Page(written(drawn, tmp_path / "out.html"))
    assert text in page.texts
    assert "script" not in page.tags
    assert not any(drawing.findall(".//{*}script") for drawing in page.drawings)
    book = written(drawn, tmp_path / "out.xlsx")
    assert sheets(book)["Parts"][-1][0] == text
    with zipfile.ZipFile(book) as parts:
        assert not any(b"<f" in parts.read(name).partition(b"<sheetData>")[2] for name in parts.namelist())


def test_empty_half_drawn_and_large_projects_print(qapp, tmp_path):
    assert "name" in report(Project(), tmp_path)
    assert "No path leads" in report(project("in>A"), tmp_path)
    assert "rows join at equal letters" in report(samples.stages(12), tmp_path)
    assert "neighbours overlap" in report(samples.mesh(14, 9), tmp_path)
    assert "too large to print" in report(samples.stages(600), tmp_path)


def test_a_refused_study_is_listed_and_an_unknown_format_refused(qapp, tmp_path):
    with pytest.raises(StandfastError, match=r"end in \.pdf"):
        written(Project(), tmp_path / "out.odt")
    assert list(tmp_path.iterdir()) == []
    printed = report(project("in>A", studies={"s": {"kind": "system", "diagram": "main"}}), tmp_path)
    assert re.search('The study "s" was refused: .*no path', printed)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "no such file"), (b"\x89PNG broken", "damaged"), (bytes(6 * 2**20), "larger than")],
    ids=["missing", "damaged", "huge"],
)
def test_a_bad_logo_is_refused_by_name_and_the_old_report_kept(qapp, tmp_path, content, cause):
    if content:
        (tmp_path / "mark.png").write_bytes(content)
    (old := tmp_path / "r.docx").write_bytes(b"old")
    with pytest.raises(StandfastError, match=f"mark.png.*{cause}"):
        written(Project.of(report={"logo": str(tmp_path / "mark.png")}), old)
    assert old.read_bytes() == b"old"


def test_the_first_page_concludes_and_the_saved_sections_are_followed(qapp, tmp_path):
    plant = load_project(samples.STATION)
    settings = {"client": "Waterworks", "conclusions": "Add a pump.", "budget": 120, "omit": ["data", "appendices"]}
    plant = plant.but(
        targets={"availability": 0.999999, "mtbf": 1}, report=settings | {"order": ["study: Where to invest"]}
    )
    save_project(plant, file := tmp_path / "p.rbd.json")
    assert main(["report", str(file), "-o", str(tmp_path / "r.docx")]) == 0
    document = docx.Document(tmp_path / "r.docx")
    headings = [one.text for one in document.paragraphs if one.style.name == "Heading 1"]
    assert headings[0] == "1  Study: Where to invest"
    assert not any(word in heading for heading in headings for word in ("Appendix", "Data"))
    text = " ".join(one.text for one in document.paragraphs)
    assert all(words in text for words in ("falls short: Availability", "within a budget of 120", "Add a pump."))
    verdicts = {row.cells[0].text: row.cells[-1].text for row in document.tables[1].rows}
    assert (verdicts["Availability"], verdicts["MTBF incl. down time"]) == ("Not met", "Met")
    numbers = document.element.xpath("//w:fldSimple[contains(@w:instr, 'SEQ Figure')]//w:t/text()")
    assert numbers == [str(n + 1) for n in range(len(document.inline_shapes))]
    assert rename_study(plant, "Where to invest", "Options").sections[0] == "study: Options"


def test_a_wide_table_is_continued_rather_than_squeezed(qapp, tmp_path):
    printed = report(project("in>A>out", {"p": exponential(9, **{f"r{i}": 100 + i for i in range(12)})}), tmp_path)
    assert "Part Life Repair R0 R1 R2 R3 R4 p" in printed
    assert "Part R5 R6 R7 R8 R9 R10 R11 p 105 106" in printed


def test_a_continued_table_repeats_all_the_columns_that_name_a_row(qapp, tmp_path):
    inputs = {"life": {"model": "exponential", "mean": 5}, "sample_size": 8, "failures": 4, "runs": 100}
    printed = report(Project.of(studies={"s": {"kind": "progressive_simulation", **inputs}}), tmp_path)
    assert printed.count("Parameter Removals") == 2 + 1  # and once in the excerpt


def test_a_report_holds_every_kind_of_study(qapp, tmp_path):
    example = samples.with_data(load_project(SPARING))
    entries = {study.title: {"kind": study.kind, **study.defaults(example, "Spare system")} for study in CATALOGUE}
    entries["Rank several designs"]["diagrams"] = ["Spare system", "Spare units"]
    written(example.but(studies=entries), tmp_path / "all.pdf")
    text = " ".join(page.extract_text() for page in PdfReader(tmp_path / "all.pdf").pages)
    assert all(f"Study: {title}" in text for title in entries)
    assert "Gumbel, θ = 1.5" in text
    assert text.count("References") == text.count("Method and assumptions") == len(entries)


def test_title_block_contents_paper_and_choice_of_studies(qapp, tmp_path):
    arguments = ["--paper", "Letter", "--author", "Zoë", "--revision", "B2", "--study", "First year"]
    file = tmp_path / "r.pdf"
    assert main(["report", str(samples.STATION), "-o", str(file), *arguments]) == 0
    pages = PdfReader(file).pages
    first = " ".join(pages[0].extract_text().split())
    assert hashlib.sha256(samples.STATION.read_bytes()).hexdigest() in first.replace(" ", "")
    wanted = (
        "Prepared Zoë",
        "Revision B2",
        date.today().isoformat(),
        "Summary",
        'Not in this report: "Where to invest"',
    )
    assert all(words in first for words in wanted)
    assert f"1 / {len(pages)}" in first
    assert (pages[0].mediabox.width, pages[0].mediabox.height) == (612, 792)


def test_a_long_table_repeats_its_headings(qapp, tmp_path):
    entry = {"kind": "system", "diagram": "main", "times": list(range(150))}
    file = written(project("in>A>out", {"p": exponential(99)}, studies={"s": entry}), tmp_path / "r.pdf")
    assert sum("Hazard (1/h) Availability" in page.extract_text() for page in PdfReader(file).pages) >= 3


def test_web_page_needs_no_other_file(qapp, tmp_path):
    page = Page(written(load_project(samples.STATION), tmp_path / "r.html"))
    assert all(address.startswith(("#", "data:image/svg+xml")) for address in page.addresses)
    assert len(page.drawings) >= 6
    assert not page.tags & {"script", "link", "iframe"}


def test_workbook_holds_every_digit_and_its_parts_import_again(qapp, tmp_path):
    entry = {"kind": "system", "diagram": "main", "times": [0.1 * i for i in range(2100)]}
    parts = {"p": samples.weibull(1.7, 333.3, 0.7, cost=0.1), "q": samples.fixed(0.9, cost=2)}
    drawn = project("in>A>out", parts, studies={"main": entry, "History": entry | {"times": [1]}})
    book, result = sheets(file := written(drawn, tmp_path / "r.xlsx")), run_study(drawn, "main")
    assert list(book) == ["Summary", "main", "Parts", "main 2", "History 2"]
    rows = {row[0]: set(row) for row in book["main 2"] if row}
    shown = ("availability", "unavailability", "mean_availability", "expected_failures", "unreliability", "hazard")
    assert all({row[key] for key in shown} <= rows[row["time"]] for row in result["tables"]["over_time"][1::50])
    assert ["MTTF without repair", result["values"]["mttf"], "h"] in [list(row[:3]) for row in book["main 2"]]
    assert Source.of_file(file).imported(Project(), Choices(sheet="Parts")).project.parts == drawn.parts


def test_right_to_left_text_keeps_its_direction_and_turns_no_neighbour(qapp, tmp_path):
    drawn = project(diagram("in>A>out", A={"units": {"پمپ": 2}}), {"پمپ": exponential(9)}, title="ایستگاه")
    page = Page(written(drawn, tmp_path / "r.html"))
    assert f"ایستگاه\u200e · {date.today().isoformat()}" in page.texts
    runs = [text.text for text in page.drawings[0].findall(".//{*}text") if "پمپ" in text.text]
    assert [run[0] + run[-1] for run in runs] == ["\u202b\u202c"]
