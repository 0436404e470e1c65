import re

import reference_page
from samples import ROOT

from standfast.main import CATALOGUE, run_study
from standfast.reliability.project.files import project_from_bytes


def test_reference_page_is_current():
    assert reference_page.PAGE.read_text(encoding="utf-8") == reference_page.page()


def test_the_file_format_example_runs():
    text = (ROOT / "docs" / "file-format.md").read_text(encoding="utf-8")
    project = project_from_bytes(re.search(r"```json\n(.*?)```", text, re.DOTALL)[1].encode())
    CATALOGUE.check(project)
    assert 0 < run_study(project, "One year")["values"]["steady_availability"] < 1


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
