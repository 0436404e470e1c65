import os
import subprocess

import pypdf
import pytest
import samples
from pypdf import PdfReader
from samples import COMMAND, PIPELINE, SPARING, diagram, exponential, project

from standfast.gui.report.export import write_report
from standfast.main import CATALOGUE, StandfastError, load_project
from standfast.reliability.progress import silent
from standfast.reliability.project.model import Project


def text_of(file):
    return " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(file).pages).split())


def report(drawn, tmp_path):
    write_report(drawn, CATALOGUE, tmp_path / "name.rbd.json", tmp_path / "out.pdf", silent)
    return text_of(tmp_path / "out.pdf")


def test_command_needs_no_display_and_draws_vectors(tmp_path):
    bare = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
    done = subprocess.run([*COMMAND, "report", PIPELINE, "-o", tmp_path / "p.pdf"], env=bare, capture_output=True)
    assert (done.returncode, done.stdout) == (0, b"")
    text = text_of(tmp_path / "p.pdf")
    assert all(words in text for words in ("0.99138", "Diagram: Pipeline", "6-R2", "As drawn"))
    assert not any(page.images for page in pypdf.PdfReader(tmp_path / "p.pdf").pages)


@pytest.mark.parametrize("text", ["#panic()", "<b>x</b>", "*a* _b_ $c$ @d", '"]\\', "Öl αβ"])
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
    assert f"2 × {text}" in printed


def test_empty_half_drawn_and_large_projects_print(qapp, tmp_path):
    assert "name" in report(Project(), tmp_path)
    assert "No path leads" in report(project("in>A"), tmp_path)
    assert "Piece 3 of 3" in report(samples.stages(12), tmp_path)
    assert "too large to print" in report(samples.stages(130), tmp_path)


def test_nothing_is_written_when_a_study_or_the_format_is_refused(qapp, tmp_path):
    with pytest.raises(StandfastError, match="no path"):
        report(project("in>A", studies={"s": {"kind": "system", "diagram": "main"}}), tmp_path)
    with pytest.raises(StandfastError, match=r"end in \.pdf"):
        write_report(Project(), CATALOGUE, tmp_path / "a", tmp_path / "out.docx", silent)
    assert list(tmp_path.iterdir()) == []


def test_a_wide_table_is_continued_rather_than_squeezed(qapp, tmp_path):
    printed = report(project("in>A>out", {"p": exponential(9, **{f"r{i}": 100 + i for i in range(12)})}), tmp_path)
    assert "Part Life Repair R0 R1 R2 R3 R4 p" in printed
    assert "Part R5 R6 R7 R8 R9 R10 R11 p 105 106" in printed


def test_a_report_holds_every_kind_of_study(qapp, tmp_path):
    example = load_project(SPARING)
    entries = {study.title: {"kind": study.kind, **study.defaults(example, "Spare system")} for study in CATALOGUE}
    entries["Rank several designs"]["diagrams"] = ["Spare system", "Spare units"]
    write_report(example.but(studies=entries), CATALOGUE, SPARING, tmp_path / "all.pdf", silent)
    text = " ".join(page.extract_text() for page in PdfReader(tmp_path / "all.pdf").pages)
    assert all(f"Study: {title}" in text for title in entries)
    assert "Gumbel, θ = 1.5" in text
