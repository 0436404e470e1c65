"""The manual says what the program does."""

import doctest
import re

import pytest
import reference_page
from proof_tests import proof_tested
from samples import CASES, PIPELINE, ROOT, diagram, plan, project, struck, study

import standfast.main as entry
from standfast import optimization, reliability
from standfast.gui.help.pages import PAGES, manual_page
from standfast.main import CATALOGUE, load_project, run_study
from standfast.reliability.project.files import project_from_bytes

DOCS = ROOT / "docs"


def text(page):
    return (DOCS / f"{page}.md").read_text(encoding="utf-8")


def test_written_pages_are_current():
    for name, content in reference_page.pages().items():
        assert text(name) == content


def test_the_file_format_example_runs():
    project = project_from_bytes(re.search(r"```json\n(.*?)```", text("file-format"), re.DOTALL)[1].encode())
    CATALOGUE.check(project)
    assert 0 < run_study(project, "One year")["values"]["steady_availability"] < 1


def test_the_python_examples_run_and_the_page_has_every_public_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, tried = doctest.testfile(str(DOCS / "python.md"), module_relative=False, encoding="utf-8")
    assert (failed, tried > 20) == (0, True)
    for package in (entry, reliability, optimization):
        rows = text("python").partition(f"| From `{package.__name__}` |")[2].partition("\n\n")[0].splitlines()[2:]
        assert set(re.findall(r"`(\w+)", " ".join(row.split("|")[1] for row in rows))) == set(package.__all__)


def test_the_example_in_the_readme_runs():
    assert tuple(doctest.testfile(str(ROOT / "README.md"), module_relative=False, encoding="utf-8")) == (0, 3)


def test_a_program_of_an_earlier_release_still_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    program = ROOT / "tests" / "formats" / "program-1.txt"
    failed, tried = doctest.testfile(str(program), module_relative=False, encoding="utf-8")
    assert (failed, tried > 20) == (0, True)


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *DOCS.glob("*.md")]:
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            found = page.parent / target if target else page
            assert found.is_file(), (page.name, target)
            assert not anchor or anchor in manual_page(found.stem).headings, (page.name, anchor)
            assert page.parent == ROOT or found.is_relative_to(DOCS), "the window shows only the manual"


def test_every_page_is_listed_in_the_window_and_the_readme():
    assert set(PAGES) == {page.stem for page in DOCS.glob("*.md")}
    assert set(PAGES) <= set(re.findall(r"docs/([\w-]+)\.md", (ROOT / "README.md").read_text(encoding="utf-8")))


def test_the_validation_page_has_our_figures():
    tolerance = run_study(load_project(CASES / "plans" / "tolerance.rbd.json"), "worked example")["values"]
    trial = load_project(CASES / "covariates" / "cox.rbd.json")
    (effect,) = run_study(trial, "efron")["tables"]["coefficients"]
    normal = {"content": 0.95, "confidence": 0.95, "sample_size": 20}
    agreeing = [
        tolerance["sample_size"],
        tolerance["expected_cost"],
        *(plan("normal_tolerance_plan", sides=sides, **normal).to_json()["values"]["factor"] for sides in (1, 2)),
        effect["estimate"],
        effect["standard_error"],
        plan("log_rank", trial, dataset="trial", by="placebo").to_json()["values"]["chi2"],
    ]
    optima = [row["success"] for row in run_study(load_project(PIPELINE), "Best for each budget")["tables"]["designs"]]
    rows = re.findall(r"\| ([\d.]+) \| ([\d.]+) \|$", text("validation"), re.MULTILINE)
    for (published, stated), figure in zip(rows, agreeing + optima, strict=True):
        assert f"{figure:.{len(stated.partition('.')[2])}f}" == stated
        assert (published == stated) == (figure in agreeing)


@pytest.mark.parametrize("path", entry.resources.EXAMPLES, ids=lambda path: path.name)
def test_an_example_is_described_and_says_where_its_figures_come_from(path):
    project = load_project(path)
    assert project.title
    assert re.search("illustrative|simulated|Data: ", project.description)
    assert project.title in text("window")


def simplified_pfd(required, size, rate, detected, beta, interval=8760, repair=8):
    """IEC 61508-6, B.3.2.2, with one β for detected and undetected failures."""
    channel, group = ((1 - detected) * interval / n + repair for n in (2, 3))
    if size == 1:
        return rate * channel
    return {1: 2, 2: 6}[required] * ((1 - beta) * rate) ** 2 * channel * group + beta * rate * channel


def test_the_validation_page_sets_our_pfd_beside_the_standard():
    rows = re.findall(
        r"^\| (\d)oo(\d) \| (\S+) \| (\d+)% \| (\d+)% \| (\S+) \| (\S+) \| (\S+)% \|", text("validation"), re.M
    )
    assert {row[:2] for row in rows} == {("1", "1"), ("1", "2"), ("2", "3")}
    for required, size, rate, detected, beta, *stated in rows:
        required, size, rate, detected, beta = (
            int(required),
            int(size),
            float(rate),
            int(detected) / 100,
            int(beta) / 100,
        )
        drawn = diagram("in>A>out", A={"units": {"p": size}, "required": required})
        part = proof_tested(1 / rate, 8760, 8, detected=detected)
        ours = study(project(struck(drawn, Shared=(["A"], beta)) if beta else drawn, {"p": part}), "safety")
        theirs, ours = simplified_pfd(required, size, rate, detected, beta), ours["values"]["pfd_avg"]
        assert stated == [f"{theirs:.4g}", f"{ours:.4g}", f"{100 * (theirs / ours - 1):+.1f}".replace("-", "−")]
